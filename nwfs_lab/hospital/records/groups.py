"""Days and rooms that are written once for a group of rows, and rooms that are spelled in several ways."""

import re

from nwfs_lab.hospital.records.table import LogTable
from nwfs_lab.support import counted
from nwfs_lab.tables import plain

_GAPS = {"", '"', "''", "〃", "”", "„", "ditto", "dito", "idem", "同上"}
_ROOM_WORDS = re.compile(r"^(or|ot|op|ok|operating|room|rm|suite|theat(re|er)|saal|salle|sala)+")


def fill_down(table: LogTable, day: int | None, room: int | None, stages: list[int]) -> set[int]:
    """Fill a column's gaps from above, if its values are written only where they change. Returns their lines."""
    columns = [column for column in (day, room) if column is not None]
    gaps = {c: sum(map(_GAPS.__contains__, [row.cells[c] for row in table.rows])) for c in columns}
    grouped = [c for c in columns if gaps[c] and _repeats(table, c, day, room) <= gaps[c] / 10]
    if not grouped:
        return set()
    kept, above, sheet, filled = [], dict.fromkeys(grouped, ""), 0, {column: set[int]() for column in grouped}
    last_day = ""
    for row in table.rows:
        if sheet != (sheet := table.sheet(row.line)):
            above = dict.fromkeys(grouped, "")
        written = {c: row.cell(c) for c in grouped if row.cell(c) not in _GAPS}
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
    table.rows = kept or table.rows
    for column, lines in filled.items():
        if 0 < (count := len(lines)) < len(kept) / 4:
            table.doubts.append(
                f'{table.source}: "{table.header.cell(column)}" is empty in {counted(count, "row")}, and was taken '
                "from the row above. If that is wrong, fill it in."
            )
    return set().union(*filled.values())


def _repeats(table: LogTable, column: int, day: int | None, room: int | None) -> int:
    """How often the column is written where a gap would have said the same."""
    repeats, last_day, last_room, rooms = 0, "", "", set[str]()
    for row in table.rows:
        today, here = ("" if own is None or row.cell(own) in _GAPS else row.cell(own) for own in (day, room))
        if today and today != last_day:
            rooms = set()
        if column == day:
            repeats += bool(today) and today == last_day and here in ("", last_room)
        elif here:
            repeats += here in rooms
            rooms.add(here)
        last_day, last_room = today or last_day, here or last_room
    return repeats


class Rooms:
    """1, 01 and 1.0 are one room, and so are "OR 1", "or-01" and "OR1". Each keeps its first spelling."""

    def __init__(self) -> None:
        self.spellings: dict[str, str] = {}

    def named(self, text: str) -> str:
        tidy = re.sub(r"(?<=\d)[.,]0+$", "", plain(text))
        tidy = re.sub(r"(?<!\d)[\s_.#-]+|[\s_.#-]+(?!\d)", "", tidy)
        return self.spellings.setdefault(re.sub(r"^(\D*)0+(?=\d)", r"\1", tidy), text)

    def doubts(self) -> list[str]:
        bare: dict[str, str] = {}
        for tidy, text in self.spellings.items():
            if (other := bare.setdefault(_ROOM_WORDS.sub("", tidy), text)) != text:
                return [f'"{other}" and "{text}" were taken for two rooms. If they are one, spell it one way.']
        return []
