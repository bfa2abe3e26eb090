"""Where a module comes from, and whether it is the user's code or a library."""

import configparser
import contextlib
import os
import sys
import sysconfig
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

MAX_OWN_FILES = 500  # a local install with more modules than this is somebody's library
_PATHS = sysconfig.get_paths()
STANDARD = tuple({_PATHS["stdlib"] + os.sep, _PATHS["platstdlib"] + os.sep, os.path.join(sys.base_prefix, "DLLs")})


def is_users(name: str, file: str | None) -> bool:
    """Everything is, but for nwfs_lab, the standard library and what was installed from a package index."""
    top = name.partition(".")[0]
    if top == "nwfs_lab" or not file or file in ("built-in", "frozen"):
        return False
    sites, user_packages = _installs(tuple(sys.path))
    return top in user_packages if file.startswith(sites) else not is_standard(file)


def is_users_module(module: Any) -> bool:
    names = getattr(module, "__dict__", {})
    return is_users(str(names.get("__name__")), names.get("__file__"))


def is_users_class(kind: type) -> bool:
    home = kind.__module__
    return home == "__main__" or home not in sys.modules or is_users_module(sys.modules[home])


def is_standard(file: str) -> bool:
    return file.startswith(STANDARD) and "-packages" not in file


def is_installed(file: str) -> bool:
    return file.startswith(_installs(tuple(sys.path))[0])


def forget_installs() -> None:
    _installs.cache_clear()


def find_spec(name: str, path: Any = None, skip: object = None) -> ModuleSpec | None:
    """What the import system would find, without the finders up to `skip`."""
    finders = sys.meta_path[sys.meta_path.index(skip) + 1 :] if skip else sys.meta_path  # type: ignore[arg-type]
    for finder in finders:
        if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path)):
            return spec
    return None


def locate(name: str) -> tuple[str | None, list[str] | None] | None:
    """A module's file and, for a package, its folders. Nothing is imported."""
    if (module := sys.modules.get(name)) is not None:
        names = getattr(module, "__dict__", {})
        return names.get("__file__"), list(names["__path__"]) if "__path__" in names else None
    parent, _, last = name.rpartition(".")
    spec = None
    with contextlib.suppress(ImportError, ValueError):
        if not parent:
            spec = find_spec(name)
        elif folders := (locate(parent) or (None, None))[1]:
            spec = PathFinder.find_spec(last, folders)
            if spec and not spec.has_location:
                paths = (os.path.join(folder, last) for folder in folders)
                return None, [path for path in paths if os.path.isdir(path)]
    if spec is None:
        return None
    inside = spec.submodule_search_locations
    return spec.origin if spec.has_location else None, None if inside is None else list(inside)


@lru_cache(maxsize=8)
def _installs(path: tuple[str, ...]) -> tuple[tuple[str, ...], frozenset[str]]:
    """The folders that libraries are installed in, and the top-level names there that are the user's own."""
    sites, user_packages = [], set()
    for entry in dict.fromkeys(os.path.abspath(entry) for entry in path):
        if entry.endswith("-packages") or os.path.isdir(os.path.join(entry, "numpy")):
            records = [*Path(entry).glob("*.dist-info"), *Path(entry).glob("*.egg-info")]
            sites += [entry + os.sep] if records else []
            for record in records:
                with contextlib.suppress(OSError, ValueError, configparser.Error):
                    user_packages |= _own_names(record)
    return tuple(sites), frozenset(user_packages)


def _own_names(record: Path) -> set[str]:
    """The top-level names of a distribution that offers a plugin, or was installed from a folder or a repository."""

    def read(name: str) -> str:
        return (record / name).read_text(encoding="utf-8") if (record / name).exists() else ""

    targets = []
    if "[nwfs_lab]" in (text := read("entry_points.txt")):
        groups = configparser.ConfigParser(delimiters="=", interpolation=None, strict=False)
        groups.read_string(text)
        targets = [target.partition(":")[0].strip() for target in groups["nwfs_lab"].values()]
    elif not read("direct_url.json") or "conda" in read("INSTALLER"):
        return set()
    files = [line.partition(".py,")[0] for line in read("RECORD").splitlines() if ".py," in line]
    files = files if targets or len(files) <= MAX_OWN_FILES else []
    return {name.replace("/", ".").partition(".")[0] for name in targets + files}
