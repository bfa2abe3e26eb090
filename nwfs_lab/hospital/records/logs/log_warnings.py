"""What a reader of the results must know about how the log was read."""

from collections.abc import Iterator

from nwfs_lab.hospital.records.log import NO_LOSS, CaseLog, count_reasons
from nwfs_lab.hospital.records.logs.duplicates import Visits
from nwfs_lab.hospital.records.logs.rows import ONE_DAY, RowReader
from nwfs_lab.hospital.records.options import USUAL_NIGHT, LogOptions
from nwfs_lab.hospital.records.parsing import places
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.support import coded, counted, listed, refusal
from nwfs_lab.tables import option
from nwfs_lab.tables.dates import DAY, MINUTE, split

MOST_LOST = 0.03
_MOST_IN_A_ROOM, _MOST_IN_A_DAY = 200, 1000  # cases


def check_days(cells: Cells) -> None:
    """A log with no days is one day, unless it has a column of them that was not named."""
    options, table = cells.options, cells.table
    undated = cells.day is None and not cells.dated
    if (cells.numbered_days or undated) and (options.skip_weekends or options.holidays is not None):
        raise refusal(
            "days", "The days are no dates, so weekends and holidays cannot be told. Give --day a column of dates."
        )
    if not undated or options.day is not None:
        return
    for column in table.columns:
        heading, texts = column.heading, {row.cell(column.position) for row in cells.sample} - {""}
        if column.position in cells.stages or column.is_refused or len(texts) < 2:
            continue
        written = {date for text in texts if (date := split(text, is_day=True)[0])}
        if places.heads_days(heading) or len(written) > max(1, len(texts) / 2):
            raise refusal(
                "days",
                f'{table.source}: the stages do not say on which day a case was. If "{heading}" does, name it with '
                f"--day. If all cases are on one day, give {option('day', 'none')}.",
            )


def check_one_day(log: CaseLog, options: LogOptions) -> None:
    """Sequencing thousands of cases as one day takes many minutes, and answers no question."""
    is_undated = options.day is None and {line.day for line in log.lines} == {ONE_DAY}
    longest = max(len(line.cases) for line in log.lines)
    if is_undated and (longest > _MOST_IN_A_ROOM or log.n_cases > _MOST_IN_A_DAY):
        raise refusal(
            "days",
            f"{log.source} has {log.n_cases:,} cases, and nothing says on which day each was. Name the column of days "
            f"with --day COL, or add one. If they really are one day's, give {option('day', 'none')}.",
        )


def about(log: CaseLog, reader: RowReader, visits: Visits) -> Iterator[str]:
    table, cells = reader.table, reader.cells

    def lines(row_lines: list[int]) -> str:
        return listed(map(table.name, row_lines), 3)

    lost = [row for row in log.skipped if row.reason not in NO_LOSS]
    if len(lost) > MOST_LOST * (len(lost) + log.n_cases):
        yield coded(
            "rows-left-out",
            f"{len(lost):,} of {len(lost) + log.n_cases:,} rows ({len(lost) / (len(lost) + log.n_cases):.0%}) could "
            f"not be used: {count_reasons(lost)}. In {table.grids[0].unit} {lost[0].line}, {lost[0].detail}. "
            "Their rooms look emptier than they were, so mend those rows before you rely on the figures.",
        )
    for (gaps, were_zero), row_lines in sorted(reader.lacking.items()):
        state = "00:00, a mark for a missing time," if were_zero else "no time"
        where = listed(f'"{cells.headings[position]}"' for position in gaps)
        yield coded(
            "missing-time",
            f"There is {state} in {where} for {counted(len(row_lines), 'case')} ({lines(row_lines)}). "
            f"Having used the room, {'it was' if len(row_lines) == 1 else 'they were'} kept, with 0 minutes there.",
        )
    if reader.idle:
        yield coded(
            "missing-time",
            f'"{log.stages[log.theatre]}" takes 0 minutes for {counted(len(reader.idle), "case")} '
            f"({lines(reader.idle)}). If 0 stands for a missing time, empty those cells.",
        )
    if visits.alike:
        yield coded(
            "same-visit",
            f"{counted(len(visits.alike), 'row')} ({lines(visits.alike)}) had the day, room and "
            f'"{visits.identifier_heading}" of an earlier row, and counted as a case of its own. If those are one '
            "visit, give that column as --case-id.",
        )
    if visits.summed:
        yield coded(
            "same-visit",
            f"{counted(len(visits.summed), 'row')} ({lines(visits.summed)}) had the case, day and room of an earlier "
            "row but other durations, and counted as a further procedure in that visit: the times in the room were "
            "added. If each row is a visit of its own, give --keep-duplicates.",
        )
    yield from reader.cancellations.warnings()
    yield from reader.priorities.warnings(sum(case.urgent for case in visits.cases))
    yield from _nights(log)
    yield from reader.rooms.warnings()
    yield from _rooms(log, cells)
    yield from _transfers(log, reader)


def _nights(log: CaseLog) -> Iterator[str]:
    listed_days = {(line.day, line.room) for line in log.lines if not line.night}
    nights = [line for line in log.lines if line.night]
    if any(len(line.cases) > 1 or (line.day, line.room) in listed_days for line in nights):
        cases = [case for line in nights for case in line.cases]
        yield coded(
            "night",
            f"{counted(len(cases), 'case')} entered the room at night, apart from the day's list, and "
            f"{'is' if len(cases) == 1 else 'are'} not resequenced or forecast. The first is {cases[0].name} on "
            f"{cases[0].day}. To move the night, give {option('night', USUAL_NIGHT)} with other hours, or none.",
        )


def _rooms(log: CaseLog, cells: Cells) -> Iterator[str]:
    table = cells.table
    for column in table.free() if cells.room is None else ():
        if places.heads_rooms(column.heading) and len(table.distinct([column.position])) > 1:
            problem = "No room was named, so all of a day's cases queue for one"
            yield coded("rooms", f"{problem}. If {column.label} holds the rooms, give it as --room.")
            return
    loads = [sum(case.durations[log.theatre] for case in line.cases) for line in log.lines]
    if 2 * sum(load > DAY for load in loads) > len(loads):
        yield coded(
            "rooms",
            f'Most days have over 24 hours of work in "{log.stages[log.theatre]}", which no one room can do. '
            "Check --day, --room and --unit.",
        )


def _transfers(log: CaseLog, reader: RowReader) -> Iterator[str]:
    """Under headings that do not say so, every second stage may be the few minutes between two places."""
    cells, typical = reader.cells, reader.typical
    gaps = range(1, len(typical), 2)
    if not cells.timestamps or cells.options.transfers is not None or len(typical) != len(cells.stages) - 1:
        return
    short = [
        typical[stage] <= 5 * MINUTE and 4 * typical[stage] < min(typical[stage - 1 : stage + 2 : 2]) for stage in gaps
    ]
    if len(typical) % 2 and short and all(short):
        stages, starts = (
            listed(f'"{log.stages[stage]}"' for stage in gaps),
            ",".join(cells.headings[stage] for stage in gaps),
        )
        yield coded(
            "transfers",
            f"{stages} took only minutes, and counted as a place of its own. If the patient was on the way between "
            f'two places, give --transfers "{starts}"; if not, --transfers none.',
        )
