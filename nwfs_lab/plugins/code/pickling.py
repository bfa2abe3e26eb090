"""cloudpickle, extended to send a session's definitions as they are in memory."""

import functools
import io
import marshal
import sys
import uuid
from collections.abc import Collection
from importlib import import_module
from types import CellType, FunctionType, ModuleType
from typing import Any, ForwardRef

import cloudpickle

from nwfs_lab.plugins.code.bytecode import all_names, annotations_of, cell_values, used_globals

CACHED = type(functools.cache(print))
_ATTRIBUTES = (
    *("__name__", "__qualname__", "__module__", "__doc__"),
    *("__defaults__", "__kwdefaults__", "__dict__"),
)


class Pickler(cloudpickle.Pickler):
    """What a worker can import goes by name, and the rest by value.

    By value go also all definitions of the `unsent` modules, and the one at `root`, which is (module, name).
    """

    def __init__(self, unsent: Collection[str] = (), root: tuple[str, str] = ("", "")) -> None:
        self.buffer = io.BytesIO()
        super().__init__(self.buffer)
        self.unsent, self.root = {"__main__", *unsent}, root
        self.scopes: dict[int, _Scope] = {}

    def dumps(self, value: Any) -> bytes:
        self.dump(value)
        return self.buffer.getvalue()

    def importable(self, name: Any) -> bool:
        names = getattr(sys.modules.get(name), "__dict__", {}) if isinstance(name, str) else {}
        return name not in self.unsent and bool(names.get("__spec__") or names.get("__file__"))

    def address(self, value: Any) -> tuple[str, str] | None:
        """(module, qualified name) if it goes by name."""
        if isinstance(value, ModuleType):
            named = sys.modules.get(value.__name__) is value and self.importable(value.__name__)
            return (value.__name__, "") if named else None
        if not (isinstance(value, FunctionType | type) or "__wrapped__" in own_attributes(value)):
            return None
        module, name = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
        if module and isinstance(name, str) and self.importable(module) and (module, name.split(".")[0]) != self.root:
            try:
                return (module, name) if look_up(module, name) is value else None
            except AttributeError:
                pass
        return None

    def home(self, function: FunctionType) -> str | None:
        """The importable module whose globals it uses."""
        name = str(function.__globals__.get("__name__"))
        return name if self.importable(name) and vars(sys.modules[name]) is function.__globals__ else None

    def reducer_override(self, value: Any) -> Any:
        if address := self.address(value):
            return NotImplemented if isinstance(value, type | FunctionType) else (look_up, address)
        if isinstance(value, ModuleType):
            return ModuleType, (value.__name__,), public_state(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, ForwardRef) and getattr(
            value, "__globals__", None
        ):  # all of the session's, in Python 3.14
            return ForwardRef, (value.__forward_arg__,)
        if isinstance(value, CACHED):
            return _cached, (value.__wrapped__, value.cache_parameters()), _without(vars(value), "cache_parameters")
        if hasattr(type(value), "_reduce_states"):  # numba would pickle its function in its own way
            states = value._reduce_states()
            return _compiled, (value._reduce_class(), _without(states, "uuid"), "uuid" in states)
        return NotImplemented

    def _function(self, function: FunctionType) -> Any:
        home, cells = self.home(function), cell_values(function)
        scope = self.scopes.setdefault(id(function.__globals__), _Scope(function.__globals__, home))
        used = {} if home else used_globals(function)
        attributes = {name: getattr(function, name) for name in _ATTRIBUTES}
        attributes["__annotations__"] = annotations_of(function)
        state = (attributes, used, cells, submodules(function, [*used.values(), *cells.values()]))
        return _bare_function, (marshal.dumps(function.__code__), scope), state, None, None, _fill_function

    def _class(self, value: type) -> Any:
        module = sys.modules.get(value.__module__)
        wanted = value.__module__ in self.unsent or value.__module__ == self.root[0]
        if not (module and wanted) or value.__module__ in cloudpickle.list_registry_pickle_by_value():
            return super().reducer_override(value)
        cloudpickle.register_pickle_by_value(module)
        try:
            return super().reducer_override(value)
        finally:
            cloudpickle.unregister_pickle_by_value(module)


def look_up(module: str, name: str) -> Any:
    return functools.reduce(getattr, filter(None, name.split(".")), sys.modules.get(module) or import_module(module))


def public_state(module: ModuleType) -> dict[str, Any]:
    """Its globals, without the import system's and without its own submodules."""
    return {
        name: value
        for name, value in list(vars(module).items())
        if not (name.startswith("__") and name.endswith("__"))
        and not (isinstance(value, ModuleType) and value.__name__ == f"{module.__name__}.{name}")
    }


def submodules(function: FunctionType, values: list[Any]) -> list[str]:
    """After `import a.b` the function holds only a, and still needs a.b loaded."""
    packages = tuple(f"{value.__name__}." for value in values if isinstance(value, ModuleType))
    names = all_names(function.__code__) if packages else set()
    inside = ((name, package) for name in list(sys.modules) for package in packages if name.startswith(package))
    return [name for name, package in inside if set(name.removeprefix(package).split(".")) <= names]


class _Scope:
    """Stands for a function's globals, so that functions that shared theirs share them again."""

    def __init__(self, names: dict[str, Any], home: str | None) -> None:
        basics = {name: names[name] for name in ("__name__", "__package__", "__file__") if name in names}
        is_module = getattr(sys.modules.get(str(names.get("__name__"))), "__dict__", None) is names
        self.arguments = (home, basics, is_module)

    def __reduce__(self) -> Any:
        return _scope, self.arguments


def _scope(home: str | None, basics: dict[str, Any], is_module: bool) -> dict[str, Any]:
    if home:
        return vars(look_up(home, ""))
    names = dict(basics)
    # multiprocessing looks functions up there. Given the script's __file__ too, it would run the script again.
    if is_module and basics["__name__"] == "__main__":
        vars(sys.modules["__main__"])["__getattr__"] = functools.partial(_from, names)
    return names


def _from(names: dict[str, Any], name: str) -> Any:
    if name not in names or name.startswith("__"):
        raise AttributeError(name)
    return names[name]


def _bare_function(code: bytes, scope: dict[str, Any]) -> FunctionType:
    compiled = marshal.loads(code)
    scope.setdefault("__builtins__", vars(sys.modules["builtins"]))
    return FunctionType(compiled, scope, closure=tuple(CellType() for _ in compiled.co_freevars))


def _fill_function(function: FunctionType, state: Any) -> None:
    attributes, used, cells, modules = state
    for name, value in attributes.items():
        setattr(function, name, value)
    function.__globals__.update(used)
    for index, value in cells.items():
        function.__closure__[index].cell_contents = value  # type: ignore[index]
    for name in modules:
        import_module(name)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _compiled(kind: Any, states: dict[str, Any], has_uuid: bool) -> Any:
    return kind._rebuild(**states, **({"uuid": str(uuid.uuid4())} if has_uuid else {}))


def own_attributes(value: Any) -> dict[str, Any]:
    try:
        return object.__getattribute__(value, "__dict__")
    except AttributeError:
        return {}


def _without(values: dict[str, Any], name: str) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key != name}
