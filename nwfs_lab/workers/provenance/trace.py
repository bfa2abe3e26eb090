"""What the tracer has written down, and which of those files are inputs."""

import json
import mmap
import os
import threading
from itertools import pairwise
from typing import BinaryIO, NamedTuple

from nwfs_lab.workers.provenance.inputs import ABSENT

EVENTS, _STATES = "trace", "threads"
# A thread's next system call is unknown to the recorder, is the recorder's, or is one that the recorder has judged.
UNANNOUNCED, BUSY, ANNOUNCED = range(3)
_MAX_THREAD_ID = 1 << 22


class Event(NamedTuple):
    action: str  # probe, list, read, update, append, create or hidden
    path: str
    fingerprint: str | None = None  # none for a write, or for what the recorder has noted itself


def create_trace(scratch: str) -> None:
    with open(os.path.join(scratch, _STATES), "wb") as states, open(os.path.join(scratch, EVENTS), "wb"):
        states.truncate(_MAX_THREAD_ID)


def thread_states(scratch: str) -> mmap.mmap:
    """A byte for each thread, shared by the tracer and the recorders."""
    with open(os.path.join(scratch, _STATES), "r+b") as states:
        return mmap.mmap(states.fileno(), 0)


def new_lines(reader: BinaryIO) -> list[list[str]]:
    """Of a file of JSON lines that other processes append to."""
    lines = reader.readlines()
    if lines and not lines[-1].endswith(b"\n"):
        reader.seek(-len(lines.pop()), os.SEEK_CUR)
    return [json.loads(line) for line in lines]


class Trace:
    """It stays empty in a worker that is not traced."""

    def __init__(self, scratch: str) -> None:
        self._path = os.path.join(scratch, EVENTS)
        self.is_complete = os.path.exists(self._path)
        self._reader = open(self._path, "rb") if self.is_complete else None  # noqa: SIM115 - as long as the process
        self._states = thread_states(scratch) if self.is_complete else None
        self.read: set[str] = set()
        self.created: set[str] = set()  # before they were read, so what they hold follows from the other inputs
        self.appended: set[str] = set()

    def tell(self, state: int) -> None:
        if self._states:
            self._states[threading.get_native_id()] = state

    def check(self) -> None:
        """Raises if the tracer is gone. Every file has seemed missing since then, so the solve must not count."""
        if self._reader:
            os.stat(self._path)

    def take(self) -> tuple[list[Event], set[str]]:
        """Since the last call: the events that may have decided a solve, and the paths that were written."""
        events = [Event(*line) for line in new_lines(self._reader)] if self._reader else []
        opened = [event for event in events if event.action != "probe"]
        for event, following in pairwise([*opened, Event("", "")]):
            # HDF5 opens a file before it replaces it, to see whether it is open already.
            replaced = event.action == "update" and (following.action, following.path) == ("create", event.path)
            if event.action == "hidden":
                self.is_complete = False
            elif event.action == "append":
                self.appended.add(event.path)
            elif event.action == "create" and event.path not in self.read:
                self.created.add(event.path)
            elif event.action in ("read", "update") and not replaced:
                self.read.add(event.path)
        written = {event.path for event in events if event.action in ("create", "append")}
        return [event for event in events if event.fingerprint and event.path not in self.created], written


def kind_of(event: Event) -> str:
    if event.action == "list":
        return "listing"
    # Loaders try many places, which would swamp the files in inputs.txt.
    return "probe" if event.action == "probe" or event.fingerprint == ABSENT else "file"
