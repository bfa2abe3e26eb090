"""JSON and MiniZinc data, as plain lists and mappings whose numbers are still text."""

import json
import re
from typing import Any

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import Number

_COMMENT = re.compile(r'("[^"\n]*")|/\*.*?(?:\*/|\Z)|(?:%|//|#)[^\n]*', re.DOTALL)
_FENCE = re.compile(r"^```.*", re.MULTILINE)
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{])')
_ASSIGNMENT = re.compile(r"(?:^|[;\n])[ \t]*(?:[^=;\n]{0,80}:[ \t]*)?([A-Za-z_]\w*)\s*=")
_MATRIX = re.compile(r"=\s*(\[\s*[|\[]|array2d\s*\()")
_ARRAY = re.compile(r"array([123])d\s*\(([^\[]*)\[(.*)\]\s*\)", re.DOTALL)


def document_kind(head: str, source: str) -> str | None:
    """What a file that begins so is, if it is no table."""
    head = _uncommented(_FENCE.sub("", head))
    if re.search(r"^param \w+[^;]*:=", head, re.MULTILINE):
        raise refusal(
            "unknown-layout", f"{source} is AMPL data, which cannot be read. Save the times as CSV, with a row a job."
        )
    return "JSON" if _JSON.match(head) else "MiniZinc data" if _MATRIX.search(head) else None


def parse_document(text: str, kind: str, source: str) -> Any:
    text = _FENCE.sub("", text) if "```" in text else text
    try:
        return _json(text, source, 1) if kind == "JSON" else _assignments(_uncommented(text), source)
    except RecursionError:
        raise refusal(
            "bad-file", f"{source} is nested too deeply to hold a matrix. Give a list with a row a job."
        ) from None


def _uncommented(text: str) -> str:
    return _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)


def _json(text: str, source: str, line: int) -> Any:
    # A comment or a last comma, as people write by hand, has only one reading. Taking them out is slow.
    if "//" in text or re.search(r",\s*[\]}]", text):
        text = re.sub(r'("(?:[^"\\\n]|\\.)*")|//[^\n]*|,(?=\s*[\]}])', lambda found: found[1] or "", text)

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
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


def _assignments(text: str, source: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    starts, line, done = list(_ASSIGNMENT.finditer(text)), 1, 0
    for start, end in zip(starts, [*(start.start() for start in starts[1:]), len(text)], strict=False):
        line, done = line + text.count("\n", done, start.end()), start.end()
        if start[1] in found:
            raise refusal(
                "repeated", f'{source}, line {line}: "{start[1]}" is given twice. Keep one instance to a file.'
            )
        found[start[1]] = _assigned(text[start.end() : end].partition(";")[0].strip(), source, line)
    return found


def _assigned(text: str, source: str, line: int) -> Any:
    if rows := re.fullmatch(r"\[\s*\|(.*)\|\s*\]", text, re.DOTALL):
        return [_items(row) for row in rows[1].split("|")]
    if array := _ARRAY.fullmatch(text):
        return Flat(_items(array[3]), _items(array[2]))
    if re.match(r"\[\s*\[", text):
        return _json(text, source, line)
    if text.startswith(("[|", "array")) or text.count("[") != text.count("]"):
        raise refusal(
            "bad-file", f"{source}, line {line}: this MiniZinc array does not end. Close it, and add a semicolon."
        )
    return _items(text[1:-1]) if text[:1] + text[-1:] in ("[]", "{}") else text.strip('"')


def _items(text: str) -> list[str]:
    parts = re.split(r",", text.strip().removesuffix(",")) if "," in text else text.split()
    items = [part.strip().strip('"') for part in parts]
    return [Number(item) if "." in item else item for item in items]


class Flat(list[str]):
    """The items of array2d(ROWS, COLUMNS, [...]), and the texts of its index sets."""

    def __init__(self, items: list[str], sets: list[str]) -> None:
        super().__init__(items)
        self.sets = sets
