"""What a sweep's rows and record gain where it names objectives or shops.

A blend weighs the makespan by α against a named objective. An objective's or a shop's fingerprint is a hash of what it
computes on an instance, and shows whether another sweep's plugin of that name is the same.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from nwfs_lab.experiment.about import Failure, PluginFacts
from nwfs_lab.experiment.axes.columns import numbers
from nwfs_lab.experiment.axes.compared_figure import BLEND, aim_of, is_classic
from nwfs_lab.experiment.axes.shops import fingerprint_of_shop
from nwfs_lab.experiment.outcome.results import described
from nwfs_lab.experiment.plan import SweepPlan
from nwfs_lab.problem import Instance
from nwfs_lab.support import InputError
from nwfs_lab.workers import Outcome
from nwfs_lab.workers.frozen import users_code


def add_objective_values(rows: pd.DataFrame, plan: SweepPlan, outcomes: list[Outcome], failures: list[Failure]) -> None:
    """Give the rows the column "objective_value", with the value of each row's plan under its named objective.

    If the objective fails on a plan, the row becomes an error, and is added to `failures`. Makespan and total
    completion time have their own columns, and are left empty here.
    """
    values: list[Any] = [None] * len(rows)
    for row, ((run, instance), outcome) in enumerate(zip(plan.pairs, outcomes, strict=True)):
        if not outcome.ok or run.objective is None or is_classic(run.objective):
            continue
        try:
            values[row] = plan.valuer.value(instance, run.objective, outcome)
        except InputError as error:
            rows.loc[row, ["status", "error"]] = "error", str(error)
            failures.append(
                Failure(
                    heuristic=run.method.plugin.name,
                    instance=instance.name,
                    call={"objective": run.objective},
                    status="error",
                    error=str(error),
                    traceback="",
                )
            )
    rows["objective_value"] = numbers(values)


def add_blends(rows: pd.DataFrame, plan: SweepPlan) -> None:
    """Give the rows the column "blend", and replayed ones "planned_blend" too, if the sweep has a blend.

    It is on the scale that the heuristics minimised, since a percentage of a tardiness near 0 would outweigh all else.
    """
    if not any(aim_of(*goal) == BLEND for goal in plan.settings.goals):
        return
    prefixes = ["", "planned_"] if "variation" in rows else [""]
    for prefix in prefixes:
        figures = rows[[f"{prefix}makespan", f"{prefix}objective_value"]].astype(float).to_numpy()
        blends: list[float | None] = []
        for (run, instance), (makespan, value) in zip(plan.pairs, figures, strict=True):
            if aim_of(run.objective, run.alpha) == BLEND:
                blends.append(plan.valuer.objective(instance, str(run.objective), run.alpha).blend_of(makespan, value))
            else:
                blends.append(None)
        rows[f"{prefix}blend"] = pd.Series(blends, rows.index, float)


def objectives_about(plan: SweepPlan) -> dict[str, PluginFacts]:
    """Return what the record says of each objective that the sweep names, by name."""
    instances = [instance for chosen in plan.sets for instance in chosen.instances]
    return {
        name: _described(plan, "objective", name, instances, partial(plan.valuer.fingerprint, name=name))
        for name in plan.settings.objective
    }


def shops_about(plan: SweepPlan) -> dict[str, PluginFacts]:
    """Return what the record says of each shop that the sweep's instances are in, by name."""
    by_shop: dict[str, list[Instance]] = {}
    for chosen in plan.sets:
        for instance in chosen.instances:
            by_shop.setdefault(instance.shop.name, []).append(instance)
    return {name: _described(plan, "shop", name, instances, fingerprint_of_shop) for name, instances in by_shop.items()}


def _described(
    plan: SweepPlan, kind: str, name: str, instances: list[Instance], fingerprint: Callable[[Instance], str]
) -> PluginFacts:
    """Return what the record says of an objective or a shop. A user's comes with its code and its fingerprints."""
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
