"""The text that a program reads."""

from nwfs_lab.problem import Instance
from nwfs_lab.support import Ints

LAYOUTS = ("job_rows", "machine_rows", "pairs")


def instance_text(instance: Instance, layout: str) -> str:
    """In ticks, so that all times are whole."""
    ticks = instance.ticks.T if layout == "machine_rows" else instance.ticks
    rows = ticks.tolist()
    if layout == "pairs":
        rows = [[number for pair in enumerate(row) for number in pair] for row in rows]
    return _lines([[instance.n_jobs, instance.n_machines], *rows])


def distances_text(distances: Ints) -> str:
    return _lines([[len(distances)], *distances.tolist()])


def _lines(rows: list[list[int]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
