"""Plans of random lists, judged from the written timetable by a checker that shares no code with the planner."""

import csv
import json
import random
import re
from itertools import permutations
from pathlib import Path

import pytest
from hospital.plain_plan import END, START, TIMES, by_case, faults, feasible_day, hhmm, plan_of, random_day

from support import cli

FLAGS = ["--room", "Room", "--case-id", "Case", "--planned", "Pre,OR,Rec", "--surgeon", "Surgeon", "--fixed", "Fixed"]


def planned(capsys, cases, suite):
    """The exit code, the timetable by case, and standard error."""
    with open("list.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, ["Case", "Room", "Pre", "OR", "Rec", "Surgeon", "Fixed", "started", "done"])
        writer.writeheader()
        writer.writerows(cases)
    Path("day.csv").unlink(missing_ok=True)
    flags = [word for name, value in suite.items() if value is not None for word in (f"--{name}", value)]
    code, _, error = cli(capsys, "plan", "list.csv", *FLAGS, *flags, "--json", "--timetable", "day.csv")
    if code:
        assert not Path("day.csv").exists()
        return code, None, error
    with open("day.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert sorted(row["case"] for row in rows) == sorted(case["Case"] for case in cases)
    return code, by_case(rows), error


@pytest.mark.parametrize("seed", range(8))
def test_a_list_then_with_fixed_cases_then_half_done(capsys, seed):
    rng = random.Random(seed)
    cases, suite = random_day(rng, most_rooms=4, most_cases=3)
    _, table, error = planned(capsys, cases, suite)
    assert table, error
    assert list(faults(cases, table, suite)) == []

    # What one timetable has can all hold, so these must be planned too.
    for case in cases:
        row = table[case["Case"]]
        size = sum(other["Room"] == case["Room"] for other in cases)
        place = {"1": "first", str(size): "last"}.get(row["position"], "")
        case["Fixed"] = rng.choice(("", "", "", place, place, hhmm(row["room_in"])))
    rng.shuffle(cases)
    _, table, error = planned(capsys, cases, suite)
    assert table, error
    assert list(faults(cases, table, suite)) == []

    now = rng.randint(START, 13 * 60)
    for case in cases:
        row = table[case["Case"]]
        case["Fixed"] = "last" * (case["Fixed"] == "last")
        case |= {
            given: hhmm(row[column])
            for given, column in (("started", "room_in"), ("done", "room_out"))
            if row[column] <= now
        }
    suite["now"] = hhmm(now)
    _, table, error = planned(capsys, cases, suite)
    assert table, error
    assert list(faults(cases, table, suite)) == []


@pytest.mark.parametrize("seed", range(20))
def test_any_fixed_cells_are_kept_or_refused_with_a_remedy_that_works(capsys, seed):
    rng = random.Random(f"fixed {seed}")
    cases, suite = random_day(rng, most_rooms=3, most_cases=3)
    for case in rng.sample(cases, min(len(cases), 5)):
        case["Fixed"] = rng.choice(("first", "next", "last", *(hhmm(rng.randrange(START, END, 30)) for _ in range(3))))
    code, table, error = planned(capsys, cases, suite)
    if not table:
        given_up = re.findall(r"(C\d+x) \(line (\d+)\)", error)
        assert code == 2 and given_up
        for name, line in given_up:
            assert cases[int(line) - 2]["Case"] == name
            cases[int(line) - 2]["Fixed"] = ""
        _, table, error = planned(capsys, cases, suite)
    assert table and list(faults(cases, table, suite)) == [], error


@pytest.mark.parametrize("seed", range(20))
def test_a_feasible_list_is_planned(seed):
    cases, suite = feasible_day(random.Random(f"feasible {seed}"), most_rooms=4, most_cases=3)
    assert list(faults(cases, plan_of(cases, suite)[1], suite)) == []


def test_the_checker_sees_each_kind_of_fault():
    cases = [
        {"Case": name, "Room": room, "Pre": 20, "OR": 60, "Rec": 30, "Surgeon": "S", "Fixed": fixed}
        for name, room, fixed in (("A", "1", "last"), ("B", "1", "10:00"), ("C", "2", ""))
    ]
    table = {
        name: {"case": name, "room": room, "position": position}
        | dict(zip(TIMES, (entry - 20, entry, entry + 60, entry + 90), strict=True))
        for name, room, position, entry in (("A", "1", 1, 480), ("B", "1", 2, 545), ("C", "2", 1, 470))
    }
    assert set(faults(cases, table, {"turnover": 10, "beds": 1, "bays": 1})) == {
        *("B: fixed time", "C: too early", "1: turnover", "1: last", "S: in two places", "bays", "beds")
    }


def test_one_room_gets_the_least_flow_time_and_the_same_plan_again(capsys):
    rng = random.Random(1)
    cases = [{"Case": f"C{n}", "Room": 1, "Pre": 20, "OR": rng.randint(20, 70), "Rec": 30} for n in range(6)]
    _, table, _ = planned(capsys, cases, {"turnover": 10})
    least = min(
        sum((6 - position) * case["OR"] for position, case in enumerate(order)) for order in permutations(cases)
    )
    assert sum(row["room_out"] - START for row in table.values()) == least + 10 * 15
    runs = [cli(capsys, "plan", "example", "--beds", 2, "--json")[1] for _ in range(2)]
    assert runs[0] == runs[1] and json.loads(runs[0])["peak_beds"] == 2


def test_the_only_bay_goes_to_the_first_case_that_cannot_wait(capsys):
    rows = [("A", "1", "first"), ("B", "1", "13:00"), ("C", "2", "first"), ("D", "2", "09:10")]
    cases = [{"Case": c, "Room": r, "Pre": 20, "OR": 60, "Rec": 30, "Surgeon": "", "Fixed": f} for c, r, f in rows]
    suite = {"turnover": 10, "bays": 1, "beds": None}
    _, table, error = planned(capsys, cases, suite)
    assert table and list(faults(cases, table, suite)) == [], error
