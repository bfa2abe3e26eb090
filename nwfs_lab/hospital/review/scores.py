"""How well a log's forecasts held, and whether they can be trusted."""

import json
import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.hospital.forecast import OVERTIME, PROMISED_SHARE
from nwfs_lab.hospital.records import running
from nwfs_lab.hospital.review.backtest_tables import TIMES
from nwfs_lab.support import BACKTEST_FILE, stored_json
from nwfs_lab.tables import csv_for_excel

FORMAT = 1
PROMISED, LOWEST, HIGHEST = round(100 * PROMISED_SHARE), 75, 85  # percent of the starts
FEWEST_DAYS, FEWEST_STARTS = 10, 30
TOO_WIDE = "the ranges are wider than they need be"
_SLIGHT = 0.02  # a Brier score that is worse by less misleads nobody


@dataclass
class Backtest:
    """What `backtest` returns. A figure is None where the log cannot give it.

    Times of day are minutes from midnight. The constructor is the framework's own.

    Attributes:
        name: Of its folder.
        cases: A row a case, with its forecast and what happened.
        rooms: A row a room-day, with its chance of overtime and its overtime.
        about: The assumptions and facts that the report is written from.
    """

    name: str
    cases: pd.DataFrame = field(repr=False)
    rooms: pd.DataFrame = field(repr=False)
    about: dict[str, Any] = field(repr=False)

    @property
    def days(self) -> int:
        """The number of days that were forecast."""
        return int(self.cases["day"].nunique())

    @cached_property
    def starts(self) -> pd.DataFrame:
        """The cases with a range. `side` is -1 if one entered before it, 0 within it, and 1 after it."""
        starts = self.cases.dropna(subset="room_in_from")
        actual = starts["actual_room_in"].astype(float).round()
        return starts.assign(side=(actual > starts["room_in_to"]).astype(int) - (actual < starts["room_in_from"]))

    @property
    def start_coverage_percent(self) -> float | None:
        """The share of entries into the room that lay within their range. It should be near 80."""
        return _mean(100.0 * (self.starts["side"] == 0))

    @property
    def start_coverage_interval(self) -> tuple[float, float] | None:
        """Its 95% interval. A day's starts hang together, so the day is the unit."""
        error = _margin(100.0 * (self.starts["side"] == 0), self.starts["day"])
        coverage = self.start_coverage_percent
        if error is None or coverage is None:
            return None
        return max(coverage - error, 0.0), min(coverage + error, 100.0)

    @property
    def overran(self) -> pd.Series:
        """Whether each room-day had overtime: 1 or 0."""
        return (self.rooms["overtime"] >= OVERTIME).astype(float)

    @property
    def overtime_brier(self) -> float | None:
        """The mean squared difference between the chance of overtime and what happened."""
        return _mean((self.rooms["overtime_chance"] - self.overran) ** 2)

    @property
    def overtime_brier_of_constant(self) -> float | None:
        """Of the best single chance for all room-days: their own rate of overtime, which nobody knew beforehand."""
        return _mean((self.overran.mean() - self.overran) ** 2)

    def errors(self, column: str, booked_only: bool = False) -> pd.Series:
        """The actual minutes in the room, less an estimate of them.

        Args:
            column: "forecast_minutes" or "booked_minutes".
            booked_only: Whether to keep only the cases that have a booking.

        Returns:
            The minutes, by case.
        """
        cases = self.cases[self.cases["actual_minutes"] > 0]
        cases = cases.dropna(subset="booked_minutes") if booked_only else cases
        return (cases["actual_minutes"] - cases[column]).dropna().astype(float)

    @property
    def duration_error(self) -> float | None:
        """The mean absolute error of the forecast times in the room, in minutes."""
        return _mean(self.errors("forecast_minutes").abs())

    @property
    def duration_error_where_booked(self) -> float | None:
        """The same on the cases that have a booking."""
        return _mean(self.errors("forecast_minutes", booked_only=True).abs())

    @property
    def duration_error_of_bookings(self) -> float | None:
        """The same for the bookings themselves."""
        return _mean(self.errors("booked_minutes").abs())

    @property
    def is_long_enough(self) -> bool:
        """Whether there are the 10 days and 30 starts that a verdict takes."""
        return self.starts["day"].nunique() >= FEWEST_DAYS and len(self.starts) >= FEWEST_STARTS

    @cached_property
    def faults(self) -> list[str]:
        """What is wrong with the forecasts beyond chance."""
        if not self.is_long_enough:
            return []
        coverage, (low, high) = self.start_coverage_percent or 0, self.start_coverage_interval or (0, 100)
        found = []
        if coverage < LOWEST and high < PROMISED:
            found.append("the ranges miss too many starts")
        if coverage > HIGHEST and low > PROMISED:
            found.append(TOO_WIDE)
        loss = (self.rooms["overtime_chance"] - self.overran) ** 2 - (self.overran.mean() - self.overran) ** 2
        if loss.mean() > max(_SLIGHT, _margin(loss, self.rooms["day"]) or 0):
            found.append("the chances of overtime are worse than one constant")
        return found

    @property
    def trusted(self) -> bool | None:
        """True if the ranges held 75 to 85% of the starts, False if there are `faults`, and else None."""
        if self.faults:
            return False
        return (self.is_long_enough and LOWEST <= (self.start_coverage_percent or 0) <= HIGHEST) or None

    @property
    def record(self) -> str:
        """The result in a sentence, as a plan prints it."""
        return (
            f"Backtest on the history's last {self.days} days: ranges held {self.start_coverage_percent:.0f}% "
            f"of {len(self.starts):,} starts ({PROMISED}% is meant), and chances of overtime had a Brier score of "
            f"{self.overtime_brier:.2f} (a constant: {self.overtime_brier_of_constant:.2f}; lower is better)."
        )

    @property
    def warnings(self) -> list[str]:
        """All that limits the results, the gravest first."""
        faults = [f"The forecasts do not hold on this log: {' and '.join(self.faults)}."] * bool(self.faults)
        return [*faults, *self.about["warnings"]]

    def to_dict(self) -> dict[str, Any]:
        """What `nwfs-lab backtest --json` prints."""
        names = (
            "warnings trusted days start_coverage_percent start_coverage_interval overtime_brier "
            "overtime_brier_of_constant duration_error duration_error_where_booked duration_error_of_bookings"
        )
        counts = {"cases": len(self.cases), "room_days": len(self.rooms)}
        return (
            {name: getattr(self, name) for name in names.split()} | counts | {"assumptions": self.about["assumptions"]}
        )

    def files(self) -> dict[str, str]:
        """The text of each of its result files, by name."""
        tables = {"cases": self.cases, "rooms": self.rooms}
        columns = {
            name: table.astype(object).where(table.notna(), None).to_dict("list") for name, table in tables.items()
        }
        as_times = {name: self.cases[name].map(running, na_action="ignore") for name in TIMES}
        return {
            BACKTEST_FILE: json.dumps({"format": FORMAT, "name": self.name, "about": self.about} | columns),
            "cases.csv": csv_for_excel(self.cases.assign(**as_times)),
            "rooms.csv": csv_for_excel(self.rooms),
        }


def load_backtest(folder: Path) -> Backtest:
    stored = stored_json(folder / BACKTEST_FILE, FORMAT, "backtest")
    cases = pd.DataFrame(stored["cases"]).astype(dict.fromkeys([*TIMES, "booked_minutes"], float))
    return Backtest(stored["name"], cases, pd.DataFrame(stored["rooms"]), stored["about"])


def _mean(values: pd.Series) -> float | None:
    return float(values.mean()) if len(values) else None


def _margin(values: pd.Series, days: pd.Series) -> float | None:
    """Half the 95% interval of the mean, with each day as a cluster."""
    sums = (values - values.mean()).groupby(days).sum().to_numpy()
    if (freedom := len(sums) - 1) < 2:
        return None
    students_t = 1.96 + 2.4 / freedom + 4 / freedom**2  # to within 4%, and no plan has to wait for scipy to load
    return students_t * math.sqrt(np.sum(sums**2) * len(sums) / freedom) / len(values)
