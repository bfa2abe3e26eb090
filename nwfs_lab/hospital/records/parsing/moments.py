"""Parse the days and timestamps of a hospital's table, each distinct text once.

They are read together, since only all the dates show whether the day or the month comes first, and only all the bare
numbers, such as 730 or 7.30, show in which style they tell the time.
"""

import datetime
import re

from nwfs_lab.hospital.records.log import Day
from nwfs_lab.hospital.records.parsing import bare_numbers
from nwfs_lab.hospital.records.parsing.bare_numbers import BARE
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.tables.dates import Calendar, dates_in, split, unmarked

_DAY_NUMBER = re.compile(r"(?:day|tag|jour|d[ií]a|d)? ?(\d{1,5})(?:[.,]0)?", re.IGNORECASE)  # "Day 3", "D3" or "3.0"
_FEW = 10  # so few distinct numbers may all look like hours and minutes by chance


class Moments:
    """The meanings of a table's days and timestamps. `days` and `stamps` have them by text, if it can be read.

    It reads the column `day`, and the texts `stamps`, which stand in the columns `stages`. `order` is that of
    --date-order. `numbered` says that the days are numbers and no dates, and `dated` that some timestamp has a date.
    """

    def __init__(
        self, table: LogTable, day: int | None, stages: list[int], stamps: list[str], order: str | None
    ) -> None:
        self.table, self.stages = table, stages
        day_column = [] if day is None else [day]
        days = table.distinct(day_column)
        day_numbers = _day_numbers(days)
        self.numbered = 2 * len(day_numbers) > sum(any(map(str.isdigit, text)) for text in days)
        split_days = [] if self.numbered else [(text, split(text.removesuffix(".0"), is_day=True)) for text in days]

        # Bare numbers are read in one style. Every other timestamp is split into its date and its time of day.
        bare = list(filter(BARE.fullmatch, stamps))
        digits = list(map(unmarked, bare))
        style = bare_numbers.style_of(digits, table.source, len(bare) / len(stamps)) if bare else "mixed"
        bare_moments = (bare_numbers.clock_moment(text, style) for text in digits)
        self.stamps = {text: moment for text, moment in zip(bare, bare_moments, strict=True) if moment}
        split_stamps = [(text, split(text, is_day=False)) for text in stamps if text not in self.stamps]

        written = dates_in([*split_days, *split_stamps])
        self.calendar = Calendar(written, order, lambda text: table.place(text, day_column + stages))
        table.warnings += self.calendar.warnings
        # A bare number that does not fit the others' style is read only if it has a date.
        in_one_style = set(bare) if style != "mixed" else set()
        for text, (date, clock) in split_stamps:
            if (date or text not in in_one_style) and (moment := self.calendar.moment(date, clock)):
                self.stamps[text] = moment
        self._drop_mixed_zones({text: clock.region for text, (_, clock) in split_stamps if clock and clock.region})

        self.days: dict[str, Day] = dict(day_numbers) if self.numbered else {}
        for text, pieces in split_days:
            moment = self.calendar.moment(*pieces)
            if moment is None and BARE.fullmatch(text):
                moment = bare_numbers.counted_moment(text)
            if moment and moment.date:
                self.days[text] = moment.date
        self.dated = any(moment.date for moment in self.stamps.values())
        self._warn_of_bare_numbers(bare, style)

    def _drop_mixed_zones(self, regions: dict[str, str]) -> None:
        """Forget each timestamp that names another time zone than the first of its row, so that it cannot be read.

        A zone's name tells summer from winter, but not how far it is from another zone. `regions` has the zone of each
        text that names one.
        """
        if len(set(regions.values())) < 2:
            return
        for row in self.table.rows:
            texts = [row.cells[column] for column in self.stages if row.cells[column] in regions]
            for text in texts:
                if regions[text] != regions[texts[0]]:
                    self.stamps.pop(text, None)

    def _warn_of_bare_numbers(self, bare: list[str], style: str) -> None:
        """Warn where bare numbers may have been misread.

        That is so for counts since an epoch, for times such as 7.25 and 8.50 that may all be decimal hours, and for a
        few low numbers such as 130 that may count minutes.
        """
        counted = next((text for text in bare[:100] if bare_numbers.epoch_of(text)), None)
        if counted and (moment := self.stamps.get(counted)):
            when = f"{moment.date} {datetime.timedelta(milliseconds=moment.time or 0)}"
            remedy = "If the date or the hour is wrong, export the timestamps as text, in local time."
            self._warn(counted, f"{bare_numbers.epoch_of(counted)}, which is {when}. {remedy}")
        values = list(map(bare_numbers.value_of, bare[:1000]))
        if style == "dotted" and all(value * 4 % 1 == 0 for value in values) and any(value % 1 for value in values):
            text = next(text for text, value in zip(bare, values, strict=False) if value % 1)
            self._warn(text, "hours and minutes. If it is a decimal number of hours, give --unit hours.")
        if style == "hhmm" and len(bare) < _FEW and min(values) < 600 and not any(text[0] == "0" for text in bare):
            self._warn(bare[0], "hours and minutes. If it counts minutes, give --unit minutes.")

    def _warn(self, text: str, reading: str) -> None:
        """Warn that the first cell with this text was read in a certain way. `reading` ends with the remedy."""
        self.table.warn("units", f'{self.table.place(text, self.stages)}: "{text}" was read as {reading}')


def _day_numbers(texts: list[str]) -> dict[str, int]:
    """Return the number in each text that numbers a day. One in the range of Excel's dates is no such number."""
    matches = filter(None, map(_DAY_NUMBER.fullmatch, texts))
    return {found[0]: int(found[1]) for found in matches if int(found[1]) not in bare_numbers.SERIALS}
