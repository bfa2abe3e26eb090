"""A list's own order is kept, and a plan says what it has moved."""

import json
import os
import random
from pathlib import Path

import pandas as pd
import pytest
from hospital.plain_plan import START, faults, hhmm, plan_of, random_day
from hospital.test_plan_events import as_of

import nwfs_lab
from support import ROOT, browser_page, cli, codes, heard, write

CASES = ROOT / "tests" / "data" / "cases" / "hospital"
ROUNDS = int(os.environ.get("NWFS_ROUNDS", 30))


def planned(rows, **options):
    write("list.csv", rows.replace(" / ", "\n"))
    return heard(nwfs_lab.plan_day, "list.csv", planned="Min", **options)


def orders(plan):
    return " | ".join(" ".join(cases) for _, cases in plan.timetable.groupby("room", sort=False)["case"])


def test_the_allergy_stays_first_and_the_infection_last_with_their_notes_on_the_sheet(capsys):
    code, out, _ = cli(capsys, "plan", CASES / "notes.csv", "--planned", "Minutes", "--page", "day.html", "--json")
    assert code == 0 and [row["case"] for row in json.loads(out)["timetable"]] == ["hip", "knee", "washout"]
    assert "proved optimal" not in out and not json.loads(out)["proved"]
    with browser_page() as page:
        page.goto(Path("day.html").resolve().as_uri())
        assert page.locator("td.notes").all_inner_texts() == ["LATEX ALLERGY - first", "", "Infected - last"]


def test_reordering_says_what_moved_and_what_that_gains():
    plan, said = heard(nwfs_lab.plan_day, CASES / "notes.csv", planned="Minutes", reorder=True)
    assert (orders(plan), plan.moved, plan.gain) == ("washout knee hip", ["washout", "hip"], 2 * (120 - 40))
    assert (
        "washout, hip in place of hip, washout" in " ".join(plan.assumptions) and "with a note: hip and washout" in said
    )


def test_the_gain_is_that_of_the_moves_and_not_of_a_fitted_case():
    plan, _ = planned("Case,Room,Min / a,1,100 / b,1,60 / x,TBD,10")
    assert (orders(plan), plan.moved, plan.gain) == ("x b a", ["b", "a"], 40)


@pytest.mark.parametrize("keep_order", [True, False])
def test_an_emergency_goes_next_and_no_other_order_changes(keep_order):
    day = {"previous": CASES / "evening_plan.csv", "now": "08:55", "keep_order": keep_order}
    plan, _ = heard(nwfs_lab.plan_day, CASES / "emergency.csv", planned="Minutes", **day)
    assert (orders(plan), plan.delayed) == ("a hip infected | b appendix c", {"c": 80})


def test_a_previous_order_is_freed_by_reorder():
    day = {"previous": CASES / "evening_plan.csv", "now": "08:55", "reorder": True}
    plan, _ = heard(nwfs_lab.plan_day, CASES / "emergency.csv", planned="Minutes", **day)
    assert (orders(plan), plan.gain) == ("a infected hip | b appendix c", 150)


@pytest.mark.parametrize(
    ("rows", "options", "expected", "warned"),
    [
        ("Notes / a,1,90,x / b,1,30, / c,2,90, / d,2,30,", {}, "a b | d c", ""),
        ("Theatre comments / a,1,90, / b,1,30,x", {}, "a b", ""),
        ("Notes / a,1,90,- / b,1,30,", {}, "b a", ""),
        ("Notes / a,1,90,x / b,1,30,", {"notes": "none"}, "b a", ""),
        ("Notes / a,1,90,x / b,1,30,", {"show": "Notes"}, "a b", ""),
        ("Needs / a,1,90,x / b,1,30,", {"notes": "Needs"}, "a b", ""),
        ("Needs / a,1,90,x / b,1,30,", {"roles": "Needs=notes"}, "a b", ""),
        ("Side / a,1,90,L / b,1,30,R", {"show": "Side"}, "b a", ""),
        ("Order / a,1,30,10 / b,1,60,2 / c,1,90,1", {}, "c b a", ""),
        ("Order / a,1,30,2 / b,1,90,1", {"keep_order": True}, "b a", ""),
        ("Order / a,1,30,2 / b,1,90,1", {"show": "Order"}, "b a", ""),
        ("Order / a,1,30,2 / b,1,90,1", {"order": "none"}, "a b", ""),
        ("Order / a,1,90,2nd / b,1,95,1st / c,1,10,", {}, "b a c", "order"),
        ("Order / a,1,90,771204 / b,1,30,771377", {}, "b a", "order"),
        ("Rank / a,1,30,2 / b,1,90,1", {"order": "Rank"}, "b a", ""),
        ("Time / a,1,30,1:30 PM / b,1,90,8:00 AM / c,1,60,10:00", {}, "b c a", ""),
        ("Time / a,1,90,8:00 / b,1,60,TF / c,1,30,1:30", {}, "a b c", "order"),
        ("Time / a,1,30,2026-03-02 13:00 / b,1,90,2026-03-02 08:00", {}, "b a", ""),
        ("Time / a,1,30,01:00 / b,1,90,22:00", {"session": "22:00-06:00"}, "b a", ""),
        ("Time / a,1,90,90 / b,1,30,30", {}, "b a", "order"),
        ("Order / a,1,90,1 / b,1,80,2 / c,1,70,1 / d,1,60,2", {}, "a b c d", "order"),
        ("Order / a,1,90,831 / b,1,80,142 / c,1,70,512", {}, "a b c", "order"),
        ("Start / a,1,90,12:30 / b,1,80,3:00 / c,1,70,6:15", {"session": "12:30-19:00"}, "a b c", "order"),
        ("Start / a,1,200,08:00 / b,1,90,08:10 / c,1,30,08:20", {"not_before": "Start"}, "a b c", ""),
        ("Order,Status / a,1,30,30, / b,1,60,10,cancelled / c,1,90,20,", {}, "c a", ""),
        ("Order,Time / a,1,90,1,10:00 / b,1,30,2,08:00", {}, "a b", "order"),
    ],
)
def test_what_keeps_an_order(rows, options, expected, warned):
    plan, said = planned(f"Case,Room,Min,{rows}", **options)
    assert (orders(plan), codes(said) & {"order"}) == (expected, {warned} - {""})


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("a,1,90,,, / b,1,60,,, / x,TBD,10,,,", {"keep_order": True}, "a b x"),
        ("a,1,90,latex,, / b,1,60,, , / x,TBD,10,,,", {}, "a b x"),
        ("a,1,90,,, / b,1,60,infected,, / x,TBD,10,,,", {}, "a x b"),
        ("a,1,90,,, / b,1,60,infected,, / e,1,20,,,urgent / x,TBD,10,,,", {}, "e a x b"),
        ("a,1,90,latex,, / x,TBD,10,,,", {}, "a x"),
        ("a,1,90,,, / b,1,60,,last, / x,TBD,10,,,", {"keep_order": True}, "a x b"),
        ("a,1,90,n,, / b,1,60,,, / c,1,30,,first,", {}, "c a b"),
        ("a,1,90,n,, / b,1,60,,13:00, / c,1,30,,,", {}, "a b c"),
        ("a,1,90,n,, / b,1,60,,, / c,1,30,,10:00,", {}, "a c b"),
        ("a,1,90,,, / b,1,60,,first, / c,1,30,,09:00, / u,1,20,,,urgent", {"keep_order": True}, "u a b c"),
        ("a,1,90,,, / u,1,60,,,urgent / v,1,20,,,urgent", {"keep_order": True}, "u v a"),
        ("a,1,90,,, / u,1,60,,last,urgent / b,1,20,,,", {"keep_order": True}, "a b u"),
    ],
)
def test_what_moves_in_a_kept_order(rows, options, expected):
    plan, said = planned(f"Case,Room,Min,Notes,Fixed,Priority / {rows}", fixed="Fixed", **options)
    assert orders(plan) == expected
    assert ("chose the place of x" in said) == ("x" in expected and "keep_order" not in options)


def test_a_list_that_undoes_the_previous_order_is_followed_with_a_warning():
    first, _ = planned("Case,Room,Min,Notes / a,1,120, / b,1,90,last / x,TBD,30,")
    again, said = planned("Case,Room,Min,Notes / a,1,120, / b,1,90,last / x,1,30,", previous=first)
    assert (orders(first), orders(again)) == ("a x b", "a b x") and "b and x in another order" in said


def test_a_note_that_is_overtaken_and_a_column_that_was_not_heeded_are_named():
    _, said = planned("Case,Room,Min,Notes,Fixed / a,1,200,first, / b,1,30,,10:00", fixed="Fixed")
    assert "with a note: a" in said
    plan, _ = planned("Case,Room,Min,Needs / a,1,200,first / b,1,30,")
    assert 'did not heed "Needs"' in " ".join(plan.assumptions)


@pytest.mark.parametrize(("options", "is_warned"), [({}, True), ({"case_id": "MRN"}, False), ({"page": None}, False)])
def test_a_patients_number_goes_on_the_wall_only_with_a_word(options, is_warned):
    _, said = planned("MRN,Room,Min / 99887,1,60", **{"page": "day.html"} | options)
    assert ('names each case by "MRN"' in said) == is_warned


def kept_list(rng):
    cases, suite = random_day(rng, most_rooms=3, most_cases=4)
    way = rng.choice(("keep_order", "Notes", "Order"))
    for row, case in enumerate(cases):
        case["Status"] = rng.choice(["Booked"] * 8 + ["Cancelled"] * bool(row))
        case["Priority"] = rng.choice([""] * 8 + ["Urgent"])
        case["After"] = rng.choice([""] * 8 + [hhmm(rng.randrange(START, 14 * 60, 15))])
        case["Fixed"] = rng.choice([""] * 12 + ["first", "last", "14:30"])
        case |= {"Notes": "a note"} if way == "Notes" else {"Order": row + 1} if way == "Order" else {}
    in_order = [case["Case"] for case in cases if not case["Priority"] and not (case["Fixed"] and way != "keep_order")]
    if way == "Order":
        rng.shuffle(cases)
    cases.append({"Case": "X", "Room": "TBD", "Pre": 20, "OR": 25, "Rec": 30, "Surgeon": "S1", "Fixed": ""})
    return cases, suite, {"keep_order": way == "keep_order"}, in_order


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_a_kept_order_changes_only_for_an_emergency_an_urgent_case_or_a_fixed_place(seed):
    rng = random.Random(f"order {seed}")
    cases, suite, options, in_order = kept_list(rng)

    def checked(cases, suite, **more):
        plan, table = plan_of(cases, suite, **options, **more)
        for room in {row["room"] for row in table.values()}:
            positions = [table[name]["position"] for name in in_order if table.get(name, {}).get("room") == room]
            assert positions == sorted(positions)
        found = faults(cases, table, suite, " ".join(plan.warnings))
        assert [fault for fault in found if "surgeon's cases apart" not in fault] == []
        return plan, table

    try:
        first, table = checked(cases, suite)
    except nwfs_lab.InputError as error:
        assert "cannot all hold" in str(error) and not options["keep_order"]
        return
    now = rng.randint(START, 12 * 60)
    cases = as_of(now, cases, table)
    for case in cases:
        case["OR"] += rng.choice((0, 90)) * bool(case.get("started") and not case.get("done"))
    emergency = {"Case": "E", "Room": rng.choice(("TBD", cases[0]["Room"])), "Priority": "Emergency", "Fixed": ""}
    cases.append(emergency | {"Pre": 15, "OR": 70, "Rec": 60, "Surgeon": "S1"})
    checked(cases, suite | {"now": hhmm(now)}, previous=first)


def test_the_sheet_has_what_was_asked_for_and_nothing_else_of_a_patients(capsys):
    rows = {"Case": ["a", "b", "c"], "Room": "Eyes", "Procedure": "cataract", "Born": "1950-07-07", "Name": "Patient Q"}
    rows |= {"Side": ["<b>L</b>", "R", ""], "Allergy": "", "Alerts": ["=1+1", "", ""], "Comments": ["MRSA", "", ""]}
    pd.DataFrame(rows | {"Status": ["", "", "Cancelled: pregnant"]}).to_csv("list.csv", index=False)
    history = ["--history", CASES / "turnover_log.csv", "--stages", "In,Out", "--procedure", "Procedure"]
    outputs = ["--show", "Side,Allergy", "--date", "2026-03-02", "--page", "day.html", "--timetable", "day.csv"]
    code, out, _ = cli(capsys, "plan", "list.csv", *history, *outputs)
    assert code == 0 and "Brier" in out and "Side: <b>L</b>" in out
    with browser_page() as page:
        page.goto(Path("day.html").resolve().as_uri())
        text = " ".join(page.inner_text("main").split())
        assert page.locator("td.shown").all_inner_texts() == ["<b>L</b>", "", "R", ""]
    assert "Monday 2 March 2026" in text and "Alerts: =1+1; Comments: MRSA" in text and "Allergy" in text
    for secret in ("1950", "Patient Q", "pregnant"):
        assert secret not in Path("day.html").read_text() + Path("day.csv").read_text()
    assert [word for word in ("--", "Brier", "optimal") if word in text] == []
    assert list(pd.read_csv("day.csv"))[-3:] == ["notes", "Side", "Allergy"]
