"""A hash of a heuristic's code, with the helpers, kernels and constants that it uses.

A stored solve is reused only under the same fingerprint, so every doubt resolves towards solving again.
"""

import functools
import hashlib
import pickle
import types
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from nwfs_lab.plugins import DROP_IN_PREFIX, Plugin, drop_in_folder
from nwfs_lab.workers.sources import Sources

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(Ellipsis), Path, np.generic)


def fingerprint(plugin: Plugin) -> str:
    source = plugin.source
    package = source.where.partition(":")[0] if source.kind == "package" else ""
    walk = _Walk(Sources(package.partition(".")[0]))
    if package:
        walk.sources.add_module(package)
    if source.kind == "drop-in":
        walk.sources.add_text(DROP_IN_PREFIX + Path(source.where).stem, source.text)
    try:
        walk.visit(plugin.function)
    except RecursionError:
        return uuid.uuid4().hex
    if walk.calls_by_name:
        for path in sorted(drop_in_folder().glob("nwfs_*.py")):
            walk.sources.add_text(DROP_IN_PREFIX + path.stem, path.read_bytes())
    walk.note(sorted(walk.sources.found.items()))
    return walk.hash.hexdigest()[:32]


class _Walk:
    """Hashes values as they are in memory: notebooks have no file, and a closure or a loaded table is in none."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.hash = hashlib.sha256()
        self.seen: dict[int, tuple[int, Any]] = {}
        self.calls_by_name = False

    def note(self, *parts: object) -> None:
        self.hash.update(repr(parts).encode(errors="backslashreplace"))

    def visit(self, value: Any) -> None:
        if isinstance(value, _PLAIN):
            return self.note(value)
        if isinstance(value, tuple):
            self.note("tuple", len(value))
            return self.visit_all(*value)
        if id(value) in self.seen:
            return self.note("again", self.seen[id(value)][0])
        self.seen[id(value)] = (len(self.seen), value)  # holding the value keeps its id from being reused
        self.note(type(value).__name__)
        if isinstance(value, list):
            self.visit(tuple(value))
        elif isinstance(value, dict):
            self.visit(tuple(value.items()))
        elif isinstance(value, set | frozenset):
            self.visit(tuple(sorted(value, key=repr)))
        elif isinstance(value, np.ndarray) and value.dtype != object:
            self.note(value.dtype, value.shape, hashlib.sha256(value.tobytes()).hexdigest())
        elif isinstance(value, types.ModuleType):
            self.note(value.__name__)
            self.sources.add_module(value.__name__)
        elif isinstance(value, types.CodeType):
            self.note(value.co_code, value.co_names, value.co_varnames, value.co_exceptiontable)
            self.visit(value.co_consts)
        elif isinstance(value, functools.partial):
            self.visit_all(value.func, value.args, value.keywords)
        elif isinstance(value, types.MethodType):
            self.visit_all(value.__func__, value.__self__)
        elif isinstance(value, staticmethod | classmethod | property | functools.cached_property):
            self.visit_all(*(getattr(value, name, None) for name in ("__func__", "fget", "func")))
        elif isinstance(value, types.FunctionType | type):
            self.visit_definition(value)
        elif hasattr(value, "py_func"):
            self.visit_all(value.py_func, repr(getattr(value, "targetoptions", "")))
        elif hasattr(value, "__wrapped__"):
            self.visit(value.__wrapped__)
        else:
            self.visit_object(value)
        return None

    def visit_all(self, *values: Any) -> None:
        for value in values:
            self.visit(value)

    def visit_definition(self, value: Any) -> None:
        module = value.__module__ or ""
        self.note(module, value.__qualname__)
        self.sources.add_module(module)
        trusted = self.sources.is_library(module) or module.partition(".")[0] == "nwfs_lab"
        if isinstance(value, type):
            if not trusted:
                skipped = ("__dict__", "__weakref__", "_abc_impl", "__firstlineno__", "__slotnames__")
                members = [item for item in vars(value).items() if item[0] not in skipped]
                self.visit_all(value.__bases__, *(item for item in members if not item[0].startswith("__dataclass")))
            return
        # A library's decorator holds the user's function in its closure.
        self.visit_all(*(_content(cell) for cell in value.__closure__ or () if not trusted or callable(_content(cell))))
        if trusted:
            return
        self.visit_all(value.__code__, value.__defaults__, value.__kwdefaults__)
        names = list(dict.fromkeys(_names(value.__code__)))
        self.calls_by_name |= "solve" in names
        for name in names:
            if name in value.__globals__:
                self.note(name)
                self.visit_attributes(value.__globals__[name], names)
            else:
                self.sources.add_module(name)  # perhaps imported inside the function

    def visit_attributes(self, value: Any, names: list[str]) -> None:
        """A global, and if it is a module of the user's, the attributes that the function may read."""
        self.visit(value)
        ours = getattr(value, "__name__", "").startswith("nwfs_lab") if isinstance(value, types.ModuleType) else True
        if not ours and not self.sources.is_library(value.__name__):
            self.visit_all(*(vars(value)[name] for name in names if name in vars(value)))

    def visit_object(self, value: Any) -> None:
        self.visit(type(value))
        if not self.sources.is_library(type(value).__module__) and hasattr(value, "__dict__"):
            return self.visit(vars(value))
        if isinstance(value, types.MemberDescriptorType | types.GetSetDescriptorType):
            return None
        try:
            self.hash.update(pickle.dumps(value))
        except Exception:
            self.note(uuid.uuid4())
        return None


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _content(cell: types.CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return None
