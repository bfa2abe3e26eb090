"""`plan_day`, which takes a list of operating cases to a day's plan and its files.

The history is a log of earlier days, from which durations, ranges of starts and chances of overtime are forecast.
"""

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from nwfs_lab.hospital.plan.chances import Chances
from nwfs_lab.hospital.plan.durations import CaseDurations
from nwfs_lab.hospital.plan.history import EarlierDays
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.plan.ordering import scheduled, with_kept_orders
from nwfs_lab.hospital.plan.page import page_of
from nwfs_lab.hospital.plan.plan_warnings import absent_surgeons, cautions
from nwfs_lab.hospital.plan.reordering import Reordering
from nwfs_lab.hospital.plan.replanning import PreviousPlan, changes_in
from nwfs_lab.hospital.plan.result import DayPlan
from nwfs_lab.hospital.plan.settings import day_of, settings_text
from nwfs_lab.hospital.profiles import takes_a_profile
from nwfs_lab.hospital.records import NOT_GIVEN, CaseList, Names, Sessions, asks_for_demo
from nwfs_lab.support import InputError, InputWarning, shipped
from nwfs_lab.tables import TABLE_KINDS, file_kind, write_file, write_table

# The options that suit the example list.
_EXAMPLE = {
    "planned": "Preparation,Surgery,Recovery",
    "room": "Room",
    "case_id": "Case",
    "procedure": "Procedure",
    "surgeon": "Surgeon",
    "fixed": "Fixed",
    "session": "08:00-16:00",
    "turnover": 25,
    "bays": 3,
    "beds": 3,
}


@takes_a_profile
def plan_day(
    cases: Any,
    *,
    planned: Names = NOT_GIVEN,
    booked: str | None = None,
    procedure: str | None = NOT_GIVEN,
    room: str | None = NOT_GIVEN,
    case_id: str | None = NOT_GIVEN,
    day: str | None = None,
    surgeon: str | None = NOT_GIVEN,
    fixed: str | None = NOT_GIVEN,
    not_before: str | None = None,
    allowed_rooms: str | None = None,
    empty_room: str | None = None,
    order: str | None = None,
    notes: Names = (),
    show: Names = (),
    priority: str | None = None,
    routine: Names = (),
    urgent: Names = (),
    emergency: Names = (),
    status: str | None = None,
    going_ahead: Names = (),
    left_out: Names = (),
    called: str | None = None,
    started: str | None = None,
    done: str | None = None,
    date: Any = None,
    now: Any = None,
    keep_order: bool = False,
    reorder: bool = False,
    previous: Any = None,
    session: str | None = NOT_GIVEN,
    sessions: Any = None,
    turnover: float | None = NOT_GIVEN,
    beds: int | str | None = NOT_GIVEN,
    bays: int | str | None = NOT_GIVEN,
    surgeon_overlap: float | None = None,
    history: Any = None,
    stages: Names = (),
    in_room: Names = (),
    stage_kind: str | None = None,
    transfers: Names | None = None,
    night: str | None = None,
    history_procedure: str | None = None,
    history_booked: str | None = None,
    history_surgeon: str | None = None,
    history_day: str | None = None,
    history_room: str | None = None,
    history_priority: str | None = None,
    history_routine: Names = (),
    history_session: str | None = None,
    history_sessions: Any = None,
    history_sheet: str | None = None,
    history_unit: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    hidden: bool | None = None,
    roles: Any = None,
    timetable: str | Path | None = None,
    page: str | Path | None = None,
    profile: str | Path | None = None,
    save_profile: str | Path | None = None,
    _warnings: Sequence[str] = (),
    **options: Any,
) -> DayPlan:
    """Give a day's cases their rooms, order and call times, as `nwfs-lab plan` does.

    Columns are named by their headings, and "none" leaves one unused that would be found by its heading. The example
    fills in those whose default is NOT_GIVEN. Nothing is written but the files that you name.

    Args:
        cases: A CSV or xlsx file or a DataFrame, with a row a case; or "example".
        planned: The columns of the minutes for preparation, the room and recovery; or that of the room alone.
        booked: In their place, the column of one time in the room, which a history corrects.
        procedure: The column of procedures. With a history it gives the durations.
        room, case_id, day: The columns of rooms, the cases' names and days. The default is to find them by their
            headings.
        surgeon: The column of surgeons. Each is in one room at a time, and has their cases there together.
        fixed: The column whose cells are empty, "first", "next", "last" or a time of entering the room.
        not_before: The column of the earliest times of entering the room.
        allowed_rooms: The column of the rooms that a case without one may get. The default is all.
        empty_room: What an empty room means: "above" or "unassigned". The default is to tell by the list's look.
        order: The column of positions or start times, which is each room's order. The default is to find it by its
            heading.
        notes: The columns of notes. They are printed, and a room that has one keeps its order. The default is those
            headed Notes, Comments, Alerts or the like.
        show: Further columns to print, such as the side.
        priority: The column of urgency. An emergency goes next, and an urgent case before the routine ones.
        routine, urgent, emergency: That column's own words for each, if they are not the usual ones.
        status: The column of statuses. Cancelled, postponed and absent patients get no slot.
        going_ahead, left_out: That column's own words for the cases that are planned, and for those that are not.
        called: The column of when a patient was called, or yes. That call stands.
        started, done: The columns of when a patient entered the room and left it. The defaults are "started" and
            "done".
        date: The day to plan, as "2026-03-02". The default is the list's last.
        now: A time such as "10:30", before which nobody is called. The default is the list's latest call, start or end.
        keep_order: Whether every room keeps the list's order. Urgent cases still go ahead, and open rooms are assigned.
        reorder: Whether to seek a better order even where the list or a previous plan gives one.
        previous: The last timetable, as a file or DataFrame, or that `DayPlan`. Its order is kept, and its times change
            only where that pays.
        session: The rooms' working day. The default is "08:00-16:00".
        sessions: A file or DataFrame of hours, with the columns room, from, to, and optionally weekday and surgeon.
        turnover: Minutes from one patient out to the next in. It holds in the timetable and the chances. The default
            is each room's mean in the history, or else 30.
        beds, bays: Recovery beds and holding bays, for all rooms together. A number, or "unlimited". The default is
            the history's most, or else no limit.
        surgeon_overlap: Minutes before a patient leaves at which the surgeon's next may enter another room. The default
            is what the history shows, or else none.
        history: A log of earlier days. It adds each room's chance of overtime, and a range for each start.
        stages: Its columns of durations, or of the timestamps that bound the stages. A history needs them.
        in_room, stage_kind, transfers, night: How to understand those, as for `study_cases`.
        history_procedure, history_booked, history_surgeon, history_day, history_room: Its columns, where their names
            are not those of the list.
        history_priority, history_routine: Its column of emergencies and add-ons, and the values of all other cases.
        history_session, history_sessions: Its hours, if they were not those of the day to plan.
        history_sheet, history_unit: Its sheets, and its unit if that is not the list's.
        unit: Of plain numbers: "milliseconds", "seconds", "minutes", "hours" or "days".
        date_order: "dmy", "mdy" or "ymd", for the likes of 03/04/2026.
        decimal, separator, encoding, sheet, hidden: How the file is written, as for `read_instances`.
        roles: The columns in another form, as in "Theatre=room,Ward=unused". A role has the name of its flag.
        timetable: A .csv or .xlsx file to write the timetable to.
        page: An .html file to write the sheet to, for printing.
        profile: A YAML file of a hospital's settings, whose keys are the command's flags. An option given here wins.
        save_profile: A .yaml file to write this call's settings to, without those of its day.
        **options: Nothing more is taken. A misspelt name is answered with the valid ones.

    Returns:
        A `DayPlan`. Its `warnings` are also issued as Python warnings. A list too long for its session has overtime.

    Raises:
        InputError: A row cannot be read, a word is unknown, the cases have no durations, or fixed places cannot all
            hold. No file is written then.

    Example:
        >>> plan = nwfs_lab.plan_day("example")
        >>> list(plan.timetable)
        ['case', 'room', 'position', 'call', 'room_in', 'room_out', 'recovery_out']
    """
    plan = _planned(cases, PlanOptions.among(locals(), options), timetable, page)
    plan.warnings[:0] = _warnings
    for text in plan.warnings:
        warnings.warn(text, InputWarning, stacklevel=2)
    return plan


def _planned(source: Any, given: dict[str, Any], timetable: str | Path | None, page: str | Path | None) -> DayPlan:
    """Plan a list, or the example, with the options that were given, and write the files that were asked for."""
    is_example = asks_for_demo(source, "example")
    if is_example:
        source = shipped("examples") / "operating_list.csv"
        given = _EXAMPLE | given
    options = PlanOptions(**given)
    files = (source, options.history, options.sessions, options.history_sessions, options.previous)
    inputs = [Path(file).expanduser() for file in files if isinstance(file, str | PathLike)]
    table_path = _output_path(timetable, TABLE_KINDS, inputs)
    page_path = _output_path(page, ("html", "htm"), inputs)
    result = _plan_of_list(source, options)
    if is_example:
        result.source = "A synthetic example"
    if page_path:
        result.warnings += result._about_names
    if table_path:
        write_table(table_path, result.timetable)
    if page_path:
        write_file(page_path, page_of(result))
    return result


def _plan_of_list(source: Any, options: PlanOptions) -> DayPlan:
    """Read a list with its history and previous plan, schedule its day, and return that with its notes and warnings."""
    sessions = Sessions.or_usual(options.session, options.sessions)
    # With a history, --day may be meant for that alone.
    case_list = CaseList(source, options, sessions, may_lack_day=options.history is not None)
    earlier = None if options.history is None else EarlierDays(options, case_list.date, sessions)
    outlook = earlier.outlook if earlier else None
    durations = CaseDurations(case_list, earlier)
    previous = None if options.previous is None else PreviousPlan(options.previous, case_list)
    day = day_of(case_list, durations.cases, options, sessions, outlook, previous)
    day = with_kept_orders(day, case_list, options)

    on_time = previous.rooms_on_time(day) if previous else set()
    found = scheduled(day, case_list, on_time)
    reordering = Reordering(day, found)
    chances = Chances(found.plan, earlier, case_list.date, options.given.turnover) if earlier else None
    if chances and not found.is_kept:  # a day that is on time keeps the times that its patients were given
        found = found._replace(plan=chances.within_ranges())
    plan = found.plan

    notes = [settings_text(day, options, sessions, outlook), durations.description, *case_list.table.notes]
    notes += reordering.notes(case_list, plan.optimal)
    warned = [*case_list.warnings, *durations.warnings, *sessions.warnings]
    if previous:
        warned += previous.warnings
    if earlier and chances:
        notes += [*earlier.notes, *chances.notes]
        warned += [*earlier.warnings, *chances.warnings]
    to_check = list(cautions(found))
    warned += [*reordering.warnings(), *map(str, to_check), *absent_surgeons(plan, sessions, case_list.date)]
    changes = changes_in(plan) if previous else None
    return DayPlan(case_list, found, chances, changes, reordering, to_check, list(dict.fromkeys(warned)), notes)


def _output_path(name: str | Path | None, kinds: tuple[str, ...], inputs: list[Path]) -> Path | None:
    """Return the path of a file to write, or None if none was named.

    Raise InputError if it is one of the inputs, or if its ending is not among `kinds`.
    """
    if name is None:
        return None
    path = Path(name).expanduser()
    if path.exists() and any(input_path.exists() and path.samefile(input_path) for input_path in inputs):
        raise InputError(f'"{name}" is an input of this plan, and would be overwritten. Choose another name.')
    file_kind(path, kinds)
    return path
