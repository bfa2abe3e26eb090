"""Recognising a file's layout by its content, and passing it to the reader of that layout.

A grid is the raw rows of one file or sheet, and its head is the first of them. Hints are the options that the user
gave. `Blocks` reads the layouts of benchmark files, in which a size line such as "20 5" stands above a matrix.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from nwfs_lab.instances.layouts import Blocks
from nwfs_lab.instances.lines import is_numbers, whole_numbers, words
from nwfs_lab.instances.preamble import Preamble, read_preamble, take_capacities
from nwfs_lab.instances.size_lines import check_is_table, has_size_line, size_first
from nwfs_lab.support import refusal
from nwfs_lab.tables import Grid, Row, is_numeric
from nwfs_lab.tables.jobs import FoundJobs, Hints, Limits, figure_named, read_document, read_job_table

_HEAD_ROWS = 200
_DUE_WINDOWS = "HFSDDW"  # the first line of that layout


def sheet_fit(grid: Grid, head: list[Row]) -> int:
    """Return how likely a workbook's sheet is to hold the times, from 0 to 2.

    A block of numbers gives 2, unless the sheet is named for notes or for other figures. Any other numbers give 1.
    """
    counts = [sum(map(is_numeric, row.cells[:50])) for row in head]
    rows_with_several = sum(count > 1 for count in counts)
    rows_with_any = sum(count > 0 for count in counts)
    is_block = rows_with_several > 1 or (rows_with_any > 3 and len(head[-1].cells) > 2)
    is_notes = re.fullmatch(r"(?i)(notes?|read ?me|info|cover|about|summary|settings|parameters)", grid.sheet)
    if is_block and not figure_named(grid.sheet) and not is_notes:
        return 2
    return 1 if rows_with_any else 0


def jobs_in(grid: Grid, hints: Hints, sheet: str | None, limits: Limits) -> Iterator[FoundJobs]:
    """Yield the jobs of each instance in a file or a sheet, or raise InputError if it is empty or cannot be read.

    In a document, such as JSON, `sheet` names the matrix of times.
    """
    if grid.document is not None:
        yield read_document(grid, hints, sheet, limits)
        return
    head = []
    for row in islice(grid.rows, _HEAD_ROWS):
        head.append(row)
        limits.check_row(grid, row)
    if not head:
        raise refusal("no-data", f"{grid.source} is empty. Give a row a job and a column a machine.")
    if "".join(head[0].cells).upper() == _DUE_WINDOWS:
        yield from Blocks(grid, iter(_without_due_windows(grid, head)), hints)
        return
    stated = take_capacities(grid, head)
    for count, found in enumerate(_in_rows(grid, head, hints, limits)):
        # Such a line cannot serve several instances, nor a choice of columns if its numbers differ.
        if stated.capacities and (count > 0 or (hints.columns and len(set(stated.capacities)) > 1)):
            raise refusal(
                "ambiguous-role",
                f"{grid.source}: it is unclear which machines the machines per stage at its top are for. "
                "Move the line below each size line, or make it a row of the table.",
            )
        stated.give_to(found, hints)
        yield found


def _in_rows(grid: Grid, head: list[Row], hints: Hints, limits: Limits) -> Iterator[FoundJobs]:
    """Yield the instances in rows: matrices under named sizes, or under or above a size line, or else one table."""
    if hints.header is None and (sizes := read_preamble(grid, head)):
        head = head[sizes.rows :]
        if is_numbers(head[0]) and not hints.columns:
            size_line = Row(head[0].line - 1, [str(sizes.jobs), str(sizes.machines)])
            layout = hints.layout or _layout_under(sizes, head[0])
            yield from Blocks(grid, chain([size_line], head, grid.rows), replace(hints, layout=layout))
            return
    rows = chain(head, grid.rows)
    if has_size_line(grid, head, hints):
        yield from Blocks(grid, rows, hints)
        return
    table = limits.take_rows(grid, rows, hints)
    if hints.header is None and not hints.columns and (reordered := size_first(table)):
        yield from Blocks(grid, iter(reordered), hints)
    else:
        check_is_table(grid, head)
        yield read_job_table(grid, table, hints)


def _layout_under(sizes: Preamble, first_row: Row) -> str | None:
    """Return whether a matrix of these sizes has "job_rows" or "machine_rows", or None if it is square."""
    if sizes.jobs == sizes.machines:
        return None
    return "machine_rows" if len(words(first_row)) == sizes.jobs else "job_rows"


def _without_due_windows(grid: Grid, head: list[Row]) -> list[Row]:
    """Return a hybrid shop with due windows as rows of the ordinary layout, and warn that the windows are not used.

    After the name HFSDDW come the numbers of jobs, of all machines and of stages; a row of pairs for each job; a bound
    on the makespan; RELDUE with a row for each job; and each job's due window. The result has a size line, the machines
    per stage, the pairs and RELDUE.
    """
    size_row = head[1] if len(head) > 1 else head[0]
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
