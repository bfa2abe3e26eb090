"""In a line, patients who are called at their planned times meet the actual durations, and wait."""

import math

import pandas as pd

from nwfs_lab.hospital.line.sequencing import Proposal
from nwfs_lab.hospital.records import CaseLog
from nwfs_lab.problem import Instance

NOTICED = 1e-6  # minutes of waiting


def under_planned_calls(
    log: CaseLog, actual: list[Instance], planned: list[Instance | None], proposal: Proposal
) -> pd.DataFrame:
    """A row a case, in the proposal's order. A list with no plan, or ordered with hindsight, has no figures."""
    rows: list[tuple[str, float, float]] = []
    if proposal.basis == "hindsight":
        return pd.DataFrame(
            {"day": [str(case.day) for line in log.lines for case in line.cases], "waiting": math.nan, "end": math.nan}
        )
    schedules = proposal.schedules([plan or real for plan, real in zip(planned, actual, strict=True)])
    for line, real, plan, schedule in zip(log.lines, actual, planned, schedules, strict=True):
        day, times, calls = str(line.day), real.times.tolist(), schedule.starts[:, 0].tolist()
        free = [0.0] * (len(log.stages) + 1)  # when the patient ahead left each stage
        for job in schedule.sequence:
            time = max(calls[job], free[0])
            for stage, duration in enumerate(times[job]):
                time = free[stage] = max(time + duration, free[stage + 1])
            waiting = time - calls[job] - sum(times[job])
            rows.append((day, waiting * (waiting > NOTICED), time) if plan else (day, math.nan, math.nan))
    return pd.DataFrame(rows, columns=["day", "waiting", "end"])


def calls_by_day(calls: pd.DataFrame) -> pd.DataFrame:
    waited = (100.0 * (calls["waiting"] > 0)).where(calls["waiting"].notna())
    days = calls.assign(waited_percent=waited).rename(columns={"end": "called_apft"}).groupby("day")
    return days[["waiting", "waited_percent", "called_apft"]].mean()
