"""The plan as one offline page, for one sheet of A4 or Letter."""

import math

from jinja2 import Environment, PackageLoader, StrictUndefined

from nwfs_lab.hospital.plan.result import DayPlan
from nwfs_lab.hospital.plan.sheet import Sheet

_MOST_IN_ONE_COLUMN = 48  # lines, with three for each room's heading
_MOST_HOURS = 16  # that are labelled


def page_of(plan: DayPlan) -> str:
    sheet = Sheet(plan)
    session = sheet.plan.day.rooms[0]
    first = math.floor(min(session.start, sheet.plan.room_in.min()) / 60)
    last = math.ceil(max(session.end, sheet.plan.room_out.max()) / 60)

    def across(minute: float) -> float:
        return round(100 * (minute / 60 - first) / (last - first), 2)

    environment = Environment(
        loader=PackageLoader("nwfs_lab.hospital.plan"), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("sheet.html").render(
        plan=plan,
        sheet=sheet,
        dense=sum(3 + len(room.lines) for room in sheet.rooms) > _MOST_IN_ONE_COLUMN,
        hours=range(first, last, math.ceil((last - first) / _MOST_HOURS)),
        session=session,
        across=across,
    )
