"""What a heuristic counts while it runs, such as its restarts. Each entry becomes a column of the results."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from nwfs_lab.support import HeuristicError

MAX_COUNTERS = 100
Counters = dict[str, int | float | str]


def checked_counters(heuristic: str, counters: Mapping[Any, Any]) -> Counters:
    """Return the entries as plain numbers and texts, or raise HeuristicError."""
    if len(counters) > MAX_COUNTERS:
        raise HeuristicError(f"{heuristic} has {len(counters):,} counters; the limit is {MAX_COUNTERS}. Keep fewer.")
    checked: Counters = {}
    for name, value in counters.items():
        if not isinstance(name, str) or not name.strip():
            raise HeuristicError(f"{heuristic} has a counter named {name!r}. Name it with a text.")
        if isinstance(value, str):
            checked[name] = str(value)
        elif isinstance(value, Integral | np.bool_):
            checked[name] = int(value)
        elif isinstance(value, Real) and math.isfinite(value):
            checked[name] = float(value)
        else:
            raise HeuristicError(
                f'{heuristic} set counters["{name}"] to {repr(value)[:60]}. Give a finite number or a text.'
            )
    return checked


def added_up(solves: Iterable[Mapping[str, Any]]) -> Counters:
    """Return each counter's sum over several solves. A counter that holds a text keeps its last value."""
    total: dict[str, Any] = {}
    for counters in solves:
        for name, value in counters.items():
            is_text = isinstance(value, str) or isinstance(total.get(name), str)
            total[name] = value if is_text else total.get(name, 0) + value
    return total
