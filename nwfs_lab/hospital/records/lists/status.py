"""Tell which cases of a day's list are going ahead, and warn of those that may have been cancelled unnoticed."""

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
    """Return each row's status: going ahead, left out, called, begun or ended.

    They come from the column that --status names, or else one that its heading shows to be meant. With no such column
    all are going ahead. Raise InputError for a word that is not understood, or if every case is left out.
    """

    def statuses_in(column: Column) -> list[str | None]:
        """Return the status that a column gives each row, or None where its word is not understood."""
        return [options.status_in(row.cell(column.position), column.heading) for row in rows]

    def is_telling(column: Column) -> bool:
        """Return whether a column may have a cancellation, or else has only words that are understood."""
        statuses = statuses_in(column)
        may_cancel = LEFT_OUT in statuses or any(may_be_off(row.cell(column.position)) for row in rows)
        return may_cancel or None not in statuses

    def matters(column: Column) -> bool:
        """Return whether a column is telling, and says more than that all cases are going ahead."""
        return is_telling(column) and set(statuses_in(column)) != {GOING_AHEAD}

    if_not = option("status", "none")
    if found := table.look_for(Role("status", heads_statuses, matters)):
        effect = f"which leaves out {counted(statuses_in(found).count(LEFT_OUT), 'case')}"
        table.warn("status", f"The {found.title} was taken as --status, {effect}. If that is wrong, give {if_not}.")
    if options.status is None:
        for unused in table.free():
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
    """Warn of the cases that are going ahead, though some cell of theirs says that they may be cancelled."""
    for column in table.columns:
        if column.role in ("status", "surgeon", "room") or column.is_refused:
            continue
        marked = [name for name, row in zip(names, rows, strict=True) if _may_cancel(row, column)]
        if marked:
            table.warn(
                "status",
                f'By "{column.heading}", {listed(marked)} may be cancelled, but got a time. To leave a case out, write '
                "cancelled in a column named with --status, or remove its row.",
            )


def _may_cancel(row: Row, column: Column) -> bool:
    """Return whether a cell hints at a cancellation. Outside notes and unused columns, only plain words count."""
    text = row.cell(column.position)
    is_remark = not column.reason or column.role == "notes"
    if is_remark and (may_be_off(text) or status_of(text, column.heading) == LEFT_OUT):
        return True
    return any(word in text.lower() for word in ("cancelled", "canceled", "postponed"))
