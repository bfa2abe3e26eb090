"""Estimate a case's time in the room from its procedure, its booking, its surgeon and the length of its list.

All times here are logarithms, and an error is the actual time less its estimate. A booking is the time that the
hospital expected, and a list is a room's cases of one day. A procedure's median is shrunk towards the booking by how
few cases it has (Dexter and Ledolter 2005).
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.forecast.case_arrays import Coded
from nwfs_lab.hospital.forecast.distributions import Effects, group_effects
from nwfs_lab.support import Floats, Ints

_ENOUGH = 20  # cases, to choose weights or to judge the surgeon's worth
_CLEARLY = 2.0  # standard errors
_MEDIAN_ERROR = 1.5  # the variance of a median of n cases is about this / n times that of one case
_USUAL = 0.95  # the quantile of the surpluses up to which one is usual
_LARGEST_ERROR = 2.5  # that a list's length may explain
_WORTH_HAVING = 0.97  # times the mean error without it
_LARGEST_EFFECT = 1.0  # so that a typing error makes no surgeon slow


class DurationEvidence(NamedTuple):
    """What is known of some cases' times in the room, as arrays by case, with NaN for what is not known."""

    median: Floats  # of its procedure
    cases: Floats  # behind that median
    booking: Floats  # corrected by how bookings have compared with actual times
    surplus: Floats  # by which its booking exceeds those of its procedure
    overall: float  # the median of all cases

    def part(self, rows: Ints) -> "DurationEvidence":
        """Return the evidence of these cases alone."""
        return DurationEvidence(
            self.median[rows], self.cases[rows], self.booking[rows], self.surplus[rows], self.overall
        )


class Basis(NamedTuple):
    """What an estimate rests on: earlier cases of the same procedure, a booking, both or neither."""

    procedure: bool
    booking: bool


class Weights(NamedTuple):
    """How far an estimate trusts a booking, beside the procedure's median."""

    booking_cases: float = 2.0  # a booking is worth so many earlier cases
    slope: float = 0.0  # the share of an unusual booking's surplus that comes true


_CHOICES = [Weights(*pair) for pair in product((0.1, 0.5, 2.0, 6.0, 30.0), (0.0, 0.25, 0.5, 0.75, 1.0))]


class LengthEffect:
    """How the number of cases in a list changes their times in the room.

    Lists are often filled to their session, and then the cases of a long list are short ones. The effect is a power of
    the list's length, as a multiple of the usual length for the case's procedure.
    """

    def __init__(self, errors: Floats, cases: Coded, by_procedure: bool) -> None:
        """Fit the effect to the errors of these cases, of which some have a list."""
        known = cases.list_length > 0
        errors = errors[known].clip(-_LARGEST_ERROR, _LARGEST_ERROR)
        cases = cases.part(np.flatnonzero(known))
        lengths = np.log(cases.list_length)
        self._by_procedure = by_procedure
        self._limits = lengths.min(), lengths.max()
        self._mean = lengths.mean()
        procedures = self._groups(cases)
        # The mean of all counts as one more case of each procedure.
        self._usual = Effects(np.bincount(procedures, lengths - self._mean) / (np.bincount(procedures) + 1), errors[:0])
        surplus = self._surplus(cases)
        # By least squares, but a longer list never makes a case longer.
        self._power = min(0.0, float(surplus @ errors) / max(float(surplus @ surplus), 1e-9))
        self._offset = float(np.median(errors - self._power * surplus))

    def of(self, cases: Coded) -> Floats:
        """Return what each case's list adds to its estimate, or 0 if it has none."""
        return np.where(cases.list_length > 0, self._offset + self._power * self._surplus(cases), 0.0)

    def _surplus(self, cases: Coded) -> Floats:
        """Return by how much the logarithm of each case's list length exceeds the usual one for its procedure."""
        lengths = np.log(cases.list_length.clip(1)).clip(*self._limits)
        return np.asarray(lengths - self._mean - self._usual.of(self._groups(cases)))

    def _groups(self, cases: Coded) -> Ints:
        """Return the cases' procedures, or 0 for all if the usual length does not go by procedure."""
        return cases.procedure if self._by_procedure else np.zeros_like(cases.procedure)


class Blend:
    """The way to estimate times on one basis, fitted to earlier cases.

    In `evidence`, each of those is left out of its own median. `errors` has what each would have taken beyond its
    estimate, or NaN if it lacks this basis.
    """

    def __init__(self, basis: Basis, evidence: DurationEvidence, actual: Floats, cases: Coded, days: Ints) -> None:
        self.basis, self.weights = basis, Weights()
        self.surgeon_effects: tuple[Effects, Effects] | None = None
        self.length_effect: LengthEffect | None = None
        rows = np.flatnonzero(np.isfinite(actual - self._estimate(evidence, self.weights)))
        self.errors = np.full(len(actual), np.nan)
        evidence, actual = evidence.part(rows), actual[rows]
        # The largest surplus of which earlier cases can say how far it comes true.
        self.usual_surplus = 0.0
        has_both = basis.procedure and basis.booking
        if has_both and len(rows):
            self.usual_surplus = float(np.quantile(np.abs(evidence.surplus), _USUAL))
        if has_both and len(rows) >= _ENOUGH:
            self._choose_weights(evidence, actual)
        errors = actual - self._estimate(evidence, self.weights)
        if np.count_nonzero(cases.list_length[rows]) >= _ENOUGH:
            errors = self._try_lengths(errors, cases.part(rows))
        if len(rows) >= _ENOUGH and cases.surgeon.any():
            errors = self._try_surgeons(errors, cases.part(rows), days[rows])
        self.errors[rows] = errors / np.sqrt(1 + self.uncertainty(evidence.cases))

    def estimate(self, evidence: DurationEvidence, cases: Coded, as_planned: bool = False) -> Floats:
        """Return each case's time in the room, with the effects of its list and its surgeon if those were kept.

        `as_planned` says that the bookings are times which a planner has chosen to keep.
        """
        estimate = self._estimate(evidence, self.weights)
        if as_planned and self.basis.procedure and self.basis.booking:
            # A plan unlike all earlier ones has a reason, and counts in full from twice the usual surplus.
            unusual = (np.abs(evidence.surplus) / max(self.usual_surplus, 1e-6) - 1).clip(0, 1)
            in_full = self._estimate(evidence, self.weights._replace(slope=1.0))
            estimate = estimate + unusual * (in_full - estimate)
        if self.length_effect:
            estimate = estimate + self.length_effect.of(cases)
        if self.surgeon_effects:
            in_general, at_this_procedure = self.surgeon_effects
            estimate = estimate + in_general.of(cases.surgeon) + at_this_procedure.of(cases.pair)
        return estimate

    def uncertainty(self, count: Floats) -> Floats:
        """Return the variance of an estimate from `count` earlier cases, as a multiple of that of one case.

        `errors` are scaled to have none of it.
        """
        if not self.basis.procedure:
            return np.zeros(len(count))
        return np.asarray(_MEDIAN_ERROR / (count + (self.weights.booking_cases if self.basis.booking else 0.5)))

    def _estimate(self, evidence: DurationEvidence, weights: Weights) -> Floats:
        """Return the median, the booking or their weighted mean, by the basis; with neither, the overall median."""
        if not self.basis.procedure:
            return evidence.booking if self.basis.booking else np.full(len(evidence.cases), evidence.overall)
        if not self.basis.booking:
            return evidence.median
        share = evidence.cases / (evidence.cases + weights.booking_cases)
        return np.asarray(share * (evidence.median + weights.slope * evidence.surplus) + (1 - share) * evidence.booking)

    def _choose_weights(self, evidence: DurationEvidence, actual: Floats) -> None:
        """Set `weights` to the choice that gives the least mean absolute error on these cases."""

        def error(weights: Weights) -> float:
            return float(np.abs(actual - self._estimate(evidence, weights)).mean())

        # Where earlier cases cannot tell two choices apart, the usual weight stays.
        def distance(weights: Weights) -> float:
            return abs(weights.slope - self.weights.slope) + (weights.booking_cases != self.weights.booking_cases)

        self.weights = min(_CHOICES, key=lambda weights: error(weights) * (1 + distance(weights) / len(actual)))

    def _try_lengths(self, errors: Floats, cases: Coded) -> Floats:
        """Keep the effect of a list's length if it clearly lessens the errors, and by enough to matter.

        Return the errors that are left.
        """
        effect = LengthEffect(errors, cases, self.basis.procedure)
        left = errors - effect.of(cases)
        if not _is_clearly_less(left, errors) or np.abs(left).mean() > _WORTH_HAVING * np.abs(errors).mean():
            return errors
        self.length_effect = effect
        return left

    def _try_surgeons(self, errors: Floats, cases: Coded, days: Ints) -> Floats:
        """Keep the surgeons' effects if those of other days clearly lessen each day's errors.

        Return the errors that are left.
        """
        bounded = errors.clip(-_LARGEST_EFFECT, _LARGEST_EFFECT)
        in_general = group_effects(bounded, cases.surgeon, days)
        at_procedure = group_effects(bounded - in_general.on_other_days, cases.pair, days)
        left = errors - in_general.on_other_days - at_procedure.on_other_days
        if not _is_clearly_less(left, errors):
            return errors
        self.surgeon_effects = in_general, at_procedure
        return left


def _is_clearly_less(errors: Floats, others: Floats) -> bool:
    """Return whether `errors` are smaller in size than `others`, case by case, by more than chance explains."""
    gains = np.abs(others) - np.abs(errors)
    return bool(gains.mean() > _CLEARLY * gains.std() / np.sqrt(len(gains)))
