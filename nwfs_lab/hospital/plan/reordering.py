"""Compare a day's plan with the order that it was given, and tell the planner what has moved and what that gains.

A case's `turn` is its rank in an order that its room keeps, and a case with `allowed_rooms` was listed without a room.
A note is a remark in the list, which may bear on the order in a way that only a person can tell.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

from nwfs_lab.hospital.plan.ordering import keeping
from nwfs_lab.hospital.records import Case, CaseList, room_title
from nwfs_lab.hospital.suite import Day, SuitePlan
from nwfs_lab.hospital.suite.scheduler import Scheduled, rough_plan
from nwfs_lab.support import counted, listed


class Reordering:
    """The differences between a plan and the order that it was given: that of a previous plan, or else of the list.

    `moved` names the cases that the search has moved. It leaves out what urgency and fixed places move. `gain` is the
    minutes by which patients leave recovery sooner for those moves alone, added over all of them.
    """

    def __init__(self, day: Day, found: Scheduled) -> None:
        self.day, self.found = day, found
        self.has_previous = any(case.previous for case in day.cases)
        rooms = {case.room for case in day.cases if not case.allowed_rooms}
        given = keeping(day, set(day.kept_rooms) if self.has_previous else rooms)
        unchanged = [_as_given(order, given) for order in found.plan.orders]
        self._moves = {}  # by room: the names of the cases that changed places, as planned and as given
        for room, order, before in zip(found.plan.day.rooms, found.plan.orders, unchanged, strict=True):
            if pairs := [(day.cases[j].name, day.cases[k].name) for j, k in zip(order, before, strict=True) if j != k]:
                self._moves[room.name] = tuple(zip(*pairs, strict=True))
        self.moved = [name for planned, _ in self._moves.values() for name in planned]
        self.gain = self._overtime_saved = 0
        if self.moved:
            other = rough_plan(_with_orders(day, found.plan, unchanged))
            self.gain = round(other.recovery_out.sum() - found.plan.recovery_out.sum())
            self._overtime_saved = round(other.overtime.sum() - found.plan.overtime.sum())

    def notes(self, case_list: CaseList, is_proved: bool) -> list[str]:
        """Return sentences on the orders that were kept, on the cases that moved, and on how good the plan is."""
        texts = self._kept_text(case_list), self._moved_text(case_list), self._quality_text(is_proved)
        return [text for text in texts if text]

    def warnings(self) -> list[str]:
        """Return a warning for each way in which the plan may have gone against a note, or a previous plan."""
        plan = self.found.plan
        said = []
        noted_rooms = {case.room for case in self.day.cases if case.notes and not case.allowed_rooms}
        pairs = list(zip(self.day.cases, plan.day.cases, strict=True))
        unlike_list = self._changed_places(rank=lambda j: j)
        if noted := [case.name for case in unlike_list if case.notes]:
            said.append(f"Not in the list's order, and with a note: {listed(noted, len(noted))}. Check their places.")
        unlike_previous = self._changed_places(self._previous_entry)
        moved = [case.name for case in unlike_previous if case.room in self.day.kept_rooms]
        if moved:
            said.append(
                f"The list has {listed(moved, len(moved))} in another order than the previous plan, and the list was "
                "followed. To keep the previous order, put the list in it."
            )
        fitted = [
            case.name
            for case, placed in pairs
            if case.allowed_rooms and not case.urgent and (case.notes or placed.room in noted_rooms)
        ]
        if fitted:
            said.append(
                f"The plan chose the place of {listed(fitted, len(fitted))}, and cannot know what a note means. "
                "Check it. To choose it yourself, fill in the room and put the row in its place."
            )
        return said

    def _changed_places(self, rank: Callable[[int], float | None]) -> list[Case]:
        """Return the waiting cases of each pair in a room that the plan has in another order than `rank` does.

        `rank` takes a case's number. Cases for which it gives None, and those listed without a room, are left out.
        """
        cases, changed = self.day.cases, set()
        for order in self.found.plan.orders:
            waiting = [j for j in order if not (cases[j].begun or cases[j].allowed_rooms)]
            ranks = [(j, value) for j in waiting if (value := rank(j)) is not None]
            for (ahead, its_rank), (behind, other_rank) in combinations(ranks, 2):
                if its_rank > other_rank:
                    changed |= {ahead, behind}
        return [cases[j] for j in sorted(changed)]

    def _previous_entry(self, j: int) -> float | None:
        """Return the entry of case j in the previous plan, or None unless it is an ordinary case in the same room."""
        case = self.day.cases[j]
        if case.previous is None or case.previous.room != case.room or not _is_ordinary(case):
            return None
        return case.previous.entry

    def _kept_text(self, case_list: CaseList) -> str:
        """Return a sentence on which rooms keep the list's order and why, or "" if none does."""
        day, table = self.day, case_list.table
        if day.is_order_strict:
            return "Each room keeps the order of the list."
        if day.kept_rooms and "order" in table.by_role:
            return f"Each room keeps the order of {table.columns[table.by_role['order']].label}; --reorder frees it."
        if day.kept_rooms:
            rooms = [room_title(room.name) for room in day.rooms if room.name in day.kept_rooms]
            return (
                f"The list's order is kept where a case has a note: in {listed(rooms, len(rooms))}; --reorder frees it."
            )
        return ""

    def _moved_text(self, case_list: CaseList) -> str:
        """Return sentences on the cases that the search moved, what that gains and how to prevent it, or "" if none."""
        if not self.moved:
            return ""
        moves = [
            f"in {room_title(room)}, {', '.join(planned)} in place of {', '.join(given)}"
            for room, (planned, given) in self._moves.items()
        ]
        order = "the previous" if self.has_previous else "the list's"
        flag = "leave out --reorder" if self.has_previous else "give --keep-order"
        # What the rooms share is settled by a shorter search for the other order, which may make that look worse.
        about = "about " if self.day.beds or self.day.bays or self._has_surgeons() else ""
        verb = "gains" if self.gain >= 0 else "costs"
        effect = f"{verb} {about}{counted(abs(self.gain), 'minute')}"
        overtime = ""
        if saved := self._overtime_saved:
            overtime = f", with {counted(abs(saved), 'minute')} {'less' if saved > 0 else 'more'} overtime"
        surgeons = " It keeps each surgeon's cases together." if self.gain <= 0 and self._has_surgeons() else ""
        return (
            f"Reordered: {'; '.join(moves)}. Against {order} order that {effect}, added over the times at which "
            f"patients leave recovery{overtime}.{surgeons} To move none, {flag}.{_about_unread_columns(case_list)}"
        )

    def _has_surgeons(self) -> bool:
        return any(case.surgeon for case in self.day.cases)

    def _quality_text(self, is_proved: bool) -> str:
        """Return a sentence on whether the plan is the previous one or is proved optimal.

        It is "" if all orders were kept. `is_proved` is of the final plan, which loses its proof if a forecast has
        changed the times that the search found.
        """
        day = self.day
        if self.found.is_kept:
            return "The day is on time, so the previous plan stands."
        if day.keeps_every_order:
            return ""  # no search has chosen an order
        within = ", within the orders that are kept" if any(case.turn is not None for case in day.cases) else ""
        if is_proved:
            return f"The plan is proved optimal for these durations and rules{within}."
        if self.found.plan.optimal:
            return f"Its rooms and orders are proved optimal for these durations and mean turnovers{within}."
        return "The plan is the best that the search found; it is not proved optimal."


def _about_unread_columns(case_list: CaseList) -> str:
    """Return a sentence, after a space, on the list's filled columns that were unused or only printed, or ""."""
    unread = [
        column for column in case_list.table.columns if column.sample and (not column.reason or column.role == "show")
    ]
    if not unread:
        return ""
    labels = listed(column.label for column in unread)
    return f" It did not heed {labels}: a column that bears on the order needs --notes or --order."


def _is_ordinary(case: Case) -> bool:
    """Return whether a case simply takes its turn: it has one, and is neither fixed, urgent nor begun."""
    return case.turn is not None and case.fixed is None and not (case.urgent or case.begun)


def _as_given(order: list[int], given: Day) -> list[int]:
    """Return a room's order with its ordinary cases in their turns, and all others where they are."""
    in_turn = iter(sorted((j for j in order if _is_ordinary(given.cases[j])), key=lambda j: given.cases[j].turn or 0))
    return [next(in_turn) if _is_ordinary(given.cases[j]) else j for j in order]


def _with_orders(day: Day, plan: SuitePlan, orders: list[list[int]]) -> Day:
    """Return the day on which each case has the plan's room, and each room keeps its order in `orders`."""
    cases = list(day.cases)
    for room, order in zip(plan.day.rooms, orders, strict=True):
        for turn, j in enumerate(order):
            cases[j] = replace(cases[j], room=room.name, allowed_rooms=(), turn=turn)
    return replace(day, cases=cases, kept_rooms=frozenset(room.name for room in day.rooms))
