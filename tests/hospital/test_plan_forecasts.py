"""A plan's chances from a history with a clock, its bookings, a kept order, and rooms with their own hours."""

import json
import random

import pandas as pd
import pytest

import nwfs_lab
from nwfs_lab.hospital.records import clock_time
from support import ROOT, cli, heard, write

CASES = ROOT / "tests" / "data" / "cases"
LATE = {"history": CASES / "logs" / "late_history.csv", "stages": "Wheels In,Wheels Out", "procedure": "Procedure"}
THREE = {"planned": "Pre,Surgery,Recovery", "surgeon": "Surgeon", "turnover": 25}


def planned(cases, **options):
    return heard(nwfs_lab.plan_day, cases if not isinstance(cases, dict) else pd.DataFrame(cases), **options)


def entries(plan):
    return dict(zip(plan.timetable["case"], plan.timetable["room_in"], strict=True))


@pytest.mark.parametrize("turnover", [36, None])
def test_a_list_is_as_late_as_its_history(turnover):
    plan, _ = planned(CASES / "lists" / "late_list.csv", **LATE, session="08:00-15:15", turnover=turnover)
    assert plan.rooms["overtime_chance"][0] == pytest.approx(0.7, abs=0.08)
    assert "08:10" < plan.timetable["room_in_from"][0] < plan.timetable["room_in_to"][0] < "08:55"
    assert "35 days" in plan.record


def test_a_history_of_other_hours_gives_its_lateness_and_not_its_hours():
    plan, said = planned(CASES / "lists" / "late_list.csv", **LATE, session="14:00-21:15")
    assert "14:00" <= plan.timetable["room_in_from"][0] < plan.timetable["room_in_to"][0] < "14:55"
    assert 0.2 < plan.rooms["overtime_chance"][0] < 0.8
    assert "room 1 at about 08:" in said and plan.record is None


def test_a_room_runs_ahead_but_not_of_a_fixed_time_or_of_now():
    cases = {"Case": ["a", "b", "c"], "Room": 1, "Procedure": "Hernia repair", "Fixed": ["", "", "16:00"]}
    plan, _ = planned(cases, **LATE, fixed="Fixed", turnover=30, session="08:00-19:00")
    assert plan.timetable["room_in_from"][2] >= "16:00"
    cases |= {"Fixed": "", "started": ["07:00", "", ""]}
    plan, _ = planned(cases, **LATE, now="07:10", session="07:00-19:00")
    assert plan.timetable["room_in_from"][2] < plan.timetable["room_in"][2] < plan.timetable["room_in_to"][2]
    plan, _ = planned(cases, **LATE, now="12:00", session="07:00-19:00")
    assert plan.timetable["room_in_from"][1] >= "12:00"


def test_patients_who_need_long_to_prepare_hold_a_room_back_if_the_history_has_no_clock():
    log = pd.DataFrame({"Day": range(1, 61), "Op": "Knee", "Pre": 100, "OR": [30, 90] * 30, "PACU": 0})
    cases = {"Case": ["a", "b"], "Room": 1, "Op": "Knee"}
    plan, said = planned(cases, history=log, stages="Pre,OR,PACU", procedure="Op", turnover=0)
    assert plan.timetable["room_in_from"][1] == plan.timetable["room_in"][1] == "09:00"
    assert "too narrow" in said and plan.record is None


def test_too_few_beds_show_in_the_ranges():
    cases = {"Case": ["a", "b", "c"], "Room": 1, "Procedure": "Hernia repair", "Pre": 0, "OR": 115, "Rec": 300}
    free, one = (planned(cases, **LATE, planned="Pre,OR,Rec", beds=beds)[0] for beds in (None, 1))
    assert free.timetable["room_in_to"][2] < "14:30" < one.timetable["room_in_from"][2]


def test_bookings_alone_blended_and_for_a_new_procedure():
    log = pd.DataFrame(
        {"Day": range(1, 41), "Op": ["Knee", "Hand"] * 20, "OR": [100, 50] * 20, "Booked": [60, 60] * 20}
    )
    cases = {"Case": ["knee", "hip"], "Room": [1, 2], "Op": ["Knee", "Hip"], "Booked": [60, 80]}
    assert list(planned(cases, booked="Booked")[0].timetable["room_out"]) == ["09:00", "09:20"]
    options = {"booked": "Booked", "procedure": "Op", "stages": "OR"}
    plan, said = planned(cases, history=log, **options)
    assert list(plan.timetable["room_out"]) == ["09:40", "09:40"]
    assert 'no case of "Hip"' in said and "times 1.25" in said
    plan, said = planned(cases, history=log.rename(columns={"Booked": "Slot"}), **options)
    assert list(plan.timetable["room_out"]) == ["09:36", "09:20"] and "--history-booked" in said
    plan, _ = planned(cases, history=log.rename(columns={"Booked": "Slot"}), history_booked="Slot", **options)
    assert list(plan.timetable["room_out"]) == ["09:40", "09:40"]
    with pytest.raises(nwfs_lab.InputError, match='no earlier case of "Hip"'):
        planned(cases | {"Booked": [60, None]}, history=log, **options)


def test_a_kept_order_is_only_timed(capsys):
    write("list.csv", "Case,Room,OR,Surgeon,Fixed\nlong,1,200,A,\nshort,1,20,B,first\nfixed,1,30,A,10:00\n")
    flags = ["--planned", "OR", "--surgeon", "Surgeon", "--fixed", "Fixed", "--turnover", 10, "--keep-order", "--json"]
    plan = json.loads(cli(capsys, "plan", "list.csv", *flags)[1])
    assert [(row["case"], row["room_in"]) for row in plan["timetable"]] == [
        *(("long", "08:00"), ("short", "11:30"), ("fixed", "12:00"))
    ]
    assert "short is fixed first and fixed is fixed at 10:00 but enters at 12:00" in plan["warnings"][0]


def test_a_kept_order_goes_on_after_what_has_begun():
    cases = {"Case": ["a", "b", "c"], "Room": 1, "OR": [90, 60, 30], "started": ["", "08:00", ""]}
    plan, _ = planned(cases, planned="OR", keep_order=True, turnover=0)
    assert entries(plan) == {"b": "08:00", "a": "09:00", "c": "10:30"}


def test_a_surgeon_in_two_rooms_as_given_or_as_in_the_history():
    cases = CASES / "lists" / "two_rooms.csv"
    assert [planned(cases, **THREE, surgeon_overlap=minutes)[0].overtime for minutes in (None, 45)] == [250, 0]
    history = {"history": CASES / "logs" / "surgeon_in_two_rooms.csv", "stages": "Wheels In,Wheels Out"}
    known = pd.read_csv(cases).assign(Procedure="Knee")
    plan, _ = planned(known, **THREE, **history, procedure="Procedure")
    assert (plan.overtime, plan.to_dict()["surgeon_overlap"]) == (0, 41)
    assert "13:35" < plan.timetable["room_in_from"][5] < plan.timetable["room_in_to"][5] < "14:05"  # the log has 13:50
    assert planned(known.assign(Surgeon="Other"), **THREE, **history, procedure="Procedure")[0].overtime == 250


def test_a_room_and_a_surgeon_with_an_afternoon_session():
    write("hours.csv", "room,from,to\n1,08:00,12:00\n2,13:00,17:00\n")
    plan, said = planned(CASES / "lists" / "afternoon.csv", **THREE, sessions="hours.csv", reorder=True)
    assert list(plan.timetable["room_in"]) == ["08:00", "09:10", "13:00", "14:25"]
    assert plan.rooms["overtime"].tolist() == [10, 0] and "1 (10 min)" in said
    hours = pd.DataFrame({"room": 1, "from": ["8:00", "13:00"], "to": ["12:00", "15:00"], "surgeon": ["A", "Dr B"]})
    plan, said = planned(
        pd.read_csv(CASES / "lists" / "afternoon.csv").assign(Room=1), **THREE, sessions=hours, reorder=True
    )
    assert (plan.timetable["room_in"][2], plan.overtime) == ("13:00", 25)
    assert "a1 (A, until 12:00)" in said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["holds no sessions"]),
        ("room,from,to", ["holds no sessions"]),
        ("room,start,to\n1,8:00,16:00", ['"from"']),
        ("room,from,to\n1,morning,16:00", ["line 2", '"from"', '"morning"']),
        ("room,from,to\n1,8:00,4:00", ["line 2", '"to"', "15:30"]),
        ("room,from,to\n,8:00,16:00", ["line 2", "names no room"]),
        ("room,from,to,weekday\n1,8:00,16:00,1", ['"weekday"', "Monday"]),
        ("room,from,to,weekday\n1,8:00,16:00,Mon,Tue", ["line 2", "quotes"]),
        ("room,from,to,weekday\n1,8:00,16:00,Mon\n2,8:00,16:00,Mon", ["--date"]),
        ("room,from,to\n1,8:00,16:00", ['room "2"', "--session"]),
    ],
)
def test_a_bad_file_of_sessions(capsys, text, words):
    write("hours.csv", text)
    command = ["plan", CASES / "lists" / "afternoon.csv", "--planned", "Surgery", "--sessions", "hours.csv"]
    code, out, error = cli(capsys, *command)
    assert (code, out, [word for word in ["hours.csv", *words] if word not in error]) == (2, "", [])


def paced_history(slow_days):
    """Four hernias a day in two rooms, each booked for about an hour, from a few minutes after 08:00."""
    rng, rows = random.Random(0), []
    for day in pd.bdate_range("2025-01-06", periods=60):
        pace = rng.lognormvariate(0, slow_days)
        for room in ("OR 1", "OR 2"):
            entry = 480 + rng.randint(1, 20)
            for _ in range(4):
                leaving = entry + round(60 * pace * rng.lognormvariate(0, 0.08))
                rows.append((day, room, "Hernia", rng.choice((55, 60, 65)), clock_time(entry), clock_time(leaving)))
                entry = leaving + rng.randint(20, 30)
    log = pd.DataFrame(rows, columns=["Date", "Room", "Op", "Booked", "Wheels In", "Wheels Out"])
    return {"history": log, "stages": "Wheels In,Wheels Out", "procedure": "Op", "keep_order": True}


HERNIAS = {"Case": list("abcd"), "Room": "OR 1", "Op": "Hernia", "Booked": 60}


def test_an_odd_booking_is_doubted_aloud_and_believed_as_a_plan():
    cases = HERNIAS | {"Booked": [240, 60, 60, 60]}
    plan, said = planned(cases, **paced_history(0), booked="Booked")
    assert plan.timetable["room_out"][0] < "09:30" and "a (booked for 240 minutes" in said and "use --planned" in said
    plan, _ = planned(cases, **paced_history(0), planned="Booked")
    assert plan.timetable["room_in_from"][1] < "12:35" < plan.timetable["room_in_to"][1]


def test_a_forecast_that_doubts_a_planned_time_says_so():
    history = paced_history(0)
    history["history"] = history["history"].assign(Booked=30)
    _, said = planned(HERNIAS | {"Booked": 30}, **history, planned="Booked")
    assert "a (planned 30, expected 61)" in said


@pytest.mark.parametrize(
    ("session", "history_session", "first", "words"),
    [
        ("08:00-16:00", None, "08:0", ""),
        ("08:30-16:30", None, "08:3", "OR 1 at about 08:00"),
        ("07:00-15:00", None, "08:0", "--history-session"),
        ("07:00-15:00", "08:00-16:00", "07:0", ""),
        ("08:15-16:15", "08:00-16:00", "08:1", ""),
    ],
)
def test_a_session_at_another_hour(session, history_session, first, words):
    plan, _ = planned(HERNIAS, **paced_history(0), session=session, history_session=history_session)
    said = " ".join(plan.warnings[1:])  # the first is about the stages
    assert plan.timetable["room_in_from"][0].startswith(first) and words in said and bool(words) == bool(said)


@pytest.mark.parametrize(("slow_days", "least_difference", "most"), [(0.25, 0.7, 1), (0, -0.15, 0.15)])
def test_finished_cases_say_how_slow_the_day_is(slow_days, least_difference, most):
    chances = []
    for starts in (("08:00", "09:50"), ("09:20", "10:30")):
        cases = HERNIAS | {
            "started": [*starts, "", ""],
            "done": ["09:25" if starts[0] < "09" else "10:05", "11:15", "", ""],
        }
        plan, _ = planned(cases, **paced_history(slow_days), now="11:20", session="08:00-14:05")
        chances.append(plan.rooms["overtime_chance"][0])
    assert least_difference < chances[0] - chances[1] <= most


def test_a_room_that_the_history_lacks_is_named():
    assert 'no room "1"' in planned(HERNIAS | {"Room": 1}, **paced_history(0))[1]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("a,2,90 / b,1,30", {"a": "08:00", "b": "09:30"}),
        ("a,1,30 / b,1,30 / c,2,30", {"a": "08:00", "b": "09:00", "c": "08:30"}),  # room by room
        ("a,1,30 / b,2,30 / c,2,30 / d,1,30", {"a": "08:00", "b": "08:30", "c": "09:10", "d": "09:40"}),  # by time
    ],
)
def test_a_kept_order_is_the_surgeons_too(rows, expected):
    write("list.csv", "Case,Room,OR,Surgeon\n" + "".join(f"{row},S\n" for row in rows.split(" / ")))
    assert entries(planned("list.csv", planned="OR", surgeon="Surgeon", turnover=10, keep_order=True)[0]) == expected


def test_a_history_with_one_name_for_several_rooms_is_doubted():
    history = paced_history(0)
    history["history"] = history["history"].assign(Room="OR 1")
    assert "entered a room long before it was left" in planned(HERNIAS, **history)[1]
