"""How a heuristic travels to a worker, which may share no disk with the sweep."""

import atexit
import contextlib
import dataclasses
import pickle
import shutil
import sys
import tempfile
import uuid
from dataclasses import dataclass, field
from pathlib import Path

import cloudpickle

from nwfs_lab import registry
from nwfs_lab.errors import InputError
from nwfs_lab.plugin import Plugin, Source

MAX_FILE_BYTES = 1 << 20
_ELSEWHERE = ("site-packages", "__pycache__")


@dataclass(frozen=True)
class Shipment:
    name: str
    source: Source
    pickled: bytes = b""  # a function that was given directly
    files: dict[str, bytes] = field(default_factory=dict)  # the drop-in folder, for a cluster
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def unpack(self) -> Plugin:
        if self.files:
            folder = Path(tempfile.mkdtemp(prefix="nwfs_lab-"))
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            for name, data in self.files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(data)
            source = dataclasses.replace(self.source, where=str(folder / Path(self.source.where).name))
        else:
            source = self.source
        if self.pickled:
            return Plugin("heuristic", self.name, pickle.loads(self.pickled), source)
        return next(p for p in registry.load(source) if (p.kind, p.name) == ("heuristic", self.name))


def pack(plugin: Plugin, *, remote: bool) -> Shipment:
    if plugin.source.kind == "given":
        return Shipment(plugin.name, plugin.source, pickled=_by_value(plugin))
    if plugin.source.kind != "drop-in" or not remote:
        return Shipment(plugin.name, plugin.source)
    folder = Path(plugin.source.where).parent
    files = {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
        and path.stat().st_size <= MAX_FILE_BYTES
        and not any(part.startswith(".") or part in _ELSEWHERE for part in path.relative_to(folder).parts)
    }
    return Shipment(plugin.name, plugin.source, files=files)


def _by_value(plugin: Plugin) -> bytes:
    """Pickle the function as it is in memory: its file may have changed, or not exist where the worker is."""
    module = sys.modules.get(getattr(plugin.function, "__module__", None) or "")
    file = str(getattr(module, "__file__", ""))
    with contextlib.ExitStack() as stack:
        if module and file and "site-packages" not in file and not module.__name__.startswith("nwfs_lab"):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return bytes(cloudpickle.dumps(plugin.function))
        except Exception as error:
            raise InputError(
                f'"{plugin.name}" cannot be sent to a worker: {error}. Create open files, locks and the like inside '
                "the function, or set debug=true."
            ) from error
