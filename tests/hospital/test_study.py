import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import literal
from nwfs_lab import InputError, study_cases
from nwfs_lab.hospital.records.logs.synthetic import STAGES, SYNTHETIC_COLUMNS, synthetic_log
from support import browser_page, cli, heard, mlflow_runs, results, sample, sweep

QUIET = ["report=false", "tracking=false"]


def test_every_figure_against_a_plain_replay():
    log = synthetic_log(days=4, rooms=2)
    study = study_cases(log, heuristics="spt,exact", overrides=QUIET, **SYNTHETIC_COLUMNS)
    flow = {name: {} for name in ("historical", "planned", "exact")}
    for (day, _), line in log.groupby(["day", "room"]):
        actual, cases = line[STAGES].to_numpy().tolist(), range(len(line))
        orders = {
            "historical": [cases],
            "planned": [line[SYNTHETIC_COLUMNS["planned"]].sum(axis=1).argsort(kind="stable")],
            "exact": literal.permutations(cases),
        }
        for name, candidates in orders.items():
            flow[name][day] = flow[name].get(day, 0) + min(literal.objectives(actual, order)[1] for order in candidates)
    apft = pd.DataFrame(flow).div(log.groupby("day").size(), axis=0)
    found = [study.apft["historical"], study.apft_planned["spt"], study.apft["exact"]]
    assert found == pytest.approx(apft.mean().tolist())
    row, gains = study.summary.iloc[-1], apft["historical"] - apft["exact"]
    reach = 3.182446 * gains.std() / 2  # Student's t with 3 degrees of freedom
    assert row[["apft_sd", "gain_low", "gain_high"]].tolist() == pytest.approx(
        [apft["exact"].std(), gains.mean() - reach, gains.mean() + reach]
    )
    proposed = study.timetable.query("heuristic == 'exact' and basis == 'hindsight'")
    assert sorted(proposed["case"]) == sorted(log["case"])
    assert proposed.groupby("day")["recovery: end"].mean().tolist() == pytest.approx(apft["exact"].tolist())


def test_recorded_delays_are_never_gain(capsys):
    Path("log.csv").write_text("id,in,cut,out\n=1+1,2024-05-13 8:00,8:10,8:40\nb,2024-05-13 14:00,14:20,15:00\n")
    code, out, _ = cli(
        capsys, "cases", "log.csv", "--stages", "in,cut,out", "--case-id", "id", "--json", "--set", "tracking=false"
    )
    found = json.loads(out)
    assert (code, found["cases"], found["days"], found["skipped"]) == (0, 2, 1, 0)
    assert (found["apft"], found["recorded_clock_apft"]) == ({"historical": 60, "cfi": 60, "exact": 60}, 230)
    assert found["summary"][0]["utilisation"] == 100 * 70 / 80
    page = Path("outputs/cases/report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("hindsight", "There are no charts", "too few days", "may share a room"))
    assert "<img" not in page
    assert "'=1+1" in Path("outputs/cases/timetable.csv").read_text()
    Path("outputs/cases/report.html").unlink()
    assert cli(capsys, "report", "cases")[0] == 0
    assert Path("outputs/cases/report.html").read_text(encoding="utf-8") == page
    assert "Choose another name" in cli(capsys, "run", "name=cases")[2]


def test_the_report_in_a_browser_and_aggregates_only_in_mlflow():
    log = synthetic_log(days=30, rooms=2).replace("OR 1", "<b>secret</b>")
    log.loc[3, "holding"] = -1
    log.to_csv("synthetic secret.csv", index=False)
    study_cases(
        "synthetic secret.csv", heuristics=["ls"], lsl=300, usl=900, baseline_until="2025-01-31", **SYNTHETIC_COLUMNS
    )
    with browser_page(offline=True) as page:
        page.goto(Path("outputs/cases/report.html").absolute().as_uri())
        text = page.inner_text("body")
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 2
    assert all(
        part in text for part in ("(synthetic data)", "Planning ahead", "ls†", "4 weeks", "negative duration", "Ppk")
    )
    assert not re.search(r"\bnan\b", text)
    client, runs = mlflow_runs("cases")
    assert sorted(run.info.run_name for run in runs) == ["historical replay", "ls hindsight", "ls planned"]
    assert not re.search("secret|synthetic-|2025-", repr([run.to_dictionary() for run in runs]))
    assert all(client.list_artifacts(run.info.run_id) == [] for run in runs)
    assert not Path("outputs/solves.db").exists()


def test_a_failing_heuristic_has_no_figure():
    def fussy(instance):
        return range(min(instance.n_jobs, 4))

    study = study_cases(
        synthetic_log(days=3, rooms=2),
        heuristics=[fussy, "spt"],
        overrides=QUIET,
        name="it's ${x}",
        **SYNTHETIC_COLUMNS,
    )
    assert (study.apft["fussy"], study.apft["spt"] > 0, study.name) == (None, True, "it's ${x}")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"heuristics": "cif"}, "Did you mean cfi"),
        ({"rom": "room"}, "Did you mean room"),
        ({"lsl": 5, "usl": 4}, "not below"),
        ({"alpha": 3}, "alpha=3"),
        ({"or_stage": "theatre"}, "operating room"),
        ({"baseline_until": "June"}, "YYYY-MM-DD"),
        ({"booked": "holding"}, "Keep one"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        study_cases(synthetic_log(days=1), **SYNTHETIC_COLUMNS | options)
    assert not Path("outputs").exists()


def test_the_public_sample_runs_as_it_is():
    log = sample("hospital/or_utilization_2022_q1.csv")
    stages = "wheels in,Start Time,END TIME,Wheels Out"
    with pytest.warns(UserWarning, match="share a room|faster than the clock"):
        study = study_cases(log, day="Date", room="OR Suite", stages=stages, procedure="CPT Code", overrides=QUIET)
    assert study.contradicted
    assert (study.cases, study.skipped, study.days) == (2172, 0, 62)
    assert study.apft["exact"] <= study.apft["cfi"] <= study.apft_planned["cfi"] < study.apft["historical"]


def test_the_synthetic_hospital_has_its_stated_shape():
    log = synthetic_log()
    assert (log["day"].nunique(), round(len(log), -3)) == (250, 27_000)
    assert np.percentile(log["recovery"], [25, 50, 75]) == pytest.approx([44, 62, 90], rel=0.06)
    assert log.equals(synthetic_log()) and not log.equals(synthetic_log(seed=1))


def test_logs_are_instance_sets():
    synthetic_log(days=2, rooms=3).to_csv("log.csv")
    log_options = [
        "instances.path=log.csv",
        "instances.stages=[holding,operating room,recovery]",
        "instances.day=day",
        "instances.room=room",
    ]
    summary = sweep("heuristic=spt", "instances=cases,hospital", "instances.days=2", "instances.rooms=3", *log_options)
    assert summary["arpd"][0] == summary["arpd"][1]
    assert results()["instance"][0] == "2025-01-06 OR 1"


def test_a_study_with_no_output_dir_writes_nothing():
    log = pd.DataFrame({"day": [1, 1, 2, 2], "a": [20, 30, 25, 20], "b": [90, 40, 70, 35]})
    options = {"day": "day", "stages": "a,b", "heuristics": "spt", "overrides": ["debug=true"]}
    study, _ = heard(study_cases, log, output_dir=None, **options)
    assert (study.cases, list(Path().iterdir())) == (4, [])
