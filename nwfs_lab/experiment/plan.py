"""From settings to runs, and to the distinct solves that they need."""

import itertools
import math
from collections.abc import Iterator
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
    heuristic: Choice
    instances: Choice
    alpha: Any  # a number, or FRONT
    r: int | None
    seed: int
    method: Method
    conditions: dict[str, Any]  # variation, policy and scenarios, if its plans are played
    objective: str | None = None  # if the sweep names any
    rho: float | None = None


@dataclass
class SweepPlan:
    settings: Settings
    runs: list[Run]
    solves: dict[str, Solve]
    # A heuristic with neither `rng` nor a time limit is solved for the first seed, and for these too if it draws.
    other_seeds: dict[str, list[Solve]]
    metrics: list[Plugin]
    papers: Papers
    reference_solves: set[str]  # the keys of those that give optima or exact fronts to measure against
    control: str | None  # the label of the method that the others are tested against
    valuer: Valuer

    @property
    def sets(self) -> list[Choice]:
        return list(dict.fromkeys(run.instances for run in self.runs))

    @property
    def pairs(self) -> list[tuple[Run, Instance]]:
        """One for each row of the results."""
        return [(run, instance) for run in self.runs for instance in run.instances.instances]


def make_plan(settings: Settings, freezer: Freezer, sets: list[Choice] | None = None) -> SweepPlan:
    """`sets` take the place of those that the settings name."""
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
        generate(sets := choices("generator", settings.instances, registry), runs_a_set * len(settings.shop))
        sets = in_shops(sets, settings.shop, registry)
    if runs_a_set * len(sets) > MAX_RUNS:
        raise InputError(
            f"The sweep has {runs_a_set * len(sets):,} runs; the limit is {MAX_RUNS:,}. Sweep fewer values."
        )
    shops = {chosen: users_shops(chosen.instances) for chosen in sets}
    for chosen in sets if settings.conditions != [{}] else ():
        check_replays(chosen.instances, settings.policy)
    check_question(settings.thesis, sets)
    valuer = Valuer(settings.objective, registry)
    valuer.check(sets)
    instances_ = [instance for chosen in sets for instance in chosen.instances]
    starts = {choice: start_of(choice.plugin, choice.options) for choice in heuristics}
    for start in (start for start in starts.values() if start is not None and not is_heuristic(start)):
        for instance in {instance.n_jobs: instance for instance in instances_}.values():
            checked_start(start, instance)
    papers = Papers.read(settings, settings.goals, subjects_in(sets))
    labels = {choice.label: choice.name for choice in heuristics}
    control = control_among(settings.control, labels, papers.methods)

    methods: dict[tuple[Any, ...], Method] = {}
    runs = []
    for instances, (objective, alpha), rho, r, conditions, seed, heuristic in itertools.product(sets, *swept):
        plugin, limit = plugins[heuristic], limits[rho, heuristic]
        heeded_objective, heeded_alpha = _heeded(plugin, heuristic.options, objective, alpha)
        axes = (
            heeded_alpha,
            plugin.resolved_r(r),
            seed if "rng" in plugin.needs or not plugin.built_in or is_heuristic(starts[heuristic]) else 0,
        )
        if (key := (heuristic, axes, heeded_objective, shops[instances], *limit.values())) not in methods:
            call = Call(*axes, heuristic.options | limit, objective=heeded_objective, shops=shops[instances])
            methods[key] = Method(plugin, call, freezer)
        runs.append(Run(heuristic, instances, alpha, r, seed, methods[key], conditions, objective, rho))

    work = dict.fromkeys((run.method, run.instances) for run in runs)
    wanted = [(method, instance) for method, chosen in work for instance in chosen.instances]
    find_proofs = _exact_fronts if settings.is_front else _optima
    proofs = [proof for chosen in sets for proof in find_proofs(settings, freezer, chosen.instances, shops[chosen])]
    wanted += proofs
    solves: dict[str, Solve] = {}
    other_seeds: dict[str, list[Solve]] = {}
    for name, (method, instance) in {method.key(instance): (method, instance) for method, instance in wanted}.items():
        solve, plugin = Solve(name, method, instance), method.plugin
        needs_every_seed = plugin.built_in or "rng" in plugin.needs or method.is_timed
        if needs_every_seed or method.call.seed == settings.seed[0]:
            solves[solve.key] = solve
        else:
            other_seeds.setdefault(f"{solve.question} {settings.seed[0]}", []).append(solve)
    reference_solves = {method.key(instance) for method, instance in proofs}
    return SweepPlan(settings, runs, solves, other_seeds, metrics, papers, reference_solves, control, valuer)


def _heeded(plugin: Plugin, options: dict[str, Any], objective: str | None, alpha: Any) -> Goal:
    """As much of a goal as can change what the heuristic does, so that runs share all the solves that they can."""
    other = None if is_classic(objective) else objective
    if alpha == FRONT or plugin.returns_front(options):
        return other, alpha
    if "objective" in plugin.needs:
        return other if alpha < 1 else None, alpha
    # What a heuristic reports as its progress is scored on the objective when the solve ends, and then let go.
    is_involved = NAMED_OBJECTIVE in plugin.needs or ("progress" in plugin.needs and alpha < 1)
    return (other, alpha) if other and is_involved else (None, 1.0)


def _exact_fronts(
    settings: Settings, freezer: Freezer, instances: list[Instance], shops: tuple[str, ...]
) -> Iterator[tuple[Method, Instance]]:
    """Yield a solve for each exact front that is in reach."""
    options = {"time_limit": settings.reference_time_limit or _EXACT_FRONT_SECONDS}
    for name in settings.objective if settings.reference != "best_found" else ():
        call = Call(FRONT, options=options, objective=None if is_classic(name) else name, shops=shops)
        method = Method(built_in_heuristics()["pareto"], call, freezer)
        for instance in instances:
            if can_be_proved(Objective(instance, 0, method.criterion)):
                yield method, instance


def _optima(
    settings: Settings, freezer: Freezer, instances: list[Instance], shops: tuple[str, ...]
) -> Iterator[tuple[Method, Instance]]:
    """Yield a solve for each optimum that reference=exact asks for, and that is not known yet."""
    if settings.reference != "exact":
        return
    exact = freezer.registry.get("heuristic", "exact")
    options = {"time_limit": settings.reference_time_limit} if settings.reference_time_limit else {}
    keys = OBJECTIVES if settings.objective == [None] else keys_of(settings.goals, with_blends=True)
    for key in keys:
        call = Call(
            float(key == "makespan"), options=options, objective=None if key in OBJECTIVES else key, shops=shops
        )
        method = Method(exact, call, freezer)
        yield from ((method, instance) for instance in instances if not _proven(instance, key))


def _proven(instance: Instance, objective: str) -> bool:
    known = best_known(instance, objective) if objective in OBJECTIVES else catalogued(instance.digest, objective)
    return bool(known and known.proven)
