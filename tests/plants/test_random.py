"""Random plants, held to a checker and to a model that share no code with the lab."""

import random

import pytest

from plant_rules import Rules
from plant_runs import attempt, planned, rows_of
from random_plants import OBJECTIVES, START, at, random_order, random_plant

CLOCKS = [(START, None), ("2026-03-27 06:00", "Europe/Berlin"), ("2026-10-30 14:00", "America/New_York")]


@pytest.mark.parametrize("seed", range(24))
def test_every_plan_and_every_new_plan_keeps_the_rules(capsys, seed):
    rng, (start, zone), objective = random.Random(seed), CLOCKS[seed % 3], OBJECTIVES[seed // 3 % 6]
    sheets = random_plant(seed, rng.randint(4, 25), start=start)
    for order in sheets["orders"]:
        order["deadline"] = order["deadline"] and at(4000, order["deadline"])  # beyond a weekend
    flags = ("--objective", objective, *(("--zone", zone) if zone else ()))
    facts, rules = planned(capsys, sheets, "--start", start, *flags, to="first.csv"), Rules(sheets, start, zone)
    before = rows_of("first.csv")
    assert rules.value(objective, rules.check(before)) == facts["value"] >= facts["lower_bound"]

    now, freeze = at(rng.randrange(facts["makespan"] // 2), start), rng.choice([0, 0, 60, 240])
    for order in sheets["orders"][1:]:
        own = [row for row in before if row["job"] == order["order"]]
        if own[-1]["end_at"] <= now and rng.random() < 0.6:
            order["status"] = "done"
        elif rules.time(own[0]["start_at"]) > rules.time(now) + freeze + 1440 and rng.random() < 0.3:
            order["status"] = "cancelled"
    products = [row["product"] for row in sheets["products"]]
    sheets["orders"].append(random_order(rng, "Rush", products, 300, now) | {"deadline": "", "weight": "9"})
    facts = planned(
        capsys, sheets, "--start", start, "--previous", "first.csv", "--now", now, "--freeze", freeze, *flags
    )
    rules, after = Rules(sheets, start, zone), rows_of("plan.csv")
    assert rules.value(objective, rules.check(after, before, now, freeze)) == facts["value"] >= facts["lower_bound"]
    slots = [{(row["job"], row["step"], row["machine"], row["start_at"]) for row in rows} for rows in (before, after)]
    assert set(facts["moved"]) == {slot[0] for slot in slots[1] - slots[0]} - {"Rush"}


@pytest.mark.parametrize("seed", range(12))
def test_exact_agrees_with_a_plain_model_even_on_whether_there_is_a_plan(capsys, seed):
    sheets, objective = random_plant(seed, 3 + seed % 2), OBJECTIVES[seed % 6]
    if seed % 3 == 0:
        for order in sheets["orders"]:
            order["deadline"] = at(400)
    optimum, is_proved = Rules(sheets, START).optimum(objective, days=14, seconds=600)
    assert is_proved
    if optimum is None:
        assert attempt(capsys, sheets, "--objective", objective, "--heuristic", "exact")[0] == 2
    else:
        facts = planned(capsys, sheets, "--objective", objective, "--heuristic", "exact")
        assert (facts["value"], facts["optimal"]) == (optimum, True)
        assert planned(capsys, sheets, "--objective", objective)["lower_bound"] <= optimum


@pytest.mark.parametrize("heuristic", ["fcfs", "edd", "atc", "neh", "cfi", "ait"])
def test_a_bare_sequence_gets_a_plan_that_keeps_the_rules(capsys, heuristic):
    for seed in range(3):
        sheets = random_plant(seed, 9)
        facts = planned(capsys, sheets, "--objective", "total_tardiness", "--heuristic", heuristic)
        rules = Rules(sheets, START)
        assert rules.value("total_tardiness", rules.check(rows_of("plan.csv"))) == facts["value"]


def test_the_checker_notices_a_plan_that_is_a_minute_early(capsys):
    sheets = random_plant(1, 12)
    planned(capsys, sheets)
    rules, rows = Rules(sheets, START), rows_of("plan.csv")
    for name in rules.orders:
        early = [
            row | {key: at(rules.time(row[key]) - 1) for key in ("start_at", "end_at")} | {"due_at": ""}
            if row["job"] == name
            else row
            for row in rows
        ]
        with pytest.raises(AssertionError):
            rules.check(early)
