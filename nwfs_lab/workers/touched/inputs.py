"""The kinds of input, and the fingerprint that each has now.

An input's name is `kind:what`. A path is written as seen from the working folder, so that a project can move, and
after a line break as seen the other way, in case it is the code that did not move.
"""

import hashlib
import os
import platform
import shutil
import stat
import sys
import time
from collections.abc import Callable, Mapping
from functools import cache
from importlib import metadata

from nwfs_lab.support import PACKAGE, short_hash

ABSENT, EMPTY = "absent", "empty"
UNSETTLED = "unsettled"  # it changed while a program had it, so nobody knows which content was read
BY_VERSION = ("numpy", "numba", "llvmlite", "scipy", "ortools")
# Idle BLAS threads spin, and would be counted in a solve's CPU time. The order of a set must not differ by worker.
WORKER_DEFAULTS = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
_RECENT_NS = 10**9  # a file can change twice within one tick of its disk's clock
_hashes: dict[tuple[int, ...], str] = {}
plain_stat = os.stat


def signature(path: str) -> tuple[int, ...] | None:
    try:
        found = plain_stat(path)
    except (OSError, ValueError):
        return None
    return found.st_mode, found.st_size, found.st_ctime_ns, found.st_mtime_ns, found.st_dev, found.st_ino


def probe(path: str) -> str:
    if (found := signature(path)) is None:
        return ABSENT
    return "folder" if stat.S_ISDIR(found[0]) else "present" if found[1] else EMPTY


def content(path: str) -> str:
    if (found := signature(path)) is None or not stat.S_ISREG(found[0]):
        return ABSENT if found is None else "special"
    if found in _hashes:
        return _hashes[found]
    try:
        with open(path, "rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError:
        return "unreadable"
    if time.time_ns() - max(found[2:4]) > _RECENT_NS:
        _hashes[found] = digest
    return digest


def listing(path: str) -> str:
    try:
        return short_hash(repr(sorted(set(os.listdir(path)) - {"__pycache__"})))
    except OSError:
        return ABSENT


def variable(value: str | None) -> str:
    return ABSENT if value is None else short_hash(value)  # it may be a password


def program(name: str) -> str:
    return content(found) if (found := shutil.which(name)) else ABSENT


def library(relative: str) -> str:
    paths = (os.path.join(folder, relative) for folder in (*sys.path, str(PACKAGE.parent)))
    return next((found for found in map(content, paths) if found != ABSENT), ABSENT)


@cache
def version(name: str) -> str:
    try:
        return platform.python_version() if name == "Python" else metadata.version(name)
    except metadata.PackageNotFoundError:
        return ABSENT


def versions_used() -> dict[str, str]:
    return {f"version:{name}": version(name) for name in ("Python", *BY_VERSION)}


BY_PATH: dict[str, Callable[[str], str]] = {"file": content, "probe": probe, "listing": listing}
_BY_NAME: dict[str, Callable[[str], str]] = {"program": program, "library": library, "version": version}


def path_name(kind: str, path: str, root: str) -> str:
    try:
        relative = os.path.relpath(path, root)
    except ValueError:  # on another drive
        relative = path
    return f"{kind}:{path}\n{relative}" if relative.startswith(os.pardir) else f"{kind}:{relative}\n{path}"


def fingerprint_now(name: str, recorded: str, plugins: Mapping[str, str]) -> str:
    """What a worker would record for this input if it started now. `plugins` has the code of each that it can call."""
    kind, _, what = name.partition(":")
    if kind in BY_PATH:
        first, _, second = what.partition("\n")
        found = BY_PATH[kind](first)
        return other if found == recorded and (other := BY_PATH[kind](second)) != ABSENT else found
    if kind == "variable":
        return variable((WORKER_DEFAULTS | os.environ).get(what))
    if kind == "plugin":
        return plugins.get(what, ABSENT)
    return _BY_NAME[kind](what) if kind in _BY_NAME else recorded


def spoken(name: str) -> str:
    kind, _, what = name.partition("\n")[0].partition(":")
    forms = {"variable": "the variable {}", "plugin": "the heuristic {}", "version": "the version of {}"}
    return (forms | {"listing": "the folder {}", "program": "the program {}"}).get(kind, "{}").format(what)
