"""Turn users' processing times into whole numbers of ticks, so that all arithmetic is exact.

A scale says how many ticks make one of the user's units: 2.3 minutes are 23 ticks at a scale of 10.
"""

import math
import warnings
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import InputError, refusal

MAX_JOBS = 10_000
MAX_MACHINES = 1_000
MAX_DECIMALS = 9
ROUNDED_DECIMALS = 6
_SECONDS_A_DAY = 86_400
SHAPE = "Give a table with a row a job and a column a machine"


def check_size(jobs: int, machines: int, place: str = "The instance") -> None:
    """Raise InputError if there are too many jobs or machines, or none. `place` begins the message."""
    if jobs > MAX_JOBS:
        raise refusal(
            "too-large", f"{place} has {jobs:,} jobs; the limit is {MAX_JOBS:,}. Split it into smaller instances."
        )
    if machines > MAX_MACHINES:
        raise refusal(
            "too-large", f"{place} has {machines:,} machines; the limit is {MAX_MACHINES:,}. Merge some stages."
        )
    if jobs < 1 or machines < 1:
        raise InputError(f"{place} has {jobs} jobs and {machines} machines. It needs at least one of each.")


def fits(ticks: NDArray[Any], factor: int = 1, wait: float = 0) -> bool:
    """Return whether every weighted sum that a heuristic forms stays inside 64 bits.

    The ticks are to be multiplied by `factor`, and each job may also wait for `wait` of the new ticks.
    """
    jobs, machines = ticks.shape
    longest_job = ticks.sum(axis=1, dtype=np.float64).max() * factor + wait
    return bool(longest_job * jobs * max(jobs, machines, 16) < 2.0**59)


def to_ticks(times: Any) -> tuple[NDArray[Any], int]:
    """Check a table of processing times, and return it in ticks, with their scale."""
    array = _as_array(times)
    is_bad = ~np.isfinite(array) | (array < 0)
    if is_bad.any():
        job, machine = np.argwhere(is_bad)[0]
        raise _not_a_time(job, machine, array[job, machine].item())
    return whole_ticks(array)


def whole_ticks(array: NDArray[Any]) -> tuple[NDArray[Any], int]:
    """Return times of 0 or more as ticks, with their scale: the least power of ten that makes them all whole.

    Times with too many decimals are rounded, with a warning. The ticks of floats are still floats.
    """
    if array.dtype.kind != "f":
        return array, 1
    # A few units in the last place absorb the likes of 0.1 + 0.2.
    noise = np.spacing(array).astype(np.float64) * (4 if array.dtype.itemsize >= 8 else 0.5)
    array = array.astype(np.float64)
    for decimals in range(MAX_DECIMALS + 1):
        ticks = np.rint(array * 10**decimals)
        if (np.abs(ticks / 10**decimals - array) <= noise).all():
            return ticks, 10**decimals
    # Small numbers get more decimals, so that the largest keeps seven digits.
    decimals = min(15, ROUNDED_DECIMALS + max(0, -int(np.floor(np.log10(array.max())))))
    warnings.warn(
        f"Times have more than {MAX_DECIMALS} decimals and were rounded to {decimals}. "
        "Round them yourself to choose the precision.",
        stacklevel=4,
    )
    return np.rint(array * 10**decimals), 10**decimals


def ticks_beside(array: NDArray[Any], scale: int) -> tuple[NDArray[Any], int]:
    """Return numbers such as due dates as ticks, with their scale, for use beside processing times of this `scale`.

    They may be negative. That scale is tried first, then one that also holds the seconds of an hour or a day, and then
    the powers of ten.
    """
    if array.dtype.kind != "f":
        return array, 1
    sizes = np.abs(array)
    for tried in (scale, math.lcm(scale, _SECONDS_A_DAY)):
        ticks = np.rint(array.astype(np.float64) * tried)
        if (
            np.abs(ticks).max() < 2**44
            and (np.abs(ticks / tried - array) <= 4 * np.spacing(sizes.astype(np.float64))).all()
        ):
            common = math.gcd(tried, int(np.gcd.reduce(ticks.astype(np.int64), axis=None)))
            return ticks // common, tried // common
    ticks, own_scale = whole_ticks(sizes)
    return np.sign(array) * ticks, own_scale


def in_ticks(times: Any, scale: int) -> NDArray[Any]:
    """Return times as whole ticks if they all are, and else as floats. A shop with speeds has times between ticks."""
    array = np.asarray(times)
    if array.dtype.kind != "f":
        return array.astype(np.int64) * scale
    scaled = array.astype(np.float64) * scale
    whole = np.rint(scaled)
    is_whole = np.abs(scaled - whole) <= 0.5 * 10.0**-ROUNDED_DECIMALS + 1e-13 * np.abs(scaled)
    return whole.astype(np.int64) if is_whole.all() else scaled.round(MAX_DECIMALS)


def exact_number(ticks: Any) -> Any:
    """Return a sum of ticks as a Python number. A float is rounded, so that the order of adding does not matter."""
    # The first rounding takes out the noise of adding, and the second that of the times' own rounding.
    return round(round(float(ticks), MAX_DECIMALS), ROUNDED_DECIMALS) if isinstance(ticks, float) else int(ticks)


def _as_array(times: Any) -> NDArray[Any]:
    """Return a table of times as a 2D array, or raise InputError if its shape or size is wrong or it is not numbers."""
    if hasattr(times, "mask") and np.ma.is_masked(times):
        times = times.astype(np.float64).filled(np.nan)
    if isinstance(times, np.ndarray):
        if times.ndim != 2:
            raise InputError(f"The times have shape {times.shape}. {SHAPE}.")
        check_size(*times.shape)
        if times.dtype.kind in "iuf":
            return np.asarray(times)
        if times.dtype.kind in "mM":
            raise InputError("The times are dates or time spans. Convert them to numbers, such as minutes.")
    if not _is_row(times) or not all(_is_row(row) for row in times):
        raise InputError(f"The times are not a list of rows. {SHAPE}, such as [[12, 24], [20, 3]].")
    rows = list(times)
    check_size(len(rows), len(rows[0]) if rows else 0)
    for job, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"times[{job}] has {len(row)} values but times[0] has {len(rows[0])}. "
                "Give every job a time on every machine, 0 where it needs none."
            )
        if not set(map(type, row)) <= {int, float}:
            for machine, value in enumerate(row):
                if isinstance(value, bool) or not isinstance(value, Real | Decimal):
                    raise _not_a_time(job, machine, value)
    array = np.array([list(row) for row in rows])
    return array if array.dtype.kind in "iuf" else array.astype(np.float64)


def _is_row(value: Any) -> bool:
    """Return whether a value has a length, and is no text, dict or set."""
    return hasattr(value, "__len__") and not isinstance(value, str | bytes | dict | set)


def _not_a_time(job: int, machine: int, value: Any) -> InputError:
    """Return the InputError for a bad cell in the table of times."""
    return InputError(f"times[{job}][{machine}]: {value!r} is not a time. Give a finite number of 0 or more.")
