"""The moves on any objective, by trying each and asking for its value: the same steps and ties as on a line.

All rest on three searches. The subclasses compile those, for the objectives that they know. Given entries with
choices, an inserted job also takes its best choice.
"""

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search.counting import steps
from nwfs_lab.search.entries import is_decided, plan_of, with_choice
from nwfs_lab.search.primitives import nearest_job
from nwfs_lab.support import Ints


class PlainMoves:
    def __init__(self, objective: Objective) -> None:
        self.objective = objective

    def value(self, jobs: Ints) -> int:
        return self.objective(plan_of(jobs, self.objective.instance))

    def place_block(self, jobs: Ints, block: Ints) -> tuple[int, int]:
        """The last of the best places for a block, and the value with it there."""
        values = [self.value(np.concatenate((jobs[:index], block, jobs[index:]))) for index in range(len(jobs) + 1)]
        return len(jobs) - values[::-1].index(min(values)), min(values)

    def exchange_best(self, jobs: Ints) -> bool:
        """In place: the first of the best exchanges, if it improves."""
        best, best_value = None, self.value(jobs)
        for i in range(len(jobs)):
            for j in range(i + 1, len(jobs)):
                trial = jobs.copy()
                trial[i], trial[j] = jobs[j], jobs[i]
                if (value := self.value(trial)) < best_value:
                    best, best_value = trial, value
        return _take(jobs, best)

    def move_best(self, jobs: Ints, forward: bool) -> bool:
        """In place: the best move that improves, or else with `forward` the best to a later place, even if worse."""
        best, best_value = None, np.inf if forward else self.value(jobs)
        for i in range(len(jobs)):
            others = np.delete(jobs, i)
            for j in range(i + 1 if forward else 0, len(jobs)):
                trial = np.concatenate((others[:j], jobs[i : i + 1], others[j:]))
                if i != j and (value := self.value(trial)) < best_value:
                    best, best_value = trial, value
        return _take(jobs, best)

    def best_position(self, jobs: Ints, block: Ints) -> tuple[int, int]:
        index, value = self.place_block(jobs, block)
        return index, value - self.value(jobs)

    def insert(self, jobs: Ints, block: Ints) -> Ints:
        if is_decided(block) and len(block) == 1:
            index, block = self._place_with_best_choice(jobs, block[0])
        else:
            index = self.place_block(jobs, block)[0]
        return np.concatenate((jobs[:index], block, jobs[index:]))

    def _place_with_best_choice(self, jobs: Ints, entry: int) -> tuple[int, Ints]:
        """Return the best place for one job, and the job with the choice that it should have there."""
        blocks = [np.array([with_choice(entry, choice)]) for choice in range(self.objective.instance.shop.n_choices)]
        places = [self.place_block(jobs, block) for block in blocks]
        best = min(range(len(blocks)), key=lambda choice: places[choice][1])
        return places[best][0], blocks[best]

    def reinsert(self, jobs: Ints, job: int) -> Ints:
        return min(jobs, self.insert(jobs[jobs != job], np.array([job])), key=self.value)

    def reinsert_best(self, jobs: Ints) -> bool:
        """In place: the best move of one job, with any of its choices, if it improves."""
        if not is_decided(jobs):
            return self.move_best(jobs, False)
        best = min(jobs, *(self.reinsert(jobs, job) for job in jobs), key=self.value)
        return _take(jobs, None if best is jobs else best)

    def _better_order(self, pair: Ints) -> Ints:
        return min(pair.copy(), pair[::-1].copy(), key=self.value)

    def insert_from(self, jobs: Ints, placed: int, exchange: bool = False) -> Ints:
        built = jobs[:placed].copy()
        for k in steps("job", range(placed, len(jobs))):
            built = self.insert(built, jobs[k : k + 1])
            if exchange:
                self.exchange_best(built)
        return built

    def insertion_pass(self, jobs: Ints, exchange: bool = False) -> Ints:
        return self.insert_from(np.concatenate((self._better_order(jobs[:2]), jobs[2:])), min(2, len(jobs)), exchange)

    def exchange_pass(self, jobs: Ints) -> Ints:
        return self.insertion_pass(jobs, exchange=True)

    def best_forward_move(self, jobs: Ints) -> Ints:
        jobs = jobs.copy()
        self.move_best(jobs, True)
        return jobs

    def pair_insertion(self, jobs: Ints) -> Ints:
        built = jobs[:0]
        for k in steps("job", range(0, len(jobs), 2)):
            built = self.insert(built, block := self._better_order(jobs[k : k + 2]))
            for job in block:
                built = self.reinsert(built, job)
        return built

    def reinsertion_sweep(self, jobs: Ints) -> Ints:
        in_turn = jobs.tolist()
        for k in steps("job", range(len(jobs))):
            jobs = self.reinsert(jobs, in_turn[k])
        return jobs

    def adjacent_exchanges(self, jobs: Ints) -> Ints:
        for i in range(len(jobs) - 1):
            jobs = min(jobs, np.concatenate((jobs[:i], jobs[[i + 1, i]], jobs[i + 2 :])), key=self.value)
        return jobs

    def descend(self, jobs: Ints, reinsert: bool, exchange: bool, repeat: bool) -> Ints:
        jobs = jobs.copy()
        while (reinsert and self.reinsert_best(jobs)) or (exchange and self.exchange_best(jobs)):
            if not repeat:
                break
        return jobs

    def grow(self, pair: Ints, delays: Ints) -> Ints:
        jobs, placed = pair, np.zeros(len(delays) - 1, np.int64)
        for _ in steps("job", range(len(pair), len(placed))):
            placed[jobs] = 1
            jobs = np.append(jobs, nearest_job(delays, jobs[-1], placed))
            self.move_best(jobs, False)
            self.exchange_best(jobs)
        return jobs


def _take(jobs: Ints, better: Ints | None) -> bool:
    if better is not None:
        jobs[:] = better
    return better is not None
