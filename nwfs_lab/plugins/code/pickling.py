"""cloudpickle, extended to send a session's definitions to a worker process as they are in memory.

The session is the user's running script or notebook. A value goes by name if the worker is to import it, and by value
if its code and contents are pickled. The functions that rebuild values run in the worker.
"""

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
_ATTRIBUTES = ("__name__", "__qualname__", "__module__", "__doc__", "__defaults__", "__kwdefaults__", "__dict__")


class Pickler(cloudpickle.Pickler):
    """A pickler that sends by name what a worker can import, and the rest by value.

    By value go also all definitions of the `unsent` modules, and the one at `root`, which is (module, name).
    """

    def __init__(self, unsent: Collection[str] = (), root: tuple[str, str] = ("", "")) -> None:
        self.buffer = io.BytesIO()
        super().__init__(self.buffer)
        self.unsent, self.root = {"__main__", *unsent}, root
        self.scopes: dict[int, _Scope] = {}

    def dumps(self, value: Any) -> bytes:
        """Return the value's pickle. Use a new Pickler for each value."""
        self.dump(value)
        return self.buffer.getvalue()

    def importable(self, name: Any) -> bool:
        """Return whether a worker can import the loaded module of this name."""
        names = getattr(sys.modules.get(name), "__dict__", {}) if isinstance(name, str) else {}
        return name not in self.unsent and bool(names.get("__spec__") or names.get("__file__"))

    def address(self, value: Any) -> tuple[str, str] | None:
        """Return the module and qualified name by which a worker can find the value, or None if it goes by value."""
        if isinstance(value, ModuleType):
            named = sys.modules.get(value.__name__) is value and self.importable(value.__name__)
            return (value.__name__, "") if named else None
        if not (isinstance(value, FunctionType | type) or "__wrapped__" in own_attributes(value)):
            return None
        module = getattr(value, "__module__", None)
        name = getattr(value, "__qualname__", None)
        if module and isinstance(name, str) and self.importable(module) and (module, name.split(".")[0]) != self.root:
            try:
                return (module, name) if look_up(module, name) is value else None
            except AttributeError:
                pass
        return None

    def home(self, function: FunctionType) -> str | None:
        """Return the name of the module whose globals the function uses, or None if a worker cannot import it."""
        name = str(function.__globals__.get("__name__"))
        return name if self.importable(name) and vars(sys.modules[name]) is function.__globals__ else None

    def reducer_override(self, value: Any) -> Any:
        """Return how to rebuild the value, as `__reduce__` does, or NotImplemented to pickle it in the usual way."""
        if address := self.address(value):
            return NotImplemented if isinstance(value, type | FunctionType) else (look_up, address)
        if isinstance(value, ModuleType):
            return ModuleType, (value.__name__,), public_state(value)
        if isinstance(value, FunctionType):
            return self._function_reduction(value)
        if isinstance(value, type):
            return self._class_reduction(value)
        # In Python 3.14, a forward reference holds all of the session's globals.
        if isinstance(value, ForwardRef) and getattr(value, "__globals__", None):
            return ForwardRef, (value.__forward_arg__,)
        if isinstance(value, CACHED):
            return _cached, (value.__wrapped__, value.cache_parameters()), _without(vars(value), "cache_parameters")
        if hasattr(type(value), "_reduce_states"):  # numba would pickle its function in its own way
            states = value._reduce_states()
            return _compiled, (value._reduce_class(), _without(states, "uuid"), "uuid" in states)
        return NotImplemented

    def _function_reduction(self, function: FunctionType) -> Any:
        """Return how to rebuild a function by value: its code, attributes and closure, and the globals that it uses.

        The globals are left out if a worker can import their module.
        """
        home = self.home(function)
        cells = cell_values(function)
        scope = self.scopes.setdefault(id(function.__globals__), _Scope(function.__globals__, home))
        used = {} if home else used_globals(function)
        attributes = {name: getattr(function, name) for name in _ATTRIBUTES}
        attributes["__annotations__"] = annotations_of(function)
        state = (attributes, used, cells, submodules(function, [*used.values(), *cells.values()]))
        return _bare_function, (marshal.dumps(function.__code__), scope), state, None, None, _fill_function

    def _class_reduction(self, value: type) -> Any:
        """Return how cloudpickle rebuilds a class, by value if it is of an `unsent` module or of the root's."""
        module = sys.modules.get(value.__module__)
        goes_by_value = value.__module__ in self.unsent or value.__module__ == self.root[0]
        if not (module and goes_by_value) or value.__module__ in cloudpickle.list_registry_pickle_by_value():
            return super().reducer_override(value)
        cloudpickle.register_pickle_by_value(module)
        try:
            return super().reducer_override(value)
        finally:
            cloudpickle.unregister_pickle_by_value(module)


def look_up(module: str, name: str) -> Any:
    """Return the object of a qualified name in a module, which is imported if need be. For "", return the module."""
    return functools.reduce(getattr, filter(None, name.split(".")), sys.modules.get(module) or import_module(module))


def public_state(module: ModuleType) -> dict[str, Any]:
    """Return a module's globals, without names such as `__file__` and without its own submodules."""
    return {
        name: value
        for name, value in list(vars(module).items())
        if not (name.startswith("__") and name.endswith("__"))
        and not (isinstance(value, ModuleType) and value.__name__ == f"{module.__name__}.{name}")
    }


def submodules(function: FunctionType, values: list[Any]) -> list[str]:
    """Return the loaded submodules that the function's code names, of the packages among `values`.

    After `import a.b` the function holds only a, and still needs a.b loaded.
    """
    packages = tuple(f"{value.__name__}." for value in values if isinstance(value, ModuleType))
    names = all_names(function.__code__) if packages else set()
    inside = ((name, package) for name in list(sys.modules) for package in packages if name.startswith(package))
    return [name for name, package in inside if set(name.removeprefix(package).split(".")) <= names]


class _Scope:
    """A stand-in for a function's globals, so that functions that shared theirs share them again in the worker."""

    def __init__(self, names: dict[str, Any], home: str | None) -> None:
        basics = {name: names[name] for name in ("__name__", "__package__", "__file__") if name in names}
        is_module = getattr(sys.modules.get(str(names.get("__name__"))), "__dict__", None) is names
        self.arguments = (home, basics, is_module)

    def __reduce__(self) -> Any:
        return _scope, self.arguments


def _scope(home: str | None, basics: dict[str, Any], is_module: bool) -> dict[str, Any]:
    """Return the globals for unpickled functions: those of the module `home`, or else a new dict of `basics`.

    If they were the main script's, the worker's `__main__` is made to offer them as its attributes.
    """
    if home:
        return vars(look_up(home, ""))
    names = dict(basics)
    # multiprocessing looks functions up there. Given the script's __file__ too, it would run the script again.
    if is_module and basics["__name__"] == "__main__":
        vars(sys.modules["__main__"])["__getattr__"] = functools.partial(_main_global, names)
    return names


def _main_global(names: dict[str, Any], name: str) -> Any:
    """Return one of the script's globals for `__main__.__getattr__`, or raise AttributeError."""
    if name not in names or name.startswith("__"):
        raise AttributeError(name)
    return names[name]


def _bare_function(code: bytes, scope: dict[str, Any]) -> FunctionType:
    """Return a function of this marshalled code and these globals, with empty cells for `_fill_function` to fill."""
    compiled = marshal.loads(code)
    scope.setdefault("__builtins__", vars(sys.modules["builtins"]))
    return FunctionType(compiled, scope, closure=tuple(CellType() for _ in compiled.co_freevars))


def _fill_function(function: FunctionType, state: Any) -> None:
    """Give an unpickled function its attributes, globals and closure, and import the submodules that it needs."""
    attributes, used, cells, modules = state
    for name, value in attributes.items():
        setattr(function, name, value)
    function.__globals__.update(used)
    for index, value in cells.items():
        function.__closure__[index].cell_contents = value  # type: ignore[index]
    for name in modules:
        import_module(name)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    """Rebuild a function that was wrapped in functools.lru_cache, with an empty cache."""
    return functools.lru_cache(**parameters)(function)


def _compiled(kind: Any, states: dict[str, Any], has_uuid: bool) -> Any:
    """Rebuild a numba function from its state, under a new uuid if it had one."""
    return kind._rebuild(**states, **({"uuid": str(uuid.uuid4())} if has_uuid else {}))


def own_attributes(value: Any) -> dict[str, Any]:
    """Return the value's `__dict__`, or an empty dict, without running any `__getattr__` of its own."""
    try:
        return object.__getattribute__(value, "__dict__")
    except AttributeError:
        return {}


def _without(values: dict[str, Any], name: str) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key != name}
