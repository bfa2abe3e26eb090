"""Parse JSON and MiniZinc data ("documents") into plain lists and mappings, whose numbers are still text.

A number with a decimal point is a `Number`, a kind of text whose decimal mark is beyond doubt.
"""

import json
import re
from typing import Any

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import Number

# A quoted text, as group 1, or else a comment: /* so */, or the rest of a line from %, // or #.
_COMMENT = re.compile(r'("[^"\n]*")|/\*.*?(?:\*/|\Z)|(?:%|//|#)[^\n]*', re.DOTALL)
# A line such as ```json, which stands around text that was copied from Markdown.
_FENCE = re.compile(r"^```.*", re.MULTILINE)
# The start of JSON that may hold a matrix: {" or {} or [[ or [{.
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{])')
# The start of "n = 5" or "int: n = 5", with the name as group 1.
_ASSIGNMENT = re.compile(r"(?:^|[;\n])[ \t]*(?:[^=;\n]{0,80}:[ \t]*)?([A-Za-z_]\w*)\s*=")
# The start of a matrix that is assigned: "= [|", "= [[" or "= array2d(".
_MATRIX = re.compile(r"=\s*(\[\s*[|\[]|array2d\s*\()")
# The likes of "array2d(1..2, 1..2, [7, 3, 4, 8])", with the dimensions, the index sets and the items as groups.
_ARRAY = re.compile(r"array([123])d\s*\(([^\[]*)\[(.*)\]\s*\)", re.DOTALL)


def document_kind(head: str, source: str) -> str | None:
    """Return "JSON" or "MiniZinc data" if a file that begins with `head` is such, and None for a table.

    Raise InputError for AMPL data.
    """
    head = _uncommented(_FENCE.sub("", head))
    if re.search(r"^param \w+[^;]*:=", head, re.MULTILINE):
        raise refusal(
            "unknown-layout", f"{source} is AMPL data, which cannot be read. Save the times as CSV, with a row a job."
        )
    if _JSON.match(head):
        return "JSON"
    return "MiniZinc data" if _MATRIX.search(head) else None


def parse_document(text: str, kind: str, source: str) -> Any:
    """Return the content of a text of the `kind` that `document_kind` found. `source` names it in errors."""
    text = _FENCE.sub("", text) if "```" in text else text
    try:
        return _parse_json(text, source, 1) if kind == "JSON" else _parse_assignments(_uncommented(text), source)
    except RecursionError:
        raise refusal(
            "bad-file", f"{source} is nested too deeply to hold a matrix. Give a list with a row a job."
        ) from None


def _uncommented(text: str) -> str:
    """Return the text without its comments. Their line breaks stay, so that lines keep their numbers."""
    return _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)


def _parse_json(text: str, source: str, line: int) -> Any:
    """Parse JSON, with its numbers as text, or raise InputError. `line` is where the text starts in its file."""
    # A comment or a last comma, as people write by hand, has only one reading. Taking them out is slow.
    if "//" in text or re.search(r",\s*[\]}]", text):
        # Group 1 is a quoted text, which stays as it is.
        text = re.sub(r'("(?:[^"\\\n]|\\.)*")|//[^\n]*|,(?=\s*[\]}])', lambda found: found[1] or "", text)

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """Return an object's pairs as a dict, or raise InputError if a key comes twice."""
        if len(found := dict(pairs)) < len(pairs):
            names = [name for name, _ in pairs]
            twice = next(name for name, first in zip(names, [*found, None], strict=False) if name != first)
            raise refusal("repeated", f'{source} has the key "{twice}" twice in one object. Rename one.')
        return found

    try:
        return json.loads(text, parse_int=str, parse_float=Number, parse_constant=str, object_pairs_hook=mapping)
    except json.JSONDecodeError as error:
        raise refusal(
            "bad-file",
            f"{source}, line {line + error.lineno - 1}: this cannot be read as JSON or MiniZinc data "
            f"({error.msg}). Correct it, or save the times as CSV.",
        ) from None


def _parse_assignments(text: str, source: str) -> dict[str, Any]:
    """Return the value of each "name = value;" in MiniZinc data. Raise InputError if a name comes twice."""
    values: dict[str, Any] = {}
    assignments = list(_ASSIGNMENT.finditer(text))
    ends = [following.start() for following in assignments[1:]] + [len(text)]
    line, counted_to = 1, 0
    for assignment, end in zip(assignments, ends, strict=False):
        name, start = assignment[1], assignment.end()
        line += text.count("\n", counted_to, start)
        counted_to = start
        if name in values:
            raise refusal("repeated", f'{source}, line {line}: "{name}" is given twice. Keep one instance to a file.')
        values[name] = _parse_value(text[start:end].partition(";")[0].strip(), source, line)
    return values


def _parse_value(text: str, source: str, line: int) -> Any:
    """Parse the right side of a MiniZinc assignment into a list of rows, a Flat array, a list or a single text."""
    if rows := re.fullmatch(r"\[\s*\|(.*)\|\s*\]", text, re.DOTALL):  # [| 7, 3 | 4, 8 |]
        return [_items(row) for row in rows[1].split("|")]
    if array := _ARRAY.fullmatch(text):
        return Flat(_items(array[3]), _items(array[2]))
    if re.match(r"\[\s*\[", text):
        return _parse_json(text, source, line)
    if text.startswith(("[|", "array")) or text.count("[") != text.count("]"):
        raise refusal(
            "bad-file", f"{source}, line {line}: this MiniZinc array does not end. Close it, and add a semicolon."
        )
    return _items(text[1:-1]) if text[:1] + text[-1:] in ("[]", "{}") else text.strip('"')


def _items(text: str) -> list[str]:
    """Split a list's text at its commas, or else at white space, and take the quotes off each item."""
    parts = re.split(r",", text.strip().removesuffix(",")) if "," in text else text.split()
    items = [part.strip().strip('"') for part in parts]
    return [Number(item) if "." in item else item for item in items]


class Flat(list[str]):
    """The items of array2d(ROWS, COLUMNS, [...]), and the texts of its index sets."""

    def __init__(self, items: list[str], sets: list[str]) -> None:
        super().__init__(items)
        self.sets = sets
