"""What to solve, and with which resources.

A solve is one method on one instance. A heuristic is frozen when its code is copied for the worker processes, and the
shipment is what a worker is sent of that. α is the makespan's weight in the objective, and r a number of passes.
"""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from nwfs_lab.plugins import Call, Plugin
from nwfs_lab.problem import BUILT_IN_OBJECTIVES, Criterion, Instance, as_criterion
from nwfs_lab.support import short_hash
from nwfs_lab.workers.frozen import Freezer, Frozen, Shipment


@dataclass(frozen=True)
class Resources:
    """Where and how solves run: on how many cores, with which timeout, and on this machine or a cluster."""

    n_jobs: int = -1
    timeout: float | None = None
    debug: bool = False
    backend: str = "local"
    scheduler: str | None = None


@dataclass(frozen=True, eq=False)
class Method:
    """A frozen heuristic with only the settings that matter to it."""

    plugin: Plugin
    call: Call
    freezer: Freezer

    @property
    def frozen(self) -> Frozen:
        """The copy of the heuristic's code that workers run."""
        return self.freezer.frozen(self.plugin)

    def shipment(self, *, remote: bool) -> Shipment:
        """Return the code that a worker needs for this method. `remote` is for a worker on another machine."""
        return self.freezer.shipment(self.plugin, remote=remote, objective=self.call.objective, shops=self.call.shops)

    @property
    def criterion(self) -> Criterion:
        """The criterion that the method's objective names."""
        name = self.call.objective
        return self.freezer.registry.criterion(name) if isinstance(name, str) else as_criterion(name)

    @cached_property
    def is_timed(self) -> bool:
        """Whether the method's budget is in seconds."""
        return self.plugin.is_timed(self.call.options)

    @property
    def users_objective(self) -> str | None:
        """The name of the method's objective, or None if that is built in."""
        return None if self.call.objective in (None, *BUILT_IN_OBJECTIVES) else str(self.call.objective)

    @cached_property
    def is_built_in(self) -> bool:
        """Whether none of the heuristic, the objective and the shop is a user's."""
        return self.plugin.built_in and self.users_objective is None and not self.call.shops

    @cached_property
    def variant(self) -> str:
        """A text that identifies the code that runs and its options, whatever α, r and the seed are."""
        parts = [self.plugin.name, self._changed_options, self.users_objective, *self.call.shops]
        return json.dumps(parts, sort_keys=True, default=repr)

    @property
    def _changed_options(self) -> dict[str, Any]:
        """The options whose values differ from their defaults."""
        defaults = self.plugin.options
        return {name: value for name, value in self.call.options.items() if repr(value) != repr(defaults[name])}

    @cached_property
    def _question(self) -> str:
        """A text of the heuristic's name and all its settings but the seed."""
        asked = [self.plugin.name, self.call.alpha, self.call.r, self._changed_options, *(self.call.trial or ())]
        if self.call.objective:
            asked.append(self.call.objective)
        return json.dumps(asked, sort_keys=True, default=repr)

    def question(self, instance: Instance) -> str:
        """Return a hash of what the heuristic is asked on this instance, whatever its code and the seed."""
        # The built-in heuristics, objectives and shops are known to read no names.
        names = "" if self.is_built_in else ascii((instance.name, instance.job_names, instance.machine_names))
        return short_hash(self._question + instance.digest + names)

    def key(self, instance: Instance) -> str:
        """Return what identifies the solve within its sweep: the question, a space and the seed."""
        return f"{self.question(instance)} {self.call.seed}"


@dataclass(frozen=True, slots=True)
class Solve:
    """One method on one instance, with the key that identifies it."""

    key: str
    method: Method
    instance: Instance

    @property
    def question(self) -> str:
        """The solve's key without its seed."""
        return self.key.partition(" ")[0]

    @property
    def is_trusted(self) -> bool:
        """Whether the solve's bound comes from built-in code alone, and is no claim of a user's heuristic or shop."""
        return self.method.plugin.built_in and self.instance.shop.is_trusted

    @property
    def effort(self) -> float:
        """A guess at the solve's seconds, good enough to start the longest solves first."""
        n = self.instance.n_jobs
        plugin, call = self.method.plugin, self.method.call
        if call.trial:  # a plan is played in many scenarios, and an adaptive policy solves again in each
            scenarios = call.trial[4]
            return 1e-7 * n * self.instance.n_machines * scenarios * (100 if "adaptive" in call.trial else 1)
        if "budget" in plugin.needs:
            return min(plugin.budget(self.instance, call.options).seconds, 1e6 * n)
        return 1e-9 * n * n * (self.instance.n_machines + n * min(call.r or 1, 6) / 10)
