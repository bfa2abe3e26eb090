"""Which columns of a list hold what: as named, or else as their headings say."""

from collections.abc import Callable
from typing import Any

from nwfs_lab.hospital.records.options import ListOptions, LogOptions, flag
from nwfs_lab.hospital.records.places import heads_cases, heads_days, heads_rooms
from nwfs_lab.hospital.records.table import LogTable
from nwfs_lab.support import InputError, listed
from nwfs_lab.tables import Row, key, words_of

_BY_HEADING: dict[str, Callable[[str], bool]] = {
    "day": heads_days,
    "room": heads_rooms,
    "case_id": heads_cases,
    "started": lambda heading: key(heading) == "started",
    "done": lambda heading: key(heading) == "done",
}
# Words of a heading that earn it a mention if it goes unused.
_HINTS = {
    "surgeon": {"surgeon"},
    "fixed": {"fixed"},
    "started": {"started"},
    "done": {"done", "finished"},
    "called": {"called", "sent"},
    "not_before": {"before", "earliest", "start"},
    "allowed_rooms": {"allowed", "eligible"},
}
_ROLES = (*(_BY_HEADING | _HINTS), "procedure", "booked", "priority", "status")


def has_column(table: LogTable, name: str) -> bool:
    try:
        table.column(name)
    except InputError:
        return False
    return True


class Columns:
    """`by_role` has the position of each role that the list has. "none" for a role's column leaves it unused."""

    def __init__(self, source: Any, options: ListOptions, may_lack_day: bool) -> None:
        named = {role: str(name) for role in _ROLES if (name := getattr(options, role)) is not None}
        refused = {role for role, name in named.items() if name.lower() == "none"}
        named = {role: name for role, name in named.items() if role not in refused}
        day = named.pop("day", None) if may_lack_day else None
        wanted = [*options.planned, *named.values()]
        self.table = table = LogTable(source, LogOptions(stages=wanted, sheet=options.sheet, **options.dialect))
        if day and has_column(table, day):
            named["day"] = day
        self.planned = [table.column(name) for name in options.planned]
        self.by_role = {role: table.column(name) for role, name in named.items()}
        for role, column in self.by_role.items():
            if column in self.planned:
                raise InputError(f'"{named[role]}" is named by --planned and by {flag(role)}. Correct one of them.')
        self.notes: list[str] = []
        self._find([role for role in _BY_HEADING | _HINTS if role not in {*named, *refused}])

    def _find(self, roles: list[str]) -> None:
        table, taken = self.table, []
        free = {column: table.header.cell(column) for column in self.unused()}
        for role in roles:
            found = [column for column, heading in free.items() if role in _BY_HEADING and _BY_HEADING[role](heading)]
            if not found and role in _HINTS:
                table.warnings += [
                    f'The column "{heading}" was not used. To plan by it, give {flag(role)} "{heading}".'
                    for heading in free.values()
                    if _HINTS[role] & set(words_of(heading))
                ][:1]
            if len(found) > 1 and role != "case_id":
                both = listed(f'"{free[column]}"' for column in found)
                raise InputError(f"{table.source}: {both} may each be meant. Name one with {flag(role)}.")
            if found:
                self.by_role[role] = min(found, key=lambda column: "case" not in key(free[column]))
                taken.append(f'"{free[self.by_role[role]]}" as {flag(role)}')
        if taken:
            self.notes.append(f"Columns found by their headings: {listed(taken)}.")

    def unused(self) -> list[int]:
        """The columns that hold something, and have no role so far."""
        taken = {*self.planned, *self.by_role.values()}
        return [
            column
            for column in range(len(self.table.header.cells))
            if column not in taken and self.table.distinct([column])
        ]

    def text(self, row: Row, role: str) -> str:
        return row.cell(self.by_role[role]) if role in self.by_role else ""

    def place(self, row: Row, column: int | None = None) -> str:
        return self.table.place_of(row.line, column)

    def error(self, row: Row, column: int, problem: str) -> InputError:
        return self.table.error(row, column, problem)
