"""Choose the setting that a tuning tries next. None is proposed twice, and those that are likely to fail come last.

A setting gives values to a heuristic's options. Its point has a coordinate from 0 to 1 for each searched option, or NaN
where the option does not count. A choice is an option whose values have no order.

Three kinds of step take turns. One spreads out, to find a good region. Optuna's TPE (Bergstra et al. 2011) draws near
the good trials. A compass step halves the widest gap beside the best trial, which TPE would take many trials to do.
benchmarks/tuning.py measures what each gives.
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
_MAX_RISK = 0.8  # of failing. It is above a half, since the best setting often borders on failure
_CHOICE_GAP = 0.05  # other values of a choice are tried once the gaps between numbers are below this


class Proposer:
    """The source of a tuning's settings. It must be told the result of each trial, beginning with the default."""

    def __init__(self, space: Space, seed: int) -> None:
        self._space = space
        self._rng = stream(seed, "proposals")
        self._is_choice = np.array([dimension.kind == "choice" for dimension in space.dimensions])
        self._tried: dict[str, Setting] = {}
        self._points: list[Floats] = []
        self._percents: list[float] = []
        self._predict_risk: Callable[[Floats], Floats] | None = None  # until a trial fails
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
        """Record a trial: by how many percent its setting was worse than the default, or None if it failed."""
        point = self._space.point(setting)
        self._tried[identity(setting)] = setting
        self._points.append(point)
        # A failure counts as the worst result, since TPE ignores failed trials, and uses only the order of the others.
        self._percents.append(math.inf if percent is None else percent)
        self._tell_tpe(point, self._percents[-1])
        if math.inf in self._percents:
            self._learn_risk()

    def propose(self, best: Setting) -> Setting | None:
        """Return the setting to try next, given the best so far, or None if no untried one is left.

        Each value of each choice is tried first, and the first trials spread out. Of every five after those, two are
        compass steps, two are drawn by TPE and one spreads out.
        """
        if not (candidates := self._candidates()):
            return None
        if covering := self._with_new_choices(candidates):
            return self._farthest(self._safest(covering))
        candidates = self._safest(candidates)
        opening_trials = min(3 + 2 * len(self._space.dimensions), 10)
        turn = len(self._tried) - opening_trials
        all_tie = len(set(self._percents) - {math.inf}) == 1
        if turn < 0 or all_tie or turn % 5 == 4:
            return self._farthest(candidates)
        if turn % 5 in (0, 2) and (steps := self._compass_steps(best)):
            return steps[0]
        return self._draw_by_tpe(candidates)

    def _candidates(self) -> list[Setting]:
        """Return some untried settings, in random order."""
        if self._space.enumerated is None:
            found = self._untried(self._space.sample(self._rng, _CANDIDATES))
            return found or self._untried(self._space.sample(self._rng, 100 * _CANDIDATES))
        untried = self._untried(self._space.enumerated)
        return [untried[index] for index in self._rng.permutation(len(untried))[:_CANDIDATES]]

    def _untried(self, settings: list[Setting]) -> list[Setting]:
        return [setting for setting in settings if identity(setting) not in self._tried]

    def _with_new_choices(self, candidates: list[Setting]) -> list[Setting]:
        """Return the candidates with the most values of choices that no trial has had, or [] if none has any."""
        if not self._is_choice.any():
            return []
        points = np.array([self._space.point(setting) for setting in candidates])
        tried = np.array(self._points)
        counts = np.zeros(len(candidates))
        for axis in np.flatnonzero(self._is_choice):
            counts += ~np.isnan(points[:, axis]) & ~np.isin(points[:, axis], tried[:, axis])
        most = counts.max()
        return [setting for setting, count in zip(candidates, counts, strict=True) if count == most and count > 0]

    def _farthest(self, candidates: list[Setting]) -> Setting:
        """Spread out: return, of the first few candidates, the one that is farthest from its nearest trial."""
        distances = cdist(self._features_of(candidates[:_SPREAD_CANDIDATES]), self._features(self._points))
        return candidates[int(distances.min(axis=1).argmax())]

    def _compass_steps(self, best: Setting) -> list[Setting]:
        """Return safe and untried settings that change one option of the best, those into the widest gaps first."""
        centre = self._space.point(best)
        moves = sorted(self._compass_moves(centre), key=lambda move: -move[0])
        # A move may make an option count that has no coordinate in the best setting, so it gets one at random.
        filled = np.where(np.isnan(centre), self._rng.random(len(centre)), centre)
        points = np.tile(filled, (len(moves), 1))
        for point, (_, axis, coordinate) in zip(points, moves, strict=True):
            point[axis] = coordinate
        return self._safe(self._untried(self._space.settings_at(points)))

    def _compass_moves(self, centre: Floats) -> list[tuple[float, int, float]]:
        """Return the moves from a point along one axis, each as (the width of its gap, the axis, the new coordinate).

        A number moves up or down, half way to the nearest trial in that direction or else to the end of the axis.
        A choice moves to each of its values.
        """
        offsets = np.nan_to_num(np.array(self._points) - centre)
        distances = np.where(self._is_choice, offsets != 0, np.abs(offsets)).max(axis=1)
        moves = []
        for axis in np.flatnonzero(~np.isnan(centre)).tolist():
            if self._is_choice[axis]:
                count = len(self._space.dimensions[axis].values)
                moves += [(_CHOICE_GAP, axis, (index + 0.5) / count) for index in self._rng.permutation(count)]
                continue
            for sign, room in ((-1, centre[axis]), (1, 1 - centre[axis])):
                # A trial lies in the direction in which it differs most from the centre.
                ahead = distances[(sign * offsets[:, axis] == distances) & (distances > 0)]
                gap = ahead.min(initial=room)
                moves.append((gap, axis, centre[axis] + sign * gap / 2))
        return moves

    def _tell_tpe(self, point: Floats, percent: float) -> None:
        """Add a finished trial to Optuna's study, with those of its options that have a coordinate."""
        params: dict[str, float] = {}
        for dimension, coordinate in zip(self._space.dimensions, point, strict=True):
            if np.isnan(coordinate):
                continue
            if dimension.kind == "choice":
                params[dimension.option] = int(coordinate * len(dimension.values))
            else:
                params[dimension.option] = float(np.clip(coordinate, 0, 1))
        distributions = {option: self._distributions[option] for option in params}
        with _quiet_optuna():
            self._study.add_trial(optuna.trial.create_trial(params=params, distributions=distributions, value=percent))

    def _draw_by_tpe(self, candidates: list[Setting]) -> Setting:
        """Return the setting that TPE draws, or the nearest candidate if that is forbidden, tried or likely to fail."""
        with _quiet_optuna():
            trial = self._study.ask(self._distributions)
            # What is really tried may differ from the draw, so `tell` adds a trial of its own.
            self._study.tell(trial, state=optuna.trial.TrialState.FAIL)
        drawn = np.array([trial.params[option] for option in self._distributions], float)
        counts = [len(dimension.values) for dimension in self._space.dimensions]
        point = np.where(self._is_choice, (drawn + 0.5) / counts, drawn)
        if usable := self._safe(self._untried(self._space.settings_at([point]))):
            return usable[0]
        distances = cdist(self._features([point]), self._features_of(candidates))
        return candidates[int(distances.argmin())]

    def _learn_risk(self) -> None:
        """Fit a model of the chance that a setting fails. Trees find the options that matter, and ignore the others."""
        from sklearn.ensemble import ExtraTreesRegressor

        trees = ExtraTreesRegressor(25, random_state=0)
        self._predict_risk = trees.fit(self._features(self._points), np.isinf(self._percents)).predict

    def _risks(self, settings: list[Setting]) -> Floats:
        """Return each setting's estimated chance of failing, which is 0 as long as no trial has failed."""
        if self._predict_risk is None or not settings:
            return np.zeros(len(settings))
        return self._predict_risk(self._features_of(settings))

    def _safe(self, settings: list[Setting]) -> list[Setting]:
        """Return the settings that are not very likely to fail."""
        return [setting for setting, risk in zip(settings, self._risks(settings), strict=True) if risk <= _MAX_RISK]

    def _safest(self, settings: list[Setting]) -> list[Setting]:
        """Return the safe settings, or the one that is least likely to fail if none is safe."""
        return self._safe(settings) or [settings[int(self._risks(settings).argmin())]]

    def _features_of(self, settings: list[Setting]) -> Floats:
        return self._features([self._space.point(setting) for setting in settings])

    def _features(self, points: list[Floats]) -> Floats:
        """Return a row for each point, by which to measure distances and to learn the risk.

        A choice has a column for each of its values, since these have no order. Any other option has one column.
        """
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
    """Silence Optuna's log, and its warnings of experimental features, within the block."""
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(level)
