"""Read the setup times in a JSON or MiniZinc file: an array of three dimensions, and a matrix for the first job.

`entries` has the file's values by name, with numbers as text. A `Flat` is the items of a MiniZinc array, with its index
sets. `place` says in a message where the entry is.
"""

import math
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import InputError, refusal
from nwfs_lab.tables.documents import Flat
from nwfs_lab.tables.jobs.document_entries import Entries, is_rows, is_vector, text_of
from nwfs_lab.tables.jobs.job_data import unit_factor
from nwfs_lab.tables.jobs.other_shops import NO_SETUP, other_shop
from nwfs_lab.tables.jobs.times import Times, read_times
from nwfs_lab.tables.jobs.vocabulary import SETUPS


def setups_shape(entries: Entries, value: Any) -> tuple[int, ...]:
    """Return the shape of a MiniZinc array or of a list of matrices, or () if it is ragged or neither."""
    if isinstance(value, Flat):
        shape = tuple(entries.size_of_set(text) or 0 for text in value.sets)
        return shape if math.prod(shape) == len(value) else ()
    if not isinstance(value, list) or not all(matrix and is_rows(matrix) for matrix in value):
        return ()
    shapes = {(len(value), len(matrix), len(row)) for matrix in value for row in matrix}
    return shapes.pop() if len(shapes) == 1 else ()


def read_setups(entries: Entries, name: str, place: str, times: Times, decimal: str | None) -> NDArray[Any]:
    """Return an entry's setups as [machine, job before, job after], in the unit of the processing times.

    The file may have the machine as the first index or the last. Raise InputError if the shape does not fit, or leaves
    that open.
    """
    value = entries.values[name]
    n, m = times.values.shape
    if (shape := setups_shape(entries, value)) not in ((m, n, n), (n, n, m)):
        raise other_shop(place, SETUPS, f" There are {n} jobs and {m} machines.")
    flat = value if isinstance(value, Flat) else [text_of(cell) for row in chain(*value) for cell in row]

    def where(_: int, flat_index: int) -> str:
        """Return the words that say where the item at this position of the flattened array stands."""
        matrix, row, column = (int(index) + 1 for index in np.unravel_index(flat_index, shape))
        return f"{place}, matrix {matrix}, row {row}, column {column}"

    as_written = read_times([flat], where, ",", decimal, entries.unit_of(name, SETUPS), NO_SETUP)
    setups = _in_unit_of(times, as_written, place).reshape(shape)
    # In a cube, only the zeros of a job after itself show which index is the machine's.
    if n == m and setups.any() and (setups.diagonal(0, 1, 2).any() or not setups.diagonal(0, 0, 1).any()):
        raise other_shop(place, SETUPS, " With as many jobs as machines, the diagonals must be 0.")
    return setups if shape == (m, n, n) else setups.transpose(2, 0, 1)


def read_first_setups(entries: Entries, name: str, place: str, times: Times, decimal: str | None) -> NDArray[Any]:
    """Return an entry's setups before the first job as [machine, job], in the unit of the processing times.

    The file has a row a machine, or a row a job where the sizes leave no doubt. Raise InputError if neither fits.
    """
    value = entries.values[name]
    n, m = times.values.shape
    rows = [value] if is_vector(value) and m == 1 else value
    shapes = {(len(rows), len(row)) for row in rows} if is_rows(rows) else set()
    if shapes not in ({(m, n)}, {(n, m)}):
        raise refusal(
            "wrong-size",
            f"{place} does not fit {n} jobs and {m} machines. Give a row a machine, with a time for each job.",
        )

    def where(row: int, column: int) -> str:
        return f"{place}, row {row + 1}, column {column + 1}"

    cells = [list(map(text_of, row)) for row in rows]
    as_written = read_times(cells, where, ",", decimal, entries.unit_of(name, SETUPS), NO_SETUP)
    setups = _in_unit_of(times, as_written, place)
    return setups if shapes == {(m, n)} else setups.T


def _in_unit_of(times: Times, setups: Times, place: str) -> NDArray[Any]:
    """Return the setups as floats in the unit of the times, or raise InputError if they cannot be converted."""
    try:
        factor = unit_factor(setups.unit or None, times) / setups.scale
    except InputError as reason:
        raise refusal("units", f"{place}: {reason}") from None
    return setups.values * float(factor.numerator) / factor.denominator
