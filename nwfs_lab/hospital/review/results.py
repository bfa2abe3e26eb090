"""The results of a study in the suite, and the check of whether that model reproduces the recorded days.

The check compares the average patient flow time (APFT) of the recorded order in the model with that by the clock,
which is the log's own timestamps.
"""

from functools import cached_property

from nwfs_lab.hospital.line import MOST_FASTER, MOST_SHARED, Finding, Study, StudyAbout, model_error
from nwfs_lab.hospital.review.overlaps import overlap_findings

CLOSE = 3.0  # percent; within this error the model reproduces the days
_MOST_SLOWER = 5.0  # percent; beyond this error the log contradicts the model


class SuiteStudy(Study):
    """A study in the model whose rooms share bays and beds. It has checks of its own."""

    @cached_property
    def findings(self) -> list[Finding]:
        """The ways in which the log's timestamps do not fit the suite."""
        return _suite_findings(self.about, self.summary["apft"][0])


def _suite_findings(about: StudyAbout, history: float) -> list[Finding]:
    """Return the findings on overlaps in a room and on the model's error, with the contradictions first.

    `history` is the model's APFT for the recorded order.
    """
    clock, found = about["clock"], []
    if not clock:
        return []
    if "overlaps" in about["suite"]:
        found += overlap_findings(about)
    elif clock["in_one_room"] >= MOST_SHARED:  # in a study stored by a release that did not tell overlaps apart
        remedy = "Check those times, and --in-room" if about["by_room"] else "If there are several rooms, give --room"
        text = f"In the log, {clock['in_one_room']:.0%} of the cases that follow another enter before it has left"
        found.append(
            Finding("Cases overlap in the operating room", f"{text}, and a room holds one at a time. {remedy}.")
        )
    error = model_error(history, clock["apft"])
    seen = (
        f"The model replays the recorded order at an APFT of {history:.1f} minutes, and the clock shows "
        f"{clock['apft']:.1f}: an error of {error:+.1f}%."
    )
    if given := about["suite"]["unlike_the_log"]:
        seen += f" {' '.join(given)}"
        if not given[0].startswith("--surgeon-overlap"):
            seen += " To ask what would happen if, give several beds, bays or turnovers, as in --beds 6,8."
    if error > CLOSE:
        text = f"{seen} It has queues that the real days had not, and removing them would count as gain."
        found.append(Finding("The model is slower than the clock", text, contradicts=error > _MOST_SLOWER))
    elif error < -CLOSE:
        text = f"{seen} The real days had pauses or delays that it lacks, and which a new order may keep."
        found.append(Finding("The model is faster than the clock", text, contradicts=error < -MOST_FASTER))
    return sorted(found, key=lambda finding: not finding.contradicts)
