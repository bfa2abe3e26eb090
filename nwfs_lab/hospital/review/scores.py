"""How well a log's forecasts held, and whether they can be trusted.

A backtest forecasts each day from those before it. Each case gets a range that should hold its start, the entry into
the room, on 8 days of 10, and each room-day gets a chance of overtime. The baseline is a simple forecast of starts.
"""

import json
import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import NormalDist
from typing import Any, TypedDict

import pandas as pd

from nwfs_lab.hospital.forecast import OVERTIME, PROMISED_SHARE, interval_score, variance_of_mean
from nwfs_lab.hospital.records import in_natural_order, room_title, running
from nwfs_lab.hospital.review.backtest_tables import BASELINE, TIMES
from nwfs_lab.support import BACKTEST_FILE, stored_json
from nwfs_lab.tables import csv_for_excel

FORMAT = 1
PROMISED = round(100 * PROMISED_SHARE)  # percent of the starts, that the ranges should hold
LOWEST, HIGHEST = 75, 85  # percent; between these the promise is kept
FEWEST_DAYS, FEWEST_STARTS = 10, 30  # for a verdict
TOO_WIDE = "the ranges are wider than they need be"
_LOWEST_IN_A_ROOM = 70  # percent
_SLIGHTLY_WIDER = 0.05  # of the baseline's interval score
_SLIGHT = 0.02  # a Brier score that is worse by less misleads nobody


class BacktestAbout(TypedDict, total=False):
    """All that a backtest's record holds beside its tables. A plan's backtest of its own history has no keys."""

    source: str  # what the log is called
    synthetic: bool
    warm_up: int  # the days at the start that were only learned from
    warnings: list[str]  # on the log and its sessions; those on the forecasts follow from the tables
    assumptions: list[str]  # on how the log was read, and on what was tested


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
    about: BacktestAbout = field(repr=False)

    @property
    def days(self) -> int:
        """The number of days that were forecast."""
        return int(self.cases["day"].nunique())

    @cached_property
    def starts(self) -> pd.DataFrame:
        """The cases with a range. `side` is -1 if one entered before it, 0 within it, and 1 after it.

        `score` and `baseline_score` are the interval scores of its range and of the baseline's.
        """
        starts = self.cases.dropna(subset="room_in_from")
        actual = starts["actual_room_in"].astype(float).round()
        first = starts["room_in_from"].astype(float)
        last = starts["room_in_to"].astype(float)
        baseline = starts.reindex(columns=BASELINE).astype(float)  # an earlier release stored none
        return starts.assign(
            side=(actual > last).astype(int) - (actual < first),
            score=interval_score(first, last, actual),
            baseline_score=interval_score(baseline["baseline_from"], baseline["baseline_to"], actual),
        )

    @property
    def start_interval_score(self) -> float | None:
        """The mean width of the ranges, plus ten times the minutes by which a start missed its own. Lower is better."""
        return _mean(self.starts["score"])

    @property
    def start_interval_score_of_baseline(self) -> float | None:
        """The interval score of a simple rule: the bookings ahead of a case, and the usual delays at its position."""
        return _mean(self.starts["baseline_score"].dropna())

    @cached_property
    def failing_rooms(self) -> dict[str, str]:
        """By its name, what is wrong beyond chance in each room whose ranges fail, where there are several rooms."""
        rooms = sorted(set(self.starts["room"]), key=in_natural_order)
        if len(rooms) < 2:
            return {}
        found = {}
        leeway = _leeway(len(rooms))
        for room in rooms:
            starts = self.starts[self.starts["room"] == room]
            if not _is_long_enough(starts):
                continue
            held = 100.0 * (starts["side"] == 0)
            margin = leeway * (_margin(held, starts["day"]) or 0)
            if held.mean() < min(_LOWEST_IN_A_ROOM, PROMISED - margin):
                found[room] = f"the ranges held {held.mean():.0f}%"
            elif _loses_to_the_baseline(starts, leeway):
                found[room] = "the ranges score worse than the baseline's"
        return found

    @property
    def failing_rooms_text(self) -> str:
        """A sentence on the rooms whose ranges fail, or an empty text."""
        parts = [f"{room_title(room)}, where {fault}" for room, fault in self.failing_rooms.items()]
        return f"Do not rely on the ranges of {'; or of '.join(parts)}." if parts else ""

    @property
    def start_coverage_percent(self) -> float | None:
        """The share of entries into the room that lay within their range. It should be near 80."""
        return _mean(100.0 * (self.starts["side"] == 0))

    @property
    def start_coverage_interval(self) -> tuple[float, float] | None:
        """The 95% interval of `start_coverage_percent`. A day's starts hang together, so the day is the unit."""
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
        """The Brier score of the best single chance for all room-days.

        That is their own rate of overtime, which nobody knew beforehand.
        """
        return _mean((self.overran.mean() - self.overran) ** 2)

    def errors(self, column: str, booked_only: bool = False) -> pd.Series:
        """Return the actual minutes in the room, less an estimate of them.

        Args:
            column: "forecast_minutes" or "booked_minutes".
            booked_only: Whether to keep only the cases that have a booking.

        Returns:
            The minutes, by case.
        """
        cases = self.cases[self.cases["actual_minutes"] > 0]
        if booked_only:
            cases = cases.dropna(subset="booked_minutes")
        return (cases["actual_minutes"] - cases[column]).dropna().astype(float)

    @property
    def duration_error(self) -> float | None:
        """The mean absolute error of the forecast times in the room, in minutes."""
        return _mean(self.errors("forecast_minutes").abs())

    @property
    def duration_error_where_booked(self) -> float | None:
        """The mean absolute error of the forecast times in the room, on the cases that have a booking."""
        return _mean(self.errors("forecast_minutes", booked_only=True).abs())

    @property
    def duration_error_of_bookings(self) -> float | None:
        """The mean absolute error of the bookings themselves, in minutes."""
        return _mean(self.errors("booked_minutes").abs())

    @property
    def is_long_enough(self) -> bool:
        """Whether there are the 10 days and 30 starts that a verdict takes."""
        return _is_long_enough(self.starts)

    @cached_property
    def faults(self) -> list[str]:
        """What is wrong with the forecasts beyond chance."""
        if not self.is_long_enough:
            return []
        coverage = self.start_coverage_percent or 0
        low, high = self.start_coverage_interval or (0, 100)
        found = []
        if coverage < LOWEST and high < PROMISED:
            found.append("the ranges miss too many starts")
        if coverage > HIGHEST and low > PROMISED:
            found.append(TOO_WIDE)
        if _loses_to_the_baseline(self.starts):
            found.append("the ranges score worse than a simple baseline's")
        loss = (self.rooms["overtime_chance"] - self.overran) ** 2 - (self.overran.mean() - self.overran) ** 2
        if loss.mean() > max(_SLIGHT, _margin(loss, self.rooms["day"]) or 0):
            found.append("the chances of overtime are worse than one constant")
        return found

    @property
    def trusted(self) -> bool | None:
        """True if the ranges held 75 to 85% of the starts, False if there are `faults`, and else None."""
        if self.faults:
            return False
        if self.is_long_enough and LOWEST <= (self.start_coverage_percent or 0) <= HIGHEST:
            return True
        return None

    @property
    def record(self) -> str:
        """The result in a sentence, as a plan prints it."""
        return (
            f"Backtest on the history's last {self.days} days: ranges held {self.start_coverage_percent:.0f}% "
            f"of {len(self.starts):,} starts ({PROMISED}% is meant), with an interval score of "
            f"{self.start_interval_score:.0f}{self._of_the_baseline}, and chances of overtime had a Brier score of "
            f"{self.overtime_brier:.2f} (a constant: {self.overtime_brier_of_constant:.2f}; lower is better)."
        )

    @property
    def _of_the_baseline(self) -> str:
        """The baseline's interval score as a remark in brackets, or an empty text if there is none."""
        score = self.start_interval_score_of_baseline
        return "" if score is None else f" (a simple baseline: {score:.0f})"

    @property
    def warnings(self) -> list[str]:
        """All that limits the results, the gravest first."""
        found = []
        if self.faults:
            found.append(f"The forecasts do not hold on this log: {' and '.join(self.faults)}.")
        if self.failing_rooms:
            found.append(self.failing_rooms_text)
        return [*found, *self.about["warnings"]]

    def to_dict(self) -> dict[str, Any]:
        """Return the figures, warnings and assumptions, as `nwfs-lab backtest --json` prints them."""
        names = (
            "warnings trusted days start_coverage_percent start_coverage_interval start_interval_score "
            "start_interval_score_of_baseline failing_rooms overtime_brier "
            "overtime_brier_of_constant duration_error duration_error_where_booked duration_error_of_bookings"
        )
        figures = {name: getattr(self, name) for name in names.split()}
        counts = {"cases": len(self.cases), "room_days": len(self.rooms)}
        return figures | counts | {"assumptions": self.about["assumptions"]}

    def files(self) -> dict[str, str]:
        """Return the text of each of its result files, by name."""
        tables = {"cases": self.cases, "rooms": self.rooms}
        columns = {
            name: table.astype(object).where(table.notna(), None).to_dict("list") for name, table in tables.items()
        }
        times = [name for name in (*TIMES, *BASELINE) if name in self.cases]
        as_times = {name: self.cases[name].map(running, na_action="ignore") for name in times}
        return {
            BACKTEST_FILE: json.dumps({"format": FORMAT, "name": self.name, "about": self.about} | columns),
            "cases.csv": csv_for_excel(self.cases.assign(**as_times)),
            "rooms.csv": csv_for_excel(self.rooms),
        }


def load_backtest(folder: Path) -> Backtest:
    """Return the backtest that is stored in a folder."""
    stored = stored_json(folder / BACKTEST_FILE, FORMAT, "backtest")
    cases = pd.DataFrame(stored["cases"]).astype(dict.fromkeys([*TIMES, "booked_minutes"], float))
    return Backtest(stored["name"], cases, pd.DataFrame(stored["rooms"]), stored["about"])


def _is_long_enough(starts: pd.DataFrame) -> bool:
    """Return whether there are enough starts, on enough days, for a verdict."""
    return starts["day"].nunique() >= FEWEST_DAYS and len(starts) >= FEWEST_STARTS


def _leeway(rooms: int) -> float:
    """Return by what factor a margin grows, so that of so many sound rooms one fails in 1 log of 20 (Bonferroni)."""
    return NormalDist().inv_cdf(1 - 0.05 / rooms) / 1.96


def _loses_to_the_baseline(starts: pd.DataFrame, leeway: float = 1.0) -> bool:
    """Return whether the ranges' interval score is worse than the baseline's, beyond chance and not just slightly.

    `leeway` widens the margin that is left to chance.
    """
    starts = starts.dropna(subset="baseline_score")
    loss = starts["score"] - starts["baseline_score"]
    margin = leeway * (_margin(loss, starts["day"]) or 0)
    return bool(loss.mean() > max(margin, _SLIGHTLY_WIDER * starts["baseline_score"].mean()))


def _mean(values: pd.Series) -> float | None:
    """Return the mean, or None if there are no values."""
    return float(values.mean()) if len(values) else None


def _margin(values: pd.Series, days: pd.Series) -> float | None:
    """Return half the 95% interval of the mean, with each day as a cluster, or None for fewer than three days."""
    if (freedom := days.nunique() - 1) < 2:
        return None
    students_t = 1.96 + 2.4 / freedom + 4 / freedom**2  # to within 4%, and no plan has to wait for scipy to load
    return students_t * math.sqrt(variance_of_mean(values.to_numpy(float), pd.factorize(days)[0]))
