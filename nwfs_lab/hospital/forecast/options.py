"""What a user says of the operating suite, for a plan, a backtest or a study."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from nwfs_lab.hospital.records import DAY_MINUTES, flag
from nwfs_lab.support import InputError, refusal, unquoted

UNLIMITED = math.inf


@dataclass
class Given:
    """The user's turnover, recovery beds, holding bays and surgeons' overlap, checked and turned into numbers.

    None leaves a figure to the history. Beds and bays may be UNLIMITED.
    """

    turnover: Any = None
    beds: Any = None
    bays: Any = None
    surgeon_overlap: Any = None

    def __post_init__(self) -> None:
        self.beds = _count("beds", self.beds)
        self.bays = _count("bays", self.bays)
        self.turnover = _minutes("turnover", self.turnover)
        self.surgeon_overlap = _minutes("surgeon_overlap", self.surgeon_overlap)

    def check_surgeons(self, column: str | None) -> None:
        """Raise InputError if an overlap of surgeons is given, but no `column` names them."""
        if self.surgeon_overlap and not column:
            raise InputError("--surgeon-overlap needs to know each case's surgeon. Name that column with --surgeon.")


def limit_of(count: float | None) -> int | None:
    """Return a number of beds or bays as a day has it, with None for no limit."""
    return None if count is None or count == UNLIMITED else int(count)


def _number(value: Any) -> float:
    """Return a number, or a text that holds one, as a float, and NaN for anything else."""
    number = unquoted(value)
    return float(number) if isinstance(number, Real) and not isinstance(number, bool) else math.nan


def _count(name: str, value: Any) -> float | None:
    """Return an option's value as a whole number of 1 or more, UNLIMITED or None, or raise InputError."""
    if value is None:
        return None
    if str(value).strip().lower() == "unlimited":
        return UNLIMITED
    number = _number(value)
    if not (1 <= number < 1e9 and number.is_integer()):
        remedy = "Give a whole number of 1 or more, or unlimited."
        raise refusal("bad-option", f'{flag(name)} "{value}" is not allowed. {remedy}')
    return int(number)


def _minutes(name: str, value: Any) -> float | None:
    """Return an option's value as minutes from 0 to a day, or None, or raise InputError."""
    if value is None:
        return None
    minutes = _number(value)
    if not 0 <= minutes <= DAY_MINUTES:
        raise refusal("bad-option", f'{flag(name)} "{value}" is not allowed. Give minutes, from 0 to a day.')
    return minutes
