"""From the sheets that were read to the plant's model, whose times count from the beginning of the plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nwfs_lab.plant.workbook.calendars import spans_of, windows_of
from nwfs_lab.plant.workbook.ledger import Listing, SheetLedger
from nwfs_lab.plant.workbook.orders import INTERRUPTED, BookedOrder
from nwfs_lab.plant.workbook.previous import Booking
from nwfs_lab.plant.workbook.progress import PlantProgress
from nwfs_lab.plant.workbook.works import RouteStep, Works
from nwfs_lab.shops.plant import NEVER, Machine, Option, Order, OrderStep, Placement, Plant
from nwfs_lab.tables import ENDED, LEFT_OUT, common_route, key

YEARS = 3  # that a plan may reach beyond now


class Builder:
    """The plan begins at `start`, or else with the first work that has begun. Both are in minutes since 1970."""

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
        self.families = sorted(ran_last.union(order.family for order in self.orders))

    def plant(self) -> Plant:
        works = self.works
        columns, places = common_route([[step.stage for step in order.route] for order in self.orders])
        changeovers = works.changeovers(self.families)
        orders = tuple(map(self._order, self.orders, places))
        first, last = self.origin, self.origin + self.horizon
        spans = {name: spans_of(works.book, shifts, first, last) for name, shifts in works.calendars.items()}

        machines = []
        for name, number in works.machines.items():
            stage, calendar, state = works.stage_of[number], works.calendar_of[number], self.states[number]
            windows = windows_of(spans[calendar] if calendar else [(first, last)], works.stops[number], first, last)
            before = [self.families.index(booking.family) for booking in state.last]
            free_from = np.full(len(self.families), max(self.now, state.busy_until - first))
            if (begun := state.changing_for) and begun.changeover and begun.family in self.families:
                free_from[self.families.index(begun.family)] = max(begun.changeover, state.busy_until) - first
            machines.append(Machine(name, stage, windows, changeovers[stage, before].max(axis=0, initial=0), free_from))
        return Plant(orders, tuple(machines), tuple(works.stages), tuple(columns), changeovers, self.horizon, self.now)

    def _order(self, order: BookedOrder, columns: list[int]) -> Order:
        tasks = tuple(self._task(order, step, column) for step, column in zip(order.route, columns, strict=True))
        release = 0 if order.release is None or tasks[0].has_begun else max(order.release - self.origin, 0)
        deadline = NEVER if order.deadline is None else order.deadline - self.origin
        return Order(order.name, self.families.index(order.family), tasks, release, deadline)

    def _task(self, order: BookedOrder, step: RouteStep, column: int) -> OrderStep:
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
            option = Option(
                slot.machine, begun.end - begun.start, max(option.max_wait, self._granted_wait(order, step))
            )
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
        """Yield what the machines ran last and the new timetable lacks. What may be last in any order ends now."""
        listed, now = {key(order.name) for order in self.orders}, self.progress.now
        for state in self.states:
            for booking in (booking for booking in state.last if key(booking.job) not in listed):
                is_over = booking.end <= now and len(state.last) == 1
                yield (booking if is_over else replace(booking, start=now - 1, end=now)).shifted(-self.origin)

    def _listing(self, order: BookedOrder) -> Listing:
        entry = order.entry
        return Listing(
            order.product,
            order.quantity,
            tuple(step.number for step in order.route),
            None if order.due is None else order.due - self.origin,
            {column.heading: entry.row.cell(column.position) for column in entry.sheet.passed_through},
            tuple(booking.shifted(-self.origin) for _, booking in sorted(self.progress.planned[order].items())),
            tuple(booking.shifted(-self.origin).changeover for booking in self.progress.begun[order].values()),
        )
