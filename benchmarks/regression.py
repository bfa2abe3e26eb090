"""`ils` and `exact` on the field's benchmarks beside another commit, which runs on the other core. About five minutes.

    python benchmarks/regression.py REVISION [FOLDER]

It takes every fifth of Taillard's instances. FOLDER has those of Vallada, Ruiz and Framinan (2015), of which it takes
every 29th.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from measuring import ROOT, checked_out

import nwfs_lab

MAX_PROVED_JOBS = 60  # for total completion time


def first_use() -> float:
    """The CPU seconds of the first solves, nearly all of which go to compiling."""
    began, instance = time.process_time(), nwfs_lab.taillard_instance("ta061")
    for heuristic in ("ils", "exact"):
        for alpha in (1, 0):
            nwfs_lab.solve(instance, heuristic, alpha=alpha, time_limit=2)
    return time.process_time() - began


def samples(folders: list[str]) -> dict[str, list[nwfs_lab.Instance]]:
    found = {"Taillard": [nwfs_lab.taillard_instance(f"ta{number:03}") for number in range(1, 121, 5)]}
    for folder in folders:
        paths = sorted(Path(folder).rglob("*.txt"))
        found["VRF"] = [nwfs_lab.read_instances(path)[0] for path in paths[::29]]
    return found


def measure(folders: list[str]) -> dict[str, list[float]]:
    figures = {"First use, seconds": [first_use()]}
    for name, instances in samples(folders).items():
        for alpha, objective in ((1, "makespan"), (0, "TCT")):
            searched = [nwfs_lab.solve(instance, "ils", alpha=alpha, seed=1) for instance in instances]
            provable = [instance for instance in instances if alpha or instance.n_jobs <= MAX_PROVED_JOBS]
            proved = [nwfs_lab.solve(instance, "exact", alpha=alpha, time_limit=60) for instance in provable]
            assert all(solution.optimal for solution in proved)
            figures[f"{name}, {objective}, ils's value"] = [solution.value for solution in searched]
            figures[f"{name}, {objective}, exact's seconds"] = [sum(solution.cpu_seconds for solution in proved)]
    return figures


def beside(revision: str, folders: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        processes = []
        for side, source in enumerate((checked_out(revision, Path(scratch, "other")), ROOT)):
            variables = os.environ | {"PYTHONPATH": str(source), "NWFS_CACHE_DIR": f"{scratch}/kernels{side}"}
            command = [sys.executable, __file__, "--measure", *folders]
            processes.append(subprocess.Popen(command, env=variables, stdout=subprocess.PIPE))
        old, new = (json.loads(process.communicate()[0]) for process in processes)
    for title, figures in new.items():
        ratio = np.mean(np.divide(figures, old[title]))
        print(f"{title}: {np.mean(figures):.1f}, and {ratio:.5f} times {revision}'s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1] == "--measure":
        print(json.dumps(measure(sys.argv[2:])))
    else:
        beside(sys.argv[1], sys.argv[2:])
