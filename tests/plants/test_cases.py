"""Small plants and tables whose right answers are known."""

import itertools
import json

import numpy as np
import pytest

import nwfs_lab
from plant_rules import Rules
from plant_runs import CASES, case, planned, rows_of, sheets_of, starts
from random_plants import START
from support import cli, codes, heard, write

TARDINESS = ("--objective", "total_tardiness")


def solved(capsys, *arguments):
    (code, out, err), warned = heard(cli, capsys, "solve", *arguments, "--json")
    assert code == 0, err
    return json.loads(out)[0] | {"said": f"{err}\n{warned}"}


@pytest.mark.parametrize(("name", "optimum"), [("dairy_day", 734), ("anodising_day", 220)])
def test_a_day_is_proved(capsys, name, optimum):
    facts = planned(capsys, case(name), *TARDINESS, "--heuristic", "exact")
    rules = Rules(case(name), START)
    assert (facts["value"], facts["optimal"]) == (optimum, True)
    assert rules.value("total_tardiness", rules.check(rows_of("plan.csv"))) == optimum


def test_a_week_beats_plain_annealing(capsys):
    for seed in range(8):  # a run of a few seconds does so about every other time
        facts = planned(capsys, case("dairy_week"), "--heuristic", "ils", "--option", "iterations=4000", "--seed", seed)
        if facts["value"] <= 22_301:
            break
    rules = Rules(case("dairy_week"), START)
    assert rules.value("total_tardiness", rules.check(rows_of("plan.csv"))) == facts["value"] <= 22_301
    assert facts["objective"] == "total_tardiness" and not facts["optimal"]
    assert {late["waited_for"] for late in facts["late_jobs"]} <= {
        row["machine"] for row in case("dairy_week")["machines"]
    }


def test_a_time_of_0_skips_a_stage_only_in_a_plant(capsys):
    arguments = (CASES / "skipped.csv", "--start", START, *TARDINESS)
    assert solved(capsys, *arguments, "--shop", "plant")["value"] == 0
    on_the_line = solved(capsys, *arguments)
    assert on_the_line["value"] == 5 and "A time of 0 still passes its machine in order" in on_the_line["said"]


def test_a_skipped_stage_erases_no_clean(capsys):
    facts = solved(capsys, CASES / "skipped_clean.json", "--shop", "plant")
    first, second = sorted((op for op in facts["operations"] if op["machine"] == "Blend"), key=lambda op: op["start"])
    assert (second["start"] - first["end"], facts["value"], facts["optimal"]) == (120, 210, True)
    assert "setups" in codes(solved(capsys, CASES / "skipped_clean.json")["said"])


def test_summer_time_takes_an_hour(capsys):
    arguments = (CASES / "summer_time.csv", "--start", "2026-03-28 22:00", *TARDINESS, "--timetable", "plan.csv")
    assert solved(capsys, *arguments, "--zone", "Europe/Berlin")["value"] == 0.5
    assert rows_of("plan.csv")[-1]["end_at"] == "2026-03-29 09:00"
    assert solved(capsys, *arguments)["value"] == 0
    assert cli(capsys, "solve", *arguments, "--zone", "../Berlin")[0] == 2


def test_an_order_that_is_ready_does_not_stand_idle(capsys):
    facts = solved(capsys, CASES / "idle_day.csv", "--start", "2026-03-23 06:00", "--releases", "keep", *TARDINESS)
    assert (facts["job_order"], facts["starts"], facts["optimal"]) == (["B", "A"], [1440, 0], True)


@pytest.mark.parametrize("heuristic", ["ils", "exact"])
@pytest.mark.parametrize("seed", range(6))
def test_where_nothing_is_late_the_line_takes_the_least_setups_and_then_the_earliest_end(heuristic, seed):
    rng = np.random.default_rng(seed)
    family, changeovers = rng.integers(3, size=6), rng.integers(0, 40, (2, 3, 3)) * (1 - np.eye(3, dtype=int))
    line = nwfs_lab.Instance(rng.integers(1, 30, (6, 2)), setups=changeovers[:, family][:, :, family])
    due = nwfs_lab.Schedule(line, range(6)).completions + rng.integers(0, 150, 6)
    line = line.changed(job_data={"due": due})
    schedules = (nwfs_lab.Schedule(line, order) for order in itertools.permutations(range(6)))
    best = min((s.setups.sum(), s.makespan) for s in schedules if (s.completions <= due).all())
    found = nwfs_lab.solve(line, heuristic, objective="total_tardiness", iterations=200)
    assert (found.value, found.optimal, found.setups.sum(), found.makespan) == (0, True, *best)


def test_among_equal_plans_a_plant_takes_less_changeover_and_then_an_earlier_end(capsys):
    sheets = sheets_of(
        orders="order,product,due / 1,A,2026-03-09 / 2,B,2026-03-09 / 3,A,2026-03-09 / 4,B,2026-03-09",
        routings="product,step,stage,minutes / A,1,Mix,10 / A,2,Dry,10 / B,1,Mix,10 / B,2,Dry,100",
        machines="machine,stage / Mixer,Mix / Dryer 1,Dry / Dryer 2,Dry",
        changeovers="stage,from,to,minutes / Mix,*,*,5",
    )
    facts = planned(capsys, sheets)
    assert (facts["value"], facts["changeover"], facts["makespan"]) == (0, 5, 130)


@pytest.mark.parametrize(
    "text",
    [
        "Job,Step,Machine,Minutes\nA,1,Rinse,5\nA,2,Plate,30\nA,3,Rinse,5\nB,1,Rinse,20\n",
        "Job,Rinse,Plate,Rinse\nA,5,30,5\nB,20,,\n",
    ],
)
def test_a_table_may_have_a_route_that_returns_and_leaves_room_in_between(capsys, text):
    write("jobs.csv", text)
    code, _, error = cli(capsys, "solve", "jobs.csv")
    assert code == 2 and "--shop plant" in error
    facts = solved(capsys, "jobs.csv", "--shop", "plant")
    assert (facts["makespan"], facts["starts"], facts["optimal"]) == (40, [0, 5], True)


def test_columns_of_one_name_make_another_plant_than_columns_of_two():
    one, two = (nwfs_lab.Instance([[5, 5], [5, 5]], machine_names=names, shop="plant") for names in ("AA", "AB"))
    assert one != two
    assert [nwfs_lab.Schedule(instance, [0, 1]).makespan for instance in (one, two)] == [20, 15]


def test_a_shift_follows_the_clock_through_summer_time(capsys):
    sheets = sheets_of(
        orders="order,product / 1,A / 2,A",
        routings="product,step,stage,minutes / A,1,Melt,240",
        machines="machine,stage,calendar / Furnace,Melt,Nights",
        shifts="calendar,days,from,to / Nights,Sat-Sun,22:00,06:00",
    )
    flags = ("--start", "2026-03-28 22:00", "--heuristic", "fcfs")
    assert list(starts(planned(capsys, sheets, *flags)).values()) == ["28 22:00", "29 02:00"]
    assert list(starts(planned(capsys, sheets, *flags, "--zone", "Europe/Berlin")).values()) == ["28 22:00", "29 22:00"]
