"""Simulated annealing over a day's rooms, orders and holds.

A solution is a list of all cases, with a room for each and a hold, which is a time before which it may not enter. Its
score has a number for each goal, and scores are compared goal by goal. The walk is guided by their weighted sum. With
`dispatches`, the list gives only each room's order, and the timing decides who gets what the rooms share.
"""

import math
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.suite.scheduler.goals import COST, GOALS
from nwfs_lab.hospital.suite.scheduler.moves import DRAWS, move
from nwfs_lab.hospital.suite.scheduler.problem import DayArrays
from nwfs_lab.hospital.suite.scheduler.serial import LIST, CaseTimes, empty_timetable, place_all, timetable_of
from nwfs_lab.support import Floats, Ints, inline_kernel, lean_kernel, stream

_PRESENT, _BEST, _TRIAL = range(3)
_ROUNDS = 40  # of one temperature each
# What a unit of each goal is worth at first. The weights of the goals before COST grow by the factor _GROWTH during a
# run, so that the search can pass through solutions that break a rule only early.
_WEIGHTS = np.array([400.0, 20, 4, 60, 2, 2, 30, 1, 0, 0])
_GROWTH = 300
_EQUAL = 1e-6


class _Walk(NamedTuple):
    """The state of one run of the annealing."""

    solutions: Ints  # three solutions, at _PRESENT, _BEST and _TRIAL
    scores: Floats  # (_PRESENT, _BEST) × goals
    entry: Floats  # by case: when it enters its room in the present solution
    positions: Ints  # space for the moves to work in
    dispatches: bool


@lean_kernel
def _is_better(score: Floats, other: Floats) -> bool:
    """Return whether `score` is lower than `other` on the first goal on which they differ."""
    for goal in range(GOALS):
        if abs(score[goal] - other[goal]) > _EQUAL:
            return bool(score[goal] < other[goal])
    return False


@lean_kernel
def _copy(solutions: Ints, source: int, target: int) -> None:
    """Overwrite `solutions[target]` with `solutions[source]`."""
    for row in range(solutions.shape[1]):
        for j in range(solutions.shape[2]):
            solutions[target, row, j] = solutions[source, row, j]


@inline_kernel
def _keep_trial(walk: _Walk, score: Floats, kept_as: int) -> None:
    """Make the trial solution, which has this score, the walk's _PRESENT or its _BEST one."""
    _copy(walk.solutions, _TRIAL, kept_as)
    for goal in range(GOALS):
        walk.scores[kept_as, goal] = score[goal]


@lean_kernel
def _walk(arrays: DayArrays, walk: _Walk, timetable: CaseTimes, draws: Floats, weights: Floats, heat: float) -> None:
    """Try one move for each row of `draws` at the temperature `heat`, and update `walk` with those that are taken.

    With no heat, a move is taken only if it is no worse by the goals in their order. A row of `draws` has a number that
    decides on a second move, one that decides on taking a worse solution, and those for two moves. `timetable` is space
    to work in.
    """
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
        if is_best:
            _keep_trial(walk, score, _BEST)
        if is_best or is_taken:
            _keep_trial(walk, score, _PRESENT)
            for j in range(n):
                walk.entry[j] = timetable.entry[j]


def score_of(arrays: DayArrays, solution: Ints) -> tuple[float, ...]:
    """Return a solution's score as a tuple, rounded so that two can be compared. The lesser is the better."""
    return tuple(timetable_of(arrays, solution).score.round(6).tolist())


def annealed(arrays: DayArrays, start: Ints, moves: int, heat: float, seed: int = 0, dispatches: bool = False) -> Ints:
    """Anneal from `start` for about so many moves, and return the best solution that was met.

    `heat` is the first temperature, as a share of the mean time in the room. With 0 the search only descends.
    """
    timetable = timetable_of(arrays, start)
    rng = stream("scheduler", seed)
    walk = _Walk(
        solutions=np.array([start] * 3),
        scores=np.array([timetable.score] * 2),
        entry=timetable.entry.copy(),
        positions=np.zeros(start.shape[1], np.int64),
        dispatches=dispatches,
    )
    if dispatches:
        place_all(arrays, walk.solutions[_PRESENT], timetable, True)
        walk.scores[_PRESENT] = timetable.score
    workspace = empty_timetable(arrays)
    first_temperature = heat * arrays.in_room.mean()
    rounds = min(_ROUNDS, 1 + moves // 200)
    for share_done in np.arange(rounds) / rounds:
        weights = _WEIGHTS * np.where(np.arange(GOALS) < COST, _GROWTH**share_done, 1)
        draws = rng.random((moves // rounds, 2 + 2 * DRAWS))
        _walk(arrays, walk, workspace, draws, weights, first_temperature * (1 - share_done) ** 2)
        if not dispatches:
            _sort_by_entry(arrays, walk)
    return walk.solutions[_BEST].copy()


def _sort_by_entry(arrays: DayArrays, walk: _Walk) -> None:
    """Sort the list of the walk's present solution by the cases' times of entry, unless that makes it worse.

    Neighbours in the list should be neighbours in time, or moves lose their aim.
    """
    solution = walk.solutions[_PRESENT].copy()
    solution[LIST] = np.argsort(walk.entry, kind="stable")
    timetable = timetable_of(arrays, solution)
    if not _is_better(walk.scores[_PRESENT], timetable.score):
        walk.solutions[_PRESENT] = solution
        walk.scores[_PRESENT] = timetable.score
        walk.entry[:] = timetable.entry
