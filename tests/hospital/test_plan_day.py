"""Urgency, status, rooms and replanning, on lists that one can check by hand."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

import nwfs_lab
from nwfs_lab.hospital.records.parsing.priority_words import priority_class
from nwfs_lab.hospital.records.parsing.spellings import Surgeons, names_no_room
from nwfs_lab.tables import status_of
from support import ROOT, cli, heard, write

CASES = ROOT / "tests" / "data" / "cases"
THREE = {"planned": "Pre,Surgery,Recovery", "surgeon": "Surgeon", "turnover": 25}


def example(name):
    return pd.read_csv(CASES / "lists" / f"{name}.csv", dtype=str).fillna("")


def entries(plan):
    return dict(zip(plan.timetable["case"], plan.timetable["room_in"], strict=True))


def planned(rows, **options):
    """`rows` begin with the headings after Case, Room and OR."""
    write("list.csv", "Case,Room,OR," + rows.replace(" / ", "\n"))
    return heard(nwfs_lab.plan_day, "list.csv", **{"planned": "OR", "turnover": 0} | options)


def order(plan):
    return " ".join(f"{row.case}:{row.room}@{row.room_in}" for row in plan.timetable.itertuples())


@pytest.mark.parametrize(
    "options", [{"fixed": "Fixed"}, {"priority": "Priority"}, {}, {"fixed": "Fixed", "priority": "none"}]
)
def test_an_emergency_at_half_past_ten(options):
    plan, said = heard(nwfs_lab.plan_day, example("emergency"), **THREE, **options, now="10:30")
    assert entries(plan)["em"] == "11:25"
    if options.get("priority") != "none":
        assert plan.delayed == {"a3": 145, "a4": 145} and "a3 by 145 min and a4 by 145 min" in said
        assert ("taken as --priority" in said) == ("priority" not in options)


def test_a_fixed_time_that_the_day_has_overtaken():
    plan, said = heard(nwfs_lab.plan_day, example("fixed_late"), **THREE, fixed="Fixed", now="09:30")
    assert entries(plan)["a2"] == "11:05" and "a2 is fixed at 10:30 but enters at 11:05" in said


def test_a_called_patient_stays_called():
    cases = example("called")
    heard(nwfs_lab.plan_day, cases.drop(columns=["started", "done"]), **THREE, timetable="day.xlsx")
    for told in ({"called": "At"}, {"previous": "day.xlsx"}, {"called": "Yes", "previous": "day.xlsx"}):
        plan, _ = heard(
            nwfs_lab.plan_day, cases.assign(At=["", "08:25", ""], Yes=["", "x", ""]), **THREE, **told, now="09:05"
        )
        assert plan.timetable.loc[1, ["case", "call", "room_in", "status"]].tolist() == [
            "a2",
            "08:25",
            "09:25",
            "called",
        ]
    plan, _ = heard(nwfs_lab.plan_day, cases.assign(At=""), **THREE, called="At", previous="day.xlsx", now="09:05")
    assert entries(plan)["a2"] == "10:05"


@pytest.mark.parametrize(
    ("name", "options"),
    [("tba_surgeon", {}), ("unassigned", {}), ("tight_day", {"fixed": "Fixed", "beds": 2, "bays": 2})],
)
def test_a_day_that_needs_no_overtime(name, options):
    plan, _ = heard(nwfs_lab.plan_day, example(name), **THREE, **options)
    assert (plan.overtime, plan.proved) == (0, True)
    assert plan.assigned == ({"x1": "2", "x2": "2"} if name == "unassigned" else {})


@pytest.mark.parametrize("options", [{"status": "Status"}, {}])
def test_cancelled_cases_are_listed_and_get_no_slot(options):
    plan, said = heard(nwfs_lab.plan_day, example("cancelled"), **THREE, **options)
    assert entries(plan) == {"a1": "08:00", "a6": "09:55"} and ("taken as --status" in said) == (not options)
    assert plan.left_out == {"a2": "Cancelled", "a3": "Pt cancelled", "a4": "CANX", "a5": "No show"}


def test_an_afternoon_by_its_earliest_times():
    assert '--not-before "Scheduled Start"' in heard(nwfs_lab.plan_day, example("afternoon"), **THREE)[1]
    plan, _ = heard(nwfs_lab.plan_day, example("afternoon"), **THREE, not_before="Scheduled Start")
    assert entries(plan) == {"a1": "08:00", "a2": "11:30", "b1": "13:00", "b2": "14:30"}


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        (
            "left out",
            "CANCELLED|Canceled|cxl|No-show|NoShow|DNA|D.N.A.|"
            "Cancelled - not fit|Postponed by surgeon|Deferred (unwell)|Cancelled due to illness|"
            "Failed to attend|Patient absent|abgesagt|Annulé|取消",
        ),
        ("going ahead", "|-|Scheduled|checked-in|Not started|Bestätigt"),
        (
            None,
            "not cancelled|Cancelled?|?|cancelled in error|cancel if no bed|"
            "Rescheduled|On hold|cancer|TBC|no|Uncancelled|0|Postponed 1 hour|Postponed - 30 min|"
            "Deferred from Monday|Cancelled - going ahead|No show yet|Absent consent",
        ),
    ],
)
def test_words_of_status(expected, texts):
    assert [text for text in texts.split("|") if status_of(text, "Status") != expected] == []
    assert [status_of(text, "Cancelled?") for text in ("Y", "no", "")] == ["left out", "going ahead", "going ahead"]


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        ("emergency", "EMERGENCY|Emergent|STAT|1 - Immediate|Notfall|急诊|emergency add-on|Emergency (<2h)"),
        ("urgent", "Urgent|semi-urgent|Expedited|dringlich"),
        ("routine", "|Elective|non-urgent|Routine"),
        (None, "P1|1|High|Urgent/Emergent|non-elective|Urgence|yes|Not an emergency"),
        (None, "Emergency - stood down|Was emergency|Emergency?|Immediate reconstruction|Routine - upgraded"),
    ],
)
def test_words_of_urgency(expected, texts):
    assert [text for text in texts.split("|") if priority_class(text, "Priority") != expected] == []
    assert [priority_class(text, "Emergency") for text in ("Y", "no")] == ["emergency", "routine"]


def test_placeholders():
    nobody = ["TBA", "t.b.d.", "?", "??", "Dr TBC", "To be confirmed", "unassigned", "N/A"]
    assert [text for text in nobody if Surgeons().named(text)] == []
    assert [text for text in [*nobody, "Add-on", "OR TBD", "Room ?", "any"] if not names_no_room(text)] == ["Dr TBC"]
    assert not any(map(names_no_room, ["OR", "1", "Theatre", "OR X", "Cath lab"]))
    assert all(map(Surgeons().named, ["Any", "MS", "NN"]))


PRIORITY, FIXED = {"priority": "P"}, {"fixed": "F"}
HOURS = {
    "sessions": pd.DataFrame({"room": [1, 1, 2], "from": ["8:00", "13:00", "14:00"], "to": ["10:00", "16:00", "18:00"]})
}
OWN_HOURS = pd.DataFrame(
    {"room": [1, 2, 2], "from": ["8:00", "8:00", "13:00"], "to": ["16:00", "10:00", "16:00"], "surgeon": ["", "A", "B"]}
)


@pytest.mark.parametrize(
    ("rows", "options", "expected", "said"),
    [
        ("P / r,1,20 / u,1,90,urgent / e,1,120,emergency", PRIORITY, "e:1@08:00 u:1@10:00 r:1@11:30", "r by 210 min"),
        ("P / e,1,90,emergency / f,1,20,emergency", PRIORITY, "e:1@08:00 f:1@09:30", ""),
        ("P / r,1,20,3 / u,1,90,2", PRIORITY | {"routine": 3, "urgent": "2"}, "u:1@08:00 r:1@09:30", ""),
        ("P / r,1,20 / a,1,90,Add-on", PRIORITY, "r:1@08:00 a:1@08:20", "1 add-on counted as routine"),
        (
            "P,N / u,1,60,urgent,9:00 / a,1,50 / b,1,55",
            PRIORITY | {"not_before": "N"},
            "a:1@08:00 u:1@09:00 b:1@10:00",
            "",
        ),
        ("P,F / u,1,90,urgent / t,1,30,,9:00", PRIORITY | FIXED, "t:1@09:00 u:1@09:30", ""),
        ("P,F / e,1,90,stat / t,1,30,,9:00", PRIORITY | FIXED, "e:1@08:00 t:1@09:30", "t is fixed at 09:00 but"),
        ("P,F / u,1,20,urgent,last / r,1,30", PRIORITY | FIXED, "r:1@08:00 u:1@08:30", "kept last: u"),
        ("P,S / r,1,20,,A / e,2,90,stat,A", PRIORITY | {"surgeon": "S"}, "r:1@09:30 e:2@08:00", "r by 90 min"),
        ("Type / r,1,20,Elective / e,1,90,Emergency", {}, "r:1@08:00 e:1@08:20", '--priority "Type"'),
        ("P / r,1,20 / e,1,90,stat", PRIORITY | {"keep_order": True}, "e:1@08:00 r:1@09:30", "Putting e ahead"),
        (
            "P,started / a,1,120,,8:00 / b,2,90,,8:00 / c,2,300 / e,TBD,200,emergency",
            PRIORITY | {"now": "8:30"},
            "a:1@08:00 b:2@08:00 e:2@09:30 c:2@12:50",
            "c by 200 min",
        ),
        (
            "F,started / a,1,60,,8:00 / b,1,20 / n,1,90,next",
            FIXED | {"now": "8:30"},
            "a:1@08:00 n:1@09:00 b:1@10:30",
            "b by 90",
        ),
        ("F / a,1,60,9:00 / b,1,60,9:30", FIXED | {"now": "11:00"}, "a:1@11:00 b:1@12:00", "overtaken"),
        (
            "S / a,1,60,Hold / b,1,,Moved / c,1,20,",
            {"status": "S", "going_ahead": "hold", "left_out": "Moved"},
            "c:1@08:00 a:1@08:20",
            "",
        ),
        ("Status / a,1,60,Inpatient", {}, "a:1@08:00", '"Status" was not used'),
        ("Notes / a,1,60,pt DNA last time", {}, "a:1@08:00", "a may be cancelled"),
        ("Status / a,1,60 / b,2,60,cancelled / x,?,60", {}, "a:1@08:00 x:2@08:00", ""),
        ("Status / a,1,60,cancelled / a,1,30,booked", {}, "a:1@08:00", ""),
        (
            "X / a,1,60 / b,,70 / c,2,20",
            {},
            "a:1@08:00 b:1@09:00 c:2@08:00",
            'b is empty, and was taken to mean "as above"',
        ),
        ("X / a,1,60 / b,,70 / c,2,20", {"empty_room": "unassigned"}, "a:1@08:00 c:2@08:00 b:2@08:20", ""),
        ("X / a,1,60 / d,1,60 / b,,70 / c,2,20", {}, "a:1@08:00 d:1@09:00 c:2@08:00 b:2@08:20", '"not assigned"'),
        (
            "X / a,1,60 / d,1,60 / b,,70 / c,2,20",
            {"empty_room": "above"},
            "a:1@08:00 d:1@09:00 b:1@10:00 c:2@08:00",
            "",
        ),
        (
            "A / a,OR 1,20 / b,OR 2,60 / c,OR 3,90 / x,,99,2-3",
            {"allowed_rooms": "A"},
            "a:OR 1@08:00 b:OR 2@08:00 x:OR 2@09:00 c:OR 3@08:00",
            "",
        ),
        ("A / x,TBD,60,East or West / y,TBD,70,East", {"allowed_rooms": "A"}, "y:East@08:00 x:West@08:00", ""),
        ("A / a,1,20,2 / b,2,20", {"allowed_rooms": "A"}, "a:1@08:00 b:2@08:00", "room of a was kept"),
        ("X / a,1,90 / b,1,100", HOURS, "a:1@08:00 b:1@13:00", ""),
        ("X / b,1,100 / a,1,90", HOURS | {"keep_order": True}, "b:1@08:00 a:1@13:00", ""),
        ("X / a,1,170 / x,TBD,200", HOURS, "a:1@13:00 x:2@14:00", ""),
        ("P / e,TBD,60,stat", HOURS | PRIORITY | {"now": "16:30"}, "e:2@16:30", ""),
        ("P / e,TBD,60,stat", HOURS | PRIORITY | {"now": "11:00"}, "e:1@11:00", "during a break"),
        (
            "P,started / a,1,150,,8:00 / r,1,20 / e,TBD,60,stat",
            HOURS | PRIORITY | {"now": "10:10"},
            "a:1@08:00 e:1@10:30 r:1@13:00",
            "",
        ),
        ("P / e,1,60,stat", PRIORITY | {"now": "3:00"}, "e:1@08:00", "e waits until 08:00 for its room's session"),
        ("P,F / e,1,60,stat,3:00", PRIORITY | FIXED | {"now": "3:00"}, "e:1@03:00", ""),
        (
            "P,S / e,1,60,stat,B",
            PRIORITY | {"sessions": OWN_HOURS, "surgeon": "S", "now": "9:00"},
            "e:1@13:00",
            "e waits until 13:00 for the session of B",
        ),
        ("X / a,1,60", {"session": "22:00-06:00", "now": "12:00"}, "a:1@22:00", ""),
        (
            "S / x,TBD,60,B / a,2,110,A / s,2,30,",
            {"sessions": OWN_HOURS, "surgeon": "S"},
            "a:2@08:00 s:2@13:00 x:2@13:30",
            "",
        ),
    ],
)
def test_by_hand(rows, options, expected, said):
    plan, warnings = planned(rows, **options)
    assert order(plan) == expected and said in warnings


@pytest.mark.parametrize(
    ("rows", "options", "expected", "said"),
    [
        # The only bay is taken by a patient who has to wait for the others.
        ("c,1,60,30,0,8:50,last / r,1,60,30,0", {}, "r:1@09:30 c:1@10:30", "2 are in holding at once"),
        ("c,1,60,30,0,8:50,11:00 / t,1,60,30,0,,10:00", {}, "t:1@10:00 c:1@11:00", "2 are in holding at once"),
        ("r,1,60,30,0 / c,1,60,30,0,8:50", {"keep_order": True}, "r:1@09:30 c:1@10:30", "2 are in holding at once"),
        ("t,1,60,30,0,,8:30 / c,1,60,30,0,8:50", {}, "c:1@09:20 t:1@10:20", "t is fixed at 08:30"),
        ("r,1,60,10,0 / c,2,60,30,0,8:50", {"keep_order": True}, "r:1@09:30 c:2@09:20", ""),
        ("n,1,60,10,0,,next / c,2,60,30,0,8:50", {}, "n:1@09:30 c:2@09:20", ""),
        ("t,1,60,30,0,,9:10", {}, "t:1@09:30", "t is fixed at 09:10 but enters at 09:30"),
        ("t,1,60,30,0,,9:10", {"called": "none"}, "t:1@09:10", "t (call at 08:40)"),
    ],
)
def test_calls_and_one_bay(rows, options, expected, said):
    usual = {"planned": "Pre,OR,Rec", "called": "C", "fixed": "F", "bays": 1, "now": "9:00"}
    plan, warnings = planned(f"Pre,Rec,C,F / {rows}", **usual | options)
    assert order(plan) == expected and said in warnings
    assert ("in holding at once" in warnings) == ("in holding at once" in said)


@pytest.mark.parametrize(
    ("rows", "flags", "words"),
    [
        ("P / a,1,60 / b,1,60,P2", "--priority P", ["line 3", '"P"', '"P2"', "--urgent"]),
        ("S / a,1,60,On hold", "--status S", ["line 2", '"S"', '"On hold"', "--left-out"]),
        ("Status / a,1,60,Cancelled / b,1,60,Moved", "", ["line 3", '"Moved"', "--going-ahead"]),
        ("S / a,1,60,Cancelled", "--status S", ["no case is going ahead"]),
        ("S / a,1,60,Completed", "--status S", ["line 2", "left the room"]),
        ("S,started / a,1,60,Cancelled,8:00 / b,1,60", "--status S", ["line 2", "started or done"]),
        ("S / a,1,60", "--status S --left-out x --going-ahead X", ["Keep one"]),
        ("N / a,1,60,noonish", "--not-before N", ["line 2", '"N"', "may not enter"]),
        ("N / a,1,60,1:30", "--not-before N", ["line 2", "13:30"]),
        ("N,F / a,1,60,11:00,10:00", "--not-before N --fixed F", ["line 2", "after the fixed time"]),
        ("C / a,1,60,soon", "--called C", ["line 2", "was called"]),
        ("C / a,1,60,9:00", "--called C --now 8:30", ["line 2", "after --now"]),
        ("C / a,1,60,yes", "--called C", ["--now"]),
        ("A / a,1,60 / x,TBD,60,7", "--allowed-rooms A", ["line 3", '"A"', '"7"', "--sessions"]),
        ("started / a,1,60 / x,TBD,60,8:00", "", ["line 3", "has begun"]),
        ("X / a,1,60", "--keep-order --reorder", ["--keep-order and --reorder"]),
        ("F / a,1,60,next / b,1,60,next", "--fixed F --now 9:00", ["a and b", "b (line 3)"]),
        ("X / a,1,60", "--previous list.csv", ["--timetable wrote"]),
    ],
)
def test_bad_cells(capsys, rows, flags, words):
    write("list.csv", "Case,Room,OR," + rows.replace(" / ", "\n"))
    code, out, error = cli(capsys, "plan", "list.csv", "--planned", "OR", *flags.split(), "--timetable", "day.csv")
    assert (code, out, os.listdir()) == (2, "", ["list.csv"])
    assert [word for word in words if word not in error] == []


@pytest.mark.parametrize(
    ("rows", "now", "expected"),
    [
        ("a,1,90,8:00 / b,1,60 / c,1,50", "8:30", {}),  # the best order would now have c first
        ("a,1,90,8:00,9:05 / b,1,60 / c,1,50", "9:05", {}),
        (
            "a,1,90,8:10 / b,1,60 / c,1,50",
            "8:30",
            {"b": "moved 10 min later, was at 09:30", "c": "moved 10 min later, was at 10:30"},
        ),
        ("a,1,90,8:00 / c,1,50", "8:30", {"c": "moved 60 min earlier, was at 10:30"}),
        ("a,1,90,8:00 / b,1,60 / c,1,50 / d,1,45", "8:30", {"d": "new"}),
    ],
)
def test_a_change_has_to_earn_its_disturbance(rows, now, expected):
    planned("X / a,1,90 / b,1,60 / c,1,50", keep_order=True, timetable="day.csv")
    plan, _ = planned(f"started,done / {rows}", now=now, previous="day.csv")
    assert {row.case: row.change for row in plan.timetable.itertuples() if row.change} == expected


@pytest.mark.parametrize("file", ["day.csv", "day.xlsx"])
@pytest.mark.parametrize("session", ["22:00-06:00", "00:10-08:00"])
def test_a_timetable_reads_back_with_any_names_and_hours(file, session):
    cases = pd.DataFrame({"Case": ["=1+1", "007", "Zoë"], "Room": "-A", "Pre": 30, "OR": [100, 120, 140], "Rec": 0})
    heard(nwfs_lab.plan_day, cases, planned="Pre,OR,Rec", session=session, timetable=file)
    plan, _ = heard(nwfs_lab.plan_day, cases, planned="Pre,OR,Rec", session=session, previous=file)
    assert set(plan.timetable["change"]) == {""}
    with pytest.raises(nwfs_lab.InputError, match="none of the list's cases"):
        nwfs_lab.plan_day(cases.assign(Case=list("abc")), planned="OR", previous=file)
    with pytest.raises(nwfs_lab.InputError, match="would be overwritten"):
        nwfs_lab.plan_day(cases, planned="OR", previous=file, timetable=file)


def test_chances_for_a_day_with_an_emergency_a_call_and_an_open_room(capsys):
    rows = ["a,1,,,8:30", "b,1,,9:20,", "c,2,,,", "e,1,Emergency,,", "x,TBD,,,"]
    write(
        "list.csv", "Procedure,Case,Room,Priority,Called,started\n" + "".join(f"Hernia repair,{row}\n" for row in rows)
    )
    history = ["--history", CASES / "logs" / "late_history.csv", "--stages", "Wheels In,Wheels Out"]
    flags = ["--procedure", "Procedure", "--priority", "Priority", "--called", "Called", "--now", "9:30", "--bays", 1]
    plan = json.loads(cli(capsys, "plan", "list.csv", *history, *flags, "--json", "--page", "day.html")[1])
    assert [row["case"] for row in plan["timetable"]] == ["a", "e", "b", "c", "x"] and Path("day.html").exists()
    assert all("09:30" <= row["room_in_from"] <= row["room_in_to"] for row in plan["timetable"][1:])


LONG_DAY = pd.DataFrame({"Case": ["a", "b"], "Minutes": [300, 300]})


@pytest.mark.parametrize(
    ("session", "remedy"),
    [
        ("7:30-3:30", "07:30-15:30 for the same day, or 07:30-27:30"),
        ("8-4", "08:00-16:00"),
        ("12:30-4:30", "12:30-16:30"),
    ],
)
def test_a_session_on_the_twelve_hour_clock_is_refused(session, remedy):
    with pytest.raises(nwfs_lab.InputError, match=f"ends before it starts. Write {remedy}"):
        nwfs_lab.plan_day(LONG_DAY, planned="Minutes", session=session)


@pytest.mark.parametrize(
    ("session", "overtime", "is_warned"),
    [("07:30-15:30", 150, False), ("7:30am-3:30pm", 150, False), ("07:30-03:30", 0, True), ("19:00-7:30", 0, False)],
)
def test_a_session_from_the_morning_into_the_next_day_gets_a_warning(session, overtime, is_warned):
    plan, said = heard(nwfs_lab.plan_day, LONG_DAY, planned="Minutes", session=session)
    assert (plan.to_dict()["overtime"], "lasts 20 hours" in said) == (overtime, is_warned)


def test_a_lists_times_with_a_zone_are_on_its_local_clock():
    started = pd.to_datetime(["2026-03-02 08:10", None])
    plans = [
        heard(nwfs_lab.plan_day, LONG_DAY.assign(started=times), planned="Minutes", now="09:00")[0]
        for times in (started, started.tz_localize("America/Chicago"))
    ]
    assert plans[0].timetable.equals(plans[1].timetable)
