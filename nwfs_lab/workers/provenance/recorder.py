"""Watches a worker, and the Python processes that it starts, for what they read."""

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
from nwfs_lab.workers.provenance.mentions import Mentions, variable_names
from nwfs_lab.workers.provenance.programs import Named, is_system
from nwfs_lab.workers.provenance.watching import (
    caller,
    mapped_libraries,
    wants_details,
    watch_loaders,
    watch_probes,
    watch_variables,
)

_IGNORED = ("/proc/", "/sys/", "/dev/")
_WRITING = os.O_WRONLY | os.O_RDWR
_PYTHON = (sys.base_prefix + os.sep, os.path.realpath(sys.executable))
_OWN_CODE = "compiled code"
_OWN_VARIABLES = ("TMPDIR", "NWFS_WORKER", "NUMBA_CACHE_DIR")


class Recorder:
    """All of those processes append to one journal, which the worker reads after each solve.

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
        self.is_worker = True
        self._heuristic, self._root, self._aliases, self._discount = heuristic, root, aliases, discount
        self._scratch = scratch + os.sep
        self._ignored = (*_IGNORED, self._scratch, f"{cache_folder()}{os.sep}")
        self._journal = os.open(os.path.join(scratch, "inputs"), os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
        self._reader = open(os.path.join(scratch, "inputs"), "rb")  # noqa: SIM115 - it lasts as long as the process
        self._noted: dict[str, str] = {}
        self._written: set[str] = set()  # what they hold follows from the other inputs
        self._appended: set[str] = set()
        self._writes: set[str] = set()  # in this solve
        self._mentions = Mentions(root, began, self._note_mention)
        self._handed: dict[str, tuple[Any, str]] = {}  # to programs in this solve: (signature, content)
        self._words: set[str] = set()  # the file names that those programs know
        self._program_paths: set[str] = set()  # and their words that may be paths, whole or in part
        self._scanned_words: set[str] = set()
        self._launched_at = self._first_launched_at = 0
        self._left_alone: set[str] = set()  # the files that a program was handed, and did not change
        self._is_declared = True  # until a plugin is loaded that does not declare its inputs
        self._environment = dict(os.environ)  # as it came, before the heuristic sets any for its programs
        self._loaded_more = True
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
        if self._noted.get(name) != fingerprint:
            self._noted[name] = fingerprint
            os.write(self._journal, json.dumps([name, fingerprint]).encode() + b"\n")

    def collect(self) -> list[tuple[str, str]]:
        """What was read since the last call."""
        self._guarded(self._settle)
        entries = self._new_entries()
        self._guarded(self._settle_mentions, any(name.startswith(inputs.UNSEEN) for name, _ in entries))
        entries += self._new_entries()
        return [(name, fingerprint) for name, fingerprint in entries if not self._is_result(name)]

    def _new_entries(self) -> list[list[str]]:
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
        if not self._mentions.declare(pattern):  # a slip must not pass for a declaration
            self.note(f"{inputs.UNMATCHED}{pattern}", "")
            self._note_undeclared(plugin)

    def _note_undeclared(self, plugin: str) -> None:
        self._is_declared = False
        self.note(f"{inputs.UNDECLARED}{plugin}", "")

    def mention(self, texts: Iterable[str], folders: Iterable[str] = ()) -> None:
        """Any of these texts may name a file, from the working folder or from one of `folders`."""
        texts = list(texts)
        self._guarded(self._mentions.add, texts, folders)
        self._guarded(self._note_variables, texts)

    def _note_variables(self, texts: Iterable[str]) -> None:
        """Compiled code and programs read the environment unseen, so a variable counts if its name stands in them."""
        for word in variable_names(texts):
            self.note(f"setting:{word}", inputs.variables_named(word, self._environment))

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """For a module that was not frozen: a library, a compiled extension, or one whose name was computed."""
        spec = find_spec(name, path, skip=self)
        if spec and spec.has_location and name.partition(".")[0] not in inputs.BY_VERSION:
            self._guarded(self._imported, spec)
        return spec

    def _install(self) -> None:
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
        if getattr(self._busy, "now", False):
            return
        self._busy.now, began = True, time.thread_time()
        try:
            handler(*arguments)
        except Exception as error:  # it must not break the solve, which then is never reused
            self.note(f"unknown:something that could not be recorded ({error!r})", inputs.UNSETTLED)
        finally:
            self._busy.now = False
            self._discount(time.thread_time() - began)

    def _watched(self, given: Any) -> str | None:
        if not isinstance(given, str | bytes | os.PathLike) or "\0" in (name := os.fsdecode(given)):
            return None
        path = os.path.abspath(name)
        aliased = path.startswith(tuple(folder + os.sep for folder in self._aliases))
        if path.startswith(self._scratch) and not aliased:  # a link in the temporary folder may lead to data
            path = os.path.realpath(path)
        ignored = (path + os.sep).startswith(self._ignored) and not aliased
        return None if ignored or "__pycache__" in path or path in self._written or is_standard(path) else path

    def _note_path(self, kind: str, path: str, fingerprint: str) -> None:
        self.note(self._name(kind, path), fingerprint)

    def _note_mention(self, kind: str, path: str, fingerprint: str) -> None:
        self.note(f"{self._name(kind, path)}\n{self._heuristic}", fingerprint)

    def _name(self, kind: str, path: str) -> str:
        for here, there in self._aliases.items():
            path = there + path.removeprefix(here) if (path + os.sep).startswith(here + os.sep) else path
        return inputs.path_name(kind, path, self._root)

    def _opened(self, given: Any, flags: int) -> None:
        if (path := self._watched(given)) is None:
            return
        if flags & _WRITING:
            self._writes.add(path)
            if flags & os.O_APPEND:
                self._appended.add(path)
            if any(self._name(kind, path) in self._noted for kind in ("file", "probe")):
                self._note_path("written", path, "")
            if flags & (os.O_TRUNC | os.O_EXCL):
                self._written.add(path)
        if not flags & os.O_WRONLY and caller() != "import":
            self._read(path)

    def _read(self, given: Any) -> None:
        if (path := self._watched(given)) is None:
            return
        if self._is_answer(path):
            self._written.add(path)
            self._writes.add(path)
        elif is_installed(path):
            self._note_library(path)
        else:
            self._note_path("file", path, inputs.content(path))

    def _is_result(self, name: str) -> bool:
        """Whether this entry is a look at a file that has since turned out to be the heuristic's own log."""
        kind, _, what = name.partition(":")
        if kind not in ("stat", "probe"):
            return False
        path = max(what.split("\n"), key=os.path.isabs)
        return path in self._appended and self._name("file", path) not in self._noted

    def _is_answer(self, path: str) -> bool:
        """Whether a program of this solve knows the file by name, and has written it."""
        if os.path.basename(path) not in self._words or (found := inputs.signature(path)) is None:
            return False
        return found != self._handed[path][0] if path in self._handed else found[2] >= self._launched_at

    def _asked(self, kind: str, given: Any) -> None:
        if (path := self._watched(given)) is None or (who := caller()) == "import":
            return
        if who == "library" and (not inputs.holds(self._root, path) or is_installed(path) or path in sys.path):
            return  # it looks after its own affairs, and not for the project's data
        if not (self._is_answer(path) or path in self._appended or self._is_on_the_way(kind, path)):
            kinds = {kind} if kind == "listing" else {"probe", kind}
            if kind == "stat" and not (wants_details() and os.path.isfile(path)):
                kinds.remove(kind)
            for wanted in sorted(kinds):
                self._note_path(wanted, path, inputs.BY_PATH[wanted](path))

    def _is_on_the_way(self, kind: str, path: str) -> bool:
        """Resolving a path probes each folder above the project, and those change when it moves."""
        return kind != "listing" and inputs.holds(path, self._root)

    def _variable_read(self, name: str, value: str | None) -> None:
        if name not in _OWN_VARIABLES and caller(through=("os", "collections.abc")) == "user":
            self.note(f"variable:{name}", inputs.variable(value))
            self._mentions.add([value or ""])

    def _runs_unseen(self, what: str) -> None:
        self.note(f"{inputs.UNSEEN}{what}", "")
        self._mentions.guess()

    def _imported(self, spec: ModuleSpec) -> None:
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
        folders = [folder for folder in (*sys.path, str(PACKAGE.parent)) if path.startswith(folder + os.sep)]
        relative = os.path.relpath(path, max(folders, key=len)) if folders else path
        if relative.partition(os.sep)[0] not in inputs.BY_VERSION:
            self.note(f"library:{relative}", inputs.content(path))

    def _library_opened(self, name: Any) -> None:
        self._loaded_more = True
        if (who := caller()) != "import":
            self._runs_unseen(_OWN_CODE if who == "user" else inputs.LIBRARY_CODE)
        if name and os.path.dirname(name):
            self._opened(name, os.O_RDONLY)

    def _launched(self, executable: Any, arguments: Any, folder: Any, variables: Any) -> None:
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
        for word in named.programs if search_path == os.pathsep.join(os.get_exec_path()) else ():
            self.note(f"program:{word}", inputs.program(word))
        for path in filter(self._watched, named.files):
            self._handed.setdefault(path, (inputs.signature(path), inputs.content(path)))
            if not self.is_worker:  # it may not live to settle them
                self._note_path("file", path, self._handed[path][1])

    def _settle_mentions(self, has_run_unseen_code: bool) -> None:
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

    def _settle(self) -> None:
        """Only at the end of a solve is it known which of a program's files were its inputs."""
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
            for path in filter(self._watched, mapped_libraries()):
                known = is_system(path) or is_installed(path) or path.startswith(_PYTHON)
                if not known and self._name("file", path) not in self._noted:
                    self._runs_unseen(_OWN_CODE)  # as cffi loads it
                    self._note_path("file", path, inputs.content(path))
