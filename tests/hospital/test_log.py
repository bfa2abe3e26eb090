import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from nwfs_lab import InputError
from nwfs_lab.hospital.line.study import _foresight
from nwfs_lab.hospital.records.logs.reading import read_log
from nwfs_lab.hospital.records.options import LogOptions

MAY_13 = datetime.date(2024, 5, 13)


def read(text, **options):
    Path("log.csv").write_text(text, encoding="utf-8")
    return read_log("log.csv", LogOptions(**{"stages": "a,b,c", "day": "day"} | options))


def minutes(log):
    return [[duration / 60_000 for duration in case.durations] for line in log.lines for case in line.cases]


@pytest.mark.parametrize(
    "text",
    [
        "2024-05-13",
        "13/05/2024",
        "5/13/24",
        "13.5.2024",
        "13-May-24",
        "Monday, May 13, 2024",
        "20240513",
        "45425",
        "2024/5/13 0:00",
    ],
)
def test_dates(text):
    assert read(f'day,a,b,c\n"{text}",30,60,20\n').lines[0].day == MAY_13


def test_the_whole_column_decides_the_order_of_a_date():
    assert read("day,a,b,c\n1/5/24,30,60,20\n13/5/24,30,60,20\n").lines[0].day == datetime.date(2024, 5, 1)
    assert read("day,a,b,c\n1/5/24,30,60,20\n", date_order="mdy").lines[0].day == datetime.date(2024, 1, 5)


@pytest.mark.parametrize(
    "cells",
    [
        "23:30,0:15,1:45",
        "11:30 PM,12:15 AM,1:45 a.m.",
        "23:30:00,24:15,25:45",
        "5/13/24 11:30 pm,5/14/24 12:15 am,5/14/24 1:45 am",
        "2024-05-13T23:30+01:00,2024-05-14T00:15+01:00,2024-05-14T02:45+02:00",
        "2024-05-13 23:30,0:15,1:45",
        "45425.9791666667,45426.0104166667,45426.0729166667",
        "2330,0015,145",
    ],
)
def test_a_case_that_passes_midnight(cells):
    kind = "timestamps" if cells.startswith("2330") else None
    log = read(f"day,a,b,c\n2024-05-13,{cells}\n", stage_kind=kind)
    assert (minutes(log), log.stages, log.lines[0].day) == ([[45, 90]], ["a to b", "b to c"], MAY_13)


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        ("0:30;1:30;0:45", {}),
        ("30;90,0;45", {}),
        ("0,5;1,5;0,75", {"unit": "hours"}),
        ("1800;5400;2700", {"unit": "seconds"}),
    ],
)
def test_durations(cells, options):
    assert minutes(read(f"Cases of May\n\n DAY ;A;B;C\n1;{cells}\n", **options)) == [[30, 90, 45]]


def test_a_note_of_several_lines_is_one_cell():
    assert minutes(read('day,note,a,b,c\n1,"late,\nthen fine",30,60,20\n')) == [[30, 60, 20]]


def test_a_workbook_and_a_data_frame():
    stamps = pd.to_datetime(["2024-05-13 23:00", "2024-05-14 00:00", "2024-05-14 00:20"])
    frame = pd.DataFrame([stamps], columns=list("abc"))
    frame.to_excel("log.xlsx", engine="xlsxwriter")
    for source in (frame, "log.xlsx"):
        log = read_log(source, LogOptions("a,b,c"))
        assert (minutes(log), log.lines[0].day) == ([[60, 20]], MAY_13)


def test_history_goes_by_the_clock_and_rooms_ignore_case():
    log = read("day,room,a,b,c\n2024-05-13,OR 1,10:00,10:20,11:00\n2024-05-13,or1,8:00,8:10,9:00\n", room="room")
    assert ([line.room for line in log.lines], minutes(log)) == (["OR 1"], [[10, 50], [20, 40]])


def test_every_row_is_a_case_or_has_a_reason():
    rows = {
        "2024-05-13,1,30,60,20": None,
        "2024-05-13,1,30,,20": "missing duration",
        "2024-05-13,1,30,NULL,20": "missing duration",
        "2024-05-13,1,30,long,20": "unreadable duration",
        "2024-05-13,1,30,-5,20": "negative duration",
        "2024-05-13,1,30,9999,20": "absurd duration",
        "2024-05-13,1,0,0,0": "absurd duration",
        "2024-05-13,,30,60,20": "missing room",
        "2024-05-13,1,30,60,5,20": "too many cells",
        "2024-02-30,1,30,60,20": "unreadable day",
        "2024-05-18,1,30,60,20": "weekend",
        "2024-05-20,1,30,60,20": "holiday",
        "Total,,300,600,200": "totals",
    }
    Path("holidays.txt").write_text("date\n2024-05-20 Whit Monday\n")
    log = read("day,room,a,b,c\n" + "\n".join(rows), room="room", skip_weekends=True, holidays="holidays.txt")
    assert [(row.line, row.reason) for row in log.skipped] == list(enumerate(rows.values(), start=2))[1:]
    assert log.n_cases == 1


def test_a_clock_that_goes_back_a_little_is_a_mistake_not_a_new_day():
    log = read("day,a,b,c\n1,8:00,9:00,10:00\n1,10:00,9:50,11:00\n1,11:00,12:00,13:00\n")
    assert [row.reason for row in log.skipped] == ["negative duration"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("day,a,b,c\n1/5/24,30,60,20\n", {}, 'line 2, column "day".*--date-order'),
        ("day,a,b,c\n13/5/24,30,60,20\n5/14/24,30,60,20\n", {}, "--date-order"),
        ("day,a,b,c\n" + "".join(f"24/05/{d},30,60,20\n" for d in range(10, 20)), {}, "year first"),
        ("day,a,b,c\n1,730,815,1000\n", {}, "--stage-kind"),
        ("day,a,b,c\n1,3:00,4:00,4:30\n", {}, "--stage-kind"),
        ("day,a,b,c\n1,9:00,8:00,10:00\n", {}, "Check their order"),
        ("day,a,b,c\n1,0.5,1.5,0.7\n", {}, "--unit"),
        ("date,a,b,c\n1,30,60,20\n", {}, "Choose from: a, b, c, date"),
        ("day,a,b,c,C\n1,30,60,20,5\n", {}, "columns 4 and 5"),
        ('day,op,a,b,c\n1,"hip,30,60,20\n1,"knee, left",30,60,20\n', {}, "line 2: a quotation mark"),
        ("day,a,b,c\n", {}, "no cases"),
        ("day,a,b,c\nsoon,30,60,20\n", {}, "no usable case"),
        ("day,a,b,c\n1,30,60,20\n2,9,30,5\n", {"day": None}, "--day"),
        ("day,a,b,c\n1,30,60,20\n", {"planned": "a"}, "1 columns for 3 stages"),
        ("day,a,b,c\n2024-05-13,30,60,20\n", {"holidays": "May 1"}, "YYYY-MM-DD"),
    ],
)
def test_what_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def plans(**options):
    rows = ["1,hip,20,10,30", "1,hip,20,30,50", "2,hip,40,99,99", "2,eye,,1,9", "3,hip,20,5,5"]
    log = read("day,op,booked,a,b\n" + "\n".join(rows), stages="a,b", **options)
    days = np.split(_foresight(log, LogOptions("a,b", **options)).minutes, [2, 4])
    return [None if np.isnan(minutes).any() else minutes.tolist() for minutes in days]


def test_medians_come_from_earlier_days_only():
    assert plans(procedure="op") == [None, [[20, 40], [20, 40]], [[30, 50]]]


def test_a_booked_time_is_spread_as_on_earlier_days():
    assert plans(booked="booked") == [[[10, 10], [10, 10]], [[40, 80], [20, 40]], [[34.75, 44.75]]]
