"""A block of cells as exact processing times."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import listed, refusal
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.numbers import decimal_mark, is_clock, is_missing, is_numeric, parse_number
from nwfs_lab.tables.units import MINUTES_AND_SECONDS, UNITS, measure

MAX_SCALE = 6 * 10**10
Unit = str | None


@dataclass
class Times:
    values: NDArray[Any]  # whole ticks; floats if the digits are too many to keep
    scale: int
    unit: str = ""
    note: str = ""  # on what was converted


def read_times(
    cells: Sequence[Sequence[str]],
    place: Callable[[int, int], str],
    separator: str,
    decimal: str | None,
    units: list[list[Unit]] | Unit = None,
    if_missing: str = "Fill it in, with 0 if the job needs no time there.",
    more: Callable[[int], str] = lambda column: "",
) -> Times:
    """`cells` is rectangular, and `place(row, column)` says where one of them stands.

    `units` is one for all, or one for each cell. Times in several units become minutes. `if_missing` is the remedy for
    a cell that holds no value, and `more(column)` a further one for any fault in that column.
    """
    keys: Sequence[Sequence[Any]] = cells
    if isinstance(units, list):
        keys = [list(zip(row, row_units, strict=True)) for row, row_units in zip(cells, units, strict=True)]
    distinct = {key: key if isinstance(units, list) else (key, units) for key in dict.fromkeys(chain(*keys))}

    def position(text: str) -> tuple[int, int]:
        return next((row, line.index(text)) for row, line in enumerate(cells) if text in line)

    def where(text: str) -> str:
        return place(*position(text))

    may_have_unit = [text for text, _ in distinct.values() if not text[-1:].isdigit() or "h" in text.lower()]
    measures = {text: found for text in may_have_unit if (found := measure(text))}
    numbers = {measures[text][0] if text in measures else text: text for text, _ in distinct.values()}
    mark = decimal_mark(numbers, separator, decimal, lambda number: where(numbers[number]))
    values: dict[Any, Fraction | int] = {}
    unit_of: dict[Any, Unit] = {}
    for key, (text, unit) in distinct.items():
        number, unit = measures.get(text, (text, unit))
        value = int(number) if number.isdecimal() and len(number) < 30 else parse_number(number, mark)
        if value is None or value < 0:
            row, column = position(text)
            no_job = " If this row is no job, delete it." * (len(cells) > 1 and not any(map(is_numeric, cells[row])))
            raise refusal("bad-cell", f"{where(text)}: {_fault(text, value, if_missing)}{no_job}{more(column)}")
        if ":" in text and is_clock(text):
            value, unit = Fraction(value, 60) if unit == MINUTES_AND_SECONDS and text.count(":") == 1 else value, "h:mm"
        values[key], unit_of[key] = value, "minutes" if unit == MINUTES_AND_SECONDS else unit

    used = {unit_of[key]: distinct[key][0] for key in reversed(values) if values[key]}
    if None in used and len(used) > 1:
        unit = next(filter(None, used))
        bare, stated = used[None], used[unit]
        problem = f'"{bare}" has no unit, while others are {unit}, such as "{stated}" at {where(stated)}'
        remedies = more(position(stated)[1]) or more(position(bare)[1])
        raise refusal("units", f"{where(bare)}: {problem}. Write all alike, or give every heading its unit.{remedies}")
    note, unit = "", next(iter(used), None)
    if len(used) > 1 or "h:mm" in used:
        note, unit = f"{' and '.join(sorted(str(unit) for unit in used if unit != 'minutes'))} as minutes", "minutes"
        for key, cell_unit in unit_of.items():
            values[key] *= Fraction(UNITS.get(str(cell_unit), UNITS["minutes"]), UNITS["minutes"])

    scale = math.lcm(*{value.denominator for value in values.values()})
    exact = scale <= MAX_SCALE and max(values.values()) * scale < 2**62
    lookup = {key: int(value * scale) if exact else float(value) for key, value in values.items()}
    flat = np.fromiter(map(lookup.__getitem__, chain.from_iterable(keys)), np.int64 if exact else np.float64)
    return Times(flat.reshape(len(cells), -1), scale if exact else 1, unit or "", note)


def _fault(text: str, value: object, if_missing: str) -> str:
    if value is not None:
        return f'"{text}" is negative. A time is 0 or more.' + f" {if_missing}" * (value == -1)
    if text.startswith("#") and is_missing(text):
        return f'"{text[:40]}" is a spreadsheet\'s error, not a time. Mend the formula, or type the time in its place.'
    problem = f'"{text[:40]}" is not a time' if text else "the cell is empty"
    return f"{problem}. {if_missing if is_missing(text) else 'Write one number there.'}"


def units_for_all(grid: Grid, units: list[Unit], titles: list[str]) -> list[Unit] | Unit:
    """Return the machines' one unit, or else each one's. A machine without a unit is in minutes, or is refused."""
    stated = set(filter(None, units))
    if None in units and stated - {"minutes"}:
        if any(units[1:]):
            problem = f"{titles[units.index(None)]} has no unit, while others are in {listed(sorted(stated))}"
            raise refusal("units", f'{grid.source}: {problem}. Give each its unit, as in "Cut (min)".')
        grid.warn(
            "units", f"only the first machine has a unit, and all were read as {units[0]}. Else give each its own."
        )
    return units if len(stated) > 1 else next(iter(stated), None)
