"""Read timestamps that are written as bare numbers: 0730, 7.30, Excel's days, or seconds since an epoch.

One number seldom shows how it is meant, so a style is first chosen from all of a log's timestamps. A `Moment` is a
date, if there is one, and the milliseconds since midnight.
"""

import datetime
import re
from fractions import Fraction

from nwfs_lab.support import refusal
from nwfs_lab.tables import option
from nwfs_lab.tables.dates import DAY, HOUR, MINUTE, Moment

SERIALS = range(20_000, 80_000)  # as Excel counts days: 1954 to 2119
BARE = re.compile(r"[-+]?\d{1,20}(?:[.,]\d{1,20})?")  # as in 730, 7.30 and 45123,5
_EXCEL_DAY_0 = datetime.date(1899, 12, 30)
# For a range of numbers: what they count, from when, and in how many milliseconds.
_EPOCHS = (
    (range(600_000_000, 1_950_000_000), "seconds since 1970 in UTC", datetime.date(1970, 1, 1), 1000),
    (range(1_950_000_000, 2_200_000_000), "SAS's seconds since 1960", datetime.date(1960, 1, 1), 1000),
    (range(13 * 10**9, 15 * 10**9), "SPSS's seconds since 1582", datetime.date(1582, 10, 14), 1000),
    (range(600 * 10**9, 1950 * 10**9), "milliseconds since 1970 in UTC", datetime.date(1970, 1, 1), 1),
    (range(1950 * 10**9, 2200 * 10**9), "Stata's milliseconds since 1960", datetime.date(1960, 1, 1), 1),
)


def value_of(text: str) -> Fraction:
    """Return the exact value of a bare number, whose decimal mark may be a point or a comma."""
    return Fraction(text.replace(",", "."))


def epoch_of(text: str) -> str | None:
    """Return what a number of this size counts, such as "seconds since 1970 in UTC", or None if it fits no epoch."""
    return next((name for numbers, name, _, _ in _EPOCHS if int(value_of(text)) in numbers), None)


def counted_moment(text: str) -> Moment | None:
    """Return the moment, to the second, of a count of Excel's days or of the time since an epoch.

    The number's size tells which it is. Return None if it is neither.
    """
    value = value_of(text)
    for numbers, _, start, step in (*_EPOCHS, (SERIALS, "", _EXCEL_DAY_0, DAY)):
        if int(value) in numbers and not text.startswith("0"):
            days, time = divmod(1000 * round(value * step / 1000), DAY)
            return Moment(start + datetime.timedelta(days), time)
    return None


def is_hhmm(text: str) -> bool:
    """Return whether a number can be hours and minutes with nothing between, as 730 and 0730 are, up to 4759."""
    whole = re.sub(r"[.,]0$", "", text)  # as pandas writes a column that has gaps
    return whole.isdecimal() and len(whole) <= 4 and int(whole) % 100 < 60 and int(whole) < 4800


def is_dotted(text: str) -> bool:
    """Return whether a number can be hours and minutes as 7.30 is, or the 7.3 that a spreadsheet makes of it."""
    return bool(re.fullmatch(r"[0-4]?\d([.,][0-5]\d?)?", text))


def style_of(numbers: list[str], source: str, share: float) -> str:
    """Return how a log's bare numbers, which have no unit, tell the time. Raise InputError if they tell none.

    The styles are "fractions" of a day (0.3125), "dotted" (7.30), "hhmmss" (073000) and "hhmm" (0730). It is "mixed",
    and each number has to speak for itself, if most timestamps have dates or are no bare numbers. `share` is that of
    the bare numbers among all the distinct timestamps.
    """
    # A whole number in the range of Excel's days may as well count the seconds since midnight.
    dated = {
        text
        for text in numbers
        if len(text) >= 12 or (counted_moment(text) and not (len(text) == 5 and text.isdecimal()))
    }
    # These may be times of day. A fraction of a day is among them, however many digits it has.
    small = [text for text in numbers if text not in dated or 0 <= value_of(text) < 100]

    def mostly(found: list[str]) -> bool:
        return len(found) >= 0.9 * len(small)

    values = sorted(map(value_of, small))
    if share < 0.5 or 2 * len(small) < len(numbers):
        return "mixed"
    middle, highest = values[len(values) // 2], values[-1]
    if highest < 2 and middle < 1 and any(len(text) > 4 for text in small):
        return "fractions"
    if any(value.denominator > 1 for value in values) or (highest < 48 and any("." in text for text in small)):
        if mostly(list(filter(is_dotted, small))):
            return "dotted"
    elif mostly([text for text in small if len(text) == 6 and is_hhmm(text[:4])]):
        return "hhmmss"
    elif mostly(list(filter(is_hhmm, small))):
        # Low numbers may as well count minutes, unless one is padded as 0730 is.
        is_padded = any(len(text) == 4 and text[0] == "0" for text in small)
        if middle >= 300 or is_padded:
            return "hhmm"
    odd = next((text for text in small if not (is_hhmm(text) or is_dotted(text))), small[-1])
    raise refusal(
        "units",
        f'{source}: timestamps such as "{odd}" are no times of day. If they count from some moment, give '
        f"{option('stage_kind', 'timestamps')} and {option('unit', 'minutes')}, seconds or hours.",
    )


def clock_moment(text: str, style: str) -> Moment | None:
    """Return the moment that a bare number stands for in one of the styles of `style_of`, or None if it is none."""
    if style != "hhmmss" and (counted := counted_moment(text)):
        return counted
    value = value_of(text)
    if style == "fractions" or (style == "mixed" and 0 < value < 1 and len(text) > 4):
        return Moment(None, 1000 * round(value * DAY / 1000)) if value >= 0 else None
    if is_dotted(text) and (style == "dotted" or (style == "mixed" and text[-3:-2] in (".", ","))):
        return Moment(None, HOUR * int(value) + MINUTE * int(value % 1 * 100))
    if is_hhmm(text) and (style == "hhmm" or (style == "mixed" and len(text) > 2)):
        return Moment(None, HOUR * int(value // 100) + MINUTE * int(value % 100))
    if len(text) == 6 and text.isdecimal() and is_hhmm(text[:4]) and text[4] < "6":
        return Moment(None, HOUR * int(text[:2]) + MINUTE * int(text[2:4]) + 1000 * int(text[4:]))
    return None
