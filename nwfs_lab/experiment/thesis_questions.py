"""What the reports on the thesis's open questions need to know of the instances, as they read only stored results."""

from functools import cache
from typing import Any

import numpy as np

from nwfs_lab.experiment.choices import Choice
from nwfs_lab.problem import Instance, Schedule
from nwfs_lab.shops.line.anytime import EXACT_JOBS, exact_front
from nwfs_lab.support import InputError


def check_question(question: str | None, sets: list[Choice]) -> None:
    for instance in (instance for instance_set in sets for instance in instance_set.instances if question == "balance"):
        if instance.n_jobs > EXACT_JOBS or not instance.shop.has_distances or instance.releases is not None:
            raise InputError(
                f"The question of balance needs exact fronts, which {instance.name} is beyond. Choose instances of up "
                f"to {EXACT_JOBS} jobs, with one machine a stage and no releases."
            )


def facts_for(question: str | None, sets: list[Choice]) -> dict[str, Any]:
    """Entries for a record's `about`: by set, a dict for each instance."""
    if question not in ("allocation", "balance"):
        return {}

    @cache
    def front(instance: Instance) -> list[tuple[float, float]]:
        schedules = (Schedule(instance, jobs) for jobs in exact_front(instance.copy().distances, lambda: False) or ())
        return [(schedule.makespan, schedule.total_completion_time) for schedule in schedules]

    def facts(instance: Instance) -> dict[str, Any]:
        cycles = instance.times.mean(axis=0) / np.array(instance.capacities, float)
        stages = {"instance": instance.name, "capacities": instance.capacities, "cycles": cycles.tolist()}
        return stages | ({"front": front(instance)} if question == "balance" else {})

    return {"stages": {instance_set.label: list(map(facts, instance_set.instances)) for instance_set in sets}}
