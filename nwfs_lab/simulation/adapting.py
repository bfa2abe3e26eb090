"""The policy `adaptive` of a replay: before each job is called into the shop, those not yet called are solved again.

`floor` is the replay's state, `expected` is a second floor for forecasts, and `layout` has the machines and the
timetable. Lags are the least and the most by which a call may be later than that timetable. A rehearsal plays a copy of
the floor to its end on planned times. Times are in ticks, the unit in which an instance holds them.
"""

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
_ANY_LAG = (-np.inf, np.inf)  # with these lags no timetable binds a call
_ROUNDING_LAG = (0.0, 0.5)  # a solve sees the ready times rounded to ticks
_NOISE = 1e-12  # the share of a value that may be the noise of floats


def adapt(
    instance: Instance, layout: FloorLayout, order: Ints, actual: Floats, resolver: Resolver, criterion: Criterion
) -> Floor:
    """Play one scenario of actual times, solving the rest again before each call, and return the floor at the end.

    It decides as soon as the next job has room, which is the last moment that costs no time.
    """
    floor, expected = new_floor(layout, order), new_floor(layout, order)
    for position in range(instance.n_jobs):
        if position < instance.n_jobs - 1:
            await_room(layout, floor, actual)
            layout = _replan(instance, layout, floor, expected, resolver, criterion)
        call_in_time(layout, floor, expected, actual)
    run_until(layout, floor, actual, np.inf)
    return floor


def by_start(plan: Schedule) -> Ints:
    """Return a plan's jobs in the order of their starts. Those that start together keep the sequence's order."""
    order = np.array(plan.sequence)
    return order[plan.start_ticks[order].argsort(kind="stable")]


def _replan(
    instance: Instance, layout: FloorLayout, floor: Floor, expected: Floor, resolver: Resolver, criterion: Criterion
) -> FloorLayout:
    """Solve the jobs not yet called again, set the floor's order, and return the layout with the timetable to follow.

    The answer of a search that began from the present order is taken only if it does better in a rehearsal. Any other
    heuristic's order is taken as it is.
    """
    position, now = floor.counts[CALLED], floor.clock[NOW]
    forecast(layout, floor, expected, now)
    jobs = floor.job[position:].copy()
    last_called = floor.job[position - 1] if position else None
    ready = np.split(expected.free - now, layout.first[1:-1])
    rest = remaining(instance, jobs, ready, last_called, now, shifts_due=not criterion.is_tct)
    answer = resolver(rest)
    new_order = jobs[by_start(answer)]
    if not answer.had_start:
        _follow(floor, new_order, _ANY_LAG)
        return layout

    # What a search finds for the rest may be worse for the whole: it sees neither the gaps between the jobs under
    # way nor their completions, and it scales a blend anew. So each way to go on is rehearsed to its end.
    present_lags = (floor.clock[EARLIEST], floor.clock[LATEST])
    ways = [(layout, jobs, present_lags), (layout, new_order, _ANY_LAG)]  # the first is to change nothing
    if layout.passes:  # with parallel machines, the earliest calls need not give the answer's timetable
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
    """Return the objective's value at the end of each rehearsal."""
    if objective.has_weights:
        completions = np.array([rehearsal.enters[:, -1] for rehearsal in rehearsals])
        makespan_weight, tct_weight = objective.weights
        return makespan_weight * completions.max(axis=1) + tct_weight * completions.sum(axis=1)
    instance = objective.instance
    values = []
    for rehearsal in rehearsals:
        by_job = rehearsal.job.argsort()
        played = Played(rehearsal.job, rehearsal.call[by_job], rehearsal.enters[by_job], planned, instance.scale)
        values.append(objective.blend_of(played.makespan, criterion_values(played, instance, objective.criterion)))
    return np.array(values)


def _follow(floor: Floor, order: Ints, lags: tuple[float, float]) -> None:
    """Set the floor's order of the jobs not yet called, and the lags within which they are called."""
    floor.job[floor.counts[CALLED] :] = order
    floor.clock[[EARLIEST, LATEST]] = lags


def _rehearsed(floor: Floor, expected: Floor, layout: FloorLayout, order: Ints, lags: tuple[float, float]) -> Floor:
    """Return a copy of the floor that has been played to its end on planned times, with this order and these lags."""
    present = deepcopy(floor)
    _follow(present, order, lags)
    rehearsal = deepcopy(present)
    rehearse(layout, present, rehearsal, expected)
    return rehearsal
