"""What is named above the times: "Jobs: 5", "m = 3", "Machines per stage: 2 3 2"."""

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
    jobs: int
    machines: int
    rows: int  # that it takes up


def take_capacities(grid: Grid, head: list[Row]) -> Stated:
    """Take a line of machines per stage out of the rows above the size line or the header."""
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
    """None unless both sizes are named."""
    sizes: dict[int, int] = {}
    rows = 0
    for position, row in enumerate(head[:_MOST_LINES]):
        if not (found := _NAMED.fullmatch(" ".join(filter(None, row.cells))[:500])):
            if sizes:
                break
            continue
        numbers, axis = re.findall(r"\d+", found[2]), axis_counted_by(found[1])
        if axis is not None and len(numbers) == 1 and axis not in sizes:
            sizes[axis], rows = int(numbers[0]), position + 1
        elif sizes and (kind := figure_named(found[1])) in (CAPACITIES, FACTORIES):
            if set(numbers) != {"1"}:
                raise other_shop(grid.place(row.line), str(kind))
            rows = position + 1
        elif len(numbers) > 1:
            break
    return Preamble(sizes[0], sizes[1], rows) if len(sizes) == 2 and rows < len(head) else None
