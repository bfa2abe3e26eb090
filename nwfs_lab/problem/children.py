"""The CPU time of the processes that a heuristic starts."""

import contextlib
import os
import sys
import time
from typing import Any

POLL_SECONDS = 0.002
_adopted: set[int] = set()  # those that an earlier solve left running, and a later one may use


class Children:
    """Counts from its creation. Children that were there before are left out, unless they belong to a pool."""

    def __init__(self) -> None:
        self.seen = False  # whether there were any
        self.overhead = 0.0  # CPU seconds that the looking took
        self._strangers = {child.pid for child in direct_children()} - _adopted - pool_members()
        self._last: dict[int, float] = {}
        self._seconds = self._next_poll = 0.0
        self._before = self._total()

    def seconds(self, *, exact: bool = False) -> float:
        """Looking at a running process takes milliseconds, so between looks the last answer stands."""
        if exact or time.monotonic() >= self._next_poll:
            began = time.thread_time()
            self._seconds = max(self._seconds, self._total() - self._before)
            self.seen |= self._seconds > 0
            cost = time.thread_time() - began
            self.overhead += cost
            self._next_poll = time.monotonic() + max(POLL_SECONDS, 10 * cost)
        return self._seconds

    def _total(self) -> float:
        total = _ended()  # first, so that a child that ends meanwhile is not counted twice
        running: dict[int, float] = {}
        for child in direct_children():
            if child.pid not in self._strangers:
                _adopted.add(child.pid)
                self.seen = True
                running |= _family_seconds(child)
        # Windows keeps no account of children that have ended, so there the last look at each has to do.
        self._last = self._last | running if os.name == "nt" else running
        return total + sum(self._last.values())


def direct_children() -> list[Any]:
    if hasattr(os, "waitid"):
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return []
    import psutil

    return list(psutil.Process().children())


def pool_members() -> set[int]:
    """The running processes of multiprocessing, concurrent.futures and joblib."""
    pools = sys.modules.get("multiprocessing.process")
    return {process.pid for process in list(pools._children)} if pools else set()


def _family_seconds(child: Any) -> dict[int, float]:
    import psutil

    found = {}
    with contextlib.suppress(psutil.Error):
        for member in (child, *child.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                found[member.pid] = sum(member.cpu_times()[:4])  # its own, and that of its children that have ended
    return found


def _ended() -> float:
    if sys.platform == "win32":
        return 0.0
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
