"""A hash of any value that is the same in every process.

It follows the pickle protocol, so whatever would reach a worker counts, of whichever kind. It leaves out only what
differs between equal values: addresses, line numbers, file names, and the order of sets.
"""

import contextlib
import functools
import hashlib
import sys
import types
import typing
import warnings
from collections.abc import Iterator
from typing import Any

from nwfs_lab.plugins.code.bytecode import (
    annotations_of,
    cell_values,
    imported_names,
    used_globals,
    without_line_number,
)
from nwfs_lab.plugins.code.origins import is_users_class
from nwfs_lab.plugins.code.pickling import Pickler, public_state, submodules

_ATOMS = {type(None), bool, int, float, complex, str, bytes, range, type(Ellipsis), type(NotImplemented)}
_HOLDERS = (dict, list, tuple, types.SimpleNamespace, functools.partial, types.MethodType, types.ModuleType)
# The interpreter, abc and pickle write these into a class as they go.
_INCIDENTAL = ("__dict__", "__weakref__", "_abc_impl", "__firstlineno__", "__slotnames__")
# Where a class keeps its annotations depends on the version of Python, and on whether anyone has asked for them.
_ANNOTATIONS = ("__annotations__", "__annotations_cache__", "__annotate__", "__annotate_func__", "__classdictcell__")


class Digest:
    def __init__(self, pickler: Pickler | None = None) -> None:
        self.pickler = pickler or Pickler()
        self.modules: set[str] = set()  # those that the values need
        self.definitions: list[Any] = []  # the functions and classes that go by value
        self.opaque = 0  # how many values could not be seen into, such as locks
        self._known: dict[int, tuple[bytes, Any]] = {}
        self._open = 0

    def __call__(self, value: Any) -> str:
        with warnings.catch_warnings(action="ignore"):
            return _hash(self._of(value)).hex()

    def _of(self, value: Any) -> bytes:
        if type(value) in _ATOMS:
            return (
                hex(value).encode() if type(value) is int else _hash(value) if type(value) is bytes else b"%a" % value
            )
        if type(value) is types.FunctionType and value.__module__ == "os":
            value = getattr(value, "__wrapped__", value)  # a worker wraps os.stat and the like, to watch them
        if id(value) not in self._known:
            self._open += 1
            self._known[id(value)] = (b"cycle %d" % self._open, value)  # holding the value keeps its id unique
            before = self.opaque
            try:
                found = _hash(repr([self._of(part) for part in self._parts(value)]).encode())
            except Exception:
                self.opaque += 1
                found = b"%a" % getattr(value, "_name", "") if type(value).__module__ == "ctypes" else b""
            else:
                # What else a pool or a connection holds is its own business, and never the same twice.
                found = b"" if self.opaque > before and not _holds_users_values(value) else found
            self._open -= 1
            self._known[id(value)] = (b"%a %b" % (type(value).__qualname__, found), value)
        return self._known[id(value)][0]

    def _parts(self, value: Any) -> Any:
        kind = type(value)
        if kind in (tuple, list):
            return [repr(value)] if _is_plain(value) else value
        if kind is dict:
            return [list(value), list(value.values())]
        if kind in (set, frozenset):
            return sorted(map(self._of, value))
        if kind is types.CodeType:
            arguments = (value.co_argcount, value.co_posonlyargcount, value.co_kwonlyargcount, value.co_flags & 0x3AF)
            names = (value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars)
            return [without_line_number(value), value.co_exceptiontable, *arguments, *names]
        if kind is getattr(sys.modules.get("numpy"), "ndarray", None) and not value.dtype.hasobject:
            return [str(value.dtype), value.shape, value.tobytes()]
        if address := self.pickler.address(value):
            self.modules.add(address[0])
            return address
        if kind is types.FunctionType:
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if kind is typing.TypeVar or kind.__module__.startswith("numba.core.typ"):
            return [str(value)]
        return self._reduced(value)

    def _function(self, function: types.FunctionType) -> Iterator[Any]:
        home, cells = self.pickler.home(function), cell_values(function)
        # From Python 3.14, annotations close over the namespace of their class, with all that is incidental in it.
        cells = {
            index: cell for index, cell in cells.items() if function.__code__.co_freevars[index] != "__classdict__"
        }
        used = {} if home else used_globals(function)
        self.definitions.append(function)
        self.modules.update([home] if home else imported_names(function))
        self.modules.update(submodules(function, [*used.values(), *cells.values()]))
        yield from (function.__code__, function.__name__, function.__defaults__, function.__kwdefaults__)
        yield from (vars(function), cells, home, used)

    def _class(self, value: type) -> list[Any]:
        if not value.__flags__ & 1 << 9:  # built in, as the type of None is
            return [value.__module__, value.__qualname__]
        self.definitions.append(value)
        slots = (types.MemberDescriptorType, types.GetSetDescriptorType)
        members = {
            k: v for k, v in vars(value).items() if k not in _INCIDENTAL + _ANNOTATIONS and not isinstance(v, slots)
        }
        return [value.__name__, type(value), value.__bases__, dict(sorted(members.items())), annotations_of(value)]

    def _reduced(self, value: Any) -> list[Any]:
        parts = self.pickler.reducer_override(value)
        if parts is NotImplemented:
            reducer = self.pickler.dispatch_table.get(type(value))
            parts = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(parts, str):  # it goes by name, which says nothing of what it wraps
            self.modules.add(module := str(getattr(value, "__module__", "")))
            return [module, parts, getattr(value, "__wrapped__", None) if not self.pickler.importable(module) else None]
        return [list(part) if isinstance(part, Iterator) else part for part in parts]


def digest_of(module: types.ModuleType, name: str, needs: set[str] | None = None) -> str:
    """The digest of one global. The modules that it needs are added to `needs`."""
    digest = Digest(Pickler(root=(module.__name__, name)))
    with contextlib.suppress(KeyError):
        found = digest(vars(module)[name])
        if needs is not None:
            needs |= digest.modules
        return found
    return ""


def state_of(module: types.ModuleType, needs: set[str] | None = None) -> dict[str, str]:
    return {name: digest_of(module, name, needs) for name in sorted(public_state(module))}


def _is_plain(values: Any) -> bool:
    kinds = set(map(type, values))
    return kinds <= {float, str, bool} or (kinds == {int} and max(map(abs, values)) < 2**64)


def _holds_users_values(value: Any) -> bool:
    holders = (*_HOLDERS, types.FunctionType, type)
    return is_users_class(type(value)) or isinstance(value, holders) or hasattr(value, "__wrapped__")


def _hash(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:16]
