"""Check what an instance has besides its times: setups, ready times, releases, machines and job data.

Bad input raises InputError. Times come back as whole numbers, called ticks, with their scale: how many ticks make one
of the user's units. There are n jobs and m machines.
"""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.shop import frozen
from nwfs_lab.problem.ticks import ticks_beside, whole_ticks
from nwfs_lab.support import InputError, whole_number

MAX_SETUPS = 100_000_000  # 800 MB
_RELEASE = re.compile(r"(?i)r|rj|r_j|rd|(job_?)?(releas|ready|arriv|earliest|availab).*")


def check_setup_size(jobs: int, machines: int, place: str = "The instance") -> None:
    """Raise InputError if the setups of so many jobs and machines would take too much memory."""
    if (count := machines * jobs * jobs) > MAX_SETUPS:
        raise InputError(
            f"{place} would have {count:,} setups, in {8 * count // 10**6:,} MB; the limit is "
            f"{8 * MAX_SETUPS // 10**6} MB. Split it into smaller instances."
        )


def checked_setups(setups: Any, n: int, m: int) -> tuple[NDArray[Any], int]:
    """Check `setups[machine, before, after]`, and return them in ticks, with their scale."""
    check_setup_size(n, m)
    remedy = "Give a matrix for each machine: setups[machine, before, after]."
    return whole_ticks(_checked_times("setups", setups, (m, n, n), remedy))


def checked_first_setups(setups: Any, n: int, m: int, scale: int) -> tuple[NDArray[Any], int]:
    """Check `setups[machine, job]` of the first job, and return their ticks and scale. `scale` is the times' own."""
    remedy = "Give a row for each machine: first_setups[machine, job]."
    return ticks_beside(_checked_times("first_setups", setups, (m, n), remedy), scale)


def checked_releases(releases: Any, n: int, scale: int) -> tuple[NDArray[Any], int]:
    """Check each job's release time, and return their ticks and scale. `scale` is the processing times' own."""
    return ticks_beside(_checked_times("releases", releases, (n,), "Give a number for each job."), scale)


def checked_capacities(capacities: Any, m: int) -> tuple[int, ...]:
    """Check and return the number of machines at each stage. One number stands for every stage."""
    counts = [capacities] * m if isinstance(capacities, Real) else _items(capacities)
    if len(counts) != m:
        raise InputError(f"capacities={capacities} does not fit {m} stages. Give the number of machines for each.")
    return tuple(whole_number(f"capacities[{stage}]", count, minimum=1) for stage, count in enumerate(counts))


def checked_ready(ready: Any, capacities: tuple[int, ...]) -> tuple[list[list[Any]], int]:
    """Check when the machines become free, and return a list of ticks for each stage, with their scale.

    A stage has one time for all its machines, or one for each.
    """
    stages = [_items(stage_ready) or [stage_ready] for stage_ready in _items(ready)]
    if len(stages) != len(capacities) or any(
        len(stage_ready) not in (1, capacity) for stage_ready, capacity in zip(stages, capacities, strict=True)
    ):
        raise InputError(
            f"ready does not fit {len(capacities)} stages. Give the time at which each becomes free, or for a stage "
            "with several machines a list with a time for each."
        )
    flat = [time for stage_ready in stages for time in stage_ready]
    ticks, scale = whole_ticks(_checked_times("ready", flat, (len(flat),), "Give a number for each stage."))
    values = iter(map(int, ticks.tolist()))
    return [[next(values) for _ in stage_ready] for stage_ready in stages], scale


def checked_job_data(job_data: Any, n: int) -> dict[str, NDArray[Any]]:
    """Check that each name has a value for each job, and return those as read-only arrays, sorted by name."""
    if not hasattr(job_data, "items"):
        raise InputError('job_data is no dict. Give a value for each job under each name: {"due": [25, 40]}.')
    checked = {}
    for name, values in job_data.items():
        is_typed_array = isinstance(values, np.ndarray) and values.dtype != object
        try:
            array = np.array(values if is_typed_array else _items(values))
        except ValueError:
            array = np.array(None)  # which is refused below
        if not isinstance(name, str) or array.shape[:1] != (n,) or array.dtype.kind not in "biufUMm":
            raise InputError(
                f"job_data[{name!r}] does not fit. Give a name, and a number or a text for each of {n} jobs."
            )
        checked[name] = frozen(array.astype(_stored_type(array)))
    return dict(sorted(checked.items()))


def _stored_type(array: NDArray[Any]) -> Any:
    """Return int64 for numbers that are all whole, float64 for other numbers, and else the array's own type."""
    if array.dtype.kind in "iu":
        return np.int64
    if array.dtype.kind != "f":
        return array.dtype
    is_whole = (np.abs(array) < 2**53).all() and not (array % 1).any()
    return np.int64 if is_whole else np.float64


def releases_in(job_data: Mapping[str, NDArray[Any]]) -> str | None:
    """Return the first name in the job data that looks like release dates, or None. Numbers need one above 0."""
    for name, values in job_data.items():
        if _RELEASE.fullmatch(name) and (values.dtype.kind not in "iuf" or (values > 0).any()):
            return name
    return None


def _items(value: Any) -> list[Any]:
    """Return the items of a list, an array or the like. A single value, a text, a dict or a set gives none."""
    is_list = (
        hasattr(value, "__iter__")
        and getattr(value, "shape", None) != ()
        and not isinstance(value, str | bytes | dict | set)
    )
    return list(value) if is_list else []


def _checked_times(name: str, values: Any, shape: tuple[int, ...], remedy: str) -> NDArray[Any]:
    """Return the values as an array, or raise InputError unless they have this shape and are finite and 0 or more."""
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = array.astype(np.float64)
    except (TypeError, ValueError):
        array = np.asarray("")  # which is refused below
    if array.dtype.kind not in "iuf" or array.shape != shape:
        found = f"has shape {array.shape}" if array.dtype.kind in "iuf" else "is not a table of numbers"
        raise InputError(f"{name} {found}, where {shape} is needed. {remedy}")
    is_bad = ~np.isfinite(array) | (array < 0)
    if is_bad.any():
        bad_cell = np.argwhere(is_bad)[0]
        place = "".join(f"[{index}]" for index in bad_cell)
        raise InputError(f"{name}{place}: {array[tuple(bad_cell)]} is not a time. Give a finite number of 0 or more.")
    return array
