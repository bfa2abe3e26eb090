"""Tell which of a log's cases were emergencies or add-ons, and so not on the list in the morning."""

from collections.abc import Iterator

from nwfs_lab.hospital.records.options import named_column
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.hospital.records.parsing.priority_words import heads_priorities, is_urgent_under, says_urgent
from nwfs_lab.support import coded, counted, listed, refusal, unknown
from nwfs_lab.tables import HEADING, NAMED, Column, Role, Row, assign, is_missing, key, option, plain, with_role

_MOST_CLASSES = 12  # a column with more values holds something else


class Priorities:
    """A log's column of priorities, if it has one, and the words in it that mark a case as urgent.

    It is the column that --priority names, or else the first of the `candidates` whose values leave no doubt.
    """

    def __init__(self, cells: Cells) -> None:
        self.cells, self.table = cells, cells.table
        named = cells.options.priority
        self.candidates = list(filter(self._may_be_meant, self.table.free())) if named is None else []
        role = Role("priority", heads=None, fits=self._is_clear, rank=lambda column: -column.position)
        assign(self.table.grid, self.candidates, [role])
        self.column = next(iter(with_role(self.candidates, "priority")), None)
        if named_column(named):
            self.column = self.table.find(str(named))
        if self.column and self.column.reason != NAMED and heads_priorities(self.column.heading):
            self.column.reason = HEADING  # it was found by its values, but its heading says so too
        self.urgent = self._urgent_values(self.column) if self.column else set()  # the cells that say so

    def is_urgent(self, row: Row) -> bool:
        """Return whether a row's case was an emergency or an add-on."""
        return self.column is not None and row.cells[self.column.position] in self.urgent

    def _meanings(self, column: Column) -> dict[str, bool | None]:
        """Return, for each distinct text in a column, whether it means urgent, or None if it does not say."""
        return {text: is_urgent_under(text, column.heading) for text in self.table.distinct([column.position])}

    def _may_be_meant(self, column: Column) -> bool:
        """Return whether a column may hold priorities.

        It has few values, and one of them means urgent, or is unknown under a heading such as "Priority".
        """
        sample = {row.cell(column.position) for row in self.cells.sample}
        is_headed = heads_priorities(column.heading)
        if len(sample) > _MOST_CLASSES:
            return False
        if not is_headed and all(says_urgent(text) is None for text in sample):
            return False
        meanings = self._meanings(column).values()
        return True in meanings or (is_headed and None in meanings)

    def _is_clear(self, column: Column) -> bool:
        """Return whether every text in a column is understood, as urgent or as routine."""
        return None not in self._meanings(column).values()

    def _urgent_values(self, column: Column) -> set[str]:
        """Return the texts in a column that mean urgent: all that --routine does not list, or else those that say so.

        Raise InputError if --routine lists a value that the column lacks or, without it, if a text is not understood.
        """
        meanings = self._meanings(column)
        if routine := self.cells.options.routine:
            for name in routine:
                if key(name) not in map(key, meanings):
                    raise unknown(f"value of {column.label}", name, meanings)
            return {text for text in meanings if not is_missing(text) and key(text) not in map(key, routine)}
        if unread := [text for text, meaning in meanings.items() if meaning is None]:
            values = listed((f'"{text[:30]}"' for text in meanings), _MOST_CLASSES)
            problem = f'"{unread[0][:40]}" does not say whether the case was known that morning'
            remedy = f"The column has {values}. List all those that were known with --routine VALUE,VALUE."
            raise refusal("priority", f"{self.table.place(unread[0], [column.position])}: {problem}. {remedy}")
        return {text for text, meaning in meanings.items() if meaning}

    def warnings(self, urgent_cases: int) -> Iterator[str]:
        """Yield a warning for each column that may hold priorities and was not named, to say whether it was used."""
        for column in self.candidates:
            if column is self.column:
                values = listed(f'"{text[:30]}"' for text in sorted(self.urgent, key=plain))
                effect = f"{counted(urgent_cases, 'case')} with {values} count as not known that morning"
                said = f"was taken as --priority: {effect}. If all were known, give"
            else:
                effect = "its cases count as known that morning"
                said = (
                    f"may mark emergencies or add-ons, but was not used: {effect}. Give --priority {column.label}, or"
                )
            yield coded("priority", f"The {column.title} {said} {option('priority', 'none')}.")
