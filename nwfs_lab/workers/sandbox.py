"""A supervised worker process, so that a hang or a crash costs one solve and no more.

joblib's own process pool cannot do this: it has no hard time limit, and one dead worker fails every pending task.
"""

import contextlib
import math
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from nwfs_lab.plugins import Call
from nwfs_lab.problem import Instance
from nwfs_lab.workers.outcome import Outcome
from nwfs_lab.workers.shipment import Shipment

GRACE_SECONDS = 120  # for starting, importing and compiling, which do not count towards the timeout
# Idle BLAS threads spin, and would be counted in a solve's CPU time.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Task(NamedTuple):
    key: str
    shipment: Shipment
    instance: Instance
    call: Call


class Sandbox:
    def __init__(self) -> None:
        self.folder = tempfile.mkdtemp(prefix="nwfs_lab-")
        self.dump = Path(self.folder, "stack")
        self.dump.touch()
        start = (
            f"import sys, tempfile; sys.path[:] = {[str(entry) for entry in sys.path]!a}; "
            f"tempfile.tempdir = {self.folder!a}; from nwfs_lab.workers.worker import main; "
            f"main({os.getpid()}, {str(self.dump)!a})"
        )
        self.process = subprocess.Popen(
            [sys.executable, "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | os.environ,
            start_new_session=True,  # Ctrl-C is for the sweep, which then ends its workers
        )
        self.shipped: set[str] = set()
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def solve(self, tasks: Sequence[Task], timeout: float | None) -> Iterator[Outcome]:
        """An outcome for each task in turn, up to and including one that ends the worker."""
        assert self.process.stdin
        new = {task.shipment.token: task.shipment for task in tasks if task.shipment.token not in self.shipped}
        self.shipped.update(new)
        work = [(task.shipment.token, task.instance, task.call) for task in tasks]
        with contextlib.suppress(OSError, ValueError):  # a dead worker shows below
            self.process.stdin.write(pickle.dumps((new, work, timeout is not None)))
            self.process.stdin.flush()
        for _ in tasks:
            yield (outcome := self._outcome(timeout))
            if outcome.status in ("crashed", "timeout"):
                return

    def _outcome(self, timeout: float | None) -> Outcome:
        limit = timeout or math.inf
        left = {"solve": limit, "grace": GRACE_SECONDS + limit}
        started, account = False, "grace"
        while left[account] > 0:
            before = time.monotonic()
            try:
                message = self.messages.get(timeout=min(left[account], 0.5))
            except queue.Empty:
                # The pipe stays open if the heuristic forked before it died.
                message = "wait" if self.alive or not self.messages.empty() else None
            left[account] -= time.monotonic() - before
            if isinstance(message, Outcome):
                return message
            if message is None:
                return self._crashed()
            if message == "start":
                started, left["solve"] = True, limit
            if message != "wait":
                account = "solve" if started and message != "pause" else "grace"
        return self._timed_out(limit)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self.process.pid, signal.SIGKILL)  # with any processes that the heuristic started
            self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            assert self.process.stdin
            self.process.stdin.close()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as pipe, contextlib.suppress(Exception):
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(None)

    def _crashed(self) -> Outcome:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        stack = self._stack_and_close()
        code = self.process.returncode
        how = f"was killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}"
        return Outcome("crashed", error=f"The worker {how}.", traceback=stack)

    def _timed_out(self, limit: float) -> Outcome:
        if hasattr(signal, "SIGUSR1"):
            self.process.send_signal(signal.SIGUSR1)  # it writes down where it is
            time.sleep(0.05)
        return Outcome(
            "timeout", error=f"No answer within timeout={limit:g} seconds.", traceback=self._stack_and_close()
        )

    def _stack_and_close(self) -> str:
        stack = ""
        with contextlib.suppress(OSError):
            stack = self.dump.read_text(errors="replace")
        self.close()
        return stack


_lock = threading.Lock()
_by_thread: dict[int, tuple[str, Sandbox]] = {}
_ended: set[str] = set()


def solve_safely(
    sweep: str, tasks: list[Task], timeout: float | None, emit: Callable[[tuple[str, Outcome]], None] | None = None
) -> list[tuple[str, Outcome]]:
    """One joblib task. Outcomes go to `emit` as they arrive; without it, they are returned together."""
    kept: list[tuple[str, Outcome]] = []
    while tasks and (sandbox := _own_sandbox(sweep)):
        for task, outcome in zip(tasks, sandbox.solve(tasks, timeout), strict=False):
            (emit or kept.append)((task.key, outcome))
            tasks = tasks[1:]
    return kept


def _own_sandbox(sweep: str) -> Sandbox | None:
    """Each calling thread keeps a sandbox for the length of a sweep. None once the sweep has ended."""
    with _lock:
        if sweep in _ended:
            return None
        owner, sandbox = _by_thread.get(threading.get_ident(), ("", None))
        if sandbox is None or owner != sweep or not sandbox.alive:
            if sandbox and sandbox.alive:
                sandbox.close()
            sandbox = Sandbox()
            _by_thread[threading.get_ident()] = (sweep, sandbox)
        return sandbox


def end_sweep(sweep: str) -> None:
    with _lock:
        _ended.add(sweep)
        for thread, (owner, sandbox) in list(_by_thread.items()):
            if owner == sweep:
                del _by_thread[thread]
                if sandbox.alive:
                    sandbox.close()
