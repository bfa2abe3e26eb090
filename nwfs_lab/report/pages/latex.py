"""A table as LaTeX floats that need booktabs and no other package, and that fit the narrowest standard page.

A table that is too wide gets a smaller font, and then goes on in a second float, as one that is too long does.
"""

import math
import re
import textwrap
import unicodedata
from functools import cache

from nwfs_lab.report.pages.table import ReportTable

# In points, for the article class at 10 points. The widths of letters are generous guesses, in those of a digit.
_PAGE_WIDTH, _PAGE_HEIGHT = 335, 500
_FONTS = (("", 5.0, 6, 12), (r"\footnotesize", 4.25, 3, 9.5), (r"\scriptsize", 4.0, 2, 8))  # digit, padding, line
_WIDTHS = (
    ("[0-9]", 1),
    (r"[ .,:;()\[\]/!'iljtfr]", 0.8),
    ("[a-ln-vx-z]", 1.12),
    ("[A-LN-VX-Z]", 1.6),
    ("[ -~αρ†‡§–·×]", 2),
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
    "ρ": r"$\rho$",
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


def latex(table: ReportTable, label: str) -> str:
    """Return a table as one or more LaTeX floats, of which the first has the caption and the label tab:`label`."""
    cells = [[_wrapped(cell, _LONGEST_TEXT) for cell in row] for row in table.rows]
    heads = [_wrapped(lower, _LONGEST_HEADING) for _, lower in table.over]
    spans = table.spans(list(range(len(heads))))
    widths = _column_widths(table, heads, cells)
    for font, digit_width, padding, line_height in _FONTS:  # noqa: B007 - the last one serves if none fits
        panels = table.panels([digit_width * width + 2 * padding for width in widths], _PAGE_WIDTH)
        if len(panels) == 1 and len(cells) * line_height < _PAGE_HEIGHT:
            break
    head_lines = max(map(len, heads)) + max(len(_upper(*span)) for span in spans)
    caption_height = 12 * math.ceil(len(table.whole_caption) / 60)
    lines_a_page = (_PAGE_HEIGHT - caption_height) / line_height - head_lines - 2
    caption = rf"\caption{{{_latex(table.whole_caption)}}}\label{{tab:{label}}}"
    continued = rf"\tablename~\ref{{tab:{label}}}, continued\par\medskip"
    floats: list[list[str]] = []
    for columns in panels:
        heights = [max(len(row[column]) for column in columns) for row in cells]
        for rows in _pages(heights, lines_a_page):
            opening = [r"\begin{table}[tbp]", r"\centering", continued if floats else caption]
            if len(floats) % _FLOATS_AT_ONCE == _FLOATS_AT_ONCE - 1:
                opening.insert(0, r"\clearpage")
            if font:
                opening.append(rf"{font}\setlength{{\tabcolsep}}{{{padding}pt}}")
            floats.append([*opening, *_tabular(table, heads, {i: cells[i] for i in rows}, columns), r"\end{table}"])
    return "".join(line + "\n" for lines in floats for line in lines)


def _column_widths(table: ReportTable, heads: list[list[str]], cells: list[list[list[str]]]) -> list[float]:
    """Return the width that each column needs, in digits. Each heading and cell is a list of lines."""
    widths = [_width(head) for head in heads]
    for i, row in enumerate(cells):
        for column, cell in enumerate(row):
            boldness = 1.16 if (i, column) in table.best else 1
            widths[column] = max(widths[column], _width(cell) * boldness)
    # An upper heading that is wider than its columns widens the last of them.
    for upper, spanned in table.spans(list(range(len(heads)))):
        widths[spanned[-1]] += max(0, _width(_upper(upper, spanned)) - sum(widths[column] for column in spanned))
    return widths


def _tabular(
    table: ReportTable, heads: list[list[str]], rows: dict[int, list[list[str]]], columns: list[int]
) -> list[str]:
    """Return a tabular with some rows and columns of the table, line by line. Each cell is a list of lines too."""
    alignment = "".join("l" if column < table.left else "r" for column in columns)
    header = [_cell(heads[column], column < table.left, place="b") for column in columns]
    body = []
    for i, row in rows.items():
        cells = [_cell(row[column], column < table.left, (i, column) in table.best) for column in columns]
        body.append(" & ".join(cells) + r" \\")
    return [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *_upper_row(table, columns),
        " & ".join(header) + r" \\",
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]


def _pages(heights: list[int], room: float) -> list[list[int]]:
    """Split the rows, which have these heights in lines, into pages of at most `room` lines. Return their numbers.

    The pages are of about equal length, so that none is left with a row or two.
    """
    n_pages = math.ceil(max(sum(heights), 1) / max(room, 1))
    share = min(room, math.ceil(sum(heights) / n_pages))
    pages: list[list[int]] = [[]]
    for row, height in enumerate(heights):
        if pages[-1] and sum(heights[row] for row in pages[-1]) + height > share:
            pages.append([])
        pages[-1].append(row)
    return pages


def _upper(text: str, columns: list[int]) -> list[str]:
    """Return the lines of an upper heading that spans these columns."""
    return _wrapped(text, max(_LONGEST_HEADING, 7 * len(columns)))


def _upper_row(table: ReportTable, columns: list[int]) -> list[str]:
    """Return the row of upper headings over these columns and the rules below it, or nothing if they have none."""
    spans = table.spans(columns)
    if not any(upper for upper, _ in spans):
        return []
    cells = [
        rf"\multicolumn{{{len(spanned)}}}{{c}}{{{_cell(_upper(upper, spanned), False, place='b')}}}"
        for upper, spanned in spans
    ]
    rules = [
        rf"\cmidrule(lr){{{columns.index(spanned[0]) + 1}-{columns.index(spanned[-1]) + 1}}}"
        for upper, spanned in spans
        if upper
    ]
    return [" & ".join(cells) + r" \\", "".join(rules)]


def _wrapped(text: str, max_length: int) -> list[str]:
    """Return a text as lines of at most `max_length` characters, or of up to 20 to keep a long word whole."""
    if len(text) <= max_length:
        return [text]
    longest_word = max(map(len, text.split() or [""]))
    return textwrap.wrap(text, max(max_length, min(20, longest_word)), max_lines=20) or [""]


def _width(lines: list[str]) -> float:
    """Return the width of the widest line, in digits."""
    return max(sum(map(_width_of, line)) for line in lines)


@cache
def _width_of(char: str) -> float:
    """Return a character's width in digits. One that `_WIDTHS` and `_LATIN` lack is taken to be spelled out."""
    return next((width for form, width in _WIDTHS if re.fullmatch(form, char)), 2 if char in _LATIN else 10)


def _cell(lines: list[str], is_text: bool, bold: bool = False, place: str = "t") -> str:
    """Return a cell as LaTeX. One with several lines becomes a small tabular, set to the left if `is_text`.

    `place` says which of those lines is level with the row: "t" for the top one, or "b" for the bottom one.
    """
    texts = [rf"\textbf{{{_latex(line)}}}" if bold else _latex(line) for line in lines]
    if len(texts) == 1:
        return texts[0]
    return rf"\begin{{tabular}}[{place}]{{@{{}}{'l' if is_text else 'r'}@{{}}}}" + r"\\".join(texts) + r"\end{tabular}"


def _latex(text: str) -> str:
    """Return a text escaped for LaTeX. A negative number gets a true minus sign."""
    if re.fullmatch(r"-[\d.]+", text):
        return f"$-${text[1:]}"
    escaped = "".join(map(_escaped, unicodedata.normalize("NFC", text)))
    # LaTeX joins two hyphens into a dash, which is wanted only where the text has one.
    return escaped if "–" in text else escaped.replace("--", "-{}-")


def _escaped(char: str) -> str:
    """Return a character as LaTeX. pdflatex stops at one that its fonts lack, so that is spelled out, as [U+4E2D]."""
    if char in _LATEX:
        return _LATEX[char]
    if " " <= char <= "~" or char in _LATIN:
        return char
    return f"{{[}}U+{ord(char):04X}{{]}}"
