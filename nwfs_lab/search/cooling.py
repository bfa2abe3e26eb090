"""The temperature of an annealer, steered by how many worse moves it accepts (after Lam and Delosme 1988).

So an annealer needs to know nothing of the scale of the times, of their distribution, or of the objective.
"""

from typing import NamedTuple, Protocol

import numpy as np

from nwfs_lab.search.incumbent import AnytimeSearch

TOLERANCES = -np.log((np.arange(1024) + 0.5) / 1024)  # how much worse a move may be, in temperatures
_SAMPLE, _GAIN = 30, 0.2  # The temperature changes after so many accepted moves, by this power of their error.
_WARMING, _QUENCH = 0.15, 0.03  # the shares of a round in which the temperature settles, and in which it falls to 0
_FIRST, _HOTTEST = 0.01, 10.0  # temperatures, in the objective's `unit`


class Walk(Protocol):
    """A chain of random moves, which offers its best plans to a search."""

    def restart(self) -> None:
        """Go to the search's best plan."""

    def advance(self, temperature: float, spent: float) -> tuple[int, int]:
        """Make one iteration, at that share of a round. Return the moves tried, and the worse ones accepted."""


class Cooling(NamedTuple):
    """The shares of all moves that should be worse and accepted at a round's start and end, and its length."""

    first_rate: float
    last_rate: float
    iterations: float  # Several rounds of this length are worth more than one longer one.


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
    """Make one round, and return the temperature with which the next should begin."""
    wanted, accepted, settled, hottest = 0.0, 0, temperature, _HOTTEST * search.objective.unit
    while not search.over:
        spent = search.budget.used
        search.budget.step()
        tried, worse = walk.advance(temperature * min(1, (1 - spent) / _QUENCH), spent)
        wanted += tried * cooling.first_rate * (cooling.last_rate / cooling.first_rate) ** spent
        accepted += worse
        if max(wanted, accepted) >= _SAMPLE and spent < 1 - _QUENCH:
            temperature, wanted, accepted = min(steered(temperature, wanted, accepted, _GAIN), hottest), 0.0, 0
        if spent < _WARMING:
            settled = temperature
    return settled
