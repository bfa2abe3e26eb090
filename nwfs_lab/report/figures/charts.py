"""The figures of a sweep. Each gives None where the sweep cannot support it."""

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
    """A panel for each table, whose index is the x axis and whose columns are heuristics."""
    panels = {title: table for title, table in panels.items() if len(table) > 1 and len(table.columns)}
    if not panels:
        return None
    columns = min(len(panels), _PANELS_A_ROW)
    rows = -(-len(panels) // columns)

    def draw(figure: Any) -> None:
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
    """A logarithmic axis, where a few poor heuristics would squeeze the good ones together."""
    if np.nanmin(deviations) > 0 and np.nanmax(deviations) > 4 * np.nanmedian(deviations):
        axes.set_yscale("log")
        plain_log(axes.yaxis)


def _against_time(axes: Any, label: str, y_label: str = "ARPD (%)") -> None:
    axes.set(xscale="log", xlabel=label, ylabel=y_label)
    low, high = axes.get_xlim()
    axes.set_xlim(low / 1.5, high * 1.5)
    plain_log(axes.xaxis)


def subject_of(comparison: Comparison) -> str:
    """Return the word with which a caption names what is drawn."""
    return "Hypervolume" if comparison.is_front else "Deviation"


def by_size(comparison: Comparison) -> Figure | None:
    panels = {axis: comparison.values.groupby(axis).mean() for axis in ("jobs", "machines")}
    caption = f"{subject_of(comparison)} by instance size: {comparison.title}."
    return lines(comparison.results, "by_size", caption, panels, comparison.measure.axis_label)


def quality_and_time(comparison: Comparison) -> Figure | None:
    metrics = comparison.metrics.dropna(subset="cpu_seconds")
    if len(metrics) < 2:
        return None

    def draw(figure: Any) -> None:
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
    """After Dolan and Moré (2002), on solution quality."""
    tob = 100 + comparison.deviations
    excess = 100 * (tob.div(tob.min(axis=1), axis=0) - 1)
    if comparison.by_rdi or comparison.is_front:
        excess = tob.sub(tob.min(axis=1), axis=0)
    if len(tob.columns) < 2 or len(tob) < 2 or not excess.to_numpy().any():
        return None

    def draw(figure: Any) -> None:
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
            ticks = [tick for tick in (0, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500) if tick < end]
            ticks = ticks if end < 1000 else [0, *10.0 ** np.arange(np.log10(end))]
            axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        unit = "%" if comparison.measure == ARPD else f"points of {comparison.measure.name}"
        distance = f"distance from the best compared heuristic ({unit})"
        axes.set(xlim=(0, end), xlabel=distance, ylabel="instances within it (%)")
        legend(figure, entries)

    return Figure("performance_profile", f"Performance profile: {comparison.title}. Higher is better.", draw, width=6.0)


def convergence(comparison: Comparison) -> Figure | None:
    results = comparison.results
    runs = comparison.summary[comparison.summary["label"].isin(comparison.metrics.index)]
    curves = results.curves.merge(runs[["run", "label"]], on="run") if len(results.curves) else results.curves
    if curves.empty:
        return None

    def draw(figure: Any) -> None:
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
    """A run-time distribution over several targets."""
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
    """After Demšar (2006), with the pairwise tests of the verdict in place of Nemenyi's (Benavoli et al. 2016)."""
    pairs = comparison.pairs
    if all(pair.wilcoxon is None for pair in pairs) or comparison.n_instances < MIN_DECISIVE:
        return None
    ranks = mean_ranks(comparison.deviations)
    k, half = len(ranks), (len(ranks) + 1) // 2
    if comparison.control:  # the other pairs were not tested, so no bar may join them
        bars = [sorted((pair.first, pair.second), key=ranks.get) for pair in pairs if not pair.significant]
    else:
        bars = cliques(list(ranks.index), pairs)
    names = {label: wrapped(comparison.name(label)) for label in ranks.index}
    step = 0.4 + 0.6 * max(lines_in([name]) for name in names.values())
    depth = 0.5 * len(bars) + step * half + 0.6

    def draw(figure: Any) -> None:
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
            y = -0.5 * len(bars) - step * (1 + (place if left else k - 1 - place))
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
            ahead, behind = comparison.name(pair.better), comparison.name(pair.worse)
            caption += f" Despite their mean ranks, that test puts {ahead} ahead of {behind}."
    return Figure("critical_difference", caption, draw, height=0.24 * (depth + 1.2) + 0.2)


def comparison_figures(comparison: Comparison, main_only: bool = False) -> list[Figure]:
    """Return the figures of a comparison that has ranked methods: all, or the one or two that show its answer."""
    charts: list[Any] = [fronts_figure, means_plot] if comparison.is_front else [means_plot]
    if not main_only:
        charts += [attainment_figure] if comparison.is_front else []
        charts += [box_plot, critical_difference, by_size, quality_and_time, performance_profile]
        charts += [convergence, time_to_target]
    return [figure for chart in charts if (figure := chart(comparison))]
