"""An operating room study, from the log to its files and MLflow."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from nwfs_lab.config import quoted
from nwfs_lab.experiment import Observer, WarningsOnly
from nwfs_lab.hospital.line import (
    Study,
    baseline_day,
    check_limits,
    chosen_methods,
    compare_with_history,
    line_report,
    stored_study,
)
from nwfs_lab.hospital.records import (
    SUITE_COLUMNS,
    SUITE_SESSION,
    SYNTHETIC_COLUMNS,
    LogOptions,
    check_one_day,
    read_for_suite,
    read_log,
    synthetic_log,
    synthetic_suite_log,
)
from nwfs_lab.hospital.review import RecordedSuite, SuiteStudy, compare_in_suite, suite_options, suite_report
from nwfs_lab.hospital.tracking import track_study
from nwfs_lab.problem import checked_alpha
from nwfs_lab.support import STUDY_FILE
from nwfs_lab.tables import csv_for_excel
from nwfs_lab.tasks import claimed_folder, saved
from nwfs_lab.tracking import surviving_mlflow

SYNTHETIC = "synthetic"


def study_cases(
    log: Any,
    *,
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
    output_dir: str | Path = "outputs",
    _observer: Observer | None = None,
    **reading: Any,
) -> Study:
    """Resequence a case log (a file, a DataFrame, or "synthetic") and compare the result with history.

    `reading` takes the options of `nwfs-lab cases`, with underscores: `day`, `room`, `stages`, `planned` and so on.
    With model="suite", several values of `beds`, `bays` or `turnover` are compared in `what_if`.
    `overrides` takes a sweep's keys for how to solve, such as "timeout=5" or "heuristic.time_limit=0.1".
    """
    observer = _observer or WarningsOnly()
    LogOptions.check_names(reading)
    is_demo = isinstance(log, str) and log == SYNTHETIC and not Path(log).is_file()
    if is_demo and model == "suite":
        session, reading = session or SUITE_SESSION, {"surgeon": SUITE_COLUMNS["surgeon"]} | reading
    supply = {"beds": beds, "bays": bays, "turnover": turnover, "surgeon_overlap": surgeon_overlap}
    suite = suite_options(model, reading, in_room=in_room, session=session, sessions=sessions, **supply)
    if is_demo:
        log, columns = (synthetic_suite_log(), SUITE_COLUMNS) if suite else (synthetic_log(), SYNTHETIC_COLUMNS)
        reading = columns | ({"planned": ()} if any(map(reading.get, ("booked", "procedure"))) else {}) | reading
    options = LogOptions(**reading, or_stage=or_stage)
    check_limits(lsl, usl)
    demo = "suite" if suite else "hospital"
    name = name or (f"synthetic_{demo}" if is_demo else "cases")
    fixed = [f"alpha={checked_alpha(alpha)}", f"name={quoted(name)}", f"output_dir={quoted(str(output_dir))}"]
    settings, methods = chosen_methods(heuristics, [*fixed, *overrides], observer)

    case_log, room = read_for_suite(log, options, suite.in_room) if suite else (read_log(log, options), range(0))
    check_one_day(case_log, options)
    recorded = RecordedSuite(case_log, room, options, suite) if suite else None
    about = {
        "source": f"The synthetic {demo}" if is_demo else case_log.source,
        "synthetic": is_demo or SYNTHETIC in case_log.source.lower(),
        "alpha": settings.alpha[0],
        "lsl": lsl and float(lsl),
        "usl": usl and float(usl),
        "baseline_until": baseline_day(baseline_until, case_log),
    }
    folder = claimed_folder(settings, STUDY_FILE, observer)
    if recorded:
        study = compare_in_suite(recorded, options, methods, settings, about, observer)
    else:
        study = compare_with_history(case_log, options, methods, settings, about, observer)
    for text in study.warnings[: len(study.findings) + len(case_log.warnings)] if _observer is None else ():
        warnings.warn(text, stacklevel=2)  # the observer has heard the rest
    files = study.files() | ({"synthetic_log.csv": csv_for_excel(log)} if is_demo else {})

    def to_keep() -> dict[str, str] | None:
        paths = {folder.path / file: files[file] for file in (STUDY_FILE, "timetable.csv")}
        same = (path.read_bytes() == text.encode(errors="replace") for path, text in paths.items() if path.exists())
        return None if all(same) else {}

    with saved(folder, files, to_keep, observer):
        if settings.report:
            folder.replace("report", study_report(study))
        if settings.tracking:
            with surviving_mlflow(observer.warn):
                track_study(study, folder.path.parent, observer.warn)
    return study


def load_study(folder: Path) -> Study:
    name, daily, about = stored_study(folder)
    return (SuiteStudy if "suite" in about else Study)(name, daily, about)


def study_report(study: Study) -> dict[str, str | bytes]:
    return suite_report(study) if study.model == "suite" else line_report(study)
