"""Ways to see what Python raises no audit event for."""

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
    """Who asked for what is being recorded: the "user", a "library", or the "import" system and its like.

    The standard library's frames between do not count; given `through`, only those of these modules.
    """
    frame: Any = sys._getframe(1)
    while frame and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    while frame:
        module, file = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
        standard = _is_standard_frame(frame)
        if module.startswith(_LOOKING_FOR_CODE):
            return "import"
        if not (module in through if through else standard):
            return "user" if not standard and is_users(module, file) else "library"
        frame = frame.f_back
    return "library"


def wants_details() -> bool:
    """Whether the user's code gets a file's size or time from this probe, and not only whether the file is there."""
    frame: Any = sys._getframe(1)
    while frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    called = "stat"
    while frame and _is_standard_frame(frame):
        called, frame = frame.f_code.co_name, frame.f_back
    return called in ("stat", "lstat", "getsize", "getmtime", "getctime")


def _is_standard_frame(frame: Any) -> bool:
    return is_standard(frame.f_code.co_filename) or frame.f_code.co_filename.startswith("<frozen")


def watch_probes(asked: Callable[[str, Any], None]) -> None:
    """os.path.exists, Path.is_file and the like all end in these. `asked` gets the kind of input and the path."""

    def watch(name: str, kind: str) -> None:
        plain = getattr(os, name)

        @functools.wraps(plain)
        def watched(path: Any, *arguments: Any, **options: Any) -> Any:
            if options.get("dir_fd") is None:
                asked("probe" if arguments == (os.F_OK,) else kind, path)
            return plain(path, *arguments, **options)

        watched.__module__ = "os"  # where pickle finds it
        for abilities in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks, os.supports_effective_ids):
            abilities |= {watched} if plain in abilities else set()
        setattr(os, name, watched)

    for name, kind in {"stat": "stat", "lstat": "stat", "readlink": "probe", "access": "access"}.items():
        watch(name, kind)


def watch_loaders(read: Callable[[str], None]) -> None:
    """A module can be loaded by its path, past every finder, and a package's data through its loader."""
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
    set_by_code: set[str] = set()  # those that the code has set itself
    copied: set[str] = set()  # a copy of them all, as for a program, reads each without depending on it

    class Watched(type(os.environ)):  # type: ignore[misc]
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
    """Those that compiled code loaded by itself, which raises no audit event. Only Linux tells."""
    with contextlib.suppress(OSError), open("/proc/self/maps", errors="surrogateescape") as maps:
        return {
            line[line.index("/") :].strip() for line in maps if " r-x" in line and "/" in line and "(del" not in line
        }
    return set()
