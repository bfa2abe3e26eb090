"""Describe an exception in users' code in one line."""

import traceback
from pathlib import Path

import pluggy

from nwfs_lab.support.errors import InputError
from nwfs_lab.support.folders import PACKAGE


def describe(error: BaseException) -> str:
    """Return an exception as one line, with the last place in the user's code that it passed."""
    our_folders = (str(PACKAGE), str(Path(pluggy.__file__).parent), "<")
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(our_folders)
    ]
    # Installed libraries count only if no other frame is left, and the standard library never does.
    frames = [frame for frame in frames if "site-packages" not in frame.filename] or frames
    standard_library = str(Path(traceback.__file__).parent)
    frames = [frame for frame in frames if not frame.filename.startswith(standard_library)]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    text = " ".join(str(error).split())[:500]
    return f"{text}{place}" if isinstance(error, InputError) else f"{type(error).__name__}: {text}{place}"
