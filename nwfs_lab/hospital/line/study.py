"""Make a study in the line model, from a case log and the heuristics that are to order it.

A line is one room's cases on one day or night, as a no-wait flow shop. Each is ordered with hindsight, on its actual
durations, and on the planned ones that were known that morning, if there are any. All are scored on the actual ones.
"""

import numpy as np
import pandas as pd

from nwfs_lab.config import Settings
from nwfs_lab.experiment import Gathered, Observer, described, versions
from nwfs_lab.hospital.forecast import Experience, Foresight, known_each_morning
from nwfs_lab.hospital.line import sequencing
from nwfs_lab.hospital.line.about import StudyAbout
from nwfs_lab.hospital.line.calls import calls_by_day, under_planned_calls
from nwfs_lab.hospital.line.checks import recorded_clock
from nwfs_lab.hospital.line.results import HISTORICAL, Study
from nwfs_lab.hospital.records import CaseLog, LogOptions
from nwfs_lab.problem import Instance
from nwfs_lab.tables.dates import MINUTE
from nwfs_lab.workers import Method


def compare_with_history(
    log: CaseLog,
    options: LogOptions,
    methods: dict[str, Method],
    settings: Settings,
    about: StudyAbout,
    observer: Observer,
) -> Study:
    """Return the study that compares each method's orders with the recorded ones.

    `about` has the user's settings. The study's other facts are added to it in place.
    """
    actual = [line.instance() for line in log.lines]
    free = [None if line.keeps_order else instance for line, instance in zip(log.lines, actual, strict=True)]
    bases = {"hindsight": free}
    foresight = _foresight(log, options)
    if foresight.source:
        bases = {"planned": _planned_instances(log, foresight)} | bases
    proposals, gathered = sequencing.propose(methods, bases, settings, observer)
    proposals, failures = sequencing.without_failures(proposals)
    history = sequencing.Proposal(HISTORICAL, "replay", list(actual), [None] * len(actual))
    days = [sequencing.by_day(log, actual, proposal) for proposal in (history, *proposals)]
    timetables = [sequencing.timetable(log, actual, proposal) for proposal in proposals or [history]]
    if foresight.source:
        called = [under_planned_calls(log, actual, bases["planned"], proposal) for proposal in (history, *proposals)]
        days = [daily.join(calls_by_day(calls), on="day") for daily, calls in zip(days, called, strict=True)]
        of_timetables = called[1:] if proposals else called  # history has a timetable only if nothing else does
        for table, calls in zip(timetables, of_timetables, strict=True):
            table[["waiting", "called_end"]] = calls[["waiting", "end"]].round(3)
    proven = {
        proposal.heuristic: sum(bool(outcome and outcome.optimal) for outcome in proposal.outcomes)
        for proposal in proposals
        if proposal.basis == "hindsight"
    }
    about.update(facts(log, options, foresight, methods, gathered))
    about["clock"] = recorded_clock(log)
    about["proven"] = {name: count for name, count in proven.items() if count}
    about["failures"] = failures
    return Study(
        str(settings.name), pd.concat(days, ignore_index=True), about, pd.concat(timetables, ignore_index=True)
    )


def _foresight(log: CaseLog, options: LogOptions) -> Foresight:
    """Return each case's durations as they could have been planned on the morning of its day."""
    visits = [visit for line in log.lines for visit in line.cases]
    stages = len(log.stages)
    numbers = {day: number for number, day in enumerate(dict.fromkeys(line.day for line in log.lines))}
    days = np.array([numbers[line.day] for line in log.lines for _ in line.cases])
    experience = Experience(visits, days, np.array([visit.durations for visit in visits]) / MINUTE, log.theatre)
    planned = np.array([visit.planned or (np.nan,) * stages for visit in visits]) / MINUTE
    return known_each_morning(experience, planned, options, first_shares=np.full(stages, 1 / stages))


def _planned_instances(log: CaseLog, foresight: Foresight) -> list[Instance | None]:
    """Return each line's instance on planned durations, or None if it keeps its order or lacks some."""
    ends = np.cumsum([len(line.cases) for line in log.lines])
    found: list[Instance | None] = []
    for line, minutes in zip(log.lines, np.split(foresight.minutes, ends[:-1]), strict=True):
        if line.keeps_order or np.isnan(minutes).any():
            found.append(None)
        else:
            found.append(line.instance((minutes * MINUTE).round().astype(np.int64).tolist()))
    return found


def facts(
    log: CaseLog, options: LogOptions, foresight: Foresight, methods: dict[str, Method], gathered: Gathered
) -> StudyAbout:
    """Return what a study in either model records of its log and its heuristics."""
    urgent = sum(case.urgent for line in log.lines for case in line.cases)
    return {
        "cases": log.n_cases,
        "lines": len({(line.day, line.room) for line in log.lines}),
        "lists": sum(not line.night for line in log.lines),
        "urgent": urgent if log.has_priorities else None,
        "by_room": options.room is not None,
        "stages": log.stages,
        "kinds": log.kinds,
        "theatre": log.stages[log.theatre],
        "understood": log.understood,
        "skipped": log.skipped,
        "cancelled": log.cancelled,
        "cancelled_percent": log.cancelled_percent,
        "planned": foresight.source,
        "guessed": foresight.guessed,
        "heuristics": {
            label: described(method.plugin) | {"call": vars(method.call)} for label, method in methods.items()
        },
        "versions": versions(),
        "warnings": [*log.warnings, *gathered.warnings],
        "code": gathered.code,
    }
