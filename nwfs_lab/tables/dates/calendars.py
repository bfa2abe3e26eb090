"""Read dates as people's files write them, such as "15/03/24 08:00" or "4 mars 2024".

It takes two steps. `split` cuts one cell into a time of day and a `Written` date, which is only its numbers and words.
A `Calendar` then decides the order of day and month, and the language, from all the dates together. The patterns match
text in lower case and without accents.
"""

import datetime
import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import starmap
from typing import NamedTuple

from nwfs_lab.support import coded, refusal
from nwfs_lab.tables.dates import years
from nwfs_lab.tables.dates.languages import Words, is_harmless, letters, months_named, simplified
from nwfs_lab.tables.dates.times_of_day import Clock, time_of_day
from nwfs_lab.tables.grid import option

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LONGEST = 200
# "2024-03-15t08:00" or "15.03.24 8:00", with the date and the time as groups.
_USUAL = re.compile(r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[ t](\d.*)")
# "fri 15/03/24" or "2024年3月15日". The groups are the words before, the three numbers and the words after.
_NUMERIC = re.compile(r"(\D*?)(\d{1,4}) ?[-/.年년 ] ?(\d{1,2}) ?[-/.月월 ] ?(\d{1,4})[日일号]?(\D*)")
_PACKED = re.compile(r"(\d{4})(\d\d)(\d\d)")
# Vietnamese numbers its months, and its weekdays too: "thu 6 15 thang 3 nam 2024".
_VIETNAMESE = re.compile(r"(?:(?:thu|th|t) ?[2-7] )?(\D*)(\d\d?) (?:thg|thang) ?(\d\d?)[ ,](?:nam )?(\d{4})")
# "24. 3. 15." or "24년 3월 15일".
_KOREAN = re.compile(r"\d\d(\. \d\d?\. \d\d?\.|년.*)")
# The joint where a time is glued to its date: in ISO 8601 (2024-03-15t08:00), SAS (15mar2024:08:00), DB2
# (2024-03-15-08.00.00) and HL7 (202403150800), at a comma or a dash, and in Chinese or Japanese (3月15日8時).
_GLUED = re.compile(
    r"(?<=\d)[t_](?=\d)|(?<=[a-z]{3}\d{4}):|(?<=[a-z]{3}\d\d):(?=\d\d:)|(?<=\d{4}-\d\d-\d\d)-"
    r"|(?<=^\d{8})(?=\d{4}(?:\d\d(?:\.\d+)?)?(?:[-+]\d{4})?$)|,(?= )| - "
    r"|(?:(?<=[日号)])|(?<=[期週周][一二三四五六天]))(?=[\d午上下中凌清早晚傍半深夜朝昼夕正])"
)
# The "date: " of "date: 15/03/24".
_LABEL = re.compile(r"^(?:date|day|datum|fecha|data) ?:? (?=\d+[-/.]\d+[-/.]\d)")
_YEAR_LAST = re.compile(r"(.*\d) (\d\d?:\d\d.*) (\d{4})")  # C's and Java's "Mon Mar 4 08:00:00 CET 2024"
# The start of "08:00 15/03/24" or "8h30 le 15 mars 2024".
_TIME_FIRST = re.compile(r"\D*\d\d?[:h]\d\d")
# What programs put where a time has no date, or a date is missing.
_NO_DATE = re.compile(r"1899-12-3[01]|1900-01-0[01]|1970-01-01|1960-01-01|000[01]-0[01]-0[01]|9999-12-31|1753-01-01")


class Written(NamedTuple):
    """A date before its order and language are known: three numbers, or two and some words."""

    numbers: tuple[str, ...]
    words: Words = ()
    era: str = ""
    looks_korean: bool = False  # as "24. 3. 15." does, which has the year first in Korea and last in Bosnia


class Moment(NamedTuple):
    """A date, a time of day in milliseconds, or both. The part that a cell lacks is None."""

    date: datetime.date | None
    time: int | None  # since midnight, on the local clock
    offset: int = 0  # from UTC, or from the standard time of a zone that is named


def split(text: str, is_day: bool) -> tuple[Written | None, Clock | None]:
    """Return a cell's date and its time of day, with None for one that it lacks, and for both if it cannot be read.

    `is_day` says that the column holds days. Only then is 15.03.24 a date, and not a time.
    """
    if len(text) > _LONGEST:
        return None, None
    text = simplified(text)
    if (usual := _USUAL.fullmatch(text)) and (clock := time_of_day(usual[2])):
        return _parse_date(usual[1]), clock
    text = " ".join(_GLUED.sub(" ", _LABEL.sub("", text).lstrip("'")).split())
    if not is_day and (clock := time_of_day(text)):
        return None, clock
    year_before_time = _YEAR_LAST.sub(r"\1 \3 \2", text) if ":" in text else text
    parts = year_before_time.split(" ")
    # Either way the time takes all the words that it can, or the PM of "3:07 PM" could be lost in the date.
    if _TIME_FIRST.match(text):
        for boundary in range(len(parts) - 1, 0, -1):
            if (date := _parse_date(" ".join(parts[boundary:]))) and (clock := time_of_day(" ".join(parts[:boundary]))):
                return date, clock
    for boundary in range(1, len(parts)):
        if (date := _parse_date(" ".join(parts[:boundary]))) and (clock := time_of_day(" ".join(parts[boundary:]))):
            return (None, None) if _has_two_readings(parts[boundary:], clock) else (date, clock)
    return _parse_date(text), None


def _has_two_readings(parts: list[str], clock: Clock) -> bool:
    """Tell whether the first of a time's words changes the time, and yet may as well belong to the date before it.

    Between a date and a time, Arabic's م is AD or PM, and "de" is "from" or Hungarian's AM.
    """
    return parts[0] in ("م", "de") and time_of_day(" ".join(parts[1:])) != clock


@lru_cache(maxsize=100_000)
def _parse_date(text: str) -> Written | None:
    """Return the numbers, words and era of a date, or None if the text is no date.

    A text with a word that is not known is none, since that may be another calendar's month or era.
    """
    if found := _PACKED.fullmatch(text):
        return Written(found.groups())
    text, era = years.without_era(text)
    if ":" in text or years.is_in_another_era(text):
        return None
    if found := _VIETNAMESE.fullmatch(text):
        weekday, day, month, year = found.groups()
        return Written((year, month, day), era=era) if _are_harmless(weekday) else None
    if found := _NUMERIC.fullmatch(text):
        before, *numbers, after = found.groups()
        spaced_name = text[:1].isalpha() and re.search(r"\d \d", text)  # "mar 4 2024 8" is no date in numbers
        if spaced_name or not _are_harmless(f"{before} {after}"):
            return None
        return Written(tuple(numbers), era=era, looks_korean=bool(_KOREAN.match(text)))
    numbers = re.findall(r"\d+", text)
    words = letters(text)
    return Written(tuple(numbers), words, era) if len(numbers) == 2 and words and _are_harmless(text) else None


def _are_harmless(text: str) -> bool:
    """Tell whether each word of the text is a month, a weekday, a filler such as "of", or a stray sign."""
    return all(is_harmless(word) for word in letters(text) if word.strip('*#"='))


class Calendar:
    """The reading of one file's dates, all in the same order of day and month and the same language."""

    def __init__(self, dates: dict[Written, str], given: str | None, place: Callable[[str], str]) -> None:
        """Decide how the dates are read, or raise InputError if their order is in doubt.

        `dates` has a cell's text for each date, and `place(text)` says where that stands. `given` is the order that the
        user chose, if any, as a key of ORDERS.
        """
        self.texts = dates
        self.place = place
        self.year_first = given == "ymd"
        self.months, doubtful = months_named({date.words for date in dates if date.words})
        self.warnings: list[str] = []
        if example := next((date for date in dates if date.words == doubtful), None):
            text, month = dates[example], self.months[example.words]
            problem = f'the month of "{text}" depends on the language, and was read as {month}'
            remedy = "If that is wrong, write the dates as YYYY-MM-DD."
            self.warnings.append(coded("date-order", f"{place(text)}: {problem}. {remedy}"))
        # A lone 2564 among Gregorian years is a slip of the finger.
        written_years = [(self._parts(date, "dmy")[0], date.words) for date in dates]
        self.mostly_buddhist = 2 * sum(starmap(years.looks_buddhist, written_years)) > len(dates)
        self.order = given or self._decide_order()
        self.dates = {date: self._date(date, self.order) for date in dates}

    def moment(self, date: Written | None, clock: Clock | None) -> Moment | None:
        """Return the moment of a date and a time from `split`, or None if both are None or the date is impossible.

        A placeholder such as 1899-12-30 or 0000-00-00 gives a moment without a date.
        """
        if date is not None and self.dates[date] is None:
            if not any(_NO_DATE.fullmatch("-".join(self._parts(date, order))) for order in ("dmy", "mdy")):
                return None
            return Moment(None, clock.time, clock.offset) if clock else Moment(None, 0)
        if clock:
            return Moment(self.dates[date] if date else None, clock.time, clock.offset)
        return Moment(self.dates[date], None) if date else None

    def _parts(self, date: Written, order: str) -> tuple[str, str, str]:
        """Return the texts of the year, the month and the day in this order of writing, the last two in two digits.

        A first number of over two digits is the year, whatever the order.
        """
        first, last = date.numbers[0], date.numbers[-1]
        if date.words:
            year_first = len(first) > 2 or (self.year_first and len(last) <= 2)
            day, year = (last, first) if year_first else (first, last)
            month = str(self.months.get(date.words, 0))
        else:
            order = "ymd" if len(first) > 2 else order
            year, month, day = (date.numbers[order.index(part)] for part in "ymd")
        return year, month.zfill(2), day.zfill(2)

    def _date(self, date: Written, order: str) -> datetime.date | None:
        """Return the Gregorian date in this order of writing, or None if it is impossible or a placeholder."""
        year, month, day = self._parts(date, order)
        if len(day) > 2 or _NO_DATE.fullmatch(f"{year}-{month}-{day}"):
            return None
        taken_for_buddhist = self.mostly_buddhist and not date.era and years.looks_buddhist(year, date.words)
        gregorian = years.gregorian_year(year, date.era == years.BUDDHIST or taken_for_buddhist)
        try:
            return datetime.date(gregorian, int(month), int(day)) if gregorian else None
        except ValueError:
            return None

    def _decide_order(self) -> str:
        """Return the order that the dates show, as a key of ORDERS, or raise InputError if it is in doubt."""
        short = [date for date in self.texts if len(date.numbers[0]) <= 2]
        numeric = [date for date in short if not date.words]
        readings = {order: {date: self._date(date, order) for date in numeric} for order in ORDERS}
        only = {}  # for each of the two orders, the first text that is a date in it and not in the other
        for order, other in (("dmy", "mdy"), ("mdy", "dmy")):
            telling = (date for date in numeric if readings[order][date] and not readings[other][date])
            only[order] = next(map(self.texts.get, telling), None)
        remedy = f"Say which with {option('date_order', 'dmy')} or {option('date_order', 'mdy')}."
        if only["dmy"] and only["mdy"]:
            raise refusal(
                "date-order",
                f'{self.place(only["dmy"])}: "{only["dmy"]}" has the day first, but "{only["mdy"]}" has the month '
                f"first. {remedy}",
            )
        look_korean = bool(numeric) and all(date.looks_korean and readings["ymd"][date] for date in numeric)
        if self._may_be_year_first(short) or look_korean:
            text = self.texts[short[0]]
            remedy = f"Give {option('date_order', 'ymd')}, dmy or mdy."
            raise refusal("date-order", f'{self.place(text)}: "{text}" may have the year first. {remedy}')
        if only["dmy"] or only["mdy"]:
            return "dmy" if only["dmy"] else "mdy"
        for date in numeric:
            if readings["dmy"][date] != readings["mdy"][date]:
                text = self.texts[date]
                raise refusal(
                    "date-order", f'{self.place(text)}: "{text}" may have the day or the month first. {remedy}'
                )
        return "dmy" if numeric else "ymd"

    @staticmethod
    def _may_be_year_first(dates: list[Written]) -> bool:
        """Tell whether the dates' first numbers look more like years than their last, as they vary less.

        Read from the wrong end, the days of 22/01/03 and its neighbours would pass for years far apart.
        """
        starts = {int(date.numbers[0]) for date in dates}
        ends = {int(date.numbers[-1][:4]) for date in dates}
        if not dates or min(starts) < 10 or max(ends) > 31:
            return False
        if not all(date.words or int(date.numbers[1]) <= 12 for date in dates):
            return False
        start_range = max(starts) - min(starts)
        end_range = max(ends) - min(ends)
        margin = 1 if start_range else 0
        return start_range < 10 and end_range > start_range + margin

    @property
    def settled_order(self) -> str | None:
        """The order of day and month, or None if every date names its month or begins with a long year."""
        return self.order if any(len(date.numbers[0]) <= 2 and not date.words for date in self.texts) else None

    @property
    def description(self) -> str:
        """The way in which the dates were read, in words for the user."""
        form = "months' names" if self.months else ORDERS[self.order]
        era = ", in Buddhist years" if self.mostly_buddhist else ""
        return f"dates with the {form}{era}"


def dates_in(pieces: Iterable[tuple[str, tuple[Written | None, Clock | None]]]) -> dict[Written, str]:
    """Return each distinct date with the first text that it stands in, from pairs of a text and its `split`."""
    found: dict[Written, str] = {}
    for text, (date, _) in pieces:
        if date is not None and date not in found:
            found[date] = text
    return found
