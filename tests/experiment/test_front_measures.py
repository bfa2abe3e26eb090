"""The one dominance filter, the hypervolume, IGD+ and attainment surfaces, against their definitions."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from literal import plain_front, plain_hypervolume, plain_igd_plus
from nwfs_lab.experiment import FrontScale, attainment_surface
from nwfs_lab.search import Archive, non_dominated

points = st.lists(st.tuples(st.integers(0, 12), st.integers(-6, 12)), min_size=1, max_size=12)


@given(points, st.sampled_from([0, 2**60]))
def test_the_filter_keeps_the_first_of_each_point_that_none_beats(given_points, offset):
    shifted = [(x + offset, y + offset) for x, y in given_points]
    assert non_dominated(shifted).tolist() == [shifted.index(point) for point in plain_front(shifted)]


def test_the_noise_of_floats_is_no_gain():
    assert non_dominated([(35, 10.600000000000001), (43, 10.6), (50, 10.599999)]).tolist() == [0, 2]


@given(st.lists(points, min_size=1, max_size=4))
def test_an_archive_keeps_the_plans_of_those_points(batches):
    archive = Archive()
    for batch in batches:
        archive.offer(batch, batch.__getitem__)
    expected = plain_front([point for batch in batches for point in batch])
    assert archive.plans == list(map(tuple, archive.points.tolist())) == expected


@given(points, points, st.sampled_from([1, 0.1, 10**12]))
def test_the_measures_equal_their_definitions(reference, front, unit):
    reference, front = ([(x * unit, y * unit) for x, y in part] for part in (plain_front(reference), front))
    scale = FrontScale(reference)
    assert scale.hypervolume(front) == pytest.approx(plain_hypervolume(front, reference), abs=1e-7)
    assert scale.igd_plus(front) == pytest.approx(plain_igd_plus(front, reference), abs=1e-8)
    assert (scale.hypervolume(reference), scale.igd_plus(reference)) == (100, 0)


def test_a_worked_example_and_a_reference_of_one_point():
    scale = FrontScale([(10, 300), (20, 100)])  # its area is 1.1² - 1 = 0.21
    assert scale.hypervolume([(15, 200)]) == pytest.approx(100 * 0.36 / 0.21)
    assert (scale.hypervolume([(21, 100)]), scale.igd_plus([(20, 300)])) == (0, 1)
    alone = FrontScale([(100, 0)])
    assert alone.hypervolume([(110, 0)]) == pytest.approx(100 / 1.1)
    assert alone.igd_plus([(130, 0.4)]) == pytest.approx(0.5)


@given(st.lists(points, min_size=1, max_size=6), st.sampled_from([0, 50, 100]))
def test_a_surface_bounds_what_so_many_fronts_reach(fronts, percent):
    needed = max(1, math.ceil(len(fronts) * percent / 100))
    reached = [
        (x, y)
        for x in range(13)
        for y in range(-6, 13)
        if sum(any(a <= x and b <= y for a, b in front) for front in fronts) >= needed
    ]
    surface = attainment_surface([np.array(plain_front(front)) for front in fronts], percent)
    assert list(map(tuple, surface.tolist())) == plain_front(reached)
