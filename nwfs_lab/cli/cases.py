"""nwfs-lab cases"""

import dataclasses
import json
import textwrap
from argparse import Namespace
from pathlib import Path
from typing import Any

from nwfs_lab.cli.console import Terminal, say, show_table, ui_command
from nwfs_lab.hospital import study_cases
from nwfs_lab.hospital.line import Study, answers, cautions, cost_table, headline, summary_table, urgency_text
from nwfs_lab.hospital.records import NO_LOSS, LogOptions, count_reasons
from nwfs_lab.hospital.review import (
    cost_answer,
    managers_table,
    model_check,
    stages_text,
    suite_answers,
    supply_text,
    what_if_table,
)
from nwfs_lab.report import footnotes
from nwfs_lab.report.pages import Callout, ReportTable

MAX_SHOWN_ROWS = 10
_OF_THE_SUITE = ("beds", "bays", "turnover", "surgeon_overlap", "origins", "recorded", "what_if")
_STUDY_OPTIONS = (
    "alpha",
    "lsl",
    "usl",
    "baseline_until",
    "name",
    "output_dir",
    "model",
    "in_room",
    "beds",
    "bays",
    "turnover",
    "session",
    "sessions",
    "surgeon_overlap",
    "profile",
)


def main(arguments: Namespace) -> int:
    names = [*_STUDY_OPTIONS, *(field.name for field in dataclasses.fields(LogOptions))]
    given = {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}
    if arguments.heuristic is not None:
        given["heuristics"] = arguments.heuristic
    time_limit = [] if arguments.time_limit is None else [f"heuristic.time_limit={arguments.time_limit}"]
    with Terminal(json=arguments.json) as terminal:
        overrides = time_limit + (arguments.set or [])
        study = study_cases(arguments.log, overrides=overrides, _observer=terminal, **given)
        for caution in cautions(study):
            terminal.warn(textwrap.fill(f"{caution.title}: {caution.text}", 110))
    if arguments.json:
        print(json.dumps(_facts(study), indent=2))
    else:
        _show(study, arguments.output_dir)
    return int(bool(study.about["failures"]))


def _facts(study: Study) -> dict[str, Any]:
    figures = {name: getattr(study, name) for name in ("cases", "days", "skipped", "apft", "apft_planned")}
    return (
        {"warnings": study.warnings}
        | figures
        | {
            "recorded_clock_apft": study.about["clock"] and study.about["clock"]["apft"],
            "model_error_percent": study.model_error_percent,
            "contradicted": study.contradicted,
            "cancelled": study.about["cancelled"],
            "cancelled_percent": study.about["cancelled_percent"],
            "synthetic": study.about["synthetic"],
            "summary": json.loads(study.summary.to_json(orient="records", double_precision=12)),
            "skipped_rows": study.skipped_rows.to_dict("records"),
            "model": study.model,
            "read_as": study.about["understood"],
            "assumptions": [urgency_text(study.about)],
        }
        | ({name: study.about["suite"][name] for name in _OF_THE_SUITE} if study.model == "suite" else {})
    )


def _show(study: Study, output_dir: str) -> None:
    folder = Path(output_dir, study.name)
    (_show_suite if study.model == "suite" else _show_line)(study, folder)
    say(f"\nTimetable: {folder / 'timetable.csv'}")
    if (folder / "report.html").exists():
        say(f"Report:    {folder / 'report.html'}")
    say(f"MLflow:    {ui_command(study.name, output_dir)}")


def _show_line(study: Study, folder: Path) -> None:
    about, said = study.about, list(map(_worded, answers(study)))
    if study.contradicted:
        say(f"{said.pop()}\n", "bold")
    _show_log(study, folder, f"Stages: {'; '.join(about['stages'])}.")
    _show_summary(study)
    for answer in said:
        say(f"\n{answer}")
    if about["clock"]:
        say(
            f"\nBy the recorded clock the APFT was {about['clock']['apft']:.1f} minutes, delays included. "
            f"The model's error is {study.model_error_percent:+.1f}%."
        )


def _show_suite(study: Study, folder: Path) -> None:
    say(f"{_worded(model_check(study))}\n", "bold")
    _show_log(study, folder, stages_text(study))
    say(textwrap.fill(supply_text(study), 110))
    _show_summary(study)
    for answer in (*suite_answers(study), *cost_answer(study)):
        say(f"\n{_worded(answer)}")
    for table in (cost_table(study), what_if_table(study), managers_table(study)):
        if table:
            _show_table(table)
            say(textwrap.fill(table.caption, 110), "dim")


def _worded(answer: Callout) -> str:
    return textwrap.fill(f"{answer.title}{':' * (answer.title[-1] != '?')} {answer.text}", 110)


def _show_log(study: Study, folder: Path, stages: str) -> None:
    about = study.about
    say(headline(study))
    say(f"Read as: {about['understood']}. {stages}")
    if study.skipped:
        say(f"Left out: {count_reasons(about['skipped'])}. {folder / 'skipped.csv'} lists them all.")
        for row in [row for row in about["skipped"] if row.reason not in NO_LOSS][:MAX_SHOWN_ROWS]:
            say(f"  line {row.line}, {row.reason}: {row.detail}")


def _show_summary(study: Study) -> None:
    _show_table(summary_table(study))
    for mark, note in footnotes(study.about["heuristics"]).items():
        say(f"{mark} {note}", "dim")


def _show_table(table: ReportTable) -> None:
    say()
    show_table(table.header, table.rows, table.left)
