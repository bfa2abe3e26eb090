"""Read a block of text cells as exact processing times.

The times are held as ticks: whole numbers, of which `scale` make one unit. 1.5 and 2.25 become 6 and 9 at a scale of 4.
"""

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
Unit = str | None  # a unit of time, such as "minutes", or None where none is stated


@dataclass
class Times:
    """A matrix of times, which are `values / scale` in `unit`. The unit is empty if the file states none."""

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
    """Return a rectangle of cells as exact times, or raise InputError for one that is no number of 0 or more.

    `place(row, column)` says where a cell stands. `units` is one for all, or one for each cell. Times in several units
    become minutes. `if_missing` is the remedy for a cell that holds no value, and `more(column)` a further one for any
    fault in that column.
    """
    # Each distinct cell is parsed once. Its key is its text, with its unit if each cell has its own.
    keys: Sequence[Sequence[Any]] = cells
    if isinstance(units, list):
        keys = [list(zip(row, row_units, strict=True)) for row, row_units in zip(cells, units, strict=True)]
    distinct = {key: key if isinstance(units, list) else (key, units) for key in dict.fromkeys(chain(*keys))}

    def position(text: str) -> tuple[int, int]:
        """Return the row and the column of the first cell with this text."""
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
            lacks_numbers = len(cells) > 1 and not any(map(is_numeric, cells[row]))
            no_job = " If this row is no job, delete it." if lacks_numbers else ""
            raise refusal("bad-cell", f"{where(text)}: {_fault(text, value, if_missing)}{no_job}{more(column)}")
        if ":" in text and is_clock(text):
            if unit == MINUTES_AND_SECONDS and text.count(":") == 1:
                value = Fraction(value, 60)
            unit = "h:mm"  # its value is in minutes
        values[key] = value
        unit_of[key] = "minutes" if unit == MINUTES_AND_SECONDS else unit

    # Each unit with the first text that has it. A time of 0 needs none.
    used = {unit_of[key]: distinct[key][0] for key in reversed(values) if values[key]}
    if None in used and len(used) > 1:
        unit = next(filter(None, used))
        bare, stated = used[None], used[unit]
        problem = f'"{bare}" has no unit, while others are {unit}, such as "{stated}" at {where(stated)}'
        remedies = more(position(stated)[1]) or more(position(bare)[1])
        raise refusal("units", f"{where(bare)}: {problem}. Write all alike, or give every heading its unit.{remedies}")
    unit, note = _to_one_unit(values, unit_of, list(used))
    return _as_ticks(keys, values, unit, note)


def _to_one_unit(values: dict[Any, Fraction | int], unit_of: dict[Any, Unit], used: list[Unit]) -> tuple[str, str]:
    """Return the one unit of the values, and a note on any conversion.

    If several units are `used`, or clock times, the values are converted to minutes in place.
    """
    if len(used) < 2 and "h:mm" not in used:
        return next(iter(used), None) or "", ""
    for key, unit in unit_of.items():
        values[key] *= Fraction(UNITS.get(str(unit), UNITS["minutes"]), UNITS["minutes"])
    converted = sorted(str(unit) for unit in used if unit != "minutes")
    return "minutes", f"{' and '.join(converted)} as minutes"


def _as_ticks(keys: Sequence[Sequence[Any]], values: dict[Any, Fraction | int], unit: str, note: str) -> Times:
    """Return the matrix of each key's value in whole ticks, or in floats if the ticks would be too fine or too many."""
    scale = math.lcm(*{value.denominator for value in values.values()})
    exact = scale <= MAX_SCALE and max(values.values()) * scale < 2**62
    lookup = {key: int(value * scale) if exact else float(value) for key, value in values.items()}
    flat = np.fromiter(map(lookup.__getitem__, chain.from_iterable(keys)), np.int64 if exact else np.float64)
    return Times(flat.reshape(len(keys), -1), scale if exact else 1, unit, note)


def _fault(text: str, value: object, if_missing: str) -> str:
    """Return what is wrong with a cell, and the remedy. `value` is its negative number, or None if it has none."""
    if value is not None:
        problem = f'"{text}" is negative. A time is 0 or more.'
        return f"{problem} {if_missing}" if value == -1 else problem  # -1 often stands for no value
    if text.startswith("#") and is_missing(text):
        return f'"{text[:40]}" is a spreadsheet\'s error, not a time. Mend the formula, or type the time in its place.'
    problem = f'"{text[:40]}" is not a time' if text else "the cell is empty"
    return f"{problem}. {if_missing if is_missing(text) else 'Write one number there.'}"


def units_for_all(grid: Grid, units: list[Unit], titles: list[str]) -> list[Unit] | Unit:
    """Return the one unit that the machines state, if any, or the list as it is if they state several.

    A machine without a unit passes beside minutes, and with a warning if only the first has one. Otherwise InputError
    is raised, with its name from `titles`.
    """
    stated = set(filter(None, units))
    if None in units and stated - {"minutes"}:
        if any(units[1:]):
            problem = f"{titles[units.index(None)]} has no unit, while others are in {listed(sorted(stated))}"
            raise refusal("units", f'{grid.source}: {problem}. Give each its unit, as in "Cut (min)".')
        grid.warn(
            "units", f"only the first machine has a unit, and all were read as {units[0]}. Else give each its own."
        )
    return units if len(stated) > 1 else next(iter(stated), None)
