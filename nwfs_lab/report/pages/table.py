"""A table of formatted cells, and its forms for papers."""

import math
import re
import unicodedata
from dataclasses import dataclass, field

import pandas as pd

from nwfs_lab.tables import csv_text

MISSING = "–"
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
    "–": "--",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "\n": " ",
    "\r": " ",
    "\t": " ",
}
_LATIN = set("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿŁłŒœŠšŽžČčŘřĞğİıŞşŃńŚśŹźŻżĆćŐőŰű")


@dataclass
class Table:
    name: str  # the stem of its files
    caption: str
    header: list[str]
    rows: list[list[str]]
    best: set[tuple[int, int]] = field(default_factory=set)  # (row, column)
    left: int = 1  # so many leading columns are text

    def csv(self) -> str:
        rows = [["" if cell == MISSING else cell for cell in row] for row in self.rows]
        return csv_text(pd.DataFrame(rows, columns=self.header))

    def markdown(self) -> str:
        lines = [
            [_markdown(cell) for cell in self.header],
            [":--" if column < self.left else "--:" for column in range(len(self.header))],
            *(
                [f"**{_markdown(cell)}**" if (i, j) in self.best else _markdown(cell) for j, cell in enumerate(row)]
                for i, row in enumerate(self.rows)
            ),
        ]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{_markdown(self.caption)}\n"

    def latex(self) -> str:
        """A table float. It needs the booktabs package and no other."""
        body = [
            " & ".join(rf"\textbf{{{_latex(c)}}}" if (i, j) in self.best else _latex(c) for j, c in enumerate(row))
            for i, row in enumerate(self.rows)
        ]
        lines = [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{_latex(self.caption)}}}",
            *([r"\scriptsize\setlength{\tabcolsep}{2pt}"] if len(self.header) > 7 else []),
            rf"\begin{{tabular}}{{{'l' * self.left}{'r' * (len(self.header) - self.left)}}}",
            r"\toprule",
            " & ".join(map(_latex, self.header)) + r" \\",
            r"\midrule",
            *(line + r" \\" for line in body),
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def fixed(value: float, decimals: int = 2) -> str:
    """With so many decimals, or up to three more where the value would pass for 0."""
    if pd.isna(value):
        return MISSING
    shown = next((more for more in range(decimals, decimals + 4) if round(value, more)), decimals)
    return f"{value:.{shown}f}" if round(value, shown) else f"{0:.{decimals}f}"


def significant(value: float, digits: int = 3) -> str:
    if pd.isna(value) or not math.isfinite(value) or not 1e-9 < abs(value) < 1e12:
        return MISSING if pd.isna(value) else f"{value:.{digits}g}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def _markdown(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", text)


def _latex(text: str) -> str:
    if re.fullmatch(r"-[\d.]+", text):
        return f"$-${text[1:]}"
    # pdflatex stops at a character that its fonts lack, so such a one is spelled out.
    return "".join(
        _LATEX.get(char) or (char if " " <= char <= "~" or char in _LATIN else f"{{[}}U+{ord(char):04X}{{]}}")
        for char in unicodedata.normalize("NFC", text)
    ).replace("--", "-{}-" if "–" not in text else "--")
