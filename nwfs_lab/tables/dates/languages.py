"""Recognise the words in a date, in many languages: months, weekdays and fillers such as "of" between them.

The names come from the Unicode CLDR by way of Babel, which is loaded only for a word that is not known without it.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from nwfs_lab.tables.grid import plain

if TYPE_CHECKING:
    from babel import Locale

# Where two read a word differently and nothing else decides, the earlier one wins.
LANGUAGES = (
    "en de de_AT fr es pt it nl sv da nb fi pl cs sk hu ro tr el ru uk bg hr sl ca id ar he th vi zh zh_Hant ja ko"
)
# These have other names than their language for some months, parts of the day or zones.
# Not fr_MA: its "jui." for June is what other programs write for July too.
_REGIONS = (
    "en_GB en_AU en_CA en_IN en_SG en_ZA de_CH fr_CA fr_CM es_419 es_AR es_BO es_CL es_CO es_EC es_MX es_PE es_US "
    "es_UY es_VE pt_PT sv_FI ar_AE ar_DZ ar_MA ar_MR ar_SY zh_Hant_HK"
)
_ENGLISH_MONTHS = "january february march april may june july august september october november december"
_ENGLISH_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_GERMAN_NOT_IN_CLDR = {"mrz": 3, "maerz": 3, "mae": 3}
_FILLER_WORDS = (
    "st nd rd th of at on the er le de del d um a as las la alle ore om kl klo den r pukul г года р в о "
    "日 일 号 ngay luc วัน เวลา ב בשעה في الساعة م"
)
FILLERS = frozenset(_FILLER_WORDS.split())
_PUNCTUATION = str.maketrans("،٫’−–", ",.'--")
_UNWRITTEN = re.compile("[\u0640\u064b-\u065f]")  # Arabic's vowels, hamza and stretching, which writers leave out
# Thai abbreviates a month with a point inside it, and the Levant has months of two words.
_INSIDE_A_MONTH = re.compile(r"(?<=[ก-๎])\.(?=[ก-๎])|(?<=تشرين|كانون) ")
_THAI_THE = re.compile("ที่(?![ก-๎])")  # joined to the weekday
_WORD = re.compile(r"[^\s\d,./()\[\]:_'-]+")
Words = tuple[str, ...]


class Language(NamedTuple):
    """One language's words for the months, each with its number, and for the weekdays, whole and shortened."""

    months: dict[str, int]
    weekdays: set[str]


def unmarked(text: str) -> str:
    """Return the text with the digits 0 to 9 and ordinary spaces, and without invisible marks of writing direction."""
    if text.isascii():
        return text
    composed = unicodedata.normalize("NFKC", text)
    visible = (character for character in composed if unicodedata.category(character) != "Cf")
    return "".join(str(unicodedata.decimal(character, character)) for character in visible)


def simplified(text: str) -> str:
    """Return the one spelling in which cells and Babel's names are compared: lower case, without accents or marks."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", unmarked(text))
    return plain(_UNWRITTEN.sub("", decomposed)).translate(_PUNCTUATION)


def letters(text: str) -> Words:
    """Return the words of a text, simplified, without its digits and punctuation."""
    text = simplified(text)
    if not text.isascii():
        text = _THAI_THE.sub(" ", _INSIDE_A_MONTH.sub("", text))
    return tuple(_WORD.findall(text))


def locales() -> Iterator["Locale"]:
    """Load Babel's locales one by one, in the order in which they win a tie.

    Loading them all takes half a second, which a file in English or in numbers is spared.
    """
    from babel import Locale

    return map(Locale.parse, f"{LANGUAGES} {_REGIONS}".split())


def names_in(contexts: Mapping[str, Any], widths: Iterable[str] = ("wide", "abbreviated")) -> Iterator[tuple[Any, str]]:
    """Yield each number or key in one of Babel's tables, such as that of the months, with each of its names."""
    for context in contexts.values():
        for width in widths:
            yield from context.get(width, {}).items()


def _language(months: Iterable[tuple[int, str]], weekdays: Iterable[str]) -> Language:
    """Build a Language from the numbers and names of its months, and the names of its weekdays.

    A month may be cut to three letters or more, so long as that names one month. A weekday may be cut to between two
    and five.
    """
    whole = {}
    beginnings: dict[str, set[int]] = {}
    for number, name in months:
        words = [word for word in letters(name) if word not in FILLERS]
        if len(words) == 1 and not re.search(r"\d", name):
            whole[words[0]] = number
            for length in range(3, len(words[0])):
                beginnings.setdefault(words[0][:length], set()).add(number)
    shortened = {word: min(numbers) for word, numbers in beginnings.items() if len(numbers) == 1}
    day_words = [word for name in weekdays for word in letters(name)]
    return Language(shortened | whole, {word[:length] for word in day_words for length in (2, 3, 4, 5, len(word))})


_ENGLISH = _language(enumerate(_ENGLISH_MONTHS.split(), start=1), _ENGLISH_DAYS.split())


@cache
def _languages() -> list[Language]:
    """Return a Language for each locale, with the common spellings that CLDR lacks."""
    found = []
    for locale in locales():
        months = list(names_in(locale.months))
        if locale.language == "he":
            months += [(number, f"ב{name}") for number, name in months]  # "in March" is one word
        language = _language(months, (name for _, name in names_in(locale.days)))
        if locale.language == "de":
            language.months.update(_GERMAN_NOT_IN_CLDR)
        found.append(language)
    return found


def months_named(phrases: set[Words]) -> tuple[dict[Words, int], Words | None]:
    """Return the month that each phrase names, and one phrase whose month is in doubt between languages, if any.

    A phrase is the words of one date. The language that knows most of all the words decides: "listopad" is November in
    Polish, and October in Croatian.
    """
    words = {word for phrase in phrases for word in phrase}
    languages = [_ENGLISH] if all(map(is_common, words)) else _languages()
    scores = [len(words & language.months.keys()) + len(words & language.weekdays) / 2 for language in languages]
    found, doubtful = {}, None
    for phrase in sorted(phrases):
        readings = []
        for language, score in zip(languages, scores, strict=True):
            months = [language.months[word] for word in phrase if word in language.months]
            if months:
                readings.append((score, months[-1]))  # the last, since "mar." may be a Tuesday
        best = [month for score, month in readings if score == max(readings)[0]]
        if best:
            found[phrase] = best[0]
        if len(set(best)) > 1:
            doubtful = phrase
    return found, doubtful


def is_common(word: str) -> bool:
    """Tell whether the word is a filler, or an English month or weekday, which are known without Babel."""
    return word in FILLERS or word in _ENGLISH.weekdays or word in _ENGLISH.months


@cache
def is_harmless(word: str) -> bool:
    """Tell whether the word is a filler, or a month or weekday in any language, which cannot change a time."""
    return is_common(word) or any(word in language.weekdays or word in language.months for language in _languages())
