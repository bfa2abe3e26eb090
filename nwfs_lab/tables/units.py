"""Units of time, in headings and beside numbers."""

import re
from collections.abc import Sequence

from nwfs_lab.tables.grid import plain

MINUTES_AND_SECONDS = "mm:ss"
# In milliseconds. mm:ss is the unit of a cell that looks like h:mm.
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
_UNIT = re.compile("|".join(f"(?P<u{index}>{names})" for index, names in enumerate(_NAMES.values())))
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]][\s:]*", re.DOTALL)
_SUFFIXED = re.compile(r"(.*?\S)([_/,\s-]+(?:in[ _]|en[ _])?|(?<=[a-z])(?=[A-Z][a-z]))([^\W\d_]+)\.?", re.DOTALL)
_MEASURE = re.compile(r"([-+]?[\d.,]+)\s*([^\W\d_]+)\.?")
_COMPOUND = re.compile(r"(\d{1,5})\s*(?:h|hrs?|hours?|std)\.?\s*([0-5]?\d)\s*(?:m|mins?|minutes?)?\.?", re.IGNORECASE)
_LONGEST = 200
WHOLE_JOB = ("job", "order", "batch", "lot")  # "h/batch" is in hours, and is no time a piece
_PER_WHOLE_JOB = re.compile(rf"(?i)(\s*/\s*| per )({'|'.join(WHOLE_JOB)})$")


def unit_named(text: str) -> str | None:
    found = _UNIT.fullmatch(re.sub(r"^(in|en) ", "", plain(text).strip("()[]. ")))
    return list(_NAMES)[int(str(found.lastgroup)[1:])] if found else None


def without_unit(heading: str) -> tuple[str, str]:
    """A heading, and its end if that is in brackets or may be a unit: "Bake (min)", "bake_min", "Bake / min"."""
    if len(heading) > _LONGEST:
        return heading, ""
    if found := _BRACKETED.fullmatch(heading.replace("（", "(").replace("）", ")")):
        return found[1], found[2].strip()
    if (found := _SUFFIXED.fullmatch(heading)) and (len(found[3]) > 1 or found[2] not in " -"):
        return (found[1], found[3]) if unit_named(found[3]) or len(found[3]) == 1 else (heading, "")
    return heading, ""


def units_of(headings: Sequence[str]) -> list[str | None]:
    ends = [_PER_WHOLE_JOB.sub("", without_unit(heading)[1]) for heading in headings]
    # Beside "Oven (A)", the D of "Oven (D)" is no day.
    lettered = any(len(end) == 1 and end.isalpha() and not unit_named(end) for end in ends)
    return [None if lettered and len(end) == 1 else unit_named(end) for end in ends]


def measure(text: str) -> tuple[str, str] | None:
    """The number and the unit in the likes of "12 min" and "1h30"."""
    if found := _COMPOUND.fullmatch(text):
        return str(60 * int(found[1]) + int(found[2])), "minutes"
    found = _MEASURE.fullmatch(text) if len(text) < _LONGEST else None
    # 12D is more likely a part than twelve days.
    unit = found and (len(found[2]) > 1 or not found[2].isupper()) and unit_named(found[2])
    return (found[1], unit) if found and unit else None


def number_in(text: str) -> str:
    """Without its unit, if it has one."""
    found = measure(text)
    return found[0] if found else text
