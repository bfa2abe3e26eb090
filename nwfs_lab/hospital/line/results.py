"""The results of an operating room study, and their files.

A study compares other orders of each day's cases with the recorded one, which is called history. APFT is a day's
average patient flow time. The model is the line, in which each room stands alone, or the suite, whose rooms share beds.
"""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from nwfs_lab.experiment import code_files
from nwfs_lab.hospital.line.about import StudyAbout
from nwfs_lab.hospital.line.checks import Finding, findings, model_error
from nwfs_lab.report.statistics import MIN_INSTANCES, paired
from nwfs_lab.support import STUDY_FILE, counted, stored_json
from nwfs_lab.tables import csv_for_excel

FORMAT = 1
HISTORICAL = "historical"
SHORTEST = "shortest first"
# Columns of `daily` that only some studies have.
_COSTS = ("blocked", "overtime", "peak_recovery", "waiting", "waited_percent", "called_blocked", "called_apft")


@dataclass
class Study:
    """What `study_cases` returns. All times are minutes, and all results are scored on the actual durations.

    Read `warnings` and `contradicted` before any gain. An order's basis is "hindsight" if it was chosen on the actual
    durations, "planned" if on what was known beforehand, and "replay" for the recorded order. The constructor is the
    framework's own.

    Attributes:
        name: Of its folder and its MLflow experiment.
        daily: A row for each day, heuristic and basis.
        timetable: A row for each case in each proposed order.
        about: The settings and facts that the report is written from.
    """

    name: str
    daily: pd.DataFrame = field(repr=False)
    about: StudyAbout = field(repr=False)
    timetable: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)

    @property
    def model(self) -> str:
        """The model that the days were replayed in: "line" or "suite"."""
        return "suite" if "suite" in self.about else "line"

    @property
    def recorded(self) -> dict[str, float | None]:
        """The managers' figures of a study in the suite, from the log alone. None where it cannot tell."""
        return dict(self.about.get("suite", {}).get("recorded", {}))

    @property
    def what_if(self) -> pd.DataFrame:
        """A row for each order under each of the beds, bays and turnovers that were listed for the suite."""
        return pd.DataFrame(self.about.get("suite", {}).get("what_if", []))

    @property
    def lead(self) -> pd.Series | None:
        """The summary's row of the best heuristic, on planned durations if there are any."""
        basis = "planned" if self.about["planned"] else "hindsight"
        rows = self.summary[self.summary["basis"] == basis]
        of_heuristics = rows[rows["heuristic"].isin(self.about["heuristics"])]
        rows = rows if of_heuristics.empty else of_heuristics
        return None if rows.empty else rows.sort_values("apft", kind="stable").iloc[0]

    @property
    def cases(self) -> int:
        """The number of cases that were used."""
        return int(self.about["cases"])

    @property
    def days(self) -> int:
        """The number of days."""
        return int(self.daily["day"].nunique())

    @property
    def skipped(self) -> int:
        """The number of the log's rows that were left out."""
        return len(self.about["skipped"])

    @property
    def skipped_rows(self) -> pd.DataFrame:
        """The rows that were left out, each with its `line`, `reason` and `detail`."""
        return pd.DataFrame(self.about["skipped"], columns=["line", "reason", "detail"])

    @property
    def apft(self) -> dict[str, float | None]:
        """The mean daily APFT of history, and of each heuristic with hindsight. None for one that failed."""
        return self._apft("hindsight")

    @property
    def apft_planned(self) -> dict[str, float | None] | None:
        """The mean daily APFT of history, and of each heuristic on planned durations, if there are any."""
        return self._apft("planned") if self.about["planned"] else None

    @property
    def model_error_percent(self) -> float | None:
        """How far the model's replay of history lies above the recorded clock, if the log has timestamps."""
        clock = self.about["clock"]
        return model_error(float(self.summary["apft"][0]), clock["apft"]) if clock else None

    @cached_property
    def findings(self) -> list[Finding]:
        """The ways in which the log's timestamps do not fit the model."""
        return findings(self.about, self.summary["apft"][0], self.summary["apft"].min())

    @property
    def contradicted(self) -> bool:
        """Whether the log contradicts the model. The gains in `summary` then hold for the model alone."""
        return any(finding.contradicts for finding in self.findings)

    @property
    def warnings(self) -> list[str]:
        """All that limits the results, the gravest first."""
        failed = [
            f"{name} has no results: {counted(len(failures), 'solve')} failed. The first: {failures[0]}"
            for name, failures in self.about["failures"].items()
        ]
        return [
            *(f"{finding.title}: {finding.text}" for finding in self.findings),
            *self.about.get("warnings", ()),
            *failed,
        ]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row a heuristic and basis. The gain is in minutes of APFT, with a paired 95% interval over the days."""
        history = self.daily_apft(HISTORICAL, "replay")
        rows = []
        for (heuristic, basis), days in self.daily.groupby(["heuristic", "basis"], sort=False):
            gains = history.to_numpy() - days["apft"].to_numpy()
            test = paired(gains) if len(gains) >= MIN_INSTANCES and heuristic != HISTORICAL else None
            low, high = test.interval if test else (None, None)
            row = {
                "heuristic": heuristic,
                "basis": basis,
                "apft": days["apft"].mean(),
                "apft_sd": days["apft"].std(),
                "gain": gains.mean(),
                "gain_percent": 100 * gains.mean() / history.mean(),
                "gain_low": low,
                "gain_high": high,
                "makespan": days["makespan"].mean(),
                "utilisation": days["utilisation"].mean(),
            }
            rows.append(row | {cost: days[cost].astype(float).mean() for cost in _COSTS if cost in days})
        return pd.DataFrame(rows).astype({"gain_low": float, "gain_high": float})

    def daily_apft(self, heuristic: str, basis: str) -> pd.Series:
        """Return one order's average patient flow time on each day.

        Args:
            heuristic, basis: As a row of `summary` has them.

        Returns:
            The minutes, indexed by day.
        """
        rows = self.daily[(self.daily["heuristic"] == heuristic) & (self.daily["basis"] == basis)]
        return rows.set_index("day")["apft"]

    def _apft(self, basis: str) -> dict[str, float | None]:
        """Return by name the mean daily APFT of history and of each heuristic on this basis, or None if it failed."""
        names = (HISTORICAL, *self.about["heuristics"])
        rows = self.summary[self.summary["basis"].isin(("replay", basis))]
        rows = rows[rows["heuristic"].isin(names)]
        return dict.fromkeys(names) | dict(zip(rows["heuristic"], rows["apft"], strict=True))

    def files(self) -> dict[str, str]:
        """Return the text of each of its result files, by name."""
        daily = self.daily.astype(object).where(self.daily.notna(), None).to_dict("list")
        record = {"format": FORMAT, "name": self.name, "about": self.about, "daily": daily}
        tables = {
            "summary": self.summary,
            "daily": self.daily,
            "skipped": self.skipped_rows,
            "timetable": self.timetable,
        }
        if not self.what_if.empty:
            tables["what_if"] = self.what_if
        files = {STUDY_FILE: json.dumps(record)}
        files |= {f"{name}.csv": csv_for_excel(table) for name, table in tables.items()}
        return files | code_files(self.about["code"])


def stored_study(folder: Path) -> tuple[str, pd.DataFrame, StudyAbout]:
    """Return the name, `daily` and `about` of the study that is stored in a folder."""
    record = stored_json(folder / STUDY_FILE, FORMAT, "study")
    daily = pd.DataFrame(record["daily"])
    may_be_missing = [column for column in ("makespan", "utilisation", *_COSTS) if column in daily]
    return record["name"], daily.astype(dict.fromkeys(may_be_missing, float)), record["about"]
