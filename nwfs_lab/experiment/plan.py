"""Turn a sweep's settings into its runs, and into the distinct solves that they need.

A run is one heuristic on one instance set, at one value of each axis, and a solve is one heuristic on one instance.
Runs that differ only in what a heuristic ignores share their solves. The freezer copies each plugin's code, so that an
edit during the sweep changes nothing.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from nwfs_lab.config import Settings
from nwfs_lab.experiment.axes.budgets import limit_at
from nwfs_lab.experiment.axes.choices import Choice, choices, generate
from nwfs_lab.experiment.axes.compared_figure import Goal, is_classic, keys_of
from nwfs_lab.experiment.axes.labels import control_among
from nwfs_lab.experiment.axes.objective_values import Valuer
from nwfs_lab.experiment.axes.shops import in_shops, users_shops
from nwfs_lab.experiment.axes.thesis_questions import check_question
from nwfs_lab.experiment.papers.instances import subjects_in
from nwfs_lab.experiment.papers.values import Papers
from nwfs_lab.instances import OBJECTIVES, best_known, catalogued
from nwfs_lab.plugins import (
    NAMED_OBJECTIVE,
    Call,
    Plugin,
    built_in_heuristics,
    checked_start,
    is_heuristic,
    start_of,
    with_start,
)
from nwfs_lab.problem import FRONT, Instance, Objective
from nwfs_lab.search import can_be_proved
from nwfs_lab.simulation import check_replays
from nwfs_lab.support import InputError
from nwfs_lab.workers import Method, Solve
from nwfs_lab.workers.frozen import Freezer

MAX_RUNS = 100_000
_EXACT_FRONT_SECONDS = 90  # for an instance. Most take under a second


@dataclass(frozen=True)
class Run:
    """One heuristic with its options, on one instance set, at one value of each axis of the sweep."""

    heuristic: Choice
    instances: Choice
    alpha: Any  # a number, or FRONT
    r: int | None
    seed: int
    method: Method  # the heuristic's frozen code, with only the settings that matter to it
    conditions: dict[str, Any]  # variation, policy and scenarios, if its plans are replayed with varying times
    objective: str | None = None  # if the sweep names any
    rho: float | None = None  # for a budget of n·(m/2)·ρ ms


@dataclass
class SweepPlan:
    """All that a sweep will do, checked before anything is solved."""

    settings: Settings
    runs: list[Run]
    solves: dict[str, Solve]  # by key
    # A user's heuristic with neither `rng` nor a time limit is solved for the first seed alone. If that solve turns out
    # to draw random numbers, those that are listed here under its key are done too.
    other_seeds: dict[str, list[Solve]]
    metrics: list[Plugin]
    papers: Papers
    reference_solves: set[str]  # the keys of those that give optima or exact fronts to measure against
    control: str | None  # the label of the method that the others are tested against
    valuer: Valuer

    @property
    def sets(self) -> list[Choice]:
        """The sweep's instance sets, each once."""
        return list(dict.fromkeys(run.instances for run in self.runs))

    @property
    def pairs(self) -> list[tuple[Run, Instance]]:
        """The run and the instance of each row of the results."""
        return [(run, instance) for run in self.runs for instance in run.instances.instances]


def make_plan(settings: Settings, freezer: Freezer, sets: list[Choice] | None = None) -> SweepPlan:
    """Return the runs and solves of a sweep, or raise InputError if its settings cannot be carried out.

    `sets`, if given, take the place of the instance sets that the settings name.
    """
    registry = freezer.registry
    heuristics = choices("heuristic", settings.heuristic, registry)
    plugins = {choice: with_start(choice.plugin, choice.options, registry) for choice in heuristics}
    for plugin in plugins.values():
        freezer.frozen(plugin)  # before any generator runs, and takes its time
    metrics = [registry.get("metric", name) for name in registry.names("metric")]
    for entry in filter(None, settings.shop):
        freezer.frozen(registry.get("shop", entry["name"]))
    limits = {(rho, choice): limit_at(rho, choice) for rho in settings.rho for choice in heuristics}

    swept = (settings.goals, settings.rho, settings.r, settings.conditions, settings.seed, heuristics)
    runs_a_set = math.prod(map(len, swept))
    if sets is None:
        sets = choices("generator", settings.instances, registry)
        generate(sets, runs_a_set * len(settings.shop))
        sets = in_shops(sets, settings.shop, registry)
    if runs_a_set * len(sets) > MAX_RUNS:
        raise InputError(
            f"The sweep has {runs_a_set * len(sets):,} runs; the limit is {MAX_RUNS:,}. Sweep fewer values."
        )
    shops = {chosen: users_shops(chosen.instances) for chosen in sets}
    if settings.conditions != [{}]:
        for chosen in sets:
            check_replays(chosen.instances, settings.policy)
    check_question(settings.thesis, sets)
    valuer = Valuer(settings.objective, registry)
    valuer.check(sets)
    starts = {choice: start_of(choice.plugin, choice.options) for choice in heuristics}
    _check_start_sequences(starts.values(), sets)
    papers = Papers.read(settings, settings.goals, subjects_in(sets))
    labels = {choice.label: choice.name for choice in heuristics}
    control = control_among(settings.control, labels, papers.methods)

    methods: dict[tuple[Any, ...], Method] = {}
    runs = []
    for chosen, (objective, alpha), rho, r, conditions, seed, heuristic in itertools.product(sets, *swept):
        plugin = plugins[heuristic]
        limit = limits[rho, heuristic]
        heeded_objective, heeded_alpha = _heeded(plugin, heuristic.options, objective, alpha)
        may_use_seed = "rng" in plugin.needs or not plugin.built_in or is_heuristic(starts[heuristic])
        axes = (heeded_alpha, plugin.resolved_r(r), seed if may_use_seed else 0)
        key = (heuristic, axes, heeded_objective, shops[chosen], *limit.values())
        if key not in methods:
            call = Call(*axes, heuristic.options | limit, objective=heeded_objective, shops=shops[chosen])
            methods[key] = Method(plugin, call, freezer)
        runs.append(Run(heuristic, chosen, alpha, r, seed, methods[key], conditions, objective, rho))

    work = dict.fromkeys((run.method, run.instances) for run in runs)
    wanted = [(method, instance) for method, chosen in work for instance in chosen.instances]
    find_proofs = _exact_fronts if settings.is_front else _optima
    proofs = [proof for chosen in sets for proof in find_proofs(settings, freezer, chosen.instances, shops[chosen])]
    solves, other_seeds = _distinct_solves(wanted + proofs, settings.seed[0])
    reference_solves = {method.key(instance) for method, instance in proofs}
    return SweepPlan(settings, runs, solves, other_seeds, metrics, papers, reference_solves, control, valuer)


def _check_start_sequences(starts: Iterable[Any], sets: list[Choice]) -> None:
    """Raise InputError if a sequence that a search is told to start from does not fit every size of instance."""
    one_of_each_size = {instance.n_jobs: instance for chosen in sets for instance in chosen.instances}
    for start in starts:
        if start is not None and not is_heuristic(start):
            for instance in one_of_each_size.values():
                checked_start(start, instance)


def _distinct_solves(
    wanted: list[tuple[Method, Instance]], first_seed: int
) -> tuple[dict[str, Solve], dict[str, list[Solve]]]:
    """Return each distinct solve once, divided into the `solves` and the `other_seeds` of a SweepPlan."""
    by_key = {method.key(instance): (method, instance) for method, instance in wanted}
    solves: dict[str, Solve] = {}
    other_seeds: dict[str, list[Solve]] = {}
    for key, (method, instance) in by_key.items():
        solve = Solve(key, method, instance)
        needs_every_seed = method.plugin.built_in or "rng" in method.plugin.needs or method.is_timed
        if needs_every_seed or method.call.seed == first_seed:
            solves[key] = solve
        else:
            other_seeds.setdefault(f"{solve.question} {first_seed}", []).append(solve)
    return solves, other_seeds


def _heeded(plugin: Plugin, options: dict[str, Any], objective: str | None, alpha: Any) -> Goal:
    """Return as much of the objective and α as can change what the heuristic does, so that runs can share solves.

    The objective is None for makespan and total completion time. A heuristic that heeds neither gets (None, 1.0).
    """
    named = None if is_classic(objective) else objective
    if alpha == FRONT or plugin.returns_front(options):
        return named, alpha
    if "objective" in plugin.needs:
        return (named if alpha < 1 else None), alpha
    # What a heuristic reports as its progress is scored on the objective when the solve ends, and then let go.
    is_involved = NAMED_OBJECTIVE in plugin.needs or ("progress" in plugin.needs and alpha < 1)
    if named and is_involved:
        return named, alpha
    return None, 1.0


def _exact_fronts(
    settings: Settings, freezer: Freezer, instances: list[Instance], shops: tuple[str, ...]
) -> Iterator[tuple[Method, Instance]]:
    """Yield the method and the instance of a solve for each exact Pareto front that is in reach, as a reference."""
    if settings.reference == "best_found":
        return
    options = {"time_limit": settings.reference_time_limit or _EXACT_FRONT_SECONDS}
    for name in settings.objective:
        call = Call(FRONT, options=options, objective=None if is_classic(name) else name, shops=shops)
        method = Method(built_in_heuristics()["pareto"], call, freezer)
        for instance in instances:
            if can_be_proved(Objective(instance, 0, method.criterion)):
                yield method, instance


def _optima(
    settings: Settings, freezer: Freezer, instances: list[Instance], shops: tuple[str, ...]
) -> Iterator[tuple[Method, Instance]]:
    """Yield the method and the instance of a solve for each optimum that reference=exact needs and is not known."""
    if settings.reference != "exact":
        return
    exact = freezer.registry.get("heuristic", "exact")
    options = {"time_limit": settings.reference_time_limit} if settings.reference_time_limit else {}
    keys = OBJECTIVES if settings.objective == [None] else keys_of(settings.goals, with_blends=True)
    for key in keys:
        alpha = 1.0 if key == "makespan" else 0.0
        call = Call(alpha, options=options, objective=None if key in OBJECTIVES else key, shops=shops)
        method = Method(exact, call, freezer)
        yield from ((method, instance) for instance in instances if not _proven(instance, key))


def _proven(instance: Instance, objective: str) -> bool:
    """Return whether the instance's optimum for this objective is known already."""
    known = best_known(instance, objective) if objective in OBJECTIVES else catalogued(instance.digest, objective)
    return bool(known and known.proven)
