"""Results by the values of a heuristic's options, a panel an option."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nwfs_lab.report.figures.figure import COLOURS, Figure, legend, plain_log, style, wrapped

_PANELS_A_ROW = 3


class Effect(NamedTuple):
    option: str
    levels: list[str]
    means: Sequence[float]
    lows: Sequence[float]
    highs: Sequence[float]


def _size(count: int) -> tuple[float, float]:
    return (5.0, 7.5, 9.4)[min(count, _PANELS_A_ROW) - 1], 2.8 * -(-count // _PANELS_A_ROW)


def _panels(figure: Any, count: int, label: str) -> list[Any]:
    grid = figure.subplots(-(-count // _PANELS_A_ROW), min(count, _PANELS_A_ROW), sharey=True, squeeze=False)
    for axes in grid[:, 0]:
        axes.set_ylabel(label)
    for axes in grid.flat[count:]:
        axes.remove()
    return list(grid.flat[:count])


def _name_ticks(axes: Any, names: list[str]) -> None:
    step = 1 + len(names) // 12
    axes.set_xticks(range(0, len(names), step), [wrapped(name, 20) for name in names[::step]])
    axes.set_xlim(-0.5, len(names) - 0.5)


def main_effects(name: str, caption: str, effects: list[Effect], label: str = "ARPD (%)") -> Figure:
    def draw(figure: Any) -> None:
        for axes, effect in zip(_panels(figure, len(effects), label), effects, strict=True):
            errors = np.nan_to_num(np.abs(np.array([effect.lows, effect.highs]) - effect.means))
            axes.errorbar(range(len(effect.levels)), effect.means, errors, marker="o", capsize=3, color=COLOURS[0])
            axes.set_xlabel(effect.option)
            _name_ticks(axes, effect.levels)

    return Figure(name, caption, draw, *_size(len(effects)))


def interval_lines(name: str, caption: str, label: str, panels: dict[str, dict[str, Effect]]) -> Figure:
    """A panel for each title, and in it a line with error bars for each series."""
    series = list(dict.fromkeys(key for panel_lines in panels.values() for key in panel_lines))

    def draw(figure: Any) -> None:
        entries = {}
        for axes, (title, lines) in zip(_panels(figure, len(panels), label), panels.items(), strict=True):
            for key, effect in lines.items():
                errors = np.nan_to_num(np.abs(np.array([effect.lows, effect.highs]) - effect.means))
                places = np.arange(len(effect.levels)) + 0.04 * (series.index(key) - len(series) / 2)
                entries[key] = axes.errorbar(places, effect.means, errors, capsize=2, **style(series.index(key)))
            axes.set(xlabel=effect.option, title=title)
            _name_ticks(axes, effect.levels)
        legend(figure, entries)

    width, height = _size(len(panels))
    return Figure(name, caption, draw, min(width + 1.6, 9.4), height + 0.4)


def trials_figure(caption: str, trials: pd.DataFrame, space: list[dict[str, Any]], best: int) -> Figure:
    kinds: dict[str, tuple[Any, dict[str, Any]]] = {
        "complete": (trials["status"] == "complete", {"color": COLOURS[0]}),
        "dropped early": (trials["status"] == "pruned", {"color": COLOURS[0], "markerfacecolor": "white"}),
        "best": (trials["trial"] == best, {"color": COLOURS[1], "marker": "*", "markersize": 11}),
    }
    failed = trials["status"] == "failed"

    def draw(figure: Any) -> None:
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
    """Along the axis. A trial in which the option does not count has none."""
    if dimension["kind"] != "choice":
        return pd.to_numeric(values, errors="coerce")
    # The default may be none of the values that were searched.
    tried = [str(value) for value in values if value != ""]
    names = list(dict.fromkeys([*map(str, dimension["values"]), *tried]))
    _name_ticks(axes, names)
    return values.map(str).map({name: place for place, name in enumerate(names)})
