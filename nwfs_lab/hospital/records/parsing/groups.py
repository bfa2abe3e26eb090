"""Days and rooms that are written once for a group of rows."""

from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import counted

DITTO_MARKS = {'"', "''", "〃", "”", "„", "ditto", "dito", "idem", "同上"}
_GAPS = {"", *DITTO_MARKS}


def grouped_columns(table: LogTable, day: int | None, room: int | None) -> list[int]:
    """Those of the two whose values are written only where they change."""
    columns = [column for column in (day, room) if column is not None]
    gaps = {column: sum(map(_GAPS.__contains__, [row.cells[column] for row in table.rows])) for column in columns}
    return [column for column in columns if gaps[column] and _repeats(table, column, day, room) <= gaps[column] / 10]


def fill_down(
    table: LogTable, day: int | None, room: int | None, stages: list[int], fills_rooms: bool = True
) -> set[int]:
    """Fill the gaps of the grouped columns from above. Returns their lines."""
    grouped = [column for column in grouped_columns(table, day, room) if fills_rooms or column != room]
    if not grouped:
        return set()
    kept, above, sheet, filled = [], dict.fromkeys(grouped, ""), 0, {column: set[int]() for column in grouped}
    last_day = ""
    for row in table.rows:
        if sheet != (sheet := table.sheet(row.line)):
            above = dict.fromkeys(grouped, "")
        written = {column: row.cell(column) for column in grouped if row.cell(column) not in _GAPS}
        if day is not None and room in above and day < room and row.cell(day) not in (*_GAPS, last_day):
            above[room] = ""  # a new day does not go on in the last day's last room
        last_day = last_day if day is None else row.cell(day) or last_day
        above |= written
        if written and sum(map(bool, row.cells)) == len(written):
            continue  # a line of its own that heads the group
        if any(map(row.cell, stages)):
            for column in above.keys() - written.keys():
                row.cells[column] = above[column]
                filled[column].add(row.line)
        kept.append(row)
    table.keep(kept or table.rows)
    for column, lines in filled.items():
        if 0 < (count := len(lines)) < len(kept) / 4:
            table.warn(
                "filled-down",
                f'{table.source}: "{table.header.cell(column)}" is empty in {counted(count, "row")}, and was taken '
                "from the row above. If that is wrong, fill it in.",
            )
    return set().union(*filled.values())


def _repeats(table: LogTable, column: int, day: int | None, room: int | None) -> int:
    """How often the column is written where a gap would have said the same."""
    repeats, last_day, last_room, rooms = 0, "", "", set[str]()
    for row in table.rows:
        today, here = (
            "" if group_column is None or row.cell(group_column) in _GAPS else row.cell(group_column)
            for group_column in (day, room)
        )
        if today and today != last_day:
            rooms = set()
        if column == day:
            repeats += bool(today) and today == last_day and here in ("", last_room)
        elif here:
            repeats += here in rooms
            rooms.add(here)
        last_day, last_room = today or last_day, here or last_room
    return repeats
