"""Check that a log's days are known, and warn of what a reader of the results must know about how it was read.

`log.lines` are the rooms' lists, one for each room and day and one for each night in a room. `log.theatre` is the
position of the stage that is the operating room. Durations are in milliseconds.
"""

from collections.abc import Iterator

from nwfs_lab.hospital.records.log import NO_LOSS, CaseLog, count_reasons
from nwfs_lab.hospital.records.logs.duplicates import Visits
from nwfs_lab.hospital.records.logs.rows import ONE_DAY, RowReader
from nwfs_lab.hospital.records.options import USUAL_NIGHT, LogOptions
from nwfs_lab.hospital.records.parsing import places
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import coded, counted, listed, refusal
from nwfs_lab.tables import option
from nwfs_lab.tables.dates import DAY, MINUTE, split

MOST_LOST = 0.03  # the share of rows that may be unusable without a warning
_MOST_IN_A_ROOM, _MOST_IN_A_DAY = 200, 1000  # cases


def check_days(cells: Cells) -> None:
    """Raise InputError if a log seems to have a column of days that was not named, or lacks dates that are needed.

    Any other log with no days is taken for one day. Dates are needed to leave out weekends or holidays.
    """
    options, table = cells.options, cells.table
    undated = cells.day is None and not cells.dated
    if (cells.numbered_days or undated) and (options.skip_weekends or options.holidays is not None):
        raise refusal(
            "days", "The days are no dates, so weekends and holidays cannot be told. Give --day a column of dates."
        )
    if not undated or options.day is not None:
        return
    for column in table.columns:
        heading = column.heading
        texts = {row.cell(column.position) for row in cells.sample} - {""}
        if column.position in cells.stages or column.is_refused or len(texts) < 2:
            continue
        dates = {date for text in texts if (date := split(text, is_day=True)[0])}
        if places.heads_days(heading) or len(dates) > max(1, len(texts) / 2):
            raise refusal(
                "days",
                f'{table.source}: the stages do not say on which day a case was. If "{heading}" does, name it with '
                f"--day. If all cases are on one day, give {option('day', 'none')}.",
            )


def check_one_day(log: CaseLog, options: LogOptions) -> None:
    """Raise InputError if a log with no days has too many cases for one day, unless --day none says that it is one.

    Sequencing thousands of cases as one day takes many minutes, and answers no question.
    """
    is_undated = options.day is None and {room_list.day for room_list in log.lines} == {ONE_DAY}
    longest = max(len(room_list.cases) for room_list in log.lines)
    if is_undated and (longest > _MOST_IN_A_ROOM or log.n_cases > _MOST_IN_A_DAY):
        raise refusal(
            "days",
            f"{log.source} has {log.n_cases:,} cases, and nothing says on which day each was. Name the column of days "
            f"with --day COL, or add one. If they really are one day's, give {option('day', 'none')}.",
        )


def about(log: CaseLog, reader: RowReader, visits: Visits) -> Iterator[str]:
    """Yield all the warnings about a log whose rows have been read."""
    yield from _lost_rows(log, reader.table)
    yield from _missing_times(log, reader)
    yield from _same_visits(visits)
    yield from reader.cancellations.warnings()
    yield from reader.priorities.warnings(sum(case.urgent for case in visits.cases))
    yield from _nights(log)
    yield from reader.rooms.warnings()
    yield from _rooms(log, reader.cells)
    yield from _transfers(log, reader)


def _counted_rows(table: LogTable, lines: list[int], noun: str) -> str:
    """Return the number of these rows and the names of the first, as in "2 cases (line 4 and line 9)"."""
    return f"{counted(len(lines), noun)} ({listed(map(table.name, lines), 3)})"


def _lost_rows(log: CaseLog, table: LogTable) -> Iterator[str]:
    """Yield a warning if too many rows could not be used, apart from those left out by choice."""
    lost = [row for row in log.skipped if row.reason not in NO_LOSS]
    total = len(lost) + log.n_cases
    if len(lost) > MOST_LOST * total:
        yield coded(
            "rows-left-out",
            f"{len(lost):,} of {total:,} rows ({len(lost) / total:.0%}) could "
            f"not be used: {count_reasons(lost)}. In {table.grids[0].unit} {lost[0].line}, {lost[0].detail}. "
            "Their rooms look emptier than they were, so mend those rows before you rely on the figures.",
        )


def _missing_times(log: CaseLog, reader: RowReader) -> Iterator[str]:
    """Yield warnings of the cases that were kept though a stage had no time, or the room itself 0 minutes."""
    for (gaps, were_zero), lines in sorted(reader.lacking.items()):
        state = "00:00, a mark for a missing time," if were_zero else "no time"
        where = listed(f'"{reader.cells.headings[position]}"' for position in gaps)
        yield coded(
            "missing-time",
            f"There is {state} in {where} for {_counted_rows(reader.table, lines, 'case')}. "
            f"Having used the room, {'it was' if len(lines) == 1 else 'they were'} kept, with 0 minutes there.",
        )
    if reader.idle:
        yield coded(
            "missing-time",
            f'"{log.stages[log.theatre]}" takes 0 minutes for {_counted_rows(reader.table, reader.idle, "case")}. '
            "If 0 stands for a missing time, empty those cells.",
        )


def _same_visits(visits: Visits) -> Iterator[str]:
    """Yield warnings of the rows that may be an earlier row's visit, and of those that were added to one."""
    if visits.alike:
        yield coded(
            "same-visit",
            f"{_counted_rows(visits.table, visits.alike, 'row')} had the day, room and "
            f'"{visits.identifier_heading}" of an earlier row, and counted as a case of its own. If those are one '
            "visit, give that column as --case-id.",
        )
    if visits.summed:
        yield coded(
            "same-visit",
            f"{_counted_rows(visits.table, visits.summed, 'row')} had the case, day and room of an earlier "
            "row but other durations, and counted as a further procedure in that visit: the times in the room were "
            "added. If each row is a visit of its own, give --keep-duplicates.",
        )


def _nights(log: CaseLog) -> Iterator[str]:
    """Yield a warning of the cases at night, unless each is alone in a room that has no list that day."""
    listed_days = {(room_list.day, room_list.room) for room_list in log.lines if not room_list.night}
    nights = [room_list for room_list in log.lines if room_list.night]
    if any(len(night.cases) > 1 or (night.day, night.room) in listed_days for night in nights):
        cases = [case for night in nights for case in night.cases]
        yield coded(
            "night",
            f"{counted(len(cases), 'case')} entered the room at night, apart from the day's list, and "
            f"{'is' if len(cases) == 1 else 'are'} not resequenced or forecast. The first is {cases[0].name} on "
            f"{cases[0].day}. To move the night, give {option('night', USUAL_NIGHT)} with other hours, or none.",
        )


def _rooms(log: CaseLog, cells: Cells) -> Iterator[str]:
    """Yield a warning if several rooms seem to be taken for one: by a column that was not named, or by their load."""
    table = cells.table
    if cells.room is None:
        for column in table.free():
            if places.heads_rooms(column.heading) and len(table.distinct([column.position])) > 1:
                problem = "No room was named, so all of a day's cases queue for one"
                yield coded("rooms", f"{problem}. If {column.label} holds the rooms, give it as --room.")
                return
    loads = [sum(case.durations[log.theatre] for case in room_list.cases) for room_list in log.lines]
    if 2 * sum(load > DAY for load in loads) > len(loads):
        yield coded(
            "rooms",
            f'Most days have over 24 hours of work in "{log.stages[log.theatre]}", which no one room can do. '
            "Check --day, --room and --unit.",
        )


def _transfers(log: CaseLog, reader: RowReader) -> Iterator[str]:
    """Yield a warning if every second stage is so short that it may be the way between two places.

    That is looked for only if neither the headings nor --transfers have shown any transfer.
    """
    cells, typical = reader.cells, reader.typical
    if not cells.timestamps or cells.options.transfers is not None or len(typical) != len(cells.stages) - 1:
        return
    if len(typical) < 3 or len(typical) % 2 == 0:
        return  # places and transfers cannot alternate, with a place at each end

    def is_short(stage: int) -> bool:
        return typical[stage] <= 5 * MINUTE and 4 * typical[stage] < min(typical[stage - 1], typical[stage + 1])

    every_second = range(1, len(typical), 2)
    if all(map(is_short, every_second)):
        stages = listed(f'"{log.stages[stage]}"' for stage in every_second)
        starts = ",".join(cells.headings[stage] for stage in every_second)
        yield coded(
            "transfers",
            f"{stages} took only minutes, and counted as a place of its own. If the patient was on the way between "
            f'two places, give --transfers "{starts}"; if not, --transfers none.',
        )
