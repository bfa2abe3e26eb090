"""Write an instance as the text that an outside program reads. Times are in ticks, the instance's whole-number unit."""

import numpy as np

from nwfs_lab.problem import Instance, job_numbers
from nwfs_lab.support import Ints

LAYOUTS = ("job_rows", "machine_rows", "pairs")


def instance_text(instance: Instance, layout: str) -> str:
    """Return a line with the numbers of jobs and machines, and then the processing times in ticks.

    There is a row a job, or with "machine_rows" a row a machine. With "pairs", each time follows its machine's number.
    """
    ticks = instance.ticks.T if layout == "machine_rows" else instance.ticks
    rows = ticks.tolist()
    if layout == "pairs":
        rows = [[number for pair in enumerate(row) for number in pair] for row in rows]
    return _lines([[instance.n_jobs, instance.n_machines], *rows])


def job_data_text(instance: Instance) -> str:
    """Return a row a job: its release and its due date in ticks, and its weight. The defaults are 0, 0 and 1."""
    n = instance.n_jobs
    releases = np.zeros(n) if instance.shop.releases is None else instance.shop.releases
    due = job_numbers(instance, "due", "{job_data}") if "due" in instance.job_data else np.full(n, 0)
    weight = job_numbers(instance, "weight", "{job_data}") if "weight" in instance.job_data else np.full(n, 1)
    rows = zip(releases, due * float(instance.scale), weight, strict=True)
    return "".join(" ".join(f"{number:.15g}" for number in row) + "\n" for row in rows)


def distances_text(distances: Ints) -> str:
    """Return a line with the size of the distance matrix, and then its rows."""
    return _lines([[len(distances)], *distances.tolist()])


def _lines(rows: list[list[int]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
