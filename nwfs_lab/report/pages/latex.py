"""A table as LaTeX floats that need booktabs and no other package, and that fit the narrowest standard page.

A table that is too wide gets a smaller font, and then goes on in a second float, as one that is too long does.
"""

import math
import re
import textwrap
import unicodedata
from functools import cache

from nwfs_lab.report.pages.table import Table

# In points, for the article class at 10 points. The widths of letters are generous guesses, in those of a digit.
_PAGE_WIDTH, _PAGE_HEIGHT = 335, 500
_FONTS = (("", 5.0, 6, 12), (r"\footnotesize", 4.25, 3, 9.5), (r"\scriptsize", 4.0, 2, 8))  # digit, padding, line
_WIDTHS = (
    ("[0-9]", 1),
    (r"[ .,:;()\[\]/!'iljtfr]", 0.8),
    ("[a-ln-vx-z]", 1.12),
    ("[A-LN-VX-Z]", 1.6),
    ("[ -~α†‡§–·×]", 2),
)
_LONGEST_TEXT, _LONGEST_HEADING = 26, 12  # characters on a line
_FLOATS_AT_ONCE = 8
_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
    "α": r"$\alpha$",
    "σ": r"$\sigma$",
    "χ": r"$\chi$",
    "²": "$^2$",
    "×": r"$\times$",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "§": r"$^\S$",
    "·": r"$\cdot$",
    "“": "``",
    "”": "''",
    "–": "--",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "\n": " ",
    "\r": " ",
    "\t": " ",
}
_LATIN = set("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿŁłŒœŠšŽžČčŘřĞğİıŞşŃńŚśŹźŻżĆćŐőŰű")


def latex(table: Table, label: str) -> str:
    lines = [[_wrapped(cell, _LONGEST_TEXT) for cell in row] for row in table.rows]
    heads = [_wrapped(lower, _LONGEST_HEADING) for _, lower in table.over]
    digits = [
        max(
            [
                _width(heads[at]),
                *(_width(row[at]) * (1.16 if (i, at) in table.best else 1) for i, row in enumerate(lines)),
            ]
        )
        for at in range(len(heads))
    ]
    for upper, own in table.spans(list(range(len(heads)))):
        digits[own[-1]] += max(0, _width(_upper(upper, own)) - sum(digits[at] for at in own))
    for font, digit, padding, line in _FONTS:  # noqa: B007 - the last one serves if none fits
        panels = table.panels([digit * own + 2 * padding for own in digits], _PAGE_WIDTH)
        if len(panels) == 1 and len(lines) * line < _PAGE_HEIGHT:
            break
    head_lines = max(map(len, heads)) + max(len(_upper(*span)) for span in table.spans(list(range(len(heads)))))
    room = (_PAGE_HEIGHT - 12 * math.ceil(len(table.whole_caption) / 60)) / line - head_lines - 2
    floats: list[list[str]] = []
    for columns in panels:
        for rows in _pages([max(len(row[at]) for at in columns) for row in lines], room):
            body = [
                " & ".join(_cell(lines[i][at], at < table.left, (i, at) in table.best) for at in columns) for i in rows
            ]
            caption = rf"\caption{{{_latex(table.whole_caption)}}}\label{{tab:{label}}}"
            floats.append(
                [
                    *[r"\clearpage"] * (len(floats) % _FLOATS_AT_ONCE == _FLOATS_AT_ONCE - 1),
                    r"\begin{table}[tbp]",
                    r"\centering",
                    rf"\tablename~\ref{{tab:{label}}}, continued\par\medskip" if floats else caption,
                    *[rf"{font}\setlength{{\tabcolsep}}{{{padding}pt}}"] * bool(font),
                    rf"\begin{{tabular}}{{{''.join('l' if at < table.left else 'r' for at in columns)}}}",
                    r"\toprule",
                    *_upper_row(table, columns),
                    " & ".join(_cell(heads[at], at < table.left, place="b") for at in columns) + r" \\",
                    r"\midrule",
                    *(row + r" \\" for row in body),
                    r"\bottomrule",
                    r"\end{tabular}",
                    r"\end{table}",
                ]
            )
    return "".join(row + "\n" for own in floats for row in own)


def _pages(heights: list[int], room: float) -> list[list[int]]:
    """Of about equal length, so that none is left with a row or two."""
    share = min(room, math.ceil(sum(heights) / math.ceil(max(sum(heights), 1) / max(room, 1))))
    pages: list[list[int]] = [[]]
    for row, height in enumerate(heights):
        if pages[-1] and sum(heights[own] for own in pages[-1]) + height > share:
            pages.append([])
        pages[-1].append(row)
    return pages


def _upper(text: str, columns: list[int]) -> list[str]:
    return _wrapped(text, max(_LONGEST_HEADING, 7 * len(columns)))


def _upper_row(table: Table, columns: list[int]) -> list[str]:
    spans = table.spans(columns)
    if not any(upper for upper, _ in spans):
        return []
    cells = [
        rf"\multicolumn{{{len(own)}}}{{c}}{{{_cell(_upper(upper, own), False, place='b')}}}" for upper, own in spans
    ]
    rules = [rf"\cmidrule(lr){{{columns.index(own[0]) + 1}-{columns.index(own[-1]) + 1}}}" for up, own in spans if up]
    return [" & ".join(cells) + r" \\", "".join(rules)]


def _wrapped(text: str, most: int) -> list[str]:
    if len(text) <= most:
        return [text]
    return textwrap.wrap(text, max(most, min(20, max(map(len, text.split() or [""])))), max_lines=20) or [""]


def _width(lines: list[str]) -> float:
    return max(sum(map(_width_of, line)) for line in lines)


@cache
def _width_of(char: str) -> float:
    return next((width for form, width in _WIDTHS if re.fullmatch(form, char)), 2 if char in _LATIN else 10)


def _cell(lines: list[str], is_text: bool, bold: bool = False, place: str = "t") -> str:
    texts = [rf"\textbf{{{_latex(line)}}}" if bold else _latex(line) for line in lines]
    if len(texts) == 1:
        return texts[0]
    return rf"\begin{{tabular}}[{place}]{{@{{}}{'l' if is_text else 'r'}@{{}}}}" + r"\\".join(texts) + r"\end{tabular}"


def _latex(text: str) -> str:
    if re.fullmatch(r"-[\d.]+", text):
        return f"$-${text[1:]}"
    # pdflatex stops at a character that its fonts lack, so such a one is spelled out.
    return "".join(
        _LATEX.get(char) or (char if " " <= char <= "~" or char in _LATIN else f"{{[}}U+{ord(char):04X}{{]}}")
        for char in unicodedata.normalize("NFC", text)
    ).replace("--", "-{}-" if "–" not in text else "--")
