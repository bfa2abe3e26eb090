"""Reading the timetable of an earlier plan."""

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
    """The file's name, and each case's slot."""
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
    """In a CSV file, text that a spreadsheet would run as a formula was given an apostrophe."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", text)


def _minute(table: LogTable, row: Row, column: int) -> int:
    """Hours run on past midnight, and a call on the evening before is written 23:40 -1."""
    text = row.cell(column)
    if running := re.fullmatch(r"(\d\d):([0-5]\d)(?::00)?( -1)?", text):
        return 60 * int(running[1]) + int(running[2]) - DAY_MINUTES * bool(running[3])
    if (minute := minute_of_day(text)) is None:
        raise table.error(row, column, "is not a time of day. Write it as in 09:45.")
    return round(minute)
