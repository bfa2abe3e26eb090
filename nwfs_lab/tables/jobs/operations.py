"""Tables with a row an operation: job, machine, time."""

from itertools import groupby, pairwise

from nwfs_lab.support import InputError, listed
from nwfs_lab.tables.grid import Row, key, option
from nwfs_lab.tables.jobs import headings
from nwfs_lab.tables.jobs.hints import LAYOUTS, Found
from nwfs_lab.tables.jobs.job_data import Figure, keep_job_data
from nwfs_lab.tables.jobs.operation_columns import KeyFinder, Keys, filled_down, is_machine, time_column, unit_of
from nwfs_lab.tables.jobs.other_shops import GIVE_CAPACITIES, JOB_SHOP
from nwfs_lab.tables.jobs.table import Table
from nwfs_lab.tables.jobs.times import read_times
from nwfs_lab.tables.units import unit_named

MAX_WIDTH = 30
_ADD_STEPS = 'add a column "step" that numbers each job\'s operations.'
Routes = dict[str, dict[str, Row]]  # for each job, its row on each machine, in the order of its steps


def read_operations(table: Table) -> Found | None:
    """None if the table is not of this kind."""
    layout, named = table.hints.layout, table.hints.columns or []
    if layout not in (None, "operation_rows") or (not layout and table.width > MAX_WIDTH):
        return None
    if layout and len(named) in (3, 4):
        job, machine, time, *step = map(table.find, named)
        return _read(table, Keys(job, machine, *step), time)
    if not layout and sum(is_machine(table, column) for column in range(table.width)) > 1:
        return None
    earlier_warnings = len(table.grid.warnings)
    keys = KeyFinder(table).find()
    if keys and (layout or len(named) < 2 or list(map(table.named, named[:-1])) == [[keys.job], [keys.machine]]):
        return _read(table, keys, table.find(named[-1]) if named else time_column(table, keys))
    if layout:
        raise InputError(
            f"{table.grid.source}: no two columns look like jobs and machines. "
            f"Name them with {option('columns', 'JOB,MACHINE,TIME')}."
        )
    del table.grid.warnings[earlier_warnings:]  # --columns has said that the rows are jobs
    return None


def _read(table: Table, keys: Keys, time: int) -> Found:
    routes = _routes(table, keys)
    _check_complete(table, routes)
    machines = _machines(table, keys, routes)
    rows = [[route[machine] for machine in machines] for route in routes.values()]

    def place(job: int, machine: int) -> str:
        return table.grid.place(rows[job][machine].line, table.label(time))

    others = (column for column in range(table.width) if column not in (keys.job, keys.machine))
    column = next((column for column in others if table.holds_units(column)), None)
    units = (
        unit_of(table, time)
        if column is None
        else [[unit_named(row.cell(column)) for row in operations] for operations in rows]
    )
    cells = [[row.cell(time) for row in operations] for operations in rows]
    times = read_times(cells, place, table.grid.separator, table.hints.decimal, units)
    parts = [f"a table with {LAYOUTS['operation_rows']}", f"machines in the order {listed(machines, 8)}"]
    found = Found(times, ", ".join(filter(None, [*parts, *table.notes, times.note])), "", list(routes), machines)
    figures = [
        Figure(
            figure.what,
            figure.kind,
            figure.label,
            _of_jobs(rows, figure.part),
            unit_of(table, figure.part),
            figure.remedy,
        )
        for figure in table.aside
        if isinstance(figure.part, int)
    ]
    keep_job_data(table.grid, found, figures, table.hints)
    return found


def _of_jobs(rows: list[list[Row]], column: int) -> list[str] | None:
    """A job's value may be written once or on each of its rows. None if they differ."""
    values = [{row.cell(column) for row in operations} - {""} for operations in rows]
    return None if any(len(distinct) > 1 for distinct in values) else [min(distinct, default="") for distinct in values]


def _routes(table: Table, keys: Keys) -> Routes:
    jobs, machines = (filled_down(table.cells(column)) for column in (keys.job, keys.machine))
    spellings = {key(machine): machine for machine in reversed(dict.fromkeys(machines))}
    spelled = {machine: spellings[key(machine)] for machine in set(machines)}
    operations = list(zip(jobs, map(spelled.__getitem__, machines), table.body, strict=True))
    routes: Routes = {job: {} for job in jobs}
    if (step := keys.step) is not None:
        operations.sort(key=lambda operation: headings.natural(operation[2].cell(step)))
    for job, machine, row in operations:
        if not (job and machine):
            raise table.grid.error(
                row.line, table.label(keys.machine if job else keys.job), "the cell is empty. Fill it in."
            )
        if (earlier := routes[job].setdefault(machine, row)) is not row:
            problem = (
                f'job "{job}" is on machine "{machine}" again, as in {table.grid.unit} {earlier.line}. '
                "A flow shop has one row for each job and machine, and a file one instance."
            )
            raise table.grid.error(row.line, None, problem)
    return routes


def _check_complete(table: Table, routes: Routes) -> None:
    machines = dict.fromkeys(machine for route in routes.values() for machine in route)
    for job, route in routes.items():
        if len(route) < len(machines):
            lacking = next(machine for machine in machines if machine not in route)
            advice = "Add one, with 0 if it needs no time there."
            if len(set(map(len, routes.values()))) == 1:
                advice = (
                    "If some are parallel machines of a hybrid flow shop, write their stage in place of each, and "
                    f"give {GIVE_CAPACITIES}."
                )
            problem = f'job "{job}" has no row for machine "{lacking}". {advice}'
            raise table.grid.error(next(iter(route.values())).line, None, problem)


def _machines(table: Table, keys: Keys, routes: Routes) -> list[str]:
    """In their order: that of the steps, else of the rows, else of their numbers."""
    first_job, machines = next((job, list(route)) for job, route in routes.items())
    other = next((job for job, route in routes.items() if list(route) != machines), None)
    stems, by_number = set(map(headings.stem, machines)), sorted(machines, key=headings.natural)
    if keys.step is None and len(stems) == 1 and None not in stems and (other or machines != by_number):
        shuffled = len(list(groupby(filled_down(table.cells(keys.job))))) > len(routes)
        if shuffled or not other:
            sorted_as_text = all(a < b for a, b in pairwise(machines))
            order = by_number if other or sorted_as_text else machines
            table.grid.warnings.append(
                f"{table.grid.source}: the rows do not follow the machines' numbers. The order was taken to be "
                f"{listed(order, 12)}. For another, {_ADD_STEPS}"
            )
            return order
    if other:
        problem = f'job "{other}" visits the machines in another order than job "{first_job}". {JOB_SHOP}'
        mend = f" If the rows are only out of order, {_ADD_STEPS}" * (keys.step is None)
        raise table.grid.error(next(iter(routes[other].values())).line, None, problem + mend)
    return machines
