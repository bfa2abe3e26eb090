"""Figures of one instance: the Gantt chart of a schedule, and a Pareto front.

A lane is a row of the Gantt chart, and stands for one machine. Arrays of operations have a row for each position in the
sequence, and a column for each stage.
"""

import warnings
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from nwfs_lab.problem import Objective, Schedule, Solution, name_in_shop, title_of
from nwfs_lab.report.figures.clock_axis import put_on_the_clock
from nwfs_lab.report.figures.figure import INSTALL_A_FONT, Figure, legend, shortened, style
from nwfs_lab.report.figures.fonts import can_draw
from nwfs_lab.report.figures.lateness import draw_lateness, lateness_height
from nwfs_lab.report.schedule_facts import lateness_of
from nwfs_lab.support import InputWarning, coded

_MAX_NAMED_MACHINES = 60


def gantt_figure(schedule: Schedule, unit: str = "") -> Figure:
    """Return a schedule's Gantt chart, with a panel of lateness below it if the jobs have due dates."""
    instance, order = schedule.instance, schedule.sequence
    n, m = instance.n_jobs, instance.n_machines
    names = legible(instance.job_names, "job", "")
    machine_names = legible(instance.machine_names, "machine", "M")
    lanes, lane_names, dividers = _lanes(schedule, machine_names)
    lane_height = 0.42 if len(lane_names) == m else 0.3
    width = float(np.clip(0.22 * n, 9, 26))
    height = float(np.clip(1.3 + lane_height * len(lane_names), 2.4, 16))
    axis_inches = width - 1.2
    lateness = lateness_of(schedule)
    more_height = 0 if lateness is None else lateness_height(n)
    is_small = n <= 12  # enough for a legend of the jobs

    def draw(figure: Any) -> None:
        """Draw the operations in their lanes, then the panel of lateness or a legend, and label the time axis."""
        heights = [height - 1, more_height] if more_height else [1]
        panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
        axes = panels[0]
        remarks = _draw_setups_and_blocking(axes, schedule, lanes)
        if names is not instance.job_names:
            remarks.append("the jobs are numbered in the order of their file")
        for top in dividers:
            axes.axhline(top - 0.5, color="#777777", linewidth=0.6)
        colours = _draw_operations(axes, schedule, lanes)
        if len(lane_names) <= 30:
            _name_operations(axes, schedule, lanes, names, axis_inches)
        shown = range(0, len(lane_names), 1 + len(lane_names) // _MAX_NAMED_MACHINES)
        axes.set_yticks(shown, [lane_names[lane] for lane in shown])
        axes.set(xlim=(0, (schedule.makespan or 1) * 1.005), ylim=(len(lane_names) - 0.5, -0.5))
        axes.grid(axis="y", visible=False)
        axes.set_title(_title(schedule))
        if lateness is not None:
            draw_lateness(panels[1], schedule, lateness, colours, names)
        elif is_small:
            _add_job_legend(figure, [names[job] for job in order], colours)
        if put_on_the_clock(panels[-1], instance, axis_inches):
            label = f"clock time; other figures are in {unit}" if unit else "clock time"
        else:
            label = f"time ({unit})" if unit else "time"
        panels[-1].set_xlabel("; ".join([label, *remarks]))

    legend_height = 0.4 if is_small else 0.0
    return Figure("gantt", "Gantt chart.", draw, width, height + more_height + legend_height)


def _draw_setups_and_blocking(axes: Any, schedule: Schedule, lanes: Any) -> list[str]:
    """Draw any setups, and any times in which a finished job blocks its machine. Return a remark on each kind drawn."""
    from matplotlib.collections import PolyCollection

    order = schedule.sequence
    starts, ends = schedule.starts[order], schedule.ends[order]
    setups, leaves = schedule.setups[order], schedule.leaves[order]
    remarks = []
    if setups.any():
        shade: dict[str, Any] = {"facecolors": "#777777", "linewidths": 0}
        axes.add_collection(PolyCollection(list(_boxes(starts - setups, starts, lanes, 0.22)), **shade))
        remarks.append("the narrow grey bars are setups")
    is_blocked = leaves > ends
    if is_blocked.any():
        hatch: dict[str, Any] = {"facecolors": "white", "edgecolors": "#777777", "hatch": "////", "linewidths": 0}
        axes.add_collection(PolyCollection(list(_boxes(ends, leaves, lanes, 0.4)[is_blocked.ravel()]), **hatch))
        remarks.append("where it is hatched, a job blocks its machine")
    return remarks


def _draw_operations(axes: Any, schedule: Schedule, lanes: Any) -> Any:
    """Draw a box for each operation, and return the jobs' colours in the order of the sequence."""
    from matplotlib import colormaps
    from matplotlib.collections import PolyCollection

    n, m = schedule.instance.n_jobs, schedule.instance.n_machines
    order = schedule.sequence
    boxes = _boxes(schedule.starts[order], schedule.ends[order], lanes, 0.4)
    # Colours go by position, so that neighbours always differ.
    colours = colormaps["Set3"](np.arange(n).repeat(m) % 12)
    edge = 0.4 if n <= 200 else 0
    axes.add_collection(PolyCollection(list(boxes), facecolors=colours, edgecolors="#333333", linewidths=edge))
    return colours[::m]


def _name_operations(axes: Any, schedule: Schedule, lanes: Any, names: Sequence[str], axis_inches: float) -> None:
    """Write its job's name in each box that has room for it. A short name is turned to fit a narrow box."""
    order = schedule.sequence
    starts, ends = schedule.starts[order], schedule.ends[order]
    widths = (ends - starts) / (schedule.makespan or 1) * axis_inches * 72  # in points
    for place, stage in np.argwhere(widths >= 7):
        name = shortened(names[order[place]], 24)
        upright = widths[place, stage] >= 4.6 * len(name) + 2
        if upright or len(name) <= 5:
            middle = (starts[place, stage] + ends[place, stage]) / 2
            axes.text(
                middle,
                lanes[place, stage],
                name,
                size=7.5 if upright else 6.5,
                rotation=0 if upright else 90,
                ha="center",
                va="center",
                in_layout=False,
            )


def _add_job_legend(figure: Any, names: list[str], colours: Any) -> None:
    """Add a legend below the chart, with each job's name beside its colour."""
    from matplotlib.patches import Patch

    patches = [Patch(facecolor=colour, edgecolor="#333333", linewidth=0.4) for colour in colours]
    labels = [shortened(name, 24) for name in names]
    figure.legend(patches, labels, loc="outside lower center", ncols=min(len(names), 6))


def legible(names: Sequence[str], noun: str, prefix: str) -> Sequence[str]:
    """Return the names. If the fonts lack any of their characters, warn and return numbers after `prefix` instead."""
    if can_draw("".join(names)):
        return names
    problem = f"No installed font has the characters of the {noun}s' names, so the chart numbers them from {prefix}1"
    warnings.warn(coded("font", f"{problem}, in the file's order. {INSTALL_A_FONT}"), InputWarning, stacklevel=3)
    return [f"{prefix}{number}" for number in range(1, len(names) + 1)]


def _lanes(schedule: Schedule, machine_names: Sequence[str]) -> tuple[Any, list[str], list[int]]:
    """Return each operation's lane by position, the lanes' names, and the lanes above which a new group begins.

    The groups are stages, or else lines, where the shop has several and each job stays in one.
    """
    instance = schedule.instance
    machines = schedule.machines[schedule.sequence]
    # A stage gets a lane for each of its machines, but no more than the jobs could use.
    counts = np.maximum(np.minimum(schedule.capacities, instance.n_jobs), machines.max(axis=0) + 1)
    places = [(stage, machine) for stage, count in enumerate(counts) for machine in range(count)]
    by_line = schedule.capacities != instance.capacities and (machines == machines[:, :1]).all()
    group_of = itemgetter(1 if by_line else 0)
    places.sort(key=group_of)
    lane_at = np.zeros((len(counts), counts.max()), int)
    lane_at[tuple(np.transpose(places))] = range(len(places))
    names = []
    for stage, machine in places:
        name = shortened(machine_names[stage])
        names.append(f"{name} #{machine + 1}" if counts[stage] > 1 else name)
    dividers = [lane for lane in range(1, len(places)) if group_of(places[lane]) != group_of(places[lane - 1])]
    return lane_at[np.arange(len(counts)), machines], names, dividers if counts.max() > 1 else []


def _title(schedule: Schedule) -> str:
    """Return a Gantt chart's title: the instance's name if it can be drawn, the makespan and the other objective."""
    name = name_in_shop(schedule.instance)
    title = f"{name}: " if can_draw(name) else ""
    title += f"makespan {schedule.makespan:.15g}, "
    if isinstance(schedule, Solution) and not schedule.criterion.is_classic:
        return f"{title}{title_of(schedule.objective)} {schedule.objective_value:.10g}"
    return f"{title}total completion time {schedule.total_completion_time:.15g}"


def _boxes(starts: Any, ends: Any, lanes: Any, half: float) -> Any:
    """Return the four corners of a box for each operation, which reaches `half` a height to each side of its lane."""
    corners = [(starts, lanes - half), (starts, lanes + half), (ends, lanes + half), (ends, lanes - half)]
    return np.array(corners, dtype=float).transpose(2, 3, 0, 1).reshape(-1, 4, 2)


def front_figure(front: Sequence[Schedule], exact: bool, marked: Mapping[str, Schedule], second: Objective) -> Figure:
    """Return a figure of a Pareto front of the makespan and a second objective.

    `exact` says whether the front is proven. The `marked` schedules are added as hollow points, under their names.
    """

    def draw(figure: Any) -> None:
        """Draw the front as steps, and the marked schedules as points."""
        axes = figure.add_subplot()
        points = [(schedule.makespan, second.criterion_of(schedule)) for schedule in front]
        look = style(0) | {"markersize": 4.5 if len(front) < 60 else 2, "linewidth": 0.8}
        (steps,) = axes.step(*zip(*points, strict=True), where="post", **look)
        entries = {"exact front" if exact else "best front found": steps}
        for index, (name, schedule) in enumerate(marked.items(), start=1):
            look = style(index) | {"linestyle": "", "markersize": 10, "markerfacecolor": "none", "markeredgewidth": 1.8}
            (entries[name],) = axes.plot(schedule.makespan, second.criterion_of(schedule), **look)
        axes.ticklabel_format(style="plain")
        axes.set(
            xlabel="makespan",
            ylabel=title_of(second.name),
            title=f"{name_in_shop(front[0].instance)}: {len(front)} non-dominated",
        )
        legend(figure, entries)

    return Figure("pareto_front", "Pareto front.", draw, width=7, height=4.2)
