"""nwfs-lab backtest"""

import dataclasses
import json
import textwrap
from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import Terminal, say, show_table
from nwfs_lab.hospital.records import LogOptions
from nwfs_lab.hospital.review import backtest, backtest_headline, duration_table, range_table, room_table, verdict
from nwfs_lab.support import announce_compiling

_OF_THE_SUITE = ("in_room", "session", "sessions", "turnover", "beds", "bays", "surgeon_overlap")
_OF_THE_RUN = ("warm_up", "name", "output_dir", "profile")
_WIDTH = 110


def main(arguments: Namespace) -> int:
    announce_compiling()
    names = [*_OF_THE_SUITE, *_OF_THE_RUN, *(field.name for field in dataclasses.fields(LogOptions))]
    given = {name: value for name in names if (value := getattr(arguments, name, None)) is not None}
    with Terminal(json=arguments.json) as terminal:
        found = backtest(arguments.log, _observer=terminal, **given)
    if arguments.json:
        print(json.dumps(found.to_dict(), indent=2))
    else:
        answer = verdict(found)
        say(textwrap.fill(f"{answer.title}. {answer.text}", _WIDTH), "bold")
        say(f"\n{textwrap.fill(backtest_headline(found), _WIDTH)}")
        for table in [*([range_table(found), room_table(found)] if len(found.starts) else []), duration_table(found)]:
            say()
            show_table(table.header, table.rows, table.left)
            say(textwrap.fill(table.caption, _WIDTH), "dim")
        say()
        for text in found.about["assumptions"]:
            say(textwrap.fill(text, _WIDTH))
        say(f"\nReport: {Path(arguments.output_dir, found.name, 'report.html')}")
    for warning in found.warnings:
        terminal.warn(f"Warning: {warning}")
    return 0
