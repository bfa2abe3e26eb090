"""From settings to runs, and to the distinct solves that they need."""

import itertools
from dataclasses import dataclass
from typing import Any

from nwfs_lab.config import Settings
from nwfs_lab.experiment.entries import Choice, choices, generate
from nwfs_lab.experiment.labels import control_among
from nwfs_lab.experiment.matching import subjects_in
from nwfs_lab.experiment.papers import Papers
from nwfs_lab.experiment.questions import check_question
from nwfs_lab.instances import OBJECTIVES, best_known, is_instant
from nwfs_lab.plugins import Call, Plugin, checked_start, is_heuristic, start_of, with_start
from nwfs_lab.problem import Instance
from nwfs_lab.support import InputError
from nwfs_lab.workers import Method, Solve
from nwfs_lab.workers.frozen import Freezer

MAX_RUNS = 100_000


@dataclass(frozen=True)
class Run:
    heuristic: Choice
    instances: Choice
    alpha: float
    r: int | None
    seed: int
    method: Method
    conditions: dict[str, Any]  # variation, policy and scenarios, if its plans are played


@dataclass
class Plan:
    settings: Settings
    runs: list[Run]
    solves: dict[str, Solve]
    # A heuristic that does not ask for `rng` is solved for the first seed, and for these too if it turns out to draw.
    other_seeds: dict[str, list[Solve]]
    metrics: list[Plugin]
    papers: Papers
    reference_solves: set[str]  # the keys of those that reference=exact asks for
    control: str | None  # the label of the method that the others are tested against

    @property
    def sets(self) -> list[Choice]:
        return list(dict.fromkeys(run.instances for run in self.runs))


def make_plan(settings: Settings, freezer: Freezer, sets: list[Choice] | None = None) -> Plan:
    """`sets` take the place of those that the settings name."""
    registry = freezer.registry
    heuristics = choices("heuristic", settings.heuristic, registry)
    plugins = {choice: with_start(choice.plugin, choice.options, registry) for choice in heuristics}
    for plugin in plugins.values():
        freezer.frozen(plugin)  # before any generator runs, and takes its time
    metrics = [registry.get("metric", name) for name in registry.names("metric")]
    runs_a_set = len(heuristics) * len(settings.alpha) * len(settings.r) * len(settings.seed) * len(settings.conditions)
    if sets is None:
        generate(sets := choices("generator", settings.instances, registry), runs_a_set)
    if runs_a_set * len(sets) > MAX_RUNS:
        raise InputError(
            f"The sweep has {runs_a_set * len(sets):,} runs; the limit is {MAX_RUNS:,}. Sweep fewer values."
        )
    check_question(settings.thesis, sets)
    instances_ = [instance for chosen in sets for instance in chosen.instances]
    starts = {choice: start_of(choice.plugin, choice.options) for choice in heuristics}
    for start in (start for start in starts.values() if start is not None and not is_heuristic(start)):
        for instance in {instance.n_jobs: instance for instance in instances_}.values():
            checked_start(start, instance)
    papers = Papers.read(settings.reference, settings.published, settings.alpha, subjects_in(sets))
    labels = {choice.label: choice.name for choice in heuristics}
    control = control_among(settings.control, labels, papers.methods)

    methods: dict[tuple[Any, ...], Method] = {}
    runs = []
    for instances, alpha, r, conditions, seed, heuristic in itertools.product(
        sets, settings.alpha, settings.r, settings.conditions, settings.seed, heuristics
    ):
        plugin = plugins[heuristic]
        axes = (
            alpha if "objective" in plugin.needs else 1.0,
            plugin.resolved_r(r),
            seed if "rng" in plugin.needs or not plugin.built_in or is_heuristic(starts[heuristic]) else 0,
        )
        if (heuristic, axes) not in methods:
            methods[heuristic, axes] = Method(plugin, Call(*axes, heuristic.options), freezer)
        runs.append(Run(heuristic, instances, alpha, r, seed, methods[heuristic, axes], conditions))

    work = dict.fromkeys((run.method, run.instances) for run in runs)
    wanted = [(method, instance) for method, chosen in work for instance in chosen.instances]
    proofs = [
        (method, instance)
        for objective, method in _reference_methods(settings, freezer).items()
        for instance in instances_
        if not _proven(instance, objective)
    ]
    wanted += proofs
    solves: dict[str, Solve] = {}
    other_seeds: dict[str, list[Solve]] = {}
    for key, (method, instance) in {method.key(instance): (method, instance) for method, instance in wanted}.items():
        solve, plugin = Solve(key, method, instance), method.plugin
        if plugin.built_in or "rng" in plugin.needs or method.call.seed == settings.seed[0]:
            solves[key] = solve
        else:
            other_seeds.setdefault(f"{solve.question} {settings.seed[0]}", []).append(solve)
    reference_solves = {method.key(instance) for method, instance in proofs}
    return Plan(settings, runs, solves, other_seeds, metrics, papers, reference_solves, control)


def _reference_methods(settings: Settings, freezer: Freezer) -> dict[str, Method]:
    if settings.reference != "exact":
        return {}
    exact = freezer.registry.get("heuristic", "exact")
    options = {"time_limit": settings.reference_time_limit} if settings.reference_time_limit else {}
    return {name: Method(exact, Call(float(name == "makespan"), options=options), freezer) for name in OBJECTIVES}


def _proven(instance: Instance, objective: str) -> bool:
    return is_instant(instance) or bool((known := best_known(instance, objective)) and known.proven)
