"""Reading what stays the same in a plant from week to week: its machines, routings, families and changeovers.

An entry is a row of the workbook. A cell that cannot be read is noted on it as a fault, and all faults are raised
later. Names are compared by their `key`, which ignores case, spaces and underscores.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nwfs_lab.plant.workbook.book import Book, Entry
from nwfs_lab.plant.workbook.calendars import read_shifts, read_stops
from nwfs_lab.shops.plant import NEVER
from nwfs_lab.support import Ints, coded, listed
from nwfs_lab.tables import key

ANY = -1  # in place of a family
_MOST_CHANGEOVERS = 50_000_000


class Way(NamedTuple):
    """One machine that can do a step."""

    machine: int
    minutes: Fraction
    per_hour: Fraction | None
    max_wait: int
    entry: Entry  # its row of the sheet routings

    def time_for(self, quantity: Fraction | None) -> int:
        """Return the whole minutes that the step takes for this quantity, rounded up."""
        at_rate = 60 * quantity / self.per_hour if self.per_hour and quantity else 0
        return math.ceil(self.minutes + at_rate)


class RouteStep(NamedTuple):
    """One step of a product's route, with the machines that can do it."""

    number: Fraction
    stage: int
    ways: list[Way]


class Works:
    """The machines, calendars, routes, families and changeovers that one workbook declares.

    `stages`, `machines` and `families` give a number to each name. What a fault has made unreadable is left out.
    """

    def __init__(self, book: Book) -> None:
        self.book = book
        self.calendars = read_shifts(book)
        self.stages: dict[str, int] = {}
        self.machines: dict[str, int] = {}
        self.stage_of: list[int] = []  # by machine
        self.calendar_of: list[str | None] = []  # by machine. None if it always works
        self._read_machines()
        self.stops = read_stops(book, self.machines)
        self.products: dict[str, str] = {}  # each name leads to itself, as it is first spelled
        self.routes: dict[str, list[RouteStep]] = {}
        self.faulty_products: set[str] = set()
        self._read_routings()
        self.families: dict[str, int] = {}
        self._family_of: dict[str, int] = {}  # by the key of a product
        self._read_products()
        self._pairs: dict[tuple[int, int, int], int] = {}  # the changeover, by stage and both families
        self._read_changeovers()

    def _read_machines(self) -> None:
        """Read each machine's stage and calendar, and warn of calendars that no machine has."""
        calendars = {name: name for name in self.calendars}
        for entry in once_each(self.book.rows("machines"), "machine"):
            self.machines[entry.text("machine")] = len(self.machines)
            self.stage_of.append(_number_of(entry.required("stage"), self.stages))
            has_calendar = entry.text("calendar")
            self.calendar_of.append(entry.among("calendar", calendars, "calendar", "shifts") if has_calendar else None)
        if unused := [f'"{name}"' for name in calendars if name not in self.calendar_of]:
            source = self.book.sheets["shifts"].grid.source
            self.book.warnings.append(coded("unused", f"{source}: no machine has the calendar {listed(unused)}."))

    def _read_routings(self) -> None:
        """Read each product's route, with its steps in rising order, and note which products have a faulty row."""
        spelled: dict[str, str] = {}
        steps: dict[str, dict[Fraction, RouteStep]] = defaultdict(dict)
        for entry in self.book.rows("routings"):
            text = entry.required("product")
            name = spelled.setdefault(key(text), text)
            self.products[name] = name
            number = entry.number("step") if entry.required("step") else None
            stage = entry.among("stage", self.stages, "stage", "machines")
            ways = self._ways(entry, stage)
            if number is not None and stage is not None:
                step = steps[name].setdefault(number, RouteStep(number, stage, []))
                if step.stage != stage or {way.machine for way in ways} & {way.machine for way in step.ways}:
                    remedy = "Give it a number of its own, or name another machine of that stage in each row."
                    entry.fault("step", f'"{name}" has a step {entry.text("step")} already. {remedy}')
                step.ways.extend(ways)
            if entry.has_fault:
                self.faulty_products.add(name)
        self.routes = {name: [route[number] for number in sorted(route)] for name, route in steps.items()}

    def _ways(self, entry: Entry, stage: int | None) -> list[Way]:
        """Return the ways that a row of the routings gives: one for its machine, or else for each of its stage."""
        machines = [machine for machine, its_stage in enumerate(self.stage_of) if its_stage == stage]
        if entry.text("machine"):
            named = entry.among("machine", self.machines, "machine", "machines")
            if named is not None and stage is not None and named not in machines:
                its_stage = list(self.stages)[self.stage_of[named]]
                entry.fault("machine", f'"{entry.text("machine")}" is of the stage "{its_stage}". Correct one of them.')
            machines = [] if named is None else [named]
        minutes = entry.number("minutes") or Fraction(0)
        per_hour = entry.number("per_hour", above_0=True)
        if not minutes and not per_hour and not entry.has_fault:
            entry.fault("minutes", "the step takes no time. Give minutes or per_hour, or remove the row to skip it.")
        is_unlimited = key(entry.text("max_wait")) == "unlimited"
        max_wait = NEVER if is_unlimited else math.floor(entry.number("max_wait", or_word="unlimited") or 0)
        return [Way(machine, minutes, per_hour, max_wait, entry) for machine in machines]

    def _read_products(self) -> None:
        """Read each product's family. Without the sheet products, each product is a family of its own."""
        for entry in once_each(self.book.rows("products"), "product"):
            self._family_of[key(entry.text("product"))] = _number_of(entry.required("family"), self.families)
        if not self.book.rows("products"):
            for name in self.products:
                self._family_of[key(name)] = _number_of(name, self.families)

    def family_of(self, entry: Entry) -> int:
        """Return the number of the family of a row's product.

        A product without one becomes a family of its own. If there is a sheet products, that is also a fault, since a
        changeover might be missed.
        """
        name = entry.text("product")
        if key(name) not in self._family_of:
            if self.book.rows("products"):
                entry.fault("product", f'"{name}" has no family. Add it to the sheet products.')
            self._family_of[key(name)] = _number_of(name, self.families)
        return self._family_of[key(name)]

    def _read_changeovers(self) -> None:
        """Read the minutes of each changeover, with ANY for a star, and NEVER for a pair that is barred."""
        sheet = "products" if self.book.rows("products") else "routings, as a product"
        for entry in self.book.rows("changeovers"):
            stage = entry.among("stage", self.stages, "stage", "machines")
            before, after = (
                ANY if entry.text(name) == "*" else entry.among(name, self.families, "family", sheet)
                for name in ("from", "to")
            )
            minutes = NEVER if key(entry.required("minutes")) == "never" else entry.number("minutes", or_word="never")
            if stage is None or before is None or after is None or minutes is None:
                continue
            if self._pairs.setdefault((stage, before, after), math.ceil(minutes)) != math.ceil(minutes):
                entry.fault("minutes", "an earlier row gives this changeover another time. Keep one of them.")

    def changeovers(self, families: list[int]) -> Ints:
        """Return the changeovers among these families, by stage, the family before and the family after."""
        count = len(families)
        place = {family: number for number, family in enumerate(families)}
        if len(self.stages) * count**2 > _MOST_CHANGEOVERS:
            self.book.faults.append(f"The orders have {count:,} families. Group their products in the sheet products.")
            self.book.check()
        # Each of these layers overrules the one before: rows with two stars, with one, and with none.
        layers = np.full((3, len(self.stages), count, count), -1)
        for (stage, *pair), minutes in self._pairs.items():
            if all(family == ANY or family in place for family in pair):
                before, after = (slice(None) if family == ANY else place[family] for family in pair)
                layer = layers[2 - pair.count(ANY), stage]
                layer[before, after] = np.maximum(layer[before, after], minutes)
        layers[:2, :, range(count), range(count)] = -1  # a star is any other family
        table = np.zeros_like(layers[0])
        for layer in layers:
            table = np.where(layer < 0, table, layer)
        return table


def once_each(entries: list[Entry], name: str) -> Iterator[Entry]:
    """Yield the rows, but for those whose name in this column is empty or repeated, which are faults."""
    seen: dict[str, Entry] = {}
    for entry in entries:
        if text := entry.required(name):
            first = seen.setdefault(key(text), entry)
            if first is entry:
                yield entry
            else:
                where = f"{entry.sheet.grid.unit} {first.row.line}"
                entry.fault(name, f'"{text}" is also in {where}. Give each {name} one row, and a name of its own.')


def _number_of(name: str, numbers: dict[str, int]) -> int:
    """Return the number of a name in whatever case. A new name is added to `numbers`, with the next number."""
    wanted = key(name)
    spelling = next((known for known in numbers if key(known) == wanted), name)
    return numbers.setdefault(spelling, len(numbers))
