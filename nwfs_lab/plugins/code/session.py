"""Keep the user's modules that plugins imported into this process in step with their files.

A session, such as a notebook, lives through many edits, and may also set a module's globals. What each module was when
it was imported tells the two apart. A module's state is a hash (a digest) of each of its globals. A helper is a module
in the folder of the drop-in plugins.
"""

import contextlib
import importlib
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from nwfs_lab.plugins.code.digests import state_of
from nwfs_lab.plugins.code.origins import find_spec, forget_installs, is_users


class TextLoader(SourceFileLoader):
    """A loader that runs the given text in place of a module's file and its cached bytecode.

    Python's cached bytecode misses an edit of the same size within the same second.
    """

    def __init__(self, name: str, path: str, text: bytes) -> None:
        super().__init__(name, path)
        self.text = text

    def get_data(self, path: str) -> bytes:
        """Return the given text for the module's own file, and read any other file from the disk."""
        return self.text if path == self.path else super().get_data(path)

    def get_code(self, name: str | None) -> CodeType:
        """Return the given text, compiled."""
        return compile(self.text, self.path, "exec", dont_inherit=True)


@dataclass
class Imported:
    """One of the user's modules, with the text and the state that it had when it was imported."""

    module: ModuleType
    path: str
    text: bytes
    state: dict[str, str]

    @property
    def edited(self) -> bool:
        """Whether the module's file has changed or gone since the import."""
        try:
            return Path(self.path).read_bytes() != self.text
        except OSError:
            return True

    @property
    def assigned(self) -> list[str]:
        """The names of the globals that are no longer what the import made them."""
        return [name for name, digest in state_of(self.module).items() if self.state.get(name) != digest]


class _Loader(TextLoader):
    """A loader that records each of the user's modules as it is imported."""

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        """Return the module of an earlier import from the same file, emptied, or None to have a new one made."""
        # The module keeps its identity, as under importlib.reload, so that the user's own name for it stays good.
        earlier = _watcher.imported.get(spec.name)
        if earlier is None or earlier.path != self.path:
            return None
        vars(earlier.module).clear()
        earlier.module.__init__(spec.name)  # type: ignore[misc]
        return earlier.module

    def exec_module(self, module: ModuleType) -> None:
        """Run the module, and record its text and state. While plugins load, the state is taken once they all have."""
        super().exec_module(module)
        state = state_of(module) if _watcher.loading is None else {}
        _watcher.imported[self.name] = Imported(module, self.path, self.text, state)
        if _watcher.loading is not None:
            _watcher.loading.append(self.name)


class _Watcher:
    """The import hook that has the user's modules loaded by `_Loader`, and keeps the record of them."""

    def __init__(self) -> None:
        self.imported: dict[str, Imported] = {}
        self.folder = ""  # of the drop-ins
        self.loading: list[str] | None = None  # while plugins load: the modules that have been imported so far

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Return a module's spec, with `_Loader` if it is the user's source.

        Except while plugins load, return None unless the module is a helper or has been recorded before.
        """
        helper = os.path.join(self.folder, name.partition(".")[0])
        if (
            self.loading is None
            and name not in self.imported
            and not any(map(os.path.exists, (helper, f"{helper}.py")))
        ):
            return None
        spec = find_spec(name, path, skip=self)
        if spec and spec.origin and type(spec.loader) is SourceFileLoader and is_users(name, spec.origin):
            spec.loader = _Loader(name, spec.origin, Path(spec.origin).read_bytes())
        return spec


_watcher = _Watcher()
# Empty, except in a worker. There it holds the function that finds a plugin by name in what the worker was sent, so
# that none comes from the disk.
pinned: list[Callable[..., Any]] = []


def imported(name: str) -> Imported | None:
    """Return the record of a user's module, or None if it has none or is no longer the one in sys.modules."""
    found = _watcher.imported.get(name)
    return found if found and sys.modules.get(name) is found.module else None


def any_edited() -> bool:
    """Return whether the file of any recorded module has changed since it was imported."""
    return any(found.edited for found in map(imported, list(_watcher.imported)) if found)


@contextlib.contextmanager
def loading_plugins(folder: Path) -> Iterator[None]:
    """Return a context in which plugins import the user's modules as their files are now.

    Globals that the session has set are kept, unless a file has been edited. `folder` has the drop-ins.
    """
    forget_installs()
    importlib.invalidate_caches()
    forgotten = _forget(str(folder))
    if _watcher not in sys.meta_path:
        sys.meta_path.insert(0, _watcher)
    outer = _watcher.loading
    names: list[str] = []
    _watcher.loading = names
    try:
        yield
        for name in forgotten:  # a function of the session may hold it, though no plugin imports it
            with contextlib.suppress(Exception, SystemExit):
                importlib.import_module(name)
    finally:
        _watcher.loading = outer
        for name in names:
            _watcher.imported[name].state = state_of(_watcher.imported[name].module)


def _forget(folder: str) -> list[str]:
    """Drop from sys.modules the modules that have to be imported again, and return their names.

    After an edit that is all of them, with a warning if the session had set a global. If `folder` is another than
    before, the old folder's helpers are dropped for good.
    """
    live = {name: found for name in list(_watcher.imported) if (found := imported(name))}
    helpers = [name for name, found in live.items() if found.path.startswith(_watcher.folder + os.sep)]
    if folder != _watcher.folder:
        with contextlib.suppress(ValueError):
            sys.path.remove(_watcher.folder or os.devnull)
        for name in helpers:
            del sys.modules[name], live[name], _watcher.imported[name]
        _watcher.folder = folder
        helpers = []
    if edited := [found.path for found in live.values() if found.edited]:
        stale = list(live)  # each may hold values of the edited one
        lost = [f"{name}.{key}" for name, found in live.items() for key in found.assigned if key in found.state]
        if lost:
            warnings.warn(
                f"{edited[0]} has changed, so the plugins' modules are imported again. That resets "
                f"{', '.join(lost[:5])}: if you had set it, set it again.",
                stacklevel=2,
            )
    else:
        # A helper may have read a data file as it was imported, so it too starts afresh whenever nothing is lost.
        stale = [] if any(live[name].assigned for name in helpers) else helpers
    for name in stale:
        del sys.modules[name]
    return stale
