"""A supervised worker process, so that a hang or a crash costs one solve and no more.

joblib's own process pool cannot do this: it has no hard time limit, and one dead worker fails every pending task. A
shipment is the copy of the code that a worker is sent, and is known by its token. A worker is spent once a solve has
left something running in it.
"""

import contextlib
import math
import os
import pickle
import queue
import signal
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import psutil

from nwfs_lab.support import InputError, start_python
from nwfs_lab.workers import worker
from nwfs_lab.workers.lifeline import MARK, end_family
from nwfs_lab.workers.outcome import Outcome
from nwfs_lab.workers.provenance import WORKER_DEFAULTS

if TYPE_CHECKING:
    from nwfs_lab.plugins import Call
    from nwfs_lab.problem import Instance
    from nwfs_lab.workers.frozen import Shipment

GRACE_SECONDS = 120  # for starting, importing and compiling, which do not count towards the timeout
_PARTING_SECONDS = 1.0  # for a pool to give back its semaphores and shared memory


class Task(NamedTuple):
    """One solve as a sandbox is given it, with the shipment that has its code."""

    key: str
    shipment: "Shipment"
    heuristic: str
    instance: "Instance"
    call: "Call"


class Sandbox:
    """One worker process, with the means to send it solves, time them out and end it.

    It runs the heuristics of one shipment, so that none meets another's state, threads or inputs.
    """

    def __init__(self, variables: dict[str, str] | None = None) -> None:
        self.folder = os.path.realpath(tempfile.mkdtemp(prefix="nwfs_lab-"))
        self.dump = Path(self.folder, "stack")
        self.dump.touch()
        variables = WORKER_DEFAULTS | os.environ | {"TMPDIR": self.folder, MARK: self.folder} | (variables or {})
        self.process = start_python(worker.__name__, os.getpid(), self.folder, variables=variables, kind=psutil.Popen)
        self.token = ""  # of its shipment
        self.closed = False
        self.has_run_a_plugin = False  # whether it has been sent a user's code
        self._working = self._spent = False
        self._closing = threading.Lock()
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        """Whether the worker process is running and has not been closed."""
        return not self.closed and self.process.poll() is None

    @property
    def idle(self) -> bool:
        """Whether the worker is alive and has no task."""
        return self.alive and not self._working

    def solve(self, tasks: Sequence[Task], timeout: float | None) -> Iterator[Outcome]:
        """Send the tasks to the worker, and yield the outcome of each in turn, up to one that ends the worker."""
        shipment = tasks[0].shipment
        new_shipment = None if self.token == shipment.token else shipment  # it is sent only once
        self.token = shipment.token
        self.has_run_a_plugin |= shipment.users_heuristic is not None
        work = [(task.heuristic, task.instance, task.call) for task in tasks]
        with contextlib.suppress(OSError, ValueError):  # a dead worker shows below
            self.process.stdin.write(pickle.dumps((new_shipment, work, timeout is not None)))
            self.process.stdin.flush()
        for left in reversed(range(len(tasks))):
            self._working = True
            outcome = self._await_outcome(timeout)
            self._working = left > 0
            if self._spent:
                self.close()
            yield outcome
            if self.closed:
                return

    def _await_outcome(self, timeout: float | None) -> Outcome:
        """Wait for the worker's next outcome and return it, or the outcome of a crash or a timeout.

        Time is charged to one of two accounts: "solve" while the heuristic's clock runs, and "grace" for starting,
        importing and compiling. The solve has timed out when either is used up.
        """
        seconds = timeout or math.inf
        left = {"solve": seconds, "grace": GRACE_SECONDS + seconds}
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
            if message == worker.OTHER_FRAMEWORK:
                raise InputError(
                    "A worker has another version of nwfs_lab than this sweep began with. On a cluster, install the "
                    "same there. If you have just changed it, run the same command again."
                )
            self._spent |= message == worker.SPENT
            if message == "start":
                started = True
                left["solve"] = seconds
            if message != "wait":
                account = "solve" if started and message != "pause" else "grace"
        return self._timed_out(seconds)

    def close(self) -> None:
        """End the worker and all that it started. An idle one with child processes may first exit by itself."""
        with self._closing:
            if self.closed:
                return
            parting = False
            with contextlib.suppress(psutil.Error, OSError):
                parting = bool(self.alive and not (self._working or self._spent) and self.process.children())
                if parting:
                    self.process.stdin.close()
                    self.process.wait(_PARTING_SECONDS)
            self.closed = True
            end_family(self.process, self.folder, orphans=parting)
            self.process.wait()
            with contextlib.suppress(OSError):
                self.process.stdin.close()

    def _listen(self) -> None:
        """Put each of the worker's messages in the queue, and then None once its pipe closes."""
        with self.process.stdout as pipe, contextlib.suppress(Exception):
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(None)

    def _crashed(self) -> Outcome:
        """Close a worker that has died, and return an outcome with its exit code or signal and its last stack."""
        with contextlib.suppress(psutil.TimeoutExpired):
            self.process.wait(1)
        stack = self._stack_and_close()
        code = int(self.process.wait() or 0)
        how = f"was killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}"
        return Outcome("crashed", error=f"The worker {how}.", traceback=stack)

    def _timed_out(self, seconds: float) -> Outcome:
        """Close a worker that is out of time, and return an outcome with the stack that it had come to."""
        if hasattr(signal, "SIGUSR1"):
            with contextlib.suppress(psutil.Error):
                self.process.send_signal(signal.SIGUSR1)  # it writes down where it is
            time.sleep(0.05)
        return Outcome(
            "timeout", error=f"No answer within timeout={seconds:g} seconds.", traceback=self._stack_and_close()
        )

    def _stack_and_close(self) -> str:
        """Close the sandbox, and return the stack that the worker wrote down before, or ""."""
        stack = ""
        with contextlib.suppress(OSError):
            stack = self.dump.read_text(errors="replace")
        self.close()
        return stack
