"""The policy `adaptive`: before each call, the jobs not yet called are solved again."""

from collections.abc import Callable
from copy import deepcopy

import numpy as np

from nwfs_lab.problem import Criterion, Instance, Objective, Schedule, Solution, remaining
from nwfs_lab.simulation.floor import CALLED, EARLIEST, LATEST, NOW, Floor, FloorLayout, new_floor, run_until
from nwfs_lab.simulation.objective_values import criterion_values
from nwfs_lab.simulation.played import Played
from nwfs_lab.simulation.policies import await_room, call_in_time, forecast, rehearse
from nwfs_lab.support import Floats, Ints

Resolver = Callable[[Instance], Solution]
_ANY_LAG = (-np.inf, np.inf)  # with which no timetable binds a call
_ROUNDING_LAG = (0.0, 0.5)  # a solve sees the ready times rounded to ticks
_NOISE = 1e-12  # of a value


def adapt(
    instance: Instance, layout: FloorLayout, order: Ints, actual: Floats, resolver: Resolver, criterion: Criterion
) -> Floor:
    """The floor at the end. It decides as soon as the next job has room, the last moment that costs no time."""
    floor, expected = new_floor(layout, order), new_floor(layout, order)
    for position in range(instance.n_jobs):
        if position < instance.n_jobs - 1:
            await_room(layout, floor, actual)
            layout = _replan(instance, layout, floor, expected, resolver, criterion)
        call_in_time(layout, floor, expected, actual)
    run_until(layout, floor, actual, np.inf)
    return floor


def by_start(plan: Schedule) -> Ints:
    order = np.array(plan.sequence)
    return order[plan.start_ticks[order].argsort(kind="stable")]


def _replan(
    instance: Instance, layout: FloorLayout, floor: Floor, expected: Floor, resolver: Resolver, criterion: Criterion
) -> FloorLayout:
    """Put the order to follow on the floor, and return the layout with its timetable."""
    position, now = floor.counts[CALLED], floor.clock[NOW]
    forecast(layout, floor, expected, now)
    jobs, last_called = floor.job[position:].copy(), floor.job[position - 1] if position else None
    ready = np.split(expected.free - now, layout.first[1:-1])
    answer = resolver(remaining(instance, jobs, ready, last_called, now, shifts_due=not criterion.is_tct))
    new_order = jobs[by_start(answer)]
    if not answer.had_start:
        _follow(floor, new_order, _ANY_LAG)
        return layout

    # What a search finds for the rest may be worse for the whole: it sees neither the gaps between the jobs under
    # way nor their completions, and it scales a blend anew. So each way to go on is rehearsed to its end.
    ways = [(layout, jobs, (floor.clock[EARLIEST], floor.clock[LATEST])), (layout, new_order, _ANY_LAG)]
    if layout.passes:  # where calling each job as early as possible need not give the answer's timetable
        timetable = layout.timetable.copy()
        timetable[floor.job[:position]] = expected.enters[:position]
        starts = now + answer.start_ticks * (instance.scale / answer.instance.scale)
        timetable[jobs] += (starts - timetable[jobs, 0])[:, None]
        ways.append((layout._replace(timetable=timetable), new_order, _ROUNDING_LAG))
    rehearsals = [_rehearsed(floor, expected, *way) for way in ways]
    values = _values(Objective(instance, answer.alpha, criterion), rehearsals, layout.planned)
    if values.min() >= values[0] - abs(values[0]) * _NOISE:
        return layout
    best = rehearsals[values.argmin()]
    _follow(floor, new_order, (0.0, 0.0))
    return layout._replace(timetable=best.enters[best.job.argsort()])


def _values(objective: Objective, rehearsals: list[Floor], planned: Floats) -> Floats:
    if objective.has_weights:
        completions = np.array([rehearsal.enters[:, -1] for rehearsal in rehearsals])
        return objective.weights[0] * completions.max(axis=1) + objective.weights[1] * completions.sum(axis=1)
    values, instance = [], objective.instance
    for rehearsal in rehearsals:
        by_job = rehearsal.job.argsort()
        played = Played(rehearsal.job, rehearsal.call[by_job], rehearsal.enters[by_job], planned, instance.scale)
        values.append(objective.blend_of(played.makespan, criterion_values(played, instance, objective.criterion)))
    return np.array(values)


def _follow(floor: Floor, order: Ints, lags: tuple[float, float]) -> None:
    floor.job[floor.counts[CALLED] :] = order
    floor.clock[[EARLIEST, LATEST]] = lags


def _rehearsed(floor: Floor, expected: Floor, layout: FloorLayout, order: Ints, lags: tuple[float, float]) -> Floor:
    present = deepcopy(floor)
    _follow(present, order, lags)
    rehearsal = deepcopy(present)
    rehearse(layout, present, rehearsal, expected)
    return rehearsal
