"""The layout HFSDDW: hybrid flow shops with due windows.

After its name come the numbers of jobs, of all machines and of stages; a row of pairs for each job; a bound on the
makespan; RELDUE with a row for each job; and each job's due window.
"""

from itertools import islice

from nwfs_lab.instances.lines import is_numbers, whole_numbers, words
from nwfs_lab.tables import Grid, Row

_NAME = "HFSDDW"


def has_due_windows(head: list[Row]) -> bool:
    return "".join(head[0].cells).upper() == _NAME


def without_due_windows(grid: Grid, head: list[Row]) -> list[Row]:
    """The same shop in the ordinary layout: a size line, the machines per stage, the pairs and RELDUE."""
    size_row = head[:2][-1]
    sizes = whole_numbers(words(size_row))
    if len(sizes) != 3 or not all(sizes) or sizes[1] % sizes[2]:
        problem = f"the layout {_NAME} has the numbers of jobs, of all machines and of stages here, as in 10 6 2."
        raise grid.error("wrong-size", size_row.line, 0, f"{problem} Give as many machines to each stage.")
    n, machines, stages = sizes
    rows = [*head[2:], *islice(grid.rows, 3 * n + 3)]
    rows = [row for row in rows if not row.cells[0].lower().startswith("lbcmax")]
    times, dates, windows = rows[:n], rows[n : 2 * n + 1], rows[2 * n + 1 :]
    are_windows = len(windows) == n and all(is_numbers(row) and len(words(row)) == 2 for row in windows)
    if not are_windows or "".join(dates[0].cells).upper() != "RELDUE":
        problem = f"the layout {_NAME} calls for {n} rows of times, RELDUE and its {n} rows, and {n} due windows."
        raise grid.error(
            "wrong-size", size_row.line, 0, f"{problem} Correct the size or the rows, and keep one instance to a file."
        )
    grid.warn("unused", "the due windows are not used, but only the due dates under RELDUE.", windows[0].line)
    size = Row(size_row.line, [str(n), str(stages)])
    capacities = Row(size_row.line, ["Machines per stage:", str(machines // stages)])
    return [size, capacities, *times, *dates]
