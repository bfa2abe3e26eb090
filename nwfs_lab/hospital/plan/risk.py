"""How a plan fares on days like those of the history."""

import numpy as np

from nwfs_lab.hospital.plan.case_list import CaseList
from nwfs_lab.hospital.plan.history import History
from nwfs_lab.hospital.plan.result import Risk
from nwfs_lab.hospital.plan.scenarios import DAYS, ENOUGH, Scenarios
from nwfs_lab.hospital.suite import Plan, replay
from nwfs_lab.support import counted, listed

_RANGE = (0.1, 0.9)


def risk_of(plan: Plan, cases: CaseList, history: History, notes: list[str]) -> Risk | None:
    day, scenarios = plan.day, Scenarios(history)
    outcomes = [
        scenarios.outcomes(minutes, procedure, from_list=given[1] is not None)
        for minutes, procedure, given in zip(day.durations, cases.procedures, cases.durations.given, strict=True)
    ]
    if not (fewest := min(map(len, outcomes))):
        cases.warnings.append(
            "No procedure occurs twice in the history, so it cannot tell how durations vary. For chances of overtime "
            "and ranges of starts, give a longer one."
        )
        return None
    if fewest < ENOUGH:
        cases.warnings.append(
            f"Chances and ranges rest on only {counted(fewest, 'earlier case')}. Do not rely on them."
        )
    strangers = [f'"{text}"' for text in dict.fromkeys(cases.procedures) if text and history.typical(text) is None]
    if strangers and history.rows_of:
        cases.warnings.append(
            f"The history has no case of {listed(strangers)}. The list's durations vary as those of other cases."
        )
    drawn = [
        scenarios.draw(own, day.now - case.entered if case.entered is not None and case.left is None else 0)
        for case, own in zip(day.cases, outcomes, strict=True)
    ]
    played = replay(plan, np.stack(drawn, axis=1))
    earliest, latest = np.quantile(played.room_in, _RANGE, axis=0).round()
    notes.append(f"Chances and ranges come from {DAYS:,} days drawn from it, with the order and the calls as planned.")
    return Risk((played.overtime >= 0.5).mean(axis=0), earliest, latest)
