"""Reading the sheet `orders` of a plant's workbook. Times are in minutes since 1970.

An entry is a row of the sheet. A cell that cannot be read is noted on it as a fault, and all faults are raised later.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from nwfs_lab.plant.workbook.book import Entry
from nwfs_lab.plant.workbook.works import RouteStep, Works, once_each
from nwfs_lab.tables import BEGUN, ENDED, GOING_AHEAD, LEFT_OUT, key, status_of

NOT_STARTED, INTERRUPTED = "not started", "interrupted"
_OWN_WORDS = {  # the statuses that only a plant knows
    "notstarted": NOT_STARTED,
    "interrupted": INTERRUPTED,
    "open": GOING_AHEAD,
    "new": GOING_AHEAD,
    "released": GOING_AHEAD,
}


@dataclass(eq=False)
class BookedOrder:
    """One order, as its row states it."""

    entry: Entry
    name: str
    status: str  # with GOING_AHEAD, the previous plan tells whether it has begun
    product: str = ""
    family: int = 0
    route: tuple[RouteStep, ...] = ()  # empty if the order is gone, or has a fault
    quantity: Fraction | None = None
    weight: Fraction | None = None
    due: int | None = None
    release: int | None = None
    deadline: int | None = None
    started: int | None = None

    @property
    def is_gone(self) -> bool:
        """Whether the order is done or cancelled."""
        return self.status in (ENDED, LEFT_OUT)


def read_orders(works: Works) -> list[BookedOrder]:
    """Return the orders of the sheet. Of one that is done or cancelled, only the name, status and start are read."""
    orders = []
    for entry in once_each(works.book.rows("orders"), "order"):
        order = BookedOrder(entry, entry.text("order"), _status(entry))
        orders.append(order)
        if (started := entry.time("started")) is not None:
            order.started = math.floor(started)
        if not order.is_gone:
            _fill_in(order, works)
    return orders


def _status(entry: Entry) -> str:
    """Return the status in an order's row, and note a fault if it is none that a plant knows."""
    text = entry.text("status")
    status = _OWN_WORDS.get(key(text)) or status_of(text, "status")
    if status not in (GOING_AHEAD, NOT_STARTED, BEGUN, INTERRUPTED, ENDED, LEFT_OUT):
        entry.fault(
            "status", f'"{text[:40]}" is no status. Write done, cancelled, started, interrupted, not started or open.'
        )
    return status or GOING_AHEAD


def _fill_in(order: BookedOrder, works: Works) -> None:
    """Read an order's figures, dates and product into it, and give it its product's route unless either has a fault."""
    entry = order.entry
    order.quantity = entry.number("quantity", above_0=True)
    order.weight = entry.number("weight")
    due = entry.time("due", is_end=True)
    deadline = entry.time("deadline", is_end=True)
    release = entry.time("release")
    order.due = None if due is None else math.floor(due)
    order.deadline = None if deadline is None else math.floor(deadline)
    order.release = None if release is None else math.ceil(release)
    if order.status == NOT_STARTED and order.started is not None:
        entry.fault("started", "the order has a time at which it started, and is not started. Correct one of them.")

    if (product := entry.among("product", works.products, "product", "routings")) is None:
        return
    order.product = product
    order.family = works.family_of(entry)
    route = works.routes.get(product, [])
    if not entry.text("quantity") and any(way.per_hour for step in route for way in step.ways):
        entry.fault("quantity", f'"{product}" is made at a rate, so the order needs a quantity. Fill it in.')
    if product not in works.faulty_products and not entry.has_fault:
        order.route = tuple(route)
