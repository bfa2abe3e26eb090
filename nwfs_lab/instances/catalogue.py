"""Best-known values, found by an instance's content and never by its name. No heuristic may import this."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from nwfs_lab.problem import Instance, Schedule
from nwfs_lab.shops.line.proofs import optimal_sequence

PATH = Path(__file__).parent / "data" / "best_known.csv"
OBJECTIVES = ("makespan", "tct")
INSTANT_JOBS = 14  # a few milliseconds of dynamic programming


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


def _number(text: str) -> int | float:
    return float(text) if "." in text else int(text)


def catalogued(digest: str, objective: str) -> Known | None:
    """`objective` is "makespan", "tct", or the name of another built-in one."""
    return entries().get((digest, objective))


def name_of(instance: Instance) -> str:
    """The published name of an instance with these times, if it is in the catalogue."""
    known = catalogued(instance.digest, "makespan")
    return known.name if known else ""


def is_instant(instance: Instance) -> bool:
    return instance.n_jobs <= INSTANT_JOBS and instance.shop.has_distances and instance.shop.releases is None


def best_known(instance: Instance, objective: str) -> Known | None:
    """The catalogue's value, else the optimum where that is instant."""
    known = catalogued(instance.digest, objective)
    if known or not is_instant(instance):
        return known
    for_makespan = objective == "makespan"
    # The copy takes its distance matrix away with it.
    schedule = Schedule(instance, optimal_sequence(instance.copy().distances, int(for_makespan), int(not for_makespan)))
    ticks = schedule.makespan_ticks if for_makespan else schedule.tct_ticks
    return Known(ticks, True, "dynamic programming", lower_bound=ticks)
