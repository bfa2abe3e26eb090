"""The sections of a suite's report."""

from typing import Any

from nwfs_lab.hospital.line import (
    Study,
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
from nwfs_lab.problem import describe_alpha
from nwfs_lab.report.pages import Block, Section
from nwfs_lab.support import counted, listed


def suite_report(study: Study) -> dict[str, str | bytes]:
    files = report_files(study, "Operating suite study", _sections(study), _assumptions(study.about))
    return files | day_pages(study)


def _sections(study: Study) -> list[Section]:
    about = study.about
    suite, unplanned = about["suite"], not about["planned"]
    sections: dict[str, list[Any]] = {
        "Does the model hold?": [model_check(study), supply_text(study), stages_text(study), *cautions(study)],
        "The gain": [*suite_answers(study), summary_table(study), *_notes(study)],
        "What it costs": [
            *cost_answer(study),
            cost_table(study),
            not has_sessions(suite) and "For overtime, give --session.",
            unplanned and "For the waiting under planned calls, give --planned, --booked or --procedure.",
        ],
        "What if": [what_if_table(study)],
        "Managers' figures": [
            managers_table(study),
            not about["clock"] and "Starts, turnover, utilisation and overtime need a log with timestamps.",
            about["clock"] and not has_sessions(suite) and "For first cases on time and overtime, give --session.",
            suite["recorded"]["booking_error"] is None and "For the accuracy of bookings, give --booked or --planned.",
        ],
        "A day": day_blocks(study),
    }
    return [Section(title, list(filter(None, blocks))) for title, blocks in sections.items() if any(blocks)]


def stages_text(study: Study) -> str:
    places = zip(("Holding", "In the room", "Recovery"), study.about["suite"]["stages"], strict=True)
    return " ".join(f"{place}: {'; '.join(stages) or 'no stage'}." for place, stages in places)


def _notes(study: Study) -> list[Block]:
    about, notes = study.about, list[Block]()
    for name in about["suite"]["whole_days"]:
        proven = about["proven"].get(name, 0)
        notes.append(
            f"With hindsight, {name} proved its plan optimal in this model on {proven:,} of "
            f"{counted(study.days, 'day')}."
            + " On the others it is the best that the search found."
            * (proven < study.days)
        )
    return [*notes, *planning_notes(study)]


def _assumptions(about: dict[str, Any]) -> list[str]:
    suite = about["suite"]
    (pauses, pause), session = suite["pauses"], suite["session"]
    outside = f" or outside the session of {'-'.join(map(clock_time, session))}" if session else ""
    outside = " or outside their room's session" if suite.get("sessions") else outside
    alone = [name for name in about["heuristics"] if name not in suite["whole_days"]]
    items = [
        "A case takes a holding bay, its own room and then a recovery bed, if it needs them. All rooms share the bays "
        "and beds. A case keeps its room and its day, and every day begins with empty beds.",
        not about["by_room"] and "No room was named, so all of a day's cases are in one room.",
        "A patient's flow time runs from the room's start to the end of recovery. A day's APFT is the mean over its "
        "cases. Durations do not depend on the order.",
        "Every case is followed by the same turnover."
        + f" The log's mean leaves out {counted(pauses, 'pause')} of over {pause:g} minutes." * bool(pauses),
        suite["preparation"]
        and f"Preparation is the time in holding, up to {suite['preparation']:g} minutes: the median of first cases. "
        "The rest was waiting.",
        about["clock"]
        and suite["stages"][2]
        and "A log does not show how long a patient stayed in the room for want of a bed. That time counts as work, so "
        "the benefit of more beds than the log had is understated.",
        "A surgeon's cases in a room stay together, and a surgeon is in one room at a time, from a patient's entering "
        "to their leaving" + ", less the overlap" * bool(suite.get("surgeon_overlap")) + "."
        if suite["surgeons"]
        else "No surgeons were named, so cases may go in any order. Give --surgeon to keep each one's together.",
        f"Fixed cases ({suite['fixed']:,}) keep their place, as do those of the night{outside} ({suite['kept']:,}). "
        "Equipment and other staff are ignored.",
        urgency_text(about),
        "Every order, the recorded one too, is scored on the actual durations with each patient called just in time. "
        'Columns "as called" keep the planned calls instead.',
        alone
        and f"{listed(alone)} and the simple rules order each room on its own. The day is then played as a whole.",
        f"Heuristics that take an objective were given α = {about['alpha']:g} ({describe_alpha(about['alpha'])}). "
        "The confidence intervals treat days as independent.",
    ]
    return [item for item in items if item]
