"""The day to be planned, with each figure that was not given and where it came from."""

import math
import re

from nwfs_lab.hospital.plan.begun import completed, latest_time
from nwfs_lab.hospital.plan.case_list import CaseList
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.plan.times import on_the_clock
from nwfs_lab.hospital.suite import Day, Room, session_hours
from nwfs_lab.support import counted, listed, unquoted

SESSION = "08:00-16:00"
TURNOVER = 30


def session_of(options: PlanOptions) -> tuple[int, int]:
    start, end = session_hours(SESSION if options.session is None else options.session)
    return round(start), round(end)


def day_of(cases: CaseList, options: PlanOptions) -> tuple[Day, list[str]]:
    """With sentences that state its settings."""
    (start, end), history = session_of(options), cases.history
    rooms = [Room(name, start, end) for name in sorted(dict.fromkeys(c.room for c in cases.cases), key=_natural)]
    said = [f"Session {on_the_clock(start)} to {on_the_clock(end)}" + " (assumed; --session)" * (not options.session)]

    if options.turnover is not None:
        turnover, source = math.ceil(unquoted(options.turnover)), ""
    elif history and (usual := history.turnover()) is not None:
        turnover, source = usual, " (the history's median; --turnover)"
    else:
        turnover, source = TURNOVER, " (assumed; --turnover)"
    said.append(f"turnover {counted(turnover, 'minute')}{source}")

    pools: dict[str, int | None] = {}
    for name, noun in (("bays", "holding bay"), ("beds", "recovery bed")):
        given = getattr(options, name)
        pools[name] = count = given or (history.most_at_once(name == "beds", len(rooms)) if history else None)
        source = "" if given else f" (the most in the history; --{name})"
        said.append(counted(count, noun) + source if count else f"no limit on {noun}s (assumed; --{name})")
    notes = [f"{listed(said)}."]

    recorded = [latest_time(case) for case in cases.cases if case.begun]
    now = max(recorded, default=-math.inf) if options.now is None else cases.minute_of(options.now)
    if options.now is None and recorded:
        cases.warnings.append(
            f"The time now was taken to be {on_the_clock(now)}, the latest in the list. If it is later, give --now."
        )
    listed_cases = completed(cases.cases, turnover, now, cases.warnings)
    return Day(rooms, listed_cases, turnover, pools["bays"], pools["beds"], now), notes


def _natural(name: str) -> list[str]:
    """OR 2 comes before OR 10."""
    return [part.zfill(20) if part.isdecimal() else part.strip() for part in re.split(r"(\d+)", name.casefold())]
