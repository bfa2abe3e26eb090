"""A log's days and timestamps, with each distinct text parsed once."""

import datetime
import re

from nwfs_lab.hospital.records.log import Day
from nwfs_lab.hospital.records.parsing import bare_numbers
from nwfs_lab.hospital.records.parsing.bare_numbers import BARE
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.tables.dates import Calendar, dates_in, split, unmarked

_DAY_NUMBER = re.compile(r"(?:day|tag|jour|d[ií]a|d)? ?(\d{1,5})(?:[.,]0)?", re.IGNORECASE)
_FEW = 10


class Moments:
    """`days` and `stamps` lack the texts that cannot be read."""

    def __init__(
        self, table: LogTable, day: int | None, stages: list[int], stamps: list[str], order: str | None
    ) -> None:
        self.table, self.stages = table, stages
        day_column = [] if day is None else [day]
        days = table.distinct(day_column)
        matches = filter(None, map(_DAY_NUMBER.fullmatch, days))
        numbers = {found[0]: int(found[1]) for found in matches}
        numbers = {text: number for text, number in numbers.items() if number not in bare_numbers.SERIALS}
        self.numbered = 2 * len(numbers) > sum(any(map(str.isdigit, text)) for text in days)
        in_days = [(text, split(text.removesuffix(".0"), is_day=True)) for text in days if not self.numbered]

        bare = list(filter(BARE.fullmatch, stamps))
        digits = list(map(unmarked, bare))
        style = bare_numbers.style_of(digits, table.source, len(bare) / len(stamps)) if bare else "mixed"
        bare_moments = (bare_numbers.clock_moment(text, style) for text in digits)
        self.stamps = {text: moment for text, moment in zip(bare, bare_moments, strict=True) if moment}
        in_stamps = [(text, split(text, is_day=False)) for text in stamps if text not in self.stamps]

        written = dates_in([*in_days, *in_stamps])
        self.calendar = Calendar(written, order, lambda text: table.place(text, day_column + stages))
        table.warnings += self.calendar.warnings
        ruled_out = set(bare) if style != "mixed" else set()
        for text, (date, clock) in in_stamps:
            if (date or text not in ruled_out) and (moment := self.calendar.moment(date, clock)):
                self.stamps[text] = moment
        self._drop_mixed_zones({text: clock.region for text, (_, clock) in in_stamps if clock and clock.region})
        self.days: dict[str, Day] = dict(numbers) if self.numbered else {}
        for text, pieces in in_days:
            moment = self.calendar.moment(*pieces) or (
                bare_numbers.counted_moment(text) if BARE.fullmatch(text) else None
            )
            if moment and moment.date:
                self.days[text] = moment.date
        self.dated = any(moment.date for moment in self.stamps.values())
        self._tell_of_numbers(bare, style)

    def _drop_mixed_zones(self, regions: dict[str, str]) -> None:
        """A zone's name tells summer from winter, but not how far it is from another zone in the same row."""
        if len(set(regions.values())) < 2:
            return
        for row in self.table.rows:
            texts = [row.cells[column] for column in self.stages if row.cells[column] in regions]
            for text in texts:
                if regions[text] != regions[texts[0]]:
                    self.stamps.pop(text, None)

    def _tell_of_numbers(self, bare: list[str], style: str) -> None:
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
        self.table.warn("units", f'{self.table.place(text, self.stages)}: "{text}" was read as {reading}')
