"""A plant's plan as people get it, and the plant as one more shop for sweeps and plugins."""

import datetime
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import nwfs_lab
from plant_rules import write_sheets
from plant_runs import CASES, attempt, case, planned, sheets_of
from random_plants import START
from support import browser_page, cli, drop_in, results, sweep

HOSTILE = "=1+1 <b>$x$"


def workbook(path):
    book = CalamineWorkbook.from_path(path)
    tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in tables.items()}


def chart_texts(path):
    return re.findall(r"<!-- (.*?) -->", Path(path).read_text())


def test_the_workbook_has_real_dates_promises_and_a_sheet_for_each_machine(capsys):
    sheets = case("dairy_day")
    sheets["orders"][0] |= {"customer": HOSTILE, "machine": "any"}
    sheets["orders"][2]["due"] = ""
    sheets["machines"][4]["machine"], sheets["machines"][5]["machine"] = "Tunnel [a/b]" * 4, "Orders"
    facts = planned(capsys, sheets, to="plan.xlsx")
    book = workbook("plan.xlsx")
    assert list(book)[:4] == ["timetable", "orders", "Pasteuriser", "Blender"] and len(book) == 8
    columns = "job product quantity step stage machine changeover_at start_at end_at due_at lateness"
    assert list(book["timetable"][0]) == [*columns.split(), "customer", "machine (orders)"]
    orders = {row["job"]: row for row in book["orders"]}
    assert orders["70100"]["customer"] == HOSTILE and orders["70102"]["due_at"] == orders["70102"]["lateness"] == ""
    for name, order in orders.items():
        assert order["promised_at"] == max(row["end_at"] for row in book["timetable"] if row["job"] == name)
    cleans = [row for rows in list(book.values())[2:] for row in rows if row.get("work", "").startswith("changeover")]
    assert (
        sum((row["end_at"] - row["start_at"]) / datetime.timedelta(minutes=1) for row in cleans)
        == facts["changeover"]
        > 0
    )


def test_a_late_order_names_the_machine_that_held_it_up_and_not_the_one_where_it_waited(capsys):
    sheets = sheets_of(
        orders="order,product,due / 1,A,2026-03-02 07:10 / 2,A,2026-03-02 07:20 / 3,B,2026-03-02 06:05",
        routings="product,step,stage,minutes / A,1,Mix,10 / A,2,Fill,60 / B,1,Pack,10",
        machines="machine,stage / Mixer,Mix / Filler,Fill / Packer,Pack",
    )
    out = attempt(capsys, sheets)[1]
    assert re.search(r"\n[12] .* waited for Filler", out) and re.search(r"\n3 .*even alone not before .* 06:10", out)


def test_the_page_and_the_chart_show_the_plan_with_users_text_as_text(capsys):
    sheets = case("anodising_day")
    sheets["orders"][2]["order"] = HOSTILE
    planned(capsys, sheets, "--page", "plan.html", "--gantt", "plan.svg")
    assert {"closed", "late order", "Dye 2", "70100", "Mon 2 Mar", "12:00"} <= set(chart_texts("plan.svg"))
    with browser_page() as page:
        page.goto(Path("plan.html").absolute().as_uri())
        assert page.locator("section.machine").count() == 7 and page.locator("b").count() == 0
        assert HOSTILE in page.inner_text("section.machine") and "waited for" in page.inner_text("body")
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("start", [START, "06:00"])
def test_the_chart_of_a_line_is_on_the_clock_too(capsys, start):
    assert cli(capsys, "solve", CASES / "skipped.csv", "--start", start, "--gantt", "line.svg")[0] == 0
    assert "08:00" in chart_texts("line.svg") and ("Mon 2 Mar" in chart_texts("line.svg")) == (start == START)


def test_a_sweep_runs_plugins_on_a_plant_and_stores_its_timetables():
    code = """
        def backwards(instance):
            return range(instance.n_jobs)[::-1]

        def cleaning(schedule):
            return schedule.setups.sum() + schedule.makespan

        def last_end(rows, schedules):
            return max(schedule.ends.max() for schedule in schedules)
        """
    drop_in(code, heuristics="backwards", objectives="cleaning", metrics="last_end")
    overrides = ["instances=file", f"instances.path={CASES / 'dairy_day'}", f"instances.start='{START}'"]
    overrides += [
        "heuristic=ils,backwards",
        "heuristic.iterations=40",
        "objective=total_tardiness,cleaning",
        "alpha=0,0.5",
    ]
    first = sweep(*overrides)
    rows = results()
    assert set(rows["status"]) == {"ok"} and set(rows["shop"]) == {"plant"}
    assert sorted(first["last_end"]) == sorted(rows["makespan"])
    assert sorted(sweep(*overrides)["last_end"]) == sorted(first["last_end"])


def test_a_plant_survives_pickling_and_its_judge_refuses_a_false_timetable():
    [plant] = nwfs_lab.read_instances(CASES / "dairy_day", start=START)
    [later] = nwfs_lab.read_instances(CASES / "dairy_day", start="2026-03-02 06:01")
    solution = nwfs_lab.solve(plant, objective="total_tardiness", iterations=50)
    again = pickle.loads(pickle.dumps(plant))
    assert again == plant == plant.changed(shop="plant") != later
    assert nwfs_lab.Schedule(again, solution.plan).ends.tolist() == solution.ends.tolist()
    assert nwfs_lab.solve(plant, objective="total_tardiness", iterations=50).ends.tolist() == solution.ends.tolist()
    for timetable, fault in (
        (nwfs_lab.Timetable(solution.starts), "has starts and machines"),
        (nwfs_lab.Timetable(solution.starts + 900, machines=solution.machines), "outside the shifts"),
        (nwfs_lab.Timetable(solution.starts, machines=np.ones_like(solution.machines)), "cannot be done on machine 1"),
    ):
        with pytest.raises(nwfs_lab.InputError, match=fault):
            nwfs_lab.Schedule(plant, timetable)
    with pytest.raises(nwfs_lab.InputError, match="offers no replay"):
        nwfs_lab.replay(solution, plant.times)


def test_a_front_has_only_plans_that_keep_the_deadlines():
    sheets = case("dairy_day")
    sheets["orders"][0]["deadline"] = "2026-03-02 15:00"
    [plant] = nwfs_lab.read_instances(write_sheets(sheets, Path("plant")), start=START)
    front = nwfs_lab.pareto_front(plant, objective="total_tardiness", iterations=200)
    assert front and not front.exact and all(schedule.completions[0] <= 540 for schedule in front)
