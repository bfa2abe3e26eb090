"""The report of a study in the suite, the model in which operating rooms share holding bays and recovery beds.

A study compares other orders of each day's cases with the recorded one. `about["clock"]` is None if the log has no
timestamps, and a session is a room's working hours. A block is a paragraph, a table or a figure.
"""

from collections.abc import Iterator
from typing import Any

from nwfs_lab.hospital.line import (
    Study,
    StudyAbout,
    cautions,
    cost_table,
    planning_notes,
    report_files,
    summary_table,
    urgency_text,
)
from nwfs_lab.hospital.records import clock_time
from nwfs_lab.hospital.review.answer import cost_answer, has_sessions, model_check, suite_answers, supply_text
from nwfs_lab.hospital.review.day_pages import day_blocks, day_pages
from nwfs_lab.hospital.review.tables import managers_table, what_if_table
from nwfs_lab.report.pages import Section
from nwfs_lab.support import counted, listed


def suite_report(study: Study) -> dict[str, str | bytes]:
    """Return the files of the study's report, with a page for every day, by name."""
    files = report_files(study, "Operating suite study", _sections(study), list(_assumptions(study.about)))
    return files | day_pages(study)


def _sections(study: Study) -> list[Section]:
    """Return those of the report's sections that are the suite's own. One with nothing to show is left out."""
    sections: dict[str, list[Any]] = {
        "Does the model hold?": [model_check(study), supply_text(study), stages_text(study), *cautions(study)],
        "The gain": [*suite_answers(study), summary_table(study), *_proof_notes(study), *planning_notes(study)],
        "What it costs": [*cost_answer(study), cost_table(study), *_hints_on_costs(study.about)],
        "What if": [what_if_table(study)],
        "Managers' figures": [managers_table(study), *_hints_on_figures(study.about)],
        "A day": day_blocks(study),
    }
    return [Section(title, list(filter(None, blocks))) for title, blocks in sections.items() if any(blocks)]


def _hints_on_costs(about: StudyAbout) -> Iterator[str]:
    """Yield what the user has to give, to see the costs that are missing."""
    if not has_sessions(about["suite"]):
        yield "For overtime, give --session."
    if not about["planned"]:
        yield "For the waiting under planned calls, give --planned, --booked or --procedure."


def _hints_on_figures(about: StudyAbout) -> Iterator[str]:
    """Yield what the user has to give, to see the managers' figures that are missing."""
    if not about["clock"]:
        yield "Starts, turnover, utilisation and overtime need a log with timestamps."
    elif not has_sessions(about["suite"]):
        yield "For first cases on time and overtime, give --session."
    if about["suite"]["recorded"]["booking_error"] is None:
        yield "For the accuracy of bookings, give --booked or --planned."


def stages_text(study: Study) -> str:
    """Return in words which of the log's stages are holding, which are in the room, and which are recovery."""
    places = zip(("Holding", "In the room", "Recovery"), study.about["suite"]["stages"], strict=True)
    return " ".join(f"{place}: {'; '.join(stages) or 'no stage'}." for place, stages in places)


def _proof_notes(study: Study) -> Iterator[str]:
    """Yield for each search of whole days on how many days it proved its plan optimal."""
    for name in study.about["suite"]["whole_days"]:
        proven = study.about["proven"].get(name, 0)
        text = (
            f"With hindsight, {name} proved its plan optimal in this model on {proven:,} of "
            f"{counted(study.days, 'day')}."
        )
        if proven < study.days:
            text += " On the others it is the best that the search found."
        yield text


def _assumptions(about: StudyAbout) -> Iterator[str]:
    """Yield what the suite assumes, as far as it applies to this study."""
    suite = about["suite"]
    yield (
        "A case takes a holding bay, its own room and then a recovery bed, if it needs them. All rooms share the bays "
        "and beds. A case keeps its room and its day, and every day begins with empty beds."
    )
    if not about["by_room"]:
        yield "No room was named, so all of a day's cases are in one room."
    yield (
        "A patient's flow time runs from the room's start to the end of recovery. A day's APFT is the mean over its "
        "cases. Durations do not depend on the order."
    )
    turnover = "Every case is followed by the same turnover."
    pauses, pause = suite["pauses"]
    if pauses:
        turnover += f" The log's mean leaves out {counted(pauses, 'pause')} of over {pause:g} minutes."
    yield turnover
    if suite["preparation"]:
        yield (
            f"Preparation is the time in holding, up to {suite['preparation']:g} minutes: the median of first cases. "
            "The rest was waiting."
        )
    if about["clock"] and suite["stages"][2]:
        yield (
            "A log does not show how long a patient stayed in the room for want of a bed. That time counts as work, so "
            "the benefit of more beds than the log had is understated."
        )
    if suite["surgeons"]:
        overlap = ", less the overlap" if suite.get("surgeon_overlap") else ""
        yield (
            "A surgeon's cases in a room stay together, and a surgeon is in one room at a time, from a patient's "
            f"entering to their leaving{overlap}."
        )
    else:
        yield "No surgeons were named, so cases may go in any order. Give --surgeon to keep each one's together."
    outside = ""
    if suite.get("sessions"):
        outside = " or outside their room's session"
    elif session := suite["session"]:
        outside = f" or outside the session of {'-'.join(map(clock_time, session))}"
    yield (
        f"Fixed cases ({suite['fixed']:,}) keep their place, as do those of the night{outside} ({suite['kept']:,}). "
        "Equipment and other staff are ignored."
    )
    yield urgency_text(about)
    yield (
        "Every order, the recorded one too, is scored on the actual durations with each patient called just in time. "
        'Columns "as called" keep the planned calls instead.'
    )
    if alone := [name for name in about["heuristics"] if name not in suite["whole_days"]]:
        yield f"{listed(alone)} and the simple rules order each room on its own. The day is then played as a whole."
