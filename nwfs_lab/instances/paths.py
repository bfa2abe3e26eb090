"""Finding the files that a path, a folder or a glob stands for."""

import glob
import os
import re
from pathlib import Path

from nwfs_lab.support import refusal

_NOT_DATA = re.compile(r"(\.|~\$|readme|licen[cs]e).*|.*\.md", re.IGNORECASE)


def files_at(pattern: str) -> list[Path]:
    path = Path(pattern)
    if path.is_file():
        return [path]
    if pattern and path.is_dir():
        # A benchmark's copy may have nothing but folders, such as small/ and large/.
        files = _matching(os.path.join(glob.escape(pattern), "*")) or _matching(
            os.path.join(glob.escape(pattern), "**")
        )
    else:
        files = _matching(pattern)
    if not files:
        raise refusal("bad-file", f'No file is at "{pattern}". Check the path.')
    return sorted(
        files, key=lambda file_: [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(file_))]
    )


def _matching(pattern: str) -> list[Path]:
    found = map(Path, glob.glob(pattern, recursive=True))
    return [file_ for file_ in found if file_.is_file() and not _NOT_DATA.fullmatch(file_.name)]
