"""Where the package keeps what it ships, what it can rebuild, and results."""

import getpass
import os
import tempfile
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
RECORD_FILE = "record.json.gz"  # marks the folder of a sweep
STUDY_FILE = "study.json"  # marks the folder of an operating room study
BACKTEST_FILE = "backtest.json"


def shipped(name: str) -> Path:
    """Return the path of conf/ or examples/: inside the package in a wheel, and beside it in a checkout."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


@cache
def cache_folder() -> Path:
    """Return a writable folder for compiled code and the like, even when the install and the home are read-only.

    It is NWFS_CACHE_DIR or the user's cache, else the user's folder in the temporary directory, else a new one there.
    """
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    shared = Path(tempfile.gettempdir(), f"nwfs_lab-{user}")
    preferred = Path(os.environ.get("NWFS_CACHE_DIR") or Path(home, "nwfs_lab"))
    for folder in (preferred, shared):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError:
            continue
        # Code is loaded from here, so a folder that someone else made in the temporary directory will not do.
        foreign = folder == shared and hasattr(os, "getuid") and folder.stat().st_uid != user
        if os.access(folder, os.W_OK) and not foreign:
            return folder
    return Path(tempfile.mkdtemp(prefix="nwfs_lab-"))
