"""A plant's Gantt chart: a lane for each machine, with its closed hours, its changeovers and the orders' names.

A run is one operation, and times are in ticks, the smallest unit of time. Only a plant from a workbook has a `ledger`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nwfs_lab.plant.outputs.plan import PlantPlan
from nwfs_lab.report.figures import Figure, can_draw, legible, put_on_the_clock, shortened
from nwfs_lab.shops.plant import PlannedOperation

_CLOSED = {"facecolor": "#dfe2e7", "linewidth": 0}
_CHANGEOVER = {"facecolor": "#444444", "linewidth": 0}
_ON_TIME, _LATE = {"edgecolor": "#333333", "linewidth": 0.4}, {"edgecolor": "#c1272d", "linewidth": 1.3}
_COLOURS = ("#8dd3c7", "#ffffb3", "#bebada", "#80b1d3", "#fdb462", "#b3de69", "#fccde5", "#ccebc5", "#ffed6f")
_MARGIN = 1.4  # inches, for the machines' names
_POINTS_A_BAR = 16  # for one of median length, if the width allows
_WIDEST = 48


def plant_gantt(plan: PlantPlan, span: tuple[int, int] | None = None, width: float | None = None) -> Figure:
    """Return the chart of a span of ticks, or of the whole plan. Without a width it is as wide as its names need."""
    plant, instance = plan.plant, plan.instance
    first, last = span or (0, round(1.005 * plan.solution.makespan_ticks) + 1)
    # The runs that show, if only with their changeover.
    runs = [run for run in plan.runs if run.end > first and (plan.changeover_start(run) or run.start) < last]
    median = np.median([run.end - run.start for run in runs] or [1])
    inches = width or float(np.clip(_MARGIN + (last - first) / median * _POINTS_A_BAR / 72, 10, _WIDEST))
    lanes = sorted(range(len(plant.machines)), key=lambda machine: plant.machines[machine].stage)
    names = legible(instance.job_names, "job", "")
    machine_names = legible([machine.name for machine in plant.machines], "machine", "M")
    lane_height = float(np.clip(16 / len(lanes), 0.2, 0.5))

    def draw(figure: Any) -> None:
        """Draw the lanes, the names, a line at the present time and the legend on a matplotlib figure."""
        from matplotlib.patches import Patch

        axes = figure.add_subplot()
        axes.set(xlim=instance.in_units(np.array([first, last])), ylim=(len(lanes) - 0.5, -0.5))
        legend: dict[str, dict[str, Any]] = {}
        for lane, machine in enumerate(lanes):
            its_runs = [run for run in runs if run.machine == machine]
            legend |= _draw_lane(axes, plan, lane, _closed_spans(plan, machine, first, last), its_runs)
            for run in its_runs:
                start, end = max(run.start, first), min(run.end, last)
                bar_width = (end - start) / (last - first) * (inches - _MARGIN) * 72
                room = bar_width, 0.8 * lane_height * 72
                _name_bar(axes, names[run.job], instance.in_units((start + end) / 2), lane, room)
        if first < plant.now < last:
            axes.axvline(instance.in_units(plant.now), color="#0b5cad", linewidth=1.2)
            legend["now"] = {"facecolor": "#0b5cad"}
        axes.set_yticks(range(len(lanes)), [shortened(machine_names[machine], 24) for machine in lanes])
        axes.grid(axis="y", visible=False)
        if not put_on_the_clock(axes, instance, inches - _MARGIN):
            axes.set_xlabel(f"time ({plan.reading.unit})" if plan.reading.unit else "time")
        if span is None:
            title = f"{instance.name}: {plan.summary}" if can_draw(instance.name) else plan.summary
            axes.set_title(title, loc="left")
        if legend:
            patches = [Patch(**look) for look in legend.values()]
            figure.legend(patches, legend, loc="outside lower left", ncols=len(legend))

    return Figure("gantt", "Gantt chart.", draw, inches, 1.2 + lane_height * len(lanes))


def _closed_spans(plan: PlantPlan, machine: int, first: int, last: int) -> list[tuple[int, int]]:
    """Return the spans from `first` to `last` in which a machine is closed. Only a workbook's machines have any."""
    if not plan.ledger:
        return []
    edges = np.concatenate(([first], plan.plant.machines[machine].windows.clip(first, last).ravel(), [last]))
    return [(start, end) for start, end in edges.reshape(-1, 2).tolist() if start < end]


def _draw_lane(
    axes: Any, plan: PlantPlan, lane: int, closed: list[tuple[int, int]], runs: list[PlannedOperation]
) -> dict[str, dict[str, Any]]:
    """Draw one machine's bars, and return the look of each kind that needs a legend."""

    def bars(spans: Sequence[tuple[int, int]], height: float, **look: Any) -> None:
        """Draw a bar of this height in the lane for each span."""
        ranges = [(plan.instance.in_units(start), plan.instance.in_units(end - start)) for start, end in spans]
        axes.broken_barh(ranges, (lane - height / 2, height), **look)

    changeovers = []
    for run in runs:
        if run.changeover and (start := plan.changeover_start(run)) is not None:
            changeovers.append((start, start + run.changeover))
    bars(closed, 1, zorder=0, **_CLOSED)
    bars(changeovers, 0.4, **_CHANGEOVER)
    late_jobs = set(plan.late)
    late = [run for run in runs if run.job in late_jobs]
    in_time = [run for run in runs if run.job not in late_jobs]
    # Colours go by the order of the starts, so that neighbours differ.
    colours = {job: _COLOURS[position % len(_COLOURS)] for position, job in enumerate(plan.runs_of)}
    for group, look in ((in_time, _ON_TIME), (late, _LATE)):
        bars([(run.start, run.end) for run in group], 0.8, facecolor=[colours[run.job] for run in group], **look)
    kinds = (
        ("closed", closed, _CLOSED),
        ("changeover", changeovers, _CHANGEOVER),
        ("late order", late, _LATE | {"facecolor": "white"}),
    )
    return {label: dict(look) for label, spans, look in kinds if spans}


def _name_bar(axes: Any, name: str, middle: float, lane: int, room: tuple[float, float]) -> None:
    """Write a name along its bar or else across it, if it fits. `room` is the bar's width and height in points."""
    name = shortened(name, 24)
    width, height = room
    for length, thickness, rotation in ((width, height, 0), (height, width, 90)):
        size = min(8.0, (length - 1) / (0.66 * len(name)), thickness)
        # On a tall bar, a name is turned before it gets small.
        smallest = 6.5 if rotation == 0 and width < height else 4.5
        if size >= smallest:
            axes.text(middle, lane, name, size=size, rotation=rotation, ha="center", va="center", in_layout=False)
            return
