"""Make a study in the suite, the model in which operating rooms share holding bays and recovery beds.

Each day of the log is ordered anew by simple rules, by plugins room by room, and by a search of the whole day. An
order's basis is "planned" if it was chosen on the durations that were known that morning, and "hindsight" if on the
actual ones. All are scored on the actual ones. A supply is a number of beds, a number of bays and a turnover.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.config import Settings
from nwfs_lab.experiment import Observer
from nwfs_lab.hospital.line import (
    HISTORICAL,
    SHORTEST,
    ClockFacts,
    DayView,
    Study,
    StudyAbout,
    SuiteFacts,
    facts,
    propose,
    without_failures,
)
from nwfs_lab.hospital.records import HOME, LogOptions
from nwfs_lab.hospital.review import ordering, scoring, timetable
from nwfs_lab.hospital.review.managers import AS_BOOKED, ON_TIME, managers_figures
from nwfs_lab.hospital.review.ordering import DaySearch
from nwfs_lab.hospital.review.recorded_suite import RecordedSuite
from nwfs_lab.hospital.review.results import SuiteStudy
from nwfs_lab.hospital.review.rules import RULES, by_rule
from nwfs_lab.hospital.review.scoring import Tried
from nwfs_lab.hospital.review.study_days import StudyDay, Supply
from nwfs_lab.hospital.suite import Orders, SuitePlan
from nwfs_lab.hospital.suite.scheduler import Timekeeper
from nwfs_lab.support import Floats, counted, without_collecting
from nwfs_lab.workers import Method

Key = tuple[str, str]  # a heuristic or rule, and its basis
_HISTORY = (HISTORICAL, "replay")
_SEARCH = "whole-day search"
_MOST_NAMED = 3


class _OrderResults:
    """What each order gave, gathered day by day. The lists in the first three dicts have an entry a day."""

    def __init__(self, heuristics: list[Key], rules: list[Key], searches: Iterable[str]) -> None:
        self.scores: dict[Key, list[dict[str, Any]]] = {key: [] for key in (_HISTORY, *heuristics, *rules)}
        self.timetables: dict[Key, list[dict[str, Any]]] = {key: [] for key in heuristics or [_HISTORY]}
        self.times: dict[Key, list[Floats]] = {key: [] for key in self.scores}
        self.proven = dict.fromkeys(searches, 0)  # the days that each search proved optimal with hindsight
        self.out_of_order = 0  # the room-days whose recorded order breaks a constraint

    def add(self, day: StudyDay, key: Key, tried: Tried) -> None:
        """Add how one order turned out on one day."""
        name, basis = key
        self.scores[key].append({"day": day.name, "heuristic": name, "basis": basis} | scoring.score(day, tried))
        self.times[key].append(scoring.times_of(day, tried.run))
        if key in self.timetables:
            self.timetables[key].append(timetable.rows_of(day, tried))
        if basis == "hindsight" and name in self.proven:
            self.proven[name] += tried.plan.optimal
        if key == _HISTORY:
            self.out_of_order += len(tried.run.disordered)


def compare_in_suite(
    suite: RecordedSuite,
    options: LogOptions,
    methods: dict[str, Method],
    settings: Settings,
    about: StudyAbout,
    observer: Observer,
) -> Study:
    """Return the study that compares the orders of the methods and of the simple rules with the recorded ones.

    `about` has the user's settings. The study's other facts are added to it in place.
    """
    bases = ["planned", "hindsight"] if suite.foresight.source else ["hindsight"]
    _settle_conflicts(suite, bases[0])
    searches = {
        label: DaySearch.of(method.call) for label, method in methods.items() if ordering.sees_whole_days(method)
    }
    usual = next(iter(searches.values()), DaySearch(settings.alpha[0], settings.seed[0]))

    plugins = {label: method for label, method in methods.items() if label not in searches}
    instances = {basis: ordering.instances(suite, basis) for basis in bases if plugins}
    proposals, gathered = propose(plugins, instances, settings, observer)
    proposals, failures = without_failures(proposals)
    outcomes = {(proposal.heuristic, proposal.basis): iter(proposal.outcomes) for proposal in proposals}

    heuristics = [(label, basis) for label in methods if label not in failures for basis in bases]
    rules = [name for name in RULES if name not in methods]
    results = _OrderResults(heuristics, [(name, bases[0]) for name in rules], searches)
    supply = suite.supply
    steps = len(suite.days) * (1 + len(suite.what_if))
    observer.progress(0, steps)
    with without_collecting():
        for done, day in enumerate(suite.days, start=1):
            orders = {key: ordering.from_outcomes(day, key[1], left) for key, left in outcomes.items()}
            for key, tried in _orders_tried(day, supply, bases, orders, rules, searches, usual):
                results.add(day, key, tried)
            observer.progress(done, steps)
    if results.out_of_order:
        suite.log.warnings.append(
            f"In {counted(results.out_of_order, 'room-day')} the recorded order parts a surgeon's cases or misplaces "
            "a fixed one. History is replayed as it was, while every other order has to keep to them."
        )

    about.update(facts(suite.log, options, suite.foresight, methods, gathered))
    about["clock"] = _recorded_clock(suite)
    about["proven"] = {name: count for name, count in results.proven.items() if count}
    about["failures"] = failures
    about["suite"] = _suite_facts(suite, options)
    about["suite"]["whole_days"] = list(searches)
    about["suite"]["what_if"] = list(_what_if(suite, bases[0], usual, observer, steps))
    return _study_of(str(settings.name), suite, results, about)


def _settle_conflicts(suite: RecordedSuite, basis: str) -> None:
    """Make each room whose fixed cases conflict keep its recorded order, and add one warning on all conflicts."""
    supply = suite.supply
    clashes = [text for day in suite.days for text in ordering.settle_conflicts(day, supply, basis)]
    if clashes:
        suite.log.warnings.append(
            f"{counted(len(clashes), 'conflict')} among the fixed cases: such a room keeps its recorded order, or the "
            f"case starts late. {' '.join(clashes[:_MOST_NAMED])}"
        )


def _study_of(name: str, suite: RecordedSuite, results: _OrderResults, about: StudyAbout) -> Study:
    """Return the study with its tables, and add to `about` the view of each day, recorded beside the best order."""
    daily = pd.DataFrame([row for of_order in results.scores.values() for row in of_order])
    study = SuiteStudy(name, daily, about, timetable.timetable(results.timetables, about["suite"]["has_clock"]))
    lead = _HISTORY if study.lead is None else (study.lead["heuristic"], study.lead["basis"])
    views: dict[str, DayView] = {}
    for day, replayed, proposed in zip(suite.days, results.times[_HISTORY], results.times[lead], strict=True):
        recorded = replayed if day.stamps is None else day.stamps
        views[day.name] = timetable.view(day, recorded, proposed)
    about["suite"]["views"] = views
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
    """Yield each order of one day under one supply, and how it turns out, beginning with the recorded one.

    `given` has the plugins' orders. The `rules` are tried on the first basis alone, and the `searches` on each. The
    `usual` search mends an order that cannot be made to keep the constraints.
    """
    models = {basis: Timekeeper(day.day(basis, supply)) for basis in {*bases, "hindsight"}}
    yield _HISTORY, scoring.history(models["hindsight"], models.get("planned"))
    starts: list[Orders] = []  # so that the search does no worse than any order before it
    for basis in bases:
        model = models[basis]
        orders = {name: order for (name, its_basis), order in given.items() if its_basis == basis}
        if basis == bases[0]:
            orders |= {name: by_rule(name, model.day) for name in rules}
        plans = {name: ordering.within_constraints(model, order, usual) for name, order in orders.items()}
        others = [*map(model.around_fixed_times, starts), *plans.values()]
        starts += [plan.orders for plan in plans.values()]
        # Searches with the same settings run once.
        found: dict[DaySearch, SuitePlan] = {search: search.plan(model, others) for search in {*searches.values()}}
        plans |= {name: found[search] for name, search in searches.items()}
        starts += [found[search].orders for search in searches.values()]
        for name, plan in plans.items():
            yield (name, basis), scoring.tried(plan, models["hindsight"], planned=basis == "planned")


def _what_if(suite: RecordedSuite, basis: str, search: DaySearch, observer: Observer, steps: int) -> Iterator[Any]:
    """Yield for each supply to be compared the mean figures of the recorded order, "shortest first" and the search.

    Each day under each supply is one step of the observer's progress, after those of the study itself.
    """
    done = len(suite.days)
    for supply in suite.what_if:
        rows = []
        for day in suite.days:
            for (name, _), tried in _orders_tried(day, supply, [basis], {}, [SHORTEST], {_SEARCH: search}, search):
                rows.append({"order": name} | scoring.score(day, tried))
            done += 1
            observer.progress(done, steps)
        means = pd.DataFrame(rows).drop(columns=["cases", "rooms"]).groupby("order", sort=False).mean()
        means.insert(1, "gain", means["apft"][HISTORICAL] - means["apft"])
        for row in means.reset_index().to_dict("records"):
            yield supply._asdict() | {name: None if pd.isna(value) else value for name, value in row.items()}


def _recorded_clock(suite: RecordedSuite) -> ClockFacts | None:
    """Return the timestamps' own mean flow time and their share of overlaps in a room, or None if there are none."""
    flow = [(day.stamps[HOME] - day.start).mean() for day in suite.days if day.stamps is not None]
    return {"apft": float(np.mean(flow)), "in_one_room": suite.overlaps.share} if any(flow) else None


def _unlike_the_log(suite: RecordedSuite) -> list[str]:
    """Return a sentence if the model has fewer beds or bays than the log shows, another turnover, or less overlap."""
    supply = suite.supply._asdict()
    unlike = []
    for name, seen in suite.seen.items():
        if supply[name] is None:
            continue
        differs = abs(supply[name] - seen) > 1 if name == "turnover" else supply[name] < seen
        if differs:
            unlike.append(f"--{name} is {supply[name]:g}, where the log shows {seen:.3g}.")
    given, seen_overlap = suite.options.surgeon_overlap, suite.habits.surgeon_overlap
    if given is not None and given < seen_overlap:
        unlike.append(
            f"--surgeon-overlap is {given:g}, where the log shows {seen_overlap:g}; leave it out to use that."
        )
    return unlike


def _suite_facts(suite: RecordedSuite, options: LogOptions) -> SuiteFacts:
    """Return what a study records of the suite's model and of what the log shows, whatever the orders."""
    stages, room = suite.log.stages, suite.room
    supply, session = suite.supply, suite.options.sessions
    origins = {name: suite.origin(name) for name in Supply._fields}
    origins["surgeon_overlap"] = "log" if suite.options.surgeon_overlap is None else "given"
    return {
        "beds": supply.beds,
        "bays": supply.bays,
        "turnover": supply.turnover,
        "origins": origins,
        "unlike_the_log": _unlike_the_log(suite),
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
