"""How a job passes a line on which it may pause, for one sequence or for lanes of them.

Lanes are the 16 numbers of a vector instruction, and hold neighbouring columns of a table. `read` gives lanes if its
argument `like` is lanes, and else one number.

A state is a column of a table, and has for each machine the time at which it comes free. The rule is the same for the
mirrored line, with the machines and the jobs in reverse. So the state after the first jobs, their head, and the
mirrored state after the last jobs, their tail, together give the makespan of the whole.

A line may have rims: a row before the machines and one after them. There a job has its release and its delivery, which
is a time that must pass after it completes, and a state has 0 and the latest end of a delivery. Each rim is the other's
mirror image. So the same rule gives a makespan with releases, or the largest lateness.
"""

from typing import Any

from nwfs_lab.shops.pausing.rounding import BLOCKS, WAITS_A_WHILE, Passage
from nwfs_lab.support import Narrow, larger, minus, plus, read, spread, tiny_kernel, write


@tiny_kernel
def add_job(
    kind: Passage, longest_wait: Any, before: Narrow, old: int, times: Narrow, job: int, after: Narrow, new: int
) -> None:
    """Add the job in column `job` of `times` to the state in column `old` of `before`.

    The new state goes to column `new` of `after`, which may be the old one's place. If `longest_wait` is lanes, it does
    so for as many columns side by side.
    """
    like = longest_wait
    first = 0 if kind.rims is None else 1  # the first machine's row, so `if first` asks whether there are rims
    last = len(times) - 1 - first
    now = read(before, first, old, like)
    if first:
        now = larger(now, read(times, 0, job, like))
    if kind.pause == BLOCKS:
        for machine in range(first, last):
            now = larger(plus(now, read(times, machine, job, like)), read(before, machine + 1, old, like))
            write(after, machine, new, now)
        now = plus(now, read(times, last, job, like))
        write(after, last, new, now)
    else:
        for machine in range(first, last + 1):
            now = plus(larger(now, read(before, machine, old, like)), read(times, machine, job, like))
            write(after, machine, new, now)
    if first:
        delivered = plus(now, read(times, last + 1, job, like))
        write(after, 0, new, read(before, 0, old, like))
        write(after, last + 1, new, larger(delivered, read(before, last + 1, old, like)))
    if kind.pause == WAITS_A_WHILE:  # Each operation is put off until the wait after it is short enough.
        for machine in range(last, first, -1):
            soonest = minus(now, plus(read(times, machine, job, like), longest_wait))
            now = larger(read(after, machine - 1, new, like), soonest)
            write(after, machine - 1, new, now)


@tiny_kernel
def joined(heads: Narrow, head: int, tails: Narrow, tail: int, like: Any) -> Any:
    """Return the makespan of the jobs of a head followed by those of a tail, as lanes if `like` is lanes."""
    last = len(heads) - 1
    makespan = plus(read(heads, 0, head, like), read(tails, last, tail, like))
    for machine in range(1, last + 1):
        makespan = larger(makespan, plus(read(heads, machine, head, like), read(tails, last - machine, tail, like)))
    return makespan


@tiny_kernel
def copy_column(table: Narrow, column: int, scratch: Narrow, like: Any) -> None:
    """Copy a column of a table to the start of `scratch`, with those after it if `like` is lanes."""
    for row in range(len(table)):
        write(scratch, row, 0, read(table, row, column, like))


@tiny_kernel
def spread_column(table: Narrow, column: int, copies: Narrow, first: int) -> None:
    """Copy a column of a table to all the lanes that begin at column `first` of `copies`."""
    for row in range(len(table)):
        write(copies, row, first, spread(read(table, row, column, 0)))
