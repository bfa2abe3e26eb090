import os
import subprocess
from pathlib import Path

import pytest
import yaml

from support import BARE, COMMAND, TINY, cli

pytestmark = pytest.mark.usefixtures("_few_figures")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("heuristic=cif", "Did you mean cfi"),
        ("instances=tailard", "Did you mean taillard"),
        ("alpah=1", "Did you mean alpha"),
        ("+max_jobs=20", "Did you mean instances.max_jobs"),
        ("instances.maxjobs=20", "Did you mean max_jobs"),
        ("heuristic.depth=2", '"depth"'),
        ("heuristic.r=2", "top-level key"),
        ("experiment=quikstart", "Did you mean quickstart"),
        ("reference=best", "best_known"),
        ("alpha=1.5", "alpha=1.5 is not allowed"),
        ("alpha=abc", "alpha=abc is not allowed"),
        ("alpha=nan", "alpha=nan is not allowed"),
        ("alpha=[]", "no values"),
        ("alpha=0,,1", "Cannot read"),
        ("alpha=interval(0,1)", "interval"),
        ("alpha", "KEY=VALUE"),
        ("r=-1", "r=-1 is not allowed"),
        ("r=1.5", "r=1.5 is not allowed"),
        ("n_jobs=0", "n_jobs=0"),
        ("n_jobs=many", "whole number"),
        ("n_jobs=1,2", "one value"),
        ("timeout=-1", "timeout=-1"),
        ("fresh=maybe", "true or false"),
        ("name=../up", "cannot be a folder"),
        ("name=${nothing}", "interpolation"),
        ("heuristic=glob(zz*)", "matches nothing"),
        ("instances.max_jobs=big", "whole number"),
        ("instances.max_jobs=5", "No Taillard instance"),
        ("instances=random instances.jobs=10001", "limit is 10,000"),
        ("instances=random instances.machines=1001", "limit is 1,000"),
        ("--config-dir nowhere", "does not exist"),
        ("--config-dir nowhere --config-dir .", "does not exist"),
        ("~heuristic=neh", "nothing to remove: heuristic is isa, ait, cfi"),
        ("~heuristic=isa,ait,cfi", "no values"),
        ("~timeout=5", "nothing to remove"),
        ("~instances.max_jobs=20", "takes no value"),
        ("hydra.run.dir=here", "Set output_dir or name"),
        pytest.param(f"+{'k' * 300}=1", "the limit is 244", id="long note"),
    ],
)
def test_bad_input_is_refused_before_any_work(capsys, overrides, message):
    code, out, err = cli(capsys, "run", *overrides.split())
    assert (code, out, os.listdir()) == (2, "", [])
    assert message in err
    assert len(err.splitlines()) == 1


def test_a_broken_config_file_is_named(capsys):
    Path("config.yaml").write_text("alpha: [0, 1\n")
    code, _, err = cli(capsys, "run", "--config-dir", ".")
    assert code == 2
    assert "config.yaml cannot be read" in err


def test_an_unwritable_output_folder(capsys):
    Path("file").write_text("mine")
    code, _, err = cli(capsys, "run", *TINY, "output_dir=file/below")
    assert (code, Path("file").read_text()) == (2, "mine")
    assert "Choose another output_dir" in err


def test_cfg_job_prints_the_config_and_runs_nothing(capsys):
    code, out, _ = cli(capsys, "run", "alpha=0,1", "-m", "r=2", "--cfg", "job")
    assert (code, yaml.safe_load(out)["alpha"], yaml.safe_load(out)["r"], os.listdir()) == (0, [0, 1], [2], [])


def test_the_leaderboard_puts_the_best_first_and_names_the_reference(capsys):
    code, out, _ = cli(capsys, "run", "heuristic=lpt,ait", *TINY, *BARE)
    assert code == 0
    assert out.index("\nait ") < out.index("\nlpt ")
    assert "Against proven optima on 4 instances" in out


def test_ui_without_results(capsys):
    code, _, err = cli(capsys, "ui")
    assert code == 2
    assert "holds no results" in err


def test_a_reader_that_leaves_early_costs_no_report():
    command = [*COMMAND, "run", *TINY, *BARE, "report=true"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        run.stdout.close()
    assert Path("outputs/x/report.html").exists()


def test_the_leaderboard_comes_before_the_report_is_drawn(capsys, monkeypatch):
    printed = []
    monkeypatch.setattr(
        "nwfs_lab.tasks.publishing.sweep_report", lambda _: printed.append(capsys.readouterr().out) or {}
    )
    cli(capsys, "run", *TINY, *BARE, "report=true")
    assert "ARPD %" in printed[0]
