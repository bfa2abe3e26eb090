"""The values of a sweep's named objectives. They are not stored with a solve: the judge computes them from its plan."""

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
    def __init__(self, names: Iterable[str | None], registry: Registry) -> None:
        self.is_named = any(names := list(names))
        self.criteria = {name: registry.criterion(name) for name in names if name and not is_classic(name)}
        self._objectives: dict[tuple[Any, ...], Objective] = {}
        self._values: dict[tuple[Any, ...], float] = {}

    def check(self, sets: list[Choice]) -> None:
        """Before any work: each instance has what the objectives read, and its release dates were thought of."""
        for chosen in sets if self.is_named else ():
            for instance in chosen.instances:
                if chosen.options.get("releases") is None:
                    check_choice_of_releases(instance, "instances.releases=keep")
                for name, criterion in self.criteria.items():
                    check_job_data(instance, criterion)
                    self.fingerprint(instance, name)

    def objective(self, instance: Instance, name: str, alpha: float = 0) -> Objective:
        key = (instance.digest, instance.name, name, alpha)
        if key not in self._objectives:
            self._objectives[key] = objective = Objective(instance.renamed(instance.name), alpha, self.criteria[name])
            vars(objective.instance).pop("distances", None)  # a blend needs them once, and they are large
        return self._objectives[key]

    def value(self, instance: Instance, name: str, outcome: Outcome) -> float:
        """Of a solve that succeeded. An InputError says if a user's objective fails on it."""
        key = (instance.digest, instance.name, name, outcome.stored_plan)
        if key not in self._values:
            schedule = Schedule(instance, outcome.stored_plan.plan)
            self._values[key] = self.objective(instance, name).criterion_of(schedule)
        return self._values[key]

    def value_or_none(self, instance: Instance, name: str, outcome: Outcome) -> float | None:
        try:
            return self.value(instance, name, outcome) if outcome.ok else None
        except InputError:
            return None

    def fingerprint(self, instance: Instance, name: str) -> str:
        """From the values of two fixed orders. Where it differs, a name stands for two objectives."""
        jobs, objective = range(instance.n_jobs), self.objective(instance, name)
        values = [objective.criterion_of(Schedule(instance, order)) for order in (jobs, jobs[::-1])]
        return short_hash(" ".join(f"{value:.10g}" for value in values))[:8]
