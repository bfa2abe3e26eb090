"""Cases that are in one room at once: a typing error, an anaesthetic room, or one name for several rooms.

A pair is two cases that follow each other in a room, and it overlaps if the second entered before the first had left.
An overlap is impossible if it is longer than putting a patient to sleep in an anaesthetic room can explain.
"""

from collections import Counter

import numpy as np

from nwfs_lab.hospital.forecast import History
from nwfs_lab.hospital.line import Finding, OverlapFacts, StudyAbout
from nwfs_lab.hospital.records import ENTRY, EXIT, STAMP_ERROR, CaseLog, Intervals, RecordedDay, clock_time
from nwfs_lab.support import counted, listed

_FEWEST = 3  # overlaps, for a habit
_OFTEN = 0.05  # of the cases that follow another
_OFTEN_IMPOSSIBLE, _LARGELY_IMPOSSIBLE = 0.1, 0.25  # of those cases, and of the overlaps
_MOST_UNMODELLED = 0.5  # of all cases
_MOST_NAMED = 5


class Overlaps:
    """A log's overlaps, each put down to one of the three causes.

    `shared` has the names that seem to cover several rooms, and `anaesthetic` the rooms that seem to have an
    anaesthetic room. `mistyped` has a day and a room for each other overlap. `share` is that of all pairs that overlap.
    """

    def __init__(self, history: History, log: CaseLog) -> None:
        self.log = log
        pairs, overlaps, impossible = Counter[str](), Counter[str](), Counter[str]()  # by room
        found = []
        for day, intervals in zip(history.days, history.intervals_by_day, strict=True):
            pairs.update({room: len(members) - 1 for room, members in day.lists.items()})
            for j in np.flatnonzero(intervals.gap < -STAMP_ERROR).tolist():
                overlaps[day.cases[j].room] += 1
                impossible[day.cases[j].room] += int(intervals.impossible[j])
                found.append((day, intervals, j))
        self.share = overlaps.total() / max(pairs.total(), 1)
        self.shared = {
            room
            for room, count in impossible.items()
            if count >= max(_FEWEST, _OFTEN_IMPOSSIBLE * pairs[room], _LARGELY_IMPOSSIBLE * overlaps[room])
        }
        slight = {room: overlaps[room] - impossible[room] for room in pairs if room not in self.shared}
        # If the rooms have the habit between them, a single slight overlap shows that a room has it too.
        everywhere = sum(slight.values()) >= max(_FEWEST, _OFTEN * sum(pairs[room] for room in slight))
        self.anaesthetic: set[str] = set()
        for room, count in slight.items():
            needed = 1 if everywhere else max(_FEWEST, _OFTEN * pairs[room])
            if count >= needed:
                self.anaesthetic.add(room)
        self.mistyped: set[tuple[str, str]] = set()
        self._errors: list[str] = []
        self._head_starts: list[float] = []
        for day, intervals, j in found:
            self._record_overlap(day, intervals, j)
        self._shares = {room: overlaps[room] / pairs[room] for room in sorted(self.shared)}
        self._anaesthetic_pairs = sum(pairs[room] for room in self.anaesthetic)

    def _record_overlap(self, day: RecordedDay, intervals: Intervals, j: int) -> None:
        """Record case j's overlap as a head start in an anaesthetic room, or as mistyped unless its room is shared."""
        room = day.cases[j].room
        if room in self.anaesthetic and not intervals.impossible[j]:
            self._head_starts.append(-intervals.gap[j])
        elif room not in self.shared and day.stamps is not None:
            self.mistyped.add((day.name, room))
            ahead = max(range(day.lists[room][0], j), key=day.stamps[EXIT].__getitem__)
            self._errors.append(
                f"{self.log.row_name(day.rows[j])} enters at {clock_time(day.stamps[ENTRY, j])}, while "
                f"{self.log.row_name(day.rows[ahead])} stays until {clock_time(day.stamps[EXIT, ahead])}"
            )

    def keep_their_times(self, day: RecordedDay, room: str) -> bool:
        """Return whether a room's cases keep their recorded times that day, as the model cannot hold them."""
        return room in self.shared or (day.name, room) in self.mistyped

    def described(self, days: list[RecordedDay]) -> OverlapFacts:
        """Return what a study of these days records of the overlaps."""
        kept = sum(len(cases) for day in days for room, cases in day.rooms.items() if self.keep_their_times(day, room))
        return {
            "shared": self._shares,
            "anaesthetic": sorted(self.anaesthetic),
            "anaesthetic_share": len(self._head_starts) / max(self._anaesthetic_pairs, 1),
            "anaesthetic_minutes": float(np.median(self._head_starts)) if self._head_starts else None,
            "errors": self._errors,
            "unmodelled": kept,
        }


def overlap_findings(about: StudyAbout) -> list[Finding]:
    """Return a finding for each cause of overlaps. If most cases keep their times, the first contradicts the model."""
    overlaps, found = about["suite"]["overlaps"], []
    if overlaps["unmodelled"] > _MOST_UNMODELLED * about["cases"]:
        remedy = "Check those times, --room and --in-room" if about["by_room"] else "If there are several, give --room"
        text = f"{overlaps['unmodelled'] / about['cases']:.0%} of the cases are in rooms that hold two patients at once"
        found.append(Finding("Cases overlap in the operating room", f"{text}. {remedy}."))
    if overlaps["shared"] and about["by_room"]:
        rooms = listed(f'"{room}" ({share:.0%})' for room, share in overlaps["shared"].items())
        text = (
            f"Many cases enter long before the one ahead has left: {rooms}. Those cases keep their recorded times, "
            "gain nothing, and are left out of turnover, utilisation and overtime. Give each room a name of its own."
        )
        found.append(Finding("One name seems to cover several rooms", text, contradicts=False))
    if errors := overlaps["errors"]:
        more = ""
        if len(errors) > _MOST_NAMED:
            more = f"; and {len(errors) - _MOST_NAMED:,} more, which study.json lists"
        text = (
            f"A room holds two patients in {counted(len(errors), 'place')}: {'; '.join(errors[:_MOST_NAMED])}{more}. "
            "Such a room-day keeps its recorded times, and the overlap is no turnover. Correct the times or the room."
        )
        found.append(Finding("Some times look mistyped", text, contradicts=False))
    if overlaps["anaesthetic"]:
        rooms = listed(f'"{room}"' for room in overlaps["anaesthetic"]) if about["by_room"] else "the room"
        text = (
            f"In {rooms}, {overlaps['anaesthetic_share']:.0%} of the cases that follow another enter before it has "
            f"left, by a median of {overlaps['anaesthetic_minutes']:.0f} minutes. In any order, the model shortens "
            "a room-day's turnovers by what its overlaps saved. If there is no such place, check --in-room."
        )
        found.append(Finding("Overlaps were taken for an anaesthetic room", text, contradicts=False))
    return found
