"""A row's timestamps on one time line: past midnight, and without the marks for a missing time."""

from nwfs_lab.hospital.records.log import Day, midnight_of
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.tables import Row
from nwfs_lab.tables.dates import DAY, HOUR, Moment

_EVENING, _DAWN = 19 * HOUR, 5 * HOUR  # a 00:00 next to a time between these is no midnight
# A row's timestamps or durations, with None for gaps; its offset from UTC; and which gaps were written 00:00.
Values = tuple[list[int | None], int, list[int]]


class Stamps:
    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        # Most rows have only stamps like the log's others, in rising order, and need no more thought.
        self.usual = {
            text: (midnight_of(date) if date else 0) + time
            for text, (date, time, offset) in cells.moments.stamps.items()
            if time and not offset and bool(date) == cells.dated
        }
        self.zeros_are_marks = False
        self.zeros = {text for text, moment in cells.moments.stamps.items() if not moment.time}
        with_zeros = (row for row in cells.table.rows if not self.zeros.isdisjoint(row.cells)) if self.zeros else ()
        self.zeros_are_marks = sum(bool(self._marks(cells.moments_of(row))) for row in with_zeros) > 1

    def of(self, row: Row, day: Day) -> Values:
        cells = self.cells
        usual = list(map(self.usual.get, map(row.cells.__getitem__, cells.stages)))
        if None not in usual and usual == sorted(usual):  # type: ignore[type-var]
            return (usual if cells.dated else list(map(midnight_of(day).__add__, usual))), 0, []  # type: ignore[arg-type]
        moments = cells.moments_of(row)
        marks = [] if self.zeros.isdisjoint(row.cells) else self._marks(moments)
        midnight, last, first_offset = midnight_of(day), None, 0
        stamps: list[int | None] = []
        for position, moment in enumerate(moments):
            if moment is None or position in marks:
                stamps.append(None)
                continue
            date, time, offset = moment
            midnight = DAY * date.toordinal() if date else midnight
            stamp = midnight + (time or 0) - offset
            if last is None:
                first_offset = offset
            elif DAY // 2 < last - stamp < DAY + (not date) * DAY:
                # A clock that goes back by over 12 hours has passed midnight; one that goes back less is a mistake.
                midnight, stamp = midnight + DAY, stamp + DAY
            stamps.append(last := stamp)
        return stamps, first_offset, marks

    def _marks(self, moments: list[Moment | None]) -> list[int]:
        """Where 00:00, or a date alone, stands for a missing time. Excel leaves out the time of a true midnight too."""
        zeros = [position for position, moment in enumerate(moments) if moment and not moment.time]
        if not zeros or self.zeros_are_marks:
            return zeros
        times = {position: moment.time % DAY for position, moment in enumerate(moments) if moment and moment.time}

        def is_midnight(position: int) -> bool:
            before, after = (
                [time for other, time in times.items() if other < position],
                [time for other, time in times.items() if other > position],
            )
            is_date = moments[position] and moments[position].time is None  # type: ignore[union-attr]
            if not before and (is_date or not after):
                return False
            return (not before or before[-1] >= _EVENING) and (not after or after[0] <= _DAWN)

        return [position for position in zeros if not is_midnight(position)]
