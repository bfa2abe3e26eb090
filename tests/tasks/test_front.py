from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import literal
from nwfs_lab import Instance, pareto_front, solve, taillard_instance
from nwfs_lab.shops.line.anytime.front import LineArchive, exact_front
from support import times


def points(front):
    return [(schedule.makespan, schedule.total_completion_time) for schedule in front]


@given(times(max_jobs=6))
def test_the_exact_front_equals_enumeration(rows):
    front = pareto_front(rows)
    assert front.exact
    assert points(front) == literal.plain_front(
        literal.objectives(rows, order) for order in permutations(range(len(rows)))
    )


@given(times(), st.randoms())
def test_the_archive_keeps_exactly_what_is_not_dominated(rows, rng):
    archive, orders = (
        LineArchive(Instance(rows).distances),
        [rng.sample(range(len(rows)), len(rows)) for _ in range(40)],
    )
    for order in orders:
        archive.add(np.array(order))
    kept = [literal.objectives(rows, jobs) for jobs in archive.plans]
    assert kept == literal.plain_front(literal.objectives(rows, order) for order in orders)


def test_local_search_finds_the_exact_front_with_the_points_that_no_alpha_reaches():
    instance = Instance(taillard_instance("ta011").times[:17])
    rows = instance.times.tolist()
    expected = [literal.objectives(rows, jobs) for jobs in exact_front(instance.distances, lambda: False)]
    front = pareto_front(instance, iterations=2000)
    assert (points(front), front.exact) == (expected, False)
    slopes = [(t2 - t1) / (m2 - m1) for (m1, t1), (m2, t2) in pairwise(expected)]
    assert slopes != sorted(slopes)


def test_a_large_front_beats_ait_and_cfi_and_can_be_plotted():
    instance = taillard_instance("ta061")
    front = pareto_front(instance, iterations=1000, seed=1)
    assert (
        points(front) == literal.plain_front(points(front)) == points(pareto_front(instance, iterations=1000, seed=1))
    )
    for name in ("ait", "cfi"):
        rival = solve(instance, name)
        assert any(m < rival.makespan and t < rival.total_completion_time for m, t in points(front))
    front.plot("front.svg")
    assert all(name in Path("front.svg").read_text() for name in ("AIT", "CFI"))
    with pytest.raises(ValueError, match=r"\.png"):
        front.plot("front.doc")
