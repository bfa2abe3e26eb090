"""The options of the suite, checked before the log is read."""

import math
from dataclasses import dataclass
from typing import Any

from nwfs_lab.hospital.forecast import Given
from nwfs_lab.hospital.records import Sessions, names
from nwfs_lab.support import InputError, unknown

MODELS = ("line", "suite")
MOST_COMPARED = 36
_LONGEST_TURNOVER = 1440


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
        flag = f"--{name.replace('_', '-')}"
        if value is not None and model == "line":
            raise InputError(
                f"{flag} is an option of the suite, and the line model has no use for it. Add --model suite."
            )
        if value is not None and name != "sessions" and not names(value):
            raise InputError(f"{flag} is empty. Give it a value, or leave it out.")
    if model == "line":
        return None
    beds, bays = ([*dict.fromkeys(_count(name, text) for text in names(given[name]))] for name in ("beds", "bays"))
    turnover = [*dict.fromkeys(map(_turnover, names(given["turnover"])))]
    if (count := math.prod(len(values) or 1 for values in (beds, bays, turnover))) > MOST_COMPARED:
        raise InputError(f"--beds, --bays and --turnover make {count} combinations. Keep them to {MOST_COMPARED}.")
    overlap = Given(surgeon_overlap=given["surgeon_overlap"])
    overlap.check_surgeons(reading.get("surgeon"))
    sessions = Sessions(given["session"], given["sessions"])
    return SuiteOptions(names(given["in_room"]), beds, bays, turnover, sessions, overlap.surgeon_overlap)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _count(name: str, text: str) -> int | None:
    if text.lower() == "unlimited":
        return None
    if not ((number := _number(text)) >= 1 and number.is_integer() and number < 1e9):
        raise InputError(
            f'--{name} "{text}" is not allowed. Give whole numbers of 1 or more, as in 6,8,10, or unlimited.'
        )
    return int(number)


def _turnover(text: str) -> float:
    if not 0 <= (minutes := _number(text)) < _LONGEST_TURNOVER:
        raise InputError(f'--turnover "{text}" is not allowed. Give minutes, from 0 to under a day, as in 25 or 20,30.')
    return minutes
