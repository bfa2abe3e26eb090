"""How to read a case log."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nwfs_lab.hospital.records.dates import ORDERS
from nwfs_lab.hospital.records.times_of_day import DAY, time_of_day
from nwfs_lab.support import InputError, positive_number, unknown
from nwfs_lab.tables import UNITS

USUAL_NIGHT = "19:00-06:00"
STAGE_KINDS = ("durations", "timestamps")


@dataclass
class LogOptions:
    stages: Any = ()
    day: str | None = None
    room: str | None = None
    case_id: str | None = None
    planned: Any = ()
    booked: str | None = None
    procedure: str | None = None
    stage_kind: str | None = None
    unit: str | None = None
    date_order: str | None = None
    max_minutes: float = 1440
    keep_duplicates: bool = False
    skip_weekends: bool = False
    holidays: Any = ()
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: Any = None
    hidden: bool | None = None
    or_stage: str | int | None = None
    transfers: Any = None
    night: str | None = None
    surgeon: str | None = None
    fixed: str | None = None

    def __post_init__(self) -> None:
        self.stages, self.planned = names(self.stages), names(self.planned)
        if not self.stages:
            raise InputError("No stages are named. Give their columns, as in --stages Holding,Surgery,Recovery.")
        if sum(map(bool, (self.planned, self.booked, self.procedure))) > 1:
            raise InputError("--planned, --booked and --procedure are three sources of planned durations. Keep one.")
        if self.stage_kind not in (None, *STAGE_KINDS):
            raise unknown("stage kind", self.stage_kind, STAGE_KINDS)
        if self.unit not in (None, *UNITS):
            raise unknown("unit", self.unit, UNITS)
        positive_number("max_minutes", self.max_minutes)
        if self.date_order not in (None, *ORDERS):
            raise unknown("date order", self.date_order, ORDERS)
        if not isinstance(self.holidays, Path) and not names(self.holidays):
            self.holidays = None
        if self.transfers is not None:
            self.transfers = [name for name in names(self.transfers) if name.lower() != "none"]
        self.night_hours = _night_hours(self.night)

    @property
    def day_column(self) -> str | None:
        return None if str(self.day).lower() == "none" else self.day

    @property
    def columns(self) -> list[str]:
        single = (self.day_column, self.room, self.case_id, self.booked, self.procedure, self.surgeon, self.fixed)
        return [*self.stages, *self.planned, *filter(None, single)]


def _night_hours(night: object) -> tuple[int, int] | None:
    if str(night).lower() in ("none", "false") and night is not None:
        return None
    ends = [
        time_of_day(f"{end.strip()}:00" if len(end.strip()) < 3 else end.strip())
        for end in str(night or USUAL_NIGHT).lower().split("-")
    ]
    times = [end.time for end in ends if end]
    if len(times) != len(ends) or len(times) != 2 or not times[1] < (times[0] or DAY) <= DAY:
        raise InputError(
            f'--night "{night}" is not allowed. Give an evening and a morning, as in 19:00-06:00, or none.'
        )
    return times[0] or DAY, times[1]


def names(value: object) -> list[str]:
    parts = (
        str(value).split(",")
        if isinstance(value, str | Path)
        else []
        if value is None
        else list(value)
        if isinstance(value, Iterable)
        else [value]
    )
    return [str(part).strip() for part in parts if str(part).strip()]


def iso_date(name: str, value: object) -> datetime.date:
    try:
        return datetime.datetime.fromisoformat(str(value)).date()
    except ValueError:
        raise InputError(f'{name}: "{value}" is not a date. Write it as YYYY-MM-DD.') from None
