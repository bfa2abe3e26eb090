"""The sheets of a plant's workbook, with a note on each column."""

from typing import NamedTuple


class Field(NamedTuple):
    """One column of a sheet."""

    name: str
    note: str  # what the template tells the user about it
    is_required: bool = False
    is_date: bool = False


SHEETS = {
    "orders": (
        Field("order", "Its number or name. Any further columns of this sheet pass through to the plan.", True),
        Field("product", "As in the sheet routings.", True),
        Field("quantity", "In the unit of per_hour. It is needed if a step of the product has a rate."),
        Field("due", "When it should be complete. Leave it empty for an order for stock.", is_date=True),
        Field("release", "It cannot start sooner, as when its material arrives.", is_date=True),
        Field("deadline", "It must be complete by then. Unlike a due date, this is never broken.", is_date=True),
        Field("weight", "How much its lateness counts. Empty is 1."),
        Field(
            "status",
            "done, cancelled, started, interrupted or not started. Empty or open leaves it to the previous plan.",
        ),
        Field("started", "When its first step truly began, if that was not as planned.", is_date=True),
    ),
    "routings": (
        Field("product", "A row for each of its steps.", True),
        Field("step", "A number. The steps are done in rising order, and may skip a stage or return to one.", True),
        Field("stage", "As in the sheet machines.", True),
        Field("machine", "Empty: any machine of the stage. Otherwise give a row for each machine that may do it."),
        Field("minutes", "The step takes minutes + 60 × quantity / per_hour, rounded up to a whole minute."),
        Field("per_hour", "The quantity that it does in an hour. Leave it empty if the quantity does not matter."),
        Field("max_wait", "The minutes that the order may wait after this step, or unlimited. Empty is 0."),
    ),
    "machines": (
        Field("machine", "Its name. It does one thing at a time.", True),
        Field("stage", "What it does. Several machines may have the same stage.", True),
        Field("calendar", "As in the sheet shifts. Empty: it always works."),
    ),
    "products": (
        Field("product", "As in the sheet routings. Without this sheet, each product is a family of its own.", True),
        Field("family", "Products of one family have the same changeovers.", True),
    ),
    "changeovers": (
        Field("stage", "It holds on each machine of this stage, for orders that follow each other there.", True),
        Field("from", "The family before, or * for any other. A row that names both families goes first.", True),
        Field("to", "The family after, or * for any other. Of two rows with one *, the longer counts.", True),
        Field("minutes", "How long it takes, or never to bar the pair. A pair without a row takes 0.", True),
    ),
    "shifts": (
        Field("calendar", "Its name. A step or a changeover lies wholly within shifts that touch.", True),
        Field("days", "On which the shift begins, as in Mon-Fri or Sat.", True),
        Field("from", "A time of day, as in 06:00.", True),
        Field("to", "A time of day. One that is no later than from is on the next day.", True),
    ),
    "stops": (
        Field("machine", "The one that stands still, for maintenance or a holiday, or * for all.", True),
        Field("from", "A date with a time. For whole days, give the first and the last date alone.", True, True),
        Field("to", "When it works again.", True, True),
    ),
}
REQUIRED_SHEETS = ("orders", "routings", "machines")
ROLES = tuple(dict.fromkeys(field.name for fields in SHEETS.values() for field in fields))

# What is read of the timetable of a previous plan. Its workbook has those rows in two sheets.
TIMETABLE, EARLIER = "timetable", "earlier"
TIMETABLE_FIELDS = (
    *(Field(name, "", is_required=True) for name in ("job", "product", "step", "machine")),
    *(Field(name, "", is_required=True, is_date=True) for name in ("start_at", "end_at")),
    Field("changeover_at", "", is_date=True),
    Field("quantity", ""),
    Field("repeated_hour", ""),
)
