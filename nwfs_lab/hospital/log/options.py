"""How to read a case log."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nwfs_lab.support import InputError, positive_number, unknown

UNITS = {"seconds": 1000, "minutes": 60_000, "hours": 3_600_000}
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
    sheet: str | None = None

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
        if isinstance(self.holidays, str | Path) and len(str(self.holidays)) < 250 and Path(self.holidays).is_file():
            text = Path(self.holidays).read_text(encoding="utf-8-sig", errors="replace")
            self.holidays = [
                re.split(r"[\s,;]", line.strip())[0] for line in text.splitlines() if re.search(r"\d", line)
            ]
        self.holidays = frozenset(iso_date("--holidays", text) for text in names(self.holidays))


def names(value: str | Sequence[Any] | None) -> list[str]:
    parts = str(value).split(",") if isinstance(value, str | Path) else list(value or ())
    return [str(part).strip() for part in parts if str(part).strip()]


def iso_date(name: str, value: object) -> datetime.date:
    try:
        return datetime.datetime.fromisoformat(str(value)).date()
    except ValueError:
        raise InputError(f'{name}: "{value}" is not a date. Write it as YYYY-MM-DD.') from None
