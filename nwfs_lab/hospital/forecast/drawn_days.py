"""A plan on days drawn from the history: the range of each start, and each room's chance of overtime.

Each drawn day, or scenario, has its own durations, turnovers and late starts. They are drawn through normal scores, so
that slow ones come together. A start is a case's entry into its room, and the baseline is a simple forecast of starts
from the bookings. The outlook is what the history says on the morning of the plan's day. Times are minutes.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from nwfs_lab.hospital.forecast.baseline import OVERTIME, Baseline
from nwfs_lab.hospital.forecast.distributions import Quantiles
from nwfs_lab.hospital.forecast.history import Outlook, weekday_code
from nwfs_lab.hospital.forecast.lateness import FEWEST, LATEST
from nwfs_lab.hospital.forecast.list_to_day import shown_by_history
from nwfs_lab.hospital.forecast.ranges import PROMISED_SHARE, DrawnStarts
from nwfs_lab.hospital.forecast.slow_days import DURATION, FIRST_START, TURNOVER, SlowDays
from nwfs_lab.hospital.forecast.spread import Spread
from nwfs_lab.hospital.records import Case, Hours, Mask
from nwfs_lab.hospital.suite import Calls, Scenarios, SuitePlan, peak, play, surgeons_case_before
from nwfs_lab.hospital.suite.scheduler import breaks_for
from nwfs_lab.support import Floats, stream

DRAWN_DAYS = 1000
_CHANCES = (np.arange(DRAWN_DAYS) + 0.5) / DRAWN_DAYS


class Forecast:
    """One day's plan, played on many drawn days.

    Nothing can be drawn unless `is_possible`: the history has to tell how durations vary. Cases are drawn in the order
    of the plan, so that the order of a list's rows changes nothing. `cases`, `rooms` and `positions` are in that order,
    while "by case" means in that of the day. A `turnover` that the user has given takes the place of the history's.
    """

    def __init__(self, plan: SuitePlan, outlook: Outlook, date: object, turnover: float | None) -> None:
        self.plan, self.outlook, self.date, self.given_turnover = plan, outlook, date, turnover
        self.order = plan.sequence
        self.cases = [plan.day.cases[j] for j in self.order]
        self.rooms = np.repeat(np.arange(len(plan.orders)), [len(order) for order in plan.orders])
        self.room_codes = outlook.history.rooms_of(self.cases)  # as the history numbers them
        self.positions = np.concatenate([np.arange(1, len(order) + 1) for order in plan.orders])
        self._follows = surgeons_case_before(plan)
        self.spread = Spread(outlook.estimator, self.cases)
        self.lateness = outlook.lateness
        self.is_possible = self.spread.fewest > 0

    @property
    def is_first(self) -> Mask:
        """Whether each case is the first in its room."""
        return np.isin(np.arange(len(self.order)), [order[0] for order in self.plan.orders])

    @property
    def chances(self) -> Floats:
        """Each room's chance of overtime: the share of the drawn days on which it has some."""
        return self._drawn[0]

    def starts(self, leans: Floats) -> DrawnStarts:
        """Return the drawn entries. In a plain room, the baseline's are mixed in, by each case's weight in `leans`."""
        drawn = self._drawn[1]
        return DrawnStarts(drawn + leans * self._towards_baseline if leans.any() else drawn)

    @cached_property
    def plain_rooms(self) -> Mask:
        """Whether each room is plain enough for the baseline, which knows of nothing but its list and its session."""
        day, history = self.plan.day, self.outlook.history
        is_usual = self.given_turnover is None and not (self._is_scarcer("beds") or self._is_scarcer("bays"))
        if not (is_usual and history.has_clock) or self.lateness.moved:
            return np.zeros(len(day.rooms), bool)
        plain = []
        for room, order in zip(day.rooms, self.plan.orders, strict=True):
            plain.append(all(_is_plain(day.cases[j], day.now, room.start) and not self._closed[j] for j in order))
        return np.array(plain)

    @property
    def baseline_range(self) -> Floats:
        """The two ends of the range that holds the middle 80% of the baseline's entries, as 2 × cases."""
        tail = round(DRAWN_DAYS * (1 - PROMISED_SHARE) / 2)
        return np.asarray((self._baseline[[tail - 1, -tail]] + self._baseline[[tail, -1 - tail]]) / 2).round()

    @cached_property
    def _baseline(self) -> Floats:
        """The baseline's entries, in rising order, as scenarios × cases; or NaN if the history has no starts."""
        day = self.plan.day
        entries = np.empty((DRAWN_DAYS, len(self.cases)))
        baseline = Baseline(self.outlook.history.starts.part(slice(self.outlook.count)), _CHANCES)
        for room, order in zip(day.rooms, self.plan.orders, strict=True):
            entries[:, order] = room.start + baseline.quantiles([day.cases[j] for j in order])
        return entries

    @cached_property
    def _towards_baseline(self) -> Floats:
        """The minutes from each sorted drawn entry to the baseline's of the same rank, or 0 outside plain rooms."""
        is_plain = self.plain_rooms[self.plan.day.packed.room]
        return np.asarray(np.nan_to_num(self._baseline - self._drawn[1]) * is_plain)

    @cached_property
    def _closed(self) -> list[list[Hours]]:
        """The times at which each case would run into a break, and so waits until after it."""
        day = self.plan.day
        rooms = {room.name: room for room in day.rooms}
        return [breaks_for(day, case, rooms[case.room]) for case in day.cases]

    @cached_property
    def _drawn(self) -> tuple[Floats, Floats]:
        """The result of playing the drawn days: each room's chance of overtime, and each case's entries, sorted."""
        played = play(*self._as_it_will_run(stream("scenarios of a plan")), self._closed)
        return (played.overtime >= OVERTIME).mean(axis=0), np.sort(played.room_in, axis=0)

    @cached_property
    def _bays(self) -> int | None:
        """The number of holding bays, if they may hold a room up by more than the history shows, and else None."""
        plan = self.plan
        if any(case.called is not None for case in self.cases):
            return None  # a patient who was called and then overtaken is out of the turn in which bays are given
        is_full = peak(plan.call, plan.room_in) >= (plan.day.bays or 0)
        return plan.day.bays if self._is_scarcer("bays") and is_full else None

    @property
    def waits_for_calls(self) -> bool:
        """Whether the draws depend on the plan's call times, and not on its orders alone."""
        knows_gaps = self.lateness.turnover is not None or self.outlook.habits.turnover is not None
        return not knows_gaps or bool(self._bays)

    def _as_it_will_run(self, rng: np.random.Generator) -> tuple[SuitePlan, Scenarios, Calls]:
        """Draw the days, and return what `play` needs: the plan, its scenarios and its calls of the patients.

        Recorded gaps and times in the room already hold the history's waits for patients, bays and beds. So those bind
        again only where the history has no clock, or the day has fewer than the history used.
        """
        plan, day = self.plan, self.plan.day
        history, bays = self.outlook.history, self._bays
        slow_days = slow_days_of(self.spread, self.outlook)
        scores = slow_days.draw(rng, DRAWN_DAYS, self.rooms)
        scores = slow_days.given(scores, self.rooms, self.spread.scores_of_finished())
        durations = np.tile(day.durations[self.order], (DRAWN_DAYS, 1, 1))
        durations[:, :, 1] = self.spread.in_room(scores[DURATION], day.now, rng)
        earliest = self._earliest(scores[FIRST_START])
        turnover = self._turnover(scores[TURNOVER])
        handover = self._handover(rng)

        beds = day.beds if self._is_scarcer("beds") else None
        if beds:
            durations[:, :, 2] = self.spread.outside_the_room(2, DRAWN_DAYS, rng)
        if not history.has_clock:
            durations[:, :, 0] = self.spread.outside_the_room(0, DRAWN_DAYS, rng)
        call_times = plan.call if self.waits_for_calls else np.full(len(self.order), -np.inf)
        by_case = np.argsort(self.order)
        scenarios = Scenarios(*(part.take(by_case, axis=1) for part in (durations, earliest, turnover, handover)))
        limited = replace(plan, day=replace(day, beds=beds, bays=bays))
        return limited, scenarios, Calls(call_times, follow_the_room=not bays)

    def _is_scarcer(self, pool: str) -> bool:
        """Return whether the day limits its "beds" or "bays", unless the history shows that so many were enough."""
        count = getattr(self.plan.day, pool)
        seen = shown_by_history(pool, len(self.plan.day.rooms), self.outlook)
        return count is not None and (seen is None or count < seen)

    def _earliest(self, scores: Floats) -> Floats:
        """Return the earliest entry of each case on each drawn day, from the normal scores of late starts.

        A room's first case is as late as first cases have been, and so is one that waits for its own time.
        """
        plan, day = self.plan, self.plan.day
        delays = np.zeros_like(scores)
        if margin := self.lateness.first_start:
            weekdays = np.full(len(self.cases), weekday_code(self.date))
            delays = margin(scores, [self.room_codes, weekdays])
        earliest = np.empty_like(scores)
        for column, (j, case) in enumerate(zip(self.order.tolist(), self.cases, strict=True)):
            room, delay = self.rooms[column], delays[:, column]
            opens = max(day.rooms[room].start, case.earliest)
            ready = case.ready(day.now)
            if case.time is not None:
                soonest = ready if j in plan.late else day.now
                earliest[:, column] = np.maximum(case.time + delay.clip(0, LATEST), soonest)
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
        """Return the gap before each case on each drawn day, from their normal scores.

        Under a turnover that was given the gaps still vary, but that is their mean.
        """
        if not (margin := self.lateness.turnover):
            return np.tile(self.plan.day.turnovers[self.rooms], (DRAWN_DAYS, 1))
        gaps = margin(scores, [self.room_codes, self.spread.coded.procedure, self.positions])
        if self.given_turnover is not None:
            for room, given in enumerate(self.plan.day.turnovers):
                later = (self.rooms == room) & (self.positions > 1)
                gaps[:, later] = _with_mean(gaps[:, later], given, self.outlook.habits.pause)
        return gaps

    def _handover(self, rng: np.random.Generator) -> Floats:
        """Draw for each case the minutes from when its surgeon's last patient leaves until it may enter.

        An allowed overlap makes them negative. Where the surgeon changes rooms, they vary as earlier changes did.
        """
        habits = self.outlook.habits
        overlaps = self.plan.day.overlaps[self.order]
        handover = np.tile(-overlaps, (DRAWN_DAYS, 1))
        follows = self._follows[self.order].tolist()
        changes_rooms = [
            k >= 0 and self.plan.day.cases[k].room != case.room for k, case in zip(follows, self.cases, strict=True)
        ]
        for overlapping in (False, True):
            columns = np.flatnonzero(np.array(changes_rooms) & ((overlaps > 0) == overlapping))
            if len(columns) and len(earlier := habits.handovers(overlapping)) >= FEWEST:
                drawn = Quantiles(earlier)(rng.standard_normal((DRAWN_DAYS, len(columns)))).clip(earlier.min())
                usual_overlap = habits.surgeon_overlap if overlapping else 0.0
                handover[:, columns] += drawn + usual_overlap
        return handover


def slow_days_of(spread: Spread, outlook: Outlook) -> SlowDays:
    """Return the model of how slow cases, long turnovers and late starts come together, fitted to recent days."""
    history = outlook.history
    earlier_scores = np.array([spread.earlier_scores(), *outlook.lateness.scores])
    return SlowDays(earlier_scores, history.day_numbers[outlook.recent], history.rooms[outlook.recent])


def _is_plain(case: Case, now: float, opens: float) -> bool:
    """Return whether a case is routine, has not been called or begun, and could enter as soon as its room opens."""
    is_held = case.time is not None or max(case.earliest, case.ready(now)) > opens
    return not (is_held or case.urgent or case.called is not None)


def _with_mean(gaps: Floats, wanted: float, pause: float) -> Floats:
    """Return the gaps, shifted up or scaled down so that the mean of those within `pause` is `wanted`.

    Scaling makes sure that none shrinks to below 0.
    """
    if not (is_turnover := gaps <= pause).any():
        return gaps
    mean = gaps[is_turnover].mean()
    return np.asarray(gaps + wanted - mean if wanted >= mean else gaps * wanted / mean)
