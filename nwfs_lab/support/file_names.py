"""File names that hold on Linux, macOS and Windows."""

import re
import unicodedata
from collections.abc import Iterable

NOT_ON_WINDOWS = re.compile(r'[<>:"/\\|?*\x00-\x1f]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE)


def folded(name: str) -> str:
    """Names that are equal in this form are one file on macOS, and mostly on Windows."""
    return unicodedata.normalize("NFC", name).casefold()


def safe_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct file name for each text."""
    found: dict[str, str] = {}
    for name in names:
        stem = safe = NOT_ON_WINDOWS.sub("_", name.encode(errors="replace").decode()[:60].lstrip(".")) or "_"
        number = 1
        while folded(safe) in map(folded, found.values()):
            safe = f"{stem}_{(number := number + 1)}"
        found[name] = safe
    return found
