"""Building a plant's model from the sheets that were read, and the ledger of names and figures that its outputs need.

The sheets' times are in minutes since 1970, and the model's count from the beginning of the plan, its origin. A booking
is an operation of the previous plan, or one that has begun. A frozen operation has not begun, but must stay as planned.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nwfs_lab.plant.workbook.calendars import spans_of, windows_of
from nwfs_lab.plant.workbook.ledger import Listing, SheetLedger
from nwfs_lab.plant.workbook.orders import INTERRUPTED, BookedOrder
from nwfs_lab.plant.workbook.previous import Booking
from nwfs_lab.plant.workbook.progress import MachineState, PlantProgress
from nwfs_lab.plant.workbook.works import RouteStep, Works
from nwfs_lab.shops.plant import NEVER, Machine, Option, Order, OrderStep, Placement, Plant
from nwfs_lab.support import Ints
from nwfs_lab.tables import ENDED, LEFT_OUT, common_route, key

YEARS = 3  # that a plan may reach beyond now


class Builder:
    """A maker of one plant's model and ledger, from its machines and routes (`works`) and its orders' `progress`.

    The plan begins at `start`, in minutes since 1970, or with the first work that has begun if that is earlier.
    """

    def __init__(self, works: Works, progress: PlantProgress, start: int) -> None:
        self.works, self.progress = works, progress
        self.orders = [order for order in progress.planned if order.route]
        self.states = [progress.state_of(name) for name in works.machines]
        begun = [booking.start for steps in progress.begun.values() for booking in steps.values()]
        begun += [state.changing_for.changeover or start for state in self.states if state.changing_for]
        self.origin = min([start, *begun])
        self.now = progress.now - self.origin
        self.horizon = self.now + YEARS * 365 * 1440
        ran_last = {booking.family for state in self.states for booking in state.last}
        # The model has only the families that matter, and numbers them by their place in this list.
        self.families = sorted(ran_last.union(order.family for order in self.orders))

    def plant(self) -> Plant:
        """Return the model, with the orders that are still to be made and each machine's windows of work."""
        works = self.works
        columns, places = common_route([[step.stage for step in order.route] for order in self.orders])
        changeovers = works.changeovers(self.families)
        orders = tuple(map(self._order, self.orders, places))
        first, last = self.origin, self.origin + self.horizon
        spans = {name: spans_of(works.book, shifts, first, last) for name, shifts in works.calendars.items()}

        machines = []
        for name, number in works.machines.items():
            stage = works.stage_of[number]
            calendar = works.calendar_of[number]
            state = self.states[number]
            shifts = spans[calendar] if calendar else [(first, last)]
            windows = windows_of(shifts, works.stops[number], first, last)
            ran_last = [self.families.index(booking.family) for booking in state.last]
            first_changeovers = changeovers[stage, ran_last].max(axis=0, initial=0)
            machines.append(Machine(name, stage, windows, first_changeovers, self._free_from(state)))
        return Plant(orders, tuple(machines), tuple(works.stages), tuple(columns), changeovers, self.horizon, self.now)

    def _free_from(self, state: MachineState) -> Ints:
        """Return, by family, when a machine may begin its first changeover. One that is under way keeps its start."""
        free_from = np.full(len(self.families), max(self.now, state.busy_until - self.origin))
        coming = state.changing_for
        if coming and coming.changeover and coming.family in self.families:
            free_from[self.families.index(coming.family)] = max(coming.changeover, state.busy_until) - self.origin
        return free_from

    def _order(self, order: BookedOrder, columns: list[int]) -> Order:
        """Return an order of the model. `columns` has the column of the instance's times for each of its steps."""
        tasks = tuple(self._task(order, step, column) for step, column in zip(order.route, columns, strict=True))
        release = 0 if order.release is None or tasks[0].has_begun else max(order.release - self.origin, 0)
        deadline = NEVER if order.deadline is None else order.deadline - self.origin
        return Order(order.name, self.families.index(order.family), tasks, release, deadline)

    def _task(self, order: BookedOrder, step: RouteStep, column: int) -> OrderStep:
        """Return an order's step in the model, with its place in the previous plan if it has one.

        A step that has begun or is frozen is fixed there, and has that machine as its only option.
        """
        progress = self.progress
        options = tuple(Option(way.machine, way.time_for(order.quantity), way.max_wait) for way in step.ways)
        begun = progress.begun[order].get(step.number)
        booking = begun or progress.planned[order].get(step.number)
        if booking is None:
            return OrderStep(column, options)
        slot = Placement(self.works.machines.get(booking.machine, -1), booking.start - self.origin)
        if not begun and step.number not in progress.frozen[order]:
            return OrderStep(column, options, slot)
        option = next(option for option in options if option.machine == slot.machine)
        if begun:
            max_wait = max(option.max_wait, self._granted_wait(order, step))
            option = Option(slot.machine, begun.end - begun.start, max_wait)
        return OrderStep(column, (option,), slot, is_fixed=True, has_begun=bool(begun))

    def _granted_wait(self, order: BookedOrder, step: RouteStep) -> int:
        """Return how long an order may wait after a step that has begun, whatever its routing says.

        An interrupted order has to wait until it can go on, and the next plan must allow what this one then does.
        """
        if order.status == INTERRUPTED:
            return NEVER
        planned = self.progress.planned[order]
        later = [booking.start for number, booking in planned.items() if number > step.number]
        return min(later) - planned[step.number].end if later else 0

    def ledger(self) -> SheetLedger:
        """Return what the outputs need besides the model, such as the orders' products and the orders left out."""
        progress = self.progress
        left_out = {
            reason: [order.name for order in progress.planned if order.status == status]
            for reason, status in (("done", ENDED), ("cancelled", LEFT_OUT))
        }
        left_out["no longer listed"] = [steps[0].job for steps in progress.unlisted if steps[0].start >= progress.now]
        listings = tuple(map(self._listing, self.orders))
        names = list(self.works.families)
        families = tuple(names[family] for family in self.families)
        return SheetLedger(
            listings,
            families,
            bool(progress.previous),
            left_out,
            tuple(self.works.book.cautions),
            tuple(self._earlier()),
        )

    def _earlier(self) -> Iterator[Booking]:
        """Yield the operations that the machines ran last and that the new timetable lacks, in the plan's times.

        One that is not over by now, or that is one of several which may have been last, is made to end now.
        """
        in_timetable = {key(order.name) for order in self.orders}
        now = self.progress.now
        for state in self.states:
            for booking in state.last:
                if key(booking.job) in in_timetable:
                    continue
                is_over = booking.end <= now and len(state.last) == 1
                ended = booking if is_over else replace(booking, start=now - 1, end=now)
                yield ended.shifted(-self.origin)

    def _listing(self, order: BookedOrder) -> Listing:
        """Return what the outputs need of one order, in the plan's times."""
        entry = order.entry
        other_cells = {column.heading: entry.row.cell(column.position) for column in entry.sheet.passed_through}
        planned = [booking.shifted(-self.origin) for _, booking in sorted(self.progress.planned[order].items())]
        begun = [booking.shifted(-self.origin) for booking in self.progress.begun[order].values()]
        return Listing(
            product=order.product,
            quantity=order.quantity,
            steps=tuple(step.number for step in order.route),
            due=None if order.due is None else order.due - self.origin,
            passed_through=other_cells,
            planned=tuple(planned),
            changeovers=tuple(booking.changeover for booking in begun),
        )
