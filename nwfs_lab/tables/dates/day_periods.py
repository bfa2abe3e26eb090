"""What AM and PM, and such parts of the day as 中午 or "in the evening", make of an hour on a 12-hour clock."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from nwfs_lab.tables.dates.languages import letters, locales, names_in

_SLACK = 4  # hours by which people stretch a part of the day beyond CLDR's bounds, as in 早上 11:00
_MARGIN = 2  # hours by which the other reading must then be further off


class Period(NamedTuple):
    """In hours since midnight. A night ends after 24."""

    start: float
    end: float

    def distance(self, hours: float) -> float:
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
    """By the letters of their names. A name for AM or PM is that, even if it is also the morning's or the evening's."""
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
    if "at" in rule:
        return Period(rule["at"] / 3600, rule["at"] / 3600)
    start, end = rule["from"] / 3600, rule["before"] / 3600
    return Period(start, end if start < end else end + 24)


def hour_in(periods: Periods, hour: int, minute: int) -> int | None:
    """The hour on a 24-hour clock, unless neither or both of the two are near that part of the day."""
    if periods in (AM, PM):
        readings = {hour % 12 + 12 * (periods == PM)}
    else:
        readings = set()
        for period in periods:
            # The middle of the minute lies on no bound.
            distances = [
                (period.distance(candidate + (minute + 0.5) / 60), candidate)
                for candidate in (hour % 12, hour % 12 + 12)
            ]
            (near, reading), (far, _) = sorted(distances)
            if near == 0 < far or near <= min(_SLACK, far - _MARGIN):
                readings.add(reading)
    # Some programs write 13:30 PM.
    return readings.pop() if len(readings) == 1 and (hour <= 12 or hour in readings) else None
