"""Control charts and capability histograms, history and proposal side by side on equal scales.

They show APFT, each day's average patient flow time. `series` has the control limits of each order, by its title.
"""

from typing import Any

import numpy as np

from nwfs_lab.hospital.line.limits import Control
from nwfs_lab.report.figures import COLOURS, Figure, legend

_ALARM = "#C1121F"


def control_figure(series: dict[str, Control], weeks: list[str], frozen_after: int | None) -> Figure:
    """Return the figure of each order's weekly X̄ chart, with its R chart below.

    If only the first weeks set the limits, `frozen_after` is their number, and a dotted line marks their end.
    """

    def draw(figure: Any) -> None:
        """Draw a column of two charts for each order, with one legend for all."""
        grid = figure.subplots(2, len(series), sharex=True, sharey="row", squeeze=False)
        x, entries = np.arange(len(weeks)), {}
        for column, (title, control) in enumerate(series.items()):
            grid[0, column].set_title(title)
            for axes, chart in zip(grid[:, column], (control.means, control.ranges), strict=True):
                (entries["a week"],) = axes.plot(
                    x, chart.points, color=COLOURS[0], marker="o", markersize=3, linewidth=0.9
                )
                edges = np.arange(len(weeks) + 1) - 0.5
                entries["centre"] = axes.stairs(chart.centre, edges, baseline=None, color="#222222", linewidth=0.9)
                for control_limit in (chart.lower, chart.upper):
                    entries["3σ limits"] = axes.stairs(
                        control_limit, edges, baseline=None, color=_ALARM, linestyle="--", linewidth=0.9
                    )
                (entries["out of control"],) = axes.plot(
                    x[chart.beyond], chart.points[chart.beyond], "X", color=_ALARM, markersize=8
                )
                if frozen_after is not None:
                    entries["end of baseline"] = axes.axvline(frozen_after - 0.5, color="#777777", linestyle=":")
                axes.use_sticky_edges = False
            ticks = np.unique(np.linspace(0, len(weeks) - 1, 5).round().astype(int))
            grid[1, column].set_xticks(ticks, [weeks[tick] for tick in ticks], rotation=25, ha="right")
            grid[1, column].set_xlabel("week beginning")
        grid[0, 0].set_ylabel("mean daily APFT (minutes)")
        grid[1, 0].set_ylabel("range of daily APFT (minutes)")
        legend(figure, entries)

    caption = (
        "X̄ (top) and R (bottom) charts of daily APFT. A subgroup is a week's weekdays; a short week has its own limits."
    )
    return Figure("control_charts", caption, draw, width=9.4, height=5.2)


def capability_figure(series: dict[str, Control], lsl: float | None, usl: float | None) -> Figure:
    """Return the figure of each order's daily APFT as a histogram, with its capability indices.

    `lsl` and `usl` are the lower and upper specification limits, where the user has given them.
    """

    def draw(figure: Any) -> None:
        """Draw for each order its histogram, two normal curves and the specification limits."""
        values = np.concatenate([control.baseline for control in series.values()])
        edges = np.histogram_bin_edges(values, bins=int(np.clip(1.3 * np.sqrt(len(values)), 8, 40)))
        entries = {}
        grid = figure.subplots(1, len(series), sharex=True, sharey=True, squeeze=False)[0]
        for axes, (title, control) in zip(grid, series.items(), strict=True):
            baseline = control.baseline
            entries["days"] = axes.hist(baseline, edges, color="#9cc7e4", edgecolor="white")[2][0]
            for name, sigma, dashes in (
                ("σ within weeks", control.sigma, "-"),
                ("σ overall", baseline.std(ddof=1), "--"),
            ):
                z = np.linspace(-3.5, 3.5, 120)
                heights = len(baseline) * (edges[1] - edges[0]) * np.exp(-z * z / 2) / (sigma * np.sqrt(2 * np.pi))
                (entries[name],) = axes.plot(baseline.mean() + sigma * z, heights, dashes, color="#222222", linewidth=1)
            for spec_limit in (lsl, usl):
                if spec_limit is not None:
                    entries["your limits"] = axes.axvline(spec_limit, color=_ALARM)
            indices = "   ".join(
                f"{name} {value:.2f}" for name, value in control.capability(lsl, usl).items() if value is not None
            )
            axes.set(title=f"{title}\n{indices}".strip(), xlabel="daily APFT (minutes)")
        grid[0].set_ylabel("days")
        legend(figure, entries)

    return Figure("capability", "The distribution of daily APFT, with normal curves.", draw, width=9.4, height=3.4)
