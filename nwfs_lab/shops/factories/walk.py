"""Annealing of the factories' lines, for any built-in objective and with releases.

Each line is a linked list. The nodes are the n jobs, and then a start for each line. A move lets two nodes exchange
their successors, and then two more. A move that closes a loop or empties a line is dropped. No job completes later on a
line of its own, so an empty line is never needed.

The best plan is kept by the true `costs`, whose value is a multiple of the makespan plus the criterion. Moves are
judged by a smoother guide. Only the longest line sets the makespan. So the guide has the mean length in its place, and
a charge on the square of each line's excess over that mean, which rises as it cools. Where lines cannot be made even,
as with few jobs to each, that says too little of the longest. So a line is also fined for its excess over a level just
below the best makespan.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import mean_ticks
from nwfs_lab.search import (
    TOLERANCES,
    AnytimeSearch,
    ClippedCosts,
    clipped_costs,
    guide_to,
    next_random,
    of_no_jobs,
    with_job,
)
from nwfs_lab.shops.factories.lines import FactoryLines
from nwfs_lab.shops.factories.moves import (
    DONE,
    LINE,
    NEXT,
    PLACE,
    PREVIOUS,
    FactoryTables,
    draw_move,
    lengthening,
    swap_successors,
)
from nwfs_lab.support import Floats, Ints, lean_kernel, tiny_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones
_WORK = 80_000  # in an iteration: about one for each job that is timed
_FIRST_CHARGE, _LAST_CHARGE = 0.1, 3.0  # for a tick more of an excess of one mean time, beside a tick of length
_FIRST_FINE, _LAST_FINE = 20.0, 300.0  # for a tick above the level, over the cube of the jobs to a line
_MARGIN = 0.1  # from the level to the best makespan, in mean times
_GUIDE, _CRITERION = range(2)  # the rows of `_Lists.costs`


class _Lists(NamedTuple):
    """The present plan as linked lists, and the best plan. The last job of a line leads to node n."""

    links: Ints  # [NEXT, PREVIOUS, LINE, PLACE or DONE, node]. A start's PREVIOUS is its line's last node
    costs: Floats  # [row, node]: of its line's jobs up to it
    best: Ints  # the successors in the best plan


class _Heat(NamedTuple):
    """What changes as the walk cools."""

    temperature: float
    charge: float  # for the square of a line's excess over the mean length
    fine: float  # for its excess over the level
    level: float


class LinesWalk:
    """An annealer's chain of random moves in the factories, which offers its best plans to a search.

    `draws` has for each node the successors that moves aim at.
    """

    def __init__(self, search: AnytimeSearch, lines: FactoryLines, draws: Ints) -> None:
        self.search, self.lines = search, lines
        self.costs = clipped_costs(search.objective)
        self.mean_time = mean_ticks(search.objective.instance)
        nodes = np.arange(len(draws))
        is_by_arcs = search.objective.alpha == 1 and not lines.has_releases
        self.tables = FactoryTables(lines.distances, lines.earliest, draws, nodes, nodes.copy(), is_by_arcs)
        self.lists = _Lists(np.zeros((5, len(nodes)), np.int64), np.zeros((2, len(nodes))), nodes.copy())

    def restart(self) -> None:
        """Go to the search's best plan."""
        n, links = self.search.n, self.lists.links
        links[NEXT] = n
        links[LINE, n:] = range(self.lines.count)
        for line, members in enumerate(self.lines.filled_from(self.search.best)):
            links[NEXT, [n + line, *members[:-1]]] = members
        self.least = _retime_all(self.tables, self.lists, self.costs, self.costs)  # the best value and its criterion

    def advance(self, temperature: float, spent: float) -> tuple[int, int]:
        """Make one iteration. Return how many moves were tried, and how many worse ones accepted."""
        tables, before = self.tables, self.least
        if not tables.is_by_arcs:
            tables.by_time[:] = self.lists.links[DONE].argsort(kind="stable")
            tables.rank[tables.by_time] = np.arange(len(tables.rank))
        guide = guide_to(self.costs, self.least[1], self.mean_time, spent)
        jobs_a_line = self.search.n / self.lines.count
        heat = _Heat(
            temperature=temperature,
            charge=_FIRST_CHARGE * (_LAST_CHARGE / _FIRST_CHARGE) ** spent / self.mean_time,
            fine=_FIRST_FINE * (_LAST_FINE / _FIRST_FINE) ** spent * self.lines.count / jobs_a_line**3,
            level=self.search.incumbent - _MARGIN * self.mean_time if self.search.objective.alpha == 1 else np.inf,
        )
        seed = int(self.search.rng.integers(2**62))
        self.least, tried, worse = _walk(tables, self.lists, self.costs, guide, heat, self.least, seed)
        if self.least < before:
            self.search.offer(self.lines.plan_of(self._best_lines()))
        return tried, worse

    def _best_lines(self) -> list[list[int]]:
        """Return the jobs of each line in the best plan."""
        successors, n = self.lists.best.tolist(), self.search.n
        lines: list[list[int]] = [[] for _ in successors[n:]]
        for jobs, job in zip(lines, successors[n:], strict=True):
            while job < n:
                jobs.append(job)
                job = successors[job]
        return lines


@lean_kernel
def _walk(
    tables: FactoryTables, lists: _Lists, costs: ClippedCosts, guide: ClippedCosts, heat: _Heat,
    least: tuple[float, float], seed: int,
) -> tuple[tuple[float, float], int, int]:  # fmt: skip
    """Make one iteration of moves on the lists. Return the new `least`, the moves tried and the worse ones accepted.

    `least` is the value and the criterion of `lists.best`, which is overwritten by any better plan.
    """
    temperature, links = heat.temperature, lists.links
    n = len(tables.earliest)
    count = links.shape[1] - n
    random = _U(seed)
    work = _WORK
    tried = worse = 0
    _retime_all(tables, lists, costs, guide)
    mean, charges = _mean_and_charges(links, n, heat)
    per_tick = guide.per_makespan / count
    while work > 0:
        random = next_random(random)
        bits = int(np.int64(random >> _U(4)))
        random = next_random(random)
        kind = (seed + (tried >> 5)) & 15  # It changes seldom, so that the processor predicts its branches.
        nodes = draw_move(tables, links, kind, bits, int(np.int64(random >> _U(32))))
        tolerance = temperature * TOLERANCES[_U(bits >> 10 & 1023)]
        tried += 1
        work -= 5
        # Most moves add more length than they could save in charges.
        if tables.is_by_arcs and per_tick * (lengthening(tables, links, nodes) - charges) > tolerance:
            continue
        swap_successors(links, nodes[0], nodes[1])
        swap_successors(links, nodes[2], nodes[3])
        change, timed = _change(tables, lists, guide, nodes, heat, mean)
        work -= timed + 20
        if change > tolerance:
            swap_successors(links, nodes[2], nodes[3])
            swap_successors(links, nodes[0], nodes[1])
            continue
        lines = links[LINE, nodes[0]], links[LINE, nodes[1]], links[LINE, nodes[2]], links[LINE, nodes[3]]
        for index in range(4):
            if index == 0 or lines[index] != lines[index - 1]:
                work -= 2 * _retime(tables, lists, costs, guide, lines[index])
        worse += change > 1e-6 * temperature
        mean, charges = _mean_and_charges(links, n, heat)
        found = _scored(lists, costs, n)
        if found[0] < least[0]:
            least = found
            for node in range(n + count):
                lists.best[node] = links[NEXT, node]
    return least, tried, worse


@lean_kernel
def _change(
    tables: FactoryTables,
    lists: _Lists,
    guide: ClippedCosts,
    nodes: tuple[int, int, int, int],
    heat: _Heat,
    mean: float,
) -> tuple[float, int]:
    """Return the change in the guide, once these nodes have new successors, and how many jobs were timed for that.

    Only the NEXT links may have changed. `mean` is the mean length of the lines. A loop or an empty line makes the
    change infinite.
    """
    links, n = lists.links, len(tables.earliest)
    per_tick = guide.per_makespan / (links.shape[1] - n)
    change, timed, cut_off = 0.0, 0, 0
    for index in range(4):
        if not _is_first_on_its_line(links, nodes, index):
            continue
        node = nodes[index]
        last = links[PREVIOUS, n + links[LINE, node]]
        cut_off += links[PLACE, last] - links[PLACE, node]  # the jobs that were behind the node
        done, cost = links[DONE, node], lists.costs[_GUIDE, node]
        old_length = links[DONE, last]
        before, job = min(node, n), links[NEXT, node]
        if before == job:  # A start leads straight to the end.
            return np.inf, timed
        while job < n:
            done = max(done + tables.distances[_U(before), _U(job)], tables.earliest[_U(job)])
            if not tables.is_by_arcs:
                cost = with_job(guide, cost, job, done)
            before, job = job, links[NEXT, _U(job)]
            timed += 1
        change += per_tick * (done - old_length + _charged(heat, mean, done) - _charged(heat, mean, old_length))
        change += cost - lists.costs[_GUIDE, last]
    if timed != cut_off:  # The jobs of a loop are reached from no line.
        return np.inf, timed
    return change, timed


@tiny_kernel
def _is_first_on_its_line(links: Ints, nodes: tuple[int, int, int, int], index: int) -> bool:
    """Return whether `nodes[index]` is the foremost of the four nodes on its line. Of equal ones, the first counts."""
    node, is_first = nodes[index], True
    for other in range(4):
        is_before = (links[PLACE, nodes[other]], other) < (links[PLACE, node], index)
        is_first &= not (is_before and links[LINE, nodes[other]] == links[LINE, node])
    return is_first


@lean_kernel
def _retime(tables: FactoryTables, lists: _Lists, costs: ClippedCosts, guide: ClippedCosts, line: int) -> int:
    """Update a line's other links, completions and costs from its NEXT links, and return how many jobs it has."""
    links, n = lists.links, len(tables.earliest)
    node = n + line
    lists.costs[_CRITERION, node] = of_no_jobs(costs)
    while links[NEXT, node] < n:
        job = links[NEXT, node]
        done = max(links[DONE, node] + tables.distances[min(node, n), job], tables.earliest[job])
        links[PREVIOUS, job], links[LINE, job] = node, line
        links[PLACE, job], links[DONE, job] = links[PLACE, node] + 1, done
        lists.costs[_GUIDE, job] = with_job(guide, lists.costs[_GUIDE, node], job, done)
        lists.costs[_CRITERION, job] = with_job(costs, lists.costs[_CRITERION, node], job, done)
        node = job
    links[PREVIOUS, n + line] = node
    return links[PLACE, node]


@lean_kernel
def _retime_all(tables: FactoryTables, lists: _Lists, costs: ClippedCosts, guide: ClippedCosts) -> tuple[float, float]:
    """Retime every line, and return the plan's value and its criterion."""
    for line in range(lists.links.shape[1] - len(tables.earliest)):
        _retime(tables, lists, costs, guide, line)
    return _scored(lists, costs, len(tables.earliest))


@tiny_kernel
def _scored(lists: _Lists, costs: ClippedCosts, n: int) -> tuple[float, float]:
    """Return the present plan's value and its criterion, from the last node of each line."""
    makespan, criterion = 0, of_no_jobs(costs)
    for last in lists.links[PREVIOUS, n:]:
        makespan = max(makespan, lists.links[DONE, last])
        cost = lists.costs[_CRITERION, last]
        criterion = max(criterion, cost) if costs.is_max else criterion + cost
    return costs.per_makespan * makespan + criterion, criterion


@tiny_kernel
def _charged(heat: _Heat, mean: float, length: int) -> float:
    """Return what a line of this length is charged, in ticks of length."""
    return heat.charge * max(length - mean, 0.0) ** 2 + heat.fine * max(length - heat.level, 0.0)


@tiny_kernel
def _mean_and_charges(links: Ints, n: int, heat: _Heat) -> tuple[float, float]:
    """Return the mean length of the lines, and the sum of their charges."""
    mean = charges = 0.0
    for last in links[PREVIOUS, n:]:
        mean += links[DONE, last] / (links.shape[1] - n)
    for last in links[PREVIOUS, n:]:
        charges += _charged(heat, mean, links[DONE, last])
    return mean, charges
