"""How urgent each case of a list is."""

from nwfs_lab.hospital.records.list_columns import Columns
from nwfs_lab.hospital.records.options import ListOptions
from nwfs_lab.hospital.records.priority_words import (
    ADD_ON,
    EMERGENCY,
    ROUTINE,
    URGENT,
    heads_priorities,
    priority_class,
    says_urgent,
)
from nwfs_lab.support import counted, listed
from nwfs_lab.tables import Row, key, option

_MOST_WORDS = 3  # a longer cell is a remark, or names a procedure


def priorities_of(columns: Columns, rows: list[Row], options: ListOptions) -> list[str]:
    """By row, from the column that --priority names, or else one whose heading and words leave no doubt."""
    told = {key(text): name for name in (ROUTINE, URGENT, EMERGENCY) for text in getattr(options, name)}

    def classes_in(column: int) -> list[str | None]:
        heading = columns.table.header.cell(column)
        return [told.get(key(row.cell(column))) or priority_class(row.cell(column), heading) for row in rows]

    if options.priority is None:
        _find(columns, rows, {column: classes_in(column) for column in columns.unused()})
    if (column := columns.by_role.get("priority")) is None:
        return [ROUTINE] * len(rows)
    classes = classes_in(column)
    if None in classes:
        unknown = listed(
            dict.fromkeys(f'"{row.cell(column)[:30]}"' for row, name in zip(rows, classes, strict=True) if not name)
        )
        raise columns.error(
            rows[classes.index(None)],
            column,
            "does not say how urgent the case is. Write routine, urgent or emergency, or sort the column's unknown "
            f"words ({unknown}) under --routine, --urgent and --emergency, as in --urgent P2,P3.",
        )
    if add_ons := classes.count(ADD_ON):
        columns.table.warnings.append(
            f"{counted(add_ons, 'add-on')} counted as routine. To put one before the routine cases, write urgent."
        )
    return [ROUTINE if name == ADD_ON else str(name) for name in classes]


def _find(columns: Columns, rows: list[Row], classes_by_column: dict[int, list[str | None]]) -> None:
    for column, classes in classes_by_column.items():
        heading = columns.table.header.cell(column)
        pressing = [row.cell(column) for row, name in zip(rows, classes, strict=True) if name in (URGENT, EMERGENCY)]
        unknown = [row.cell(column) for row, name in zip(rows, classes, strict=True) if name is None]
        is_headed = heads_priorities(heading)
        if is_headed and pressing and None not in classes and "priority" not in columns.by_role:
            columns.by_role["priority"] = column
            columns.table.warnings.append(
                f'The column "{heading}" was taken as --priority, so {counted(len(pressing), "case")} went ahead of '
                f"the routine ones. If that is wrong, give {option('priority', 'none')}."
            )
        elif (is_headed and (pressing or None in classes)) or any(
            len(text.split()) <= _MOST_WORDS for text in [*pressing, *filter(says_urgent, unknown)]
        ):
            columns.table.warnings.append(
                f'The column "{heading}" may mark emergencies or urgent cases, but was not used. To plan by it, give '
                f'--priority "{heading}"; if not, {option("priority", "none")}.'
            )
