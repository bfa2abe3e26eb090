"""The rows of a plant's order book. Times are in minutes since 1970."""

import math
from dataclasses import dataclass
from fractions import Fraction

from nwfs_lab.plant.workbook.book import Entry
from nwfs_lab.plant.workbook.works import RouteStep, Works, once_each
from nwfs_lab.tables import BEGUN, ENDED, GOING_AHEAD, LEFT_OUT, key, status_of

NOT_STARTED, INTERRUPTED = "not started", "interrupted"
_OWN_WORDS = {"notstarted": NOT_STARTED, "interrupted": INTERRUPTED} | dict.fromkeys(
    ("open", "new", "released"), GOING_AHEAD
)


@dataclass(eq=False)
class BookedOrder:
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
        return self.status in (ENDED, LEFT_OUT)


def read_orders(works: Works) -> list[BookedOrder]:
    orders = []
    for entry in once_each(works.book.rows("orders"), "order"):
        orders.append(order := BookedOrder(entry, entry.text("order"), _status(entry)))
        if (started := entry.time("started")) is not None:
            order.started = math.floor(started)
        if not order.is_gone:
            _fill_in(order, works)
    return orders


def _status(entry: Entry) -> str:
    text = entry.text("status")
    status = _OWN_WORDS.get(key(text)) or status_of(text, "status")
    if status not in (GOING_AHEAD, NOT_STARTED, BEGUN, INTERRUPTED, ENDED, LEFT_OUT):
        entry.fault(
            "status", f'"{text[:40]}" is no status. Write done, cancelled, started, interrupted, not started or open.'
        )
    return status or GOING_AHEAD


def _fill_in(order: BookedOrder, works: Works) -> None:
    entry = order.entry
    order.quantity, order.weight = entry.number("quantity", above_0=True), entry.number("weight")
    due, deadline = entry.time("due", is_end=True), entry.time("deadline", is_end=True)
    release = entry.time("release")
    order.due, order.deadline = (None if time is None else math.floor(time) for time in (due, deadline))
    order.release = None if release is None else math.ceil(release)
    if order.status == NOT_STARTED and order.started is not None:
        entry.fault("started", "the order has a time at which it started, and is not started. Correct one of them.")

    if (product := entry.among("product", works.products, "product", "routings")) is None:
        return
    order.product, order.family = product, works.family_of(entry)
    route = works.routes.get(product, [])
    if not entry.text("quantity") and any(way.per_hour for step in route for way in step.ways):
        entry.fault("quantity", f'"{product}" is made at a rate, so the order needs a quantity. Fill it in.')
    if product not in works.faulty_products and not entry.has_fault:
        order.route = tuple(route)
