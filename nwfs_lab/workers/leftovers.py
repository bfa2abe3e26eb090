"""Find threads and processes that a solve leaves behind, and whose CPU time the next solve would be charged."""

import contextlib
import threading
import time
from typing import Any

import psutil

from nwfs_lab.plugins import is_pool_thread
from nwfs_lab.problem import direct_children, pool_members

_WATCH_SECONDS = 0.03
_BUSY_SECONDS = 0.002


class Leftovers:
    """A note of the threads and child processes that exist before a solve, to compare with those after it."""

    def __init__(self) -> None:
        self._threads = threading.enumerate()
        self._pids = {child.pid for child in direct_children()}
        self._other_seconds = _other_threads_seconds()

    def found(self) -> bool:
        """Return whether the solve has left a new thread or process, or something that is still at work.

        A pool that only waits for work does not count.
        """
        new_threads = [thread for thread in threading.enumerate() if thread not in self._threads]
        children = direct_children()
        new_children = [child for child in children if child.pid not in self._pids]
        if not all(map(is_pool_thread, new_threads)) or not all(map(_is_pool, new_children)):
            return True
        if not (new_threads or children or _other_threads_seconds() - self._other_seconds > _BUSY_SECONDS / 10):
            return False
        # A pool takes a moment to come to rest, so only the last look counts.
        return all(_is_busy() for _ in range(3))


def _is_busy() -> bool:
    """Watch for a moment, and return whether another thread or a child process is using the CPU."""
    threads_before = _other_threads_seconds()
    children_before = _children_state()
    time.sleep(_WATCH_SECONDS)
    children_after = _children_state()
    _, is_child_running = children_after
    are_threads_busy = _other_threads_seconds() - threads_before > _BUSY_SECONDS
    return are_threads_busy or children_after != children_before or is_child_running


def _other_threads_seconds() -> float:
    """Return the CPU seconds that all other threads of this process have used."""
    return time.process_time() - time.thread_time()


def _children_state() -> tuple[float, bool]:
    """Return the CPU seconds of all this process's descendants, and whether any is running."""
    seconds, running = 0.0, False
    if not direct_children():
        return seconds, running
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:2])
            running |= child.status() == psutil.STATUS_RUNNING
    return seconds, running


def _is_pool(child: Any) -> bool:
    """Return whether a child process is a member of a pool, or one of multiprocessing's helpers."""
    with contextlib.suppress(psutil.Error):
        helpers = ("resource_tracker", "multiprocessing.forkserver")
        return child.pid in pool_members() or any(name in " ".join(child.cmdline()) for name in helpers)
    return False
