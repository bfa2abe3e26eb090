"""Check that a user's objective gives one finite number for any schedule, and always the same."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from nwfs_lab.instances import with_due_dates
from nwfs_lab.plugins import Plugin
from nwfs_lab.problem import Criterion, Instance, Objective, Schedule, gain_by_delay
from nwfs_lab.support import InputError
from nwfs_lab.tasks.authoring.finding import CheckResult

ORDERS = 30


def check_objective(plugin: Plugin) -> Iterator[CheckResult]:
    """Yield the checks of an objective. The instances have due dates and weights, which most objectives read."""
    rng = np.random.default_rng(0)
    criterion = Criterion(plugin.name, plugin.function)
    times = rng.integers(1, 100, (12, 5))
    cases = {
        "an ordinary instance": Instance(times),
        "one job": Instance(times[:1]),
        "one machine": Instance(times[:, :1]),
        "decimal times": Instance(times / 10),
        "setups": Instance(times, setups=rng.integers(0, 50, (5, 12, 12)), first_setups=times.T),
        "releases": Instance(times, releases=rng.integers(0, 900, 12)),
        "parallel machines": Instance(times, capacities=2),
    }
    instances = {case: with_due_dates(instance.renamed("check"), (0.5, 0.6)) for case, instance in cases.items()}

    def values(instance: Instance, orders: Any) -> list[float]:
        objective = Objective(instance, 0, criterion)
        return [objective.criterion_of(Schedule(instance, order)) for order in orders]

    for case, instance in instances.items():
        orders = [rng.permutation(instance.n_jobs) for _ in range(ORDERS)]
        try:
            first = values(instance, orders)
            again = values(instance, orders[::-1])[::-1]
        except InputError as error:
            yield CheckResult(f"a finite number for {case}", str(error))
            if instance is instances["an ordinary instance"]:
                return  # every other check would fail the same way
            continue
        yield CheckResult(f"a finite number for {case}")
        if instance is instances["an ordinary instance"]:
            advice = "Two calls differed. Keep no state between calls, and draw no random numbers."
            yield CheckResult("the same schedule gives the same number", advice if first != again else "")
            advice = f"{ORDERS} orders all gave {first[0]}. Read the schedule's starts, ends or sequence."
            yield CheckResult("it tells schedules apart", advice if len(set(first)) == 1 else "")
            if criterion.is_declared_regular:
                yield _check_regular(instance, criterion, orders)


def _check_regular(instance: Instance, criterion: Criterion, orders: list[Any]) -> CheckResult:
    """Check that delaying jobs never lowers the objective: first where most are late, then where all are early."""
    relaxed = instance.changed(job_data={**instance.job_data, "due": instance.job_data["due"] + instance.times.sum()})
    try:
        gains = (
            gain_by_delay(Objective(variant, 0, criterion), Schedule(variant, order))
            for variant in (instance, relaxed)
            for order in orders[:5]
        )
        gain = next(filter(None, gains), "")
        problem = f"It is not: {gain}. Remove regular=True." if gain else ""
    except InputError as error:
        problem = str(error)
    return CheckResult("it is regular, as declared", problem)
