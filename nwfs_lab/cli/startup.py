"""Make commands start and end sooner, by keeping the garbage collector off the many objects that imports make."""

import atexit
import gc
from contextlib import AbstractContextManager, nullcontext

from nwfs_lab.support import without_collecting

_SELDOM = 200_000  # new objects between collections; Python's default is 700
_own_process = False


def own_the_process() -> None:
    """Note that the command is the whole program, and make garbage collection rare, and brief at exit.

    Do not call it where the command is a call from someone else's program.
    """
    global _own_process
    _own_process = True
    gc.set_threshold(_SELDOM)  # matplotlib and numba import much of themselves late
    atexit.register(gc.freeze)


def owns_the_process() -> bool:
    """Return whether the command is the whole program."""
    return _own_process


def importing() -> AbstractContextManager[None]:
    """Return a context for heavy imports, which pauses garbage collection if the command owns the process."""
    return without_collecting(for_good=True) if _own_process else nullcontext()
