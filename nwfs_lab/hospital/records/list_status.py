"""Which cases of a list are going ahead."""

from nwfs_lab.hospital.records.list_columns import Columns
from nwfs_lab.hospital.records.options import ListOptions
from nwfs_lab.support import InputError, counted, listed
from nwfs_lab.tables import GOING_AHEAD, LEFT_OUT, Row, heads_statuses, key, may_be_off, option, status_of, words_of


def statuses_of(columns: Columns, rows: list[Row], options: ListOptions) -> list[str]:
    """By row, from the column that --status names, or else one that its heading shows to be meant."""
    told = {key(text): GOING_AHEAD for text in options.going_ahead} | {key(text): LEFT_OUT for text in options.left_out}

    def statuses_in(column: int) -> list[str | None]:
        heading = columns.table.header.cell(column)
        return [told.get(key(row.cell(column))) or status_of(row.cell(column), heading) for row in rows]

    if options.status is None:
        _find(columns, rows, {column: statuses_in(column) for column in columns.unused()})
    if (column := columns.by_role.get("status")) is None:
        return [GOING_AHEAD] * len(rows)
    statuses = statuses_in(column)
    if None in statuses:
        unknown = dict.fromkeys(
            f'"{row.cell(column)[:40]}"' for row, status in zip(rows, statuses, strict=True) if not status
        )
        raise columns.error(
            rows[statuses.index(None)],
            column,
            "does not say whether the case is going ahead. Write scheduled or cancelled, or sort the column's unknown "
            f'words ({listed(unknown)}) under --going-ahead and --left-out, as in --left-out "On hold,Moved".',
        )
    if set(statuses) == {LEFT_OUT}:
        heading = columns.table.header.cell(column)
        raise InputError(f'{columns.table.source}: by "{heading}" no case is going ahead, so there is nothing to plan.')
    return list(map(str, statuses))


def _find(columns: Columns, rows: list[Row], statuses_by_column: dict[int, list[str | None]]) -> None:
    table, meant = columns.table, []
    for column, statuses in statuses_by_column.items():
        heading = table.header.cell(column)
        has_cancellation = LEFT_OUT in statuses or any(may_be_off(row.cell(column)) for row in rows)
        if heads_statuses(heading) and (has_cancellation or None not in statuses):
            meant += [column] * (set(statuses) != {GOING_AHEAD})
        elif (heads_statuses(heading) or "status" in words_of(heading)) and not has_cancellation:
            table.warnings.append(
                f'The column "{heading}" was not used. If it marks cancelled cases, give --status "{heading}"; '
                f"if not, {option('status', 'none')}."
            )
    if len(meant) > 1:
        both = listed(f'"{table.header.cell(column)}"' for column in meant)
        raise InputError(f"{table.source}: {both} may each mark cancelled cases. Name one with --status.")
    for column in meant:
        columns.by_role["status"] = column
        table.warnings.append(
            f'The column "{table.header.cell(column)}" was taken as --status, which leaves out '
            f"{counted(statuses_by_column[column].count(LEFT_OUT), 'case')}. If that is wrong, give "
            f"{option('status', 'none')}."
        )


def warn_of_remarks(columns: Columns, rows: list[Row], names: list[str]) -> None:
    """A cancellation may be noted in any cell of a case that is going ahead."""
    for column, heading in enumerate(columns.table.header.cells):
        if column in (columns.by_role.get(role) for role in ("status", "surgeon", "room")):
            continue
        is_remark = column in columns.unused()
        marked = [
            name
            for name, row in zip(names, rows, strict=True)
            if (is_remark and may_be_off(row.cell(column)))
            or (is_remark and status_of(row.cell(column), heading) == LEFT_OUT)
            or any(word in row.cell(column).lower() for word in ("cancelled", "canceled", "postponed"))
        ]
        if marked:
            columns.table.warnings.append(
                f'By "{heading}", {listed(marked)} may be cancelled, but got a time. To leave a case out, write '
                "cancelled in a column named with --status, or remove its row."
            )
