"""Compare a list with its previous plan: who has been called by now, which rooms are on time, and what has moved.

A slot is the room and the times that the previous plan gave a case. A patient is called when preparation begins. A case
with `allowed_rooms` has no room yet. Times are minutes from midnight.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from nwfs_lab.hospital.records import AT_SOME_TIME, Case, CaseList, Slot, on_the_clock, read_timetable, room_key
from nwfs_lab.hospital.suite import Day, SuitePlan
from nwfs_lab.support import InputError, listed

_ON_TIME = 15  # minutes by which a case may end early, and its room still count as on time


class Change(NamedTuple):
    """How a case that has not begun differs from the previous plan."""

    previous: Slot | None  # None for a new case
    minutes_later: int
    has_new_room: bool

    def __str__(self) -> str:
        """Return "new", or words such as "moved 10 min later, was in room 2 at 09:30"."""
        if self.previous is None:
            return "new"
        shift, was = "", []
        if self.has_new_room:
            was.append(f"in room {self.previous.room}")
        if self.minutes_later:
            was.append(f"at {on_the_clock(self.previous.entry)}")
            shift = f" {abs(self.minutes_later)} min {'later' if self.minutes_later > 0 else 'earlier'}"
        return f"moved{shift}, was {' '.join(was)}"


class PreviousPlan:
    """An earlier timetable of the same list. `slots` has its slots by the list's names for the cases."""

    def __init__(self, source: Any, case_list: CaseList) -> None:
        """Read a timetable from a file, a DataFrame or a plan. Raise InputError if it has none of the list's cases."""
        self.source, slots = read_timetable(getattr(source, "timetable", source))
        self.list = case_list
        self.warnings: list[str] = []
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
        """Return the cases with their slots, and with the calls that the previous plan implies. Add warnings on those.

        Unless a column says who has been called, the calls that were due before now count as made, but for a case that
        has since been put off. A call with no time counts from the planned one, if that is past. A case without a room
        that has begun or been called keeps the room of its slot.
        """
        knows_calls = "called" in self.list.table.by_role
        found, assumed = [], []
        for case in cases:
            slot = self.slots.get(case.name)
            case = replace(case, previous=slot)
            if slot and slot.call < now and not case.begun:
                is_put_off = max(case.earliest, case.time or case.earliest) > slot.entry
                if case.called is None and not knows_calls and not is_put_off:
                    assumed.append(f"{case.name} ({on_the_clock(slot.call)})")
                    case = replace(case, called=slot.call)
                elif case.called == AT_SOME_TIME:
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
        """Return the names of the rooms in which nothing has freed time that a new plan could use.

        Time is freed by a case that has left the list or the room, or that ends over 15 minutes early. Of a room's
        begun cases only the latest counts. Delays are not looked for here, as they show when the plan is timed again.
        """
        cases = {case.name: case for case in day.cases}
        upset = set()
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
    """Return the change of each case that has not begun and is new or has another time or room, by its number."""
    found = {}
    for j, case in enumerate(plan.day.cases):
        if case.begun:
            continue
        if case.previous is None:
            found[j] = Change(None, 0, False)
        elif (plan.room_in[j], case.room) != (case.previous.entry, case.previous.room):
            minutes_later = round(plan.room_in[j] - case.previous.entry)
            found[j] = Change(case.previous, minutes_later, has_new_room=case.room != case.previous.room)
    return found
