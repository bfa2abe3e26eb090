"""The names of months, weekdays and halves of the day, from the Unicode CLDR by way of Babel."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from nwfs_lab.tables import plain

# Where two read a word differently and nothing else decides, the earlier one wins.
LANGUAGES = (
    "en de de_AT fr es pt it nl sv da nb fi pl cs sk hu ro tr el ru uk bg hr sl ca id ar he th vi zh zh_Hant ja ko"
)
_ENGLISH_MONTHS = "january february march april may june july august september october november december"
_ENGLISH_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_NOT_IN_CLDR = {"mrz": 3, "maerz": 3, "mae": 3}
_HALVES = {"am": 0, "pm": 12, "a": 0, "p": 12, "vorm": 0, "nachm": 12, "凌晨": 0, "早上": 0, "傍晚": 12, "晚上": 12}
_FILLERS = "st nd rd th of at the er de del um a as las la alle ore om kl klo den г года р в 日 일 号"
Words = tuple[str, ...]


class Language(NamedTuple):
    months: dict[str, int]
    weekdays: set[str]


def letters(text: str) -> Words:
    return tuple(re.findall(r"[^\s\d,./()\[\]:_'-]+", plain(text)))


def _language(months: Iterable[tuple[int, str]], weekdays: Iterable[str]) -> Language:
    """A month may be cut to three letters or more, so long as that names one month."""
    whole, short = {}, dict[str, set[int]]()
    for number, name in months:
        if len(words := letters(name)) == 1 and not re.search(r"\d", name):
            whole[words[0]] = number
            for length in range(3, len(words[0])):
                short.setdefault(words[0][:length], set()).add(number)
    days = {word[:length] for name in weekdays for word in letters(name) for length in (2, 3, 4, 5, len(word))}
    return Language({word: min(own) for word, own in short.items() if len(own) == 1} | whole, days)


_ENGLISH = _language(enumerate(_ENGLISH_MONTHS.split(), start=1), _ENGLISH_DAYS.split())


def _forms(code: str, kind: str) -> Iterator[tuple[object, str]]:
    from babel import Locale

    for context in getattr(Locale.parse(code), kind).values():
        for width in ("wide", "abbreviated"):
            yield from context.get(width, {}).items()


@cache
def _languages() -> list[Language]:
    """Loading them takes a third of a second, which a log in English or in numbers is spared."""
    found = [
        _language(_forms(code, "months"), (name for _, name in _forms(code, "days")))  # type: ignore[arg-type]
        for code in LANGUAGES.split()
    ]
    found[1].months.update(_NOT_IN_CLDR)
    return found


def months_named(phrases: set[Words]) -> tuple[dict[Words, int], Words | None]:
    """The month in the words of each date, and the words of one whose month depends on the language.

    The language that knows most of all the words decides: "listopad" is November in Polish, October in Croatian.
    """
    words = {word for phrase in phrases for word in phrase}
    english = words <= {*_ENGLISH.months, *_ENGLISH.weekdays, *_FILLERS.split()}
    languages = [_ENGLISH] if english else _languages()
    known = [len(words & own.months.keys()) + len(words & own.weekdays) / 2 for own in languages]
    found, doubtful = {}, None
    for phrase in sorted(phrases):
        # The last one, since "mar." may be a Tuesday.
        readings = [
            (score, own.months[named[-1]])
            for own, score in zip(languages, known, strict=True)
            if (named := [word for word in phrase if word in own.months])
        ]
        if best := [month for score, month in readings if score == max(readings)[0]]:
            found[phrase] = best[0]
            doubtful = phrase if len(set(best)) > 1 else doubtful
    return found, doubtful


@cache
def is_harmless(word: str) -> bool:
    """Whether it may stand in a date, or between a date and its time, without changing the time."""
    if word in _FILLERS.split() or word in _ENGLISH.weekdays or word in _ENGLISH.months:
        return True
    return any(word in own.weekdays or word in own.months for own in _languages())


@cache
def half_of_day(text: str) -> int | None:
    """0 for AM and 12 for PM."""
    word = "".join(letters(text))
    return _HALVES[word] if word in _HALVES else _halves().get(word)


@cache
def _halves() -> dict[str, int]:
    return {
        "".join(letters(name)): _HALVES[str(half)]
        for code in LANGUAGES.split()
        if code != "hu"  # its "de." and "du." are other languages' "of"
        for half, name in _forms(code, "day_periods")
        if half in ("am", "pm")
    }
