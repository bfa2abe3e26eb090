"""Improve the catalogue of this checkout with `exact`: its values, its proofs and its lower bounds.

    python benchmarks/records.py --seconds 60 [--objective tct] [--max-jobs 100] [FILE ...]

Without files it works on Taillard's instances. Each result is written at once. An entry that is proven, or has had as
many seconds before, is passed over, so a run that was stopped goes on where it was. Several may run at the same time.
"""

import argparse
import csv
import re
import sys
import tempfile
from pathlib import Path

from filelock import FileLock

import nwfs_lab
from nwfs_lab.instances.catalogue import OBJECTIVES
from nwfs_lab.instances.taillard import taillard
from nwfs_lab.problem import TCT

PATH = Path(__file__).parents[1] / "nwfs_lab" / "instances" / "data" / "best_known.csv"
COLUMNS = ["name", "digest", "objective", "value", "proven", "lower_bound", "seconds", "source", "sequence"]


def read() -> dict[tuple[str, str], dict]:
    with PATH.open(encoding="utf-8", newline="") as file:
        return {(row["digest"], row["objective"]): row for row in csv.DictReader(file)}


def published_name(instance: nwfs_lab.Instance) -> str:
    vrf = re.fullmatch(r"(?i)v(?:rf|fr)_?(\d+)_(\d+)_(\d+)(?:_gap)?", instance.name)
    return "VFR{}_{}_{}".format(*map(int, vrf.groups())) if vrf else instance.name


def enter(found: nwfs_lab.Solution, seconds: float) -> None:
    """Keep the better value and the better bound. If the two contradict each other, something is false: stop."""
    instance, objective = found.instance, "makespan" if found.alpha else found.objective.replace(TCT, "tct")
    if instance.scale != 1 and objective in OBJECTIVES:
        sys.exit(f"{instance.name} has fractions. The catalogue's makespans and completion times are whole.")
    with FileLock(Path(tempfile.gettempdir(), "nwfs_records.lock")):
        rows = read()
        new = {"name": published_name(instance), "digest": instance.digest, "objective": objective}
        row = rows.setdefault((instance.digest, objective), new | {"value": 2**63, "lower_bound": 0, "seconds": ""})
        if found.value < float(row["value"]):
            row |= {"value": found.value, "sequence": "", "source": f"nwfs_lab {found.heuristic}"}
        if found.value == float(row["value"]) and not row["sequence"]:
            row["sequence"] = " ".join(map(str, found.sequence))
        if found.heuristic == "exact" and found.lower_bound > float(row["lower_bound"]):
            row["lower_bound"] = found.lower_bound
        if float(row["lower_bound"]) > float(row["value"]):
            sys.exit(f"{instance.name}, {objective}: the bound {row['lower_bound']} is above the value {row['value']}.")
        if row.get("proven") != "True":
            row["proven"] = float(row["lower_bound"]) == float(row["value"])
            if found.heuristic == "exact":
                spent = found.cpu_seconds if found.optimal else max(seconds, float(row["seconds"] or 0))
                row["seconds"] = f"{max(round(spent, 1), 0.1):g}"
                row["source"] = "nwfs_lab exact" if row["proven"] else row["source"]
        with (draft := PATH.with_suffix(".new")).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(sorted(rows.values(), key=_place))
        draft.replace(PATH)


def _place(row: dict) -> tuple:
    return [int(part) if part.isdecimal() else part.lower() for part in re.split(r"(\d+)", row["name"])], row[
        "objective"
    ]


def improve(instance: nwfs_lab.Instance, objective: str, seconds: float, memory_mb: float) -> None:
    old = read().get((instance.digest, objective))
    if old and (old["proven"] == "True" or float(old["seconds"] or 0) >= seconds):
        return
    start = [int(job) for job in old["sequence"].split()] if old else None
    alpha = int(objective == "makespan")
    found = nwfs_lab.solve(instance, "exact", alpha=alpha, time_limit=seconds, memory_mb=memory_mb, start=start)
    print(f"{instance.name} {objective}: {found.lower_bound} to {found.value}, {found.cpu_seconds:.1f} s", flush=True)
    enter(found, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--objective", choices=OBJECTIVES)
    parser.add_argument("--min-jobs", type=int, default=1)
    parser.add_argument("--max-jobs", type=int, default=10_000)
    parser.add_argument("--memory-mb", type=float, default=2000)
    arguments = parser.parse_args()
    instances = [instance for file in arguments.files for instance in nwfs_lab.read_instances(file)] or taillard()
    for objective in [arguments.objective] if arguments.objective else OBJECTIVES:
        for instance in instances:
            if arguments.min_jobs <= instance.n_jobs <= arguments.max_jobs:
                improve(instance, objective, arguments.seconds, arguments.memory_mb)


if __name__ == "__main__":
    main()
