"""Which setting to try next. None is proposed twice, and those that are likely to fail come last.

Three kinds of step take turns. One spreads out, to find a good region. Optuna's TPE (Bergstra et al. 2011) draws near
the good trials. A compass step halves the widest gap beside the best trial, which TPE would take many trials to do.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution
from scipy.spatial.distance import cdist

from nwfs_lab.support import Floats, stream
from nwfs_lab.tasks.racing.space import Setting, Space, identity

_CANDIDATES = 256
_SPREAD_CANDIDATES = 16  # the farthest of many would always be a corner
_MAX_RISK = 0.8  # of failing. Above a half, since the best setting often borders on failure
_CHOICE_GAP = 0.05  # other values of a choice are tried once the gaps between numbers are below this


class Proposer:
    """It is told of each trial, beginning with the default."""

    def __init__(self, space: Space, seed: int) -> None:
        self._space, self._rng = space, stream(seed, "proposals")
        self._is_choice = np.array([dimension.kind == "choice" for dimension in space.dimensions])
        self._tried: dict[str, Setting] = {}
        self._points: list[Floats] = []
        self._percents: list[float] = []
        self._risk: Callable[[Floats], Floats] = lambda features: np.zeros(len(features))
        # TPE sees a choice as a category, and any other option as its coordinate.
        self._distributions: dict[str, BaseDistribution] = {
            dimension.option: CategoricalDistribution(range(len(dimension.values)))
            if dimension.kind == "choice"
            else FloatDistribution(0, 1)
            for dimension in space.dimensions
        }
        with _quiet_optuna():
            sampler = optuna.samplers.TPESampler(seed=seed % 2**32, n_startup_trials=1, multivariate=True, group=True)
            self._study = optuna.create_study(sampler=sampler)

    def tell(self, setting: Setting, percent: float | None) -> None:
        """None for a failure."""
        point = self._space.point(setting)
        self._tried[identity(setting)] = setting
        self._points.append(point)
        # TPE ignores failed trials, and of the others it uses only the order.
        self._percents.append(math.inf if percent is None else percent)
        params = {
            dimension.option: int(coordinate * len(dimension.values))
            if dimension.kind == "choice"
            else float(np.clip(coordinate, 0, 1))
            for dimension, coordinate in zip(self._space.dimensions, point, strict=True)
            if not np.isnan(coordinate)
        }
        distributions = {option: self._distributions[option] for option in params}
        with _quiet_optuna():
            trial = optuna.trial.create_trial(params=params, distributions=distributions, value=self._percents[-1])
            self._study.add_trial(trial)
        if math.inf in self._percents:
            self._learn_risk()

    def propose(self, best: Setting) -> Setting | None:
        """None when no other setting is left."""
        if not (candidates := self._candidates()):
            return None
        if covering := self._with_new_choices(candidates):
            return self._farthest(self._safest(covering))
        candidates = self._safest(candidates)
        turn = len(self._tried) - min(3 + 2 * len(self._space.dimensions), 10)
        all_tie = len(set(self._percents) - {math.inf}) == 1
        if turn < 0 or all_tie or turn % 5 == 4:
            return self._farthest(candidates)
        if turn % 5 in (0, 2) and (steps := self._safe(self._untried(self._compass_steps(best)))):
            return steps[0]
        point = self._draw_by_tpe()
        if drawn := self._safe(self._untried(self._space.settings_at([point]))):
            return drawn[0]
        return candidates[int(cdist(self._features([point]), self._features_of(candidates)).argmin())]

    def _candidates(self) -> list[Setting]:
        """Untried settings, in random order."""
        if self._space.enumerated is None:
            found = self._untried(self._space.sample(self._rng, _CANDIDATES))
            return found or self._untried(self._space.sample(self._rng, 100 * _CANDIDATES))
        untried = self._untried(self._space.enumerated)
        return [untried[index] for index in self._rng.permutation(len(untried))[:_CANDIDATES]]

    def _untried(self, settings: list[Setting]) -> list[Setting]:
        return [setting for setting in settings if identity(setting) not in self._tried]

    def _with_new_choices(self, candidates: list[Setting]) -> list[Setting]:
        """Those with the most values of choices that no trial has had, if any has one."""
        points = np.array([self._space.point(setting) for setting in candidates])
        tried, counts = np.array(self._points), np.zeros(len(candidates))
        for axis in np.flatnonzero(self._is_choice):
            counts += ~np.isnan(points[:, axis]) & ~np.isin(points[:, axis], tried[:, axis])
        return [setting for setting, count in zip(candidates, counts, strict=True) if count == counts.max() > 0]

    def _farthest(self, candidates: list[Setting]) -> Setting:
        distances = cdist(self._features_of(candidates[:_SPREAD_CANDIDATES]), self._features(self._points))
        return candidates[int(distances.min(axis=1).argmax())]

    def _compass_steps(self, best: Setting) -> list[Setting]:
        """The best setting with one option changed, those into the widest gaps first."""
        centre = self._space.point(best)
        offsets = np.nan_to_num(np.array(self._points) - centre)
        distances = np.where(self._is_choice, offsets != 0, np.abs(offsets)).max(axis=1)
        moves = []  # (gap, axis, coordinate)
        for axis in np.flatnonzero(~np.isnan(centre)):
            if self._is_choice[axis]:
                count = len(self._space.dimensions[axis].values)
                moves += [(_CHOICE_GAP, axis, (index + 0.5) / count) for index in self._rng.permutation(count)]
                continue
            for sign, room in ((-1, centre[axis]), (1, 1 - centre[axis])):
                # A trial lies in a direction if it differs from the best in no other by more.
                ahead = distances[(sign * offsets[:, axis] == distances) & (distances > 0)]
                gap = ahead.min(initial=room)
                moves.append((gap, axis, centre[axis] + sign * gap / 2))
        moves.sort(key=lambda move: -move[0])
        points = np.tile(np.where(np.isnan(centre), self._rng.random(len(centre)), centre), (len(moves), 1))
        for point, (_, axis, coordinate) in zip(points, moves, strict=True):
            point[axis] = coordinate
        return self._space.settings_at(points)

    def _draw_by_tpe(self) -> Floats:
        with _quiet_optuna():
            trial = self._study.ask(self._distributions)
            # What is really tried may differ from the draw, so `tell` adds a trial of its own.
            self._study.tell(trial, state=optuna.trial.TrialState.FAIL)
        drawn = np.array([trial.params[option] for option in self._distributions], float)
        counts = [len(dimension.values) for dimension in self._space.dimensions]
        return np.where(self._is_choice, (drawn + 0.5) / counts, drawn)

    def _learn_risk(self) -> None:
        """Trees find the options that the failures depend on, and ignore the others."""
        from sklearn.ensemble import ExtraTreesRegressor

        trees = ExtraTreesRegressor(25, random_state=0)
        self._risk = trees.fit(self._features(self._points), np.isinf(self._percents)).predict

    def _safe(self, settings: list[Setting]) -> list[Setting]:
        risks = self._risk(self._features_of(settings)) if settings else np.zeros(0)
        return [setting for setting, risk in zip(settings, risks, strict=True) if risk <= _MAX_RISK]

    def _safest(self, settings: list[Setting]) -> list[Setting]:
        return self._safe(settings) or [settings[int(self._risk(self._features_of(settings)).argmin())]]

    def _features_of(self, settings: list[Setting]) -> Floats:
        return self._features([self._space.point(setting) for setting in settings])

    def _features(self, points: list[Floats]) -> Floats:
        """A column for each value of a choice, since these have no order, and one for each other option."""
        columns = []
        for dimension, coordinates in zip(self._space.dimensions, np.transpose(points), strict=True):
            if dimension.kind == "choice":
                count = len(dimension.values)
                columns += [np.floor(coordinates * count) == index for index in range(count)]
            else:
                columns.append(np.nan_to_num(coordinates, nan=-0.5))
        return np.array(columns, float).T


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(level)
