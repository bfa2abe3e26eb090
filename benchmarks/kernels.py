"""AIT and CFI against the same steps in plain numba loops, and their memory. About a minute."""

import time
from functools import partial

import numba
import numpy as np
from measuring import timed

import nwfs_lab
from nwfs_lab.heuristics.isa import isa
from nwfs_lab.search.passes import moves_for, repeat_from_best
from nwfs_lab.shops.line.moves.insertion import better_order, insert_best
from nwfs_lab.shops.line.moves.tour import completions, new_tour, shift_change
from nwfs_lab.support.compiled import Ints, Narrow

ONE = np.uint64(1)


@numba.njit
def plain_pass(d: Ints, leaving: Narrow, entering: Narrow, a: int, b: int, jobs: Ints) -> Ints:
    """With 32-bit distances and their transpose, hoisted rows and weights, and present costs computed once a scan."""
    tour = new_tour(d, better_order(d, a, b, jobs[:2]))
    weight, present = np.empty((2, jobs.size + 2), np.int64)
    nodes = tour.view(np.uint64)  # an unsigned index spares numba's test for negative ones
    for k in range(3, jobs.size + 1):
        insert_best(d, a, b, tour, k - 1, jobs[k - 1 : k])
        done = completions(d, tour, k)
        for position in range(1, k + 1):
            weight[position] = a + b * (k + 1 - position)
            present[position] = weight[position] * (done[position] - done[position - 1]) + (weight[position] - b) * (
                done[position + 1] - done[position]
            )
        best = first = second = 0
        for i in range(1, k):
            change = shift_change(d, a, b, tour, done, k, i, i + 1, i + 2)
            if change < best:
                best, first, second = change, i, i + 1
            from_before, to_after = leaving[tour[i - 1]], entering[tour[i + 1]]
            to_own, from_own = entering[tour[i]], leaving[tour[i]]
            into, out_of, present_cost = weight[i], weight[i] - b, present[i]
            for j in range(np.uint64(i + 2), np.uint64(k + 1)):
                change = into * from_before[nodes[j]] + out_of * to_after[nodes[j]] - present_cost - present[j]
                change += weight[j] * to_own[nodes[j - ONE]] + (weight[j] - b) * from_own[nodes[j + ONE]]
                if change < best:
                    best, first, second = change, i, np.int64(j)
        tour[first], tour[second] = tour[second], tour[first]
    return tour[1 : jobs.size + 1].copy()


def plain(instance: nwfs_lab.Instance, objective: nwfs_lab.Objective, r: int) -> Ints:
    leaving = objective.distances.astype(np.int32)
    rebuild = partial(plain_pass, objective.distances, leaving, leaving.T.copy(), *objective.weights)
    return repeat_from_best(moves_for(objective), isa(instance), r, rebuild, forward_moves=True)


def least_seconds(instance: nwfs_lab.Instance, name: str, alpha: int, r: int) -> np.ndarray:
    """Of whole calls, with the distance matrix: ours and the plain one, in turns."""
    turns = [(nwfs_lab.solve(instance, name), nwfs_lab.solve(instance, plain, alpha=alpha, r=r)) for _ in range(5)]
    assert all(fast.sequence == slow.sequence for fast, slow in turns)
    return np.min([[solution.cpu_seconds for solution in turn] for turn in turns], axis=0)


def main() -> None:
    instances = [nwfs_lab.taillard_instance(f"ta{number}") for number in range(111, 121)]
    for name, alpha, r in (("ait", 1, 5), ("cfi", 0, 6)):
        fast, slow = np.mean([least_seconds(instance, name, alpha, r) for instance in instances], axis=0)
        print(f"{name} at 500x20: {1000 * fast:.1f} ms, plain loops {1000 * slow:.0f} ms, ratio {slow / fast:.1f}")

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
