"""A backtest, from the log to its files: each day is forecast from those before it, and the forecasts are scored."""

import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nwfs_lab.experiment import Folder, Observer, WarningsOnly
from nwfs_lab.hospital.forecast import WARM_UP, Given, Hindcasts, History, history_of
from nwfs_lab.hospital.profiles import takes_a_profile
from nwfs_lab.hospital.records import (
    NOT_GIVEN,
    SUITE_COLUMNS,
    SUITE_SESSION,
    USUAL_SESSION,
    CaseLog,
    LogOptions,
    Names,
    Sessions,
    asks_for_demo,
    count_reasons,
    names,
    read_for_suite,
    synthetic_suite_log,
)
from nwfs_lab.hospital.review.backtest_page import backtest_report
from nwfs_lab.hospital.review.backtest_tables import backtest_tables
from nwfs_lab.hospital.review.scores import Backtest, BacktestAbout
from nwfs_lab.support import BACKTEST_FILE, InputError, InputWarning, counted, listed, safe_names, whole_number
from nwfs_lab.tasks import saved


@takes_a_profile
def backtest(
    log: Any,
    *,
    stages: Names = NOT_GIVEN,
    day: str | None = NOT_GIVEN,
    room: str | None = NOT_GIVEN,
    case_id: str | None = NOT_GIVEN,
    planned: Names = NOT_GIVEN,
    booked: str | None = None,
    procedure: str | None = NOT_GIVEN,
    surgeon: str | None = NOT_GIVEN,
    fixed: str | None = NOT_GIVEN,
    priority: str | None = None,
    routine: Names = (),
    status: str | None = None,
    going_ahead: Names = (),
    left_out: Names = (),
    skip_weekends: bool = False,
    holidays: Any = (),
    max_minutes: float = 1440,
    keep_duplicates: bool = False,
    night: str | None = None,
    stage_kind: str | None = None,
    transfers: Names | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    hidden: bool | None = None,
    roles: Any = None,
    or_stage: str | None = None,
    in_room: Any = None,
    session: str | None = None,
    sessions: Any = None,
    turnover: Any = None,
    beds: Any = None,
    bays: Any = None,
    surgeon_overlap: Any = None,
    warm_up: int = WARM_UP,
    name: str = "backtest",
    output_dir: str | Path | None = "outputs",
    profile: str | Path | None = None,
    _observer: Observer | None = None,
    _warnings: Sequence[str] = (),
    **reading: Any,
) -> Backtest:
    """Forecast each day of a case log from the days before it, as `plan_day` would, and score the forecasts.

    The log is read as by `study_cases`, which says more of each of those options.

    Args:
        log: A CSV or xlsx file or a DataFrame, with a row a case; or "synthetic" for the demo.
        stages: The columns of the timestamps that bound the stages. With durations, only durations are scored.
        day, room, case_id: The columns of days, rooms and the cases' names.
        planned, booked, procedure: The columns that durations are forecast from. At least one is needed.
        surgeon, fixed: The columns of surgeons, and of fixed places or times.
        priority, routine: The column that marks emergencies and add-ons, and its values for all other cases.
        status, going_ahead, left_out: The column that marks cancelled cases, and its own words.
        skip_weekends, holidays, max_minutes, keep_duplicates, night: Which rows count.
        stage_kind, transfers, or_stage, in_room: What the stages are, where their headings do not tell.
        unit, date_order, decimal, separator, encoding, sheet, hidden, roles: As for `study_cases` too.
        session: The rooms' working day. The default is "08:00-16:00", with a warning.
        sessions: A file or DataFrame of hours by room, as for `plan_day`.
        turnover, beds, bays, surgeon_overlap: As for `plan_day`. The defaults come from the earlier days.
        warm_up: How many days at the start are only learned from.
        name: Of the folder for the report and its tables.
        output_dir: Where that folder goes. None writes nothing.
        profile: A YAML file of a hospital's settings, as for `plan_day`. The log is read as that plan's history is.
        **reading: Nothing more is taken. A misspelt name is answered with the valid ones.

    Returns:
        A `Backtest`. Its `trusted` is the verdict.

    Raises:
        InputError: The log cannot be read, has no more days than `warm_up`, or has nothing to forecast from.
    """
    reading = LogOptions.among(locals(), reading)
    observer = _observer or WarningsOnly()
    is_demo = asks_for_demo(log, "synthetic")
    if is_demo:
        log = synthetic_suite_log()
        session = session or SUITE_SESSION
        reading = SUITE_COLUMNS | {"planned": (), "procedure": "procedure"} | reading
    options = LogOptions(**reading)
    given = Given(turnover, beds, bays, surgeon_overlap)
    given.check_surgeons(options.surgeon)
    if not (options.procedure or options.booked or options.planned):
        raise InputError("A forecast needs something to go on. Give --procedure COL, --booked COL, or both.")
    warm_up = whole_number("warm_up", warm_up, minimum=1)
    hours = Sessions.or_usual(session, sessions)
    folder = None if output_dir is None else _claimed_folder(output_dir, name, observer)

    case_log, room_stages = read_for_suite(log, options, names(in_room))
    history = history_of(case_log.lines, hours, knows_its_hours=True)
    days = _days_to_forecast(history, warm_up, case_log)
    observer.progress(0, len(days))
    cases, rooms = backtest_tables(Hindcasts(history), days, given, lambda done: observer.progress(done, len(days)))
    said = [*_warnings, *_overlap_warnings(history, case_log), *case_log.warnings, *hours.warnings]
    if cases.empty:
        raise InputError(" ".join([f"{case_log.source} has no room-day that can be forecast.", *said]))
    said += hours.unmatched({case.room for case in history.cases}, {case.surgeon for case in history.cases})
    said += _clock_warnings(history, is_assumed=session is None and sessions is None)
    about: BacktestAbout = {
        "source": "The synthetic suite" if is_demo else case_log.source,
        "synthetic": is_demo,
        "warm_up": warm_up,
        "warnings": said,
        "assumptions": _assumptions(case_log, room_stages, history),
    }
    found = Backtest(name, cases, rooms, about)
    if options.procedure and (unseen := int((cases["earlier_cases"] == 0).sum())):
        about["assumptions"].append(
            f"{counted(unseen, 'case')} had a procedure that no earlier day had. The forecast then rests on the "
            "booking; with none, on the surgeon or all earlier cases, where a plan would ask for a time."
        )
    if _observer is None:
        for text in found.warnings:
            warnings.warn(text, InputWarning, stacklevel=2)
    if folder:
        files = found.files()
        with saved(folder, files, partial(_to_keep, folder, files[BACKTEST_FILE]), observer):
            folder.replace("report", backtest_report(found))
    return found


def _claimed_folder(output_dir: str | Path, name: str, observer: Observer) -> Folder:
    """Claim and return the folder for a backtest's files. Raise InputError if `name` cannot be a folder's."""
    if safe_names([name])[name] != name:
        raise InputError(f'--name "{name}" cannot be a folder\'s name. Use letters, digits, - and _.')
    folder = Folder(Path(output_dir).expanduser() / name, BACKTEST_FILE, observer.warn)
    folder.claim(report=True)
    return folder


def _to_keep(folder: Folder, text: str) -> dict[str, str] | None:
    """Return None if the folder's earlier backtest has this text, else {}, so that a copy of it is kept."""
    return None if (folder.path / BACKTEST_FILE).read_bytes() == text.encode() else {}


def _days_to_forecast(history: History, warm_up: int, log: CaseLog) -> range:
    """Return the numbers of the days after the warm-up, or raise InputError if there are none."""
    if len(history.days) == 1:
        raise InputError(f"All cases of {log.source} are on one day. If a column has their days, name it with --day.")
    if len(history.days) <= warm_up:
        raise InputError(
            f"{log.source} has {len(history.days)} days, and the first {warm_up} are only learned from. Give a longer "
            "log, or a smaller --warm-up."
        )
    return range(warm_up, len(history.days))


def _overlap_warnings(history: History, log: CaseLog) -> list[str]:
    """Return a warning that names the cases which entered a room long before it was free, if there are any."""
    rows = [row for day in history.days for row in day.rows]
    names = [log.row_name(rows[j]) for j in np.flatnonzero(history.intervals.impossible)]
    if not names:
        return []
    return [
        f"{counted(len(names), 'case')} ({listed(names, 3)}) entered a room long before the case ahead had left. Those "
        "room-days were not forecast. Correct the times, or give --room a column with a name for each room."
    ]


def _clock_warnings(history: History, is_assumed: bool) -> list[str]:
    """Return warnings if the log has no timestamps, the session `is_assumed`, or lists began at other hours."""
    if not history.has_clock:
        return ["The log has no timestamps, so only durations were scored. Starts and overtime need them."]
    found = []
    if is_assumed:
        found.append(f"The session was assumed to be {USUAL_SESSION}. Give the true hours with --session.")
    lateness = history.whole().lateness
    if began := lateness.when_rooms_began():
        found.append(
            f"Lists did not begin with the session: {began}. If those are the true hours, give them with --session or "
            "--sessions."
        )
    elif mixed_hours := lateness.mixed_hours_warning():
        found.append(mixed_hours)
    return found


def _assumptions(log: CaseLog, room: range, history: History) -> list[str]:
    """Return sentences on how the log was read and what was tested. `room` has the stages that are in the room."""
    stages = listed(f'"{stage}"' for stage in log.stages[room.start : room.stop])
    items = [f"Read as: {log.understood}. The time in the room is {stages}."]
    if log.skipped:
        items.append(f"Rows left out: {count_reasons(log.skipped)}.")
    items += [
        "Each day is forecast as nwfs-lab plan --keep-order would forecast it, with the earlier days as its history.",
        "A list is the cases that took place, in their recorded order and rooms. A real list also has cases that are "
        "then cancelled or moved, so real forecasts will do somewhat worse.",
    ]
    if log.has_priorities:
        urgent = sum(case.urgent for case in history.cases)
        items.append(
            f"Emergencies and add-ons ({urgent:,}) are on no list. They count as delays of the cases behind them."
        )
    else:
        items.append(
            "Every case is assumed to be known that morning. If some were not, name their column with --priority."
        )
    holes = sum(len(day.incomplete) for day in history.days)
    if holes and history.has_clock:
        items.append(f"Room-days that lost a row with times ({holes:,}) are not forecast, and teach no turnover.")
    if outside := sum(int((~day.listed).sum()) for day in history.days):
        items.append(f"Cases of the night, or called in after their session ({outside:,}), are on no list.")
    items.append("Overtime is the list's last patient leaving the room after the session's end.")
    return items
