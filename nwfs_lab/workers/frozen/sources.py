"""Collect the user's source files that a piece of code can reach through its imports."""

import ast
import contextlib
import os
import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from nwfs_lab.plugins.code import DYNAMIC_IMPORTS, absolute_names, imported, is_users, locate
from nwfs_lab.workers.frozen.parts import Module


class Sources:
    """The user's modules that one plugin can reach. `texts` is shared, so that each file is read once for all."""

    def __init__(self, texts: dict[str, bytes]) -> None:
        self.texts = texts
        self.modules: dict[str, Module] = {}
        self.missing: set[str] = set()  # an optional import: installing it may change the results
        self._seen: set[str] = set()

    def add(self, name: str, *, surely: bool = True) -> None:
        """Add the module of this name if it is the user's, with its parent packages and all that it imports.

        `surely` is false for a mere string that may be a module's name. Only a top-level module that is surely
        imported, and not found, goes into `missing`.
        """
        if name in self._seen or not name or name.partition(".")[0] in ("nwfs_lab", "__main__"):
            return
        self._seen.add(name)
        parent = name.rpartition(".")[0]
        self.add(parent, surely=surely)
        if parent and parent not in self.modules and name not in sys.modules:
            return
        if (place := locate(name)) is None:
            if surely and not parent:
                self.missing.add(name)
            return
        file, folders = place
        if file is None and any(is_users(name, os.path.join(folder, "")) for folder in folders or ()):
            self.modules[name] = Module(None, b"", folders)  # a namespace package
        elif str(file).endswith(".py") and is_users(name, file):
            with contextlib.suppress(OSError):  # as in a zip file, which is then an input like any other
                self.add_text(name, str(file), self._text(name, str(file)), folders)

    def add_text(self, name: str, path: str, text: bytes, folders: list[str] | None = None) -> None:
        """Add a module with this text, and all the user's modules that it imports. A package has `folders`."""
        self._seen.add(name)
        self.modules[name] = Module(path, text, folders)
        package = name if folders is not None else name.rpartition(".")[0]
        for module, surely in _imports(text, package):
            self.add(module, surely=surely)

    def _text(self, name: str, path: str) -> bytes:
        """Return a module's text as it was imported, if that is on record, and else as its file has it."""
        if path not in self.texts:
            found = imported(name)
            self.texts[path] = found.text if found else Path(path).read_bytes()
        return self.texts[path]


@lru_cache(maxsize=1024)
def _imports(text: bytes, package: str) -> tuple[tuple[str, bool], ...]:
    """Return each module that the text may import, also inside functions, with whether a statement says so.

    If the text imports by a computed name, any of its strings may be one.
    """
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):
        return ()

    def stated() -> Iterator[str]:
        """Yield the full names that the text's import statements may load."""
        for node in nodes:
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from absolute_names(node.module or "", node.level, [alias.name for alias in node.names], package)

    found = [(name, True) for name in stated()]
    if any(getattr(node, "id", getattr(node, "attr", None)) in DYNAMIC_IMPORTS for node in nodes):
        words = (node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str))
        found += [(word, False) for word in words if all(map(str.isidentifier, word.split(".")))]
    return tuple(found)
