"""`pareto` at 10 ms a job, against pymoo's NSGA-II with ten times that. It needs pymoo, and about five minutes."""

import json
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

import pandas as pd
from measuring import ROOT

import nwfs_lab

NAMES = [f"ta{first + offset:03}" for first in (1, 31, 61) for offset in (0, 10, 20)] + ["ta091", "ta096", "ta101"]
CONFIG = {
    "heuristic": [{"name": "pareto", "time_per_job": 0.01}, {"name": "nsga2", "time_per_job": 0.1}, "ils", "ig"],
    "instances": [{"name": "taillard", "names": NAMES}],
    "alpha": ["front"],
    "seed": [0, 1, 2],
    "report": False,
    "tracking": False,
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(ROOT / "plugins" / "nwfs-pymoo", "plugins")
        Path("config.yaml").write_text(json.dumps(CONFIG))
        nwfs_lab.run(config_dir=".")
        rows = pd.read_csv("outputs/taillard/results.csv")
    for column in ("hypervolume", "igd_plus", "cpu_seconds", "front_size", "evaluations"):
        print(rows.pivot_table(column, "label", "jobs").round(3).rename_axis(column), end="\n\n")
    by_solve = rows.pivot_table(["hypervolume", "igd_plus"], ["instance", "seed"], "label")
    wins = (by_solve["hypervolume", "pareto"] > by_solve["hypervolume", "nsga2"]) & (
        by_solve["igd_plus", "pareto"] < by_solve["igd_plus", "nsga2"]
    )
    print(f"pareto is ahead of nsga2 on both measures in {wins.sum()} of {len(wins)} solves.")
