"""A table of jobs before its layout is known: the roles that the user named, and the rows that hold no job.

The grid is the sheet or file. It collects the warnings, and a Column for all that was met, to tell the user what became
of each.
"""

from collections import Counter
from collections.abc import Sequence

from nwfs_lab.support import coded, refusal
from nwfs_lab.tables.column import HEADING, NAMED, UNUSED, Column
from nwfs_lab.tables.grid import Grid, Row, key, option
from nwfs_lab.tables.jobs import headings
from nwfs_lab.tables.jobs.header import is_word
from nwfs_lab.tables.jobs.hints import UNIT, Hints
from nwfs_lab.tables.jobs.times import Unit
from nwfs_lab.tables.roles import Role, assign, called, with_role
from nwfs_lab.tables.table import Table
from nwfs_lab.tables.units import unit_named, units_of

_IF_A_JOB = f"If it is a job, give {option('totals', 'false')}."


def label_of(row: Row) -> str:
    """Return the row's first cell that is not empty."""
    return next(filter(None, row.cells))


class JobTable(Table):
    """The rows and columns of a table of processing times, with the user's options as `hints`."""

    def __init__(self, grid: Grid, header: Row | None, rows: list[Row], hints: Hints) -> None:
        usual_width = 0 if header else Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        super().__init__(grid, header, rows, usual_width)
        self.hints = hints
        self.notes: list[str] = []  # for the line that says what was understood
        self.row_roles: dict[int, str] = {}  # by line, for the rows that the user named
        self.had_totals = False

    def one(self, role: str) -> Column | None:
        """Return the column that has this role, if any. Raise InputError if the user gave it to several."""
        found = with_role(self.columns, role)
        if len(found) > 1:
            problem = f"{found[0].label} and {found[1].label} both have the role {role}. Keep one."
            raise refusal("bad-option", f"{self.grid.source}: {problem}")
        return next(iter(found), None)

    def place(self, row: int, column: Column) -> str:
        """Return the words that say where a cell stands. `row` counts from 0 below the header."""
        return self.grid.place(self.rows[row].line, column.heading or column.position)

    def unit_of(self, column: Column) -> Unit:
        """Return the column's unit of time, from the row of units or else from its heading, or None."""
        heading = column.heading
        if stated := unit_named(self.units.cell(column.position)) or units_of([heading])[0]:
            return stated
        return unit_named(heading) if len(heading) > 1 else None  # "Minutes" is a unit, but "M" is a machine

    def take_column_of_units(self) -> None:
        """Give the role of the unit to the leftmost free column whose cells are all units of time."""
        role = Role(UNIT, None, lambda column: all(map(unit_named, column.cells)), lambda column: -column.position)
        assign(self.grid, self.columns, [role])

    def units_of_rows(self) -> list[str]:
        """Return the text of each row's unit, or an empty list if there is no column of units."""
        return column.cells if (column := self.one(UNIT)) else []

    def row_as_column(self, row: Row, label: str, under: Sequence[Column]) -> Column:
        """Add a row to the grid's columns, so that it can have a role, and return it as a Column.

        Its cells are those that stand under the columns `under`.
        """
        cells = [row.cell(column.position) for column in under]
        self.grid.columns.append(Column(label, row.line - 1, cells.copy, "row"))
        return self.grid.columns[-1]

    def take_named_roles(self) -> None:
        """Give the user's roles to the columns of those names, or else to the rows of those labels.

        Rows that are called unused are taken out. A name that is not found raises InputError, except in a JSON or
        MiniZinc file, where it may be a key.
        """
        for name, role in self.hints.roles.items():
            if called(self.columns, name):
                self.find(name).take(role, NAMED)
            elif lines := [row.line for row in self.rows if key(label_of(row)) == key(name)]:
                self.row_roles |= dict.fromkeys(lines, role)
            elif self.grid.document is None:
                self.find(name)  # raises the error for an unknown name
        if not self.row_roles:
            return
        for row in self.rows:
            if self.row_roles.get(row.line) == UNUSED:
                self.row_as_column(row, label_of(row), self.columns).take(UNUSED, NAMED)
        self.keep([row for row in self.rows if self.row_roles.get(row.line) != UNUSED])

    def take_margins(self) -> None:
        """Take out a row of units at the top or the bottom, and the labelled totals and remarks at the end.

        If the user says that there are totals, a last row goes even without a label. Raise InputError if no row is
        left, or if a row of totals stands among the jobs.
        """
        for position in (0, -1):
            if len(self.rows) > 1 and not self.units.cells:
                self.take_units(position)
        rows = list(self.rows)
        has_totals = self.hints.totals  # None unless the user has said
        while rows and has_totals is not False and rows[-1].line not in self.row_roles:
            cells = list(filter(None, rows[-1].cells))
            if _ends_in_a_remark(rows, cells):
                self.row_as_column(rows.pop(), cells[0][:60], self.columns).take(UNUSED, HEADING, "a remark")
            elif (
                any(map(headings.is_total, cells[:2]))
                or _ends_in_an_extreme(rows)
                or (has_totals and not self.had_totals)
            ):
                self._leave_out_totals(rows.pop())
            else:
                break
        if not rows:
            raise refusal("no-data", f"{self.grid.source} has no rows of times. Give a row a job.")
        self.keep(rows)
        if has_totals is False:
            return
        for row in rows:
            label = label_of(row)
            if not label[0].isdigit() and headings.is_total(label) and row.line not in self.row_roles:
                problem = f"a row of totals stands among the jobs. Remove it. {_IF_A_JOB}"
                raise self.grid.error("totals", row.line, self._column_with(row, label), problem)

    def _leave_out_totals(self, row: Row) -> None:
        """Note that this row of totals was left out, and warn if it may have been a job.

        A second word in the row may be a job's name, beside a remark such as "Total".
        """
        self.had_totals = True
        self.notes.append(f"totals in {self.grid.unit} {row.line} left out")
        words = [cell for cell in row.cells if is_word(cell)]
        if len(words) > 1 and not self.hints.totals:
            label = next(filter(headings.is_total, words), words[0])
            place = self.grid.place(row.line, self._column_with(row, label))
            self.grid.warnings.append(coded("totals", f'{place}: by "{label}", this row was left out. {_IF_A_JOB}'))

    def _column_with(self, row: Row, cell: str) -> str | int:
        """Return the heading of the column in which the row has this cell, or its position if it has none."""
        position = row.cells.index(cell)
        return self.header.cell(position) or position


def _ends_in_an_extreme(rows: list[Row]) -> bool:
    """Tell whether the last row is a minimum or a maximum of the others.

    "Max" may be a job's name, but not beside other statistics, or under numbered jobs.
    """
    labels = [key(label_of(row)).rstrip(".:") for row in rows[-4:]]
    statistics = [label for label in labels if label in ("min", "max") or headings.is_total(label)]
    numbered = all(map(headings.stem, labels[:2])) and len(labels) > 2
    return labels[-1] in ("min", "max") and (len(statistics) > 1 or numbered)


def _ends_in_a_remark(rows: list[Row], cells: list[str]) -> bool:
    """Tell whether the last row, whose filled cells are `cells`, is a remark under the table.

    A remark is one cell that is set off by a gap, or is a whole sentence. A lone name is a row cut short.
    """
    if len(cells) > 1 or len(rows) == 1 or len(rows[0].cells) == 1 or not is_word(cells[0]):
        return False
    return rows[-1].line > rows[-2].line + 1 or len(cells[0].split()) > 3
