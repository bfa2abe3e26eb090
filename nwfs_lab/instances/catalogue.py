"""The catalogue of optima and best-known values. No heuristic may import this.

An instance is found by its digest, a hash of its content, and never by its name. "tct" is the total completion time,
and ticks are the whole-number unit in which an instance holds its times.
"""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from nwfs_lab.problem import Instance, Objective, Schedule
from nwfs_lab.search import instant_optimum

PATH = Path(__file__).parent / "data" / "best_known.csv"
OTHER_SHOPS_PATH = PATH.with_name("other_shops.csv")
OBJECTIVES = ("makespan", "tct")
INSTANT_JOBS = 14  # in no shop is a larger optimum instant


@dataclass(frozen=True)
class Known:
    """The best value that is known for one instance and objective."""

    ticks: Any  # the value. For an objective other than makespan and TCT, it is in the user's unit
    proven: bool  # whether it is an optimum
    source: str
    name: str = ""  # of the instance, as it was published
    sequence: str = ""  # one that reaches the value, if that is known
    lower_bound: Any = 0  # in the same unit as the value

    @property
    def kind(self) -> str:
        """The kind of reference that this value is: "optimum" or "best_known"."""
        return "optimum" if self.proven else "best_known"


@cache
def entries() -> dict[tuple[str, str], Known]:
    """Return the catalogue of the no-wait shop, by (instance digest, objective)."""
    with PATH.open(encoding="utf-8", newline="") as file:
        return {
            (row["digest"], row["objective"]): Known(
                _number(row["value"]),
                row["proven"] == "True",
                row["source"],
                row["name"],
                row["sequence"],
                _number(row["lower_bound"]),
            )
            for row in csv.DictReader(file)
        }


@cache
def in_other_shops() -> dict[tuple[str, str], Known]:
    """Return the makespans in shops other than no-wait, by (instance digest, objective).

    A published value that comes without a sequence has not been checked, and so is never called an optimum.
    """
    with OTHER_SHOPS_PATH.open(encoding="utf-8", newline="") as file:
        return {
            (row["digest"], "makespan"): Known(
                int(row["value"]),
                bool(row["sequence"]) and row["value"] == row["lower_bound"],
                row["source"],
                row["name"],
                row["sequence"],
                int(row["lower_bound"]),
            )
            for row in csv.DictReader(file)
        }


def _number(text: str) -> int | float:
    """Return a text as a float if it has a decimal point, and else as an int."""
    return float(text) if "." in text else int(text)


def catalogued(digest: str, objective: str) -> Known | None:
    """Return the catalogue's entry for an instance's digest, in whichever shop, or None if it has none.

    `objective` is "makespan", "tct", or the name of another built-in one.
    """
    return entries().get((digest, objective)) or in_other_shops().get((digest, objective))


def name_of(instance: Instance) -> str:
    """Return the published name of an instance with these times, or "" if the catalogue has none."""
    known = catalogued(instance.digest, "makespan")
    return known.name if known else ""


def best_known(instance: Instance, objective: str) -> Known | None:
    """Return the catalogue's value, else the optimum if that can be computed at once, else None."""
    known = catalogued(instance.digest, objective)
    if known or instance.n_jobs > INSTANT_JOBS or instance.releases is not None:
        return known
    classic = Objective(instance.copy(), float(objective == "makespan"))  # the copy takes its distances away with it
    if (optimum := instant_optimum(classic)) is None:
        return None
    ticks = classic.weigh(Schedule(instance, optimum))
    return Known(ticks, True, "computed", lower_bound=ticks)
