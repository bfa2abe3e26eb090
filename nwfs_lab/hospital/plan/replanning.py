"""A list against its previous plan: who has been called by now, which rooms are on time, and what has moved."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from nwfs_lab.hospital.records import Case, CaseList, Slot, on_the_clock, read_timetable, room_key
from nwfs_lab.hospital.suite import Day, SuitePlan
from nwfs_lab.support import InputError, listed

_ON_TIME = 15  # minutes by which a case may end early, and its room still count as on time


class Change(NamedTuple):
    """Of a case that has not begun."""

    previous: Slot | None  # None for a new case
    minutes_later: int
    has_new_room: bool

    def __str__(self) -> str:
        if self.previous is None:
            return "new"
        was = [f"in room {self.previous.room}"] * self.has_new_room
        was += [f"at {on_the_clock(self.previous.entry)}"] * bool(self.minutes_later)
        shift = f" {abs(self.minutes_later)} min {'later' if self.minutes_later > 0 else 'earlier'}"
        return f"moved{shift * bool(self.minutes_later)}, was {' '.join(was)}"


class PreviousPlan:
    def __init__(self, source: Any, case_list: CaseList) -> None:
        self.source, slots = read_timetable(getattr(source, "timetable", source))
        self.list, self.warnings = case_list, list[str]()
        spellings = {room_key(room): room for room in case_list.hours}
        slots = {
            name: slot._replace(room=spellings.get(room_key(slot.room), slot.room)) for name, slot in slots.items()
        }
        names = [*(case.name for case in case_list.cases), *(case.case for case in case_list.left_out)]
        # A spreadsheet that has saved the file has made 7 of 007.
        unpadded = {name.lstrip("0"): name for name in names if name.isdecimal() and name not in slots}
        self.slots = {name if name in names else unpadded.get(name, name): slot for name, slot in slots.items()}
        if self.slots.keys().isdisjoint(names):
            raise InputError(
                f"{self.source} has none of the list's cases: it has {listed(self.slots, 3)}, and the list "
                f"{listed(names, 3)}. Give --previous the timetable of this list, made with the same --case-id."
            )
        if "case_id" not in case_list.table.by_role:
            self.warnings.append(
                "Cases were matched with the previous plan by their rows, which is wrong if a row has been put in or "
                "taken out. Name them in a column, and give --case-id COL."
            )
        if gone := [name for name in self.slots if name not in names]:
            self.warnings.append(f"In the previous plan, but no longer on the list: {listed(gone, len(gone))}.")

    def applied(self, cases: list[Case], now: float) -> list[Case]:
        """With their slots. Unless a column says who has been called, the calls that were due count as made."""
        knows_calls, found, assumed = "called" in self.list.table.by_role, [], []
        for case in cases:
            case = replace(case, previous=(slot := self.slots.get(case.name)))
            if slot and slot.call < now and not case.begun:
                is_put_off = max(case.earliest, case.time or case.earliest) > slot.entry
                if case.called is None and not knows_calls and not is_put_off:
                    assumed.append(f"{case.name} ({on_the_clock(slot.call)})")
                    case = replace(case, called=slot.call)
                elif case.called == math.inf:
                    case = replace(case, called=slot.call)
            if slot and slot.room in case.allowed_rooms and (case.begun or case.called is not None):
                case = replace(case, room=slot.room, allowed_rooms=())
            found.append(case)
        if assumed:
            self.warnings.append(
                f"Taken as called, as the previous plan had it: {listed(assumed, len(assumed))}. If a call was not "
                "made, say who has been called with --called COL."
            )
        if overdue := [case.name for case in found if case.previous and case.previous.entry < now and not case.begun]:
            self.warnings.append(
                f"Due in the room by now, but with no started time: {listed(overdue)}. If one has entered, fill it in."
            )
        return found

    def rooms_on_time(self, day: Day) -> set[str]:
        """Those whose cases are all still there, and have freed no time worth using. A delay shows in the timing."""
        cases, upset = {case.name: case for case in day.cases}, set()
        latest = {case.room: case for case in sorted(day.cases, key=lambda case: case.time or 0) if case.begun}
        for name, slot in self.slots.items():
            if (case := cases.get(name)) is None:
                if slot.exit > day.now:
                    upset.add(slot.room)
            elif not case.begun or latest[case.room] is case:
                entry = slot.entry if case.entered is None else case.entered
                leaves = entry + case.in_room if case.left is None else case.left
                if leaves < slot.exit - _ON_TIME or slot.room not in case.rooms:
                    upset.add(slot.room)
        return {room.name for room in day.rooms} - upset


def changes_in(plan: SuitePlan) -> dict[int, Change]:
    """By case, for those that are new or have moved."""
    found = {}
    for j, case in enumerate(plan.day.cases):
        if case.begun:
            continue
        if case.previous is None:
            found[j] = Change(None, 0, False)
        elif (plan.room_in[j], case.room) != (case.previous.entry, case.previous.room):
            found[j] = Change(
                case.previous, round(plan.room_in[j] - case.previous.entry), case.room != case.previous.room
            )
    return found
