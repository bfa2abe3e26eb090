"""Read the numbers in the cells of a paper's table: objective values, with marks such as stars or bold, and sizes."""

import re
from functools import lru_cache

from nwfs_lab.support import InputError, refusal
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.numbers import decimal_mark, is_missing, parse_number
from nwfs_lab.tables.papers.readings import PaperReading
from nwfs_lab.tables.papers.sought import TCT, sought

_SIGNS = "*†‡§¶∗⁎★"
# The markup of LaTeX, HTML and Markdown: \textbf, <b>, braces, dollars, and underscores at either end.
_TYPEFACE = re.compile(r"\\(textbf|mathbf|textit|emph|underline|bf)|</?(b|i|u|strong|sup)>|[{}$]|^_+|_+$")
# The mark of a footnote after a value: "*", "²", "^a" or "a,b".
_FOOTNOTE = rf"[{_SIGNS}#+ᵃᵇᶜᵈᵉᶠ¹²³⁴⁵⁶⁷⁸⁹]|\^\w|[a-f](?:,[a-f])*(?!\w)"
# What may follow a value: "± 3.1", "(0.27)" or "[12]".
_ASIDE = r"(?:±|\+/?-|\\pm)\s*[\d.,]+%?|\([^()]*\)|\[[^\[\]]*\]"
# A number, as group 1, with any signs before it and any of the above after it: "*1490 (0.27)a".
_MARKED = re.compile(rf"[{_SIGNS}\s]*([-+]?\d(?:[\d.,'’\s]*\d)?)(?:\s*(?:{_ASIDE}|{_FOOTNOTE}))*")
# The start of "1490 (0.27)" or "1495.2 ± 3.1".
_SECOND_FIGURE = re.compile(r"\d.*(±|\+/?-|\\pm|[(\[])\s*[-+]?\d")
# A bare number in any style: "1 490", "-0,27", "1.5e3" or "12%".
_FIGURE = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?%?")
# "20x5", "20/5", "20 jobs and 5" or "20, m = 5", with the two numbers as groups.
_SIZE = re.compile(r"(\d{1,6})\s*(?:jobs?\s*)?(?:[x×✕*/,_]|\\times|by|and)\s*(?:m\s*=\s*)?(\d{1,4})(?!\d)", re.I)
_BARE_SIZE = re.compile(r"\d+\s*[x×✕*]\s*\d+", re.I)
# What shows a text to name a group of rows: "20x5" as a word of its own, "20 jobs" or "n = 20".
_GROUP = re.compile(rf"(?<![\w-]){_BARE_SIZE.pattern}(?![\w-])|\d\s*jobs|\bn\s*=\s*\d", re.I)
_LONGEST = 100


def unmarked(text: str) -> str:
    """Return the value's text in "1490*", "**1490**", "1490a", "1495.2 ± 3.1" or "1490 (0.27)".

    The result is empty for a cell that stands for no value, such as a dash. Any other text only loses its markup.
    """
    if text.isdecimal() or len(text) > _LONGEST or _FIGURE.fullmatch(text):
        return text
    bare = _TYPEFACE.sub("", text)
    if found := _MARKED.fullmatch(bare):
        return found[1]
    bare = bare.rstrip(_SIGNS + " ")
    return "" if is_missing(bare.strip(":−‒―/")) else bare


def is_figure(text: str) -> bool:
    """Tell whether the text is a number, with or without marks."""
    return text.isdecimal() or bool(_FIGURE.fullmatch(unmarked(text)))


def has_second_figure(text: str) -> bool:
    """Tell whether a number is followed by another in brackets or after ±, as in "1490 (0.27)"."""
    return bool(_SECOND_FIGURE.match(text[:_LONGEST]))


def magnitude(text: str) -> float | None:
    """Return the cell's number, as far as it can be told before the decimal mark is known, or None."""
    text = unmarked(text)
    number = parse_number(text, ".") or parse_number(text, ",")
    return None if number is None else float(number)


@lru_cache(maxsize=4096)
def size_in(text: str) -> tuple[int, int] | None:
    """Return the two numbers in the likes of "20x5", "20 × 5", "(20, 5)" and "n = 20, m = 5", or None."""
    found = _SIZE.search(text[:_LONGEST])
    return (int(found[1]), int(found[2])) if found else None


@lru_cache(maxsize=4096)
def count_in(text: str) -> int | None:
    """Return the whole number that the text is, or None."""
    found = re.fullmatch(r"(\d{1,8})([.,]00?)?", text)  # pandas writes 20.0 in a column that has gaps
    return int(found[1]) if found else None


def is_size(text: str) -> bool:
    """Tell whether the text is a size and no more, such as "20x5" or "(20 × 5)"."""
    return bool(_BARE_SIZE.fullmatch(text.strip("()")))


def group_size(text: str) -> tuple[int, int] | None:
    """Return the size in the name of a group of rows, or None, as for an instance's name such as "vfr20_5_1"."""
    return size_in(text) if _GROUP.search(text[:_LONGEST]) else None


def set_numbers(grid: Grid, readings: list[PaperReading]) -> None:
    """Set each reading's `number` from its text, under the one decimal mark that all the texts show."""
    places: dict[str, str] = {}
    for reading in readings:
        places.setdefault(reading.text, reading.place)
    try:
        mark = decimal_mark(places, grid.separator, None, places.__getitem__)
    except InputError as error:
        remedy = "Write the values without separators of thousands."
        raise refusal("decimal-mark", re.sub("Name the decimal mark.*", remedy, str(error))) from None
    for reading in readings:
        if reading.text:
            reading.number = _number(reading.text, mark, reading.place)


def _number(text: str, mark: str, place: str) -> int | float:
    """Return an objective value, as an int if it is whole. Raise InputError if it is no number or out of range."""
    if text.isdecimal() and len(text) < 18 and int(text):  # the common case, without the cost of a Fraction
        return int(text)
    number = None if ":" in text else parse_number(text, mark)
    may_be_low = sought() != TCT  # a tardiness is often 0, and a lateness below it
    floor = -(2**62) if may_be_low else 0
    if number is None or not floor < number < 2**62:
        wanted = "a number" if may_be_low else "a value above 0"
        raise refusal("bad-cell", f'{place}: "{text[:40]}" is not {wanted}. Correct it, or leave the cell empty.')
    return int(number) if number.denominator == 1 else float(number)
