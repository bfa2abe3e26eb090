"""Figures of one instance: its Gantt chart and its Pareto front."""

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
    instance, order = schedule.instance, schedule.sequence
    n, m = instance.n_jobs, instance.n_machines
    names, machine_names = legible(instance.job_names, "job", ""), legible(instance.machine_names, "machine", "M")
    lanes, lane_names, dividers = _lanes(schedule, machine_names)
    width = float(np.clip(0.22 * n, 9, 26))
    height = float(np.clip(1.3 + (0.42 if len(lane_names) == m else 0.3) * len(lane_names), 2.4, 16))
    lateness = lateness_of(schedule)
    more_height = 0 if lateness is None else lateness_height(n)

    def draw(figure: Any) -> None:
        from matplotlib import colormaps
        from matplotlib.collections import PolyCollection

        heights = [height - 1, more_height] if more_height else [1]
        panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
        axes = panels[0]
        starts, ends = schedule.starts[order], schedule.ends[order]
        setups, leaves = schedule.setups[order], schedule.leaves[order]
        boxes = _boxes(starts, ends, lanes, 0.4)
        if setups.any():
            shade: dict[str, Any] = {"facecolors": "#777777", "linewidths": 0}
            axes.add_collection(PolyCollection(list(_boxes(starts - setups, starts, lanes, 0.22)), **shade))
        is_blocked = leaves > ends
        if is_blocked.any():
            hatch: dict[str, Any] = {"facecolors": "white", "edgecolors": "#777777", "hatch": "////", "linewidths": 0}
            axes.add_collection(PolyCollection(list(_boxes(ends, leaves, lanes, 0.4)[is_blocked.ravel()]), **hatch))
        for top in dividers:
            axes.axhline(top - 0.5, color="#777777", linewidth=0.6)
        # Colours go by position, so that neighbours always differ.
        colours = colormaps["Set3"](np.arange(n).repeat(m) % 12)
        axes.add_collection(
            PolyCollection(list(boxes), facecolors=colours, edgecolors="#333333", linewidths=0.4 if n <= 200 else 0)
        )
        end = schedule.makespan or 1
        points = (ends - starts) / end * (width - 1.2) * 72
        for place, machine in np.argwhere(points >= 7) if len(lane_names) <= 30 else ():
            name, room = shortened(names[order[place]], 24), points[place, machine]
            upright = room >= 4.6 * len(name) + 2
            if upright or len(name) <= 5:
                middle = (starts[place, machine] + ends[place, machine]) / 2
                axes.text(
                    middle,
                    lanes[place, machine],
                    name,
                    size=7.5 if upright else 6.5,
                    rotation=0 if upright else 90,
                    ha="center",
                    va="center",
                    in_layout=False,
                )
        shown = range(0, len(lane_names), 1 + len(lane_names) // _MAX_NAMED_MACHINES)
        axes.set_yticks(shown, [lane_names[lane] for lane in shown])
        label = "; the narrow grey bars are setups" * bool(setups.any())
        label += "; where it is hatched, a job blocks its machine" * bool(is_blocked.any())
        label += "; the jobs are numbered in the order of their file" * (names is not instance.job_names)
        axes.set(xlim=(0, end * 1.005), ylim=(len(lane_names) - 0.5, -0.5))
        axes.grid(axis="y", visible=False)
        axes.set_title(_title(schedule))
        if lateness is not None:
            draw_lateness(panels[1], schedule, lateness, colours[::m], names)
        elif n <= 12:
            from matplotlib.patches import Patch

            patches = [Patch(facecolor=colour, edgecolor="#333333", linewidth=0.4) for colour in colours[::m]]
            figure.legend(
                patches, [shortened(names[job], 24) for job in order], loc="outside lower center", ncols=min(n, 6)
            )
        if put_on_the_clock(panels[-1], instance, width - 1.2):
            panels[-1].set_xlabel(f"clock time{f'; other figures are in {unit}' * bool(unit)}{label}")
        else:
            panels[-1].set_xlabel(f"time{f' ({unit})' * bool(unit)}{label}")

    return Figure("gantt", "Gantt chart.", draw, width, height + more_height + 0.4 * (n <= 12))


def legible(names: Sequence[str], noun: str, prefix: str) -> Sequence[str]:
    """Return the names, or else numbers if no installed font has their characters."""
    if can_draw("".join(names)):
        return names
    problem = f"No installed font has the characters of the {noun}s' names, so the chart numbers them from {prefix}1"
    warnings.warn(coded("font", f"{problem}, in the file's order. {INSTALL_A_FONT}"), InputWarning, stacklevel=3)
    return [f"{prefix}{number}" for number in range(1, len(names) + 1)]


def _lanes(schedule: Schedule, machine_names: Sequence[str]) -> tuple[Any, list[str], list[int]]:
    """Return each operation's lane by position, the lanes' names, and the lanes above which a new group begins.

    The groups are stages, or else lines, where the shop has several and each job stays in one.
    """
    instance, machines = schedule.instance, schedule.machines[schedule.sequence]
    counts = np.maximum(np.minimum(schedule.capacities, instance.n_jobs), machines.max(axis=0) + 1)
    places = [(stage, machine) for stage, count in enumerate(counts) for machine in range(count)]
    by_line = schedule.capacities != instance.capacities and (machines == machines[:, :1]).all()
    group_of = itemgetter(1 if by_line else 0)
    places.sort(key=group_of)
    lane_at = np.zeros((len(counts), counts.max()), int)
    lane_at[tuple(np.transpose(places))] = range(len(places))
    names = [
        shortened(machine_names[stage]) + f" #{machine + 1}" * bool(counts[stage] > 1) for stage, machine in places
    ]
    dividers = [lane for lane in range(1, len(places)) if group_of(places[lane]) != group_of(places[lane - 1])]
    return lane_at[np.arange(len(counts)), machines], names, dividers if counts.max() > 1 else []


def _title(schedule: Schedule) -> str:
    name = name_in_shop(schedule.instance)
    title = f"{name}: " * can_draw(name) + f"makespan {schedule.makespan:.15g}, "
    if isinstance(schedule, Solution) and not schedule.criterion.is_classic:
        return f"{title}{title_of(schedule.objective)} {schedule.objective_value:.10g}"
    return f"{title}total completion time {schedule.total_completion_time:.15g}"


def _boxes(starts: Any, ends: Any, lanes: Any, half: float) -> Any:
    corners = [(starts, lanes - half), (starts, lanes + half), (ends, lanes + half), (ends, lanes - half)]
    return np.array(corners, dtype=float).transpose(2, 3, 0, 1).reshape(-1, 4, 2)


def front_figure(front: Sequence[Schedule], exact: bool, marked: Mapping[str, Schedule], second: Objective) -> Figure:
    def draw(figure: Any) -> None:
        axes = figure.add_subplot()
        points = [(schedule.makespan, second.criterion_of(schedule)) for schedule in front]
        look = style(0) | {"markersize": 4.5 if len(front) < 60 else 2, "linewidth": 0.8}
        entries = {
            "exact front" if exact else "best front found": axes.step(*zip(*points, strict=True), where="post", **look)[
                0
            ]
        }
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
