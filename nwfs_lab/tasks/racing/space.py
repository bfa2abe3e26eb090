"""The settings of a heuristic's options that a tuning may try.

Each is also a point, with a coordinate from 0 to 1 for each searched option (a dimension). A plugin may forbid some
combinations of values, and may declare that an option counts only if another has a certain value.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from nwfs_lab.config import Dimension
from nwfs_lab.plugins import Plugin
from nwfs_lab.support import Floats, InputError

Setting = dict[str, Any]  # the searched options that count and differ from the default, which is therefore {}

MAX_ENUMERATED = 10_000


def identity(value: Any) -> str:
    """Return a text that is the same for equal values or settings, such as 1 and 1.0, for use as a key."""
    if isinstance(value, dict):
        return repr(sorted((str(name), identity(item)) for name, item in value.items()))
    return repr(int(value) if isinstance(value, float) and value.is_integer() else value)


class Space:
    """The allowed settings of one tuning, with the conversions between settings and points."""

    def __init__(self, dimensions: list[Dimension], plugin: Plugin, entry: dict[str, Any]) -> None:
        """Raise InputError if there is nothing to search. `entry` has the heuristic's name and its default options."""
        self.dimensions = dimensions
        self.constraints = plugin.constraints
        self._entry = entry
        self.default = {
            dimension.option: entry.get(dimension.option, plugin.options[dimension.option]) for dimension in dimensions
        }
        self.enumerated: list[Setting] | None = None  # all allowed settings, if they are few
        if math.prod(map(_size, dimensions)) <= MAX_ENUMERATED:
            self.enumerated = self._allowed(itertools.product(*map(_all_values, dimensions)))
        self._check(self.sample(np.random.default_rng(0), 2000) if self.enumerated is None else self.enumerated)

    def values(self, setting: Setting) -> dict[str, Any]:
        """Return the value of every searched option that counts in a setting, with those at their defaults."""
        options = self._entry | setting
        values = self.default | setting
        return {option: value for option, value in values.items() if self.constraints.is_active(option, options)}

    def setting(self, values: dict[str, Any]) -> Setting | None:
        """Return the setting that these values come to, or None if they are forbidden."""
        if self.constraints.refusal(self._entry | values):
            return None
        active = self.values(values)
        return {option: value for option, value in active.items() if identity(value) != identity(self.default[option])}

    def sample(self, rng: np.random.Generator, draws: int) -> list[Setting]:
        """Return the distinct, allowed settings at this many random points."""
        return self.settings_at(rng.random((draws, len(self.dimensions))))

    def settings_at(self, points: Iterable[Floats]) -> list[Setting]:
        """Return the settings at these points, each once, and without the forbidden ones."""
        return self._allowed(list(map(value_at, self.dimensions, point)) for point in points)

    def point(self, setting: Setting) -> Floats:
        """Return a setting's coordinates, with NaN for an option that does not count or is outside what is searched."""
        values = self.values(setting)
        return np.array(
            [
                _coordinate(dimension, values[dimension.option]) if dimension.option in values else np.nan
                for dimension in self.dimensions
            ]
        )

    def _allowed(self, rows: Iterable[Sequence[Any]]) -> list[Setting]:
        """Return the distinct, allowed settings among rows that have a value for each dimension."""
        settings = (self.setting(dict(zip(self.default, row, strict=True))) for row in rows)
        return list({identity(setting): setting for setting in settings if setting is not None}.values())

    def _check(self, settings: list[Setting]) -> None:
        """Raise InputError if all these settings come to the default, or if a searched option counts in none."""
        if not any(settings):
            raise InputError(
                "There is nothing to tune: every setting is forbidden or comes to the default. "
                + " ".join([*self._never_active([{}]), "Search other values."])
            )
        if reasons := self._never_active([{}, *settings]):
            raise InputError(f"{reasons[0]} No allowed setting has that. Search or set that value, or leave it out.")

    def _never_active(self, settings: list[Setting]) -> list[str]:
        """Return a sentence on the condition of each searched option that counts in none of these settings."""
        active = {option for setting in settings for option in self.values(setting)}
        inactive = [option for option in self.default if option not in active]
        return [f"heuristic.{option} counts only if {self.constraints.condition_text(option)}." for option in inactive]


def value_at(dimension: Dimension, coordinate: float) -> Any:
    """Return the option's value at a coordinate from 0 to 1. A real number is rounded to a few digits."""
    values = dimension.values
    if dimension.kind in ("choice", "range"):
        return values[min(int(coordinate * len(values)), len(values) - 1)]
    start, end = _scaled_ends(dimension)
    number = start + coordinate * (end - start)
    number = math.exp(number) if dimension.log else float(number)
    low, high = values
    if dimension.kind == "whole":
        return min(max(round(number), low), high)
    # Few digits, so that the setting can be typed and printed in a paper.
    digits = 3 + max(0, round(math.log10(max(abs(low), abs(high)) / (high - low))))
    return min(max(float(f"{number:.{digits}g}"), low), high)


def _coordinate(dimension: Dimension, value: Any) -> float:
    """Return where a value lies from 0 to 1, or NaN if it is not among those searched. This undoes `value_at`."""
    values = dimension.values
    if dimension.kind == "choice":
        known = list(map(identity, values))
        return (known.index(identity(value)) + 0.5) / len(known) if identity(value) in known else np.nan
    if not isinstance(value, int | float) or not values[0] <= value <= values[-1]:
        return np.nan
    if dimension.kind == "range":
        steps = (value - values[0]) / (values[1] - values[0]) if len(values) > 1 else 0
        return (steps + 0.5) / len(values)
    start, end = _scaled_ends(dimension)
    return ((math.log(value) if dimension.log else value) - start) / (end - start)


def _scaled_ends(dimension: Dimension) -> tuple[float, float]:
    """Return the numbers that the coordinates 0 and 1 of an interval stand for, as logarithms on a log scale."""
    # With the margin, the whole numbers at the ends are as likely as the others.
    margin = 0.5 if dimension.kind == "whole" else 0
    low, high = dimension.values[0] - margin, dimension.values[1] + margin
    return (math.log(low), math.log(high)) if dimension.log else (low, high)


def _size(dimension: Dimension) -> float:
    """Return how many values a dimension has, which is infinite for real numbers."""
    if dimension.kind == "whole":
        return float(dimension.values[1] - dimension.values[0] + 1)
    return math.inf if dimension.kind == "interval" else float(len(dimension.values))


def _all_values(dimension: Dimension) -> Sequence[Any]:
    """Return every value of a dimension that has finitely many."""
    return range(dimension.values[0], dimension.values[1] + 1) if dimension.kind == "whole" else dimension.values
