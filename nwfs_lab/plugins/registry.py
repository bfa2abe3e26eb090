"""Plugin discovery: built-ins, the `nwfs_lab` entry-point group, and plugins/nwfs_* under the working folder.

A source is a module or a file that offers plugins. In that folder, a Python file is called a drop-in, and a YAML file
describes an outside program. `pinned` is empty except in a worker process, which imports only the code that it was
sent.
"""

import importlib
import os
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

import pluggy

from nwfs_lab.plugins import hooks
from nwfs_lab.plugins.code import TextLoader, any_edited, loading_plugins, pinned
from nwfs_lab.plugins.numba_caches import guard_numba_caches
from nwfs_lab.plugins.plugin import NO_DEFAULT, Plugin
from nwfs_lab.plugins.programs import read_program
from nwfs_lab.plugins.source import Source
from nwfs_lab.problem import Criterion
from nwfs_lab.support import InputError, describe, later_names, unknown
from nwfs_lab.tables import encoding_of, read_text

KINDS = ("heuristic", "generator", "metric", "objective", "shop")
BUILT_IN_MODULES = (
    "nwfs_lab.heuristics",
    "nwfs_lab.instances.generators",
    "nwfs_lab.metrics",
    "nwfs_lab.objectives",
    "nwfs_lab.shops",
    "nwfs_lab.hospital.generators",
)
_CODE_FILE = re.compile(r".*\.(py|ya?ml)")
_METRIC_NAME = re.compile(r"\w[\w\- ]{0,199}")  # what MLflow takes as a key
_OBJECTIVE_NAME = re.compile(r"(?!(tct|null)$)[^\W\d][\w\- ]{0,99}")


@dataclass(frozen=True)
class Broken:
    """A source of plugins that did not load, with its error."""

    source: Source
    error: str

    def __str__(self) -> str:
        return f"{self.source} did not load: {self.error}"


class Registry:
    """Every plugin that loads. One that does not is listed in `broken` and stops nothing else."""

    def __init__(self) -> None:
        self.plugins: list[Plugin] = []
        self.broken: list[Broken] = []
        for module in BUILT_IN_MODULES:
            self.plugins += load_source(Source("built-in", module))
        with loading_plugins(drop_in_folder()):
            for source in self._sources():
                try:
                    self.plugins += load_source(source)
                except (Exception, SystemExit) as error:
                    is_bad_yaml = source.kind == "program" and isinstance(error, InputError)
                    self.broken.append(Broken(source, str(error) if is_bad_yaml else describe(error)))
        self._drop_replaced_built_ins()

    def _drop_replaced_built_ins(self) -> None:
        """Drop each built-in plugin that came after the first release, if a user's plugin has its kind and name."""
        taken = {(plugin.kind, plugin.name) for plugin in self.plugins if not plugin.built_in}

        def is_replaced(plugin: Plugin) -> bool:
            is_later = plugin.built_in and plugin.name in later_names.PLUGINS.get(plugin.kind, ())
            return is_later and (plugin.kind, plugin.name) in taken

        self.plugins = [plugin for plugin in self.plugins if not is_replaced(plugin)]

    def _sources(self) -> Iterator[Source]:
        """Yield the users' sources: packages, drop-ins, then programs. A drop-in that cannot be read is `broken`."""
        for entry in sorted(entry_points(group="nwfs_lab"), key=lambda entry: entry.value):
            yield Source("package", entry.value, entry.dist.name if entry.dist else entry.name)
        for path in sorted(drop_in_folder().glob("nwfs_*.py")):
            try:
                yield Source("drop-in", str(path), text=path.read_bytes())
            except OSError as error:
                self.broken.append(Broken(Source("drop-in", str(path)), str(error)))
        for path in sorted(drop_in_folder().glob("nwfs_*.y*ml")):
            yield Source("program", str(path))

    def add(self, kind: str, name: str, function: Callable[..., Any]) -> None:
        """Check and register a function that was given directly, and not through a hook."""
        self.plugins.append(_checked(Plugin(kind, name, function, Source("given"))))
        self._drop_replaced_built_ins()

    @property
    def failures(self) -> str:
        """A line for each source that did not load, to follow the error for an unknown name that may be in one."""
        return "".join(f"\n{broken}" for broken in self.broken)

    def names(self, kind: str) -> list[str]:
        """Return the names of the plugins of one kind, each once."""
        return list(dict.fromkeys(plugin.name for plugin in self.plugins if plugin.kind == kind))

    def get(self, kind: str, name: str, also_valid: tuple[str, ...] = ()) -> Plugin:
        """Return the one plugin of that kind and name, or raise InputError if there is none or more than one.

        `also_valid` has further names that the message for an unknown name may suggest.
        """
        found = [plugin for plugin in self.plugins if (plugin.kind, plugin.name) == (kind, name)]
        if not found:
            what = "instance set" if kind == "generator" else kind
            raise unknown(what, name, [*self.names(kind), *also_valid], self.failures)
        if len(found) > 1:
            sources = " and ".join(str(plugin.source) for plugin in found)
            a_kind = "an objective" if kind == "objective" else f"a {kind}"
            raise InputError(f'Two plugins offer {a_kind} named "{name}": {sources}. Rename or remove one.')
        return found[0]

    def criterion(self, name: str) -> Criterion:
        """Return the objective plugin of that name as a Criterion."""
        return Criterion(name, self.get("objective", name).function)


@cache
def built_in_heuristics() -> dict[str, Plugin]:
    """Return the built-in heuristics by name, without loading any user's plugin."""
    return {plugin.name: plugin for plugin in load_source(Source("built-in", "nwfs_lab.heuristics"))}


@cache
def built_in_shops() -> dict[str, Plugin]:
    """Return the built-in shops by name, without loading any user's plugin."""
    return {plugin.name: plugin for plugin in load_source(Source("built-in", "nwfs_lab.shops"))}


def drop_in_folder() -> Path:
    """Return the folder plugins/ under the working folder."""
    return Path.cwd() / "plugins"


_latest: tuple[object, Registry] | None = None  # the last registry, after the state of the files that it was built from


def current() -> Registry:
    """Return the registry. It is built again only if the plugins' files, or modules that they import, have changed."""
    global _latest
    files = [
        (path, path.stat())
        for path in sorted(drop_in_folder().glob("*"))
        if _CODE_FILE.fullmatch(path.name) and path.is_file()
    ]
    state = [(path, stat.st_mtime_ns, stat.st_size) for path, stat in files]
    if _latest is None or _latest[0] != state or any_edited():
        _latest = (state, Registry())
    return _latest[1]


def load_source(source: Source) -> list[Plugin]:
    """Import one source, call its hooks, and return its checked plugins. A program's YAML file gives one heuristic."""
    if source.kind == "program":
        text = read_text(Path(source.where), encoding_of(Path(source.where)))
        name, program = read_program(text, Path(source.where).stem.removeprefix("nwfs_"))
        return [_checked(Plugin("heuristic", name, program, replace(source, text=text.encode())))]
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
            "It has no hook. Mark nwfs_heuristics, nwfs_generators, nwfs_metrics, nwfs_objectives or nwfs_shops with "
            "@nwfs_lab.hookimpl."
        )
    return plugins


def _checked(plugin: Plugin) -> Plugin:
    """Return the plugin, or raise InputError if its name or its signature is not allowed for its kind."""
    if not isinstance(plugin.name, str) or not plugin.name.strip() or not callable(plugin.function):
        raise InputError(f"The {plugin.kind} {plugin.name!r} must be a name with a function.")
    if plugin.kind == "metric" and not _METRIC_NAME.fullmatch(plugin.name):
        raise InputError(f'MLflow cannot log a metric named "{plugin.name}". Use letters, digits, spaces, _ and -.')
    if plugin.kind in ("objective", "shop") and not _OBJECTIVE_NAME.fullmatch(plugin.name):
        a_kind = "an objective" if plugin.kind == "objective" else "a shop"
        raise InputError(f'"{plugin.name}" cannot name {a_kind}. Use letters, digits and _, but not tct or null.')
    if plugin.kind == "objective" and NO_DEFAULT in plugin.options.values():
        raise InputError(
            f'The objective "{plugin.name}" is given the schedule alone. Give its other parameters defaults.'
        )
    plugin.options  # noqa: B018 - reads the signature, so that a bad one shows now
    return plugin


def _import(source: Source) -> Any:
    """Import a source, and return the object that has its hooks. A drop-in is run from the text that was read."""
    if source.kind == "built-in":
        return importlib.import_module(source.where)
    guard_numba_caches()
    if source.kind == "package":
        return EntryPoint(source.package, source.where, "nwfs_lab").load()
    if pinned:
        return importlib.import_module(source.module)
    loader = TextLoader(source.module, source.where, source.text)
    spec = spec_from_file_location(source.module, source.where, loader=loader)
    assert spec
    module = sys.modules[source.module] = module_from_spec(spec)
    if (folder := os.path.dirname(source.where)) not in sys.path:
        sys.path.append(folder)
    loader.exec_module(module)
    return module
