"""The sandboxes of this process: one for each thread that dispatches solves, for the length of a sweep.

A sandbox is a supervised worker process. It serves one shipment, which is a copy of the code to run and is known by its
token. `sweep` is the id of one set of solves. A spot check repeats a solve in a worker that is new to its plugin.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from nwfs_lab.workers.outcome import Outcome
from nwfs_lab.workers.sandbox import Sandbox, Task

if TYPE_CHECKING:
    from nwfs_lab.workers.frozen import Shipment

_lock = threading.Lock()
_by_thread: dict[int, tuple[str, Sandbox]] = {}  # each thread's sweep and sandbox
_ended: set[str] = set()  # the sweeps that have ended
_early: list[Sandbox] = []  # started by head_start, and not yet taken
_kept: list[list[Sandbox]] = []  # a list for each open keeping_workers
_spares: list[list[Sandbox]] = []  # a list of at most one for each open keeping_a_spare


@contextlib.contextmanager
def head_start() -> Iterator[None]:
    """Return a context in which one worker starts up while the work is still being planned."""
    sandbox = Sandbox()
    _early.append(sandbox)
    try:
        yield
    finally:
        with _lock, contextlib.suppress(ValueError):
            _early.remove(sandbox)  # it fails if a thread has taken the sandbox, which then stays open
            sandbox.close()


def keeping_workers() -> AbstractContextManager[None]:
    """Return a context in which one sweep's idle workers serve the next, for many small sweeps in a row."""
    return _keeping(_kept)


def keeping_a_spare() -> AbstractContextManager[None]:
    """Return a context that keeps one worker that has run only built-in heuristics, for a spot check to take."""
    return _keeping(_spares)


@contextlib.contextmanager
def _keeping(stack: list[list[Sandbox]]) -> Iterator[None]:
    """Push a list for kept sandboxes on the stack, and close those that are in it when the context ends."""
    kept: list[Sandbox] = []
    stack.append(kept)
    try:
        yield
    finally:
        with _lock:
            stack.pop()
        for sandbox in kept:
            sandbox.close()


def solve_safely(
    sweep: str, tasks: list[Task], timeout: float | None, emit: Callable[[tuple[str, Outcome]], None] | None = None
) -> list[tuple[str, Outcome]]:
    """Run tasks of one shipment in this thread's sandbox, with a new one whenever a task ends the worker.

    Each (key, outcome) goes to `emit` as it arrives. Without `emit`, they are returned together.
    """
    outcomes: list[tuple[str, Outcome]] = []
    deliver = emit or outcomes.append
    while tasks and (sandbox := _own_sandbox(sweep, tasks[0].shipment)):
        for task, outcome in zip(tasks, sandbox.solve(tasks, timeout), strict=False):
            deliver((task.key, outcome))
            tasks = tasks[1:]
    return outcomes


def _own_sandbox(sweep: str, shipment: "Shipment") -> Sandbox | None:
    """Return this thread's sandbox for the shipment, or None once the sweep has ended.

    If the thread has none that fits, it gets a kept one, the spare, one that started early, or a new one.
    """
    token = shipment.token
    owner, sandbox = _by_thread.get(threading.get_ident(), ("", None))
    if sandbox and owner == sweep and sandbox.token == token and sandbox.alive:
        return sandbox
    if sandbox:
        _release(sandbox)
    with _lock:
        if sweep in _ended:
            return None
        waiting = (other for kept in _kept for other in kept if other.token == token and other.idle)
        if sandbox := next(waiting, None):
            its_list = next(kept for kept in _kept if sandbox in kept)
            its_list.remove(sandbox)
        elif shipment.is_for_check and _spares and _spares[-1]:
            sandbox = _spares[-1].pop()
        else:
            sandbox = _early.pop() if _early else Sandbox()
        _by_thread[threading.get_ident()] = (sweep, sandbox)
        return sandbox


def end_sweep(sweep: str) -> None:
    """Give the sweep no more sandboxes, and close those that it has, but for idle ones that are to be kept."""
    with _lock:
        _ended.add(sweep)
        threads = [thread for thread, (owner, _) in _by_thread.items() if owner == sweep]
        finished = [_by_thread.pop(thread)[1] for thread in threads]
        if _kept:
            idle = [sandbox for sandbox in finished if sandbox.idle]
            _kept[-1] += idle
            finished = [sandbox for sandbox in finished if sandbox not in idle]
    for sandbox in finished:
        _release(sandbox)


def _release(sandbox: Sandbox) -> None:
    """Close a sandbox that is done, unless it can be the spare."""
    with _lock:
        if _spares and not _spares[-1] and sandbox.idle and not sandbox.has_run_a_plugin:
            _spares[-1].append(sandbox)
            return
    sandbox.close()
