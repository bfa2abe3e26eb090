"""The setting `thesis`: which instances suit the thesis's studies, and what their reports need to know of them.

Reports read only stored results, so those facts are computed here and go into the sweep's record, `about`.
"""

from functools import cache
from typing import Any

import numpy as np

from nwfs_lab.experiment.about import About
from nwfs_lab.experiment.axes.choices import Choice
from nwfs_lab.problem import Budget, Instance, Objective, Schedule, rule_in
from nwfs_lab.support import InputError

_EXACT_JOBS = 16


def check_question(question: str | None, sets: list[Choice]) -> None:
    """Raise InputError if an instance is not no-wait, or is beyond the exact fronts that the question needs."""
    if not question:
        return
    instances = [instance for instance_set in sets for instance in instance_set.instances]
    for instance in instances:
        if rule_in(instance):
            raise InputError(
                f'The thesis\'s studies are of the no-wait shop, and {instance.name} is in "{instance.shop.name}". '
                "Leave out shop or thesis."
            )
        if question == "balance" and (instance.n_jobs > _EXACT_JOBS or not Objective(instance, 0).is_sum_of_arcs):
            raise InputError(
                f"The question of balance needs exact fronts, which {instance.name} is beyond. Choose instances of up "
                f"to {_EXACT_JOBS} jobs, with one machine a stage and no releases."
            )


def facts_for(question: str | None, sets: list[Choice]) -> About:
    """Return the record's entry "stages", with facts on each instance by set, if the question's report needs it."""
    if question not in ("allocation", "balance"):
        return {}

    @cache
    def front(instance: Instance) -> list[tuple[float, float]]:
        """Return the makespan and the total completion time of each point of the exact Pareto front."""
        plans = instance.shop.exact_front(Objective(instance, 0), Budget(1, iterations=1)) or ()
        schedules = (Schedule(instance, plan) for plan in plans)
        return [(schedule.makespan, schedule.total_completion_time) for schedule in schedules]

    def facts(instance: Instance) -> dict[str, Any]:
        """Return each stage's number of machines and its mean time divided by that, and for balance the front."""
        cycles = instance.times.mean(axis=0) / np.array(instance.capacities, float)
        found: dict[str, Any] = {
            "instance": instance.name,
            "capacities": instance.capacities,
            "cycles": cycles.tolist(),
        }
        if question == "balance":
            found["front"] = front(instance)
        return found

    return {"stages": {instance_set.label: list(map(facts, instance_set.instances)) for instance_set in sets}}
