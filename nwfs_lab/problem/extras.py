"""Checking what an instance has besides its times: setups, ready times, releases, machines and job data."""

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
    if (count := machines * jobs * jobs) > MAX_SETUPS:
        raise InputError(
            f"{place} would have {count:,} setups, in {8 * count // 10**6:,} MB; the limit is "
            f"{8 * MAX_SETUPS // 10**6} MB. Split it into smaller instances."
        )


def checked_setups(setups: Any, n: int, m: int) -> tuple[NDArray[Any], int]:
    check_setup_size(n, m)
    remedy = "Give a matrix for each machine: setups[machine, before, after]."
    return whole_ticks(_times("setups", setups, (m, n, n), remedy))


def checked_first_setups(setups: Any, n: int, m: int, scale: int) -> tuple[NDArray[Any], int]:
    remedy = "Give a row for each machine: first_setups[machine, job]."
    return ticks_beside(_times("first_setups", setups, (m, n), remedy), scale)


def checked_releases(releases: Any, n: int, scale: int) -> tuple[NDArray[Any], int]:
    return ticks_beside(_times("releases", releases, (n,), "Give a number for each job."), scale)


def checked_capacities(capacities: Any, m: int) -> tuple[int, ...]:
    """One number stands for every stage."""
    counts = [capacities] * m if isinstance(capacities, Real) else _items(capacities)
    if len(counts) != m:
        raise InputError(f"capacities={capacities} does not fit {m} stages. Give the number of machines for each.")
    return tuple(whole_number(f"capacities[{stage}]", count, minimum=1) for stage, count in enumerate(counts))


def checked_ready(ready: Any, capacities: tuple[int, ...]) -> tuple[list[list[Any]], int]:
    """For each stage, one time for all its machines, or one for each."""
    stages = [_items(stage_ready) or [stage_ready] for stage_ready in _items(ready)]
    if len(stages) != len(capacities) or any(
        len(stage_ready) not in (1, capacity) for stage_ready, capacity in zip(stages, capacities, strict=True)
    ):
        raise InputError(
            f"ready does not fit {len(capacities)} stages. Give the time at which each becomes free, or for a stage "
            "with several machines a list with a time for each."
        )
    flat = [time for stage_ready in stages for time in stage_ready]
    ticks, scale = whole_ticks(_times("ready", flat, (len(flat),), "Give a number for each stage."))
    values = iter(map(int, ticks.tolist()))
    return [[next(values) for _ in stage_ready] for stage_ready in stages], scale


def checked_job_data(job_data: Any, n: int) -> dict[str, NDArray[Any]]:
    if not hasattr(job_data, "items"):
        raise InputError('job_data is no dict. Give a value for each job under each name: {"due": [25, 40]}.')
    checked = {}
    for name, values in job_data.items():
        try:
            array = np.array(values if isinstance(values, np.ndarray) and values.dtype != object else _items(values))
        except ValueError:
            array = np.array(None)
        if not isinstance(name, str) or array.shape[:1] != (n,) or array.dtype.kind not in "biufUMm":
            raise InputError(
                f"job_data[{name!r}] does not fit. Give a name, and a number or a text for each of {n} jobs."
            )
        is_whole = array.dtype.kind in "iu" or (
            array.dtype.kind == "f" and (np.abs(array) < 2**53).all() and not (array % 1).any()
        )
        kind = np.int64 if is_whole else np.float64 if array.dtype.kind == "f" else array.dtype
        checked[name] = frozen(array.astype(kind))
    return dict(sorted(checked.items()))


def releases_in(job_data: Mapping[str, NDArray[Any]]) -> str | None:
    """The name of the data that looks like release dates, which a schedule would be expected to keep."""
    for name, values in job_data.items():
        if _RELEASE.fullmatch(name) and (values.dtype.kind not in "iuf" or (values > 0).any()):
            return name
    return None


def _items(value: Any) -> list[Any]:
    is_list = (
        hasattr(value, "__iter__")
        and getattr(value, "shape", None) != ()
        and not isinstance(value, str | bytes | dict | set)
    )
    return list(value) if is_list else []


def _times(name: str, values: Any, shape: tuple[int, ...], remedy: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
        array = array.astype(np.float64) if array.dtype == object else array
    except (TypeError, ValueError):
        array = np.asarray("")
    if array.dtype.kind not in "iuf" or array.shape != shape:
        found = f"has shape {array.shape}" if array.dtype.kind in "iuf" else "is not a table of numbers"
        raise InputError(f"{name} {found}, where {shape} is needed. {remedy}")
    for bad_cell in np.argwhere(~np.isfinite(array) | (array < 0))[:1]:
        place = "".join(f"[{index}]" for index in bad_cell)
        raise InputError(f"{name}{place}: {array[tuple(bad_cell)]} is not a time. Give a finite number of 0 or more.")
    return array
