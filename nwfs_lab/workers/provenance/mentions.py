"""Find the files and variables that a heuristic's code names. They count as inputs, as not all reading can be seen.

Each is noted with a kind and a fingerprint, a short text that changes when it does. The kinds are "named" for a file's
content, "stamp" for its size and time, "matches" for the names that fit a pattern, and "declared" for a pattern that
the plugin gives as its inputs. "output" marks a path that the heuristic itself writes.
"""

import contextlib
import fnmatch
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from nwfs_lab.plugins.code import is_installed
from nwfs_lab.workers.provenance import inputs
from nwfs_lab.workers.provenance.databases import is_sidecar
from nwfs_lab.workers.provenance.programs import is_system

_MAX_TEXT = 4096
_FREE_SECONDS = 0.002  # a look that takes less follows every solve
_MAX_GUESSED_BYTES = 1 << 28  # beyond these, a file that may never be read is known by its size and time
_WORD = re.compile(r"[\w$%{}*~./\\-]+")
_FILLED_IN = re.compile(r"\$?\{[^{}]*\}|\$\w+|%\d*[sd]")
_FILE_NAME = re.compile(r"[\w./\\-]*\w\.[a-z][a-z0-9]{1,6}")
_ENDING = re.compile(r"([_-][\w-]*)?\.[a-z][a-z0-9]{1,6}")
PSEUDO_FOLDERS = ("/proc/", "/sys/", "/dev/")
_STORE = "solves.db"  # a folder that has this file holds results
_VARIABLE = re.compile(r"(?<![\w./-])[A-Z][A-Z0-9_]{1,40}(?![\w.])")
# These differ between shells, folders and workers, and are no settings of a solver.
_OF_THE_SESSION = re.compile(
    r"(OLD)?PWD|SHLVL|TE?MP(DIR)?|HOME|PATH|USER|LOGNAME|HOSTNAME|SHELL|DISPLAY|LINES|COLUMNS|LANG"
    r"|(TERM|SSH_|XDG_|LC_|NWFS_|NUMBA_CACHE|PYTHONPATH|MLFLOW_|SLURM_|DASK_).*"
)
_MAX_VARIABLES = 500  # a large program holds many such words by chance


def variable_names(texts: Iterable[str]) -> list[str]:
    """Return the words in capitals in these texts, which may name environment variables.

    Those that are set come first, so that the limit on their number never drops one of them.
    """
    words = {word for text in texts if len(text) < _MAX_TEXT for word in _VARIABLE.findall(text)}
    words = {word for word in words if not _OF_THE_SESSION.fullmatch(word)}
    return sorted(words, key=lambda word: (word not in os.environ, word))[:_MAX_VARIABLES]


class Mentions:
    """The files that the strings in one heuristic's code may name, each passed to `note` with its fingerprint.

    A file that is named in full always counts. What a name may stand for counts once `guess` is called.
    """

    def __init__(self, root: str, began: float, note: Callable[[str, str, str], None]) -> None:
        self._root = root  # the working folder
        self._note = note  # it takes a kind, a path and a fingerprint
        self._began = began  # when the first worker of these solves was sent its work
        self._folders = {root}  # that a name may start from
        self._texts: set[str] = set()
        self._words: set[str] = set()
        self._guessing = False
        self._guessed_bytes = 0
        self._seen: dict[tuple[str, str], str] = {}  # the fingerprints, by kind and path
        self._named_in_full: set[str] = set()
        self._outputs: set[str] = set()
        self._changed: set[tuple[str, str]] = set()  # named in full, and changed by the heuristic or by a person
        self._looks_with_changes = 0
        self._was_ever_still = False  # whether any look has found none of those changed
        self._next_look = 0.0

    def add(self, texts: Iterable[str], folders: Iterable[str] = ()) -> None:
        """Count the files that these texts, or words in them, name from the working folder or from `folders`."""
        new = {text for text in texts if 0 < len(text) < _MAX_TEXT and "\0" not in text} - self._texts
        self._texts |= new
        self._folders.update(folders)
        # A name may stand in a query, a URI or a command.
        words = new | {word for text in new for word in _WORD.findall(text)}
        words = {os.path.expanduser(word) if word.startswith("~/") else word for word in words} - self._words
        self._words |= words
        self._find(words)

    def declare(self, pattern: str) -> bool:
        """Count the files that match, from the working folder and the plugin's own. Return whether there are any."""
        paths = [os.path.normpath(os.path.join(folder, os.path.expanduser(pattern))) for folder in self._folders]
        for path in sorted(paths):
            self._see("declared", path)
        return any(self._seen["declared", path] != inputs.ABSENT for path in paths)

    def guess(self) -> None:
        """Count all that the names may stand for, since code has run whose reading cannot be seen."""
        if not self._guessing:
            self._guessing = True
            self._find(self._words)

    def look_again(self, is_declared: bool) -> None:
        """Note what has changed since the last solve, and tell the heuristic's own writing from a person's edit.

        A file that is named in full is its writing if it changes with every solve. One that was only guessed is so at
        its first change, and so is any that the plugin's declaration leaves out.
        """
        began = time.monotonic()
        if began < self._next_look and (self._was_ever_still or self._looks_with_changes > 1):
            return
        before = dict(self._seen)
        for kind, path in before:
            if self._guessing or kind == "declared":
                self._see(kind, path)
        changed = {key for key, fingerprint in self._seen.items() if before.get(key) != fingerprint}
        doubtful = {(kind, path) for kind, path in changed if path in self._named_in_full and not is_declared}
        self._changed |= doubtful
        if doubtful:
            self._looks_with_changes += 1
        else:
            self._was_ever_still = True
        is_habit = self._looks_with_changes > 1 and not self._was_ever_still
        habitual = self._changed if is_habit else set()
        for kind, path in (changed - doubtful) | habitual:
            self._mark_as_output(kind, path)
        # A large folder must not slow brief solves.
        self._next_look = began + 20 * (time.monotonic() - began - _FREE_SECONDS)

    def written(self, paths: set[str]) -> None:
        """Mark these paths, which the heuristic has written, and the patterns that they fit as its outputs."""
        if not paths:
            return
        for kind, path in list(self._seen):
            if path in paths or (kind == "matches" and fnmatch.filter(paths, path)):
                self._mark_as_output(kind, path)
        self._outputs |= paths

    def _mark_as_output(self, kind: str, path: str) -> None:
        """Note that the heuristic writes this path, so that it is no input. A declared one stays an input."""
        if kind == "declared":
            return
        if kind != "matches":  # a pattern is still watched, for the further files that the heuristic writes there
            self._seen.pop((kind, path), None)
        self._outputs.add(path)
        self._note("output", path, "")

    def _find(self, words: set[str]) -> None:
        """Count the files that these words name in full and, once guessing, the patterns that they may stand for."""
        if not words:
            return
        folders = set(self._folders)
        for _ in range(2):  # as in os.path.join("data", "large", name)
            folders |= {path for path in _possible_paths(self._words, folders) if self._is_data_folder(path)}
        for path in _possible_paths(words, folders):
            if path not in self._named_in_full and os.path.isfile(path) and self._is_data(path):
                self._named_in_full.add(path)
                self._see("named", path)
        if self._guessing:
            for pattern in self._patterns(words, folders):
                self._see("matches", pattern)

    def _patterns(self, words: set[str], folders: set[str]) -> Iterator[str]:
        """Yield patterns for the files of a named folder, for computed names, and for files not there yet."""
        yield from (os.path.join(folder, "**") for folder in folders - self._folders)
        secrets = set(os.environ.values())
        for word in words - secrets:
            pattern = _FILLED_IN.sub("*", word)
            if _ENDING.fullmatch(pattern.lstrip("*")):
                pattern = f"*{pattern.lstrip('*')}"
            elif "/" in pattern and self._is_data_folder(os.path.abspath(os.path.dirname(pattern))):
                if not _FILE_NAME.fullmatch(pattern.replace("*", "x")):  # it is only the start of a name
                    pattern += "*"
            elif not _FILE_NAME.fullmatch(pattern.replace("*", "x")):
                continue
            paths = (os.path.normpath(os.path.join(folder, pattern)) for folder in self._folders)
            yield from (path for path in paths if self._is_data(path) and not os.path.isfile(path))

    def _see(self, kind: str, path: str) -> None:
        """Take and note the fingerprint of a path or a pattern. For a guessed pattern, count its new matches too."""
        self._seen[kind, path] = inputs.BY_PATH[kind](path)
        if kind == "declared" or path not in self._outputs:
            self._note(kind, path, self._seen[kind, path])
        if kind != "matches":
            return
        for match in inputs.matching(path):
            is_new = ("named", match) not in self._seen and ("stamp", match) not in self._seen
            if is_new and match not in self._outputs and self._is_data(match):
                self._see_match(path, match)

    def _see_match(self, pattern: str, path: str) -> None:
        """Count a file that was only guessed, unless it was written since the work began, here or in another worker."""
        found = inputs.signature(path)
        if found is None or self._began <= found[3] / 1e9 <= time.time():  # its mtime, in seconds
            self._mark_as_output("matches", pattern)
            self._mark_as_output("named", path)
            return
        self._guessed_bytes += found[1]  # its size
        self._see("named" if self._guessed_bytes <= _MAX_GUESSED_BYTES else "stamp", path)

    def _is_data_folder(self, path: str) -> bool:
        """Return whether the path is a folder that may hold data, and is not the working folder or above it."""
        return not inputs.holds(path, self._root) and os.path.isdir(path) and self._is_data(os.path.join(path, ""))

    def _is_data(self, path: str) -> bool:
        """Return whether the path may be the user's data, and is no code, system file or stored result.

        Python's code counts in other ways, and a folder of results changes with every sweep.
        """
        if path.startswith(PSEUDO_FOLDERS) or path.endswith((".py", ".pyc")) or "__pycache__" in path:
            return False
        if is_system(path) or is_installed(path) or is_sidecar(path):
            return False
        folders = (folder for folder in (Path(path), *Path(path).parents) if not inputs.holds(str(folder), self._root))
        return not any(os.path.exists(folder / _STORE) for folder in folders)


def _possible_paths(words: set[str], folders: set[str]) -> set[str]:
    """Return the paths that may exist if the words are read from these folders.

    One listing of a folder rules out most words.
    """
    paths = {word for word in words if os.path.isabs(word)}
    first_parts = {word: re.split(r"[/\\]", word)[0] for word in words}
    for folder in folders:
        with contextlib.suppress(OSError):
            starts = {os.curdir, os.pardir, *os.listdir(folder)}
            paths.update(os.path.join(folder, word) for word, first in first_parts.items() if first in starts)
    return {os.path.normpath(re.sub(r"^//+", "/", path)) for path in paths}
