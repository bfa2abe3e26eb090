"""`nwfs-lab cases`: put the cases of a hospital's log in other orders, and compare these with the recorded ones.

The result is a study, by one of two models. In the line, each operating room has its own bay and recovery bed. In the
suite, the rooms share them. APFT is the average patient flow time.
"""

import dataclasses
import json
from argparse import Namespace
from pathlib import Path
from typing import Any, Final

from nwfs_lab.cli.console import Terminal, say, show_table, ui_command, wrapped
from nwfs_lab.cli.flags import given_flags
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
_SUITE_FACTS: Final = ("beds", "bays", "turnover", "surgeon_overlap", "origins", "recorded", "what_if")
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
    """Run the study, and print it as text or JSON. Return 1 if a solve failed, and else 0."""
    names = [*_STUDY_OPTIONS, *(field.name for field in dataclasses.fields(LogOptions))]
    given = given_flags(arguments, names)
    if arguments.heuristic is not None:
        given["heuristics"] = arguments.heuristic
    time_limit = [] if arguments.time_limit is None else [f"heuristic.time_limit={arguments.time_limit}"]
    with Terminal(json=arguments.json) as terminal:
        overrides = time_limit + (arguments.set or [])
        study = study_cases(arguments.log, overrides=overrides, _observer=terminal, **given)
        for caution in cautions(study):
            terminal.warn(wrapped(f"{caution.title}: {caution.text}"))
    if arguments.json:
        print(json.dumps(_facts(study), indent=2))
    else:
        _show(study, arguments.output_dir)
    return int(bool(study.about["failures"]))


def _facts(study: Study) -> dict[str, Any]:
    """Return what --json prints of a study."""
    about = study.about
    facts = {
        "warnings": study.warnings,
        **{name: getattr(study, name) for name in ("cases", "days", "skipped", "apft", "apft_planned")},
        "recorded_clock_apft": about["clock"] and about["clock"]["apft"],
        "model_error_percent": study.model_error_percent,
        "contradicted": study.contradicted,
        "cancelled": about["cancelled"],
        "cancelled_percent": about["cancelled_percent"],
        "synthetic": about["synthetic"],
        "summary": json.loads(study.summary.to_json(orient="records", double_precision=12)),
        "skipped_rows": study.skipped_rows.to_dict("records"),
        "model": study.model,
        "read_as": about["understood"],
        "assumptions": [urgency_text(about)],
    }
    if study.model == "suite":
        facts |= {name: about["suite"][name] for name in _SUITE_FACTS}
    return facts


def _show(study: Study, output_dir: str) -> None:
    """Print a study as its model requires, and then where its files are."""
    folder = Path(output_dir, study.name)
    if study.model == "suite":
        _show_suite(study, folder)
    else:
        _show_line(study, folder)
    say(f"\nTimetable: {folder / 'timetable.csv'}")
    if (folder / "report.html").exists():
        say(f"Report:    {folder / 'report.html'}")
    say(f"MLflow:    {ui_command(study.name, output_dir)}")


def _show_line(study: Study, folder: Path) -> None:
    """Print a study of the line model: the log, the summary, the findings and the model's error."""
    about = study.about
    paragraphs = list(map(_worded, answers(study)))
    if study.contradicted:  # the recorded times belie the model, which must be said first
        say(f"{paragraphs.pop()}\n", "bold")
    _show_log(study, folder, f"Stages: {'; '.join(about['stages'])}.")
    _show_summary(study)
    for paragraph in paragraphs:
        say(f"\n{paragraph}")
    if about["clock"]:
        say(
            f"\nBy the recorded clock the APFT was {about['clock']['apft']:.1f} minutes, delays included. "
            f"The model's error is {study.model_error_percent:+.1f}%."
        )


def _show_suite(study: Study, folder: Path) -> None:
    """Print a study of the suite model: the model's check, the log, the summary, the findings and their tables."""
    say(f"{_worded(model_check(study))}\n", "bold")
    _show_log(study, folder, stages_text(study))
    say(wrapped(supply_text(study)))
    _show_summary(study)
    for answer in (*suite_answers(study), *cost_answer(study)):
        say(f"\n{_worded(answer)}")
    for table in (cost_table(study), what_if_table(study), managers_table(study)):
        if table:
            _show_table(table)
            say(wrapped(table.caption), "dim")


def _worded(answer: Callout) -> str:
    """Return a callout as one paragraph: its title, a colon unless that is a question, and its text."""
    colon = "" if answer.title[-1] == "?" else ":"
    return wrapped(f"{answer.title}{colon} {answer.text}")


def _show_log(study: Study, folder: Path, stages: str) -> None:
    """Print the study's headline, how the log was read, and the first of the rows that were left out."""
    about = study.about
    say(headline(study))
    say(f"Read as: {about['understood']}. {stages}")
    if study.skipped:
        say(f"Left out: {count_reasons(about['skipped'])}. {folder / 'skipped.csv'} lists them all.")
        lost = [row for row in about["skipped"] if row.reason not in NO_LOSS]
        for row in lost[:MAX_SHOWN_ROWS]:
            say(f"  line {row.line}, {row.reason}: {row.detail}")


def _show_summary(study: Study) -> None:
    """Print the study's summary table, with the footnotes on its heuristics."""
    _show_table(summary_table(study))
    for mark, note in footnotes(study.about["heuristics"]).items():
        say(f"{mark} {note}", "dim")


def _show_table(table: ReportTable) -> None:
    say()
    show_table(table.header, table.rows, table.left)
