"""From a log and its methods to a study."""

from typing import Any

import pandas as pd

from nwfs_lab.config import Settings
from nwfs_lab.experiment import Gathered, Observer, described, versions
from nwfs_lab.hospital.forecast import Planner
from nwfs_lab.hospital.line import sequencing
from nwfs_lab.hospital.line.calls import calls_by_day, under_planned_calls
from nwfs_lab.hospital.line.clock import recorded_clock
from nwfs_lab.hospital.line.results import HISTORICAL, Study
from nwfs_lab.hospital.records import CaseLog, LogOptions
from nwfs_lab.problem import Instance
from nwfs_lab.workers import Method


def compare_with_history(
    log: CaseLog,
    options: LogOptions,
    methods: dict[str, Method],
    settings: Settings,
    about: dict[str, Any],
    observer: Observer,
) -> Study:
    actual = [line.instance() for line in log.lines]
    bases: dict[str, list[Instance | None]] = {
        "hindsight": [None if line.night else own for line, own in zip(log.lines, actual, strict=True)]
    }
    planner = Planner(options, len(log.stages))
    if planner.source:
        plans = zip(log.lines, planner.plans(log.lines), strict=True)
        bases = {"planned": [line.instance(plan) if plan and not line.night else None for line, plan in plans]} | bases
    proposals, gathered = sequencing.propose(methods, bases, settings, observer)
    proposals, failures = sequencing.without_failures(proposals)
    history = sequencing.Proposal(HISTORICAL, "replay", list(actual), [None] * len(actual))
    days = [sequencing.by_day(log, actual, p) for p in (history, *proposals)]
    timetables = [sequencing.timetable(log, actual, p) for p in proposals or [history]]
    if planner.source:
        called = [under_planned_calls(log, actual, bases["planned"], p) for p in (history, *proposals)]
        days = [own.join(calls_by_day(calls), on="day") for own, calls in zip(days, called, strict=True)]
        for table, calls in zip(timetables, called[bool(proposals) :], strict=True):
            table[["waiting", "called_end"]] = calls[["waiting", "end"]].round(3)
    proven = {p.heuristic: sum(bool(o and o.optimal) for o in p.outcomes) for p in proposals if p.basis == "hindsight"}
    about |= facts(log, options, planner, methods, gathered) | {
        "clock": recorded_clock(log),
        "proven": {name: count for name, count in proven.items() if count},
        "failures": failures,
    }
    return Study(
        str(settings.name), pd.concat(days, ignore_index=True), about, pd.concat(timetables, ignore_index=True)
    )


def facts(
    log: CaseLog, options: LogOptions, planner: Planner, methods: dict[str, Method], gathered: Gathered
) -> dict[str, Any]:
    """What a study in either model keeps of its log and its heuristics."""
    return {
        "cases": log.n_cases,
        "lines": len({(line.day, line.room) for line in log.lines}),
        "lists": sum(not line.night for line in log.lines),
        "by_room": options.room is not None,
        "stages": log.stages,
        "kinds": log.kinds,
        "theatre": log.stages[log.theatre],
        "understood": log.understood,
        "skipped": log.skipped,
        "planned": planner.source,
        "guessed": planner.guessed,
        "heuristics": {label: described(m.plugin) | {"call": vars(m.call)} for label, m in methods.items()},
        "versions": versions(),
        "warnings": [*log.warnings, *gathered.warnings],
        "code": gathered.code,
    }
