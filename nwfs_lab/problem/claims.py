"""Decide what evidence allows a result to be called optimal, or to be given a lower bound. No other file does."""

import math
from typing import Any, NamedTuple

from nwfs_lab.problem.objective import Objective
from nwfs_lab.problem.schedule import Schedule, delayed
from nwfs_lab.support import InputError

_ROUNDING = 1e-9  # a user's function may compute one value in two ways


class Claim(NamedTuple):
    """What may be said of a result: its lower bound, and whether it is optimal. The default says nothing."""

    lower_bound: Any = None
    optimal: bool = False


def claim_from(value: Any, bound: Any, tolerance: float = 0) -> Claim:
    """Return what may be claimed of a plan with this value, given a lower bound on all plans.

    A bound of None is unknown. A bound above the value is refuted by the plan itself, so it proves nothing either.
    """
    if bound is None or bound > value + tolerance:
        return Claim()
    if bound >= value - tolerance:
        return Claim(value, optimal=True)
    return Claim(bound)


def orders_suffice(objective: Objective, best: Schedule) -> bool:
    """Return whether no timetable can beat the best of all plans, in which each job starts as early as it can.

    That needs a shop whose plans suffice, which one with parallel machines is not, and an objective that idle time
    cannot lower. Built-in objectives are such. A user's function must be declared regular, and InputError is raised if
    delaying jobs in the `best` schedule refutes that.
    """
    if not objective.instance.shop.plans_suffice:
        return False
    if not objective.is_called:
        return True
    if not objective.criterion.is_declared_regular:
        return False
    if refutation := gain_by_delay(objective, best):
        raise InputError(
            f'The objective "{objective.name}" is declared regular, but {refutation}. Remove regular=True.'
        )
    return True


def gain_by_delay(objective: Objective, schedule: Schedule) -> str:
    """Describe a delay of the last jobs that lowers the criterion. Return "" if none is found."""
    instance = objective.instance
    before = objective.criterion_of(schedule)
    for position in range(len(schedule.sequence)):
        for delay in (1, math.ceil(instance.ticks.mean()), schedule.makespan_ticks):
            after = objective.criterion_of(delayed(schedule, position, delay))
            if after < before - _ROUNDING * max(abs(before), 1):
                return (
                    f'on "{instance.name}" it falls from {before:.12g} to {after:.12g} when the jobs from position '
                    f"{position + 1} on start {instance.in_units(delay):.12g} later"
                )
    return ""
