"""Insertions and exchanges for any shop and objective, by trying each and asking for its value.

They take the same steps and break ties in the same way as the compiled moves of the no-wait line. All rest on three
searches: `place_block`, `exchange_best` and `move_best`. The subclasses compile those, for the objectives that they
know. `jobs` holds entries, which are job numbers that may carry a choice, such as a factory. If they do, an inserted
job also takes its best choice.
"""

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search.counting import steps
from nwfs_lab.search.entries import is_decided, plan_of, with_choice
from nwfs_lab.search.primitives import nearest_job
from nwfs_lab.support import Ints


class PlainMoves:
    """The moves on one objective. Each takes some or all of the jobs, and changes them only if it says "in place"."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective

    def value(self, jobs: Ints) -> int:
        """Return the objective's value of these jobs in this order."""
        return self.objective(plan_of(jobs, self.objective.instance))

    def place_block(self, jobs: Ints, block: Ints) -> tuple[int, int]:
        """Return the best index at which to insert a block, the last on a tie, and the value with the block there."""
        values = [self.value(np.concatenate((jobs[:index], block, jobs[index:]))) for index in range(len(jobs) + 1)]
        least = min(values)
        return len(jobs) - values[::-1].index(least), least

    def exchange_best(self, jobs: Ints) -> bool:
        """Make the best exchange of two jobs in place, the first on a tie, if it improves. Return whether it did."""
        best, best_value = None, self.value(jobs)
        for i in range(len(jobs)):
            for j in range(i + 1, len(jobs)):
                trial = jobs.copy()
                trial[i], trial[j] = jobs[j], jobs[i]
                if (value := self.value(trial)) < best_value:
                    best, best_value = trial, value
        return _take(jobs, best)

    def move_best(self, jobs: Ints, forward: bool) -> bool:
        """Make the best move of one job to another place, in place, if it improves. Return whether a job moved.

        With `forward`, only later places count, and the best such move is made even if it is worse.
        """
        best = None
        best_value = np.inf if forward else self.value(jobs)
        for i in range(len(jobs)):
            others = np.delete(jobs, i)
            for j in range(i + 1 if forward else 0, len(jobs)):
                trial = np.concatenate((others[:j], jobs[i : i + 1], others[j:]))
                if i != j and (value := self.value(trial)) < best_value:
                    best, best_value = trial, value
        return _take(jobs, best)

    def best_position(self, jobs: Ints, block: Ints) -> tuple[int, int]:
        """Return the best index at which to insert a block, and how much that adds to the value."""
        index, value = self.place_block(jobs, block)
        return index, value - self.value(jobs)

    def insert(self, jobs: Ints, block: Ints) -> Ints:
        """Return the jobs with a block inserted at its best place. A single job with a choice takes its best choice."""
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
        """Return the jobs with this one moved to its best place if that is strictly better, and else `jobs` itself."""
        moved = self.insert(jobs[jobs != job], np.array([job]))
        return min(jobs, moved, key=self.value)

    def reinsert_best(self, jobs: Ints) -> bool:
        """Make the best move of one job, with any of its choices, in place, if it improves. Return whether it did."""
        if not is_decided(jobs):
            return self.move_best(jobs, False)
        best = min(jobs, *(self.reinsert(jobs, job) for job in jobs), key=self.value)
        return _take(jobs, None if best is jobs else best)

    def _better_order(self, pair: Ints) -> Ints:
        """Return a copy of the pair, turned round if that is strictly better for those two jobs alone."""
        return min(pair.copy(), pair[::-1].copy(), key=self.value)

    def insert_from(self, jobs: Ints, placed: int, exchange: bool = False) -> Ints:
        """Return the sequence that keeps the first `placed` jobs, and inserts each of the rest at its best place.

        With `exchange`, the best exchange follows each insertion.
        """
        built = jobs[:placed].copy()
        for k in steps("job", range(placed, len(jobs))):
            built = self.insert(built, jobs[k : k + 1])
            if exchange:
                self.exchange_best(built)
        return built

    def insertion_pass(self, jobs: Ints, exchange: bool = False) -> Ints:
        """Return the sequence that NEH builds: the first two jobs in their better order, and the rest inserted."""
        order = np.concatenate((self._better_order(jobs[:2]), jobs[2:]))
        return self.insert_from(order, min(2, len(jobs)), exchange)

    def exchange_pass(self, jobs: Ints) -> Ints:
        """Return the sequence of an insertion pass in which the best exchange follows each insertion."""
        return self.insertion_pass(jobs, exchange=True)

    def best_forward_move(self, jobs: Ints) -> Ints:
        """Return the jobs after the best move of one of them to a later place, even if that is worse."""
        jobs = jobs.copy()
        self.move_best(jobs, True)
        return jobs

    def pair_insertion(self, jobs: Ints) -> Ints:
        """Return a sequence that is built two jobs at a time. Each pair goes in as a block, and both are reinserted."""
        built = jobs[:0]
        for k in steps("job", range(0, len(jobs), 2)):
            block = self._better_order(jobs[k : k + 2])
            built = self.insert(built, block)
            for job in block:
                built = self.reinsert(built, job)
        return built

    def reinsertion_sweep(self, jobs: Ints) -> Ints:
        """Return the jobs after each in turn has moved to its best place, if that is better."""
        in_turn = jobs.tolist()
        for k in steps("job", range(len(jobs))):
            jobs = self.reinsert(jobs, in_turn[k])
        return jobs

    def adjacent_exchanges(self, jobs: Ints) -> Ints:
        """Return the jobs after one sweep from front to back, which keeps each exchange of neighbours that improves."""
        for i in range(len(jobs) - 1):
            exchanged = np.concatenate((jobs[:i], jobs[[i + 1, i]], jobs[i + 2 :]))
            jobs = min(jobs, exchanged, key=self.value)
        return jobs

    def descend(self, jobs: Ints, reinsert: bool, exchange: bool, repeat: bool) -> Ints:
        """Return the jobs after the best reinsertion that improves, or else the best such exchange.

        `reinsert` and `exchange` say which are allowed. With `repeat`, it goes on until neither improves.
        """
        jobs = jobs.copy()
        while (reinsert and self.reinsert_best(jobs)) or (exchange and self.exchange_best(jobs)):
            if not repeat:
                break
        return jobs

    def grow(self, pair: Ints, delays: Ints) -> Ints:
        """Return a sequence of all jobs that grows from a pair.

        Each step appends the job with the least delay after the last one. It then makes the best reinsertion and the
        best exchange, if they improve.
        """
        jobs = pair
        placed = np.zeros(len(delays) - 1, np.int64)
        for _ in steps("job", range(len(pair), len(placed))):
            placed[jobs] = 1
            jobs = np.append(jobs, nearest_job(delays, jobs[-1], placed))
            self.move_best(jobs, False)
            self.exchange_best(jobs)
        return jobs


def _take(jobs: Ints, better: Ints | None) -> bool:
    """Overwrite the jobs with the better sequence if there is one, and return whether there is."""
    if better is not None:
        jobs[:] = better
    return better is not None
