"""A column of a table, and the account of what became of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

UNUSED = "unused"
NAMED, HEADING, LEFT_OVER = "named", "heading", "left over"  # the reasons for which a column has its role


@dataclass(eq=False)
class Column:
    """It ends with one role and one reason. A key of a JSON file, or a row that is no job, is accounted for alike."""

    heading: str
    position: int  # from 0
    read_cells: Callable[[], Iterable[str]]
    noun: str = "column"
    role: str = UNUSED
    reason: str = ""  # empty for as long as no role has taken it
    note: str = ""  # what a user should know of it, in a few words
    is_idle: bool = False  # it has a role, but no effect on the result
    needs_no_word: bool = False  # that it is unused: it holds totals or row numbers, or has a warning of its own

    @cached_property
    def cells(self) -> list[str]:
        return list(self.read_cells())

    @property
    def sample(self) -> str:
        """Its first cell that is not empty."""
        return next(filter(None, self.read_cells()), "")

    @cached_property
    def filled_down(self) -> list[str]:
        """Its cells, where a name may be written once for several rows."""
        return filled_down(self.cells)

    @cached_property
    def values(self) -> list[str]:
        """The distinct ones among those."""
        return list(dict.fromkeys(self.filled_down))

    @property
    def title(self) -> str:
        return f'{self.noun} "{self.heading}"' if self.heading else f"{self.noun} {self.position + 1}"

    @property
    def label(self) -> str:
        """Its title in a list of several."""
        return f'"{self.heading}"' if self.heading and self.noun != "row" else self.title

    @property
    def is_unused(self) -> bool:
        return self.role == UNUSED or self.is_idle

    @property
    def is_refused(self) -> bool:
        """Whether the user has said that it is unused."""
        return self.role == UNUSED and self.reason == NAMED

    def take(self, role: str, reason: str, note: str = "") -> None:
        self.role, self.reason, self.note = role, reason, note

    def forget_cells(self) -> None:
        for name in ("cells", "filled_down", "values"):
            vars(self).pop(name, None)


def filled_down(cells: list[str]) -> list[str]:
    """Return the cells with each gap filled from above."""
    filled, above = [], ""
    for cell in cells:
        above = cell or above
        filled.append(above)
    return filled
