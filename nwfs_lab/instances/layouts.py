"""The field's layouts: blocks of numbers under a line with their size, one or many to a file."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from nwfs_lab.instances import catalogue
from nwfs_lab.problem import MAX_JOBS, MAX_MACHINES, Instance, check_size
from nwfs_lab.support import InputError
from nwfs_lab.tables import LAYOUTS, Found, Grid, Hints, Row, Times, is_numeric, option, read_times

_TAILLARD = re.compile(r"(number|nb) of jobs", re.IGNORECASE)
_JOB_SHOP = "This is a job shop or open shop file; only flow shops, with one order of machines, can be solved."
_MANY_JOBS = 30  # published flow shops with this many machines have more jobs still


def words(row: Row) -> list[str]:
    """A size line may be split by spaces in a file of tabs, and a block may be indented."""
    cells = row.cells[0].split() if len(row.cells) == 1 else row.cells
    return cells[next(index for index, cell in enumerate(cells) if cell) :]


def _is_numbers(row: Row) -> bool:
    return all(not cell or is_numeric(cell) for cell in words(row)[:60])


def _sizes(cells: list[str]) -> list[int]:
    return [int(cell) for cell in cells] if all(cell.isdecimal() and len(cell) < 19 for cell in cells) else []


def has_size_line(grid: Grid, head: list[Row], hints: Hints) -> bool:
    """Whether a file with these first rows is in one of the field's layouts, and not a table."""
    at = next((index for index, row in enumerate(head) if _is_numbers(row)), None)
    if at is None or hints.header is not None or hints.columns:
        return False
    sizes, below = _sizes(words(head[at])), [words(row) for row in head[at + 1 :]]
    if len(sizes) == 1 and below and len(below[0]) == 1 and len(below) > 1 and len(below[1]) > 1:
        return bool(_sizes(below[0]))
    if at and _TAILLARD.search(" ".join(head[at - 1].cells)):
        return len(sizes) >= 2
    if len(sizes) == 5 and sizes[2] > 10**6 and below:
        return len(below[0]) == sizes[0] != 5 or not is_numeric(below[0][-1])
    if len(sizes) != 2 or not all(sizes):
        return False
    spaced = grid.separator == " " or len(head[at].cells) == 1
    rows = [cells for cells in below if is_numeric(cells[-1])]
    if not rows:
        return spaced
    if at and len(head[at - 1].cells) == len(rows[0]) and (not spaced or len(rows[0]) == 2):
        return False  # headings
    if len(rows[0]) != 2:
        return spaced or len(rows[0]) in (*sizes, 2 * sizes[1])
    if not spaced and sorted(sizes) == sorted((2, len(rows))) and not hints.layout:
        raise grid.error(
            head[at].line,
            None,
            f"this may be a job or the size. If it is a job, give {option('header', 'false')}; if not, "
            f"{option('layout', 'job_rows')}.",
        )
    return (2 in sizes or sizes[1] == 1) if spaced else sorted(sizes) == sorted((2, len(rows)))


class Blocks:
    def __init__(self, grid: Grid, rows: Iterator[Row], hints: Hints) -> None:
        self.grid, self.rows, self.hints = grid, rows, hints

    def __iter__(self) -> Iterator[Found]:
        name, taillard, previous = "", None, None
        while row := next(self.rows, None):
            text = " ".join(row.cells)
            if not _is_numbers(row):
                if previous and text.lower().strip(" :") == "machines":
                    raise self.grid.error(row.line, 0, f"a table of machine orders follows the times. {_JOB_SHOP}")
                name = named[1] if (named := re.fullmatch(r"instance (\S+)", text)) else name
                taillard = row if _TAILLARD.search(text) else taillard
                continue
            cells = words(row)
            if len(cells) == 1 and (second := next(self.rows, None)):
                cells = cells + words(second)
            sizes = _sizes(cells)
            if taillard and len(sizes) == 6:
                raise self.grid.error(row.line, 3, f"the header has a seed for machine orders. {_JOB_SHOP}")
            if (
                len(sizes) != 2
                and not (len(sizes) == 5 and sizes[2] > 10**6)
                and not (taillard and 2 <= len(sizes) <= 5)
            ):
                problem = f"there are more rows than line {previous} declares" if previous else "this is no size line"
                raise self.grid.error(row.line, 0, f"{problem}. Correct the size, or remove the row.")
            found = self._block(row.line, sizes[0], sizes[1], is_taillard=len(sizes) > 2)
            found.name, name, taillard, previous = name, "", None, row.line
            yield found
        if taillard or name:
            line = taillard.line if taillard else previous or 1
            raise self.grid.error(
                line, 0, "the file ends before the instance that it announces. It is cut short; get it again."
            )

    def _block(self, line: int, first: int, second: int, is_taillard: bool) -> Found:
        place = self.grid.place(line)
        if is_taillard or not (first <= MAX_MACHINES and second <= MAX_JOBS):
            check_size(first, second, f"{place}: the instance")
        check_size(max(first, second), min(first, second), f"{place}: the instance")
        top = next(self.rows, None)
        while top and not any(map(is_numeric, words(top))):  # such as "processing times :"
            top = next(self.rows, None)
        if top is None:
            raise self.grid.error(
                line, 0, f"no times follow the size {first} by {second}. The file is cut short; get it again."
            )
        self.rows, cells = chain([top], self.rows), words(top)

        if not is_taillard and self._holds_pairs(cells, first, second):
            return self._pairs(self._take(line, first, 2 * second))
        # The width of the first row says which number counts the rows; if it is off, the nearer one is meant.
        width = first if is_taillard else min((second, first), key=lambda size: abs(size - len(cells)))
        rows = self._take(line, second if width == first else first, width)
        times = self._times(rows, slice(None))
        layout = self.hints.layout or ("machine_rows" if is_taillard else self._orientation(line, first, second, times))
        if layout == "machine_rows":
            times.values = times.values.T
        return Found(times, f"{'Taillard' if is_taillard else 'a bare matrix'}, {LAYOUTS[layout]}")

    def _holds_pairs(self, cells: list[str], n: int, m: int) -> bool:
        if len(cells) != 2 * m or n != 2 * m:
            return len(cells) == 2 * m
        # With n = 2m a row of pairs is as long as a machine's row, so look at what would be the machine numbers.
        rows = list(islice(self.rows, 2))
        self.rows = chain(rows, self.rows)
        orders = [sorted(_sizes(words(row)[::2])) for row in rows]
        return orders in ([list(range(m))] * 2, [list(range(1, m + 1))] * 2)

    def _take(self, line: int, count: int, width: int) -> list[Row]:
        rows: list[Row] = []
        while len(rows) < count:
            row = next(self.rows, None)
            if row is None or not any(map(is_numeric, words(row))):
                end = row.line if row else rows[-1].line + 1
                problem = (
                    f"line {line} declares {count} rows, but only {len(rows)} follow. The file is cut short; "
                    "get it again."
                )
                raise self.grid.error(end, 0, problem)
            cells = words(row)
            if len(cells) != width:
                problem = (
                    f"the row has {len(cells)} numbers, but line {line} calls for {width}. Correct the row or the size."
                )
                raise self.grid.error(row.line, min(len(cells), width), problem)
            rows.append(Row(row.line, cells))
        return rows

    def _times(self, rows: list[Row], part: slice) -> Times:
        def place(row: int, column: int) -> str:
            return self.grid.place(rows[row].line, range(len(rows[row].cells))[part][column])

        return read_times([row.cells[part] for row in rows], place, self.grid.separator, self.hints.decimal)

    def _pairs(self, rows: list[Row]) -> Found:
        m = len(rows[0].cells) // 2
        base = 0 if "0" in rows[0].cells[::2] else 1
        expected = [str(base + machine) for machine in range(m)]
        for row in rows:
            if (machines := row.cells[::2]) != expected:
                at = next(index for index in range(m) if machines[index] != expected[index])
                advice = _JOB_SHOP if sorted(machines) == sorted(expected) else "Correct the row or the size."
                raise self.grid.error(
                    row.line, 2 * at, f'machine "{machines[at]}" stands where {expected[at]} belongs. {advice}'
                )
        return Found(self._times(rows, slice(1, None, 2)), f"machine and time pairs, a row a job, machines from {base}")

    def _orientation(self, line: int, first: int, second: int, times: Times) -> str:
        """Both "n m" and "m n" are in use, so the size line alone never settles which way a matrix lies."""
        values = times.values
        jobs_first, jobs_second = ("job_rows", "machine_rows") if len(values) == first else ("machine_rows", "job_rows")
        for layout, ticks in (("job_rows", values), ("machine_rows", values.T)):
            plausible = ticks.shape[1] <= MAX_MACHINES and ticks.dtype.kind == "i" and ticks.max() < 10**6
            if plausible and catalogue.name_of(Instance.from_ticks(ticks, times.scale, "")):
                return layout
        if first > second or (first == second and (values == values.T).all()):
            return jobs_first
        if second >= max(_MANY_JOBS, 2 * first):
            self.grid.doubts.append(
                f"{self.grid.place(line)} was read as {first} machines and {second} jobs. "
                f"If it is the other way round, give {option('layout', jobs_first)}."
            )
            return jobs_second
        doubt = (
            "the matrix is square"
            if first == second
            else f'"{first} {second}" fits {first} jobs as well as {first} machines'
        )
        raise InputError(
            f"{self.grid.place(line)}: {doubt}, so a row may be a job or a machine. "
            f"Say which with {option('layout', 'job_rows')} or {option('layout', 'machine_rows')}."
        )
