"""Thaw a frozen heuristic: make the copy of its code run, in a worker or in a process that the heuristic starts there.

The shipment has the text of the user's modules, and the globals that the session (the user's script or notebook) had
set in them, each with its hash, or digest. `scratch` is the worker's temporary folder, and `root` is its working
folder. `discount` takes seconds off the solve's clock.
"""

import contextlib
import multiprocessing
import os
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from typing import Any

from nwfs_lab.plugins.code import TextLoader, digest_of, pinned, public_state, texts_in_source, texts_in_values
from nwfs_lab.support import InputError, unknown
from nwfs_lab.workers.frozen.parts import Frozen, Module, Shipment, key_of
from nwfs_lab.workers.provenance import Recorder

_PASSES = 3  # replacing a function or class outdates the globals that hold the one it replaced


class Thawed:
    """The import hook that serves a shipment's modules in this process, and has whatever else is read recorded."""

    def __init__(self, shipment: Shipment, scratch: str, root: str, discount: Callable[[float], None]) -> None:
        assert shipment.users_heuristic
        self.shipment, self.scratch = shipment, scratch
        self.folder = os.path.join(scratch, "plugins") if shipment.files else shipment.folder
        self._modules: dict[str, Module] = {}
        self._plugins: dict[str, Any] = {}  # by module, all that it offers; and by ":key", one that was asked for
        sys.path[:] = shipment.path or [*sys.path, self.folder]
        sys.dont_write_bytecode = True
        aliases = {self.folder: shipment.folder}
        self.recorder = Recorder(shipment.users_heuristic.name, scratch, root, aliases, shipment.made, discount)
        sys.meta_path.insert(0, self)
        pinned[:] = [self._by_name]  # so that this process looks up plugins here, and never on the disk
        # multiprocessing and joblib send this dictionary to each process that they start, ahead of its work.
        multiprocessing.current_process()._config["nwfs_lab"] = _Ticket(scratch, root)  # type: ignore[attr-defined]

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Return a spec that loads the module from its frozen text, or None if it is not one of the restored ones."""
        if (module := self._modules.get(name)) is None:
            return None
        folders = None if module.folders is None else [self._local_path(folder) for folder in module.folders]
        if module.path is None:
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = folders
            return spec
        loader = TextLoader(name, self._local_path(module.path), module.text)
        return spec_from_file_location(name, loader.path, loader=loader, submodule_search_locations=folders)

    def restore(self, frozen: Frozen) -> Any:
        """Make a frozen plugin's modules importable, with the session's values in them.

        Return its function if that was given directly, and else None.
        """
        for name, module in frozen.modules.items():
            if name not in self._modules and module.path:
                sys.modules.pop(name, None)  # the session's own module of that name wins over a library's
            self._modules[name] = module
        for name in frozen.state:
            import_module(name)
        for _ in range(_PASSES):
            errors = [error for name in frozen.state if (error := self._assign(name, frozen))]
        if errors:
            raise errors[0]
        return pickle.loads(frozen.function) if frozen.function else None

    def plugin(self, frozen: Frozen) -> Any:
        """Load and return a frozen plugin, and tell the recorder which files it names and declares."""
        from nwfs_lab.plugins import is_built_in

        plugin = self._load(frozen)
        folders = [Path(self._local_path(module.path)).parent for module in frozen.modules.values() if module.path]
        self.recorder.mention(_texts_of_plugin(frozen, plugin.function), map(str, folders))
        if not is_built_in(plugin.function):  # as is a search that starts from a user's heuristic
            self.recorder.declare(plugin.name, plugin.traits.inputs)
        return plugin

    def _load(self, frozen: Frozen) -> Any:
        """Return the Plugin of a frozen one: its unpickled function, or what its source's hooks offer by its name."""
        from nwfs_lab.plugins import Plugin, load_source

        if (function := self.restore(frozen)) is not None:
            return Plugin(frozen.kind, frozen.name, function, frozen.source)
        if (module := frozen.source.module) not in self._plugins:
            self._plugins[module] = load_source(frozen.source)
        for plugin in self._plugins[module]:
            if (plugin.kind, plugin.name) == (frozen.kind, frozen.name):
                return plugin
        raise InputError(f'{frozen.source} no longer offers "{frozen.name}" when it is imported in a worker')

    def _assign(self, module: str, frozen: Frozen) -> Exception | None:
        """Set each global of the module that differs from the session's value. Return the last failure, or None."""
        failure = None
        for name, value in frozen.state[module].items():
            if digest_of(sys.modules[module], name) == value.digest:
                continue
            try:
                with warnings.catch_warnings(action="ignore"):
                    setattr(sys.modules[module], name, pickle.loads(value.pickled or b""))
                self.recorder.note(f"session:{module}.{name}", "")
            except Exception as error:
                reason = f" ({error})" if value.pickled else ""
                failure = InputError(
                    f"{module}.{name} is not what its file gives, and cannot be sent to a worker{reason}. "
                    "Set it in the file, or set debug=true"
                )
        return failure

    def _by_name(self, name: str, kind: str = "heuristic") -> Any:
        """Return the plugin that a solve asks for by name: one of the shipment's, or a built-in one.

        A user's plugin is recorded as an input of the solve, and is loaded off the clock.
        """
        from nwfs_lab.plugins import built_in_heuristics, built_in_shops
        from nwfs_lab.problem import BUILT_IN_OBJECTIVES, paused

        key = key_of(kind, name)
        callable_by_name = self.shipment.callable_by_name
        built_in = {"heuristic": built_in_heuristics(), "shop": built_in_shops()}.get(kind, {})
        if name in built_in and key not in callable_by_name:
            return built_in[name]
        frozen = callable_by_name.get(key)
        self.recorder.note(f"plugin:{key}", frozen.code if frozen else "absent")
        if frozen is None:
            users = [plugin.name for plugin in callable_by_name.values() if plugin.kind == kind]
            raise unknown(kind, name, [*(built_in or BUILT_IN_OBJECTIVES), *users])
        if f":{key}" not in self._plugins:
            with paused():
                self._plugins[f":{key}"] = self.plugin(frozen)
        return self._plugins[f":{key}"]

    def _local_path(self, path: str) -> str:
        """Return where a path lies for this worker. On another machine, the drop-ins' folder is a copy."""
        inside = path.startswith(self.shipment.folder + os.sep)
        return self.folder + path.removeprefix(self.shipment.folder) if inside else path


def _texts_of_plugin(frozen: Frozen, function: Any) -> Iterator[str]:
    """Yield the strings in a plugin's source files, its modules' globals and its function. Any may name a file."""
    values = [function]
    for name, module in frozen.modules.items():
        with contextlib.suppress(SyntaxError, ValueError):  # in a module that is never imported
            yield from texts_in_source(module.text)
        if name in sys.modules:
            values += public_state(sys.modules[name]).values()
    yield from texts_in_values(values)


def thaw(shipment: Shipment, scratch: str, discount: Callable[[float], None]) -> Thawed:
    """Write the shipment and its files into the worker's temporary folder, and return it thawed."""
    for name, data in shipment.files.items():
        path = Path(scratch, "plugins", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        os.utime(path, (0, 0))  # or it would pass for something that a solve has written
    Path(scratch, "shipment").write_bytes(pickle.dumps(shipment))
    return Thawed(shipment, scratch, os.getcwd(), discount)


class _Ticket:
    """A token that, when it is unpickled in a spawned process, thaws the same code there."""

    def __init__(self, scratch: str, root: str) -> None:
        self.arguments = (scratch, root)

    def __reduce__(self) -> Any:
        return _adopt, self.arguments


def _adopt(scratch: str, root: str) -> _Ticket:
    """Thaw the worker's shipment in this spawned process, unless that is done, and return a ticket to pass on."""
    if not pinned:
        os.environ["NUMBA_CACHE_DIR"] = os.path.join(scratch, "numba")  # a cache that no edit has outdated
        shipment = pickle.loads(Path(scratch, "shipment").read_bytes())
        thawed = Thawed(shipment, scratch, root, lambda seconds: None)
        thawed.recorder.is_worker = False
        thawed.restore(shipment.users_heuristic)
    return _Ticket(scratch, root)
