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
_kept: list[list[Sandbox]] = []
_spares: list[list[Sandbox]] = []


@contextlib.contextmanager
def head_start() -> Iterator[None]:
    """Let one worker start up while the work is still being planned."""
    _early.append(sandbox := Sandbox())
    try:
        yield
    finally:
        with _lock, contextlib.suppress(ValueError):
            _early.remove(sandbox)
            sandbox.close()


def keeping_workers() -> AbstractContextManager[None]:
    """Let one sweep's idle workers serve the next, where many small ones follow each other."""
    return _keeping(_kept)


def keeping_a_spare() -> AbstractContextManager[None]:
    """Keep a worker that has run only built-in heuristics. To a plugin it is new, so a spot check can take it."""
    return _keeping(_spares)


@contextlib.contextmanager
def _keeping(stack: list[list[Sandbox]]) -> Iterator[None]:
    stack.append(kept := list[Sandbox]())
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
        _release(sandbox)
    with _lock:
        if sweep in _ended:
            return None
        waiting = (sandbox for kept in _kept for sandbox in kept if sandbox.token == token and sandbox.idle)
        if sandbox := next(waiting, None):
            next(kept for kept in _kept if sandbox in kept).remove(sandbox)
        elif shipment.is_for_check and _spares and _spares[-1]:
            sandbox = _spares[-1].pop()
        else:
            sandbox = _early.pop() if _early else Sandbox()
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
        _release(sandbox)


def _release(sandbox: Sandbox) -> None:
    """End a worker that is done, unless it can be the spare."""
    with _lock:
        if _spares and not _spares[-1] and sandbox.idle and not sandbox.has_run_a_plugin:
            _spares[-1].append(sandbox)
            return
    sandbox.close()
