"""Each room's cases in the order in which they entered it, with those of the night apart from the day's list."""

import datetime
from itertools import pairwise

from nwfs_lab.hospital.records.log import Day, RoomList, Stay, Visit, midnight_of
from nwfs_lab.tables.dates import DAY, HOUR, MINUTE

PAUSE = 2 * HOUR  # a room that stands empty for so long at night has ended its list
_LATEST_LIST = 22 * HOUR
_FEW_DAYS = 5
Groups = dict[tuple[Day, str], list[Visit]]


def grouped(cases: list[Visit]) -> Groups:
    groups: Groups = {}
    for case in cases:
        groups.setdefault((case.day, case.room), []).append(case)
    return groups


def stay_of(case: Visit) -> Stay:
    assert case.stay is not None
    return case.stay


class Lists:
    """For cases with timestamps. `night` is its start and end as times of day; None leaves every day whole."""

    def __init__(self, groups: Groups, theatre: int, night: tuple[int, int] | None, usual: bool) -> None:
        self.groups, self.theatre, self.night = groups, theatre, night
        self.usual = usual  # hours that the user has not chosen give way to what the log shows
        self.dusk, self.dawn = night or (DAY, 6 * HOUR)

    def enters(self, case: Visit) -> int:
        return stay_of(case).enters[self.theatre]

    def leaves(self, case: Visit) -> int:
        return stay_of(case).leaves[self.theatre]

    def hour(self, case: Visit) -> int:
        """Of entering the room, on the local clock, from the midnight that began the case's day."""
        enters, _, offset = stay_of(case)
        entry = enters[self.theatre] + offset
        hour = entry - midnight_of(case.day)
        return hour if hour < 3 * DAY else entry % DAY  # a day's number says nothing of its stamps' date

    def pass_midnight(self, has_dates: bool) -> None:
        """Put the small hours at the end of the evening that they follow.

        With dates that is the day before. Without them it may be the day under which the log has them.
        """
        for (day, room), cases in list(self.groups.items()):
            early = sorted([case for case in cases if 0 <= self.hour(case) < self.dawn], key=self.enters)
            if not early:
                continue
            rest = [case for case in cases if case not in early]
            before = day - 1 if isinstance(day, int) else day - datetime.timedelta(1)
            evening = self.groups.get((before, room), [])
            if has_dates:
                moved = self._following(evening, early, 0)
                evening += [case._replace(day=before) for case in moved]
                cases[:] = [case for case in cases if case not in moved]
                continue
            listed_last = bool(rest) and min(case.line for case in early) > max(case.line for case in rest)
            in_order = all(self.enters(earlier) <= self.enters(later) for earlier, later in pairwise(rest))
            if listed_last and in_order and not self._following(early, sorted(rest, key=self.enters), 0):
                moved = early
            else:
                moved = (
                    [] if self._following(evening, early, 0) and not listed_last else self._following(rest, early, DAY)
                )
            cases[:] = [case._replace(stay=stay_of(case).later(DAY)) if case in moved else case for case in cases]

    def _following(self, earlier: list[Visit], later: list[Visit], shift: int) -> list[Visit]:
        """Those of `later` that go on from `earlier` without a pause."""
        if not earlier:
            return []
        end, found = max(map(self.leaves, earlier)), []
        for case in later:
            if self.enters(case) + shift - end >= PAUSE:
                break
            end = max(end, self.leaves(case) + shift)
            found.append(case)
        return found

    def lines(self) -> list[RoomList]:
        ordered = {where: sorted(cases, key=self.enters) for where, cases in self.groups.items() if cases}
        if self.night is None:
            return [RoomList(*where, cases) for where, cases in ordered.items()]
        # Where most lists begin at night, they are no emergencies: the hospital starts early, or its clock is UTC.
        at_night = sum(map(self._begins_at_night, ordered.values()))
        routine = self.usual and len(ordered) >= _FEW_DAYS and 2 * at_night > len(ordered)
        return [line for where, cases in ordered.items() for line in self._split(where, cases, routine)]

    def _begins_at_night(self, cases: list[Visit]) -> bool:
        at_night = not self.dawn <= self.hour(cases[0]) < self.dusk
        return at_night and len(cases) > 1 and self.enters(cases[1]) - self.leaves(cases[0]) < PAUSE

    def _split(self, where: tuple[Day, str], cases: list[Visit], routine: bool) -> list[RoomList]:
        hours = list(map(self.hour, cases))
        if self.dawn <= hours[0] and hours[-1] < self.dusk:
            return [RoomList(*where, cases)]
        nightly = [not self.dawn <= hour < self.dusk for hour in hours]
        starts, end = [0], self.leaves(cases[0])
        for position, case in enumerate(cases[1:], start=1):
            empty = self.enters(case) - end
            paused = empty >= PAUSE and (nightly[position - 1] or nightly[position])
            dawned = hours[position - 1] < self.dawn <= hours[position] and not routine
            # The last hour of the night may be an early start of the list, if that follows at once.
            if paused or (dawned and not (self.usual and hours[starts[-1]] >= self.dawn - HOUR and empty < HOUR)):
                starts.append(position)
            end = max(end, self.leaves(case))
        runs = [range(start, stop) for start, stop in pairwise([*starts, len(cases)])]
        lists = [run for run in runs if not all(nightly[run.start : run.stop])]
        if not lists and routine:
            lists = [max(runs, key=len)]
        elif not lists and self.usual:
            lists = [run for run in runs if self.dusk <= hours[run.start] < _LATEST_LIST][:1]
        return [
            RoomList(*where, cases[run.start : run.stop], "" if run in lists else _label(hours[run.start]))
            for run in runs
        ]

    def overlap_in_the_room(self) -> bool:
        """Whether most cases are in the room while the one before them still is."""
        pairs = [pair for cases in self.groups.values() for pair in pairwise(sorted(cases, key=self.enters))]
        return 2 * sum(self.enters(later) < self.leaves(earlier) for earlier, later in pairs) > len(pairs)


def _label(hour: int) -> str:
    return f"night from {hour // HOUR % 24:02}:{hour // MINUTE % 60:02}"
