"""Put the timestamps of a log's row on one time line, in milliseconds.

Two things need care. Times of day without dates may pass midnight. And many systems write 00:00 for a time that is
missing: such a cell is called a mark, and has to be told from a true midnight.
"""

from nwfs_lab.hospital.records.log import Day, midnight_of
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.tables import Row
from nwfs_lab.tables.dates import DAY, HOUR, Moment

_EVENING, _DAWN = 19 * HOUR, 5 * HOUR  # a 00:00 is a midnight only after this evening hour and before this dawn
# A row's timestamps or durations, with None for gaps; its offset from UTC; and which gaps were written 00:00.
Values = tuple[list[int | None], int, list[int]]


class Stamps:
    """The reader of a log's timestamps, row by row."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        # Most rows have only stamps like the log's others, in rising order, and need no more thought.
        self.usual = {
            text: (midnight_of(date) if date else 0) + time
            for text, (date, time, offset) in cells.moments.stamps.items()
            if time and not offset and bool(date) == cells.dated
        }
        self.zeros = {text for text, moment in cells.moments.stamps.items() if not moment.time}  # 00:00, or no time
        # Each row is first judged alone. If two have a mark, every zero in the log is taken for one.
        self.zeros_are_marks = False
        if self.zeros:
            with_zeros = (row for row in cells.table.rows if not self.zeros.isdisjoint(row.cells))
            self.zeros_are_marks = sum(bool(self._marks(cells.moments_of(row))) for row in with_zeros) > 1

    def of(self, row: Row, day: Day) -> Values:
        """Return a row's timestamps, with None for gaps; the offset from UTC of its first; and the positions of marks.

        A time without a date is on the date of the timestamp before it, or else on `day`.
        """
        cells = self.cells
        usual = list(map(self.usual.get, map(row.cells.__getitem__, cells.stages)))
        if None not in usual and usual == sorted(usual):  # type: ignore[type-var]
            if cells.dated:
                return usual, 0, []
            return list(map(midnight_of(day).__add__, usual)), 0, []  # type: ignore[arg-type]

        moments = cells.moments_of(row)
        marks = [] if self.zeros.isdisjoint(row.cells) else self._marks(moments)
        midnight = midnight_of(day)
        last = None
        first_offset = 0
        stamps: list[int | None] = []
        for position, moment in enumerate(moments):
            if moment is None or position in marks:
                stamps.append(None)
                continue
            date, time, offset = moment
            if date:
                midnight = DAY * date.toordinal()
            stamp = midnight + (time or 0) - offset
            if last is None:
                first_offset = offset
            elif DAY // 2 < last - stamp < (DAY if date else 2 * DAY):
                # A clock that goes back by over 12 hours has passed midnight; one that goes back less is a mistake.
                midnight += DAY
                stamp += DAY
            stamps.append(stamp)
            last = stamp
        return stamps, first_offset, marks

    def _marks(self, moments: list[Moment | None]) -> list[int]:
        """Return the positions in a row at which 00:00, or a date alone, stands for a missing time.

        A date alone need not be one, since Excel leaves out the time of a true midnight too.
        """
        zeros = [position for position, moment in enumerate(moments) if moment and not moment.time]
        if not zeros or self.zeros_are_marks:
            return zeros
        times = {position: moment.time % DAY for position, moment in enumerate(moments) if moment and moment.time}

        def is_midnight(position: int) -> bool:
            """Return whether a zero is a true midnight, by the evening before it and the small hours after it."""
            before = [time for other, time in times.items() if other < position]
            after = [time for other, time in times.items() if other > position]
            moment = moments[position]
            is_date_alone = moment is not None and moment.time is None
            if not before and (is_date_alone or not after):
                return False
            return (not before or before[-1] >= _EVENING) and (not after or after[0] <= _DAWN)

        return [position for position in zeros if not is_midnight(position)]
