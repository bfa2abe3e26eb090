"""pandas objects say which job or machine each value is for. Their labels count, and not their order."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from nwfs_lab.problem.building import Extras
from nwfs_lab.support import InputError, listed
from nwfs_lab.tables import UNITS, key, unit_named, without_unit

if TYPE_CHECKING:
    from nwfs_lab.problem.instance import Instance

Labels = Sequence[str]


def checked_names(names: Sequence[object] | None, count: int, what: str) -> tuple[str, ...] | None:
    if names is not None and len(names) != count:
        raise InputError(f"There are {len(names)} {what} names for {count} {what}s. Give one for each.")
    return None if names is None else tuple(map(str, names))


def numbered(letter: str, count: int) -> tuple[str, ...]:
    return tuple(f"{letter}{number}" for number in range(1, count + 1))


def is_row_numbers(labels: Any) -> bool:
    """Whether a pandas index is only numbering. After sorting or filtering, that tells no job from another."""
    return labels.name is None and labels.dtype.kind in "iu"


def _positions_of(names: Labels, labels: Iterable[object], what: str) -> list[int] | None:
    """Where each name stands among the labels. None if those are of another kind, and only their order can count."""
    texts = list(map(str, labels))
    if texts == list(names):
        return list(range(len(names)))
    name_keys, label_keys = (names, texts) if set(names) == set(texts) else (_loose(names), _loose(texts))
    if name_keys == label_keys:
        return list(range(len(names)))
    known = set(name_keys)
    if not any(label in known and label != name for label, name in zip(label_keys, name_keys, strict=True)):
        return None
    if len(known) < len(names) or set(label_keys) != known:
        raise InputError(
            f"{what} is labelled {listed(texts)}, which cannot be matched with {listed(names)}. "
            "Give each of those names once, or plain numbers in their order."
        )
    position = {label: index for index, label in enumerate(label_keys)}
    return [position[name] for name in name_keys]


def _loose(labels: Labels) -> list[str]:
    """Without case, spaces and units, so that "cut" is "Cut (min)"."""
    parts = [(label, *without_unit(label)) for label in labels]
    return [key(stem if unit_named(end) else label) for label, stem, end in parts]


def check_row_numbers(index: Any, releases: Any, job_data: Any) -> None:
    """Warn of a Series that has the row numbers of the times, whose index this is, in another order."""
    columns = {"releases": releases}
    if hasattr(job_data, "items"):
        columns |= {f"job_data[{name!r}]": values for name, values in job_data.items()}
    for what, values in columns.items():
        rows = list(values.index) if hasattr(values, "iloc") and is_row_numbers(values.index) else []
        if rows != list(index) and set(rows) == set(index):
            warnings.warn(
                f"{what} has the row numbers of the times in another order, and was taken as it stands. "
                "To match it by those numbers, give its .reindex(times.index).",
                stacklevel=3,
            )


def chosen_job_data(given: Any, in_frame: dict[str, Any]) -> Any:
    if given is None:
        return in_frame or None
    if lost := [f'"{name}"' for name in in_frame if name not in getattr(given, "keys", tuple)()]:
        warnings.warn(
            f"job_data takes the place of the DataFrame's own, so {listed(lost)} is not kept after all. "
            "To keep it, add it to job_data.",
            stacklevel=3,
        )
    return given


class Axis:
    """The jobs or the machines, and what labelled values are held against."""

    def __init__(self, names: Labels, are_given: bool) -> None:
        self.names = names
        self.expected = list(names) if are_given else None  # else the first labels that come

    def positions(self, labels: Labels, what: str) -> list[int] | None:
        if len(labels) != len(self.names):
            return None  # the check of sizes has its say
        if (positions := _positions_of(self.names, labels, what)) is not None:
            return positions
        texts = list(map(str, labels))
        self.expected = self.expected or texts
        if texts != self.expected:
            warnings.warn(
                f"{what} is labelled {listed(texts)}, and not {listed(self.expected)}. It was taken in its order. "
                "To have it matched, give it the names of the instance's jobs and machines.",
                stacklevel=2,
            )
        return None


def axes_of(instance: Instance, n: int, m: int) -> tuple[Axis, Axis]:
    jobs, machines = instance._job_names, instance._machine_names
    return Axis(jobs or numbered("J", n), bool(jobs)), Axis(machines or numbered("M", m), bool(machines))


def aligned(extras: Extras, job_data: Any, jobs: Axis, machines: Axis) -> tuple[Extras, Any]:
    """What an instance has besides its times, in the order of its jobs and machines."""
    setups = extras.setups
    if isinstance(setups, list | tuple):
        setups = [_aligned(matrix, f"setups[{machine}]", jobs, jobs) for machine, matrix in enumerate(setups)]
    if hasattr(job_data, "items"):
        job_data = {name: _aligned(values, f"job_data[{name!r}]", jobs) for name, values in job_data.items()}
    return Extras(
        setups=setups,
        ready=_aligned(extras.ready, "ready", machines),
        capacities=_aligned(extras.capacities, "capacities", machines),
        releases=_aligned(extras.releases, "releases", jobs),
        first_setups=_aligned(extras.first_setups, "first_setups", machines, jobs),
    ), job_data


def _aligned(values: Any, what: str, *axes: Axis) -> Any:
    if not hasattr(values, "iloc"):
        return values
    for number, (axis, labels) in enumerate(zip(axes, values.axes, strict=False)):
        positions = None if is_row_numbers(labels) else axis.positions(labels, what)
        if positions is not None:
            values = values.take(positions, axis=number)
    return values


def times_matched_to(other: Instance, instance: Instance, what: str) -> NDArray[Any]:
    """The other's times, in the instance's unit and order of jobs and machines, as far as their labels tell those."""
    times = other.times
    if other._unit != instance._unit and {other._unit, instance._unit} <= UNITS.keys():
        times = times * float(UNITS[other._unit]) / UNITS[instance._unit]
    axes = axes_of(instance, instance.n_jobs, instance.n_machines)
    for number, (axis, labels) in enumerate(zip(axes, (other._job_names, other._machine_names), strict=True)):
        if (positions := axis.positions(labels or (), what)) is not None:
            times = times.take(positions, axis=number)
    return times
