"""Annealing on a line on which jobs may pause, for any built-in objective and with releases.

A move exchanges two short blocks, of which one may be empty. Lanes, the 16 numbers of a vector instruction, make the
same move at neighbouring positions, and time the sequence from there to its end.

The chain is the present sequence, with a column for each position from column PAD on. Its heads are the times at which
the machines come free before each position. Moves are judged by the guide, a smoother form of the objective. The best
sequence is kept by the true `costs`, whose value is a multiple of the makespan plus the criterion.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.search import TOLERANCES, AnytimeSearch, ClippedCosts, clipped_costs, guide_to, of_no_jobs, with_job
from nwfs_lab.shops.pausing.chain import (
    LONGEST_BLOCK,
    PAD,
    PausingChain,
    draw,
    draw_lane,
    draw_length,
    exchange,
    lanes_between,
    new_chain,
    origin,
)
from nwfs_lab.shops.pausing.recurrence import add_job, copy_column
from nwfs_lab.shops.pausing.rounding import RoundedLine
from nwfs_lab.support import (
    LANES,
    Floats,
    Ints,
    Narrow,
    as_floats,
    at_most,
    larger,
    lean_kernel,
    minus,
    plus,
    product,
    read,
    smaller,
    spread,
    tiny_kernel,
    write,
)

_WORK = 100_000  # in an iteration: about one for each machine in each addition of a job or of lanes of them
_HEAT_EXPONENT = 0.4  # A move delays the jobs after it, so the temperature follows their share, but only weakly.
_DUE, _WEIGHT, _SUM = range(3)  # the rows of `_Tables.guide`


class _Tables(NamedTuple):
    """What is known of the chain's jobs, by column. Beyond the sequence, all are 0."""

    guide: Narrow  # the job's due date and weight in the guide, and the sum of the costs before it
    releases: Narrow  # one row
    criterion: Floats  # the true one, of the jobs before it


class CostWalk:
    """An annealer's chain of random moves for any built-in objective, which offers its best sequences to a search."""

    def __init__(self, search: AnytimeSearch, line: RoundedLine) -> None:
        self.search, self.line = search, line
        self.costs = clipped_costs(search.objective, line.scale, line.origin)
        self.mean_time = float(line.times.mean()) or 1.0
        columns = search.n + 2 * PAD
        self.tables = _Tables(np.zeros((3, columns), np.float32), np.zeros((1, columns), np.int32), np.zeros(columns))

    def restart(self) -> None:
        """Go to the search's best sequence."""
        self.best = self.search.best.copy()
        self.chain = new_chain(self.line, self.search.best, self.search.rng)
        # The value of `best`, and its criterion.
        self.least = _retime(self.line, self.chain, self.costs, self.costs, self.tables, 0)[:2]

    def advance(self, temperature: float, spent: float) -> tuple[int, int]:
        """Make one iteration. Return how many moves were tried, and how many worse ones accepted."""
        before = self.least
        guide = guide_to(self.costs, self.least[1], self.mean_time, spent)
        # This changes a job's cost by a constant, which would swamp the guide's 32 bits if it were due far away.
        guide = guide._replace(due=guide.due.clip(-1, self.line.horizon))
        state = self.line, self.chain, self.costs, guide, self.tables
        self.least, tried, worse = _walk(*state, self.best, self.least, temperature)
        if self.least < before:
            self.search.offer(self.best)
        return tried, worse


@lean_kernel
def _walk(
    line: RoundedLine, chain: PausingChain, costs: ClippedCosts, guide: ClippedCosts, tables: _Tables, best: Ints,
    least: tuple[float, float], temperature: float,
) -> tuple[tuple[float, float], int, int]:  # fmt: skip
    """Make one iteration of moves on the chain. Return the new `least`, the moves tried and the worse ones accepted.

    `least` is the value and the criterion of `best`, which is overwritten by any better sequence.
    """
    n, m = len(chain.jobs), line.times.shape[1]
    work = _WORK
    tried = worse = 0
    present = _retime(line, chain, costs, guide, tables, 0 * n)[2]  # A plain 0 would have it compiled once more.
    while work > 0:
        cuts = _draw_cuts(chain)
        heat = temperature * max(1 - (cuts[0] + LANES // 2) / n, 0.05) ** _HEAT_EXPONENT
        limit = np.float32(present + heat * TOLERANCES[draw(chain, len(TOLERANCES))])
        lanes = at_most(_guides_after(line, chain, guide, tables, cuts), spread(limit))
        lanes &= lanes_between(cuts[0], 0, n - (cuts[3] - cuts[0]))
        tried += LANES
        work -= (n - cuts[0] + 4) * (m + 4)
        if not lanes:
            continue
        lane = draw_lane(chain, lanes)
        exchange(line, chain, (cuts[0] + lane, cuts[1] + lane, cuts[2] + lane, cuts[3] + lane))
        value, criterion, guided = _retime(line, chain, costs, guide, tables, cuts[0] + lane)
        worse += guided > present
        present = guided
        work -= (n - cuts[0]) * (m + 4)
        if value < least[0]:
            least = value, criterion
            for position in range(n):
                best[position] = chain.jobs[position]
    return least, tried, worse


@tiny_kernel
def _draw_cuts(chain: PausingChain) -> tuple[int, int, int, int]:
    """Return (a, b, c, d) for a random exchange of the blocks [a, b) and [c, d) in lane 0. Near blocks are likelier."""
    n = len(chain.jobs)
    span = 2 + draw(chain, 1 + draw(chain, n - 1))
    length = draw_length(chain, min(LONGEST_BLOCK, span - 1))
    other_length = draw_length(chain, min(LONGEST_BLOCK // 2, span - length))
    other_length *= draw(chain, 2)  # In half of the moves that block is empty.
    if draw(chain, 2):
        length, other_length = other_length, length
    first = max(draw(chain, n - span + LANES) - (LANES - 1), 0)
    return first, first + length, first + span - other_length, first + span


@tiny_kernel
def _guides_after(
    line: RoundedLine, chain: PausingChain, guide: ClippedCosts, tables: _Tables, cuts: tuple[int, int, int, int]
) -> Any:
    """Return as lanes the guide after this exchange, and after those that lie 1, 2 and more positions later."""
    wait = spread(line.longest_wait)
    scratch = chain.scratch
    first = cuts[0]
    last_machine = len(scratch) - 1
    copy_column(chain.states[0], PAD + first, scratch, wait)
    total = read(tables.guide, _SUM, PAD + first, wait)
    early = spread(np.float32(guide.early))
    cap = spread(np.float32(guide.cap))
    # The lanes that run past the end meet jobs of no time and no weight there.
    for position in range(first, len(chain.jobs)):
        column = PAD + origin(position, cuts)
        write(scratch, 0, 0, larger(read(scratch, 0, 0, wait), read(tables.releases, 0, column, wait)))
        add_job(line.kind, wait, scratch, 0, chain.times[0], column, scratch, 0)
        completions = read(scratch, last_machine, 0, wait)
        total = plus(total, _cost(tables, column, completions, early, cap))
    makespans = as_floats(read(scratch, last_machine, 0, wait))
    return plus(total, product(spread(np.float32(guide.per_makespan)), makespans))


@tiny_kernel
def _cost(tables: _Tables, column: int, completion: Any, early: Any, cap: Any) -> Any:
    """Return what the job of a column costs in the guide at that completion, or as lanes what those from it on do."""
    lateness = minus(as_floats(completion), read(tables.guide, _DUE, column, cap))
    clipped = smaller(larger(lateness, product(early, lateness)), cap)
    return product(read(tables.guide, _WEIGHT, column, cap), clipped)


@lean_kernel
def _retime(
    line: RoundedLine, chain: PausingChain, costs: ClippedCosts, guide: ClippedCosts, tables: _Tables, first: int
) -> tuple[float, float, float]:
    """Update the heads and the tables from position `first` on. Return the sequence's value, criterion and guide."""
    heads = chain.states[0]
    last_machine = len(chain.scratch) - 1
    end = PAD + len(chain.jobs)
    tables.criterion[PAD] = of_no_jobs(costs)
    for column in range(PAD + first, end):
        job = chain.jobs[column - PAD]
        free = read(heads, 0, column, 0)
        tables.guide[_DUE, column], tables.guide[_WEIGHT, column] = guide.due[job], guide.weight[job]
        tables.releases[0, column] = line.releases[job]
        # The first machine is held until the release, but only while this job is added.
        write(heads, 0, column, larger(free, line.releases[job]))
        add_job(line.kind, line.longest_wait, heads, column, chain.times[0], column, heads, column + 1)
        write(heads, 0, column, free)
        completion = read(heads, last_machine, column + 1, 0)
        cost = _cost(tables, column, completion, np.float32(guide.early), np.float32(guide.cap))
        tables.guide[_SUM, column + 1] = tables.guide[_SUM, column] + cost
        tables.criterion[column + 1] = with_job(costs, tables.criterion[column], job, completion)
    guided = tables.guide[_SUM, end] + np.float32(guide.per_makespan) * np.float32(heads[last_machine, end])
    return costs.per_makespan * heads[last_machine, end] + tables.criterion[end], tables.criterion[end], guided
