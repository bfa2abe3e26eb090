"""Which figure a comparison is about, and which columns of the results hold it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from nwfs_lab.problem import FRONT, MAKESPAN, TCT

Goal = tuple[str | None, Any]  # the objective, if a sweep names one, and α or FRONT


class Aim(NamedTuple):
    key: str  # of its references, and of a paper's values
    column: str
    prefix: str  # of the columns PREFIX_reference, PREFIX_reference_kind and PREFIX_bound


CLASSIC = {MAKESPAN: Aim("makespan", MAKESPAN, "makespan"), TCT: Aim("tct", TCT, "tct")}
BLEND = Aim("", "blend", "blend")
CLASSIC_BLEND = Aim("", "rpd", "")  # it has no value of its own: the two deviations are weighed
WHOLE_FRONT = Aim("", "hypervolume", "front")


class Measure(NamedTuple):
    """What ranks the methods of a comparison, and what its tests are on."""

    metric: str  # of a run
    column: str  # of a row
    name: str
    unit: str
    higher_is_better: bool = False

    @property
    def axis_label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def shortfall(self, values: Any) -> Any:
        """Return the values on a scale on which the reference is 0, and lower is better."""
        return 100 - values if self.higher_is_better else values


ARPD = Measure("arpd", "rpd", "ARPD", "%")
RDI = Measure("rdi", "rdi", "RDI", "")
HYPERVOLUME = Measure("hypervolume", "hypervolume", "hypervolume", "%", higher_is_better=True)
IGD_PLUS = Measure("igd_plus", "igd_plus", "IGD+", "")


def are_fronts(table: pd.DataFrame) -> bool:
    """Return whether results are of alpha=front, which is never mixed with a number."""
    return bool((table["alpha"].iloc[:1] == FRONT).any())


def alpha_text(alpha: Any) -> str:
    return FRONT if alpha == FRONT else f"{alpha:g}"


def is_classic(objective: str | None) -> bool:
    """Whether every result has its value anyway."""
    return objective is None or objective in CLASSIC


def aim_of(objective: str | None, alpha: Any) -> Aim:
    if alpha == FRONT:
        return WHOLE_FRONT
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


def measure_in(rows: pd.DataFrame) -> Measure:
    """Return the measure of one comparison. That is RDI where a reference is 0 or below, as it has no percentage."""
    aim = aim_in(rows)
    if aim == WHOLE_FRONT:
        return HYPERVOLUME
    if "objective" in rows and aim.prefix and (rows[f"{aim.prefix}_reference"].astype(float) <= 0).any():
        return RDI
    return ARPD
