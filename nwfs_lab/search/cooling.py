"""The temperature of an annealer, steered by how many worse moves it accepts (after Lam and Delosme 1988).

So an annealer needs to know nothing of the scale of the times, of their distribution, or of the objective.
"""

from typing import NamedTuple, Protocol

import numpy as np

from nwfs_lab.search.incumbent import AnytimeSearch

TOLERANCES = -np.log((np.arange(1024) + 0.5) / 1024)  # how much worse a move may be, in temperatures
_SAMPLE = 30  # The temperature changes once so many worse moves were accepted, or should have been.
_GAIN = 0.2  # It changes by this power of the ratio of those two numbers.
_WARMING, _QUENCH = 0.15, 0.03  # the shares of a round in which the temperature settles, and in which it falls to 0
_FIRST, _HOTTEST = 0.01, 10.0  # the first and the highest temperature, in the objective's `unit`


class Walk(Protocol):
    """A chain of random moves, which offers its best plans to a search."""

    def restart(self) -> None:
        """Go to the search's best plan."""

    def advance(self, temperature: float, spent: float) -> tuple[int, int]:
        """Make one iteration, at that share of a round. Return the moves tried, and the worse ones accepted."""


class Cooling(NamedTuple):
    """How to cool in one round. A rate is the share of all moves that should be worse and yet accepted."""

    first_rate: float
    last_rate: float
    iterations: float  # the length of a round. Several of this length are worth more than one longer one


def steered(temperature: float, wanted: float, accepted: int, gain: float = 0.5) -> float:
    """Return the next temperature, given how many worse moves should have been accepted, and how many were."""
    return temperature * min(max((wanted + 2) / (accepted + 2), 0.25), 4) ** gain


def anneal_in_rounds(search: AnytimeSearch, walk: Walk, cooling: Cooling) -> None:
    """Cool the search's best plan again and again, until the search is over."""
    temperature = _FIRST * search.objective.unit
    while not search.over:
        with search.within(1, int(cooling.iterations) + 1):
            walk.restart()
            temperature = _cool(search, walk, cooling, temperature)


def _cool(search: AnytimeSearch, walk: Walk, cooling: Cooling, temperature: float) -> float:
    """Cool the walk for one round, which is the search's present budget. Return the temperature to begin the next."""
    hottest = _HOTTEST * search.objective.unit
    settled = temperature
    wanted, accepted = 0.0, 0  # worse moves, since the temperature last changed
    while not search.over:
        spent = search.budget.used
        search.budget.step()
        tried, worse = walk.advance(temperature * min(1, (1 - spent) / _QUENCH), spent)
        wanted += tried * cooling.first_rate * (cooling.last_rate / cooling.first_rate) ** spent
        accepted += worse
        if max(wanted, accepted) >= _SAMPLE and spent < 1 - _QUENCH:
            temperature = min(steered(temperature, wanted, accepted, _GAIN), hottest)
            wanted, accepted = 0.0, 0
        if spent < _WARMING:
            settled = temperature
    return settled
