"""nwfs-lab inspect. It runs the very reader that the other commands use, and shows the roles that this gave."""

import dataclasses
import json
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

from nwfs_lab.cli.arguments import READER_OPTIONS
from nwfs_lab.cli.console import Terminal, say, show_table
from nwfs_lab.cli.flags import example_or_path
from nwfs_lab.hospital.records import CaseList, ListOptions, LogOptions, Sessions, count_reasons, read_log
from nwfs_lab.instances import read_instances, understood
from nwfs_lab.support import InputWarning, counted
from nwfs_lab.tables import LEFT_OVER, Column, Grid, checking_roles, read_values, warnings_as_one, watching_grids

_MOST_ROWS = 60
_SAMPLE_WIDTH = 24


def main(arguments: Namespace) -> int:
    is_list = arguments.planned or arguments.booked
    kind = arguments.kind or ("log" if arguments.stages else "list" if is_list else "jobs")
    with watching_grids() as grids, warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            lines, reading_warnings = _READERS[kind](arguments)
        finally:
            _show([grid for grid in grids if grid.columns], arguments.json)
    tell = Terminal(json=arguments.json).note
    for line in lines:
        tell(line)
    for warning in said:
        warnings.warn(warning.message, stacklevel=1)
    if reading_warnings:
        warnings.warn(warnings_as_one(arguments.file, reading_warnings), InputWarning, stacklevel=1)
    return 0


def _jobs(arguments: Namespace) -> tuple[list[str], list[str]]:
    options = {name: getattr(arguments, name) for name in READER_OPTIONS}
    return list(map(understood, read_instances(example_or_path(arguments.file), **options, shop=arguments.shop))), []


def _log(arguments: Namespace) -> tuple[list[str], list[str]]:
    log = read_log(arguments.file, LogOptions(**_given(LogOptions, arguments)))
    lines = [f"{counted(log.n_cases, 'case')}. Read as: {log.understood}."]
    return lines + [f"Left out: {count_reasons(log.skipped)}."] * bool(log.skipped), log.warnings


def _list(arguments: Namespace) -> tuple[list[str], list[str]]:
    options = ListOptions(**_given(ListOptions, arguments))
    listed = CaseList(arguments.file, options, Sessions.or_usual(None, None), may_lack_day=False)
    return [f"{counted(len(listed.cases), 'case')} to plan, and {len(listed.left_out):,} left out."], listed.warnings


def _paper(arguments: Namespace) -> tuple[list[str], list[str]]:
    objective = {None: "tct", "makespan": "tct", "total_completion_time": "tct"}.get(arguments.objective)
    with checking_roles(arguments.roles):
        values, said = read_values(Path(arguments.file).expanduser(), objective or arguments.objective, arguments.roles)
    methods = dict.fromkeys(
        value.method or Path(arguments.file).stem for value in values if value.statistic != "best_known"
    )
    instances = counted(len({value.instance for value in values}), "instance")
    return [f"{counted(len(values), 'value')} for {instances}. Methods: {', '.join(methods) or 'none'}."], said


def _given(options: Any, arguments: Namespace) -> dict[str, Any]:
    names = (field.name for field in dataclasses.fields(options))
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _show(grids: list[Grid], as_json: bool) -> None:
    if as_json:
        accounts = [_account(column) for grid in grids for column in grid.columns]
        print("[" + ",\n ".join(map(json.dumps, accounts)) + "]")
        return
    for grid in grids:
        rows = [
            (*_account(column).values(), " ".join(column.sample.split())[:_SAMPLE_WIDTH], _note(column))
            for column in grid.columns[:_MOST_ROWS]
        ]
        say(grid.source, "bold")
        show_table(("column", "role", "reason", "sample", "note"), rows, left=5, wrap=True)
        if more := len(grid.columns) - len(rows):
            say(f"--json has the other {more:,}.")
        say()


def _account(column: Column) -> dict[str, str]:
    return {
        "column": column.heading or str(column.position + 1),
        "role": column.role,
        "reason": column.reason or LEFT_OVER,
    }


def _note(column: Column) -> str:
    return "; ".join(filter(None, ["a row" * (column.noun == "row"), "no effect" * column.is_idle, column.note]))


_READERS = {"jobs": _jobs, "log": _log, "list": _list, "paper": _paper}
