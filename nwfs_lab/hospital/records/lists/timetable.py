"""Read the timetable that an earlier plan of the day wrote, so that a new plan can stay close to it."""

import re
from typing import Any

from nwfs_lab.hospital.records.case import Slot
from nwfs_lab.hospital.records.hours import DAY_MINUTES, minute_of_day
from nwfs_lab.hospital.records.options import ColumnOptions
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import InputError, refusal
from nwfs_lab.tables import Row, is_missing

_COLUMNS = ("case", "room", "call", "room_in", "room_out")
_REMEDY = "--previous takes the file that --timetable wrote."


def read_timetable(source: Any) -> tuple[str, dict[str, Slot]]:
    """Return the file's name, and by each case's name its slot: its room, and its times in minutes from midnight.

    Raise InputError if a column is missing, a name is empty or repeated, or a row's times are out of order.
    """
    try:
        table = LogTable(source, [(name, name) for name in _COLUMNS], ColumnOptions())
    except InputError as error:
        raise refusal(error.code, f"{error} {_REMEDY}") from None
    case, room, *times = map(table.column, _COLUMNS)
    slots = {}
    for row in table.rows:
        if all(map(is_missing, row.cells)) or row.cells == table.header.cells:
            continue
        if not (name := _unguarded(row.cell(case))) or name in slots:
            raise table.error(row, case, "is not the name of one case. Give each case one row, with its name.")
        call, entry, leaves = (_minute(table, row, column) for column in times)
        if not call <= entry < leaves:
            problem = "is not between the call and room_out. Correct the row; after midnight, write 25:30 for 01:30."
            raise table.error(row, times[1], problem)
        slots[name] = Slot(_unguarded(row.cell(room)), call, entry, leaves)
    return table.source, slots


def _unguarded(text: str) -> str:
    """Return a cell without the apostrophe that keeps a spreadsheet from running text such as "=A1" as a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", text)


def _minute(table: LogTable, row: Row, column: int) -> int:
    """Return a cell's time as minutes from the day's midnight, or raise InputError.

    Hours run on past midnight, as in 25:30, and a call on the evening before is written 23:40 -1.
    """
    text = row.cell(column)
    if found := re.fullmatch(r"(\d\d):([0-5]\d)(?::00)?( -1)?", text):
        hours, minutes, is_day_before = found.groups()
        time = 60 * int(hours) + int(minutes)
        return time - DAY_MINUTES if is_day_before else time
    if (minute := minute_of_day(text)) is None:
        raise table.error(row, column, "is not a time of day. Write it as in 09:45.")
    return round(minute)
