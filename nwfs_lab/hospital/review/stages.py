"""A log's stages as the suite's three: before the room, in it, and after it."""

from collections.abc import Sequence
from statistics import median

from nwfs_lab.hospital.records import Case, CaseLog, Line, LogOptions, Stay
from nwfs_lab.support import InputError, unknown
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
    stages = {str(at + 1): at for at in range(len(log.stages))}
    stages |= {key(text): at for at, stage in enumerate(log.stages) for text in (without_unit(stage)[0], stage)}
    stamps = list(map(key, options.stages)) if len(options.stages) > len(log.stages) else []
    if all(key(name) in stamps for name in named):
        bounds = sorted({stamps.index(key(name)) for name in named})
        inside = [at for at, stamp in enumerate(log.begins) if bounds[0] <= stamp < max(bounds[-1], bounds[0] + 1)]
    else:
        for name in named:
            if key(name) not in stages:
                raise unknown("stage for --in-room", name, log.stages)
        inside = sorted({stages[key(name)] for name in named})
    if not inside or inside[-1] - inside[0] >= len(inside):
        raise InputError(
            f'--in-room "{",".join(named)}" is no run of stages. Name stages that follow each other, '
            "or the timestamps of entering and leaving the room."
        )
    return range(inside[0], inside[-1] + 1)


def in_three_stages(log: CaseLog, room: range, booked: bool) -> tuple[list[Line], int | None]:
    """Also the longest preparation, where timestamps show one: holding beyond that of first cases is waiting."""

    def summed(times: Sequence[int]) -> tuple[int, ...]:
        return sum(times[: room.start]), sum(times[room.start : room.stop]), sum(times[room.stop :])

    def merged(case: Case) -> Case:
        planned = summed(case.planned) if case.planned and not booked else case.planned
        if case.stay is None:
            return case._replace(durations=summed(case.durations), planned=planned)
        enters, leaves, offset = case.stay
        entry, leaving = enters[room.start], max(leaves[room.stop - 1], enters[room.start])
        stay = Stay((min(enters[0], entry), entry, leaving), (entry, leaving, max(leaves[-1], leaving)), offset)
        return case._replace(durations=stay.durations, stay=stay, planned=planned)

    lines = [Line(line.day, line.room, list(map(merged, line.cases)), line.night) for line in log.lines]
    firsts = [own.durations[0] for line in lines if not line.night and (own := line.cases[0]).stay and own.durations[0]]
    longest = round(median(firsts)) if firsts else None
    for line in lines if longest else ():
        line.cases = [c._replace(durations=(min(c.durations[0], longest or 0), *c.durations[1:])) for c in line.cases]
    return lines, longest
