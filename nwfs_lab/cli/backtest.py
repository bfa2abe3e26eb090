"""`nwfs-lab backtest`: forecast each day of a hospital's case log from earlier days, and score the forecasts."""

import dataclasses
import json
from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import Terminal, say, show_table, wrapped
from nwfs_lab.cli.flags import given_flags
from nwfs_lab.hospital.records import LogOptions
from nwfs_lab.hospital.review import backtest, backtest_headline, duration_table, range_table, room_table, verdict
from nwfs_lab.support import announce_compiling

_SUITE_FLAGS = ("in_room", "session", "sessions", "turnover", "beds", "bays", "surgeon_overlap")
_RUN_FLAGS = ("warm_up", "name", "output_dir", "profile")


def main(arguments: Namespace) -> int:
    """Run the backtest, print its verdict and tables or its JSON, then its warnings, and return 0."""
    announce_compiling()
    names = [*_SUITE_FLAGS, *_RUN_FLAGS, *(field.name for field in dataclasses.fields(LogOptions))]
    with Terminal(json=arguments.json) as terminal:
        found = backtest(arguments.log, _observer=terminal, **given_flags(arguments, names))
    if arguments.json:
        print(json.dumps(found.to_dict(), indent=2))
    else:
        answer = verdict(found)
        say(wrapped(f"{answer.title}. {answer.text}"), "bold")
        say(f"\n{wrapped(backtest_headline(found))}")
        tables = [range_table(found), room_table(found)] if len(found.starts) else []
        for table in [*tables, duration_table(found)]:
            say()
            show_table(table.header, table.rows, table.left)
            say(wrapped(table.caption), "dim")
        say()
        for text in found.about["assumptions"]:
            say(wrapped(text))
        say(f"\nReport: {Path(arguments.output_dir, found.name, 'report.html')}")
    for warning in found.warnings:
        terminal.warn(f"Warning: {warning}")
    return 0
