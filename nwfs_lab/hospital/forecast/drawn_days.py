"""A plan on days drawn from the history: the range of each start, and each room's chance of overtime."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.forecast.distributions import Quantiles
from nwfs_lab.hospital.forecast.history import Outlook, weekday_code
from nwfs_lab.hospital.forecast.lateness import FEWEST, LATEST, Lateness
from nwfs_lab.hospital.forecast.list_to_day import shown_by_history
from nwfs_lab.hospital.forecast.ranges import DrawnStarts, Levels
from nwfs_lab.hospital.forecast.slow_days import DURATION, FIRST_START, TURNOVER, SlowDays
from nwfs_lab.hospital.forecast.spread import Spread
from nwfs_lab.hospital.records import Mask
from nwfs_lab.hospital.suite import Calls, Plan, Scenarios, peak, play, surgeons_case_before
from nwfs_lab.support import Floats, stream

DRAWN_DAYS = 1000
OVERTIME = 0.5  # minutes; less is none, as a clock shows whole minutes


class Risk(NamedTuple):
    overtime: Floats  # its chance, by room
    earliest: Floats  # entry into the room, by case
    latest: Floats


class Forecast:
    """Nothing can be drawn unless `is_possible`: the history has to tell how durations vary.

    Cases are drawn in the order of the plan, so that the order of a list's rows changes nothing.
    """

    def __init__(self, plan: Plan, outlook: Outlook, date: object) -> None:
        self.plan, self.outlook, self.date = plan, outlook, date
        self.order = np.concatenate(plan.orders).astype(np.int64)
        self.cases = [plan.day.cases[j] for j in self.order]
        self.rooms = np.repeat(np.arange(len(plan.orders)), [len(order) for order in plan.orders])
        self.room_codes = outlook.history.rooms_of(self.cases)  # as the history numbers them
        self._follows = surgeons_case_before(plan)
        self.spread, self.lateness = Spread(outlook.estimator, self.cases), Lateness(outlook)
        self.is_possible = self.spread.fewest > 0

    def risk(self, levels: Levels) -> Risk:
        return Risk(self._drawn[0], *self.starts.range(np.where(self.is_first, *levels)))

    @property
    def is_first(self) -> Mask:
        """By case."""
        return np.isin(np.arange(len(self.order)), [order[0] for order in self.plan.orders])

    @property
    def starts(self) -> DrawnStarts:
        return self._drawn[1]

    @cached_property
    def _drawn(self) -> tuple[Floats, DrawnStarts]:
        played = play(*self._as_it_will_run(stream("scenarios of a plan")))
        return (played.overtime >= OVERTIME).mean(axis=0), DrawnStarts(played.room_in)

    def _as_it_will_run(self, rng: np.random.Generator) -> tuple[Plan, Scenarios, Calls]:
        """Recorded gaps and times in the room already hold the history's waits for patients, bays and beds.

        So those bind again only where the history has no clock, or the day has fewer than the history used.
        """
        plan, day, history, recent = self.plan, self.plan.day, self.outlook.history, self.outlook.recent
        earlier_scores = np.array([self.spread.earlier_scores(), *self.lateness.scores])
        slow_days = SlowDays(earlier_scores, history.day_numbers[recent], history.rooms[recent])
        scores = slow_days.draw(rng, DRAWN_DAYS, self.rooms)
        scores = slow_days.given(scores, self.rooms, self.spread.scores_of_finished())
        durations = np.tile(day.durations[self.order], (DRAWN_DAYS, 1, 1))
        durations[:, :, 1] = self.spread.in_room(scores[DURATION], day.now, rng)
        earliest, turnover = self._earliest(scores[FIRST_START]), self._turnover(scores[TURNOVER])
        handover = self._handover(rng)

        beds = day.beds if self._is_scarcer("beds") else None
        bays = day.bays if self._is_scarcer("bays") and peak(plan.call, plan.room_in) >= (day.bays or 0) else None
        if any(case.called is not None for case in self.cases):
            bays = None  # a patient who was called and then overtaken is out of the turn in which bays are given
        knows_gaps = self.lateness.turnover is not None or self.outlook.habits.turnover is not None
        if beds:
            durations[:, :, 2] = self.spread.outside_the_room(2, DRAWN_DAYS, rng)
        if not history.has_clock:
            durations[:, :, 0] = self.spread.outside_the_room(0, DRAWN_DAYS, rng)
        call_times = np.full(len(self.order), -np.inf) if knows_gaps and not bays else plan.call
        by_case = np.argsort(self.order)
        scenarios = Scenarios(*(part.take(by_case, axis=1) for part in (durations, earliest, turnover, handover)))
        return replace(plan, day=replace(day, beds=beds, bays=bays)), scenarios, Calls(call_times, not bays)

    def _is_scarcer(self, pool: str) -> bool:
        count, seen = getattr(self.plan.day, pool), shown_by_history(pool, len(self.plan.day.rooms), self.outlook)
        return count is not None and (seen is None or count < seen)

    def _earliest(self, scores: Floats) -> Floats:
        """A room's first case is as late as first cases have been, and so is one that waits for its own time."""
        plan, day = self.plan, self.plan.day
        delays = np.zeros_like(scores)
        if margin := self.lateness.first_start:
            weekdays = np.full(len(self.cases), weekday_code(self.date))
            delays = margin(scores, [self.room_codes, weekdays])
        earliest = np.empty_like(scores)
        for column, (j, case) in enumerate(zip(self.order.tolist(), self.cases, strict=True)):
            room, delay = self.rooms[column], delays[:, column]
            opens, ready = max(day.rooms[room].start, case.earliest), case.ready(day.now)
            if case.time is not None:
                earliest[:, column] = np.maximum(
                    case.time + delay.clip(0, LATEST), ready if j in plan.late else day.now
                )
            elif j == plan.orders[room][0]:
                # A case that the plan holds for a bay or a bed is not called any sooner.
                is_held = plan.room_in[j] > opens and self._follows[j] < 0
                earliest[:, column] = np.maximum(opens + delay, plan.room_in[j] if is_held else ready)
            elif case.earliest > day.rooms[room].start:
                earliest[:, column] = np.maximum(case.earliest + delay.clip(0, LATEST), ready)
            else:
                earliest[:, column] = ready
        return earliest

    def _turnover(self, scores: Floats) -> Floats:
        """A planned turnover that is longer than the history's may have a reason. A shorter one is a hope."""
        planned, usual = self.plan.day.turnover, self.outlook.habits.turnover
        if not (margin := self.lateness.turnover):
            return np.full(scores.shape, float(planned))
        gaps = margin(scores, [self.room_codes, self.spread.coded.procedure])
        return np.asarray(gaps + max(0, planned - round(planned if usual is None else usual)))

    def _handover(self, rng: np.random.Generator) -> Floats:
        habits, overlaps = self.outlook.habits, self.plan.day.overlaps[self.order]
        handover = np.tile(-overlaps, (DRAWN_DAYS, 1))
        follows = self._follows[self.order].tolist()
        moves = [
            k >= 0 and self.plan.day.cases[k].room != case.room for k, case in zip(follows, self.cases, strict=True)
        ]
        for overlapping in (False, True):
            columns = np.flatnonzero(np.array(moves) & ((overlaps > 0) == overlapping))
            if len(columns) and len(earlier := habits.handovers(overlapping)) >= FEWEST:
                drawn = Quantiles(earlier)(rng.standard_normal((DRAWN_DAYS, len(columns)))).clip(earlier.min())
                handover[:, columns] += drawn + habits.surgeon_overlap * overlapping
        return handover
