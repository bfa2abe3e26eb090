"""Threads and processes that a heuristic starts: whose time they are, and that they end."""

import functools
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest

import nwfs_lab
from support import BARE, COMMAND, ROOT, TINY, drop_in, gone, results, rotations, shell, sweep, wait_for, write

# These tests count CPU seconds that a process has read from its own clock, so a busy machine cannot change them.
CHILDREN = """
import concurrent.futures, multiprocessing, subprocess, sys, time
import joblib

BURN = [sys.executable, "-c", "import time\\nwhile time.process_time() < 0.5: pass"]

def burn(seconds=0.5):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass
    import late
    return late.K

def rotated(instance, k): return [(job + k) % instance.n_jobs for job in range(instance.n_jobs)]
def waits(instance): return rotated(instance, 1 + subprocess.call(BURN))
def loky(instance): return rotated(instance, joblib.Parallel(2)([joblib.delayed(burn)()])[0])
def pooled(instance, method="spawn"):
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        return rotated(instance, pool.submit(burn).result())
def watches(instance, budget):
    child = subprocess.Popen([sys.executable, "-c", "while True: pass"])
    while budget.step():
        time.sleep(0.3)
    child.kill()
    return rotated(instance, 1)
"""


@pytest.mark.parametrize(
    "overrides", ["waits", "loky", "pooled heuristic.method=spawn,fork,forkserver", "watches heuristic.time_limit=0.5"]
)
def test_child_processes_work_and_are_on_the_clock(overrides):
    drop_in(CHILDREN, heuristics="waits loky pooled watches")
    write("plugins/late.py", "K = 1")
    sweep(*f"heuristic={overrides}".split(), *TINY, "instances.count=2", "n_jobs=1", "timeout=600")
    assert (set(results()["status"]), rotations()) == ({"ok"}, {1})
    assert results()["cpu_seconds"].min() > 0.45


def test_solve_counts_its_own_children_and_no_others():
    drop_in(CHILDREN, heuristics="waits")
    assert nwfs_lab.solve([[1], [2]], "waits").cpu_seconds > 0.45
    burn = [sys.executable, "-c", "import time\nwhile time.process_time() < 0.5: pass"]
    with subprocess.Popen(burn, stdout=subprocess.PIPE) as other:
        assert nwfs_lab.solve([[1]], lambda instance: other.stdout.read() or [0]).cpu_seconds < 0.25


def test_a_scripts_function_can_spawn():
    script = CHILDREN.replace("import late\n    return late.K", "return 1")
    write(
        "script.py",
        f"{script}\nimport nwfs_lab\nnwfs_lab.run({[*TINY, *BARE, 'instances.count=1']}, heuristics=[pooled])",
    )
    subprocess.run([sys.executable, "script.py"], check=True, timeout=600)
    assert rotations() == {1}


LITTER = """
import concurrent.futures, threading, time
POOL = concurrent.futures.ThreadPoolExecutor(1)
def spin(after):
    time.sleep(after)
    while True: pass
def litters(instance, how):
    if instance.name.endswith("1"):
        POOL.submit(spin, 0) if how == "pool" else threading.Thread(target=spin, args=[0.2], daemon=True).start()
        return range(instance.n_jobs)
    return sleeps(instance)
def sleeps(instance):
    time.sleep(0.7)
    return range(instance.n_jobs)
"""


@pytest.mark.parametrize("how", ["thread", "pool"])
def test_a_thread_that_is_left_running_is_charged_to_no_later_solve(how):
    drop_in(LITTER, heuristics="litters sleeps")
    sweep("heuristic=litters,sleeps", f"heuristic.how={how}", *TINY, "instances.count=2", "n_jobs=1")
    sleepers = results().query("heuristic == 'sleeps' or not instance.str.endswith('1')")
    assert (set(results()["status"]), len(sleepers), sleepers["cpu_seconds"].max() < 0.1) == ({"ok"}, 3, True)


def test_solve_warns_of_a_thread_that_is_left_running():
    done = threading.Event()
    with pytest.warns(UserWarning, match="left a thread running"):
        nwfs_lab.solve([[1]], lambda instance: threading.Thread(target=done.wait).start() or [0])
    done.set()


PARENT = """
import os, subprocess, sys
SLEEP = [sys.executable, "-c", "import time; time.sleep(600)"]
def parent(instance, then):
    daemon = subprocess.check_output(["sh", "-c", "setsid sleep 600 >/dev/null 2>&1 & echo $!"], text=True)
    pids = [subprocess.Popen(SLEEP).pid, subprocess.Popen(SLEEP, start_new_session=True).pid, daemon, os.getpid()]
    with open("pids.part", "w") as file:
        print(*pids, file=file)
    os.rename("pids.part", "pids")
    while not os.path.exists("seen") or then == "hang":
        sum(range(10**8))  # holds the interpreter's lock
    return os._exit(1) if then == "crash" else range(instance.n_jobs)
"""


@pytest.mark.parametrize("how", ["return", "crash", signal.SIGTERM, signal.SIGHUP, signal.SIGKILL, signal.SIGINT])
def test_no_process_outlives_the_sweep(how):
    drop_in(PARENT, heuristics="parent")
    then = how if isinstance(how, str) else "hang"
    command = [*COMMAND, "run", "heuristic=parent", f"heuristic.then={then}", *TINY, *BARE, "instances.count=1"]
    Path("temporary").mkdir()
    environment = os.environ | {"TMPDIR": str(Path("temporary").absolute())}
    with subprocess.Popen(
        command, env=environment, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    ) as run:
        wait_for(Path("pids").exists)
        family = [psutil.Process(int(pid)) for pid in Path("pids").read_text().split()]
        Path("seen").touch()
        if then == "hang":
            run.send_signal(how)
    wait_for(lambda: gone(family) and not os.listdir("temporary"))


def test_a_users_file_that_is_named_like_one_of_pythons():
    for name in ("random", "tempfile", "numpy"):
        write(f"{name}.py", "raise SystemExit('mine')")
    done = shell("run", "heuristic=spt", *TINY, "name=x", "report=false")
    assert (done.returncode, done.stderr, len(results())) == (0, "", 4)


def test_a_command_of_a_test_can_be_interrupted_even_where_the_interrupt_is_ignored():
    """As under `make test &`, where conftest.py has to restore it."""
    check = "import signal; assert signal.getsignal(signal.SIGINT) is signal.default_int_handler"
    script = f"import conftest, subprocess, sys; subprocess.run([sys.executable, '-c', {check!r}], check=True)"
    ignore = functools.partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tests", preexec_fn=ignore).returncode == 0
