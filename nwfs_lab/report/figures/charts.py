"""The figures of a sweep's report. Each function returns None where the results cannot support its figure.

A comparison holds all methods at one instance set and setting, and a method is known by its label. Its `metrics` has a
row for each ranked method, best first. Its `values` and `deviations` have a row an instance and a column a ranked
method. ARPD is the average relative percentage deviation from the reference, and RDI the relative deviation index.
"""

from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.experiment import ARPD, TARGETS, Results, times_to_targets
from nwfs_lab.report.comparison import Comparison
from nwfs_lab.report.figures.figure import Figure, legend, lines_in, plain_log, wrapped
from nwfs_lab.report.figures.fronts import attainment_figure, fronts_figure
from nwfs_lab.report.figures.spreads import box_plot, means_plot
from nwfs_lab.report.figures.styles import style_of
from nwfs_lab.report.statistics import MIN_DECISIVE, cliques, instances_needed, mean_ranks
from nwfs_lab.report.wording import heuristic_name
from nwfs_lab.support import listed

_PANELS_A_ROW = 3


def lines(
    results: Results, name: str, caption: str, panels: dict[str, pd.DataFrame], y_label: str = "ARPD (%)"
) -> Figure | None:
    """Return a figure with a panel for each table, by title. A table's index is the x axis, and each column a method.

    Tables with fewer than two rows or without columns are left out.
    """
    panels = {title: table for title, table in panels.items() if len(table) > 1 and len(table.columns)}
    if not panels:
        return None
    columns = min(len(panels), _PANELS_A_ROW)
    rows = -(-len(panels) // columns)

    def draw(figure: Any) -> None:
        """Draw a line for each method in each panel, on logarithmic axes where the values are far apart."""
        entries = {}
        for index, (title, table) in enumerate(panels.items()):
            axes = figure.add_subplot(rows, columns, index + 1)
            for label in table:
                (entries[heuristic_name(results, label)],) = axes.plot(
                    table.index, table[label], **style_of(results, label)
                )
            if table.index.name == "jobs" and table.index.max() >= 8 * table.index.min():
                axes.set_xscale("log")
                plain_log(axes.xaxis)
            _spread_out(axes, table.to_numpy())
            if len(table) <= 8:
                axes.set_xticks(table.index, [f"{value:g}" for value in table.index])
                axes.minorticks_off()
            axes.set(xlabel=table.index.name, ylabel="" if index % columns else y_label)
            axes.set_title("" if title == table.index.name else title)
        legend(figure, entries)

    return Figure(name, caption, draw, width=(6.0, 8.5, 9.4)[columns - 1], height=3.2 if rows == 1 else 2.7 * rows)


def _spread_out(axes: Any, deviations: Any) -> None:
    """Make the y axis logarithmic, if a few poor heuristics would otherwise squeeze the good ones together."""
    if np.nanmin(deviations) > 0 and np.nanmax(deviations) > 4 * np.nanmedian(deviations):
        axes.set_yscale("log")
        plain_log(axes.yaxis)


def _against_time(axes: Any, label: str, y_label: str = "ARPD (%)") -> None:
    """Label both axes, and make the x axis a logarithmic one for CPU time, with a margin at each end."""
    axes.set(xscale="log", xlabel=label, ylabel=y_label)
    low, high = axes.get_xlim()
    axes.set_xlim(low / 1.5, high * 1.5)
    plain_log(axes.xaxis)


def subject_of(comparison: Comparison) -> str:
    """Return the word with which a caption names what is drawn."""
    return "Hypervolume" if comparison.is_front else "Deviation"


def by_size(comparison: Comparison) -> Figure | None:
    """Return a figure of each method's mean by the number of jobs, and by the number of machines."""
    panels = {axis: comparison.values.groupby(axis).mean() for axis in ("jobs", "machines")}
    caption = f"{subject_of(comparison)} by instance size: {comparison.title}."
    return lines(comparison.results, "by_size", caption, panels, comparison.measure.axis_label)


def quality_and_time(comparison: Comparison) -> Figure | None:
    """Return a figure with a point for each method: its mean quality against its mean CPU time."""
    metrics = comparison.metrics.dropna(subset="cpu_seconds")
    if len(metrics) < 2:
        return None

    def draw(figure: Any) -> None:
        """Draw each method's point. A time of 0 is moved to a microsecond, since the axis is logarithmic."""
        axes, entries = figure.add_subplot(), {}
        for label, row in metrics.iterrows():
            look = style_of(comparison.results, label) | {"linestyle": "", "markersize": 7}
            (entries[comparison.name(label)],) = axes.plot(
                max(row["cpu_seconds"], 1e-6), row[comparison.measure.metric], **look
            )
        _against_time(axes, "mean CPU seconds a solve", comparison.measure.axis_label)
        _spread_out(axes, metrics[comparison.measure.metric].to_numpy())
        legend(figure, entries)

    corner = "Upper" if comparison.measure.higher_is_better else "Lower"
    caption = f"Quality against CPU time: {comparison.title}. {corner} left is better."
    return Figure("quality_and_time", caption, draw, width=6.0)


def performance_profile(comparison: Comparison) -> Figure | None:
    """Return a figure of the share of instances on which each method is within a given distance of the best method.

    It follows Dolan and Moré (2002), but on solution quality.
    """
    scores = 100 + comparison.deviations  # the reference has 100
    best = scores.min(axis=1)
    if comparison.by_rdi or comparison.is_front:
        excess = scores.sub(best, axis=0)
    else:
        excess = 100 * (scores.div(best, axis=0) - 1)
    if len(scores.columns) < 2 or len(scores) < 2 or not excess.to_numpy().any():
        return None

    def draw(figure: Any) -> None:
        """Draw as steps each method's cumulative distribution of its distances from the best."""
        axes, entries = figure.add_subplot(), {}
        end = excess.max().max() * 1.05
        for label in excess:
            values = np.sort(excess[label].to_numpy())
            points = np.unique(np.concatenate(([0], values[:: 1 + len(values) // 500], [values[-1], end])))
            shares = 100 * np.searchsorted(values, points + 1e-10, side="right") / len(values)
            look = style_of(comparison.results, label)
            (entries[comparison.name(label)],) = axes.step(points, shares, where="post", markevery=0.25, **look)
        if end > 10:  # or one poor heuristic would squeeze all the good ones against the axis
            axes.set_xscale("symlog", linthresh=1)
            if end < 1000:
                ticks = [tick for tick in (0, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500) if tick < end]
            else:
                ticks = [0, *10.0 ** np.arange(np.log10(end))]
            axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        unit = "%" if comparison.measure == ARPD else f"points of {comparison.measure.name}"
        distance = f"distance from the best compared heuristic ({unit})"
        axes.set(xlim=(0, end), xlabel=distance, ylabel="instances within it (%)")
        legend(figure, entries)

    return Figure("performance_profile", f"Performance profile: {comparison.title}. Higher is better.", draw, width=6.0)


def convergence(comparison: Comparison) -> Figure | None:
    """Return a figure of the ARPD over CPU time, with a line for each ranked run that recorded its progress."""
    results = comparison.results
    runs = comparison.summary[comparison.summary["label"].isin(comparison.metrics.index)]
    curves = results.curves.merge(runs[["run", "label"]], on="run") if len(results.curves) else results.curves
    if curves.empty:
        return None

    def draw(figure: Any) -> None:
        """Draw each run's curve as steps, in the style of its method."""
        axes, entries = figure.add_subplot(), {}
        for (label, _), curve in curves.groupby(["label", "run"], sort=False):
            look = style_of(results, label) | {"markevery": [-1], "where": "post"}
            (entries[comparison.name(label)],) = axes.step(curve["cpu_seconds"], curve["arpd"], **look)
        _against_time(axes, "CPU seconds")
        if curves["arpd"].max() > 1 > curves["arpd"].min():  # the last tenths of a percent are the interesting ones
            axes.set_yscale("symlog", linthresh=0.1)
            axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
            axes.set_ylim(bottom=min(0, 1.5 * curves["arpd"].min()) - 0.01)
        legend(figure, entries)

    caption = f"Convergence: {comparison.title}. A line a seed; a solve that has ended keeps its final value."
    return Figure("convergence", caption, draw, width=6.0)


def time_to_target(comparison: Comparison) -> Figure | None:
    """Return a figure of the share of targets that each method has reached by each CPU time.

    That is a run-time distribution. A target is a given percentage above the reference, for one instance and seed.
    """
    results, rows = comparison.results, comparison.rows
    if not results.curves["run"].isin(comparison.summary["run"]).any():
        return None
    times = {label: times_to_targets(rows[rows["label"] == label], results.about) for label in comparison.metrics.index}
    times = {label: np.sort(seconds, axis=None).clip(1e-6) for label, seconds in times.items() if seconds.size}
    if not any(np.isfinite(seconds[0]) for seconds in times.values()):
        return None
    first = min(seconds[0] for seconds in times.values()) / 1.5
    last = max(float(rows.loc[rows["label"].isin(times), "cpu_seconds"].max()), 2 * first)

    def draw(figure: Any) -> None:
        """Draw as steps each method's share of targets reached. A target never reached has an infinite time."""
        axes, entries = figure.add_subplot(), {}
        for label, seconds in times.items():
            reached = seconds[np.isfinite(seconds)]
            moments = np.concatenate(([first], reached[:: 1 + len(reached) // 500], reached[-1:], [last]))
            shares = 100 * seconds.searchsorted(moments, "right") / len(seconds)
            look = style_of(results, label) | {"markevery": [-1], "where": "post"}
            (entries[comparison.name(label)],) = axes.step(moments, shares, **look)
        _against_time(axes, "CPU seconds", "targets reached (%)")
        axes.set_ylim(-2, 102)
        legend(figure, entries)

    caption = (
        f"Time to target: {comparison.title}. Each instance and seed has {len(TARGETS)} targets: "
        f"{listed((f'{target:g}' for target in TARGETS), len(TARGETS))}% above the reference. Upper left is better."
    )
    if comparison.by_rdi:
        caption += " Instances with a reference of 0 or less are left out."
    return Figure("time_to_target", caption, draw, width=6.0)


def critical_difference(comparison: Comparison) -> Figure | None:
    """Return a diagram of the methods' mean ranks, in which bars join those that do not differ significantly.

    It follows Demšar (2006), with the pairwise tests of the verdict in place of Nemenyi's (Benavoli et al. 2016).
    """
    pairs = comparison.pairs
    if all(pair.wilcoxon is None for pair in pairs) or comparison.n_instances < MIN_DECISIVE:
        return None
    ranks = mean_ranks(comparison.deviations)
    k = len(ranks)
    half = (k + 1) // 2  # so many are named on the left, and the rest on the right
    if comparison.control:  # the other pairs were not tested, so no bar may join them
        bars = [sorted((pair.first, pair.second), key=ranks.get) for pair in pairs if not pair.significant]
    else:
        bars = cliques(list(ranks.index), pairs)
    names = {label: wrapped(comparison.name(label)) for label in ranks.index}
    step = 0.4 + 0.6 * max(lines_in([name]) for name in names.values())
    depth = 0.5 * len(bars) + step * half + 0.6

    def draw(figure: Any) -> None:
        """Draw the scale of ranks, a line from each method's rank to its name, and the bars."""
        axes = figure.add_subplot()
        axes.set(xlim=(1, k), ylim=(-depth, 1.2))
        axes.axis("off")
        pen = {"color": "#222222", "linewidth": 1, "clip_on": False}
        axes.plot([1, k], [0, 0], **pen)
        for rank in range(1, k + 1):
            axes.plot([rank, rank], [0, 0.2], **pen)
            axes.text(rank, 0.35, str(rank), ha="center")
        for place, (label, rank) in enumerate(ranks.items()):
            left = place < half
            line = place if left else k - 1 - place
            y = -0.5 * len(bars) - step * (1 + line)
            edge = 1 if left else k
            axes.plot([rank, rank, edge], [0, y, y], **pen | {"color": style_of(comparison.results, label)["color"]})
            axes.annotate(
                f"{names[label]} ({rank:.2f})",
                (edge, y),
                (-4 if left else 4, 0),
                textcoords="offset points",
                ha="right" if left else "left",
                va="center",
            )
        for row, group in enumerate(bars, start=1):
            look = pen | {"linewidth": 2, "marker": "o", "markersize": 5.5}
            axes.plot(ranks[group], [-0.5 * row] * len(group), **look)

    caption = (
        f"Critical-difference diagram of mean ranks, 1 being best: {comparison.title}. Heuristics with dots on one bar "
        "are those that Wilcoxon's test with Holm's correction does not tell apart."
    )
    if comparison.control:
        caption += f" Only the pairs with the control, {comparison.name(comparison.control)}, were tested."
    if comparison.n_instances < (needed := instances_needed(len(pairs))):
        caption += f" It could not tell any apart: that takes at least {needed} instances."
    for pair in pairs:
        if pair.better and ranks[pair.better] >= ranks[pair.worse]:
            ahead = comparison.name(pair.better)
            behind = comparison.name(pair.worse)
            caption += f" Despite their mean ranks, that test puts {ahead} ahead of {behind}."
    return Figure("critical_difference", caption, draw, height=0.24 * (depth + 1.2) + 0.2)


def comparison_figures(comparison: Comparison, main_only: bool = False) -> list[Figure]:
    """Return the figures of a comparison that has ranked methods: all, or the one or two that show its answer."""
    charts: list[Any] = [fronts_figure, means_plot] if comparison.is_front else [means_plot]
    if not main_only:
        if comparison.is_front:
            charts.append(attainment_figure)
        charts += [box_plot, critical_difference, by_size, quality_and_time, performance_profile]
        charts += [convergence, time_to_target]
    return [figure for chart in charts if (figure := chart(comparison))]
