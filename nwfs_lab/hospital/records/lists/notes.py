"""Read what a day's list says of its patients only for people to see: its notes, and the columns of --show."""

from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.options import named_column
from nwfs_lab.tables import HEADING, Row, words_of

_HEADINGS = {"note", "comment", "alert", "remark", "instruction"}
_IN_OTHER_LANGUAGES = {"bemerkung", "bemerkungen", "kommentar", "remarque", "commentaire", "nota", "observaciones"}


class ListedNotes:
    """A list's columns of notes, and the further ones that are `shown`.

    Every column that is headed as notes counts, unless --notes names others, or none.
    """

    def __init__(self, table: ListTable) -> None:
        named = table.options.notes
        self.columns = [table.find(name) for name in named if named_column(name)]
        self.shown = [table.find(name) for name in table.options.show if named_column(name)]
        if not named:
            self.columns = [column for column in table.free() if _heads_notes(column.heading)]
            for column in self.columns:
                column.take("notes", HEADING)
        self.shown = [column for column in dict.fromkeys(self.shown) if column not in self.columns]

    def of(self, row: Row) -> str:
        """Return a row's notes in one line. Those of several columns each have their heading."""
        notes = [(column.heading, " ".join(row.cell(column.position).split())) for column in self.columns]
        notes = [(heading, text) for heading, text in notes if text.strip("-–— ")]
        return "; ".join(text if len(self.columns) == 1 else f"{heading}: {text}" for heading, text in notes)

    def shown_of(self, row: Row) -> dict[str, str]:
        """Return a row's cells under the headings of --show, as they are written."""
        return {column.heading or column.title: row.cell(column.position) for column in self.shown}


def _heads_notes(heading: str) -> bool:
    """Return whether a heading has a word such as "note" or "comments"."""
    words = words_of(heading)
    return not (_HEADINGS | _IN_OTHER_LANGUAGES).isdisjoint([*words, *(word.removesuffix("s") for word in words)])
