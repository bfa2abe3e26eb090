"""Forecasts come true on days that they have not seen, and know nothing of later ones."""

import contextlib
import json
import os
import random
from pathlib import Path

import pandas as pd
import pytest
from hospital.simulated_hospital import KINDS, SESSION, TIME_COLUMNS, simulated_log
from hospital.test_one_clock import assert_earns_its_keep

import nwfs_lab
from support import ROOT, browser_page, cli, heard, sample

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CASES = ROOT / "tests" / "data" / "cases"
COLUMNS = {"day": "Date", "room": "Room", "case_id": "Case", "stages": TIME_COLUMNS, "session": SESSION}
KNOWN = {"procedure": "Procedure", "booked": "Booked", "surgeon": "Surgeon"}
FLAGS = ["--day", "Date", "--room", "Room", "--stages", ",".join(TIME_COLUMNS), "--session", SESSION]
FORECASTS = ["day", "room", "case", "forecast_minutes", "room_in", "room_in_from", "room_in_to"]


def backtest(log, **options):
    return nwfs_lab.backtest(log, output_dir=None, **COLUMNS | KNOWN | options)


def minute(text):
    return 60 * int(text[:2]) + int(text[3:])


def shifted(log, rows, minutes, columns=TIME_COLUMNS):
    for column in columns:
        later = pd.to_datetime(log.loc[rows, column]) + pd.to_timedelta(minutes, unit="min")
        log.loc[rows, column] = later.dt.strftime("%Y-%m-%d %H:%M")


@pytest.mark.parametrize("kind", KINDS)
def test_ranges_hold_and_chances_beat_a_constant(kind):
    found = backtest(simulated_log(kind, 50))
    assert_earns_its_keep(found)
    assert found.overtime_brier < 0.8 * found.overtime_brier_of_constant
    assert found.duration_error < found.duration_error_of_bookings
    assert found.trusted and all("at night" in text for text in found.warnings)


def test_ranges_hold_with_20_days_of_history():
    """Two days for each of many histories, as one day's starts are too few to judge by."""
    runs = [backtest(simulated_log(kind, 22, seed), warm_up=20) for kind in KINDS for seed in range(1, 5)]
    starts, rooms = (pd.concat([getattr(run, table) for run in runs]) for table in ("starts", "rooms"))
    overran = rooms["overtime"] > 0
    assert 75 <= 100 * (starts["side"] == 0).mean() <= 85
    assert ((rooms["overtime_chance"] - overran) ** 2).mean() < overran.var(ddof=0)


@pytest.mark.parametrize("booked", [None, "Booked Time (min)"])
def test_the_public_sample(booked):
    columns = {"day": "Date", "room": "OR Suite", "stages": "Wheels In,Wheels Out", "procedure": "CPT Code"}
    log = sample("hospital/or_utilization_2022_q1.csv")
    found = nwfs_lab.backtest(log, **columns, booked=booked, session="07:00-15:00", output_dir=None)
    assert_earns_its_keep(found)
    assert found.overtime_brier < found.overtime_brier_of_constant
    assert not booked or found.duration_error < found.duration_error_of_bookings


@pytest.mark.parametrize("seed", range(5))
def test_changing_a_day_and_later_ones_changes_no_forecast_up_to_it(seed):
    rng, kind = random.Random(seed), list(KINDS)[seed]
    log = simulated_log(kind, 16, seed)
    today = rng.choice(sorted(set(log["Date"]))[9:14])
    other = simulated_log(rng.choice([name for name in KINDS if name != kind]), 19, seed)
    other = other[other["Date"] > today].assign(Case=lambda later: "other " + later["Case"])
    shifted(other, other.index, [rng.randint(-40, 40) for _ in other.index])  # which makes them overlap too
    changed = pd.concat([log[log["Date"] <= today], other], ignore_index=True)
    shifted(changed, changed["Date"] == today, -4, ["Wheels Out"])
    before, after = backtest(log), backtest(changed)
    for table, columns in (("cases", FORECASTS), ("rooms", ["day", "room", "overtime_chance"])):
        first, second = (
            getattr(run, table).query("day <= @today", local_dict={"today": today}) for run in (before, after)
        )
        assert len(first) > 10 and first[columns].equals(second[columns])
    assert not before.cases["actual_minutes"].equals(after.cases["actual_minutes"])


@pytest.mark.parametrize("kind", ["teaching", "free text"])
def test_it_scores_what_plan_prints(kind):
    log = simulated_log(kind, 18)
    last = log[log["Date"] == log["Date"].max()]
    found = backtest(log, warm_up=17)
    listed = last.sort_values("Wheels In", kind="stable").drop(columns=TIME_COLUMNS)
    plan = nwfs_lab.plan_day(listed, history=log, keep_order=True, **COLUMNS | KNOWN)
    table = plan.timetable.set_index("case").loc[found.cases["case"]]
    for column in ("room_in", "room_in_from", "room_in_to"):
        assert list(map(minute, table[column])) == found.cases[column].tolist()
    assert plan.rooms["overtime_chance"].tolist() == found.rooms["overtime_chance"].tolist()
    earlier = backtest(log[log["Date"] < log["Date"].max()])
    assert f"held {earlier.start_coverage_percent:.0f}% of {len(earlier.starts)} starts" in plan.record
    assert plan.record in plan.assumptions and plan.to_dict()["record"] == plan.record


def test_the_figures_are_those_of_the_tables():
    found = backtest(simulated_log("cardiac", 25))
    cases, rooms = found.cases.to_dict("records"), found.rooms.to_dict("records")
    held = [case["room_in_from"] <= case["actual_room_in"] <= case["room_in_to"] for case in cases]
    rate = sum(room["overtime"] > 0 for room in rooms) / len(rooms)
    assert found.start_coverage_percent == pytest.approx(100 * sum(held) / len(cases))
    squares = [(room["overtime_chance"] - (room["overtime"] > 0)) ** 2 for room in rooms]
    assert (found.overtime_brier, found.overtime_brier_of_constant) == pytest.approx(
        (sum(squares) / len(rooms), rate * (1 - rate))
    )
    errors = [abs(case["actual_minutes"] - case["booked_minutes"]) for case in cases]
    assert found.duration_error_of_bookings == pytest.approx(sum(errors) / len(cases))


def test_a_hospital_that_drifts_is_not_trusted_and_its_plan_says_so():
    log = simulated_log("cardiac", 30)
    shifted(log, log.index, [5 * number for number in pd.factorize(log["Date"])[0]])
    found = backtest(log)
    assert found.trusted is False and "miss too many starts" in found.warnings[0]
    cases = log.tail(2).drop(columns=["Date", *TIME_COLUMNS])
    plan = nwfs_lab.plan_day(cases, history=log, **COLUMNS | KNOWN)
    assert "miss too many starts" in " ".join(plan.warnings)


def test_add_ons_are_on_no_list():
    columns = {"day": "Date", "room": "Room", "stages": "Wheels In,Wheels Out", "procedure": "Procedure"}
    found = nwfs_lab.backtest(CASES / "logs" / "addons.csv", **columns, session="08:00-14:00", output_dir=None)
    assert (len(found.cases), found.rooms["overtime"].max(), found.trusted) == (15, 0, None)


def test_a_log_of_durations_has_only_their_errors():
    log = pd.DataFrame({"Day": range(1, 9), "Op": "Knee", "OR": [60] * 7 + [90], "Booked": 50})
    found, said = heard(nwfs_lab.backtest, log, day="Day", stages="OR", procedure="Op", booked="Booked")
    assert (found.duration_error, found.duration_error_of_bookings) == pytest.approx((10, 20))
    assert (found.start_coverage_percent, found.overtime_brier, "no timestamps" in said) == (None, None, True)


def test_the_command_its_json_and_its_report(capsys):
    simulated_log("cardiac", 25).replace("OR 1", "<b>=1</b>").to_csv("log.csv", index=False)
    command = ["backtest", "log.csv", *FLAGS, "--procedure", "Procedure", "--booked", "Booked"]
    code, out, _ = cli(capsys, *command, "--json")
    names = "start_coverage_percent overtime_brier overtime_brier_of_constant duration_error duration_error_of_bookings"
    assert code == 0 and all(json.loads(out)[name] > 0 for name in names.split()) and json.loads(out)["warnings"] == []
    report = Path("outputs/backtest/report.html").resolve()
    first = report.read_bytes()
    assert cli(capsys, "report", "backtest")[0] == 0 and report.read_bytes() == first
    title = cli(capsys, *command)[1].partition(".")[0]
    assert [path.name for path in Path("outputs").glob("backtest*")] == ["backtest"]
    with browser_page() as page:
        page.goto(report.as_uri())
        assert page.locator("h2").first.inner_text() == "Can the forecasts be trusted?"
        text = page.locator("body").text_content()
        assert text.index(title) < text.index("Reliability diagram") < text.index("the hospital's bookings")
        assert "<b>=1</b>" in text and page.locator("img").count() == 1


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("", "--procedure COL, --booked COL"),
        ("--procedure Procedur", "Did you mean Procedure"),
        ("--procedure Procedure --warm-up 8", "smaller --warm-up"),
        ("--procedure Procedure --warm-up 0", "warm_up=0"),
        ("--procedure Procedure --surgeon-overlap 20", "--surgeon"),
        ("--procedure Procedure --beds 2,3", '--beds "2,3"'),
        ("--procedure Procedure --name a/b", "--name"),
        ("--procedure Procedure --sessions absent.csv", "absent.csv"),
    ],
)
def test_bad_input(capsys, flags, said):
    simulated_log("cardiac", 8).to_csv("log.csv", index=False)
    code, out, error = cli(capsys, "backtest", "log.csv", *FLAGS, *flags.split())
    assert (code, out, said in error, Path("outputs/backtest/report.html").exists()) == (2, "", True, False)


def test_a_surgeon_begins_in_the_room_that_the_log_shows():
    log = pd.read_csv(CASES / "logs" / "surgeon_in_two_rooms.csv")
    log["Room"], log["Booked"] = 3 - log["Room"], 100 + 10 * log["Room"]
    columns = {"day": "Date", "room": "Room", "stages": "Wheels In,Wheels Out", "session": "08:00-16:00"}
    cases = nwfs_lab.backtest(log, **columns, **KNOWN, output_dir=None).cases
    assert (cases["room_in"] - cases["actual_room_in"]).abs().max() < 15


def test_a_row_that_is_lost_is_no_long_turnover():
    log = simulated_log("general", 30)
    cases = log.tail(4).drop(columns=["Date", *TIME_COLUMNS]).assign(Room="OR 1")
    damaged = log.assign(**{"Wheels Out": log["Wheels Out"].mask(log.index % 8 == 0)})
    whole, holed = (nwfs_lab.plan_day(cases, history=history, **COLUMNS | KNOWN) for history in (log, damaged))
    assert minute(holed.timetable["room_in_to"][3]) == pytest.approx(minute(whole.timetable["room_in_to"][3]), abs=25)
    assert "could not be read" in " ".join(holed.warnings)
    assert 73 <= backtest(damaged).start_coverage_percent <= 87


def odd_log(rng):
    """A few days of whatever a small hospital's export may hold."""
    rows = []
    for day in pd.bdate_range("2025-03-03", periods=rng.randint(2, 9)):
        for room in rng.sample(["1", "2", "Annex"], rng.randint(1, 3)):
            entry = rng.choice((480, 480, 480, 60, 780, 1300))
            for _ in range(rng.randint(1, 4)):
                leaving = entry + rng.choice((0, 1, 30, 60, 60, 400))
                stamps = [day + pd.Timedelta(minutes=time) for time in (entry - 20, entry, leaving, leaving + 45)]
                about = (
                    rng.choice(("a", "a", "b", "", str(len(rows)))),
                    rng.choice(("S", "T", "")),
                    rng.choice((60, 60, 15, 0, None)),
                )
                marks = rng.choice(["Elective"] * 5 + ["Emergency"]), rng.choice([""] * 9 + ["first", "09:00"])
                rows.append([day, room, len(rows), *about, *marks, *stamps])
                entry = leaving + rng.choice((30, 30, 0, -10, -200, 200))
    log = pd.DataFrame(rows, columns=["Date", "Room", "Case", *KNOWN.values(), "Class", "Fixed", *TIME_COLUMNS])
    return log.assign(**{"Wheels Out": log["Wheels Out"].mask([rng.random() < 0.05 for _ in rows])})


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(int(os.environ.get("NWFS_ODD_LOGS", 12))))
def test_odd_logs_give_ordered_ranges_or_an_input_error(seed):
    rng = random.Random(seed)
    log = odd_log(rng)
    columns = COLUMNS | {name: column for name, column in (KNOWN | {"fixed": "Fixed"}).items() if rng.random() < 0.75}
    with contextlib.suppress(nwfs_lab.InputError):
        found = nwfs_lab.backtest(log, **columns, warm_up=1, output_dir=None)
        assert (found.starts["room_in_from"] <= found.starts["room_in_to"]).all()
        assert json.dumps(found.to_dict(), allow_nan=False) and found.cases["forecast_minutes"].gt(0).all()
    with contextlib.suppress(nwfs_lab.InputError):
        cases = log.tail(3).drop(columns=["Date", *TIME_COLUMNS]).assign(Booked=45, Fixed="")
        plan = nwfs_lab.plan_day(cases, history=log, **columns)
        assert json.dumps(plan.to_dict(), allow_nan=False)
    with contextlib.suppress(nwfs_lab.InputError):
        quiet = ["report=false", "tracking=false"]
        study = nwfs_lab.study_cases(log, model="suite", heuristics="exact", overrides=quiet, **columns)
        assert study.summary["apft"].notna().all() and (study.recorded["utilisation"] or 0) <= 100
