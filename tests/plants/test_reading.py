"""A plant's workbook is declared: whatever is unknown or cannot hold is refused, with its place."""

import json
import re
import shlex
import zipfile
from pathlib import Path

import pytest

import nwfs_lab
from nwfs_lab.shops.plant import conflicts
from plant_rules import write_sheets
from plant_runs import case, planned, refused, sheets_of, starts
from random_plants import START
from support import cli, heard


def test_all_faults_are_listed_at_once_with_sheet_and_row(capsys):
    sheets = case("dairy_day")
    sheets["orders"][0]["product"] = "Peech"
    sheets["orders"][1]["quantity"] = "90000"
    sheets["orders"][2]["due"] = "soon"
    sheets["routings"][-1]["stage"] = "Chill"
    sheets["changeovers"][0]["from"] = "nuts"
    sheets["shifts"][2]["days"] = "1-5"
    sheets["stops"][0]["machine"] = "Filler 3"
    said = refused(capsys, sheets)
    for fault in (
        r'orders.csv, line 2, column "product": Unknown product "Peech". Did you mean Peach',
        r'orders.csv, line 3: no window is long enough for step 10 of order "70101" \(.*routings.csv, line 6\)',
        r"It takes 1,810 minutes on Pasteuriser, which works for at most 960",
        r'orders.csv, line 4, column "due": "soon" is no date',
        r'routings.csv, line 23, column "stage": Unknown stage "Chill"',
        r'changeovers.csv, line 2, column "from": Unknown family "nuts"',
        r'shifts.csv, line 4, column "days"',
        r'stops.csv, line 2, column "machine": Unknown machine "Filler 3"',
    ):
        assert re.search(fault, said), fault


@pytest.mark.parametrize(
    ("sheet", "row", "cells", "fault"),
    [
        ("orders", 1, {"order": "70100"}, "is also in line 2"),
        ("orders", 0, {"quantity": ""}, "needs a quantity"),
        ("orders", 0, {"quantity": "-5"}, "a number above 0"),
        ("orders", 0, {"due": "10:00"}, "is no date"),
        ("orders", 0, {"due": "#N/A"}, "is no date"),
        ("orders", 0, {"status": "on hold"}, "is no status"),
        ("orders", 0, {"status": "started"}, "Give the time in a column started"),
        ("orders", 0, {"started": "2026-03-05 06:00"}, "still to come"),
        ("orders", 0, {"deadline": "2026-03-02 08:00"}, 'even alone, order "70100" is not complete before'),
        ("orders", 0, {"release": "2036-03-02"}, "years ahead"),
        ("products", 3, {"product": "Plum"}, '"Peach" has no family'),
        ("machines", 0, {"calendar": "Weekday"}, 'Unknown calendar "Weekday"'),
        ("routings", 2, {"machine": "Filler 1"}, "has a step 30 already"),
        ("routings", 2, {"machine": "Blender"}, 'is of the stage "Blend"'),
        ("routings", 3, {"minutes": "0"}, "takes no time"),
        ("changeovers", 2, {"to": "plain"}, "another time"),
        ("stops", 0, {"to": "2026-03-02 10:00"}, "does not end after it begins"),
        ("shifts", 0, {"from": "6"}, "is no time of day"),
    ],
)
def test_a_cell_that_cannot_hold_is_refused(capsys, sheet, row, cells, fault):
    sheets = case("dairy_day")
    sheets[sheet][row] |= cells
    assert fault in refused(capsys, sheets)


def test_steps_that_cannot_follow_each_other_are_refused(capsys):
    sheets = sheets_of(
        orders="order,product / 1,A",
        routings="product,step,stage,minutes,max_wait / A,1,Mix,60,59 / A,2,Fill,60,",
        machines="machine,stage,calendar / Mixer,Mix,Early / Filler,Fill,Late",
        shifts="calendar,days,from,to / Early,Mon-Fri,06:00,13:00 / Late,Mon-Fri,14:00,22:00",
    )
    assert 'the steps of order "1" cannot follow each other' in refused(capsys, sheets)
    sheets["routings"][0]["max_wait"] = "1:00"
    assert starts(planned(capsys, sheets)) == {("1", 1): "02 12:00", ("1", 2): "02 14:00"}


def test_a_misspelt_sheet_or_heading_is_never_passed_over(capsys):
    sheets = case("dairy_day")
    sheets["changeover"] = sheets.pop("changeovers")
    assert 'Name it "changeovers"' in refused(capsys, sheets)
    Path("plant/changeover.csv").unlink()
    sheets = case("dairy_day")
    for row in sheets["orders"]:
        row["Due date"], row["ORDER"] = row.pop("due"), row.pop("order")
    remedy = shlex.split(re.search(r"If so, give (.*?);", refused(capsys, sheets))[1])
    assert planned(capsys, sheets, *remedy, "--heuristic", "exact")["value"] == 734


def test_deadlines_in_conflict_are_named_and_no_others(capsys):
    sheets = sheets_of(
        orders="order,product,deadline / Easy,A,2026-03-03 / X,A,2026-03-02 07:30 / Free,A, / Y,A,2026-03-02 07:45",
        routings="product,step,stage,minutes / A,1,Mix,60",
        machines="machine,stage / Mixer,Mix",
    )
    said = refused(capsys, sheets)
    assert 'the deadlines of orders "X" and "Y".' in said and "[conflict]" in said
    sheets["orders"][3]["deadline"] = "2026-03-02 08:00"
    assert planned(capsys, sheets)["job_order"][:2] == ["X", "Y"]
    sheets["orders"][2]["product"] = "B"
    sheets["routings"].append({"product": "B", "step": "1", "stage": "Mix", "minutes": "60"})
    sheets["changeovers"] = [{"stage": "Mix", "from": "A", "to": "B", "minutes": "never"}]
    assert 'of order "X". A barred pair may be the cause, as order "Free"' in refused(capsys, sheets)


def test_a_barred_pair_names_its_orders_and_one_between_them_helps(capsys):
    sheets = sheets_of(
        orders="order,product / N,nut / P,plain",
        routings="product,step,stage,minutes / nut,1,Mix,60 / plain,1,Mix,60 / flush,1,Mix,10",
        machines="machine,stage / Mixer,Mix",
        changeovers="stage,from,to,minutes / Mix,nut,plain,never / Mix,plain,nut,never",
    )
    assert re.search(r'On Mixer, a barred pair keeps "[NP]" from order "[NP]"', refused(capsys, sheets))
    code, _, error = cli(capsys, "solve", "plant", "--start", START, "--heuristic", "fcfs")
    assert code == 1 and "cannot be kept" in error
    sheets["orders"].append({"order": "F", "product": "flush"})
    assert planned(capsys, sheets)["job_order"][1] == "F"


def test_a_barred_pair_is_not_blamed_for_an_order_that_is_in_its_own_way(capsys, monkeypatch):
    monkeypatch.setattr(conflicts, "_ITERATIONS", 5)  # Two orders need no long search.
    sheets = sheets_of(
        orders="order,product / 1,A / 2,B",
        routings="product,step,stage,minutes / A,1,Mix,10 / A,2,Mix,10 / B,1,Mix,10",
        machines="machine,stage / Mixer,Mix",
        changeovers="stage,from,to,minutes / Mix,A,A,5 / Mix,A,B,never",
    )
    said = refused(capsys, sheets, "--heuristic", "ils", "--option", "iterations=5")
    assert "A changeover does not fit between its steps" in said and "barred" not in said
    sheets["routings"][0]["max_wait"] = "5"
    assert planned(capsys, sheets)["makespan"] == 35


def test_a_named_pair_goes_before_a_star_and_of_two_stars_the_longer(capsys):
    sheets = sheets_of(
        orders="order,product / 1,a / 2,a / 3,b / 4,c / 5,b / 6,a",
        routings="product,step,stage,minutes / a,1,Mix,1 / b,1,Mix,1 / c,1,Mix,1",
        machines="machine,stage / Mixer,Mix",
        changeovers="stage,from,to,minutes / Mix,a,*,10 / Mix,*,b,20 / Mix,c,b,3 / Mix,*,*,40 / Mix,b,*,0",
    )
    [plant] = nwfs_lab.read_instances(write_sheets(sheets, Path("plant")), start=START)
    timetable = nwfs_lab.Timetable([[100 * job] for job in range(6)], machines=[[0]] * 6)
    assert nwfs_lab.Schedule(plant, timetable).setups.ravel().tolist() == [0, 0, 20, 0, 3, 0]


def test_dates_alone_cover_their_days_and_a_star_stops_all_machines(capsys):
    sheets = sheets_of(
        orders="order,product,due / 1,A,04.03.2026",
        routings="product,step,stage,minutes / A,1,Mix,60",
        machines="machine,stage / Mixer 1,Mix / Mixer 2,Mix",
        stops="machine,from,to / *,02.03.2026,13.03.2026",
    )
    facts = planned(capsys, sheets)
    assert (starts(facts), facts["value"]) == ({("1", 1): "14 00:00"}, 9 * 1440 + 60)


def test_a_formula_without_a_value_is_no_empty_cell(capsys):
    cli(capsys, "template", "week.xlsx")
    with zipfile.ZipFile("week.xlsx") as source, zipfile.ZipFile("scripted.xlsx", "w") as target:
        for name in source.namelist():
            cell = rb'<c r="D2"><f>D3</f><v /></c>' if name.endswith("/sheet1.xml") else rb"\g<0>"
            target.writestr(name, re.sub(rb'<c r="D2".*?</c>', cell, source.read(name)))
    code, _, error = cli(capsys, "solve", "scripted.xlsx", "--start", START)
    assert code == 2 and 'sheet "orders", row 2, column 4: its formula has never been computed' in error


def test_the_template_is_one_plant_as_a_workbook_and_as_files(capsys):
    for name in ("week.xlsx", "week"):
        assert cli(capsys, "template", name)[0] == 0
        assert "exists already" in cli(capsys, "template", name)[2]
    (workbook, warned), (files, _) = (heard(nwfs_lab.read_instances, n, start=START) for n in ("week.xlsx", "week"))
    assert workbook == files and not warned
    roles = json.loads(cli(capsys, "inspect", "week.xlsx", "--start", START, "--json")[1])
    assert {"column": "customer", "role": "passes through", "reason": "left over"} in roles


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        (["--shop", "no_wait"], "would not keep its calendars"),
        (["--capacities", "2"], "Change them there"),
        (["--freeze", "60"], "--freeze needs the plan"),
        (["--previous", "plant/orders.csv"], "--previous needs the present time"),
        (["--previous", "plant/orders.csv", "--now", START], "is no plan"),
        (["--start", "06:00"], "needs the date and time"),
        (["--gantt", "plant/orders.svg", "--pareto", "plant/orders.csv"], "would overwrite the input"),
    ],
)
def test_flags_that_do_not_fit_a_plant_are_refused(capsys, flags, fault):
    assert fault in refused(capsys, case("dairy_day"), *flags)
