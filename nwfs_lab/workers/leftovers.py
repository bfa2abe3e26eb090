"""Threads and processes that a solve leaves behind, and that the next would be charged for."""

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
    """Create it before a solve."""

    def __init__(self) -> None:
        self._threads = threading.enumerate()
        self._pids = {child.pid for child in direct_children()}
        self._elsewhere = _other_threads_seconds()

    def found(self) -> bool:
        """Anything new counts, but for a pool that waits for work."""
        threads = [thread for thread in threading.enumerate() if thread not in self._threads]
        children = direct_children()
        new = [child for child in children if child.pid not in self._pids]
        if not all(map(is_pool_thread, threads)) or not all(map(_is_pool, new)):
            return True
        if not (threads or children or _other_threads_seconds() - self._elsewhere > _BUSY_SECONDS / 10):
            return False
        # A pool takes a moment to come to rest, so only the last look counts.
        return all(_is_busy() for _ in range(3))


def _is_busy() -> bool:
    threads, children = _other_threads_seconds(), _children_state()
    time.sleep(_WATCH_SECONDS)
    after = _children_state()
    return _other_threads_seconds() - threads > _BUSY_SECONDS or after != children or after[1]


def _other_threads_seconds() -> float:
    return time.process_time() - time.thread_time()


def _children_state() -> tuple[float, bool]:
    """Their CPU time, and whether any is running."""
    seconds, running = 0.0, False
    for child in psutil.Process().children(recursive=True) if direct_children() else ():
        with contextlib.suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:2])
            running |= child.status() == psutil.STATUS_RUNNING
    return seconds, running


def _is_pool(child: Any) -> bool:
    with contextlib.suppress(psutil.Error):
        helpers = ("resource_tracker", "multiprocessing.forkserver")
        return child.pid in pool_members() or any(name in " ".join(child.cmdline()) for name in helpers)
    return False
