"""AIT and CFI against the same steps in plain numba loops, and their memory. About a minute."""

import time

import numba
import numpy as np
from measuring import timed

import nwfs_lab
from nwfs_lab.heuristics.isa import isa
from nwfs_lab.search.moves.insertion import better_order, insert_best
from nwfs_lab.search.moves.passes import repeat_from_best
from nwfs_lab.search.moves.tour import completions, new_tour, shift_change, swap_change
from nwfs_lab.support.compiled import Ints


@numba.njit
def plain_pass(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    tour = new_tour(d, better_order(d, a, b, jobs[:2]))
    for k in range(3, jobs.size + 1):
        insert_best(d, a, b, tour, k - 1, jobs[k - 1 : k])
        done = completions(d, tour, k)
        best = first = second = 0
        for i in range(1, k):
            change = shift_change(d, a, b, tour, done, k, i, i + 1, i + 2)
            if change < best:
                best, first, second = change, i, i + 1
            for j in range(i + 2, k + 1):
                change = swap_change(d, a, b, tour, done, k, i, j)
                if change < best:
                    best, first, second = change, i, j
        tour[first], tour[second] = tour[second], tour[first]
    return tour[1 : jobs.size + 1].copy()


def plain(instance: nwfs_lab.Instance, objective: nwfs_lab.Objective, r: int) -> Ints:
    def rebuild(jobs: Ints) -> Ints:
        return plain_pass(objective.distances, *objective.weights, jobs)

    return repeat_from_best(objective, isa(instance), r, rebuild, forward_moves=True)


def main() -> None:
    instances = [nwfs_lab.taillard_instance(f"ta{number}") for number in range(111, 121)]
    for name, alpha, r in (("ait", 1, 5), ("cfi", 0, 6)):
        pairs = [(nwfs_lab.solve(i, name), nwfs_lab.solve(i, plain, alpha=alpha, r=r)) for i in instances]
        assert all(fast.sequence == slow.sequence for fast, slow in pairs)
        fast, slow = np.mean([[solution.cpu_seconds for solution in pair] for pair in pairs], axis=0)
        print(f"{name} at 500x20: {1000 * fast:.0f} ms, plain loops {1000 * slow:.0f} ms, ratio {slow / fast:.1f}")

    script = (
        "import nwfs_lab, numpy; nwfs_lab.solve(numpy.random.default_rng(0).integers(1, 100, ({}, 20)), 'cfi', r=1)"
    )
    base = timed(["-c", script.format(10)])[1]
    for jobs in (1250, 2500, 5000):
        began = time.perf_counter()
        peak = timed(["-c", script.format(jobs)])[1]
        print(
            f"cfi, r=1, at {jobs}x20: peak {peak:.0f} MB, {1e6 * (peak - base) / jobs**2:.0f} bytes per n² "
            f"above start-up, {time.perf_counter() - began:.0f} s"
        )


if __name__ == "__main__":
    main()
