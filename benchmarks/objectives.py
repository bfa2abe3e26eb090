"""What objectives cost those who do not use them, against a release, and how fast a value is on each kind of objective.

python benchmarks/objectives.py [REVISION]
"""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measuring import ROOT, checked_out, least_seconds, timed

import nwfs_lab

RELEASE, ROUNDS = "0a48576", 9
# Each with its instance, its heuristic and options, and how often it is repeated in a round.
WORK = {
    "AIT, 500 jobs": ("ta111", "ait", {}, 30),
    "CFI, 500 jobs": ("ta111", "cfi", {"alpha": 0}, 30),
    "ils, makespan, 100 jobs": ("ta071", "ils", {"iterations": 300}, 5),
    "ils, total completion time, 100 jobs": ("ta071", "ils", {"alpha": 0, "iterations": 300}, 5),
    "a solve that does no work, 20 jobs": ("ta001", "fcfs", {}, 1000),
}
SWEEP = (
    "run heuristic=spt,lpt,isa,neh,cfi instances=random instances.jobs=6 instances.machines=3 instances.count=2000 "
    "report=false tracking=false"
)


def warm_seconds(work: Callable[[], object], turns: int) -> float:
    work()  # compiles
    return least_seconds(work, turns, time.perf_counter)


def measure() -> dict[str, tuple[float, list[int]]]:
    found = {}
    for title, (name, heuristic, options, repeats) in WORK.items():
        work = partial(nwfs_lab.solve, nwfs_lab.taillard_instance(name), heuristic, **options)
        found[title] = warm_seconds(work, repeats), work().sequence
    return found


def against(revision: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sources, rounds = (checked_out(revision, Path(folder)), ROOT), []
        for source in sources:  # or one side might compile its source in every process
            compileall.compile_dir(source / "nwfs_lab", quiet=1)
        for _ in range(ROUNDS):  # in turn, so that a busy spell hits both
            variables = [os.environ | {"PYTHONPATH": str(source)} for source in sources]
            command = [sys.executable, __file__, "--measure"]
            rounds.append([json.loads(subprocess.check_output(command, env=env, cwd=folder)) for env in variables])
        sweeps = [
            [timed(["-m", "nwfs_lab", *SWEEP.split()], source=source)[0] for source in sources] for _ in range(ROUNDS)
        ]
    old, new = map(min, zip(*sweeps, strict=True))
    print(f"A sweep of 10,000 tiny solves: {new:.1f} s, {new / old:.3f} of {revision}'s time")
    for title in WORK:
        old, new = (min(pair[side][title][0] for pair in rounds) for side in (0, 1))
        same = "the same" if rounds[0][0][title][1] == rounds[0][1][title][1] else "ANOTHER"
        print(f"{title}: {1000 * new:.3f} ms, {new / old:.3f} of {revision}'s time, and {same} sequence")


def compiled_and_called() -> None:
    def tardiness(schedule: nwfs_lab.Schedule) -> float:
        return (schedule.completions - schedule.instance.job_data["due"]).clip(0).sum()

    instance = nwfs_lab.taillard_instance("ta031")
    instance = instance.changed(job_data={"due": [50 * job for job in range(instance.n_jobs)]})
    objectives = [nwfs_lab.Objective(instance, 0, objective) for objective in ("total_tardiness", tardiness)]
    compiled, called = (warm_seconds(partial(nwfs_lab.moves.best_exchange, one, range(50)), 9) for one in objectives)
    print(
        f"The best exchange of 50 jobs: {1000 * compiled:.2f} ms compiled, {called / compiled:.0f} times that by calls"
    )


if __name__ == "__main__":
    if sys.argv[1:] == ["--measure"]:
        print(json.dumps(measure()))
    else:
        against(sys.argv[1] if sys.argv[1:] else RELEASE)
        compiled_and_called()
