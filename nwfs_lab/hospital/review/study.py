"""From a log's days in the suite, and the methods, to a study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.config import Settings
from nwfs_lab.experiment import Observer
from nwfs_lab.hospital.line import HISTORICAL, SHORTEST, Study, facts, propose, without_failures
from nwfs_lab.hospital.records import HOME, LogOptions
from nwfs_lab.hospital.review import ordering, scoring, timetable
from nwfs_lab.hospital.review.managers import AS_BOOKED, ON_TIME, managers_figures
from nwfs_lab.hospital.review.ordering import DaySearch, Orders
from nwfs_lab.hospital.review.recorded_suite import RecordedSuite
from nwfs_lab.hospital.review.results import SuiteStudy
from nwfs_lab.hospital.review.rules import RULES, by_rule
from nwfs_lab.hospital.review.scoring import Tried
from nwfs_lab.hospital.review.study_days import StudyDay, Supply
from nwfs_lab.hospital.suite import SuitePlan
from nwfs_lab.hospital.suite.scheduler import Timekeeper
from nwfs_lab.support import counted, without_collecting
from nwfs_lab.workers import Method

Key = tuple[str, str]  # a heuristic or rule, and its basis
_HISTORY = (HISTORICAL, "replay")
_SEARCH = "whole-day search"
_MOST_NAMED = 3


def compare_in_suite(
    suite: RecordedSuite,
    options: LogOptions,
    methods: dict[str, Method],
    settings: Settings,
    about: dict[str, Any],
    observer: Observer,
) -> Study:
    bases, supply = ["planned", "hindsight"][not suite.foresight.source :], suite.supply
    clashes = [text for day in suite.days for text in ordering.settle_conflicts(day, supply, bases[0])]
    if clashes:
        suite.log.warnings.append(
            f"{counted(len(clashes), 'conflict')} among the fixed cases: such a room keeps its recorded order, or the "
            f"case starts late. {' '.join(clashes[:_MOST_NAMED])}"
        )
    searches = {
        label: DaySearch.of(method.call) for label, method in methods.items() if ordering.sees_whole_days(method)
    }
    plugins = {label: method for label, method in methods.items() if label not in searches}
    given = {basis: ordering.instances(suite, basis) for basis in bases if plugins}
    proposals, gathered = propose(plugins, given, settings, observer)
    proposals, failures = without_failures(proposals)
    outcomes = {(proposal.heuristic, proposal.basis): iter(proposal.outcomes) for proposal in proposals}
    usual = next(iter(searches.values()), DaySearch(settings.alpha[0], settings.seed[0]))

    keys = [(label, basis) for label in methods if label not in failures for basis in bases]
    rules = [(name, bases[0]) for name in RULES if name not in methods]
    rows: dict[Key, list[dict[str, Any]]] = {key: [] for key in (_HISTORY, *keys, *rules)}
    parts: dict[Key, list[dict[str, Any]]] = {key: [] for key in keys or [_HISTORY]}
    runs: dict[Key, list[Any]] = {key: [] for key in rows}
    proven, out_of_order, steps = dict.fromkeys(searches, 0), 0, len(suite.days) * (1 + len(suite.what_if))
    observer.progress(0, steps)
    with without_collecting():
        for done, day in enumerate(suite.days, start=1):
            orders = {key: ordering.from_outcomes(day, key[1], left) for key, left in outcomes.items()}
            for key, tried in _orders_tried(day, supply, bases, orders, [name for name, _ in rules], searches, usual):
                rows[key].append({"day": day.name, "heuristic": key[0], "basis": key[1]})
                rows[key][-1] |= scoring.score(day, tried)
                runs[key].append(scoring.times_of(day, tried.run))
                if key in parts:
                    parts[key].append(timetable.rows_of(day, tried))
                if key[1] == "hindsight" and key[0] in proven:
                    proven[key[0]] += tried.plan.optimal
                out_of_order += len(tried.run.disordered) * (key == _HISTORY)
            observer.progress(done, steps)
    if out_of_order:
        suite.log.warnings.append(
            f"In {counted(out_of_order, 'room-day')} the recorded order parts a surgeon's cases or misplaces a fixed "
            "one. History is replayed as it was, while every other order has to keep to them."
        )
    about |= facts(suite.log, options, suite.foresight, methods, gathered) | {
        "clock": _clock(suite),
        "proven": {name: count for name, count in proven.items() if count},
        "failures": failures,
        "suite": _described(suite, options) | {"whole_days": list(searches)},
    }
    about["suite"]["what_if"] = list(_what_if(suite, bases[0], usual, observer, steps))
    daily = pd.DataFrame([row for of_order in rows.values() for row in of_order])
    study = SuiteStudy(str(settings.name), daily, about, timetable.timetable(parts, about["suite"]["has_clock"]))
    lead = _HISTORY if study.lead is None else (study.lead["heuristic"], study.lead["basis"])
    about["suite"]["views"] = {
        day.name: timetable.view(day, replayed if day.stamps is None else day.stamps, proposed)
        for day, replayed, proposed in zip(suite.days, runs[_HISTORY], runs[lead], strict=True)
    }
    return study


def _orders_tried(
    day: StudyDay,
    supply: Supply,
    bases: list[str],
    given: dict[Key, Orders],
    rules: list[str],
    searches: dict[str, DaySearch],
    usual: DaySearch,
) -> Iterator[tuple[Key, Tried]]:
    models = {basis: Timekeeper(day.day(basis, supply)) for basis in {*bases, "hindsight"}}
    yield _HISTORY, scoring.history(models["hindsight"], models.get("planned"))
    starts: list[Orders] = []  # so that the search does no worse than any order before it
    for basis in bases:
        model = models[basis]
        orders = {name: order for (name, its_basis), order in given.items() if its_basis == basis}
        orders |= {name: by_rule(name, model.day) for name in rules if basis == bases[0]}
        plans = {name: ordering.within_constraints(model, order, usual) for name, order in orders.items()}
        others = [*map(model.around_fixed_times, starts), *plans.values()]
        starts += [plan.orders for plan in plans.values()]
        found: dict[DaySearch, SuitePlan] = {search: search.plan(model, others) for search in {*searches.values()}}
        plans |= {name: found[search] for name, search in searches.items()}
        starts += [found[search].orders for search in searches.values()]
        for name, plan in plans.items():
            yield (name, basis), scoring.tried(plan, models["hindsight"], planned=basis == "planned")


def _what_if(suite: RecordedSuite, basis: str, search: DaySearch, observer: Observer, steps: int) -> Iterator[Any]:
    done = len(suite.days)
    for supply in suite.what_if:
        rows = []
        for day in suite.days:
            for (name, _), tried in _orders_tried(day, supply, [basis], {}, [SHORTEST], {_SEARCH: search}, search):
                rows.append({"order": name} | scoring.score(day, tried))
            observer.progress(done := done + 1, steps)
        means = pd.DataFrame(rows).drop(columns=["cases", "rooms"]).groupby("order", sort=False).mean()
        means.insert(1, "gain", means["apft"][HISTORICAL] - means["apft"])
        for row in means.reset_index().to_dict("records"):
            yield supply._asdict() | {name: None if pd.isna(value) else value for name, value in row.items()}


def _clock(suite: RecordedSuite) -> dict[str, float] | None:
    flow = [(day.stamps[HOME] - day.start).mean() for day in suite.days if day.stamps is not None]
    return {"apft": float(np.mean(flow)), "in_one_room": suite.overlaps.share} if any(flow) else None


def _described(suite: RecordedSuite, options: LogOptions) -> dict[str, Any]:
    stages, room, supply, session = suite.log.stages, suite.room, suite.supply._asdict(), suite.options.sessions
    unlike = [
        f"--{name} is {supply[name]:g}, where the log shows {seen:.3g}."
        for name, seen in suite.seen.items()
        if supply[name] is not None and (abs(supply[name] - seen) > 1 if name == "turnover" else supply[name] < seen)
    ]
    given, seen_overlap = suite.options.surgeon_overlap, suite.habits.surgeon_overlap
    if given is not None and given < seen_overlap:
        unlike.append(
            f"--surgeon-overlap is {given:g}, where the log shows {seen_overlap:g}; leave it out to use that."
        )
    return supply | {
        "origins": {name: suite.origin(name) for name in supply}
        | {"surgeon_overlap": "log" if given is None else "given"},
        "unlike_the_log": unlike,
        "stages": [stages[: room.start], stages[room.start : room.stop], stages[room.stop :]],
        "session": session.usual,
        "sessions": session.has_file,
        "surgeon_overlap": suite.overlap.minutes,
        "overlapping_surgeons": None if suite.overlap.surgeons is None else len(suite.overlap.surgeons),
        "overlaps": suite.overlaps.described([day.recorded for day in suite.days]),
        "has_clock": bool(session) or suite.days[0].stamps is not None,
        "preparation": suite.habits.longest_preparation,
        "turnover_source": suite.habits.turnover_source,
        "pauses": [suite.habits.pauses, suite.habits.pause],
        "kept": suite.outside,
        "surgeons": options.surgeon is not None,
        "fixed": sum(fixed is not None for day in suite.days for fixed in day.fixed),
        "tolerances": [ON_TIME, AS_BOOKED],
        "recorded": managers_figures(suite.days, suite.habits.turnover, suite.log),
    }
