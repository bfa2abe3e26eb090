"""Keeping the garbage collector from walking, again and again, the objects that imports make."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_SELDOM = 200_000  # new objects between collections; Python's default is 700
_own_process = False


def own_the_process() -> None:
    """For when the command is the whole program, and not a call from someone else's."""
    global _own_process
    _own_process = True
    gc.set_threshold(_SELDOM)  # matplotlib and numba import much of themselves late
    atexit.register(gc.freeze)


@contextmanager
def importing() -> Iterator[None]:
    if not _own_process or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
