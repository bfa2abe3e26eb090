"""Which of a table's columns hold times, which one holds names, and which are neither."""

from itertools import pairwise

from nwfs_lab.support import InputError, listed
from nwfs_lab.tables.grid import key, option, words_of
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.capacities import counts_machines
from nwfs_lab.tables.jobs.header import is_word
from nwfs_lab.tables.jobs.other_shops import JOB_SHOP
from nwfs_lab.tables.jobs.table import Aside, Table
from nwfs_lab.tables.jobs.times import Unit
from nwfs_lab.tables.numbers import is_numeric
from nwfs_lab.tables.units import unit_named, units_of

_NAME_THEM = f"Name the columns of times with {option('columns', 'A,B,C')}, by heading or number."


def _counts_machines(heading: str, cells: list[str]) -> bool:
    """Under a heading that might also stand over the machines' names."""
    return headings.is_identifier(heading) and counts_machines(heading, cells) and all(map(is_numeric, cells))


class Columns:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.times: list[int] = []
        self.names: int | None = None
        self.unit_column: int | None = None  # one with each row's unit
        self.are_jobs = False  # the columns of times, so that the rows are machines

    @property
    def labels(self) -> list[str]:
        return [self.table.heading(column) for column in self.times] if self.table.header else []

    @property
    def row_labels(self) -> list[str]:
        return [] if self.names is None else self.table.cells(self.names)

    @property
    def job_labels(self) -> list[str]:
        return self.labels if self.are_jobs else self.row_labels

    @property
    def machine_labels(self) -> list[str]:
        return self.row_labels if self.are_jobs else self.labels

    def take(self, names: list[str]) -> None:
        table = self.table
        self.times = [table.find(name) for name in names]
        if len(set(self.times)) < len(self.times):
            raise InputError("--columns names a column twice. Name each once.")
        self.names = next((column for column in range(min(self.times)) if table.body[0].cell(column)), None)
        self.unit_column = next(
            (column for column in range(table.width) if column != self.names and table.holds_units(column)), None
        )

    def choose(self) -> None:
        table = self.table
        table.check_widths()
        for column in range(table.width):
            heading, cells = table.heading(column), table.cells(column)
            if not any(cells) and (not heading or headings.is_remark(heading)):
                if self.times and not table.header and column not in table.grid.left_out:
                    self.times.append(column)  # a gap between times is reported as an empty cell
            elif self.names is not None and table.holds_units(column):
                self.unit_column = column
            elif self.names is not None and _counts_machines(heading, cells):
                what, remedy = f"{table.grid.source}: {table.title(column)}", f"If it holds times: {_NAME_THEM}"
                table.aside.append(Aside(column, vocabulary.CAPACITIES, heading, what, remedy))
            elif (role := self._role(column, cells)) == "times":
                self.times.append(column)
            elif role == "names" and not self.times and (self.names is None or self._is_poor(self.names)):
                self.names = column
            else:
                table.notes.append(f"{table.title(column)} left out")
        if not self.times:
            raise InputError(f"{table.grid.source} has no column of times. {_NAME_THEM}")
        self._set_aside_machine_numbers()

    def _set_aside_machine_numbers(self) -> None:
        """As in "machine, time, machine, time"."""
        table, numbers = self.table, self.times[::2]
        if len(self.times) % 2 or len(numbers) < 2 or len(table.body) < 3:
            return
        orders = [list(map(row.cell, numbers)) for row in table.body[:200]]
        if all(headings.counts_up(order, (0, 1)) for order in orders) and len(set(table.cells(self.times[1]))) > 1:
            self.times = self.times[1::2]
            table.notes.append("in pairs of machine and time")
        elif len(numbers) > 2 and all(
            headings.counts_up(sorted(order, key=headings.natural), (0, 1)) for order in orders
        ):
            raise table.grid.error(table.body[0].line, None, f"every second number is a machine's. {JOB_SHOP}")

    def set_aside_figures(self) -> None:
        table, labels = self.table, self.labels or [""] * len(self.times)
        if self.are_jobs:
            kinds = list(map(vocabulary.figure_named, labels))
        else:
            symbols = vocabulary.figures_by_symbol(labels)
            kinds = [vocabulary.figure_in(label) or kind for label, kind in zip(labels, symbols, strict=True)]
        kept = [column for column, kind in zip(self.times, kinds, strict=True) if not kind]
        if len(kinds) > 1 and set(kinds) == {vocabulary.OTHER}:
            return  # "Group A" and "Group B" are what works here
        if not kept:
            problem = f"this looks like {kinds[0]}, and no column looks like a machine. {_NAME_THEM}"
            raise table.grid.error(table.body[0].line, labels[0], problem)
        for column, kind in zip(self.times, kinds, strict=True):
            if kind:
                table.notes.append(f"{table.title(column)} not a {'job' if self.are_jobs else 'machine'}")
                what, choice = f"{table.grid.source}: {table.title(column)}", table.choosing(sorted([*kept, column]))
                remedy = f"If it is a {'job' if self.are_jobs else 'machine'}, give {choice}."
                table.aside.append(Aside(column, kind, table.heading(column), what, remedy))
        self.times = kept

    def units(self) -> list[list[Unit]] | Unit:
        """One for all the times, or one for each."""
        table, along_rows = self.table, self.are_jobs
        units = units_of(self.machine_labels)
        if table.units:
            units, along_rows = [unit_named(table.units.cell(column)) for column in self.times], False
        elif self.unit_column is not None:
            units, along_rows = list(map(unit_named, table.cells(self.unit_column))), True
        stated = set(filter(None, units))
        if None in units and stated - {"minutes"}:
            if any(units[1:]):
                missing = units.index(None)
                which = (
                    f"{table.grid.unit} {table.body[missing].line}" if along_rows else table.title(self.times[missing])
                )
                raise InputError(
                    f"{table.grid.source}: {which} has no unit, while others are in {listed(sorted(stated))}. "
                    'Give each its unit, as in "Cut (min)".'
                )
            table.grid.warnings.append(
                f"{table.grid.source}: only the first machine has a unit, and all were read as {units[0]}. "
                "If they differ, give every heading its unit."
            )
        if len(stated) < 2:
            return next(iter(stated), None)
        return [[unit] * len(self.times) for unit in units] if along_rows else [units] * len(table.body)

    def _is_poor(self, column: int) -> bool:
        """As names: bare numbers, or ones that repeat."""
        cells = self.table.cells(column)
        return all(map(str.isdecimal, cells)) or len(set(cells)) < len(cells)

    def _role(self, column: int, cells: list[str]) -> str:
        """One of times, names and other."""
        table, leading = self.table, not self.times
        heading = table.heading(column)
        if headings.is_total(heading) or (headings.is_remark(heading) and not leading):
            return "other"
        if table.header and headings.is_identifier(heading) and (leading or len(heading) > 2 or key(heading) == "id"):
            numbers = not any(map(is_word, cells)) and not headings.counts_up(cells, (0, 1))
            later = not leading or self.names is not None
            # Between "Holding" and "Recovery", "Operation" is a stage.
            may_be_stage = (
                numbers
                and len(words_of(heading)) == 1
                and (headings.heads_steps(heading) or vocabulary.is_process(heading))
            )
            if may_be_stage and later:
                return "times"
            if may_be_stage or (numbers and later and words_of(heading)[-1:] not in ([], ["id"])):
                self._warn(column, f"was taken for identifiers, and left out. If it is a machine: {_NAME_THEM}")
            return "names"
        if headings.names_machines([heading]) or headings.names_jobs([heading]):
            return "times"
        texts = set(cells) - {""}
        # Under a heading, "1o" is a time to complain about, not a name.
        if texts and all(is_word(text) and not (text[0].isdigit() and (table.header or column)) for text in texts):
            if not leading and not vocabulary.figure_in(heading):
                self._warn(column, "holds text, and was left out.")
            return "names" if leading or not vocabulary.figure_in(heading) else "times"
        if vocabulary.figure_in(heading):
            return "times"  # until set_aside_figures
        return "names" if leading and self._holds_job_numbers(column, cells) else "times"

    def _warn(self, column: int, text: str) -> None:
        self.table.grid.warnings.append(f"{self.table.grid.source}: {self.table.title(column)} {text}")

    def _holds_job_numbers(self, column: int, cells: list[str]) -> bool:
        table = self.table
        if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
            return False
        if len(cells) > 2 and headings.counts_up(cells, None if len(cells) > 3 else (0, 1)):
            self._warn(column, f"counts up, and was taken for job numbers. If it is a machine: {_NAME_THEM}")
            return True
        numbers = [int(cell) for cell in cells]
        suspicions = (
            len(cells) > 4 and headings.counts_up([str(number) for number in sorted(numbers)]),  # shuffled
            len(cells) > 6 and all(a < b for a, b in pairwise(numbers)),  # with gaps
            len(cells) > 4 and headings.counts_up(cells[:-1], (0, 1)),  # above unlabelled totals
            not table.heading(column) and headings.counts_up(cells, (0, 1)),  # too few to tell
        )
        if any(suspicions) and not vocabulary.is_process(table.heading(column)):
            problem = f"these may be job numbers or times. {_NAME_THEM}"
            raise table.grid.error(table.body[0].line, table.label(column), problem)
        return False
