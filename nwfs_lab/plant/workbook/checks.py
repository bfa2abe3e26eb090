"""What rules out every plan of a plant, and can be told without a search.

A fault is noted on the workbook or on one of its rows (an `entry`), and the caller raises all of them at once. `job` is
an order's number in the plant's model, and a window is a stretch of time in which a machine works.
"""

from nwfs_lab.plant.workbook.book import Book
from nwfs_lab.plant.workbook.building import YEARS, Builder
from nwfs_lab.plant.workbook.orders import BookedOrder
from nwfs_lab.shops.plant import NEVER, Machine, Plant, earliest_completion, faults_in, fits_alone
from nwfs_lab.support import listed
from nwfs_lab.tables.dates import moment_at


def check_plant(plant: Plant, builder: Builder) -> None:
    """Note a fault in the builder's workbook for frozen work that cannot stay, and each order that cannot be made."""
    without_deadlines = plant.with_orders(order._replace(deadline=NEVER) for order in plant.orders)
    # A plan of the fixed steps alone.
    fixed = [[task.previous for task in order.tasks if task.is_fixed and task.previous] for order in plant.orders]
    for fault in faults_in(without_deadlines, fixed):
        builder.works.book.faults.append(f"What is frozen can no longer stay. {fault} Shorten --freeze.")
    for job, order in enumerate(builder.orders):
        _warn_of_closed_hours(plant, job, builder.works.book)
        if _steps_fit(plant, job, order):
            _check_route(plant, job, order, builder)


def _warn_of_closed_hours(plant: Plant, job: int, book: Book) -> None:
    """Warn of each step of an order that has begun, and that runs while its machine is stopped or closed."""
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
    """Return whether an order is still without faults after two checks.

    A fault is noted if its release is too far ahead, and for each step that no window of its machines is long enough
    for.
    """
    since = max(plant.now, plant.orders[job].release)
    if since >= plant.horizon:
        order.entry.fault("release", f"that is over {YEARS} years ahead. Correct it, or leave the order out for now.")
        return False
    for task, step in zip(plant.orders[job].tasks, order.route, strict=True):
        machines = [(plant.machines[option.machine], option.time) for option in task.options]
        if not task.is_fixed and all(machine.earliest(since, time) == NEVER for machine, time in machines):
            needs = [
                f"{time:,} minutes on {machine.name}, which works for at most "
                f"{_longest_window(machine, since):,} at a stretch"
                for machine, time in machines
            ]
            routing = step.ways[0].entry
            order.entry.fault(
                None,
                f'no window is long enough for step {routing.text("step")} of order "{order.name}" '
                f"({routing.place()}). It takes {'; '.join(needs)}. Split the order, or lengthen a shift.",
            )
    return not order.entry.has_fault


def _longest_window(machine: Machine, since: int) -> int:
    """Return the most minutes that a machine works at a stretch, from that time on."""
    return int((machine.windows[:, 1] - machine.windows[:, 0].clip(since)).max(initial=0))


def _check_route(plant: Plant, job: int, order: BookedOrder, builder: Builder) -> None:
    """Note a fault unless the order can pass all its steps, and by its deadline, when it has the plant to itself."""
    deadline = plant.orders[job].deadline
    earliest = earliest_completion(plant, job)
    tasks = plant.orders[job].tasks
    options = [option for task in tasks if not task.is_fixed for option in task.options]
    machines = listed((plant.machines[option.machine].name for option in options), 12)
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
