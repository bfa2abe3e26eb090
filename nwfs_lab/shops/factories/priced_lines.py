"""A lower bound on the factories' makespan, from prices on the jobs.

Whatever the prices, some line earns at least its equal share of their total. So no makespan is below the length of the
shortest path that earns that much. A path may repeat jobs, which lets a table over (time, last job) find it. Jobs that
the path takes too often then get cheaper and the others dearer, by the volume algorithm (Barahona and Anbil 2000).
That takes many tables, and so needs ten seconds or more at 100 jobs.
"""

import numpy as np

from nwfs_lab.search import AnytimeSearch
from nwfs_lab.shops.factories.lines import FactoryLines
from nwfs_lab.support import Floats, Ints, kernel

_PARTS = 64  # Prices are whole numbers of so many parts of a step of time, so that the bound is exact.
_MOST_WORK = 200_000_000  # pairs of jobs times steps of time, in one table
_SECONDS_A_PAIR = 1e-9
_WORK_AN_ITERATION = 250_000
_LEAST_TABLES, _MOST_TABLES = 100, 4000
_FIRST_STEP, _LAST_STEP = 0.01, 0.0002  # of a price, in mean prices
_NEWEST = 0.1  # the weight of the newest path in the direction
_NOTHING = -(2**60)  # what is earned where there is no path


def raise_bound_by_prices(search: AnytimeSearch, lines: FactoryLines, first_prices: Floats, memory: int) -> None:
    """Raise the search's bound, until its budget is spent or the prices have settled.

    `first_prices` is by job and in ticks. `memory` is in bytes, and limits the table.
    """
    n, budget = search.n, search.budget
    work = min(_MOST_WORK, budget.remaining / (_SECONDS_A_PAIR * _LEAST_TABLES))
    steps = int(min(work / n**2, memory / (8 * n), search.incumbent))
    unit = -(-search.incumbent // max(steps, 1))  # ticks. Times are rounded down to it, so a line gets no longer
    if search.over or (unit - 1) * n / lines.count > search.incumbent - search.bound:
        return  # The rounding would lose more than there is to gain.
    arcs = lines.distances[:, :n].T // unit
    earliest = lines.earliest // unit
    arcs[range(n), range(n)] = steps + n + 1  # No job follows itself.
    # The table needs every arc to take time. Each job that such an arc leads to may make a line a step longer.
    lengthened = int((arcs == 0).any(axis=1).sum())
    arcs = np.ascontiguousarray(arcs.clip(1))
    table = np.empty((search.incumbent // unit + lengthened + 1, n), np.int64)
    prices = first_prices * (_PARTS / unit)
    direction = np.zeros(n)
    scale = float(np.abs(prices).mean()) or 1.0
    for number in range(_MOST_TABLES):
        whole_prices = np.rint(prices).astype(np.int64)
        share = -(-int(whole_prices.sum()) // lines.count)
        visits = np.zeros(n, np.int64)
        length = _shortest_earning(arcs, earliest, whole_prices, share, table, visits)
        search.raise_bound((length - lengthened) * unit)
        search.spend(1 + table.size * n // _WORK_AN_ITERATION)
        if search.over:
            return
        direction += max(_NEWEST, 1 / (number + 1)) * (1 - lines.count * visits - direction)
        spent = max(budget.used, number / _MOST_TABLES)
        step = scale * _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** spent
        prices += step * direction


@kernel
def _shortest_earning(arcs: Ints, earliest: Ints, prices: Ints, share: int, table: Ints, visits: Ints) -> int:
    """Return the least time in which a path earns the share, or the table's length if none does.

    `arcs[job, before]` has the start as its last column. `table[time, job]` becomes the most that a path can earn which
    ends with that job by then. `visits` gets how often the path that is found takes each job.
    """
    if share <= 0:
        return 0
    n = len(prices)
    for time in range(len(table)):
        for job in range(n):
            earned = 0 if arcs[job, n] <= time else _NOTHING
            if time >= earliest[job] and earned == 0:
                for before in range(n):
                    earned = max(earned, table[np.uint64(max(time - arcs[job, before], 0)), before])
            table[time, job] = earned + prices[job] if time >= earliest[job] and earned >= 0 else _NOTHING
        last = table[time].argmax()
        if table[time, last] >= share:
            _count_visits(arcs, prices, table, time, last, visits)
            return time
    return len(table)


@kernel
def _count_visits(arcs: Ints, prices: Ints, table: Ints, time: int, job: int, visits: Ints) -> None:
    """Follow a path back from an entry of the table, and add to `visits` how often it takes each job."""
    visits[job] += 1
    while table[time, job] != prices[job]:
        before = 0
        while table[max(time - arcs[job, before], 0), before] != table[time, job] - prices[job]:
            before += 1
        time -= arcs[job, before]
        job = before
        visits[job] += 1
