"""Reports of how far a constructive heuristic has come, for a person who waits for one that has no time limit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int], None]  # it hears what is counted, which of those begins, and how many there are
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening_to_steps(listener: Listener | None) -> Iterator[None]:
    """Within this context, tell the listener of each step."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def steps(what: str, numbers: range) -> Iterator[int]:
    """Yield the numbers of a loop over jobs or passes, and tell the listener of each, if there is one."""
    listener = _listener.get()
    for number in numbers:
        if listener:
            listener(what, number + 1, numbers.stop)
        yield number
