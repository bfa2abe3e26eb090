"""Which of a log's cases were emergencies or add-ons, and so not on the list in the morning."""

from nwfs_lab.hospital.records.cells import Cells
from nwfs_lab.hospital.records.options import named_column
from nwfs_lab.hospital.records.priority_words import heads_priorities, is_urgent_under, says_urgent
from nwfs_lab.support import InputError, counted, listed, unknown
from nwfs_lab.tables import Row, is_missing, key, option, plain

_MOST_CLASSES = 12  # a column with more values holds something else


class Priorities:
    """From the column that --priority names, or else one whose values leave no doubt."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.table = cells, cells.table
        self.column: int | None = None
        self.urgent: set[str] = set()  # the cells that say so
        self.unused: list[int] = []  # columns that may be meant, but cannot be read unasked
        self.is_named = cells.options.priority is not None
        if name := named_column(cells.options.priority):
            self.column = self.table.column(name)
            self.urgent = self._named_values(self.column)
        elif not self.is_named:
            self._find()

    def is_urgent(self, row: Row) -> bool:
        return self.column is not None and row.cells[self.column] in self.urgent

    def _meanings(self, column: int) -> dict[str, bool | None]:
        heading = self.table.header.cell(column)
        return {text: is_urgent_under(text, heading) for text in self.table.distinct([column])}

    def _named_values(self, column: int) -> set[str]:
        meanings = self._meanings(column)
        if routine := self.cells.options.routine:
            for name in routine:
                if key(name) not in map(key, meanings):
                    raise unknown(f'value of "{self.table.header.cell(column)}"', name, meanings)
            return {text for text in meanings if not is_missing(text) and key(text) not in map(key, routine)}
        if unread := [text for text, meaning in meanings.items() if meaning is None]:
            values = listed((f'"{text[:30]}"' for text in meanings), _MOST_CLASSES)
            raise InputError(
                f'{self.table.place(unread[0], [column])}: "{unread[0][:40]}" does not say whether the case was known '
                f"that morning. The column has {values}. List all those that were known with --routine VALUE,VALUE."
            )
        return {text for text, meaning in meanings.items() if meaning}

    def _find(self) -> None:
        cells = self.cells
        taken = {*cells.stages, *cells.planned, cells.day, cells.room, cells.case_id, cells.procedure, cells.surgeon}
        for column, heading in enumerate(self.table.header.cells):
            sample = {row.cell(column) for row in cells.sample}
            if column in taken or len(sample) > _MOST_CLASSES:
                continue
            is_headed = heads_priorities(heading)
            if not is_headed and all(says_urgent(text) is None for text in sample):
                continue
            meanings = self._meanings(column)
            urgent = {text for text, meaning in meanings.items() if meaning}
            if urgent and None not in meanings.values() and self.column is None:
                self.column, self.urgent = column, urgent
            elif urgent or (is_headed and None in meanings.values()):
                self.unused.append(column)

    def warnings(self, urgent_cases: int) -> list[str]:
        heading = self.table.header.cell
        found = [
            f'The column "{heading(column)}" may mark emergencies or add-ons, but was not used: its cases count as '
            f'known that morning. Give --priority "{heading(column)}", or {option("priority", "none")}.'
            for column in self.unused
        ]
        if self.column is not None and not self.is_named:
            values = listed(f'"{text[:30]}"' for text in sorted(self.urgent, key=plain))
            found.append(
                f'The column "{heading(self.column)}" was taken as --priority: {counted(urgent_cases, "case")} with '
                f"{values} count as not known that morning. If all were known, give {option('priority', 'none')}."
            )
        return found
