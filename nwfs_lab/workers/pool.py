"""The sandboxes of this process: one for each thread that dispatches solves, for the length of a sweep."""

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
_by_thread: dict[int, tuple[str, Sandbox]] = {}
_ended: set[str] = set()
_early: list[Sandbox] = []
_spare: list[Sandbox] = []
_kept: list[list[Sandbox]] = []


def head_start() -> AbstractContextManager[None]:
    """Let one worker start up while the work is still being planned."""
    return _started_ahead(_early)


def spare_worker() -> AbstractContextManager[None]:
    """Let one worker start up beside the work, and keep it for a spot check."""
    return _started_ahead(_spare)


@contextlib.contextmanager
def _started_ahead(waiting: list[Sandbox]) -> Iterator[None]:
    waiting.append(sandbox := Sandbox())
    try:
        yield
    finally:
        with _lock, contextlib.suppress(ValueError):
            waiting.remove(sandbox)
            sandbox.close()


@contextlib.contextmanager
def keeping_workers() -> Iterator[None]:
    """Let one sweep's idle workers serve the next, where many small ones follow each other."""
    _kept.append(kept := list[Sandbox]())
    try:
        yield
    finally:
        with _lock:
            _kept.pop()
        for sandbox in kept:
            sandbox.close()


def solve_safely(
    sweep: str, tasks: list[Task], timeout: float | None, emit: Callable[[tuple[str, Outcome]], None] | None = None
) -> list[tuple[str, Outcome]]:
    """One joblib task, of one shipment. Outcomes go to `emit` as they arrive, or else are returned together."""
    kept: list[tuple[str, Outcome]] = []
    while tasks and (sandbox := _own_sandbox(sweep, tasks[0].shipment)):
        for task, outcome in zip(tasks, sandbox.solve(tasks, timeout), strict=False):
            (emit or kept.append)((task.key, outcome))
            tasks = tasks[1:]
    return kept


def _own_sandbox(sweep: str, shipment: "Shipment") -> Sandbox | None:
    """None once the sweep has ended."""
    token = shipment.token
    owner, sandbox = _by_thread.get(threading.get_ident(), ("", None))
    if sandbox and owner == sweep and sandbox.token == token and sandbox.alive:
        return sandbox
    if sandbox:
        sandbox.close()
    with _lock:
        if sweep in _ended:
            return None
        waiting = (sandbox for kept in _kept for sandbox in kept if sandbox.token == token and sandbox.idle)
        if sandbox := next(waiting, None):
            next(kept for kept in _kept if sandbox in kept).remove(sandbox)
        else:
            started = _early or (_spare if shipment.is_for_check else [])
            sandbox = started.pop() if started else Sandbox()
        _by_thread[threading.get_ident()] = (sweep, sandbox)
        return sandbox


def end_sweep(sweep: str) -> None:
    with _lock:
        _ended.add(sweep)
        finished = [_by_thread.pop(thread)[1] for thread, (owner, _) in list(_by_thread.items()) if owner == sweep]
        if _kept:
            idle = [sandbox for sandbox in finished if sandbox.idle]
            _kept[-1] += idle
            finished = [sandbox for sandbox in finished if sandbox not in idle]
    for sandbox in finished:
        sandbox.close()
