"""Which figure a comparison is about, and which columns of the results hold it."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from nwfs_lab.problem import MAKESPAN, TCT

Goal = tuple[str | None, float]  # the objective, if a sweep names one, and α


class Aim(NamedTuple):
    key: str  # of its references, and of a paper's values
    column: str
    prefix: str  # of the columns PREFIX_reference, PREFIX_reference_kind and PREFIX_bound


CLASSIC = {MAKESPAN: Aim("makespan", MAKESPAN, "makespan"), TCT: Aim("tct", TCT, "tct")}
BLEND = Aim("", "blend", "blend")
CLASSIC_BLEND = Aim("", "rpd", "")  # it has no value of its own: the two deviations are weighed


def is_classic(objective: str | None) -> bool:
    """Whether every result has its value anyway."""
    return objective is None or objective in CLASSIC


def aim_of(objective: str | None, alpha: float) -> Aim:
    if 0 < alpha < 1:
        return CLASSIC_BLEND if is_classic(objective) else BLEND
    name = MAKESPAN if alpha else objective or TCT
    return CLASSIC.get(name) or Aim(name, "objective_value", "objective")


def aim_in(rows: pd.DataFrame) -> Aim:
    """Of rows of one comparison."""
    return aim_of(rows["objective"].iloc[0] if "objective" in rows else None, rows["alpha"].iloc[0])


def keys_of(goals: Iterable[Goal], *, with_blends: bool) -> list[str]:
    """Of the references that these goals are measured against. The makespan comes first."""
    keys: list[str] = []
    for aim in (aim_of(*goal) for goal in goals):
        keys += ["makespan", "tct"] * with_blends if aim == CLASSIC_BLEND else [aim.key] * bool(aim.key)
    return sorted(set(keys), key=lambda key: (key != "makespan", key))


def name_of_key(key: str) -> str:
    return TCT if key == "tct" else key


def is_ranked_by_rdi(rows: pd.DataFrame) -> bool:
    """Of one comparison: whether a reference is 0 or below, of which there is no percentage."""
    aim = aim_in(rows)
    return "objective" in rows and bool(aim.prefix) and bool((rows[f"{aim.prefix}_reference"].astype(float) <= 0).any())
