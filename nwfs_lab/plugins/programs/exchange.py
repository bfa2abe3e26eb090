"""The text that a program reads."""

import numpy as np

from nwfs_lab.problem import Instance, job_numbers
from nwfs_lab.support import Ints

LAYOUTS = ("job_rows", "machine_rows", "pairs")


def instance_text(instance: Instance, layout: str) -> str:
    """In ticks, so that all times are whole."""
    ticks = instance.ticks.T if layout == "machine_rows" else instance.ticks
    rows = ticks.tolist()
    if layout == "pairs":
        rows = [[number for pair in enumerate(row) for number in pair] for row in rows]
    return _lines([[instance.n_jobs, instance.n_machines], *rows])


def job_data_text(instance: Instance) -> str:
    """A row a job: its release and its due date in ticks, and its weight. Without them, they are 0, 0 and 1."""
    n, releases = instance.n_jobs, instance.shop.releases
    due, weight = (
        job_numbers(instance, key, "{job_data}") if key in instance.job_data else np.full(n, default)
        for key, default in (("due", 0), ("weight", 1))
    )
    rows = zip(np.zeros(n) if releases is None else releases, due * float(instance.scale), weight, strict=True)
    return "".join(" ".join(f"{number:.15g}" for number in row) + "\n" for row in rows)


def distances_text(distances: Ints) -> str:
    return _lines([[len(distances)], *distances.tolist()])


def _lines(rows: list[list[int]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
