"""Figures of the Pareto fronts that the methods of one comparison found, and of their attainment surfaces.

A front is an array with a row a point: the makespan, then the second objective. An attainment surface bounds the region
that a given percentage of several fronts reach. A digest is the hash by which an instance is known.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.experiment import FrontScale, attainment_surface, front_of
from nwfs_lab.problem import TCT, title_of
from nwfs_lab.report.comparison import Comparison
from nwfs_lab.report.figures.figure import Figure, legend, wrapped
from nwfs_lab.report.figures.styles import style_of
from nwfs_lab.support import Floats

MAX_PANELS, _PANELS_A_ROW = 6, 3
_QUARTILES = (25, 50, 75)
_REFERENCE_LOOK = {"color": "#b4b8c0", "linewidth": 4, "zorder": 1, "marker": "o", "markersize": 5}
_OF_SURFACES = "A line bounds what at least half of them reach, and its band runs from what {} to what {}."


def fronts_figure(comparison: Comparison) -> Figure:
    """Return a figure of each ranked method's front at its first seed, on a few of the instances."""
    first_seeds = comparison.rows.drop_duplicates(["label", "instance"])
    return _by_instance(comparison, first_seeds, "fronts", "Fronts, at each method's first seed", "", _staircase)


def _staircase(axes: Any, fronts: list[Floats], look: dict[str, Any]) -> Any:
    """Draw the one front in `fronts` as steps, and return the line."""
    (points,) = fronts
    look = look | {"linewidth": 0.8, "markersize": 4 if len(points) < 40 else 2}
    return axes.step(*points.T, where="post", **look)[0]


def attainment_figure(comparison: Comparison) -> Figure | None:
    """Return a figure of each ranked method's attainment surfaces over the seeds.

    With one seed they are over the instances, on their common scale. With one instance too, the result is None.
    """
    if comparison.n_seeds > 1:
        subject, remark = "Attainment surfaces over the seeds", _OF_SURFACES.format("any reaches", "all do")
        return _by_instance(comparison, comparison.rows, "attainment", subject, remark, _surfaces)
    if comparison.n_instances < 2:
        return None

    def draw(figure: Any) -> None:
        """Draw each method's quartile surfaces in one panel, with every front scaled by its instance's reference."""
        axes, entries = figure.add_subplot(), {}
        scales = {digest: FrontScale(_reference(comparison, digest)) for digest in comparison.rows["digest"].unique()}
        fronts = {}
        for label, rows in _of_ranked_methods(comparison, comparison.rows):
            fronts[label] = [scales[row.digest].scaled(_points(row.front)) for row in rows.itertuples()]
        surfaces = [attainment_surface(of_method, share) for of_method in fronts.values() for share in _QUARTILES]
        _make_room(axes, surfaces)
        for label, of_method in fronts.items():
            look = style_of(comparison.results, label)
            entries[comparison.name(label)] = _surfaces(axes, of_method, look, _QUARTILES)
        axes.set(xlabel="makespan, scaled", ylabel=f"{title_of(comparison.objective or TCT)}, scaled")
        legend(figure, entries)

    caption = (
        f"Attainment surfaces over the instances, each scaled so that its reference front runs from 0 to 1: "
        f"{comparison.title}. {_OF_SURFACES.format('a quarter reach', 'three quarters do')}"
    )
    return Figure("attainment", caption, draw, 6.5, 3.8)


def _by_instance(
    comparison: Comparison, shown: pd.DataFrame, name: str, subject: str, remark: str, draw_method: Callable[..., Any]
) -> Figure:
    """Return a figure with a panel for each of a few instances, from the smallest to the largest.

    `shown` has the solves to draw, and `draw_method(axes, fronts, look)` draws those of one method on one instance. The
    caption begins with `subject` and ends with `remark`.
    """
    instances = comparison.rows.drop_duplicates("instance").sort_values(["jobs", "machines"], kind="stable")
    places = np.linspace(0, len(instances) - 1, min(MAX_PANELS, len(instances))).round().astype(int)
    columns = min(len(places), _PANELS_A_ROW)
    panel_rows = -(-len(places) // columns)

    def draw(figure: Any) -> None:
        """Draw in each instance's panel the ranked methods' fronts and the reference front."""
        entries: dict[str, Any] = {}
        for index, instance in enumerate(instances.iloc[places].itertuples()):
            axes = figure.add_subplot(panel_rows, columns, index + 1)
            reference = _reference(comparison, instance.digest)
            of_instance = shown[shown["instance"] == instance.instance]
            fronts = {
                label: list(map(_points, rows["front"])) for label, rows in _of_ranked_methods(comparison, of_instance)
            }
            _make_room(axes, [reference, *(front for of_method in fronts.values() for front in of_method)])
            for label, of_method in fronts.items():
                entries[comparison.name(label)] = draw_method(axes, of_method, style_of(comparison.results, label))
            (entries["the reference front"],) = axes.step(*reference.T, where="post", **_REFERENCE_LOOK)
            axes.ticklabel_format(style="plain")
            axes.set_title(wrapped(f"{instance.instance}, {instance.jobs}×{instance.machines}", 28))
        figure.supxlabel("makespan", size=9)
        figure.supylabel(title_of(comparison.objective or TCT), size=9)
        legend(figure, entries)

    some = f", on {len(places)} of {len(instances):,} instances" if len(places) < len(instances) else ""
    caption = f"{subject}{some}: {comparison.title}. Lower left is better. {remark}".rstrip()
    return Figure(name, caption, draw, (6.5, 8.5, 9.4)[columns - 1], 0.6 + 2.7 * panel_rows)


def _of_ranked_methods(comparison: Comparison, rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Return the label of each ranked method, best first, with those of the rows that are its own."""
    return [(label, rows[rows["label"] == label]) for label in comparison.metrics.index]


def _points(text: str) -> Floats:
    """Return the points of a front from the text in which it is stored."""
    return np.array([point[:2] for point in front_of(text)], float)


def _reference(comparison: Comparison, digest: str) -> Floats:
    """Return the points of an instance's reference front."""
    reference = comparison.results.reference_fronts[digest, comparison.objective or TCT]
    return np.array([point[:2] for point in reference.points], float)


def _make_room(axes: Any, fronts: list[Floats]) -> None:
    """Fix the limits of the axes a little outside all these points, since the surfaces are drawn out to the edges."""
    points = np.vstack(fronts)
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.06 * np.where(high > low, high - low, np.maximum(np.abs(low), 1))
    axes.set(xlim=(low[0] - margin[0], high[0] + margin[0]), ylim=(low[1] - margin[1], high[1] + margin[1]))


def _surfaces(axes: Any, fronts: list[Floats], look: dict[str, Any], percents: tuple[int, ...] = (0, 50, 100)) -> Any:
    """Draw the middle one of three attainment surfaces, in a band between the other two. Return the line."""
    right, top = axes.get_xlim()[1], axes.get_ylim()[1]
    best, median, worst = (attainment_surface(fronts, percent) for percent in percents)
    grid = np.unique([*best[:, 0], *worst[:, 0], right])

    def heights(surface: Floats) -> Floats:
        """Return a surface's height at each place of the grid. Left of its first corner, that is the top edge."""
        return np.append(top, surface[:, 1])[surface[:, 0].searchsorted(grid, "right")]

    axes.fill_between(grid, heights(best), heights(worst), step="post", color=look["color"], alpha=0.18, linewidth=0)
    corners = np.vstack(([median[0, 0], top], median, [right, median[-1, 1]]))
    return axes.step(*corners.T, where="post", **look | {"markevery": [len(corners) // 2]})[0]
