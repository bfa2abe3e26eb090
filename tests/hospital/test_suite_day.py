from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hospital.plain_suite import check, simulate

from nwfs_lab import InputError
from nwfs_lab.hospital.records import Case
from nwfs_lab.hospital.records.hours import fixed_place, session_hours
from nwfs_lab.hospital.review.ordering import DaySearch
from nwfs_lab.hospital.suite import Day, Room, replay
from nwfs_lab.hospital.suite.scheduler import Timekeeper, schedule


def best_plan(day, iterations=20_000, alpha=0):
    return DaySearch(alpha, 0, iterations).plan(Timekeeper(day))


def random_day(seed, rooms=4, n=14, fixed=True):
    rng = np.random.default_rng(seed)
    places = [None] * 14 + ["first", "last", 600.0, 745.0] * fixed
    cases = [
        Case(
            f"c{j}",
            str(rng.integers(rooms)),
            *map(int, (rng.integers(5, 50), rng.integers(10, 120), rng.integers(20, 120) * (rng.random() > 0.2))),
            surgeon=["", "", "p", "q", "r"][rng.integers(5)],
            fixed=places[rng.integers(len(places))],
        )
        for j in range(n)
    ]
    return Day([Room(str(r), 480, 900) for r in range(rooms)], cases, *map(int, rng.integers((0, 1, 1), (30, 4, 4))))


def test_every_plan_holds_or_says_that_it_misses_a_fixed_place():
    held = 0
    for seed in range(120):
        day = replace(random_day(seed), surgeon_overlap=(0, 0, 25, 200)[seed % 4])
        day = replace(day, bays=None, beds=None) if seed % 3 == 0 else day
        plan = best_plan(day, iterations=1500)
        if plan.late or plan.disordered:
            assert any(case.fixed for case in day.cases)
            continue
        held += 1
        times = np.array([plan.call, plan.room_in, plan.room_out, plan.recovery_out]).T
        cases = [
            {
                "room": c.room,
                "surgeon": c.surgeon,
                "fixed": c.fixed,
                "opens": 480,
                "durations": durations,
                "times": moments,
            }
            for c, durations, moments in zip(day.cases, day.durations, times, strict=True)
        ]
        check(cases, day.turnover, day.bays, day.beds, day.surgeon_overlap)
        played = replay(plan, day.durations)
        assert np.allclose(played.room_out, plan.room_out)
        assert played.waiting.sum() == played.blocked.sum() == 0
    assert held > 70


def test_the_replay_against_a_plain_simulation():
    blocked = 0
    for seed in range(25):
        day = random_day(seed, fixed=False)
        day = replace(day, bays=None, beds=None) if seed % 5 == 0 else day
        plan = best_plan(day, iterations=250)
        actual = np.ceil(day.durations * np.random.default_rng(seed).lognormal(0, 0.4, (2, *day.durations.shape)))
        by_entry = np.argsort(plan.room_in).tolist()
        follows = {b: a for s in "pqr" for a, b in pairwise(j for j in by_entry if day.cases[j].surgeon == s)}
        queue = sorted(range(len(day.cases)), key=lambda j: (plan.call[j], plan.room_in[j]))
        played = replay(plan, actual)
        for scenario, durations in enumerate(actual):
            beds, bays = day.beds or len(queue), day.bays or len(queue)
            entry, leave = simulate(plan.orders, durations, 480, day.turnover, beds, plan.call, bays, queue, follows)
            assert dict(enumerate(played.room_in[scenario])) == entry
            assert dict(enumerate(played.room_out[scenario])) == leave
        blocked += played.blocked.sum()
    assert blocked > 0


def test_a_claimed_optimum_is_one_and_a_seed_repeats():
    claims = []
    for seed in range(30):
        day = random_day(seed, rooms=2, n=6, fixed=False)
        plan = best_plan(day, iterations=2000)
        others = [Timekeeper(day).in_order(orders) for orders in product(*map(permutations, day.listed))]
        assert plan.recovery_out.sum() == min(timed.recovery_out.sum() for timed in others if not timed.disordered)
        alone = replace(day, bays=None, beds=None)
        assert not plan.optimal or plan.recovery_out.sum() == best_plan(alone).recovery_out.sum()
        assert plan.orders == best_plan(day, iterations=2000).orders
        claims.append(plan.optimal)
    assert 0 < sum(claims) < len(claims)


def test_what_has_begun_stands_and_nobody_is_called_before_now():
    cases = [Case("done", "1", 10, 60, 200, entered=485, left=550), Case("going", "1", 10, 30, 20, entered=570)]
    plan = schedule(Day([Room("1", 480, 760)], [Case("next", "1", 15, 20, 0), *cases], 10, beds=1, now=620)).plan
    assert (plan.room_in.tolist(), plan.room_out.tolist()) == ([760, 485, 570], [780, 550, 750])
    assert plan.overtime.tolist() == [20]
    assert schedule(Day([Room("1", 480)], [Case("next", "1", 15, 20, 0)], now=620)).plan.call.tolist() == [620]


def test_sessions_and_fixed_cells():
    assert [session_hours(text) for text in ("07:30-15:30", "8-16", "22:00 - 06:00")] == [
        (450, 930),
        (480, 960),
        (1320, 1800),
    ]
    assert [fixed_place(cell, "here") for cell in ("", " First", "LAST", "1:30 PM")] == [None, "first", "last", 810]
    with pytest.raises(InputError, match='here: "soon"'):
        fixed_place("soon", "here")
