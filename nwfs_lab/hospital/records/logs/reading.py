"""Read a log of past surgical cases. Every row becomes a case, or is listed with the reason why not.

The stages are given as durations, as timestamps, or as offsets: plain numbers that count from some moment. A row's
`line` is its number in the file, and `theatre` is the position of the stage that is the operating room.
"""

import datetime
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from nwfs_lab.hospital.records.log import NO_LOSS, CaseLog, Day, RoomList, Skipped, Unusable, Visit, count_reasons
from nwfs_lab.hospital.records.logs import log_warnings
from nwfs_lab.hospital.records.logs.duplicates import Visits
from nwfs_lab.hospital.records.logs.holidays import read_holidays
from nwfs_lab.hospital.records.logs.room_days import NightSplitter, grouped, stay_of
from nwfs_lab.hospital.records.logs.rows import RowReader
from nwfs_lab.hospital.records.options import LogOptions
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import counted, listed, refusal, without_collecting
from nwfs_lab.tables import list_columns, unused_headings, unused_in
from nwfs_lab.tables.dates import DAY


@without_collecting()
def read_log(log: Any, options: LogOptions) -> CaseLog:
    """Read a file or a DataFrame into a list of cases for each room and day. Raise InputError if no row is usable."""
    table = LogTable(log, options.named, options)
    if not options.stages:
        raise refusal("no-role", "No stages are named. Give their columns, as in --stages Holding,Surgery,Recovery.")
    cells = Cells(table, options)
    log_warnings.check_days(cells)
    holidays: frozenset[datetime.date] = frozenset()
    if options.holidays is not None:
        holidays = read_holidays(options.holidays, options.date_order, cells.moments.calendar.settled_order)
    reader = RowReader(cells, holidays)
    visits, skipped, lost_rows = _read_rows(reader)

    cases = [case if case.name else case._replace(name=table.name(case.line)) for case in visits.cases]
    room_lists = _room_lists(_sheets_apart(cases, cells), cells, reader.theatre)
    room_lists.sort(key=lambda each: (each.day, len(each.room), unicodedata.normalize("NFKC", each.room)))
    for room_list in room_lists:
        if lost_rows and not room_list.night:
            room_list.lost_rows = lost_rows[room_list.day, room_list.room]

    file = table.grids[0].file
    found = CaseLog(
        source=Path(file).name + table.source.removeprefix(file),  # without its folder, but with any sheet
        stages=[place.name for place in reader.places],
        kinds=reader.kinds,
        theatre=reader.theatre,
        lines=room_lists,
        skipped=skipped,
        understood=_understood(cells, len(reader.places)),
        begins=[place.enter for place in reader.places],
        row_name=table.name,
        has_priorities=reader.priorities.column is not None,
        has_statuses=reader.cancellations.column is not None,
    )
    found.warnings = [*log_warnings.about(found, reader, visits), *table.warnings]
    found.unused = unused_headings(table.grid)
    if found.unused:
        found.understood += f"; not used: {list_columns(unused_in(table.grid.columns))}"
    del table.rows[100:]  # `row_name` keeps the table alive, and the garbage collector would go through all its rows
    return found


def _read_rows(reader: RowReader) -> tuple[Visits, list[Skipped], Counter[tuple[Day, str] | None]]:
    """Return the visits, the rows that were left out, and how many unreadable ones used each room on each day.

    Raise InputError if there is no visit.
    """
    table = reader.table
    visits = Visits(reader.cells, reader.theatre)
    skipped = []
    lost_rows = Counter[tuple[Day, str] | None]()
    for row in table.rows:
        try:
            visits.add(reader.visit(row), row)
        except Unusable as why:
            reason, detail = why.args
            if reason not in (*NO_LOSS, "duplicate"):
                lost_rows[reader.room_day_used(row)] += 1
            sheet = f", in {table.name(row.line)}" if len(table.grids) > 1 else ""
            skipped.append(Skipped(table.line(row.line), reason, detail + sheet))
    if not visits.cases:
        first = skipped[0]
        raise refusal(
            "no-data",
            f"{table.source} has no usable case: {count_reasons(skipped)}. In {table.grids[0].unit} {first.line}, "
            f"{first.detail}. Check --day and --stages.",
        )
    return visits, skipped, lost_rows


def _sheets_share_a_day(cases: list[Visit], table: LogTable) -> bool:
    """Return whether some day has cases on several sheets."""
    first_sheets: dict[Day, int] = {}
    for case in cases:
        sheet = table.sheet(case.line)
        if first_sheets.setdefault(case.day, sheet) != sheet:
            return True
    return False


def _sheets_apart(cases: list[Visit], cells: Cells) -> list[Visit]:
    """Return the cases, changed so that sheets which share a day are not mixed up, and warn of that.

    If the days are numbers, each sheet has its own, and all are numbered anew. If they are dates, each sheet is taken
    for a room, unless the log names its rooms.
    """
    table = cells.table
    if len(table.grids) == 1 or not _sheets_share_a_day(cases, table):
        return cases
    if isinstance(cases[0].day, int):
        days = sorted({(table.sheet(case.line), case.day) for case in cases})
        numbers = {day: number for number, day in enumerate(days, start=1)}
        table.warn("sheets", f"{table.source}: each sheet was taken to have its own days, and they were numbered anew.")

        def renumbered(case: Visit) -> Visit:
            """Return the case on its day's new number. Times of day that were placed by the old one move with it."""
            day = numbers[table.sheet(case.line), case.day]
            shift = 0 if cells.offsets or cells.dated else DAY * (day - case.day)  # type: ignore[operator]
            return case._replace(day=day, stay=case.stay.later(shift) if case.stay else None)

        return list(map(renumbered, cases))
    if cells.room is not None:
        table.warn("sheets", f"{table.source}: some days are on several sheets. If one copies another, leave it out.")
        return cases
    table.warn("sheets", f"{table.source}: the sheets share days, and each was taken for a room.")
    return [case._replace(room=table.grids[table.sheet(case.line)].sheet) for case in cases]


def _room_lists(cases: list[Visit], cells: Cells, theatre: int) -> list[RoomList]:
    """Return the cases as a list for each room and day, and one for each night in a room.

    They are in the order of entering the room, or in that of the rows if there is no common clock.
    """
    if cells.offsets and cells.day is None:
        cases = _with_days_by_offsets(cases)
    groups = grouped(cases)
    if not cells.timestamps:
        return [RoomList(*where, group) for where, group in groups.items()]
    night = None if cells.offsets else cells.options.night_hours
    splitter = NightSplitter(groups, theatre, night, is_default_night=cells.options.night is None)
    if cells.offsets and splitter.overlap_in_the_room():
        cells.table.warn(
            "rooms",
            "The offsets overlap in the operating room, so each case was taken to count from its own zero. History "
            "is the order of the rows, and cannot be checked against a clock. If there are several rooms, give --room.",
        )
        return [RoomList(*where, [case._replace(stay=None) for case in group]) for where, group in groups.items()]
    # If both the timestamps and a column of days have dates, the log itself says to which day a case belongs.
    if not cells.offsets and (not cells.dated or cells.day is None):
        splitter.pass_midnight(cells.dated)
    return splitter.room_lists()


def _with_days_by_offsets(cases: list[Visit]) -> list[Visit]:
    """Return the cases with days numbered from 1, one for each 24 hours of offsets, if those span over a day."""
    starts = [stay_of(case).enters[0] for case in cases]
    first = max(0, min(starts))
    if max(starts) <= first + DAY:
        return cases
    return [
        case._replace(day=1 + max(start, 0) // DAY - first // DAY) for case, start in zip(cases, starts, strict=True)
    ]


def _understood(cells: Cells, n_places: int) -> str:
    """Return how the log's days and stages were read, as in "numbered days; stages from timestamps"."""
    if cells.numbered_days:
        days = "numbered days"
    elif cells.day is None and not cells.dated:
        days = "no days, so all in one"
    else:
        days = cells.moments.calendar.description
    units = listed(dict.fromkeys(cells.units[column] or "minutes" for column in cells.stages))
    if cells.offsets:
        kind = f"offsets in {units}"
    elif cells.timestamps:
        kind = "timestamps"
    else:
        kind = f"durations in {units} or h:mm"
    text = f"{days}; stages from {kind}"
    transfers = len(cells.stages) - 1 - n_places if cells.timestamps else 0
    if transfers:
        text += f", with {counted(transfers, 'transfer')} between places"
    if len(cells.table.grids) > 1:
        text += f"; the sheets {listed(grid.sheet for grid in cells.table.grids)}"
    return text
