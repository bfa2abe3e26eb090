"""Make sure that no process that a worker starts outlives the sweep, however the sweep ends.

The sweep is the parent process, which hands out the solves. A worker's family is all that it has started, and `scratch`
is its temporary folder.
"""

import contextlib
import ctypes
import os
import shutil
import signal
import sys
import threading
import time

import psutil

MARK = "NWFS_WORKER"  # in the environment of a worker and of all that it starts
_PR_SET_CHILD_SUBREAPER = 36
_POLL_SECONDS = 0.1


def tie(parent: int, scratch: str) -> None:
    """Start a keeper that kills this worker and its family when the parent is gone. Call it first thing in a worker.

    The keeper is a detached process, or a thread where there is no fork.
    """
    worker = psutil.Process()
    try:
        sweep = psutil.Process(parent)
    except psutil.Error:
        os._exit(1)

    def keep() -> None:
        """Wait until the parent is gone, then kill the worker's family and exit."""
        while _is_running(sweep):
            time.sleep(_POLL_SECONDS)
        end_family(worker, scratch, orphans=True)
        os._exit(1)

    if not hasattr(os, "fork"):
        threading.Thread(target=keep, daemon=True).start()
        return
    # A thread could not act while compiled code holds the interpreter's lock, and a child would pass for the solve's.
    # So the keeper is forked twice, and the process between exits at once.
    if (between := os.fork()) == 0:
        if os.fork() == 0:
            for descriptor in (0, 1, 2):
                os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
            for number in (signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, signal.SIG_IGN)
            keep()
        os._exit(0)
    os.waitpid(between, 0)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)  # a daemon stays in the family, and on its clock


def end_family(worker: psutil.Process, scratch: str, *, orphans: bool) -> None:
    """Kill a worker and all that it started, and delete its temporary folder.

    With `orphans`, also look for processes that are no longer its descendants, by the mark in their environment.
    """
    family = []
    with contextlib.suppress(psutil.Error):
        if worker.pid != os.getpid():
            worker.suspend()
        family = worker.children(recursive=True)
    if orphans or not _is_running(worker) or (family and sys.platform != "linux"):
        marked = (
            process
            for process in psutil.process_iter(["environ"])
            if (process.info["environ"] or {}).get(MARK) == scratch
        )
        family += [process for process in marked if process != worker]
    for member in (*family, worker):
        with contextlib.suppress(psutil.Error):
            if member.pid != os.getpid():
                member.kill()
    deadline = time.monotonic() + 2
    while any(_is_running(member) for member in family if member.pid != os.getpid()) and time.monotonic() < deadline:
        time.sleep(0.002)
    shutil.rmtree(scratch, ignore_errors=True)
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(worker.pid, signal.SIGKILL)  # the keeper too


def _is_running(process: psutil.Process) -> bool:
    """Return whether the process exists and is no zombie."""
    with contextlib.suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False
