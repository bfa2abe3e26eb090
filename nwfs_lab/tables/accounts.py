"""What the user is told of a file once it is read: what was assumed, what was not used, or what was tried in vain.

A grid is one sheet or text file. While a reader works, the grid collects its warnings and its columns, each with the
role that it was given, such as job or time.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from nwfs_lab.support import InputError, refusal, unknown
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.roles import called, list_columns, unused_in


@contextmanager
def accounting(grid: Grid, named: Iterable[str]) -> Iterator[None]:
    """Wrap the reading of a grid, so that the user learns what became of its columns.

    An InputError of the reader gains the layout that was tried and the warnings so far. After a success, raise
    InputError if a column that the user `named` was not found, and warn of the unused columns.
    """
    try:
        yield
    except InputError as error:
        lines = [str(error)]
        if grid.tried:
            lines.append(f"It was read as {grid.tried}; nwfs-lab inspect shows each column's role.")
        raise refusal(error.code, "\n".join(lines + grid.warnings)) from None
    if grid.document is not None or not grid.columns:  # the reader of a table has checked the names itself
        for name in named:
            if not called(grid.columns, name):
                headings = [column.heading for column in grid.columns if column.heading]
                raise unknown(f"column of {grid.source}", name, headings)
    warn_of_unused(grid)


def warn_of_unused(grid: Grid) -> None:
    """Add one warning to the grid, which lists the unused columns that the user may not know to be so."""
    unused = [column for column in unused_in(grid.columns) if not column.needs_no_word]
    if unexpected := [column for column in unused if not column.is_refused]:
        grid.warn("unused", f"not used: {list_columns(unexpected)}.")


def warnings_as_one(file: str, warnings: list[str]) -> str:
    """Return a file's warnings as one block, which names the file once."""
    if len(warnings) == 1:
        return warnings[0]
    return "\n  ".join([f"{file}:", *(warning.removeprefix(file).lstrip(",: ") for warning in warnings)])


def unused_headings(grid: Grid) -> tuple[str, ...]:
    """Return the headings of the columns that hold something unused, with "column 3" or the like for none."""
    return tuple(column.heading or column.title for column in unused_in(grid.columns))
