"""pandas objects say which job or machine each value is for. Their labels count, and not their order."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from nwfs_lab.problem.building import Extras
from nwfs_lab.support import InputError, listed

Labels = Sequence[str]


def is_row_numbers(labels: Any) -> bool:
    """Whether a pandas index is only numbering. After sorting or filtering, that tells no job from another."""
    return labels.name is None and labels.dtype.kind in "iu"


def positions_of(names: Labels, labels: Iterable[object], what: str) -> list[int] | None:
    """Where each name stands among the labels. None if those are of another kind, and only their order can count."""
    texts = list(map(str, labels))
    if len(texts) != len(names):
        return None  # the check of sizes has its say
    if texts == list(names):
        return list(range(len(names)))
    known = set(names)
    if not any(text in known and text != name for text, name in zip(texts, names, strict=True)):
        return None
    if len(known) < len(names) or set(texts) != known:
        raise InputError(
            f"{what} is labelled {listed(texts)}, which cannot be matched with {listed(names)}. "
            "Give each of those names once, or plain numbers in their order."
        )
    position = {text: index for index, text in enumerate(texts)}
    return [position[name] for name in names]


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


def aligned(extras: Extras, job_data: Any, jobs: Labels, machines: Labels) -> tuple[Extras, Any]:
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


def _aligned(values: Any, what: str, *names_by_axis: Labels) -> Any:
    if not hasattr(values, "iloc"):
        return values
    for axis, (names, labels) in enumerate(zip(names_by_axis, values.axes, strict=False)):
        positions = None if is_row_numbers(labels) else positions_of(names, labels, what)
        if positions is not None:
            values = values.take(positions, axis=axis)
    return values
