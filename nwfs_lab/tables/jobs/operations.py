"""Read a table with a row an operation: find the roles of its columns, and from those the times.

Such a table has a column for the job, one for the machine, and one for the time or two for the start and the end. A
column's `values` are its distinct cells. Its `reason` says why it has its role: NAMED by the user, by its HEADING, or
as LEFT_OVER. It is empty while the column is free. `is_told` means that the user's options show this layout.
"""

from functools import partial
from itertools import combinations

from nwfs_lab.support import listed, refusal
from nwfs_lab.tables.column import HEADING, LEFT_OVER, NAMED, UNUSED, Column
from nwfs_lab.tables.grid import key, option, words_of
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.durations import (
    RowDurations,
    durations_between,
    durations_in,
    heads_moments,
    holds_moments,
    ratio_in,
)
from nwfs_lab.tables.jobs.figures import assign_figures, job_data_in, leave_unnamed_out
from nwfs_lab.tables.jobs.header import is_time, is_word
from nwfs_lab.tables.jobs.hints import END, JOB, LAYOUTS, MACHINE, START, STEP, TIME, UNIT, FoundJobs
from nwfs_lab.tables.jobs.job_data import keep_job_data
from nwfs_lab.tables.jobs.job_dates import holds_dates
from nwfs_lab.tables.jobs.routes import routes_in, warn_of_overlaps
from nwfs_lab.tables.jobs.table import JobTable
from nwfs_lab.tables.jobs.times import Unit, read_times
from nwfs_lab.tables.roles import Role, assign, called, give_roles, with_role
from nwfs_lab.tables.units import unit_named

MAX_WIDTH = 30
_BESIDE_OUR_TIMES = ("unit", "choice")  # in the lab's own timetables, these number a stage's machines and the factories


def has_operations(table: JobTable) -> bool:
    """Tell whether a row is an operation. If so, the columns of the job and the machine have got their roles.

    Raise InputError if the user's options say that it is, and those columns are not found.
    """
    layout, columns = table.hints.layout, table.columns
    names = table.hints.columns or []
    if layout and layout != "operation_rows":
        return False
    if layout and len(names) in (3, 4):
        for name, role in zip(names, (JOB, MACHINE, TIME, STEP), strict=False):
            table.find(name).take(role, NAMED)
    machines = with_role(columns, MACHINE)
    is_told = bool(layout or with_role(columns, STEP)) or any(_holds_names(column) for column in machines)
    is_wide = len(columns) > MAX_WIDTH or len(machines) > 1 or sum(map(_holds_a_machines_times, columns)) > 1
    if is_wide and not is_told:
        return False
    for find in (_assign_by_headings, _assign_by_pattern):
        find(table, is_told)
        job, machine = table.one(JOB), table.one(MACHINE)
        # Without a layout, several names in --columns must be the job's, the machine's and then the time's.
        if job and machine and (layout or len(names) < 2 or _are_called(columns, names[:-1], [job, machine])):
            return True
        _release_roles(table)
    if is_told:
        problem = "a row is an operation, but no two columns were found to hold the jobs and the machines"
        raise refusal("no-role", f'{table.grid.source}: {problem}. Name them with --roles "A=job,B=machine".')
    return False


def _are_called(columns: list[Column], names: list[str], expected: list[Column]) -> bool:
    """Tell whether these names stand for just the expected columns, one each and in order."""
    return [called(columns, name) for name in names] == [[column] for column in expected]


def _release_roles(table: JobTable) -> None:
    """Free every column of its role, except those that the user named."""
    for column in table.columns:
        if column.reason != NAMED:
            column.take(UNUSED, "")


def _assign_by_headings(table: JobTable, is_told: bool) -> None:
    """Give the roles of job, machine and step by the headings, unless the cells do not look like operations."""

    def repeats(column: Column) -> bool:
        return 1 < len(column.values) < len(table.rows)

    def rank_as_jobs(column: Column) -> tuple[bool, int, int]:
        return repeats(column), len(column.values), -column.position

    def rank_as_machines(column: Column) -> tuple[int, bool, int]:
        return len(column.values), not _holds_counts(column), column.position

    roles = [
        Role(JOB, headings.heads_jobs, fits=lambda column: column.sample, rank=rank_as_jobs),
        Role(MACHINE, headings.heads_machines, rank=rank_as_machines),
        Role(MACHINE, headings.heads_order, rank=rank_as_machines),
    ]
    assign(table.grid, table.columns, roles)
    job, machine = table.one(JOB), table.one(MACHINE)
    if not job or not machine or len(table.columns) < 3:
        _release_roles(table)
        return
    is_unique = _tell_rows_apart(job, machine)
    is_likely = is_unique and (machine.reason != NAMED or len(job.values) * len(machine.values) == len(table.rows))
    is_one_job = len(job.values) == 1 and is_unique and len(table.rows) > 1
    if not (is_told or is_one_job or (repeats(job) and (is_likely or headings.heads_machines(machine.heading)))):
        _release_roles(table)
        return

    def numbers_steps(column: Column) -> bool:
        """Tell whether the column has whole numbers, none of which comes twice for one job."""
        return _holds_counts(column) and _tell_rows_apart(job, column)

    heads = (headings.heads_order, headings.heads_machines)
    assign(table.grid, table.columns, [Role(STEP, test, numbers_steps, _leftmost) for test in heads])


def _leftmost(column: Column) -> int:
    """Rank a column higher the further left it stands."""
    return -column.position


def _assign_by_pattern(table: JobTable, is_told: bool) -> None:
    """Give the roles of job and machine to the first two columns that hold each pair of their values once.

    Unless the user has told the layout, the other columns must look like one of times, and not like several machines'.
    If the choice is not sure, the job's column gets a note, from which `_check_fit` makes a warning.
    """
    rows = len(table.rows)
    named = with_role(table.columns, JOB) + with_role(table.columns, MACHINE)
    free = [column for column in table.columns if column in named or not column.reason]
    repeating = [column for column in free if column.values[0] and 1 < len(column.values) < rows]
    for pair in combinations(repeating, 2):
        size = len(pair[0].values) * len(pair[1].values)
        worded = all(is_word(column.values[0]) for column in pair)
        is_full = size == rows or (worded and size > rows >= max(5, 0.75 * size))
        if not is_full or not set(named) <= set(pair) or not _tell_rows_apart(*pair):
            continue
        job, machine = sorted(pair, key=_job_first)
        numbers = [column for column in table.columns if column not in pair and _holds_times(column)]
        is_headed = _names_machines(machine) or headings.heads_jobs(job.heading)
        is_sure = is_told or (is_headed and (worded or len(numbers) == 1 or _names_machines(machine)))
        are_labels = all(is_word(column.values[0]) or headings.is_numbering(column.values) for column in pair)
        is_likely = len(numbers) == 1 and are_labels and (worded or rows >= 6)
        is_wide = not numbers or any(map(_holds_a_machines_times, (*pair, *numbers)))
        if is_told or (not is_wide and (is_sure or is_likely)):
            job.take(JOB, job.reason or (HEADING if headings.heads_jobs(job.heading) else LEFT_OVER))
            machine.take(
                MACHINE, machine.reason or (HEADING if headings.heads_machines(machine.heading) else LEFT_OVER)
            )
            job.note = "" if is_sure else "a guess"
            return


def _job_first(column: Column) -> tuple[bool, bool, bool]:
    """Return a key that sorts the likelier column of jobs before the likelier column of machines."""
    return column.role != JOB, _names_machines(column), not headings.heads_jobs(column.heading)


def _tell_rows_apart(first: Column, second: Column) -> bool:
    """Tell whether no two rows have the same pair of values in these columns."""
    return len(set(zip(first.filled_down, second.filled_down, strict=True))) == len(first.cells)


def _holds_counts(column: Column) -> bool:
    """Tell whether all the column's values are whole numbers."""
    return all(map(str.isdecimal, column.values))


def _holds_times(column: Column) -> bool:
    """Tell whether most of the column's first cells are numbers, with or without a unit of time."""
    cells = column.cells[:200]
    return 2 * sum(map(is_time, cells)) > len(cells)


def _holds_names(column: Column) -> bool:
    """Tell whether the column holds words that repeat, as the names of machines do."""
    return len(column.values) < len(column.cells) and all(map(is_word, column.values))


def _names_machines(column: Column) -> bool:
    """Tell whether the column names machines, by its role, its heading, or values such as "M1" or "Cutting"."""
    is_named = column.role == MACHINE or headings.heads_machines(column.heading)
    return is_named or headings.names_machines(column.values) or all(map(vocabulary.is_only_process, column.values))


def _holds_a_machines_times(column: Column) -> bool:
    """Tell whether the column has times under the name of one machine, as in a table with a row a job.

    That name is one such as "M1", or a bare process such as "Cutting". A heading of end times does not count.
    """
    heading = column.heading
    is_step = vocabulary.is_only_process(heading) and not (
        headings.heads_times(heading) or headings.is_identifier(heading)
    )
    return (is_step or headings.names_machines([heading])) and not heads_moments(END, heading) and _holds_times(column)


def read_operations(table: JobTable) -> FoundJobs:
    """Return the jobs, machines, times and job data of a table for which `has_operations` holds."""
    grid, job, machine = table.grid, table.one(JOB), table.one(MACHINE)
    assert job and machine
    grid.tried = f"a table with {LAYOUTS['operation_rows']}, jobs in {job.title} and machines in {machine.title}"
    if (names := table.hints.columns) and not table.one(TIME):
        table.find(names[-1]).take(TIME, NAMED)
    table.take_column_of_units()
    _check_fit(table, job, machine)
    unread = leave_unnamed_out(table)
    durations = _durations(table)
    starts, ends = durations.moments or (None, None)
    jobs, machines, rows = routes_in(table, job, machine, starts)
    if starts is not None and ends is not None:
        warn_of_overlaps(table, machines, rows, starts, ends)

    def place(job_number: int, machine_number: int) -> str:
        return table.place(rows[job_number][machine_number], durations.column)

    def by_job(cells: list[str], if_skipped: str = "") -> list[list[str]]:
        """Arrange a column's cells as a matrix, with a row a job and a column a machine."""
        padded = [*cells, if_skipped]  # routes_in gives a skipped machine the row -1
        return [list(map(padded.__getitem__, route)) for route in rows]

    def one_for_each_job(column: Column) -> list[str] | None:
        """Return each job's value, which may be written once or on each of its rows, or None if a job has two."""
        values = [set(cells) - {""} for cells in by_job(column.cells)]
        return None if any(len(found) > 1 for found in values) else [min(found, default="") for found in values]

    are_as_written = durations.cells is durations.column.cells  # times that were worked out have their own unit
    unit_column = table.one(UNIT) if are_as_written else None
    units: list[list[Unit]] | Unit = durations.unit
    if unit_column:
        units = [list(map(unit_named, cells)) for cells in by_job(unit_column.cells)]
    times = read_times(by_job(durations.cells, "0"), place, grid.separator, table.hints.decimal, units)
    parts = [f"a table with {LAYOUTS['operation_rows']}", f"machines in the order {listed(machines, 8)}"]
    found = FoundJobs(times, ", ".join(filter(None, [*parts, *table.notes, times.note])), "", jobs, machines)
    keep_job_data(grid, found, job_data_in(table, one_for_each_job), table.hints)
    found.left_out |= unread
    return found


def _check_fit(table: JobTable, job: Column, machine: Column) -> None:
    """Raise InputError if the columns that were taken for the jobs or the machines seem to hold something else.

    Being left over is no evidence: a job's name is no date, and a machine is no step's number beside a column of names.
    Also warn if the layout was a guess.
    """
    grid = table.grid
    for column in (job, machine):
        if column.reason == LEFT_OVER and holds_dates(column):
            problem = f"only {column.title} was found for the {column.role}s, and it holds dates"
            raise refusal("misfit", f'{grid.source}: {problem}. Name their column with --roles "NAME={column.role}".')
    if machine.reason != NAMED and not headings.heads_machines(machine.heading):
        are_steps = _holds_counts(machine) or headings.names_steps(machine.values)
        if are_steps:
            _check_no_other_machines(table, job, machine)
    if job.note:
        job.note = ""
        grid.warn("left-over", f"it was read as {grid.tried}. If a row is a job, give {option('layout', 'job_rows')}.")


def _check_no_other_machines(table: JobTable, job: Column, steps: Column) -> None:
    """Raise InputError if a free column has names that may be the machines', while steps were taken for those."""
    grid = table.grid
    for names in table.columns:
        if names.reason or not _holds_names(names):
            continue
        with_jobs = len(set(zip(job.filled_down, names.filled_down, strict=True)))
        with_steps = len(set(zip(steps.filled_down, names.filled_down, strict=True)))
        # Names that never change within a job describe it, and names that each keep to one step agree with the steps.
        if with_jobs > len(job.values) and max(with_steps, len(steps.values)) > len(names.values):
            problem = f"{steps.title} numbers steps, while {names.title} has names that may be the machines'"
            choices = [give_roles(grid, {names: role}) for role in (MACHINE, UNUSED)]
            raise refusal("misfit", f"{grid.source}: {problem}. If they are, give {'; if not, '.join(choices)}.")


def _assign_times(table: JobTable) -> None:
    """Give their roles to the job data, and to the column of times or those of the starts and the ends.

    A heading of times comes first. Failing that, starts and ends are sought, and so is a column of numbers that is
    left over. If the user has named a start or an end, no column is taken for the times.
    """
    grid, columns = table.grid, table.columns
    assign_figures(table, [column for column in columns if not _may_give_times(column.heading)])
    with_units = {column.heading for column in columns if table.unit_of(column) or ratio_in(column.heading)}

    def suggests_times(heading: str) -> bool:
        return headings.heads_times(heading) or heading in with_units

    is_span_named = with_role(columns, START) or with_role(columns, END)
    if not is_span_named:
        assign(grid, columns, [Role(TIME, suggests_times, _may_be_time, rank=_is_no_row_number)])
    if table.one(TIME):
        return
    moments = [Role(role, partial(heads_moments, role), holds_moments, _rank_as_moment) for role in (START, END)]
    assign(grid, columns, moments)
    is_span = table.one(START) and table.one(END)
    if is_span_named:
        return
    if is_span:
        rest = [column for column in columns if column.heading not in _BESIDE_OUR_TIMES]
        assign(grid, rest, [Role(TIME, None, _may_be_time, rank=_leftmost)])
    else:
        assign(grid, columns, [Role(TIME, None, _may_be_time, rank=_is_no_row_number)])


def _heads_a_moment(heading: str) -> bool:
    """Tell whether a heading speaks of a start or an end."""
    return heads_moments(START, heading) or heads_moments(END, heading)


def _may_give_times(heading: str) -> bool:
    """Tell whether a heading may be of the times though it sounds like other figures, as "Start time" or "Value"."""
    ratio = ratio_in(heading)
    return _heads_a_moment(heading) or key(heading) == "value" or bool(ratio and vocabulary.may_be_work(ratio.stem))


def _may_be_time(column: Column) -> bool:
    """Tell whether the column holds numbers, under a heading of neither starts, ends nor identifiers."""
    is_other = _heads_a_moment(column.heading) or (column.heading and headings.is_identifier(column.heading))
    return _holds_times(column) and not is_other


def _is_no_row_number(column: Column) -> bool:
    """Tell whether the column holds anything but a count of the rows from 0 or 1."""
    return not headings.counts_up(column.cells, (0, 1))


def _rank_as_moment(column: Column) -> tuple[bool, bool, bool]:
    """Rank a column of starts or ends by how surely it is that of the processing itself.

    Processing ends before a job leaves, and "start" says more plainly than "start_at" what it holds.
    """
    words = words_of(column.heading)
    return "processing" in words, "leave" not in words, len(words) == 1


def _durations(table: JobTable) -> RowDurations:
    """Return each row's time, from a column of times or else from those of its start and its end.

    Raise InputError if there is neither, or if a column that was left over for the times disagrees with the latter.
    """
    grid = table.grid
    _assign_times(table)
    time, start, end = table.one(TIME), table.one(START), table.one(END)
    if start and end and not (time and time.reason == NAMED):
        between = durations_between(table, start, end)
        if time and time.cells != between.cells:
            problem = f"the times may be {end.label} less {start.label}, or those of {time.title}"
            choices = give_roles(grid, {start: START, end: END}), give_roles(grid, {time: TIME})
            raise refusal("ambiguous-role", f"{grid.source}: {problem}. Say which with {' or '.join(choices)}.")
        if time:
            time.take(UNUSED, LEFT_OVER)
        return between
    for column in filter(None, (start, end)):
        column.is_idle = True
    if not time:
        problem = "no column was found for the times, nor two for their starts and ends"
        raise refusal("no-role", f'{grid.source}: {problem}. Give --roles "A=time" or --roles "A=start,B=end".')
    if time.reason == LEFT_OVER and time.heading and key(time.heading) != "value":
        grid.warn("left-over", f"{time.title} was taken for the times, though its heading does not say so.")
    _warn_of_a_span(table, time)
    return durations_in(table, time, table.unit_of(time))


def _warn_of_a_span(table: JobTable, time: Column) -> None:
    """Warn if the times were taken from one column, while a start and an end stand unused beside it.

    Such a column, in minutes, may as well hold breaks or waits.
    """
    free = [column for column in table.columns if column.role == UNUSED and not column.is_refused]
    span = {}
    for role in (START, END):
        for column in free:
            if heads_moments(role, column.heading) and holds_moments(column):
                span[column] = role
    if time.reason != NAMED and list(span.values()) == [START, END]:
        remedy = f"For the time from the start to the end, give {give_roles(table.grid, span)}."
        table.grid.warn("ambiguous-role", f"the times are those of {time.title}. {remedy}")
