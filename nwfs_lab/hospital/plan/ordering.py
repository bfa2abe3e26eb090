"""A list's day gets its plan: the best one, or the order as it is given."""

from dataclasses import replace

import numpy as np

from nwfs_lab.hospital.records import CaseList
from nwfs_lab.hospital.suite import Day, Plan, as_given
from nwfs_lab.hospital.suite.scheduler import Scheduled, breaks_for, in_listed_order, schedule
from nwfs_lab.support import InputError, listed


def best_order(day: Day, case_list: CaseList, on_time: set[str]) -> Scheduled:
    found = schedule(day, on_time)
    if found.conflicts:
        table = case_list.table
        lines = {case.name: table.name(row.line) for case, row in zip(case_list.cases, case_list.rows, strict=True)}
        cells = [f"{conflict.given_up} ({lines[conflict.given_up]})" for conflict in found.conflicts]
        heading = table.header.cell(table.by_role["fixed"])
        remedy = f'Empty the "{heading}" cell of {listed(cells, len(cells))}, and the other fixed places can hold.'
        texts = [conflict.text for conflict in found.conflicts]
        raise InputError("\n  ".join(["The constraints cannot all hold, so no plan was made.", *texts, remedy]))
    return found


def kept_order(day: Day, case_list: CaseList, on_time: set[str]) -> Scheduled:
    """Timed as a backtest times it. A case that would run into a break is held until after it, the earliest first."""
    cases = list(day.cases)
    for j, case in enumerate(cases):
        if case.allowed_rooms:
            problem = "names no room, and --keep-order assigns none. Fill it in, or leave out --keep-order."
            raise case_list.error(case, "room", problem)
        if sessions := day.surgeons_hours.get((case.surgeon, case.room)):
            cases[j] = replace(case, earliest=max(case.earliest, sessions[0].start))
    plan = as_given(replace(day, cases=tuple(cases)))
    while held := _in_breaks(plan):
        _, j, end = min(held)
        cases[j] = replace(cases[j], earliest=end)
        plan = as_given(replace(day, cases=tuple(cases)))
    if any(not case.begun and (case.called is not None or case.previous) for case in cases):
        plan = in_listed_order(day, plan.room_in, on_time)  # a backtest knows neither calls nor a previous plan
    else:
        calls = [call if case.called is None else case.called for case, call in zip(cases, plan.call, strict=True)]
        plan = replace(plan, call=np.array(calls, float))
    return Scheduled(plan, np.zeros(len(cases)), [])


def _in_breaks(plan: Plan) -> list[tuple[float, int, float]]:
    """The entry of each such case, its number, and the end of the break."""
    return [
        (plan.room_in[j], j, hours.end)
        for room, order in zip(plan.day.rooms, plan.orders, strict=True)
        for j in order
        for hours in breaks_for(plan.day, plan.day.cases[j], room)
        if hours.start < plan.room_in[j] < hours.end
    ]
