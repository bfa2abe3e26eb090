"""Read a table with a row a job, or a row a machine: find the roles of its columns, and from those the times.

A table with a row a machine is turned first. "Figures" are the columns of numbers. A column's `reason` says why it has
its role: NAMED by the user, by its HEADING, or as LEFT_OVER. It is empty while the column is free. `table.hints` are
the user's options, and `give_roles` writes the flag that would settle a doubt.
"""

import re
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import coded, refusal
from nwfs_lab.tables.column import HEADING, LEFT_OVER, NAMED, UNUSED, Column
from nwfs_lab.tables.grid import key, option
from nwfs_lab.tables.jobs import headings, margins, outliers, vocabulary
from nwfs_lab.tables.jobs.capacities import counts_machines, read_capacities
from nwfs_lab.tables.jobs.durations import (
    RowDurations,
    durations_between,
    durations_in,
    heads_moments,
    holds_moments,
    ratio_in,
)
from nwfs_lab.tables.jobs.figures import assign_figures, job_data_in, leave_unnamed_out
from nwfs_lab.tables.jobs.header import is_word
from nwfs_lab.tables.jobs.hints import CAPACITIES, END, JOB, LAYOUTS, MACHINE, START, TIME, FoundJobs
from nwfs_lab.tables.jobs.job_data import keep_job_data, note_on
from nwfs_lab.tables.jobs.other_shops import ONCE_ON_EACH
from nwfs_lab.tables.jobs.table import JobTable, label_of
from nwfs_lab.tables.jobs.times import Times, Unit, read_times, units_for_all
from nwfs_lab.tables.roles import Role, assign, called, give_roles, list_columns, with_role
from nwfs_lab.tables.units import unit_named, units_of

# In the label of a row, these show that it has a figure for each machine, and is no job.
_PER_MACHINE = "cost|kosten|price|rate|speed"


def read_matrix(written: JobTable) -> FoundJobs:
    """Return the jobs, machines, times and job data of a table with a row a job or a row a machine."""
    grid = written.grid
    further_table = margins.take_further_table(written)
    table, figures, names = _with_a_row_a_job(written)
    unread = leave_unnamed_out(table)
    _assign_machines(table, figures)
    machines = [column for column in figures if column.role == MACHINE]
    capacities = _take_rows_of_figures(table, machines)
    times = _read_all_times(table, [*_durations_of_spans(table, machines), *_plain_durations(table, machines)])
    if further_table:
        raise further_table
    if machines:
        _leave_out_sums(table, machines, times)
        _question_the_left_over(table, machines, times)
    sources = with_role(figures, START) or with_role(machines, MACHINE)  # a column for each machine that is left
    if capacities:
        found_in = {column.position: count for column, count in zip(machines, capacities, strict=True)}
        capacities = [found_in[column.position] for column in sources]
    jobs = table.one(JOB)
    if jobs and not table.hints.columns:
        outliers.warn_of_odd_jobs(grid, jobs.cells)
    if not names and table is written:
        names = jobs
    names_note = f"names from {names.title}" if names else ""
    parts = [grid.tried, names_note, *table.notes, times.note]
    found = FoundJobs(times, ", ".join(filter(None, parts)), capacities=capacities)
    found.job_names = _with_default_names(jobs.cells, "J") if jobs else None
    found.machine_names = _with_default_names([column.heading for column in sources], "M")
    keep_job_data(grid, found, job_data_in(table, lambda column: column.cells), table.hints)
    found.left_out |= unread
    return found


def _with_default_names(names: list[str], prefix: str) -> list[str]:
    """Return the names with each empty one replaced by the prefix and its number, such as J3."""
    return [name or f"{prefix}{number}" for number, name in enumerate(names, start=1)]


def _with_a_row_a_job(table: JobTable) -> tuple[JobTable, list[Column], Column | None]:
    """Return the table with a row a job, its columns of figures, and the column that names the file's own rows.

    The table is transposed if its headings and labels show that its rows are machines. The columns get their roles on
    the way, by `--columns` if that is given.
    """
    grid = table.grid
    wanted = table.hints.columns or []
    grid.tried = f"a table with {LAYOUTS['job_rows']}"
    for column in with_role(table.columns, TIME):
        column.role = MACHINE
    if wanted and _take_named_rows(table, wanted):
        wanted = []
    if wanted:
        figures = _take_named_columns(table, wanted)
    else:
        _check_widths(table)
        figures = margins.assign_labels(table)
    names = table.one(JOB)
    if not figures or not margins.rows_are_machines(table, names, figures):
        return table, figures, names
    grid.tried = f"a table with {LAYOUTS['machine_rows']}"
    turned = margins.Turned(table, names, figures)
    if wanted:
        for column in turned.columns[1:]:
            column.take(column.role if column.reason else MACHINE, NAMED)
    return turned, turned.columns[1:], names


def _take_named_rows(table: JobTable, names: list[str]) -> bool:
    """Tell whether --columns names only rows. If so, make those the machines, and move them to the top in order."""
    rows = {key(label_of(row)): row for row in table.rows}
    if any(called(table.columns, name) for name in names) or not all(key(name) in rows for name in names):
        return False
    chosen = [rows[name] for name in dict.fromkeys(map(key, names))]
    table.row_roles |= dict.fromkeys((row.line for row in chosen), MACHINE)
    table.keep(chosen + [row for row in table.rows if row not in chosen])
    return True


def _take_named_columns(table: JobTable, names: list[str]) -> list[Column]:
    """Make the columns that --columns names the machines, and return them in that order.

    The jobs' names are sought to the left of the leftmost, and a column of units anywhere.
    """
    widest = max(len(row.cells) for row in table.rows)
    table.widen(widest)
    machines = list(map(table.find, names))
    if len(set(machines)) < len(machines):
        raise refusal("bad-option", "--columns names a column twice. Name each once.")
    for column in machines:
        if column.reason == NAMED and column.role != MACHINE:
            raise refusal("bad-option", f"{column.title} is in --columns, and has the role {column.role}. Keep one.")
        column.take(MACHINE, NAMED)
    leftmost = min(column.position for column in machines)
    labels = [column for column in table.columns[:leftmost] if column.cells[0]]
    distinct = [column for column in labels if headings.is_identifier(column.heading) or is_word(column.cells[0])]
    distinct = [column for column in distinct if not column.reason and len(set(column.cells)) == len(table.rows)]
    margins.choose_names(table, (distinct or labels)[:1])
    table.take_column_of_units()
    return machines


def _check_widths(table: JobTable) -> None:
    """Raise InputError if a row has more cells than the table has columns."""
    width = len(table.columns)
    for row in table.rows:
        if len(row.cells) > width:
            problem = f"this row has {len(row.cells)} cells, but most have {width}"
            if table.has_header:
                problem = f"this row has {len(row.cells)} cells under {width} headings"
            remedy = "Remove the extra ones, fill in the other rows, or put decimal commas in quotes."
            raise table.grid.error("bad-row", row.line, width, f"{problem}. {remedy}")


def _assign_machines(table: JobTable, figures: list[Column]) -> None:
    """Make every column of figures a machine, unless its heading says that it is something else.

    Raise InputError if there is no machine, if two have the same name, or if a rate or a time a piece that was left
    over stands among plain times.
    """
    grid = table.grid
    free = [column for column in figures if not column.reason]
    ratios = {column: ratio for column in free if (ratio := ratio_in(column.heading))}
    kinds = set(vocabulary.figures_in([ratios[column].stem if column in ratios else column.heading for column in free]))
    are_alike = len(free) > 1 and kinds == {vocabulary.OTHER}  # as "Group A" and "Group B" are
    work = [column for column, ratio in ratios.items() if vocabulary.is_process(ratio.stem) or len(ratios) == len(free)]
    kept_for_machines = free if are_alike else work
    assign_figures(table, [column for column in table.columns if column not in kept_for_machines])
    labels = [column.heading for column in figures if column.role == MACHINE or not column.reason]
    sure = headings.sure_machines(labels)
    assign(grid, figures, [Role(MACHINE, sure.__contains__, is_many=True), Role(MACHINE, None, is_many=True)])
    _assign_moments(table)
    machines = with_role(figures, MACHINE)
    if not machines and not with_role(table.columns, START):
        raise refusal("no-role", f'{grid.source}: no column was found for a machine. Give --roles "NAME=machine".')
    first_with: dict[str, Column] = {}
    for column in machines:
        if column.reason == LEFT_OVER and column in ratios and column not in work and len(ratios) < len(machines):
            choices = " or ".join(give_roles(grid, {column: role}) for role in (UNUSED, MACHINE))
            raise refusal("misfit", f"{grid.source}: {column.title} holds no time of a whole job. Give {choices}.")
        name = key(re.sub(r"(?<=\D)\.\d$", "", column.heading))  # pandas calls a second "Oven" "Oven.1"
        first = first_with.setdefault(name, column)
        is_repeated = first is not column and column.reason != NAMED and column.heading and len(set(labels)) > 1
        if is_repeated and not (table.hints.has_routes and first.heading == column.heading):
            remedy = f"If they are two machines, name them apart. {ONCE_ON_EACH}"
            raise refusal("machine-twice", f'{grid.source}: two {column.noun}s are called "{first.heading}". {remedy}')


def _assign_moments(table: JobTable) -> None:
    """Give their roles to pairs of columns of starts and ends, if no other column is a machine.

    Beside other machines, raise InputError if they were taken for machines too, while no end is before its start.
    """
    candidates = [column for column in table.columns if column.reason != NAMED and column.role in (MACHINE, UNUSED)]
    starts = [column for column in candidates if heads_moments(START, column.heading) and holds_moments(column)]
    ends = [column for column in candidates if heads_moments(END, column.heading) and holds_moments(column)]
    if not starts or len(starts) != len(ends) or set(starts) & set(ends):
        return
    machines = with_role(table.columns, MACHINE)
    if set(machines) <= {*starts, *ends}:
        for column in starts + ends:
            column.take(START if column in starts else END, HEADING)
    elif {*starts, *ends} <= set(machines) and all(map(_ends_later, starts, ends)):
        choices = [give_roles(table.grid, dict.fromkeys(starts + ends, role)) for role in (UNUSED, MACHINE)]
        problem = f"{list_columns(starts + ends)} may hold moments, and no times of machines"
        raise refusal("misfit", f"{table.grid.source}: {problem}. If so, give {'; if not, '.join(choices)}.")


def _ends_later(start: Column, end: Column) -> bool:
    """Tell whether no row's end sorts before its start."""
    return all(headings.natural(a) <= headings.natural(b) for a, b in zip(start.cells, end.cells, strict=True))


def _take_rows_of_figures(table: JobTable, machines: list[Column]) -> list[int] | None:
    """Take out the rows that are no jobs by their label, such as "Capacity" or "Cost", near the top or the bottom.

    Return the number of machines at each stage, if one of them has those. No row is taken if all would be.
    """
    names = table.one(JOB)
    last = len(table.rows) - 1
    labels = names.cells if names else []
    # Among other names, "Date" may be a cake.
    is_series = any(map(headings.stem, labels[:10])) or isinstance(table, margins.Turned)
    kinds = {}
    for position, label in enumerate(labels):
        is_at_an_end = not 3 <= position <= last - 4 or isinstance(table, margins.Turned)
        kind = vocabulary.figure_named(label) if is_at_an_end else None
        is_sure = kind != vocabulary.OTHER or is_series or re.search(_PER_MACHINE, key(label))
        if kind and is_sure and table.rows[position].line not in table.row_roles:
            kinds[position] = kind
    if not kinds or len(kinds) == len(labels):
        return None
    capacities = None
    for position, kind in kinds.items():
        figure = table.row_as_column(table.rows[position], labels[position], machines)
        figure.take(UNUSED, HEADING, note_on(kind))
        if not capacities and kind == vocabulary.CAPACITIES and counts_machines(figure.heading, figure.cells):
            capacities = read_capacities(figure.cells, partial(_place, table, machines, position))
            figure.take(CAPACITIES, HEADING)
            table.grid.warn("capacities", f"{figure.title} was taken for the machines per stage.")
    table.keep([row for position, row in enumerate(table.rows) if position not in kinds])
    return capacities


def _place(table: JobTable, columns: list[Column], row: int, column: int) -> str:
    """Return the words that say where a cell stands, given its row and its position among these columns."""
    return table.place(row, columns[column])


def _durations_of_spans(table: JobTable, machines: list[Column]) -> list[RowDurations]:
    """Return the times between each pair of a start's and an end's column, if the table has such.

    Raise InputError if they do not pair up, or stand beside columns of plain times.
    """
    starts = with_role(table.columns, START)
    ends = with_role(table.columns, END)
    if len(starts) != len(ends) or (starts and machines):
        problem = "with a row a job, every machine needs a start and an end, or none may have them"
        raise refusal("bad-option", f"{table.grid.source}: {problem}. Give the other columns the role unused.")
    return list(map(partial(durations_between, table), starts, ends))


def _plain_durations(table: JobTable, machines: list[Column]) -> list[RowDurations]:
    """Return the times in each machine's column, with the unit from the row of units or else from its heading."""
    units = units_of([column.heading for column in machines])
    if any(table.units.cells):
        units = [unit_named(table.units.cell(column.position)) for column in machines]
    return list(map(partial(durations_in, table), machines, units))


def _read_all_times(table: JobTable, durations: list[RowDurations]) -> Times:
    """Read the machines' cells as one matrix of times, with units by the job if there are such, else by the machine."""
    columns = [found.column for found in durations]
    units: list[list[Unit]] | Unit
    if any(of_rows := table.units_of_rows()):
        stated = units_for_all(table.grid, list(map(unit_named, of_rows)), ["a job"] * len(of_rows))
        units = [[unit] * len(columns) for unit in stated] if isinstance(stated, list) else stated
    else:
        stated = units_for_all(table.grid, [found.unit for found in durations], [column.title for column in columns])
        units = [stated] * len(table.rows) if isinstance(stated, list) else stated

    def remedy(column: int) -> str:
        """Return the advice for a fault in a column that is a machine only because it was left over, or ""."""
        if columns[column].reason != LEFT_OVER or not table.has_header:
            return ""
        return f" If that column is no machine, give {give_roles(table.grid, {columns[column]: UNUSED})}."

    place = partial(_place, table, columns)
    cells = list(zip(*(found.cells for found in durations), strict=True))
    if table.hints.has_routes:
        cells = [tuple(cell or "0" for cell in row) for row in cells]
    times = read_times(cells, place, table.grid.separator, table.hints.decimal, units, more=remedy)
    if any(ratio and ratio.is_rate for ratio in map(ratio_in, (column.heading for column in columns))):
        times.note = times.note or "rates as minutes"
    return times


def _leave_out_sums(table: JobTable, machines: list[Column], times: Times) -> None:
    """Drop from the table and from `times` a last row or column of totals that has no label to say so."""
    grid = table.grid
    is_turned = isinstance(table, margins.Turned)
    may_be_totals = table.hints.totals is None and not table.had_totals
    if may_be_totals and table.rows[-1].line not in table.row_roles and not (is_turned and len(machines) < 3):
        place = grid.source if is_turned else table.place(len(table.rows) - 1, machines[0]).rpartition(", column")[0]
        if _is_sum(times.values, f"{place}: the last job", option("totals", "false"), table):
            table.keep(table.rows[:-1])
            times.values = times.values[:-1]

    last = machines[-1]
    may_be_sums = may_be_totals if is_turned else len(times.values) > 2
    if not may_be_sums or last.reason == NAMED or headings.names_a_machine(last.heading):
        return
    if _is_sum(times.values.T, f"{grid.source}: {last.title}", give_roles(grid, {last: MACHINE}), table):
        last.take(UNUSED, LEFT_OVER, "totals")
        last.needs_no_word = True
        times.values = times.values[:, :-1]


def _is_sum(values: NDArray[Any], what: str, remedy: str, table: JobTable) -> bool:
    """Tell whether the last row is the sum of the others, and warn if so.

    Raise InputError if the others are so few that it may be so by chance. `what` and `remedy` go into the message.
    """
    others, last = values[:-1], values[-1]
    if min(others.shape) < 2 or not np.allclose(others.sum(axis=0), last, rtol=1e-12, atol=0):
        return False
    if (last <= others.max(axis=0)).any():
        return False
    if others.size < 6:
        raise refusal("totals", f"{what} is the sum of the others. If it holds totals, remove it; else give {remedy}.")
    table.grid.warnings.append(
        coded("totals", f"{what} is the sum of the others, and was left out. To keep it, give {remedy}.")
    )
    return True


def _question_the_left_over(table: JobTable, machines: list[Column], times: Times) -> None:
    """Warn of the columns that are machines only because they were left over, and of machines out of order.

    A column with two signs against it, its name and its numbers, is dropped from `times`. If it is the first, and the
    jobs have no names, it becomes their names.
    """
    if table.hints.columns:
        return
    grid = table.grid
    machines = with_role(machines, MACHINE)
    for index, signs in outliers.signs_against([column.heading for column in machines], times.values).items():
        column = machines[index]
        if column.reason != NAMED:
            column.take(UNUSED if len(signs) > 1 else MACHINE, LEFT_OVER, f"it {' and '.join(signs)}")
    if machines[0].role == UNUSED and not table.one(JOB):
        machines[0].role = JOB
        grid.warn("left-over", f"{machines[0].title} was taken for the jobs' names: {machines[0].note}.")
    times.values = times.values[:, [column.role == MACHINE for column in machines]]
    machines = with_role(machines, MACHINE)
    is_labelled = any(column.heading for column in machines)
    if doubtful := [column for column in machines if column.reason == LEFT_OVER and (is_labelled or column.note)]:
        with_a_sign = [column for column in doubtful if column.note]
        example = (with_a_sign or doubtful)[-1]
        remedy = give_roles(grid, {example: UNUSED})
        taken = f"taken for machines, as they were left over: {list_columns(doubtful)}"
        grid.warn("left-over", f"{taken}. If one is none, say so, as in {remedy}.")
    outliers.warn_of_the_order(grid, [column.heading for column in machines])
