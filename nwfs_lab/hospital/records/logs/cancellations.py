"""Tell which of a log's rows are cases that were cancelled, by the words in a column of statuses."""

from collections.abc import Iterator

from nwfs_lab.hospital.records.options import LogOptions, named_column
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import coded, counted, listed
from nwfs_lab.tables import LEFT_OUT, Column, Role, Row, assign, heads_statuses, option, with_role


class Cancellations:
    """A log's column of statuses, if it has one, and the words in it that mean a cancellation.

    It is the column that --status names, or else the first that is headed so and has a cancellation.
    """

    def __init__(self, table: LogTable, options: LogOptions) -> None:
        self.table, self.options = table, options
        self.column = table.find(str(options.status)) if named_column(options.status) else None
        if options.status is None:
            free = table.free()
            role = Role("status", heads_statuses, fits=self._cancelling_words, rank=lambda column: -column.position)
            assign(table.grid, free, [role])
            self.column = next(iter(with_role(free, "status")), None)
        self._words = self._cancelling_words(self.column) if self.column else set()
        self.with_times: list[int] = []  # the lines of cancelled cases that have times in the room

    def _cancelling_words(self, column: Column) -> set[str]:
        """Return the texts in a column that mean a cancellation."""
        texts = self.table.distinct([column.position])
        return {text for text in texts if self.options.status_in(text, column.heading) == LEFT_OUT}

    def reason(self, row: Row) -> str | None:
        """Return what says that a row's case was cancelled, or None if it was not."""
        if self.column is None or (text := row.cells[self.column.position]) not in self._words:
            return None
        return f'{self.column.label} is "{text[:40]}"'

    def warnings(self) -> Iterator[str]:
        """Yield warnings of statuses that were not understood, and of cancelled cases that have times in the room."""
        if self.column is None:
            return
        unknown = [
            f'"{text[:40]}"'
            for text in self.table.distinct([self.column.position])
            if text != self.column.heading and self.options.status_in(text, self.column.heading) is None
        ]
        if unknown:
            yield coded(
                "status",
                f"Under {self.column.label}, {listed(unknown)} did not count as a cancellation. Sort such words under "
                "--left-out and --going-ahead.",
            )
        if self.with_times:
            lines = listed(map(self.table.name, self.with_times), 3)
            yield coded(
                "status",
                f"Left out as cancelled, though with times in the room: {counted(len(self.with_times), 'case')} "
                f"({lines}). If they used the room, correct their status, or give {option('status', 'none')}.",
            )
