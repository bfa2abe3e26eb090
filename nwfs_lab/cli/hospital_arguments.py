"""The arguments of the hospital commands `cases`, `backtest` and `plan`, which name columns alike.

A log holds the surgical cases of past days, and a list those of one day to come. A suite is the operating rooms with
their bays and beds. Nothing heavy is imported here, so that --help is instant.
"""

import argparse
from typing import Any

from nwfs_lab.cli.flags import add_output_dir, add_table_options

_UNITS = ["milliseconds", "seconds", "minutes", "hours", "days"]
_STAGES = "each stage's duration, or the timestamps that bound the stages"
_LOG = 'CSV or xlsx with a row a case; or "synthetic" for the demo'


def add_cases(commands: Any) -> None:
    """Add the command `cases`, which compares other orders of a log's cases with the recorded ones."""
    parser = commands.add_parser("cases", help="resequence a hospital's case log and compare it with history")
    parser.add_argument("log", metavar="LOG", help=_LOG)
    _add_profile(parser)
    _add_log(parser)
    group = parser.add_argument_group("the suite", "What is not given comes from the log. Several values are compared.")
    model = "line (default): a bay and a bed for each room; suite: shared, with turnover"
    group.add_argument("--model", metavar="NAME", help=model)
    _add_suite(group, "N,N")
    add = parser.add_argument_group("the study").add_argument
    add("--heuristic", metavar="NAMES", help="default: cfi,exact; the first is charted")
    add("--alpha", type=float, help="0 is flow time (default), 1 makespan")
    add("--time-limit", type=float, metavar="SECONDS", help="CPU time for each room-day, or each day of a suite")
    add("--set", action="append", metavar="KEY=VALUE", help="r, seed, timeout, n_jobs, tracking or heuristic.OPTION")
    add("--or-stage", metavar="STAGE", help="the operating room, by name or number (default: by the headings)")
    add("--lsl", type=float, metavar="MINUTES", help="the lower specification limit for daily APFT")
    add("--usl", type=float, metavar="MINUTES", help="the upper one")
    add("--baseline-until", metavar="DATE", help="freeze control limits on the weeks that begin by then")
    add("--name", help='of the folder and the MLflow experiment (default: "cases")')
    add("--json", action="store_true", help="print the results as JSON")
    add_output_dir(parser)
    _add_file_format(parser)


def add_backtest(commands: Any) -> None:
    """Add the command `backtest`, which forecasts each day of a log from the days before it."""
    parser = commands.add_parser("backtest", help="test on a case log whether the forecasts of a plan come true")
    parser.add_argument("log", metavar="LOG", help=_LOG)
    _add_profile(parser)
    _add_log(parser)
    _add_suite(parser.add_argument_group("the suite", "What is not given comes from the earlier days."))
    add = parser.add_argument_group("the backtest").add_argument
    add("--warm-up", type=int, metavar="DAYS", help="the first days are only learned from (default: 5)")
    add("--name", help='of the folder (default: "backtest")')
    add("--json", action="store_true", help="print the results as JSON")
    add_output_dir(parser)
    _add_file_format(parser)


def add_plan(commands: Any) -> None:
    """Add the command `plan`, which orders a day's operating list."""
    parser = commands.add_parser("plan", help="order a day's operating list, and give its call times")
    parser.add_argument("list", metavar="LIST", help='CSV or xlsx with a row a case; or "example"')
    _add_profile(parser)
    parser.add_argument("--save-profile", metavar="FILE", help="write this command's settings as a profile: .yaml")
    group = parser.add_argument_group("the list's columns", "Days, rooms and cases' names are found by their headings.")
    _add_columns(group)
    add = group.add_argument
    add("--started", metavar="COL", help='when a patient entered the room (default: the column "started")')
    add("--done", metavar="COL", help='when a patient left the room (default: the column "done")')
    add("--called", metavar="COL", help="when a patient was called, or yes; that call stands")
    add("--not-before", metavar="COL", help="the earliest time at which a case may enter its room")
    add("--allowed-rooms", metavar="COL", help="the rooms that a case without one may get (default: all)")
    add("--order", metavar="COL", help="positions or start times, which are kept (default: by its heading); or none")
    add("--notes", metavar="COL,COL", help="printed; a room with a note keeps its order (default: by heading); or none")
    add("--show", metavar="COL,COL", help="further columns to print, such as the side")
    add("--empty-room", choices=["above", "unassigned"], help="what an empty room means (default: by the list's look)")
    add = parser.add_argument_group("urgency and status", "A word that is not known is asked about.").add_argument
    add("--priority", metavar="COL", help="an emergency goes next, and an urgent case before the routine ones; or none")
    for name in ("routine", "urgent", "emergency"):
        add(f"--{name}", metavar="VALUES", help=f"that column's own words for {name}")
    _add_status(add)
    about = "What is not given comes from the history; else 08:00-16:00, a turnover of 30, and no limits."
    group = parser.add_argument_group("the day", about)
    add = group.add_argument
    add("--date", metavar="YYYY-MM-DD", help="the day to plan (default: the list's last)")
    add(
        "--keep-order",
        action="store_true",
        default=None,
        help="every room keeps the list's order; urgent cases still go ahead",
    )
    add(
        "--reorder",
        action="store_true",
        default=None,
        help="seek a better order even where the list or a previous plan gives one",
    )
    add("--now", metavar="HH:MM", help="nobody is called earlier (default: the list's latest call, start or end)")
    add("--previous", metavar="FILE", help="the last timetable: its order is kept, and changes are marked")
    _add_suite(group)
    add = parser.add_argument_group("history").add_argument
    add("--history", metavar="LOG", help="a log of earlier days: adds the chance of overtime, and ranges of starts")
    add("--stages", metavar="COL,COL,COL", help=_STAGES)
    add("--night", metavar="FROM-TO", help="cases at night are on no list (default: 19:00-06:00); or none")
    for name in ("procedure", "booked", "surgeon", "day", "room"):
        add(f"--history-{name}", metavar="COL", help=f"if it is not that of --{name}")
    _add_priority(add, "history-")
    add("--history-session", metavar="FROM-TO", help="its rooms' hours, if they were not those of the day to plan")
    add("--history-sessions", metavar="FILE", help="or its hours by room")
    add("--history-sheet", metavar="NAMES", help="its sheets, or all")
    add("--history-unit", choices=_UNITS, help="if it is not that of --unit")
    add = parser.add_argument_group("output").add_argument
    add("--timetable", metavar="FILE", help="write the timetable: .csv or .xlsx")
    add("--page", metavar="FILE", help="write a page to print: .html")
    add("--json", action="store_true", help="print the plan as JSON")
    _add_file_format(parser)


def add_inspected_columns(parser: argparse.ArgumentParser) -> None:
    """Add to the command `inspect` the flags for reading a log or a list."""
    group = parser.add_argument_group("a log or a list", "--roles names these columns and all others too.")
    group.add_argument("--stages", metavar="COL,COL,COL", help=_STAGES)
    _add_columns(group)
    _add_priority(group.add_argument)
    _add_status(group.add_argument)
    _add_file_format(parser)


def _add_profile(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--profile", metavar="FILE", help="a hospital's settings, with the keys of the flags; a flag wins"
    )


def _add_columns(group: Any) -> None:
    """Add the flags that name the columns which logs and lists have in common."""
    add = group.add_argument
    add("--day", metavar="COL", help="dates or day numbers; none if all rows are of one day")
    add("--room", metavar="COL", help="without it, all of a day's cases share one room")
    add("--case-id", metavar="COL", help="names the cases")
    add("--planned", metavar="COL,COL,COL", help="planned durations, one for each stage; a timetable keeps them")
    add("--booked", metavar="COL", help="or one booked time in the room, which earlier days correct")
    add("--procedure", metavar="COL", help="for durations by procedure from earlier days; blended with --booked")
    add("--surgeon", metavar="COL", help="a surgeon is in one room at a time, and has their cases there together")
    add("--fixed", metavar="COL", help="its cells are empty, first, next, last, or the time of entering the room")


def _add_priority(add: Any, prefix: str = "") -> None:
    """Add the flags for a log's column of urgency. `add` is a group's `add_argument`."""
    add(f"--{prefix}priority", metavar="COL", help="marks emergencies and add-ons (default: by its words); or none")
    add(f"--{prefix}routine", metavar="VALUES", help="that column's values for cases that were known in the morning")


def _add_status(add: Any) -> None:
    """Add the flags for the column that marks cancelled cases. `add` is a group's `add_argument`."""
    add("--status", metavar="COL", help="marks cancelled, postponed and absent patients, who are left out; or none")
    add("--going-ahead", metavar="VALUES", help="that column's own words for cases that go ahead")
    add("--left-out", metavar="VALUES", help="and for those that do not")


def _add_log(parser: argparse.ArgumentParser) -> None:
    """Add the flags that name a log's columns, and those that choose its rows."""
    group = parser.add_argument_group("columns", "Without --day, a case's day is that of its first timestamp.")
    group.add_argument("--stages", metavar="COL,COL,COL", help=_STAGES)
    _add_columns(group)
    _add_priority(group.add_argument)
    _add_status(group.add_argument)
    add = parser.add_argument_group("rows").add_argument
    add("--skip-weekends", action="store_true", default=None, help="leave out Saturdays and Sundays")
    add("--holidays", metavar="DATES", help="leave out these days: YYYY-MM-DD,... or a file of them")
    add("--max-minutes", type=float, metavar="N", help="a longer stage is absurd (default: 1440)")
    add("--keep-duplicates", action="store_true", default=None, help="every row is a case, even at another's times")
    add("--night", metavar="FROM-TO", help="cases at night are on no list (default: 19:00-06:00); or none")


def _add_suite(group: Any, counts: str = "N") -> None:
    """Add the flags that describe the suite. `counts` stands for the numbers of beds and bays in the help."""
    add = group.add_argument
    add("--session", metavar="FROM-TO", help="the rooms' working day, such as 07:30-15:30")
    add("--sessions", metavar="FILE", help="hours by room, under room, from, to, and optionally weekday and surgeon")
    add("--turnover", metavar="MINUTES", help="from one patient's leaving a room to the next one's entering")
    add("--beds", metavar=counts, help="recovery beds for all rooms together, or unlimited")
    add("--bays", metavar=counts, help="holding bays likewise")
    overlap = "a surgeon's next patient may enter another room so long before the present one leaves"
    add("--surgeon-overlap", metavar="MINUTES", help=overlap)
    add("--in-room", metavar="STAGES", help="a log's stages in the room, or the timestamps of entering and leaving it")


def _add_file_format(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how the file of a log or a list writes its text, dates and times."""
    add = add_table_options(parser).add_argument
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="of dates such as 03/04/2026")
    add("--stage-kind", choices=["durations", "timestamps"], help="what the columns of --stages hold")
    add("--unit", choices=_UNITS, help="of plain numbers")
    add("--transfers", metavar="COL,COL", help="timestamps after which a patient is between places; or none")
