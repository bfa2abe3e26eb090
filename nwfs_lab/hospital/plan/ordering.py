"""Decide which of a list's orders are kept, and schedule the day within them.

An order is a clinical decision of which the planner sees only part. So it is kept wherever the list shows that somebody
has made one: by a column of positions or start times, by a note, or by a previous plan.

A case's `turn` is its rank in such an order, and a case with `allowed_rooms` has no room yet. A fixed place is first,
next, last or a time. A strict order, which --keep-order asks for, outranks a fixed first, last or time.
"""

from dataclasses import replace

import numpy as np

from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.records import FIRST, LAST, NEXT, Case, CaseList
from nwfs_lab.hospital.suite import Day
from nwfs_lab.hospital.suite.scheduler import Scheduled, Timekeeper, schedule
from nwfs_lab.support import InputError, listed


def with_kept_orders(day: Day, case_list: CaseList, options: PlanOptions) -> Day:
    """Return the day with the orders that its plan has to keep.

    With --reorder there are none. With --keep-order or a column of the order, all rooms keep the list's. Otherwise a
    room keeps it if one of its cases has a note, and the others keep that of a previous plan.
    """
    if options.reorder:
        return day
    keeps_all = options.keep_order or "order" in case_list.table.by_role
    rooms = {case.room for case in day.cases if (keeps_all or case.notes) and not case.allowed_rooms}
    return replace(keeping(day, rooms), is_order_strict=options.keep_order)


def keeping(day: Day, rooms: set[str]) -> Day:
    """Return the day on which these rooms keep the order of the list, and the others that of a previous plan."""
    cases = []
    for row, case in enumerate(day.cases):
        if not case.allowed_rooms:
            case = replace(case, turn=row if case.room in rooms else _previous_turn(case))
        cases.append(case)
    return replace(day, cases=cases, kept_rooms=frozenset(rooms))


def _previous_turn(case: Case) -> float | None:
    """Return a case's entry in the previous plan as its rank in the order to keep, or None if it has none.

    A case that is new, or has since been called, fixed, put off or given another room, has no turn to keep.
    """
    slot = case.previous
    if slot is None or slot.room != case.room or case.earliest > slot.entry:
        return None
    return slot.entry if case.fixed is None and case.called is None else None


def scheduled(day: Day, case_list: CaseList, on_time: set[str]) -> Scheduled:
    """Return the day's plan, or raise InputError if its fixed places cannot all hold."""
    found = _in_a_strict_order(day, on_time) if day.is_order_strict else schedule(day, on_time)
    if found.conflicts:
        table = case_list.table
        lines = {case.name: table.name(row.line) for case, row in zip(case_list.cases, case_list.rows, strict=True)}
        cells = [f"{conflict.given_up} ({lines[conflict.given_up]})" for conflict in found.conflicts]
        heading = table.header.cell(table.by_role["fixed"])
        remedy = f'Empty the "{heading}" cell of {listed(cells, len(cells))}, and the other fixed places can hold.'
        texts = [conflict.text for conflict in found.conflicts]
        raise InputError("\n  ".join(["The constraints cannot all hold, so no plan was made.", *texts, remedy]))
    if day.keeps_every_order:
        # There was little to choose, and the order that was kept is not claimed to be the best.
        return found._replace(plan=replace(found.plan, optimal=False))
    return found


def _in_a_strict_order(day: Day, on_time: set[str]) -> Scheduled:
    """Return the plan of a day on which every room keeps the order of its rows.

    A list that leaves nothing to decide is only timed, as a backtest times it.
    """
    if not any(map(_needs_a_decision, day.cases)):
        return Scheduled(Timekeeper(day).as_listed(), np.zeros(len(day.cases)), [])
    # The rows outrank a first or last that they contradict. It is put back afterwards, so that it gets its warning.
    misplaced = set(_misplaced(day))
    cases = [replace(case, fixed=None) if j in misplaced else case for j, case in enumerate(day.cases)]
    found = schedule(replace(day, cases=cases), on_time)
    pairs = zip(found.plan.day.cases, day.cases, strict=True)
    restored = replace(found.plan.day, cases=[replace(case, fixed=given.fixed) for case, given in pairs])
    return found._replace(plan=replace(found.plan, day=restored))


def _needs_a_decision(case: Case) -> bool:
    """Return whether a case needs the search: it is begun, called, replanned, urgent, fixed next or without a room."""
    is_under_way = case.begun or case.called is not None or case.previous is not None
    return is_under_way or case.urgent or case.fixed == NEXT or bool(case.allowed_rooms)


def _misplaced(day: Day) -> list[int]:
    """Return the routine cases that are fixed first or last, but not listed so."""
    rooms: dict[str, list[int]] = {}
    for j, case in enumerate(day.cases):
        if not (case.begun or case.urgent or case.allowed_rooms or case.fixed == NEXT):
            rooms.setdefault(case.room, []).append(j)
    return [
        j
        for rows in rooms.values()
        for j in rows
        if (day.cases[j].fixed == FIRST and j != rows[0]) or (day.cases[j].fixed == LAST and j != rows[-1])
    ]
