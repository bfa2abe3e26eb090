"""Figures with a row or grid of panels: means by the values of an option, and the trials of a tuning."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nwfs_lab.report.figures.figure import COLOURS, Figure, legend, plain_log, style, wrapped

_PANELS_A_ROW = 3


class Effect(NamedTuple):
    """The mean result at each value of one option, with the ends of its confidence interval."""

    option: str
    levels: list[str]  # the option's values
    means: Sequence[float]
    lows: Sequence[float]
    highs: Sequence[float]


def _grid(count: int) -> tuple[int, int]:
    """Return the numbers of rows and of columns for so many panels."""
    return -(-count // _PANELS_A_ROW), min(count, _PANELS_A_ROW)


def _size(count: int) -> tuple[float, float]:
    """Return the width and height in inches of a figure with so many panels."""
    rows, columns = _grid(count)
    return (5.0, 7.5, 9.4)[columns - 1], 2.8 * rows


def _panels(figure: Any, count: int, label: str) -> list[Any]:
    """Add so many panels to a figure and return them. They share a y axis with this label."""
    grid = figure.subplots(*_grid(count), sharey=True, squeeze=False)
    for axes in grid[:, 0]:
        axes.set_ylabel(label)
    for axes in grid.flat[count:]:
        axes.remove()
    return list(grid.flat[:count])


def _name_ticks(axes: Any, names: list[str]) -> None:
    """Label the places 0, 1, 2 and so on of the x axis with these names, skipping some if there are many."""
    step = 1 + len(names) // 12
    axes.set_xticks(range(0, len(names), step), [wrapped(name, 20) for name in names[::step]])
    axes.set_xlim(-0.5, len(names) - 0.5)


def _error_bars(effect: Effect) -> Any:
    """Return how far each interval reaches below and above its mean, as two rows. An unknown one has 0."""
    return np.nan_to_num(np.abs(np.array([effect.lows, effect.highs]) - effect.means))


def main_effects(name: str, caption: str, effects: list[Effect], label: str = "ARPD (%)") -> Figure:
    """Return a figure with a panel for each option, which has the mean and its interval at each value."""

    def draw(figure: Any) -> None:
        """Draw each option's means as a line with error bars, in a panel of its own."""
        for axes, effect in zip(_panels(figure, len(effects), label), effects, strict=True):
            errors = _error_bars(effect)
            axes.errorbar(range(len(effect.levels)), effect.means, errors, marker="o", capsize=3, color=COLOURS[0])
            axes.set_xlabel(effect.option)
            _name_ticks(axes, effect.levels)

    return Figure(name, caption, draw, *_size(len(effects)))


def interval_lines(name: str, caption: str, label: str, panels: dict[str, dict[str, Effect]]) -> Figure:
    """Return a figure with a panel for each title in `panels`, and in it a line with error bars for each series.

    `label` is that of the y axis.
    """
    series = list(dict.fromkeys(key for panel_lines in panels.values() for key in panel_lines))

    def draw(figure: Any) -> None:
        """Draw the lines, each shifted a little sideways so that their error bars do not hide each other."""
        entries = {}
        for axes, (title, lines) in zip(_panels(figure, len(panels), label), panels.items(), strict=True):
            for key, effect in lines.items():
                index = series.index(key)
                places = np.arange(len(effect.levels)) + 0.04 * (index - len(series) / 2)
                entries[key] = axes.errorbar(places, effect.means, _error_bars(effect), capsize=2, **style(index))
            axes.set(xlabel=effect.option, title=title)
            _name_ticks(axes, effect.levels)
        legend(figure, entries)

    width, height = _size(len(panels))
    return Figure(name, caption, draw, min(width + 1.6, 9.4), height + 0.4)


def trials_figure(caption: str, trials: pd.DataFrame, space: list[dict[str, Any]], best: int) -> Figure:
    """Return a figure of a tuning, with a panel for each option, which plots each trial's result against its value.

    `trials` has a row a trial, `space` describes each option that was searched, and `best` is the best trial's number.
    """
    kinds: dict[str, tuple[Any, dict[str, Any]]] = {
        "complete": (trials["status"] == "complete", {"color": COLOURS[0]}),
        "dropped early": (trials["status"] == "pruned", {"color": COLOURS[0], "markerfacecolor": "white"}),
        "best": (trials["trial"] == best, {"color": COLOURS[1], "marker": "*", "markersize": 11}),
    }
    failed = trials["status"] == "failed"

    def draw(figure: Any) -> None:
        """Draw the trials in each option's panel, marked by their outcome, with a line for the default's result."""
        entries = {}
        for axes, dimension in zip(_panels(figure, len(space), "above the default (%)"), space, strict=True):
            places = _places(axes, trials[f"heuristic.{dimension['option']}"], dimension)
            entries["default"] = axes.axhline(0, color="#777777", linewidth=1)
            for name, (rows, look) in kinds.items():
                points = places[rows], trials.loc[rows, "percent_above_default"]
                (entries[name],) = axes.plot(*points, **{"marker": "o", "linestyle": ""} | look)
            if failed.any():  # they have no result, and go along the top edge
                edge = {"transform": axes.get_xaxis_transform(), "clip_on": False, "color": "#777777"}
                (entries["failed"],) = axes.plot(places[failed], np.ones(failed.sum()), "x", **edge)
            axes.set_xlabel(dimension["option"])
            if dimension["log"]:
                axes.set_xscale("log", nonpositive="mask")
                plain_log(axes.xaxis)
        legend(figure, entries)

    width, height = _size(len(space))
    return Figure("trials", caption, draw, min(width + 1.2, 9.4), height)


def _places(axes: Any, values: pd.Series, dimension: dict[str, Any]) -> pd.Series:
    """Return each trial's place along an option's axis, or NaN if the option does not count in that trial.

    For an option that is a choice among names, also put those names on the axis.
    """
    if dimension["kind"] != "choice":
        return pd.to_numeric(values, errors="coerce")
    # The default may be none of the values that were searched.
    tried = [str(value) for value in values if value != ""]
    names = list(dict.fromkeys([*map(str, dimension["values"]), *tried]))
    _name_ticks(axes, names)
    return values.map(str).map({name: place for place, name in enumerate(names)})
