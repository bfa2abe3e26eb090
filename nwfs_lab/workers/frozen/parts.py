"""What a frozen plugin consists of: the copy of its code that worker processes run.

A digest is a hash of content. The session is the user's running script or notebook, and a drop-in is a file
plugins/nwfs_*.py.
"""

import json
import time
import uuid
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from nwfs_lab.plugins import DROP_IN_PREFIX, Source
from nwfs_lab.support import PACKAGE, short_hash

_ABOVE_THE_SOLVES = ("cli", "config", "experiment", "hospital", "report", "tracking")


@dataclass(frozen=True)
class Module:
    """One of the user's modules, with the text that its file had when it was copied."""

    path: str | None  # None for a namespace package
    text: bytes
    folders: list[str] | None  # of a package


@dataclass(frozen=True)
class GlobalValue:
    """A global of a module, as the session has it."""

    digest: str
    pickled: bytes | None  # None if it cannot be pickled


@dataclass(frozen=True, eq=False)
class Frozen:
    """The copy of one plugin: its modules and values for a worker, their digests, and a listing for people."""

    name: str
    source: Source
    digests: dict[str, str]  # of everything that decides its results, by a name that a person knows it by
    listing: dict[str, str]  # the code for people to read, by file name
    modules: dict[str, Module] = field(default_factory=dict)
    state: dict[str, dict[str, GlobalValue]] = field(default_factory=dict)  # by module and name
    function: bytes = b""  # one that was given directly, pickled
    kind: str = "heuristic"  # or objective, or shop

    @cached_property
    def code(self) -> str:
        """One hash of all the digests, which changes whenever the plugin's code or values do."""
        return short_hash(json.dumps(self.digests, sort_keys=True))

    @property
    def paths(self) -> dict[str, str]:
        """The path of each of the plugin's modules, by the name that it has in the listing."""
        return {file_name(name, module): module.path for name, module in self.modules.items() if module.path}


def file_name(name: str, module: Module) -> str:
    """Return what a listing calls a module: its path from where it is imported."""
    if name.startswith(DROP_IN_PREFIX):
        return Path(str(module.path)).name
    return name.replace(".", "/") + (".py" if module.folders is None else "/__init__.py")


@dataclass(frozen=True, eq=False)
class Shipment:
    """All that one worker process may run: the built-in heuristics, or one heuristic with the plugins that it calls."""

    framework: str  # the hash of nwfs_lab, which the worker's own must match
    users_heuristic: Frozen | None = None
    callable_by_name: dict[str, Frozen] = field(default_factory=dict)
    path: list[str] = field(default_factory=list)  # sys.path, for a worker on this machine
    folder: str = ""  # of the drop-ins
    files: dict[str, bytes] = field(default_factory=dict)  # that folder's, for a worker on another
    made: float = field(default_factory=time.time)  # before any of its solves began
    is_for_check: bool = False  # whether it may take the worker that was kept for a spot check
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


def key_of(kind: str, name: str) -> str:
    """Return a plugin's key in `Shipment.callable_by_name`."""
    return name if kind == "heuristic" else f"{kind}:{name}"


def framework_hash() -> str:
    """Return a hash of those files of nwfs_lab that a solve can run."""
    parts = (part for part in PACKAGE.iterdir() if part.name not in _ABOVE_THE_SOLVES)
    files: list[Path] = []
    for part in parts:
        files += [part] if part.suffix == ".py" else part.rglob("*.py")
    return short_hash(b"".join(file.read_bytes() for file in sorted(files, key=lambda file: file.parts)))
