"""The lines of a benchmark file, with a look ahead.

In such a file each instance begins with a size line, such as "20 5" for 20 jobs and 5 machines, above its matrix.
"""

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
    """Return a row's cells without the empty ones in front, and split at spaces if it has only one.

    A size line may be split by spaces in a file of tabs, and a block may be indented.
    """
    cells = row.cells[0].split() if len(row.cells) == 1 else row.cells
    if not cells or cells[0]:
        return cells
    first_filled = next((index for index, cell in enumerate(cells) if cell), 0)
    return cells[first_filled:]


def is_numbers(row: Row) -> bool:
    """Return whether a row has only numbers and empty cells, as far as its first 60 tell."""
    return "".join(row.cells).isdecimal() or all(not cell or is_numeric(cell) for cell in words(row)[:60])


def whole_numbers(cells: list[str]) -> list[int]:
    """Return the cells as whole numbers, or an empty list unless all of them are such."""
    if not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return []
    return [int(cell) for cell in cells]


def is_taillard_size(numbers: list[int]) -> bool:
    """Return whether these are the numbers of Taillard's size line: jobs, machines, a large seed and two bounds."""
    return len(numbers) == 5 and numbers[2] > 10**6


class TextLines:
    """The rows of one file that are still to be read, which can be looked at before they are taken."""

    def __init__(self, rows: Iterator[Row]) -> None:
        self.rows = rows
        self.ahead: deque[Row] = deque()

    def take(self) -> Row | None:
        """Take the next row and return it, or None at the end of the file."""
        return self.ahead.popleft() if self.ahead else next(self.rows, None)

    def skip(self, count: int) -> None:
        """Pass over so many rows."""
        for _ in range(count):
            self.take()

    def replace(self, rows: list[Row]) -> None:
        """Put these in the place of as many coming rows."""
        self.skip(len(rows))
        self.ahead.extendleft(reversed(rows))

    def peek(self, count: int) -> list[Row]:
        """Return up to so many of the coming rows, without taking them."""
        self.ahead.extend(islice(self.rows, max(0, count - len(self.ahead))))
        return list(islice(self.ahead, count))

    def widths(self, count: int, start: int = 0) -> list[int]:
        """Return how many numbers each of `count` rows has, from `start` rows ahead. A row of text ends the list."""
        return [len(words(row)) for row in takewhile(is_numbers, self.peek(start + count)[start:])]


def starts_instance(lines: TextLines, lines_ahead: int) -> bool:
    """Return whether a size line stands so many rows ahead, with a row below it that suits it."""
    rows = lines.peek(lines_ahead + 3)[lines_ahead:]
    sizes = whole_numbers(words(rows[0])) if rows else []
    if is_taillard_size(sizes):
        return True
    if len(sizes) == 1 and len(rows) > 1:  # each number of the size may have a line of its own
        rows = rows[1:]
        sizes += whole_numbers(words(rows[0]))
    if len(sizes) != 2 or len(rows) < 2 or not all(sizes):
        return False
    # A row may also have pairs of machine and time, be a triple of job, machine and time, or begin with its number.
    widths = (*sizes, 2 * sizes[1], 3, sizes[0] + 1, sizes[1] + 1)
    return not is_numbers(rows[1]) or len(words(rows[1])) in widths


def ends_at(lines: TextLines, lines_ahead: int) -> bool:
    """Return whether the row so far ahead is text, a new size line or the file's end, so that an instance can end."""
    return not lines.widths(1, lines_ahead) or starts_instance(lines, lines_ahead)
