"""Which cases of a list are going ahead."""

from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.options import ListOptions
from nwfs_lab.support import counted, listed, refusal
from nwfs_lab.tables import (
    GOING_AHEAD,
    LEFT_OUT,
    Column,
    Role,
    Row,
    heads_statuses,
    key,
    may_be_off,
    option,
    status_of,
    words_of,
)

_UNKNOWN = (
    "does not say whether the case is going ahead. Write scheduled or cancelled, or sort the column's unknown words "
    '({}) under --going-ahead and --left-out, as in --left-out "On hold,Moved".'
)


def statuses_of(table: ListTable, rows: list[Row], options: ListOptions) -> list[str]:
    """By row, from the column that --status names, or else one that its heading shows to be meant."""
    told = {key(text): GOING_AHEAD for text in options.going_ahead} | {key(text): LEFT_OUT for text in options.left_out}

    def statuses_in(column: Column) -> list[str | None]:
        cells = [row.cell(column.position) for row in rows]
        return [told.get(key(cell)) or status_of(cell, column.heading) for cell in cells]

    def is_telling(column: Column) -> bool:
        """Whether it has a cancellation, or else only words that are known."""
        statuses = statuses_in(column)
        return (
            LEFT_OUT in statuses or any(may_be_off(row.cell(column.position)) for row in rows) or None not in statuses
        )

    if_not = option("status", "none")
    role = Role(
        "status", heads_statuses, lambda column: is_telling(column) and set(statuses_in(column)) != {GOING_AHEAD}
    )
    if found := table.look_for(role):
        effect = f"which leaves out {counted(statuses_in(found).count(LEFT_OUT), 'case')}"
        table.warn("status", f"The {found.title} was taken as --status, {effect}. If that is wrong, give {if_not}.")
    for unused in table.free() if options.status is None else ():
        if (heads_statuses(unused.heading) or "status" in words_of(unused.heading)) and not is_telling(unused):
            remedy = f"If it marks cancelled cases, give --status {unused.label}; if not, {if_not}."
            table.warn("status", f"The {unused.title} was not used. {remedy}")
    if (column := table.by_role.get("status")) is None:
        return [GOING_AHEAD] * len(rows)
    statuses = table.known("status", rows, statuses_in(table.columns[column]), _UNKNOWN)
    if set(statuses) == {LEFT_OUT}:
        heading = table.header.cell(column)
        raise refusal("status", f'{table.source}: by "{heading}" no case is going ahead, so there is nothing to plan.')
    return statuses


def warn_of_remarks(table: ListTable, rows: list[Row], names: list[str]) -> None:
    """A cancellation may be noted in any cell of a case that is going ahead."""
    for column, heading in enumerate(table.header.cells):
        if table.columns[column].role in ("status", "surgeon", "room") or table.columns[column].is_refused:
            continue
        is_remark = not table.columns[column].reason or table.columns[column].role == "notes"
        marked = [
            name
            for name, row in zip(names, rows, strict=True)
            if (is_remark and may_be_off(row.cell(column)))
            or (is_remark and status_of(row.cell(column), heading) == LEFT_OUT)
            or any(word in row.cell(column).lower() for word in ("cancelled", "canceled", "postponed"))
        ]
        if marked:
            table.warn(
                "status",
                f'By "{heading}", {listed(marked)} may be cancelled, but got a time. To leave a case out, write '
                "cancelled in a column named with --status, or remove its row.",
            )
