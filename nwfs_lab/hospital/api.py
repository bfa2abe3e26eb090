"""An operating room study, from the log to its files and MLflow."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from nwfs_lab.errors import InputError, unknown
from nwfs_lab.experiment.compose import compose
from nwfs_lab.experiment.configs import Configs
from nwfs_lab.experiment.gather import Observer, WarningsOnly
from nwfs_lab.experiment.mirror import Entry, mirror
from nwfs_lab.experiment.overrides import quoted
from nwfs_lab.experiment.plan import Method, choices
from nwfs_lab.experiment.results import STUDY_FILE, claim_folder, versions
from nwfs_lab.experiment.score import described
from nwfs_lab.experiment.settings import Settings
from nwfs_lab.hospital import sequencing, synthetic
from nwfs_lab.hospital.log import CaseLog, read_log
from nwfs_lab.hospital.options import LogOptions, iso_date, names
from nwfs_lab.hospital.planning import Planner
from nwfs_lab.hospital.report import write_report
from nwfs_lab.hospital.study import HISTORICAL, Study
from nwfs_lab.problem.instance import Instance
from nwfs_lab.problem.objective import checked_alpha
from nwfs_lab.solving import Call
from nwfs_lab.sweep import load_registry, publishing, surviving_mlflow
from nwfs_lab.tables.grid import key
from nwfs_lab.tables.write import write_table

SYNTHETIC = "synthetic"


def study_cases(
    log: Any,
    *,
    heuristics: Sequence[str | Callable[..., Any]] | str = ("cfi", "exact"),
    alpha: float = 0.0,
    overrides: Sequence[str] = (),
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
    `overrides` takes a sweep's keys for how to solve, such as "timeout=5" or "heuristic.time_limit=0.1".
    """
    observer = _observer or WarningsOnly()
    known = [field.name for field in dataclasses.fields(LogOptions)]
    for option in reading.keys() - known:
        raise unknown("option", option, known)
    is_demo = isinstance(log, str) and log == SYNTHETIC and not Path(log).is_file()
    if is_demo:
        log, planned = synthetic.synthetic_log(), any(map(reading.get, ("booked", "procedure")))
        reading = synthetic.COLUMNS | {"planned": ()} | reading if planned else synthetic.COLUMNS | reading
    options = LogOptions(**reading)
    _check_limits(lsl, usl)
    name = name or ("synthetic_hospital" if is_demo else "cases")
    fixed = [f"alpha={checked_alpha(alpha)}", f"name={quoted(name)}", f"output_dir={quoted(str(output_dir))}"]
    settings, methods = _methods(heuristics, [*fixed, *overrides], observer)

    case_log = read_log(log, options)
    about = {
        "source": "The synthetic hospital" if is_demo else case_log.source,
        "synthetic": is_demo or SYNTHETIC in case_log.source.lower(),
        "alpha": settings.alpha[0],
        "lsl": lsl and float(lsl),
        "usl": usl and float(usl),
        "baseline_until": _baseline(baseline_until, case_log),
        "theatre": _theatre(or_stage, case_log),
    }
    folder = Path(settings.output_dir).expanduser() / str(settings.name)
    claim_folder(folder, STUDY_FILE)
    study = _carry_out(case_log, options, methods, settings, about, observer)
    with publishing(folder):
        study.save(folder)
        if is_demo:
            write_table(folder / "synthetic_log.csv", log)
        if settings.report:
            write_report(study, folder)
        if settings.tracking:
            with surviving_mlflow(observer):
                columns = [f"metrics.`{metric}`" for metric in study.summary.columns[2:]]
                mirror(folder.parent, study.name, _entries(study), columns, "apft")
    return study


def _check_limits(lsl: Any, usl: Any) -> None:
    for option, limit in (("--lsl", lsl), ("--usl", usl)):
        if limit is not None and not (isinstance(limit, Real) and math.isfinite(limit)):
            raise InputError(f"{option} {limit} is not allowed. Give a number of minutes.")
    if lsl is not None and usl is not None and lsl >= usl:
        raise InputError(f"--lsl {lsl:g} is not below --usl {usl:g}. Give the lower limit as --lsl.")


def _methods(heuristics: Any, overrides: list[str], observer: Observer) -> tuple[Settings, dict[str, Method]]:
    registry, chosen = load_registry(observer), []
    for item in names(heuristics) if isinstance(heuristics, str) else heuristics:
        chosen.append(getattr(item, "__name__", str(item)))
        if callable(item):
            registry.add("heuristic", chosen[-1], item)
    if HISTORICAL in chosen:
        chosen.remove(HISTORICAL)  # it is always there
    settings, *more = compose([f"heuristic=[{','.join(map(quoted, chosen))}]", *overrides], Configs(), registry)
    if more or max(len(settings.alpha), len(settings.r), len(settings.seed)) > 1:
        raise InputError("A study takes one alpha, r and seed. To sweep them, use nwfs-lab run instances=cases.")
    methods = {}
    for choice in choices("heuristic", settings.heuristic, registry):
        call = Call(settings.alpha[0], choice.plugin.resolved_r(settings.r[0]), settings.seed[0], choice.options)
        methods[choice.label] = Method(choice.plugin, call, code="")
    return settings, methods


def _baseline(until: Any, log: CaseLog) -> str | None:
    if until is not None and isinstance(log.lines[0].day, int) and not str(until).isdecimal():
        raise InputError(f'--baseline-until "{until}" is not a day number, and the log\'s days are. Give a number.')
    return (
        None
        if until is None
        else str(until if isinstance(log.lines[0].day, int) else iso_date("--baseline-until", until))
    )


def _theatre(name: str | None, log: CaseLog) -> str:
    """The stage that is the operating room: the named one, else the middle of three, else the busiest."""
    if name is None:
        loads = [sum(case.durations[i] for line in log.lines for case in line.cases) for i in range(len(log.stages))]
        return log.stages[1 if len(loads) == 3 else loads.index(max(loads))]
    for number, stage in enumerate(log.stages, start=1):
        if key(str(name)) in (key(stage), str(number)):
            return stage
    raise unknown("stage", name, log.stages)


def _carry_out(
    log: CaseLog,
    options: LogOptions,
    methods: dict[str, Method],
    settings: Settings,
    about: dict[str, Any],
    observer: Observer,
) -> Study:
    actual = [line.instance() for line in log.lines]
    bases: dict[str, list[Instance | None]] = {"hindsight": list(actual)}
    planner = Planner(options, len(log.stages))
    if planner.source:
        plans = zip(log.lines, planner.plans(log.lines), strict=True)
        bases = {"planned": [line.instance(plan) if plan else None for line, plan in plans]} | bases
    proposals = sequencing.propose(methods, bases, settings, observer)

    failures: dict[str, list[str]] = {}
    for proposal in proposals:
        for instance, outcome in proposal.failures:
            failures.setdefault(proposal.heuristic, []).append(f"{instance.name}: {outcome.error}")
    proposals = [proposal for proposal in proposals if proposal.heuristic not in failures]
    history = sequencing.Proposal(HISTORICAL, "replay", list(actual), [None] * len(actual))
    theatre = log.stages.index(about["theatre"])
    daily = pd.concat([sequencing.by_day(log, actual, p, theatre) for p in (history, *proposals)], ignore_index=True)
    timetable = pd.concat([sequencing.timetable(log, actual, p) for p in proposals or [history]], ignore_index=True)
    proven = {p.heuristic: sum(bool(o and o.optimal) for o in p.outcomes) for p in proposals if p.basis == "hindsight"}
    about |= {
        "cases": log.n_cases,
        "lines": len(log.lines),
        "by_room": options.room is not None,
        "stages": log.stages,
        "understood": log.understood,
        "skipped": log.skipped,
        "planned": planner.source,
        "guessed": planner.guessed,
        "clock": sequencing.recorded_clock(log),
        "heuristics": {label: described(m.plugin) | {"call": vars(m.call)} for label, m in methods.items()},
        "proven": {name: count for name, count in proven.items() if count},
        "failures": failures,
        "versions": versions(),
    }
    return Study(str(settings.name), daily, about, timetable)


def _entries(study: Study) -> Iterator[Entry]:
    """Aggregates only: no case, day, room, column or file name reaches MLflow."""
    about = study.about
    counts = {"cases": study.cases, "days": study.days, "skipped": study.skipped}
    tags = {f"version.{name}": value for name, value in about["versions"].items()}
    tags["synthetic"] = str(about["synthetic"]).lower()
    for row in study.summary.to_dict("records"):
        params = {"heuristic": row.pop("heuristic"), "basis": row.pop("basis"), "alpha": about["alpha"]}
        yield Entry(f"{params['heuristic']} {params['basis']}", row, params, row | counts, tags)
    for heuristic, failures in about["failures"].items():
        yield Entry(heuristic, "failed", {"heuristic": heuristic}, {"failed": len(failures)}, tags, failed=True)
