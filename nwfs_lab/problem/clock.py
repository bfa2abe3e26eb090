"""A CPU clock that stands still while code is compiled or loaded."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from nwfs_lab.problem.children import Children


class _Pauses(event.Listener):
    def __init__(self) -> None:
        self.depth = 0
        self.began = 0.0
        self.total = 0.0
        self.observer: Callable[[bool], None] | None = None

    def on_start(self, _: Any = None) -> None:
        self.depth += 1
        if self.depth == 1:
            self.began = time.process_time()
            if self.observer:
                self.observer(True)

    def on_end(self, _: Any = None) -> None:
        self.depth -= 1
        if self.depth == 0:
            if self.observer:
                self.observer(False)
            self.total += time.process_time() - self.began


# numba holds this lock to compile and to read its cache. Listening to it covers plugins' kernels and rarely used
# specialisations, which a warm-up call would miss.
_pauses = _Pauses()
event.register("numba:compiler_lock", _pauses)


class _Counted:
    """Not for each thread: a heuristic's threads all read its budget."""

    children: Children | None = None


_counted = _Counted()


def now() -> float:
    """CPU seconds of the whole process (solvers start threads) and of counted children, less the pauses."""
    counted = _counted.children
    return (counted.seconds() - counted.overhead if counted else 0.0) + time.process_time() - _pauses.total


@contextmanager
def counting_children() -> Iterator[Children]:
    """Put child processes on the clock."""
    if _counted.children:  # a solve within a solve
        _counted.children.seconds(exact=True)
        yield _counted.children
        return
    _counted.children = Children()
    try:
        yield _counted.children
    finally:
        _counted.children = None


def discount(seconds: float) -> None:
    """Take the framework's own bookkeeping off the clock."""
    _pauses.total += 0 if _pauses.depth else seconds


@contextmanager
def paused() -> Iterator[None]:
    """Leave a one-off cost, such as an import, off the clock."""
    _pauses.on_start()
    try:
        yield
    finally:
        _pauses.on_end()


def observe_pauses(observer: Callable[[bool], None]) -> None:
    """Call `observer(True)` when the clock stops and `observer(False)` when it runs again."""
    _pauses.observer = observer
