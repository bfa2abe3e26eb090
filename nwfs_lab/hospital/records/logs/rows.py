"""Read one row of a log as a patient's visit, or raise Unusable with the reason why it is left out.

The log has the duration of each place that a patient passes, or the timestamps that bound the places. Both are read in
milliseconds. `theatre` is the position of the place that is the operating room.
"""

import datetime
import math
from collections import defaultdict
from functools import cache, cached_property
from statistics import median

from nwfs_lab.hospital.records.hours import minute_of_day, running
from nwfs_lab.hospital.records.log import CANCELLED, NO_LOSS, Day, Durations, Stay, Unusable, Visit, midnight_of
from nwfs_lab.hospital.records.logs.cancellations import Cancellations
from nwfs_lab.hospital.records.logs.priority import Priorities
from nwfs_lab.hospital.records.logs.stamps import Stamps, Values
from nwfs_lab.hospital.records.parsing import places
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.hospital.records.parsing.moments import Moments
from nwfs_lab.hospital.records.parsing.places import Place
from nwfs_lab.hospital.records.parsing.spellings import Rooms, Surgeons
from nwfs_lab.support import refusal
from nwfs_lab.tables import Row, is_missing, key
from nwfs_lab.tables.dates import DAY, MINUTE, Moment
from nwfs_lab.tables.jobs import is_total

ONE_DAY = 1  # the day of every case in a log that has no days


class RowReader:
    """The reader of a log's rows. As it goes, it notes the lines that deserve a warning."""

    def __init__(self, cells: Cells, holidays: frozenset[datetime.date]) -> None:
        self.cells, self.options, self.table, self.holidays = cells, cells.options, cells.table, holidays
        self.longest = self.options.max_minutes * MINUTE
        self.rooms = Rooms()
        self.room_named = cache(self._room)
        self.surgeon_named = cache(Surgeons().named)
        self.cancellations = Cancellations(self.table, self.options)
        self.priorities = Priorities(cells)
        # Lines by the stages that they lack, and by whether 00:00 stood for those.
        self.lacking: dict[tuple[tuple[int, ...], bool], list[int]] = defaultdict(list)
        self.idle: list[int] = []  # lines with no time in the room
        self.last_name = ""  # of the last case that was read
        self.stamps = Stamps(cells)

        if cells.timestamps:
            self.places = places.places_between(cells.headings, self.options.transfers)
        else:
            self.places = [Place(heading, position, position) for position, heading in enumerate(cells.headings)]
        self.kinds = places.kinds_of(self.places, cells.headings)
        self.typical = self._typical()
        self.theatre = places.theatre_of(self.places, self.kinds, self.options.or_stage, self.typical)
        self.plan_columns = self._plan_columns()

    def _typical(self) -> list[float]:
        """Return the median duration of each place, from a sample of complete rows. With no such row they are 0."""
        rows = []
        for row in self.cells.sample:
            values = self._values(row, ONE_DAY)[0]
            if None not in values:
                rows.append(self._stay(values, 0).durations if self.cells.timestamps else values)  # type: ignore[arg-type]
        return [median(column) for column in zip(*rows, strict=True)] if rows else [0.0] * len(self.places)

    def _plan_columns(self) -> list[int]:
        """Return the column of each place's planned duration, if any. Raise InputError if their number does not fit."""
        cells = self.cells
        if cells.timestamps and len(cells.planned) == len(cells.stages) - 1:  # the transfers may have plans too
            return [cells.planned[place.enter] for place in self.places]
        if cells.planned and len(cells.planned) != len(self.places):
            raise refusal(
                "bad-option",
                f"--planned names {len(cells.planned)} columns for {len(self.places)} stages. Give one for each.",
            )
        return cells.planned

    def visit(self, row: Row) -> Visit:
        """Return a row's visit, or raise Unusable.

        A row that cannot be read may never have been a case. If it is the header again, a total, or a further line of
        the case above, that is given as the reason.
        """
        cells, header = self.cells, self.table.header
        if len(row.cells) > len(header.cells):
            raise Unusable("too many cells", f"it has {len(row.cells)} cells under {len(header.cells)} headings")
        try:
            self._check_not_cancelled(row)
            return self._read(row)
        except Unusable:
            if all(row.cell(column) == header.cell(column) for column in cells.stages):
                raise Unusable("repeated headings", "it repeats the header") from None
            if any(map(is_total, row.cells[:3])):
                raise Unusable("totals", "it is a row of totals") from None
            if self.last_name and self._name(row) == self.last_name and not any(map(row.cell, cells.stages)):
                raise Unusable("same visit", "it is part of the visit above it") from None
            raise

    def _day(self, row: Row) -> Day:
        """Return a row's day, or raise Unusable if it has none or is on a day that the user has left out."""
        day = self.cells.day_of(row)
        if day is None:
            day = self._day_by_stamps(row)
        if isinstance(day, datetime.date):
            if day in self.holidays:
                raise Unusable("holiday", f"{day} is a holiday")
            if self.options.skip_weekends and day.weekday() > 4:
                raise Unusable("weekend", f"{day} is a {day:%A}")
        return day

    def _check_not_cancelled(self, row: Row) -> None:
        """Raise Unusable if the row's case was cancelled, and note it for a warning if it has times in the room."""
        if not (reason := self.cancellations.reason(row)):
            return
        try:
            self._day(row)
        except Unusable as why:
            if why.args[0] in NO_LOSS:  # a day that is left out adds nothing to the rate of cancellations
                raise
        if self._has_time_in_the_room(row):
            self.cancellations.with_times.append(row.line)
        raise Unusable(CANCELLED, reason)

    def _has_time_in_the_room(self, row: Row) -> bool:
        """Return whether a cell of the row for the operating room has a digit other than 0, readable or not."""
        theatre = self.places[self.theatre]
        times = (row.cell(self.cells.stages[position]) for position in (theatre.enter, theatre.leave))
        return any(character in "123456789" for text in times for character in text)

    def _read(self, row: Row) -> Visit:
        """Return the visit in a row that was not cancelled. Raise Unusable if its day, room or times will not do."""
        cells = self.cells
        day = self._day(row)
        room = "" if cells.room is None else self.room_named(row.cells[cells.room])
        if room is None:
            raise cells.fault(row, cells.room or 0, "room")
        values, offset, marks = self._values(row, day)
        known: list[int] = values  # type: ignore[assignment]
        gaps: tuple[int, ...] = ()
        if None in values:
            gaps = tuple(position for position, value in enumerate(values) if value is None)
            known = self._without_gaps(row, values, marks)
        stay = self._stay(known, offset) if cells.timestamps else None
        durations = stay.durations if stay else tuple(known)
        self._check_times(durations, stay, day)
        if gaps:
            self.lacking[gaps, bool(marks)].append(row.line)
        if not durations[self.theatre]:
            self.idle.append(row.line)

        name = self.last_name = self._name(row)
        procedure = "" if cells.procedure is None else key(row.cell(cells.procedure))
        surgeon = "" if cells.surgeon is None else self.surgeon_named(row.cell(cells.surgeon))
        planned = self._planned(row, self.plan_columns) if self.plan_columns else None
        booking = None if cells.booked is None else self._planned(row, [cells.booked])
        booked = booking[0] / MINUTE if booking else math.nan
        fixed = self._fixed(row, day)
        urgent = self.priorities.is_urgent(row)
        return Visit(name, day, room, durations, stay, planned, procedure, row.line, surgeon, fixed, booked, urgent)

    def room_day_used(self, row: Row) -> tuple[Day, str] | None:
        """Return the day and room of a row that is left out, if it has a timestamp in the room and both can be read.

        A row with no such time was more likely cancelled.
        """
        cells = self.cells
        if not cells.timestamps or not self._has_time_in_the_room(row):
            return None
        room = "" if cells.room is None else self.room_named(row.cells[cells.room])
        if room is None:
            return None
        try:
            return cells.day_of(row) or self._day_by_stamps(row), room
        except Unusable:
            return None

    def _fixed(self, row: Row, day: Day) -> tuple[str, str] | None:
        """Return the text of the row's cell under --fixed and where that cell is, or None if it is empty.

        A date with a time becomes a time of the case's own day, or of the night after, as in 25:30.
        """
        column = self.cells.fixed
        if column is None or is_missing(text := row.cell(column)):
            return None
        moment = self._dated_fixed_times.get(text)
        if moment and moment.date and moment.time is not None and isinstance(day, datetime.date):
            days_later = (moment.date - day).days
            if days_later in (0, 1):
                text = running((DAY * days_later + moment.time) / MINUTE)
        return text, self.table.place_of(row.line, column)

    @cached_property
    def _dated_fixed_times(self) -> dict[str, Moment]:
        """The date and time of each cell under --fixed that is no plain time of day, by its text."""
        columns = [] if self.cells.fixed is None else [self.cells.fixed]
        texts = [text for text in self.table.distinct(columns) if minute_of_day(text) is None]
        order = self.options.date_order or self.cells.moments.calendar.settled_order
        return Moments(self.table, None, columns, texts, order).stamps

    def _name(self, row: Row) -> str:
        """Return the row's cell under --case-id, or "" if it has none. Most names end in a digit, and need no test."""
        name = "" if self.cells.case_id is None else row.cell(self.cells.case_id)
        return name if name[-1:].isdigit() or not is_missing(name) else ""

    def _room(self, text: str) -> str | None:
        """Return the first spelling of the room that a cell names, or None if it is empty or says "Total"."""
        return None if is_missing(text) or is_total(text) else self.rooms.named(text)

    def _day_by_stamps(self, row: Row) -> Day:
        """Return the date of a row's first timestamp that has one, or raise Unusable. With no dates, all is one day."""
        cells = self.cells
        if not cells.dated:
            return ONE_DAY
        for moment in cells.moments_of(row):
            if moment and moment.date:
                return moment.date
        raise cells.fault(row, cells.stages[0], "day")

    def _values(self, row: Row, day: Day) -> Values:
        """Return a row's timestamps or durations, with None for gaps; its UTC offset; and the gaps written 00:00."""
        if self.cells.timestamps and not self.cells.offsets:
            return self.stamps.of(row, day)
        return self.cells.numbers(row, self.cells.stages), 0, []

    def _without_gaps(self, row: Row, values: list[int | None], marks: list[int]) -> list[int]:
        """Return a row's values with the gaps filled, so that a stage outside the room that has no time takes none.

        So a case that used the room is kept. Raise Unusable for a gap in the room itself, for a cell that cannot be
        read, and for one of the `marks`, a 00:00 that stands for a missing time, unless that comes after the room.
        """
        cells, theatre = self.cells, self.places[self.theatre]
        for position, value in enumerate(values):
            if value is not None:
                continue
            column, text = cells.stages[position], row.cell(cells.stages[position])
            if position in marks and position <= theatre.leave:
                raise Unusable(
                    "missing time", f'"{cells.headings[position]}" is "{text[:40]}", a mark for a missing time'
                )
            # After the room, a word such as "ICU" says where the patient went.
            is_a_word = position > theatre.leave and not any(map(str.isdigit, text))
            is_absent = position in marks or is_a_word or is_missing(text)
            if not is_absent or theatre.enter <= position <= theatre.leave:
                raise cells.fault(row, column, "time" if cells.timestamps else "duration")
        known = [value or 0 for value in values]
        if cells.timestamps:
            # Going outwards from the room, a missing timestamp is the same as its inner neighbour.
            for position in reversed(range(theatre.enter)):
                if values[position] is None:
                    known[position] = known[position + 1]
            for position in range(theatre.leave + 1, len(values)):
                if values[position] is None:
                    known[position] = known[position - 1]
        return known

    def _stay(self, stamps: list[int], offset: int) -> Stay:
        """Return when each place was entered and left, given all of a row's timestamps."""
        if len(stamps) == len(self.places) + 1:  # there are no transfers between the places
            return Stay(tuple(stamps[:-1]), tuple(stamps[1:]), offset)
        enters = tuple(stamps[place.enter] for place in self.places)
        return Stay(enters, tuple(stamps[place.leave] for place in self.places), offset)

    def _check_times(self, durations: Durations, stay: Stay | None, day: Day) -> None:
        """Raise Unusable if a stage or a transfer is negative or too long, all stages are 0, or the day is wrong."""
        if min(durations) < 0 or max(durations) > self.longest:
            position = next(position for position, time in enumerate(durations) if not 0 <= time <= self.longest)
            place, duration = self.places[position], durations[position]
            reason = "negative duration" if duration < 0 else "absurd duration"
            raise Unusable(reason, f'"{place.name}" takes {duration / MINUTE:g} minutes')
        if not any(durations):
            raise Unusable("absurd duration", "every stage takes 0 minutes")
        if stay is None:
            return
        if len(self.places) + 1 < len(self.cells.stages):
            # Two clocks may differ by some minutes, so a transfer may be a little below 0.
            for place, leave, enter in zip(self.places[1:], stay.leaves, stay.enters[1:], strict=False):
                if not -15 * MINUTE <= enter - leave <= self.longest:
                    reason = "negative duration" if enter < leave else "absurd duration"
                    raise Unusable(
                        reason, f'the transfer before "{place.name}" takes {(enter - leave) / MINUTE:g} minutes'
                    )
        dated = self.cells.dated and isinstance(day, datetime.date)
        if dated and abs(stay.enters[0] - midnight_of(day) - DAY // 2) > 2 * DAY:
            raise Unusable("wrong day", f"its first timestamp is far from {day}")

    def _planned(self, row: Row, columns: list[int]) -> Durations | None:
        """Return a row's planned durations in these columns, or None if one is missing or absurd, or all are 0.

        A bad plan does not undo a real case: it is only planned without.
        """
        planned = self.cells.numbers(row, columns)
        known = tuple(value for value in planned if value is not None and 0 <= value <= self.longest)
        return known if len(known) == len(planned) and any(known) else None
