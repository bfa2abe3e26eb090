"""A plant's plan as one page to print: what is late and what moved, a chart a day, and a sheet a machine.

A run is one operation. Only a plant from a workbook has a `ledger`, and its times are in minutes.
"""

import base64
import datetime
from collections.abc import Iterator
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from nwfs_lab.plant.outputs.gantt import plant_gantt
from nwfs_lab.plant.outputs.plan import LATE_HEADER, MOVE_HEADER, PlantPlan
from nwfs_lab.plant.outputs.sheets import machine_rows, order_rows
from nwfs_lab.problem import describe_alpha
from nwfs_lab.tables.dates import seconds_at

_WIDTH = 11.0  # inches
_MOST_DAYS = 21  # with a chart of their own
_HEADINGS = {
    "job": "order",
    "waited_for": "waited for",
    "was_promised_at": "was promised",
    "repeated_hour": "second hour",
}


def plant_page(plan: PlantPlan) -> str:
    """Return the page as HTML, with its charts in it."""
    solution = plan.solution
    aim = describe_alpha(solution.alpha, solution.objective)
    machines = [(machine.name, machine_rows(plan, number)) for number, machine in enumerate(plan.plant.machines)]
    environment = Environment(
        loader=PackageLoader("nwfs_lab.plant.outputs"), autoescape=True, undefined=StrictUndefined
    )
    proof = "proven optimal" if solution.optimal else "not proven optimal"
    return environment.get_template("plant.html").render(
        title=f"{plan.instance.name}, from {plan.when(plan.plant.now)}" if plan.has_clock else plan.instance.name,
        summary=f"{plan.summary}. Its {aim} is {proof}.",
        news=plan.news(),
        unit=plan.reading.unit,
        late=(LATE_HEADER, plan.late_rows()),
        moved=(MOVE_HEADER, [plan.move(job) for job in plan.moved]),
        orders=_table(order_rows(plan)),
        charts=[(title, base64.b64encode(figure.render(["png"])[0]).decode()) for title, figure in _charts(plan)],
        machines=[(name, _table(rows), _are_changeovers(rows)) for name, rows in machines if rows],
    )


def _are_changeovers(rows: list[dict[str, Any]]) -> list[bool]:
    """Return, for each row of a machine's table, whether it is a changeover and not an operation."""
    return [row["job"] is None for row in rows]


def _charts(plan: PlantPlan) -> Iterator[tuple[str, Any]]:
    """Yield a title and a chart for each day on which something is still to be done.

    An ordinary table, or a plan with nothing left to do or with too many days, gets one chart of the whole.
    """
    spans = sorted((max(run.start, plan.plant.now), run.end) for run in plan.runs if run.end > plan.plant.now)
    if not plan.ledger or not spans or plan.solution.makespan_ticks - plan.plant.now > _MOST_DAYS * 1440:
        yield "The whole plan", plant_gantt(plan, width=_WIDTH)
        return
    starts = [start for run in plan.runs if run.changeover and (start := plan.changeover_start(run)) is not None]
    spans += [(start, start + 1) for start in starts]
    origin = plan.on_the_clock(0)
    day = plan.on_the_clock(plan.plant.now).replace(hour=0, minute=0)
    for _ in range(_MOST_DAYS + 2):
        next_day = day + datetime.timedelta(days=1)
        first, last = (round((seconds_at(midnight) - seconds_at(origin)) / 60) for midnight in (day, next_day))
        if on_the_day := [(start, end) for start, end in spans if end > first and start < last]:
            # Show only the day's work, with a margin of half an hour, and four hours at least.
            first = max(first, min(start for start, _ in on_the_day) // 60 * 60 - 30)
            last = min(last, max(first + 240, max(end for _, end in on_the_day) + 30))
            yield f"{day:%A %Y-%m-%d}", plant_gantt(plan, (first, last), _WIDTH)
        day = next_day


def _table(rows: list[dict[str, Any]]) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the cells as text, without the columns that are empty."""
    filled = {name for row in rows for name, cell in row.items() if cell not in (None, "")}
    all_names = dict.fromkeys(name for row in rows for name in row)
    names = [name for name in all_names if name in filled]
    header = [_HEADINGS.get(name, name.removesuffix("_at")) for name in names]
    return header, [[_text(row.get(name)) for name in names] for row in rows]


def _text(cell: Any) -> str:
    """Return a cell as the page shows it: a date as in "Mon 2 Mar 06:00", a number with commas, and None as ""."""
    if isinstance(cell, datetime.datetime):
        return f"{cell:%a}\u00a0{cell.day}\u00a0{cell:%b %H:%M}"
    if isinstance(cell, int | float):
        return f"{cell:,.10g}"
    return cell or ""
