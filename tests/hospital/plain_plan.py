"""A checker of written timetables that shares no code with the planner, and random lists for it.

A list is rows of cells by heading. A suite is the options of `plan`, with `hours` as rows of room, from, to, surgeon.
"""

from itertools import combinations, groupby, pairwise

import pandas as pd

import nwfs_lab
from support import heard

TIMES = ("call", "room_in", "room_out", "recovery_out")
START, END = 8 * 60, 16 * 60
COLUMNS = {"planned": "Pre,OR,Rec", "surgeon": "Surgeon", "fixed": "Fixed", "room": "Room", "case_id": "Case"}
OPTIONAL = {
    "priority": "Priority",
    "status": "Status",
    "not_before": "After",
    "allowed_rooms": "Allowed",
    "called": "Called",
}


def minutes(text):
    hours, rest = text.split(":")
    return 60 * int(hours) + int(rest)


def hhmm(minute):
    return f"{minute // 60:02}:{minute % 60:02}"


def by_case(rows):
    return {row["case"]: row | {name: minutes(row[name]) for name in TIMES} for row in rows}


def plan_of(cases, suite, **more):
    """The plan, and its timetable by case."""
    frame, options = pd.DataFrame(cases).fillna(""), dict(suite)
    if hours := options.pop("hours", None):
        rows = [(room, hhmm(start), hhmm(end), surgeon) for room, start, end, surgeon in hours]
        options["sessions"] = pd.DataFrame(rows, columns=["room", "from", "to", "surgeon"])
    named = {name: heading for name, heading in OPTIONAL.items() if heading in frame}
    plan, _ = heard(nwfs_lab.plan_day, frame, **COLUMNS, **named, **options, **more)
    return plan, by_case(plan.to_dict()["timetable"])


def faults(cases, table, suite, said=""):
    """`said` are the plan's warnings: once the day is under way, they excuse what it may have made impossible."""
    going = [case for case in cases if case.get("Status") != "Cancelled"]
    if sorted(table) != sorted(case["Case"] for case in going):
        yield "cases"
        return
    rows = [case | table[case["Case"]] for case in going]
    for row in rows:
        yield from (f"{row['case']}: {fault}" for fault in (*_of_case(row, suite, said), *_of_hours(row, suite, said)))
    for room in {row["room"] for row in rows}:
        in_order = sorted((row for row in rows if row["room"] == room), key=lambda row: int(row["position"]))
        yield from (f"{room}: {fault}" for fault in _of_room(in_order, suite, said))
    for a, b in combinations(sorted(rows, key=lambda row: row["room_in"]), 2):
        is_free = b["room_in"] >= a["room_out"] - suite.get("surgeon_overlap", 0) and b["room_in"] > a["room_in"]
        if a["Surgeon"] == b["Surgeon"] not in ("", "TBA") and not is_free and not b.get("started"):
            yield f"{a['Surgeon']}: in two places"
    for pool, enter, leave in (("bays", "call", "room_in"), ("beds", "room_out", "recovery_out")):
        moments = [max(row[enter], _now(suite)) for row in rows if not row.get("started") and row[enter] < row[leave]]
        is_over = suite[pool] and any(
            sum(r[enter] <= moment < r[leave] for r in rows) > suite[pool] for moment in moments
        )
        if is_over and not (pool == "bays" and "in holding at once" in said):
            yield pool


def _now(suite):
    return minutes(suite["now"]) if suite.get("now") else 0


def _of_case(row, suite, said):
    lengths, fixed = [row[b] - row[a] for a, b in pairwise(TIMES)], row["Fixed"]
    if row["Room"] != "TBD" and row["room"] != row["Room"]:
        yield "room"
    if row["Room"] == "TBD" and row.get("Allowed") and row["room"] not in row["Allowed"].split(","):
        yield "room not allowed"
    for given, kept in (("started", "room_in"), ("done", "room_out")):
        if row.get(given) and minutes(row[given]) != row[kept]:
            yield given
    if row.get("started"):
        return
    if lengths[1:] != [row["OR"], row["Rec"]] or lengths[0] < row["Pre"]:
        yield "durations"
    if row["call"] != (minutes(row["Called"]) if row.get("Called") else row["room_in"] - row["Pre"]):
        yield "call"
    if row.get("After") and row["room_in"] < minutes(row["After"]):
        yield "not before"
    if ":" in fixed:
        is_excused = f"{row['case']} is fixed at {fixed} but enters" in said and row["room_in"] > minutes(fixed)
        if row["room_in"] != minutes(fixed) and not is_excused:
            yield "fixed time"
    elif row["room_in"] < max(START, _now(suite)) or (row["call"] < _now(suite) and not row.get("Called")):
        yield "too early"


def _of_hours(row, suite, said):
    if row.get("started") or ":" in row["Fixed"]:
        return
    may_run_on = row.get("Called") or row.get("Priority") == "Emergency"
    rooms = [hours[1:3] for hours in suite.get("hours", ()) if hours[0] == row["room"]]
    surgeons = [hours[1:3] for hours in suite.get("hours", ()) if hours[3] and hours[3] == row["Surgeon"]]
    if any(spans and row["room_in"] < min(spans)[0] for spans in (rooms, surgeons)):
        yield "before the session"
    if surgeons and row["room_out"] > max(surgeons)[1] and f"{row['case']} ({row['Surgeon']}, until" not in said:
        yield "after the surgeon's session"
    for (_, closes), (opens, _) in pairwise(sorted(rooms)):
        is_last = surgeons and max(surgeons)[1] <= closes
        if closes < opens and row["room_in"] < opens and closes < row["room_out"] and not may_run_on and not is_last:
            yield "in a break"


def _of_room(rows, suite, said):
    if [int(row["position"]) for row in rows] != list(range(1, len(rows) + 1)):
        yield "positions"
    if any(b["room_in"] < a["room_out"] + suite["turnover"] and not b.get("started") for a, b in pairwise(rows)):
        yield "turnover"
    waiting = [row for row in rows if not row.get("started")]
    for place, others in (("first", rows[1:]), ("last", rows[:-1]), ("next", waiting[1:])):
        if any(
            row["Fixed"] == place and f"{row['case']} is fixed {place}" not in said for row in others if row in waiting
        ):
            yield place
    listed = [row for row in waiting if not (row.get("Priority") or row.get("Called") or row["Fixed"] == "next")]
    blocks = [name for name, _ in groupby(row["Surgeon"] for row in listed) if name not in ("", "TBA")]
    if len(blocks) > len(set(blocks)) and "another case comes between" not in said:
        yield "a surgeon's cases apart"
    for ahead, behind in combinations(waiting, 2):
        if behind.get("After") or behind["Fixed"] or "hours" in suite:
            continue  # it may have to wait for a time of its own
        if behind.get("Priority") == "Emergency" and ahead.get("Priority") != "Emergency":
            yield "an emergency is not next"
        if behind.get("Priority") == "Urgent" and not behind.get("Called") and ahead in listed and not ahead["Fixed"]:
            yield "an urgent case after a routine one"


def random_day(rng, most_rooms=5, most_cases=5):
    cases, surgeons = [], rng.choice(([""], ["", "S1", "S2", "S3"], [f"S{n}" for n in range(8)]))
    for room in range(rng.randint(1, most_rooms)):
        for _ in range(rng.randint(1, most_cases)):
            cases.append({"Case": f"C{len(cases)}x", "Room": f"R{room}", "Surgeon": rng.choice(surgeons), "Fixed": ""})
            cases[-1] |= {
                "Pre": rng.choice((0, 15, 20, 45)),
                "OR": rng.randint(15, 180),
                "Rec": rng.choice((0, 30, 61, 120)),
            }
    rng.shuffle(cases)
    pools = {name: rng.choice((None, 1, 2, 3)) for name in ("beds", "bays")}
    return cases, pools | {"turnover": rng.choice((0, 10, 25))}


def feasible_day(rng, most_rooms=5, most_cases=5):
    """Its fixed cells come from a timetable that is laid out here, minute by minute, and may leave no slack."""
    cases, suite = random_day(rng, most_rooms, most_cases)
    rooms = {}
    for case in cases:
        rooms.setdefault(case["Room"], {}).setdefault(case["Surgeon"] or case["Case"], []).append(case)
    queues = {room: [case for block in blocks.values() for case in block] for room, blocks in rooms.items()}
    turns, free, in_use = [case["Room"] for case in cases], dict.fromkeys(rooms, START), {}
    for turn, room in enumerate(turns):
        case, entry = queues[room].pop(0), free[room] + rng.choice((0, 0, 0, 20))
        while not all(in_use.get(what, 0) < size for what, size in _needs(case, entry, suite)):
            entry += 1
        for what, _ in _needs(case, entry, suite):
            in_use[what] = in_use.get(what, 0) + 1
        free[room] = entry + case["OR"] + suite["turnover"]
        place = "first" if room not in turns[:turn] else "" if queues[room] else "last"
        case["Fixed"] = rng.choice(("", "", place, place, hhmm(entry), hhmm(entry)))
    rng.shuffle(cases)
    return cases, suite


def _needs(case, entry, suite):
    leaves = entry + case["OR"]
    for name, size, span in (
        (case["Surgeon"], 1 if case["Surgeon"] else None, range(entry, leaves)),
        ("bays", suite["bays"], range(entry - case["Pre"], entry)),
        ("beds", suite["beds"], range(leaves, leaves + case["Rec"])),
    ):
        yield from (((name, minute), size) for minute in span if size)
