"""How far a plant has come by now: what has begun or is frozen, and what each machine ran last.

The previous plan is taken to have been followed, unless an order's status or its true start says otherwise.
A booking is an operation of that plan, or one that has begun. A frozen one has not begun, but starts so soon that it
must stay as planned. A fault is noted on an order's row (its `entry`), and raised later, and `book.assume` warns.
Times are in minutes since 1970.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from nwfs_lab.plant.workbook.orders import INTERRUPTED, NOT_STARTED, BookedOrder
from nwfs_lab.plant.workbook.previous import Booking
from nwfs_lab.plant.workbook.works import RouteStep, Works
from nwfs_lab.support import listed
from nwfs_lab.tables import BEGUN, ENDED, LEFT_OUT, key


@dataclass(frozen=True)
class MachineState:
    """What one machine has done by now, as far as that bears on its next operation."""

    last: list[Booking]  # what it ran last. There are several if orders were done out of their turn
    busy_until: int  # when the last operation that has begun on it ends, or 0
    changing_for: Booking | None  # the operation whose changeover has begun


class PlantProgress:
    """The state of a plant's orders at the time `now`.

    `planned`, `begun` and `frozen` have, for each order, its operations by the number of their step. `unlisted` has
    the operations of each order that is in the previous plan, but not in the sheet.
    """

    def __init__(self, works: Works, orders: list[BookedOrder], previous: list[Booking], now: int, freeze: float):
        self.works, self.previous, self.now = works, previous, now
        self.orders = {key(order.name): order for order in orders}
        by_job: dict[str, dict[Fraction, Booking]] = defaultdict(dict)
        for booking in previous:
            by_job[key(booking.job)][booking.step] = booking
        self.planned = {order: by_job.pop(key(order.name), {}) for order in orders}
        self.unlisted = [list(steps.values()) for steps in by_job.values()]
        self.broken_off: list[Booking] = []  # the steps of interrupted orders that must be done again
        self.begun: dict[BookedOrder, dict[Fraction, Booking]] = {}
        self.frozen: dict[BookedOrder, dict[Fraction, Booking]] = {}
        for order in orders:
            begun = self._begun(order) if order.route else []
            self.begun[order] = {booking.step: booking for booking in begun}
            self.frozen[order] = self._frozen(order, now + freeze) if freeze else {}
        self._check_gone_orders()
        self._check_overlaps()

    def _all_begun(self) -> list[Booking]:
        """Return the operations that have begun, of all orders that have been looked at."""
        return [booking for steps in self.begun.values() for booking in steps.values()]

    def _as_it_went(self, order: BookedOrder) -> list[Booking]:
        """Return an order's planned operations, shifted to the time at which it truly started."""
        bookings = [booking for _, booking in sorted(self.planned[order].items())]
        if not bookings or order.started in (None, bookings[0].start):
            return bookings
        assert order.started is not None
        return [replace(booking, changeover=None).shifted(order.started - bookings[0].start) for booking in bookings]

    def _begun(self, order: BookedOrder) -> list[Booking]:
        """Return an order's operations that have begun by now. Note a fault if they do not fit its row or routing."""
        entry = order.entry
        if order.started is not None and order.started > self.now:
            entry.fault("started", "that is still to come. Correct it, or give a later --now.")
        if order.status == NOT_STARTED or entry.has_fault:
            return []
        bookings = self._as_it_went(order)
        if not bookings and order.started is not None:
            bookings = self._unplanned(order, order.started)
        begun = [booking for booking in bookings if booking.start < self.now or booking.start == order.started]
        if not begun:
            if order.status == BEGUN:
                entry.fault("status", "no previous plan has it begin before now. Give the time in a column started.")
            return []
        if not self._fit_routing(order, begun):
            remedy = "Correct its rows there, or give it the status done, cancelled or not started."
            entry.fault(None, f"the steps that it has begun in the previous plan do not fit its routing. {remedy}")
            return []
        if order.status == INTERRUPTED:
            return self._until_interrupted(begun)
        return self._with_its_quantity(order, begun)

    def _fit_routing(self, order: BookedOrder, begun: list[Booking]) -> bool:
        """Return whether these operations are the first steps of the order's product, one after another."""
        return (
            all(self._is_of(booking, step) for booking, step in zip(begun, order.route, strict=False))
            and all(first.end <= second.start for first, second in pairwise(begun))
            and len(begun) <= len(order.route)
            and key(begun[0].product) == key(order.product)
        )

    def _until_interrupted(self, begun: list[Booking]) -> list[Booking]:
        """Return the steps before the first that ran into a stop or is still running. That one is broken off."""
        for number, booking in enumerate(begun):
            stops = self.works.stops[self.works.machines[booking.machine]]
            if booking.end > self.now or any(start < booking.end and booking.start < end for start, end in stops):
                self.broken_off.append(replace(booking, job=f"{booking.job} ({INTERRUPTED})"))
                self.works.book.assume(
                    f'Order "{booking.job}" was interrupted on {booking.machine}, and does that whole step again.'
                )
                return begun[:number]
        return begun

    def _with_its_quantity(self, order: BookedOrder, begun: list[Booking]) -> list[Booking]:
        """Return the steps that have begun, with the running one's end fitted to the order's present quantity.

        That end is no sooner than now. Warn if the quantity has changed and a step is finished already.
        """
        *over, last = begun
        if last.quantity is None or order.quantity is None or math.isclose(last.quantity, order.quantity):
            return begun
        if last.end > self.now:
            ways = order.route[len(over)].ways
            way = next(way for way in ways if way.machine == self.works.machines[last.machine])
            begun = [*over, replace(last, end=max(last.start + way.time_for(order.quantity), self.now))]
        if over or last.end <= self.now:
            self.works.book.assume(f'The quantity of order "{order.name}" has changed, but no finished step is redone.')
        return begun

    def _is_of(self, booking: Booking, step: RouteStep) -> bool:
        """Return whether an operation is this step of a route, on a machine that can do it."""
        machine = self.works.machines.get(booking.machine)
        return booking.step == step.number and any(way.machine == machine for way in step.ways)

    def _unplanned(self, order: BookedOrder, start: int) -> list[Booking]:
        """Return the steps up to now of an order that began without a plan: with no waits, on free machines."""
        names = list(self.works.machines)
        others = self._all_begun()
        bookings: list[Booking] = []
        for step in order.route:
            if bookings and start >= self.now:
                break
            choices = []
            for way in step.ways:
                machine = names[way.machine]
                end = start + way.time_for(order.quantity)
                choices.append(Booking(order.name, order.product, order.family, step.number, machine, start, end))
            # The first that overlaps nothing is taken, or else the first of all.
            chosen = min(choices, key=lambda choice: any(_overlap(choice, other) for other in others))
            bookings.append(chosen)
            start = chosen.end
        machines = ", then ".join(booking.machine for booking in bookings)
        self.works.book.assume(f'No plan has order "{order.name}", so it is taken to have gone to {machines}.')
        return bookings

    def _frozen(self, order: BookedOrder, until: float) -> dict[Fraction, Booking]:
        """Return an order's next steps that are planned to start by then. One that is off its plan has none."""
        if order.status == INTERRUPTED:
            return {}
        planned, begun = self.planned[order], self.begun[order]
        frozen = {}
        for step in order.route:
            booking = planned.get(step.number)
            if booking and begun.get(step.number) == booking:
                continue
            if not booking or step.number in begun or not self.now <= booking.start <= until:
                break
            if not self._is_of(booking, step):
                remedy = "Correct the routing, or shorten --freeze."
                order.entry.fault(None, f"it is frozen on {booking.machine}, which cannot do that step. {remedy}")
                break
            frozen[step.number] = booking
        return frozen

    def _check_gone_orders(self) -> None:
        """Check the orders that are unlisted, cancelled or done against the previous plan.

        An unlisted one that is under way is a fault. There is a warning for a cancelled one that was to have begun, and
        for those that have run without a plan, since the changeover after them is not known.
        """
        for bookings in self.unlisted:
            if min(booking.start for booking in bookings) < self.now < max(booking.end for booking in bookings):
                self.works.book.faults.append(
                    f'{self.works.book.sheets["orders"].grid.source} lacks order "{bookings[0].job}", which the '
                    "previous plan has under way. Add it, with the status done or cancelled if it is off its machines."
                )
        for order, planned in self.planned.items():
            if order.status == LEFT_OUT and any(booking.start < self.now for booking in planned.values()):
                remedy = "If it never began, delete its rows from the previous plan."
                self.works.book.assume(f'Cancelled order "{order.name}" is taken to have run until now. {remedy}')
        since = min((booking.start for booking in self.previous), default=0)
        unplanned = [
            f'"{order.name}"'
            for order, planned in self.planned.items()
            if order.is_gone and not planned and order.started is not None and order.started >= since
        ]
        if unplanned and self.works.book.rows("changeovers"):
            self.works.book.assume(
                f"No plan says which machines {listed(unplanned)} ran on, so no changeover after that is planned. "
                "To have one, leave the status of an order that ran last empty."
            )

    def _check_overlaps(self) -> None:
        """Note a fault where two operations that have begun would have been on one machine at once."""
        begun = sorted(self._all_begun(), key=lambda booking: (booking.machine, booking.start))
        for first, second in pairwise(begun):
            if _overlap(first, second):
                self.orders[key(second.job)].entry.fault(
                    "started",
                    f'orders "{first.job}" and "{second.job}" would have been on {first.machine} at once. '
                    "Say when each started, or give one the status done or not started, or correct the previous plan.",
                )

    @cached_property
    def _turns(self) -> list[tuple[Booking, bool]]:
        """All operations that have run or were planned, in the order of their starts, each with whether it has run."""
        turns = [(booking, True) for booking in self.broken_off]
        turns += [(booking, True) for steps in self.unlisted for booking in steps if booking.start < self.now]
        for order, planned in self.planned.items():
            if order.is_gone:
                is_done = order.status == ENDED
                turns += [(booking, True) for booking in self._as_it_went(order) if is_done or booking.start < self.now]
            else:
                turns += [(booking, True) for booking in self.begun[order].values()]
                turns += [(booking, False) for step, booking in planned.items() if step not in self.begun[order]]
        return sorted(turns, key=lambda turn: turn[0].start)

    def state_of(self, machine: str) -> MachineState:
        """Return what a machine ran last, until when it is busy, and for which operation it is changing over."""
        turns = [turn for turn in self._turns if turn[0].machine == machine]
        begun = [booking for booking in self._all_begun() if booking.machine == machine]
        busy_until = max((booking.end for booking in begun), default=0)
        ran = [booking for booking, has_run in turns if has_run]
        # The next operation of the previous plan. What ran though it was planned after that one was out of its turn.
        waiting = next((booking for booking, has_run in turns if not has_run and booking.start >= self.now), None)
        in_turn = [booking for booking in ran if not waiting or booking.start <= waiting.start]
        # An order that is done ahead of its turn may have run before the last one in turn, or after it.
        last = [booking for booking in ran if not in_turn or booking.start >= in_turn[-1].start]
        if busy_until > self.now:
            last = [booking for booking in begun if booking.end == busy_until]
        if waiting and waiting.changeover is not None and waiting.changeover < self.now and ran == in_turn:
            return MachineState(last, busy_until, waiting)
        return MachineState(last, busy_until, None)


def _overlap(first: Booking, second: Booking) -> bool:
    """Return whether two operations are on one machine at once."""
    return first.machine == second.machine and first.start < second.end and second.start < first.end
