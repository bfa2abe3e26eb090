"""Each listed case's room, or else the rooms that it may get."""

import re

from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.options import ABOVE, UNASSIGNED
from nwfs_lab.hospital.records.parsing.groups import DITTO_MARKS
from nwfs_lab.hospital.records.parsing.sessions import Sessions
from nwfs_lab.hospital.records.parsing.spellings import Rooms, bare_room_key, names_no_room, room_key
from nwfs_lab.support import InputError, listed
from nwfs_lab.tables import Row, option


def meaning_of_empty_rooms(table: ListTable, is_grouped: bool) -> str:
    """An empty cell means "as above" only in a list that writes each room once, and does not ask for rooms."""
    room = table.by_role["room"]
    empty = [row for row in table.rows if not row.cell(room) and (row.line, room) not in table.merged]
    asks_for_rooms = any(table.text(row, "allowed_rooms") for row in empty)
    has_other_mark = any(row.cell(room) in DITTO_MARKS or (row.line, room) in table.merged for row in table.rows)
    return (
        ABOVE if is_grouped and table.rows[0].cell(room) and not asks_for_rooms and not has_other_mark else UNASSIGNED
    )


def fill_rooms(table: ListTable, meaning: str) -> set[int]:
    """Ditto marks and merged cells always take the room above. Returns the lines whose room was simply empty."""
    room, day = table.by_role["room"], table.by_role.get("day")
    above, group, kept, empty = "", None, [], set()
    for row in table.rows:
        # A new day does not go on in the last day's last room.
        today = table.sheet(row.line), row.cell(day) if day is not None and day < room else ""
        above, group = above * (today == group), today
        if row.cell(room) in DITTO_MARKS or (row.line, room) in table.merged:
            row.cells[room] = above
        elif not row.cell(room):
            empty.add(row.line)
            row.cells[room] = above * (meaning == ABOVE)
        else:
            above = row.cell(room)
            if meaning == ABOVE and not any(text for column, text in enumerate(row.cells) if column not in (room, day)):
                continue  # a line of its own that heads the group
        kept.append(row)
    table.keep(kept or table.rows)
    return empty


def about_empty_rooms(names: list[str], meaning: str) -> str:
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
    """`rows` are all of the day: the room of a cancelled case is still there for others."""

    def __init__(self, table: ListTable, rows: list[Row], sessions: Sessions, date: object) -> None:
        self.table, self.rooms = table, Rooms()
        self.with_sessions = sessions.rooms(date)
        self.has_one_room = not {"room", "allowed_rooms"} & table.by_role.keys() and sessions.usual is not None
        named = [self.of(row) for row in rows]
        open_rooms = [room for room in named if room and sessions.has_hours(room, date)]
        self.known = list(dict.fromkeys([*open_rooms, *map(self.rooms.named, self.with_sessions)]))
        if not self.known:
            parts = [part for row in rows for part in _parts(table.text(row, "allowed_rooms"))]
            self.known = list(dict.fromkeys(self.rooms.named(part) for part in parts if not names_no_room(part)))
        table.warnings += self.rooms.warnings()

    def of(self, row: Row) -> str | None:
        """None if it has none yet."""
        if self.has_one_room:
            return ""
        text = self.table.text(row, "room")
        is_real = not names_no_room(text) or room_key(text) in map(room_key, self.with_sessions)
        return self.rooms.named(text) if is_real else None

    def allowed(self, row: Row) -> tuple[str, ...]:
        """All known rooms, if the row names none."""
        table, text = self.table, self.table.text(row, "allowed_rooms")
        if not self.known:
            problem = "names no room, and no other is known. Fill it in, or list the rooms with --sessions FILE."
            raise table.error(row, table.by_role.get("room", table.by_role.get("allowed_rooms", 0)), problem)
        if not self._matching(text) and (names_no_room(text) or text.lower() in ("all", "all rooms")):
            return tuple(self.known)
        found = []
        for part in [text] if self._matching(text) else _parts(text):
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
        try:
            return bool(self.table.text(row, "allowed_rooms")) and self.of(row) not in (None, *self.allowed(row))
        except InputError:
            return True

    def _matching(self, text: str) -> list[str]:
        """The one room that is meant: 2 finds "OR 2", unless there is a "Theatre 2" too."""
        for key_of in (room_key, bare_room_key):
            found = [room for room in self.known if key_of(room) == key_of(text)]
            if text and len(found) == 1:
                return found
        return []

    def _several(self, text: str) -> list[str]:
        """Rooms with spaces between them, or a range."""
        parts = text.split()
        if ends := re.fullmatch(r"(\D*)(\d{1,3}) ?(?:-|–|to) ?(?:\1)?(\d{1,3})", text):
            parts = [f"{ends[1]}{number}" for number in range(int(ends[2]), int(ends[3]) + 1)]
        found = [self._matching(part) for part in parts]
        return [rooms[0] for rooms in found] if all(found) else []


def _parts(text: str) -> list[str]:
    """A small "or" parts two rooms, while "OR" begins a name."""
    return [part.strip() for part in re.split(r"[,;/|&+\n]|(?<=\w) (?:or|and) ", text) if part.strip()] or [text]
