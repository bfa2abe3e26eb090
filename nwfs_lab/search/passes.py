"""The moves that suit a shop and an objective, and rebuilding a sequence with them again and again."""

from collections.abc import Callable

from nwfs_lab.problem import Objective
from nwfs_lab.search.counting import steps
from nwfs_lab.search.plain_moves import PlainMoves
from nwfs_lab.search.timed_moves import TimedMoves
from nwfs_lab.search.timing import is_compiled
from nwfs_lab.support import Ints


def moves_for(objective: Objective) -> PlainMoves:
    """Return the shop's own moves, or else the quickest of those that work in any shop."""
    own = objective.instance.shop.moves(objective)
    return own or (TimedMoves if is_compiled(objective) else PlainMoves)(objective)


def repeat_from_best(
    moves: PlainMoves, start: Ints, passes: int, rebuild: Callable[[Ints], Ints], *, forward_moves: bool
) -> Ints:
    """Rebuild the best sequence, try the best forward move on the result if asked, and keep what is strictly better."""
    best, incumbent = start, moves.value(start)
    for _ in steps("pass", range(passes)):
        before = incumbent
        rebuilt = rebuild(best)
        for candidate in (rebuilt, moves.best_forward_move(rebuilt)) if forward_moves else (rebuilt,):
            if (found := moves.value(candidate)) < incumbent:
                best, incumbent = candidate, found
        # A pass that changes nothing would repeat for ever.
        if incumbent == before:
            break
    return best
