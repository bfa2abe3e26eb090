import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pytest

from nwfs_lab import Instance
from nwfs_lab.plugins.solving import Call
from nwfs_lab.workers import cluster
from nwfs_lab.workers.frozen.parts import Shipment
from nwfs_lab.workers.sandbox import Sandbox, Task
from support import BARE, COMMAND, TINY, cli, drop_in, free_port, gone, results, sweep, wait_for

distributed = pytest.importorskip("distributed")

WANDERER = """
import os, time
from pathlib import Path
import helper

def wanderer(instance, rng):
    Path("worked").touch()
    while os.path.exists("hold"):
        time.sleep(0.05)
    return rng.permutation(instance.n_jobs)[:: helper.STEP]
"""
SWEEP = ["heuristic=wanderer,cfi", "seed=1,2", *TINY, "instances.count=15"]
COLUMNS = ["heuristic", "seed", "instance", "status", "sequence", "makespan", "rpd"]


def test_a_real_cluster_equals_the_local_run_though_a_worker_is_killed():
    drop_in(WANDERER, heuristics="wanderer")
    Path("plugins/helper.py").write_text("STEP = -1")
    sweep(*SWEEP, "name=local")
    port = free_port()
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(folder, *command):
            Path(folder).mkdir(exist_ok=True)
            Path(folder, "hold").touch()
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", *dask, "scheduler", "--port", str(port), *loopback)
        victim, survivor = (
            start(name, *dask, "worker", address, "--nthreads", "1", "--no-nanny", *loopback) for name in "ab"
        )
        with distributed.Client(address, timeout=300, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        run = start(".", *COMMAND, "run", *SWEEP, *BARE, "fresh=true", f"scheduler={address}")
        wait_for(lambda: os.path.exists("a/worked") and os.path.exists("b/worked"))
        # The workers must not depend on the sweep's disk, even when they start a new process.
        shutil.rmtree("plugins")
        orphans = psutil.Process(victim.pid).children(recursive=True)
        victim.kill()
        os.remove("b/hold")
        assert run.wait(600) == 0
        wait_for(lambda: gone(orphans) and not psutil.Process(survivor.pid).children())
    assert results()[COLUMNS].equals(results("local")[COLUMNS])


def test_a_local_cluster():
    def backwards(instance):
        return range(instance.n_jobs)[::-1]

    sweep(*TINY, "backend=dask", "n_jobs=1", heuristics=[backwards])
    assert set(results()["sequence"]) == {"5 4 3 2 1 0"}


def test_an_unreachable_scheduler(capsys, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    code, _, err = cli(capsys, "run", *TINY, *BARE, f"scheduler=tcp://127.0.0.1:{free_port()}")
    assert (code, "Check its address" in err) == (2, True)


def test_a_worker_with_other_code_refuses():
    task = Task("", Shipment("other"), "cfi", Instance([[1]]), Call())
    with closing(Sandbox()) as sandbox, pytest.raises(ValueError, match="another version"):
        list(sandbox.solve([task], None))
