"""Which figure a comparison of methods is about, and which columns of the results hold it.

α is the weight of the makespan in what is minimised, and the rest goes to the objective. The classic objectives are the
makespan and the total completion time (TCT), whose values every result has. A reference is the value that results are
measured against, and its key is "makespan", "tct" or the name of another objective.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from nwfs_lab.problem import FRONT, MAKESPAN, TCT

Goal = tuple[str | None, Any]  # the objective, if a sweep names one, and α or FRONT


class Aim(NamedTuple):
    """What one goal minimises, and where the results have its value and its reference."""

    key: str  # of its references, and of a paper's values; empty for a blend or a front
    column: str  # of its values
    prefix: str  # of the columns PREFIX_reference, PREFIX_reference_kind and PREFIX_bound


CLASSIC = {MAKESPAN: Aim("makespan", MAKESPAN, "makespan"), TCT: Aim("tct", TCT, "tct")}
BLEND = Aim("", "blend", "blend")
CLASSIC_BLEND = Aim("", "rpd", "")  # it has no value of its own: the two deviations are weighed
WHOLE_FRONT = Aim("", "hypervolume", "front")


class Measure(NamedTuple):
    """What ranks the methods of a comparison, and what its tests are on."""

    metric: str  # the summary's column, which has a value for each run
    column: str  # the results' column, which has a value for each run and instance
    name: str
    unit: str
    higher_is_better: bool = False

    @property
    def axis_label(self) -> str:
        """The measure's name with its unit, for the axis of a chart."""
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
    """Return α as a reader sees it: a short number, or "front"."""
    return FRONT if alpha == FRONT else f"{alpha:g}"


def is_classic(objective: str | None) -> bool:
    """Return whether the objective is makespan, TCT or not named, so that every result has its value anyway."""
    return objective is None or objective in CLASSIC


def aim_of(objective: str | None, alpha: Any) -> Aim:
    """Return what is minimised at this objective and α: a whole front, a blend, or one objective alone."""
    if alpha == FRONT:
        return WHOLE_FRONT
    if 0 < alpha < 1:
        return CLASSIC_BLEND if is_classic(objective) else BLEND
    name = MAKESPAN if alpha else (objective or TCT)
    return CLASSIC.get(name) or Aim(name, "objective_value", "objective")


def aim_in(rows: pd.DataFrame) -> Aim:
    """Return what is minimised in these rows, which must be of one comparison."""
    objective = rows["objective"].iloc[0] if "objective" in rows else None
    return aim_of(objective, rows["alpha"].iloc[0])


def keys_of(goals: Iterable[Goal], *, with_blends: bool) -> list[str]:
    """Return the keys of the references that these goals are measured against, with the makespan first.

    A blend of makespan and TCT counts for both if `with_blends`, and else for neither.
    """
    keys: set[str] = set()
    for goal in goals:
        aim = aim_of(*goal)
        if aim == CLASSIC_BLEND and with_blends:
            keys.update(("makespan", "tct"))
        elif aim.key:
            keys.add(aim.key)
    return sorted(keys, key=lambda key: (key != "makespan", key))


def name_of_key(key: str) -> str:
    """Return the name by which users know the objective of a reference's key."""
    return TCT if key == "tct" else key


def measure_in(rows: pd.DataFrame) -> Measure:
    """Return the measure of one comparison. That is RDI where a reference is 0 or below, as it has no percentage."""
    aim = aim_in(rows)
    if aim == WHOLE_FRONT:
        return HYPERVOLUME
    if "objective" in rows and aim.prefix and (rows[f"{aim.prefix}_reference"].astype(float) <= 0).any():
        return RDI
    return ARPD
