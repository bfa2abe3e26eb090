"""How far a plant has come by now: what has begun or is frozen, and what each machine ran last.

The previous plan is taken to have been followed, unless an order's status or its true start says otherwise.
Times are in minutes since 1970.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from nwfs_lab.plant.workbook.book import Book, Entry, Sheet
from nwfs_lab.plant.workbook.finding import MAX_ROWS, TOO_MANY_ROWS
from nwfs_lab.plant.workbook.orders import NOT_STARTED, BookedOrder
from nwfs_lab.plant.workbook.schema import EARLIER, TIMETABLE, TIMETABLE_FIELDS
from nwfs_lab.plant.workbook.works import RouteStep, Works
from nwfs_lab.support import listed, refusal
from nwfs_lab.tables import BEGUN, ENDED, LEFT_OUT, key, open_grids


@dataclass(frozen=True)
class Booking:
    """An operation of the previous plan, or one that has begun."""

    job: str
    product: str
    family: int
    step: Fraction
    machine: str
    start: int
    end: int
    changeover: int | None = None  # when that begins


@dataclass(frozen=True)
class MachineState:
    last: list[Booking]  # what it ran last. There are several if orders were done out of their turn
    busy_until: int
    changing_for: Booking | None  # the operation whose changeover has begun


def read_previous(path: Path, works: Works) -> list[Booking]:
    """Return the operations of a timetable that the lab wrote."""
    grids = open_grids(path, MAX_ROWS, TOO_MANY_ROWS)
    grids = [grid for grid in grids if key(grid.sheet) in (TIMETABLE, EARLIER)] or grids[:1]
    book = Book(works.book.zone, works.book.date_order)
    book.sheets = {grid.sheet: Sheet(book, grid, TIMETABLE_FIELDS, {}) for grid in grids}
    if book.faults or not any(sheet.entries for sheet in book.sheets.values()):
        columns = listed((field.name for field in TIMETABLE_FIELDS if field.is_required), 6)
        raise refusal("bad-file", f"{path} is no plan, with the columns {columns}. Give a file of --timetable.")
    bookings: dict[tuple[str, Fraction], Booking] = {}
    for entry in (entry for sheet in book.sheets.values() for entry in sheet.entries):
        booking = _booking(entry, works)
        if booking and bookings.setdefault((key(booking.job), booking.step), booking) is not booking:
            entry.fault("step", f'order "{booking.job}" has this step twice. Keep one row.')
    works.book.faults += book.faults
    return list(bookings.values())


def _booking(entry: Entry, works: Works) -> Booking | None:
    # In a CSV file, a name that a spreadsheet would run as a formula was written with an apostrophe before it.
    entry.row.cells[:] = [cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell for cell in entry.row.cells]
    job, product, _, machine, *_ = [entry.required(field.name) for field in TIMETABLE_FIELDS if field.is_required]
    start, end, changeover = (
        entry.time(name, fold=name in entry.text("repeated_hour")) for name in ("start_at", "end_at", "changeover_at")
    )
    step = entry.number("step")
    if step is None or start is None or end is None or entry.has_fault:
        return None
    if end <= start:
        entry.fault("end_at", "the operation does not end after it starts. Correct it.")
    machine = next((name for name in works.machines if key(name) == key(machine)), machine)
    times = math.floor(start), math.ceil(end), None if changeover is None else math.floor(changeover)
    return Booking(job, product, works.family_of(entry), step, machine, *times)


class Progress:
    """`planned`, `begun` and `frozen` have, for each order, its operations by the number of their step."""

    def __init__(self, works: Works, orders: list[BookedOrder], previous: list[Booking], now: int, freeze: float):
        self.works, self.previous, self.now = works, previous, now
        self.orders = {key(order.name): order for order in orders}
        by_job: dict[str, dict[Fraction, Booking]] = defaultdict(dict)
        for booking in previous:
            by_job[key(booking.job)][booking.step] = booking
        self.planned = {order: by_job.pop(key(order.name), {}) for order in orders}
        self.unlisted = [list(steps.values()) for steps in by_job.values()]
        self.begun: dict[BookedOrder, dict[Fraction, Booking]] = {}
        self.frozen: dict[BookedOrder, dict[Fraction, Booking]] = {}
        for order in orders:
            self.begun[order] = self._begun(order) if order.route else {}
            self.frozen[order] = self._frozen(order, now + freeze) if freeze else {}
        self._check_gone_orders()
        self._check_overlaps()

    def _begun(self, order: BookedOrder) -> dict[Fraction, Booking]:
        planned, entry = self.planned[order], order.entry
        if order.started is not None and order.started > self.now:
            entry.fault("started", "that is still to come. Correct it, or give a later --now.")
            return {}
        if order.status == NOT_STARTED:
            return {}
        if not planned:
            bookings = [] if order.started is None else self._unplanned(order, order.started)
        else:
            bookings = [planned[number] for number in sorted(planned)]
            late = 0 if order.started is None else order.started - bookings[0].start
            if late:
                bookings = [replace(b, start=b.start + late, end=b.end + late, changeover=None) for b in bookings]
        begun = [booking for booking in bookings if booking.start < self.now or booking.start == order.started]
        if order.status == BEGUN and not begun:
            entry.fault("status", "no previous plan has it begin before now. Give the time in a column started.")
        fits = all(self._is_of(booking, step) for booking, step in zip(begun, order.route, strict=False))
        fits &= all(first.end <= second.start for first, second in pairwise(begun))
        if begun and not (fits and len(begun) <= len(order.route) and key(begun[0].product) == key(order.product)):
            remedy = "Correct its rows there, or give it the status done, cancelled or not started."
            entry.fault(None, f"the steps that it has begun in the previous plan do not fit its routing. {remedy}")
            return {}
        return {booking.step: booking for booking in begun}

    def _is_of(self, booking: Booking, step: RouteStep) -> bool:
        machine = self.works.machines.get(booking.machine)
        return booking.step == step.number and any(way.machine == machine for way in step.ways)

    def _unplanned(self, order: BookedOrder, start: int) -> list[Booking]:
        """Return the steps up to now of an order that began without a plan: with no waits, on free machines."""
        names, bookings = list(self.works.machines), list[Booking]()
        others = [booking for steps in self.begun.values() for booking in steps.values()]
        for step in order.route:
            if bookings and start >= self.now:
                break
            ways = [
                Booking(order.name, order.product, order.family, step.number, names[way.machine], start, start + time)
                for way in step.ways
                for time in [way.time_for(order.quantity)]
            ]
            bookings.append(chosen := min(ways, key=lambda way: any(_overlap(way, other) for other in others)))
            start = chosen.end
        machines = ", then ".join(booking.machine for booking in bookings)
        order.entry.warn("assumed", "started", f"no plan has this order, so it is taken to have gone to {machines}.")
        return bookings

    def _frozen(self, order: BookedOrder, until: float) -> dict[Fraction, Booking]:
        """Return the next steps that start by then. An order that is off its plan already has none."""
        planned, begun, frozen = self.planned[order], self.begun[order], {}
        for step in order.route:
            booking = planned.get(step.number)
            if booking and step.number in begun and begun[step.number].start == booking.start:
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
        for bookings in self.unlisted:
            if min(b.start for b in bookings) < self.now < max(b.end for b in bookings):
                self.works.book.faults.append(
                    f'{self.works.book.sheets["orders"].grid.source} lacks order "{bookings[0].job}", which the '
                    "previous plan has under way. Add it, with the status done or cancelled if it is off its machines."
                )
        for order, planned in self.planned.items():
            if order.status == LEFT_OUT and any(booking.start < self.now for booking in planned.values()):
                remedy = "If it never began, delete its rows from the previous plan."
                order.entry.warn("assumed", "status", f"it is taken to have run as planned until now. {remedy}")

    def _check_overlaps(self) -> None:
        begun = [booking for steps in self.begun.values() for booking in steps.values()]
        for first, second in pairwise(sorted(begun, key=lambda booking: (booking.machine, booking.start))):
            if _overlap(first, second):
                self.orders[key(second.job)].entry.fault(
                    "started",
                    f'orders "{first.job}" and "{second.job}" would have been on {first.machine} at once. '
                    "Say when each started, or give one the status done or not started, or correct the previous plan.",
                )

    def state_of(self, machine: str) -> MachineState:
        """Return what a machine has run, and what it is doing."""
        turns = [(booking, True) for steps in self.begun.values() for booking in steps.values()]
        busy_until = max((booking.end for booking, _ in turns if booking.machine == machine), default=0)
        for booking in self.previous:
            order = self.orders.get(key(booking.job))
            if order and not order.is_gone:
                turns += [(booking, False)] * (booking.step not in self.begun[order])
            elif booking.start < self.now or (order and order.status == ENDED):
                turns.append((booking, True))
        turns = sorted((turn for turn in turns if turn[0].machine == machine), key=lambda turn: turn[0].start)

        ran = [booking for booking, has_run in turns if has_run]
        waiting = next((booking for booking, has_run in turns if not has_run and booking.start >= self.now), None)
        in_turn = [booking for booking in ran if not waiting or booking.start <= waiting.start]
        # An order that is done ahead of its turn may have run before the one that is on the machine now, or after it.
        last = in_turn[-1:] + ran[len(in_turn) :]
        if busy_until > self.now:
            last = [booking for booking in ran if booking.end == busy_until]
        if waiting and waiting.changeover is not None and waiting.changeover < self.now and ran == in_turn:
            return MachineState(last, busy_until, waiting)
        return MachineState(last, busy_until, None)


def _overlap(first: Booking, second: Booking) -> bool:
    return first.machine == second.machine and first.start < second.end and second.start < first.end
