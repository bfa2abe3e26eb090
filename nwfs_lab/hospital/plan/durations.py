"""Each listed case's minutes, and what the planner has to know of where they came from."""

import math
from collections import defaultdict

from nwfs_lab.hospital.forecast import with_durations
from nwfs_lab.hospital.plan.history import EarlierDays
from nwfs_lab.hospital.records import CaseList, no_time_in_the_room
from nwfs_lab.support import InputError, counted, listed

_STAGES = ("preparation", "time in the room", "recovery")
_FEW = 3
_MOST_NAMED = 30
_UNLIKE = 1.5  # times as long, or as short


def are_unlike(minutes: float, other: float) -> bool:
    return max(minutes / other, other / minutes) >= _UNLIKE


class CaseDurations:
    """`cases` are those of the list, timed."""

    def __init__(self, listed_cases: CaseList, earlier: EarlierDays | None) -> None:
        self.list, self.earlier, self.table = listed_cases, earlier, listed_cases.table
        given = listed_cases.cases
        self.counts = [0] * len(given)  # earlier cases of each one's procedure
        if earlier:
            self.coded = earlier.history.experience.coded(given)
            self.counts = earlier.outlook.estimator.counts(self.coded).tolist()
        self._refuse_unknown()
        self.cases = with_durations(given, earlier.outlook if earlier else None)
        self.warnings = [*self._about_zeros(), *self._about_history()]

    def _refuse_unknown(self) -> None:
        """A backtest may guess at a new procedure with no booking. A plan asks, as it may be a misspelling."""
        strangers = defaultdict(list)
        for row, case, count in zip(self.list.rows, self.list.cases, self.counts, strict=True):
            if count or case.booking > 0:
                continue
            if self.earlier is None or "procedure" not in self.table.by_role:
                raise no_time_in_the_room(self.table, row)
            strangers[f'"{case.procedure}"' if case.procedure else "an empty procedure"].append(case.name)
        if strangers and self.earlier:
            procedures = [f"{procedure} ({listed(names)})" for procedure, names in strangers.items()]
            raise InputError(
                f"{self.earlier.source} has no earlier case of {listed(procedures, _MOST_NAMED)}. Spell each as the "
                "history does, or give those cases their times in a column named with --booked or --planned; the "
                "other rows may stay empty there."
            )

    def _about_zeros(self) -> list[str]:
        found = []
        for stage in (0, 2) if len(self.table.planned) == 3 else ():
            lacking = [case for case in self.cases if math.isnan(case.planned[stage]) and not case.durations[stage]]
            if lacking:
                names = listed(case.name for case in lacking)
                found.append(f"No {_STAGES[stage]} is given for {names}, so it takes 0 minutes.")
        return found

    def _about_history(self) -> list[str]:
        if self.earlier is None or not self.earlier.outlook.estimator.medians.counts.any():
            return []
        estimator, found = self.earlier.outlook.estimator, []
        described = list(zip(self.cases, self.counts, strict=True))
        estimated = [(case, count) for case, count in described if any(map(math.isnan, case.planned))]
        rare = dict.fromkeys(f'"{case.procedure}" ({count})' for case, count in estimated if 0 < count < _FEW)
        if rare:
            found.append(f"The history has under {_FEW} cases of {listed(rare)}. Check their durations.")
        unseen = dict.fromkeys(f'"{case.procedure}"' for case, count in described if case.procedure and not count)
        if unseen:
            instead = "The list's durations vary as those of other cases."
            if not self.table.planned:
                instead = "Its time in the room rests on the booking"
                instead += f", times {estimator.shares[1]:.2f} as on earlier days." if estimator.has_bookings else "."
            found.append(f"The history has no case of {listed(unseen, _MOST_NAMED)}. {instead}")
        unlike = [
            f"{case.name} (booked for {case.booked:g} minutes, planned for {case.in_room:g})"
            for case in self.cases
            if are_unlike(case.booked, case.in_room)
        ]
        if unlike:
            found.append(f"The history is far from the booking of {listed(unlike)}. To keep such times, use --planned.")
        medians = estimator.medians.minutes[self.coded.procedure, 1]
        believed = [
            f"{case.name} ({case.in_room:g} minutes, where {median:.0f} is usual)"
            for case, median in zip(self.cases, medians, strict=True)
            if case.booked > 0 and are_unlike(median, case.in_room)
        ]
        if believed:
            found.append(f"The booking makes {listed(believed)} unlike the procedure's earlier cases. Check it.")
        return found

    @property
    def description(self) -> str:
        table = self.table
        if self.earlier is None:
            alone = ", with no time for preparation or recovery" * (len(table.planned) < 3)
            return f"Durations are the list's{alone}."
        estimator = self.earlier.outlook.estimator
        adjustments = ["by surgeon"] * estimator.uses_surgeons(self.coded)
        adjustments += ["for the length of each room's list"] * estimator.uses_lengths(self.coded)
        adjusted = f", adjusted {listed(adjustments)}" if adjustments else ""
        if table.planned:
            lacking = sum(any(map(math.isnan, case.planned)) for case in self.cases)
            rest = f"; what it lacks for {counted(lacking, 'case')} comes from the history" * bool(lacking)
            return f"Durations are the list's{rest}."
        if "booked" not in table.by_role:
            return f"Durations are the medians of each procedure in the history{adjusted}."
        if any(self.counts):
            return f"Times in the room blend each booking with the procedure's earlier cases{adjusted}."
        return f"Times in the room are the bookings, times {estimator.shares[1]:.2f} as on earlier days{adjusted}."
