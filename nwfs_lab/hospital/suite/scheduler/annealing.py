"""Simulated annealing over rooms, orders and holds."""

import math
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.suite.scheduler.goals import COST, GOALS
from nwfs_lab.hospital.suite.scheduler.moves import DRAWS, move
from nwfs_lab.hospital.suite.scheduler.problem import DayArrays
from nwfs_lab.hospital.suite.scheduler.serial import LIST, CaseTimes, empty_timetable, place_all, timetable_of
from nwfs_lab.support import Floats, Ints, lean_kernel, stream

_PRESENT, _BEST, _TRIAL = range(3)
_ROUNDS = 40  # of one temperature each
# What a unit of each goal above COST is worth at first. It grows, so that the search can cross bad ground only early.
_WEIGHTS = np.array([400.0, 20, 4, 60, 2, 2, 30, 1, 0, 0])
_GROWTH = 300
_EQUAL = 1e-6


class _Walk(NamedTuple):
    solutions: Ints  # the present one, the best and a trial
    scores: Floats  # of the first two
    entry: Floats  # of the present one
    positions: Ints
    dispatches: bool


@lean_kernel
def _is_better(score: Floats, other: Floats) -> bool:
    for goal in range(GOALS):
        if abs(score[goal] - other[goal]) > _EQUAL:
            return bool(score[goal] < other[goal])
    return False


@lean_kernel
def _copy(solutions: Ints, source: int, target: int) -> None:
    for row in range(solutions.shape[1]):
        for j in range(solutions.shape[2]):
            solutions[target, row, j] = solutions[source, row, j]


@lean_kernel
def _walk(arrays: DayArrays, walk: _Walk, timetable: CaseTimes, draws: Floats, weights: Floats, heat: float) -> None:
    """With no `heat`, a step is taken only if it is no worse by the goals in their order."""
    trial, score, n = walk.solutions[_TRIAL], timetable.score, len(walk.entry)
    for step in range(len(draws)):
        _copy(walk.solutions, _PRESENT, _TRIAL)
        if not move(arrays, trial, draws[step, 2:], walk.entry, walk.positions, walk.dispatches):
            continue
        # In a small day, rooms that share a bed or a surgeon often have to change together.
        if draws[step, 0] < min(0.3, 3 / n):
            move(arrays, trial, draws[step, 2 + DRAWS :], walk.entry, walk.positions, walk.dispatches)
        place_all(arrays, trial, timetable, walk.dispatches)
        loss = 0.0
        for goal in range(GOALS):
            loss += weights[goal] * (score[goal] - walk.scores[_PRESENT, goal])
        is_best = _is_better(score, walk.scores[_BEST])
        if heat > 0:
            is_taken = loss <= -heat * math.log(1 - draws[step, 1])
        else:
            is_taken = not _is_better(walk.scores[_PRESENT], score)
        for kept in range(2 if is_best else int(is_taken)):
            _copy(walk.solutions, _TRIAL, kept)
            for goal in range(GOALS):
                walk.scores[kept, goal] = score[goal]
        if is_best or is_taken:
            for j in range(n):
                walk.entry[j] = timetable.entry[j]


def score_of(arrays: DayArrays, solution: Ints) -> tuple[float, ...]:
    return tuple(timetable_of(arrays, solution).score.round(6).tolist())


def annealed(arrays: DayArrays, start: Ints, moves: int, heat: float, seed: int = 0, dispatches: bool = False) -> Ints:
    """The best solution that it meets. `heat` is a share of the mean time in the room, and with 0 it only descends."""
    timetable, rng = timetable_of(arrays, start), stream("scheduler", seed)
    positions = np.zeros(start.shape[1], np.int64)
    walk = _Walk(np.array([start] * 3), np.array([timetable.score] * 2), timetable.entry.copy(), positions, dispatches)
    if dispatches:
        place_all(arrays, walk.solutions[_PRESENT], timetable, True)
        walk.scores[_PRESENT] = timetable.score
    timetable, heat = empty_timetable(arrays), heat * arrays.in_room.mean()
    rounds = min(_ROUNDS, 1 + moves // 200)
    for done in np.arange(rounds) / rounds:
        weights = _WEIGHTS * np.where(np.arange(GOALS) < COST, _GROWTH**done, 1)
        draws = rng.random((moves // rounds, 2 + 2 * DRAWS))
        _walk(arrays, walk, timetable, draws, weights, heat * (1 - done) ** 2)
        if not dispatches:
            _sort_by_entry(arrays, walk)
    return walk.solutions[_BEST].copy()


def _sort_by_entry(arrays: DayArrays, walk: _Walk) -> None:
    """Neighbours in the list should be neighbours in time, or moves lose their aim."""
    solution = walk.solutions[_PRESENT].copy()
    solution[LIST] = np.argsort(walk.entry, kind="stable")
    timetable = timetable_of(arrays, solution)
    if not _is_better(walk.scores[_PRESENT], timetable.score):
        walk.solutions[_PRESENT], walk.scores[_PRESENT], walk.entry[:] = solution, timetable.score, timetable.entry
