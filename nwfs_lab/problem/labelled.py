"""Name an instance's jobs and machines, and put labelled input in the order of those names.

A pandas object says which job or machine each value is for. Where its labels are those names, they count, and not their
order. In this file, `what` is what a message calls the input.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from nwfs_lab.problem.building import Extras
from nwfs_lab.support import InputError, listed
from nwfs_lab.tables import UNITS, key, unit_named, without_unit

if TYPE_CHECKING:
    from nwfs_lab.problem.instance import Instance

Labels = Sequence[str]


def checked_names(names: Sequence[object] | None, count: int, what: str) -> tuple[str, ...] | None:
    """Return the names as texts, or None if none were given. Raise InputError unless there are `count` of them."""
    if names is not None and len(names) != count:
        raise InputError(f"There are {len(names)} {what} names for {count} {what}s. Give one for each.")
    return None if names is None else tuple(map(str, names))


def numbered(letter: str, count: int) -> tuple[str, ...]:
    """Return default names, such as J1, J2 and J3."""
    return tuple(f"{letter}{number}" for number in range(1, count + 1))


def is_row_numbers(labels: Any) -> bool:
    """Return whether a pandas index is mere numbering, which after sorting or filtering tells no job from another."""
    return labels.name is None and labels.dtype.kind in "iu"


def _positions_of(names: Labels, labels: list[str], what: str) -> list[int] | None:
    """Return where each name stands among the labels, or None if only the labels' order can count.

    That is so if no label names another position. Raise InputError if one does, but they do not match one to one.
    """
    if labels == list(names):
        return list(range(len(names)))
    if set(names) == set(labels):
        name_keys, label_keys = names, labels
    else:
        name_keys, label_keys = _loose_keys(names), _loose_keys(labels)
    if name_keys == label_keys:
        return list(range(len(names)))
    known = set(name_keys)
    if not any(label in known and label != name for label, name in zip(label_keys, name_keys, strict=True)):
        return None
    if len(known) < len(names) or set(label_keys) != known:
        raise InputError(
            f"{what} is labelled {listed(labels)}, which cannot be matched with {listed(names)}. "
            "Give each of those names once, or plain numbers in their order."
        )
    position = {label: index for index, label in enumerate(label_keys)}
    return [position[name] for name in name_keys]


def _loose_keys(labels: Labels) -> list[str]:
    """Return the labels without case, spaces and units, so that "cut" matches "Cut (min)"."""
    parts = [(label, *without_unit(label)) for label in labels]
    return [key(stem if unit_named(end) else label) for label, stem, end in parts]


def check_row_numbers(index: Any, releases: Any, job_data: Any) -> None:
    """Warn if the releases or a column of job data has the row numbers of the times, `index`, in another order."""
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
    """Return the job data that was given, or else the DataFrame's own. Warn of columns of the latter that are lost."""
    if given is None:
        return in_frame or None
    given_names = given.keys() if hasattr(given, "keys") else ()
    lost = [f'"{name}"' for name in in_frame if name not in given_names]
    if lost:
        warnings.warn(
            f"job_data takes the place of the DataFrame's own, so {listed(lost)} is not kept after all. "
            "To keep it, add it to job_data.",
            stacklevel=3,
        )
    return given


class Axis:
    """The names of the jobs, or of the machines, against which labelled values are matched."""

    def __init__(self, names: Labels, are_given: bool) -> None:
        self.names = names
        # The labels that cause no warning: the names if the user gave them, and else the first unmatched labels.
        self.expected = list(names) if are_given else None

    def positions(self, labels: Labels, what: str) -> list[int] | None:
        """Return where each name stands among the labels, or None if the values are to be taken in their order.

        Labels that cannot be matched get a warning, unless they are the expected ones.
        """
        if len(labels) != len(self.names):
            return None  # a later check refuses the wrong size
        texts = list(map(str, labels))
        if (positions := _positions_of(self.names, texts, what)) is not None:
            return positions
        self.expected = self.expected or texts
        if texts != self.expected:
            warnings.warn(
                f"{what} is labelled {listed(texts)}, and not {listed(self.expected)}. It was taken in its order. "
                "To have it matched, give it the names of the instance's jobs and machines.",
                stacklevel=2,
            )
        return None


def axes_of(instance: Instance, n: int, m: int) -> tuple[Axis, Axis]:
    """Return the axes of an instance's n jobs and m machines, with default names where it was given none."""
    jobs, machines = instance._job_names, instance._machine_names
    return Axis(jobs or numbered("J", n), bool(jobs)), Axis(machines or numbered("M", m), bool(machines))


def aligned(extras: Extras, job_data: Any, jobs: Axis, machines: Axis) -> tuple[Extras, Any]:
    """Return the extras and the job data, with each pandas object put in the order of the jobs and machines."""
    setups = extras.setups
    if isinstance(setups, list | tuple):
        setups = [_aligned(matrix, f"setups[{machine}]", jobs, jobs) for machine, matrix in enumerate(setups)]
    if hasattr(job_data, "items"):
        job_data = {name: _aligned(values, f"job_data[{name!r}]", jobs) for name, values in job_data.items()}
    extras = Extras(
        setups=setups,
        ready=_aligned(extras.ready, "ready", machines),
        capacities=_aligned(extras.capacities, "capacities", machines),
        releases=_aligned(extras.releases, "releases", jobs),
        first_setups=_aligned(extras.first_setups, "first_setups", machines, jobs),
    )
    return extras, job_data


def _aligned(values: Any, what: str, *axes: Axis) -> Any:
    """Reorder a pandas object's rows, and its columns, by their labels to fit these axes. Leave any other as it is."""
    if not hasattr(values, "iloc"):
        return values
    for number, (axis, labels) in enumerate(zip(axes, values.axes, strict=False)):
        positions = None if is_row_numbers(labels) else axis.positions(labels, what)
        if positions is not None:
            values = values.take(positions, axis=number)
    return values


def times_matched_to(other: Instance, instance: Instance, what: str) -> NDArray[Any]:
    """Return the other's times in the instance's unit and order of jobs and machines, as far as labels tell those."""
    times = other.times
    if other._unit != instance._unit and {other._unit, instance._unit} <= UNITS.keys():
        times = times * float(UNITS[other._unit]) / UNITS[instance._unit]
    axes = axes_of(instance, instance.n_jobs, instance.n_machines)
    for number, (axis, labels) in enumerate(zip(axes, (other._job_names, other._machine_names), strict=True)):
        if (positions := axis.positions(labels or (), what)) is not None:
            times = times.take(positions, axis=number)
    return times
