"""In a table with a row an operation: which columns hold the job, the machine, the step and the time."""

import re
from dataclasses import dataclass
from itertools import combinations

from nwfs_lab.support import InputError, listed
from nwfs_lab.tables.grid import key, option
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.header import is_word
from nwfs_lab.tables.jobs.table import Aside, Table
from nwfs_lab.tables.jobs.times import Unit
from nwfs_lab.tables.numbers import is_numeric
from nwfs_lab.tables.units import measure, unit_named, units_of

_SEQUENCE = re.compile(r"(op|operation|step)?(seq|sequence|pos|position)(no)?")
_MOMENT = re.compile(r"start|begin|end|finish|completion|beginn|ende|debut|fin")


@dataclass
class Keys:
    job: int
    machine: int
    step: int | None = None


def filled_down(cells: list[str]) -> list[str]:
    """A job may be written once for all its operations."""
    filled, above = [], ""
    for cell in cells:
        above = cell or above
        filled.append(above)
    return filled


class KeyFinder:
    """The columns of jobs and of machines both repeat their values, and are known by heading or by pattern."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.cells = [filled_down(table.cells(column)) for column in range(table.width)]
        self.values = [list(dict.fromkeys(cells)) for cells in self.cells]
        self.repeating = [
            column for column, distinct in enumerate(self.values) if distinct[0] and 1 < len(distinct) < len(table.body)
        ]

    def find(self) -> Keys | None:
        patterns = (self._by_pattern(*pair) for pair in combinations(self.repeating, 2))
        return self._by_headings() or next(filter(None, patterns), None)

    def _are_unique(self, first: int, second: int) -> bool:
        return len(set(zip(self.cells[first], self.cells[second], strict=True))) == len(self.table.body)

    def _by_headings(self) -> Keys | None:
        titles = list(enumerate(map(self.table.heading, range(self.table.width))))
        machines = [column for column, text in titles if headings.heads_machines(text)]
        steps = [column for column, text in titles if headings.heads_steps(text) or _SEQUENCE.fullmatch(key(text))]
        jobs = [column for column, text in titles if headings.heads_jobs(text) and self.cells[column][0]]
        if not (jobs and machines + steps and len(titles) > 2):
            return None
        job = max(jobs, key=lambda column: (column in self.repeating, len(self.values[column])))
        counts = [column for column in steps + machines if all(map(str.isdecimal, self.values[column]))]
        machine = max(machines or steps, key=lambda column: (len(self.values[column]), column not in counts, column))
        unique = self._are_unique(job, machine)
        if (job in self.repeating and (machines or unique)) or (
            len(self.values[job]) == 1 and unique and len(self.table.body) > 1
        ):
            return Keys(
                job,
                machine,
                next((column for column in counts if column != machine and self._are_unique(job, column)), None),
            )
        return None

    def _by_pattern(self, first: int, second: int) -> Keys | None:
        """Two columns that hold each pair of their values once."""
        table, rows = self.table, len(self.table.body)
        size = len(self.values[first]) * len(self.values[second])
        worded = is_word(self.values[first][0]) and is_word(self.values[second][0])
        if not (size == rows or (worded and size > rows >= max(5, 0.75 * size))) or not self._are_unique(first, second):
            return None
        machines = [column for column in (second, first) if self._names_machines(column)]
        machines += [
            first + second - column for column in (first, second) if headings.heads_jobs(table.heading(column))
        ]
        machine = machines[0] if machines else second
        keys = Keys(first + second - machine, machine)
        if table.hints.layout:
            return keys
        numbers = [
            column for column in range(table.width) if column not in (first, second) and _holds_times(table, column)
        ]
        if not numbers or any(is_machine(table, column) for column in (first, second, *numbers)):
            return None
        if machines and (worded or len(numbers) == 1 or self._names_machines(machine)):
            return keys
        labelled = all(
            is_word(distinct[0]) or _counts(distinct) for distinct in (self.values[first], self.values[second])
        )
        if len(numbers) > 1 or not labelled or (not worded and rows < 6):
            return None
        table.grid.warnings.append(
            f"{table.grid.source} was read with a row an operation: jobs in {table.title(keys.job)} and machines in "
            f"{table.title(machine)}. If a row is a job, give {option('layout', 'job_rows')}; for other columns, "
            "--layout operation_rows --columns JOB,MACHINE,TIME."
        )
        return keys

    def _names_machines(self, column: int) -> bool:
        heading, labels = self.table.heading(column), self.values[column]
        return (
            headings.heads_machines(heading)
            or headings.names_machines(labels)
            or all(map(vocabulary.is_only_process, labels))
        )


def is_machine(table: Table, column: int) -> bool:
    """Whether it holds one machine's times."""
    heading = table.heading(column)
    is_step = vocabulary.is_only_process(heading) and not (headings.is_time(heading) or headings.is_identifier(heading))
    return (is_step or headings.names_machines([heading])) and _holds_times(table, column)


def _counts(labels: list[str]) -> bool:
    return headings.counts_up(sorted(labels, key=headings.natural), (0, 1))


def _holds_times(table: Table, column: int) -> bool:
    cells = [row.cell(column) for row in table.body[:200]]
    return 2 * sum(is_numeric(cell) or bool(measure(cell)) for cell in cells) > len(cells)


def unit_of(table: Table, column: int) -> Unit:
    heading = table.heading(column)
    below = unit_named(table.units.cell(column)) if table.units else None
    return below or units_of([heading])[0] or (unit_named(heading) if len(heading) > 1 else None)


def time_column(table: Table, keys: Keys) -> int:
    """The one that is left when other figures are set aside."""
    rest = [
        column
        for column in range(table.width)
        if column not in (keys.job, keys.machine, keys.step) and any(table.cells(column))
    ]
    titles = list(map(table.heading, rest))
    figures = {}
    for column, text, symbol in zip(rest, titles, vocabulary.figures_by_symbol(titles), strict=True):
        if kind := vocabulary.figure_in(text) or symbol:
            figures[column] = kind
        elif _MOMENT.fullmatch(key(text)):
            figures[column] = vocabulary.OTHER
    numbers = [
        column
        for column, text in zip(rest, titles, strict=True)
        if _holds_times(table, column) and not (text and headings.is_identifier(text))
    ]
    open_ = [column for column in numbers if column not in figures or key(table.heading(column)) == "value"]
    open_ = [column for column in open_ if not headings.counts_up(table.cells(column), (0, 1))] or open_
    timed = [column for column in open_ if headings.is_time(table.heading(column)) or unit_of(table, column)] or open_
    if len(timed) != 1:
        which = f"{listed(map(table.title, timed))} may each" if timed else "no column seems to"
        raise InputError(
            f"{table.grid.source} has a row an operation, but {which} hold its duration. Name a column of durations "
            f"with {option('columns', 'NAME')}; if a row is a job, give --layout job_rows."
        )
    for column in sorted({*figures, *open_} - {timed[0]}):
        what, remedy = f"{table.grid.source}: {table.title(column)}", f"The times are those of {table.title(timed[0])}."
        table.aside.append(Aside(column, figures.get(column, vocabulary.OTHER), table.heading(column), what, remedy))
    return timed[0]
