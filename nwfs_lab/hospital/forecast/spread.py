"""How far a case's durations may lie from their estimates, by how far earlier cases lay from theirs.

An error is the logarithm of the time in the operating room over its estimate. A case's basis says what the estimate
rests on: earlier cases of its procedure, its booking, both or neither. A normal score is a rank as a standard normal
value, and a scenario is one drawn day. Stages 0, 1 and 2 are preparation, the room and recovery.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.forecast.blend import Basis
from nwfs_lab.hospital.forecast.distributions import Quantiles, chance_below, normal_scores, score_of
from nwfs_lab.hospital.forecast.estimator import BASES, Estimator
from nwfs_lab.hospital.records import Case
from nwfs_lab.support import Floats
from nwfs_lab.tables import key

ENOUGH = 10  # earlier cases, for any statement of how durations vary
_ENOUGH_ALIKE = 15  # for a procedure to speak for itself
_LONGEST = 5.0  # times its estimate: a typing error in the history is no tail
_FARTHEST = 3.0  # as a normal score


class Law(NamedTuple):
    """The distribution of one case's error, which is `width` times a draw from `errors`."""

    errors: Quantiles
    width: float
    shared: float  # the variance that it shares with its procedure's other cases, as a multiple of a single case's


class Spread:
    """The distributions of the durations of one day's cases.

    `centres` has the estimated minutes, as cases × stages. `fewest` is the least number of earlier errors that any of
    their bases has.
    """

    def __init__(self, estimator: Estimator, cases: Sequence[Case]) -> None:
        self.estimator, self.cases = estimator, cases
        self.coded = estimator.experience.coded(cases)
        self.centres = estimator.minutes(self.coded, as_planned=any(case.planned[1] > 0 for case in cases))
        if not estimator.has_bookings:
            # A longer plan may know of this patient; a shorter one is more often a hope.
            self.centres[:, 1] = np.fmax(self.centres[:, 1], [case.planned[1] for case in cases])
        self.errors = {basis: self._errors(basis) for basis, _ in estimator.by_basis(self.coded)}
        self.fewest = min(int(np.isfinite(errors).sum()) for errors in self.errors.values())

    def _errors(self, basis: Basis) -> Floats:
        """Return the recent cases' errors on a basis, with NaN for those that lack it.

        Where too few had this basis, return those of the nearest one that has enough, if there is one.
        """
        errors = self.estimator.blend(basis).errors
        if np.isfinite(errors).sum() >= ENOUGH:
            return errors
        for other in BASES[1:]:
            stand_in = self.estimator.blend(other).errors
            if np.isfinite(stand_in).sum() >= ENOUGH and (basis.booking or not other.booking):
                # A booking that was never checked counts as one earlier case.
                return stand_in * np.sqrt(2) if other.procedure and not basis.procedure else stand_in
        by_procedure = self.estimator.blend(Basis(procedure=True, booking=False)).errors
        return errors if np.isfinite(errors).any() else by_procedure

    def earlier_scores(self) -> Floats:
        """Return each recent case's error as a normal score, on the best basis that it had."""
        scores = np.full(len(next(iter(self.errors.values()))), np.nan)
        for basis in BASES:
            if np.isnan(scores).any():
                scores = np.where(np.isnan(scores), normal_scores(self.estimator.blend(basis).errors), scores)
        return scores

    @cached_property
    def _laws(self) -> list[Law]:
        """The distribution of each case's error: from its procedure's errors if there are enough, else from all.

        The fewer cases its estimate rests on, the wider it is.
        """
        estimator = self.estimator
        laws = {}
        earlier = estimator.experience.cases.procedure[estimator.recent]
        counts = estimator.counts(self.coded).astype(float)
        for basis, rows in estimator.by_basis(self.coded):
            known = np.isfinite(self.errors[basis])
            errors, procedures = self.errors[basis][known], earlier[known]
            of_all = Quantiles(errors)
            by_procedure: dict[int, Quantiles] = {}
            uncertainties = estimator.blend(basis).uncertainty(counts[rows])
            for j, uncertainty in zip(rows.tolist(), uncertainties, strict=True):
                if (procedure := self.coded.procedure[j]) not in by_procedure:
                    alike = errors[procedures == procedure] if basis.procedure else errors[:0]
                    by_procedure[procedure] = Quantiles(alike) if len(alike) >= _ENOUGH_ALIKE else of_all
                shared = uncertainty if basis.procedure else self._unseen_uncertainty(self.cases[j], errors)
                laws[j] = Law(by_procedure[procedure], np.sqrt(1 + uncertainty), shared)
        return [laws[j] for j in range(len(self.cases))]

    def scores_of_finished(self) -> Floats:
        """Return how slow each case was, as a normal score, or NaN if it is not done."""
        scores = np.full(len(self.cases), np.nan)
        for j, (case, law) in enumerate(zip(self.cases, self._laws, strict=True)):
            if case.entered is not None and case.left is not None and case.left > case.entered:
                error = np.log((case.left - case.entered) / self.centres[j, 1])
                scores[j] = law.errors.score_of(error / law.width)
        return scores.clip(-_FARTHEST, _FARTHEST)

    def in_room(self, scores: Floats, now: float, rng: np.random.Generator) -> Floats:
        """Draw the minutes in the room as scenarios × cases, from as many normal scores, at the time of day `now`."""
        minutes = []
        misjudged: dict[str, Floats] = {}  # an estimate that is wrong is so for all cases that share it
        for j, (case, law, score) in enumerate(zip(self.cases, self._laws, scores.T.copy(), strict=True)):
            if (procedure := key(case.procedure)) not in misjudged:
                misjudged[procedure] = rng.standard_normal(len(score))
            score = (score + np.sqrt(law.shared) * misjudged[procedure]) / np.sqrt(1 + law.shared)
            minutes.append(self._drawn(j, law.errors, law.width, score, now))
        return np.array(minutes).T

    def _unseen_uncertainty(self, case: Case, errors: Floats) -> float:
        """Return the variance that cases of one new procedure share, as a multiple of that within a procedure.

        They share all of their error but that within a procedure. It is 0 if there is too little to tell.
        """
        within = self.estimator.blend(Basis(procedure=True, booking=False)).errors
        within = within[np.isfinite(within)]
        if not case.procedure or len(within) < ENOUGH:
            return 0.0
        return float(np.clip(errors.var() / max(within.var(), 1e-4) - 1, 0, 100))

    def _drawn(self, j: int, quantiles: Quantiles, width: float, scores: Floats, now: float) -> Floats:
        """Return case j's minutes in the room at each normal score. One under way takes longer than it has so far."""
        case, centre = self.cases[j], self.centres[j, 1]
        elapsed = now - case.entered if case.entered is not None and case.left is None else 0.0
        if elapsed > 0:
            # Squeeze the scores into the part of their distribution that lies above the score of the time so far.
            reached = score_of(np.array([quantiles.chance_of_at_most(np.log(elapsed / centre) / width)]))
            mean, deviation = scores.mean(), max(scores.std(), 1e-6)  # a slow morning has already raised them
            passed = chance_below((reached - mean) / deviation)
            scores = mean + deviation * score_of(passed + (1 - passed) * chance_below((scores - mean) / deviation))
            scores = np.maximum(scores, reached)
        return np.maximum(centre * np.exp(width * quantiles(scores)).clip(max=_LONGEST), max(elapsed, 1))

    def outside_the_room(self, stage: int, scenarios: int, rng: np.random.Generator) -> Floats:
        """Draw the minutes of preparation or recovery, as scenarios × cases.

        Each is the case's own duration, times a recent case's ratio of actual time to median.
        """
        experience, recent = self.estimator.experience, self.estimator.recent
        actual = experience.minutes[recent, stage]
        procedure = experience.cases.procedure[recent]
        medians = self.estimator.medians
        usual = np.where(medians.counts[procedure] > 2, medians.minutes[procedure, stage], 0)
        if (usual > 0).sum() < ENOUGH:
            usual = np.full(len(actual), np.median(actual))
        ratios = actual[usual > 0] / usual[usual > 0]
        timed = np.array([case.durations[stage] for case in self.cases], float)
        return np.asarray(timed * rng.choice(ratios if len(ratios) else np.ones(1), (scenarios, len(timed))))
