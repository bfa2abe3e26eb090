"""Keeping the garbage collector from walking, again and again, the objects that imports make."""

import atexit
import gc
from contextlib import AbstractContextManager, nullcontext

from nwfs_lab.support import without_collecting

_SELDOM = 200_000  # new objects between collections; Python's default is 700
_own_process = False


def own_the_process() -> None:
    """For when the command is the whole program, and not a call from someone else's."""
    global _own_process
    _own_process = True
    gc.set_threshold(_SELDOM)  # matplotlib and numba import much of themselves late
    atexit.register(gc.freeze)


def owns_the_process() -> bool:
    return _own_process


def importing() -> AbstractContextManager[None]:
    return without_collecting(for_good=True) if _own_process else nullcontext()
