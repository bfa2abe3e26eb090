"""What stored sweeps must share to be merged: values on each axis, and the same objectives and shops.

The axes are the objective with its weight α (together, a goal), the budget ρ, and the conditions under which plans were
replayed with varying times. An instance is known by its digest, a hash. The functions keep_* drop rows from the sweeps
in place.
"""

from collections.abc import Collection, Iterable
from typing import Any

import pandas as pd

from nwfs_lab.config import PLAY_KEYS
from nwfs_lab.experiment.about import PluginFacts
from nwfs_lab.experiment.axes.columns import PLAN_COLUMNS, as_planned
from nwfs_lab.experiment.axes.compared_figure import Goal, alpha_text, are_fronts
from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.experiment.papers.values import COLUMNS
from nwfs_lab.problem import MAKESPAN, TCT
from nwfs_lab.support import InputError, listed

# The columns that only a sweep with replays has.
PLAYED_COLUMNS = [
    *PLAY_KEYS,
    *(f"planned_{column}" for column in (*COLUMNS.values(), "cpu_seconds", "objective_value", "blend")),
    *("waiting", "makespan_p95", "tct_p95", "waiting_p95", "objective_p95"),
]


def keep_shared_conditions(sweeps: list[Results]) -> None:
    """Keep the rows whose variation, policy and number of scenarios all sweeps have, or raise InputError if none do.

    If some sweep has no replays, the others keep only the rows that went as planned.
    """
    played = [sweep for sweep in sweeps if "variation" in sweep.rows]
    conditions_of_each = [pd.MultiIndex.from_frame(sweep.rows[list(PLAY_KEYS)]) for sweep in played]
    for sweep, conditions in zip(played, conditions_of_each, strict=True):
        if len(played) < len(sweeps):
            sweep.rows = sweep.rows[as_planned(sweep.rows)].drop(columns=PLAYED_COLUMNS, errors="ignore")
        else:
            shared = set.intersection(*map(set, conditions_of_each))
            sweep.rows = sweep.rows[conditions.isin(shared)]
        if sweep.rows.empty:
            raise InputError("The sweeps share no variation, policy and number of scenarios. Run them on the same.")


def keep_shared_rhos(sweeps: list[Results]) -> list[str]:
    """Keep the rows at the ρ that the sweeps share, and return sentences on what is left out.

    A sweep without ρ has its rows repeated at each shared value.
    """
    swept = [sweep for sweep in sweeps if "rho" in sweep.rows]
    if not swept:
        return []
    shared = sorted(shared_values(swept, "rho"))
    sentences = []
    for sweep in sweeps:
        if "rho" not in sweep.rows:
            sweep.rows = pd.concat([sweep.rows.assign(rho=rho) for rho in shared], ignore_index=True)
        elif others := sorted(set(sweep.rows["rho"]) - set(shared)):
            sweep.rows = sweep.rows[sweep.rows["rho"].isin(shared)]
            sentences.append(f'Only "{sweep.name}" has ρ = {listed(f"{rho:g}" for rho in others)}, which is left out.')
    return sentences


def shared_values(sweeps: list[Results], column: str) -> set[Any]:
    """Return the values of the column "digest", "alpha" or "rho" that all sweeps have. Raise InputError if none."""
    if shared := set.intersection(*(set(sweep.rows[column]) for sweep in sweeps)):
        return shared
    what, shown = {"digest": ("instance", "set_label"), "alpha": ("α", "alpha"), "rho": ("ρ", "rho")}[column]
    have = "; ".join(f'"{sweep.name}" has {listed(sweep.rows[shown].unique())}' for sweep in sweeps)
    by_times = " Instances are told by their times, shops and job data, not their names." if column == "digest" else ""
    raise InputError(f"The sweeps share no {what}: {have}.{by_times} Run them on the same.")


def goals_in(rows: pd.DataFrame) -> list[Goal]:
    """Return each row's objective and α. The objective is None if the sweep names none."""
    names = rows["objective"].tolist() if "objective" in rows else [None] * len(rows)
    return list(zip(names, rows["alpha"].tolist(), strict=True))


def keep_shared_goals(sweeps: list[Results]) -> list[str]:
    """Keep the rows whose objective and α all sweeps have, and return sentences on what is left out or in doubt.

    Do nothing unless some sweep names its objectives. Raise InputError if no goal is shared, or an objective differs.
    """
    named = {name for sweep in sweeps for name in sweep.rows.get("objective", ())}
    if not named:
        return []
    for sweep in sweeps:
        if "objective" in sweep.rows:
            continue
        is_makespan = (sweep.rows["alpha"] == 1) & (MAKESPAN in named)
        sweep.rows = sweep.rows.assign(objective=is_makespan.map({True: MAKESPAN, False: TCT}), objective_value=None)
    goals = [dict.fromkeys(goals_in(sweep.rows)) for sweep in sweeps]
    shared = set.intersection(*map(set, goals))
    if not shared:
        have = "; ".join(
            f'"{sweep.name}" has {_in_words(sweep_goals)}' for sweep, sweep_goals in zip(sweeps, goals, strict=True)
        )
        raise InputError(f"The sweeps share no objective and α: {have}. Run them on the same.")
    sentences = []
    for sweep, sweep_goals in zip(sweeps, goals, strict=True):
        sweep.rows = sweep.rows[[goal in shared for goal in goals_in(sweep.rows)]]
        if left_out := [goal for goal in sweep_goals if goal not in shared]:
            sentences.append(f'Only "{sweep.name}" has {_in_words(left_out)}, which is left out.')
    for name in sorted({str(name) for name, _ in shared}):
        sentences += check_same("objective", name, sweeps)
    return sentences


def objectives_of(sweeps: list[Results]) -> dict[str, PluginFacts]:
    """Return what the merged record says of each objective, by name: the facts of the first sweep that has any."""
    names = dict.fromkeys(sweeps[0].rows["objective"])
    objectives: dict[str, PluginFacts] = {name: {} for name in names}
    for name in names:
        for sweep in sweeps:
            objectives[name] = objectives[name] or _facts(sweep, name)
    return objectives


def _facts(sweep: Results, name: str, kind: str = "objective") -> PluginFacts:
    """Return what a sweep's record says of the objective or the shop of this name, which is empty if it has none."""
    plugins = sweep.about.get("objectives") if kind == "objective" else sweep.about.get("shop_plugins")
    return (plugins or {}).get(name, {})


def _in_words(goals: Iterable[Goal]) -> str:
    """Return the goals as one text, such as "makespan at α = 1"."""
    return listed(f"{name} at α = {alpha_text(alpha)}" for name, alpha in goals)


def check_same(kind: str, name: str, sweeps: list[Results]) -> list[str]:
    """Raise InputError if a user's objective or shop gives other values, or has other code, in one of the sweeps.

    Return a list with a warning if only the rest of its file differs, and else an empty one.
    """
    sweeps = [sweep for sweep in sweeps if "code" in _facts(sweep, name, kind)]
    seen: dict[tuple[Any, ...], tuple[str, str]] = {}  # by instance or plan: what it gave first, and in which sweep
    for sweep in sweeps:
        fingerprints = _facts(sweep, name, kind)["fingerprints"]
        marks = {} if are_fronts(sweep.rows) else _values_of_plans(kind, name, sweep.rows, fingerprints)
        marks |= {(digest,): mark for digest, mark in fingerprints.items()}
        for key, mark in marks.items():
            first_mark, first_sweep = seen.setdefault(key, (mark, sweep.name))
            if first_mark != mark:
                raise InputError(
                    f'The {kind} "{name}" is not the same in "{first_sweep}" and "{sweep.name}": it gives one schedule '
                    "two values. Run the older sweep again."
                )
    if len({_facts(sweep, name, kind)["code"] for sweep in sweeps}) < 2:
        return []
    # Values that agree where both have them would not keep one version's proofs from judging the other's results.
    by_definition = {_facts(sweep, name, kind).get("definition"): sweep.name for sweep in sweeps}
    by_definition.pop(None, None)  # earlier records have none
    if len(by_definition) > 1:
        earlier, later, *_ = by_definition.values()
        raise InputError(
            f'The {kind} "{name}" is not the same in "{earlier}" and "{later}": its code was edited. Run the older '
            "sweep again."
        )
    return [f'The file of the {kind} "{name}" differs between the sweeps. Its values agree where both have them.']


def _values_of_plans(kind: str, name: str, rows: pd.DataFrame, digests: Collection[str]) -> dict[tuple[Any, ...], str]:
    """Return what a user's objective or shop made of each plan, by the instance's digest and the plan."""
    rows = rows[rows["sequence"] != ""]
    if kind == "objective":
        rows = rows[rows["objective"] == name]
        column = "objective_value"
    else:
        rows = rows[rows["digest"].isin(digests)]
        column = "total_completion_time"
    if f"planned_{column}" in rows:
        column = f"planned_{column}"
    plans = rows.dropna(subset=column).reindex(columns=["digest", *PLAN_COLUMNS, column]).astype(object).fillna("")
    return {tuple(plan): f"{value:.10g}" for *plan, value in plans.itertuples(index=False)}
