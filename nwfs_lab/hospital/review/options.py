"""The options of the suite, checked before the log is read."""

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
    """An empty list is left to the log."""

    in_room: list[str]
    beds: list[int | None]  # None is unlimited
    bays: list[int | None]
    turnover: list[float]
    sessions: Sessions
    surgeon_overlap: float | None


def suite_options(model: str, reading: dict[str, Any], **given: Any) -> SuiteOptions | None:
    """None for the line model."""
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    for name, value in (given | {name: reading.get(name) for name in ("surgeon", "fixed")}).items():
        if value is not None and model == "line":
            raise InputError(
                f"{flag(name)} is an option of the suite, and the line model has no use for it. Add --model suite."
            )
        if value is not None and name != "sessions" and not names(value):
            raise InputError(f"{flag(name)} is empty. Give it a value, or leave it out.")
    if model == "line":
        return None
    beds = [*dict.fromkeys(limit_of(Given(beds=text).beds) for text in names(given["beds"]))]
    bays = [*dict.fromkeys(limit_of(Given(bays=text).bays) for text in names(given["bays"]))]
    turnover = [*dict.fromkeys(map(_turnover, names(given["turnover"])))]
    if (count := math.prod(len(values) or 1 for values in (beds, bays, turnover))) > MOST_COMPARED:
        raise InputError(f"--beds, --bays and --turnover make {count} combinations. Keep them to {MOST_COMPARED}.")
    overlap = Given(surgeon_overlap=given["surgeon_overlap"])
    overlap.check_surgeons(reading.get("surgeon"))
    sessions = Sessions(given["session"], given["sessions"])
    return SuiteOptions(names(given["in_room"]), beds, bays, turnover, sessions, overlap.surgeon_overlap)


def _turnover(text: str) -> float:
    if (minutes := Given(turnover=text).turnover) == DAY_MINUTES:
        raise refusal("bad-option", f'--turnover "{text}" is not allowed. Give minutes, from 0 to under a day.')
    return float(minutes)
