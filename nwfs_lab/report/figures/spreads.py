"""Figures of each ranked method's mean with Tukey's interval, and of its spread over the instances.

`comparison.values` has the measure, such as the deviation in percent, with a row an instance and a column a method.
"""

from typing import Any

from nwfs_lab.report.comparison import Comparison
from nwfs_lab.report.figures.figure import Figure, lines_in, wrapped
from nwfs_lab.report.figures.styles import style_of
from nwfs_lab.report.statistics import MIN_INSTANCES, tukey_margin

OF_TUKEY = (
    "Tukey's 95% intervals, with the instances as blocks and seeds averaged. By that test, two methods differ if their "
    "intervals do not overlap. It takes all differences to vary alike, and decides no verdict."
)


def margin_of(comparison: Comparison) -> float | None:
    """Return the half-width of the comparison's Tukey intervals, if it has any."""
    return tukey_margin(comparison.values) if comparison.n_instances >= MIN_INSTANCES else None


def means_plot(comparison: Comparison) -> Figure | None:
    """Return a figure of each method's mean with Tukey's interval, or None if there are no such intervals."""
    if (margin := margin_of(comparison)) is None:
        return None

    def draw(figure: Any) -> None:
        axes = _a_row_a_method(figure, comparison)
        for row, (label, mean) in enumerate(comparison.values.mean().items()):
            axes.errorbar(mean, row, xerr=margin, capsize=3, **style_of(comparison.results, label))

    return Figure("means", f"Means: {comparison.title}. The bars are {OF_TUKEY}", draw, 6.0, _height(comparison))


def box_plot(comparison: Comparison) -> Figure | None:
    """Return a figure with a box for each method's values over the instances, or None if there are too few."""
    values = comparison.values
    if len(values) < MIN_INSTANCES:
        return None

    def draw(figure: Any) -> None:
        """Draw a horizontal box for each method, in its colour."""
        axes = _a_row_a_method(figure, comparison)
        for row, label in enumerate(values):
            colour = style_of(comparison.results, label)["color"]
            axes.boxplot(
                values[label],
                positions=[row],
                orientation="horizontal",
                widths=0.55,
                manage_ticks=False,
                patch_artist=True,
                boxprops={"facecolor": (colour, 0.3), "edgecolor": colour},
                medianprops={"color": colour, "linewidth": 2},
                flierprops={"markersize": 3, "markeredgecolor": colour},
            )

    caption = (
        f"Spread over the instances, with seeds averaged: {comparison.title}. A box has the median and the quartiles, "
        "and its whiskers reach the last values within 1.5 times its length."
    )
    return Figure("box_plot", caption, draw, 6.0, _height(comparison))


def _names(comparison: Comparison) -> list[str]:
    """Return the names of the ranked methods, best first, with long ones broken into lines."""
    return [wrapped(comparison.name(label)) for label in comparison.values]


def _height(comparison: Comparison) -> float:
    """Return the height in inches of a figure with a row for each method's name."""
    names = _names(comparison)
    return 0.8 + len(names) * (0.14 + 0.16 * max(lines_in([name]) for name in names))


def _a_row_a_method(figure: Any, comparison: Comparison) -> Any:
    """Add and return empty axes with a named row for each method, the best at the top."""
    axes, names = figure.add_subplot(), _names(comparison)
    axes.set_yticks(range(len(names)), names)
    axes.set(ylim=(len(names) - 0.5, -0.5), xlabel=comparison.measure.axis_label)
    return axes
