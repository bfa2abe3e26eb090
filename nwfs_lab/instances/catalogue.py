"""Best-known values, found by an instance's content and never by its name. No heuristic may import this."""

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
    ticks: Any  # for an objective other than makespan and TCT: the value in the user's unit
    proven: bool
    source: str
    name: str = ""
    sequence: str = ""
    lower_bound: Any = 0  # likewise

    @property
    def kind(self) -> str:
        return "optimum" if self.proven else "best_known"


@cache
def entries() -> dict[tuple[str, str], Known]:
    """The catalogue, by (instance digest, objective)."""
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
    return float(text) if "." in text else int(text)


def catalogued(digest: str, objective: str) -> Known | None:
    """`objective` is "makespan", "tct", or the name of another built-in one."""
    return entries().get((digest, objective)) or in_other_shops().get((digest, objective))


def name_of(instance: Instance) -> str:
    """The published name of an instance with these times, if it is in the catalogue."""
    known = catalogued(instance.digest, "makespan")
    return known.name if known else ""


def best_known(instance: Instance, objective: str) -> Known | None:
    """The catalogue's value, else the optimum where that is instant."""
    known = catalogued(instance.digest, objective)
    if known or instance.n_jobs > INSTANT_JOBS or instance.releases is not None:
        return known
    classic = Objective(instance.copy(), float(objective == "makespan"))  # the copy takes its distances away with it
    if (optimum := instant_optimum(classic)) is None:
        return None
    ticks = classic.weigh(Schedule(instance, optimum))
    return Known(ticks, True, "computed", lower_bound=ticks)
