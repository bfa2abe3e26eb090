"""Dates as logs write them. The order of day and month, and the language, are decided from all of them."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from nwfs_lab.hospital.records.languages import Words, is_harmless, letters, months_named
from nwfs_lab.hospital.records.times_of_day import Clock, time_of_day
from nwfs_lab.support import InputError
from nwfs_lab.tables import option

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LONGEST = 120
_USUAL = re.compile(r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[ t](\d.*)")
_NUMERIC = re.compile(r"\D*?(\d{1,4}) ?[-/.年년 ] ?(\d{1,2}) ?[-/.月월 ] ?(\d{1,4})\D*|(\d{4})(\d\d)(\d\d)")
# Where a time is glued to its date: ISO 8601, SAS, DB2, HL7, and in Chinese or Japanese.
_GLUED = re.compile(
    r"(?<=\d)[t_](?=\d)|(?<=[a-z]{3}\d{4}):|(?<=[a-z]{3}\d\d):(?=\d\d:)|(?<=\d{4}-\d\d-\d\d)-"
    r"|(?<=^\d{8})(?=\d{4}(?:\d\d(?:\.\d+)?)?(?:[-+]\d{4})?$)|(?<=[日)])(?=[\d午上下])|,(?= )| - "
)
_YEAR_LAST = re.compile(r"(.*\d) (\d\d?:\d\d.*) (\d{4})")  # C's and Java's "Mon Mar 4 08:00:00 CET 2024"
# What programs put where a time has no date, or a date is missing.
_NO_DATE = re.compile(r"1899-12-3[01]|1900-01-0[01]|1970-01-01|1960-01-01|000[01]-0[01]-0[01]|9999-12-31|1753-01-01")


class Written(NamedTuple):
    """A date before its order and language are known: three numbers, or two and some words."""

    numbers: tuple[str, ...]
    words: Words = ()


class Moment(NamedTuple):
    date: datetime.date | None
    time: int | None  # since midnight, on the local clock
    offset: int = 0  # from UTC


def split(text: str, is_day: bool) -> tuple[Written | None, Clock | None]:
    """A cell's date and time of day; neither, if it cannot be read. 15.03.24 is a date only in a column of days."""
    text = text[:_LONGEST].lower()
    if (usual := _USUAL.fullmatch(text)) and (clock := time_of_day(usual[2])):
        return _written(usual[1]), clock
    text = " ".join(_GLUED.sub(" ", unicodedata.normalize("NFKC", text).lstrip("'")).split())
    if not is_day and (clock := time_of_day(text)):
        return None, clock
    parts = (_YEAR_LAST.sub(r"\1 \3 \2", text) if ":" in text else text).split(" ")
    for cut in range(1, len(parts)):
        left, right = " ".join(parts[:cut]), " ".join(parts[cut:])
        if (date := _written(left)) and (clock := time_of_day(right)):
            if all(map(is_harmless, letters(re.split(r"\d[日일号]?", left)[-1]))):
                return date, clock
        elif ":" in left and (date := _written(right)) and (clock := time_of_day(left)):
            return date, clock
    return (None if ":" in text else _written(text)), None


@lru_cache(maxsize=100_000)
def _written(text: str) -> Written | None:
    if found := _NUMERIC.fullmatch(text):
        # "mar 4 2024 8" is no date in numbers, and a short year before 年 may be an emperor's.
        spaced_name = text[:1].isalpha() and re.search(r"\d \d", text)
        in_an_era = "年" in text and len(found[1]) != 4
        return None if spaced_name or in_an_era else Written(tuple(filter(None, found.groups())))
    numbers, words = re.findall(r"\d+", text), letters(text)
    return (
        Written(tuple(numbers), words)
        if len(numbers) == 2 and words and ":" not in text and all(map(is_harmless, words))
        else None
    )


class Calendar:
    """Reads the dates that it was made from."""

    def __init__(self, dates: dict[Written, str], given: str | None, place: Callable[[str], str]) -> None:
        """`dates` has a cell's text for each, and `place(text)` says where that stands."""
        self.texts, self.place, self.year_first = dates, place, given == "ymd"
        self.months, doubtful = months_named({date.words for date in dates if date.words})
        self.doubts = [
            f'{place(dates[date])}: the month of "{dates[date]}" depends on the language, and was read as '
            f"{self.months[date.words]}. If that is wrong, write the dates as YYYY-MM-DD."
            for date in [date for date in dates if date.words == doubtful][:1]
        ]
        self.order = given or self._order()
        self.dates = {date: self._date(date, self.order) for date in dates}

    def moment(self, date: Written | None, clock: Clock | None) -> Moment | None:
        if date is not None and self.dates[date] is None:
            stands_in = any(_NO_DATE.fullmatch("-".join(self._parts(date, own, pad=True))) for own in ("dmy", "mdy"))
            return Moment(None, *(clock or Clock(0))) if stands_in else None
        return Moment(date and self.dates[date], *(clock or (None,))) if date or clock else None

    def _parts(self, date: Written, order: str, pad: bool = False) -> tuple[str, ...]:
        """Year, month and day."""
        first = date.numbers[0]
        if date.words:
            day, year = date.numbers[::-1] if len(first) > 2 or self.year_first else date.numbers
            parts: tuple[str, ...] = (year, str(self.months.get(date.words, 0)), day)
        else:
            parts = tuple(date.numbers[("ymd" if len(first) > 2 else order).index(part)] for part in "ymd")
        return tuple(part.zfill(2) for part in parts) if pad else parts

    def _date(self, date: Written, order: str) -> datetime.date | None:
        year, month, day = self._parts(date, order, pad=True)
        if len(day) > 2 or len(year) not in (2, 4) or _NO_DATE.fullmatch(f"{year}-{month}-{day}"):
            return None
        full = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 69 else 1900)
        try:
            return datetime.date(full, int(month), int(day)) if 1901 <= full <= 2200 else None
        except ValueError:
            return None

    def _order(self) -> str:
        short = [date for date in self.texts if len(date.numbers[0]) <= 2]
        numeric = [date for date in short if not date.words]
        readings = {order: {date: self._date(date, order) for date in numeric} for order in ORDERS}
        only = {
            order: next((self.texts[d] for d in numeric if readings[order][d] and not readings[other][d]), None)
            for order, other in (("dmy", "mdy"), ("mdy", "dmy"))
        }
        remedy = f"Say which with {option('date_order', 'dmy')} or {option('date_order', 'mdy')}."
        if only["dmy"] and only["mdy"]:
            raise InputError(
                f'{self.place(only["dmy"])}: "{only["dmy"]}" has the day first, but "{only["mdy"]}" has the month '
                f"first. {remedy}"
            )
        if self._may_be_year_first(short):
            text = self.texts[short[0]]
            raise InputError(
                f'{self.place(text)}: "{text}" may have the year first. Give {option("date_order", "ymd")}, dmy or mdy.'
            )
        if only["dmy"] or only["mdy"]:
            return "dmy" if only["dmy"] else "mdy"
        for date in numeric:
            if readings["dmy"][date] != readings["mdy"][date]:
                text = self.texts[date]
                raise InputError(f'{self.place(text)}: "{text}" may have the day or the month first. {remedy}')
        return "dmy" if numeric else "ymd"

    @staticmethod
    def _may_be_year_first(dates: list[Written]) -> bool:
        """Read from the wrong end, the days of 22/01/03 and its neighbours would pass for years far apart."""
        starts, ends = ({int(date.numbers[at][:4]) for date in dates} for at in (0, -1))
        if (
            not dates
            or min(starts) < 10
            or max(ends) > 31
            or not all(d.words or int(d.numbers[1]) <= 12 for d in dates)
        ):
            return False
        return max(ends) - min(ends) > max(starts) - min(starts) + 1 and max(starts) - min(starts) < 10

    @property
    def settled_order(self) -> str | None:
        """Of day and month in numbers, if the dates have shown it."""
        return self.order if any(len(d.numbers[0]) <= 2 and not d.words for d in self.texts) else None

    @property
    def description(self) -> str:
        return "dates with the months' names" if self.months else f"dates with the {ORDERS[self.order]}"


def dates_in(pieces: Iterable[tuple[str, tuple[Written | None, Clock | None]]]) -> dict[Written, str]:
    """Each date, with the first text that it stands in."""
    found: dict[Written, str] = {}
    for text, (date, _) in pieces:
        if date is not None and date not in found:
            found[date] = text
    return found
