"""Sequence every room-day, in supervised workers, and replay the sequences on the actual durations."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nwfs_lab.config import Settings
from nwfs_lab.experiment import Gathered, Observer, gather_unstored
from nwfs_lab.hospital.log import MINUTE, CaseLog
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
        for (label, basis), own in keys.items()
        for key, instance in zip(own, bases[basis], strict=True)
        if instance
    }
    gathered = gather_unstored(solves, settings.resources, observer)
    outcome_of = gathered.outcomes.get
    proposals = [
        Proposal(label, basis, bases[basis], list(map(outcome_of, own))) for (label, basis), own in keys.items()
    ]
    return proposals, gathered


def by_day(log: CaseLog, actual: list[Instance], proposal: Proposal, theatre: int) -> pd.DataFrame:
    """A row a day, in minutes, always on the actual durations."""
    rows = [
        (str(line.day), len(line.cases), s.total_completion_time, s.makespan, s.instance.times[:, theatre].sum())
        for line, s in zip(log.lines, proposal.schedules(actual), strict=True)
    ]
    days = pd.DataFrame(rows, columns=["day", "cases", "flow", "span", "busy"]).groupby("day", sort=False)
    sums = days.sum()
    return pd.DataFrame(
        {
            "heuristic": proposal.heuristic,
            "basis": proposal.basis,
            "cases": sums["cases"],
            "rooms": days.size(),
            "apft": sums["flow"] / sums["cases"],
            "makespan": sums["span"] / days.size(),
            "utilisation": 100 * sums["busy"] / sums["span"],
        }
    ).reset_index()


def timetable(log: CaseLog, actual: list[Instance], proposal: Proposal) -> pd.DataFrame:
    """A row a case, in minutes from the start of its room's day, on the durations that were sequenced."""
    rows, starts, ends = [], [], []
    sequenced = [given or fallback for given, fallback in zip(proposal.given, actual, strict=True)]
    for line, schedule in zip(log.lines, proposal.schedules(sequenced), strict=True):
        order, day = schedule.sequence, str(line.day)
        rows += [(day, line.room, place + 1, line.cases[job].name, job + 1) for place, job in enumerate(order)]
        starts.append(schedule.starts[order])
        ends.append(schedule.ends[order])
    table = pd.DataFrame(rows, columns=["day", "room", "position", "case", "recorded_position"])
    table.insert(0, "basis", proposal.basis)
    table.insert(0, "heuristic", proposal.heuristic)
    for stage, start, end in zip(log.stages, np.concatenate(starts).T, np.concatenate(ends).T, strict=True):
        table[f"{stage}: start"], table[f"{stage}: end"] = start.round(3), end.round(3)
    return table


def recorded_clock(log: CaseLog) -> dict[str, float] | None:
    """What the timestamps themselves say, waiting and all."""
    flow: dict[object, list[float]] = {}
    overlaps = []
    for line in log.lines:
        spans = [(case.start, case.start + sum(case.durations)) for case in line.cases if case.start is not None]
        if not spans:
            return None
        flow.setdefault(line.day, []).extend((end - spans[0][0]) / MINUTE for _, end in spans)
        overlaps += [later[0] < earlier[1] for earlier, later in zip(spans, spans[1:], strict=False)]
    apft = float(np.mean([np.mean(day) for day in flow.values()]))
    return {"apft": apft, "overlap": float(np.mean(overlaps)) if overlaps else 1.0}
