import json
from pathlib import Path

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from support import BARE, cli, drop_in, results

JOBS = "job;Cut;=2+2\n=1+1;0,1;0,2\n[b]$x$;1,5;0,25\n{=A1};0,5;2\n"


@pytest.fixture(autouse=True)
def _jobs(_own_working_folder):
    Path("jobs.csv").write_text(JOBS)


def test_json_is_in_the_users_unit_and_names(capsys):
    code, out, err = cli(capsys, "solve", "jobs.csv", "--heuristic", "fcfs", "--json")
    (found,) = json.loads(out)
    assert (code, found["sequence"], found["makespan"], found["total_completion_time"]) == (0, [0, 1, 2], 4.1, 6.25)
    assert (found["job_order"][0], found["optimal"], found["gaps"]["makespan"]["reference"]) == ("=1+1", False, 2.85)
    assert "3 jobs, 2 machines; read as a table with a row a job" in err


def test_with_no_options_it_proves_what_it_can(capsys, monkeypatch):
    monkeypatch.setattr("nwfs_lab.cli.solve.DEFAULT_SECONDS", 600)
    assert "Makespan: 1486 (equal to the optimum)" in cli(capsys, "solve", "ta001")[1]
    assert "Makespan: 480 minutes" in cli(capsys, "solve", "example")[1]


def test_an_unknown_instance_is_measured_against_a_bound(capsys):
    Path("big.csv").write_text("".join(f"{7 * job % 31},{11 * job % 17},{job % 5}\n" for job in range(5, 45)))
    assert cli(capsys, "solve", "big.csv", "--heuristic", "lpt")[1].count("above a lower bound") == 2


@pytest.mark.parametrize("sequence", ["2 0 1", "3,1,2", "[2, 0, 1]", "3-1-2", "{=A1} > =1+1 > [b]$x$"])
def test_it_scores_a_given_sequence(capsys, sequence):
    assert json.loads(cli(capsys, "solve", "jobs.csv", "--sequence", sequence, "--json")[1])[0]["sequence"] == [2, 0, 1]


def test_it_writes_timetables_and_charts(capsys):
    outputs = ["--timetable", "t.xlsx", "--gantt", "g.svg", "--pareto", "p.png"]
    assert "=1+1 > [b]$x$ > {=A1}" in cli(capsys, "solve", "jobs.csv", "--heuristic", "fcfs", *outputs)[1]
    rows = CalamineWorkbook.from_path("t.xlsx").get_sheet_by_index(0).to_python()
    assert (rows[2], rows[6]) == ([1, "=1+1", "=2+2", 0.1, 0.3], [3, "{=A1}", "=2+2", 2.1, 4.1])
    assert "[b]$x$" in Path("g.svg").read_text()
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    cli(capsys, "solve", "jobs.csv", "--heuristic", "fcfs", "--timetable", "t.csv", "--pareto", "p.csv")
    assert pd.read_csv("t.csv")["job"][0] == "'=1+1"
    assert pd.read_csv("p.csv")["makespan"].min() == 2.85


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nothing.csv", "No file"),
        ("ta121", "ta001 to ta120"),
        ("jobs.csv --heuristic cif", "Did you mean cfi"),
        ("jobs.csv --alpha 2", "alpha=2"),
        ("jobs.csv --time-limit 0", "--time-limit=0"),
        ("jobs.csv --sequence 0,1,1", "lacks 2 and repeats 1"),
        ("jobs.csv --gantt g.doc", ".png"),
        ("jobs.csv --timetable jobs.csv", "would overwrite the input"),
        ("jobs.csv --instance 7", "Unknown instance"),
    ],
)
def test_bad_input(capsys, arguments, message):
    code, _, err = cli(capsys, "solve", *arguments.split())
    assert (code, message in err, Path("jobs.csv").read_text()) == (2, True, JOBS)


def test_a_failing_heuristic_gives_no_traceback(capsys):
    drop_in("def bad(instance): return 1 / 0", heuristics="bad")
    assert cli(capsys, "solve", "jobs.csv", "--heuristic", "bad")[::2] == (
        1,
        "Error: bad failed: ZeroDivisionError: division by zero (nwfs_mine.py, line 2).\n",
    )


def test_a_file_is_an_instance_set(capsys):
    Path("jobs.csv").rename("été, 2024.csv")
    code, out, _ = cli(capsys, "run", "heuristic=spt", "instances=file", "instances.path=été, 2024.csv", *BARE)
    assert (code, "3 jobs, 2 machines; read as" in out) == (0, True)
    assert results()[["makespan_reference", "job_order"]].values.tolist() == [[2.85, "'=1+1 > [b]$x$ > {=A1}"]]
