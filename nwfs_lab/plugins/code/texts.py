"""Find the strings in the user's code and values, any of which may name a file."""

import ast
import functools
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, SimpleNamespace
from typing import Any

from nwfs_lab.plugins.code.bytecode import cell_values, used_globals
from nwfs_lab.plugins.code.origins import is_users, is_users_class
from nwfs_lab.plugins.code.pickling import own_attributes

_MAX_ITEMS, _MAX_VALUES = 1000, 100_000  # more than this is data, and no list of names


def texts_in_source(source: bytes) -> Iterator[str]:
    """Yield the strings in Python source, but for docstrings and the part that runs only as a script."""
    pending: list[ast.AST] = [ast.parse(source)]
    while pending:
        node = pending.pop()
        is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        is_script = isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'"
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
            yield _text(node.value)
        elif not (is_docstring or is_script):
            pending += ast.iter_child_nodes(node)


def texts_in_values(values: Iterable[Any]) -> Iterator[str]:
    """Yield the strings, bytes and paths that these values hold at any depth, each as text."""
    pending = list(values)
    visited: dict[int, Any] = {}  # holding a value keeps its id unique
    while pending and len(visited) < _MAX_VALUES:
        value = pending.pop()
        if id(value) not in visited:
            visited[id(value)] = value
            if issubclass(type(value), str | bytes | PurePath):
                yield _text(value)
            else:
                pending += islice(_parts(value), _MAX_ITEMS)


def _text(value: str | bytes | PurePath) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str) else str(value)  # str() would give an enum's name


def _parts(value: Any) -> Iterable[Any]:
    """Return the values inside this one that may hold a string. A library's object gives only what it wraps."""
    kind = type(value)  # isinstance would wake a lazy proxy
    if issubclass(kind, list | tuple | set | frozenset):
        return value
    if issubclass(kind, dict):
        return value.values()
    if kind is CodeType:
        return value.co_consts
    if kind is MethodType:
        return value.__func__, value.__self__
    if kind is functools.partial:
        return value.func, value.args, value.keywords
    if kind is FunctionType and is_users(str(value.__module__), value.__code__.co_filename):
        constants = [constant for constant in value.__code__.co_consts if constant is not value.__doc__]
        return constants, value.__defaults__, value.__kwdefaults__, cell_values(value), used_globals(value)
    attributes = own_attributes(value)
    if kind is SimpleNamespace or is_users_class(value if issubclass(kind, type) else kind):
        return [kind, *(member for name, member in attributes.items() if name not in ("__doc__", "__module__"))]
    return [attributes.get("__wrapped__")]
