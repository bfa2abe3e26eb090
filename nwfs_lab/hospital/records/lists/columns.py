"""Give the columns of a day's list their roles: as the user named them, or else as their headings say.

A role is what a column is used for, such as the room. It has an option (`case_id`) and a flag (--case-id). A column's
`reason` says why it has its role, and is empty as long as it has none.
"""

import copy
from typing import Any

from nwfs_lab.hospital.records.options import ListOptions, flag, named_column, role_of
from nwfs_lab.hospital.records.parsing.places import heads_cases, heads_days, heads_rooms
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import listed, refusal
from nwfs_lab.tables import (
    HEADING,
    NAMED,
    UNUSED,
    Column,
    Role,
    Row,
    assign,
    key,
    list_columns,
    unused_in,
    with_role,
    words_of,
)

# The roles that are looked for by their headings at once. Of several columns for the cases' names, one headed "Case"
# goes before one headed "Patient", and then the leftmost.
_ROLES = (
    Role("day", heads_days),
    Role("room", heads_rooms),
    Role("case-id", heads_cases, rank=lambda column: ("case" in key(column.heading), -column.position)),
    Role("started", lambda heading: key(heading) == "started"),
    Role("done", lambda heading: key(heading) == "done"),
)
# By option, the words of a heading that earn its column a warning if it goes unused.
_HINTS = {
    "surgeon": {"surgeon"},
    "fixed": {"fixed"},
    "started": {"started"},
    "done": {"done", "finished"},
    "called": {"called", "sent"},
    "not_before": {"before", "earliest", "start"},
    "allowed_rooms": {"allowed", "eligible"},
}


class ListTable(LogTable):
    """The table of a day's list. `by_role` has the position of each role's column, by the name of its option.

    If it `may_lack_day`, then --day may be meant for the log of earlier days alone. `notes` collects what the plan says
    of how the list was read.
    """

    def __init__(self, source: Any, options: ListOptions, may_lack_day: bool) -> None:
        named = [(name, role) for name, role in options.named if role != "day" or not may_lack_day]
        super().__init__(source, named, options)
        # A column that is shown may still be found to have a role of its own.
        for column in with_role(self.columns, "show"):
            column.take(UNUSED, "")
        self.options = options
        self.notes: list[str] = []
        self.planned = list(map(self.column, options.planned))
        self.by_role: dict[str, int] = {}
        for option in options.COLUMNS:
            name = named_column(getattr(options, option))
            if name is not None and (option != "day" or self.has(name) or not may_lack_day):
                column = self.find(str(name))
                if column.position in self.planned:
                    raise refusal("bad-option", f'"{name}" is named by --planned and by {flag(option)}. Correct one.')
                column.take(role_of(option), NAMED)
                self.by_role[option] = column.position
        if may_lack_day and named_column(options.day) and "day" not in self.by_role:
            self.options = copy.copy(options)
            self.options.day = None  # that name was meant for the history
        for role in _ROLES:
            self.look_for(role)

    def look_for(self, role: Role) -> Column | None:
        """Let a role take a free column that holds something, unless its option is given. Return it, or None."""
        option = role.name.replace("-", "_")
        if getattr(self.options, option) is not None:
            return None
        free = [column for column in self.free() if column.sample]
        assign(self.grid, free, [role])
        taken = with_role(free, role.name)
        if not taken:
            return None
        self.by_role[option] = taken[0].position
        return taken[0]

    def account(self) -> None:
        """Note which columns were found by their headings and which are not used, and warn of those that may matter."""
        for column in map(self.find, filter(named_column, self.options.show)):
            if not column.reason:
                column.take("show", NAMED)
        if found := [column for column in self.columns if column.reason == HEADING]:
            roles = (f"{column.label} as --{column.role}" for column in found)
            self.notes.append(f"Columns found by their headings: {listed(roles, len(found))}.")
        if unused := unused_in(self.grid.columns):
            self.notes.append(f"Not used: {list_columns(unused)}.")
        # Start times that give the order do not yet hold a case back.
        open_to_hints = [*unused, *(column for column in found if column.role == "order")]
        hints = [
            f"{flag(option)} {column.label}"
            for option, words in _HINTS.items()
            for column in open_to_hints
            if option not in self.by_role and getattr(self.options, option) is None
            if column.reason != NAMED and words & set(words_of(column.heading))
        ]
        if hints:
            self.warn(
                "unused", f"A column may matter more than it was taken to. To plan by it, give {listed(hints, 10)}."
            )

    def known(self, role: str, rows: list[Row], meanings: list[str | None], problem: str) -> list[str]:
        """Return `meanings`, those of the rows' words in the role's column, or raise InputError if one is None.

        `problem` is the error's text, and has {} for the words that are unknown.
        """
        unknown = [row for row, meaning in zip(rows, meanings, strict=True) if meaning is None]
        if unknown:
            words = listed(dict.fromkeys(f'"{self.text(row, role)[:40]}"' for row in unknown))
            raise self.error(unknown[0], self.by_role[role], problem.format(words), role)
        return list(map(str, meanings))

    def text(self, row: Row, role: str) -> str:
        """Return a row's cell in the column of this role, or "" if the list has no such column."""
        return row.cell(self.by_role[role]) if role in self.by_role else ""
