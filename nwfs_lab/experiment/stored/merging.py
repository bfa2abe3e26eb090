"""Stored sweeps scored together, as `nwfs-lab compare` does: on the instances that they share, under one reference.

Nothing is solved again. An instance is known by its digest, a hash, and takes the name and the set that it has in the
first sweep. A reference is the value that its results are measured against, and `about` is a sweep's record.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import pandas as pd

from nwfs_lab.config import Settings
from nwfs_lab.experiment.about import About, RunFacts
from nwfs_lab.experiment.axes.budgets import budgets_of
from nwfs_lab.experiment.axes.columns import (
    PLAN_COLUMNS,
    RUN_COLUMNS,
    SHOP_COLUMNS,
    TRACE,
    cell_columns,
    numbers,
)
from nwfs_lab.experiment.axes.compared_figure import alpha_text, are_fronts
from nwfs_lab.experiment.outcome.fronts import POINTS
from nwfs_lab.experiment.outcome.logged_values import COUNTERS
from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.experiment.papers.instances import facts_of, subjects_of
from nwfs_lab.experiment.papers.values import COLUMNS, Papers
from nwfs_lab.experiment.scores.measuring import measured
from nwfs_lab.experiment.scores.references import Knowledge
from nwfs_lab.experiment.stored.evidence import merged_evidence
from nwfs_lab.experiment.stored.identities import add_digests, remade
from nwfs_lab.experiment.stored.methods import Selection, StoredMethod, methods_of, select
from nwfs_lab.experiment.stored.shared_axes import (
    PLAYED_COLUMNS,
    check_same,
    goals_in,
    keep_shared_conditions,
    keep_shared_goals,
    keep_shared_rhos,
    objectives_of,
    shared_values,
)
from nwfs_lab.plugins import Registry
from nwfs_lab.support import InputError, counted, listed

# The columns that a merged row takes over from a stored one.
_FOUND = ["status", *PLAN_COLUMNS, "optimal", "error", "cpu_seconds", "lower_bound", *COLUMNS.values()]
_LOGGED = ["iterations", COUNTERS, TRACE, POINTS]
_NAMED = ["objective", "objective_value", "blend"]
_OF_THE_SET = ["instances", "instance_options", "set_label", "instance", "jobs", "machines", "digest", *SHOP_COLUMNS]
_OF_A_PAPER = ["published", "published_best"]
_OF_A_RESULT = [
    "digest",
    "alpha",
    "rho",
    "r",
    "seed",
    "options",
    *_FOUND,
    *_NAMED,
    *PLAYED_COLUMNS,
    *_OF_A_PAPER,
    *_LOGGED,
]
_MACHINES_DIFFER = "The machines differ, so CPU times and results within a time limit may not compare"


def merged(
    sweeps: list[Results], settings: Settings, selection: Selection, registry: Registry, warn: Callable[[str], None]
) -> Results:
    """Return the results of several stored sweeps as one, with new references, rankings and metrics.

    Of the settings, only the name, the reference, the papers' tables and the control count. The sweeps' rows are
    changed in place.
    """
    for sweep in sweeps:
        add_digests(sweep, registry)
    keep_shared_conditions(sweeps)
    if len({are_fronts(sweep.rows) for sweep in sweeps}) > 1:
        raise InputError("Only some of the sweeps have alpha=front, which has its own measures. Run them on the same.")
    of_axes = [*keep_shared_rhos(sweeps), *keep_shared_goals(sweeps)]
    digests = shared_values(sweeps, "digest")
    alphas = shared_values(sweeps, "alpha")
    first = sweeps[0].rows
    sets = first[first["digest"].isin(digests)].drop_duplicates(["set_label", "instance"]).filter(_OF_THE_SET)
    subjects = subjects_of(sets, sweeps[0].about)
    goals = {(objective, alpha) for objective, alpha in goals_in(first) if alpha in alphas}
    papers = Papers.read(settings, goals, subjects)
    stored_methods, kept_apart = methods_of(sweeps, digests, alphas)
    stored_methods, control = select(stored_methods, papers, selection, settings.control)

    about = _about(sweeps, sets)
    about |= facts_of(subjects)
    about["reference"] = settings.reference
    about["control"] = control
    about["warnings"] = [*_differences(sweeps, digests, alphas), *_not_carried_over(sweeps, settings), *kept_apart]
    about["warnings"] += of_axes
    _add_fronts_shops_and_objectives(about, sweeps, digests)
    rows = _rows(stored_methods, sets, about)
    used = [sweep for sweep in sweeps if any(_has_rows_from(method, sweep) for method in stored_methods)]
    if machines := _other_machines(used):
        about["warnings"].append(f"{_MACHINES_DIFFER}: {machines}.")
        about["caveats"] = list(dict.fromkeys([*about["caveats"], f"{_MACHINES_DIFFER}."]))
    if rows.groupby("label")["seed"].agg(frozenset).nunique() > 1:
        about["warnings"].append("The heuristics ran on different seeds, so PBS is of their means over seeds.")
    for line in (*about["warnings"], *papers.warnings):
        warn(line)

    @cache
    def instances() -> Any:
        """Make the first sweep's instances again, and return them by name and digest."""
        return {(instance.name, instance.digest): instance for instance in remade(sweeps[0], registry).values()}

    def evidence_without(runs: set[int]) -> Knowledge:
        """Return what is known of each instance's best values when these runs are left out."""
        return merged_evidence(sweeps, rows, runs, settings.reference, instances)

    metrics = [registry.get("metric", name) for name in registry.names("metric")]
    return measured(str(settings.name), rows, about, evidence_without, papers, metrics, instances, warn)


def _add_fronts_shops_and_objectives(about: About, sweeps: list[Results], digests: set[str]) -> None:
    """Give the merged record the exact fronts, the shops and the objectives, if the sweeps have such.

    Raise InputError if a user's shop differs between the sweeps.
    """
    first = sweeps[0]
    if are_fronts(first.rows):
        about["exact_fronts"] = []
        if about["reference"] != "best_found":
            for sweep in sweeps:
                about["exact_fronts"] += [proof for proof in sweep.about["exact_fronts"] if proof[0] in digests]
    if "shop" in first.rows:
        names = sorted({name for facts in about["sets"].values() for name in facts["shop_names"]})
        about["shop_plugins"] = {name: first.about["shop_plugins"][name] for name in names}
        for name in names:
            about["warnings"] += check_same("shop", name, sweeps)
    if "objective" in first.rows:
        about["objectives"] = objectives_of(sweeps)


def _has_rows_from(method: StoredMethod, sweep: Results) -> bool:
    return bool((method.rows["sweep"] == sweep.name).any())


def _about(sweeps: list[Results], sets: pd.DataFrame) -> About:
    """Return the start of the merged record: the sets, the sweeps' versions, configs and caveats, and no runs yet."""
    about: About = {"runs": [], "failures": [], "records": [], "heuristics": {}, "code": {}, "read": {}}
    about |= {"config": "", "thesis": None, "inputs": ""}
    about["sets"] = {label: sweeps[0].about["sets"][label] for label in sets["set_label"]}
    libraries = dict.fromkeys(key for sweep in sweeps for key in sweep.about["versions"])
    about["versions"] = {}
    for library in libraries:
        versions = [sweep.about["versions"].get(library, "unknown") for sweep in sweeps]
        about["versions"][library] = " / ".join(dict.fromkeys(versions))
    about["merged"] = {sweep.name: sweep.about["config"] for sweep in sweeps}
    about["caveats"] = list(dict.fromkeys(caveat for sweep in sweeps for caveat in sweep.about.get("caveats", ())))
    return about


def _differences(sweeps: list[Results], digests: set[str], alphas: set[float]) -> Iterator[str]:
    """Yield a warning for each sweep's instances and α that are left out, and one if the sweeps' budgets differ."""
    for sweep in sweeps:
        if left := sweep.rows.loc[~sweep.rows["digest"].isin(digests), "instance"].unique().tolist():
            count = counted(len(left), "instance")
            verb = "is" if len(left) == 1 else "are"
            yield f'Only "{sweep.name}" has {count}, which {verb} left out: {listed(left, 10)}.'
        if others := sorted(set(sweep.rows["alpha"]) - alphas):
            yield f'Only "{sweep.name}" has α = {listed(map(alpha_text, others))}, which is left out.'
    limits = {sweep.name: sorted(set(budgets_of(sweep.rows, sweep.about).values())) for sweep in sweeps}
    if len({tuple(budgets) for budgets in limits.values() if budgets}) > 1:
        which = "; ".join(f'"{name}" has {listed(budgets)}' for name, budgets in limits.items() if budgets)
        yield f"The budgets differ: {which}."


def _not_carried_over(sweeps: list[Results], settings: Settings) -> Iterator[str]:
    """Yield a warning for each reference or control that a sweep had, and that the merged results do not use."""
    for sweep in sweeps:
        reference, control = sweep.about["reference"], sweep.about.get("control")
        if reference not in (settings.reference, "best_known", "exact"):
            yield f'"{sweep.name}" had the reference {reference}, and this has {settings.reference}. See --reference.'
        if control and not settings.control:
            yield f'"{sweep.name}" had the control {control}, and here all pairs are tested. See --control.'


def _other_machines(sweeps: list[Results]) -> str:
    """Return words on which computer each sweep ran on, or "" if all ran on the same kind."""
    versions = {sweep.name: sweep.about["versions"] for sweep in sweeps}
    machines = {name: f"{known.get('cpu', 'an unknown CPU')}, {known['platform']}" for name, known in versions.items()}
    if len(set(machines.values())) <= 1:
        return ""
    return "; ".join(f'"{name}" on {machine}' for name, machine in machines.items())


def _rows(stored_methods: list[StoredMethod], sets: pd.DataFrame, about: About) -> pd.DataFrame:
    """Return the merged rows, with a new run for each method, setting, seed and set. `about` gains runs and heuristics.

    `sets` has a row for each shared instance, under the first sweep's names.
    """
    parts: list[pd.DataFrame] = []
    for method in stored_methods:
        _add_heuristic(method, about)
        settings = cell_columns(method.rows)[1:]  # all but the set
        for _, cell in method.rows.groupby([*settings, "seed"], dropna=False, sort=False):
            found = cell.drop_duplicates("digest").filter(_OF_A_RESULT)
            for _, instances in sets.groupby("set_label", sort=False):
                part = instances.merge(found)
                if len(part) < len(instances):  # a paper's results that stood beside another set of its sweep
                    part = _with_gaps(instances, found)
                parts.append(part.assign(run=len(parts), heuristic=method.heuristic, label=method.name))
                about["runs"].append(_provenance(cell, method.caveats) | {"instances": len(instances)})
    return _joined(parts)


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Return the runs' rows as one table, with the columns and the types that a single sweep's rows have."""
    rows = pd.concat(parts, ignore_index=True)
    for column in rows.filter(COLUMNS.values()):
        rows[column] = numbers([value for part in parts for value in part[column].tolist()])
    if "iterations" in rows:
        rows["iterations"] = numbers([None if pd.isna(count) else int(count) for count in rows["iterations"]])
    if are_fronts(rows):
        rows = rows.drop(columns="objective_value", errors="ignore")
    elif "objective" in rows:
        rows["objective_value"] = numbers(rows["objective_value"].tolist())
    if "objective" in rows and "variation" in rows:  # a sweep that named none has no such columns
        rows = rows.reindex(columns=list(dict.fromkeys([*rows, "objective_p95", "planned_objective_value"])))
    if "published" in rows:
        rows["published"] = rows["published"].eq(True)
    return rows[[*RUN_COLUMNS, *(column for column in rows if column not in RUN_COLUMNS)]]


def _provenance(cell: pd.DataFrame, caveats: list[str]) -> RunFacts:
    """Return what a merged run keeps of the stored run that these rows are of. Of the options, only the heuristic's."""
    stored = cell["provenance"].iloc[0]
    options = {
        part: {key: value for key, value in stored.get(part, {}).items() if key.startswith("heuristic.")}
        for part in ("parameters", "defaults")
    }
    rho = {"rho": cell["rho"].tolist()[0]} if "rho" in cell else {}
    return stored | options | rho | {"caveats": caveats, "method": cell["method"].iloc[0]}


def _with_gaps(instances: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each instance, with the status "missing" where `found` has no result.

    So a mean over some instances never passes for one over all.
    """
    absent = instances.loc[~instances["digest"].isin(found["digest"]), "digest"].unique()
    gaps = found.iloc[[0] * len(absent)].assign(digest=absent, status="missing")
    gaps = gaps.drop(columns=[*COLUMNS.values(), "objective_value", "published_best"], errors="ignore")
    return instances.merge(pd.concat([found, gaps]))


def _add_heuristic(method: StoredMethod, about: About) -> None:
    """Enter a method in the merged record under its new name: its description, code, inputs and failures."""
    old, name = method.sweep.about, method.name
    described = old["heuristics"][method.label]
    about["heuristics"][name] = {"function": described["plugin"]} | described | {"plugin": name}
    about["code"][name] = old.get("code", {}).get(described["plugin"], {})
    about["read"][name] = method.inputs
    failed = set(method.rows.loc[method.rows["status"] != "ok", "instance"])
    about["failures"] += [
        failure | {"heuristic": name}
        for failure in old["failures"]
        if failure["heuristic"] == described["plugin"] and failure["instance"] in failed
    ]
