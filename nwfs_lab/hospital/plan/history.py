"""Read the history of a plan: the log of earlier operating days from which it learns durations and delays.

The log has stages, such as holding, surgery and recovery, of which a range is spent in the room. It shares the names of
its columns with the list that is planned, unless options such as --history-room give others.
"""

import datetime
import re
from typing import Any

from nwfs_lab.hospital.forecast import history_of
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.records import (
    MOST_LOST,
    NO_LOSS,
    CaseLog,
    LogOptions,
    LogTable,
    RoomList,
    Sessions,
    count_reasons,
    fixed_place,
    heads_days,
    heads_rooms,
    named_column,
    read_for_suite,
)
from nwfs_lab.support import InputError, counted, listed, unknown
from nwfs_lab.tables import key


class EarlierDays:
    """The days of a log that came before the day to plan. All count unless both have dates.

    `history` holds them, and `outlook` is what they lead one to expect. `notes` and `warnings` are about the log.
    """

    def __init__(self, options: PlanOptions, before: object, sessions: Sessions) -> None:
        try:
            log, room = _read(options)
        except InputError as error:
            raise InputError(_with_history_flags(str(error))) from None
        self.source = log.source
        is_dated = isinstance(before, datetime.date) and isinstance(log.lines[0].day, datetime.date)
        room_days = [line for line in log.lines if not is_dated or line.day < before]  # type: ignore[operator]
        if not any(visit.durations[1] for room_day in room_days for visit in room_day.cases):
            raise InputError(f"{log.source} has no case before {before}. Give a --history of earlier days.")
        knows_its_hours = options.history_session is not None or options.history_sessions is not None
        hours = Sessions(options.history_session, options.history_sessions) if knows_its_hours else sessions
        self.history = history_of(room_days, hours.for_any_room(), knows_its_hours)
        self.outlook = self.history.whole()
        self.notes = [self._described(log, room)]
        if longest := self.outlook.habits.longest_preparation:
            self.notes.append(
                f"Holding in the history includes waiting, so preparation counts at most the {longest:.0f} minutes "
                "of a typical first case."
            )
        self.warnings = self._about_the_log(log, room_days)
        if knows_its_hours:
            self.warnings += hours.warnings
        self.warnings += self._about_what_it_lacks(log, room, options)

    def _about_the_log(self, log: CaseLog, room_days: list[RoomList]) -> list[str]:
        """Return the reader's warnings on the log, and one for each kind of fault that too many of its cases have.

        The reader's warnings on rows that were left out, and on cases at night, are dropped.
        """
        found = [
            f"In the history: {_with_history_flags(text)}"
            for text in log.warnings
            if not text.endswith(("[rows-left-out]", "[night]"))
        ]
        lost = sum(room_day.lost_rows for room_day in room_days)
        overlapping = int(self.history.intervals.impossible.sum())
        faults = {"used a room, but could not be read": lost, "entered a room long before it was left": overlapping}
        for fault, count in faults.items():
            if count > MOST_LOST * (lost + len(self.history.cases)):
                found.append(
                    f"In the history {counted(count, 'case')} {fault}. Their room-days teach no turnover or late "
                    "starts. For the rows and rooms, run nwfs-lab cases --model suite."
                )
        return found

    def _about_what_it_lacks(self, log: CaseLog, room: range, options: PlanOptions) -> list[str]:
        """Return warnings if the log has no stage before or after the room, or lacks the bookings that the list has."""
        found, lacking = [], []
        if room.start == 0:
            lacking.append("preparation")
        if room.stop == len(log.stages):
            lacking.append("recovery")
        if lacking:
            found.append(
                f"The history has no stage for {' or '.join(lacking)}, which takes 0 minutes unless --planned gives it."
            )
        if options.booked and options.history_booked != "none" and not self.outlook.estimator.has_bookings:
            found.append(
                f'The history has no usable bookings under "{options.booked}", so it cannot tell how far they hold. '
                "If they have another heading or unit there, give --history-booked COL or --history-unit."
            )
        return found

    def _described(self, log: CaseLog, room: range) -> str:
        """Return a note on the history's size, its stages in the room, and the rows and columns that were not used."""
        lost = [row for row in log.skipped if row.reason not in NO_LOSS]
        unused = f" Not used: {count_reasons(lost)}." if lost else ""
        if log.unused:
            unused += f" Columns not used: {listed(log.unused, 30)}."
        stages = listed(f'"{stage}"' for stage in log.stages[room.start : room.stop])
        size = f"{counted(len(self.history.cases), 'case')} on {counted(len(self.history.days), 'day')}"
        return f"History: {size}; the room is {stages}.{unused}"


def _with_history_flags(text: str) -> str:
    """Return a message of the log's reader with --priority and --routine changed to the flags of a plan's history.

    The reader's remedies name the flags of `nwfs-lab cases`, which in a plan are those of the list.
    """
    text = re.sub(r"--(priority|routine)\b", r"--history-\1", text)
    return text.replace("(or priority=", "(or history_priority=")


def _read(options: PlanOptions) -> tuple[CaseLog, range]:
    """Read the history, and return the log with the range of its stages that are in the room.

    The list's names for its columns serve for the history too, where that has them. Raise InputError if it can be
    matched with the list neither by procedures nor by bookings.
    """
    reading: dict[str, Any] = options.dialect | {"stages": options.stages, "sheet": options.history_sheet}
    located = LogOptions(**reading)
    table = LogTable(options.history, located.named, located)

    def shared(name: str | None) -> str | None:
        """Return the name of one of the list's columns if the history has it too, and otherwise None."""
        return name if table.has(named_column(name)) else None

    procedure = options.history_procedure or shared(options.procedure)
    plans = options.planned or [options.booked]
    # Columns with the stages' names hold what happened, and not what was planned.
    if not all(map(shared, plans)) or set(map(key, plans)) & set(map(key, options.stages)):
        plans = []
    planned_in_room = plans[len(plans) // 2] if plans else None  # the middle one of three, or the only one
    booked = named_column(options.history_booked or planned_in_room)
    if options.procedure and not procedure and not booked:
        more = " Name its procedures with --history-procedure."
        raise unknown(f"column of {table.source}", options.procedure, filter(None, table.header.cells), more)
    if not booked and not (procedure and options.procedure):
        raise InputError(
            f"{table.source} cannot be matched with the list. Give --procedure COL, or a history that has "
            f"{listed(options.planned or [options.booked])} too, or name its bookings with --history-booked COL."
        )
    is_day_unused = options.day and not named_column(options.day)  # --day none holds for the history too
    day = options.day if is_day_unused else shared(options.day)
    reading |= {
        "day": options.history_day or day or table.headed(heads_days),
        "room": options.history_room or shared(options.room) or table.headed(heads_rooms),
        "case_id": shared(options.case_id),
        "procedure": procedure,
        "booked": booked,
        "surgeon": named_column(options.history_surgeon or shared(options.surgeon)),
        "fixed": shared(options.fixed),
        "priority": options.history_priority or shared(options.priority),
        "routine": options.history_routine or _routine_in(table, options),
        "status": shared(options.status),
        "going_ahead": options.going_ahead,
        "left_out": options.left_out,
        "stage_kind": options.stage_kind,
        "transfers": options.transfers,
        "night": options.night,
        "unit": options.history_unit or options.unit,
    }
    log, room = read_for_suite(options.history, LogOptions(**reading), options.in_room)
    if reading["fixed"]:
        for line in log.lines:
            line.cases = [visit if _is_readable(visit.fixed) else visit._replace(fixed=None) for visit in line.cases]
    return log, room


def _routine_in(table: LogTable, options: PlanOptions) -> list[str]:
    """Return those of the list's words for routine cases that the history has in the same column of priorities."""
    if options.history_priority or not options.priority or not table.has(options.priority):
        return []
    words = set(map(key, table.distinct([table.column(options.priority)])))
    return [word for word in options.routine if key(word) in words]


def _is_readable(fixed: tuple[str, str] | None) -> bool:
    """Return whether a logged case has no fixed cell, or one that says first, next, last or a time.

    `fixed` is the cell's text and where it is. A remark in an old day's column should not stop tomorrow's plan.
    """
    try:
        return fixed is None or fixed_place(*fixed) is not None
    except InputError:
        return False
