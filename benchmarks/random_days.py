"""Seeded operating lists for the benchmarks of `plan`."""

import random
from dataclasses import replace

from nwfs_lab.hospital.records import Case
from nwfs_lab.hospital.suite import Day, Room

START, END = 480, 960


def random_day(seed: object, cases: int, rooms: int, unassigned: int = 0) -> Day:
    """Rooms are about full. Each has two surgeons, who now and then work next door too; bays and beds are often few."""
    rng = random.Random(str(seed))
    names = [str(number + 1) for number in range(rooms)]
    longest = min(240, max(60, 2 * (END - START) * rooms // cases - 80))
    listed = []
    for j in range(cases):
        room = j % rooms if j < rooms else rng.randrange(rooms)
        home = rng.randrange(rooms) if rng.random() < 0.15 else room
        minutes = rng.randint(10, 50), rng.randint(20, longest), rng.randint(30, 120)
        case = Case(f"c{j}", names[room], *minutes, surgeon=f"S{home}{rng.choice('ab')}")
        if j >= cases - unassigned:
            allowed = rng.sample(names, rng.randint(2, rooms)) if rng.random() < 0.5 else names
            surgeon = rng.choice((case.surgeon, f"T{j}", ""))
            case = replace(case, room="", surgeon=surgeon, allowed_rooms=tuple(sorted(allowed)))
        listed.append(case)
    bays, beds = (rng.choice((None, max(1, rooms // 2), max(1, 2 * rooms // 3), rooms)) for _ in range(2))
    return Day([Room(name, START, END) for name in names], listed, rng.choice((15, 25, 30)), bays, beds)


def small_day(seed: int) -> Day:
    """Of 6 to 12 cases. A quarter have cases without a room, and a third a fixed time and a fixed first."""
    rng = random.Random(f"small {seed}")
    day = random_day(seed, rng.randint(6, 12), rng.randint(2, 4), unassigned=rng.choice((0, 0, 0, 2)))
    if rng.random() < 1 / 3:
        first, timed, *others = day.cases
        fixed = [replace(first, fixed="first"), replace(timed, fixed=float(rng.randrange(660, 840, 30)))]
        day = replace(day, cases=[*fixed, *others])
    return day
