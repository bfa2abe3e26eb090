"""Compute an objective, such as total tardiness, on the times that a plan came to have in a replay."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nwfs_lab.problem import Criterion, Instance, Objective, Plan, Schedule
from nwfs_lab.simulation.played import Played, float_or_array
from nwfs_lab.support import Floats, Ints


@dataclass(frozen=True)
class _Scenario:
    """One replayed scenario, which a user's objective is given in place of a Schedule. `instance` has planned times."""

    instance: Instance
    sequence: list[int]
    starts: Floats
    ends: Floats
    completions: Floats
    choices: Ints | None

    @property
    def makespan(self) -> float:
        return float(self.completions.max())

    @property
    def total_completion_time(self) -> float:
        return float(self.completions.sum())

    @property
    def setups(self) -> Any:
        """The setup time of each job on each machine, in a schedule of this sequence."""
        return Schedule(self.instance, Plan(self.sequence, self.choices)).setups

    @property
    def utilisation(self) -> Floats:
        """The busy time of each stage's machines, as a share of the makespan."""
        capacities = Schedule(self.instance, Plan(self.sequence, self.choices)).capacities
        return (self.ends - self.starts).sum(axis=0) / np.array(capacities) / (self.makespan or 1)


def criterion_values(played: Played, instance: Instance, criterion: Criterion, choices: Ints | None = None) -> Any:
    """Return the criterion's value on a replay, in the user's unit: a number, or an array with one a scenario."""
    measure = Objective(instance, 0, criterion).measure
    if measure.costs is not None:
        values = measure.in_units(measure.costs.total(slice(None), played.completion_ticks))
        return float_or_array(values)
    parts = (played.sequence, played.starts, played.ends, played.completions)
    if played.completions.ndim == 1:
        return measure.of_schedule(_Scenario(instance, *parts, choices))
    return np.array(
        [measure.of_schedule(_Scenario(instance, *scenario, choices)) for scenario in zip(*parts, strict=True)], float
    )
