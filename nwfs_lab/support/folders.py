"""Where the package keeps what it ships, what it can rebuild, and results."""

import getpass
import os
import tempfile
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
RECORD_FILE = "record.json.gz"  # marks the folder of a sweep
STUDY_FILE = "study.json"  # and that of an operating room study
BACKTEST_FILE = "backtest.json"


def shipped(name: str) -> Path:
    """A wheel carries conf/ and examples/ inside the package; a checkout has them beside it."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


@cache
def cache_folder() -> Path:
    """A writable folder for compiled code and the like, even when the install and the home folder are read-only."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    shared = Path(tempfile.gettempdir(), f"nwfs_lab-{user}")
    for folder in (Path(os.environ.get("NWFS_CACHE_DIR") or Path(home, "nwfs_lab")), shared):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError:
            continue
        # Code is loaded from here, so a folder that someone else made in the temporary directory will not do.
        foreign = folder == shared and hasattr(os, "getuid") and folder.stat().st_uid != user
        if os.access(folder, os.W_OK) and not foreign:
            return folder
    return Path(tempfile.mkdtemp(prefix="nwfs_lab-"))
