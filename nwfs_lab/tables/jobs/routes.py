"""Arrange the rows of a table with a row an operation by job, and by the machines in the order of their route.

In a flow shop every job must pass every machine once, in the same order. With the option `has_routes`, a job may skip a
machine or return to one.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby, pairwise

from nwfs_lab.support import InputError, listed
from nwfs_lab.tables.column import Column
from nwfs_lab.tables.common_route import common_route
from nwfs_lab.tables.grid import key
from nwfs_lab.tables.jobs import headings
from nwfs_lab.tables.jobs.hints import STEP
from nwfs_lab.tables.jobs.other_shops import GIVE_CAPACITIES, GIVE_PLANT, JOB_SHOP, ONCE_ON_EACH
from nwfs_lab.tables.jobs.table import JobTable

_ADD_STEPS = 'add a column "step" that numbers each job\'s operations.'
SKIPPED = -1  # in place of a row
Visits = dict[str, list[tuple[str, int]]]  # for each job, the machine and the position of each row, step by step
Routes = dict[str, dict[str, int]]  # for each job, the position of its row on each machine, in the order of its steps


def routes_in(
    table: JobTable, job: Column, machine: Column, starts: Sequence[Fraction] | None
) -> tuple[list[str], list[str], list[list[int]]]:
    """Return the jobs, the machines, and the position of each job's row on each machine, or SKIPPED.

    A job's operations are in the order of a column of steps, else of their `starts`, else of the rows.
    """
    order: Sequence[int] = range(len(table.rows))
    if step := table.one(STEP):
        order = sorted(order, key=lambda row: headings.natural(step.cells[row]))
    elif starts:
        order = sorted(order, key=starts.__getitem__)
    visits = _visits(table, job, machine, order)
    if table.hints.has_routes:
        machines, places = common_route([[name for name, _ in route] for route in visits.values()])
        rows = [[SKIPPED] * len(machines) for _ in visits]
        for its_rows, route, its_places in zip(rows, visits.values(), places, strict=True):
            for (_, row), place in zip(route, its_places, strict=True):
                its_rows[place] = row
        return list(visits), machines, rows
    routes = _routes(table, visits)
    _check_complete(table, routes)
    machines = _machine_order(table, job, routes, is_ordered=bool(step or starts))
    return list(routes), machines, [[route[name] for name in machines] for route in routes.values()]


def _error(table: JobTable, code: str, row: int, problem: str) -> InputError:
    """Return an InputError about the row at this position in the table."""
    return table.grid.error(code, table.rows[row].line, None, problem)


def _visits(table: JobTable, jobs: Column, machines: Column, order: Sequence[int]) -> Visits:
    """Group the rows by job, in this order. Raise InputError if a row has no job or no machine.

    Spellings of a machine that differ only in case, spaces or underscores become the first of them.
    """
    first_spellings = {key(name): name for name in reversed(machines.values)}
    spelled = {name: first_spellings[key(name)] for name in machines.values}
    visits: Visits = {job: [] for job in jobs.values}
    for row in order:
        job, machine = jobs.filled_down[row], spelled[machines.filled_down[row]]
        if not (job and machine):
            empty = machines if job else jobs
            raise _error(table, "bad-cell", row, f"{empty.title} is empty. Fill it in.")
        visits[job].append((machine, row))
    return visits


def _routes(table: JobTable, visits: Visits) -> Routes:
    """Return each job's row on each machine, or raise InputError if a job is on a machine twice."""
    routes: Routes = {job: {} for job in visits}
    for job, route in visits.items():
        for machine, row in route:
            if (earlier := routes[job].setdefault(machine, row)) != row:
                where = f"{table.grid.unit} {table.rows[earlier].line}"
                again = f'job "{job}" is on machine "{machine}" again, as in {where}'
                remedy = f"If those are two machines, name them apart. {ONCE_ON_EACH}"
                raise _error(table, "machine-twice", row, f"{again}. {remedy}")
    return routes


def _check_complete(table: JobTable, routes: Routes) -> None:
    """Raise InputError if a job has no row for one of the machines."""
    machines = dict.fromkeys(machine for route in routes.values() for machine in route)
    for job, route in routes.items():
        if len(route) < len(machines):
            lacking = next(machine for machine in machines if machine not in route)
            advice = "Here every job passes every machine in turn. If that is so, add a row with a time of 0."
            advice += f" If it skips that machine, give {GIVE_PLANT}."
            if len(set(map(len, routes.values()))) == 1:
                advice += f" For identical parallel machines, write their stage instead, and give {GIVE_CAPACITIES}."
            problem = f'job "{job}" has no row for machine "{lacking}". {advice}'
            raise _error(table, "other-shop", next(iter(route.values())), problem)


def _machine_order(table: JobTable, jobs: Column, routes: Routes, is_ordered: bool) -> list[str]:
    """Return the machines in the order in which all jobs pass them, or raise InputError if the jobs differ.

    That is the order of the steps or starts, if the routes are by those (`is_ordered`), and else that of the rows.
    Numbered machines go by their numbers, with a warning, where the rows look shuffled or sorted as text.
    """
    first_job = next(iter(routes))
    machines = list(routes[first_job])
    other = next((job for job, route in routes.items() if list(route) != machines), None)
    stems = set(map(headings.stem, machines))
    by_number = sorted(machines, key=headings.natural)
    if not is_ordered and len(stems) == 1 and None not in stems and (other or machines != by_number):
        is_shuffled = len(list(groupby(jobs.filled_down))) > len(routes)
        if is_shuffled or not other:
            is_sorted_as_text = all(a < b for a, b in pairwise(machines))
            order = by_number if other or is_sorted_as_text else machines
            problem = f"the rows do not follow the machines' numbers. The order was taken to be {listed(order, 12)}"
            table.grid.warn("machine-order", f"{problem}. For another, {_ADD_STEPS}")
            return order
    if other:
        problem = f'job "{other}" visits the machines in another order than job "{first_job}". {JOB_SHOP}'
        remedy = "" if is_ordered else f" If the rows are only out of order, {_ADD_STEPS}"
        remedy += f" For routes that differ, with no waiting, give {GIVE_PLANT}."
        raise _error(table, "other-shop", next(iter(routes[other].values())), problem + remedy)
    return machines


def warn_of_overlaps(
    table: JobTable, machines: list[str], rows: list[list[int]], starts: list[Fraction], ends: list[Fraction]
) -> None:
    """Warn, once, if by these starts and ends a machine has two jobs at once.

    Such a timetable is of a shop that has several of that machine. `rows` is as `routes_in` returns it.
    """
    for machine, its_rows in zip(machines, zip(*rows, strict=True), strict=True):
        visits = [row for row in its_rows if row != SKIPPED]
        for first, second in pairwise(sorted(visits, key=lambda row: (starts[row], ends[row]))):
            if starts[second] < ends[first]:
                problem = f'"{machine}" has two jobs at once, but was read as one machine'
                table.grid.warn("overlap", f"{problem}. For several, give {GIVE_CAPACITIES}.", table.rows[second].line)
                return
