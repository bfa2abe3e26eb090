"""nwfs-lab template"""

import shlex
from argparse import Namespace

import pandas as pd

from nwfs_lab.cli.console import say
from nwfs_lab.plant.workbook import SHEETS
from nwfs_lab.support import InputError, shipped
from nwfs_lab.tables import file_kind, write_file, write_workbook

_START = "2026-03-02 06:00"  # of the example's week


def main(arguments: Namespace) -> int:
    path = arguments.file.expanduser()
    if path.exists():
        raise InputError(f'"{path}" exists already, and is left as it is. Choose another name.')
    files = {name: shipped("examples") / "paint_works" / f"{name}.csv" for name in SHEETS}
    if path.suffix:
        file_kind(path, ("xlsx",))
        sheets = []
        for name, file in files.items():
            frame = pd.read_csv(file)
            for column in (field.name for field in SHEETS[name] if field.is_date):
                frame[column] = pd.to_datetime(frame[column])
            if name == "changeovers":  # the word "never" has made text of its numbers
                frame["minutes"] = [int(cell) if cell.isdecimal() else cell for cell in frame["minutes"]]
            sheets.append((name, frame))
        write_workbook(path, sheets, {name: {field.name: field.note for field in SHEETS[name]} for name in SHEETS})
        say(f"Wrote {path}, with the week of an invented paint works. Each heading has a note.")
    else:
        for file in files.values():
            write_file(path / file.name, file.read_bytes())
        say(f"Wrote {path}, with the week of an invented paint works. A .xlsx file would have a note on each heading.")
    say(
        f"To plan it: nwfs-lab solve {shlex.quote(str(path))} --start '{_START}' --timetable plan.xlsx --page plan.html"
    )
    return 0
