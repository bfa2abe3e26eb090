"""Read the room of each case on a day's list, or else the rooms that it may get.

An empty cell under the rooms may mean "as above" (ABOVE), or that the case has no room yet (UNASSIGNED).
`table.by_role` has the position of each column that the list has, such as "room" and "allowed_rooms".
"""

import re

from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.options import ABOVE, UNASSIGNED
from nwfs_lab.hospital.records.parsing.groups import DITTO_MARKS
from nwfs_lab.hospital.records.parsing.sessions import Sessions
from nwfs_lab.hospital.records.parsing.spellings import Rooms, bare_room_key, names_no_room, room_key
from nwfs_lab.support import InputError, listed
from nwfs_lab.tables import Row, option


def meaning_of_empty_rooms(table: ListTable, is_grouped: bool) -> str:
    """Return what a list's empty rooms mean: ABOVE or UNASSIGNED.

    They mean "as above" only in a list that writes each room once (`is_grouped`), begins with a room, asks for no rooms
    in those rows, and has no other way to say so, such as ditto marks or merged cells.
    """
    room = table.by_role["room"]
    empty = [row for row in table.rows if not row.cell(room) and (row.line, room) not in table.merged]
    asks_for_rooms = any(table.text(row, "allowed_rooms") for row in empty)
    has_other_mark = any(row.cell(room) in DITTO_MARKS or (row.line, room) in table.merged for row in table.rows)
    if is_grouped and table.rows[0].cell(room) and not asks_for_rooms and not has_other_mark:
        return ABOVE
    return UNASSIGNED


def fill_rooms(table: ListTable, meaning: str) -> set[int]:
    """Fill in the table's rooms from above, and return the lines whose room was simply empty.

    Ditto marks and merged cells always take the room above, and empty cells if their `meaning` is ABOVE. Then the rows
    that only head a group are dropped too.
    """
    room, day = table.by_role["room"], table.by_role.get("day")
    above = ""
    last_group = None
    kept = []
    empty = set()
    for row in table.rows:
        # A new sheet, or a new day to the left of the rooms, does not go on in the last room.
        day_text = row.cell(day) if day is not None and day < room else ""
        group = table.sheet(row.line), day_text
        if group != last_group:
            above = ""
            last_group = group
        if row.cell(room) in DITTO_MARKS or (row.line, room) in table.merged:
            row.cells[room] = above
        elif not row.cell(room):
            empty.add(row.line)
            row.cells[room] = above if meaning == ABOVE else ""
        else:
            above = str(row.cell(room))  # as plain text, though a workbook held a number
            if meaning == ABOVE and not any(text for column, text in enumerate(row.cells) if column not in (room, day)):
                continue  # a row of its own that heads the group
        kept.append(row)
    table.keep(kept or table.rows)
    return empty


def about_empty_rooms(names: list[str], meaning: str) -> str:
    """Return the warning that says how the empty rooms of these cases were read, and how to read them otherwise."""
    if meaning == ABOVE:
        return (
            f'The room of {listed(names)} is empty, and was taken to mean "as above". If it means "not assigned", give '
            f"{option('empty_room', UNASSIGNED)}."
        )
    return (
        f'The room of {listed(names)} is empty, and was taken to mean "not assigned". If it means "as above", give '
        f"{option('empty_room', ABOVE)}."
    )


class ListedRooms:
    """The rooms of a day's list. `known` are those that a case with no room may get.

    `rows` are all of the day: the room of a cancelled case is still there for others.
    """

    def __init__(self, table: ListTable, rows: list[Row], sessions: Sessions, date: object) -> None:
        self.table, self.rooms = table, Rooms()
        self.with_sessions = sessions.rooms(date)
        self.has_one_room = not {"room", "allowed_rooms"} & table.by_role.keys() and sessions.usual is not None
        named = [self.of(row) for row in rows]
        open_rooms = [room for room in named if room and sessions.has_hours(room, date)]
        self.known = list(dict.fromkeys([*open_rooms, *map(self.rooms.named, self.with_sessions)]))
        if not self.known:  # no case has a room yet, so take all that some case allows
            parts = [part for row in rows for part in _parts(table.text(row, "allowed_rooms"))]
            self.known = list(dict.fromkeys(self.rooms.named(part) for part in parts if not names_no_room(part)))
        table.warnings += self.rooms.warnings()

    def of(self, row: Row) -> str | None:
        """Return a row's room, or None if it has none yet. In a list with no rooms, all cases have the room ""."""
        if self.has_one_room:
            return ""
        text = self.table.text(row, "room")
        # A name such as "Add-on" is a real room if the sessions file has it.
        is_real = not names_no_room(text) or room_key(text) in map(room_key, self.with_sessions)
        return self.rooms.named(text) if is_real else None

    def allowed(self, row: Row) -> tuple[str, ...]:
        """Return the rooms that a row allows, or all known ones if it names none. Raise InputError for any other."""
        table, text = self.table, self.table.text(row, "allowed_rooms")
        if not self.known:
            problem = "names no room, and no other is known. Fill it in, or list the rooms with --sessions FILE."
            raise table.error(row, table.by_role.get("room", table.by_role.get("allowed_rooms", 0)), problem)
        if not self._matching(text) and (names_no_room(text) or text.lower() in ("all", "all rooms")):
            return tuple(self.known)
        found = []
        parts = [text] if self._matching(text) else _parts(text)  # a room's own name may have a comma or a slash
        for part in parts:
            if not (rooms := self._matching(part) or self._several(part)):
                known = listed((f'"{room}"' for room in self.known), 30)
                problem = (
                    f'names "{part[:40]}", which is not a room of this day. Write some of {known}, with commas between '
                    "them; or give that room its hours with --sessions FILE."
                )
                raise table.error(row, table.by_role["allowed_rooms"], problem)
            found += rooms
        return tuple(dict.fromkeys(found))

    def excludes_its_room(self, row: Row) -> bool:
        """Return whether a row has a room that its allowed rooms leave out, or allowed rooms that cannot be read."""
        try:
            return bool(self.table.text(row, "allowed_rooms")) and self.of(row) not in (None, *self.allowed(row))
        except InputError:
            return True

    def _matching(self, text: str) -> list[str]:
        """Return a list of the one known room that a text means, or an empty list.

        2 finds "OR 2", unless there is a "Theatre 2" too.
        """
        for key_of in (room_key, bare_room_key):
            found = [room for room in self.known if key_of(room) == key_of(text)]
            if text and len(found) == 1:
                return found
        return []

    def _several(self, text: str) -> list[str]:
        """Return the known rooms that a text gives with spaces between them or as a range, or [] if one is unknown."""
        parts = text.split()
        if ends := re.fullmatch(r"(\D*)(\d{1,3}) ?(?:-|–|to) ?(?:\1)?(\d{1,3})", text):  # "1-3", "OR 1 to OR 3"
            parts = [f"{ends[1]}{number}" for number in range(int(ends[2]), int(ends[3]) + 1)]
        found = [self._matching(part) for part in parts]
        return [rooms[0] for rooms in found] if all(found) else []


def _parts(text: str) -> list[str]:
    """Split a cell that names several rooms at its commas, slashes, "and" and the like.

    A small "or" parts two rooms, while "OR" begins a name.
    """
    return [part.strip() for part in re.split(r"[,;/|&+\n]|(?<=\w) (?:or|and) ", text) if part.strip()] or [text]
