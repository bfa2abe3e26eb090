"""The days of the week on which a session or a shift is held."""

import re

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def weekdays_in(text: str) -> frozenset[int] | None:
    """Return the days of the likes of "Mon-Fri" or "Mon,Wed", where Monday is 0, or None if the text names none.

    Numbers are refused, as 1 is Monday in some programs and Sunday in others.
    """
    found: set[int] = set()
    hyphenated = re.sub(r" *(?:[-–]| to ) *", "-", text.lower().replace(".", ""))  # "Mon. to Fri." is "mon-fri"
    for part in re.split(r"[,;/&+ ]+", hyphenated):
        ends = [_weekday(name) for name in part.split("-") if part]
        known = [day for day in ends if day is not None]
        if len(known) < len(ends) or len(ends) > 2:
            return None
        if known:
            first, last = known[0], known[-1]
            length = (last - first) % 7 + 1  # "Fri-Mon" runs over the weekend
            found |= {(first + step) % 7 for step in range(length)}
    return frozenset(found)


def _weekday(name: str) -> int | None:
    """Return the number of the weekday that two letters or more stand for, as in "tu" or "tuesdays", or None."""
    return next((day for day, whole in enumerate(_WEEKDAYS) if len(name) > 1 and f"{whole}s".startswith(name)), None)
