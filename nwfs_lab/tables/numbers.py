"""Numbers and durations as people write them, read exactly."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import Number, option

_CLOCK = re.compile(r"(-?)(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d)(?:[.,]0+)?)?")
_PLAIN = re.compile(r"[-+]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,2})?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group} '’\xa0\u202f]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_MISSING = re.compile(
    r"[-–—?.]*|#.+[!?]|##+|#(nv|bezug|getting_data)|err:\d+|#?n/?[ad]|n\.a\.|<na>|\\n|na[nt]|\(?(null|blank)\)?|none|nil"
    r"|-?inf(inity)?|tbd|missing|unknown",
    re.IGNORECASE,
)
_LOOKALIKES = str.maketrans("−－．，：", "--.,:")
_NAMES = {".": "point", ",": "comma"}


class Exact(Number):
    """A time that was worked out from other cells, written as a fraction such as 480/7."""


def is_clock(text: str) -> bool:
    return ":" in text and bool(_CLOCK.fullmatch(text))


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text))


def is_numeric(text: str) -> bool:
    return text.isdecimal() or parse_number(text, ".") is not None or parse_number(text, ",") is not None


def parse_number(text: str, mark: str) -> Fraction | None:
    """The value under this decimal mark, or None. h:mm and h:mm:ss give minutes."""
    if isinstance(text, Exact):
        return Fraction(text)
    if isinstance(text, Number):
        mark = "."
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    if ":" in text and (clock := _CLOCK.fullmatch(text)):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups()[1:])
        return (-1 if clock[1] else 1) * (1440 * days + 60 * hours + minutes + Fraction(seconds, 60))
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    if mark == ",":
        text = text.translate({44: ".", 46: ","})
    return Fraction(text) if _PLAIN.fullmatch(text) else None


def decimal_mark(texts: Iterable[str], separator: str, given: str | None, place: Callable[[str], str]) -> str:
    """Decide from all the values whether 1.5 or 1,5 is meant. `place(text)` says where a value first stands."""
    if given is not None:
        mark = {name: mark for mark, name in _NAMES.items()}.get(given, given)
        if mark not in _NAMES:
            raise refusal("bad-option", f'decimal="{given}" is not allowed. Give point or comma.')
        return mark
    proof: dict[str, str] = {}
    open_cases, has_whole = [], False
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
    for text in open_cases if not proof else ():
        # Files that use a point for thousands are separated by semicolons or tabs.
        if "," in text or separator == ";" or (separator == "\t" and has_whole):
            raise refusal(
                "decimal-mark",
                f'{place(text)}: "{text}" may have decimals or thousands. Name the decimal mark: '
                f"{option('decimal', 'point')} or {option('decimal', 'comma')}.",
            )
    return next(iter(proof), ".")
