"""Simulate the log of an operating suite from a seed, with timestamps, surgeons and shared recovery beds.

Every figure in it is an assumption, and no hospital's data. Times are in minutes, and a row of three durations is
preparation, the room and recovery.
"""

import heapq
import math

import numpy as np
import pandas as pd

from nwfs_lab.support import Floats, stream, whole_number

STAMPS = ["holding in", "room in", "room out", "recovery out"]
PLANNED = ["planned holding", "planned room", "planned recovery"]
SUITE_COLUMNS = {
    "day": "day",
    "room": "room",
    "case_id": "case",
    "surgeon": "surgeon",
    "fixed": "fixed",
    "stages": STAMPS,
    "planned": PLANNED,
}
SUITE_SESSION = "07:30-15:30"
_OPENS = 450  # 07:30
_BOOKABLE = 490  # minutes of a room's day
_TURNOVER = 25  # on average
_PROCEDURES = 200
_MEDIANS = np.array([25, 68, 60])
_BETWEEN = np.array([0.2, 0.5, 0.35])  # the SD of the log durations between procedures
_WITHIN = np.array([0.15, 0.2, 0.25])  # and between the cases of one procedure
_BEDS_A_ROOM = 0.85
_NO_RECOVERY = 0.1  # the chance that a procedure needs no bed
_TWO_SURGEONS = 0.4  # the chance that a second surgeon takes over a room's list
_FIXED = 0.05  # the chance that a list's first case is fixed there, and likewise its last


def synthetic_suite_log(days: int = 250, rooms: int = 24, seed: int = 0) -> pd.DataFrame:
    """Return a log with a row a case, on weekdays. Each room is booked for eight hours, in no particular order."""
    days = whole_number("days", days, minimum=1)
    rooms = whole_number("rooms", rooms, minimum=1)
    rng = stream("synthetic suite", whole_number("seed", seed))
    # The typical durations of each procedure. A procedure's code is its row here.
    typical = (_MEDIANS * np.exp(_BETWEEN * rng.standard_normal((_PROCEDURES, 3)).clip(-2.2, 2.2))).round()
    typical[rng.random(_PROCEDURES) < _NO_RECOVERY, 2] = 0
    beds = math.ceil(_BEDS_A_ROOM * rooms)
    rows, stamps = [], []
    for day in np.busday_offset(np.datetime64("2025-01-06"), np.arange(days)):
        lists = [_book_room(typical[:, 1], rng) for _ in range(rooms)]
        for room, codes in enumerate(lists, start=1):
            rows += _rows_of_room(str(day), room, codes, rng)
        actual = [(typical[codes] * np.exp(_WITHIN * rng.standard_normal((len(codes), 3)))).round() for codes in lists]
        stamps.append(day + _simulate_day(actual, beds, rng).astype("timedelta64[m]"))
    log = pd.DataFrame(rows, columns=["day", "room", "surgeon", "fixed", "procedure", "code"])
    log.insert(0, "case", [f"synthetic-{number}" for number in range(1, len(log) + 1)])
    log[STAMPS] = np.char.replace(np.concatenate(stamps).astype(str), "T", " ")
    log[PLANNED] = typical[log.pop("code")].astype(int)
    return log


def _rows_of_room(day: str, room: int, codes: list[int], rng: np.random.Generator) -> list[tuple[object, ...]]:
    """Draw the surgeons and fixed places of a room's list, and return its rows of the log, without their times."""
    handover = len(codes)  # the position at which the second surgeon takes over
    if len(codes) > 1 and rng.random() < _TWO_SURGEONS:
        handover = int(rng.integers(1, len(codes)))
    fixes_first, fixes_last = rng.random(2) < _FIXED
    rows: list[tuple[object, ...]] = []
    for position, code in enumerate(codes):
        if fixes_first and position == 0:
            fixed = "first"
        elif fixes_last and position == len(codes) - 1:
            fixed = "last"
        else:
            fixed = ""
        surgeon = f"S{room}a" if position < handover else f"S{room}b"
        rows.append((day, f"OR {room}", surgeon, fixed, f"P{code:03}", code))
    return rows


def _book_room(in_room: Floats, rng: np.random.Generator) -> list[int]:
    """Draw eight procedures, and return the codes of those that still fit a room's day when their turn comes.

    `in_room` has each procedure's typical minutes in the room.
    """
    codes = []
    left = _BOOKABLE + _TURNOVER  # the last case needs no turnover
    for code in rng.integers(_PROCEDURES, size=8).tolist():
        if in_room[code] + _TURNOVER <= left:
            codes.append(code)
            left -= in_room[code] + _TURNOVER
    return codes


def _simulate_day(lists: list[Floats], beds: int, rng: np.random.Generator) -> np.ndarray:
    """Play out a day, and return the four STAMPS of each case, room after room, in minutes from midnight.

    `lists` has the durations of each room's cases. With no bed free, a patient stays in the room.
    """
    stamps: list[list[tuple[float, ...]]] = [[] for _ in lists]
    starts = (_OPENS + rng.exponential(6, len(lists)).round()).tolist()
    # A heap of the operations under way: (end, room, entry).
    ending = sorted(
        (start + durations[0, 1], room, start)
        for room, (start, durations) in enumerate(zip(starts, lists, strict=True))
    )
    free = [0.0] * beds  # a heap of the times at which the beds become free
    while ending:
        end, room, entry = heapq.heappop(ending)
        done = len(stamps[room])
        preparation, _, recovery = lists[room][done]
        if recovery:
            end = max(end, free[0])
            heapq.heapreplace(free, end + recovery)
        waiting = round(rng.exponential(15)) if done else 0
        stamps[room].append((entry - preparation - waiting, entry, end, end + recovery))
        if done + 1 < len(lists[room]):
            entry = end + round(rng.gamma(16, _TURNOVER / 16))
            heapq.heappush(ending, (entry + lists[room][done + 1, 1], room, entry))
    return np.array([case for room_stamps in stamps for case in room_stamps], dtype=np.int64)
