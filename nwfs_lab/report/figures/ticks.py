"""Keep the labels of a figure's ticks from running into each other, once it is known how much room they have."""

import re
from typing import Any

_NUMBER = re.compile(r"[-−]?[\d.,]+")
_GAP = 5  # pixels


def part_ticks(figure: Any) -> bool:
    """Leave out numbers that collide, and turn names that do. Return whether the figure needs a new layout."""
    has_turned = False
    for axes in filter(lambda axes: axes.axison, figure.axes):
        for axis in (axes.xaxis, axes.yaxis):
            ticks = _shown_ticks(axis)
            clear = _clear_of_each_other(ticks, axis.axis_name)
            if len(clear) == len(ticks):
                continue
            if all(_NUMBER.fullmatch(label.get_text()) for _, label in ticks):
                axis.set_ticks([place for place, _ in clear], [label.get_text() for _, label in clear])
            elif axis is axes.xaxis and not ticks[0][1].get_rotation():
                axis.set_tick_params(labelrotation=90)
                has_turned = True
    return has_turned


def _shown_ticks(axis: Any) -> list[tuple[float, Any]]:
    """Return the place and the label of each tick that is drawn with one."""
    low, high = sorted(axis.get_view_interval())
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    return [(place, label) for place, label in ticks if low <= place <= high and label.get_text()]


def _clear_of_each_other(ticks: list[tuple[float, Any]], direction: str) -> list[tuple[float, Any]]:
    """Return the ticks whose labels do not run into the last one kept, going along the "x" or "y" direction."""
    spans = [(getattr(tick[1].get_window_extent(), f"interval{direction}"), tick) for tick in ticks]
    gap = _GAP if direction == "x" else 0
    clear = []
    free_from = -float("inf")
    for (first, last), tick in sorted(spans, key=lambda span: span[0][0]):
        if first >= free_from:
            clear.append(tick)
            free_from = last + gap
    return clear
