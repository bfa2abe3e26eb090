"""The moves that suit a shop and an objective, and rebuilding a sequence with them again and again."""

from collections.abc import Callable

from nwfs_lab.problem import Objective
from nwfs_lab.search.counting import steps
from nwfs_lab.search.plain_moves import PlainMoves
from nwfs_lab.search.timed_moves import TimedMoves
from nwfs_lab.shops.line.moves import LineMoves
from nwfs_lab.shops.parallel import DecodedMoves
from nwfs_lab.support import Ints

Moves = LineMoves | PlainMoves


def moves_for(objective: Objective) -> Moves:
    if objective.is_sum_of_arcs:
        return LineMoves(objective)
    return general_moves_for(objective)


def general_moves_for(objective: Objective) -> PlainMoves:
    """Where a value is no sum of arcs."""
    if objective.is_classic:
        return DecodedMoves(objective)
    return PlainMoves(objective) if objective.is_called else TimedMoves(objective)


def repeat_from_best(
    moves: Moves, start: Ints, passes: int, rebuild: Callable[[Ints], Ints], *, forward_moves: bool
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
