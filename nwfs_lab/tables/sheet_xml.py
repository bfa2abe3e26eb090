"""Scan the XML of an xlsx file for what calamine, the library that loads workbooks, does not tell.

That is its size before it is loaded, what is hidden, errors, formulas without a value, and the signs of times. The
sheets are searched with patterns, a chunk at a time.
"""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from nwfs_lab.support import refusal

MAX_UNPACKED_BYTES = 1 << 30
MAX_SPANNED_CELLS = 50_000_000
# <dimension ref="A1:F200", with the last column and row as groups.
_SPAN = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')
# <row r="3" hidden="1"> or <col min="2" max="4" hidden="1">, with the tag and its attributes as groups.
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*?\bhidden="(?:1|true)"[^>]*)>')
# The next three match a cell, with its attributes and its value as groups. An error: <c r="B2" t="e"><v>#DIV/0!<
_ERROR = re.compile(rb'<(?:\w+:)?c ([^>]*?\bt="e"[^>/]*)>.{0,9000}?<(?:\w+:)?v>([^<]*)<', re.DOTALL)
# A formula without a value: <c r="B2"><f>A1+1</f><v/></c>
_UNCOMPUTED = re.compile(rb'<c (?![^>]*\bt="str")([^>/]*)><f\b[^<]*()(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
# A number below 0: <c r="B2"><v>-0.25<
_NEGATIVE = re.compile(rb"<(?:\w+:)?c ([^>/]*)>(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?)?<(?:\w+:)?v>(-[^<]*)<")


@dataclass
class Marks:
    """What the XML shows of one sheet. A cell's place is its row, from 1, and its column, from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    uncomputed: set[tuple[int, int]] = field(default_factory=set)  # formulas without a stored value
    negatives: dict[tuple[int, int], str] = field(default_factory=dict)


def sheet_marks(path: Path, max_rows: int, too_long: str) -> dict[str, Marks]:
    """Return the Marks of each sheet, by its name.

    calamine loads a whole sheet at once, so InputError is raised here for one that spans too many cells, or is the only
    sheet and has over `max_rows`. `too_long` ends the message for the latter.
    """
    with zipfile.ZipFile(path) as archive:
        _check_size(archive, path)
        members = _sheet_files(archive)
        found = {name: Marks() for name in members}
        for name, member in members.items():
            rows = 0
            for chunk in _whole_rows(archive, member):
                if (
                    not rows
                    and (span := _SPAN.search(chunk))
                    and _column_number(span[1]) * int(span[2]) > MAX_SPANNED_CELLS
                ):
                    corner = (span[1] + span[2]).decode()
                    raise refusal(
                        "too-large", f"{path} has cells as far as {corner}. Copy the table to a new workbook."
                    )
                rows += chunk.count(b"</c></row>")
                if rows > max_rows and len(members) == 1:
                    raise refusal("too-large", f"{path} has over {max_rows:,} rows; {too_long}")
                _add_marks(found[name], chunk)
    return found


def xlsx_sheet_names(path: Path) -> list[str]:
    """Return the names of the sheets, without loading a cell. Any other kind of archive has none."""
    with zipfile.ZipFile(path) as archive:
        _check_size(archive, path)
        return list(_sheet_files(archive))


def _check_size(archive: zipfile.ZipFile, path: Path) -> None:
    """Raise InputError if the archive unpacks to more than the limit."""
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise refusal("too-large", f"{path} unpacks to over 1 GB, the limit. Save the table alone, as CSV.")


def _sheet_files(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the path within the archive of each sheet's XML, by the sheet's name. It is empty unless this is xlsx."""
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    files = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        for attribute, link_id in sheet.items():
            if attribute.endswith("}id") and targets.get(link_id) in archive.namelist():
                files[sheet.get("name", "")] = targets[link_id]
    return files


def _whole_rows(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Yield a sheet's XML in chunks of about a megabyte, which are cut only between rows."""
    with archive.open(member) as xml:
        rest = b""
        while chunk := xml.read(1 << 20):
            head, end, rest = (rest + chunk).rpartition(b"row>")
            yield head + end
        yield rest


def _add_marks(marks: Marks, chunk: bytes) -> None:
    """Add to `marks` the hidden rows and columns, errors, uncomputed formulas and negative numbers in a chunk."""
    # Each quick test for a few bytes spares most chunks a slow search.
    hidden = _HIDDEN.findall(chunk) if b"hidden=" in chunk else []
    for kind, attributes in hidden:
        numbers = {name: int(value) for name, value in re.findall(rb'\b(r|min|max)="(\d{1,7})"', attributes)}
        if kind == b"row":
            marks.hidden_rows.add(numbers.get(b"r", 0))
        else:
            marks.hidden_columns.update(range(numbers.get(b"min", 1) - 1, numbers.get(b"max", 0)))
    if b't="e"' in chunk:
        marks.errors.update(_cells(_ERROR, chunk))
    if b"<f" in chunk:
        marks.uncomputed.update(cell for cell, _ in _cells(_UNCOMPUTED, chunk))
    if b"v>-" in chunk:
        marks.negatives.update(_cells(_NEGATIVE, chunk))


def _cells(pattern: re.Pattern[bytes], chunk: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    """Yield the place and the stored text of each cell that the pattern finds."""
    for attributes, value in pattern.findall(chunk):
        if cell := re.search(rb'\br="([A-Z]{1,3})(\d{1,7})"', attributes):
            yield (int(cell[2]), _column_number(cell[1]) - 1), html.unescape(value.decode(errors="replace"))


def _column_number(letters: bytes) -> int:
    """Return the number of a column from its letters: 1 for A, and 27 for AA."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
