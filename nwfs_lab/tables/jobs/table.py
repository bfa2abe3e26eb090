"""A table's header and body, and the ways to name their parts in a message."""

import re
from collections import Counter
from dataclasses import dataclass, field

from nwfs_lab.support import InputError, unknown
from nwfs_lab.tables.grid import Grid, Row, key
from nwfs_lab.tables.jobs import vocabulary
from nwfs_lab.tables.jobs.hints import Hints
from nwfs_lab.tables.jobs.other_shops import GIVE_CAPACITIES, GIVE_SETUPS
from nwfs_lab.tables.units import unit_named

_CONSEQUENCES = {
    vocabulary.DUE_DATES: "; makespan and total completion time do not depend on them",
    vocabulary.RELEASES: "; the schedule may start a job before its release",
    vocabulary.SETUPS: f"; the schedule allows no time for them. Setups between jobs go to {GIVE_SETUPS}",
    vocabulary.WEIGHTS: "; every job counts alike",
    vocabulary.QUANTITIES: "; the times were not multiplied by them",
    vocabulary.CAPACITIES: f"; the schedule has one machine a stage, unless you give {GIVE_CAPACITIES}",
    vocabulary.FACTORIES: "; the schedule has one factory",
}


def left_out(what: str, kind: str) -> str:
    return f"{what} was taken for {kind}, and left out{_CONSEQUENCES.get(kind, '')}."


@dataclass
class Aside:
    """A row or a column that holds other figures than times."""

    part: Row | int
    kind: str
    label: str
    what: str  # its place and title
    remedy: str  # if it does hold times


@dataclass
class Table:
    grid: Grid
    header: Row | None
    body: list[Row]
    hints: Hints
    notes: list[str] = field(default_factory=list)  # for the line that says what was understood
    units: Row | None = None  # a row of them under the header
    aside: list[Aside] = field(default_factory=list)

    @property
    def width(self) -> int:
        if self.header:
            return len(self.header.cells)
        return Counter(len(row.cells) for row in self.body).most_common(1)[0][0]

    def heading(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def label(self, column: int) -> int | str:
        return self.heading(column) or column

    def title(self, column: int) -> str:
        return f'column "{self.heading(column)}"' if self.heading(column) else f"column {column + 1}"

    def cells(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.body]

    def holds_units(self, column: int) -> bool:
        return all(unit_named(row.cell(column)) for row in self.body)

    def named(self, name: str) -> list[int]:
        """The columns that a heading or a number from 1 stands for."""
        width = max(self.width, *(len(row.cells) for row in self.body))
        found = [column for column in range(self.width) if key(self.heading(column)) == key(name)]
        return found or ([int(name) - 1] if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width else [])

    def find(self, name: str) -> int:
        if len(found := self.named(name)) > 1:
            numbers = " and ".join(str(column + 1) for column in found)
            raise InputError(f'{self.grid.source}: columns {numbers} are called "{name}". Give one by its number.')
        if not found:
            choices = [self.heading(column) or str(column + 1) for column in range(self.width)]
            raise unknown(f"column of {self.grid.source}", name, choices)
        return found[0]

    def choosing(self, columns: list[int]) -> str:
        """The option that takes just these columns, ready to be typed where it is short."""
        names = [self.heading(column) for column in columns]
        if not all(
            re.fullmatch(r"\w[\w ()/.-]{0,30}", name) and self.named(name) == [column]
            for name, column in zip(names, columns, strict=True)
        ):
            names = [str(column + 1) for column in columns]
        if len(names) > 12 or any(self.named(name) != [column] for name, column in zip(names, columns, strict=True)):
            names = ["A", "B", "C"]
        text = ",".join(names)
        return f'--columns "{text}"' if re.search(r"[ ()]", text) else f"--columns {text} (or columns=[{text}])"

    def check_widths(self) -> None:
        width = self.width
        for row in self.body:
            if len(row.cells) > width:
                raise self.grid.error(
                    row.line, width, f"this row has {len(row.cells)} cells, but the table has {width} columns. "
                    "Remove the extra ones, fill in the other rows, or put decimal commas in quotes."
                )  # fmt: skip
