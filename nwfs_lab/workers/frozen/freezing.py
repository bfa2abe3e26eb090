"""Freeze plugins: copy their code as this process has it now, so that workers run that copy and no other.

A frozen plugin has the text of the user's modules that it can reach, the globals that the session (the user's script or
notebook) has set in them, and a hash, or digest, of each. A shipment is all that one worker is sent. A drop-in is a
file plugins/nwfs_*.py.
"""

import contextlib
import inspect
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from nwfs_lab.plugins import DROP_IN_PREFIX, Plugin, Registry, Source, drop_in_folder
from nwfs_lab.plugins.code import Digest, Pickler, digest_of, imported, is_users_module, state_of
from nwfs_lab.problem import BUILT_IN_OBJECTIVES
from nwfs_lab.support import InputError, short_hash
from nwfs_lab.workers.frozen.listings import definitions_text, readable, state_text
from nwfs_lab.workers.frozen.parts import Frozen, GlobalValue, Module, Shipment, file_name, framework_hash, key_of
from nwfs_lab.workers.frozen.sources import Sources

FRAMEWORK = "nwfs_lab itself"
MAX_FILE_BYTES = 1 << 20
_ELSEWHERE = ("site-packages", "__pycache__")


class Freezer:
    """A store of frozen plugins and shipments, so that each is made once, however many sweeps use it."""

    def __init__(self, registry: Registry) -> None:
        self.registry = registry
        self.framework = framework_hash()
        self._path = [os.path.abspath(entry) for entry in sys.path]
        self._folder = drop_in_folder()
        self._texts: dict[str, bytes] = {}
        self._frozen: dict[Plugin, Frozen] = {}
        self._unsendable: dict[Plugin, str] = {}
        self._shipments: dict[tuple[Plugin | None, bool], Shipment] = {}

    def frozen(self, plugin: Plugin) -> Frozen:
        """Return the plugin's frozen copy, which is made on the first call."""
        if plugin not in self._frozen:
            self._frozen[plugin] = self._built_in(plugin) if plugin.built_in else self._freeze(plugin)
        return self._frozen[plugin]

    def definition(self, plugin: Plugin) -> str:
        """Return a hash of a user's function and of what it uses, without the rest of its file."""
        alone = self._freeze(replace(plugin, source=Source("given")))
        return users_code(alone)

    @cached_property
    def callable_by_name(self) -> dict[str, Frozen]:
        """The frozen plugins of the user's that a worker may be asked for by name, unless two share that name.

        They are the objectives and shops, and the registered heuristics that another may call by nwfs_lab.solve.
        """
        named = [
            (key_of(plugin.kind, plugin.name), plugin)
            for plugin in self.registry.plugins
            if plugin.kind in ("objective", "shop") or (plugin.kind == "heuristic" and plugin.source.kind != "given")
        ]
        keys = [key for key, _ in named]
        return {key: self.frozen(plugin) for key, plugin in named if not plugin.built_in and keys.count(key) == 1}

    def shipment(self, plugin: Plugin, *, remote: bool, objective: Any = None, shops: Sequence[str] = ()) -> Shipment:
        """Return what a worker needs to run the heuristic, or raise InputError if some of it cannot be pickled.

        With a user's objective or shop, a built-in heuristic too gets a worker that records what is read. A `remote`
        worker is also sent the small files of the drop-ins' folder.
        """
        sent = [plugin, *(self.registry.get("shop", name) for name in shops)]
        if objective not in (None, *BUILT_IN_OBJECTIVES):
            sent.append(self.registry.get("objective", objective))
        for other in sent:
            self.frozen(other)  # freezing finds out whether it can be sent
            if other in self._unsendable:
                raise InputError(
                    f'"{other.name}" cannot be sent to a worker: {self._unsendable[other]}. Create open files, '
                    "locks and the like inside the function, or set debug=true."
                )
        is_built_in = all(other.built_in for other in sent)
        key = (None if is_built_in else plugin, remote)
        if key not in self._shipments and is_built_in:
            self._shipments[key] = Shipment(self.framework)
        elif key not in self._shipments:
            place: dict[str, Any] = {"files": dict(_small_files(self._folder))} if remote else {"path": self._path}
            self._shipments[key] = Shipment(
                self.framework, self.frozen(plugin), self.callable_by_name, folder=str(self._folder), **place
            )
        return self._shipments[key]

    def edited(self, frozen: Frozen) -> list[str]:
        """Return the names of the files that are no longer as they were frozen."""

        def differs(module: Module) -> bool:
            with contextlib.suppress(OSError):
                return bool(module.path) and Path(str(module.path)).read_bytes() != module.text
            return True

        return [file_name(name, module) for name, module in frozen.modules.items() if differs(module)]

    def _built_in(self, plugin: Plugin) -> Frozen:
        """Return a built-in plugin's frozen form: only the hash of nwfs_lab, and its file for people to read."""
        path = Path(inspect.getfile(plugin.function))
        listing = {path.name: path.read_text(encoding="utf-8")}
        return Frozen(plugin.name, plugin.source, {FRAMEWORK: self.framework}, listing)

    def _freeze(self, plugin: Plugin) -> Frozen:
        """Return a frozen copy of a user's plugin, with the modules and the session's values that it depends on.

        A function that was given directly is pickled. If that fails, the reason is kept in `_unsendable`.
        """
        source = plugin.source
        sources = Sources(self._texts)
        digests = {FRAMEWORK: self.framework}
        listing = {}
        pickled_function = b""
        if source.kind == "drop-in":
            sources.add_text(source.module, source.where, source.text)
        elif source.kind == "package":
            sources.add(source.module)
            digests["its entry point"] = source.where
        else:
            # Its own module is not run again: it may be the very script that starts the sweep.
            unsent = _own_modules(plugin.function)
            digest = Digest(Pickler(unsent))
            digests["the function, or a value that it uses,"] = digest(plugin.function)
            if source.kind == "program":
                listing[Path(source.where).name] = source.text.decode()
            else:
                listing[f"{plugin.name}.py"] = definitions_text(digest.definitions)
            try:
                pickled_function = Pickler(unsent).dumps(plugin.function)
            except Exception as error:  # no matter under debug=true, which sends nothing
                self._unsendable[plugin] = str(error)
            for name in sorted(digest.modules):
                sources.add(name)
        state = _session_state(sources)
        for name, module in sources.modules.items():
            if module.path:
                digests[file_name(name, module)] = short_hash(module.text)
                listing[file_name(name, module)] = readable(module.text)
        digests |= {
            f"{module}.{name}": value.digest
            for module, module_state in state.items()
            for name, value in module_state.items()
        }
        digests |= {f"whether {name} is installed": "no" for name in sources.missing}
        if state:
            listing["session.txt"] = state_text(state)
        return Frozen(plugin.name, source, digests, listing, sources.modules, state, pickled_function, plugin.kind)


def users_code(frozen: Frozen) -> str:
    """Return a hash of a frozen plugin that does not change with the lab's own code."""
    return short_hash(repr(sorted(item for item in frozen.digests.items() if item[0] != FRAMEWORK)))


def _own_modules(function: Any) -> list[str]:
    """Return the names of the user's modules that define this function, or what it wraps as a partial or a method."""
    inner = (function, getattr(function, "func", None), getattr(function, "__func__", None))
    modules = (sys.modules.get(str(getattr(part, "__module__", ""))) for part in inner)
    return [module.__name__ for module in modules if module and is_users_module(module)]


def _session_state(sources: Sources) -> dict[str, dict[str, GlobalValue]]:
    """Return the globals that importing the frozen files might not reproduce, by module and name.

    The modules that they refer to are added to `sources`.
    """
    state: dict[str, dict[str, GlobalValue]] = {}
    while names := sources.modules.keys() - state.keys():
        for name in sorted(names):
            module = sys.modules.get(name)
            record = imported(name)
            needs: set[str] = set()
            state[name] = {}
            if module and sources.modules[name].path and not name.startswith(DROP_IN_PREFIX):
                # Of a module that the session imported itself, nothing tells what has been set since.
                attributes = record.assigned if record else state_of(module)
                for attribute in attributes:
                    digest = digest_of(module, attribute, needs)
                    state[name][attribute] = GlobalValue(digest, _pickled_global(module, attribute))
            for needed in sorted(needs):
                sources.add(needed)
    return {name: module_state for name, module_state in state.items() if module_state}


def _pickled_global(module: ModuleType, name: str) -> bytes | None:
    """Return the pickle of one global of a module, or None if it cannot be pickled."""
    with contextlib.suppress(Exception):  # which matters only if the worker's import gives another value
        return Pickler(root=(module.__name__, name)).dumps(vars(module)[name])
    return None


def _small_files(folder: Path) -> Iterator[tuple[str, bytes]]:
    """Yield the relative path and the bytes of each small file under the folder, but for hidden and installed ones."""
    for path in folder.rglob("*"):
        parts = path.relative_to(folder).parts
        wanted = path.is_file() and not any(part.startswith(".") or part in _ELSEWHERE for part in parts)
        if wanted and path.stat().st_size <= MAX_FILE_BYTES:
            yield "/".join(parts), path.read_bytes()
