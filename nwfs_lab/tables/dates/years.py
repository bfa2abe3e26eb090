"""Which Gregorian year a written one is. Buddhist years are converted, and those of other calendars are refused."""

import re

from nwfs_lab.tables.dates.languages import Words

BUDDHIST, CHRISTIAN = "Buddhist", "Christian"
# The names of two eras, such as "b.e." and "a.d.", in Thai, Chinese, Japanese, Korean and English.
_ERAS = {
    BUDDHIST: re.compile(r"พ\. ?ศ\.?|พศ|พุทธศักราช|\bb\.?e\b\.?"),
    CHRISTIAN: re.compile(r"ค\. ?ศ\.?|คศ|คริสต์ศักราช|公元|西元|西暦|서기|\ba\.?d\b\.?"),
}
_BUDDHIST_LEAD = 543
_BUDDHIST_YEARS = range(2500, 2644)
_GREGORIAN_YEARS = range(1901, 2201)  # anonymised logs are moved as far as 2200
# In two digits these are today's Hijri and Buddhist years, and no log's Gregorian ones.
_FOREIGN_SHORT_YEARS = range(40, 80)
_THAI = re.compile("[ก-๎]")
# Japan's R6.3.5, and the Hijri 24/8/45 H. As words, these letters are harmless.
_LETTERED_ERA = re.compile(r"[hrs]\.? ?\d\d?[-/.].*|.*\d ?h\.?")


def without_era(text: str) -> tuple[str, str]:
    """Return a date's text without the name of its era, and that era: BUDDHIST, CHRISTIAN, or empty for none."""
    for era, name in _ERAS.items():
        if name.search(text):
            return " ".join(name.sub(" ", text).split()), era
    return text, ""


def is_in_another_era(text: str) -> bool:
    """Tell whether a date seems to be in an era that is not read, such as Japan's or the Hijri.

    A short year before 年 may be an emperor's, or the Republic of China's.
    """
    return bool(_LETTERED_ERA.fullmatch(text) or re.search(r"(?<!\d)\d{1,3} ?年", text))


def looks_buddhist(year: str, words: Words) -> bool:
    """Tell whether a year looks Buddhist: 2500 to 2643, or two digits from 50 in a date with Thai words."""
    if len(year) == 2:
        return int(year) >= 50 and any(map(_THAI.match, words))
    return int(year) in _BUDDHIST_YEARS


def gregorian_year(year: str, is_buddhist: bool) -> int | None:
    """Return the Gregorian year for a written one of two or four digits, or None if it is not plausible."""
    if len(year) not in (2, 4):
        return None
    number = int(year)
    if is_buddhist:
        if len(year) == 2:
            number += 2500
        return number - _BUDDHIST_LEAD if number in _BUDDHIST_YEARS else None
    if len(year) == 2:
        if number in _FOREIGN_SHORT_YEARS:
            return None
        return number + (2000 if number < 80 else 1900)
    return number if number in _GREGORIAN_YEARS else None
