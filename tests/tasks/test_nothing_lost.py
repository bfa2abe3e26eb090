"""A sweep replaces neither earlier results nor anyone's files."""

import os
import shlex
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from nwfs_lab.support.file_names import safe_names
from support import BARE, TINY, cli, drop_in, results, sweep, write

pytestmark = pytest.mark.usefixtures("_few_figures")

RUN = ["run", *TINY, *BARE]


def folders():
    return sorted(path.parent.name for path in Path("outputs").glob("*/record.json.gz"))


def test_another_sweep_under_the_same_name_keeps_the_earlier_one(capsys):
    cli(capsys, *RUN, "heuristic=spt", "report=true")
    before = {name: Path("outputs/x", name).read_bytes() for name in ("results.csv", "config.yaml", "report.html")}
    write("outputs/x/notes.txt", "mine")
    out = cli(capsys, *RUN, "heuristic=lpt")[1]
    _, kept = folders()
    assert {name: Path("outputs", kept, name).read_bytes() for name in before} == before
    assert (Path("outputs/x/notes.txt").exists(), Path("outputs/x/report.html").exists()) == (True, False)
    command = shlex.split(next(line for line in out.splitlines() if kept in line).rpartition(": ")[2])
    assert cli(capsys, *command[1:])[0] == cli(capsys, "report", kept)[0] == 0
    for heuristic in ("isa", "lpt", "isa", "lpt"):
        cli(capsys, *RUN, f"heuristic={heuristic}")
    assert len(folders()) == 4  # each is kept once


def test_repeating_a_sweep_keeps_no_copy_but_an_edit_does():
    drop_in("import os\ndef mine(i): return range(6) if os.path.exists('ready') else 1 / 0", heuristics="mine")
    sweep(*TINY, "heuristic=mine,ils", "heuristic.time_limit=0.01")
    write("ready", "yes")
    for switch in ("n_jobs=1", "fresh=true", "timeout=50"):
        sweep(*TINY, "heuristic=mine,ils", "heuristic.time_limit=0.01", switch)
    assert folders() == ["x"]
    drop_in("def mine(i): return range(6)[::-1]", heuristics="mine")
    sweep(*TINY, "heuristic=mine,ils", "heuristic.time_limit=0.01")
    assert "1 / 0" in Path("outputs", folders()[1], "code/mine/nwfs_mine.py").read_text()


def test_another_study_keeps_the_earlier_one(capsys):
    command = ["cases", "log.csv", "--day", "day", "--stages", "a,b", "--json", "--set", "tracking=false"]
    for minutes in (5, 5, 6):
        write("log.csv", f"day,a,b\n2024-03-04,{minutes},20\n2024-03-04,30,10\n")
        code, out, _ = cli(capsys, *command, "--set", "report=false", "--heuristic", "spt")
        assert (code, out[0]) == (0, "{")
    assert len(list(Path("outputs").glob("cases*/study.json"))) == 2


@pytest.mark.parametrize("name", ["summary.csv", "results.csv", "config.yaml", "failures.txt"])
def test_a_users_file_in_the_target_folder_stops_the_sweep_before_any_work(capsys, name):
    write(f"outputs/x/{name}", "mine")
    code, _, err = cli(capsys, *RUN)
    assert (code, name in err, os.listdir("outputs"), Path("outputs/x", name).read_text()) == (2, True, ["x"], "mine")
    Path("outputs/x", name).rename("outputs/x/mine")
    assert cli(capsys, *RUN)[0] == 0


@pytest.mark.parametrize("name", ["summary.csv", "tables/heuristics.csv"])
def test_a_file_that_the_user_has_edited_is_set_aside(capsys, name):
    for text in ("first", "second"):
        cli(capsys, *RUN, "heuristic=spt", "report=true")
        write(f"outputs/x/{name}", text)
    assert "is kept as" in cli(capsys, *RUN, "heuristic=spt", "report=true")[2]
    assert [path.read_text() for path in sorted(Path("outputs/x").rglob("*.yours*"))] == ["first", "second"]
    assert Path("outputs/x", name).read_text().startswith("heuristic,")


def test_a_manifest_cannot_reach_outside_its_folder():
    sweep(*TINY)
    write("outputs/mine.txt", "mine")
    write("outputs/x/.written.json", '{"report": {"../mine.txt": []}}')
    sweep(*TINY)
    assert Path("outputs/mine.txt").read_text() == "mine"


def test_a_renamed_folder_is_run_again_where_it_is(capsys):
    sweep(*TINY, "heuristic=spt")
    shutil.move("outputs", "paper")
    shutil.move("paper/x", "paper/final")
    assert "final: 1 run, 4 solves: 4 reused" in cli(capsys, "run", "--config-dir", "paper/final")[1]
    assert (os.listdir(), [path.name for path in Path("paper").glob("*/")]) == (["paper"], ["final"])
    cli(capsys, "run", "--config-dir", "paper/final", "name=other")
    assert len(results("other", "paper")) == 4


def test_names_that_differ_only_in_case(capsys, monkeypatch):
    cli(capsys, *RUN, "name=Trial")
    if not Path("outputs/trial").exists():
        assert "one folder on macOS and Windows" in cli(capsys, *RUN, "name=trial")[2]
        exists = Path.exists  # from here on, as on a disk that ignores case
        monkeypatch.setattr(Path, "exists", lambda path: exists(path) or path.name == "TRIAL")
    code, _, err = cli(capsys, *RUN, "name=TRIAL")
    assert (code, "are one folder on this disk" in err) == (2, True)


def test_folders_of_heuristics_are_distinct_on_every_system():
    assert list(safe_names(["a", "A", "con", "../up", "a:b", "dot."]).values()) == [
        "a",
        "A_2",
        "_con",
        "_up",
        "a_b",
        "dot_",
    ]


def test_no_database_is_left_in_a_mode_that_a_network_disk_cannot_hold():
    sweep(*TINY, "tracking=true")
    for mode in ("WAL", ""):
        for name in ("solves.db", "mlflow.db"):
            with closing(sqlite3.connect(f"outputs/{name}")) as db:
                assert db.execute("PRAGMA journal_mode").fetchone() == ("delete",)
                db.execute(f"PRAGMA journal_mode = {mode or 'DELETE'}")
        sweep(*TINY, "tracking=true")
