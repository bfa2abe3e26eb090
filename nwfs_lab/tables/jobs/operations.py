"""Tables with a row an operation: the roles of their columns, and from those the times."""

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
from nwfs_lab.tables.jobs.figures import assign_figures, figures_in, leave_unnamed_out
from nwfs_lab.tables.jobs.header import is_time, is_word
from nwfs_lab.tables.jobs.hints import END, JOB, LAYOUTS, MACHINE, START, STEP, TIME, UNIT, FoundJobs
from nwfs_lab.tables.jobs.job_data import keep_job_data
from nwfs_lab.tables.jobs.job_dates import holds_dates
from nwfs_lab.tables.jobs.routes import routes_in, warn_of_overlaps
from nwfs_lab.tables.jobs.table import JobTable
from nwfs_lab.tables.jobs.times import read_times
from nwfs_lab.tables.roles import Role, assign, called, give_roles, with_role
from nwfs_lab.tables.units import unit_named

MAX_WIDTH = 30
_BESIDE_OUR_TIMES = ("unit", "choice")  # in the lab's own timetables, these number a stage's machines and the factories


def has_operations(table: JobTable) -> bool:
    """Whether a row is an operation. If so, the columns of the job and the machine have their roles."""
    layout, names, columns = table.hints.layout, table.hints.columns or [], table.columns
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
    for find in (_by_headings, _by_pattern):
        find(table, is_told)
        keys = [[table.one(JOB)], [table.one(MACHINE)]]
        if [None] not in keys and (layout or len(names) < 2 or [called(columns, name) for name in names[:-1]] == keys):
            return True
        _release(table)
    if is_told:
        problem = "a row is an operation, but no two columns were found to hold the jobs and the machines"
        raise refusal("no-role", f'{table.grid.source}: {problem}. Name them with --roles "A=job,B=machine".')
    return False


def _release(table: JobTable) -> None:
    for column in table.columns:
        if column.reason != NAMED:
            column.take(UNUSED, "")


def _by_headings(table: JobTable, is_told: bool) -> None:
    def repeats(column: Column) -> bool:
        return 1 < len(column.values) < len(table.rows)

    def as_machines(column: Column) -> tuple[int, bool, int]:
        return len(column.values), not _holds_counts(column), column.position

    roles = [
        Role(JOB, headings.heads_jobs, lambda c: c.sample, lambda c: (repeats(c), len(c.values), -c.position)),
        Role(MACHINE, headings.heads_machines, rank=as_machines),
        Role(MACHINE, headings.heads_order, rank=as_machines),
    ]
    assign(table.grid, table.columns, roles)
    job, machine = table.one(JOB), table.one(MACHINE)
    if not job or not machine or len(table.columns) < 3:
        return _release(table)
    is_unique = _tell_rows_apart(job, machine)
    is_likely = is_unique and (machine.reason != NAMED or len(job.values) * len(machine.values) == len(table.rows))
    is_one_job = len(job.values) == 1 and is_unique and len(table.rows) > 1
    if not (is_told or is_one_job or repeats(job) and (is_likely or headings.heads_machines(machine.heading))):
        return _release(table)

    def numbers_steps(column: Column) -> bool:
        return _holds_counts(column) and _tell_rows_apart(job, column)

    heads = (headings.heads_order, headings.heads_machines)
    assign(table.grid, table.columns, [Role(STEP, test, numbers_steps, lambda c: -c.position) for test in heads])
    return None


def _by_pattern(table: JobTable, is_told: bool) -> None:
    """Look for two columns that hold each pair of their values once."""
    rows, named = len(table.rows), with_role(table.columns, JOB) + with_role(table.columns, MACHINE)
    free = [column for column in table.columns if column in named or not column.reason]
    for pair in combinations([column for column in free if column.values[0] and 1 < len(column.values) < rows], 2):
        size, worded = len(pair[0].values) * len(pair[1].values), all(is_word(column.values[0]) for column in pair)
        is_full = size == rows or (worded and size > rows >= max(5, 0.75 * size))
        if not is_full or not set(named) <= set(pair) or not _tell_rows_apart(*pair):
            continue
        job, machine = sorted(
            pair, key=lambda c: (c.role != JOB, _names_machines(c), not headings.heads_jobs(c.heading))
        )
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


def _tell_rows_apart(first: Column, second: Column) -> bool:
    return len(set(zip(first.filled_down, second.filled_down, strict=True))) == len(first.cells)


def _holds_counts(column: Column) -> bool:
    return all(map(str.isdecimal, column.values))


def _holds_times(column: Column) -> bool:
    cells = column.cells[:200]
    return 2 * sum(map(is_time, cells)) > len(cells)


def _holds_names(column: Column) -> bool:
    """Whether it holds words that repeat, as the names of machines do."""
    return len(column.values) < len(column.cells) and all(map(is_word, column.values))


def _names_machines(column: Column) -> bool:
    is_named = column.role == MACHINE or headings.heads_machines(column.heading)
    return is_named or headings.names_machines(column.values) or all(map(vocabulary.is_only_process, column.values))


def _holds_a_machines_times(column: Column) -> bool:
    heading = column.heading
    is_step = vocabulary.is_only_process(heading) and not (headings.is_time(heading) or headings.is_identifier(heading))
    return (is_step or headings.names_machines([heading])) and not heads_moments(END, heading) and _holds_times(column)


def read_operations(table: JobTable) -> FoundJobs:
    grid, job, machine = table.grid, table.one(JOB), table.one(MACHINE)
    assert job and machine
    grid.tried = f"a table with {LAYOUTS['operation_rows']}, jobs in {job.title} and machines in {machine.title}"
    if (names := table.hints.columns) and not table.one(TIME):
        table.find(names[-1]).take(TIME, NAMED)
    table.take_column_of_units()
    _check_fit(table, job, machine)
    unread = leave_unnamed_out(table)
    durations = _durations(table)
    moments = durations.moments
    jobs, machines, rows = routes_in(table, job, machine, moments and moments[0])
    if moments:
        warn_of_overlaps(table, machines, rows, *moments)

    def place(job_number: int, machine_number: int) -> str:
        return table.place(rows[job_number][machine_number], durations.column)

    def by_job(cells: list[str], if_skipped: str = "") -> list[list[str]]:
        padded = [*cells, if_skipped]  # routes_in gives a skipped machine the row -1
        return [list(map(padded.__getitem__, route)) for route in rows]

    def one_for_each_job(column: Column) -> list[str] | None:
        """A job's value may be written once or on each of its rows."""
        values = [set(cells) - {""} for cells in by_job(column.cells)]
        return None if any(len(found) > 1 for found in values) else [min(found, default="") for found in values]

    unit_column = table.one(UNIT) if durations.cells is durations.column.cells else None
    units = [list(map(unit_named, cells)) for cells in by_job(unit_column.cells)] if unit_column else durations.unit
    times = read_times(by_job(durations.cells, "0"), place, grid.separator, table.hints.decimal, units)
    parts = [f"a table with {LAYOUTS['operation_rows']}", f"machines in the order {listed(machines, 8)}"]
    found = FoundJobs(times, ", ".join(filter(None, [*parts, *table.notes, times.note])), "", jobs, machines)
    keep_job_data(grid, found, figures_in(table, one_for_each_job), table.hints)
    found.left_out |= unread
    return found


def _check_fit(table: JobTable, job: Column, machine: Column) -> None:
    """Being left over is no evidence: a job's name is no date, and a machine is no step's number beside names."""
    grid = table.grid
    for column in (job, machine):
        if column.reason == LEFT_OVER and holds_dates(column):
            problem = f"only {column.title} was found for the {column.role}s, and it holds dates"
            raise refusal("misfit", f'{grid.source}: {problem}. Name their column with --roles "NAME={column.role}".')
    if machine.reason != NAMED and not headings.heads_machines(machine.heading):
        are_steps = _holds_counts(machine) or headings.names_steps(machine.values)
        for names in (column for column in table.columns if are_steps and not column.reason and _holds_names(column)):
            pairs = (set(zip(other.filled_down, names.filled_down, strict=True)) for other in (job, machine))
            is_the_jobs, is_the_steps = (len(found) for found in pairs)
            if is_the_jobs > len(job.values) and max(is_the_steps, len(machine.values)) > len(names.values):
                problem = f"{machine.title} numbers steps, while {names.title} has names that may be the machines'"
                choices = [give_roles(grid, {names: role}) for role in (MACHINE, UNUSED)]
                raise refusal("misfit", f"{grid.source}: {problem}. If they are, give {'; if not, '.join(choices)}.")
    if job.note:
        job.note = ""
        grid.warn("left-over", f"it was read as {grid.tried}. If a row is a job, give {option('layout', 'job_rows')}.")


def _durations(table: JobTable) -> RowDurations:
    """Return each row's time, from a column of times or else from those of its start and its end."""
    grid, columns = table.grid, table.columns

    def is_moment(heading: str) -> bool:
        return heads_moments(START, heading) or heads_moments(END, heading)

    def may_be_time(column: Column) -> bool:
        is_other = is_moment(column.heading) or (column.heading and headings.is_identifier(column.heading))
        return _holds_times(column) and not is_other

    def no_row_numbers(column: Column) -> bool:
        return not headings.counts_up(column.cells, (0, 1))

    def surest(column: Column) -> tuple[bool, bool, int]:
        """Processing ends before a job leaves, and "start" says more plainly than "start_at" what it holds."""
        words = words_of(column.heading)
        return "processing" in words, "leave" not in words, len(words) == 1

    def is_kept_back(heading: str) -> bool:
        ratio = ratio_in(heading)
        return is_moment(heading) or key(heading) == "value" or bool(ratio and vocabulary.may_be_work(ratio.stem))

    assign_figures(table, [column for column in columns if not is_kept_back(column.heading)])
    with_units = {column.heading for column in columns if table.unit_of(column) or ratio_in(column.heading)}
    by_heading = Role(TIME, lambda text: headings.is_time(text) or text in with_units, may_be_time, no_row_numbers)
    is_span_named = with_role(columns, START) or with_role(columns, END)
    assign(grid, columns, [] if is_span_named else [by_heading])
    if not table.one(TIME):
        assign(
            grid, columns, [Role(role, partial(heads_moments, role), holds_moments, surest) for role in (START, END)]
        )
        is_span = table.one(START) and table.one(END)
        left_over = Role(TIME, None, may_be_time, (lambda c: -c.position) if is_span else no_row_numbers)
        rest = [column for column in columns if not (is_span and column.heading in _BESIDE_OUR_TIMES)]
        assign(grid, rest, [] if is_span_named else [left_over])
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
    """Beside a start and an end, a column in minutes may as well hold breaks or waits."""
    free = [column for column in table.columns if column.role == UNUSED and not column.is_refused]
    span = {c: role for role in (START, END) for c in free if heads_moments(role, c.heading) and holds_moments(c)}
    if time.reason != NAMED and list(span.values()) == [START, END]:
        remedy = f"For the time from the start to the end, give {give_roles(table.grid, span)}."
        table.grid.warn("ambiguous-role", f"the times are those of {time.title}. {remedy}")
