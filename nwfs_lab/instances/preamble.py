"""Reading what a file names above its times: "Jobs: 5", "m = 3", "Machines per stage: 2 3 2".

`head` is the first rows of the file, and capacities are the numbers of machines per stage.
"""

import re
from typing import NamedTuple

from nwfs_lab.instances.labelled_extras import split_label
from nwfs_lab.instances.lines import is_numbers
from nwfs_lab.instances.stated_extras import Stated
from nwfs_lab.tables import Grid, Row
from nwfs_lab.tables.jobs import CAPACITIES, FACTORIES, axis_counted_by, counts_machines, figure_named, other_shop

_NAMED = re.compile(r"[#%\s]*([^\W\d][^:=\d]{0,40}?)\s*[:= ]\s*((?:\d{1,9}[\s;]*)+)")
_MOST_LINES = 8


class Preamble(NamedTuple):
    """The sizes that a file names in its first rows."""

    jobs: int
    machines: int
    rows: int  # that it takes up


def take_capacities(grid: Grid, head: list[Row]) -> Stated:
    """Remove a line of machines per stage from `head`, above the size line or the header, and return what it states."""
    stated = Stated(grid)
    for row in head[: min(_MOST_LINES, len(head) - 1)]:
        if is_numbers(row):
            break
        label, kind, cells = split_label(row)
        if kind == CAPACITIES and cells and counts_machines(label, cells):
            stated.add_capacities(row, cells, for_all=len(cells) == 1)
            head.remove(row)
        elif len(cells) > 1 or (grid.separator != " " and sum(map(bool, row.cells)) > 2):
            break
    return stated


def read_preamble(grid: Grid, head: list[Row]) -> Preamble | None:
    """Return the numbers of jobs and machines that the first rows name, or None unless both are, with rows after them.

    Raise InputError if they go on to name machines per stage or factories other than 1.
    """
    sizes: dict[int, int] = {}  # by axis: 0 for the jobs, and 1 for the machines
    rows = 0
    for position, row in enumerate(head[:_MOST_LINES]):
        text = " ".join(filter(None, row.cells))
        found = _NAMED.fullmatch(text[:500])
        if not found:
            if sizes:
                break
            continue
        label = found[1]
        numbers = re.findall(r"\d+", found[2])
        axis = axis_counted_by(label)
        if axis is not None and len(numbers) == 1 and axis not in sizes:
            sizes[axis] = int(numbers[0])
            rows = position + 1
        elif sizes and (kind := figure_named(label)) in (CAPACITIES, FACTORIES):
            if set(numbers) != {"1"}:
                raise other_shop(grid.place(row.line), str(kind))
            rows = position + 1
        elif len(numbers) > 1:
            break
    return Preamble(sizes[0], sizes[1], rows) if len(sizes) == 2 and rows < len(head) else None
