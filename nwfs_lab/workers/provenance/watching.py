"""Ways to see the reading that Python raises no audit event for: file probes, loaders, variables and libraries."""

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Iterator
from importlib.machinery import SourceFileLoader
from typing import Any

from nwfs_lab.plugins.code import is_standard, is_users

# These read code and installs, which count in other ways.
_LOOKING_FOR_CODE = (
    "importlib._bootstrap",
    "importlib.metadata",
    "linecache",
    "inspect",
    "numba.core.",
    "nwfs_lab.plugins",
)


def caller(through: tuple[str, ...] = ()) -> str:
    """Return who asked for what is being recorded: the "user", a "library", or the "import" system and its like.

    It is the nearest frame on the stack outside this package and the standard library. Given `through`, only the frames
    of those modules are passed over, and not all of the standard library's.
    """
    frame: Any = sys._getframe(1)
    while frame and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    while frame:
        module = str(frame.f_globals.get("__name__"))
        file = frame.f_code.co_filename
        standard = _is_standard_frame(frame)
        if module.startswith(_LOOKING_FOR_CODE):
            return "import"
        is_passed_over = module in through if through else standard
        if not is_passed_over:
            return "user" if not standard and is_users(module, file) else "library"
        frame = frame.f_back
    return "library"


def wants_details() -> bool:
    """Return whether the caller gets a file's size or time from this probe, and not only whether it is there.

    That goes by the name of the outermost function of the standard library that it called.
    """
    frame: Any = sys._getframe(1)
    while frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    called = "stat"
    while frame and _is_standard_frame(frame):
        called = frame.f_code.co_name
        frame = frame.f_back
    return called in ("stat", "lstat", "getsize", "getmtime", "getctime")


def _is_standard_frame(frame: Any) -> bool:
    """Return whether the frame runs code of the standard library."""
    return is_standard(frame.f_code.co_filename) or frame.f_code.co_filename.startswith("<frozen")


def watch_probes(asked: Callable[[str, Any], None]) -> None:
    """Wrap os.stat, lstat, readlink and access, so that each first calls `asked` with a kind of input and the path.

    os.path.exists, Path.is_file and the like all end in these.
    """

    def watch(name: str, kind: str) -> None:
        """Replace one function of `os` with a wrapper that reports its path as this kind of input."""
        plain = getattr(os, name)

        @functools.wraps(plain)
        def watched(path: Any, *arguments: Any, **options: Any) -> Any:
            if options.get("dir_fd") is None:
                asked("probe" if arguments == (os.F_OK,) else kind, path)
            return plain(path, *arguments, **options)

        watched.__module__ = "os"  # where pickle finds it
        for abilities in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks, os.supports_effective_ids):
            if plain in abilities:
                abilities.add(watched)
        setattr(os, name, watched)

    for name, kind in {"stat": "stat", "lstat": "stat", "readlink": "probe", "access": "access"}.items():
        watch(name, kind)


def watch_loaders(read: Callable[[str], None]) -> None:
    """Patch Python's source loader to call `read` with each user's module and each data file that it loads.

    A module can be loaded by its path, past every finder, and a package's data through its loader.
    """
    plain_code, plain_data = SourceFileLoader.get_code, SourceFileLoader.get_data

    def get_code(self: SourceFileLoader, name: Any) -> Any:
        if not is_users(self.name, os.path.abspath(self.path)):
            return plain_code(self, name)
        read(self.path)
        return self.source_to_code(plain_data(self, self.path), self.path)  # never from bytecode, which may be stale

    def get_data(self: SourceFileLoader, path: str) -> bytes:
        if not str(path).endswith((".py", ".pyc")):
            read(path)
        return plain_data(self, path)

    SourceFileLoader.get_code, SourceFileLoader.get_data = get_code, get_data  # type: ignore[method-assign,assignment]


def watch_variables(read: Callable[[str, str | None], None]) -> None:
    """Make os.environ call `read` with the name and the value of each variable that is looked up, None if unset."""
    set_by_code: set[str] = set()  # those that the code has set itself
    copied: set[str] = set()  # a copy of them all, as for a program, reads each without depending on it

    class Watched(type(os.environ)):  # type: ignore[misc]
        """An os.environ that reports look-ups, but not of what the code has set itself or is only copying."""

        def __iter__(self) -> Iterator[str]:
            for name in super().__iter__():
                copied.add(name)
                yield name

        def __getitem__(self, name: str) -> Any:
            value = None
            try:
                value = super().__getitem__(name)
                return value
            finally:
                if name not in set_by_code and name not in copied:
                    read(name, value)
                copied.discard(name)

        def __setitem__(self, name: str, value: str) -> None:
            set_by_code.add(name)
            super().__setitem__(name, value)

    os.environ.__class__ = Watched


def mapped_libraries() -> set[str]:
    """Return the files of all compiled code that this process has mapped. Only Linux tells.

    They include the libraries that compiled code loaded by itself, which raises no audit event.
    """
    with contextlib.suppress(OSError), open("/proc/self/maps", errors="surrogateescape") as maps:
        return {
            line[line.index("/") :].strip() for line in maps if " r-x" in line and "/" in line and "(del" not in line
        }
    return set()
