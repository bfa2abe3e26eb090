"""From a list of cases to a day's plan and its files."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from nwfs_lab.hospital.plan.case_list import CaseList
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.plan.page import page_of
from nwfs_lab.hospital.plan.result import DayPlan
from nwfs_lab.hospital.plan.risk import risk_of
from nwfs_lab.hospital.plan.settings import day_of, session_of
from nwfs_lab.hospital.plan.times import DAY, on_the_clock
from nwfs_lab.hospital.suite import Day, Plan, best_plan, conflicts
from nwfs_lab.support import InputError, listed, shipped
from nwfs_lab.tables import TABLE_KINDS, file_kind, write_file, write_table

OVERTIME_WEIGHT = 3  # minutes of one patient's flow time
_TRIES = 4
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
    """Order each room's cases and time their calls, for a list in a file, a DataFrame, or "example".

    `options` takes those of `nwfs-lab plan`, with underscores: `planned`, `case_id`, `beds`, `history` and so on.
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
    inputs = [Path(own).expanduser() for own in (source, options.history) if isinstance(own, str | PathLike)]
    table_path, page_path = _output(timetable, TABLE_KINDS, inputs), _output(page, ("html", "htm"), inputs)

    cases = CaseList(source, options, session_of(options))
    day, notes = day_of(cases, options)
    plan = _feasible(day)
    notes += [cases.durations.description, *cases.columns.notes]
    risk = None
    if history := cases.history:
        notes += history.notes
        cases.warnings += history.warnings
        risk = risk_of(plan, cases, history, notes)
    if is_example:
        cases.source = "A synthetic example"
    result = DayPlan(cases, plan, risk, list(dict.fromkeys([*cases.warnings, *_cautions(plan)])), notes)
    if table_path:
        write_table(table_path, result.timetable)
    if page_path:
        write_file(page_path, page_of(result))
    return result


def _output(name: str | Path | None, kinds: tuple[str, ...], inputs: list[Path]) -> Path | None:
    if name is None:
        return None
    path = Path(name).expanduser()
    if path.exists() and any(own.exists() and path.samefile(own) for own in inputs):
        raise InputError(f'"{name}" is an input of this plan, and would be overwritten. Choose another name.')
    file_kind(path, kinds)
    return path


def _feasible(day: Day) -> Plan:
    """The search is a heuristic, so one failure is not yet a conflict."""
    tried = day
    for seed in range(_TRIES):
        plan = best_plan(tried, seed=seed, overtime_weight=OVERTIME_WEIGHT)
        if not (found := conflicts(tried, plan)):
            orders = dict(zip(tried.rooms, plan.orders, strict=True))
            return replace(plan, day=day, orders=[orders[room] for room in day.rooms])
        # Of two rooms that want a bay or a surgeon at once, the earlier one gets it.
        failed = [tried.rooms[at] for at in plan.disordered]
        tried = replace(day, rooms=[*failed, *(room for room in tried.rooms if room not in failed)])
    raise InputError("\n  ".join(["The constraints cannot all hold, so no plan was made.", *found]))


def _cautions(plan: Plan) -> Iterator[str]:
    day, session = plan.day, plan.day.rooms[0]
    waiting = [(j, case) for j, case in enumerate(day.cases) if not case.begun]
    timed = [(case.name, case.time) for _, case in waiting if case.time is not None]
    if outside := [f"{name} ({on_the_clock(time)})" for name, time in timed if not session.start <= time < session.end]:
        yield f"Fixed outside the session: {listed(outside)}. Check those times."
    if overdue := [f"{case.name} ({on_the_clock(plan.call[j])})" for j, case in waiting if plan.call[j] < day.now]:
        yield f"The fixed time of {listed(overdue)} needs a call that is already past. Check that it was made."
    rooms = zip(day.rooms, plan.overtime, strict=True)
    if late := [f"{room.name or 'the room'} ({minutes:.0f} min)" for room, minutes in rooms if minutes > 0]:
        yield f"The list runs past {on_the_clock(session.end)}. Overtime by room: {listed(late)}."
    if plan.recovery_out.max() >= DAY:
        yield "Some times are after midnight. A timetable's hours run on: 25:30 is 01:30 on the next day."
