"""Fill in the days and rooms that a table writes only once for a group of rows.

Such a column is called grouped. Its other cells are gaps: empty, or a ditto mark. `day` and `room` are the positions of
the two columns, or None for one that the table lacks.
"""

from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import counted
from nwfs_lab.tables import Row

DITTO_MARKS = {'"', "''", "〃", "”", "„", "ditto", "dito", "idem", "同上"}
_GAPS = {"", *DITTO_MARKS}


def grouped_columns(table: LogTable, day: int | None, room: int | None) -> list[int]:
    """Return those of the two columns whose values are written only where they change.

    Such a column has gaps, and at most one needless repeat for every ten of them.
    """
    columns = [column for column in (day, room) if column is not None]
    gaps = {column: sum(map(_GAPS.__contains__, [row.cells[column] for row in table.rows])) for column in columns}
    return [column for column in columns if gaps[column] and _repeats(table, column, day, room) <= gaps[column] / 10]


def fill_down(
    table: LogTable, day: int | None, room: int | None, stages: list[int], fills_rooms: bool = True
) -> set[int]:
    """Fill the gaps of the grouped columns from above, in place, and return the lines of the rows that had gaps.

    Only a row with something in the columns `stages` is filled. One that merely heads a group is dropped.
    """
    grouped = [column for column in grouped_columns(table, day, room) if fills_rooms or column != room]
    if not grouped:
        return set()
    kept = []
    filled = {column: set[int]() for column in grouped}
    above = dict.fromkeys(grouped, "")
    last_sheet, last_day = 0, ""
    for row in table.rows:
        if (sheet := table.sheet(row.line)) != last_sheet:
            above = dict.fromkeys(grouped, "")
            last_sheet = sheet
        written = {column: row.cell(column) for column in grouped if row.cell(column) not in _GAPS}
        if day is not None:
            if room in above and day < room and row.cell(day) not in (*_GAPS, last_day):
                above[room] = ""  # a new day does not go on in the last day's last room
            last_day = row.cell(day) or last_day
        above |= written
        if written and sum(map(bool, row.cells)) == len(written):
            continue  # a row of its own that heads the group
        if any(map(row.cell, stages)):
            for column in above.keys() - written.keys():
                row.cells[column] = above[column]
                filled[column].add(row.line)
        kept.append(row)
    table.keep(kept or table.rows)
    _warn_of_rare_gaps(table, filled, len(kept))
    return set().union(*filled.values())


def _warn_of_rare_gaps(table: LogTable, filled: dict[int, set[int]], n_rows: int) -> None:
    """Warn of each column that was filled in under a quarter of the rows, since so few gaps may be omissions."""
    for column, lines in filled.items():
        if 0 < len(lines) < n_rows / 4:
            table.warn(
                "filled-down",
                f'{table.source}: "{table.header.cell(column)}" is empty in {counted(len(lines), "row")}, and was '
                "taken from the row above. If that is wrong, fill it in.",
            )


def _repeats(table: LogTable, column: int, day: int | None, room: int | None) -> int:
    """Count the rows in which the column, that of days or that of rooms, repeats what a grouped one would not.

    A day may be written again where a new room begins, and a room once on each day.
    """
    repeats = 0
    last_day = last_room = ""
    rooms_of_day: set[str] = set()
    for row in table.rows:
        this_day, this_room = _written(row, day), _written(row, room)
        if this_day and this_day != last_day:
            rooms_of_day = set()
        if column == day:
            if this_day and this_day == last_day and this_room in ("", last_room):
                repeats += 1
        elif this_room in rooms_of_day:
            repeats += 1
        elif this_room:
            rooms_of_day.add(this_room)
        last_day = this_day or last_day
        last_room = this_room or last_room
    return repeats


def _written(row: Row, column: int | None) -> str:
    """Return a row's cell, or "" if that is a gap or there is no such column."""
    return "" if column is None or row.cell(column) in _GAPS else row.cell(column)
