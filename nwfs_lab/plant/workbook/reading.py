"""Reading a plant's workbook, or its folder of CSV files, as an instance.

The book holds the sheets, and gathers their faults until `book.check` raises them all. The works are the machines and
routes, and the ledger is what only the outputs need. A column's role is its meaning, such as "due".
"""

import math
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from nwfs_lab.instances import FileInstance, FileReading
from nwfs_lab.plant.workbook.book import KNOWN_YEARS, Book, PlantSheet
from nwfs_lab.plant.workbook.building import Builder
from nwfs_lab.plant.workbook.checks import check_plant
from nwfs_lab.plant.workbook.finding import plant_grids
from nwfs_lab.plant.workbook.orders import read_orders
from nwfs_lab.plant.workbook.previous import read_previous
from nwfs_lab.plant.workbook.progress import PlantProgress
from nwfs_lab.plant.workbook.schema import ROLES, SHEETS
from nwfs_lab.plant.workbook.works import Works
from nwfs_lab.problem import Instance, check_size, in_rule
from nwfs_lab.shops.plant import PLANT, Plant, declared_rule
from nwfs_lab.support import InputWarning, counted, listed, not_negative, refusal, unknown
from nwfs_lab.tables import NAMED, called, option, parse_roles, unused_headings, warn_of_unused, warnings_as_one
from nwfs_lab.tables.dates import moment_at
from nwfs_lab.tables.jobs import GIVE_START, Hints, checked_start

PASSES_THROUGH = "passes through"  # the role of the orders' other columns


class Replanning(NamedTuple):
    """The options `previous`, `now` and `freeze` of `read_instances`, as the user gave them."""

    previous: Any = None
    now: Any = None
    freeze: Any = None


def read_plant(path: Path, hints: Hints, roles: Any, given: tuple[Any, ...], options: dict[str, Any]) -> Instance:
    """Return the plant as an instance, or raise one InputError with all its faults.

    `given` has the fields of Replanning, and `options` go to `open_grids`.
    """
    replanning = Replanning(*given)
    if hints.releases == "ignore":
        raise refusal("bad-option", "A plant's releases always bind. To ignore them, give --roles release=unused.")
    book = Book(hints.zone, hints.date_order, hints.decimal)
    _open_sheets(book, path, roles, options)
    start, now = _start_and_now(book, hints, replanning)
    works = Works(book)
    orders = read_orders(works)
    previous = [] if replanning.previous is None else read_previous(Path(replanning.previous).expanduser(), works)
    freeze = not_negative("freeze", replanning.freeze or 0)
    builder = Builder(works, PlantProgress(works, orders, previous, now, freeze), start)
    if not builder.orders:
        book.check()
        raise refusal("no-data", f"{path} has no order that is still to be made. Add one to the sheet orders.")
    check_size(len(builder.orders), len(works.machines), str(path))
    plant = builder.plant()
    check_plant(plant, builder)
    book.check()

    said = [*book.warnings, *(warning for sheet in book.sheets.values() for warning in sheet.grid.warnings)]
    if said:
        warnings.warn(warnings_as_one(str(path), list(dict.fromkeys(said))), InputWarning, stacklevel=3)
    name = path.resolve().name if path.is_dir() else path.stem
    return _instance(plant, builder, name)


def _start_and_now(book: Book, hints: Hints, replanning: Replanning) -> tuple[int, int]:
    """Return the plan's start and the present time, in minutes since 1970. If one is not given, it is the other.

    Raise InputError if neither is given, or if the options for replanning do not go together.
    """
    now = checked_start(replanning.now, "now")
    if replanning.previous is not None and now is None:
        raise refusal("bad-option", "--previous needs the present time, as in --now '2026-03-04 10:00'.")
    if replanning.freeze and replanning.previous is None:
        raise refusal("bad-option", f"--freeze needs the plan that is to stay. Give {option('previous', 'FILE')}.")
    times = []
    for moment in (hints.start or now, now or hints.start):
        if moment is None or moment.date is None or moment.date.year not in KNOWN_YEARS:
            raise refusal("bad-option", f"A plant's plan needs the date and time at which it begins: {GIVE_START}.")
        times.append(math.ceil(book.minutes_at(moment.date, moment.time or 0)))
    if times[1] < times[0]:
        raise refusal("bad-option", "--now is before --start. Leave out --start.")
    return times[0], times[1]


def _open_sheets(book: Book, path: Path, given_roles: Any, options: dict[str, Any]) -> None:
    """Read the plant's sheets into the book, with the roles that the user gave to their columns.

    Raise InputError if a sheet, a column or the form of a row has a fault. Warn of unused columns and empty sheets.
    """
    typed = parse_roles(given_roles, [role.replace("_", "-") for role in ROLES])
    roles = {heading: role.replace("-", "_") for heading, role in typed.items()}
    grids, book.warnings = plant_grids(path, options)
    book.sheets = {name: PlantSheet(book, grids[name], SHEETS[name], roles) for name in SHEETS if name in grids}
    columns = [column for sheet in book.sheets.values() for column in sheet.table.columns]
    for heading, role in roles.items():
        if not any(column.reason == NAMED for column in called(columns, heading)):
            headings = [column.heading for column in columns if column.heading]
            raise unknown(f"column for the role {role}", heading, headings)
    book.check()
    for column in book.sheets["orders"].passed_through:
        column.take(PASSES_THROUGH, column.reason)
    for sheet in book.sheets.values():
        warn_of_unused(sheet.grid)
        if not sheet.entries:
            sheet.grid.warn("no-data", "it has no rows under its headings.")


def _instance(plant: Plant, builder: Builder, name: str) -> Instance:
    """Return the plant as an instance, with its orders' families, due dates and weights, and with how it was read."""
    book = builder.works.book
    ledger = builder.ledger()
    data: dict[str, Any] = {"family": [ledger.families[order.family] for order in plant.orders]}
    if any(listing.due is not None for listing in ledger.listings):
        # An order for stock is due when the calendars end, so it is never late.
        data["due"] = [plant.horizon if listing.due is None else listing.due for listing in ledger.listings]
    if "weight" in book.sheets["orders"].columns:
        data["weight"] = [1.0 if order.weight is None else float(order.weight) for order in builder.orders]
    rule = declared_rule(plant)
    assert rule.shop is not None
    job_names = [order.name for order in plant.orders]
    stage_names = [plant.stages[stage] for stage in plant.columns]
    parts: dict[str, Any] = {"capacities": rule.shop.capacities, "releases": rule.shop.releases, "job_data": data}
    instance = in_rule(FileInstance.from_ticks(rule.shop.ticks, 1, name, job_names, stage_names, **parts), rule)
    layout = f"a plant with {counted(len(plant.machines), 'machine')}, from its {listed(book.sheets, 7)}"
    if others := [column.label for column in book.sheets["orders"].passed_through]:
        layout += f"; only passed through: {listed(others, 30)}"
    instance.remember(
        FileReading(
            layout=layout,
            unit="minutes",
            start=moment_at(60 * builder.origin, book.zone),
            shop=PLANT,
            unused=tuple(heading for sheet in book.sheets.values() for heading in unused_headings(sheet.grid)),
            ledger=ledger,
        )
    )
    return instance
