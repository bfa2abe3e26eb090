"""Record what a worker, and the Python processes that it starts, read while they solve.

Each input is noted under a name `kind:what`, with a fingerprint: a short text that changes when the input does. A
stored solve is reused only while those stay the same. A file's signature is its mode, size, ctime, mtime, device and
inode. A mention is a file that the code only names, and a probe is a look at whether a path exists.
"""

import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from typing import Any

from nwfs_lab.plugins.code import find_spec, is_installed, is_standard, is_users
from nwfs_lab.support import PACKAGE, cache_folder
from nwfs_lab.workers.provenance import inputs
from nwfs_lab.workers.provenance.databases import database_path
from nwfs_lab.workers.provenance.mentions import PSEUDO_FOLDERS, Mentions, variable_names
from nwfs_lab.workers.provenance.programs import Named, is_system
from nwfs_lab.workers.provenance.watching import (
    caller,
    mapped_libraries,
    wants_details,
    watch_loaders,
    watch_probes,
    watch_variables,
)

_WRITING = os.O_WRONLY | os.O_RDWR
_PYTHON = (sys.base_prefix + os.sep, os.path.realpath(sys.executable))
_OWN_CODE = "compiled code"
_OWN_VARIABLES = ("TMPDIR", "NWFS_WORKER", "NUMBA_CACHE_DIR")


class Recorder:
    """The hooks that note each input in one journal, which all those processes share and the worker reads.

    What a program or compiled code reads cannot be seen from here. The journal says that one ran, and has the files
    that are named or declared in its place.
    """

    def __init__(
        self,
        heuristic: str,
        scratch: str,
        root: str,
        aliases: dict[str, str],
        began: float,
        discount: Callable[[float], None],
    ) -> None:
        self.is_worker = True  # False in a process that the worker has started
        self._heuristic = heuristic
        self._root = root  # the working folder
        self._aliases = aliases  # for each folder here, the one of which it is a copy
        self._discount = discount  # it takes seconds off the solve's clock
        self._scratch = scratch + os.sep  # the worker's temporary folder
        self._ignored = (*PSEUDO_FOLDERS, self._scratch, f"{cache_folder()}{os.sep}")
        self._journal = os.open(os.path.join(scratch, "inputs"), os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
        self._reader = open(os.path.join(scratch, "inputs"), "rb")  # noqa: SIM115 - it lasts as long as the process
        self._noted: dict[str, str] = {}
        self._written: set[str] = set()  # files written from the start, whose content follows from the other inputs
        self._appended: set[str] = set()
        self._writes: set[str] = set()  # the files written to in this solve
        self._mentions = Mentions(root, began, self._note_mention)
        self._handed: dict[str, tuple[Any, str]] = {}  # files given to programs in this solve: (signature, fingerprint)
        self._words: set[str] = set()  # the file names that those programs know
        self._program_paths: set[str] = set()  # and their words that may be paths, whole or in part
        self._scanned_words: set[str] = set()
        self._launched_at = 0  # when the first program of this solve started, in ns
        self._first_launched_at = 0  # and that of any solve
        self._left_alone: set[str] = set()  # the files that a program was handed, and did not change
        self._is_declared = True  # until a plugin is loaded that does not declare its inputs
        self._environment = dict(os.environ)  # as it came, before the heuristic sets any for its programs
        self._loaded_more = True  # whether compiled code may have been loaded since the last look
        self._busy = threading.local()
        self._handlers: dict[str, Callable[..., None]] = {
            "open": lambda path, mode, flags: self._opened(path, flags),
            "sqlite3.connect": lambda path: self._opened(database_path(path), os.O_RDONLY),
            "ctypes.dlopen": self._library_opened,
            "os.rename": lambda old, new, *_: self._opened(new, os.O_WRONLY | os.O_TRUNC),
            "os.link": lambda source, *_: self._read(source),
            "os.listdir": lambda path: self._asked("listing", path or "."),
            "os.scandir": lambda path: self._asked("listing", path or "."),
            "os.system": lambda command: self._launched(None, command, None, None),
            "os.exec": lambda path, arguments, variables: self._launched(path, arguments, None, variables),
            "os.posix_spawn": lambda path, arguments, variables: self._launched(path, arguments, None, variables),
            "subprocess.Popen": self._launched,
        }
        self._install()

    def note(self, name: str, fingerprint: str) -> None:
        """Append an input and its fingerprint to the journal, unless this process has last noted the same for it."""
        if self._noted.get(name) != fingerprint:
            self._noted[name] = fingerprint
            os.write(self._journal, json.dumps([name, fingerprint]).encode() + b"\n")

    def collect(self) -> list[tuple[str, str]]:
        """Return the name and fingerprint of each input that was read since the last call. Call it after a solve."""
        self._guarded(self._settle_programs_and_libraries)
        entries = self._new_entries()
        has_run_unseen_code = any(name.startswith(inputs.UNSEEN) for name, _ in entries)
        self._guarded(self._settle_mentions, has_run_unseen_code)
        entries += self._new_entries()
        return [(name, fingerprint) for name, fingerprint in entries if not self._is_look_at_own_log(name)]

    def _new_entries(self) -> list[list[str]]:
        """Return the whole lines that the journal has gained, each as a name and a fingerprint."""
        lines = self._reader.readlines()
        if lines and not lines[-1].endswith(b"\n"):  # another process is still writing it
            self._reader.seek(-len(lines.pop()), os.SEEK_CUR)
        return [json.loads(line) for line in lines]

    def declare(self, plugin: str, patterns: Iterable[str] | None) -> None:
        """Record the files that a plugin declares as its inputs, or that it declares none. Call `mention` first."""
        if patterns is None:
            self._note_undeclared(plugin)
        for pattern in patterns or ():
            self._guarded(self._declare, plugin, pattern)

    def _declare(self, plugin: str, pattern: str) -> None:
        """Record the files of one declared pattern. If it matches none, the plugin counts as declaring nothing."""
        if not self._mentions.declare(pattern):  # a slip must not pass for a declaration
            self.note(f"{inputs.UNMATCHED}{pattern}", "")
            self._note_undeclared(plugin)

    def _note_undeclared(self, plugin: str) -> None:
        """Note that a plugin runs that does not declare its inputs."""
        self._is_declared = False
        self.note(f"{inputs.UNDECLARED}{plugin}", "")

    def mention(self, texts: Iterable[str], folders: Iterable[str] = ()) -> None:
        """Record the files and variables that these texts name. A path starts from the working folder or `folders`."""
        texts = list(texts)
        self._guarded(self._mentions.add, texts, folders)
        self._guarded(self._note_variables, texts)

    def _note_variables(self, texts: Iterable[str]) -> None:
        """Record each environment variable whose name stands in these texts.

        Compiled code and programs read the environment unseen, so a name is all there is to go by.
        """
        for word in variable_names(texts):
            self.note(f"setting:{word}", inputs.variables_named(word, self._environment))

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Find a module as the later import hooks would, and record its file as an input.

        It sees the modules that were not sent with the plugin: a library, a compiled extension, or one whose name was
        computed.
        """
        spec = find_spec(name, path, skip=self)
        if spec and spec.has_location and name.partition(".")[0] not in inputs.BY_VERSION:
            self._guarded(self._imported, spec)
        return spec

    def _install(self) -> None:
        """Start to watch this process's imports, audit events, file probes, loaders and environment, for good."""

        def audited(event: str, arguments: tuple[Any, ...]) -> None:
            if event in self._handlers:
                self._guarded(self._handlers[event], *arguments)

        sys.meta_path.insert(0, self)
        sys.addaudithook(audited)
        watch_probes(lambda kind, path: self._guarded(self._asked, kind, path))
        watch_loaders(lambda path: self._guarded(self._read, path))
        watch_variables(lambda name, value: self._guarded(self._variable_read, name, value))
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=lambda: setattr(self, "is_worker", False))

    def _guarded(self, handler: Callable[..., None], *arguments: Any) -> None:
        """Call a handler off the solve's clock, unless this thread is already inside one. An error is only noted."""
        if getattr(self._busy, "now", False):
            return
        began = time.thread_time()
        self._busy.now = True
        try:
            handler(*arguments)
        except Exception as error:  # it must not break the solve, which then is never reused
            self.note(f"unknown:something that could not be recorded ({error!r})", inputs.UNSETTLED)
        finally:
            self._busy.now = False
            self._discount(time.thread_time() - began)

    def _watched_path(self, given: Any) -> str | None:
        """Return the absolute form of a path, or None if it is no path or can be no input.

        Temporary files, caches, the standard library and files that the heuristic has written are no inputs.
        """
        if not isinstance(given, str | bytes | os.PathLike) or "\0" in (name := os.fsdecode(given)):
            return None
        path = os.path.abspath(name)
        aliased = path.startswith(tuple(folder + os.sep for folder in self._aliases))
        if path.startswith(self._scratch) and not aliased:  # a link in the temporary folder may lead to data
            path = os.path.realpath(path)
        ignored = (path + os.sep).startswith(self._ignored) and not aliased
        if ignored or "__pycache__" in path or path in self._written or is_standard(path):
            return None
        return path

    def _note_path(self, kind: str, path: str, fingerprint: str) -> None:
        self.note(self._input_name(kind, path), fingerprint)

    def _note_mention(self, kind: str, path: str, fingerprint: str) -> None:
        """Note a path under this heuristic's name, since one heuristic's output may be another's input."""
        self.note(f"{self._input_name(kind, path)}\n{self._heuristic}", fingerprint)

    def _input_name(self, kind: str, path: str) -> str:
        """Return a path's name in the journal. A file in a copied folder is named as it is in the original."""
        for here, there in self._aliases.items():
            if (path + os.sep).startswith(here + os.sep):
                path = there + path.removeprefix(here)
        return inputs.path_name(kind, path, self._root)

    def _opened(self, given: Any, flags: int) -> None:
        """Record that a file is opened with these flags: as written, as read, or as both."""
        if (path := self._watched_path(given)) is None:
            return
        if flags & _WRITING:
            self._writes.add(path)
            if flags & os.O_APPEND:
                self._appended.add(path)
            if any(self._input_name(kind, path) in self._noted for kind in ("file", "probe")):
                self._note_path("written", path, "")
            if flags & (os.O_TRUNC | os.O_EXCL):
                self._written.add(path)
        if not flags & os.O_WRONLY and caller() != "import":
            self._read(path)

    def _read(self, given: Any) -> None:
        """Record a file that is read as an input, unless a program of this solve has just written it."""
        if (path := self._watched_path(given)) is None:
            return
        if self._is_programs_output(path):
            self._written.add(path)
            self._writes.add(path)
        elif is_installed(path):
            self._note_library(path)
        else:
            self._note_path("file", path, inputs.content(path))

    def _is_look_at_own_log(self, name: str) -> bool:
        """Return whether this entry is a look at a file that has since turned out to be the heuristic's own log."""
        kind, _, what = name.partition(":")
        if kind not in ("stat", "probe"):
            return False
        path = max(what.split("\n"), key=os.path.isabs)  # the absolute one of its two forms
        return path in self._appended and self._input_name("file", path) not in self._noted

    def _is_programs_output(self, path: str) -> bool:
        """Return whether a program of this solve knows the file by name, and has written it."""
        if os.path.basename(path) not in self._words or (found := inputs.signature(path)) is None:
            return False
        if path in self._handed:
            signature_before, _ = self._handed[path]
            return found != signature_before
        return found[2] >= self._launched_at  # its ctime

    def _asked(self, kind: str, given: Any) -> None:
        """Record a question about a path, such as whether it exists or what a folder holds, as an input.

        Questions of the import system do not count, and nor do a library's about anything but the project's files.
        """
        if (path := self._watched_path(given)) is None or (who := caller()) == "import":
            return
        if who == "library" and (not inputs.holds(self._root, path) or is_installed(path) or path in sys.path):
            return  # it looks after its own affairs, and not for the project's data
        if not (self._is_programs_output(path) or path in self._appended or self._is_on_the_way(kind, path)):
            kinds = {kind} if kind == "listing" else {"probe", kind}
            if kind == "stat" and not (wants_details() and os.path.isfile(path)):
                kinds.remove(kind)
            for wanted in sorted(kinds):
                self._note_path(wanted, path, inputs.BY_PATH[wanted](path))

    def _is_on_the_way(self, kind: str, path: str) -> bool:
        """Return whether this is a mere probe of the working folder or of one above it.

        Resolving a path probes each of those, and they change when the project moves.
        """
        return kind != "listing" and inputs.holds(path, self._root)

    def _variable_read(self, name: str, value: str | None) -> None:
        """Record an environment variable that the user's code has read, and any file that its value names."""
        if name not in _OWN_VARIABLES and caller(through=("os", "collections.abc")) == "user":
            self.note(f"variable:{name}", inputs.variable(value))
            self._mentions.add([value or ""])

    def _runs_unseen(self, what: str) -> None:
        """Note that code has run whose reading cannot be seen, and so count all files that the names may stand for."""
        self.note(f"{inputs.UNSEEN}{what}", "")
        self._mentions.guess()

    def _imported(self, spec: ModuleSpec) -> None:
        """Record an imported module's file or archive as an input, and note it if it is compiled code."""
        path = str(spec.origin)
        self._loaded_more |= not path.endswith(".py")
        if isinstance(spec.loader, ExtensionFileLoader) and not is_standard(path):
            self._runs_unseen(_OWN_CODE if is_users(spec.name, path) else inputs.LIBRARY_CODE)
        if archive := getattr(spec.loader, "archive", None):
            self._note_path("file", archive, inputs.content(archive))
        elif is_users(spec.name, path):
            self._note_path("file", path, inputs.content(path))
        elif not is_standard(path):
            self._note_library(path)

    def _note_library(self, path: str) -> None:
        """Record an installed file by its path from where it is imported, unless its library counts by version."""
        folders = [folder for folder in (*sys.path, str(PACKAGE.parent)) if path.startswith(folder + os.sep)]
        relative = os.path.relpath(path, max(folders, key=len)) if folders else path
        if relative.partition(os.sep)[0] not in inputs.BY_VERSION:
            self.note(f"library:{relative}", inputs.content(path))

    def _library_opened(self, name: Any) -> None:
        """Record a shared library that ctypes loads: that compiled code runs, and its file if a path is given."""
        self._loaded_more = True
        if (who := caller()) != "import":
            self._runs_unseen(_OWN_CODE if who == "user" else inputs.LIBRARY_CODE)
        if name and os.path.dirname(name):
            self._opened(name, os.O_RDONLY)

    def _launched(self, executable: Any, arguments: Any, folder: Any, variables: Any) -> None:
        """Record a program that is being started, with the programs, variables and files that its command names.

        The files are kept in `_handed` as they are now, to be told from the program's outputs when the solve ends.
        """
        self._runs_unseen("a program")
        parts = [arguments] if isinstance(arguments, str | bytes | os.PathLike) else list(arguments)
        command = [os.fsdecode(part) for part in (executable, *parts) if part is not None]
        search_path = os.pathsep.join(os.get_exec_path(variables))
        named = Named(command, os.path.abspath(os.fsdecode(folder or ".")), search_path)
        if not self._words:
            self._launched_at = time.time_ns() - 50_000_000  # a disk's clock runs a few milliseconds behind
            self._first_launched_at = self._first_launched_at or self._launched_at
        self._words.update(map(os.path.basename, named.words))
        self._note_variables(named.words - self._scanned_words)
        self._scanned_words |= named.words
        self._program_paths.update(word for word in named.words if "/" in word and not os.path.isabs(word))
        if search_path == os.pathsep.join(os.get_exec_path()):
            for word in named.programs:
                self.note(f"program:{word}", inputs.program(word))
        for path in filter(self._watched_path, named.files):
            self._handed.setdefault(path, (inputs.signature(path), inputs.content(path)))
            if not self.is_worker:  # it may not live to settle them
                self._note_path("file", path, self._handed[path][1])

    def _settle_mentions(self, has_run_unseen_code: bool) -> None:
        """Bring the mentions up to date after a solve, with its programs' paths and with what it has written."""
        if has_run_unseen_code:  # perhaps in another process, which knows no names
            self._mentions.guess()
        self._mentions.add(self._program_paths)
        self._program_paths.clear()
        self._mentions.written(self._writes)
        self._writes.clear()
        self._mentions.look_again(self._is_declared)

    def _settle_changed(self, path: str, before: Any, fingerprint: str) -> None:
        """Note a file that changed while a program had it. If it does so with every solve, the program writes it."""
        has_changed_earlier = before is not None and before[2] >= self._first_launched_at
        if path not in self._left_alone and (has_changed_earlier or self._is_declared):
            self._note_mention("output", path, "")
        else:
            self._note_mention("named", path, fingerprint if inputs.content(path) == fingerprint else inputs.UNSETTLED)

    def _settle_programs_and_libraries(self) -> None:
        """Record the files that this solve's programs were handed, and the libraries that were loaded unseen.

        Only at the end of a solve is it known which of a program's files were its inputs.
        """
        for path, (before, fingerprint) in self._handed.items():
            if path in self._written or not (after := inputs.signature(path)):
                continue
            if before == after or os.access(path, os.X_OK):
                self._left_alone.add(path)
                self._note_path("file", path, fingerprint)
            else:
                self._settle_changed(path, before, fingerprint)
        self._handed.clear()
        self._words.clear()
        if self._loaded_more:
            self._loaded_more = False
            for path in filter(self._watched_path, mapped_libraries()):
                known = is_system(path) or is_installed(path) or path.startswith(_PYTHON)
                if not known and self._input_name("file", path) not in self._noted:
                    self._runs_unseen(_OWN_CODE)  # as cffi loads it
                    self._note_path("file", path, inputs.content(path))
