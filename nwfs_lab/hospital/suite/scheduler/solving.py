"""Search each independent part of a day by annealing, then let CP-SAT prove or improve what is small enough.

A part is a group of cases that shares no room and no surgeon with the others, but only the pools of holding bays and
recovery beds. A solution lists the cases, with a room for each and a hold, which is a time before which it may not
enter. Its score is a tuple of `goals`, and the lesser tuple is the better. A fixed place is first, next, last or a time
of entry. To settle those is to let CP-SAT keep the ones that the annealing missed.
"""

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

MOST_TO_PROVE = 14  # cases in a part that CP-SAT tries to prove optimal
_MOST_TO_SETTLE = 200  # cases in a part that goes to CP-SAT because the search could not keep its fixed places
_PROOF_EFFORT, _SETTLING_EFFORT = 0.15, 2.0  # for a whole day, in CP-SAT's deterministic seconds
_PLACINGS = 7_500_000  # how often a whole day's search may place a case in a timetable
_MOVES_A_PAIR = 400  # moves for each pair of cases, in a part that the limit above does not bind
_MOVES_A_RUN = 40  # moves for each pair of cases in one run; more than these go into further runs
_WITHOUT_PROOF = 6  # times as many moves again go into a small part that CP-SAT could not prove
_HEAT_A_MOVE, _MOST_HEAT = 0.05, 2.0  # a run's heat grows with the moves for each pair of cases, up to a limit
_ROUGH = 1 / 20  # the share of the usual moves that a rough search gets
_PRESSING = [goals.ORDER, goals.EMERGENCIES, goals.PROMISES, goals.URGENT, goals.HOURS]


class FoundOrder(NamedTuple):
    """A solution of a day or of a part, with what is known of it."""

    solution: Ints
    is_proved: bool = False  # it is optimal on all goals up to the cost
    is_kept: bool = False  # it is the previous plan, which is on time


class DaySolver:
    """The search for one day's solution, with the effort that CP-SAT may still spend on that day.

    `on_time` has the numbers of the rooms in which all has gone as the previous plan said.
    """

    def __init__(self, problem: Problem, on_time: Collection[int] = ()) -> None:
        self.problem, self.on_time = problem, set(on_time)
        self.proof_effort = _PROOF_EFFORT
        # Once the day is under way, a missed place is usually beyond help, and the plan is wanted at once.
        self.settling_effort = _SETTLING_EFFORT / (1 if problem.arrays.now == NEVER else 10)

    @cached_property
    def conflicts(self) -> list[Conflict]:
        """The sets of fixed places that could not all hold even with no delay and no emergency."""
        return conflicts_asked_for(self.problem.day)

    def best(self) -> FoundOrder:
        """Return the best solution that the search and CP-SAT find for the whole day.

        The parts are first solved apart, with unlimited bays and beds, since often there are enough of those. Only if
        the parts' timetables do not fit together is the day searched as a whole.
        """
        whole, arrays = self.problem, self.problem.arrays
        members = _independent_parts(whole)
        parts = [whole.part(cases) for cases in members]
        has_pools = bool(arrays.bays or arrays.beds)
        apart = [self._searched(part, share=1 / 3 if has_pools else 1) for part in parts]
        joined = _joined(members, parts, apart)
        found = joined if self._fits(joined) else self._searched(whole, [joined.solution], share=2 / 3)

        merit = _merit(score_of(arrays, found.solution))
        unlimited = arrays._replace(bays=0, beds=0)
        if merit <= _merit(score_of(unlimited, joined.solution)):
            # The limits on bays and beds have cost nothing, so proofs of the parts may prove the whole.
            proved = _joined(members, parts, list(map(self._proved, parts, apart)))
            if self._fits(proved):
                if proved.is_kept:
                    return proved
                return proved._replace(solution=without_needless_holds(whole, proved.solution))
            if merit <= _merit(score_of(unlimited, proved.solution)):
                return found._replace(is_proved=proved.is_proved)
        return self._proved(whole, found)

    def rough(self) -> FoundOrder:
        """Return what a short search finds, with no proof."""
        return self._searched(self.problem, share=_ROUGH)

    def _fits(self, joined: FoundOrder) -> bool:
        """Return whether the bays and beds suffice for each case to enter at the time that it had in its part."""
        return bool((timetable_of(self.problem.arrays, joined.solution).entry == joined.solution[HOLD]).all())

    def _searched(self, problem: Problem, others: Iterable[Ints] = (), share: float = 1) -> FoundOrder:
        """Anneal the day or a part from the best of its starts and of `others`, with this share of the usual moves.

        A previous plan that is on time is returned instead, unless the search beats it on the pressing goals.
        """
        arrays, n = problem.arrays, len(problem.waiting)
        previous = self._previous_if_on_time(problem)
        if previous is not None and not any(_pressing(score_of(arrays, previous))):
            return FoundOrder(previous, is_kept=True)
        tried = list(starts(problem))
        tried += [solution_of(other[LIST], other[ROOM], arrays.previous_entry) for other in others]
        best = min(tried, key=lambda solution: score_of(arrays, solution))
        # A case is scored against all those before it in its room, so a move takes longer if a room has many.
        work = len(self.problem.waiting) * max(1, np.bincount(best[ROOM]).max() / 15)
        moves = int(share * min(_PLACINGS / work, _MOVES_A_PAIR * n * n))
        best = _improved(problem, best, moves)
        if previous is not None and _pressing(score_of(arrays, previous)) <= _pressing(score_of(arrays, best)):
            return FoundOrder(previous, is_kept=True)
        return FoundOrder(best)

    def _previous_if_on_time(self, problem: Problem) -> Ints | None:
        """Return the previous plan as a solution, or None unless it still holds.

        It holds if each case can keep its room and its time, and all rooms that the cases may get are on time.
        """
        arrays = problem.arrays
        for j, room in enumerate(arrays.previous_room.tolist()):
            if room not in problem.rooms_of(j) or not self.on_time.issuperset(problem.rooms_of(j)):
                return None
        previous = at_times(arrays.previous_room, arrays.previous_entry)
        return previous if (timetable_of(arrays, previous).entry == arrays.previous_entry).all() else None

    def _proved(self, problem: Problem, found: FoundOrder) -> FoundOrder:
        """Let CP-SAT prove or improve a solution, and return the best one with whether it is proved.

        Each goal in turn is minimised and then held. A large problem goes to CP-SAT only if it misses a fixed place,
        and only for the goals up to SPLITS, which keep those places. Nothing is tried on a previous plan that is
        kept, or if the fixed places conflict.
        """
        n = len(problem.waiting)
        is_settled = not misses_fixed_places(problem, found.solution)
        most_cases = MOST_TO_PROVE if is_settled else _MOST_TO_SETTLE
        if found.is_kept or n > most_cases:
            return found
        if not is_settled and self.conflicts:
            return found
        model = Model(problem, self.proof_effort if is_settled else self.settling_effort)
        best, last_proved = _minimised(model, found.solution, range(goals.EMERGENCIES, goals.SPLITS + 1))
        if not is_settled:
            self.settling_effort = model.effort
            model.effort = self.proof_effort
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
    """Share the moves among runs of annealing from `start`, and return the best result after a last descent.

    A small day has moves to spare for leaving local optima, so it gets several hot runs. A large one needs them all
    for reaching one.
    """
    arrays, n = problem.arrays, len(problem.waiting)
    runs = max(1, moves // (_MOVES_A_RUN * n * n))
    heat = min(_MOST_HEAT, _HEAT_A_MOVE * moves / (n * n))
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
    """Minimise these goals in turn by CP-SAT, and return the best solution and the last goal up to which it is proved.

    Each goal that is proved is held at its value by a constraint that stays in `model`. The first that is not ends it.
    """
    problem = model.problem
    for goal in in_turn:
        score = score_of(problem.arrays, best)
        total = model.goal(goal)
        if score[goal] or score[goals.ORDER]:  # otherwise it is optimal, as no goal is below 0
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
    """Return whether a solution is late for a fixed time, breaks a precedence or parts a surgeon's cases.

    A delay that the begun cases make certain does not count. Nothing counts if the list's order is to be kept at any
    price.
    """
    if problem.day.is_order_strict:
        return False
    timetable = timetable_of(problem.arrays, solution)
    is_timed = np.array([case.time is not None and not case.emergency for case in problem.cases], bool)
    is_late = is_timed & (timetable.entry > problem.arrays.soonest)
    return bool(is_late.any() or timetable.score[goals.ORDER] or timetable.score[goals.SPLITS])


def without_needless_holds(problem: Problem, solution: Ints) -> Ints:
    """Return a copy of a solution in which each hold in turn is dropped, if that makes the score no worse."""
    score = score_of(problem.arrays, solution)
    solution = solution.copy()
    for j in solution[LIST]:
        if (hold := solution[HOLD, j]) != NEVER:
            solution[HOLD, j] = NEVER
            if (freed := score_of(problem.arrays, solution)) <= score:
                score = freed
            else:
                solution[HOLD, j] = hold
    return solution


def _merit(score: tuple[float, ...]) -> tuple[float, ...]:
    """Return a score's goals up to the cost, without those that only break ties."""
    return score[: goals.COST + 1]


def _pressing(score: tuple[float, ...]) -> list[float]:
    """Return a score's values on the goals that are reason enough to change a day that is on time."""
    return [score[goal] for goal in _PRESSING]


def _independent_parts(problem: Problem) -> list[Ints]:
    """Return the groups of cases that share no room and no surgeon with the others, smallest first."""
    group_of_room = np.arange(len(problem.arrays.ends))
    first_rooms = problem.arrays.choices[:, 0]
    for j, mate in enumerate(problem.arrays.surgeons_cases[:, 0]):
        # Merge the groups of the rooms that j may get, and of a room of another case of its surgeon.
        surgeons_room = first_rooms[j if mate == NONE else mate]
        linked = group_of_room[[*problem.rooms_of(j), surgeons_room]]
        group_of_room[np.isin(group_of_room, linked)] = linked.min()
    groups = group_of_room[first_rooms]
    return sorted((np.flatnonzero(groups == group) for group in np.unique(groups)), key=len)


def _joined(members: list[Ints], parts: list[Problem], found: list[FoundOrder]) -> FoundOrder:
    """Return the solution of the whole day that holds each case to the room and the time that it has in its part.

    `members` has each part's cases. The whole counts as proved, or as kept, if every part is.
    """
    rooms, entry = np.zeros((2, sum(map(len, members))), np.int64)
    for cases, part, solved in zip(members, parts, found, strict=True):
        rooms[cases] = solved.solution[ROOM]
        entry[cases] = timetable_of(part.arrays, solved.solution).entry
    return FoundOrder(
        at_times(rooms, entry),
        is_proved=all(solved.is_proved for solved in found),
        is_kept=all(solved.is_kept for solved in found),
    )
