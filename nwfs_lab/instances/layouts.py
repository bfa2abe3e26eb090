"""Reading the layouts of benchmark files: blocks of numbers under a line with their size, one or many to a file.

A size line such as "20 5" counts the jobs and the machines, in either order. A block is a matrix with a row for each
job or each machine, or rows of pairs (machine, time), or triples (job, machine, time). A row's width is how many
numbers it has. Extras, such as setups and due dates, may stand around it. Hints are the options that the user gave.
"""

import re
from collections.abc import Iterator

from nwfs_lab.instances import catalogue
from nwfs_lab.instances.extras import ExtrasReader
from nwfs_lab.instances.labelled_extras import split_label
from nwfs_lab.instances.lines import TextLines, is_numbers, is_taillard_size, unknown_layout, whole_numbers, words
from nwfs_lab.instances.size_lines import TAILLARD
from nwfs_lab.instances.stated_extras import Stated
from nwfs_lab.problem import MAX_JOBS, MAX_MACHINES, Instance, check_size
from nwfs_lab.support import refusal
from nwfs_lab.tables import Grid, Row, is_numeric, option
from nwfs_lab.tables.jobs import (
    CAPACITIES,
    JOB_SHOP,
    LAYOUTS,
    FoundJobs,
    Hints,
    Times,
    counts_machines,
    counts_up,
    names_jobs,
    names_machines,
    read_job_table,
    read_times,
    with_whole_labels,
)

_MANY_JOBS = 30  # published flow shops with this many machines have more jobs still


def _surplus(size_line: int) -> str:
    """Return the message for rows beyond those that the size on this line declares."""
    return (
        f"there are more rows than line {size_line} declares. If they are jobs, correct the size. If not, label them "
        '"Machines per stage", "Setups", "Due dates", "Release dates" or "Weights".'
    )


class Blocks:
    """The instances of one benchmark file. Iterating over it reads them in turn."""

    def __init__(self, grid: Grid, rows: Iterator[Row], hints: Hints) -> None:
        self.grid, self.hints = grid, hints
        self.lines = TextLines(rows)

    def __iter__(self) -> Iterator[FoundJobs]:
        """Yield the jobs under each size line, with the name that a line such as "instance car1" gives them."""
        name = ""  # of the coming instance
        taillard: Row | None = None  # the text with which Taillard's files announce the coming size line
        previous: int | None = None  # the number of the last size line
        while row := self.lines.take():
            if not is_numbers(row):
                text = " ".join(row.cells)
                self._check_text(row, text, previous)
                if named := re.fullmatch(r"instance (\S+)", text):
                    name = named[1]
                if TAILLARD.search(text):
                    taillard = row
                continue
            cells = words(row)
            is_split = len(cells) == 1  # each number of the size has a line of its own
            if is_split and (second := self.lines.take()):
                cells = cells + words(second)
            sizes = whole_numbers(cells)
            self._check_size_line(row, sizes, taillard is not None, previous)
            found = self._block(row.line, sizes[0], sizes[1], is_taillard=len(sizes) > 2, is_split=is_split)
            found.name = name
            name, taillard = "", None
            previous = row.line
            yield found
        if taillard or name:
            line = taillard.line if taillard else previous or 1
            problem = "the file ends before the instance that it announces. It is cut short; get it again."
            raise self.grid.error("wrong-size", line, 0, problem)

    def _check_text(self, row: Row, text: str, previous: int | None) -> None:
        """Raise InputError if text outside a block begins a job shop's machine orders, or has machines per stage."""
        if previous and text.lower().strip(" :") == "machines":
            raise self.grid.error("other-shop", row.line, 0, f"a table of machine orders follows the times. {JOB_SHOP}")
        label, kind, counts = split_label(row)
        if kind == CAPACITIES and counts and counts_machines(label, counts):
            raise self.grid.error("bad-row", row.line, 0, "this stands above a size line. Move it below its own.")

    def _check_size_line(self, row: Row, sizes: list[int], is_announced: bool, previous: int | None) -> None:
        """Raise InputError unless a row's numbers are the size line of a flow shop.

        `is_announced` says whether Taillard's text stands above it. `previous` is the line of the size before, if any.
        """
        if is_announced and len(sizes) == 6:
            raise self.grid.error("other-shop", row.line, 3, f"the header has a seed for machine orders. {JOB_SHOP}")
        is_size = len(sizes) == 2 or is_taillard_size(sizes) or (is_announced and 2 <= len(sizes) <= 5)
        if not is_size:
            if previous:
                raise self.grid.error("wrong-size", row.line, 0, _surplus(previous))
            raise unknown_layout(self.grid, row.line, "a size was expected here, and is not found")
        if previous and not is_announced and not self.lines.peek(1):
            problem = f"{_surplus(previous)} If this is a size line, the file is cut short."
            raise self.grid.error("wrong-size", row.line, 0, problem)

    def _block(self, line: int, first: int, second: int, is_taillard: bool, is_split: bool) -> FoundJobs:
        """Read one instance with its extras, after the size line on `line`, whose numbers are `first` and `second`."""
        place = self.grid.place(line)
        if is_taillard or not (first <= MAX_MACHINES and second <= MAX_JOBS):
            check_size(first, second, f"{place}: the instance")
        check_size(max(first, second), min(first, second), f"{place}: the instance")
        extras = ExtrasReader(self.grid, self.lines, first, second, self.hints, is_split)
        extras.before_matrix()
        if not (ahead := self.lines.peek(1)):
            problem = f"no times follow the size {first} by {second}. The file is cut short; get it again."
            raise self.grid.error("wrong-size", line, 0, problem)
        if found := self._triples(first, second):
            extras.after_matrix([len(found.times.values)], 3)
        else:
            found = self._matrix(line, is_taillard, extras, top=ahead[0])
        extras.stated.give_to(found, self.hints)
        return found

    def _triples(self, n: int, m: int) -> FoundJobs | None:
        """Take and return the jobs if each coming row is one operation (job, machine, time), and else return None."""
        if min(n, m) < 2 or self.lines.widths(1) != [3] or self.lines.widths(max(n, m) + 2) != [3] * (max(n, m) + 2):
            return None
        rows = [Row(row.line, words(row)) for row in self.lines.peek(n * m)]
        counts = [len({row.cell(column) for row in rows}) for column in (0, 1)]  # of different jobs and machines
        if sorted(counts) != sorted((n, m)) or len({tuple(row.cells[:2]) for row in rows}) != n * m:
            return None
        self.lines.skip(n * m)
        columns = ["1", "2", "3"] if counts[0] == n else ["2", "1", "3"]
        hints = Hints(layout="operation_rows", header=False, columns=columns, totals=False, decimal=self.hints.decimal)
        return read_job_table(self.grid, rows, hints)

    def _take_labels(self, first: int, second: int) -> list[str]:
        """Cut names or running numbers off the front of the coming rows if each has one, and return them."""
        if self.lines.widths(1) in ([first], [second], [2 * second]):
            return []
        rows = with_whole_labels(self.lines.peek(max(first, second)), self.grid.separator)
        rows_by_width = {first: second, second: first}
        count = rows_by_width.get(len(words(rows[0])) - 1, 0)
        labels = [words(row)[0] for row in rows[:count]]
        if len(labels) < max(count, 1):
            return []
        are_running_numbers = counts_up(labels, (0, 1)) and count > 2
        if not are_running_numbers and any(map(is_numeric, labels)):
            return []
        self.lines.replace([Row(row.line, words(row)[1:] or [""]) for row in rows[:count]])
        return labels

    def _matrix(self, line: int, is_taillard: bool, extras: ExtrasReader, top: Row) -> FoundJobs:
        """Read a matrix or rows of pairs, whose first row is `top`, and the extras below. Return a row for each job."""
        first, second = extras.first, extras.second
        labels = self._take_labels(first, second)
        cells = words(self.lines.peek(1)[0])
        if not is_taillard and not labels and self._holds_pairs(cells, first, second):
            found = self._pairs(self._take(line, first, 2 * second))
            extras.after_matrix([first], 2 * second)
            return found
        # The width of the first row says which number counts the rows; if it is off, the nearer one is meant.
        width = first if is_taillard else min((second, first), key=lambda size: abs(size - len(cells)))
        height = second if width == first else first
        times = self._times(self._take(line, height, width), slice(None))
        layout = self.hints.layout or _stated_layout(is_taillard, labels)
        jobs_by_layout = {"job_rows": len(times.values), "machine_rows": width}
        possible_jobs = [jobs_by_layout[layout]] if layout in jobs_by_layout else [first, second]
        extras.after_matrix(possible_jobs, width)
        layout = layout or _orientation(extras.stated, line, first, second, times)
        kind = "Taillard" if is_taillard else "a bare matrix"
        found = FoundJobs(times, f"{kind}, {LAYOUTS[layout]}")
        if layout == "machine_rows":
            times.values = times.values.T
            found.machine_names = labels or None
        else:
            found.job_names = labels or None
            extras.question_first_job(top, times)
        return found

    def _holds_pairs(self, cells: list[str], n: int, m: int) -> bool:
        """Return whether the coming rows, of which the first has these cells, are pairs of machine and time."""
        if len(cells) != 2 * m or n != 2 * m:
            return len(cells) == 2 * m
        # With n = 2m a row of pairs is as long as a machine's row, so look at what would be the machine numbers.
        orders = [sorted(whole_numbers(words(row)[::2])) for row in self.lines.peek(2)]
        return orders in ([list(range(m))] * 2, [list(range(1, m + 1))] * 2)

    def _take(self, line: int, count: int, width: int) -> list[Row]:
        """Take and return `count` rows of this width, as the size on `line` declares, or raise InputError."""
        rows: list[Row] = []
        while len(rows) < count:
            row = self.lines.take()
            cells = words(row) if row else []
            if row is None or not any(map(is_numeric, cells)):
                end = row.line if row else rows[-1].line + 1
                problem = (
                    f"line {line} declares {count} rows, but only {len(rows)} follow. The file is cut short; "
                    "get it again."
                )
                raise self.grid.error("wrong-size", end, 0, problem)
            if len(cells) != width and not rows and self.lines.widths(1) != [width]:
                found = f"line {line} was taken for a size, which calls for {width} numbers here, and not {len(cells)}"
                remedy = ""
                if len(cells) == width + 1:
                    remedy = " If each row has a due date or the like, give the columns headings in place of the size."
                raise unknown_layout(self.grid, row.line, found, remedy)
            if len(cells) != width:
                problem = (
                    f"the row has {len(cells)} numbers, but line {line} calls for {width}. Correct the row or the size."
                )
                raise self.grid.error("wrong-size", row.line, min(len(cells), width), problem)
            rows.append(Row(row.line, cells))
        return rows

    def _times(self, rows: list[Row], part: slice) -> Times:
        """Return the times in this part of each row."""

        def place(row: int, column: int) -> str:
            return self.grid.place(rows[row].line, range(len(rows[row].cells))[part][column])

        return read_times([row.cells[part] for row in rows], place, self.grid.separator, self.hints.decimal)

    def _pairs(self, rows: list[Row]) -> FoundJobs:
        """Return the jobs in rows of pairs (machine, time). Raise InputError unless each has the machines in order."""
        m = len(rows[0].cells) // 2
        base = 0 if "0" in rows[0].cells[::2] else 1
        expected = [str(base + machine) for machine in range(m)]
        for row in rows:
            if (machines := row.cells[::2]) != expected:
                wrong = next(index for index in range(m) if machines[index] != expected[index])
                advice = JOB_SHOP if sorted(machines) == sorted(expected) else "Correct the row or the size."
                raise self.grid.error(
                    "other-shop",
                    row.line,
                    2 * wrong,
                    f'machine "{machines[wrong]}" stands where {expected[wrong]} belongs. {advice}',
                )
        return FoundJobs(
            self._times(rows, slice(1, None, 2)), f"machine and time pairs, a row a job, machines from {base}"
        )


def _stated_layout(is_taillard: bool, labels: list[str]) -> str | None:
    """Return "job_rows" or "machine_rows" if Taillard's format or the rows' labels say which, and else None."""
    if is_taillard or names_machines(labels):
        return "machine_rows"
    return "job_rows" if names_jobs(labels) else None


def _orientation(stated: Stated, line: int, first: int, second: int, times: Times) -> str:
    """Return whether a bare matrix has "job_rows" or "machine_rows", or raise InputError if nothing tells.

    Both "n m" and "m n" are in use, so the size line alone never settles it. The lengths of the stated extras decide
    first, then a match in the catalogue of published instances, and then the rule that jobs outnumber machines. A
    warning is given where the size is taken for "m n" on weak grounds.
    """
    grid, values = stated.grid, times.values
    # The layout if the size's first number counts the jobs, and the layout if its second does.
    jobs_first, jobs_second = ("job_rows", "machine_rows") if len(values) == first else ("machine_rows", "job_rows")
    turned = f"this was read as {first} machines and {second} jobs. If not, give {option('layout', jobs_first)}."
    suited = [size for size in ((first, second), (second, first)) if stated.suits(size)]
    if suited == [(first, second)]:
        return jobs_first
    if suited == [(second, first)]:
        if second < first:
            grid.warn("orientation", turned, line)
        return jobs_second
    for layout, ticks in (("job_rows", values), ("machine_rows", values.T)):
        plausible = ticks.shape[1] <= MAX_MACHINES and ticks.dtype.kind == "i" and ticks.max() < 10**6
        if plausible and catalogue.name_of(Instance.from_ticks(ticks, times.scale, "")):
            return layout
    if first > second or (first == second and (values == values.T).all()):
        return jobs_first
    if second >= max(_MANY_JOBS, 2 * first):
        grid.warn("orientation", turned, line)
        return jobs_second
    doubt = (
        "the matrix is square"
        if first == second
        else f'"{first} {second}" fits {first} jobs as well as {first} machines'
    )
    raise refusal(
        "orientation",
        f"{grid.place(line)}: {doubt}, so a row may be a job or a machine. "
        f"Say which with {option('layout', 'job_rows')} or {option('layout', 'machine_rows')}.",
    )
