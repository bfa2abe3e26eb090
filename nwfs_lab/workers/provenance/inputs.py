"""The kinds of input that a solve can read, and the fingerprint that each has now.

A fingerprint is a short text that changes when the input does, such as the hash of a file. A stored solve is reused
only while its inputs have the fingerprints that were recorded.

An input's name is `kind:what`. A path is written as seen from the working folder, so that a project can move, and after
a line break as seen the other way, in case it is the code that did not move. For a file that is only named, a third
line has the heuristic that names it: one's output may be another's input.
"""

import glob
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
from itertools import islice

from nwfs_lab.support import PACKAGE, short_hash
from nwfs_lab.workers.provenance.databases import checkpointed_digest, is_database, is_sidecar, log_path

ABSENT, EMPTY = "absent", "empty"
UNSETTLED = "unsettled"  # it changed while a program had it, so nobody knows which content was read
# These begin the names of entries that are remarks, and have no fingerprint.
UNSEEN = "unseen:"  # a program or compiled code ran, whose reading is not recorded
LIBRARY_CODE = "a compiled library"  # under UNSEEN, beside a program and compiled code of the plugin's own
UNDECLARED = "undeclared:"  # a plugin ran that does not declare its inputs
UNMATCHED = "unmatched:"  # a declared pattern stands for no file
BY_VERSION = ("numpy", "numba", "llvmlite", "scipy", "ortools")
# Idle BLAS threads spin, and would be counted in a solve's CPU time. The order of a set must not differ by worker.
WORKER_DEFAULTS = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
_RECENT_NS = 10**9  # a file can change twice within one tick of its disk's clock
_MAX_MATCHES = 5000
_hashes: dict[tuple[int, ...], str] = {}  # by the signature of a file, followed by that of its log
_databases: set[tuple[int, ...]] = set()  # their content can change while their signature does not


def signature(path: str) -> tuple[int, ...] | None:
    """Return a file's mode, size, ctime, mtime, device and inode, or None if it cannot be found. Times are in ns."""
    try:
        found = os.stat(path)
    except (OSError, ValueError):
        return None
    return found.st_mode, found.st_size, found.st_ctime_ns, found.st_mtime_ns, found.st_dev, found.st_ino


def probe(path: str) -> str:
    """Return the fingerprint of whether a path exists: absent, folder, present or empty, and where a link leads."""
    link = f" through {short_hash(os.fsencode(os.readlink(path)))}" if os.path.islink(path) else ""
    if (found := signature(path)) is None:
        return ABSENT + link
    mode, size = found[:2]
    if stat.S_ISDIR(mode):
        return "folder" + link
    return ("present" if size else EMPTY) + link


def stamp(path: str) -> str:
    """Return the fingerprint of a file by its size and the time of its last change, without reading it."""
    found = signature(path)
    return f"{found[1]} bytes at {found[3]}" if found else ABSENT


def permissions(path: str) -> str:
    """Return the fingerprint of whether a path may be read, written and run."""
    if signature(path) is None:
        return ABSENT
    return repr([os.access(path, mode) for mode in (os.R_OK, os.W_OK, os.X_OK)])


def content(path: str) -> str:
    """Return the hash of a file's bytes, or a word if it is absent, no regular file or unreadable.

    An SQLite database is hashed with what its log has committed. The hash is cached, unless the file has just changed.
    """
    if (found := signature(path)) is None or not stat.S_ISREG(found[0]):
        return ABSENT if found is None else "special"
    log = _log_signature(path) if found in _databases else ()
    if found + log in _hashes:
        return _hashes[found + log]
    try:
        with open(path, "rb") as file:
            if is_database(file):
                _databases.add(found)
                log = _log_signature(path)
            sha256 = checkpointed_digest(file) if log else hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "unreadable"
    digest = sha256[:32]
    last_change = max(found[2:4] + log[2:4])
    if time.time_ns() - last_change > _RECENT_NS:
        _hashes[found + log] = digest
    return digest


def _log_signature(database: str) -> tuple[int, ...]:
    """Return the signature of a database's write-ahead log, or () if it has none."""
    return signature(log_path(database)) or ()


def matching(pattern: str, most: int | None = _MAX_MATCHES) -> list[str]:
    """Return the sorted files that match a pattern, among its first `most` matches. Only * and ** are special."""
    found = islice(glob.iglob(glob.escape(pattern).replace("[*]", "*"), recursive=True), most)
    return sorted(path for path in found if "__pycache__" not in path and os.path.isfile(path) and not is_sidecar(path))


def matches(pattern: str) -> str:
    """Return the fingerprint of the names of the files that match a pattern, whatever they hold."""
    names = _relative_names(matching(pattern), pattern)
    return short_hash(repr(names)) if names else ABSENT


def _relative_names(paths: list[str], pattern: str) -> list[str]:
    """Return the paths without the pattern's fixed folder, so that they stay the same when a project moves."""
    start = len(os.path.dirname(pattern.partition("*")[0]))
    return [path[start:].lstrip(os.sep) for path in paths]


def declared_files(pattern: str) -> list[str]:
    """Return the files that match, and those in matching folders."""
    return sorted({*matching(pattern, None), *matching(os.path.join(pattern, "**"), None)})


def declared(pattern: str) -> str:
    """Return the fingerprint of the names and contents of all files that a declared pattern stands for."""
    paths = declared_files(pattern)
    contents = list(zip(_relative_names(paths, pattern), map(content, paths), strict=True))
    return short_hash(repr(contents)) if paths else ABSENT


def listing(path: str) -> str:
    """Return the fingerprint of the names in a folder."""
    try:
        return short_hash(repr(sorted(set(os.listdir(path)) - {"__pycache__"})))
    except OSError:
        return ABSENT


def variable(value: str | None) -> str:
    """Return the fingerprint of an environment variable's value, which is None if it is not set."""
    return ABSENT if value is None else short_hash(value)  # it may be a password


def variables_named(word: str, environment: Mapping[str, str]) -> str:
    """Return the fingerprint of the variable of that name, or of all that begin with it if it ends in "_"."""
    names = [name for name in environment if name == word or (word.endswith("_") and name.startswith(word))]
    return variable(repr([(name, environment[name]) for name in sorted(names)]) if names else None)


def program(name: str) -> str:
    """Return the fingerprint of the program that this name finds on the PATH."""
    path = shutil.which(name)
    return content(path) if path else ABSENT


def library(relative: str) -> str:
    """Return the fingerprint of the first file that has this path from a folder that modules are imported from."""
    paths = (os.path.join(folder, relative) for folder in (*sys.path, str(PACKAGE.parent)))
    return next((found for found in map(content, paths) if found != ABSENT), ABSENT)


@cache
def version(name: str) -> str:
    """Return the version of Python, or of the installed package of this name."""
    try:
        return platform.python_version() if name == "Python" else metadata.version(name)
    except metadata.PackageNotFoundError:
        return ABSENT


def versions_used() -> dict[str, str]:
    """Return the versions of Python and of the libraries that count by their version alone, by input name."""
    return {f"version:{name}": version(name) for name in ("Python", *BY_VERSION)}


# For each kind of input that is a path or a pattern, the function that gives its fingerprint.
BY_PATH: dict[str, Callable[[str], str]] = {
    "file": content,
    "stat": content,  # its size or its time was asked for, and a time does not survive a copy
    "named": content,
    "stamp": stamp,
    "probe": probe,
    "access": permissions,
    "listing": listing,
    "matches": matches,
    "declared": declared,
}
_BY_NAME: dict[str, Callable[[str], str]] = {"program": program, "library": library, "version": version}


def holds(folder: str, path: str) -> bool:
    """Return whether the path is the folder itself or lies under it."""
    return os.path.join(path, "").startswith(os.path.join(folder, ""))


def path_name(kind: str, path: str, root: str) -> str:
    """Return the input name of a path, with its relative and its absolute form on a line each.

    The relative form comes first if the path lies under `root`, the working folder.
    """
    try:
        relative = os.path.relpath(path, root)
    except ValueError:  # on another drive
        relative = path
    return f"{kind}:{path}\n{relative}" if relative.startswith(os.pardir) else f"{kind}:{relative}\n{path}"


def fingerprint_now(name: str, recorded: str, plugins: Mapping[str, str]) -> str:
    """Return the fingerprint that a worker would record for this input if it started now.

    A path is looked up in both its forms, so a change in either shows. A remark keeps its `recorded` value. `plugins`
    has the hash of the code of each plugin that a worker can call.
    """
    kind, _, what = name.partition(":")
    if kind in BY_PATH:
        first, second, *_ = what.split("\n")
        found = BY_PATH[kind](first)
        if found != recorded:
            return found
        other = BY_PATH[kind](second)
        return found if other == ABSENT else other
    if kind == "variable":
        return variable((WORKER_DEFAULTS | os.environ).get(what))
    if kind == "setting":
        return variables_named(what, WORKER_DEFAULTS | dict(os.environ))
    if kind == "plugin":
        return plugins.get(what, ABSENT)
    return _BY_NAME[kind](what) if kind in _BY_NAME else recorded


OF_THE_PROBLEM = ("plugin:objective:", "plugin:shop:")  # these inputs are no part of a method


def spoken(name: str) -> str:
    """Return what a message calls the input of this name, such as a path or "the variable HOME"."""
    kind, _, what = name.partition("\n")[0].partition(":")
    if name.startswith(OF_THE_PROBLEM):
        return "the " + what.replace(":", " ", 1)
    forms = {
        "variable": "the variable {}",
        "setting": "the variable {}",
        "plugin": "the heuristic {}",
        "version": "the version of {}",
        "listing": "the folder {}",
        "program": "the program {}",
    }
    return forms.get(kind, "{}").format(what)
