"""A log's stages as the suite's three: before the room, in it, and after it."""

import copy
from collections.abc import Sequence
from typing import Any

from nwfs_lab.hospital.records.log import CaseLog, Stay, Visit
from nwfs_lab.hospital.records.logs.reading import read_log
from nwfs_lab.hospital.records.options import LogOptions
from nwfs_lab.support import refusal, unknown
from nwfs_lab.tables import key, without_unit


def in_the_room(log: CaseLog, options: LogOptions, named: list[str]) -> range:
    """As named, else the operating room with those of its neighbours that the headings put in it."""
    if not named:
        first = last = log.theatre
        while log.kinds[first] == "room" and first and log.kinds[first - 1] == "room":
            first -= 1
        while log.kinds[last] == "room" and log.kinds[last + 1 : last + 2] == ["room"]:
            last += 1
        return range(first, last + 1)
    stages = {str(position + 1): position for position in range(len(log.stages))}
    stages |= {
        key(text): position for position, stage in enumerate(log.stages) for text in (without_unit(stage)[0], stage)
    }
    stamps = list(map(key, options.stages)) if len(options.stages) > len(log.stages) else []
    if all(key(name) in stamps for name in named):
        bounds = sorted({stamps.index(key(name)) for name in named})
        inside = [
            position for position, stamp in enumerate(log.begins) if bounds[0] <= stamp < max(bounds[-1], bounds[0] + 1)
        ]
    else:
        for name in named:
            if key(name) not in stages:
                raise unknown("stage for --in-room", name, log.stages)
        inside = sorted({stages[key(name)] for name in named})
    if not inside or inside[-1] - inside[0] >= len(inside):
        raise refusal(
            "bad-option",
            f'--in-room "{",".join(named)}" is no run of stages. Name stages that follow each other, '
            "or the timestamps of entering and leaving the room.",
        )
    return range(inside[0], inside[-1] + 1)


def in_three_stages(visit: Visit, room: range) -> Visit:
    def summed(times: Sequence[int]) -> tuple[int, ...]:
        return sum(times[: room.start]), sum(times[room.start : room.stop]), sum(times[room.stop :])

    planned = visit.planned and summed(visit.planned)
    if visit.stay is None:
        return visit._replace(durations=summed(visit.durations), planned=planned)
    enters, leaves, offset = visit.stay
    entry, leaving = enters[room.start], max(leaves[room.stop - 1], enters[room.start])
    stay = Stay((min(enters[0], entry), entry, leaving), (entry, leaving, max(leaves[-1], leaving)), offset)
    return visit._replace(durations=stay.durations, stay=stay, planned=planned)


def read_for_suite(source: Any, options: LogOptions, in_room: list[str]) -> tuple[CaseLog, range]:
    """The log with its visits in three stages, and those of its own stages that are in the room."""
    log = read_log(source, options)
    room = in_the_room(log, options, in_room)
    if log.theatre not in room:  # it decides the recorded order, and which rows can be used
        options = copy.copy(options)
        options.or_stage = room.start + 1
        log = read_log(source, options)
    for line in log.lines:
        line.cases = [in_three_stages(visit, room) for visit in line.cases]
    return log, room
