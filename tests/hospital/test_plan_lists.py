"""Lists as people write them, bad ones too, and plans that one can check by hand."""

import datetime
import json
import os
import random
from pathlib import Path

import pandas as pd
import pytest

import nwfs_lab
from support import ROOT, cli, dressed, heard, write

TOMORROW = ROOT / "tests" / "data" / "cases" / "logs" / "tomorrow.csv"
HEAD = "Case,Room,Pre,OR,Rec,Fixed,Surgeon,started,done\n"
FLAGS = ["--planned", "Pre,OR,Rec", "--fixed", "Fixed", "--surgeon", "Surgeon", "--turnover", 10]


def run(capsys, rows, *flags):
    write("list.csv", HEAD + rows.replace(" / ", "\n"))
    return cli(capsys, "plan", "list.csv", *FLAGS, *flags)


def plan(capsys, rows, *flags):
    code, out, error = run(capsys, rows, *flags, "--json")
    assert code == 0, error
    found = json.loads(out)
    return [f"{r['case']} {r['room_in']} {r['room_out']}" for r in found["timetable"]], " ".join(found["warnings"])


@pytest.mark.parametrize("named", [[], ["--day", "Day", "--room", "Room", "--case-id", "Case"]])
def test_tomorrow(capsys, named):
    code, out, error = cli(capsys, "plan", TOMORROW, *named, "--planned", "pHold,pOR,pPACU", "--timetable", "day.csv")
    assert code == 0 and "5 March 2024" in out and "turnover 30 minutes (assumed" in out and "--date" in error
    assert Path("day.csv").read_text().splitlines() == [
        "case,room,position,call,room_in,room_out,recovery_out",
        "D,1,1,07:40,08:00,08:30,08:50",
        "C,1,2,08:40,09:00,10:30,11:10",
    ]
    assert os.listdir() == ["day.csv"]


def test_another_day_and_a_list_that_is_its_own_history():
    earlier = nwfs_lab.plan_day(TOMORROW, planned="pHold,pOR,pPACU", date=datetime.date(2024, 3, 4))
    assert list(earlier.timetable["case"]) == ["B", "A"]
    found, said = heard(nwfs_lab.plan_day, TOMORROW, procedure="Procedure", history=TOMORROW, stages="Hold,OR,PACU")
    assert list(found.timetable["room_out"]) == ["08:30", "10:30"] and "cannot tell how durations vary" in said


@pytest.mark.parametrize("seed", range(12))
def test_any_dialect_gives_the_same_plan(seed):
    rows = [
        ["Case", "Room", "Pre", "OR (h)", "Rec (min)"],
        ["Zoë", "OR 1", "0:20", 1.5, 40],
        ["007", "or-01", "0:15", 0.5, 20.5],
    ]
    rows[0][2] = "Pre (min)"
    found = nwfs_lab.plan_day(dressed(random.Random(seed), rows), planned="Pre,OR,Rec", turnover=0)
    assert found.timetable.to_numpy().tolist() == [
        ["007", "OR 1", 1, "07:45", "08:00", "08:30", "08:51"],
        ["Zoë", "OR 1", 2, "08:10", "08:30", "10:00", "10:40"],
    ]


def test_a_frame_of_times_and_an_xlsx_that_keeps_text():
    frame = pd.DataFrame(
        {
            "Case": ["=1+1", "B"],
            "Room": [1, 1],
            "OR": pd.to_timedelta([60, 30], unit="min"),
            "At": [None, datetime.time(13, 30)],
            "Started": [pd.Timestamp("2024-03-05 08:05"), None],
        }
    )
    nwfs_lab.plan_day(frame, planned="OR", fixed="At", now=datetime.time(8, 30), timetable="day.xlsx")
    assert pd.read_excel("day.xlsx", engine="calamine")[["case", "room_in", "status"]].to_numpy().tolist() == [
        ["=1+1", "08:05", "under way"],
        ["B", "13:30", "planned"],
    ]


@pytest.mark.parametrize(
    ("rows", "flags", "expected", "said"),
    [
        ("A,1,20,90,0,,,8:10,10:05 / B,1,20,30,0", [], ["A 08:10 10:05", "B 10:25 10:55"], "taken to be 10:05"),
        ("A,1,20,90,0,,,8:10 / B,1,5,30,0", ["--now", "11:00"], ["A 08:10 11:00", "B 11:10 11:40"], "not done: A"),
        ("A,1,0,60,0,,,,9:00 / B,1,0,60,0,,,,9:40", [], ["A 08:00 09:00", "B 09:10 09:40"], ""),
        (
            "A,1,0,60,0,,,8:00 / B,1,0,30,0,,,9:30",
            [],
            ["A 08:00 09:00", "B 09:30 10:00"],
            "No done time is given for A",
        ),
        (
            "A,1,0,60,0,,,23:30,0:40 / B,1,0,30,0",
            ["--now", "1:00"],
            ["A 23:30 24:40", "B 25:00 25:30"],
            "after midnight",
        ),
        ("A,1,0,60,0,1:00 / B,1,0,30,0", ["--session", "22:00-06:00"], ["B 22:00 22:30", "A 25:00 26:00"], "midnight"),
        ("A,1,0,400,0 / B,1,0,200,0", [], ["B 08:00 11:20", "A 11:30 18:10"], "1 (130 min)"),
        ("A,1,0,60,0,1:30", [], ["A 01:30 02:30"], "Fixed outside the session"),
        ("A,1,30,60,0,10:10", ["--now", "10:00"], ["A 10:10 11:10"], "call that is already past"),
        ("A,1,0,60,0,,Dr. Öz / B,2,0,30,0,first,OZ / Total,,0,90,0", [], ["A 08:30 09:30", "B 08:00 08:30"], "totals"),
        ("A,1,20,60,", [], ["A 08:00 09:00"], "No recovery is given for A"),
    ],
)
def test_by_hand(capsys, rows, flags, expected, said):
    times, warnings = plan(capsys, rows, *flags)
    assert times == expected and said in warnings


@pytest.mark.parametrize(
    ("rows", "flags", "words"),
    [
        ("", [], ["holds no cases"]),
        ("A,1,20,long,40", [], ["line 2", '"OR"', '"long"']),
        ("A,1,20,60,40 / B,1,20,,40", [], ["line 3", '"OR"', "Fill it in"]),
        ("A,1,-5,60,40", [], ['"-5"']),
        ("A,1,20,6000,40", [], ["over 24 hours"]),
        ("A,1,0.5,1.5,1", [], ["--unit"]),
        ("A,1,8:00,8:20,9:50", [], ["not times of day"]),
        ("A,1,20,60,40 / A,2,20,60,40", [], ["line 3", "also in line 2"]),
        ("A,,20,60,40 / B,TBD,20,60,40", [], ["line 2", "names no room"]),
        ("A,1,20,60,40,,,,,extra", [], ["10 cells"]),
        ("A,1,20,60,40,soon", [], ['"Fixed"', '"soon"']),
        ("A,1,20,60,40,,,,yes", [], ['"done"', "left the room"]),
        ("A,1,20,60,40,,,9:00,8:30", [], ["not after the start"]),
        ("A,1,20,60,40,,,9:00", ["--now", "8:30"], ["--now", "A (09:00)"]),
        ("Ax,1,20,60,40,,,8:00,9:30 / Bx,1,20,60,40,,,9:00", [], ["Ax and Bx"]),
        ("Ax,1,20,60,40,first / Bx,1,20,60,40,first", [], ["Ax and Bx"]),
        ("Ax,1,20,60,40,9:00 / Bx,1,20,60,40,9:30", [], ["Ax", "Bx"]),
        ("Ax,1,20,60,40,9:00,S / Bx,2,20,60,40,9:30,S", [], ["Ax", "Bx", "surgeon"]),
        ("Ax,1,20,60,40,9:00 / Bx,2,20,60,40,9:10", ["--beds", 1], ["Ax", "Bx", "1 bed"]),
        ("A,1,20,60,40", ["--beds", 0], ['--beds "0"']),
        ("A,1,20,60,40", ["--turnover", "nan"], ['--turnover "nan"']),
        ("A,1,20,60,40", ["--session", "morning"], ["--session"]),
        ("A,1,20,60,40", ["--now", "soon"], ["--now"]),
        ("A,1,20,60,40", ["--room", "Rom"], ["Did you mean Room"]),
        ("A,1,20,60,40", ["--planned", "Pre,OR"], ["Give three"]),
        ("A,1,20,60,40", ["--history", "list.csv"], ["--stages"]),
        ("A,1,20,60,40", ["--timetable", "./list.csv"], ["would be overwritten"]),
        ("A,1,20,60,40", ["--timetable", "day.csv", "--page", "day.pdf"], [".html"]),
    ],
)
def test_bad_input(capsys, rows, flags, words):
    code, out, error = run(capsys, rows, *flags)
    assert (code, out, os.listdir()) == (2, "", ["list.csv"])
    assert [word for word in words if word not in error] == []


def test_a_column_that_goes_unused_is_mentioned():
    write("list.csv", "Case,Room,OR,Lead surgeon,When\nA,1,60,S,2024-03-04\nB,1,60,S,2024-03-04\nC,1,60,S,2024-03-05")
    _, said = heard(nwfs_lab.plan_day, "list.csv", planned="OR")
    assert '--surgeon "Lead surgeon"' in said and '--day "When"' in said
