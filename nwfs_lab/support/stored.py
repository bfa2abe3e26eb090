"""Read results that are kept as one JSON file with a version."""

import json
from pathlib import Path
from typing import Any

from nwfs_lab.support.errors import InputError


def stored_json(path: Path, newest_format: int, kind: str) -> Any:
    """Return what a JSON file holds, or raise InputError if it is damaged or its format is too new.

    `kind` names what wrote it, such as "study", for the message.
    """
    try:
        stored = json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}. Run the {kind} again.") from None
    if stored["format"] > newest_format:
        raise InputError(f"{path} has format {stored['format']}, from a newer nwfs_lab. Upgrade nwfs_lab.")
    return stored
