"""Read times of day as people, databases and statistics packages write them, such as "8:30 pm CET" or "0830".

The patterns match simplified text: in lower case, without accents, and with single spaces.
"""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from nwfs_lab.tables.dates.day_periods import COMMON_PERIODS, Periods, all_periods, hour_in
from nwfs_lab.tables.dates.languages import FILLERS, Words, is_common, letters
from nwfs_lab.tables.dates.zones import GREENWICH, Zone, any_zone, common_zone

MINUTE = 60_000  # all times of a log are in milliseconds
HOUR = 60 * MINUTE
DAY = 24 * HOUR
_LONGEST = 160
_HOURS = r" ?(?:(?:h|gio)(?![a-z])|[時时点點시]|นาฬิกา)"
_MINUTES = r" ?(?:(?:min|m|phut)(?![a-z])|[分분]|นาที)"
_SECONDS = r" ?(?:(?:s|giay)(?![a-z])|[秒초]|วินาที)"
# A time with the words before and after it: "8", "8h", "8h30", "8:30:15.250" or "8時30分", or packed as "0830" or
# "083015".
_CLOCK = re.compile(
    r"(?P<before>[^\W\d]\D*?)?(?:"
    rf"(?P<hour>\d\d?)(?:(?:[:.]|{_HOURS} ?)(?P<minute>\d\d|(?<=[時时点點시 ])\d)"
    rf"(?:(?:[:.]|{_MINUTES} ?)(?P<second>\d\d|\d(?=[秒초]))"
    rf"(?:[.,:](?P<fraction>\d{{1,9}}))?(?:{_SECONDS})?|{_MINUTES})?"
    rf"|(?P<whole>{_HOURS}))?"
    r"|(?P<packed>\d{3,4}|\d{5,6}(?:\.\d+)?)"
    r") ?(?P<after>[\[(']?[^\W\d]\D*)?"
)
_OFFSET = r"(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?"
# "8:30+01:00", "8:30 +0100 (cet)" or "8:30+01 europe/berlin". In this and the next two, `rest` is the time itself.
_OFFSET_LAST = re.compile(rf"(?P<rest>.+?) ?{_OFFSET}(?: ?[\[(][^\])]*[\])]| [a-z]+/[a-z_/]+)?")
# "8:30 (gmt+01:00)"
_OFFSET_IN_BRACKETS = re.compile(rf"(?P<rest>.+?) ?[\[(]\D*?(?=.\d\d:?\d\d){_OFFSET}[\])]")
# "gmt+01:00 8:30"
_OFFSET_FIRST = re.compile(rf"(?:gmt|utc)?(?=.\d\d:?\d\d){_OFFSET} (?P<rest>.+)")
# The "pm" of "8:30pmest".
_GLUED_ZONE = re.compile(r"(?<=[\d ])([ap]m)(?=[a-z]{1,2}[sd]t$|utc$|gmt$)")
# The end of "8:30 (approx)" or "8:30 europe/berlin".
_REMARK = re.compile(r" ?[\[(][^\])]*[\])]$| [a-z]+/[a-z_/]+$")
_O_CLOCK = {"uhr", "uur", "u", "h", "hs", "hr", "hrs", "hours", "horas", "ore", "ч", "น", "kl", "klo"}
# Before a time these are French's "à" and a Saturday, and not the AM of English or Vietnamese.
_ONLY_AFTER = {"a", "p", "sa"}


class Clock(NamedTuple):
    """A time of day in milliseconds, with its offset and the region of its time zone if the text gave them."""

    time: int  # since midnight, on the local clock
    offset: int = 0  # from the standard time of `region`
    region: str = ""  # if a zone or an offset is given. Times in two regions cannot be compared.


@lru_cache(maxsize=100_000)
def time_of_day(text: str) -> Clock | None:
    """Return the time that a simplified text states, with any zone or offset, or None if it is no time of day."""
    if len(text) > _LONGEST:
        return None
    found = _OFFSET_LAST.fullmatch(text) or _OFFSET_IN_BRACKETS.fullmatch(text) or _OFFSET_FIRST.fullmatch(text)
    if not found:
        # Brackets may hold a zone or PM, and only otherwise a remark.
        return _local_time(text) or _local_time(_REMARK.sub("", text))
    hours = int(found["hours"])
    minutes = int(found["minutes"] or 0)
    clock = _local_time(found["rest"]) if hours <= 14 and minutes < 60 else None
    # "00:30 +1" may be on the next day.
    if clock is None or (len(found["hours"]) == 1 and not found["minutes"] and not clock.region):
        return None
    offset = HOUR * hours + MINUTE * minutes
    return Clock(clock.time, -offset if found["sign"] == "-" else offset, GREENWICH)


def _local_time(text: str) -> Clock | None:
    """Read a time without an offset in numbers, with any words for the part of the day and the zone, or give None."""
    found = _CLOCK.fullmatch(_GLUED_ZONE.sub(r"\1 ", text))
    if not found:
        return None
    before = letters(found["before"] or "")
    after = letters(found["after"] or "")
    meaning = _period_and_zone(before, after) if before or after else (None, None)
    if meaning is None:
        return None
    periods, zone = meaning
    if found["packed"]:
        digits = found["packed"].partition(".")[0]
        hhmmss = digits.zfill(6) if len(digits) > 4 else f"{digits:0>4}00"
        hour, minute, second = int(hhmmss[:2]), int(hhmmss[2:4]), int(hhmmss[4:])
    elif found["minute"] or found["whole"] or periods or ((before or after) and not zone):
        hour = int(found["hour"])
        minute = int(found["minute"] or 0)
        second = int(found["second"] or 0)
    else:
        return None  # a bare number is no time, with or without a zone
    full_hour = hour_in(periods, hour, minute) if periods else hour
    # Rosters write 25:30 for half past one.
    if full_hour is None or full_hour > 47 or minute > 59 or second > 59:
        return None
    milliseconds = int((found["fraction"] or "").ljust(3, "0")[:3])
    time = HOUR * full_hour + MINUTE * minute + 1000 * second + milliseconds
    if zone is None:
        return Clock(time)
    return Clock(time, HOUR if zone.summer else 0, zone.region)


@lru_cache(maxsize=10_000)
def _period_and_zone(before: Words, after: Words) -> tuple[Periods | None, Zone | None] | None:
    """Return the part of the day and the zone that the words around a time name, each None if they name none.

    Return None itself if some of the words are not understood.
    """
    while before and before[0] in FILLERS - {"de", "م"}:  # those two are also AM in Hungarian and PM in Arabic
        before = before[1:]
    while after and after[0] in _O_CLOCK:
        after = after[1:]
    if "".join(before) in _ONLY_AFTER:
        return None
    common = next(_readings(before, after, COMMON_PERIODS, common_zone), None)
    # An English weekday or month is no reason to load the other languages.
    if common or any(len(word) > 2 and is_common(word) and word not in FILLERS for word in before[:1] + after[:1]):
        return common
    return next(_readings(before, after, all_periods(), any_zone), None)


def _readings(
    before: Words, after: Words, periods: dict[str, Periods], zone_named: Callable[[str], Zone | None]
) -> Iterator[tuple[Periods | None, Zone | None]]:
    """Yield each way to read all the words around a time as a part of the day and a zone, either of which may be None.

    The part of the day stands next to the digits, on one side, and the zone beyond it, on one side too.
    """
    for start, end in product(range(len(before) + 1), range(len(after), -1, -1)):
        if (before[start:] and after[:end]) or (before[:start] and after[end:]):
            continue
        period_name = "".join(before[start:] + after[:end])
        zone_name = "".join(before[:start] + after[end:])
        if period_name and period_name not in periods:
            continue
        zone = zone_named(zone_name) if zone_name else None
        if zone or not zone_name:
            yield periods.get(period_name), zone
