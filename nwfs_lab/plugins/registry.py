"""Plugin discovery: built-ins, the `nwfs_lab` entry-point group, and plugins/nwfs_*.py under the working folder."""

import importlib
import os
import re
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

import pluggy

from nwfs_lab.plugins import hooks
from nwfs_lab.plugins.plugin import Plugin, Source
from nwfs_lab.support import PACKAGE, InputError, unknown

KINDS = ("heuristic", "generator", "metric")
BUILT_IN_MODULES = (
    "nwfs_lab.heuristics",
    "nwfs_lab.instances.generators",
    "nwfs_lab.metrics",
    "nwfs_lab.hospital.generators",
)
DROP_IN_PREFIX = "_drop_in_"
_METRIC_NAME = re.compile(r"\w[\w\- ]{0,199}")  # what MLflow takes as a key


@dataclass(frozen=True)
class Broken:
    source: Source
    error: str

    def __str__(self) -> str:
        return f"{self.source} did not load: {self.error}"


class Registry:
    """Every plugin that loads. One that does not is listed in `broken` and stops nothing else."""

    def __init__(self) -> None:
        self.plugins: list[Plugin] = []
        self.broken: list[Broken] = []
        _forget_helpers(drop_in_folder())
        for source in self._sources():
            try:
                self.plugins += load_source(source)
            except (Exception, SystemExit) as error:
                if source.kind == "built-in":
                    raise
                self.broken.append(Broken(source, describe(error)))

    def _sources(self) -> Iterator[Source]:
        yield from (Source("built-in", module) for module in BUILT_IN_MODULES)
        for entry in sorted(entry_points(group="nwfs_lab"), key=lambda entry: entry.value):
            yield Source("package", entry.value, entry.dist.name if entry.dist else entry.name)
        for path in sorted(drop_in_folder().glob("nwfs_*.py")):
            try:
                yield Source("drop-in", str(path), text=path.read_bytes())
            except OSError as error:
                self.broken.append(Broken(Source("drop-in", str(path)), str(error)))

    def add(self, kind: str, name: str, function: Callable[..., Any]) -> None:
        self.plugins.append(_checked(Plugin(kind, name, function, Source("given"))))

    @property
    def failures(self) -> str:
        """To follow an unknown name, which may well be in a plugin that did not load."""
        return "".join(f"\n{broken}" for broken in self.broken)

    def names(self, kind: str) -> list[str]:
        return list(dict.fromkeys(plugin.name for plugin in self.plugins if plugin.kind == kind))

    def get(self, kind: str, name: str, also_valid: tuple[str, ...] = ()) -> Plugin:
        found = [plugin for plugin in self.plugins if (plugin.kind, plugin.name) == (kind, name)]
        if not found:
            what = "instance set" if kind == "generator" else kind
            raise unknown(what, name, [*self.names(kind), *also_valid], self.failures)
        if len(found) > 1:
            sources = " and ".join(str(plugin.source) for plugin in found)
            raise InputError(f'Two plugins offer a {kind} named "{name}": {sources}. Rename or remove one.')
        return found[0]


def drop_in_folder() -> Path:
    return Path.cwd() / "plugins"


_latest: tuple[object, Registry] | None = None


def current() -> Registry:
    """The registry, found again only when the drop-in files have changed."""
    global _latest
    files = [(path, path.stat()) for path in sorted(drop_in_folder().glob("*.py")) if path.is_file()]
    state = [(path, stat.st_mtime_ns, stat.st_size) for path, stat in files]
    if _latest is None or _latest[0] != state:
        _latest = (state, Registry())
    return _latest[1]


def load_source(source: Source) -> list[Plugin]:
    """Import one source and call its hooks."""
    manager = pluggy.PluginManager("nwfs_lab")
    manager.add_hookspecs(hooks)
    manager.register(_import(source), name=str(source))
    manager.check_pending()
    plugins = []
    for kind in KINDS:
        for functions in getattr(manager.hook, f"nwfs_{kind}s")():
            if not hasattr(functions, "items"):
                raise InputError(f'nwfs_{kind}s must return a dict, such as {{"name": function}}.')
            plugins += [_checked(Plugin(kind, name, function, source)) for name, function in functions.items()]
    if not plugins and not manager.get_hookcallers(manager.get_plugin(str(source))):
        raise InputError(
            "It has no hook. Mark nwfs_heuristics, nwfs_generators or nwfs_metrics with @nwfs_lab.hookimpl."
        )
    return plugins


def describe(error: BaseException) -> str:
    """An exception on one line, with the last place in the user's code that it passed."""
    own = (str(PACKAGE), str(Path(pluggy.__file__).parent), "<")
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(own)]
    frames = [frame for frame in frames if "site-packages" not in frame.filename] or frames
    frames = [frame for frame in frames if not frame.filename.startswith(str(Path(traceback.__file__).parent))]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    text = " ".join(str(error).split())[:500]
    return f"{text}{place}" if isinstance(error, InputError) else f"{type(error).__name__}: {text}{place}"


def _checked(plugin: Plugin) -> Plugin:
    if not isinstance(plugin.name, str) or not plugin.name.strip() or not callable(plugin.function):
        raise InputError(f"The {plugin.kind} {plugin.name!r} must be a name with a function.")
    if plugin.kind == "metric" and not _METRIC_NAME.fullmatch(plugin.name):
        raise InputError(f'MLflow cannot log a metric named "{plugin.name}". Use letters, digits, spaces, _ and -.')
    plugin.options  # noqa: B018 - reads the signature, so that a bad one shows now
    return plugin


def _import(source: Source) -> Any:
    if source.kind == "built-in":
        return importlib.import_module(source.where)
    if source.kind == "package":
        return EntryPoint(source.package, source.where, "nwfs_lab").load()
    path = Path(source.where)
    module = types.ModuleType(DROP_IN_PREFIX + path.stem)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    _helper_folders.add(path.parent)
    # Python trusts bytecode whose source has the same size and second, so a quick edit to a helper would be missed.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(source.text, str(path), "exec"), vars(module))
    finally:
        sys.dont_write_bytecode = before
    return module


_helper_folders: set[Path] = set()


def _forget_helpers(wanted: Path) -> None:
    """Drop the modules that drop-ins imported from their folder, so that a long session sees edits to them."""
    for folder in _helper_folders:
        for name, module in list(sys.modules.items()):
            home = f"{folder}{os.sep}{name.partition('.')[0]}"
            file = str(getattr(module, "__dict__", {}).get("__file__"))
            if file.startswith((home + os.sep, home + ".")):
                del sys.modules[name]
        if folder != wanted and str(folder) in sys.path:
            sys.path.remove(str(folder))
    _helper_folders.clear()
    importlib.invalidate_caches()
