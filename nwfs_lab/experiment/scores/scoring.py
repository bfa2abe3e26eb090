"""From a sweep's outcomes to its results: the table of rows, and the record `about` of what ran.

A run is one heuristic on one instance set, at one setting and seed, and it has a row for each instance. An outcome is
what one solve gave. A replay, or trial, plays a solve's plan in many scenarios with varying times. References and
metrics are added by measuring.py.
"""

import json
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.experiment.about import About, Failure, Listing, PluginFacts, RunFacts
from nwfs_lab.experiment.axes.choices import Choice
from nwfs_lab.experiment.axes.columns import TRACE, numbers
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
    """Return the results of a sweep, from its plan and the outcomes of its solves."""

    def evidence_without(runs: set[int]) -> Knowledge:
        """Return what is known of each instance's best values without the solves that only these runs need."""
        left_out = _solve_keys(plan.runs[index] for index in runs)
        if left_out:
            left_out -= _solve_keys(run for index, run in enumerate(plan.runs) if index not in runs)
            left_out -= plan.reference_solves
        return evidence_of(gathered, plan.valuer, plan.settings.reference, left_out)

    outcomes = [gathered.outcomes[run.method.key(instance)] for run, instance in plan.pairs]
    rows = _rows(plan, outcomes)
    about = _about(plan, gathered) | facts_for(plan.settings.thesis, plan.sets)
    if plan.sets[0].shop:
        about["shop_plugins"] = shops_about(plan)
    if plan.valuer.is_named:
        about["objectives"] = objectives_about(plan)
        rows["objective"] = [run.objective for run, _ in plan.pairs]
    if plan.settings.is_front:
        about["exact_fronts"] = _exact_fronts(plan, gathered)
    elif plan.valuer.is_named:
        add_objective_values(rows, plan, outcomes, about["failures"])
    if plan.runs[0].conditions:
        rows = _as_played(rows, plan, gathered, about["failures"])
    add_blends(rows, plan)
    instances = {(instance.name, instance.digest): instance for chosen in plan.sets for instance in chosen.instances}
    on_releases = filter(None, map(ignored_releases, instances.values()))
    for line in dict.fromkeys(on_releases):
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


def _solve_keys(runs: Iterable[Run]) -> set[str]:
    return {run.method.key(instance) for run in runs for instance in run.instances.instances}


def _as_played(rows: pd.DataFrame, plan: SweepPlan, gathered: Gathered, failures: list[Failure]) -> pd.DataFrame:
    """Return the rows with their replays' figures, so that each objective becomes its mean over the scenarios.

    The plans' own values move to the columns planned_*, since references and records come from the plans alone. The
    CPU time is that of planning and replaying together. A replay that failed is added to `failures`.
    """
    figure_names = list(FIGURES)
    planned_columns = [*COLUMNS.values(), "cpu_seconds"]
    if plan.valuer.is_named:
        figure_names += ["objective_value", "objective_p95"]
        planned_columns.append("objective_value")
    records = rows.to_dict("records")
    for row, (run, instance) in zip(records, plan.pairs, strict=True):
        row |= run.conditions
        row |= {f"planned_{column}": row[column] for column in planned_columns}
        trial = trial_of(run, instance, gathered.outcomes[run.method.key(instance)])
        if row["status"] != "ok":
            figures = {}
        elif trial is None:
            figures = _figures_as_planned(row)
        else:
            replay = gathered.trials[trial.key]
            figures = dict(zip(figure_names, replay.played, strict=False))
            if not figures:
                row["status"] = replay.status
                row["error"] = f"In a replay: {replay.error}"
                failures.append(
                    Failure(
                        heuristic=run.method.plugin.name,
                        instance=instance.name,
                        call=run.conditions,
                        status=replay.status,
                        error=row["error"],
                        traceback=replay.traceback,
                    )
                )
        row |= {name: figures.get(name, math.nan) for name in figure_names}
        row["cpu_seconds"] += row["planned_cpu_seconds"]
        if trial is not None:  # what was proved of the plan does not hold for its replay
            row |= {"optimal": False, "lower_bound": math.nan}
    played = pd.DataFrame(records).astype({"r": "Int64"})
    figure_columns = [column for column in played if column.endswith(("makespan", "_time", "p95", "_value"))]
    return played.assign(**{column: numbers([row[column] for row in records]) for column in figure_columns})


def _figures_as_planned(row: dict[str, Any]) -> dict[str, Any]:
    """Return the figures of a replay that need not be played, since every scenario would go exactly as planned."""
    return {
        "makespan": row["makespan"],
        "makespan_p95": row["makespan"],
        "total_completion_time": row["total_completion_time"],
        "tct_p95": row["total_completion_time"],
        "objective_value": row.get("objective_value"),
        "objective_p95": row.get("objective_value"),
        "waiting": 0.0,
        "waiting_p95": 0.0,
        "cpu_seconds": 0.0,
    }


def _about(plan: SweepPlan, gathered: Gathered) -> About:
    """Return the record's account of the sweep: its settings, its plugins and their code, its runs and its failures."""
    about: About = {
        "config": plan.settings.to_yaml(),
        "reference": plan.settings.reference,
        "thesis": plan.settings.thesis,
        "versions": dict(versions()),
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
    if plan.settings.scheduler:
        about["versions"]["cpu"] = "those of a cluster"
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


def _code_of_generators_and_metrics(plan: SweepPlan) -> dict[str, Listing]:
    """Return the source files of users' generators and metrics, under keys such as "metric_NAME"."""
    freezer = plan.runs[0].method.freezer
    plugins = [chosen.plugin for chosen in plan.sets] + plan.metrics
    return {f"{plugin.kind}_{plugin.name}": freezer.frozen(plugin).listing for plugin in plugins if not plugin.built_in}


def _described_set(chosen: Choice) -> PluginFacts:
    """Return what the record says of an instance set: its generator, and its shop if it has one."""
    if not chosen.shop:
        return described(chosen.plugin)
    names = sorted({instance.shop.name for instance in chosen.instances})
    shop: PluginFacts = {"shop": chosen.shop.description, "shop_names": names, "without_shop": chosen.shop.set_label}
    return described(chosen.plugin) | shop


def _run_columns(index: int, run: Run) -> dict[str, Any]:
    """Return the values that name a run in each of its rows: those of RUN_COLUMNS, and any shop and ρ."""
    columns = {
        "run": index,
        "heuristic": run.heuristic.name,
        "instances": run.instances.name,
        "alpha": run.alpha,
        "r": run.r,
        "seed": run.seed,
        "options": run.heuristic.options_text,
        "instance_options": run.instances.options_text,
        "label": run.heuristic.label,
        "set_label": run.instances.label,
    }
    if run.instances.shop:
        columns["shop"] = run.instances.shop.label
    if run.rho is not None:
        columns["rho"] = run.rho
    return columns


def _provenance(run: Run, plan: SweepPlan, gathered: Gathered) -> RunFacts:
    """Return what the record says of a run: hashes of its code and instances, its options, and its caveats."""
    given = {
        "heuristic": run.method.call.options,
        "instances": run.instances.options,
        "shop": run.instances.shop.options if run.instances.shop else {},
        "notes": plan.settings.notes,
    }
    facts: RunFacts = {
        "code": run.method.frozen.code,
        "instances": short_hash(repr([(instance.digest, instance.name) for instance in run.instances.instances])),
        "parameters": {f"{group}.{key}": value for group, options in given.items() for key, value in options.items()},
        "defaults": _defaults(run),
        "method": method_of(run.heuristic.plugin, run.method),
        "caveats": [*gathered.caveats.get(run.method.variant, ()), *run.heuristic.caveats],
    }
    if run.rho is not None:
        facts["rho"] = run.rho
    return facts


def _defaults(run: Run) -> dict[str, Any]:
    """Return the defaults of the options that a run was not given, under keys such as "heuristic.d".

    A limit of time or iterations, and an option of the set, are left out if their default is None.
    """
    plugin, call, instances = run.heuristic.plugin, run.method.call, run.instances
    own = {name: value for name, value in plugin.options.items() if not (name in LIMITS and value is None)}
    own |= plugin.default_limits(call.options)
    if "r" in plugin.needs:
        own["r"] = call.r
    of_set = {name: value for name, value in instances.plugin.options.items() if value is not None}
    found = {}
    for group, defaults, given in (("heuristic", own, call.options), ("instances", of_set, instances.options)):
        for name, value in defaults.items():
            if name not in given and value is not NO_DEFAULT:
                found[f"{group}.{name}"] = plain(value)
    return found


def _rows(plan: SweepPlan, solved: list[Outcome]) -> pd.DataFrame:
    """Return a row for each run and instance, with what its solve found. `solved` has the outcome of each row."""
    runs = pd.DataFrame([_run_columns(index, run) for index, run in enumerate(plan.runs)]).astype({"r": "Int64"})
    instances = [instance for run in plan.runs for instance in run.instances.instances]
    sizes = [len(run.instances.instances) for run in plan.runs]
    rows = runs.loc[runs.index.repeat(sizes)].reset_index(drop=True)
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
    """Add the columns of solves that give one plan each, and not a front: the plan, its values and its bound."""
    rows["sequence"] = [outcome.sequence for outcome in solved]
    rows["lower_bound"] = np.array([outcome.lower_bound for outcome in solved], dtype=float)
    for objective, column in COLUMNS.items():
        ticks = [getattr(outcome, objective) for outcome in solved]
        pairs = zip(instances, ticks, strict=True)  # a tick is the instance's smallest unit of time
        rows[column] = numbers([None if value is None else instance.in_units(value) for instance, value in pairs])
    if any(outcome.trace for outcome in solved) or any("budget" in run.method.plugin.needs for run in plan.runs):
        rows[TRACE] = list(map(trace_text, solved))
    if any(outcome.starts for outcome in solved):
        rows["start_ticks"] = [outcome.starts or "" for outcome in solved]
    if any(outcome.choices for outcome in solved):
        rows["choices"] = [outcome.choices or "" for outcome in solved]
    if any(instance.has_job_names for instance in instances):
        rows["job_order"] = list(map(_job_order, instances, solved))


def _job_order(instance: Instance, outcome: Outcome) -> str:
    """Return a solve's sequence in the jobs' names, as in "J2 > J1"."""
    names = instance.job_names
    return " > ".join(names[int(job)] for job in outcome.sequence.split())
