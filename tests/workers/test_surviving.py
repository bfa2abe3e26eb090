"""Each test really causes its fault."""

import os
import resource
import signal
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

from nwfs_lab.tracking.database import prepare
from nwfs_lab.tracking.server import serving
from support import (
    BARE,
    COMMAND,
    TINY,
    cli,
    drop_in,
    free_port,
    gone,
    mlflow_runs,
    results,
    shell,
    sweep,
    wait_for,
    workers_of,
)

FAULTS = """
import ctypes, os, signal, sys
import numba

@numba.njit
def spin(x):
    while x != 1:
        x = (x * 3) % 9
    return x

def vandalise(instance):
    ctypes.memset(instance.times.ctypes.data, 7, 8)
    return range(instance.n_jobs)

def loop(instance):
    while True:
        pass

FAULTS = {
    "01": lambda instance: 1 / 0,
    "02": lambda instance: [0] * instance.n_jobs,
    "03": lambda instance: instance.times.sort(),
    "04": vandalise,
    "05": loop,
    "06": lambda instance: spin(3),
    "07": lambda instance: os._exit(3),
    "08": lambda instance: ctypes.string_at(0),
    "09": lambda instance: os.kill(os.getpid(), signal.SIGKILL),
    "10": lambda instance: sys.exit(),
    "11": lambda instance: input(),
}

def faulty(instance):
    print("chatter")
    if os.path.exists("mended"):
        return range(instance.n_jobs)
    return FAULTS.get(instance.name[-2:], lambda instance: range(instance.n_jobs))(instance)
"""
SLOW = """
import os, time

def slow(instance):
    with open("calls", "a") as file:
        file.write(instance.name + "\\n")
    while instance.name[-2:] > "05" and not os.path.exists("go"):
        sum(range(10**8))  # holds the interpreter's lock, as compiled code does
    return range(instance.n_jobs)
"""
TWELVE = [*TINY, "instances.count=12"]


def stored():
    with suppress(sqlite3.Error), closing(sqlite3.connect("file:outputs/solves.db?mode=rw", uri=True)) as db:
        return [name for (name,) in db.execute("SELECT instance FROM solves WHERE status = 'ok'")]
    return []


def test_each_fault_costs_only_its_own_solve(capsys):
    drop_in(FAULTS, heuristics="faulty")
    command = ["run", "heuristic=faulty,spt", *TWELVE, "timeout=3", "name=x", "report=false"]
    code, out, err = cli(capsys, *command)
    rows = results()
    assert code == 1
    assert rows.query("heuristic == 'faulty'")["status"].tolist() == [
        *("error", "invalid", "error", "invalid", "timeout", "timeout"),
        *("crashed", "crashed", "crashed", "error", "error", "ok"),
    ]
    assert set(rows.query("heuristic == 'spt'")["status"]) == {"ok"}
    assert err.count(" failed (") == 11
    assert "faulty (11 of 12 failed)" in out
    tracebacks = Path("outputs/x/failures.txt").read_text()
    assert all(text in tracebacks for text in ("ZeroDivisionError", " in loop", "Segmentation fault"))
    runs = {run.data.params["heuristic"]: run for run in mlflow_runs()[1]}
    assert (runs["faulty"].info.status, runs["spt"].info.status) == ("FAILED", "FINISHED")
    assert "arpd" not in runs["faulty"].data.metrics
    assert pd.read_csv("outputs/x/summary.csv")["arpd"].isna().tolist() == [True, False]
    assert workers_of(psutil.Process()) == []

    Path("mended").touch()
    code, out, _ = cli(capsys, *command)
    assert (code, "13 reused, 11 to solve" in out, Path("outputs/x/failures.txt").exists()) == (0, True, False)
    assert [run.info.status for run in mlflow_runs()[1]] == ["FINISHED"] * 2


def test_a_crash_in_a_batch_costs_only_its_own_solve():
    def fragile(instance):
        return os._exit(1) if instance.name == "small_5x5_03" else range(instance.n_jobs)

    sweep("instances=small", "n_jobs=1", heuristics=[fragile])
    assert results().query("status != 'ok'")["instance"].tolist() == ["small_5x5_03"]


def test_debug_runs_here_and_lets_the_exception_through():
    def probe(instance):
        raise LookupError(os.getpid())

    with pytest.raises(LookupError, match=str(os.getpid())):
        sweep(*TINY, "debug=true", heuristics=[probe])


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_resumes(capsys, how):
    drop_in(SLOW, heuristics="slow")
    command = ["run", "heuristic=slow", *TWELVE, *BARE, "n_jobs=2"]
    with subprocess.Popen([*COMMAND, *command], stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: len(stored()) == 5 and len(Path("calls").read_text().split()) == 7)
        workers = workers_of(psutil.Process(process.pid))
        process.send_signal(how)
        err = process.communicate(timeout=300)[1]
    assert len(workers) == 2
    wait_for(lambda: gone(workers))
    if how == signal.SIGINT:
        assert (process.returncode, err.strip()) == (130, "Interrupted. Run the same command again to resume.")

    before = stored()
    Path("go").touch()
    assert "12 solves: 5 stored, 7 to solve" in cli(capsys, *command, "--dry-run")[1]
    assert "5 reused, 7 to solve" in cli(capsys, *command)[1]
    calls = Counter(Path("calls").read_text().split())
    assert ([calls[name] for name in before], len(stored())) == ([1] * 5, 12)


def test_a_full_disk_loses_nothing(capsys):
    command = ["run", "heuristic=spt", "instances=small", "instances.count=150", *BARE]
    full = shell(*command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000)))
    assert (full.returncode, "Free some disk space" in full.stderr, "Traceback" in full.stderr) == (2, True, False)
    kept = len(stored())
    assert 0 < kept < 3000
    assert f"{kept:,} reused, {3000 - kept:,} to solve" in cli(capsys, *command)[1]


def test_two_sweeps_at_once_on_a_new_folder():
    both = [
        subprocess.Popen([*COMMAND, "run", *TINY, "name=x", "report=false"], stderr=subprocess.PIPE) for _ in range(2)
    ]
    assert [(process.communicate()[1], process.returncode) for process in both] == [(b"", 0)] * 2
    assert (len(stored()), len(mlflow_runs()[1])) == (12, 3)


def test_an_unreachable_mlflow_server_loses_nothing():
    port = free_port()
    environment = os.environ | {"MLFLOW_TRACKING_URI": f"http://127.0.0.1:{port}"}
    command = ["run", *TINY, "name=x", "report=false"]
    down = shell(*command, env=environment)
    assert (down.returncode, "Run the same command again to log them" in down.stderr, len(results())) == (0, True, 12)
    Path("server").mkdir()
    prepare(Path("server"))
    with serving(Path("server"), port):
        up = shell(*command, env=environment)
    assert (up.stderr, "12 reused" in up.stdout, len(mlflow_runs(folder="server")[1])) == ("", True, 3)


@pytest.mark.parametrize(
    "overrides",
    [
        "seed=range(1000000000)",
        "alpha=range(0,1,0.001) r=range(1000) instances=small",
        "instances=random instances.count=99999999",
    ],
)
def test_a_huge_sweep_is_refused(capsys, overrides):
    code, _, err = cli(capsys, "run", *overrides.split())
    assert (code, "10,000,000" in err, os.listdir()) == (2, True, [])


def test_a_function_from_a_script_needs_no_main_guard():
    script = (
        "import nwfs_lab, numba\nBY = 1\nkey = numba.njit(lambda times, by: times[:, by].copy())\n"
        "def mine(instance): return key(instance.times, BY).argsort()\n"
        f"print(nwfs_lab.run({[*TINY, *BARE]}, heuristics=[mine])[['heuristic', 'failed']].values.tolist())"
    )
    Path("script.py").write_text(script)
    assert subprocess.check_output([sys.executable, "script.py"], text=True).strip() == "[['mine', 0]]"
