"""Add-ons, cancellations and dated times in a log, as a manager counts them."""

import pandas as pd
import pytest

import nwfs_lab
from support import ROOT, codes, heard, write

CASES = ROOT / "tests" / "data" / "cases" / "hospital"
LOG = {"day": "Date", "room": "Room", "stages": "In,Out", "session": "08:00-16:00", "model": "suite"}


def studied(log, **options):
    return heard(nwfs_lab.study_cases, log, **LOG | options, heuristics="exact", output_dir=None)


def test_an_add_on_is_no_late_first_case():
    recorded = studied(CASES / "addon_log.csv", priority="Add-on")[0].recorded
    assert (recorded["first_on_time_percent"], recorded["first_delay"]) == (100, 0)


def test_an_afternoon_list_is_on_time_for_its_own_session_and_a_break_is_no_idle_time():
    write("log.csv", "Date,Room,In,Out\n2026-03-02,1,13:02,15:08\n")
    hours = pd.DataFrame({"room": 1, "from": ["08:00", "13:00"], "to": ["12:00", "16:00"]})
    recorded = studied("log.csv", sessions=hours)[0].recorded
    assert (recorded["first_delay"], recorded["session_utilisation"]) == pytest.approx((2, 100 * 126 / 420))


def test_a_cancelled_row_is_counted_and_is_no_bad_data():
    study, said = studied(CASES / "cancelled_log.csv")
    assert (study.cases, study.about["cancelled"], list(study.skipped_rows["reason"]), said) == (
        2,
        1,
        ["cancelled"],
        "",
    )
    assert study.recorded["cancelled_percent"] == pytest.approx(100 / 3)


@pytest.mark.parametrize(
    ("row", "options", "cancelled", "warned"),
    [
        ("2026-03-02,1,No show,,", {}, 1, set()),
        (",,Postponed,,", {}, 1, set()),
        ("2026-03-07,1,Cancelled,,", {"skip_weekends": True}, 0, set()),
        ("2026-03-02,1,Completed,10:00,11:00", {}, 0, set()),
        ("2026-03-02,1,Cancelled,10:00,11:00", {}, 1, {"status"}),
        ("2026-03-02,1,Bumped,,", {}, 0, {"status", "rows-left-out"}),
        ("2026-03-02,1,Bumped,,", {"left_out": "Bumped"}, 1, set()),
        ("2026-03-02,1,Cancelled,10:00,11:00", {"status": "none"}, None, set()),
    ],
)
def test_what_counts_as_cancelled(row, options, cancelled, warned):
    write("log.csv", f"Date,Room,Outcome,In,Out\n2026-03-02,1,Completed,08:00,09:00\n{row}\n")
    study, said = studied("log.csv", **{"status": "Outcome"} | options)
    assert (study.about["cancelled"], codes(said)) == (cancelled, warned)


def test_a_fixed_time_may_have_its_date_in_a_list_and_in_a_log():
    cases = pd.read_csv(CASES / "dated_times.csv").assign(Min=60)
    plan, _ = heard(nwfs_lab.plan_day, cases, planned="Min", fixed="Sched", turnover=0)
    study, _ = studied(CASES / "dated_times.csv", fixed="Sched", turnover=0)
    assert list(plan.timetable["room_in"]) == list(study.timetable["room_in"]) == ["08:00", "09:30"]
    other_day = cases.assign(Sched=["2026-03-02 08:00", "2026-04-02 09:30"])
    with pytest.raises(nwfs_lab.InputError, match='"Sched"'):
        nwfs_lab.plan_day(other_day, planned="Min", fixed="Sched")
    with pytest.raises(nwfs_lab.InputError, match='"Sched"'):
        studied(other_day, fixed="Sched")


def test_a_plan_takes_unlimited_beds():
    plan, _ = heard(nwfs_lab.plan_day, "example", beds="unlimited", bays="Unlimited")
    assert (plan.to_dict()["beds"], plan.to_dict()["bays"]) == (None, None)
