"""The estimator and the ranges, against plain versions and against laws that are known."""

import random
from statistics import median

import numpy as np
import pytest

from nwfs_lab.hospital.forecast.calibration import levels_for
from nwfs_lab.hospital.forecast.case_arrays import Experience
from nwfs_lab.hospital.forecast.distributions import Quantiles, group_effects
from nwfs_lab.hospital.forecast.estimator import Estimator
from nwfs_lab.hospital.forecast.ranges import DrawnStarts
from nwfs_lab.hospital.forecast.slow_days import DURATION, TURNOVER, SlowDays
from nwfs_lab.hospital.records import Case


def case(procedure="", minutes=0.0, booked=np.nan, surgeon=""):
    return Case("", "", 0, minutes, 0, surgeon, procedure=procedure, booked=booked)


def learned(cases, a_day=5, before=None):
    days = np.arange(len(cases)) // a_day
    experience = Experience(cases, days, np.array([one.durations for one in cases], float), room=1)
    return Estimator(experience, days[-1] + 1 if before is None else before)


def estimates(estimator, *cases):
    return estimator.minutes(estimator.experience.coded(cases))[:, 1].tolist()


@pytest.mark.parametrize("seed", range(20))
def test_medians_with_and_without_each_case(seed):
    rng = random.Random(seed)
    cases = [case(rng.choice(["", "a", "b", "c", "d"]), rng.randint(0, 6)) for _ in range(40)]
    estimator = learned(cases, before=(day := rng.randint(1, 8)))
    earlier = [one for one in cases[: 5 * day] if one.in_room]
    for name in "abcde":
        alike = [one.in_room for one in earlier if one.procedure == name]
        assert estimates(estimator, case(name.upper())) == [median(alike or [one.in_room for one in earlier])]
        for position, minutes in enumerate(alike):
            code = estimator.experience.coded([case(name)]).procedure
            others = alike[:position] + alike[position + 1 :]
            found = estimator.medians.of_the_others(code, np.array([minutes]))
            assert found == pytest.approx(median(others) if others else np.nan, nan_ok=True)


def test_few_cases_lean_on_the_booking_and_many_on_the_history():
    cases = [case("common", 100, booked=50)] * 40 + [case("other", 25, booked=75)] * 10 + [case("rare", 200, booked=50)]
    estimator = learned(cases)
    common, rare, unseen = estimates(estimator, *(case(name, booked=50) for name in ("common", "rare", "new")))
    ratio = sum(one.in_room for one in cases) / sum(one.booked for one in cases)
    assert (common, unseen) == pytest.approx((100, 50 * ratio), abs=0.5)
    assert unseen < rare < 200


@pytest.mark.parametrize(("insight", "expected"), [(0, 100), (1, 150)])
def test_a_long_booking_counts_if_bookings_have_known_the_patient(insight, expected):
    rng = random.Random(1)
    factors = [rng.lognormvariate(0, 0.3) for _ in range(300)]
    cases = [case("knee", 100 * factor**insight * rng.lognormvariate(0, 0.1), 100 * factor) for factor in factors]
    assert estimates(learned(cases), case("knee", booked=150)) == pytest.approx([expected], rel=0.05)


@pytest.mark.parametrize("slower", [1, 1.3])
def test_the_surgeon_is_used_only_where_that_helps(slower):
    rng, cases = random.Random(2), []
    for day in range(80):
        surgeon, pace = "ABCD"[day % 4], rng.lognormvariate(0, 0.1)  # a slow day is not a slow surgeon
        minutes = [100 * pace * slower ** (surgeon == "A") * rng.lognormvariate(0, 0.1) for _ in range(5)]
        cases += [case("knee", length, surgeon=surgeon) for length in minutes]
    first, second = estimates(learned(cases), case("knee", surgeon="Dr. a"), case("knee", surgeon="B"))
    assert first / second == (1 if slower == 1 else pytest.approx(slower, rel=0.08))


def test_a_groups_effect_is_shrunk_and_leaves_out_its_own_day():
    rng = np.random.default_rng(0)
    groups, days = np.repeat([1, 2, 3], 30), np.tile(np.arange(30), 3)
    values = rng.normal(groups - 2.0, 0.5)
    effects = group_effects(values, groups, days)
    means = np.array([values[groups == group].mean() for group in (1, 3)]) - values.mean()
    assert ((effects.by_group[[1, 3]] / means > 0.9) & (effects.by_group[[1, 3]] / means < 1)).all()
    assert np.corrcoef(values[:30], effects.on_other_days[:30])[0, 1] == pytest.approx(-1)


@pytest.mark.parametrize("size", [10, 20, 200])
def test_a_small_sample_gives_ranges_that_hold_a_new_value(size):
    rng = np.random.default_rng(size)
    ends = [Quantiles(rng.uniform(size=size))(np.array([-1.2816, 1.2816])) for _ in range(1000)]
    assert np.diff(ends).mean() == pytest.approx(0.8, abs=0.01)


def test_slow_days_are_drawn_as_they_were_seen():
    rng = np.random.default_rng(3)
    days, rooms = np.repeat(np.arange(400), 12), np.tile(np.repeat([1, 2, 3], 4), 400)
    shared = 0.5 * rng.normal(size=400)[days] + 0.5 * rng.normal(size=(400, 4))[days, rooms]
    scores = shared + np.sqrt(0.5) * rng.normal(size=(3, len(days)))
    scores[2, np.arange(len(days)) % 4 > 0] = np.nan
    drawn = SlowDays(scores, days, rooms).draw(rng, 20_000, np.array([0, 0, 1]))
    correlations = np.corrcoef([*drawn[DURATION].T, drawn[TURNOVER, :, 1]])[0]
    assert correlations == pytest.approx([1, 0.5, 0.25, 0.5], abs=0.06)
    assert drawn.std(axis=1) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("seed", range(10))
def test_a_range_holds_the_minutes_whose_level_it_reaches(seed):
    rng = np.random.default_rng(seed)
    starts = DrawnStarts(np.sort(rng.gamma(rng.uniform(0.1, 3), rng.uniform(0.2, 6), (1000, 4)), axis=0))
    for level in (0.3, 0.8, rng.uniform(0.3, 0.98)):
        first, last = starts.range(np.full(4, level))
        for minute in range(-2, 70):
            held = (first <= minute) & (minute <= last)
            assert (held == (starts.level_needed(np.full(4, minute)) <= level)).all()


@pytest.mark.parametrize(("most", "expected"), [(1, 0.8), (0.75, 0.6)])
def test_ranges_are_corrected_only_beyond_chance(most, expected):
    needed, days, rooms = np.random.default_rng(0).uniform(0, most, 900), np.arange(900) // 30, np.ones(900, int)
    assert levels_for(rooms[:1], needed, days, rooms) == [0.8 if most == 1 else pytest.approx(expected, abs=0.02)]


def test_a_room_whose_ranges_miss_gets_wider_ones_of_its_own():
    needed, days, rooms = np.random.default_rng(0).uniform(0, 1, 3000), np.arange(3000) // 50, 1 + np.arange(3000) % 10
    needed[rooms == 1] **= 0.4
    missing, sound, new = levels_for(np.array([1, 2, 0]), needed, days, rooms)
    assert 0.88 < missing <= 0.8**0.4 and [sound, new] == pytest.approx([0.81, 0.81], abs=0.02)
