"""What one order can do if it has the plant to itself. Changeovers are left out, so no plan does better.

`job` is an order's number, and its tasks are its steps. A fixed task stays where the previous plan has it. A window is
a stretch of time in which a machine works.
"""

from collections.abc import Iterator

from nwfs_lab.shops.plant.model import NEVER, Option, Plant

Span = tuple[int, int]  # both ends are included


def earliest_completion(plant: Plant, job: int) -> int:
    """Return a time before which the order completes in no plan: each step on its best machine, with any waits."""
    order = plant.orders[job]
    time = 0
    for task in order.tasks:
        if task.is_fixed and task.previous:
            time = task.previous.start + task.options[0].time
        else:
            time = max(time, order.release, plant.now)
            ends = (plant.machines[machine].earliest(time, length) + length for machine, length, _ in task.options)
            time = min(*ends, NEVER)
    return time


def fits_alone(plant: Plant, job: int) -> bool:
    """Return whether the order's steps can follow each other within their waits and the machines' windows."""
    soon = earliest_completion(plant, job) + plant.horizon // 100  # tried first, since it has few windows to look at
    return any(_fits_by(plant, job, until) for until in (soon, plant.horizon))


def _fits_by(plant: Plant, job: int, until: int) -> bool:
    """Return whether the order's steps can follow each other, if none is put off beyond the time `until`."""
    order = plant.orders[job]
    starts = [(max(order.release, plant.now), until)]  # when its next step may start
    for task in order.tasks:
        if task.is_fixed and task.previous:
            end = task.previous.start + task.options[0].time
            starts = [(max(end, plant.now), min(end + task.options[0].max_wait, until))]
            continue
        spans = sorted(span for option in task.options for span in _next_starts(plant, option, starts))
        starts = _joined(spans, until)
        if not starts:
            return False
    return True


def _joined(spans: list[Span], until: int) -> list[Span]:
    """Return sorted spans with those that overlap made one, and with no end later than `until`."""
    joined: list[Span] = []
    for first, last in spans:
        if joined and first <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], min(last, until))
        else:
            joined.append((first, min(last, until)))
    return joined


def _next_starts(plant: Plant, option: Option, starts: list[Span]) -> Iterator[Span]:
    """Yield when the next step may start, if this one takes the option and starts within one of these spans."""
    windows = plant.machines[option.machine].windows
    for first, last in starts:
        overlapping = windows[windows[:, 1].searchsorted(first) : windows[:, 0].searchsorted(last + 1)]
        for opens, closes in overlapping.tolist():
            earliest = max(first, opens)
            latest = min(last, closes - option.time)
            if earliest <= latest:
                yield earliest + option.time, latest + option.time + option.max_wait
