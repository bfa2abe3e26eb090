"""Improve the catalogue of best-known values in this checkout: prove what can be proved, search for the rest.

    python benchmarks/records.py --time-per-job 0.2 --seed 7 [FILE ...]

Without files it works on Taillard's instances.
"""

import argparse
import csv

import nwfs_lab
from nwfs_lab.instances import catalogue
from nwfs_lab.instances.taillard import taillard
from nwfs_lab.search.proofs.subsets import SUBSET_JOBS

COLUMNS = ["name", "digest", "objective", "value", "proven", "source", "sequence"]


def read() -> dict[tuple[str, str], dict[str, str]]:
    with catalogue.PATH.open(encoding="utf-8", newline="") as file:
        return {(row["digest"], row["objective"]): row for row in csv.DictReader(file)}


def improve(instance: nwfs_lab.Instance, objective: str, time_per_job: float, seed: int) -> None:
    key, alpha = (instance.digest, objective), int(objective == "makespan")
    old = read().get(key)
    if old and old["proven"] == "True" and old["sequence"]:
        return
    if alpha or instance.n_jobs <= SUBSET_JOBS:
        found = nwfs_lab.solve(instance, "exact", alpha=alpha)
    else:
        found = nwfs_lab.solve(instance, "ils", alpha=alpha, time_per_job=time_per_job, seed=seed)
    print(instance.name, objective, old and old["value"], found.value, flush=True)
    rows = read()
    sequence = " ".join(map(str, found.sequence))
    if not old or found.value < int(old["value"]):
        values = [instance.name, *key, found.value, found.optimal, f"nwfs_lab {found.heuristic}", sequence]
        rows[key] = dict(zip(COLUMNS, map(str, values), strict=True))
    elif found.value == int(old["value"]) and not old["sequence"]:
        rows[key]["sequence"] = sequence
    with catalogue.PATH.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--time-per-job", type=float, default=0.2)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    instances = [instance for file in arguments.files for instance in nwfs_lab.read_instances(file)] or taillard()
    for objective in catalogue.OBJECTIVES:
        for instance in instances:
            improve(instance, objective, arguments.time_per_job, arguments.seed)


if __name__ == "__main__":
    main()
