"""Read the margins of a matrix of times: its column of names, which way it lies, and rows that hold no job.

A column holds labels (names, units or remarks) or figures (times, due dates and so on). Its `reason` says why it has
its role: NAMED by the user, by its HEADING, or as LEFT_OVER. It is empty while the column is free.
"""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from nwfs_lab.support import InputError, listed, refusal
from nwfs_lab.tables.column import HEADING, LEFT_OVER, NAMED, UNUSED, Column
from nwfs_lab.tables.grid import Row, key, option, words_of
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.capacities import counts_machines
from nwfs_lab.tables.jobs.header import is_word
from nwfs_lab.tables.jobs.hints import JOB, MACHINE, UNIT
from nwfs_lab.tables.jobs.job_dates import holds_dates
from nwfs_lab.tables.jobs.other_shops import JOB_SHOP
from nwfs_lab.tables.jobs.table import JobTable
from nwfs_lab.tables.numbers import is_numeric
from nwfs_lab.tables.roles import Role, assign, give_roles
from nwfs_lab.tables.units import unit_named

_SAMPLE = 50
_OF_JOBS = (vocabulary.DUE_DATES, vocabulary.RELEASES, vocabulary.WEIGHTS)
# The symbol for the times on one machine, such as "p1j", "p(2,j)" or "p{j,3}".
_TIMES_ON_MACHINE = re.compile(r"p[_({]*(\d+,?j|j,?\d+)[)}]*")


def take_further_table(table: JobTable) -> InputError | None:
    """Drop headings that are repeated, as on each printed page, and all the rows from any other row of words on.

    Return the InputError for such a row, or None. The caller raises it only once the rows above are known to be sound.
    """
    rows = table.rows
    headings_again = list(map(key, table.header.cells))
    wordy = [row for row in rows[1:-1] if not any(map(is_numeric, reversed(row.cells)))]
    again = [row for row in wordy if list(map(key, row.cells)) == headings_again]
    names = [row.cells[0] for row in rows if row not in again] if again else []
    if len(set(names)) == len(names) and all(map(is_word, names)):
        table.keep([row for row in rows if row not in again])
    for row in wordy:
        if row not in table.rows:
            continue
        cells = list(filter(None, row.cells))
        position = table.rows.index(row)
        is_set_off = row.line > table.rows[position - 1].line + 1
        if all(map(is_word, cells)) and (len(cells) > 1 or is_set_off or vocabulary.figure_in(cells[0])):
            table.keep(table.rows[:position])
            problem = f'"{" ".join(cells)[:60]}" has no times, so a remark or another table may begin here'
            remedy = "Keep one table of times alone in the file: all rows would be read as jobs."
            return table.grid.error("second-table", row.line, None, f"{problem}. {remedy}")
    return None


def assign_labels(table: JobTable) -> list[Column]:
    """Give their roles to the columns that hold names, units or remarks. Return the others, which hold figures."""
    figures, names = _sort_columns(table)
    choose_names(table, names)
    for column in table.columns:
        if not column.reason and column not in figures:
            column.reason = LEFT_OVER
    _leave_out_machine_numbers(table, figures)
    return [column for column in figures if column.role != UNUSED or not column.reason]


def _sort_columns(table: JobTable) -> tuple[list[Column], list[Column]]:
    """Return the columns of figures, and those that may name the rows. Units, totals and remarks get their roles."""
    figures: list[Column] = []
    names: list[Column] = []
    for column in table.columns:
        is_leading = not figures
        heading = column.heading
        if column.reason:
            if column.role == JOB:
                names.append(column)
            elif column.role not in (UNUSED, UNIT):
                figures.append(column)
        elif not any(column.cells) and (not heading or headings.is_remark(heading)):
            is_gap = not (is_leading or table.has_header or column.position in table.grid.left_out)
            if is_gap:
                figures.append(column)  # so that it is reported as an empty cell
        elif names and all(map(unit_named, column.cells)):
            column.take(UNIT, LEFT_OVER)
        elif headings.is_total(heading) or (headings.is_remark(heading) and not is_leading):
            column.take(UNUSED, HEADING)
        elif not _holds_labels(table, column, is_leading, bool(names)):
            figures.append(column)
        elif is_leading or (not names and headings.heads_names(heading) and len(set(column.cells)) == len(table.rows)):
            names.append(column)
    return figures, names


def choose_names(table: JobTable, candidates: Sequence[Column]) -> None:
    """Give the role of the job to the candidate that best tells the rows apart.

    A column of dates gets it only if its heading says that it names jobs.
    """

    def rank(column: Column) -> tuple[bool, bool, bool, int]:
        """Rank by distinct cells, then words, then a heading for jobs, and last by position.

        The leftmost wins among columns of distinct words, and the rightmost among others.
        """
        is_distinct = len(set(column.cells)) == len(column.cells)
        is_worded = not all(map(str.isdecimal, column.cells))
        position = -column.position if is_distinct and is_worded else column.position
        return is_distinct, is_worded, headings.heads_jobs(column.heading), position

    role = Role(JOB, None, lambda column: headings.heads_names(column.heading) or not holds_dates(column), rank)
    assign(table.grid, [column for column in table.columns if column in candidates or column.role == JOB], [role])
    if (names := table.one(JOB)) and names.reason == LEFT_OVER and names.heading:
        if headings.is_identifier(names.heading):
            names.reason = HEADING
        elif any(headings.heads_jobs(column.heading) for column in candidates):
            table.grid.warn("left-over", f"the jobs are named by {names.title}, though its heading does not say so.")


def _holds_labels(table: JobTable, column: Column, is_leading: bool, has_names: bool) -> bool:
    """Tell whether a column holds labels, such as names, dates or the jobs' numbers, and not figures.

    `is_leading` says that no column of figures stands to its left, and `has_names` that a column of names does.
    """
    heading, cells = column.heading, column.cells
    # To the right of the figures, a heading as short as "M" or "J" may be a machine's.
    may_head_labels = table.has_header and (is_leading or len(heading) > 2 or key(heading) == "id")
    if may_head_labels and headings.is_identifier(heading):
        if has_names and counts_machines(heading, cells) and all(map(is_numeric, cells)):
            return False
        # Between "Holding" and "Recovery", "Operation" is a stage.
        is_work = len(words_of(heading)) == 1 and (headings.heads_steps(heading) or vocabulary.is_process(heading))
        if not is_work or any(map(is_word, cells)) or headings.counts_up(cells, (0, 1)):
            return True
        if is_leading and not has_names:
            table.grid.warn("left-over", f"{column.title} was taken for names. {_if_a_machine(table, column)}")
        return is_leading and not has_names
    if headings.names_machines([heading]) or headings.names_jobs([heading]):
        return False
    is_figure = bool(vocabulary.figure_in(heading))
    # Under a heading, "1o" is a time to complain about, not a name.
    may_be_slip = table.has_header or column.position
    if any(cells) and all(is_word(text) and not (may_be_slip and text[0].isdigit()) for text in filter(None, cells)):
        return is_leading or not is_figure
    return not is_figure and (holds_dates(column) or (is_leading and _holds_job_numbers(table, column)))


def _if_a_machine(table: JobTable, column: Column) -> str:
    """Return the sentence that tells the user how to have this column read as a machine."""
    return f"If it is a machine, give {give_roles(table.grid, {column: MACHINE})}."


def _holds_job_numbers(table: JobTable, column: Column) -> bool:
    """Tell whether a column counts up, and so numbers the jobs. Warn if it does.

    Raise InputError if it only looks like job numbers, which may as well be times.
    """
    cells = column.cells
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    starts = None if len(cells) > 3 else (0, 1)  # three times in a row may count up by chance
    if len(cells) > 2 and headings.counts_up(cells, starts):
        table.grid.warn(
            "left-over", f"{column.title} counts up, so it numbers the jobs. {_if_a_machine(table, column)}"
        )
        return True
    numbers = [int(cell) for cell in cells]
    suspicions = (
        len(cells) > 4 and headings.counts_up([str(number) for number in sorted(numbers)]),  # shuffled
        len(cells) > 6 and all(a < b for a, b in pairwise(numbers)),  # with gaps
        len(cells) > 4 and headings.counts_up(cells[:-1], (0, 1)),  # above unlabelled totals
        not column.heading and headings.counts_up(cells, (0, 1)),  # too few to tell
    )
    if any(suspicions) and not vocabulary.is_process(column.heading):
        choices = " or ".join(give_roles(table.grid, {column: role}) for role in (JOB, MACHINE))
        raise refusal("ambiguous-role", f"{table.place(0, column)}: these may be job numbers or times. Give {choices}.")
    return False


def _leave_out_machine_numbers(table: JobTable, figures: list[Column]) -> None:
    """Mark every second column as unused if the rows go "machine, time, machine, time", with the machines in order.

    Raise InputError if they go so with the machines in other orders, as in a job shop's file.
    """
    numbers = figures[::2]
    if len(figures) % 2 or len(numbers) < 2 or len(table.rows) < 3 or any(column.reason for column in numbers):
        return
    orders = list(map(list, zip(*(column.cells[:200] for column in numbers), strict=True)))
    if all(headings.counts_up(order, (0, 1)) for order in orders) and len(set(figures[1].cells)) > 1:
        for column in numbers:
            column.take(UNUSED, LEFT_OVER, "the number of a machine")
            column.needs_no_word = True
    elif len(numbers) > 2 and all(map(headings.is_numbering, orders)):
        raise table.grid.error(
            "other-shop", table.rows[0].line, None, f"every second number is a machine's. {JOB_SHOP}"
        )


def rows_are_machines(table: JobTable, names: Column | None, figures: list[Column]) -> bool:
    """Tell whether each row is a machine, and not a job, and warn where that is not sure."""
    if table.hints.layout:
        return table.hints.layout == "machine_rows"
    if set(table.row_roles.values()) - {JOB, UNUSED}:
        return True
    if any(column.reason == NAMED and column.role != UNUSED for column in table.columns) and not table.hints.columns:
        return False
    rows = names.cells if names else []
    count = len(table.rows)
    if not (table.has_header or rows) and 1 < count <= len(figures):
        problem = "it has no labels, and no more rows than columns. Each row was taken for a job"
        table.grid.warn("orientation", f"{problem}; if it is a machine, give {option('layout', 'machine_rows')}.")
    labels = [column.heading for column in figures[:_SAMPLE] if table.has_header]
    corner = names.heading if names else ""
    answer, is_sure = _by_the_words(corner, rows[:_SAMPLE], labels, count < len(figures))
    if not is_sure:
        problem = f"each of the rows {listed(rows, 3)} was taken for a {'machine' if answer else 'job'}"
        other = option("layout", "job_rows" if answer else "machine_rows")
        table.grid.warn("orientation", f"{problem}. If that is wrong, give {other}.")
    return answer


def _by_the_words(corner: str, rows: list[str], columns: list[str], is_wide: bool) -> tuple[bool, bool]:
    """Return whether the rows are machines, and whether that is sure, by the labels of the rows and the columns.

    `corner` is the heading over the rows' labels, and `is_wide` says that there are more columns than rows.
    """

    def mostly(test: Callable[[str], object], labels: list[str]) -> bool:
        """Tell whether over half the labels pass the test."""
        return 2 * sum(bool(test(label)) for label in labels) > len(labels)

    kinds = [vocabulary.figure_named(label) for label in rows]
    symbols = [kind for label, kind in zip(rows, vocabulary.figures_by_symbol(rows), strict=True) if len(label) > 1]
    rows = [label for label, kind in zip(rows, kinds, strict=True) if not kind]
    columns = [label for label in columns if not vocabulary.figure_named(label)]
    if mostly(headings.names_a_machine, columns):
        return False, True
    if mostly(headings.names_a_job, columns) or headings.heads_machines(corner):
        return True, True
    if mostly(vocabulary.is_process, columns) or mostly(headings.names_a_job, rows):
        return False, not mostly(headings.names_a_machine, rows)
    if mostly(headings.names_a_machine, rows):
        # M8, M10 and M12 may be bolts.
        numbers = [number for row in filter(headings.names_a_machine, rows) for number in re.findall(r"\d+", row)[:1]]
        return True, not numbers or headings.counts_up(numbers, (0, 1))
    if not headings.heads_jobs(corner) and len(rows) > 1 and mostly(vocabulary.is_only_process, rows):
        return True, headings.heads_steps(corner)
    if mostly(lambda label: _TIMES_ON_MACHINE.fullmatch(key(label)), rows):
        return True, True
    if is_wide and any(kind in _OF_JOBS for kind in kinds + symbols):
        return True, False  # a row of due dates has one for each job
    is_series = is_wide and not columns and len(rows) > 1 and all(map(headings.stem, rows))
    return False, not (is_series or headings.heads_steps(corner))


class Turned(JobTable):
    """A table with a row a machine, transposed so that it can be read as one with a row a job.

    Each of its rows is a column here, after a first column with the jobs' names. A row's `line` here is the position of
    its column in `as_written`.
    """

    noun = "row"

    def __init__(self, table: JobTable, names: Column | None, figures: list[Column]) -> None:
        """Transpose the columns of `figures`, and record in the written table that they are jobs."""
        self.as_written = table
        header = Row(0, ["", *(names.cells if names else [""] * len(table.rows))])
        rows = [Row(column.position, [column.heading, *column.cells]) for column in figures]
        super().__init__(table.grid, header, rows, table.hints)
        self.notes, self.had_totals = table.notes, table.had_totals
        self.row_roles = {column.position: JOB for column in figures if column.role == JOB}
        self.grid.columns.remove(self.columns[0])
        self.columns[0].take(JOB if table.has_header else UNUSED, NAMED)
        for column, row in zip(self.columns[1:], table.rows, strict=True):
            if row.line in table.row_roles:
                column.take(table.row_roles[row.line], NAMED)
        self.units = Row(0, ["", *table.units_of_rows()])
        if names:
            names.role = MACHINE
        for column in figures:
            column.take(JOB, column.reason or (HEADING if headings.names_a_job(column.heading) else LEFT_OVER))

    def place(self, row: int, column: Column) -> str:
        """Return the words that say where a cell stands in the table as it was written."""
        return self.as_written.place(column.position - 1, self.as_written.columns[self.rows[row].line])

    def units_of_rows(self) -> list[str]:
        """Return the text of each job's unit, from the written table's row of units."""
        return [self.as_written.units.cell(row.line) for row in self.rows]

    def row_as_column(self, row: Row, label: str, under: Sequence[Column]) -> Column:
        """Return the written column that this row is, with its cells cut down to those of the machines `under`."""
        column = self.as_written.columns[row.line]
        column.cells = [row.cell(machine.position) for machine in under]
        return column
