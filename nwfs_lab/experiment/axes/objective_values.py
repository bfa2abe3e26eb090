"""The values of the objectives that a sweep names, other than makespan and total completion time.

They are not stored with a solve. They are computed from its plan, which is its sequence or timetable.
"""

from collections.abc import Iterable
from typing import Any

from nwfs_lab.experiment.axes.choices import Choice
from nwfs_lab.experiment.axes.compared_figure import is_classic
from nwfs_lab.instances import check_choice_of_releases, check_job_data
from nwfs_lab.plugins import Registry
from nwfs_lab.problem import Instance, Objective, Schedule
from nwfs_lab.support import InputError, short_hash
from nwfs_lab.workers import Outcome


class Valuer:
    """Computes the values of a sweep's named objectives for solved plans, and remembers them."""

    def __init__(self, names: Iterable[str | None], registry: Registry) -> None:
        names = list(names)
        self.is_named = any(names)  # whether the sweep names any objective, even makespan
        self.criteria = {name: registry.criterion(name) for name in names if name and not is_classic(name)}
        self._objectives: dict[tuple[Any, ...], Objective] = {}
        self._values: dict[tuple[Any, ...], float] = {}

    def check(self, sets: list[Choice]) -> None:
        """Raise InputError if an objective lacks data or fails on an instance, or release dates were overlooked."""
        if not self.is_named:
            return
        for chosen in sets:
            for instance in chosen.instances:
                if chosen.options.get("releases") is None:
                    check_choice_of_releases(instance, "instances.releases=keep")
                for name, criterion in self.criteria.items():
                    check_job_data(instance, criterion)
                    self.fingerprint(instance, name)  # this tries the objective out

    def objective(self, instance: Instance, name: str, alpha: float = 0) -> Objective:
        """Return the named objective on a copy of the instance, blended with the makespan by `alpha`."""
        key = (instance.digest, instance.name, name, alpha)
        if key not in self._objectives:
            objective = Objective(instance.renamed(instance.name), alpha, self.criteria[name])
            vars(objective.instance).pop("distances", None)  # a blend needs them once, and they are large
            self._objectives[key] = objective
        return self._objectives[key]

    def value(self, instance: Instance, name: str, outcome: Outcome) -> float:
        """Return the objective's value for a solve that succeeded. Raise InputError if a user's objective fails."""
        key = (instance.digest, instance.name, name, outcome.stored_plan)
        if key not in self._values:
            schedule = Schedule(instance, outcome.stored_plan.plan)
            self._values[key] = self.objective(instance, name).criterion_of(schedule)
        return self._values[key]

    def value_or_none(self, instance: Instance, name: str, outcome: Outcome) -> float | None:
        """Return the objective's value for a solve, or None if the solve or the objective failed."""
        try:
            return self.value(instance, name, outcome) if outcome.ok else None
        except InputError:
            return None

    def fingerprint(self, instance: Instance, name: str) -> str:
        """Return a hash of the values of two fixed orders. Where it differs, one name stands for two objectives."""
        jobs = range(instance.n_jobs)
        objective = self.objective(instance, name)
        values = [objective.criterion_of(Schedule(instance, order)) for order in (jobs, jobs[::-1])]
        return short_hash(" ".join(f"{value:.10g}" for value in values))[:8]
