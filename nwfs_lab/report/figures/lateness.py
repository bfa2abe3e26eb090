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
    """Return the height in inches of the panel for n jobs."""
    return 0.7 + 0.19 * n if n <= _MAX_NAMED_JOBS else 5.0


def draw_lateness(axes: Any, schedule: Schedule, lateness: Floats, colours: Any, names: Sequence[str]) -> None:
    """Draw each job as a bar from its start to its completion, with marks for its due date, release and lateness.

    The rows and `colours` are in the order of the sequence. `lateness` and `names` are by job.
    """
    instance, order = schedule.instance, schedule.sequence
    rows = np.arange(len(order))
    is_named = len(order) <= _MAX_NAMED_JOBS
    starts, ends = schedule.starts[order, 0], schedule.completions[order]
    late_by = lateness[order]
    due = ends - late_by
    is_late = late_by > 0
    last = 1.07 * (schedule.makespan or 1)  # the right edge
    edge = 0.4 if is_named else 0.0
    axes.barh(rows, ends - starts, 0.7, starts, color=colours, edgecolor="#333333", linewidth=edge)
    size = 7 if is_named else 3
    if is_late.any():
        axes.hlines(rows[is_late], due[is_late], ends[is_late], _RED, linewidth=size / 3.5, label="late by")
    marks = [
        ("due", "|", due.clip(0, last) == due),
        ("due before the start", "<", due < 0),
        ("due later", ">", due > last),
    ]
    for label, marker, chosen in marks:
        if not chosen.any():
            continue
        look = {"markersize": size * (1.5 if marker == "|" else 0.7), "markeredgewidth": 1.6, "clip_on": False}
        axes.plot(due[chosen].clip(0, last), rows[chosen], marker, color=_DARK, label=label, **look)
    if instance.releases is not None:
        hollow = {"markersize": size * 0.6, "markerfacecolor": "white", "clip_on": False}
        axes.plot(instance.releases[order], rows, "o", color=_DARK, label="released", **hollow)
    if is_named:
        for row in rows[is_late]:
            text = f"+{late_by[row]:,.0f}" if late_by[row] >= 1000 else f"+{late_by[row]:.3g}"
            axes.annotate(text, (ends[row], row), (4, 0), textcoords="offset points", va="center", color=_RED, size=7.5)
        axes.set_yticks(rows, [shortened(names[job], 24) for job in order], size=8)
    else:
        axes.set_ylabel("position")
    axes.set(xlim=(0, last), ylim=(len(order) - 0.4, -0.6))
    axes.grid(axis="y", visible=False)
    axes.set_title(f"{int(is_late.sum()):,} of {len(order):,} jobs are late", loc="left", size=9)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False, fontsize=8, borderaxespad=0)
