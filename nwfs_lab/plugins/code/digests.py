"""Digests: a hash of any value that is the same in every process.

It follows the pickle protocol, so whatever would reach a worker counts, of whichever kind. It leaves out only what
differs between equal values: addresses, line numbers, file names, and the order of sets. What a worker can import goes
by name, and only that name is hashed. The rest goes by value, and is hashed with its code and contents.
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
_CALLING_FLAGS = 0x3AF  # of code: how it is called, as with *args or as a generator, and not where it was defined
_HEAP_TYPE = 1 << 9  # the flag of a class that was made at run time
# The interpreter, abc and pickle write these into a class as they go.
_INCIDENTAL = ("__dict__", "__weakref__", "_abc_impl", "__firstlineno__", "__slotnames__")
# Where a class keeps its annotations depends on the version of Python, and on whether anyone has asked for them.
_ANNOTATIONS = ("__annotations__", "__annotations_cache__", "__annotate__", "__annotate_func__", "__classdictcell__")


class Digest:
    """A callable that returns the digest of a value, and keeps note of the modules and definitions that it meets."""

    def __init__(self, pickler: Pickler | None = None) -> None:
        self.pickler = pickler or Pickler()
        self.modules: set[str] = set()  # those that the values need
        self.definitions: list[Any] = []  # the functions and classes that go by value
        self.opaque = 0  # how many values could not be seen into, such as locks
        self._known: dict[int, tuple[bytes, Any]] = {}  # by id: what stands for a value, and the value
        self._depth = 0

    def __call__(self, value: Any) -> str:
        """Return the value's digest as hexadecimal text."""
        with warnings.catch_warnings(action="ignore"):
            return _hash(self._of(value)).hex()

    def _of(self, value: Any) -> bytes:
        """Return the bytes that stand for a value: a plain value itself, or else its type and a hash of its parts.

        A value that is met again inside itself stands for the depth at which it was first met.
        """
        if type(value) in _ATOMS:
            if type(value) is int:
                return hex(value).encode()
            return _hash(value) if type(value) is bytes else b"%a" % value
        if type(value) is types.FunctionType and value.__module__ == "os":
            value = getattr(value, "__wrapped__", value)  # a worker wraps os.stat and the like, to watch them
        if id(value) not in self._known:
            self._depth += 1
            self._known[id(value)] = (b"cycle %d" % self._depth, value)  # holding the value keeps its id unique
            opaque_before = self.opaque
            try:
                found = _hash(repr([self._of(part) for part in self._parts(value)]).encode())
            except Exception:
                self.opaque += 1
                found = b"%a" % getattr(value, "_name", "") if type(value).__module__ == "ctypes" else b""
            else:
                # What else a pool or a connection holds is its own business, and never the same twice.
                if self.opaque > opaque_before and not _holds_users_values(value):
                    found = b""
            self._depth -= 1
            self._known[id(value)] = (b"%a %b" % (type(value).__qualname__, found), value)
        return self._known[id(value)][0]

    def _parts(self, value: Any) -> Any:
        """Return the values that together decide what this one is: its items, its importable name, or its contents."""
        kind = type(value)
        if kind in (tuple, list):
            return [repr(value)] if _is_plain(value) else value
        if kind is dict:
            return [list(value), list(value.values())]
        if kind in (set, frozenset):
            return sorted(map(self._of, value))
        if kind is types.CodeType:
            flags = value.co_flags & _CALLING_FLAGS
            arguments = (value.co_argcount, value.co_posonlyargcount, value.co_kwonlyargcount, flags)
            names = (value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars)
            return [without_line_number(value), value.co_exceptiontable, *arguments, *names]
        if kind is getattr(sys.modules.get("numpy"), "ndarray", None) and not value.dtype.hasobject:
            return [str(value.dtype), value.shape, value.tobytes()]
        if address := self.pickler.address(value):
            self.modules.add(address[0])
            return address
        if kind is types.FunctionType:
            return self._function_parts(value)
        if isinstance(value, type):
            return self._class_parts(value)
        if kind is typing.TypeVar or kind.__module__.startswith("numba.core.typ"):
            return [str(value)]
        return self._reduced_parts(value)

    def _function_parts(self, function: types.FunctionType) -> Iterator[Any]:
        """Yield the parts of a function that goes by value, and note it and the modules that it needs.

        Its globals count as the name of their module, if a worker can import that, and else as the values that it uses.
        """
        home = self.pickler.home(function)
        cells = cell_values(function)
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

    def _class_parts(self, value: type) -> list[Any]:
        """Return the parts of a class that goes by value: its name, metaclass, bases, members and annotations."""
        if not value.__flags__ & _HEAP_TYPE:  # built in, as the type of None is
            return [value.__module__, value.__qualname__]
        self.definitions.append(value)
        slots = (types.MemberDescriptorType, types.GetSetDescriptorType)
        members = {
            name: member
            for name, member in vars(value).items()
            if name not in _INCIDENTAL + _ANNOTATIONS and not isinstance(member, slots)
        }
        return [value.__name__, type(value), value.__bases__, dict(sorted(members.items())), annotations_of(value)]

    def _reduced_parts(self, value: Any) -> list[Any]:
        """Return the parts that pickle would reduce an object to."""
        parts = self.pickler.reducer_override(value)
        if parts is NotImplemented:
            reducer = self.pickler.dispatch_table.get(type(value))
            parts = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(parts, str):  # it goes by name, which says nothing of what it wraps
            module = str(getattr(value, "__module__", ""))
            self.modules.add(module)
            wrapped = None if self.pickler.importable(module) else getattr(value, "__wrapped__", None)
            return [module, parts, wrapped]
        return [list(part) if isinstance(part, Iterator) else part for part in parts]


def digest_of(module: types.ModuleType, name: str, needs: set[str] | None = None) -> str:
    """Return the digest of one global of a module, or "" if it has none of that name.

    The modules that the value needs are added to `needs`.
    """
    digest = Digest(Pickler(root=(module.__name__, name)))
    with contextlib.suppress(KeyError):
        found = digest(vars(module)[name])
        if needs is not None:
            needs |= digest.modules
        return found
    return ""


def state_of(module: types.ModuleType, needs: set[str] | None = None) -> dict[str, str]:
    """Return the digest of each global of a module, by name. The modules that they need are added to `needs`."""
    return {name: digest_of(module, name, needs) for name in sorted(public_state(module))}


def _is_plain(values: Any) -> bool:
    """Return whether the items are such simple values that the repr of them all can be hashed at once."""
    kinds = set(map(type, values))
    return kinds <= {float, str, bool} or (kinds == {int} and max(map(abs, values)) < 2**64)


def _holds_users_values(value: Any) -> bool:
    """Return whether a value is a container, a definition or a user's object, and not a library's own object."""
    holders = (*_HOLDERS, types.FunctionType, type)
    return is_users_class(type(value)) or isinstance(value, holders) or hasattr(value, "__wrapped__")


def _hash(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:16]
