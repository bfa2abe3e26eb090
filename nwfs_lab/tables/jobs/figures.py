"""Give roles to the columns beside a table's times ("figures"), and check what is left at the end.

Job data is due dates, releases and weights. A heading's kind is what its words say that the column holds. A column's
`reason` says why it has its role, and is empty while it has none. `table.hints` are the user's options.
"""

from collections.abc import Callable, Iterator, Sequence

from nwfs_lab.support import listed, refusal
from nwfs_lab.tables.column import HEADING, LEFT_OVER, NAMED, UNUSED, Column
from nwfs_lab.tables.grid import plain, words_of
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.hints import QUANTITY, UNIT
from nwfs_lab.tables.jobs.job_data import JOB_KEYS, JobFigure, note_on
from nwfs_lab.tables.jobs.table import JobTable
from nwfs_lab.tables.roles import Role, assign, give_roles
from nwfs_lab.tables.statuses import ENDED, LEFT_OUT, heads_statuses, status_of
from nwfs_lab.tables.units import unit_named

_KINDS = {role: kind for kind, role in JOB_KEYS.items()}


def assign_figures(table: JobTable, columns: Sequence[Column]) -> None:
    """Give roles to those of these columns whose headings speak of job data or of quantities.

    Those whose headings speak of other figures than times, such as costs, become unused.
    """
    free = [column for column in columns if not column.reason]
    labels = [column.heading for column in free]
    kinds = dict(zip(labels, vocabulary.figures_in(labels), strict=True))

    def heads(kind: str) -> Callable[[str], bool]:
        return lambda heading: kinds.get(heading) == kind

    roles = [Role(role, heads(kind), is_many=True) for kind, role in JOB_KEYS.items()]
    roles.append(Role(QUANTITY, heads(vocabulary.QUANTITIES), rank=lambda column: -column.position))
    roles += [Role(UNUSED, heads(kind), is_many=True, note=note_on(kind)) for kind in filter(None, set(kinds.values()))]
    assign(table.grid, [column for column in table.columns if column in columns or column.reason], roles)
    if quantity := table.one(QUANTITY):
        quantity.is_idle = True
        quantity.note = 'quantities; they multiply only times such as "Mix (min/pc)"'


def leave_unnamed_out(table: JobTable) -> dict[str, str]:
    """Mark all the other columns as unused, if the user has named those with times.

    Job data is spared on request, and so are quantities if a heading may have a ratio such as min/pc. Return why each
    kind of job data was left out, by its key.
    """
    if not table.hints.columns:
        return {}
    free = [column for column in table.columns if not column.reason]
    unread = {}
    for column, kind in zip(free, vocabulary.figures_in([column.heading for column in free]), strict=True):
        if kind in JOB_KEYS and not table.hints.job_data:
            reason = "is left out, since the columns are named. Give job_data=true too."
            unread[JOB_KEYS[kind]] = f"{table.grid.source}: {column.title} {reason}"
        is_wanted = kind in JOB_KEYS and table.hints.job_data
        may_be_needed = kind == vocabulary.QUANTITIES and "/" in "".join(table.header.cells)
        if not (is_wanted or may_be_needed):
            column.take(UNUSED, NAMED)
    return unread


def job_data_in(table: JobTable, cells_of: Callable[[Column], list[str] | None]) -> Iterator[JobFigure]:
    """Yield a JobFigure for each column of job data. `cells_of` gives its value for each job, or else None."""
    for column in table.columns:
        if column.role in _KINDS:
            what = f"{table.grid.source}: {column.title}"
            yield JobFigure(what, _KINDS[column.role], column.heading, cells_of(column), table.unit_of(column), column)


def check_the_rest(table: JobTable) -> None:
    """Check a column of units and any unused column of statuses, once the times are read.

    Unused columns of row numbers or totals are marked as needing no warning.
    """
    for column in table.columns:
        if column.role == UNIT:
            _question_the_units(table, column)
        if column.role != UNUSED or column.reason == NAMED:
            continue
        is_index = headings.is_identifier(column.heading) and headings.counts_up(column.cells, (0, 1))
        column.needs_no_word |= is_index or headings.is_total(column.heading)
        if heads_statuses(column.heading) or "status" in words_of(plain(column.heading)):
            _check_statuses(table, column)


def _check_statuses(table: JobTable, column: Column) -> None:
    """Raise InputError if this column calls some orders cancelled or done, which would be scheduled all the same."""
    closed = {cell for cell in set(column.cells) if status_of(cell, column.heading) in (LEFT_OUT, ENDED)}
    if rows := [row for row, cell in enumerate(column.cells) if cell in closed]:
        noun = f"{table.grid.unit}s" if len(rows) > 1 else table.grid.unit
        lines = listed(table.rows[row].line for row in rows)
        problem = f"by this column, there is nothing to schedule in {noun} {lines}"
        remedy = f"Delete those rows. To schedule them all the same, give {give_roles(table.grid, {column: UNUSED})}"
        raise refusal("status", f"{table.place(rows[0], column)}: {problem}. {remedy}.")


def _question_the_units(table: JobTable, column: Column) -> None:
    """Raise InputError if the column of units has other than units of time, and warn if its role is a guess."""
    if odd := next((cell for cell in column.cells if cell and not unit_named(cell)), None):
        remedy = "If it is a quantity's, convert all quantities to one unit, and give this column the role unused."
        raise refusal("misfit", f'{table.place(column.cells.index(odd), column)}: "{odd}" is no unit of time. {remedy}')
    if column.reason == LEFT_OVER and {"unit", "units"} & set(words_of(column.heading)):
        column.reason = HEADING
    elif column.reason == LEFT_OVER:
        remedy = f"If it has none, give {give_roles(table.grid, {column: UNUSED})}."
        table.grid.warn("left-over", f"{column.title} was taken for the units of the times. {remedy}")
