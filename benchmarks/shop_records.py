"""Improve this checkout's catalogue of Taillard's makespans in the blocking shop, the ordinary one and the factories.

    python benchmarks/shop_records.py factories exact --time-per-job 0.03 --max-jobs 100

A run begins from the catalogue's plan, if there is one. Each result is written at once, and several runs may go on at
the same time. `other_shops.py --record` enters what it finds in the same way.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path

from filelock import FileLock

import nwfs_lab
from nwfs_lab.instances.taillard import taillard
from nwfs_lab.problem import describe_shop

PATH = Path(__file__).parents[1] / "nwfs_lab" / "instances" / "data" / "other_shops.csv"
COLUMNS = ["name", "shop", "digest", "value", "lower_bound", "published", "source", "sequence", "choices"]
FACTORIES = [{"name": "factories", "count": count} for count in range(2, 8)]


def read() -> dict[str, dict]:
    with PATH.open(encoding="utf-8", newline="") as file:
        return {row["digest"]: row for row in csv.DictReader(file)}


def enter(found: nwfs_lab.Solution) -> None:
    """Keep the better value and the better bound. If the two contradict each other, something is false: stop."""
    instance = found.instance
    shop = describe_shop(instance.shop.name, instance.shop.options)
    with FileLock(Path(tempfile.gettempdir(), "nwfs_shop_records.lock")):
        rows = read()
        new = {"name": instance.name, "shop": shop, "digest": instance.digest, "value": 2**63, "lower_bound": 0}
        row = rows.setdefault(instance.digest, new)
        if found.value < int(row["value"]):
            row |= {"value": found.value, "sequence": "", "source": f"nwfs_lab {found.heuristic}"}
        if found.value == int(row["value"]) and not row["sequence"]:
            row["sequence"] = " ".join(map(str, found.sequence))
            row["choices"] = "" if found.choices is None else " ".join(map(str, found.choices))
        row["lower_bound"] = max(int(row["lower_bound"]), found.lower_bound)
        if row["lower_bound"] > int(row["value"]):
            sys.exit(f"{instance.name}, {shop}: the bound {row['lower_bound']} is above the value {row['value']}.")
        with (draft := PATH.with_suffix(".new")).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(sorted(rows.values(), key=lambda row: (row["shop"], row["name"])))
        draft.replace(PATH)


def improve(instance: nwfs_lab.Instance, heuristic: str, time_per_job: float) -> None:
    old, start = read().get(instance.digest), None
    if old and old["sequence"]:
        if old["value"] == old["lower_bound"]:
            return
        sequence, choices = ([int(word) for word in old[column].split()] for column in ("sequence", "choices"))
        start = nwfs_lab.Plan(sequence, choices or None)
    found = nwfs_lab.solve(instance, heuristic, time_per_job=time_per_job, start=start)
    print(instance.name, *instance.shop.options.values(), f"{found.lower_bound} to {found.value}", flush=True)
    enter(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shop", choices=["blocking", "waiting", "factories"])
    parser.add_argument("heuristic", choices=["ils", "exact"])
    parser.add_argument("--time-per-job", type=float, default=0.1)
    parser.add_argument("--min-jobs", type=int, default=20)
    parser.add_argument("--max-jobs", type=int, default=500)
    arguments = parser.parse_args()
    for instance in taillard(arguments.min_jobs, arguments.max_jobs):
        for shop in FACTORIES if arguments.shop == "factories" else [arguments.shop]:
            improve(instance.changed(shop=shop), arguments.heuristic, arguments.time_per_job)


if __name__ == "__main__":
    main()
