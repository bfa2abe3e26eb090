"""A case log: every row becomes a case, or is listed with the reason why not."""

import datetime
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from nwfs_lab.hospital.records.log import NO_LOSS, CaseLog, Day, RoomList, Skipped, Unusable, Visit, count_reasons
from nwfs_lab.hospital.records.logs import log_warnings
from nwfs_lab.hospital.records.logs.duplicates import Visits
from nwfs_lab.hospital.records.logs.holidays import read_holidays
from nwfs_lab.hospital.records.logs.room_days import Lists, grouped, stay_of
from nwfs_lab.hospital.records.logs.rows import RowReader
from nwfs_lab.hospital.records.options import LogOptions
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import counted, listed, refusal, without_collecting
from nwfs_lab.tables import list_columns, unused_headings, unused_in
from nwfs_lab.tables.dates import DAY


@without_collecting()
def read_log(log: Any, options: LogOptions) -> CaseLog:
    """Read a file or a DataFrame."""
    table = LogTable(log, options.named, options)
    if not options.stages:
        raise refusal("no-role", "No stages are named. Give their columns, as in --stages Holding,Surgery,Recovery.")
    cells = Cells(table, options)
    log_warnings.check_days(cells)
    holidays: frozenset[datetime.date] = frozenset()
    if options.holidays is not None:
        holidays = read_holidays(options.holidays, options.date_order, cells.moments.calendar.settled_order)
    reader = RowReader(cells, holidays)
    visits, skipped = Visits(cells, reader.theatre), []
    holes = Counter[tuple[Day, str] | None]()
    for row in table.rows:
        try:
            visits.add(reader.case(row), row)
        except Unusable as why:
            reason, detail = why.args
            if reason not in (*NO_LOSS, "duplicate"):
                holes[reader.room_day_used(row)] += 1
            sheet = f", in {table.name(row.line)}" if len(table.grids) > 1 else ""
            skipped.append(Skipped(table.line(row.line), reason, detail + sheet))
    if not visits.cases:
        first = skipped[0]
        raise refusal(
            "no-data",
            f"{table.source} has no usable case: {count_reasons(skipped)}. In {table.grids[0].unit} {first.line}, "
            f"{first.detail}. Check --day and --stages.",
        )

    cases = [case if case.name else case._replace(name=table.name(case.line)) for case in visits.cases]
    lines = _lines(_sheets_apart(cases, cells), cells, reader.theatre)
    lines.sort(key=lambda line: (line.day, len(line.room), unicodedata.normalize("NFKC", line.room)))
    for line in lines if holes else ():
        line.lost_rows = 0 if line.night else holes[line.day, line.room]
    stages = [place.name for place in reader.places]
    source = Path(table.grids[0].file).name + table.source.removeprefix(table.grids[0].file)
    found = CaseLog(source, stages, reader.kinds, reader.theatre, lines, skipped, _understood(cells, len(stages)))
    found.begins = [place.enter for place in reader.places]
    found.row_name, found.has_priorities = table.name, reader.priorities.column is not None
    found.has_statuses = reader.cancellations.column is not None
    found.warnings = [*log_warnings.about(found, reader, visits), *table.warnings]
    found.unused = unused_headings(table.grid)
    found.understood += f"; not used: {list_columns(unused_in(table.grid.columns))}" * bool(found.unused)
    del table.rows[100:]  # or the garbage collector would have to go through them all
    return found


def _sheets_apart(cases: list[Visit], cells: Cells) -> list[Visit]:
    """A day that is on several sheets is another day each time if it is a number, and else another room."""
    table, owners = cells.table, dict[object, int]()
    if len(table.grids) == 1 or all(
        owners.setdefault(case.day, sheet := table.sheet(case.line)) == sheet for case in cases
    ):
        return cases
    if isinstance(cases[0].day, int):
        days = sorted({(table.sheet(case.line), case.day) for case in cases})
        numbers = {day: number for number, day in enumerate(days, start=1)}
        table.warn("sheets", f"{table.source}: each sheet was taken to have its own days, and they were numbered anew.")

        def renumbered(case: Visit) -> Visit:
            day = numbers[table.sheet(case.line), case.day]
            shift = 0 if cells.offsets or cells.dated else DAY * (day - case.day)  # type: ignore[operator]
            return case._replace(day=day, stay=case.stay and case.stay.later(shift))

        return list(map(renumbered, cases))
    if cells.room is not None:
        table.warn("sheets", f"{table.source}: some days are on several sheets. If one copies another, leave it out.")
        return cases
    table.warn("sheets", f"{table.source}: the sheets share days, and each was taken for a room.")
    return [case._replace(room=table.grids[table.sheet(case.line)].sheet) for case in cases]


def _lines(cases: list[Visit], cells: Cells, theatre: int) -> list[RoomList]:
    if cells.offsets and cells.day is None:
        starts = [stay_of(case).enters[0] for case in cases]
        if (first := max(0, min(starts))) + DAY < max(starts):
            cases = [
                case._replace(day=1 + max(start, 0) // DAY - first // DAY)
                for case, start in zip(cases, starts, strict=True)
            ]
    groups = grouped(cases)
    if not cells.timestamps:
        return [RoomList(*where, group) for where, group in groups.items()]
    lists = Lists(groups, theatre, None if cells.offsets else cells.options.night_hours, cells.options.night is None)
    if cells.offsets and lists.overlap_in_the_room():
        cells.table.warn(
            "rooms",
            "The offsets overlap in the operating room, so each case was taken to count from its own zero. History "
            "is the order of the rows, and cannot be checked against a clock. If there are several rooms, give --room.",
        )
        return [RoomList(*where, [case._replace(stay=None) for case in group]) for where, group in groups.items()]
    if not cells.offsets and (not cells.dated or cells.day is None):
        lists.pass_midnight(cells.dated)
    return lists.lines()


def _understood(cells: Cells, places: int) -> str:
    if cells.numbered_days or (cells.day is None and not cells.dated):
        days = "numbered days" if cells.numbered_days else "no days, so all in one"
    else:
        days = cells.moments.calendar.description
    units = listed(dict.fromkeys(cells.units[column] or "minutes" for column in cells.stages))
    if cells.offsets:
        kind = f"offsets in {units}"
    elif cells.timestamps:
        kind = "timestamps"
    else:
        kind = f"durations in {units} or h:mm"
    transfers = len(cells.stages) - 1 - places if cells.timestamps else 0
    between = f", with {counted(transfers, 'transfer')} between places" * bool(transfers)
    sheets = f"; the sheets {listed(grid.sheet for grid in cells.table.grids)}" * (len(cells.table.grids) > 1)
    return f"{days}; stages from {kind}{between}{sheets}"
