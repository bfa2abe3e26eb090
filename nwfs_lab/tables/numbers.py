"""Read numbers and durations as people write them, into exact fractions.

The decimal mark may be a point or a comma. It is decided once for a whole table, from all of its values.
"""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import Number, option

# "1:30", "-0:45:10" or "2 days, 3:00:00". The groups are the sign, days, hours, minutes and seconds.
_CLOCK = re.compile(r"(-?)(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d)(?:[.,]0+)?)?")
# "12", "-.5" or "1.5e3".
_PLAIN = re.compile(r"[-+]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,2})?")
# For each decimal mark, a number with separators of thousands: "1,234.5" or "1 234.5", and "1.234,5" or "1'234,5".
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group} '’\xa0\u202f]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
# What stands for no value: nothing, "-", "?", "n/a", "NaN", "(blank)", or a spreadsheet's error such as "#DIV/0!".
_MISSING = re.compile(
    r"[-–—?.]*|#.+[!?]|##+|#(nv|bezug|getting_data)|err:\d+|#?n/?[ad]|n\.a\.|<na>|\\n|na[nt]|\(?(null|blank)\)?|none|nil"
    r"|-?inf(inity)?|tbd|missing|unknown",
    re.IGNORECASE,
)
_LOOKALIKES = str.maketrans("−－．，：", "--.,:")
_SWAPPED_MARKS = str.maketrans(",.", ".,")
_NAMES = {".": "point", ",": "comma"}


class Exact(Number):
    """A time that was worked out from other cells, written as a fraction such as 480/7."""


def is_clock(text: str) -> bool:
    """Tell whether the text is a duration or a time of day of the form h:mm or h:mm:ss."""
    return ":" in text and bool(_CLOCK.fullmatch(text))


def is_missing(text: str) -> bool:
    """Tell whether the text is empty or stands for no value, as "-", "n/a" and a spreadsheet's errors do."""
    return bool(_MISSING.fullmatch(text))


def is_numeric(text: str) -> bool:
    """Tell whether the text is a number under either decimal mark, or a time such as 1:30."""
    return text.isdecimal() or parse_number(text, ".") is not None or parse_number(text, ",") is not None


def parse_number(text: str, mark: str) -> Fraction | None:
    """Return the text's value under this decimal mark, or None if it is no number. h:mm and h:mm:ss give minutes."""
    if isinstance(text, Exact):
        return Fraction(text)
    if isinstance(text, Number):
        mark = "."
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    if ":" in text and (clock := _CLOCK.fullmatch(text)):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups()[1:])
        total = 1440 * days + 60 * hours + minutes + Fraction(seconds, 60)
        return -total if clock[1] else total
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    if mark == ",":
        text = text.translate(_SWAPPED_MARKS)
    return Fraction(text) if _PLAIN.fullmatch(text) else None


def decimal_mark(texts: Iterable[str], separator: str, given: str | None, place: Callable[[str], str]) -> str:
    """Return the decimal mark, "." or ",": the one that the user has `given`, or else the one that the texts show.

    Raise InputError if they show both, or leave open whether the likes of 1,200 have decimals or thousands. `separator`
    is that of the file's columns, and `place(text)` says where a value first stands.
    """
    if given is not None:
        mark = {name: mark for mark, name in _NAMES.items()}.get(given, given)
        if mark not in _NAMES:
            raise refusal("bad-option", f'decimal="{given}" is not allowed. Give point or comma.')
        return mark
    proof: dict[str, str] = {}  # for each mark, the first text that can be read only with it
    open_cases = []  # the texts that have another value under each mark
    has_whole = False
    for text in texts:
        has_whole |= text.isdecimal()
        if ("." in text or "," in text) and not isinstance(text, Number):
            readings = {mark: value for mark in _NAMES if (value := parse_number(text, mark)) is not None}
            if len(readings) == 1:
                proof.setdefault(next(iter(readings)), text)
            elif len(set(readings.values())) == 2:
                open_cases.append(text)
    if len(proof) == 2:
        raise refusal(
            "decimal-mark",
            f'{place(proof[","])}: "{proof[","]}" has a decimal comma, but "{proof["."]}" has a point. '
            "Use one of them throughout.",
        )
    if proof:
        return next(iter(proof))
    for text in open_cases:
        # Files that use a point for thousands are separated by semicolons or tabs.
        if "," in text or separator == ";" or (separator == "\t" and has_whole):
            raise refusal(
                "decimal-mark",
                f'{place(text)}: "{text}" may have decimals or thousands. Name the decimal mark: '
                f"{option('decimal', 'point')} or {option('decimal', 'comma')}.",
            )
    return "."
