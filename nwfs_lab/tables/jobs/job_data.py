"""Read the jobs' due dates, weights and release dates ("job data") from the figures beside their times.

Each is kept in the unit of the times, or left out with the reason. An InputError within this file is such a reason, and
ends up in a warning. `found` is the instance as read so far, and `hints` are the user's options.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations

from nwfs_lab.support import InputError, coded
from nwfs_lab.tables.column import NAMED, UNUSED, Column
from nwfs_lab.tables.grid import Grid, TimedeltaText, option, plain
from nwfs_lab.tables.jobs import vocabulary
from nwfs_lab.tables.jobs.hints import FoundJobs, Hints
from nwfs_lab.tables.jobs.job_dates import GIVE_START, DateReader, is_dated, joined
from nwfs_lab.tables.jobs.lookalikes import check_heading, check_not_coded, is_physical, unit_within
from nwfs_lab.tables.jobs.other_shops import GIVE_CAPACITIES, GIVE_SETUPS
from nwfs_lab.tables.jobs.times import Times, Unit
from nwfs_lab.tables.numbers import decimal_mark, parse_number
from nwfs_lab.tables.units import UNITS, measure

JOB_KEYS = {vocabulary.DUE_DATES: "due", vocabulary.WEIGHTS: "weight", vocabulary.RELEASES: "release"}
_CONSEQUENCES = {
    vocabulary.SETUPS: f"; no time is allowed for them, unless they go to {GIVE_SETUPS}",
    vocabulary.CAPACITIES: f"; there is one machine a stage, unless you give {GIVE_CAPACITIES}",
}
_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d")  # such as 20260302


@dataclass
class JobFigure:
    """One column or list of a file that holds due dates, weights or release dates, still as text."""

    what: str  # its place and title
    kind: str
    label: str
    cells: list[str] | None  # None unless there is one for each job
    unit: Unit = None
    column: Column | None = None  # where it is accounted for, if the file has columns or keys

    @property
    def key(self) -> str:
        """Its key in the job data: "due", "release", "weight" or "earliness_weight"."""
        is_early = self.kind == vocabulary.WEIGHTS and "earliness" in plain(self.label)
        return "earliness_weight" if is_early else JOB_KEYS[self.kind]


def note_on(kind: str) -> str:
    """Return the note for an unused column of this kind: what it holds, and what follows from leaving it out."""
    return kind + _CONSEQUENCES.get(kind, "")


def keep_job_data(grid: Grid, found: FoundJobs, figures: Iterable[JobFigure], hints: Hints) -> None:
    """Add to `found.job_data` the most fitting figure for each key that can be read.

    Each figure gets a warning, which says how it was read or why it was not.
    """
    for figure in sorted(_with_dates_and_times_joined(list(figures)), key=_preference):
        column = figure.column or Column(figure.label, 0, list)
        if set(figure.cells or ()) == {"-1"}:
            reason = "-1 stands for none."
        elif figure.key in found.job_data:
            reason = f'The job data has "{figure.key}" already.'
            column.role = UNUSED
        else:
            try:
                grid.warnings.append(coded("job-data", _keep(grid, found, figure, hints)))
                continue
            except InputError as error:
                reason = str(error)
                found.left_out.setdefault(figure.key, f"{figure.what}: {reason}")
        column.is_idle = column.needs_no_word = True
        grid.warnings.append(coded("job-data-left-out", f"{figure.what} has {figure.kind}, but was left out. {reason}"))


def _preference(figure: JobFigure) -> tuple[bool, ...]:
    """Return a key that sorts first the figure that should be kept, of several of one kind.

    One that the user named comes first. Of "Priority" and "Weight", the weight is the second, but of "Priority" and
    "Weight (kg)", the first.
    """
    is_named = figure.column is not None and figure.column.reason == NAMED
    return not is_named, is_physical(figure.label), figure.key not in plain(figure.label)


def _with_dates_and_times_joined(figures: list[JobFigure]) -> list[JobFigure]:
    """Return the figures, with a column of dates and one of clock times, as "Due date" and "Due time", made one."""
    for key in ("due", "release"):
        pair = [figure for figure in figures if figure.key == key]
        for days, clocks in permutations(pair, 2):
            cells = joined(days.cells or [], clocks.cells or [])
            if cells and days in figures and clocks in figures:
                both = replace(days, what=f'{days.what}, with "{clocks.label}",', cells=cells)
                figures = [both if figure is days else figure for figure in figures if figure is not clocks]
    return figures


def unit_factor(unit: Unit, times: Times) -> Fraction:
    """Return the factor from this unit to that of the times, or raise InputError if it cannot be known.

    Times without a unit count as minutes, as they do beside other machines' minutes.
    """
    if unit is None and times.note:
        raise InputError(f"It has no unit, while the times were converted ({times.note}). Give it its unit.")
    if unit is None or unit == (times.unit or "minutes"):
        return Fraction(1)
    if unit not in UNITS or not times.unit:
        raise InputError(f"It is in {unit}, and the times are not known to be. Give both a unit, such as (min).")
    return Fraction(UNITS[unit], UNITS[times.unit])


def _keep(grid: Grid, found: FoundJobs, figure: JobFigure, hints: Hints) -> str:
    """Add a figure's values to `found.job_data`, and return the words that say how they were read.

    Raise InputError, with the reason, if they cannot be kept.
    """
    cells = figure.cells
    if cells is None or len(cells) != len(found.times.values):
        raise InputError("To keep it as job data, give one value for each job.")
    if any(isinstance(cell, TimedeltaText) for cell in cells):
        raise InputError(
            "Its time spans could count from the start or from midnight. To keep it as job data, give numbers from "
            "the start in the unit of the times, such as column / pd.Timedelta(minutes=1)."
        )

    def job_of(cell: str) -> str:
        """Return the name, for a message, of the first job that has this cell."""
        job = cells.index(cell)
        return f'Job "{found.job_names[job]}"' if found.job_names else f"Job {job + 1}"

    is_due = figure.kind == vocabulary.DUE_DATES
    if hints.start and figure.kind != vocabulary.WEIGHTS and any(map(is_dated, cells)):
        reader = DateReader(hints.start, hints.date_order, is_due, in_workbook=bool(grid.sheet), zone=hints.zone)
        values, notes = reader.since_start(cells, found.times.unit, job_of)
        how = f", in {found.times.unit} from the start. {notes}".rstrip()
    else:
        values, units = _read_numbers(grid, found, figure, hints.decimal, job_of)
        how = f"{_unit_note(units, found.times.unit)}."
    numbers = {cell: int(value) if value.denominator == 1 else float(value) for cell, value in values.items()}
    found.job_data[figure.key] = [numbers[cell] for cell in cells]
    found.left_out.pop(figure.key, None)
    text = f'{figure.what} is kept as job data "{figure.key}"{how}'
    if figure.key == "weight" and "weight" not in plain(figure.label):
        text += " A higher number counts as more important."
    if figure.kind == vocabulary.RELEASES and any(value > 0 for value in values.values()) and hints.releases != "keep":
        text += " Schedules do not keep release dates: a job may start before its release."
        if hints.releases is None:
            text += f" To keep them, give {option('releases', 'keep')}."
    return text


def _read_numbers(
    grid: Grid, found: FoundJobs, figure: JobFigure, decimal: str | None, job_of: Callable[[str], str]
) -> tuple[dict[str, Fraction], set[Unit]]:
    """Return the value of each distinct cell in the unit of the times, and the units that the cells had.

    Raise InputError if a cell is no plain number, or the heading or the values show that they would be misread.
    `job_of(cell)` names a job for the message.
    """
    is_time = figure.kind != vocabulary.WEIGHTS
    if not any(map(is_dated, figure.cells or ())):
        check_heading(figure.label, figure.kind)
    stated_unit = figure.unit or unit_within(figure.label)
    parts: dict[str, tuple[str, Unit]] = {}  # each cell's number and unit
    for cell in figure.cells or ():
        measured = measure(cell) if is_time else None
        parts[cell] = measured or (cell, stated_unit)
    # The 0 stands for the whole times beside them, which make 1.200 doubtful.
    texts = ["0", *(number for number, _ in parts.values())]
    mark = decimal_mark(texts, grid.separator, decimal, lambda _: "Its decimal mark is unclear")
    values, units = {}, set()
    for cell, (number, unit) in parts.items():
        value = None if ":" in number or _DATE.fullmatch(number) else parse_number(number, mark)
        if value is None or abs(value) >= 2**53:
            has = f'"{cell[:40]}"' if cell else "none"
            remedy = "give each job a plain number"
            if is_time and is_dated(cell):
                remedy += f", or say when the schedule begins: {GIVE_START}"
            raise InputError(f"{job_of(cell)} has {has}; to keep it as job data, {remedy}.")
        if is_time and value:
            value *= unit_factor(unit, found.times)
            units.add(unit)
        values[cell] = value
    if None in units and len(units) > 1:
        raise InputError("Only some of its values have a unit. Write all alike.")
    if units == {None}:
        check_not_coded(list(values.values()), float(found.times.values.sum()) / found.times.scale)
    return values, units


def _unit_note(units: set[Unit], of_times: str) -> str:
    """Return the words that say how values in these units were brought to the unit of the times, or "" if alike."""
    if not units or units == {of_times or None}:
        return ""
    if not of_times:
        return " in minutes, which the times are taken to be in too"
    return f", read as {of_times} like the times" if units == {None} else f", converted to {of_times}"
