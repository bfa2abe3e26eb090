"""A plan's chances from a history with a clock, its bookings, a kept order, and rooms with their own hours."""

import json

import pandas as pd
import pytest

import nwfs_lab
from support import ROOT, cli, heard, write

CASES = ROOT / "tests" / "data" / "cases"
LATE = {"history": CASES / "logs" / "late_history.csv", "stages": "Wheels In,Wheels Out", "procedure": "Procedure"}
THREE = {"planned": "Pre,Surgery,Recovery", "surgeon": "Surgeon", "turnover": 25}


def planned(cases, **options):
    return heard(nwfs_lab.plan_day, cases if not isinstance(cases, dict) else pd.DataFrame(cases), **options)


def entries(plan):
    return dict(zip(plan.timetable["case"], plan.timetable["room_in"], strict=True))


@pytest.mark.parametrize("turnover", [25, None])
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
    assert "13:35" < plan.timetable["room_in_from"][5] < plan.timetable["room_in"][5] < plan.timetable["room_in_to"][5]
    assert planned(known.assign(Surgeon="Other"), **THREE, **history, procedure="Procedure")[0].overtime == 250


def test_a_room_and_a_surgeon_with_an_afternoon_session():
    write("hours.csv", "room,from,to\n1,08:00,12:00\n2,13:00,17:00\n")
    plan, said = planned(CASES / "lists" / "afternoon.csv", **THREE, sessions="hours.csv")
    assert list(plan.timetable["room_in"]) == ["08:00", "09:10", "13:00", "14:25"]
    assert plan.rooms["overtime"].tolist() == [10, 0] and "1 (10 min)" in said
    hours = pd.DataFrame({"room": 1, "from": ["8:00", "13:00"], "to": ["12:00", "15:00"], "surgeon": ["A", "Dr B"]})
    plan, said = planned(pd.read_csv(CASES / "lists" / "afternoon.csv").assign(Room=1), **THREE, sessions=hours)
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
