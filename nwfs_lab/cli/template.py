"""`nwfs-lab template`: write a plant's workbook, filled with an example, for a planner to start from."""

import shlex
from argparse import Namespace
from pathlib import Path

import pandas as pd

from nwfs_lab.cli.console import say
from nwfs_lab.plant.workbook import SHEETS
from nwfs_lab.support import InputError, shipped
from nwfs_lab.tables import file_kind, write_file, write_workbook

_START = "2026-03-02 06:00"  # of the example's week


def main(arguments: Namespace) -> int:
    """Write the example as a new .xlsx file, or as a new folder of CSV files if the path has no suffix. Return 0."""
    path = arguments.file.expanduser()
    if path.exists():
        raise InputError(f'"{path}" exists already, and is left as it is. Choose another name.')
    files = {name: shipped("examples") / "paint_works" / f"{name}.csv" for name in SHEETS}
    if path.suffix:
        file_kind(path, ("xlsx",))
        sheets = [(name, _read_sheet(name, file)) for name, file in files.items()]
        notes = {name: {field.name: field.note for field in SHEETS[name]} for name in SHEETS}
        write_workbook(path, sheets, notes)
        say(f"Wrote {path}, with the week of an invented paint works. Each heading has a note.")
    else:
        for file in files.values():
            write_file(path / file.name, file.read_bytes())
        say(f"Wrote {path}, with the week of an invented paint works. A .xlsx file would have a note on each heading.")
    say(
        f"To plan it: nwfs-lab solve {shlex.quote(str(path))} --start '{_START}' --timetable plan.xlsx --page plan.html"
    )
    return 0


def _read_sheet(name: str, file: Path) -> pd.DataFrame:
    """Return one of the example's CSV files as a table, with dates and numbers in their own types."""
    frame = pd.read_csv(file)
    for field in SHEETS[name]:
        if field.is_date:
            frame[field.name] = pd.to_datetime(frame[field.name])
    if name == "changeovers":  # the word "never" has made text of its numbers
        frame["minutes"] = [int(cell) if cell.isdecimal() else cell for cell in frame["minutes"]]
    return frame
