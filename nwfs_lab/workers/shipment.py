"""How a heuristic travels to a worker, which may share no disk with the sweep."""

import atexit
import contextlib
import dataclasses
import hashlib
import pickle
import re
import shutil
import sys
import tempfile
import uuid
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

import cloudpickle

from nwfs_lab.plugins import Plugin, Source, load_source
from nwfs_lab.support import PACKAGE, InputError

MAX_FILE_BYTES = 1 << 20
_ELSEWHERE = ("site-packages", "__pycache__")


@dataclass(frozen=True)
class Shipment:
    name: str
    source: Source
    pickled: bytes = b""  # a function that was given directly
    files: dict[str, bytes] = field(default_factory=dict)  # the drop-in folder, for a cluster
    installed: str = ""  # a hash of the installed code that a cluster must share
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def unpack(self) -> Plugin:
        if self.installed and self.installed != _installed_code(self.source):
            raise InputError(
                f"This cluster worker has another version of nwfs_lab or of {self.name}. Install the same there"
            )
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
        return next(p for p in load_source(source) if (p.kind, p.name) == ("heuristic", self.name))


def pack(plugin: Plugin, *, remote: bool) -> Shipment:
    source = plugin.source
    return Shipment(
        plugin.name,
        source,
        pickled=_by_value(plugin) if source.kind == "given" else b"",
        files=_folder(Path(source.where).parent) if remote and source.kind == "drop-in" else {},
        installed=_installed_code(source) if remote else "",
    )


def _folder(folder: Path) -> dict[str, bytes]:
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
        and path.stat().st_size <= MAX_FILE_BYTES
        and not any(part.startswith(".") or part in _ELSEWHERE for part in path.relative_to(folder).parts)
    }


def _installed_code(source: Source) -> str:
    files = sorted(PACKAGE.rglob("*.py"))
    if source.kind == "package":
        home = Path(str(import_module(re.split(r"[.:]", source.where)[0]).__file__))
        files += sorted(home.parent.rglob("*.py")) if home.stem == "__init__" else [home] if home.is_file() else []
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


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
