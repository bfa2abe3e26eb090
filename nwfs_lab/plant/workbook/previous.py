"""Reading a timetable that nwfs-lab wrote, as a plant's previous plan. Times are in minutes since 1970.

An entry is a row of that timetable. A cell that cannot be read is noted as a fault, and all faults are raised later.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from nwfs_lab.plant.workbook.book import Book, Entry, PlantSheet
from nwfs_lab.plant.workbook.finding import MAX_ROWS, TOO_MANY_ROWS
from nwfs_lab.plant.workbook.schema import EARLIER, TIMETABLE, TIMETABLE_FIELDS
from nwfs_lab.plant.workbook.works import Works
from nwfs_lab.support import listed, refusal
from nwfs_lab.tables import key, open_grids


@dataclass(frozen=True)
class Booking:
    """An operation of the previous plan, or one that has begun."""

    job: str  # the order's name
    product: str
    family: int
    step: Fraction
    machine: str
    start: int
    end: int
    changeover: int | None = None  # when the changeover before it begins
    quantity: Fraction | None = None

    def shifted(self, minutes: int) -> "Booking":
        """Return the same operation, with its changeover, so many minutes later."""
        changeover = None if self.changeover is None else self.changeover + minutes
        return replace(self, start=self.start + minutes, end=self.end + minutes, changeover=changeover)


def read_previous(path: Path, works: Works) -> list[Booking]:
    """Return the operations of a timetable that nwfs-lab wrote, or raise InputError if the file is no such thing.

    The faults of its rows join those of the plant's own workbook.
    """
    grids = open_grids(path, MAX_ROWS, TOO_MANY_ROWS)
    grids = [grid for grid in grids if key(grid.sheet) in (TIMETABLE, EARLIER)] or grids[:1]
    book = Book(works.book.zone, works.book.date_order)
    book.sheets = {grid.sheet: PlantSheet(book, grid, TIMETABLE_FIELDS, {}) for grid in grids}
    if book.faults or not any(sheet.entries for sheet in book.sheets.values()):
        columns = listed((field.name for field in TIMETABLE_FIELDS if field.is_required), 6)
        raise refusal("bad-file", f"{path} is no plan, with the columns {columns}. Give a file of --timetable.")
    bookings: dict[tuple[str, Fraction], Booking] = {}
    entries = [entry for sheet in book.sheets.values() for entry in sheet.entries]
    for entry in entries:
        booking = _booking(entry, works)
        if booking is None:
            continue
        order_and_step = key(booking.job), booking.step
        if order_and_step in bookings:
            entry.fault("step", f'order "{booking.job}" has this step twice. Keep one row.')
        else:
            bookings[order_and_step] = booking
    works.book.faults += book.faults
    machines = dict.fromkeys(booking.machine for booking in bookings.values())
    if unknown := [f'"{machine}"' for machine in machines if machine not in works.machines]:
        works.book.assume(
            f"The sheet machines lacks {listed(unknown)} of the previous plan. If that has a new name, write it in the "
            "previous plan too, or the changeover after its last order is missed."
        )
    return list(bookings.values())


def _booking(entry: Entry, works: Works) -> Booking | None:
    """Return the operation in a row of the timetable, or None if its names, step or times cannot be read."""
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
        entry.fault(
            "end_at", "the operation does not end after it starts. Give the --zone of that plan, or correct it."
        )
    machine = next((name for name in works.machines if key(name) == key(machine)), machine)  # as the plant spells it
    times = math.floor(start), math.ceil(end), None if changeover is None else math.floor(changeover)
    return Booking(job, product, works.family_of(entry), step, machine, *times, entry.number("quantity"))
