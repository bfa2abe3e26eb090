"""Find where a module comes from, and whether it is the user's code or a library."""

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
    """Return whether the module of this name and file is the user's code.

    Every module is, but for nwfs_lab, the standard library, and libraries that were installed from a package index.
    """
    top = name.partition(".")[0]
    if top == "nwfs_lab" or not file or file in ("built-in", "frozen"):
        return False
    sites, user_packages = _installs(tuple(sys.path))
    return top in user_packages if file.startswith(sites) else not is_standard(file)


def is_users_module(module: Any) -> bool:
    """Return whether an imported module is the user's code."""
    names = getattr(module, "__dict__", {})
    return is_users(str(names.get("__name__")), names.get("__file__"))


def is_users_class(kind: type) -> bool:
    """Return whether a class was defined in the main script, in a user's module, or in no imported module."""
    home = kind.__module__
    return home == "__main__" or home not in sys.modules or is_users_module(sys.modules[home])


def is_standard(file: str) -> bool:
    """Return whether the file belongs to Python's standard library."""
    return file.startswith(STANDARD) and "-packages" not in file


def is_installed(file: str) -> bool:
    """Return whether the file lies in a folder that packages are installed in, such as site-packages."""
    return file.startswith(_installs(tuple(sys.path))[0])


def forget_installs() -> None:
    """Have the installed packages looked up afresh the next time that they are needed."""
    _installs.cache_clear()


def find_spec(name: str, path: Any = None, skip: object = None) -> ModuleSpec | None:
    """Return the spec that the import system would find, asking only the finders after `skip` if that is given."""
    finders = sys.meta_path[sys.meta_path.index(skip) + 1 :] if skip else sys.meta_path  # type: ignore[arg-type]
    for finder in finders:
        if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path)):
            return spec
    return None


def locate(name: str) -> tuple[str | None, list[str] | None] | None:
    """Return a module's file and its folders, or None if there is no such module. Nothing is imported.

    The file is None for a namespace package or a built-in module. The folders are None unless it is a package.
    """
    if (module := sys.modules.get(name)) is not None:
        names = getattr(module, "__dict__", {})
        own_folders = list(names["__path__"]) if "__path__" in names else None
        return names.get("__file__"), own_folders
    parent, _, last = name.rpartition(".")
    spec = None
    with contextlib.suppress(ImportError, ValueError):
        if not parent:
            spec = find_spec(name)
        elif (parents_place := locate(parent)) and (folders := parents_place[1]):
            spec = PathFinder.find_spec(last, folders)
            if spec and not spec.has_location:  # a namespace package
                paths = (os.path.join(folder, last) for folder in folders)
                return None, [path for path in paths if os.path.isdir(path)]
    if spec is None:
        return None
    inside = spec.submodule_search_locations
    file = spec.origin if spec.has_location else None
    return file, None if inside is None else list(inside)


@lru_cache(maxsize=8)
def _installs(path: tuple[str, ...]) -> tuple[tuple[str, ...], frozenset[str]]:
    """Return the folders on the path that hold installed packages, and the top-level names there that are a user's."""
    sites, user_packages = [], set()
    for entry in dict.fromkeys(os.path.abspath(entry) for entry in path):
        if entry.endswith("-packages") or os.path.isdir(os.path.join(entry, "numpy")):
            records = [*Path(entry).glob("*.dist-info"), *Path(entry).glob("*.egg-info")]
            if records:
                sites.append(entry + os.sep)
            for record in records:
                with contextlib.suppress(OSError, ValueError, configparser.Error):
                    user_packages |= _own_names(record)
    return tuple(sites), frozenset(user_packages)


def _own_names(record: Path) -> set[str]:
    """Return the top-level names of an installed distribution if it is the user's own, and else none.

    `record` is its folder of metadata. It is the user's if it offers a plugin, or if it is small and was installed from
    a folder or a repository.
    """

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
    if not targets and len(files) > MAX_OWN_FILES:
        return set()
    return {name.replace("/", ".").partition(".")[0] for name in targets + files}
