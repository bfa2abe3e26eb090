"""The random moves of the factories' annealer, on lines that are linked lists.

The nodes are the n jobs, and then a start for each line. The last job of every line leads to node n. A move is four
nodes: the first two exchange their successors, and then the other two do. That exchanges the tails of lines, or moves
or exchanges stretches within and between them.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.support import Ints, tiny_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones
# A move's kind is 0 to 15. Below these numbers it aims at two good arcs, moves a short stretch, or exchanges two such.
# Kind 15 draws its two pairs of nodes apart from each other.
_TWO_ARCS, _STRETCH, _STRETCHES = 5, 9, 15
_TIMELY = 8  # So many of 16 partners are drawn by their completion times, where those count.
# The rows of `links`, which has a column for each node: its successor, its predecessor, its line, its place there and
# its completion. The predecessor of a start is its line's last node.
NEXT, PREVIOUS, LINE, PLACE, DONE = range(5)


class FactoryTables(NamedTuple):
    """What the annealer reads to draw its moves and to time them."""

    distances: Ints  # [a, b]: from a's completion to that of its successor b. Row n is any line's start
    earliest: Ints  # by job: its release plus its total time
    draws: Ints  # [node, draw]: a successor, the better ones in more columns
    by_time: Ints  # the nodes, roughly in the order of their completions
    rank: Ints  # by node: its index in `by_time`
    is_by_arcs: bool  # whether only the lines' lengths count, and each is the sum of its arcs, as without releases


@tiny_kernel
def draw_move(tables: FactoryTables, links: Ints, kind: int, bits: int, more: int) -> tuple[int, int, int, int]:
    """Return a move of that kind: two pairs of nodes that are to exchange their successors.

    `bits` has 60 random bits, and `more` has 32.
    """
    n = len(tables.earliest)
    first = (bits >> 40) * links.shape[1] >> 20
    second = _partner(tables, links, first, bits >> 20 & 65535)
    if kind < _TWO_ARCS:
        return first, second, second, _partner(tables, links, second, more >> 16)
    if kind < _STRETCH:
        return first, second, second, _ahead(links, n, second, more >> 30)
    if kind < _STRETCHES:
        return first, second, _ahead(links, n, first, more >> 30), _ahead(links, n, second, more >> 28 & 3)
    third = (more & 65535) * links.shape[1] >> 16
    return first, second, third, _partner(tables, links, third, more >> 16)


@tiny_kernel
def _partner(tables: FactoryTables, links: Ints, node: int, bits: int) -> int:
    """Return a node whose successor would fit this one, or which completes at about its time, by 16 random bits."""
    size = links.shape[1]
    if tables.is_by_arcs or bits >> 12 >= _TIMELY:
        successor = tables.draws[_U(node), _U(bits & 63)]
        return links[PREVIOUS, _U(successor)]
    share = ((bits & 4095) - 2047.5) / 2048  # from -1 to 1
    rank = tables.rank[_U(node)] + int(share**3 * size / 2 + 4 * share)
    return tables.by_time[_U(min(max(rank, 0), size - 1))]


@tiny_kernel
def _ahead(links: Ints, n: int, node: int, bits: int) -> int:
    """Return the node that comes 1, 2 or 3 later on its line, by two random bits, or at most the line's last."""
    for _ in range(max(bits, 1)):
        following = links[NEXT, _U(node)]
        node = following if following < n else node
    return node


@tiny_kernel
def swap_successors(links: Ints, first: int, second: int) -> None:
    """Let two nodes exchange their successors."""
    links[NEXT, first], links[NEXT, second] = links[NEXT, second], links[NEXT, first]


@tiny_kernel
def lengthening(tables: FactoryTables, links: Ints, nodes: tuple[int, int, int, int]) -> int:
    """Return how much longer all arcs together would be after a move, without making it."""
    first, second, third, fourth = nodes
    of_first = links[NEXT, _U(first)]  # each node's successor, just before it is exchanged
    of_second = links[NEXT, _U(second)]
    of_third = links[NEXT, _U(_holder(third, first, second))]
    of_fourth = links[NEXT, _U(_holder(fourth, first, second))]
    return (
        _detour(tables, first, of_first, of_second)
        + _detour(tables, second, of_second, of_first)
        + _detour(tables, third, of_third, of_fourth)
        + _detour(tables, fourth, of_fourth, of_third)
    )


@tiny_kernel
def _holder(node: int, first: int, second: int) -> int:
    """Return the node whose successor this one has, once the two others have exchanged theirs."""
    is_either = (node == first) | (node == second)
    return node ^ ((first ^ second) * is_either)  # the other of the two, or else itself, with no branch


@tiny_kernel
def _detour(tables: FactoryTables, node: int, old: int, new: int) -> int:
    """Return how much further a node is from a new successor than from the old one."""
    row = _U(min(node, len(tables.earliest)))
    return tables.distances[row, _U(new)] - tables.distances[row, _U(old)]
