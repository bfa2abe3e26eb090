"""Search each independent part of a day, then let CP-SAT prove or improve what is small enough."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.suite.scheduler import goals
from nwfs_lab.hospital.suite.scheduler.annealing import annealed, score_of
from nwfs_lab.hospital.suite.scheduler.model import Model
from nwfs_lab.hospital.suite.scheduler.problem import NEVER, NONE, Problem
from nwfs_lab.hospital.suite.scheduler.refusals import Conflict, conflicts_asked_for
from nwfs_lab.hospital.suite.scheduler.serial import HOLD, LIST, ROOM, timetable_of
from nwfs_lab.hospital.suite.scheduler.starts import at_times, solution_of, starts
from nwfs_lab.problem import claim_from
from nwfs_lab.support import Ints

MOST_TO_PROVE = 14  # cases in a part
_MOST_TO_SETTLE = 200  # cases in a part whose fixed places the search could not keep
_PROOF_EFFORT, _SETTLING_EFFORT = 0.15, 2.0  # for a whole day, in CP-SAT's deterministic seconds
_PLACINGS = 7_500_000  # of one case, for a whole day's search
_MOVES_A_PAIR = 400  # of cases, in a part that the limit above does not bind
_MOVES_A_RUN = 40  # likewise; more moves than these go into further runs
_WITHOUT_PROOF = 6  # times as many moves again go into a small part that CP-SAT could not prove
_HEAT_A_MOVE, _MOST_HEAT = 0.05, 2.0  # by the moves for each pair of cases
_ROUGH = 1 / 20  # of the usual search
_PRESSING = [goals.ORDER, goals.EMERGENCIES, goals.PROMISES, goals.URGENT, goals.HOURS]


class FoundOrder(NamedTuple):
    solution: Ints
    is_proved: bool = False
    is_kept: bool = False  # it is the previous plan, which is on time


class DaySolver:
    """`on_time` are the rooms in which all has gone as the previous plan said."""

    def __init__(self, problem: Problem, on_time: Collection[int] = ()) -> None:
        self.problem, self.on_time = problem, set(on_time)
        self.proof_effort = _PROOF_EFFORT
        # Once the day is under way, a missed place is usually beyond help, and the plan is wanted at once.
        self.settling_effort = _SETTLING_EFFORT / (1 if problem.arrays.now == NEVER else 10)

    @cached_property
    def conflicts(self) -> list[Conflict]:
        return conflicts_asked_for(self.problem.day)

    def best(self) -> FoundOrder:
        """Rooms that share only bays and beds are solved apart first, since often there are enough of those."""
        whole, arrays = self.problem, self.problem.arrays
        members = _independent_parts(whole)
        parts = [whole.part(cases) for cases in members]
        has_pools = bool(arrays.bays or arrays.beds)
        apart = [self._searched(part, share=1 / 3 if has_pools else 1) for part in parts]
        unlimited, joined = arrays._replace(bays=0, beds=0), _joined(members, parts, apart)
        found = joined if self._fits(joined) else self._searched(whole, [joined.solution], share=2 / 3)
        if _merit(score_of(arrays, found.solution)) <= _merit(score_of(unlimited, joined.solution)):
            joined = _joined(members, parts, list(map(self._proved, parts, apart)))
            if self._fits(joined):
                if joined.is_kept:
                    return joined
                return joined._replace(solution=without_needless_holds(whole, joined.solution))
            if _merit(score_of(arrays, found.solution)) <= _merit(score_of(unlimited, joined.solution)):
                return found._replace(is_proved=joined.is_proved)
        return self._proved(whole, found)

    def rough(self) -> FoundOrder:
        """Return what a short search finds, with no proof."""
        return self._searched(self.problem, share=_ROUGH)

    def _fits(self, joined: FoundOrder) -> bool:
        return bool((timetable_of(self.problem.arrays, joined.solution).entry == joined.solution[HOLD]).all())

    def _searched(self, problem: Problem, others: Iterable[Ints] = (), share: float = 1) -> FoundOrder:
        arrays, n = problem.arrays, len(problem.waiting)
        previous = self._previous_if_on_time(problem)
        if previous is not None and not any(_pressing(score_of(arrays, previous))):
            return FoundOrder(previous, is_kept=True)
        tried = [*starts(problem), *(solution_of(other[LIST], other[ROOM], arrays.previous_entry) for other in others)]
        best = min(tried, key=lambda solution: score_of(arrays, solution))
        # A case is scored against all those before it in its room.
        work = len(self.problem.waiting) * max(1, np.bincount(best[ROOM]).max() / 15)
        moves = int(share * min(_PLACINGS / work, _MOVES_A_PAIR * n * n))
        best = _improved(problem, best, moves)
        if previous is not None and _pressing(score_of(arrays, previous)) <= _pressing(score_of(arrays, best)):
            return FoundOrder(previous, is_kept=True)
        return FoundOrder(best)

    def _previous_if_on_time(self, problem: Problem) -> Ints | None:
        arrays = problem.arrays
        for j, room in enumerate(arrays.previous_room.tolist()):
            if room not in problem.rooms_of(j) or not self.on_time.issuperset(problem.rooms_of(j)):
                return None
        previous = at_times(arrays.previous_room, arrays.previous_entry)
        return previous if (timetable_of(arrays, previous).entry == arrays.previous_entry).all() else None

    def _proved(self, problem: Problem, found: FoundOrder) -> FoundOrder:
        """Each goal in turn is minimised and then held. Of a large part, only those that keep the fixed places."""
        n, is_settled = len(problem.waiting), not misses_fixed_places(problem, found.solution)
        if found.is_kept or n > (MOST_TO_PROVE if is_settled else _MOST_TO_SETTLE):
            return found
        if not is_settled and self.conflicts:
            return found
        model = Model(problem, self.proof_effort if is_settled else self.settling_effort)
        best, last_proved = _minimised(model, found.solution, range(goals.EMERGENCIES, goals.SPLITS + 1))
        if not is_settled:
            self.settling_effort, model.effort = model.effort, self.proof_effort
            best = annealed(problem.arrays, best, min(_PLACINGS // (4 * n), _MOVES_A_PAIR * n * n), heat=0.02)
        if n <= MOST_TO_PROVE and last_proved == goals.SPLITS:
            best, last_proved = _minimised(model, best, range(goals.URGENT, goals.INVERSIONS + 1))
        self.proof_effort = model.effort
        if n <= MOST_TO_PROVE and last_proved < goals.COST:
            moves = min(_PLACINGS // len(self.problem.waiting), _WITHOUT_PROOF * _MOVES_A_PAIR * n * n)
            best = _improved(problem, best, moves, seed=1)
        elif best is not found.solution:
            best = annealed(problem.arrays, best, min(_PLACINGS // (20 * n), _MOVES_A_RUN * n * n), heat=0)
        return FoundOrder(best, is_proved=last_proved >= goals.COST)


def _improved(problem: Problem, start: Ints, moves: int, seed: int = 0) -> Ints:
    """A small day has moves to spare for leaving local optima, and a large one needs them all for reaching one."""
    arrays, n = problem.arrays, len(problem.waiting)
    runs, heat = max(1, moves // (_MOVES_A_RUN * n * n)), min(_MOST_HEAT, _HEAT_A_MOVE * moves / (n * n))
    results = []
    for run in range(1000 * seed, 1000 * seed + runs):
        if (arrays.bays or arrays.beds) and run % 3 == 0:
            # Rooms' orders are judged better if each trial's bays and beds are shared out anew.
            ordered = annealed(arrays, start, moves // (2 * runs), heat, run, dispatches=True)
            results.append(annealed(arrays, ordered, moves // (2 * runs), heat / 5, run))
        else:
            results.append(annealed(arrays, start, moves // runs, heat, run))
    best = min(results, key=lambda solution: score_of(arrays, solution))
    return annealed(arrays, without_needless_holds(problem, best), moves // 8, heat=0)


def _minimised(model: Model, best: Ints, in_turn: range) -> tuple[Ints, int]:
    """The best solution, and the last goal up to which it is proved."""
    problem = model.problem
    for goal in in_turn:
        score, total = score_of(problem.arrays, best), model.goal(goal)
        if score[goal] or score[goals.ORDER]:  # no goal is below 0
            if not score[goals.ORDER]:
                model.model.add(total <= round(score[goal]))
                model.hint(best)
            model.model.minimize(total)
            solution, bound, _ = model.solve()
            if solution is not None and score_of(problem.arrays, solution) < score:
                best = without_needless_holds(problem, solution)
            score = score_of(problem.arrays, best)
            # The search's own timing has the last word.
            if score[goals.ORDER] or not claim_from(score[goal], bound).optimal:
                return best, goal - 1
        model.model.add(total <= round(score[goal]))
    return best, in_turn[-1]


def misses_fixed_places(problem: Problem, solution: Ints) -> bool:
    """Beyond what the cases that have begun make certain, or an order that is to be kept at any price."""
    if problem.day.is_order_strict:
        return False
    timetable = timetable_of(problem.arrays, solution)
    is_timed = np.array([case.time is not None and not case.emergency for case in problem.cases], bool)
    is_late = is_timed & (timetable.entry > problem.arrays.soonest)
    return bool(is_late.any() or timetable.score[goals.ORDER] or timetable.score[goals.SPLITS])


def without_needless_holds(problem: Problem, solution: Ints) -> Ints:
    solution, score = solution.copy(), score_of(problem.arrays, solution)
    for j in solution[LIST]:
        if (hold := solution[HOLD, j]) != NEVER:
            solution[HOLD, j] = NEVER
            if (freed := score_of(problem.arrays, solution)) <= score:
                score = freed
            else:
                solution[HOLD, j] = hold
    return solution


def _merit(score: tuple[float, ...]) -> tuple[float, ...]:
    return score[: goals.COST + 1]


def _pressing(score: tuple[float, ...]) -> list[float]:
    """The goals that are reason enough to change a day that is on time."""
    return [score[goal] for goal in _PRESSING]


def _independent_parts(problem: Problem) -> list[Ints]:
    """Groups of cases that share no room and no surgeon with the others, smallest first."""
    group_of_room = np.arange(len(problem.arrays.ends))
    first_rooms = problem.arrays.choices[:, 0]
    for j, mate in enumerate(problem.arrays.surgeons_cases[:, 0]):
        linked = group_of_room[[*problem.rooms_of(j), first_rooms[j if mate == NONE else mate]]]
        group_of_room[np.isin(group_of_room, linked)] = linked.min()
    groups = group_of_room[first_rooms]
    return sorted((np.flatnonzero(groups == group) for group in np.unique(groups)), key=len)


def _joined(members: list[Ints], parts: list[Problem], found: list[FoundOrder]) -> FoundOrder:
    rooms, entry = np.zeros((2, sum(map(len, members))), np.int64)
    for cases, part, solved in zip(members, parts, found, strict=True):
        rooms[cases], entry[cases] = solved.solution[ROOM], timetable_of(part.arrays, solved.solution).entry
    return FoundOrder(
        at_times(rooms, entry), all(solved.is_proved for solved in found), all(solved.is_kept for solved in found)
    )
