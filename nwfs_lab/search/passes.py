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
    if own:
        return own
    return TimedMoves(objective) if is_compiled(objective) else PlainMoves(objective)


def repeat_from_best(
    moves: PlainMoves, start: Ints, passes: int, rebuild: Callable[[Ints], Ints], *, forward_moves: bool
) -> Ints:
    """Rebuild the best sequence up to `passes` times, keep each result that is strictly better, and return the best.

    With `forward_moves`, each rebuilt sequence is also tried after the best move of one job to a later place.
    """
    best, incumbent = start, moves.value(start)
    for _ in steps("pass", range(passes)):
        before = incumbent
        rebuilt = rebuild(best)
        candidates = [rebuilt]
        if forward_moves:
            candidates.append(moves.best_forward_move(rebuilt))
        for candidate in candidates:
            if (found := moves.value(candidate)) < incumbent:
                best, incumbent = candidate, found
        # A pass that changes nothing would repeat for ever.
        if incumbent == before:
            break
    return best
