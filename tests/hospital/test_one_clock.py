"""A timetable agrees with its own forecast, and the forecast earns its keep beside a baseline."""

import numpy as np
import pandas as pd
import pytest
from hospital.plain_plan import minutes
from hospital.simulated_hospital import FILLED, SESSION, TIME_COLUMNS, filled_log, simulated_log
from hospital.test_plan_forecasts import HERNIAS, paced_history

import nwfs_lab
from nwfs_lab.hospital.review import verdict
from support import ROOT, heard

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CASES = ROOT / "tests" / "data" / "cases" / "hospital"
LOG = {"day": "Date", "room": "Room", "stages": "In,Out", "session": "08:00-16:00", "procedure": "Procedure"}


def planned(cases, history, **options):
    return nwfs_lab.plan_day(CASES / cases, history=CASES / history, **LOG | options)


def times(plan, column):
    return np.array(list(map(minutes, plan.timetable[column])))


def is_within_its_ranges(plan):
    entry, first, last = (times(plan, column)[1:] for column in ("room_in", "room_in_from", "room_in_to"))
    return ((first <= entry) & (entry <= last)).all()


@pytest.mark.parametrize(("cases", "history"), [("eyes.csv", "turnover_log.csv"), ("six.csv", "overlap_log.csv")])
def test_a_room_ends_when_it_has_ended_on_earlier_days(cases, history):
    plan, log = planned(cases, history), pd.read_csv(CASES / history)
    ends = log[log["Room"] == plan.rooms["room"][0]].groupby("Date")["Out"].max().map(minutes)
    per_day = len(log[log["Room"] == plan.rooms["room"][0]]) / len(ends)
    expected = 480 + (ends.median() - 480) * len(plan.timetable) / per_day
    assert times(plan, "room_out")[-1] == pytest.approx(expected, abs=10)
    assert plan.overtime == 0 and plan.rooms["overtime_chance"][0] < 0.3 and is_within_its_ranges(plan)


@pytest.mark.parametrize(("turnover", "is_warned"), [(0, True), (3, True), (10, False), (30, False)])
def test_a_turnover_that_is_given_holds_in_both(turnover, is_warned):
    plan = planned("eyes.csv", "turnover_log.csv", turnover=turnover)
    assert set(times(plan, "room_in")[1:] - times(plan, "room_out")[:-1]) == {turnover}
    assert times(plan, "room_in_from")[-1] <= times(plan, "room_in")[-1] <= times(plan, "room_in_to")[-1]
    assert round(plan.rooms["overtime_chance"][0]) == (plan.overtime > 0)
    assert ("earlier days took 9" in " ".join(plan.warnings)) == is_warned


def overlapping_log():
    """Each patient enters the anaesthetic room about 15 minutes before the one ahead leaves."""
    rng, rows = np.random.default_rng(0), []
    for day in pd.bdate_range("2025-03-03", periods=20):
        entry = day + pd.Timedelta(hours=8)
        for _ in range(4):
            leaves = entry + pd.Timedelta(minutes=int(rng.integers(95, 106)))
            rows.append((day, "A", "p", "S", entry, leaves))
            entry = leaves - pd.Timedelta(minutes=int(rng.integers(13, 18)))
    return pd.DataFrame(rows, columns=["Date", "Room", "Procedure", "Surgeon", "In", "Out"])


def test_a_room_whose_patients_overlap_is_planned_and_replanned_so():
    cases = pd.DataFrame({"Case": list("abcd"), "Room": "A", "Procedure": "p", "Surgeon": "S"})
    options = LOG | {"history": overlapping_log(), "surgeon": "Surgeon"}
    plan = nwfs_lab.plan_day(cases, **options)
    assert set(times(plan, "room_in")[1:] - times(plan, "room_out")[:-1]) == {-15} and is_within_its_ranges(plan)
    second = plan.timetable["room_in"][1]
    again = nwfs_lab.plan_day(cases.assign(started=["08:00", second, "", ""]), previous=plan, **options)
    assert list(again.timetable["status"][:2]) == ["under way"] * 2 and set(again.timetable["change"]) == {""}


@pytest.mark.parametrize("planned_times", [None, "Booked"])
def test_a_slow_morning_is_replanned_on_the_forecasts_clock(planned_times):
    cases = pd.DataFrame(HERNIAS | {"started": ["08:00", "09:55", "", ""], "done": ["09:30", "", "", ""]})
    plan = nwfs_lab.plan_day(cases, **paced_history(0.25), planned=planned_times, now="11:00", session="08:00-14:15")
    lengths = times(plan, "room_out") - times(plan, "room_in")
    assert lengths[1] == pytest.approx(87, abs=7) and is_within_its_ranges(plan)
    assert lengths[3] == pytest.approx(87, abs=7)
    assert plan.overtime > 0 and plan.rooms["overtime_chance"][0] > 0.8


def test_a_day_that_is_on_time_comes_back_unchanged_with_a_history_too():
    first = nwfs_lab.plan_day(pd.DataFrame(HERNIAS), **paced_history(0.25))
    table = first.timetable
    cases = HERNIAS | {"started": [*table["room_in"][:2], "", ""], "done": [table["room_out"][0], "", "", ""]}
    again = nwfs_lab.plan_day(pd.DataFrame(cases), **paced_history(0.25), now="10:00", previous=first)
    assert set(again.timetable["change"]) == {""}


def test_following_the_forecast_delays_no_fixed_time_and_claims_no_proof():
    history = paced_history(0) | {"keep_order": False}
    free = nwfs_lab.plan_day(pd.DataFrame(HERNIAS), **history, session="07:30-16:00")
    assert is_within_its_ranges(free) and times(free, "room_in")[1] > 450 + 60 + 45 and not free.proved
    cases = pd.DataFrame(HERNIAS | {"Fixed": ["", "", "10:25", ""]})
    fixed = nwfs_lab.plan_day(cases, **history, session="07:30-16:00", fixed="Fixed")
    assert fixed.timetable.set_index("case")["room_in"]["c"] == "10:25"


def assert_earns_its_keep(found):
    later = found.starts[found.starts["position"] > 1]
    assert later["room_in"].between(later["room_in_from"], later["room_in_to"]).mean() >= 0.9
    assert 75 <= found.start_coverage_percent <= 85
    assert found.start_interval_score <= found.start_interval_score_of_baseline
    assert found.overtime_brier <= 1.05 * found.overtime_brier_of_constant


@pytest.mark.parametrize("log", [CASES / "filled_log.csv", CASES / "overlap_log.csv", 0, 1])
def test_filled_lists_and_overlaps(log):
    if isinstance(log, int):
        assert_earns_its_keep(nwfs_lab.backtest(filled_log(60, log), output_dir=None, **FILLED))
    else:
        assert_earns_its_keep(nwfs_lab.backtest(log, output_dir=None, **LOG))


def test_the_cases_of_a_long_filled_list_are_short_and_a_cancellation_lengthens_none():
    def lengths(statuses):
        cases = pd.DataFrame({"Case": range(len(statuses)), "Room": 1, "Procedure": "Specialty 0", "Status": statuses})
        plan = nwfs_lab.plan_day(cases, history=CASES / "filled_log.csv", **LOG)
        return set(times(plan, "room_out") - times(plan, "room_in"))

    assert max(lengths([""])) > 400 and max(lengths([""] * 5)) < 90
    assert lengths([""] * 4 + ["Cancelled"]) == lengths([""] * 5)


def test_a_list_far_beyond_its_session_is_not_given_the_usual_chance():
    cases = pd.DataFrame({"Case": range(16), "Room": 1, "Procedure": "Specialty 0"})
    plan = nwfs_lab.plan_day(cases, history=CASES / "filled_log.csv", **LOG)
    assert plan.overtime > 300 and plan.rooms["overtime_chance"][0] > 0.9


@pytest.mark.parametrize("booked", [None, "Booked"])
def test_the_baseline_and_the_interval_score_against_plain_ones(booked):
    log = simulated_log("cardiac", 20)
    columns = {"day": "Date", "room": "Room", "case_id": "Case", "procedure": "Procedure", "booked": booked}
    found = nwfs_lab.backtest(log, stages=TIME_COLUMNS, session=SESSION, warm_up=15, output_dir=None, **columns)
    lists = log.groupby(["Date", "Room"])
    log["position"], log["entry"] = lists.cumcount() + 1, log["Wheels In"].str[-5:].map(minutes)
    log["ahead"] = (lists["Booked"].cumsum() - log["Booked"]) * bool(booked)
    log["delay"], scores = log["entry"] - log["ahead"], []
    for start in found.starts.itertuples():
        earlier = log["delay"][(log["Date"] < start.day) & (log["position"] == start.position)]
        if len(earlier) >= 5:
            expected = log["ahead"][log["Case"] == start.case].item() + earlier.quantile([0.1, 0.9])
            assert [start.baseline_from, start.baseline_to] == pytest.approx(list(expected), abs=1)
        missed = max(start.room_in_from - start.actual_room_in, start.actual_room_in - start.room_in_to, 0)
        scores.append(start.room_in_to - start.room_in_from + 10 * missed)
    assert found.to_dict()["start_interval_score"] == pytest.approx(np.mean(scores))


def test_ranges_lean_on_the_baseline_where_lists_run_by_the_clock():
    """Each case has its hour, however long the one before took. No chain of durations and gaps says that."""
    rng, rows = np.random.default_rng(0), []
    for day in pd.bdate_range("2025-03-03", periods=50):
        for hour in (8, 10, 12, 14):
            entry = day + pd.Timedelta(hours=hour, minutes=int(rng.integers(15)))
            rows.append((day, 1, "p", entry, entry + pd.Timedelta(minutes=int(rng.integers(40, 100)))))
    log = pd.DataFrame(rows, columns=["Date", "Room", "Procedure", "In", "Out"])
    found = nwfs_lab.backtest(log, warm_up=15, output_dir=None, **LOG)
    assert found.start_interval_score <= 1.05 * found.start_interval_score_of_baseline


def test_the_verdict_and_the_plan_name_a_room_that_fails():
    log = simulated_log("general", 35)
    drift = pd.to_timedelta(8 * pd.factorize(log["Date"])[0] * (log["Room"] == "OR 3"), unit="min")
    log[TIME_COLUMNS] = log[TIME_COLUMNS].apply(lambda column: pd.to_datetime(column) + drift)
    options = {"day": "Date", "room": "Room", "stages": TIME_COLUMNS, "session": SESSION, "procedure": "Procedure"}
    found = nwfs_lab.backtest(log, output_dir=None, **options)
    assert list(found.failing_rooms) == ["OR 3"] and "OR 3" in verdict(found).text and verdict(found).warning
    cases = pd.DataFrame({"Case": ["a", "b"], "Room": ["OR 3", "OR 1"], "Procedure": "Procedure 1"})
    _, said = heard(nwfs_lab.plan_day, cases, history=log, history_session=SESSION, **options)
    assert "In OR 3 on the history's own days" in said


def test_a_study_and_a_backtest_keep_a_break_and_take_it_for_no_turnover():
    rows = []
    for number, day in enumerate(pd.bdate_range("2025-03-03", periods=12)):
        stays = [(480, 620 + number % 3), (640 + number % 3, 700), (780, 900 + number % 4)]
        rows += [
            (day, 1, f"p{n}", *(day + pd.Timedelta(minutes=time) for time in stay)) for n, stay in enumerate(stays)
        ]
    log = pd.DataFrame(rows, columns=["Date", "Room", "Procedure", "In", "Out"])
    options = LOG | {"session": None, "output_dir": None}
    options["sessions"] = pd.DataFrame({"room": 1, "from": ["08:00", "13:00"], "to": ["12:00", "17:00"]})
    cases = nwfs_lab.backtest(log, **options).cases
    assert cases["room_in"][cases["position"] == 3].between(780, 782).all()
    study = nwfs_lab.study_cases(log, model="suite", heuristics="exact", **options)
    assert (study.recorded["turnover"], study.model_error_percent) == pytest.approx((20, 0))
    table = study.timetable
    assert not ((table["room_in_minute"] < 780) & (table["room_out_minute"] > 720)).any()


def test_a_rooms_overlap_lets_no_surgeon_into_another_room():
    cases = pd.DataFrame({"Case": ["a", "b"], "Room": ["A", "B"], "Procedure": "p", "Surgeon": "S"})
    plan = nwfs_lab.plan_day(cases, history=overlapping_log(), **LOG, surgeon="Surgeon", keep_order=True)
    assert times(plan, "room_in")[1] >= times(plan, "room_out")[0]


def test_a_case_that_may_slip_past_a_break_shows_in_the_chance_of_overtime():
    hours = pd.DataFrame({"room": "OR 1", "from": ["08:00", "13:00"], "to": ["10:35", "16:00"]})
    plan = nwfs_lab.plan_day(pd.DataFrame(HERNIAS), **paced_history(0), sessions=hours, history_session="08:00-16:00")
    assert plan.timetable["room_out"][1] <= "10:35" and plan.timetable["room_in_to"][1] == "13:00"
    assert 0.25 < plan.rooms["overtime_chance"][0] < 0.75


def test_no_overlap_takes_a_studys_case_into_a_break():
    log = overlapping_log()
    log.loc[log.index % 4 > 1, ["In", "Out"]] += pd.Timedelta(minutes=135)
    hours = pd.DataFrame({"room": "A", "from": ["08:00", "13:00"], "to": ["12:00", "17:00"]})
    study = nwfs_lab.study_cases(log, model="suite", heuristics="exact", output_dir=None, **LOG, sessions=hours)
    assert not study.timetable["room_in_minute"].between(720, 779).any() and abs(study.model_error_percent) < 3
