"""Merge a log's stages, however many, into three: before the operating room, in it, and after it.

The suite, which is the model of all rooms together, knows only those three.
"""

import copy
from collections.abc import Sequence
from typing import Any

from nwfs_lab.hospital.records.log import CaseLog, Stay, Visit
from nwfs_lab.hospital.records.logs.reading import read_log
from nwfs_lab.hospital.records.options import LogOptions
from nwfs_lab.support import refusal, unknown
from nwfs_lab.tables import key, without_unit


def _stages_in_the_room(log: CaseLog, options: LogOptions, named: list[str]) -> range:
    """Return the positions of the stages in the operating room, or raise InputError if those named are no run.

    `named` is --in-room: stages by name or number, or the timestamps of entering and leaving the room.
    """
    if not named:
        return _by_the_headings(log)
    has_timestamps = len(options.stages) > len(log.stages)
    stamps = list(map(key, options.stages)) if has_timestamps else []
    if all(key(name) in stamps for name in named):
        bounds = [stamps.index(key(name)) for name in named]
        start = min(bounds)
        stop = max(*bounds, start + 1)  # one timestamp alone stands for the stage that it begins
        inside = [position for position, stamp in enumerate(log.begins) if start <= stamp < stop]
    else:
        inside = _positions_of(named, log.stages)
    if not inside or inside[-1] - inside[0] >= len(inside):
        raise refusal(
            "bad-option",
            f'--in-room "{",".join(named)}" is no run of stages. Name stages that follow each other, '
            "or the timestamps of entering and leaving the room.",
        )
    return range(inside[0], inside[-1] + 1)


def _by_the_headings(log: CaseLog) -> range:
    """Return the stage that is the operating room, with those of its neighbours that the headings put in it too."""
    first = last = log.theatre
    if log.kinds[log.theatre] == "room":
        while first > 0 and log.kinds[first - 1] == "room":
            first -= 1
        while last + 1 < len(log.kinds) and log.kinds[last + 1] == "room":
            last += 1
    return range(first, last + 1)


def _positions_of(named: list[str], stages: list[str]) -> list[int]:
    """Return the sorted positions of stages that are given by name, with or without a unit, or by number from 1."""
    positions = {str(position + 1): position for position in range(len(stages))}
    for position, stage in enumerate(stages):
        positions[key(without_unit(stage)[0])] = position
        positions[key(stage)] = position
    for name in named:
        if key(name) not in positions:
            raise unknown("stage for --in-room", name, stages)
    return sorted({positions[key(name)] for name in named})


def in_three_stages(visit: Visit, room: range) -> Visit:
    """Return a visit with its stages merged into three. `room` has the positions of those in the operating room.

    With timestamps, the time between two places counts towards the stage that it falls in.
    """

    def summed(times: Sequence[int]) -> tuple[int, ...]:
        return sum(times[: room.start]), sum(times[room.start : room.stop]), sum(times[room.stop :])

    planned = summed(visit.planned) if visit.planned else None
    if visit.stay is None:
        return visit._replace(durations=summed(visit.durations), planned=planned)
    enters, leaves, offset = visit.stay
    # Clocks may differ by some minutes, but no stage may end before it begins.
    entry = enters[room.start]
    leaving = max(leaves[room.stop - 1], entry)
    arrival = min(enters[0], entry)
    departure = max(leaves[-1], leaving)
    stay = Stay((arrival, entry, leaving), (entry, leaving, departure), offset)
    return visit._replace(durations=stay.durations, stay=stay, planned=planned)


def read_for_suite(source: Any, options: LogOptions, in_room: list[str]) -> tuple[CaseLog, range]:
    """Read a log. Return it with its visits in three stages, and the positions of its own stages in the room."""
    log = read_log(source, options)
    room = _stages_in_the_room(log, options, in_room)
    if log.theatre not in room:
        # Read it again, since the stage taken for the room decides the recorded order, and which rows can be used.
        options = copy.copy(options)
        options.or_stage = room.start + 1
        log = read_log(source, options)
    for room_list in log.lines:
        room_list.cases = [in_three_stages(visit, room) for visit in room_list.cases]
    return log, room
