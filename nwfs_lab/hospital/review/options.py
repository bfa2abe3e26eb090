"""The options of the suite, checked before the log is read.

The suite is the model of a study in which operating rooms share holding bays and recovery beds. The other model, the
line, takes none of these options.
"""

import math
from dataclasses import dataclass
from typing import Any

from nwfs_lab.hospital.forecast import Given, limit_of
from nwfs_lab.hospital.records import DAY_MINUTES, Sessions, flag, names
from nwfs_lab.support import InputError, refusal, unknown

MODELS = ("line", "suite")
MOST_COMPARED = 36


@dataclass(frozen=True)
class SuiteOptions:
    """What the user has said of the suite. An empty list is left to the log, and several values are compared."""

    in_room: list[str]
    beds: list[int | None]  # None is unlimited
    bays: list[int | None]
    turnover: list[float]
    sessions: Sessions
    surgeon_overlap: float | None


def suite_options(model: str, reading: dict[str, Any], **given: Any) -> SuiteOptions | None:
    """Return the suite's options, checked, or None for the line model.

    `reading` has the options for reading the log. Raise InputError for an option that is empty, is not allowed, or
    is given to the line model.
    """
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    columns = {name: reading.get(name) for name in ("surgeon", "fixed")}
    for name, value in (given | columns).items():
        if value is not None and model == "line":
            raise InputError(
                f"{flag(name)} is an option of the suite, and the line model has no use for it. Add --model suite."
            )
        if value is not None and name != "sessions" and not names(value):
            raise InputError(f"{flag(name)} is empty. Give it a value, or leave it out.")
    if model == "line":
        return None
    # `Given` checks each value, and a repeated one counts once.
    beds = [*dict.fromkeys(limit_of(Given(beds=text).beds) for text in names(given["beds"]))]
    bays = [*dict.fromkeys(limit_of(Given(bays=text).bays) for text in names(given["bays"]))]
    turnover = [*dict.fromkeys(map(_turnover, names(given["turnover"])))]
    count = math.prod(len(values) or 1 for values in (beds, bays, turnover))
    if count > MOST_COMPARED:
        raise InputError(f"--beds, --bays and --turnover make {count} combinations. Keep them to {MOST_COMPARED}.")
    overlap = Given(surgeon_overlap=given["surgeon_overlap"])
    overlap.check_surgeons(reading.get("surgeon"))
    sessions = Sessions(given["session"], given["sessions"])
    return SuiteOptions(names(given["in_room"]), beds, bays, turnover, sessions, overlap.surgeon_overlap)


def _turnover(text: str) -> float:
    """Return one value of --turnover as minutes, or raise InputError unless it is from 0 to under a day."""
    if (minutes := Given(turnover=text).turnover) == DAY_MINUTES:
        raise refusal("bad-option", f'--turnover "{text}" is not allowed. Give minutes, from 0 to under a day.')
    return float(minutes)
