import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hospital.plain_suite import check, simulate

from nwfs_lab import study_cases
from nwfs_lab.hospital.records.logs.synthetic_suite import PLANNED, STAMPS, SUITE_COLUMNS, synthetic_suite_log
from support import ROOT, browser_page, cli, mlflow_runs, sample

QUIET = ["report=false", "tracking=false", "n_jobs=1"]
FORESIGHT = ROOT / "tests/data/cases/logs/foresight.csv"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def simulated(best):
    """A log of six rooms that share five beds, and its mean flow time. `best` puts the shortest first."""
    rng, rows, flow = np.random.default_rng(1), [], []
    for day in pd.bdate_range("2024-03-04", periods=8):
        times = rng.integers((15, 30, 30), (30, 150, 80), (24, 3)).tolist()
        orders = [sorted(range(r, 24, 6), key=lambda j: times[j][1] * best) for r in range(6)]
        entry, leave = simulate(orders, times, 450, 25, beds=5)
        for j, (holding, _, recovery) in enumerate(times):
            stamps = entry[j] - holding - 40 * (entry[j] > 450), entry[j], leave[j], leave[j] + recovery
            rows.append([j % 6, *(day + pd.Timedelta(minutes=stamp) for stamp in stamps), *times[j]])
            flow.append(stamps[-1] - 450)
    return pd.DataFrame(rows, columns=["room", *STAMPS, *PLANNED]), np.mean(flow)


def in_suite(log, heuristics="exact", **options):
    columns = {"room": "room", "stages": STAMPS, "planned": PLANNED}
    return study_cases(log, model="suite", heuristics=heuristics, overrides=QUIET, **columns | options)


def test_it_reproduces_a_simulated_log_and_recovers_the_known_gain():
    (log, before), (best, after) = simulated(best=False), simulated(best=True)
    study = in_suite(log)
    assert study.about["clock"]["apft"] == pytest.approx(before)
    assert abs(study.model_error_percent) < 3
    assert (study.about["suite"]["beds"], study.about["suite"]["turnover"], study.warnings) == (5, 25, [])
    assert study.lead["gain"] == pytest.approx(before - after, rel=0.05)
    assert in_suite(best).summary["gain"].max() < 0.5
    line = study_cases(log, room="room", stages=STAMPS, heuristics="spt", overrides=QUIET)
    assert line.contradicted
    assert "--model suite" in line.warnings[0]


@pytest.mark.parametrize(("place", "remedy"), [("09:00", "their fixed times"), ("first", "the fixed places")])
def test_fixed_places_in_conflict_are_named_with_a_remedy(place, remedy):
    log = simulated(best=False)[0].assign(case=lambda log: "c" + log.index.astype(str), fixed="")
    log.loc[[0, 6], "fixed"] = place
    (said,) = [text for text in in_suite(log, "spt", case_id="case", fixed="fixed").warnings if "Day " in text]
    assert "c0" in said or "c6" in said
    assert f"Change or remove one of {remedy}." in said


def test_every_timetable_holds():
    log = synthetic_suite_log(days=3, rooms=5)
    log["surgeon"] = log["surgeon"].replace("S2a", "S1a")
    log.loc[log.index[log["room"] == "OR 3"][1], ["fixed", "surgeon"]] = "11:00", ""
    study = in_suite(log, "cfi,ils,exact", **SUITE_COLUMNS, beds=2, bays=2, turnover=20, surgeon_overlap=0)
    table = study.timetable.query("basis == 'planned'").merge(log.drop(columns=["day", "room"]), on="case")
    assert len(table) == 3 * len(log)
    for _, rows in table.groupby(["heuristic", "day"]):
        cases = [
            {"room": row["room"], "surgeon": row["surgeon"], "fixed": {"11:00": 660}.get(row["fixed"], row["fixed"])}
            | {"opens": 450, "durations": [row[name] for name in PLANNED]}
            | {"times": [row[f"{name}_minute"] for name in ("call", "room_in", "room_out", "recovery_out")]}
            for row in rows.to_dict("records")
        ]
        check(cases, 20, 2, 2)
    assert study.contradicted
    assert "--beds is 2" in " ".join(study.warnings)
    assert not study.about["proven"]


def test_cases_outside_the_session_keep_their_place():
    times = [("08:00", "10:00"), ("10:20", "10:50"), ("11:10", "12:10"), ("17:00", "17:10"), ("23:00", "23:20")]
    log = pd.DataFrame(times, columns=["Wheels In", "Wheels Out"]).assign(day="2024-03-04", room=1)
    study = in_suite(log, day="day", stages="Wheels In,Wheels Out", planned=(), session="08:00-12:00")
    assert study.timetable["room_in"].tolist() == ["08:00", "08:50", "10:10", "17:00", "23:00"]
    assert study.timetable["recorded_position"].tolist() == [2, 3, 1, 4, 5]
    assert (study.model_error_percent, study.recorded["overtime"], study.lead["gain"]) == (0, 10, 30)


def test_the_public_sample():
    log, stages = sample("hospital/or_utilization_2022_q1.csv"), "Wheels In,Start Time,End Time,Wheels Out"
    study = in_suite(log, day="Date", room="OR Suite", stages=stages, planned=(), in_room="Wheels In,Wheels Out")
    recorded = study.recorded
    assert (round(recorded["room_day"]), round(recorded["utilisation"], 1), round(recorded["turnover"], 1)) == (
        450,
        77.5,
        30.2,
    )
    assert abs(study.model_error_percent) < 3
    assert study.about["proven"] == {"exact": 62}


@pytest.mark.parametrize("model", ["line", "suite"])
def test_a_patient_called_as_planned_waits(model):
    columns = {"day": "Day", "case_id": "Case", "stages": "Hold,OR,PACU", "planned": "pHold,pOR,pPACU"}
    study = study_cases(FORESIGHT, model=model, heuristics="exact", overrides=QUIET, **columns)
    planned = study.timetable.query("basis == 'planned'")
    assert planned["waiting"].tolist() == [0, 70]
    assert (study.lead["waiting"], study.lead["waited_percent"]) == (35, 50)
    assert model == "suite" or planned["called_end"].tolist() == [120, 180]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--model suit", "suite"),
        ("--beds 3", "Add --model suite"),
        ("--model suite --beds 0", '--beds "0"'),
        ("--model suite --bays 2,x", '--bays "x"'),
        ("--model suite --turnover=-5", '--turnover "-5"'),
        ("--model suite --turnover 1440", '--turnover "1440"'),
        ("--model suite --session 7:30", '--session "7:30"'),
        ("--model suite --in-room Hold,PACU", "no run of stages"),
        ("--model suite --in-room Ward", "Hold"),
        ("--model suite --surgeon Who", "Who"),
        ("--model suite --fixed Case", 'line 2, column "Case": "A"'),
    ],
)
def test_a_bad_flag_gets_one_message(capsys, flags, said):
    code, out, error = cli(capsys, "cases", FORESIGHT, "--day", "Day", "--stages", "Hold,OR,PACU", *flags.split())
    assert (code, out, len(error.strip().splitlines())) == (2, "", 1)
    assert said in error


def test_the_report_its_days_and_what_if(capsys):
    log = synthetic_suite_log(days=3, rooms=4).replace("OR 1", "<b>1</b>")
    log.to_csv("log.csv", index=False)
    columns = ["--room", "room", "--case-id", "case", "--stages", ",".join(STAMPS), "--planned", ",".join(PLANNED)]
    flags = "--model suite --session 07:30-15:30 --beds 1,9 --heuristic exact --json"
    code, out, _ = cli(capsys, "cases", "log.csv", *columns, *flags.split())
    few, many = (row for row in json.loads(out)["what_if"] if row["order"] == "historical")
    assert (code, few["peak_recovery"], many["blocked"]) == (0, 1, 0)
    assert few["apft"] > many["apft"]
    assert len(mlflow_runs("cases")[1]) == 8
    assert not any(text in Path("outputs/mlflow.db").read_bytes() for text in (b"synthetic-1", b"<b>1", b"2025-01-06"))
    report = Path("outputs/cases/report.html").resolve()
    first = report.read_bytes()
    assert cli(capsys, "report", "cases")[0] == 0
    assert report.read_bytes() == first
    with browser_page() as page:
        page.goto(report.as_uri())
        assert page.locator("h2").all_inner_texts()[:4] == [
            "Does the model hold?",
            "The gain",
            "What it costs",
            "What if",
        ]
        page.click("a[href='days/2025-01-07.html']")
        assert page.inner_text("h1") == "2025-01-07"
        assert "<b>1</b>" in page.locator("svg text").all_text_contents()
