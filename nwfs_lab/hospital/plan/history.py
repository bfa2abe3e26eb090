"""What earlier days say of each procedure's durations, and of the suite."""

import datetime
import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

from nwfs_lab.hospital.plan.history_log import read_history, room_stages
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.records import MINUTE, NO_LOSS, count_reasons
from nwfs_lab.support import Floats, InputError, counted, listed
from nwfs_lab.tables import key

_LONGEST_TURNOVER = 120  # minutes; a longer gap is an idle room
_WAITING = 60  # minutes in holding from which it may be mostly waiting


class History:
    """`actual` and `planned` have a row a case: preparation, room and recovery in minutes; NaN where none is known."""

    def __init__(self, options: PlanOptions, before: object) -> None:
        self.log = log = read_history(options)
        self.warnings = [f"In the history: {text}" for text in log.warnings if "could not be used" not in text]
        self.notes: list[str] = []
        dated = isinstance(before, datetime.date) and isinstance(log.lines[0].day, datetime.date)
        self.lines = [line for line in log.lines if not dated or line.day < before]  # type: ignore[operator]
        if not self.lines:
            raise InputError(f"{log.source} has no case before {before}. Give a --history of earlier days.")
        self.first, self.last = room_stages(log, options)
        cases = [case for line in self.lines for case in line.cases]
        self.actual = self._three([case.durations for case in cases])
        self.planned = np.array([_plan_of(case.planned) for case in cases]) / MINUTE
        self.rows_of: dict[str, list[int]] = defaultdict(list)
        for at, case in enumerate(cases):
            if case.procedure and self.actual[at, 1] > 0:
                self.rows_of[case.procedure].append(at)
        self.rows_of = dict(self.rows_of)
        self.has_clock = all(case.stay for case in cases)
        self._leave_out_waiting()
        self._describe()

    def _three(self, durations: list[tuple[int, ...]]) -> Floats:
        parts = np.split(np.array(durations) / MINUTE, [self.first, self.last + 1], axis=1)
        return np.column_stack([part.sum(axis=1) for part in parts])

    def _leave_out_waiting(self) -> None:
        """Where patients all come in the morning, only a room's first case shows how long preparation takes."""
        first = np.array([at == 0 for line in self.lines for at in range(len(line.cases))])
        if not self.has_clock or first.all():
            return
        early, later = np.median(self.actual[first, 0]), np.median(self.actual[~first, 0])
        if later >= max(_WAITING, 2 * early):
            self.actual[~first, 0] = np.minimum(self.actual[~first, 0], early)
            self.notes.append(
                f"Holding in the history is mostly waiting, so preparation counts at most the {early:.0f} minutes "
                "of a typical first case."
            )

    def _describe(self) -> None:
        log, days = self.log, len({line.day for line in self.lines})
        lost = [row for row in log.skipped if row.reason not in NO_LOSS]
        unused = f" Not used: {count_reasons(lost)}." if lost else ""
        room = listed(f'"{stage}"' for stage in log.stages[self.first : self.last + 1])
        self.notes.insert(
            0, f"History: {counted(len(self.actual), 'case')} on {counted(days, 'day')}; the room is {room}.{unused}"
        )
        lacking = ["preparation"] * (self.first == 0) + ["recovery"] * (self.last == len(log.stages) - 1)
        if lacking:
            self.warnings.append(
                f"The history has no stage for {' or '.join(lacking)}, which takes 0 minutes unless --planned gives it."
            )

    def typical(self, procedure: str) -> Floats | None:
        rows = self.rows_of.get(key(procedure))
        return np.median(self.actual[rows], axis=0) if rows else None

    def turnover(self) -> int | None:
        """The median gap between two cases of a room, if the log has a clock and rooms."""
        gaps = [
            (behind.stay.enters[self.first] - ahead.stay.leaves[self.last]) / MINUTE
            for line in self.lines
            for ahead, behind in pairwise(line.cases)
            if line.room and ahead.stay and behind.stay
        ]
        gaps = [gap for gap in gaps if 0 <= gap <= _LONGEST_TURNOVER]
        return round(float(np.median(gaps))) if gaps else None

    def most_at_once(self, recovery: bool, rooms: int) -> int | None:
        """Beds or bays. A log of fewer rooms than the list's says too little of how many there are."""
        start, end = (self.last + 1, len(self.log.stages) - 1) if recovery else (0, self.first - 1)
        if not self.has_clock or start > end or len({line.room for line in self.lines} - {""}) < rooms:
            return None
        steps: dict[object, list[tuple[int, int]]] = defaultdict(list)
        for line in self.lines:
            for stay in filter(None, (case.stay for case in line.cases)):
                steps[line.day] += [(stay.enters[start], 1), (stay.leaves[end], -1)]
        return max(int(np.cumsum([step for _, step in sorted(own)]).max()) for own in steps.values()) or None


def _plan_of(planned: tuple[int, ...] | None) -> tuple[float, ...]:
    if planned is None:
        return (math.nan,) * 3
    return planned if len(planned) == 3 else (math.nan, planned[0], math.nan)
