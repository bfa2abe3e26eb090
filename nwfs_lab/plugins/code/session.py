"""The user's modules that plugins imported into this process, kept in step with their files.

A notebook lives through many edits, and may set a module's globals. What each module was when it was imported tells
the two apart.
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
    """Runs the given text. Python's cached bytecode misses an edit of the same size within the same second."""

    def __init__(self, name: str, path: str, text: bytes) -> None:
        super().__init__(name, path)
        self.text = text

    def get_data(self, path: str) -> bytes:
        return self.text if path == self.path else super().get_data(path)

    def get_code(self, name: str | None) -> CodeType:
        return compile(self.text, self.path, "exec", dont_inherit=True)


@dataclass
class Imported:
    module: ModuleType
    path: str
    text: bytes
    state: dict[str, str]

    @property
    def edited(self) -> bool:
        try:
            return Path(self.path).read_bytes() != self.text
        except OSError:
            return True

    @property
    def assigned(self) -> list[str]:
        """The globals that are no longer what the import made them."""
        return [name for name, digest in state_of(self.module).items() if self.state.get(name) != digest]


class _Loader(TextLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        # The module keeps its identity, as under importlib.reload, so that the user's own name for it stays good.
        earlier = _watcher.imported.get(spec.name)
        if earlier is None or earlier.path != self.path:
            return None
        vars(earlier.module).clear()
        earlier.module.__init__(spec.name)  # type: ignore[misc]
        return earlier.module

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        state = state_of(module) if _watcher.loading is None else {}
        _watcher.imported[self.name] = Imported(module, self.path, self.text, state)
        (_watcher.loading if _watcher.loading is not None else []).append(self.name)


class _Watcher:
    def __init__(self) -> None:
        self.imported: dict[str, Imported] = {}
        self.folder = ""  # of the drop-ins
        self.loading: list[str] | None = None

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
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
# In a worker, heuristics that are called by name come from what it was sent, never from the disk.
pinned: list[Callable[..., Any]] = []


def imported(name: str) -> Imported | None:
    found = _watcher.imported.get(name)
    return found if found and sys.modules.get(name) is found.module else None


def any_edited() -> bool:
    return any(found.edited for found in map(imported, list(_watcher.imported)) if found)


@contextlib.contextmanager
def loading_plugins(folder: Path) -> Iterator[None]:
    """What the plugins import within this is as the files are now, but for the globals that the session has set."""
    forget_installs()
    importlib.invalidate_caches()
    again = _forget(str(folder))
    if _watcher not in sys.meta_path:
        sys.meta_path.insert(0, _watcher)
    outer, names = _watcher.loading, list[str]()
    _watcher.loading = names
    try:
        yield
        for name in again:  # a function of the session may hold it, though no plugin imports it
            with contextlib.suppress(Exception, SystemExit):
                importlib.import_module(name)
    finally:
        _watcher.loading = outer
        for name in names:
            _watcher.imported[name].state = state_of(_watcher.imported[name].module)


def _forget(folder: str) -> list[str]:
    """Drop what has to be imported again, and return its names."""
    live = {name: found for name in list(_watcher.imported) if (found := imported(name))}
    helpers = [name for name, found in live.items() if found.path.startswith(_watcher.folder + os.sep)]
    if folder != _watcher.folder:
        with contextlib.suppress(ValueError):
            sys.path.remove(_watcher.folder or os.devnull)
        for name in helpers:
            del sys.modules[name], live[name], _watcher.imported[name]
        _watcher.folder, helpers = folder, []
    if edited := [found.path for found in live.values() if found.edited]:
        stale = list(live)  # each may hold values of the edited one
        lost = [f"{name}.{key}" for name, module in live.items() for key in module.assigned if key in module.state]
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
