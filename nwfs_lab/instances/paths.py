"""Finding the files that a path, a folder or a glob stands for."""

import glob
import os
import re
from pathlib import Path

from nwfs_lab.support import refusal

_NOT_DATA = re.compile(r"(\.|~\$|readme|licen[cs]e).*|.*\.md", re.IGNORECASE)


def files_at(pattern: str) -> list[Path]:
    """Return the files at a path, in a folder or under a glob, in natural order. Raise InputError if there are none."""
    path = Path(pattern)
    if path.is_file():
        return [path]
    if pattern and path.is_dir():
        folder = glob.escape(pattern)
        # A benchmark's copy may have nothing but folders, such as small/ and large/.
        files = _matching(os.path.join(folder, "*")) or _matching(os.path.join(folder, "**"))
    else:
        files = _matching(pattern)
    if not files:
        raise refusal("bad-file", f'No file is at "{pattern}". Check the path.')
    return sorted(files, key=_natural_order)


def _natural_order(path: Path) -> list[int | str]:
    """Return a key that sorts the numbers in paths by their value, so that ta2 comes before ta10."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path))]


def _matching(pattern: str) -> list[Path]:
    """Return the files that match a glob, but for those that hold no data, such as hidden ones and a README."""
    found = map(Path, glob.glob(pattern, recursive=True))
    return [file_ for file_ in found if file_.is_file() and not _NOT_DATA.fullmatch(file_.name)]
