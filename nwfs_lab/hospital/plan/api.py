"""From a list of cases to a day's plan and its files."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

from nwfs_lab.hospital.plan.cautions import cautions
from nwfs_lab.hospital.plan.chances import Chances
from nwfs_lab.hospital.plan.durations import Durations
from nwfs_lab.hospital.plan.history import EarlierDays
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.plan.ordering import best_order, kept_order
from nwfs_lab.hospital.plan.page import page_of
from nwfs_lab.hospital.plan.replanning import PreviousPlan, changes_in
from nwfs_lab.hospital.plan.result import DayPlan
from nwfs_lab.hospital.plan.settings import day_of, order_text, settings_text
from nwfs_lab.hospital.records import USUAL_SESSION, CaseList, Sessions
from nwfs_lab.support import InputError, shipped
from nwfs_lab.tables import TABLE_KINDS, file_kind, write_file, write_table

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


def plan_day(
    cases: Any, *, timetable: str | Path | None = None, page: str | Path | None = None, **options: Any
) -> DayPlan:
    """Give cases their rooms, order and call times, for a list in a file, a DataFrame, or "example".

    `options` takes those of `nwfs-lab plan`, with underscores: `planned`, `case_id`, `beds`, `history` and so on.
    With `keep_order=True` the list is only timed. `previous` takes an earlier timetable, or the plan itself.
    Nothing is written but `timetable` (.csv or .xlsx) and `page` (.html). Conflicting constraints raise InputError.
    """
    plan = _planned(cases, options, timetable, page)
    for text in plan.warnings:
        warnings.warn(text, stacklevel=2)
    return plan


def _planned(source: Any, given: dict[str, Any], timetable: str | Path | None, page: str | Path | None) -> DayPlan:
    if is_example := isinstance(source, str) and source == "example" and not Path(source).is_file():
        source, given = shipped("examples") / "operating_list.csv", _EXAMPLE | given
    options = PlanOptions.of(given)
    files = (source, options.history, options.sessions, options.history_sessions, options.previous)
    inputs = [Path(file).expanduser() for file in files if isinstance(file, str | PathLike)]
    table_path, page_path = _output(timetable, TABLE_KINDS, inputs), _output(page, ("html", "htm"), inputs)
    result = _plan_of_list(source, options)
    if is_example:
        result.source = "A synthetic example"
    if table_path:
        write_table(table_path, result.timetable)
    if page_path:
        write_file(page_path, page_of(result))
    return result


def _plan_of_list(source: Any, options: PlanOptions) -> DayPlan:
    is_assumed = options.session is None and options.sessions is None
    sessions = Sessions(USUAL_SESSION if is_assumed else options.session, options.sessions)
    # With a history, --day may be meant for that alone.
    case_list = CaseList(source, options, sessions, may_lack_day=options.history is not None)
    earlier = None if options.history is None else EarlierDays(options, case_list.date, sessions)
    outlook = earlier.outlook if earlier else None
    durations = Durations(case_list, earlier)
    previous = None if options.previous is None else PreviousPlan(options.previous, case_list)
    day = day_of(case_list, durations.cases, options, sessions, outlook, previous)
    on_time = previous.rooms_on_time(day) if previous else set()
    found = kept_order(day, case_list, on_time) if options.keep_order else best_order(day, case_list, on_time)
    plan = found.plan

    notes = [settings_text(day, options, sessions, outlook), durations.description, *case_list.columns.notes]
    notes.append(order_text(found, options.keep_order))
    said = [*case_list.warnings, *durations.warnings, *sessions.warnings, *(previous.warnings if previous else ())]
    chances = Chances(plan, earlier, case_list.date) if earlier else None
    if earlier and chances:
        notes += [*earlier.notes, *chances.notes]
        said += [*earlier.warnings, *chances.warnings]
    said += cautions(found, sessions, case_list.date, options.keep_order)
    changes = changes_in(plan) if previous else None
    return DayPlan(case_list, found, chances, changes, list(dict.fromkeys(said)), notes)


def _output(name: str | Path | None, kinds: tuple[str, ...], inputs: list[Path]) -> Path | None:
    if name is None:
        return None
    path = Path(name).expanduser()
    if path.exists() and any(input_path.exists() and path.samefile(input_path) for input_path in inputs):
        raise InputError(f'"{name}" is an input of this plan, and would be overwritten. Choose another name.')
    file_kind(path, kinds)
    return path
