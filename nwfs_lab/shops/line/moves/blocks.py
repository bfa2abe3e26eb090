"""Construction by pairs of jobs."""

from nwfs_lab.shops.line.moves.insertion import better_order, insert_best, reinsert
from nwfs_lab.shops.line.moves.tour import new_tour
from nwfs_lab.support import Ints, kernel


@kernel
def pair_insertion(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    """Insert each pair, in its better order, as a block; then reinsert its two jobs. A last odd job goes in alone."""
    tour = new_tour(d, jobs[:0])
    for k in range(0, jobs.size, 2):
        block = better_order(d, a, b, jobs[k : k + 2])
        insert_best(d, a, b, tour, k, block)
        for job in block:
            reinsert(d, a, b, tour, k + block.size, job)
    return tour[1 : jobs.size + 1].copy()


@kernel
def reinsertion_sweep(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    """Take each job once, in the given order, and move it if that helps."""
    tour = new_tour(d, jobs)
    for job in jobs:
        reinsert(d, a, b, tour, jobs.size, job)
    return tour[1 : jobs.size + 1].copy()
