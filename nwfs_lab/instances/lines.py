"""The lines of a file in one of the field's layouts, with a look ahead."""

from collections import deque
from collections.abc import Iterator
from itertools import islice, takewhile

from nwfs_lab.support import InputError
from nwfs_lab.tables import Grid, Row, is_numeric


def unknown_layout(grid: Grid, line: int, found: str, more: str = "") -> InputError:
    """Return the refusal of a text file in which something was found that none of the layouts has."""
    known = "A known one begins with the numbers of jobs and machines, as in 20 5, and has a line of times a job."
    return grid.error("unknown-layout", line, None, f"{found}, so this layout is not known. {known}{more}")


def words(row: Row) -> list[str]:
    """A size line may be split by spaces in a file of tabs, and a block may be indented."""
    cells = row.cells[0].split() if len(row.cells) == 1 else row.cells
    return cells if cells[:1] != [""] else cells[next((index for index, cell in enumerate(cells) if cell), 0) :]


def is_numbers(row: Row) -> bool:
    return "".join(row.cells).isdecimal() or all(not cell or is_numeric(cell) for cell in words(row)[:60])


def whole_numbers(cells: list[str]) -> list[int]:
    """Empty unless all are."""
    return [int(cell) for cell in cells] if all(cell.isdecimal() and len(cell) < 19 for cell in cells) else []


class TextLines:
    def __init__(self, rows: Iterator[Row]) -> None:
        self.rows = rows
        self.ahead: deque[Row] = deque()

    def take(self) -> Row | None:
        return self.ahead.popleft() if self.ahead else next(self.rows, None)

    def skip(self, count: int) -> None:
        for _ in range(count):
            self.take()

    def replace(self, rows: list[Row]) -> None:
        """Put these in the place of as many coming rows."""
        self.skip(len(rows))
        self.ahead.extendleft(reversed(rows))

    def peek(self, count: int) -> list[Row]:
        self.ahead.extend(islice(self.rows, max(0, count - len(self.ahead))))
        return list(islice(self.ahead, count))

    def widths(self, count: int, start: int = 0) -> list[int]:
        """Of the coming rows of numbers, as far as the first row of text."""
        return [len(words(row)) for row in takewhile(is_numbers, self.peek(start + count)[start:])]


def starts_instance(lines: TextLines, lines_ahead: int) -> bool:
    """Whether a size line stands so many rows ahead, with a row below it that suits it."""
    rows = lines.peek(lines_ahead + 3)[lines_ahead:]
    sizes = whole_numbers(words(rows[0])) if rows else []
    if len(sizes) == 5:
        return sizes[2] > 10**6
    if len(sizes) == 1 and len(rows) > 1:
        rows = rows[1:]
        sizes += whole_numbers(words(rows[0]))
    if len(sizes) != 2 or len(rows) < 2 or not all(sizes):
        return False
    # A row may also be a triple, or begin with its number.
    widths = (*sizes, 2 * sizes[1], 3, sizes[0] + 1, sizes[1] + 1)
    return not is_numbers(rows[1]) or len(words(rows[1])) in widths


def ends_at(lines: TextLines, lines_ahead: int) -> bool:
    """Whether an instance's numbers can end before the row that is so far ahead."""
    return not lines.widths(1, lines_ahead) or starts_instance(lines, lines_ahead)
