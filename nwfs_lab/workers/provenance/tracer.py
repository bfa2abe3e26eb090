"""Writes down the files that a worker's compiled code and programs use. It runs in the worker's keeper.

A thread of the worker would wait for the interpreter's lock while the code that holds it waits for the thread, and
its time would be on the solve's clock.
"""

import glob
import json
import os
import re
import socket
import struct
import sys
from pathlib import Path

from nwfs_lab.plugins.code import is_installed
from nwfs_lab.support import PACKAGE, cache_folder
from nwfs_lab.workers.provenance import inputs, seccomp
from nwfs_lab.workers.provenance.databases import is_sidecar
from nwfs_lab.workers.provenance.programs import is_system
from nwfs_lab.workers.provenance.trace import ANNOUNCED, BUSY, EVENTS, UNANNOUNCED, Event, create_trace, thread_states

_NO_DATA = ("/proc/", "/sys/", "/dev/", "/var/run/", "/var/cache/", "/tmp/hsperfdata_")  # the last is Java's
_LIBRARY_CODE = re.compile(r"\.(py|pyi|pth|so[.\d]*)$|\.(dist|egg)-info/")
_INTEGER = struct.Struct("i")


class Tracer:
    """Create it before the keeper is forked. The keeper then calls `serve`, and the worker may call `attach`."""

    def __init__(self, scratch: str) -> None:
        self._scratch, self._worker = scratch, os.getpid()
        wanted = seccomp.MACHINE and os.environ.get("NWFS_TRACE") != "0"
        self._sockets = socket.socketpair() if wanted else None

    def attach(self) -> None:
        """There is no way back, so it is only for a worker that runs a plugin."""
        if self._sockets is None:
            return
        (line, keepers_end), self._sockets = self._sockets, None
        keepers_end.close()
        with line:
            greeting = line.recv(_INTEGER.size)
            listener = seccomp.install_filter(*_INTEGER.unpack(greeting)) if greeting else None
            if listener is not None:
                # Not socket.send_fds: it imports a module, which would wait for a keeper that cannot answer yet.
                line.sendmsg([b"."], [(socket.SOL_SOCKET, socket.SCM_RIGHTS, _INTEGER.pack(listener))])
                os.close(listener)
                line.recv(1)

    def serve(self) -> None:
        if self._sockets is None:
            return
        workers_end, line = self._sockets
        workers_end.close()
        with line:
            line.send(_INTEGER.pack(os.getpid()))
            for listener in socket.recv_fds(line, 1, 1)[1]:
                try:
                    observer = _Observer(self._scratch, self._worker)
                    line.send(b".")
                    seccomp.serve(listener, observer.look)
                finally:
                    os.close(listener)  # so that the worker fails, and does not wait for ever


class _Observer:
    def __init__(self, scratch: str, worker: int) -> None:
        create_trace(scratch)
        self._events = os.open(os.path.join(scratch, EVENTS), os.O_WRONLY | os.O_APPEND)
        self._scratch, self._states, self._worker = scratch, thread_states(scratch), worker
        self._opened_folders: dict[str, bool] = {}  # and whether that was announced
        self._shipped = f"{scratch}/plugins/"
        parts = ("bin/", "lib/", "lib64/", "ssl/", "share/zoneinfo/", "pyvenv.cfg")
        python = [os.path.join(prefix, part) for prefix in (sys.prefix, sys.base_prefix) for part in parts]
        self._python = (*python, f"{PACKAGE}/")
        self._ignored = (*_NO_DATA, f"{scratch}/", f"{cache_folder()}/")

    def look(self, stopped: seccomp.Stopped) -> None:
        state = self._states[stopped.thread]
        if state == BUSY:
            return
        self._states[stopped.thread] = UNANNOUNCED
        try:
            for action, path in stopped.uses():
                if self._may_be_data(path):
                    self._note(action, path, stopped.thread, announced=state == ANNOUNCED)
                elif action == "read" and (target := self._staged(path)):
                    self._note(action, target, stopped.thread, announced=False)
        except PermissionError:  # as for a worker's programs where kernel.yama.ptrace_scope is 1
            self._write(Event("hidden", ""))
        except (OSError, OverflowError):  # the thread has ended, or the call has an argument that will make it fail
            return

    def _staged(self, path: str) -> str | None:
        """The data behind a symbolic link in the worker's temporary folder."""
        if not path.startswith(f"{self._scratch}/"):
            return None
        target = os.path.realpath(path)
        return (
            target if self._may_be_data(target) and not inputs.holds(os.path.realpath(self._scratch), target) else None
        )

    def _may_be_data(self, path: str) -> bool:
        if path.startswith(self._shipped):
            return True
        if f"{path}/".startswith(self._ignored) or "__pycache__" in path or is_sidecar(path):
            return False
        if is_installed(path):
            return not _LIBRARY_CODE.search(path) and os.path.isfile(path)
        return not is_system(f"{path}/") and not f"{path}/".startswith(self._python)

    def _note(self, action: str, path: str, thread: int, *, announced: bool) -> None:
        """The fingerprint is taken while the thread waits, and so is of what it is about to see."""
        if action == "read" and os.path.isdir(path):
            self._opened_folders[path] = announced  # not yet a listing: Java opens "." only to come back to it
        elif action == "list":
            if not self._opened_folders.pop(path, True) and not self._looks_for_modules(thread, path):
                self._write(Event(action, path, inputs.listing(path)))
        elif action == "probe":
            if not announced:
                self._write(Event(action, path, inputs.probe(path)))
        elif action in ("read", "update") and not announced:
            self._write(Event(action, path, inputs.content(path)))
        else:
            self._write(Event(action, path))

    def _looks_for_modules(self, thread: int, folder: str) -> bool:
        """Another Python lists each folder that it imports from, and does not depend on what else is there."""
        if os.path.exists(f"/proc/{self._worker}/task/{thread}"):
            return False
        if not Path(os.readlink(f"/proc/{thread}/exe")).name.startswith("python"):
            return False
        return folder in (os.readlink(f"/proc/{thread}/cwd"), *sys.path) or bool(glob.glob("*.py", root_dir=folder))

    def _write(self, event: Event) -> None:
        try:
            os.write(self._events, json.dumps(event).encode() + b"\n")
        except OSError as error:  # not to be passed over: the solve would be reused without this input
            raise RuntimeError(f"The trace of {event.path} cannot be written") from error
