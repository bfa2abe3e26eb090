"""A function as a shop: what it may return, what is refused, and what may be claimed in it."""

import pickle
import sys
from itertools import permutations

import numpy as np
import pytest

import nwfs_lab
from nwfs_lab import (
    HeuristicError,
    InputError,
    Instance,
    LowerBounds,
    Operations,
    Plan,
    Schedule,
    Step,
    Timetable,
    pareto_front,
    replay,
    solve,
    taillard_instance,
    traits,
)
from nwfs_lab.instances import catalogued
from shop_rules import NO_IDLE
from support import ROOT, TABLE_3_1, cli, drop_in, heard, write

TA001 = taillard_instance("ta001")
SIX = Instance(TABLE_3_1, "six")


def one_at_a_time(instance, sequence):
    starts = np.zeros(instance.times.shape)
    starts[sequence] = (instance.times[sequence].cumsum() - instance.times[sequence].ravel()).reshape(starts.shape)
    return starts


def like_no_wait(instance, sequence):
    return Schedule(instance, sequence).starts


def with_parts(**parts):
    def mine(instance, sequence):
        return like_no_wait(instance, sequence)

    return traits(**parts)(mine)


@pytest.mark.parametrize(
    ("judge", "message"),
    [
        (lambda instance, sequence: 1 / 0, 'failed on "six".*ZeroDivisionError'),
        (lambda instance, sequence: sys.exit(3), "failed"),
        (lambda instance, sequence: None, r"gave starts of None.*shape \(6, 5\)"),
        (lambda instance, sequence: like_no_wait(instance, sequence).T, r"of shape \(5, 6\)"),
        (lambda instance, sequence: like_no_wait(instance, sequence)[:, 0], r"of shape \(6,\)"),
        (lambda instance, sequence: [[1], [2, 3]], "gave starts of"),
        (lambda instance, sequence: like_no_wait(instance, sequence) * np.nan, r"starts\[0, 0\] = nan"),
        (lambda instance, sequence: like_no_wait(instance, sequence) + 1e300, "finite number"),
        (lambda instance, sequence: like_no_wait(instance, sequence) - 1, "job 0 on M1 starts before time 0"),
        (lambda instance, sequence: like_no_wait(instance, sequence)[sequence], "a row a job, in the order of"),
        (lambda instance, sequence: instance.times.cumsum(axis=1) - instance.times, "is still there"),
        (lambda instance, sequence: like_no_wait(instance, sequence) + np.random.rand(), "two schedules"),
        (lambda instance, sequence: Operations(s := like_no_wait(instance, sequence), s - 1), "ends before it starts"),
        (lambda instance, sequence: Operations(s := like_no_wait(instance, sequence), leaves=s), "leaves before"),
        (lambda instance, sequence: Operations(s := like_no_wait(instance, sequence), machines=s - 1), "do not exist"),
        (lambda instance: 0, "takes one argument"),
        (lambda instance, sequence, choices: 0, r"traits\(choices=3\)"),
        (traits(choices="count")(lambda instance, sequence, choices: 0), "choices='count'"),
        (lambda instance, sequence, rest: 0, "needs its option rest"),
        (with_parts(step=lambda instance: Step(lambda *_: "x", instance.ticks, [0.5])), "step that cannot be used"),
        (with_parts(step=lambda instance: Step(lambda t, s, j, c: 1.5, instance.ticks, [0])), "returns float64"),
        (with_parts(step=lambda instance: Step(lambda t, s, j, c: j, instance.ticks, [0])), "step that disagrees"),
        (with_parts(bound=lambda instance: 7), "has the bound 7"),
        (with_parts(bound=lambda instance: LowerBounds(10**6)), "lower bound of 1000000, and a plan has"),
        ("blockng", "Did you mean blocking"),
        ({"count": 2}, "has no name"),
        ({"name": "factories", "count": 0}, "count=0"),
        ({"name": "waiting", "max_wait": -1}, "max_wait=-1"),
        ({"name": "blocking", "count": 2}, "option of blocking"),
        (3, "Give a name"),
    ],
)
def test_a_faulty_shop_gets_a_clear_error(judge, message):
    with pytest.raises(InputError, match=message):
        solve(SIX, "ils", shop=judge, iterations=2)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"releases": [900] * 6}, "before its release"),
        ({"ready": [50, 0, 0, 0, 0]}, "before that is ready"),
        ({"first_setups": np.ones((5, 6))}, "before its setup"),
        ({"setups": np.full((5, 6, 6), 999)}, "before its setup"),
        ({"capacities": 2}, "which of the parallel machines"),
    ],
)
def test_a_shop_cannot_drop_a_part_of_the_instance(part, message):
    with pytest.raises(InputError, match=f'"one_at_a_time".*{message}'):
        SIX.changed(**part, shop=one_at_a_time)
    if "capacities" not in part:
        assert solve(SIX.changed(**part), "exact", shop=like_no_wait).value == solve(SIX.changed(**part), "exact").value


@pytest.mark.parametrize("shop", ["blocking", "waiting", "factories"])
@pytest.mark.parametrize("part", ["parallel machines", "setups"])
def test_an_unsupported_combination_is_refused_by_name(shop, part):
    instance = SIX.changed(**{"setups": np.ones((5, 6, 6))} if part == "setups" else {"capacities": 2})
    with pytest.raises(InputError, match=f'"{shop}" cannot be combined with {part}'):
        solve(instance, shop=shop)


def test_the_shop_and_its_options_are_part_of_the_instance():
    def blocking(instance, sequence):
        return like_no_wait(instance, sequence)

    shops = [None, "blocking", blocking, "waiting", "factories", {"name": "factories", "count": 3}]
    shops += [{"name": "waiting", "max_wait": limit} for limit in (0, 10)]
    assert len({TA001.changed(shop=shop) for shop in shops}) == len(shops)
    three = TA001.changed(shop=shops[5])
    assert (three.changed(shop="factories"), three.changed(shop="no_wait"), three.changed(shop=None)) == (
        three,
        TA001,
        TA001,
    )
    assert three.changed(shop={"name": "factories", "count": 2.0}) == TA001.changed(shop="factories")
    assert three.changed(releases=range(20)).shop.options == three.renamed("other").shop.options == {"count": 3}
    known = [catalogued(TA001.changed(shop=shop).digest, "makespan") for shop in shops]
    assert [value and value.ticks for value in known] == [1486, 1374, None, 1278, 815, 604, None, None]


def test_the_no_wait_distances_are_refused_in_another_shop():
    for reading in (lambda instance: instance.distances, lambda instance, objective: objective.distances):
        with pytest.raises(InputError, match='"blocking" has no distance matrix'):
            solve(SIX, reading, shop="blocking")
    with pytest.raises(HeuristicError, match="takes no Timetable"):
        solve(SIX, lambda instance: Timetable(np.arange(6) * 999), shop="blocking")


def test_a_heuristic_returns_a_plan():
    found = solve(SIX, lambda instance: Plan(range(6), [2, 0, 2, 0, 2, 0]), shop={"name": "factories", "count": 3})
    assert found.choices.tolist() == found.machines[:, 3].tolist() == [2, 0, 2, 0, 2, 0]
    assert found.makespan == max(Schedule(SIX.times[first::2], range(3)).makespan for first in (0, 1))
    assert (pickle.loads(pickle.dumps(found)).choices == found.choices).all()
    assert solve(SIX, lambda instance: Plan(range(6), [0] * 6)).choices is None
    for choices, message in (([0, 1], "not 6 whole numbers"), ([0.5] * 6, "not 6 whole"), ([2] * 6, "Give 0 to 1")):
        with pytest.raises(HeuristicError, match=message):
            solve(SIX, lambda instance, choices=choices: Plan(range(6), choices), shop="factories")


@pytest.mark.parametrize("heuristic", ["ils", "ig"])
def test_the_searches_move_choices(heuristic):
    write("plugins/nwfs_speeds.py", (ROOT / "plugins" / "nwfs_speeds.py").read_text())
    thrifty, quick = (solve(SIX, heuristic, shop="speeds", objective="energy", alpha=a, iterations=25) for a in (0, 1))
    assert (thrifty.choices.tolist(), quick.makespan < thrifty.makespan) == ([0] * 6, True)
    all_in_one = Plan(range(20), [1] * 20)
    assert solve(TA001, heuristic, shop="factories", start=all_in_one, iterations=50).makespan < 900


def test_a_searched_front_has_choices_that_give_its_points():
    front = pareto_front(TA001.changed(shop="factories"), iterations=60)
    again = [Schedule(schedule.instance, schedule.plan).makespan for schedule in front]
    assert (front.exact, again) == (False, sorted({schedule.makespan for schedule in front}))


def test_a_shops_own_bound_is_its_own_claim():
    optimum, poor = solve(SIX, "exact").makespan, Schedule(SIX, range(6)).makespan
    honest = solve(SIX, "ils", shop=with_parts(bound=lambda instance: LowerBounds(optimum)), iterations=50)
    assert (honest.optimal, honest.built_in) == (True, False)
    lying = with_parts(proof=lambda objective: nwfs_lab.Bounded(range(6), poor))
    found, said = heard(solve, SIX, "exact", shop=lying)
    assert (found.optimal, found.lower_bound, "The shop mine's bound is false" in said) == (False, None, True)


def test_a_shops_own_search_may_decline():
    shop = with_parts(search=lambda objective, start: [5, 4, 3, 2, 1, 0] if objective.alpha == 1 else None)
    assert solve(SIX, "ils", shop=shop).sequence == [5, 4, 3, 2, 1, 0]
    assert solve(SIX, "ils", shop=shop, alpha=0, iterations=50).value == solve(SIX, "exact", alpha=0).value


def test_what_cannot_be_replayed_is_refused():
    with pytest.raises(InputError, match='"blocking" cannot be played under policy=shift'):
        replay(solve(SIX, "neh", shop="blocking"), SIX.times, policy="shift")
    with pytest.raises(InputError, match="changes a plan on unchanged times"):
        replay(solve(SIX, "neh", shop=with_parts(replay=lambda plan, actual: plan.starts + 1)), SIX.times)
    with pytest.raises(InputError, match="replay that cannot be"):
        replay(solve(SIX, "neh", shop=with_parts(replay=lambda plan, actual: plan.starts)), 2 * SIX.times)


def test_a_heuristics_own_option_named_shop_is_still_its_own():
    assert solve(SIX, lambda instance, shop=0: np.roll(range(6), shop), shop=1).sequence == [5, 0, 1, 2, 3, 4]


def test_a_program_hears_of_the_shop_and_answers_with_choices():
    script = "import sys\nassert sys.argv[1:] == ['factories', 'count=3', '3']\nprint('1 2 3 4 5 6\\nchoices: {}')"
    write(
        "plugins/nwfs_prog.yaml",
        f"command: ['{sys.executable}', prog.py, '{{shop}}', '{{shop_options}}', '{{choices}}']",
    )
    write("prog.py", script.format("0 1 2 2 1 0"))
    shop = {"name": "factories", "count": 3}
    assert solve(SIX, "prog", shop=shop).choices.tolist() == [0, 1, 2, 2, 1, 0]
    for wrong, message in (("1 2 3 3 2 1", "Give 0 to 2"), ("0 1", "6 whole numbers")):
        write("prog.py", script.format(wrong))
        with pytest.raises(HeuristicError, match=message):
            solve(SIX, "prog", shop=shop)


def test_a_new_shop_and_the_built_in_ones_pass_the_check(capsys):
    assert cli(capsys, "plugins", "new", "mine", "--kind", "shop")[0] == 0
    for name in ("mine", "no_wait", "blocking", "waiting", "factories"):
        code, out, _ = cli(capsys, "plugins", "check", name)
        assert (code, "All checks passed" in out) == (0, True), out
    assert "its bound is never above" in out and "its replay is feasible" in out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("return starts", "return instance.times.cumsum(axis=1) - instance.times"), "is still there"),
        (("return starts", "return starts + np.random.rand()"), "two schedules"),
        (
            ("def no", "@nwfs_lab.traits(bound=lambda i: nwfs_lab.LowerBounds(i.ticks.sum()))\ndef no"),
            "FAIL  its bound",
        ),
        (
            (
                "def no",
                "@nwfs_lab.traits(proof=lambda o: nwfs_lab.Bounded(j := range(o.instance.n_jobs), o(j)))\ndef no",
            ),
            "FAIL  exact agrees",
        ),
        (("def no", "@nwfs_lab.traits(replay=lambda plan, actual: plan.starts)\ndef no"), "FAIL  its replay"),
    ],
)
def test_the_check_finds_a_fault(capsys, change, message):
    drop_in(NO_IDLE.replace(*change), shops="no_idle")
    code, out, _ = cli(capsys, "plugins", "check", "no_idle")
    assert (code, message in " ".join(out.split(" \n")), "Traceback" in out) == (1, True, False), out


def test_the_check_notes_ticks_that_are_returned_as_times(capsys):
    drop_in(NO_IDLE.replace("instance.times[sequence]", "instance.ticks[sequence]"), shops="no_idle")
    assert "note  a tenth of the times" in cli(capsys, "plugins", "check", "no_idle")[1]


def test_a_shop_cannot_use_more_parallel_machines_than_there_are():
    def a_machine_each(instance, sequence):
        starts = instance.times.cumsum(axis=1) - instance.times
        return Operations(starts, machines=np.indices(starts.shape)[0])

    with pytest.raises(InputError, match="more machines than the 2 of M1"):
        SIX.changed(capacities=2, shop=a_machine_each)


def test_sums_of_thirds_that_are_equal_have_one_value():
    def thirds(instance, sequence):
        schedule = Schedule(instance, sequence)
        return Operations(schedule.starts / 3, schedule.ends / 3)

    instance = Instance([[1], [1], [2], [4], [5]])
    for order in permutations(range(5)):
        expected = round(Schedule(instance, order).total_completion_time / 3, 6)
        assert Schedule(instance.changed(shop=thirds), order).total_completion_time == expected
