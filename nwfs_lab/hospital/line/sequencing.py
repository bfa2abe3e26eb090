"""Sequence every room-day, in supervised workers, and replay the sequences on the actual durations.

A line is one room's cases on one day or night, as a no-wait flow shop. Lists of instances go by line. A basis says
which durations were sequenced: the actual ones ("hindsight"), the "planned" ones, or none, for the "replay" of history.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nwfs_lab.config import Settings
from nwfs_lab.experiment import Gathered, Observer, gather_unstored
from nwfs_lab.hospital.records import CaseLog
from nwfs_lab.problem import Instance, Schedule
from nwfs_lab.workers import Method, Outcome, Solve


@dataclass
class Proposal:
    """One heuristic's sequence for every line, on one basis."""

    heuristic: str
    basis: str  # hindsight, planned or replay
    given: list[Instance | None]  # what was sequenced; None keeps the recorded order
    outcomes: list[Outcome | None]

    @property
    def failures(self) -> list[tuple[Instance, Outcome]]:
        """The instance and the outcome of each solve that failed."""
        pairs = zip(self.given, self.outcomes, strict=True)
        return [(instance, outcome) for instance, outcome in pairs if instance and outcome and not outcome.ok]

    def schedules(self, instances: list[Instance]) -> Iterator[Schedule]:
        """Yield each line's schedule on these instances, in the proposed order, or else the recorded one."""
        for instance, outcome in zip(instances, self.outcomes, strict=True):
            order = list(map(int, outcome.sequence.split())) if outcome else range(instance.n_jobs)
            yield Schedule(instance, order)


def propose(
    methods: dict[str, Method], bases: dict[str, list[Instance | None]], settings: Settings, observer: Observer
) -> tuple[list[Proposal], Gathered]:
    """Run each method on the instances of each basis, and return a proposal for each such pair.

    Also return what the workers gathered, which has their warnings and the code that ran.
    """
    keys: dict[tuple[str, str], list[str]] = {}
    solves = {}
    for label, method in methods.items():
        for basis, instances in bases.items():
            keys[label, basis] = [method.key(instance) if instance else "" for instance in instances]
            for key, instance in zip(keys[label, basis], instances, strict=True):
                if instance:
                    solves[key] = Solve(key, method, instance)
    # Nothing goes to the store: it would keep patients' data where they do not expect it.
    gathered = gather_unstored(solves, settings.resources, observer)
    proposals = [
        Proposal(label, basis, bases[basis], list(map(gathered.outcomes.get, solve_keys)))
        for (label, basis), solve_keys in keys.items()
    ]
    return proposals, gathered


def without_failures(proposals: list[Proposal]) -> tuple[list[Proposal], dict[str, list[str]]]:
    """Return the proposals of the heuristics that never failed, and the errors of each other heuristic."""
    failures: dict[str, list[str]] = {}
    for proposal in proposals:
        for instance, outcome in proposal.failures:
            failures.setdefault(proposal.heuristic, []).append(f"{instance.name}: {outcome.error}")
    return [proposal for proposal in proposals if proposal.heuristic not in failures], failures


def by_day(log: CaseLog, actual: list[Instance], proposal: Proposal) -> pd.DataFrame:
    """Return a row a day with a proposal's mean flow time, makespan and utilisation, on the actual durations."""
    rows = [
        (
            str(line.day),
            line.room,
            len(line.cases),
            schedule.total_completion_time,
            schedule.makespan,
            schedule.instance.times[:, log.theatre].sum(),
        )
        for line, schedule in zip(log.lines, proposal.schedules(actual), strict=True)
    ]
    days = pd.DataFrame(rows, columns=["day", "room", "cases", "flow", "span", "busy"]).groupby("day", sort=False)
    sums, rooms = days.sum(numeric_only=True), days["room"].nunique()
    return pd.DataFrame(
        {
            "heuristic": proposal.heuristic,
            "basis": proposal.basis,
            "cases": sums["cases"],
            "rooms": rooms,
            "apft": sums["flow"] / sums["cases"],
            "makespan": sums["span"] / rooms,
            "utilisation": 100 * sums["busy"] / sums["span"],
        }
    ).reset_index()


def timetable(log: CaseLog, actual: list[Instance], proposal: Proposal) -> pd.DataFrame:
    """Return a row a case with its position and the start and end of each stage, on the sequenced durations.

    Times are minutes from the start of its line. Positions run on through the lines of one room and day.
    """
    rows, starts, ends, lists = [], [], [], []
    earlier = Counter[tuple[object, str]]()  # by day and room, the cases that have their rows
    sequenced = [given or fallback for given, fallback in zip(proposal.given, actual, strict=True)]
    for line, schedule in zip(log.lines, proposal.schedules(sequenced), strict=True):
        order, day = schedule.sequence, str(line.day)
        first = earlier[line.day, line.room] + 1
        rows += [(day, line.room, first + place, line.cases[job].name, first + job) for place, job in enumerate(order)]
        earlier[line.day, line.room] += len(order)
        lists += [line.night or "day"] * len(order)
        starts.append(schedule.starts[order])
        ends.append(schedule.ends[order])
    table = pd.DataFrame(rows, columns=["day", "room", "position", "case", "recorded_position"])
    table.insert(0, "basis", proposal.basis)
    table.insert(0, "heuristic", proposal.heuristic)
    for stage, start, end in zip(log.stages, np.concatenate(starts).T, np.concatenate(ends).T, strict=True):
        table[f"{stage}: start"] = start.round(3)
        table[f"{stage}: end"] = end.round(3)
    table["list"] = lists
    return table
