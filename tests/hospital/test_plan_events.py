"""Random days with all that can happen in them, judged by the independent checker."""

import random

import pytest
from hospital.plain_plan import START, TIMES, faults, hhmm, plan_of, random_day

from nwfs_lab import InputError


def eventful_list(rng):
    cases, suite = random_day(rng, most_rooms=3, most_cases=3)
    rooms = sorted({case["Room"] for case in cases})
    for case in cases[1:]:
        case["Status"] = rng.choice(["Booked"] * 8 + ["Cancelled"])
        case["Priority"] = rng.choice([""] * 6 + ["Urgent"])
        case["After"] = rng.choice([""] * 6 + [hhmm(rng.randrange(START, 14 * 60, 15))])
        case["Surgeon"] = rng.choice([case["Surgeon"]] * 6 + ["TBA"])
        case["Fixed"] = rng.choice([""] * 12 + ["first", "last", "14:30"])
    for number in range(rng.randint(0, 2)):
        allowed = ",".join(rng.sample(rooms, rng.randint(0, len(rooms))))
        cases.append(cases[0] | {"Case": f"X{number}x", "Room": "TBD", "Allowed": allowed, "OR": rng.randint(20, 90)})
    if rng.random() < 0.4:
        days = ([(480, 720), (780, 1020)], [(480, 780)], [(750, 1080)], [(480, 960)])
        suite["hours"] = [(room, *hours, "") for room in rooms for hours in rng.choice(days)]
        suite["hours"][-1] = (*suite["hours"][-1][:3], "S1")
    return cases, suite | {"surgeon_overlap": rng.choice((0, 0, 30))}


def as_of(now, cases, table):
    """The list at that time, if all has gone as planned."""
    found = []
    for case in cases:
        row = table.get(case["Case"])
        events = (("Called", "call"), ("started", "room_in"), ("done", "room_out")) if row else ()
        found.append(case | {"Called": ""} | {given: hhmm(row[time]) for given, time in events if row[time] < now})
        if found[-1]["Called"]:
            found[-1]["Room"] = row["room"]
    return found


def checked(cases, suite, **more):
    plan, table = plan_of(cases, suite, **more)
    assert list(faults(cases, table, suite, " ".join(plan.warnings) * ("now" in suite or "hours" in suite))) == []
    return plan, table


@pytest.mark.parametrize("seed", range(24))
def test_the_evening_before_then_on_time_then_upset(seed):
    rng = random.Random(f"events {seed}")
    cases, suite = eventful_list(rng)
    try:
        first, table = checked(cases, suite)
    except InputError as error:
        assert "cannot all hold" in str(error)
        cases = [case | {"Fixed": ""} for case in cases]
        first, table = checked(cases, suite)

    now = rng.randint(START, 12 * 60)
    cases, suite = as_of(now, cases, table), suite | {"now": hhmm(now)}
    _, again = checked(cases, suite, previous=first)
    for name, row in table.items():
        assert [again[name][key] for key in ("room", *TIMES, "change")] == [*(row[key] for key in ("room", *TIMES)), ""]

    for case in cases:
        if case.get("started") and not case.get("done"):
            case["OR"] += rng.choice((0, 10, 90))
    room = rng.choice(("TBD", cases[0]["Room"]))
    emergency = {"Case": "E", "Room": room, "Pre": 15, "OR": 70, "Rec": 60, "Fixed": "", "Priority": "Emergency"}
    cases.append(emergency | {"Surgeon": rng.choice(("On call", "S1"))})
    plan, upset = checked(cases, suite, previous=first)
    assert upset["E"]["change"] == "new"
    for name, row in table.items():
        has_moved = (upset[name]["room"], upset[name]["room_in"]) != (row["room"], row["room_in"])
        assert bool(upset[name]["change"]) == has_moved
        assert plan.delayed.get(name, 0) <= max(0, upset[name]["room_in"] - row["room_in"])


@pytest.mark.parametrize("seed", range(16))
def test_a_kept_order_that_is_on_time_comes_back_unchanged(seed):
    rng = random.Random(f"kept {seed}")
    cases, suite = random_day(rng, most_rooms=4, most_cases=4)
    first, table = plan_of(cases, suite, keep_order=True)
    now = rng.randint(START, 11 * 60)
    _, again = plan_of(as_of(now, cases, table), suite, now=hhmm(now), previous=first, keep_order=True)
    assert {name: [row[time] for time in TIMES] for name, row in again.items()} == {
        name: [row[time] for time in TIMES] for name, row in table.items()
    }


@pytest.mark.parametrize("seed", range(16))
def test_called_patients_who_fill_the_bays_keep_nobody_out_for_good(seed, most_rooms=4):
    rng = random.Random(f"bays {seed}")
    cases, suite = random_day(rng, most_rooms)
    suite |= {"bays": rng.randint(1, 2), "now": "09:00"}
    for case in cases:
        case["Called"] = rng.choice(("", "", "08:55"))
        case["Fixed"] = rng.choice([""] * 12 + ["next", "first", "last", "08:30", "09:10", "12:00"])
    one_by_one = 12 * 60 + sum(case["Pre"] + case["OR"] + case["Rec"] + suite["turnover"] for case in cases)
    for keep_order in (True, False):
        try:
            _, table = plan_of(cases, suite, keep_order=True) if keep_order else checked(cases, suite)
        except InputError as error:
            assert "cannot all hold" in str(error) and not keep_order
        else:
            assert max(row["recovery_out"] for row in table.values()) <= one_by_one


def test_the_checker_sees_each_rule_of_the_day_broken():
    cells = {
        "A": ("1", 690, {"After": "12:00"}),
        "B": ("1", 800, {"Priority": "Urgent", "Called": ""}),
        "C": ("1", 900, {"Priority": "Emergency", "Room": "TBD", "Allowed": "2,3"}),
        "D": ("2", 500, {"Called": "07:50", "Surgeon": "S"}),
        "F": ("2", 600, {"Fixed": "next", "Room": "3"}),
    }
    cases, table = [], {}
    for name, (room, entry, more) in cells.items():
        cases.append({"Case": name, "Room": room, "Pre": 20, "OR": 60, "Rec": 0, "Surgeon": "", "Fixed": ""} | more)
        position = 1 + sum(row["room"] == room for row in table.values())
        times = zip(TIMES, (entry - 20, entry, entry + 60, entry + 60), strict=True)
        table[name] = {"case": name, "room": room, "position": position} | dict(times)
    suite = {"turnover": 10, "beds": None, "bays": None}
    found = set(faults(cases, table, suite))
    assert found == {"A: not before", "C: room not allowed", "D: call", "F: room", "2: next"} | {
        *("1: an emergency is not next", "1: an urgent case after a routine one")
    }
    hours = [("1", 480, 720, ""), ("1", 780, 1020, ""), ("2", 510, 540, "S")]
    assert set(faults(cases, table, suite | {"hours": hours})) - found == {
        *("A: in a break", "D: before the session", "D: after the surgeon's session")
    }
    assert list(faults([cases[0] | {"Status": "Cancelled"}, *cases[1:]], table, suite)) == ["cases"]
