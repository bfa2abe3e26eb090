"""Durations, chances and ranges from a history whose law is known."""

import pandas as pd
import pytest

import nwfs_lab
from support import heard

# A knee takes 60, 61, ... 160 minutes, and a hand always 30.
LOG = pd.DataFrame(
    [
        {"Day": day, "Room": 1, "Procedure": name, "Hold": 20, "OR": length, "PACU": 40, "Booked": booked}
        for extra, day in enumerate(pd.date_range("2023-01-01", periods=101))
        for name, length, booked in (("Knee", 60 + extra, 55), ("Hand", 30, 30))
    ]
)
OPTIONS = {"history": LOG, "stages": "Hold,OR,PACU", "fixed": "Fixed", "turnover": 10, "session": "08:00-11:00"}


def listed(*procedures, **more):
    return pd.DataFrame({"Case": ["A", "B"], "Room": 1, "Procedure": procedures, "Fixed": ["first", ""]} | more)


def minute(text):
    return 60 * int(text[:2]) + int(text[3:])


def test_medians_the_chance_of_overtime_and_the_range():
    plan = nwfs_lab.plan_day(listed("knee ", "HAND"), procedure="Procedure", **OPTIONS)
    first, second = plan.timetable.to_dict("records")
    assert (first["room_out"], second["room_in"]) == ("09:50", "10:00")
    assert minute(second["room_in_from"]) == pytest.approx(480 + 70 + 10, abs=3)  # the room runs ahead
    assert minute(second["room_in_to"]) == pytest.approx(480 + 150 + 10, abs=3)
    assert plan.rooms["overtime_chance"][0] == pytest.approx(20 / 101, abs=0.04)  # a knee of over 140 minutes


@pytest.mark.parametrize("history", [LOG, LOG.drop(columns="Booked")])
def test_bookings_that_are_too_short_do_not_hide_overtime(history):
    cases = listed("Knee", "Hand", Booked=[55, 30])
    plan = nwfs_lab.plan_day(cases, planned="Booked", procedure="Procedure", **OPTIONS | {"history": history})
    assert plan.timetable["room_out"][0] == "08:55"
    assert plan.rooms["overtime_chance"][0] == pytest.approx(20 / 101, abs=0.04)


def test_a_case_under_way_has_lasted_until_now():
    cases = listed("Knee", "Hand", Started=["8:00", ""])
    plan, _ = heard(nwfs_lab.plan_day, cases, procedure="Procedure", now="10:00", **OPTIONS)
    assert plan.rooms["overtime_chance"][0] == pytest.approx(20 / 40, abs=0.05)


def test_a_procedure_that_the_history_lacks_is_named_until_it_has_durations():
    with pytest.raises(nwfs_lab.InputError, match=r'no earlier case of "Hip" \(B\)'):
        nwfs_lab.plan_day(listed("Knee", "Hip"), procedure="Procedure", **OPTIONS)
    cases = listed("Knee", "Hip", a=[None, 10], b=[None, 45], c=[None, 0])
    plan, said = heard(nwfs_lab.plan_day, cases, procedure="Procedure", planned="a,b,c", **OPTIONS)
    assert list(plan.timetable["room_out"]) == ["09:50", "10:45"] and '"Hip"' in said


def test_only_earlier_days_count():
    plan = nwfs_lab.plan_day(listed("Knee", "Hand", Day="2023-01-12"), procedure="Procedure", **OPTIONS)
    assert plan.timetable["room_out"][0] == "09:05"


@pytest.mark.parametrize("in_room", [None, "2,3", "Wheels In,Wheels Out"])
def test_a_clock_gives_turnover_and_beds_and_its_waiting_is_no_preparation(in_room):
    stamps = [("Knee", "7:40", "8:00", "8:20", "9:30", "11:00"), ("Hand", "7:45", "9:52", "10:00", "10:22", "10:50")]
    stages = ["Holding In", "Wheels In", "Incision", "Wheels Out", "PACU Out"]
    log = pd.DataFrame(
        [(day, 1, *row) for day in range(1, 13) for row in stamps], columns=["Day", "Room", "Op", *stages]
    )
    plan, _ = heard(
        nwfs_lab.plan_day,
        listed("Knee", "Hand"),
        procedure="Procedure",
        history=log,
        history_procedure="Op",
        in_room=in_room,
        stages=stages,
    )
    assert [plan.to_dict()[name] for name in ("turnover", "beds", "bays")] == [22, 2, 2]
    assert plan.timetable[["call", "room_out"]].to_numpy().tolist() == [["07:40", "08:30"], ["08:32", "10:22"]]
