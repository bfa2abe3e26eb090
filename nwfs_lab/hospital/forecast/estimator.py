"""What earlier days say of a case's durations. Both studies, the plan and the backtest ask this, and nothing else.

A booking is the minutes in the operating room that the hospital expected. A case's basis says whether it has one, and
whether its procedure has been seen before. For each basis, a blend estimates the logarithm of the time in the room.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from nwfs_lab.hospital.forecast.blend import Basis, Blend, DurationEvidence
from nwfs_lab.hospital.forecast.case_arrays import Coded, Experience
from nwfs_lab.support import Floats, Ints

BASES = (Basis(True, True), Basis(True, False), Basis(False, True), Basis(False, False))  # the best first


class Medians:
    """Each procedure's median minutes in each stage, among the first `count` cases of a log.

    `counts` and `minutes` go by procedure. One with no case has NaN minutes.
    """

    def __init__(self, experience: Experience, count: int) -> None:
        earlier = [rows[rows < count] for rows in experience.by_procedure]
        self.counts = np.bincount(experience.cases.procedure[earlier[0]], minlength=len(experience.codes[0]))
        self._starts = np.cumsum(self.counts) - self.counts  # where each procedure begins among the sorted cases
        self.counts[0] = 0  # cases without a procedure have nothing in common
        ordered = [np.append(experience.minutes[rows, stage], np.nan) for stage, rows in enumerate(earlier)]
        self._in_room = ordered[experience.room]
        lower = self._starts + (self.counts - 1) // 2
        upper = self._starts + self.counts // 2
        self.minutes = np.column_stack([(values[lower] + values[upper]) / 2 for values in ordered])
        self.minutes[self.counts == 0] = np.nan
        self._room = experience.room

    def of_the_others(self, procedure: Ints, in_room: Floats) -> Floats:
        """Return for each of these earlier cases its procedure's median time in the room, had it not been there."""
        others = self.counts[procedure] - 1
        median = self.minutes[procedure, self._room]
        # Taking a value out moves those above it down by one place.
        lower = self._starts[procedure] + (others - 1) // 2 + (in_room < median)
        upper = self._starts[procedure] + others // 2 + (in_room <= median)
        middle = (self._in_room.take(lower, mode="clip") + self._in_room.take(upper, mode="clip")) / 2
        return np.where(others > 0, middle, np.nan)


class Estimator:
    """The estimates of durations that the days before `day` allow.

    A booking is split over the stages by `shares`: as on earlier days, or while those have none by `first_shares`.
    """

    def __init__(self, experience: Experience, day: int, first_shares: Floats | None = None) -> None:
        self.experience, self.room = experience, experience.room
        self.count = experience.count_before(day)
        self.recent = experience.recent(day)
        self.medians = Medians(experience, self.count)
        self._usable = experience.usable[: self.count]
        self._booked = np.flatnonzero(self._usable & (experience.cases.booking[: self.count] > 0))
        self.has_bookings = len(self._booked) > 0
        self.shares = np.eye(experience.minutes.shape[1])[self.room] if first_shares is None else first_shares
        if self.has_bookings:
            self.shares = experience.minutes[self._booked].sum(axis=0) / experience.cases.booking[self._booked].sum()
        self._blends: dict[Basis, Blend] = {}

    def minutes(self, cases: Coded, as_planned: bool = False) -> Floats:
        """Return the estimated minutes as cases × stages, or NaN while nothing is known.

        The time in the room is a blend. Another stage takes its procedure's median, else that of all cases; where
        no procedure is known at all, it takes its share of the booking. `as_planned` says that the bookings are times
        which a planner has chosen to keep.
        """
        minutes = self.medians.minutes[cases.procedure]
        unseen = self.counts(cases) == 0
        if unseen.any():
            minutes[unseen] = self._overall
        if not self.medians.counts.any():
            booked = cases.booking > 0
            minutes[booked] = _to_seconds(cases.booking[booked, None] * self.shares)
        if not self._usable.any():
            return minutes
        for basis, rows in self.by_basis(cases):
            alike = cases.part(rows)
            if basis.booking or self._is_adjusted(basis, alike):
                logarithms = self.blend(basis).estimate(self._evidence(alike), alike, as_planned)
                minutes[rows, self.room] = _to_seconds(np.exp(logarithms))
        return minutes

    def counts(self, cases: Coded) -> Ints:
        """Return for each case the number of earlier ones of its procedure."""
        return self.medians.counts[cases.procedure]

    def by_basis(self, cases: Coded) -> Iterator[tuple[Basis, Ints]]:
        """Yield each basis that some of the cases have, with their rows, the best basis first."""
        seen, booked = self.counts(cases) > 0, cases.booking > 0
        for basis in BASES:
            if len(rows := np.flatnonzero((seen == basis.procedure) & (booked == basis.booking))):
                yield basis, rows

    def blend(self, basis: Basis) -> Blend:
        """Return the blend for a basis, which is fitted to the recent cases when it is first asked for."""
        if basis not in self._blends:
            cases = self.experience.cases.part(self.recent)
            days = self.experience.days[self.recent]
            self._blends[basis] = Blend(basis, *self._left_out, cases, days)
        return self._blends[basis]

    def _is_adjusted(self, basis: Basis, cases: Coded) -> bool:
        """Return whether this basis's blend adjusts any of these cases, by surgeon or by the length of its list."""
        by_surgeon = cases.surgeon.any() and self.blend(basis).surgeon_effects
        return bool(by_surgeon or (cases.list_length.any() and self.blend(basis).length_effect))

    def uses_lengths(self, cases: Coded) -> bool:
        """Return whether the blend of any of these cases goes by how many cases a room's list has."""
        return any(self.blend(basis).length_effect for basis, _ in self.by_basis(cases))

    def uses_surgeons(self, cases: Coded) -> bool:
        """Return whether the blend of any of these cases goes by surgeon."""
        return any(self.blend(basis).surgeon_effects for basis, _ in self.by_basis(cases))

    @cached_property
    def _overall(self) -> Floats:
        """The median minutes of all earlier cases in each stage, or NaN if there are none."""
        minutes = self.experience.minutes[: self.count][self._usable]
        return np.median(minutes, axis=0) if len(minutes) else np.full(minutes.shape[1], np.nan)

    @cached_property
    def _bookings(self) -> tuple[Floats, Floats]:
        """The sum of the logarithms of each procedure's earlier bookings, and their number."""
        cases = self.experience.cases.part(self._booked)
        size = len(self.medians.counts)
        sums = np.bincount(cases.procedure, np.log(cases.booking), size)
        return sums.astype(float), np.bincount(cases.procedure, minlength=size).astype(float)

    def _evidence(self, cases: Coded, actual: Floats | None = None) -> DurationEvidence:
        """Return what a blend needs to know of these cases: their procedures' medians, and their bookings.

        With their `actual` times in the room, these are earlier cases, and each is left out of its own evidence.
        """
        booking = np.log(cases.booking)
        count = self.counts(cases).astype(float)
        sums, booked = (by_procedure[cases.procedure] for by_procedure in self._bookings)
        if actual is None:
            median = self.medians.minutes[cases.procedure, self.room]
        else:
            median = self.medians.of_the_others(cases.procedure, actual)
            count = (count - 1).clip(0)
            sums, booked = sums - booking, booked - 1
        surplus = np.where(booked > 0, booking - sums / booked.clip(1), 0.0)
        corrected = booking + np.log(self.shares[self.room])
        return DurationEvidence(np.log(median), count, corrected, surplus, float(np.log(self._overall[self.room])))

    @cached_property
    def _left_out(self) -> tuple[DurationEvidence, Floats]:
        """The recent cases' evidence, with each left out of its own, and the logarithms of their times in the room."""
        experience = self.experience
        actual = np.where(experience.usable[self.recent], experience.minutes[self.recent, self.room], np.nan)
        return self._evidence(experience.cases.part(self.recent), actual), np.log(actual)


def _to_seconds(minutes: Floats) -> Floats:
    """Return the minutes, rounded to whole seconds."""
    return np.asarray((minutes * 60).round() / 60)
