"""In a line, patients who are called at their planned times meet the actual durations, and wait.

A line is one room's cases on one day, with one place for each stage. A patient's call is the start of their first
stage. One who finds the next stage busy stays where they are, and so blocks the patient behind.
"""

import math

import pandas as pd

from nwfs_lab.hospital.line.sequencing import Proposal
from nwfs_lab.hospital.records import CaseLog
from nwfs_lab.problem import Instance

NOTICED = 1e-6  # minutes; less waiting than this is an error of rounding


def under_planned_calls(
    log: CaseLog, actual: list[Instance], planned: list[Instance | None], proposal: Proposal
) -> pd.DataFrame:
    """Return each case's day, waiting and end, if it is called as planned but takes its actual durations.

    The rows are in the proposal's order, and the instances go by line. The minutes are NaN for a line with no plan,
    and for all lines if the proposal was made with hindsight.
    """
    if proposal.basis == "hindsight":
        return pd.DataFrame(
            {"day": [str(case.day) for line in log.lines for case in line.cases], "waiting": math.nan, "end": math.nan}
        )
    rows: list[tuple[str, float, float]] = []
    schedules = proposal.schedules([plan or real for plan, real in zip(planned, actual, strict=True)])
    for line, real, plan, schedule in zip(log.lines, actual, planned, schedules, strict=True):
        day = str(line.day)
        times = real.times.tolist()
        calls = schedule.starts[:, 0].tolist()
        free = [0.0] * (len(log.stages) + 1)  # when the patient ahead left each stage
        for job in schedule.sequence:
            time = max(calls[job], free[0])
            for stage, duration in enumerate(times[job]):
                time = free[stage] = max(time + duration, free[stage + 1])
            waiting = time - calls[job] - sum(times[job])
            if plan:
                rows.append((day, waiting * (waiting > NOTICED), time))
            else:
                rows.append((day, math.nan, math.nan))
    return pd.DataFrame(rows, columns=["day", "waiting", "end"])


def calls_by_day(calls: pd.DataFrame) -> pd.DataFrame:
    """Return for each day the mean waiting, the percentage of patients who waited, and their mean flow time."""
    waited = (100.0 * (calls["waiting"] > 0)).where(calls["waiting"].notna())
    days = calls.assign(waited_percent=waited).rename(columns={"end": "called_apft"}).groupby("day")
    return days[["waiting", "waited_percent", "called_apft"]].mean()
