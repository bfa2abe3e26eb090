"""Apply a file of sessions to a day, which gives its rooms their breaks and its surgeons their hours."""

from dataclasses import replace

from nwfs_lab.hospital.records import Sessions, room_key
from nwfs_lab.hospital.suite.day import Day


def with_sessions(day: Day, sessions: Sessions, date: object) -> Day:
    """Return the day with the rooms' breaks and the surgeons' hours that `sessions` has for this date.

    In a room, a surgeon has their sessions of that room; else those of other rooms that fall in its hours; else all
    of theirs. A case without a room is confined to the allowed rooms in which its surgeon has sessions, if there are
    any, unless it is an emergency.
    """
    if not sessions.has_file:
        return day
    rooms = {room.name: replace(room, breaks=sessions.breaks(room.name, date)) for room in day.rooms}
    surgeons = {case.surgeon for case in day.cases}
    by_surgeon = {surgeon: sessions.surgeons_sessions(surgeon, date) for surgeon in surgeons}
    hours, cases = {}, []
    for case in day.cases:
        by_room = by_surgeon[case.surgeon]
        in_all_rooms = by_room.get("", [])
        for name in case.rooms:
            room = rooms[name]
            while_open = [times for times in in_all_rooms if times.start < room.end and room.start < times.end]
            if found := by_room.get(room_key(name)) or while_open or in_all_rooms:
                hours[case.surgeon, name] = found
        surgeons_rooms = tuple(name for name in case.allowed_rooms if room_key(name) in by_room)
        if surgeons_rooms and not case.emergency:
            case = replace(case, allowed_rooms=surgeons_rooms)
        cases.append(case)
    return replace(day, rooms=list(rooms.values()), cases=cases, surgeons_hours=hours)
