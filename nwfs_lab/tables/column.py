"""A column of a table, with the role that a reader gave it (such as job or time) and the reason for that role."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

UNUSED = "unused"
# Why a column has its role: the user named it, its heading says so, or it was left over when the others had theirs.
NAMED, HEADING, LEFT_OVER = "named", "heading", "left over"


@dataclass(eq=False)
class Column:
    """One column of a table, which has one role and one reason for it once the table is read.

    A key of a JSON file, or a row that is no job, is recorded as a Column too, with "key" or "row" as its `noun`.
    """

    heading: str
    position: int  # from 0
    read_cells: Callable[[], Iterable[str]]
    noun: str = "column"
    role: str = UNUSED
    reason: str = ""  # empty for as long as no role has taken it
    note: str = ""  # what a user should know of it, in a few words
    is_idle: bool = False  # it has a role, but no effect on the result
    needs_no_word: bool = False  # no warning lists it as unused: it holds totals or row numbers, or has its own

    @cached_property
    def cells(self) -> list[str]:
        """The text of its cell in each row."""
        return list(self.read_cells())

    @property
    def sample(self) -> str:
        """Its first cell that is not empty."""
        return next(filter(None, self.read_cells()), "")

    @cached_property
    def filled_down(self) -> list[str]:
        """Its cells with each gap filled from above, as a name may be written once for several rows."""
        return filled_down(self.cells)

    @cached_property
    def values(self) -> list[str]:
        """The distinct texts of `filled_down`, in the order in which they first appear."""
        return list(dict.fromkeys(self.filled_down))

    @property
    def title(self) -> str:
        """Its name in a message, such as 'column "Due"', or 'column 3' if it has no heading."""
        return f'{self.noun} "{self.heading}"' if self.heading else f"{self.noun} {self.position + 1}"

    @property
    def label(self) -> str:
        """Its name in a list of several: the heading in quotes, or the whole title for a row or if it has none."""
        return f'"{self.heading}"' if self.heading and self.noun != "row" else self.title

    @property
    def is_unused(self) -> bool:
        """Whether it has no effect on the result, with or without a role."""
        return self.role == UNUSED or self.is_idle

    @property
    def is_refused(self) -> bool:
        """Whether the user has said that it is unused."""
        return self.role == UNUSED and self.reason == NAMED

    def take(self, role: str, reason: str, note: str = "") -> None:
        """Give it this role, with the reason and a note for the user."""
        self.role, self.reason, self.note = role, reason, note

    def forget_cells(self) -> None:
        """Drop the cached cells, so that they are read again after the table's rows have changed."""
        for name in ("cells", "filled_down", "values"):
            vars(self).pop(name, None)


def filled_down(cells: list[str]) -> list[str]:
    """Return the cells with each gap filled from above."""
    filled, above = [], ""
    for cell in cells:
        above = cell or above
        filled.append(above)
    return filled
