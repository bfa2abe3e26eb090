"""Catch figures that pass for due dates, releases or weights by a word of their heading, and would be misread so."""

import re
from fractions import Fraction

from nwfs_lab.support import InputError
from nwfs_lab.tables.grid import plain, words_of
from nwfs_lab.tables.jobs import vocabulary
from nwfs_lab.tables.jobs.times import Unit
from nwfs_lab.tables.units import unit_named, without_unit

_CALENDAR_UNITS = re.compile(
    r"weeks?|wks?|kw|months?|shifts?|work(ing)?|workdays?|business|wochen?|\w+woche|schichten|\w*(arbeits|werk)tagen?|"
    r"semaines?|ouvres|semanas?"
)
# As in "Priority (1 = highest)" or "Rank, 1 is the most urgent".
_ONE_IS_FIRST = re.compile(r"1\s*(=|:|is)?\s*(the )?(high|top|most|urgent|first|hoch|haut|alta)")
# Spreadsheets' days from 2000 to 2050, YYMMDD, and Unix time in seconds and milliseconds.
_CODES = ((36_526, 55_000), (200_101, 501_231), (9 * 10**8, 26 * 10**8), (9 * 10**11, 26 * 10**11))


def check_heading(label: str, kind: str) -> None:
    """Raise InputError if the heading shows that a column of plain numbers cannot be kept as this kind of figure.

    That is so for priorities where 1 is the highest, and for dates that are really quantities, or count weeks, shifts
    or working days.
    """
    words = words_of(label)
    if kind == vocabulary.WEIGHTS:
        if _ONE_IS_FIRST.search(plain(label)):
            raise InputError("Its 1 matters most, but a higher weight matters more. Give weights that do.")
    elif any(vocabulary.figure_named(word) == vocabulary.QUANTITIES for word in words):
        raise InputError("Its heading speaks of a quantity. If it holds times, take that word out.")
    elif calendar_unit := next(filter(_CALENDAR_UNITS.fullmatch, words), None):
        raise InputError(f'"{calendar_unit}" cannot be converted. Give dates, or numbers of hours or days.')


def unit_within(label: str) -> Unit:
    """Return a unit of time that is spelt out anywhere in the label, as in "Days until due", or None."""
    return next(filter(None, (unit_named(word) for word in words_of(label) if len(word) > 3)), None)


def check_not_coded(values: list[Fraction], total_work: float) -> None:
    """Raise InputError if the values look like dates that a program wrote as numbers.

    Those lie close together, in a known range, and far beyond the end of any schedule. `total_work` is the sum of all
    the processing times.
    """
    low, high = min(values), max(values)
    if low > 4 * total_work and high < 1.1 * low and any(first <= low and high <= last for first, last in _CODES):
        raise InputError(
            f"Numbers such as {float(low):.15g} look like coded dates. Write them as dates, such as 2026-03-02 14:00, "
            "or if they are times, give the heading their unit."
        )


def is_physical(label: str) -> bool:
    """Tell whether the label ends in a unit that is no time, as "Weight (kg)" does."""
    return vocabulary.figure_in(f"x ({without_unit(label)[1]})") == vocabulary.OTHER
