"""How urgent each case of a list is."""

from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.options import ListOptions
from nwfs_lab.hospital.records.parsing.priority_words import (
    ADD_ON,
    EMERGENCY,
    ROUTINE,
    URGENT,
    heads_priorities,
    priority_class,
    says_urgent,
)
from nwfs_lab.support import counted
from nwfs_lab.tables import Column, Role, Row, key, option

_UNKNOWN = (
    "does not say how urgent the case is. Write routine, urgent or emergency, or sort the column's unknown words ({}) "
    "under --routine, --urgent and --emergency, as in --urgent P2,P3."
)
_MOST_WORDS = 3  # a longer cell is a remark, or names a procedure


def priorities_of(table: ListTable, rows: list[Row], options: ListOptions) -> list[str]:
    """By row, from the column that --priority names, or else one whose heading and words leave no doubt."""
    told = {key(text): name for name in (ROUTINE, URGENT, EMERGENCY) for text in getattr(options, name)}

    def classes_in(column: Column) -> list[str | None]:
        cells = [row.cell(column.position) for row in rows]
        return [told.get(key(cell)) or priority_class(cell, column.heading) for cell in cells]

    def count_pressing(column: Column) -> int:
        return sum(name in (URGENT, EMERGENCY) for name in classes_in(column))

    def is_clear(column: Column) -> bool:
        return count_pressing(column) > 0 and None not in classes_in(column)

    def may_be_meant(column: Column) -> bool:
        pairs = [(row.cell(column.position), name) for row, name in zip(rows, classes_in(column), strict=True)]
        marks = [text for text, name in pairs if name in (URGENT, EMERGENCY) or (name is None and says_urgent(text))]
        if heads_priorities(column.heading) and (marks or None in classes_in(column)):
            return True
        return any(len(text.split()) <= _MOST_WORDS for text in marks)

    if_not = option("priority", "none")
    if found := table.look_for(Role("priority", heads_priorities, is_clear, lambda column: -column.position)):
        effect = f"{counted(count_pressing(found), 'case')} went ahead of the routine ones"
        table.warn(
            "priority", f"The {found.title} was taken as --priority, so {effect}. If that is wrong, give {if_not}."
        )
    for unused in filter(may_be_meant, table.free()) if options.priority is None else ():
        problem = f"The {unused.title} may mark emergencies or urgent cases, but was not used"
        table.warn("priority", f"{problem}. To plan by it, give --priority {unused.label}; if not, {if_not}.")
    if (column := table.by_role.get("priority")) is None:
        return [ROUTINE] * len(rows)
    classes = table.known("priority", rows, classes_in(table.columns[column]), _UNKNOWN)
    if add_ons := classes.count(ADD_ON):
        table.warn(
            "priority",
            f"{counted(add_ons, 'add-on')} counted as routine. To put one before the routine cases, write urgent.",
        )
    return [ROUTINE if name == ADD_ON else name for name in classes]
