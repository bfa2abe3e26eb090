"""Recognising the layout of a file by its content."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from nwfs_lab.instances.layouts import Blocks
from nwfs_lab.instances.lines import is_numbers, whole_numbers, words
from nwfs_lab.instances.preamble import read_preamble, take_capacities
from nwfs_lab.instances.size_lines import check_is_table, has_size_line, size_first
from nwfs_lab.support import refusal
from nwfs_lab.tables import (
    Grid,
    Row,
    is_numeric,
)
from nwfs_lab.tables.jobs import (
    FoundJobs,
    Hints,
    Limits,
    figure_named,
    read_document,
    read_job_table,
)

_HEAD_ROWS = 200
_DUE_WINDOWS = "HFSDDW"


def sheet_fit(grid: Grid, head: list[Row]) -> int:
    """2 for a sheet with a block of numbers, 1 for one with a few, or with the name of other figures."""
    counts = [sum(map(is_numeric, row.cells[:50])) for row in head]
    is_block = (
        sum(count > 1 for count in counts) > 1 or sum(count > 0 for count in counts if len(head[-1].cells) > 2) > 3
    )
    is_notes = re.fullmatch(r"(?i)(notes?|read ?me|info|cover|about|summary|settings|parameters)", grid.sheet)
    return 2 if is_block and not figure_named(grid.sheet) and not is_notes else int(any(counts))


def jobs_in(grid: Grid, hints: Hints, sheet: str | None, limits: Limits) -> Iterator[FoundJobs]:
    if grid.document is not None:
        yield read_document(grid, hints, sheet, limits)
        return
    head = []
    for row in islice(grid.rows, _HEAD_ROWS):
        head.append(row)
        limits.check_row(grid, row)
    if not head:
        raise refusal("no-data", f"{grid.source} is empty. Give a row a job and a column a machine.")
    if _has_due_windows(head):
        yield from Blocks(grid, iter(_without_due_windows(grid, head)), hints)
        return
    stated = take_capacities(grid, head)
    for count, found in enumerate(_in_rows(grid, head, hints, limits)):
        if stated.capacities and (count or (hints.columns and len(set(stated.capacities)) > 1)):
            raise refusal(
                "ambiguous-role",
                f"{grid.source}: it is unclear which machines the machines per stage at its top are for. "
                "Move the line below each size line, or make it a row of the table.",
            )
        stated.give_to(found, hints)
        yield found


def _in_rows(grid: Grid, head: list[Row], hints: Hints, limits: Limits) -> Iterator[FoundJobs]:
    if hints.header is None and (sizes := read_preamble(grid, head)):
        head = head[sizes.rows :]
        if is_numbers(head[0]) and not hints.columns:
            is_job = len(words(head[0])) != sizes.jobs
            layout = None if sizes.jobs == sizes.machines else "job_rows" if is_job else "machine_rows"
            size_line = Row(head[0].line - 1, [str(sizes.jobs), str(sizes.machines)])
            yield from Blocks(grid, chain([size_line], head, grid.rows), replace(hints, layout=hints.layout or layout))
            return
    rows = chain(head, grid.rows)
    if has_size_line(grid, head, hints):
        yield from Blocks(grid, rows, hints)
    else:
        table = limits.take_rows(grid, rows, hints)
        turned = None if hints.header is not None or hints.columns else size_first(table)
        if not turned:
            check_is_table(grid, head)
        yield from Blocks(grid, iter(turned), hints) if turned else [read_job_table(grid, table, hints)]


def _has_due_windows(head: list[Row]) -> bool:
    return "".join(head[0].cells).upper() == _DUE_WINDOWS


def _without_due_windows(grid: Grid, head: list[Row]) -> list[Row]:
    """The same shop in the ordinary layout: a size line, the machines per stage, the pairs and RELDUE."""
    size_row = head[:2][-1]
    sizes = whole_numbers(words(size_row))
    if len(sizes) != 3 or not all(sizes) or sizes[1] % sizes[2]:
        problem = (
            f"the layout {_DUE_WINDOWS} has the numbers of jobs, of all machines and of stages here, as in 10 6 2."
        )
        raise grid.error("wrong-size", size_row.line, 0, f"{problem} Give as many machines to each stage.")
    n, machines, stages = sizes
    rows = [*head[2:], *islice(grid.rows, 3 * n + 3)]
    rows = [row for row in rows if not row.cells[0].lower().startswith("lbcmax")]
    times, dates, windows = rows[:n], rows[n : 2 * n + 1], rows[2 * n + 1 :]
    are_windows = len(windows) == n and all(is_numbers(row) and len(words(row)) == 2 for row in windows)
    if not are_windows or "".join(dates[0].cells).upper() != "RELDUE":
        problem = (
            f"the layout {_DUE_WINDOWS} calls for {n} rows of times, RELDUE and its {n} rows, and {n} due windows."
        )
        raise grid.error(
            "wrong-size", size_row.line, 0, f"{problem} Correct the size or the rows, and keep one instance to a file."
        )
    grid.warn("unused", "the due windows are not used, but only the due dates under RELDUE.", windows[0].line)
    size = Row(size_row.line, [str(n), str(stages)])
    capacities = Row(size_row.line, ["Machines per stage:", str(machines // stages)])
    return [size, capacities, *times, *dates]
