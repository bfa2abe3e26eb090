"""Rebuilding a sequence from the best one so far, again and again."""

from collections.abc import Callable

from nwfs_lab.problem import Objective
from nwfs_lab.search.moves.insertion import best_forward_move
from nwfs_lab.search.moves.tour import value
from nwfs_lab.support import Ints


def repeat_from_best(
    objective: Objective, start: Ints, passes: int, rebuild: Callable[[Ints], Ints], *, forward_moves: bool
) -> Ints:
    """Rebuild the best sequence, try the best forward move on the result if asked, and keep what is strictly better."""
    d, (a, b) = objective.distances, objective.weights
    best, least = start, value(d, a, b, start)
    for _ in range(passes):
        before = least
        rebuilt = rebuild(best)
        for candidate in (rebuilt, best_forward_move(d, a, b, rebuilt)) if forward_moves else (rebuilt,):
            if (found := value(d, a, b, candidate)) < least:
                best, least = candidate, found
        # A pass that changes nothing would repeat for ever.
        if least == before:
            break
    return best
