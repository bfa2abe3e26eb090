"""The settings that a tuning may try. Each is also a point, with a coordinate for each searched option."""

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
    """The same for equal values or settings, such as 1 and 1.0."""
    if isinstance(value, dict):
        return repr(sorted((str(name), identity(item)) for name, item in value.items()))
    return repr(int(value) if isinstance(value, float) and value.is_integer() else value)


class Space:
    def __init__(self, dimensions: list[Dimension], plugin: Plugin, entry: dict[str, Any]) -> None:
        """`entry` is the heuristic as the tuning was given it: the default."""
        self.dimensions, self.constraints, self._entry = dimensions, plugin.constraints, entry
        self.default = {
            dimension.option: entry.get(dimension.option, plugin.options[dimension.option]) for dimension in dimensions
        }
        self.enumerated: list[Setting] | None = None  # all of them, if they are few
        if math.prod(map(_size, dimensions)) <= MAX_ENUMERATED:
            self.enumerated = self._allowed(itertools.product(*map(_all_values, dimensions)))
        self._check(self.sample(np.random.default_rng(0), 2000) if self.enumerated is None else self.enumerated)

    def values(self, setting: Setting) -> dict[str, Any]:
        """Of every searched option that counts in it."""
        options = self._entry | setting
        values = self.default | setting
        return {option: value for option, value in values.items() if self.constraints.is_active(option, options)}

    def setting(self, values: dict[str, Any]) -> Setting | None:
        """None if it is forbidden."""
        if self.constraints.refusal(self._entry | values):
            return None
        active = self.values(values)
        return {option: value for option, value in active.items() if identity(value) != identity(self.default[option])}

    def sample(self, rng: np.random.Generator, draws: int) -> list[Setting]:
        return self.settings_at(rng.random((draws, len(self.dimensions))))

    def settings_at(self, points: Iterable[Floats]) -> list[Setting]:
        """Each once, and without the forbidden ones."""
        return self._allowed(list(map(value_at, self.dimensions, point)) for point in points)

    def point(self, setting: Setting) -> Floats:
        """From 0 to 1, or NaN for an option that does not count or whose default is outside what is searched."""
        values = self.values(setting)
        return np.array(
            [
                _coordinate(dimension, values[dimension.option]) if dimension.option in values else np.nan
                for dimension in self.dimensions
            ]
        )

    def _allowed(self, rows: Iterable[Sequence[Any]]) -> list[Setting]:
        settings = (self.setting(dict(zip(self.default, row, strict=True))) for row in rows)
        return list({identity(setting): setting for setting in settings if setting is not None}.values())

    def _check(self, settings: list[Setting]) -> None:
        if not any(settings):
            raise InputError(
                "There is nothing to tune: every setting is forbidden or comes to the default. "
                + " ".join([*self._never_active([{}]), "Search other values."])
            )
        if reasons := self._never_active([{}, *settings]):
            raise InputError(f"{reasons[0]} No allowed setting has that. Search or set that value, or leave it out.")

    def _never_active(self, settings: list[Setting]) -> list[str]:
        active = {option for setting in settings for option in self.values(setting)}
        inactive = [option for option in self.default if option not in active]
        return [f"heuristic.{option} counts only if {self.constraints.condition_text(option)}." for option in inactive]


def value_at(dimension: Dimension, coordinate: float) -> Any:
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
    # With the margin, the whole numbers at the ends are as likely as the others.
    margin = 0.5 if dimension.kind == "whole" else 0
    low, high = dimension.values[0] - margin, dimension.values[1] + margin
    return (math.log(low), math.log(high)) if dimension.log else (low, high)


def _size(dimension: Dimension) -> float:
    if dimension.kind == "whole":
        return float(dimension.values[1] - dimension.values[0] + 1)
    return math.inf if dimension.kind == "interval" else float(len(dimension.values))


def _all_values(dimension: Dimension) -> Sequence[Any]:
    return range(dimension.values[0], dimension.values[1] + 1) if dimension.kind == "whole" else dimension.values
