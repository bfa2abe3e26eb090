"""The search itself, on functions that give a setting's cost outright."""

import numpy as np
import pytest

import nwfs_lab
from nwfs_lab.config import Configs, Dimension, compose_tuning
from nwfs_lab.plugins import Plugin, Registry, Source
from nwfs_lab.report.pages import tuning_answer, tuning_verdict
from nwfs_lab.support import stream
from nwfs_lab.tasks.racing import Scores, Space, race
from nwfs_lab.tasks.racing.judging import Judgement

SEEDS = range(2)


def real(*options):
    return [Dimension(option, "interval", [0.0, 1.0]) for option in options]


def choice(option, *values):
    return [Dimension(option, "choice", list(values))]


def steps(option, *bounds):
    return [Dimension(option, "range", list(range(*bounds)))]


def searched(cost, dimensions, trials=30, seed=0, batch=10):
    """`cost` takes an instance's number and the options, and gives None for a failure."""

    def judged(setting, instance):
        if (value := cost(instance, **setting)) is None:
            return Judgement(error="failed")
        return Judgement(percent=(value - cost(instance)) * (1 + instance / 10), plans=hash(value))

    def next_batch(setting, done):
        return [judged(setting, instance) for instance in range(10)[done : done + batch]]

    space = Space(dimensions, Plugin("heuristic", "mine", cost, Source("given")), {"name": "mine"})
    return race(space, Scores(next_batch, 10), trials, seed, lambda text: None)


def column(found, name):
    return [trial[name] for trial in found["trials"]]


@pytest.mark.parametrize(("losses", "status"), [(4, "complete"), (5, "pruned")])
def test_instances_that_tie_are_no_evidence_against_a_setting(losses, status):
    def mine(instance, worse=False): ...

    def next_batch(setting, done):
        is_worse = setting.get("worse", False)
        return [Judgement(percent=float(is_worse and 15 <= done < 15 + losses), plans=hash((is_worse, done)))]

    space = Space(choice("worse", False, True), Plugin("heuristic", "mine", mine, Source("given")), {"name": "mine"})
    assert column(race(space, Scores(next_batch, 25), 2, 0, lambda text: None), "status") == ["complete", status]


def test_the_written_text_and_the_annotation_decide_on_whole_numbers():
    def mine(
        instance, a=0, b=0, c=0, d=0, e=0, f=0, g=0, h: int = 1, i: int = 1, j: float = 0, k=None,
        u=0.5, v=0.5, x=0.5, y=0.5, z=0.5,
    ):  # fmt: skip
        return range(instance.n_jobs)

    readings = {
        "a=interval(0,0.8)": ("interval", ""),
        "b=interval(0.0,1.0)": ("interval", ""),
        "c=interval(0,10.0)": ("interval", ""),
        "d=tag(log,interval(1,1e2))": ("interval", ""),
        "e=float(interval(0,10))": ("interval", ""),
        "f=interval(0,1)": ("interval", "write heuristic.f=0,1"),
        "g=interval(start=0,end=10)": ("whole", "write interval(0.0,10.0)"),
        "h=interval(0.0,10.0)": ("whole", ""),
        "i=interval(0,1)": ("whole", ""),
        "j=interval(0,10)": ("interval", ""),
        "k=interval(0,10)": ("interval", ""),
        "u=interval(0,10)": ("interval", ""),
        "v=int(interval(0,10))": ("whole", ""),
        "x=range(0,5)": ("range", "write interval(0.0,4.0)"),
        "y=range(0,1)": ("range", "the one value 0"),
        "z=range(0,1,0.25)": ("range", ""),
    }
    registry = Registry()
    registry.add("heuristic", "mine", mine)
    tuning = compose_tuning([*(f"heuristic.{text}" for text in readings), "test=small"], Configs(), registry)
    for dimension, (text, (kind, note)) in zip(tuning.space, readings.items(), strict=True):
        assert (dimension.kind, bool(dimension.note), note in dimension.note) == (kind, bool(note), True), text


@pytest.mark.parametrize("seed", SEEDS)
def test_failures_steer_it_to_their_border(seed):
    found = searched(lambda _, depth=1: None if depth > 20 else -max(depth, 10), steps("depth", 1, 41), 15, seed)
    assert found["best"]["depth"] in (19, 20)
    assert column(found, "status").count("failed") <= 6


def test_a_small_space_is_tried_once_and_a_default_outside_it_first():
    found = searched(
        lambda _, x=9, rule="z": x + (rule == "a"), [Dimension("x", "whole", [1, 3]), *choice("rule", "a", "b")]
    )
    tried = list(zip(column(found, "heuristic.x"), column(found, "heuristic.rule"), strict=True))
    assert tried[0] == (9, "z")
    assert sorted(tried[1:]) == [(x, rule) for x in (1, 2, 3) for rule in "ab"]
    assert (found["exhaustive"], found["changes"]) == (True, {"x": 1})


def test_more_trials_and_other_batches_take_the_same_steps():
    def cost(instance, x=0.9, rule="a"):
        return None if rule == "c" and instance == 7 else abs(x - 0.3) + (rule != "b")

    few, more = (searched(cost, real("x") + choice("rule", *"abc"), n, batch=size) for n, size in ((12, 1), (20, 10)))
    assert [row | {"is_best": 0} for row in few["trials"]] == [row | {"is_best": 0} for row in more["trials"][:12]]


def test_noise_passes_for_a_gain_no_more_often_than_the_level_allows():
    def noise(seed):
        return lambda instance, x=0.5, y=0.5: stream(seed, instance, x, y).normal()

    tunings = [searched(noise(seed), real("x", "y"), 10, seed) for seed in range(20)]
    lucky = [found for found in tunings if tuning_verdict(found) == "may be luck"]
    assert len(lucky) >= 15
    assert sum(found["gain_is_clear"] for found in tunings) <= 1
    assert not any(found["importance"] for found in lucky)
    assert "Claim no gain" in tuning_answer(lucky[0] | {"sets": ["noise"]})


@pytest.mark.parametrize("seed", SEEDS)
def test_importance_goes_to_what_gives_the_gain_despite_noise(seed):
    def cost(instance, big=0.0, small=0.0, idle=0.5):
        return -30 * big - 10 * small + stream(seed, instance, big, small, idle).normal()

    found = searched(cost, real("big", "small", "idle"), 25, seed)
    assert tuning_verdict(found) == "better than the default"
    assert found["importance"] == pytest.approx({"big": 0.75, "small": 0.25}, abs=0.1)


def test_a_dropped_trial_that_matches_the_default_is_not_estimated_to_differ():
    found = searched(lambda instance, x=0: -(1 + instance % 3) * (x == 9), steps("x", 10))
    pruned = [trial["percent_above_default"] for trial in found["trials"] if trial["status"] == "pruned"]
    assert pruned
    assert set(pruned) == {0}


def test_among_ties_the_fewest_changes_win():
    found = searched(lambda _, a=0, b=0, c=0: -(b == 2), steps("a", 3) + steps("b", 3) + steps("c", 3))
    assert (found["best"], found["put_back"], found["without_effect"]) == ({"b": 2}, [], ["a", "c"])


def test_declared_conditions_and_forbidden_settings_are_never_tried():
    @nwfs_lab.traits(
        only_if={"heat": {"accept": ["anneal", "reheat"]}, "moves": {"heat": 3}},
        forbidden=[{"accept": "reheat", "heat": 1}, lambda heat, moves: moves > heat],
    )
    def cost(instance, accept="greedy", heat=3, moves=2):
        return 0 if accept == "greedy" else -heat - moves - (accept == "anneal")

    found = searched(cost, choice("accept", "greedy", "anneal", "reheat") + choice("heat", 1, 3) + steps("moves", 2, 6))
    tried = zip(*(column(found, f"heuristic.{name}") for name in ("accept", "heat", "moves")), strict=True)
    hot = [(accept, 3, moves) for accept in ("anneal", "reheat") for moves in (2, 3)]
    assert sorted(tried) == sorted([("greedy", "", ""), ("anneal", 1, ""), *hot])
    assert found["best"] == {"accept": "anneal", "heat": 3, "moves": 3}


def test_a_large_space_keeps_to_its_constraints_and_repeats_nothing():
    @nwfs_lab.traits(forbidden=lambda low, high: low > high)
    def cost(instance, low=0.0, high=1.0):
        assert low <= high
        return abs(low - 0.6) + abs(high - 0.5)

    found = searched(cost, real("low", "high"))
    assert len(set(zip(column(found, "heuristic.low"), column(found, "heuristic.high"), strict=True))) == 30
    assert np.allclose(list(found["best"].values()), 0.55, atol=0.12)


@pytest.mark.parametrize("space", [real("heat"), choice("heat", 1, 2) + choice("accept", "greedy", "tabu")])
def test_an_option_that_can_never_count_is_refused(space):
    cost = nwfs_lab.traits(only_if={"heat": {"accept": "anneal"}})(lambda _, accept="greedy", heat=0.5: 0)
    with pytest.raises(nwfs_lab.InputError, match="heuristic.heat counts only if accept is anneal"):
        searched(cost, space)
