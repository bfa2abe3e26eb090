"""Moments written as bare numbers: 0730, 7.30, Excel's days, seconds since an epoch, or offsets in a given unit."""

import datetime
import re
from fractions import Fraction

from nwfs_lab.support import refusal
from nwfs_lab.tables import option
from nwfs_lab.tables.dates import DAY, HOUR, MINUTE, Moment

SERIALS = range(20_000, 80_000)  # as Excel counts days: 1954 to 2119
BARE = re.compile(r"[-+]?\d{1,20}(?:[.,]\d{1,20})?")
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
    return Fraction(text.replace(",", "."))


def epoch_of(text: str) -> str | None:
    return next((name for numbers, name, _, _ in _EPOCHS if int(value_of(text)) in numbers), None)


def counted_moment(text: str) -> Moment | None:
    """A count of days or seconds since some fixed date."""
    value = value_of(text)
    for numbers, _, start, step in (*_EPOCHS, (SERIALS, "", _EXCEL_DAY_0, DAY)):
        if int(value) in numbers and not text.startswith("0"):
            days, time = divmod(1000 * round(value * step / 1000), DAY)
            return Moment(start + datetime.timedelta(days), time)
    return None


def is_hhmm(text: str) -> bool:
    whole = re.sub(r"[.,]0$", "", text)  # as pandas writes a column that has gaps
    return whole.isdecimal() and len(whole) <= 4 and int(whole) % 100 < 60 and int(whole) < 4800


def is_dotted(text: str) -> bool:
    """As 7.30 is, or the 7.3 that a spreadsheet makes of it."""
    return bool(re.fullmatch(r"[0-4]?\d([.,][0-5]\d?)?", text))


def style_of(numbers: list[str], source: str, share: float) -> str:
    """How bare numbers without a unit tell the time. `share` is theirs among all the distinct timestamps."""
    # A whole number in the range of Excel's days may as well count the seconds since midnight.
    dated = {
        text
        for text in numbers
        if len(text) >= 12 or (counted_moment(text) and not (len(text) == 5 and text.isdecimal()))
    }
    small = [text for text in numbers if text not in dated or 0 <= value_of(text) < 100]

    def mostly(found: list[str]) -> bool:
        return len(found) >= 0.9 * len(small)

    values = sorted(map(value_of, small))
    if share < 0.5 or 2 * len(small) < len(numbers):
        return "mixed"
    if values[-1] < 2 and values[len(values) // 2] < 1 and any(len(text) > 4 for text in small):
        return "fractions"
    if any(value.denominator > 1 for value in values) or (values[-1] < 48 and any("." in text for text in small)):
        if mostly(list(filter(is_dotted, small))):
            return "dotted"
    elif mostly([text for text in small if len(text) == 6 and is_hhmm(text[:4])]):
        return "hhmmss"
    elif mostly(list(filter(is_hhmm, small))) and (
        values[len(values) // 2] >= 300 or any(len(text) == 4 and text[0] == "0" for text in small)
    ):
        return "hhmm"
    odd = next((text for text in small if not (is_hhmm(text) or is_dotted(text))), small[-1])
    raise refusal(
        "units",
        f'{source}: timestamps such as "{odd}" are no times of day. If they count from some moment, give '
        f"{option('stage_kind', 'timestamps')} and {option('unit', 'minutes')}, seconds or hours.",
    )


def clock_moment(text: str, style: str) -> Moment | None:
    """The time of day that a bare number stands for."""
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
