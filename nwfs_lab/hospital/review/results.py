"""The results of a study in the suite."""

from functools import cached_property
from typing import Any

from nwfs_lab.hospital.line import MOST_FASTER, MOST_SHARED, Finding, Study, model_error
from nwfs_lab.hospital.review.overlaps import overlap_findings

CLOSE = 3.0  # percent
_MOST_SLOWER = 5.0


class SuiteStudy(Study):
    @cached_property
    def findings(self) -> list[Finding]:
        """From checking the suite against the clock."""
        return suite_findings(self.about, self.summary["apft"][0])


def suite_findings(about: dict[str, Any], history: float) -> list[Finding]:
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
        found.append(Finding("The model is slower than the clock", text, error > _MOST_SLOWER))
    elif error < -CLOSE:
        text = f"{seen} The real days had pauses or delays that it lacks, and which a new order may keep."
        found.append(Finding("The model is faster than the clock", text, error < -MOST_FASTER))
    return sorted(found, key=lambda finding: not finding.contradicts)
