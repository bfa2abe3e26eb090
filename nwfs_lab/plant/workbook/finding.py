"""Finding the sheets of a plant, in a workbook or as the files of a folder.

A grid is the raw cells of one sheet. Names are compared by their `key`, which ignores case, spaces and underscores.
"""

import difflib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nwfs_lab.plant.workbook.schema import REQUIRED_SHEETS, SHEETS
from nwfs_lab.support import coded, listed, refusal
from nwfs_lab.tables import Grid, is_workbook, key, open_grids, sheet_names, words_of

MAX_ROWS = 200_000
TOO_MANY_ROWS = f"A plant's sheet may have {MAX_ROWS:,}. Leave out the rows of earlier years."


def resembled(text: str, names: Iterable[str]) -> str | None:
    """Return the name for which a heading or a sheet's name may be meant, such as "due" for "Due date", or None."""
    by_key = {key(name): name for name in names}
    near = difflib.get_close_matches(key(text), by_key, n=1, cutoff=0.8)
    near = near or [word for word in [*words_of(text), key(text) + "s"] if word in by_key]
    return by_key[near[0]] if near else None


def _parts(path: Path) -> list[str]:
    """Return the names of a workbook's sheets or of a folder's files."""
    if path.is_dir():
        return [file.stem for file in _files(path)]
    return sheet_names(path) if path.is_file() and is_workbook(path) else []


def _files(folder: Path) -> list[Path]:
    """Return a folder's files in order, but for hidden ones and the lock files of spreadsheets."""
    return sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~$")))


def is_plant(path: Path) -> bool:
    """Return whether a workbook or a folder is meant as a plant, even if one of its sheets is missing or misspelt."""
    try:
        names = [name for name in _parts(path) if not any(map(str.isdigit, name))]
    except OSError:
        return False  # the reader of other files says why
    meant = {resembled(name, SHEETS) for name in names} - {None}
    return len(meant) >= len(REQUIRED_SHEETS) and len(meant.intersection(REQUIRED_SHEETS)) >= 2


def plant_grids(path: Path, options: dict[str, Any]) -> tuple[dict[str, Grid], list[str]]:
    """Return the grid of each sheet that the plant has, and warnings. `options` are those of `open_grids`."""
    parts: list[tuple[str, Path | Grid]]
    if path.is_dir():
        noun = "file"
        parts = [(file.stem, file) for file in _files(path)]
    else:
        noun = "sheet"
        parts = [(grid.sheet, grid) for grid in open_grids(path, MAX_ROWS, TOO_MANY_ROWS, **options)]
    grids: dict[str, Grid] = {}
    others = []
    for name, part in parts:
        if key(name) in grids:
            raise refusal("repeated", f'{path} has two {noun}s called "{name}". Remove one.')
        if key(name) not in SHEETS:
            others.append(name)
        elif isinstance(part, Grid):
            grids[key(name)] = part
        else:
            grids[key(name)] = open_grids(part, MAX_ROWS, TOO_MANY_ROWS, **options)[0]
    _check_none_lacks(path, noun, grids, others)
    if not others:
        return grids, []
    unread = listed((f'"{name}"' for name in others), 30)
    return grids, [coded("sheets", f"{path}: not read: {unread}. A plant has {listed(SHEETS, 7)}.")]


def _check_none_lacks(path: Path, noun: str, grids: dict[str, Grid], others: list[str]) -> None:
    """Raise InputError if a required sheet is missing, or if one of the `others` looks like a misspelt missing one."""
    faults = []
    meant = {resembled(name, SHEETS): name for name in others}
    for sheet in SHEETS:
        if sheet in grids:
            continue
        if sheet in meant:
            faults.append(f'Its {noun} "{meant[sheet]}" is not read. Name it "{sheet}", or else something unlike that.')
        elif sheet in REQUIRED_SHEETS:
            faults.append(f'It has no {noun} "{sheet}". Add one; nwfs-lab template writes an example.')
    if faults:
        raise refusal("bad-plant", f"{path}: {' '.join(faults)}")
