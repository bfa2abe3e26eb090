"""Turn an hour on a 12-hour clock into one on a 24-hour clock, by AM, PM or a part of the day such as 中午.

The names and bounds of the parts of the day come from the Unicode CLDR, by way of Babel.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from nwfs_lab.tables.dates.languages import letters, locales, names_in

_SLACK = 4  # hours by which people stretch a part of the day beyond CLDR's bounds, as in 早上 11:00
_MARGIN = 2  # hours by which the other reading must then be further off


class Period(NamedTuple):
    """A part of the day, in hours since midnight. A night ends after 24."""

    start: float
    end: float

    def distance(self, hours: float) -> float:
        """Return the hours from a time of day to the nearer end of this period, or 0 if it lies within."""
        since_start = (hours - self.start) % 24
        return max(0, min(since_start - (self.end - self.start), 24 - since_start))


Periods = tuple[Period, ...]  # what one name means in the languages that have it
AM, PM = (Period(0, 12),), (Period(12, 24),)
COMMON_PERIODS: dict[str, Periods] = {"am": AM, "pm": PM, "a": AM, "p": PM, "vorm": AM, "nachm": PM}
_NOT_IN_CLDR = {
    "傍晚": (Period(17, 19),),
    "早晨": (Period(5, 8),),
    "半夜": (Period(23, 27),),
    "深夜": (Period(22, 27),),
}


@cache
def all_periods() -> dict[str, Periods]:
    """Return what each name for a part of the day means, in all the languages, by its letters without spaces.

    A name for AM or PM is that, even if it is also the morning's or the evening's.
    """
    halves: dict[str, Periods] = {}
    parts: dict[str, set[Period]] = defaultdict(set)
    for locale in locales():
        rules = locale.day_period_rules.get(None, {})
        for period, name in names_in(locale.day_periods):
            word = "".join(letters(name))
            if period in ("am", "pm"):
                halves[word] = COMMON_PERIODS[period]
            elif len(word) > 2 or not word.isascii():  # shorter ones are too easily something else
                parts[word].update(map(_period, rules.get(period, ())))
    return _NOT_IN_CLDR | {word: tuple(periods) for word, periods in parts.items()} | halves | COMMON_PERIODS


def _period(rule: dict[str, int]) -> Period:
    """Convert a rule of CLDR, which is a moment or a span in seconds since midnight, into a Period."""
    if "at" in rule:
        return Period(rule["at"] / 3600, rule["at"] / 3600)
    start, end = rule["from"] / 3600, rule["before"] / 3600
    return Period(start, end if start < end else end + 24)


def hour_in(periods: Periods, hour: int, minute: int) -> int | None:
    """Return the hour on a 24-hour clock: the one of the two, 12 hours apart, that is in or near this part of the day.

    Return None if neither or both are, or if an hour above 12 contradicts it.
    """
    before_noon = hour % 12
    after_noon = before_noon + 12
    if periods in (AM, PM):
        readings = {after_noon if periods == PM else before_noon}
    else:
        readings = set()
        for period in periods:
            # The middle of the minute lies on no bound.
            distances = [
                (period.distance(candidate + (minute + 0.5) / 60), candidate) for candidate in (before_noon, after_noon)
            ]
            (near, reading), (far, _) = sorted(distances)
            if near == 0 < far or near <= min(_SLACK, far - _MARGIN):
                readings.add(reading)
    # Some programs write 13:30 PM.
    return readings.pop() if len(readings) == 1 and (hour <= 12 or hour in readings) else None
