"""The panel under a Gantt chart that shows each job beside its due date."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nwfs_lab.problem import Schedule
from nwfs_lab.report.figures.figure import shortened
from nwfs_lab.support import Floats

_MAX_NAMED_JOBS = 60
_RED, _DARK = "#c1272d", "#222222"


def lateness_height(n: int) -> float:
    """In inches."""
    return 0.7 + 0.19 * n if n <= _MAX_NAMED_JOBS else 5.0


def draw_lateness(axes: Any, schedule: Schedule, lateness: Floats, colours: Any, names: Sequence[str]) -> None:
    """A row a job, in the order of the sequence. `colours` are in that order too."""
    instance, order = schedule.instance, schedule.sequence
    rows, is_named = np.arange(len(order)), len(order) <= _MAX_NAMED_JOBS
    starts, ends, late_by = schedule.starts[order, 0], schedule.completions[order], lateness[order]
    due, is_late = ends - late_by, late_by > 0
    last = 1.07 * (schedule.makespan or 1)
    axes.barh(rows, ends - starts, 0.7, starts, color=colours, edgecolor="#333333", linewidth=0.4 * is_named)
    size = 7 if is_named else 3
    if is_late.any():
        axes.hlines(rows[is_late], due[is_late], ends[is_late], _RED, linewidth=size / 3.5, label="late by")
    marks = [
        ("due", "|", due.clip(0, last) == due),
        ("due before the start", "<", due < 0),
        ("due later", ">", due > last),
    ]
    for label, marker, chosen in (mark for mark in marks if mark[2].any()):
        look = {"markersize": size * (1.5 if marker == "|" else 0.7), "markeredgewidth": 1.6, "clip_on": False}
        axes.plot(due[chosen].clip(0, last), rows[chosen], marker, color=_DARK, label=label, **look)
    if instance.releases is not None:
        hollow = {"markersize": size * 0.6, "markerfacecolor": "white", "clip_on": False}
        axes.plot(instance.releases[order], rows, "o", color=_DARK, label="released", **hollow)
    for row in rows[is_late] if is_named else ():
        text = f"+{late_by[row]:,.0f}" if late_by[row] >= 1000 else f"+{late_by[row]:.3g}"
        axes.annotate(text, (ends[row], row), (4, 0), textcoords="offset points", va="center", color=_RED, size=7.5)
    if is_named:
        axes.set_yticks(rows, [shortened(names[job], 24) for job in order], size=8)
    else:
        axes.set_ylabel("position")
    axes.set(xlim=(0, last), ylim=(len(order) - 0.4, -0.6))
    axes.grid(axis="y", visible=False)
    axes.set_title(f"{int(is_late.sum()):,} of {len(order):,} jobs are late", loc="left", size=9)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False, fontsize=8, borderaxespad=0)
