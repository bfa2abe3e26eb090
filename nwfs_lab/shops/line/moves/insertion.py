"""Moves that place one job, or a block of jobs, and the constructions that are made of them.

`d[u, v]` is the time from job u's completion to that of its successor v. A value is a × makespan + b × total completion
time. A `tour` has k jobs at positions 1 to k, between two nodes for the start and the end, and is changed in place.
`jobs` is a plain sequence, and is never changed.
"""

from nwfs_lab.search import move
from nwfs_lab.shops.line.moves.tour import completions, new_tour, shift_change, value
from nwfs_lab.support import Ints, kernel


@kernel
def best_position(d: Ints, a: int, b: int, tour: Ints, k: int, block: Ints) -> tuple[int, int]:
    """Return the position at which a block of jobs adds least to the value of a tour of k jobs, and how much."""
    size = block.size
    span = span_sum = 0  # the last of the block's completions and their sum, both counted from its first
    for index in range(1, size):
        span += d[block[index - 1], block[index]]
        span_sum += span
    best, best_change, done = 0, 0, 0
    for place in range(1, k + 2):
        before, after = tour[place - 1], tour[place]
        into, old = d[before, block[0]], d[before, after]
        delay = into + span + d[block[size - 1], after] - old
        added = (a + b * (k + 1 - place)) * delay + b * (size * (done + into) + span_sum)
        # The last of equal positions wins; this reproduces the published results.
        if place == 1 or added <= best_change:
            best, best_change = place, added
        done += old
    return best, best_change


@kernel
def insert_best(d: Ints, a: int, b: int, tour: Ints, k: int, block: Ints) -> int:
    """Insert a block at its best position, and return that position."""
    position, _ = best_position(d, a, b, tour, k, block)
    for place in range(k + 1, position - 1, -1):
        tour[place + block.size] = tour[place]
    for index in range(block.size):
        tour[position + index] = block[index]
    return position


@kernel
def reinsert(d: Ints, a: int, b: int, tour: Ints, k: int, job: int) -> None:
    """Move a job to its best position if that is strictly better than where it is."""
    present = value(d, a, b, tour[1 : k + 1])
    origin = 1
    while tour[origin] != job:
        origin += 1
    move(tour, origin, k + 1)  # beyond the end, which leaves a tour of k - 1 jobs
    target, added = best_position(d, a, b, tour, k - 1, tour[k + 1 : k + 2])
    is_better = value(d, a, b, tour[1:k]) + added < present
    move(tour, k + 1, target if is_better else origin)


@kernel
def better_order(d: Ints, a: int, b: int, pair: Ints) -> Ints:
    """Return a copy of one or two jobs in their better order. A tie keeps the given one."""
    turned = pair[::-1].copy()
    return turned if value(d, a, b, turned) < value(d, a, b, pair) else pair.copy()


@kernel
def insert_from(d: Ints, a: int, b: int, jobs: Ints, placed: int) -> Ints:
    """Return the sequence that keeps the first `placed` jobs in order, and inserts each other at its best position."""
    tour = new_tour(d, jobs[:placed])
    for k in range(placed, jobs.size):
        insert_best(d, a, b, tour, k, jobs[k : k + 1])
    return tour[1 : jobs.size + 1].copy()


@kernel
def insertion_pass(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    """Return the sequence that puts the first two jobs in their better order, and each next at its best position."""
    order = jobs.copy()
    for index, job in enumerate(better_order(d, a, b, jobs[:2])):
        order[index] = job
    return insert_from(d, a, b, order, min(2, jobs.size))


@kernel
def best_forward_move(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    """Return the best sequence that moving one job later gives, even if it is worse. The first wins a tie."""
    k = jobs.size
    tour = new_tour(d, jobs)
    done = completions(d, tour, k)
    origin, target, best_change = 1, 1, 0
    for i in range(1, k):
        for j in range(i + 1, k + 1):
            change = shift_change(d, a, b, tour, done, k, i, i + 1, j + 1)
            if change < best_change or target == 1:  # the target is 1 only until the first move has been tried
                origin, target, best_change = i, j, change
    move(tour, origin, target)
    return tour[1 : k + 1].copy()


@kernel
def pair_insertion(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    """Return the sequence that is built by inserting the jobs two at a time.

    Each pair goes in as a block, in its better order, and then its two jobs are reinserted. A last odd job goes in
    alone.
    """
    tour = new_tour(d, jobs[:0])
    for k in range(0, jobs.size, 2):
        block = better_order(d, a, b, jobs[k : k + 2])
        insert_best(d, a, b, tour, k, block)
        for job in block:
            reinsert(d, a, b, tour, k + block.size, job)
    return tour[1 : jobs.size + 1].copy()


@kernel
def reinsertion_sweep(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    """Return the sequence after each job in turn has been moved to its best position, if that helps."""
    tour = new_tour(d, jobs)
    for job in jobs:
        reinsert(d, a, b, tour, jobs.size, job)
    return tour[1 : jobs.size + 1].copy()
