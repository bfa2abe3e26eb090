"""A day gets the breaks of its rooms and the hours of its surgeons."""

from dataclasses import replace

from nwfs_lab.hospital.records import Sessions, room_key
from nwfs_lab.hospital.suite.day import Day


def with_sessions(day: Day, sessions: Sessions, date: object) -> Day:
    """A surgeon's sessions hold in any room that is open then. A case without a room gets one of its surgeon's."""
    if not sessions.has_file:
        return day
    rooms = {room.name: replace(room, breaks=sessions.breaks(room.name, date)) for room in day.rooms}
    by_surgeon = {
        surgeon: sessions.surgeons_sessions(surgeon, date) for surgeon in {case.surgeon for case in day.cases}
    }
    hours, cases = {}, []
    for case in day.cases:
        by_room = by_surgeon[case.surgeon]
        for room in map(rooms.__getitem__, case.rooms):
            elsewhere = [times for times in by_room.get("", ()) if times.start < room.end and room.start < times.end]
            if found := by_room.get(room_key(room.name)) or elsewhere or by_room.get(""):
                hours[case.surgeon, room.name] = found
        surgeons_rooms = tuple(room for room in case.allowed_rooms if room_key(room) in by_room)
        cases.append(replace(case, allowed_rooms=surgeons_rooms) if surgeons_rooms and not case.emergency else case)
    return replace(day, rooms=list(rooms.values()), cases=cases, surgeons_hours=hours)
