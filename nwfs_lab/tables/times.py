"""A block of cells as exact processing times."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import InputError
from nwfs_lab.tables.numbers import decimal_mark, is_clock, parse_number

MAX_SCALE = 6 * 10**10


@dataclass
class Times:
    values: NDArray[Any]  # whole ticks; floats if the digits are too many to keep
    scale: int
    unit: str = ""


def read_times(cells: list[list[str]], place: Callable[[int, int], str], separator: str, decimal: str | None) -> Times:
    """`cells` is rectangular, and `place(row, column)` says where one of them stands."""
    distinct = dict.fromkeys(chain.from_iterable(cells))

    def where(text: str) -> str:
        return next(place(row, line.index(text)) for row, line in enumerate(cells) if text in line)

    mark = decimal_mark(distinct, separator, decimal, where)
    values = {}
    for text in distinct:
        value = int(text) if text.isdecimal() and len(text) < 30 else parse_number(text, mark)
        if value is None:
            problem = f'"{text[:40]}" is not a time' if text else "the cell is empty"
            raise InputError(
                f"{where(text)}: {problem}. Fill it in, with 0 if the job needs no time there, or remove the row."
            )
        if value < 0:
            raise InputError(f'{where(text)}: "{text}" is negative. A time is 0 or more.')
        values[text] = value
    clock = next(filter(is_clock, values), None)
    for text, value in values.items() if clock else ():
        if value and not is_clock(text):
            raise InputError(
                f'{where(text)}: "{text}" has no unit, while others, such as "{clock}", are h:mm. Write all alike.'
            )

    scale = math.lcm(*{value.denominator for value in values.values()})
    exact = scale <= MAX_SCALE and max(values.values()) * scale < 2**62
    lookup = {text: int(value * scale) if exact else float(value) for text, value in values.items()}
    flat = np.fromiter(map(lookup.__getitem__, chain.from_iterable(cells)), np.int64 if exact else np.float64)
    return Times(flat.reshape(len(cells), -1), scale if exact else 1, "minutes" if clock else "")
