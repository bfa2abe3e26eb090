"""Dates and times of day as logs write them. Whether days or months come first is decided from all of them."""

import datetime
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

from nwfs_lab.support import InputError, unknown
from nwfs_lab.tables import option

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
DAY = 86_400_000  # all times here are in milliseconds
SERIALS = range(20_000, 80_000)  # as Excel counts days: 1954 to 2119
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_TIME = re.compile(
    r"(?:^|(?<=[\sT]))(?P<h>\d{1,2})(?:[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m))"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:Z|UTC|(?P<sign>[-+])(?P<zh>\d\d):?(?P<zm>\d\d)?)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4})[-/.]\s?(\d{1,2})[-/.]\s?(\d{1,4})\.?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*", re.IGNORECASE)


class Moment(NamedTuple):
    date: datetime.date | None
    time: int | None  # since midnight, on the local clock
    offset: int = 0  # from UTC


def split(text: str) -> tuple[str, re.Match[str] | None]:
    """The date's part of a cell, and the match of its time of day."""
    text = " ".join(text.split())
    clock = _TIME.search(text)
    return _WEEKDAY.sub("", (text[: clock.start()] if clock else text).rstrip(" T,")), clock


def date_order(texts: Iterable[str], given: str | None, place: Callable[[str], str]) -> str:
    if given is not None:
        if given not in ORDERS:
            raise unknown("date order", given, ORDERS)
        return given
    dates = {split(text)[0]: text for text in texts}
    open_cases = {date: match for date in dates if (match := _NUMERIC.fullmatch(date)) and len(match[1]) <= 2}
    readings = {order: {date: _date(date, order) for date in open_cases} for order in ORDERS}
    only = {
        order: next((dates[d] for d in open_cases if readings[order][d] and not readings[other][d]), None)
        for order, other in (("dmy", "mdy"), ("mdy", "dmy"))
    }
    remedy = f"Say which with {option('date_order', 'dmy')} or {option('date_order', 'mdy')}."
    if only["dmy"] and only["mdy"]:
        raise InputError(
            f'{place(only["dmy"])}: "{only["dmy"]}" has the day first, but "{only["mdy"]}" has the month first. '
            f"{remedy}"
        )
    # Read from the wrong end, the days of 22/01/03 and its neighbours would pass for many different years.
    ends, starts = ({match[group] for match in open_cases.values()} for group in (3, 1))
    if len(ends) > max(3, len(starts)) and all(readings["ymd"].values()):
        text = dates[next(iter(open_cases))]
        raise InputError(
            f'{place(text)}: "{text}" may have the year first. Give {option("date_order", "ymd")}, dmy or mdy.'
        )
    if only["dmy"] or only["mdy"]:
        return "dmy" if only["dmy"] else "mdy"
    for date in open_cases:
        if readings["dmy"][date] != readings["mdy"][date]:
            raise InputError(f'{place(dates[date])}: "{dates[date]}" may have the day or the month first. {remedy}')
    return "ymd" if not open_cases else "dmy"


def parse(text: str, order: str) -> Moment | None:
    if serial := re.fullmatch(r"(\d{5})(?:[.,](\d+))?", text):
        if int(serial[1]) not in SERIALS:
            return None
        days, time = divmod(1000 * round(86_400 * float(f"0.{serial[2] or 0}")), DAY)
        return Moment(datetime.date(1899, 12, 30) + datetime.timedelta(int(serial[1]) + days), time)
    if re.fullmatch(r"0[.,]\d+", text):  # Excel's time of day
        return Moment(None, 1000 * round(86_400 * float(text.replace(",", "."))))
    date_text, clock = split(re.sub(r"^(\d?\d)(\d\d)$", r"\1:\2", text))
    date = _date(date_text, order) if date_text else None
    if (date_text and date is None) or not (date_text or clock):
        return None
    if clock is None:
        return Moment(date, None)
    hour, minute, second = int(clock["h"]), int(clock["m"] or 0), float((clock["s"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or hour > (12 if clock["half"] else 47):  # rosters write 25:30 for half past one
        return None
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    offset = (60 * int(clock["zh"] or 0) + int(clock["zm"] or 0)) * (-60_000 if clock["sign"] == "-" else 60_000)
    return Moment(date, round(1000 * (3600 * hour + 60 * minute + second)), offset)


@cache
def _date(text: str, order: str) -> datetime.date | None:
    if match := _NUMERIC.fullmatch(text) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        parts = dict(zip("ymd" if len(match[1]) > 2 else order, match.groups(), strict=True))
        if len(parts["d"]) > 2:
            return None
    else:
        words = re.findall(r"[a-z]{3,}|\d+", text.lower())
        months = [word for word in words if word[:3] in _MONTHS]
        if len(words) != 3 or len(months) != 1:
            return None
        numbers = [word for word in words if word not in months]
        if not all(map(str.isdecimal, numbers)):
            return None
        parts = dict(
            zip("yd" if len(numbers[0]) == 4 else "dy", numbers, strict=True), m=str(_MONTHS.index(months[0][:3]) + 1)
        )
    year = int(parts["y"]) + (0 if len(parts["y"]) > 2 else 2000 if int(parts["y"]) < 69 else 1900)
    try:
        return datetime.date(year, int(parts["m"]), int(parts["d"])) if 1901 <= year <= 2200 else None
    except (ValueError, OverflowError):
        return None
