"""Tell how urgent each case of a day's list is: routine, urgent or an emergency."""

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
    """Return ROUTINE, URGENT or EMERGENCY for each row. Raise InputError for a word that is not understood.

    They come from the column that --priority names, or else one whose heading and words leave no doubt. With no such
    column all are routine. So is an add-on. A column that was found, or that may be meant and was not used, gets a
    warning.
    """
    # The words that the user has sorted under --routine, --urgent and --emergency.
    told = {key(text): name for name in (ROUTINE, URGENT, EMERGENCY) for text in getattr(options, name)}

    def classes_in(column: Column) -> list[str | None]:
        """Return the class that a column gives each row, or None where its word is not understood."""
        cells = [row.cell(column.position) for row in rows]
        return [told.get(key(cell)) or priority_class(cell, column.heading) for cell in cells]

    def count_pressing(column: Column) -> int:
        """Count the urgent cases and emergencies that a column marks."""
        return sum(name in (URGENT, EMERGENCY) for name in classes_in(column))

    def is_clear(column: Column) -> bool:
        """Return whether a column marks some case as pressing, and all its words are understood."""
        return count_pressing(column) > 0 and None not in classes_in(column)

    def may_be_meant(column: Column) -> bool:
        """Return whether a column may mark urgent cases: by a short cell that says so, or by its heading."""
        classes = classes_in(column)
        cells = [row.cell(column.position) for row in rows]
        marks = [
            cell
            for cell, name in zip(cells, classes, strict=True)
            if name in (URGENT, EMERGENCY) or (name is None and says_urgent(cell))
        ]
        if heads_priorities(column.heading) and (marks or None in classes):
            return True
        return any(len(cell.split()) <= _MOST_WORDS for cell in marks)

    if_not = option("priority", "none")
    if found := table.look_for(Role("priority", heads_priorities, is_clear, lambda column: -column.position)):
        effect = f"{counted(count_pressing(found), 'case')} went ahead of the routine ones"
        table.warn(
            "priority", f"The {found.title} was taken as --priority, so {effect}. If that is wrong, give {if_not}."
        )
    if options.priority is None:
        for unused in filter(may_be_meant, table.free()):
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
