"""Sort each room's cases of a day by when they entered it, and set those of the night apart from the day's list.

The list is the cases of the working day, which may be resequenced, while those of the night keep their order. The night
lasts from dusk to dawn. Times are in milliseconds, and `theatre` is the stage that is the operating room.
"""

import datetime
from itertools import pairwise

from nwfs_lab.hospital.records.log import Day, RoomList, Stay, Visit, midnight_of
from nwfs_lab.tables.dates import DAY, HOUR, MINUTE

PAUSE = 2 * HOUR  # a room that stands empty for so long at night has ended its list
_LATEST_LIST = 22 * HOUR  # a room's only cases of a day are still a list if they begin before this
_FEW_DAYS = 5  # fewer room-days do not show when lists usually begin
Groups = dict[tuple[Day, str], list[Visit]]  # by day and room


def grouped(cases: list[Visit]) -> Groups:
    """Return the cases by their day and room."""
    groups: Groups = {}
    for case in cases:
        groups.setdefault((case.day, case.room), []).append(case)
    return groups


def stay_of(case: Visit) -> Stay:
    """Return the timestamps of a case that is known to have some."""
    assert case.stay is not None
    return case.stay


class NightSplitter:
    """A log's cases with timestamps, by day and room, which it splits into lists and nights.

    `night` is its start and end as times of day; None leaves every day whole.
    """

    def __init__(self, groups: Groups, theatre: int, night: tuple[int, int] | None, is_default_night: bool) -> None:
        self.groups, self.theatre, self.night = groups, theatre, night
        self.is_default_night = is_default_night  # hours that the user has not chosen give way to what the log shows
        self.dusk, self.dawn = night or (DAY, 6 * HOUR)

    def enters(self, case: Visit) -> int:
        """Return when a case entered the operating room."""
        return stay_of(case).enters[self.theatre]

    def leaves(self, case: Visit) -> int:
        """Return when a case left the operating room."""
        return stay_of(case).leaves[self.theatre]

    def hour(self, case: Visit) -> int:
        """Return the local time at which a case entered the room, counted from the midnight that began its day."""
        enters, _, offset = stay_of(case)
        entry = enters[self.theatre] + offset
        hour = entry - midnight_of(case.day)
        return hour if hour < 3 * DAY else entry % DAY  # a day's number says nothing of its stamps' date

    def pass_midnight(self, has_dates: bool) -> None:
        """Put the cases of the small hours at the end of the evening that they follow. This changes the groups.

        If the timestamps have dates, such cases move to the day before. If not, the evening may be that of the day
        under which the log has them, and then their times move 24 hours on.
        """
        for (day, room), cases in list(self.groups.items()):
            early = sorted([case for case in cases if 0 <= self.hour(case) < self.dawn], key=self.enters)
            if not early:
                continue
            before = day - 1 if isinstance(day, int) else day - datetime.timedelta(1)
            evening = self.groups.get((before, room), [])
            if has_dates:
                moved = self._following(evening, early, 0)
                evening.extend(case._replace(day=before) for case in moved)
                cases[:] = [case for case in cases if case not in moved]
            else:
                moved = self._of_the_next_morning(early, [case for case in cases if case not in early], evening)
                cases[:] = [case._replace(stay=stay_of(case).later(DAY)) if case in moved else case for case in cases]

    def _of_the_next_morning(self, early: list[Visit], rest: list[Visit], evening: list[Visit]) -> list[Visit]:
        """Return those of a day's `early` cases, which have no dates, that came after the `rest` of that day.

        The order of the rows tells, or else which cases they follow: the rest, or the `evening` of the day before.
        """
        are_last_rows = bool(rest) and min(case.line for case in early) > max(case.line for case in rest)
        rest_is_in_order = all(self.enters(earlier) <= self.enters(later) for earlier, later in pairwise(rest))
        if are_last_rows and rest_is_in_order and not self._following(early, sorted(rest, key=self.enters), 0):
            return early
        if not are_last_rows and self._following(evening, early, 0):
            return []
        return self._following(rest, early, DAY)

    def _following(self, earlier: list[Visit], later: list[Visit], shift: int) -> list[Visit]:
        """Return the first cases of `later` that go on from `earlier` without a pause, once `shift` is added."""
        if not earlier:
            return []
        end = max(map(self.leaves, earlier))
        found = []
        for case in later:
            if self.enters(case) + shift - end >= PAUSE:
                break
            end = max(end, self.leaves(case) + shift)
            found.append(case)
        return found

    def room_lists(self) -> list[RoomList]:
        """Return each room's cases of each day in the order of entering, with each night's as a list of its own."""
        ordered = {where: sorted(cases, key=self.enters) for where, cases in self.groups.items() if cases}
        if self.night is None:
            return [RoomList(*where, cases) for where, cases in ordered.items()]
        # Where most lists begin at night, they are no emergencies: the hospital starts early, or its clock is UTC.
        at_night = sum(map(self._begins_at_night, ordered.values()))
        works_at_night = self.is_default_night and len(ordered) >= _FEW_DAYS and 2 * at_night > len(ordered)
        return [part for where, cases in ordered.items() for part in self._split(where, cases, works_at_night)]

    def _begins_at_night(self, cases: list[Visit]) -> bool:
        """Return whether a room's first case of a day entered at night, and a second followed without a pause."""
        at_night = not self.dawn <= self.hour(cases[0]) < self.dusk
        return at_night and len(cases) > 1 and self.enters(cases[1]) - self.leaves(cases[0]) < PAUSE

    def _split(self, where: tuple[Day, str], cases: list[Visit], works_at_night: bool) -> list[RoomList]:
        """Split a room's sorted cases of one day into runs, and return those, each labelled if it is of the night.

        A run is a list if it has a case by day. If none has, the longest is the list where most lists begin at night;
        else, with the default night, the first that begins in the early evening.
        """
        hours = list(map(self.hour, cases))
        if self.dawn <= hours[0] and hours[-1] < self.dusk:
            return [RoomList(*where, cases)]
        at_night = [not self.dawn <= hour < self.dusk for hour in hours]
        runs = self._runs(cases, hours, at_night, works_at_night)
        lists = [run for run in runs if not all(at_night[run.start : run.stop])]
        if not lists and works_at_night:
            lists = [max(runs, key=len)]
        elif not lists and self.is_default_night:
            lists = [run for run in runs if self.dusk <= hours[run.start] < _LATEST_LIST][:1]
        return [
            RoomList(*where, cases[run.start : run.stop], "" if run in lists else _night_label(hours[run.start]))
            for run in runs
        ]

    def _runs(self, cases: list[Visit], hours: list[int], at_night: list[bool], works_at_night: bool) -> list[range]:
        """Return the ranges of cases that belong together. A new one begins after a pause at night, and at dawn."""
        starts = [0]
        end = self.leaves(cases[0])
        for position, case in enumerate(cases[1:], start=1):
            empty = self.enters(case) - end
            has_paused = empty >= PAUSE and (at_night[position - 1] or at_night[position])
            has_dawned = hours[position - 1] < self.dawn <= hours[position] and not works_at_night
            # The last hour of the night may be an early start of the list, if that follows at once.
            is_early_start = self.is_default_night and hours[starts[-1]] >= self.dawn - HOUR and empty < HOUR
            if has_paused or (has_dawned and not is_early_start):
                starts.append(position)
            end = max(end, self.leaves(case))
        return [range(start, stop) for start, stop in pairwise([*starts, len(cases)])]

    def overlap_in_the_room(self) -> bool:
        """Return whether most cases enter the room while the one before them is still in it."""
        pairs = [pair for cases in self.groups.values() for pair in pairwise(sorted(cases, key=self.enters))]
        return 2 * sum(self.enters(later) < self.leaves(earlier) for earlier, later in pairs) > len(pairs)


def _night_label(hour: int) -> str:
    """Return the name of a night's cases that began at this time, as in "night from 23:10"."""
    return f"night from {hour // HOUR % 24:02}:{hour // MINUTE % 60:02}"
