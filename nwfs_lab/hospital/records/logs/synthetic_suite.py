"""A seeded, synthetic operating suite, with timestamps. Every figure in it is an assumption, and no hospital's data."""

import heapq
import math

import numpy as np
import pandas as pd

from nwfs_lab.support import Floats, stream, whole_number

STAMPS = ["holding in", "room in", "room out", "recovery out"]
PLANNED = ["planned holding", "planned room", "planned recovery"]
SUITE_COLUMNS = {"day": "day", "room": "room", "case_id": "case", "surgeon": "surgeon", "fixed": "fixed"} | {
    "stages": STAMPS,
    "planned": PLANNED,
}
SUITE_SESSION = "07:30-15:30"
_OPENS, _BOOKABLE, _TURNOVER = 450, 490, 25
_PROCEDURES = 200
_MEDIANS, _BETWEEN, _WITHIN = np.array([25, 68, 60]), np.array([0.2, 0.5, 0.35]), np.array([0.15, 0.2, 0.25])
_BEDS_A_ROOM = 0.85
_NO_RECOVERY, _TWO_SURGEONS, _FIXED = 0.1, 0.4, 0.05


def synthetic_suite_log(days: int = 250, rooms: int = 24, seed: int = 0) -> pd.DataFrame:
    """A row a case, on weekdays. Each room is booked for eight hours, in no particular order."""
    days, rooms = whole_number("days", days, minimum=1), whole_number("rooms", rooms, minimum=1)
    rng = stream("synthetic suite", whole_number("seed", seed))
    typical = (_MEDIANS * np.exp(_BETWEEN * rng.standard_normal((_PROCEDURES, 3)).clip(-2.2, 2.2))).round()
    typical[rng.random(_PROCEDURES) < _NO_RECOVERY, 2] = 0
    rows, stamps = [], []
    for day in np.busday_offset(np.datetime64("2025-01-06"), np.arange(days)):
        lists = [_booked(typical[:, 1], rng) for _ in range(rooms)]
        for room, codes in enumerate(lists, start=1):
            second = rng.integers(1, len(codes)) if len(codes) > 1 and rng.random() < _TWO_SURGEONS else len(codes)
            first, last = rng.random(2) < _FIXED
            for position, code in enumerate(codes):
                if first and position == 0:
                    fixed = "first"
                elif last and position == len(codes) - 1:
                    fixed = "last"
                else:
                    fixed = ""
                rows.append(
                    (str(day), f"OR {room}", f"S{room}{'ab'[int(position >= second)]}", fixed, f"P{code:03}", code)
                )
        actual = [(typical[codes] * np.exp(_WITHIN * rng.standard_normal((len(codes), 3)))).round() for codes in lists]
        stamps.append(day + _played(actual, math.ceil(_BEDS_A_ROOM * rooms), rng).astype("timedelta64[m]"))
    log = pd.DataFrame(rows, columns=["day", "room", "surgeon", "fixed", "procedure", "code"])
    log.insert(0, "case", [f"synthetic-{number}" for number in range(1, len(log) + 1)])
    log[STAMPS] = np.char.replace(np.concatenate(stamps).astype(str), "T", " ")
    log[PLANNED] = typical[log.pop("code")].astype(int)
    return log


def _booked(in_room: Floats, rng: np.random.Generator) -> list[int]:
    codes, left = [], _BOOKABLE + _TURNOVER
    for code in rng.integers(_PROCEDURES, size=8).tolist():
        if in_room[code] + _TURNOVER <= left:
            codes.append(code)
            left -= in_room[code] + _TURNOVER
    return codes


def _played(lists: list[Floats], beds: int, rng: np.random.Generator) -> np.ndarray:
    """The four stamps of each case, room after room. With no bed free, a patient stays in the room."""
    stamps: list[list[tuple[float, ...]]] = [[] for _ in lists]
    starts = (_OPENS + rng.exponential(6, len(lists)).round()).tolist()
    ending = sorted(
        (start + durations[0, 1], room, start)
        for room, (start, durations) in enumerate(zip(starts, lists, strict=True))
    )
    free = [0.0] * beds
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
