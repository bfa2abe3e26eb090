"""Make file names that are valid and distinct on Linux, macOS and Windows."""

import re
import unicodedata
from collections.abc import Iterable

NOT_ON_WINDOWS = re.compile(r'[<>:"/\\|?*\x00-\x1f]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE)


def folded(name: str) -> str:
    """Return a name without case, and in one Unicode form.

    Names that are equal in this form are one file on macOS, and mostly on Windows.
    """
    return unicodedata.normalize("NFC", name).casefold()


def safe_names(names: Iterable[str]) -> dict[str, str]:
    """Return a valid file name for each text. Names that would clash get a number, as in `name_2`."""
    found: dict[str, str] = {}
    for name in names:
        shortened = name.encode(errors="replace").decode()[:60].lstrip(".")
        stem = NOT_ON_WINDOWS.sub("_", shortened) or "_"
        safe = stem
        number = 1
        while folded(safe) in map(folded, found.values()):
            number += 1
            safe = f"{stem}_{number}"
        found[name] = safe
    return found
