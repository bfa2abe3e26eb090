"""Find the files that an outside program may read.

Nothing sees into a running program, so they are taken to be those that it or its command names.
"""

import os
import re
import shutil
import stat
from collections.abc import Iterator
from functools import lru_cache

from nwfs_lab.plugins.code import is_installed, is_standard
from nwfs_lab.workers.provenance.inputs import signature

MAX_SCANNED_BYTES = 50_000_000
_SYSTEM = (
    "/usr/bin/",
    "/usr/lib",
    "/usr/share/",
    "/bin/",
    "/sbin/",
    "/lib/",
    "/lib64/",
    "/etc/",
    "/System/",
    "C:\\Windows\\",
)
_CODE = re.compile(r".*\.(py|sh|bash|bat|class|so|dll|dylib|r|jl|js|pl|rb|m|mod|mzn)|makefile", re.IGNORECASE)
_LOADED_AS = (".py", ".class", os.sep + "__init__.py", os.sep + "__main__.py")
_WORD = re.compile(r"[\w$+~./\\-]{1,240}")


def is_system(path: str) -> bool:
    """Return whether the path belongs to the operating system or to Python's standard library."""
    return path.startswith(_SYSTEM) or is_standard(path)


class Named:
    """The files, programs and words that a command names, followed through the scripts and programs among them."""

    def __init__(self, command: list[str], folder: str, search_path: str | None) -> None:
        self.files: set[str] = set()
        self.programs: set[str] = set()  # those found on the PATH
        self.words = set(command) | {word for part in command for word in _WORD.findall(part)}
        places = [os.path.join(folder, word) for word in self.words if word]
        self._folders = {folder, *(os.path.normpath(place) for place in places if os.path.isdir(place))}
        self._search_path = search_path
        self._follow(self.words, self._folders, commands=True)
        self.files.update(word for word in command[:2] if os.path.isabs(word) and os.path.isfile(word))

    def _follow(self, words: set[str] | frozenset[str], folders: set[str], *, commands: bool) -> None:
        """Add the files that the words name from these folders, and in turn what is named inside any that is code.

        With `commands`, a word may also name a program on the PATH.
        """
        paths = [path for folder in folders for path in _existing_files(words, folder)]
        if commands:
            for word in words:
                if not os.path.dirname(word) and (found := shutil.which(word, path=self._search_path)):
                    self.programs.add(word)
                    paths.append(os.path.abspath(found))
        for path in paths:
            if path not in self.files and not is_system(path):
                self.files.add(path)
                stamp = signature(path)
                is_code = _CODE.fullmatch(os.path.basename(path)) or os.access(path, os.X_OK)
                if stamp and is_code and not is_installed(path) and not os.path.basename(path).startswith("python"):
                    inside, is_script = _words_in_file(path, stamp)
                    self.words |= inside
                    self._follow(inside, self._folders | {os.path.dirname(path)}, commands=is_script)


@lru_cache(maxsize=256)
def _words_in_file(path: str, _signature: tuple[int, ...]) -> tuple[frozenset[str], bool]:
    """Return the words in a file, and whether it is a script other than Python, whose words may be commands.

    The signature is only part of the cache's key, so that a changed file is read again.
    """
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_SCANNED_BYTES)
    except OSError:
        return frozenset(), False
    words = set(_WORD.findall(data.decode(errors="replace")))
    # In "$(dirname "$0")/solver" and "$HERE/solver", what follows the variable is a name too.
    words |= {word.partition("/")[2] for word in words if word.startswith(("/", "$"))}
    is_script = b"\0" not in data and not path.endswith(".py")
    return frozenset(words), is_script


def _existing_files(words: set[str] | frozenset[str], folder: str) -> Iterator[str]:
    """Yield the files that the words name from this folder, as paths or as modules of Python or Java."""
    try:
        entries = {entry.partition(".")[0] for entry in os.listdir(folder)}
    except OSError:
        return
    for word in words:
        first = re.split(r"[./\\]", word, maxsplit=1)[0]
        if first in entries or (len(word) > 2 and not first) or os.path.isabs(word):
            as_module = word.replace(".", os.sep).lstrip(os.sep)
            for name in (word, *(as_module + ending for ending in _LOADED_AS)):
                path = os.path.normpath(os.path.join(folder, name))
                if (found := signature(path)) and stat.S_ISREG(found[0]):
                    yield path
