"""The process in which heuristics run. It reads tasks on standard input and answers on standard output."""

import ctypes
import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from nwfs_lab.plugins import Call, Plugin, attempt
from nwfs_lab.problem import Instance, observe_pauses
from nwfs_lab.workers.outcome import Outcome

BRIEF_SECONDS = 0.05
_PR_SET_PDEATHSIG = 1


def main(parent: int, dump_path: str) -> None:
    _die_with(parent)
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A heuristic's print or input must not reach the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    dump = os.open(dump_path, os.O_WRONLY)
    faulthandler.enable(dump, all_threads=False)
    if hasattr(signal, "SIGUSR1"):
        faulthandler.register(signal.SIGUSR1, dump, all_threads=False)

    def send(message: Any) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    Instance([[1]]).distances  # noqa: B018 - starts numba
    runner = _Runner(send)
    while True:
        try:
            shipments, work, runner.watched = pickle.load(tasks)
        except EOFError:
            return
        runner.shipments |= shipments
        for token, instance, call in work:
            outcome = runner.run(token, instance, call)
            sys.stdout.flush()
            send(outcome)


class _Runner:
    def __init__(self, send: Callable[[Any], None]) -> None:
        self.send = send
        self.plugins: dict[str, Plugin] = {}
        self.shipments: dict[str, Any] = {}
        self.compiled = False
        self.watched = False  # whether there is a timeout, for which the supervisor must know when the clock runs
        observe_pauses(self.on_pause)

    def on_pause(self, paused: bool) -> None:
        self.compiled = True
        self.tell("pause" if paused else "resume")

    def tell(self, event: str) -> None:
        if self.watched:
            self.send(event)

    def run(self, token: str, instance: Instance, call: Call) -> Outcome:
        try:
            if token not in self.plugins:
                self.plugins[token] = self.shipments[token].unpack()
                gc.freeze()
            outcome = self.timed(self.plugins[token], instance, call)
            if self.compiled:
                gc.freeze()  # or a later solve pays for a walk over the compiler's objects
                # A first call costs a millisecond or two outside the compiler, which would swamp a brief solve.
                if (outcome.cpu_seconds or 0) < BRIEF_SECONDS:
                    outcome = self.timed(self.plugins[token], instance, call)
            return outcome
        except BaseException as error:
            return Outcome.raised(error)

    def timed(self, plugin: Plugin, instance: Instance, call: Call) -> Outcome:
        self.compiled = False
        self.tell("start")
        return Outcome.of(attempt(plugin, instance, call))


def _die_with(parent: int) -> None:
    # Only the kernel can end a process that is stuck in compiled code and holds the interpreter's lock.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
