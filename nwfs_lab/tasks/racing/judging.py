"""Measure how good a setting of a heuristic's options is on each training instance, against the default.

A setting is a dict of the options that differ from the default, so the default is {}. It is solved in small sweeps,
which have a run for each seed and α. An instance's digest is the hash by which it is known.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import joblib
import numpy as np

from nwfs_lab.config import Settings
from nwfs_lab.experiment import (
    Choice,
    FrontScale,
    Observer,
    Run,
    SweepPlan,
    WarningsOnly,
    allowed_seconds,
    described,
    far_over,
    gather,
    is_classic,
    limits_in,
    make_plan,
)
from nwfs_lab.problem import Instance
from nwfs_lab.search import non_dominated
from nwfs_lab.support import Floats, HeuristicError, InputError, stream
from nwfs_lab.tasks.racing.space import Setting, identity
from nwfs_lab.workers import Outcome
from nwfs_lab.workers.frozen import Freezer

FIRST_INSTANCES = 5  # with fewer, Wilcoxon's test cannot reach 5%
_BATCH_SECONDS = 0.5  # of work in a batch, for each worker. It is wasted if the setting is dropped early
_MAX_WARNINGS = 20


@dataclass(frozen=True)
class Judgement:
    """The result of one setting on one instance. With an error, the setting has failed and cannot win."""

    error: str = ""
    percent: float = 0.0  # above the default, as the mean over the seeds and α
    plans: int = 0  # a hash of its plans
    seconds: float = field(default=0.0, compare=False)  # of CPU, as the mean over the seeds and α
    allowed: float = field(default=math.inf, compare=False)  # its budget, or what the default took if that is more


def judge(plan: SweepPlan, outcomes: dict[str, Outcome], default: dict[str, list[Outcome]]) -> Iterator[Judgement]:
    """Yield a judgement for each instance of a sweep that has one setting.

    `outcomes` has the sweep's solves by key, and `default` has the default's by digest, then by run.
    """
    limits = [limits_in(run.method.call.options, described(run.heuristic.plugin)) for run in plan.runs]
    for instance in plan.sets[0].instances:
        solved = [outcomes[run.method.key(instance)] for run in plan.runs]
        if failed := [outcome for outcome in solved if not outcome.ok]:
            yield Judgement(error=failed[0].error or failed[0].status)
            continue
        try:
            percent = _percent_above(plan, instance, solved, default[instance.digest])
        except InputError as error:  # a user's objective has failed
            yield Judgement(error=str(error))
            continue
        plans = hash(tuple(outcome.plans for outcome in solved))
        budget = float(np.mean([allowed_seconds(of_run, instance.n_jobs, instance.n_machines) for of_run in limits]))
        allowed = max(budget, _mean_seconds(default[instance.digest]))
        yield Judgement(percent=round(percent, 10), plans=plans, seconds=_mean_seconds(solved), allowed=allowed)


def _mean_seconds(outcomes: list[Outcome]) -> float:
    return float(np.mean([outcome.cpu_seconds or 0 for outcome in outcomes]))


def _percent_above(plan: SweepPlan, instance: Instance, solved: list[Outcome], default: list[Outcome]) -> float:
    """Return by how much a setting is worse than the default on one instance, as the mean over the runs.

    For fronts that is the hypervolume that it lacks, as a share of the larger of the two. The default's best points
    are the reference, so that all settings are measured on one scale.
    """
    by_run = list(zip(plan.runs, solved, default, strict=True))
    if not plan.settings.is_front:
        shares = [_share_above(plan, run, instance, ours, defaults) for run, ours, defaults in by_run]
        return 100 * float(np.mean(shares))
    losses = []
    for run, ours, defaults in by_run:
        alike = (outcome for other, _, outcome in by_run if other.objective == run.objective)
        pool = np.array([point[:2] for outcome in alike for point in outcome.front])
        scale = FrontScale(pool[non_dominated(pool)])
        before, after = (scale.hypervolume([point[:2] for point in found.front]) for found in (defaults, ours))
        losses.append((before - after) / (max(before, after) or 1))
    return 100 * float(np.mean(losses))


def _share_above(plan: SweepPlan, run: Run, instance: Instance, *outcomes: Outcome) -> float:
    """Return by what share the first of two outcomes is worse than the second, which is the default's.

    For the makespan and total completion time, that is the blend by α of their relative excesses. Other objectives may
    be 0 or below, so there the share is of the larger value, and at most 1.
    """
    if run.objective is None or is_classic(run.objective) or run.alpha == 1:
        ours, defaults = np.array([(outcome.makespan, outcome.tct) for outcome in outcomes], float).clip(1)
        return float((np.array([run.alpha, 1 - run.alpha]) * (ours / defaults - 1)).sum())
    objective = plan.valuer.objective(instance, run.objective, run.alpha)
    value, default = (
        objective.blend_of(instance.in_units(outcome.makespan), plan.valuer.value(instance, run.objective, outcome))
        for outcome in outcomes
    )
    return (value - default) / (max(abs(value), abs(default), abs(value - default)) or 1)


class SettingSolver:
    """What solves settings, in small sweeps. All meet the instances in one shuffled order, so their results pair up."""

    def __init__(self, settings: Settings, sets: list[Choice], freezer: Freezer, observer: Observer) -> None:
        self._settings = settings
        self._set = sets[0]
        self._freezer = freezer
        self._observer = observer
        self._quiet = _Once(observer)
        instances = list(dict.fromkeys(instance for chosen in sets for instance in chosen.instances))
        self.instances = [instances[index] for index in stream("race").permutation(len(instances))]
        self._default: dict[str, list[Outcome]] = {}  # the default's outcomes by digest, then by run
        self._seconds = 0.0  # that the default takes for one instance
        self._has_seen_failure = False
        self._sweeps = 0

    def next_batch(self, setting: Setting, done: int) -> list[Judgement]:
        """Solve a setting on one or more of the instances after the first `done`, and return their judgements.

        The default must be asked for first, and is solved on all instances at once. Raise HeuristicError if it fails.
        """
        batch = self.instances[done : done + self._batch_size(done)] if setting else self.instances
        settings = dataclasses.replace(self._settings, heuristic=[self._settings.heuristic[0] | setting])
        plan = make_plan(settings, self._freezer, [dataclasses.replace(self._set, instances=batch)])
        # A spot check repeats a solve in a new worker, which is slow. So only the first two sweeps of a race have one:
        # the default's, and one that shows what the default has left behind for another setting.
        self._sweeps += 1
        observer = self._quiet if setting else self._observer
        outcomes = gather(plan, observer, spot_checks=self._sweeps <= 2).outcomes
        if not setting:
            for instance in batch:
                self._default[instance.digest] = [outcomes[run.method.key(instance)] for run in plan.runs]
            self._seconds = sum(outcome.cpu_seconds or 0 for outcome in outcomes.values()) / len(batch)
        judgements = list(judge(plan, outcomes, self._default))
        if errors := [judgement.error for judgement in judgements if judgement.error]:
            self._has_seen_failure = True
            if not setting:
                label = plan.runs[0].heuristic.label
                raise HeuristicError(f"{label} fails at its default, so nothing was tuned. {errors[0]}")
        return judgements

    def _batch_size(self, done: int) -> int:
        """Return how many instances to solve next: enough to keep the workers busy, and more if solves are quick."""
        quick_instances = int(_BATCH_SECONDS / max(self._seconds, 1e-4))
        # One instance shows most failures, but leaves the other workers idle.
        if done == 0 and (quick_instances or self._has_seen_failure):
            return 1
        workers = joblib.effective_n_jobs(self._settings.n_jobs)
        for_each_worker = max(min(quick_instances, max(done, 8)), 1)
        return max(workers * for_each_worker, FIRST_INSTANCES - done)


class Scores:
    """The judgements of all settings, solved when first asked for and then kept.

    They are handed out one by one, so the size of a batch decides nothing.
    """

    def __init__(self, next_batch: Callable[[Setting, int], list[Judgement]], n_instances: int) -> None:
        self._next_batch, self.n_instances = next_batch, n_instances
        self._known: dict[str, list[Judgement]] = {}

    def of(self, setting: Setting) -> Iterator[Judgement]:
        """Yield the setting's judgement on each instance in turn, up to and including its first failure.

        A setting that overruns its CPU budget so far that a sweep would not rank it has failed too.
        """
        known = self._known.setdefault(identity(setting), [])
        for index in range(self.n_instances):
            if index == len(known):
                known += self._next_batch(setting, index)
            if index + 1 >= min(FIRST_INSTANCES, self.n_instances) and not known[index].error:
                seconds, allowed = np.transpose([(earlier.seconds, earlier.allowed) for earlier in known[: index + 1]])
                if reason := far_over(seconds, allowed):
                    known[index] = Judgement(error=f"Not ranked: {reason}.")
            yield known[index]
            if known[index].error:
                return

    def percents(self, setting: Setting) -> Floats | None:
        """Return the setting's percent above the default on every instance, or None if it fails on one."""
        judgements = list(self.of(setting))
        return None if judgements[-1].error else np.array([judgement.percent for judgement in judgements])


class _Once(WarningsOnly):
    """An observer of a race's many small sweeps, which passes on only warnings, each once, up to a limit."""

    def __init__(self, observer: Observer) -> None:
        self.tell: Callable[[str], None] = observer.warn
        self.heard: set[str] = set()

    def warn(self, message: str) -> None:
        if message not in self.heard and len(self.heard) < _MAX_WARNINGS:
            self.heard.add(message)
            self.tell(message)

    def notice(self, message: str) -> None:
        pass
