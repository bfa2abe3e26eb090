"""How far a case's durations may lie from their estimates, by how far earlier cases lay from theirs."""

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
    """Of one case: the logarithm of its time in the room over its estimate is `width` times one of `errors`."""

    errors: Quantiles
    width: float
    shared: float  # the variance that it shares with its procedure's other cases, in that of a single case


class Spread:
    def __init__(self, estimator: Estimator, cases: Sequence[Case]) -> None:
        self.estimator, self.cases = estimator, cases
        self.coded = estimator.experience.coded(cases)
        self.centres = estimator.minutes(self.coded, as_planned=any(case.planned[1] > 0 for case in cases))
        if not estimator.has_bookings:
            # A longer plan may know of this patient; a shorter one is more often a hope.
            self.centres[:, 1] = np.fmax(self.centres[:, 1], [case.planned[1] for case in cases])
        self.errors = {basis: self._errors(basis) for basis, _ in estimator.by_basis(self.coded)}
        self.fewest = min(int(np.isfinite(errors).sum()) for errors in self.errors.values())  # earlier cases

    def _errors(self, basis: Basis) -> Floats:
        """By recent case. Where too few had this basis, those of the nearest one that has enough."""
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
        """Each recent case's error as a normal score, on the best basis that it had."""
        scores = np.full(len(next(iter(self.errors.values()))), np.nan)
        for basis in BASES:
            if np.isnan(scores).any():
                scores = np.where(np.isnan(scores), normal_scores(self.estimator.blend(basis).errors), scores)
        return scores

    @cached_property
    def _laws(self) -> list[Law]:
        estimator, laws = self.estimator, {}
        earlier = estimator.experience.cases.procedure[estimator.recent]
        counts = estimator.counts(self.coded).astype(float)
        for basis, rows in estimator.by_basis(self.coded):
            known = np.isfinite(self.errors[basis])
            errors, procedures = self.errors[basis][known], earlier[known]
            of_all, by_procedure = Quantiles(errors), dict[int, Quantiles]()
            for j, uncertainty in zip(rows.tolist(), estimator.blend(basis).uncertainty(counts[rows]), strict=True):
                if (procedure := self.coded.procedure[j]) not in by_procedure:
                    alike = errors[procedures == procedure] if basis.procedure else errors[:0]
                    by_procedure[procedure] = Quantiles(alike) if len(alike) >= _ENOUGH_ALIKE else of_all
                shared = uncertainty if basis.procedure else self._unseen_uncertainty(self.cases[j], errors)
                laws[j] = Law(by_procedure[procedure], np.sqrt(1 + uncertainty), shared)
        return [laws[j] for j in range(len(self.cases))]

    def scores_of_finished(self) -> Floats:
        """By case: how slow it was, as a normal score, or NaN if it is not done."""
        scores = np.full(len(self.cases), np.nan)
        for j, (case, law) in enumerate(zip(self.cases, self._laws, strict=True)):
            if case.entered is not None and case.left is not None and case.left > case.entered:
                scores[j] = law.errors.score_of(np.log((case.left - case.entered) / self.centres[j, 1]) / law.width)
        return scores.clip(-_FARTHEST, _FARTHEST)

    def in_room(self, scores: Floats, now: float, rng: np.random.Generator) -> Floats:
        """Scenarios × cases, from as many normal scores."""
        minutes = []
        misjudged: dict[str, Floats] = {}  # an estimate that is wrong is so for all cases that share it
        for j, (case, law, score) in enumerate(zip(self.cases, self._laws, scores.T.copy(), strict=True)):
            if (procedure := key(case.procedure)) not in misjudged:
                misjudged[procedure] = rng.standard_normal(len(score))
            score = (score + np.sqrt(law.shared) * misjudged[procedure]) / np.sqrt(1 + law.shared)
            minutes.append(self._drawn(j, law.errors, law.width, score, now))
        return np.array(minutes).T

    def _unseen_uncertainty(self, case: Case, errors: Floats) -> float:
        """Two cases of a new procedure share all of their error but that within a procedure."""
        within = self.estimator.blend(Basis(procedure=True, booking=False)).errors
        within = within[np.isfinite(within)]
        if not case.procedure or len(within) < ENOUGH:
            return 0.0
        return float(np.clip(errors.var() / max(within.var(), 1e-4) - 1, 0, 100))

    def _drawn(self, j: int, quantiles: Quantiles, width: float, scores: Floats, now: float) -> Floats:
        """A case under way takes longer than it has so far."""
        case, centre = self.cases[j], self.centres[j, 1]
        elapsed = now - case.entered if case.entered is not None and case.left is None else 0.0
        if elapsed > 0:
            reached = score_of(np.array([quantiles.chance_of_at_most(np.log(elapsed / centre) / width)]))
            mean, deviation = scores.mean(), max(scores.std(), 1e-6)  # a slow morning has already raised them
            passed = chance_below((reached - mean) / deviation)
            scores = mean + deviation * score_of(passed + (1 - passed) * chance_below((scores - mean) / deviation))
            scores = np.maximum(scores, reached)
        return np.maximum(centre * np.exp(width * quantiles(scores)).clip(max=_LONGEST), max(elapsed, 1))

    def outside_the_room(self, stage: int, scenarios: int, rng: np.random.Generator) -> Floats:
        """Scenarios × cases of preparation or recovery: as timed, by an earlier ratio of actual time to median."""
        experience, recent = self.estimator.experience, self.estimator.recent
        actual, procedure = experience.minutes[recent, stage], experience.cases.procedure[recent]
        usual = np.where(
            self.estimator.medians.counts[procedure] > 2, self.estimator.medians.minutes[procedure, stage], 0
        )
        if (usual > 0).sum() < ENOUGH:
            usual = np.full(len(actual), np.median(actual))
        ratios = actual[usual > 0] / usual[usual > 0]
        timed = np.array([case.durations[stage] for case in self.cases], float)
        return np.asarray(timed * rng.choice(ratios if len(ratios) else np.ones(1), (scenarios, len(timed))))
