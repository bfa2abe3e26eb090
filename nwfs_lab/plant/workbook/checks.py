"""What rules out every plan of a plant, and can be told without a search."""

from nwfs_lab.plant.workbook.book import Book
from nwfs_lab.plant.workbook.building import YEARS, Builder
from nwfs_lab.plant.workbook.orders import BookedOrder
from nwfs_lab.shops.plant import NEVER, Plant, earliest_completion, faults_in, fits_alone
from nwfs_lab.support import listed
from nwfs_lab.tables.dates import moment_at


def check_plant(plant: Plant, builder: Builder) -> None:
    """Note the faults in the book of the builder's sheets."""
    without_deadlines = plant.with_orders(order._replace(deadline=NEVER) for order in plant.orders)
    fixed = [[task.previous for task in order.tasks if task.is_fixed and task.previous] for order in plant.orders]
    for fault in faults_in(without_deadlines, fixed):
        builder.works.book.faults.append(f"What is frozen can no longer stay. {fault} Shorten --freeze.")
    for job, order in enumerate(builder.orders):
        _warn_of_closed_hours(plant, job, builder.works.book)
        if _steps_fit(plant, job, order):
            _check_route(plant, job, order, builder)


def _warn_of_closed_hours(plant: Plant, job: int, book: Book) -> None:
    order = plant.orders[job]
    for task in order.tasks:
        if task.has_begun and task.previous:
            machine, start = plant.machines[task.previous.machine], task.previous.start
            if machine.earliest(start, task.options[0].time) != start:
                book.assume(
                    f'Order "{order.name}" is taken to run on {machine.name} while that is stopped or closed. If a '
                    "stop has held it up, give it the status interrupted."
                )


def _steps_fit(plant: Plant, job: int, order: BookedOrder) -> bool:
    """Return whether each step has a machine with a window that is long enough."""
    since = max(plant.now, plant.orders[job].release)
    if since >= plant.horizon:
        order.entry.fault("release", f"that is over {YEARS} years ahead. Correct it, or leave the order out for now.")
        return False
    for task, step in zip(plant.orders[job].tasks, order.route, strict=True):
        machines = [(plant.machines[option.machine], option.time) for option in task.options]
        if not task.is_fixed and all(machine.earliest(since, time) == NEVER for machine, time in machines):
            needs = [
                f"{time:,} minutes on {machine.name}, which works for at most "
                f"{(machine.windows[:, 1] - machine.windows[:, 0].clip(since)).max(initial=0):,} at a stretch"
                for machine, time in machines
            ]
            routing = step.ways[0].entry
            order.entry.fault(
                None,
                f'no window is long enough for step {routing.text("step")} of order "{order.name}" '
                f"({routing.place()}). It takes {'; '.join(needs)}. Split the order, or lengthen a shift.",
            )
    return not order.entry.has_fault


def _check_route(plant: Plant, job: int, order: BookedOrder, builder: Builder) -> None:
    """See that the order can pass all its steps, and by its deadline, if it has the plant to itself."""
    deadline, earliest = plant.orders[job].deadline, earliest_completion(plant, job)
    tasks = plant.orders[job].tasks
    machines = listed((plant.machines[o.machine].name for task in tasks if not task.is_fixed for o in task.options), 12)
    if deadline < earliest < NEVER:
        when = moment_at(60 * (builder.origin + earliest), builder.works.book.zone)
        problem = f'even alone, order "{order.name}" is not complete before {when:%Y-%m-%d %H:%M}'
        order.entry.fault("deadline", f"{problem}. Put off the deadline, or make it a due date.")
    elif not fits_alone(plant, job):
        problem = f'the steps of order "{order.name}" cannot follow each other within their max_wait and the hours of '
        remedy = "Raise a max_wait in the sheet routings, lengthen a shift, or split the order."
        if tasks[0].is_fixed:
            remedy = (
                "It is under way or frozen: raise that max_wait in the sheet routings, shorten a stop or --freeze, or "
                "give it the status interrupted, done or cancelled."
            )
        order.entry.fault(None, f"{problem}{machines}. {remedy}")
