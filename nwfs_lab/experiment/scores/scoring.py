"""From a sweep's outcomes to its results."""

import json
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.experiment.about import About, Failure, PluginFacts, RunFacts
from nwfs_lab.experiment.axes.choices import Choice
from nwfs_lab.experiment.axes.columns import RUN_COLUMNS, TRACE, numbers
from nwfs_lab.experiment.axes.methods import method_of
from nwfs_lab.experiment.axes.thesis_questions import facts_for
from nwfs_lab.experiment.outcome.fronts import POINTS, front_text
from nwfs_lab.experiment.outcome.logged_values import COUNTERS, plain
from nwfs_lab.experiment.outcome.results import Results, described, versions
from nwfs_lab.experiment.papers.instances import facts_of, subjects_in
from nwfs_lab.experiment.papers.values import COLUMNS
from nwfs_lab.experiment.plan import Run, SweepPlan
from nwfs_lab.experiment.scores.convergence import trace_text
from nwfs_lab.experiment.scores.measuring import measured
from nwfs_lab.experiment.scores.named_objectives import add_blends, add_objective_values, objectives_about, shops_about
from nwfs_lab.experiment.scores.references import Knowledge, evidence_of, new_records
from nwfs_lab.experiment.solving.gathering import Gathered
from nwfs_lab.experiment.solving.replays import trial_of
from nwfs_lab.plugins import NO_DEFAULT
from nwfs_lab.problem import LIMITS, Instance, ignored_releases, options_text
from nwfs_lab.simulation import FIGURES
from nwfs_lab.support import short_hash
from nwfs_lab.workers import Outcome


def score(plan: SweepPlan, gathered: Gathered, warn: Callable[[str], None]) -> Results:
    def evidence_without(runs: set[int]) -> Knowledge:
        wanted = _keys(run for index, run in enumerate(plan.runs) if index not in runs) if runs else set()
        left_out = _keys(plan.runs[index] for index in runs) - wanted - plan.reference_solves
        return evidence_of(gathered, plan.valuer, plan.settings.reference, left_out)

    by_run = [
        [gathered.outcomes[run.method.key(instance)] for instance in run.instances.instances] for run in plan.runs
    ]
    rows = _rows(plan, by_run)
    about = _about(plan, gathered) | facts_for(plan.settings.thesis, plan.sets)
    if plan.sets[0].shop:
        about["shop_plugins"] = shops_about(plan)
    if plan.valuer.is_named:
        about["objectives"] = objectives_about(plan)
        rows["objective"] = [run.objective for run, _ in plan.pairs]
    if plan.settings.is_front:
        about["exact_fronts"] = _exact_fronts(plan, gathered)
    elif plan.valuer.is_named:
        add_objective_values(rows, plan, [outcome for outcomes in by_run for outcome in outcomes], about["failures"])
    if plan.runs[0].conditions:
        rows = _as_played(rows, plan, gathered, about["failures"])
    add_blends(rows, plan)
    instances = {(instance.name, instance.digest): instance for chosen in plan.sets for instance in chosen.instances}
    for line in dict.fromkeys(filter(None, (ignored_releases(instance) for instance in instances.values()))):
        about["warnings"] = [*about["warnings"], line]
        about["caveats"].append("Release dates are not kept in these schedules.")
        warn(line)
    name = str(plan.settings.name)
    return measured(name, rows, about, evidence_without, plan.papers, plan.metrics, lambda: instances, warn)


def _exact_fronts(plan: SweepPlan, gathered: Gathered) -> list[tuple[str, str, str]]:
    """Return the digest, the objective and the points of each reference front that was proved."""
    solves = (gathered.solves[key] for key in sorted(plan.reference_solves) if gathered.outcomes[key].optimal)
    return [
        (solve.instance.digest, solve.method.criterion.name, front_text(gathered.outcomes[solve.key].front))
        for solve in solves
    ]


def _keys(runs: Iterable[Run]) -> set[str]:
    return {run.method.key(instance) for run in runs for instance in run.instances.instances}


def _as_played(rows: pd.DataFrame, plan: SweepPlan, gathered: Gathered, failures: list[Failure]) -> pd.DataFrame:
    """The objectives become means over the scenarios. References and records come from the plans alone."""
    records = rows.to_dict("records")
    for row, (run, instance) in zip(records, plan.pairs, strict=True):
        values = [row[column] for column in COLUMNS.values()]
        row |= run.conditions | {f"planned_{column}": row[column] for column in (*COLUMNS.values(), "cpu_seconds")}
        names = [*FIGURES, *("objective_value", "objective_p95") * plan.valuer.is_named]
        if plan.valuer.is_named:
            row["planned_objective_value"] = row["objective_value"]
        trial = trial_of(run, instance, gathered.outcomes[run.method.key(instance)])
        if not trial or row["status"] != "ok":
            planned = [row.get("objective_value")] * 2
            figures = [*values, 0.0, *values, 0.0, 0.0, *planned] if row["status"] == "ok" else []
        elif not (figures := list((outcome := gathered.trials[trial.key]).played)):
            row |= {"status": outcome.status, "error": f"In a replay: {outcome.error}"}
            failures.append(
                Failure(
                    heuristic=run.method.plugin.name,
                    instance=instance.name,
                    call=run.conditions,
                    status=outcome.status,
                    error=row["error"],
                    traceback=outcome.traceback,
                )
            )
        spent = row["cpu_seconds"]
        row |= dict.fromkeys(names, math.nan) | dict(zip(names, figures, strict=False))
        row |= {"cpu_seconds": spent + row["cpu_seconds"]} | (
            {"optimal": False, "lower_bound": math.nan} if trial else {}
        )
    played = pd.DataFrame(records).astype({"r": "Int64"})
    figure_columns = [column for column in played if column.endswith(("makespan", "_time", "p95", "_value"))]
    return played.assign(**{column: numbers([row[column] for row in records]) for column in figure_columns})


def _about(plan: SweepPlan, gathered: Gathered) -> About:
    about: About = {
        "config": plan.settings.to_yaml(),
        "reference": plan.settings.reference,
        "thesis": plan.settings.thesis,
        "versions": versions() | ({"cpu": "those of a cluster"} if plan.settings.scheduler else {}),
        "heuristics": {run.heuristic.label: described(run.heuristic.plugin) for run in plan.runs},
        "sets": {chosen.label: _described_set(chosen) for chosen in plan.sets},
        "runs": [_provenance(run, plan, gathered) for run in plan.runs],
        "control": plan.control,
        "caveats": [],
        "failures": _failures(gathered),
        "records": [] if plan.settings.is_front else new_records(gathered, plan.valuer),
        "warnings": gathered.warnings,
        "code": gathered.code,
        "other_code": _code_of_generators_and_metrics(plan),
        "inputs": gathered.inputs,
        "read": gathered.read,
    }
    return about | facts_of(subjects_in(plan.sets))


def _failures(gathered: Gathered) -> list[Failure]:
    """List the solves that gave no result."""
    failures: list[Failure] = []
    for key, solve in gathered.solves.items():
        outcome = gathered.outcomes[key]
        if not outcome.ok:
            failures.append(
                Failure(
                    heuristic=solve.method.plugin.name,
                    instance=solve.instance.name,
                    call=vars(solve.method.call),
                    status=outcome.status,
                    error=outcome.error,
                    traceback=outcome.traceback,
                )
            )
    return failures


def _code_of_generators_and_metrics(plan: SweepPlan) -> dict[str, dict[str, str]]:
    freezer, plugins = plan.runs[0].method.freezer, [*(chosen.plugin for chosen in plan.sets), *plan.metrics]
    return {f"{plugin.kind}_{plugin.name}": freezer.frozen(plugin).listing for plugin in plugins if not plugin.built_in}


def _described_set(chosen: Choice) -> PluginFacts:
    if not chosen.shop:
        return described(chosen.plugin)
    names = sorted({instance.shop.name for instance in chosen.instances})
    shop: PluginFacts = {"shop": chosen.shop.description, "shop_names": names, "without_shop": chosen.shop.set_label}
    return described(chosen.plugin) | shop


def _cell(index: int, run: Run) -> dict[str, Any]:
    heuristic, instances = run.heuristic, run.instances
    values = (index, heuristic.name, instances.name, run.alpha, run.r, run.seed, heuristic.options_text)
    cell = dict(zip(RUN_COLUMNS, (*values, instances.options_text, heuristic.label, instances.label), strict=True))
    return cell | ({"shop": instances.shop.label} if instances.shop else {}) | _rho_of(run)


def _rho_of(run: Run) -> dict[str, float]:
    return {} if run.rho is None else {"rho": run.rho}


def _provenance(run: Run, plan: SweepPlan, gathered: Gathered) -> RunFacts:
    facts: RunFacts = {
        "code": run.method.frozen.code,
        "instances": short_hash(repr([(instance.digest, instance.name) for instance in run.instances.instances])),
        "parameters": {f"heuristic.{key}": value for key, value in run.method.call.options.items()}
        | {f"instances.{key}": value for key, value in run.instances.options.items()}
        | {f"shop.{key}": value for key, value in (run.instances.shop.options.items() if run.instances.shop else ())}
        | {f"notes.{key}": value for key, value in plan.settings.notes.items()},
        "defaults": _defaults(run),
        "method": method_of(run.heuristic.plugin, run.method),
        "caveats": [*gathered.caveats.get(run.method.variant, ()), *run.heuristic.caveats],
    }
    if run.rho is not None:
        facts["rho"] = run.rho
    return facts


def _defaults(run: Run) -> dict[str, Any]:
    """Return the values of the options that were not given. Limits and options of the set count if they have one."""
    plugin, call, instances = run.heuristic.plugin, run.method.call, run.instances
    own = {name: value for name, value in plugin.options.items() if not (name in LIMITS and value is None)}
    own |= plugin.default_limits(call.options) | ({"r": call.r} if "r" in plugin.needs else {})
    of_set = {name: value for name, value in instances.plugin.options.items() if value is not None}
    return {
        f"{group}.{name}": plain(value)
        for group, defaults, given in (("heuristic", own, call.options), ("instances", of_set, instances.options))
        for name, value in defaults.items()
        if name not in given and value is not NO_DEFAULT
    }


def _rows(plan: SweepPlan, by_run: list[list[Outcome]]) -> pd.DataFrame:
    cells = pd.DataFrame([_cell(index, run) for index, run in enumerate(plan.runs)]).astype({"r": "Int64"})
    instances = [instance for run in plan.runs for instance in run.instances.instances]
    solved = [outcome for run_outcomes in by_run for outcome in run_outcomes]
    rows = cells.loc[cells.index.repeat([len(run_outcomes) for run_outcomes in by_run])].reset_index(drop=True)
    if "shop" in rows:  # a set's files may each state their own
        rows["shop_options"] = [options_text(instance.shop.options) for instance in instances]
    rows["instance"] = [instance.name for instance in instances]
    rows["jobs"] = [instance.n_jobs for instance in instances]
    rows["machines"] = [instance.n_machines for instance in instances]
    for name in ("status", "optimal", "error"):
        rows[name] = [getattr(outcome, name) for outcome in solved]
    rows["cpu_seconds"] = np.array([outcome.cpu_seconds for outcome in solved], dtype=float)
    rows["digest"] = [instance.digest for instance in instances]
    if any(outcome.iterations is not None for outcome in solved):
        rows["iterations"] = numbers([outcome.iterations for outcome in solved])
    if any(outcome.counters for outcome in solved):
        rows[COUNTERS] = [json.dumps(outcome.counters) for outcome in solved]
    if plan.settings.is_front:
        rows[POINTS] = [front_text(outcome.front) for outcome in solved]
    else:
        _add_plans(rows, plan, instances, solved)
    return rows


def _add_plans(rows: pd.DataFrame, plan: SweepPlan, instances: list[Instance], solved: list[Outcome]) -> None:
    """Add the columns of solves that have one plan each."""
    rows["sequence"] = [outcome.sequence for outcome in solved]
    rows["lower_bound"] = np.array([outcome.lower_bound for outcome in solved], dtype=float)
    for objective, column in COLUMNS.items():
        ticks = [getattr(outcome, objective) for outcome in solved]
        rows[column] = numbers(
            [
                value if value is None else instance.in_units(value)
                for instance, value in zip(instances, ticks, strict=True)
            ]
        )
    if any(outcome.trace for outcome in solved) or any("budget" in run.method.plugin.needs for run in plan.runs):
        rows[TRACE] = list(map(trace_text, solved))
    if any(outcome.starts for outcome in solved):
        rows["start_ticks"] = [outcome.starts or "" for outcome in solved]
    if any(outcome.choices for outcome in solved):
        rows["choices"] = [outcome.choices or "" for outcome in solved]
    if any(instance.has_job_names for instance in instances):
        rows["job_order"] = [
            " > ".join(map(instance.job_names.__getitem__, map(int, outcome.sequence.split())))
            for instance, outcome in zip(instances, solved, strict=True)
        ]
