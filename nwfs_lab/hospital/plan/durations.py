"""Give each case of a list its minutes, and tell the planner where they came from and which are doubtful.

A case has three stages: preparation, the room and recovery. A planned time is kept as the list gives it. A booking is
one time in the room, which a history of earlier days corrects. What the list lacks comes from that history.
"""

import math
from collections import defaultdict

from nwfs_lab.hospital.forecast import with_durations
from nwfs_lab.hospital.plan.history import EarlierDays
from nwfs_lab.hospital.records import CaseList, no_time_in_the_room
from nwfs_lab.support import InputError, counted, listed

_STAGES = ("preparation", "time in the room", "recovery")
_FEW = 3  # a procedure with fewer earlier cases gets a warning
_MOST_NAMED = 30
_UNLIKE = 1.5  # times as long, or as short


def are_unlike(minutes: float, other: float) -> bool:
    """Return whether one duration is at least half as long again as the other. It is False if either is NaN."""
    return max(minutes / other, other / minutes) >= _UNLIKE


class CaseDurations:
    """The cases of a list with their durations, in `cases`, and the `warnings` on those durations."""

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
        """Raise InputError if a case has no time of its own in the room, and no earlier case of its procedure.

        A backtest may guess at a new procedure with no booking. A plan asks, as it may be a misspelling.
        """
        strangers = defaultdict(list)  # the names of such cases, by procedure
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
        """Return warnings on the cases whose cell for preparation or recovery is empty, and so takes 0 minutes."""
        if len(self.table.planned) != 3:
            return []
        found = []
        for stage in (0, 2):
            lacking = [case for case in self.cases if math.isnan(case.planned[stage]) and not case.durations[stage]]
            if lacking:
                names = listed(case.name for case in lacking)
                found.append(f"No {_STAGES[stage]} is given for {names}, so it takes 0 minutes.")
        return found

    def _about_history(self) -> list[str]:
        """Return warnings on durations that the history supports badly.

        They name procedures that are rare in it or new, bookings that it has changed by much, and bookings that have
        put a case far from its procedure's median.
        """
        if self.earlier is None or not self.earlier.outlook.estimator.medians.counts.any():
            return []
        estimator = self.earlier.outlook.estimator
        found = []
        with_counts = list(zip(self.cases, self.counts, strict=True))
        estimated = [(case, count) for case, count in with_counts if any(map(math.isnan, case.planned))]
        rare = dict.fromkeys(f'"{case.procedure}" ({count})' for case, count in estimated if 0 < count < _FEW)
        if rare:
            found.append(f"The history has under {_FEW} cases of {listed(rare)}. Check their durations.")
        unseen = dict.fromkeys(f'"{case.procedure}"' for case, count in with_counts if case.procedure and not count)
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
        """A sentence on where the durations came from: the list, the history's medians, the bookings or a blend."""
        table = self.table
        if self.earlier is None:
            alone = ", with no time for preparation or recovery" if len(table.planned) < 3 else ""
            return f"Durations are the list's{alone}."
        estimator = self.earlier.outlook.estimator
        adjustments = []
        if estimator.uses_surgeons(self.coded):
            adjustments.append("by surgeon")
        if estimator.uses_lengths(self.coded):
            adjustments.append("for the length of each room's list")
        adjusted = f", adjusted {listed(adjustments)}" if adjustments else ""
        if table.planned:
            lacking = sum(any(map(math.isnan, case.planned)) for case in self.cases)
            rest = f"; what it lacks for {counted(lacking, 'case')} comes from the history" if lacking else ""
            return f"Durations are the list's{rest}."
        if "booked" not in table.by_role:
            return f"Durations are the medians of each procedure in the history{adjusted}."
        if any(self.counts):
            return f"Times in the room blend each booking with the procedure's earlier cases{adjusted}."
        return f"Times in the room are the bookings, times {estimator.shares[1]:.2f} as on earlier days{adjusted}."
