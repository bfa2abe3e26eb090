"""The compiled timing against CP-SAT's model, and both against trying every timetable."""

import random
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hospital.plain_suite import check

from nwfs_lab.hospital.records import Case, Hours
from nwfs_lab.hospital.records.case import Slot
from nwfs_lab.hospital.suite import Day, Room
from nwfs_lab.hospital.suite.scheduler import goals, schedule, solving
from nwfs_lab.hospital.suite.scheduler.annealing import annealed, score_of
from nwfs_lab.hospital.suite.scheduler.model import Model
from nwfs_lab.hospital.suite.scheduler.problem import problem_of
from nwfs_lab.hospital.suite.scheduler.serial import LIST, ROOM, timetable_of
from nwfs_lab.hospital.suite.scheduler.starts import at_times, starts


def busy_day(rng):
    kinds = [{}] * 5 + [{"urgent": True}, {"urgent": True, "emergency": True}, {"fixed": 700.0}, {"earliest": 650}]
    kinds += [{"room": "", "allowed_rooms": ("1", "2", "3")}] * 3
    cases = [Case("begun", "1", 10, 90, 60, "p", entered=490), Case("called", "2", 30, 40, 30, "q", called=510)]
    for j in range(7):
        previous = Slot(rng.choice("123"), 0, rng.randrange(540, 900, 30), 1000) if rng.random() < 0.5 else None
        minutes = rng.choice((0, 20)), rng.randint(20, 120), rng.choice((0, 45, 90))
        case = Case(f"c{j}", rng.choice("123"), *minutes, rng.choice(("", "p", "q")), previous=previous)
        cases.append(replace(case, **rng.choice(kinds)))
    rooms = [Room("1", 480, 800), Room("2", 480, 900, (Hours(660, 720),)), Room("3", 600, 700)]
    rooms = [replace(room, turnover=rng.choice((None, None, -10, 40))) for room in rooms]
    cases = [replace(case, turn=j) if case.room == "1" else case for j, case in enumerate(cases)]
    pools = rng.choice((None, 2)), rng.choice((None, 1, 2))
    return Day(rooms, cases, 15, *pools, 520, rng.choice((0, 25)), surgeons_hours={("q", "3"): [Hours(620, 680)]})


@pytest.mark.parametrize("seed", range(25))
def test_cp_sat_allows_the_searchs_timetables_and_scores_them_alike(seed):
    problem = problem_of(busy_day(random.Random(seed)))
    solution = annealed(problem.arrays, list(starts(problem))[-1], 600, heat=1, seed=seed, dispatches=seed % 2 == 0)
    timetable, model = timetable_of(problem.arrays, solution), Model(problem, effort=10)
    assert sorted(solution[LIST]) == list(model.cases) and timetable.score[goals.ORDER] == 0
    assert score_of(problem.arrays, at_times(solution[ROOM], timetable.entry)) == score_of(problem.arrays, solution)
    for j in model.cases:
        model.model.add(model.entry[j] == int(timetable.entry[j]))
        model.model.add(model.is_in[j][solution[ROOM, j]] == 1)
    for goal in range(goals.EMERGENCIES, goals.INVERSIONS + 1):
        model.model.minimize(model.goal(goal))
        assert model.solve()[1:] == (timetable.score[goal], True), goal


def holds(day, entries):
    rows = []
    for case, entry in zip(day.cases, entries, strict=True):
        times = np.cumsum([entry - case.preparation, *case.durations]).tolist()
        rows.append({"room": case.room, "surgeon": case.surgeon, "fixed": case.fixed, "opens": 0})
        rows[-1] |= {"durations": case.durations, "times": times}
    try:
        check(rows, day.turnover, day.bays, day.beds)
    except AssertionError:
        return False
    return True


def cost(day, entries):
    exits = [entry + case.in_room for case, entry in zip(day.cases, entries, strict=True)]
    last = {room: max(time for time, case in zip(exits, day.cases, strict=True) if case.room == room) for room in "12"}
    return sum(exits) + sum(case.recovery for case in day.cases) + 3 * sum(max(0, time - 5) for time in last.values())


@pytest.mark.parametrize("seed", range(15))
def test_a_proof_holds_against_every_timetable(seed):
    rng = random.Random(seed)
    minutes = [(rng.randint(0, 2), rng.randint(1, 3), rng.randint(0, 3)) for _ in range(4)]
    cases = [Case(f"c{j}", "12"[j % 2], *durations, rng.choice(("", "", "p"))) for j, durations in enumerate(minutes)]
    day = Day([Room("1", 0, 5), Room("2", 0, 5)], cases, rng.randint(0, 1), bays=1, beds=1)
    plan = schedule(day).plan
    found = cost(day, plan.room_in)
    assert plan.optimal and holds(day, plan.room_in)
    assert not any(holds(day, times) for times in product(range(12), repeat=4) if cost(day, times) < found)


@pytest.mark.parametrize("seed", range(6))
def test_a_proof_that_is_cut_short_claims_nothing(seed, monkeypatch):
    """The search is taken away, so that a plan is only as good as CP-SAT makes it."""
    day = busy_day(random.Random(seed))
    day = replace(day, cases=day.cases[:7])
    monkeypatch.setattr(solving, "annealed", lambda arrays, start, *_, **__: start)
    merits, proved = [], []
    for effort in (0, *np.geomspace(1e-6, 0.01, 9), 10):
        monkeypatch.setattr(solving, "_PROOF_EFFORT", effort)
        monkeypatch.setattr(solving, "_SETTLING_EFFORT", effort)
        found = solving.DaySolver(problem := problem_of(day)).best()
        merits.append(score_of(problem.arrays, found.solution)[: goals.COST + 1])
        proved.append(found.is_proved)
    assert (proved[0], proved[-1]) == (False, True)
    assert {merit for merit, is_proved in zip(merits, proved, strict=True) if is_proved} == {min(merits)}


@pytest.mark.parametrize("seed", range(15))
def test_of_equal_orders_the_one_nearest_the_list_wins(seed):
    rng = random.Random(seed)
    cases = [Case(f"c{j}", "1", 20, rng.choice((30, 60, 90)), 40, rng.choice("pqr")) for j in range(6)]

    def merit(order):
        changes = sum(cases[a].surgeon != cases[b].surgeon for a, b in pairwise(order))
        flow = sum((6 - position) * cases[j].in_room for position, j in enumerate(order))
        return changes, flow, sum(a > b for position, a in enumerate(order) for b in order[position:])

    plan = schedule(Day([Room("1", 480, 2000)], cases, 25)).plan
    assert merit(plan.orders[0]) == min(map(merit, permutations(range(6))))


def test_equal_cases_of_a_large_day_keep_the_order_of_the_list():
    cases = [Case(f"c{j}", str(j % 4), 20, 60, 90) for j in range(20)]
    plan = schedule(Day([Room(str(room), 480, 960) for room in range(4)], cases, 25, beds=3)).plan
    assert plan.orders == plan.day.listed
