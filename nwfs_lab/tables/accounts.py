"""What is said of a file once it is read: what was assumed, what was not used, or what was tried in vain."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from nwfs_lab.support import InputError, refusal, unknown
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.roles import called, list_columns, unused_in


@contextmanager
def accounting(grid: Grid, named: Iterable[str]) -> Iterator[None]:
    """Around the reading of a grid: see that each name of the user's was found, and list what is unused."""
    try:
        yield
    except InputError as error:
        tried = f"It was read as {grid.tried}; nwfs-lab inspect shows each column's role."
        raise refusal(error.code, "\n".join([str(error), *[tried] * bool(grid.tried), *grid.warnings])) from None
    for name in named if grid.document is not None or not grid.columns else ():  # a table has seen to its own
        if not called(grid.columns, name):
            raise unknown(f"column of {grid.source}", name, filter(None, (column.heading for column in grid.columns)))
    warn_of_unused(grid)


def warn_of_unused(grid: Grid) -> None:
    """List in one line the unused columns that the user may not know to be so."""
    unused = [column for column in unused_in(grid.columns) if not column.needs_no_word]
    if unexpected := [column for column in unused if not column.is_refused]:
        grid.warn("unused", f"not used: {list_columns(unexpected)}.")


def warnings_as_one(file: str, warnings: list[str]) -> str:
    """Return a file's warnings as one block, which names the file once."""
    if len(warnings) == 1:
        return warnings[0]
    return "\n  ".join([f"{file}:", *(warning.removeprefix(file).lstrip(",: ") for warning in warnings)])


def unused_headings(grid: Grid) -> tuple[str, ...]:
    return tuple(column.heading or column.title for column in unused_in(grid.columns))
