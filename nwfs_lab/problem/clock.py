"""The CPU clock on which budgets run. It stands still while code is compiled or loaded."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from nwfs_lab.problem.children import Children


class _Pauses(event.Listener):
    """The account of the CPU time for which the clock stood still. numba reports the start and end of each pause."""

    def __init__(self) -> None:
        self.depth = 0  # how many pauses are open, one inside another
        self.began = 0.0
        self.total = 0.0
        self.observer: Callable[[bool], None] | None = None

    def on_start(self, _: Any = None) -> None:
        """Open a pause. If it is the outermost, note the time and tell the observer."""
        self.depth += 1
        if self.depth == 1:
            self.began = time.process_time()
            if self.observer:
                self.observer(True)

    def on_end(self, _: Any = None) -> None:
        """Close a pause. If it is the outermost, tell the observer and add its length to the total."""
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
    """The holder of the meter of child processes. All threads share it, since all read a heuristic's budget."""

    children: Children | None = None


_counted = _Counted()


def now() -> float:
    """Return the CPU seconds of the whole process (solvers start threads) and of counted children, less the pauses."""
    children = _counted.children
    of_children = children.seconds() - children.overhead if children else 0.0
    return of_children + time.process_time() - _pauses.total


@contextmanager
def counting_children() -> Iterator[Children]:
    """Add the CPU time of child processes to the clock within the block, and yield their meter."""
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
    """Take these seconds of the framework's own bookkeeping off the clock, unless it stands still anyway."""
    if not _pauses.depth:
        _pauses.total += seconds


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock within the block, for a one-off cost such as an import."""
    _pauses.on_start()
    try:
        yield
    finally:
        _pauses.on_end()


def observe_pauses(observer: Callable[[bool], None]) -> None:
    """Call `observer(True)` when the clock stops and `observer(False)` when it runs again."""
    _pauses.observer = observer
