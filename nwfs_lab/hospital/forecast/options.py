"""What a user says of the suite, for a plan or a backtest."""

from dataclasses import dataclass
from typing import Any

from nwfs_lab.hospital.records import DAY_MINUTES
from nwfs_lab.support import InputError, not_negative, unquoted, whole_number


@dataclass
class Given:
    """None leaves a figure to the history."""

    turnover: Any = None
    beds: Any = None
    bays: Any = None
    surgeon_overlap: Any = None

    def __post_init__(self) -> None:
        self.beds, self.bays = _count("beds", self.beds), _count("bays", self.bays)
        self.turnover = _minutes("turnover", self.turnover)
        self.surgeon_overlap = _minutes("surgeon_overlap", self.surgeon_overlap)

    def check_surgeons(self, column: str | None) -> None:
        if self.surgeon_overlap and not column:
            raise InputError("--surgeon-overlap needs to know each case's surgeon. Name that column with --surgeon.")


def _count(name: str, value: Any) -> int | None:
    return None if value is None else whole_number(name, unquoted(value), minimum=1)


def _minutes(name: str, value: Any) -> float | None:
    if value is not None and not_negative(name, unquoted(value)) > DAY_MINUTES:
        raise InputError(f"{name}={value} is over a day. Give it in minutes.")
    return None if value is None else float(unquoted(value))
