"""Sequence every room-day, in supervised workers, and replay the sequences on the actual durations."""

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
    """A sequence for every line."""

    heuristic: str
    basis: str  # hindsight, planned or replay
    given: list[Instance | None]  # what was sequenced; None keeps the recorded order
    outcomes: list[Outcome | None]

    @property
    def failures(self) -> list[tuple[Instance, Outcome]]:
        pairs = zip(self.given, self.outcomes, strict=True)
        return [(instance, outcome) for instance, outcome in pairs if instance and outcome and not outcome.ok]

    def schedules(self, instances: list[Instance]) -> Iterator[Schedule]:
        for instance, outcome in zip(instances, self.outcomes, strict=True):
            yield Schedule(instance, list(map(int, outcome.sequence.split())) if outcome else range(instance.n_jobs))


def propose(
    methods: dict[str, Method], bases: dict[str, list[Instance | None]], settings: Settings, observer: Observer
) -> tuple[list[Proposal], Gathered]:
    # Nothing goes to the store: it would keep patients' data where they do not expect it.
    keys = {
        (label, basis): [method.key(instance) if instance else "" for instance in instances]
        for label, method in methods.items()
        for basis, instances in bases.items()
    }
    solves = {
        key: Solve(key, methods[label], instance)
        for (label, basis), solve_keys in keys.items()
        for key, instance in zip(solve_keys, bases[basis], strict=True)
        if instance
    }
    gathered = gather_unstored(solves, settings.resources, observer)
    outcome_of = gathered.outcomes.get
    proposals = [
        Proposal(label, basis, bases[basis], list(map(outcome_of, solve_keys)))
        for (label, basis), solve_keys in keys.items()
    ]
    return proposals, gathered


def without_failures(proposals: list[Proposal]) -> tuple[list[Proposal], dict[str, list[str]]]:
    """A heuristic that fails anywhere has no results, only its failures."""
    failures: dict[str, list[str]] = {}
    for proposal in proposals:
        for instance, outcome in proposal.failures:
            failures.setdefault(proposal.heuristic, []).append(f"{instance.name}: {outcome.error}")
    return [proposal for proposal in proposals if proposal.heuristic not in failures], failures


def by_day(log: CaseLog, actual: list[Instance], proposal: Proposal) -> pd.DataFrame:
    """A row a day, in minutes, always on the actual durations."""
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
    """A row a case, in minutes from the start of its list, on the durations that were sequenced."""
    rows, starts, ends, lists = [], [], [], []
    earlier = Counter[tuple[object, str]]()
    sequenced = [given or fallback for given, fallback in zip(proposal.given, actual, strict=True)]
    for line, schedule in zip(log.lines, proposal.schedules(sequenced), strict=True):
        order, day, first = schedule.sequence, str(line.day), earlier[line.day, line.room] + 1
        rows += [(day, line.room, first + place, line.cases[job].name, first + job) for place, job in enumerate(order)]
        earlier[line.day, line.room] += len(order)
        lists += [line.night or "day"] * len(order)
        starts.append(schedule.starts[order])
        ends.append(schedule.ends[order])
    table = pd.DataFrame(rows, columns=["day", "room", "position", "case", "recorded_position"])
    table.insert(0, "basis", proposal.basis)
    table.insert(0, "heuristic", proposal.heuristic)
    for stage, start, end in zip(log.stages, np.concatenate(starts).T, np.concatenate(ends).T, strict=True):
        table[f"{stage}: start"], table[f"{stage}: end"] = start.round(3), end.round(3)
    table["list"] = lists
    return table
