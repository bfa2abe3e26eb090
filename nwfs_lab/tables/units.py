"""Recognise units of time in many languages, in headings such as "Bake (min)" and in cells such as "12 min"."""

import re
from collections.abc import Sequence

from nwfs_lab.tables.grid import plain

MINUTES_AND_SECONDS = "mm:ss"
# The length of each unit in milliseconds. Under the unit mm:ss, a cell such as 1:30 is not read as h:mm.
UNITS = {"milliseconds": 1, "seconds": 1000, "minutes": 60_000, "hours": 3_600_000, "days": 86_400_000}
_NAMES = {
    "milliseconds": "ms|msecs?|milliseconds?",
    "seconds": "s|secs?|sek|seg|seconds?|secondes?|secondi|seconden|sekund(en|er|y)?|segundos?|saniye|sn|с|сек|秒|초",
    "minutes": "m|mins?|mn|minut(e|es|en|er|i|y|os?)?|dk|dakika|мин|минуты?|分|分钟|分鐘|분",
    "hours": "h|hrs?|hours?|std|stunden?|heures?|horas?|ore|uur|uren|timmar|godz|godziny?|saat|ч|час|часы|часов|"
    "小时|小時|時間|시간",
    "days": "d|days?|tagen?|jours?|dias?|giorni|dagen|dni|дн|дни|天",
    MINUTES_AND_SECONDS: "m(m|in)?:s(s|ec)?",
}
# Any name of a unit. The group that matches, u0, u1 and so on, gives the unit's position in _NAMES.
_UNIT = re.compile("|".join(f"(?P<u{index}>{names})" for index, names in enumerate(_NAMES.values())))
# "Bake (min)" or "Bake [min]:", with the stem and the text in brackets as groups.
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]][\s:]*", re.DOTALL)
# "bake_min", "Bake in min" or "bakeMin", with the stem, what joins them and the last word as groups.
_SUFFIXED = re.compile(r"(.*?\S)([_/,\s-]+(?:in[ _]|en[ _])?|(?<=[a-z])(?=[A-Z][a-z]))([^\W\d_]+)\.?", re.DOTALL)
# "12 min" or "1.5h", with the number and the word as groups.
_MEASURE = re.compile(r"([-+]?[\d.,]+)\s*([^\W\d_]+)\.?")
# "1h30" or "1 hr 30 min", with the hours and the minutes as groups.
_COMPOUND = re.compile(r"(\d{1,5})\s*(?:h|hrs?|hours?|std)\.?\s*([0-5]?\d)\s*(?:m|mins?|minutes?)?\.?", re.IGNORECASE)
_LONGEST = 200
WHOLE_JOB = ("job", "order", "batch", "lot")  # "h/batch" is in hours, and is no time a piece
_PER_WHOLE_JOB = re.compile(rf"(?i)(\s*/\s*| per )({'|'.join(WHOLE_JOB)})$")


def unit_named(text: str) -> str | None:
    """Return the unit that the whole text names, such as "minutes" for "(min)" or "in Minuten", or None."""
    found = _UNIT.fullmatch(re.sub(r"^(in|en) ", "", plain(text).strip("()[]. ")))
    return list(_NAMES)[int(str(found.lastgroup)[1:])] if found else None


def without_unit(heading: str) -> tuple[str, str]:
    """Split a heading into its stem and an end that is in brackets or may be a unit. The end is empty if there is none.

    "Bake (min)", "bake_min" and "Bake / min" all end in "min". An end in brackets, or of one letter, need not be a
    unit.
    """
    if len(heading) > _LONGEST:
        return heading, ""
    if found := _BRACKETED.fullmatch(heading.replace("（", "(").replace("）", ")")):
        return found[1], found[2].strip()
    if found := _SUFFIXED.fullmatch(heading):
        stem, joint, end = found.groups()
        # One letter after a space or a hyphen is part of the name, as in "Oven D".
        is_end = joint not in " -" if len(end) == 1 else bool(unit_named(end))
        if is_end:
            return stem, end
    return heading, ""


def units_of(headings: Sequence[str]) -> list[str | None]:
    """Return the unit of time that each heading ends in, with None for one that has none."""
    ends = [_PER_WHOLE_JOB.sub("", without_unit(heading)[1]) for heading in headings]
    # Beside "Oven (A)", the D of "Oven (D)" is no day.
    lettered = any(len(end) == 1 and end.isalpha() and not unit_named(end) for end in ends)
    return [None if lettered and len(end) == 1 else unit_named(end) for end in ends]


def measure(text: str) -> tuple[str, str] | None:
    """Return the number, as text, and the unit of time in the likes of "12 min" and "1h30", or None."""
    if found := _COMPOUND.fullmatch(text):
        return str(60 * int(found[1]) + int(found[2])), "minutes"
    found = _MEASURE.fullmatch(text) if len(text) < _LONGEST else None
    if not found:
        return None
    number, word = found.groups()
    if len(word) == 1 and word.isupper():  # 12D is more likely a part than twelve days
        return None
    unit = unit_named(word)
    return (number, unit) if unit else None


def number_in(text: str) -> str:
    """Return the number in the likes of "12 min", or the text as it is if it has no unit of time."""
    found = measure(text)
    return found[0] if found else text
