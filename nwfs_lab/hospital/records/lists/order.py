"""Find the order that a day's list gives its cases, in a column of positions or of start times.

Each room has an order of its own. A room whose cells leave a doubt keeps the order of its rows, with a warning.
"""

import math
import re

from nwfs_lab.hospital.records.case import Case
from nwfs_lab.hospital.records.hours import DAY_MINUTES, minute_of_day
from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.lists.progress import ListTimes
from nwfs_lab.hospital.records.parsing.moments import Moments
from nwfs_lab.hospital.records.parsing.spellings import room_title
from nwfs_lab.support import InputError, listed
from nwfs_lab.tables import Column, Role, Row, is_missing, option, words_of
from nwfs_lab.tables.dates import MINUTE

_WHOSE = "((or|op|list|case|room|theatre|theater|surgery|running|planned|scheduled|sched|booked|est|estimated) )*"
# The headings of positions, as in "List order" and "Seq no".
_POSITIONS = re.compile(rf"{_WHOSE}(order|position|pos|sequence|seq|reihenfolge|ordre|orden)( (no|nr|(in|on) list))?")
# The headings of start times, as in "Time" and "Scheduled start".
_TIMES = re.compile(rf"{_WHOSE}(time|start|start( date)? time|schedule|scheduled|sched|uhrzeit|beginn|heure|hora)")
_STEP = 10  # positions may go in tens; larger numbers are more likely those of orders
_EARLY = 60  # minutes before the session; an earlier time may be the afternoon's, on the 12-hour clock
_POSITION = re.compile(r"#?(\d{1,3}([.,]\d+)?)(\.|st|nd|rd|th)?", re.IGNORECASE)  # as in 2, #2, 2nd and 2.5


class ListedOrder:
    """The order of a list's rows. `column` gives it, if any does: that of --order, or one found by its heading.

    The rivals are all the columns with such a heading. Those that were not chosen may get a warning.
    """

    def __init__(self, table: ListTable, rows: list[Row], progress: ListTimes) -> None:
        self.table, self.rows, self.progress = table, rows, progress
        self._rivals = [column for column in table.free() if _heads_an_order(column.heading) and column.sample]
        table.look_for(Role("order", _heads_an_order, self._gives_an_order, _rank))
        if table.options.order is None and "order" not in table.by_role and "not_before" in table.by_role:
            # Start times still give the order when they also hold the cases back.
            starts = table.columns[table.by_role["not_before"]]
            if _heads_an_order(starts.heading) and None not in self._values(starts):
                table.by_role["order"] = starts.position
        self.column = table.columns[table.by_role["order"]] if "order" in table.by_role else None
        if self.column and not self._gives_an_order(self.column):
            problem = f"is no position or start time. Write as in 2 or 10:30, or give {option('order', 'none')}."
            raise table.error(rows[0], self.column.position, problem)

    def sorted(self, cases: list[Case]) -> list[int]:
        """Return the indices of the rows, one for each case, in the list's order, and warn of any doubts about it.

        Each room's cases stay in the rows that it has.
        """
        numbers = self._sorted_by(self.column, cases) if self.column else list(range(len(cases)))
        for rival in self._rivals:
            if self.table.options.order is None and rival is not self.column:
                self._warn_of_rival(rival, cases, numbers)
        if self.column:
            self._warn_of_gaps(self.column, cases)
        return numbers

    def _gives_an_order(self, column: Column) -> bool:
        """Return whether some cell of a column holds a position or a start time."""
        return any(value is not None for value in self._values(column))

    def _holds_times(self, column: Column) -> bool:
        """Return whether a column holds start times and not positions, by a colon in some cell or by its heading."""
        has_clock = any(":" in row.cell(column.position) for row in self.rows)
        return has_clock or bool(_TIMES.fullmatch(_phrase(column.heading)))

    def _values(self, column: Column) -> list[float | None]:
        """Return each row's position or minute, or None for a cell that holds neither, such as "to follow"."""
        cells = [row.cell(column.position) for row in self.rows]
        if not self._holds_times(column):
            positions = map(_POSITION.fullmatch, cells)
            return [float(found[1].replace(",", ".")) if found else None for found in positions]
        # A small bare number under "Time" is more likely a duration.
        texts = [cell for cell in cells if not is_missing(cell) and not (cell.isdecimal() and len(cell) < 4)]
        minutes = self._minutes(column, texts)
        return [minutes.get(cell) for cell in cells]

    def _minutes(self, column: Column, texts: list[str]) -> dict[str, float]:
        """Return the minutes from midnight of those texts that are start times, with or without a date.

        A time of day long before the session is left out. Dates count from the earliest. If they cannot be read, that
        is an error only in a column that has been given a role.
        """
        times = {text: minute_of_day(text) for text in texts}
        placed = {text: float(self.progress.placed(round(time))) for text, time in times.items() if time is not None}
        found = {text: time for text, time in placed.items() if time >= self.progress.session.start - _EARLY}
        dated = [text for text, time in times.items() if time is None and ":" in text]
        try:
            moments = Moments(self.table, None, [column.position], dated, self.table.options.date_order).stamps
        except InputError:
            if column.reason:
                raise
            return found
        first = min((moment.date for moment in moments.values() if moment.date), default=None)
        for text, moment in moments.items():
            if first and moment.date and moment.time is not None:
                found[text] = DAY_MINUTES * (moment.date - first).days + moment.time / MINUTE
        return found

    def _sorted_by(self, column: Column, cases: list[Case]) -> list[int]:
        """Return the indices of the cases, with each room's sorted by a column among the rows that the room has.

        A case with an empty cell follows those above it in its room. A room that is in doubt keeps its order.
        """
        values = self._values(column)
        in_doubt = self._rooms_in_doubt(column, cases)
        ranks = []
        highest: dict[str, float] = {}  # by room, the highest rank so far
        rows_of: dict[str, list[int]] = {}
        for j, (case, value) in enumerate(zip(cases, values, strict=True)):
            above = highest.get(case.room, -math.inf)
            ranks.append(above if value is None or case.room in in_doubt else value)
            highest[case.room] = max(above, ranks[-1])
            rows_of.setdefault(case.room, []).append(j)
        in_order = {room: iter(sorted(rows, key=ranks.__getitem__)) for room, rows in rows_of.items()}
        return [next(in_order[case.room]) for case in cases]

    def _rooms_in_doubt(self, column: Column, cases: list[Case]) -> dict[str, str]:
        """Return the rooms whose order a column leaves open, each with the first cell that does so.

        That is one that cannot be read, or a position that is repeated or too high. Urgent cases, those with no room
        yet and empty cells do not count.
        """
        found: dict[str, str] = {}
        seen = set()
        has_positions = not self._holds_times(column)
        highest = _STEP * len(self.table.rows)
        for case, row, value in zip(cases, self.rows, self._values(column), strict=True):
            cell = row.cell(column.position)
            if case.urgent or case.allowed_rooms or is_missing(cell):
                continue
            if value is None or (has_positions and ((case.room, value) in seen or value > highest)):
                found.setdefault(case.room, cell)
            seen.add((case.room, value))
        return found

    def _warn_of_rival(self, rival: Column, cases: list[Case], numbers: list[int]) -> None:
        """Warn of a column that is headed as an order, if it is unreadable or disagrees with the order `numbers`."""
        if self.column is None:
            problem = "holds no positions or start times that can be read, so it was not taken for the order"
            remedy = "The rows' own order is kept only with --keep-order."
        elif self._gives_an_order(rival) and self._sorted_by(rival, cases) != numbers:
            problem = f"gives another order than {self.column.label}, which was followed"
            remedy = f"Correct one of them, or give --order {rival.label}."
        else:
            return
        self.table.warn("order", f"The {rival.title} {problem}. {remedy}")

    def _warn_of_gaps(self, column: Column, cases: list[Case]) -> None:
        """Warn of the rooms whose order the column leaves in doubt, and of other cases whose cell is empty."""
        in_doubt = self._rooms_in_doubt(column, cases)
        if in_doubt:
            rooms = listed((f'{room_title(room)} ("{cell[:40]}")' for room, cell in in_doubt.items()), len(in_doubt))
            self.table.warn(
                "order",
                f"{column.label} gives no clear order for {rooms}, so that of the rows was kept there. If it is wrong, "
                "sort the rows, or give each case a position of its own or a time on the 24-hour clock, and check "
                "--session.",
            )
        names = [
            case.name
            for case, value in zip(cases, self._values(column), strict=True)
            if value is None and not (case.urgent or case.allowed_rooms or case.room in in_doubt)
        ]
        if names:
            problem = f"{column.label} is empty for {listed(names, len(names))}"
            self.table.warn("order", f"{problem}. Each follows the rows above it in its room.")


def _phrase(heading: str) -> str:
    """Return a heading's words in lower case, with single spaces between them."""
    return " ".join(words_of(heading))


def _heads_an_order(heading: str) -> bool:
    """Return whether a heading is one of positions or of start times."""
    return bool(_POSITIONS.fullmatch(_phrase(heading)) or _TIMES.fullmatch(_phrase(heading)))


def _rank(column: Column) -> tuple[bool, int]:
    """Return a key by which the best of several columns is highest: positions before times, and then the leftmost."""
    return bool(_POSITIONS.fullmatch(_phrase(column.heading))), -column.position
