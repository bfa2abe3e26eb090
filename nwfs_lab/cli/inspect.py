"""`nwfs-lab inspect`: show how a file is read, by running the very reader that the other commands use.

A reader gives each column of a table (a grid) one role, such as a machine's times or a due date, and a reason for it.
"""

import dataclasses
import json
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

from nwfs_lab.cli.arguments import READER_OPTIONS
from nwfs_lab.cli.console import Terminal, say, show_table
from nwfs_lab.cli.flags import example_or_path, given_flags
from nwfs_lab.hospital.records import CaseList, ListOptions, LogOptions, Sessions, count_reasons, read_log
from nwfs_lab.instances import read_instances, understood
from nwfs_lab.support import InputWarning, counted
from nwfs_lab.tables import LEFT_OVER, Column, Grid, checking_roles, read_values, warnings_as_one, watching_grids

_MOST_ROWS = 60
_SAMPLE_WIDTH = 24


def main(arguments: Namespace) -> int:
    """Read the file, and print its columns' roles, even if the reading fails. Then tell what was read, and return 0."""
    with watching_grids() as grids, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            lines, reading_warnings = _READERS[_kind_of_file(arguments)](arguments)
        finally:
            _show([grid for grid in grids if grid.columns], arguments.json)
    tell = Terminal(json=arguments.json).note
    for line in lines:
        tell(line)
    for warning in caught:
        warnings.warn(warning.message, stacklevel=1)
    if reading_warnings:
        warnings.warn(warnings_as_one(arguments.file, reading_warnings), InputWarning, stacklevel=1)
    return 0


def _kind_of_file(arguments: Namespace) -> str:
    """Return what to read the file as: what --as says, or else what the other flags imply."""
    if arguments.kind:
        return str(arguments.kind)
    if arguments.stages:
        return "log"
    return "list" if arguments.planned or arguments.booked else "jobs"


def _read_jobs(arguments: Namespace) -> tuple[list[str], list[str]]:
    """Read the file as a table of jobs. Return a line on each instance, and no warnings."""
    options = {name: getattr(arguments, name) for name in READER_OPTIONS}
    instances = read_instances(example_or_path(arguments.file), **options, shop=arguments.shop)
    return list(map(understood, instances)), []


def _read_log(arguments: Namespace) -> tuple[list[str], list[str]]:
    """Read the file as a hospital's log of past cases. Return lines on what it holds, and the warnings."""
    log = read_log(arguments.file, LogOptions(**_options_for(LogOptions, arguments)))
    lines = [f"{counted(log.n_cases, 'case')}. Read as: {log.understood}."]
    if log.skipped:
        lines.append(f"Left out: {count_reasons(log.skipped)}.")
    return lines, log.warnings


def _read_list(arguments: Namespace) -> tuple[list[str], list[str]]:
    """Read the file as a day's operating list. Return a line that counts its cases, and the warnings."""
    options = ListOptions(**_options_for(ListOptions, arguments))
    listed = CaseList(arguments.file, options, Sessions.or_usual(None, None), may_lack_day=False)
    return [f"{counted(len(listed.cases), 'case')} to plan, and {len(listed.left_out):,} left out."], listed.warnings


def _read_paper(arguments: Namespace) -> tuple[list[str], list[str]]:
    """Read the file as a paper's table of results. Return a line on its values and methods, and the warnings."""
    is_classic = arguments.objective in (None, "makespan", "total_completion_time")
    objective = "tct" if is_classic else arguments.objective
    with checking_roles(arguments.roles):
        values, reading_warnings = read_values(Path(arguments.file).expanduser(), objective, arguments.roles)
    methods = dict.fromkeys(
        value.method or Path(arguments.file).stem for value in values if value.statistic != "best_known"
    )
    instances = counted(len({value.instance for value in values}), "instance")
    line = f"{counted(len(values), 'value')} for {instances}. Methods: {', '.join(methods) or 'none'}."
    return [line], reading_warnings


def _options_for(options_class: Any, arguments: Namespace) -> dict[str, Any]:
    """Return the given flags that are fields of this dataclass."""
    return given_flags(arguments, (field.name for field in dataclasses.fields(options_class)))


def _show(grids: list[Grid], as_json: bool) -> None:
    """Print the role of each column: as a table for each grid, or as one JSON list."""
    if as_json:
        columns = [_column_facts(column) for grid in grids for column in grid.columns]
        print("[" + ",\n ".join(map(json.dumps, columns)) + "]")
        return
    for grid in grids:
        rows = [
            (*_column_facts(column).values(), " ".join(column.sample.split())[:_SAMPLE_WIDTH], _note(column))
            for column in grid.columns[:_MOST_ROWS]
        ]
        say(grid.source, "bold")
        show_table(("column", "role", "reason", "sample", "note"), rows, left=5, wrap=True)
        if more := len(grid.columns) - len(rows):
            say(f"--json has the other {more:,}.")
        say()


def _column_facts(column: Column) -> dict[str, str]:
    """Return a column's heading or number, its role, and the reason for that role."""
    return {
        "column": column.heading or str(column.position + 1),
        "role": column.role,
        "reason": column.reason or LEFT_OVER,
    }


def _note(column: Column) -> str:
    """Return the remarks on a column: that it is really a row, that it has no effect, and the reader's own note."""
    remarks = []
    if column.noun == "row":
        remarks.append("a row")
    if column.is_idle:
        remarks.append("no effect")
    if column.note:
        remarks.append(column.note)
    return "; ".join(remarks)


_READERS = {"jobs": _read_jobs, "log": _read_log, "list": _read_list, "paper": _read_paper}
