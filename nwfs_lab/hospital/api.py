"""An operating room study, from the log to its files and MLflow.

A study replays each day of a case log in other orders, in one of two models. In the line, each room has a holding bay
and a recovery bed of its own. In the suite, all rooms share them.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from nwfs_lab.config import Settings, quoted
from nwfs_lab.experiment import Folder, Observer, WarningsOnly
from nwfs_lab.hospital.line import (
    Study,
    StudyAbout,
    baseline_day,
    check_limits,
    chosen_methods,
    compare_with_history,
    line_report,
    stored_study,
)
from nwfs_lab.hospital.profiles import takes_a_profile
from nwfs_lab.hospital.records import (
    NOT_GIVEN,
    SUITE_COLUMNS,
    SUITE_SESSION,
    SYNTHETIC_COLUMNS,
    LogOptions,
    Names,
    asks_for_demo,
    check_one_day,
    read_for_suite,
    read_log,
    synthetic_log,
    synthetic_suite_log,
)
from nwfs_lab.hospital.review import RecordedSuite, SuiteStudy, compare_in_suite, suite_options, suite_report
from nwfs_lab.problem import checked_alpha
from nwfs_lab.support import STUDY_FILE, InputWarning
from nwfs_lab.tables import csv_for_excel
from nwfs_lab.tasks import claimed_folder, saved
from nwfs_lab.tracking import LoggedRun, ViewLayout, mirror, surviving_mlflow

SYNTHETIC = "synthetic"


@takes_a_profile
def study_cases(
    log: Any,
    *,
    stages: Names = NOT_GIVEN,
    day: str | None = NOT_GIVEN,
    room: str | None = NOT_GIVEN,
    case_id: str | None = NOT_GIVEN,
    planned: Names = NOT_GIVEN,
    booked: str | None = None,
    procedure: str | None = None,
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
    heuristics: Sequence[str | Callable[..., Any]] | str = ("cfi", "exact"),
    alpha: float = 0.0,
    overrides: Sequence[str] = (),
    model: str = "line",
    in_room: Any = None,
    beds: Any = None,
    bays: Any = None,
    turnover: Any = None,
    session: str | None = None,
    sessions: Any = None,
    surgeon_overlap: Any = None,
    or_stage: str | None = None,
    lsl: float | None = None,
    usl: float | None = None,
    baseline_until: Any = None,
    name: str | None = None,
    output_dir: str | Path | None = "outputs",
    profile: str | Path | None = None,
    _observer: Observer | None = None,
    _warnings: Sequence[str] = (),
    **reading: Any,
) -> Study:
    """Find what another order of each day's cases would have gained, as `nwfs-lab cases` does.

    The report and its tables go to `output_dir`/`name`. Columns are named by their headings. The demo fills in those
    whose default is NOT_GIVEN.

    Args:
        log: A CSV or xlsx file or a DataFrame, with a row a case; or "synthetic" for the demo.
        stages: The columns of each stage's duration, or of the timestamps that bound the stages. A log needs them.
        day: The column of dates or day numbers, or "none" for one day. The default is the first timestamp's day.
        room: The column of rooms. Without it, all of a day's cases share one room.
        case_id: The column that names the cases.
        planned: The columns of planned durations, one for each stage.
        booked: Or the column of the booked time in the room, which earlier days correct.
        procedure: The column of procedures, for durations from earlier days. It blends with `booked`.
        surgeon: In the suite, the column of surgeons. Each is in one room at a time.
        fixed: In the suite, the column whose cells are empty, "first", "next", "last" or a time of entering the room.
        priority: The column that marks emergencies and add-ons, or "none". The default is to find it by its words.
        routine: That column's values for cases that were known in the morning.
        status: The column that marks cancelled cases, or "none". The default is to find it by its heading.
        going_ahead, left_out: That column's own words for the cases that took place, and for those that did not.
        skip_weekends: Whether to leave out Saturdays and Sundays.
        holidays: Days to leave out: dates, or a file of them.
        max_minutes: A row with a longer stage is left out.
        keep_duplicates: Whether every row is a case, even at another's times.
        night: The hours in which cases are on no list, or "none". The default is "19:00-06:00".
        stage_kind: "durations" or "timestamps", where that cannot be told.
        transfers: The timestamps after which a patient is between two places, or "none".
        unit: Of plain numbers: "milliseconds", "seconds", "minutes", "hours" or "days".
        date_order: "dmy", "mdy" or "ymd", for the likes of 03/04/2026.
        decimal, separator, encoding, sheet, hidden: How the file is written, as for `read_instances`.
        roles: The columns in another form, as in "Theatre=room,Ward=unused". A role has the name of its flag.
        heuristics: Those that order the cases, by name or as functions. The first is charted.
        alpha: 0 minimises flow time, and 1 the makespan.
        overrides: A sweep's keys for how to solve, such as "timeout=5", "tracking=false" or "heuristic.time_limit=0.1".
        model: "line" gives each room a bay and a bed of its own. "suite" shares them, and has turnover and sessions.
        in_room: In the suite, the stages in the room, or the timestamps of entering and leaving it.
        beds: Its recovery beds: a number or "unlimited". The default is the most that the log has in use at once.
            Several values are compared in `Study.what_if`.
        bays: Its holding bays, likewise.
        turnover: Minutes from one patient out to the next in, likewise. The default is the log's mean.
        session: The rooms' working day, such as "07:30-15:30". Without hours, no overtime is shown.
        sessions: A file or DataFrame of hours, with the columns room, from, to, and optionally weekday and surgeon.
        surgeon_overlap: Minutes before a patient leaves at which the surgeon's next may enter another room.
        or_stage: The stage that is the operating room, by name or number. The default is to tell by the headings.
        lsl, usl: The lower and upper specification limits for daily APFT in minutes, for the control charts.
        baseline_until: The date by which the weeks begin that set the control limits. The default is all weeks.
        name: Of the folder and the MLflow experiment. The default is "cases".
        output_dir: Where that folder goes. None writes nothing, and logs nothing to MLflow.
        profile: A YAML file of a hospital's settings, as for `plan_day`. The log is read as that plan's history is.
        **reading: Nothing more is taken. A misspelt name is answered with the valid ones.

    Returns:
        A `Study`. Its `warnings` are also issued as Python warnings.

    Raises:
        InputError: A column is missing, the log could be read in two ways, no row is usable, or an option is not
            allowed. Single bad rows raise nothing: they are in `Study.skipped_rows`.
    """
    reading = LogOptions.among(locals(), reading)
    observer = _observer or WarningsOnly()
    is_demo = asks_for_demo(log, SYNTHETIC)
    if is_demo and model == "suite":
        session = session or SUITE_SESSION
        reading = {"surgeon": SUITE_COLUMNS["surgeon"]} | reading
    supply = {"beds": beds, "bays": bays, "turnover": turnover, "surgeon_overlap": surgeon_overlap}
    suite = suite_options(model, reading, in_room=in_room, session=session, sessions=sessions, **supply)
    if is_demo:
        log, reading = _demo_log(reading, in_suite=suite is not None)
    options = LogOptions(**reading)
    check_limits(lsl, usl)
    demo = "suite" if suite else "hospital"
    name = name or (f"synthetic_{demo}" if is_demo else "cases")
    keys = [f"alpha={checked_alpha(alpha)}", f"name={quoted(name)}", f"output_dir={quoted(str(output_dir))}"]
    settings, methods = chosen_methods(heuristics, [*keys, *overrides], observer)

    if suite:
        case_log, room_stages = read_for_suite(log, options, suite.in_room)
    else:
        case_log, room_stages = read_log(log, options), range(0)
    case_log.warnings[:0] = _warnings
    check_one_day(case_log, options)
    recorded = RecordedSuite(case_log, room_stages, options, suite) if suite else None
    about: StudyAbout = {
        "source": f"The synthetic {demo}" if is_demo else case_log.source,
        "synthetic": is_demo or SYNTHETIC in case_log.source.lower(),
        "alpha": settings.alpha[0],
        "lsl": lsl and float(lsl),
        "usl": usl and float(usl),
        "baseline_until": baseline_day(baseline_until, case_log),
    }
    folder = None if output_dir is None else claimed_folder(settings, STUDY_FILE, observer)
    if recorded:
        study = compare_in_suite(recorded, options, methods, settings, about, observer)
    else:
        study = compare_with_history(case_log, options, methods, settings, about, observer)
    if _observer is None:
        unheard = len(study.findings) + len(case_log.warnings)  # the observer has heard the rest
        for text in study.warnings[:unheard]:
            warnings.warn(text, InputWarning, stacklevel=2)
    if folder:
        _publish(study, {"synthetic_log.csv": csv_for_excel(log)} if is_demo else {}, folder, settings, observer)
    return study


def _demo_log(reading: dict[str, Any], in_suite: bool) -> tuple[Any, dict[str, Any]]:
    """Return the model's synthetic log, and the user's options for reading with that log's columns filled in."""
    log = synthetic_suite_log() if in_suite else synthetic_log()
    columns: dict[str, Any] = dict(SUITE_COLUMNS if in_suite else SYNTHETIC_COLUMNS)
    if reading.get("booked") or reading.get("procedure"):
        columns["planned"] = ()  # the log's own plans would take the place of the estimates that were asked for
    return log, columns | reading


def _publish(study: Study, more_files: dict[str, str], folder: Folder, settings: Settings, observer: Observer) -> None:
    """Save a study's files in its folder. Then write its report and log it to MLflow, as far as the settings ask."""
    files = study.files() | more_files

    def to_keep() -> dict[str, str] | None:
        """Return None if the folder's earlier results equal the new ones, else {}, so that a copy of them is kept."""
        paths = {folder.path / file: files[file] for file in (STUDY_FILE, "timetable.csv")}
        same = (path.read_bytes() == text.encode(errors="replace") for path, text in paths.items() if path.exists())
        return None if all(same) else {}

    with saved(folder, files, to_keep, observer):
        if settings.report:
            folder.replace("report", study_report(study))
        if settings.tracking:
            with surviving_mlflow(observer.warn):
                _track_study(study, folder.path.parent, observer.warn)


def load_study(folder: Path) -> Study:
    """Return the study that is stored in a folder, without its timetable."""
    name, daily, about = stored_study(folder)
    study_class = SuiteStudy if "suite" in about else Study
    return study_class(name, daily, about)


def study_report(study: Study) -> dict[str, str | bytes]:
    """Return the files of a study's report, by name."""
    return suite_report(study) if study.model == "suite" else line_report(study)


def _track_study(study: Study, output_dir: Path, warn: Callable[[str], None]) -> None:
    """Log a study to MLflow, in a view that shows the average patient flow time first."""
    figures = study.summary.columns[2:]  # all but the heuristic and the basis
    metrics = sorted(figures, key=lambda name: name != "apft")
    mirror(output_dir, study.name, _logged_runs(study), ViewLayout(metrics, []), warn)


def _logged_runs(study: Study) -> Iterator[LoggedRun]:
    """Yield an MLflow run for each row of the summary, and one for each heuristic that failed.

    They hold aggregates only: no case, day, room, column or file name reaches MLflow.
    """
    about = study.about
    counts: dict[str, float] = {"cases": study.cases, "days": study.days, "skipped": study.skipped}
    tags = {f"version.{name}": value for name, value in about["versions"].items()}
    tags["synthetic"] = str(about["synthetic"]).lower()
    tags["model"] = study.model
    tags["contradicted"] = str(study.contradicted).lower()
    if study.model_error_percent is not None:
        counts["model_error_percent"] = study.model_error_percent
    for row in study.summary.to_dict("records"):
        params = {"heuristic": row.pop("heuristic"), "basis": row.pop("basis"), "alpha": about["alpha"]}
        yield LoggedRun(f"{params['heuristic']} {params['basis']}", row, params, row | counts, tags)
    for heuristic, failures in about["failures"].items():
        yield LoggedRun(heuristic, "failed", {"heuristic": heuristic}, {"failed": len(failures)}, tags, failed=True)
