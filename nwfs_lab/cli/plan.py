"""`nwfs-lab plan`: order a hospital's operating list for one day, and give its call times."""

import dataclasses
import json
import warnings
from argparse import Namespace

from nwfs_lab.cli.console import Terminal, say
from nwfs_lab.cli.flags import given_flags
from nwfs_lab.hospital.plan import DayPlan, DaySheet, PlanOptions, plan_day
from nwfs_lab.support import announce_compiling

_FILES = ("timetable", "page", "profile", "save_profile")


def main(arguments: Namespace) -> int:
    """Plan the day, print the plan as text or JSON, then its warnings, and return 0."""
    announce_compiling()
    names = [*_FILES, *(field.name for field in dataclasses.fields(PlanOptions))]
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # they come last, where they are seen
        plan = plan_day(arguments.list, **given_flags(arguments, names))
    if arguments.json:
        print(json.dumps(plan.to_dict(), indent=2))
    else:
        _show(plan, arguments)
    for warning in plan.warnings:
        Terminal().warn(f"Warning: {warning}")
    return 0


def _show(plan: DayPlan, arguments: Namespace) -> None:
    """Print the plan room by room, then its assumptions, and the files that were written."""
    sheet = DaySheet(plan)
    say(sheet.title, "bold")
    say("\n".join([sheet.summary, *sheet.news(with_reasons=True)]))
    for room in sheet.rooms:
        say(f"\n{room.name}: {room.summary}", "bold")
        say("\n".join(sheet.as_text(room)))
    say()
    for note in [sheet.legend, *plan.assumptions]:
        say(note)
    say()
    if arguments.timetable:
        say(f"Timetable: {arguments.timetable}")
    if arguments.page:
        say(f"Page:      {arguments.page}")
        if plan.date is None:
            say("The list has no date, so the page has a gap for it. To print one, give --date YYYY-MM-DD.")
    if arguments.save_profile:
        say(f"Profile:   {arguments.save_profile}")
    if not (arguments.timetable or arguments.page):
        say("The plan was not written to a file. To keep it, add --timetable day.xlsx or --page day.html.", "dim")
