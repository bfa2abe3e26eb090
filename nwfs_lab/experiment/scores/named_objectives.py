"""What a sweep's rows and record gain where it names objectives or shops."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from nwfs_lab.experiment.about import PluginFacts
from nwfs_lab.experiment.axes.columns import numbers
from nwfs_lab.experiment.axes.compared_figure import BLEND, aim_of, is_classic
from nwfs_lab.experiment.axes.shops import fingerprint_of_shop
from nwfs_lab.experiment.outcome.results import described
from nwfs_lab.experiment.plan import SweepPlan
from nwfs_lab.problem import Instance
from nwfs_lab.support import InputError
from nwfs_lab.workers import Outcome
from nwfs_lab.workers.frozen import users_code


def add_objective_values(rows: pd.DataFrame, plan: SweepPlan, outcomes: list[Outcome], failures: list[Any]) -> None:
    """A solve has failed too if the objective fails on its result. Makespan and TCT have their own columns as yet."""
    values: list[Any] = [None] * len(rows)
    for row, ((run, instance), outcome) in enumerate(zip(plan.pairs, outcomes, strict=True)):
        if not outcome.ok or run.objective is None or is_classic(run.objective):
            continue
        try:
            values[row] = plan.valuer.value(instance, run.objective, outcome)
        except InputError as error:
            rows.loc[row, ["status", "error"]] = "error", str(error)
            who = {"heuristic": run.method.plugin.name, "instance": instance.name, "call": {"objective": run.objective}}
            failures.append(who | {"status": "error", "error": str(error), "traceback": ""})
    rows["objective_value"] = numbers(values)


def add_blends(rows: pd.DataFrame, plan: SweepPlan) -> None:
    """On the scale that the heuristics minimised, since a percentage of a tardiness near 0 would outweigh all else."""
    if not any(aim_of(*goal) == BLEND for goal in plan.settings.goals):
        return
    for prefix in ("", "planned_") if "variation" in rows else ("",):
        figures = rows[[f"{prefix}makespan", f"{prefix}objective_value"]].astype(float).to_numpy()
        blends = [
            plan.valuer.objective(instance, str(run.objective), run.alpha).blend_of(*pair)
            if aim_of(run.objective, run.alpha) == BLEND
            else None
            for (run, instance), pair in zip(plan.pairs, figures, strict=True)
        ]
        rows[f"{prefix}blend"] = pd.Series(blends, rows.index, float)


def objectives_about(plan: SweepPlan) -> dict[str, PluginFacts]:
    """By name. A user's comes with its code, and with what shows whether another sweep's is the same."""
    instances = [instance for chosen in plan.sets for instance in chosen.instances]
    return {
        name: _described(plan, "objective", name, instances, partial(plan.valuer.fingerprint, name=name))
        for name in plan.settings.objective
    }


def shops_about(plan: SweepPlan) -> dict[str, PluginFacts]:
    """As `objectives_about`, for the shops."""
    by_shop: dict[str, list[Instance]] = {}
    for instance in (instance for chosen in plan.sets for instance in chosen.instances):
        by_shop.setdefault(instance.shop.name, []).append(instance)
    return {name: _described(plan, "shop", name, instances, fingerprint_of_shop) for name, instances in by_shop.items()}


def _described(
    plan: SweepPlan, kind: str, name: str, instances: list[Instance], fingerprint: Callable[[Instance], str]
) -> PluginFacts:
    freezer = plan.runs[0].method.freezer
    plugin = freezer.registry.get(kind, name)
    if plugin.built_in:
        return described(plugin)
    frozen = freezer.frozen(plugin)
    return described(plugin) | {
        "code": users_code(frozen),
        "definition": freezer.definition(plugin),
        "listing": frozen.listing,
        "fingerprints": {instance.digest: fingerprint(instance) for instance in instances},
    }
