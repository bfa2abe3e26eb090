"""Lay out a day's plan as one HTML page that works offline, to print on A4 or Letter.

The stylesheet lets all text wrap, so none can be lost. This module chooses the type size and the columns' widths, from
estimates, because the page must print alike without JavaScript. A wrong estimate costs a line break or some paper.
Widths and heights are in ems unless a comment says otherwise. `templates/sheet.html` calls some of the methods here.
"""

import datetime
import functools
import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from nwfs_lab.hospital.plan.result import DayPlan
from nwfs_lab.hospital.plan.sheet import DaySheet, PrintedRoom, SheetLine, day_name
from nwfs_lab.hospital.records import on_the_clock
from nwfs_lab.support import Floats

# In points. The width is A4's and the height Letter's, less the margins.
_PAPER_WIDTH, _PAPER_HEIGHT = 538, 724
_SMALLEST_TYPE = 8.25  # 11 pixels: a browser rounds other sizes down, and 8 points to less than 8
# The type size, and whether each room has a timeline. The first that fits one sheet is taken, or else the last.
_STYLES = [(10, True), (9, True), (_SMALLEST_TYPE, True), (9, False), (_SMALLEST_TYPE, False)]

# In ems, as in the stylesheet.
_LINE_HEIGHT = 1.2
_CELL_PADDING = 0.85  # with its border
_ROW_SPACING, _ROOM_SPACING, _TIMELINE_HEIGHT = 0.2, 0.8, 3.2
_TITLE_AND_SPACING = 7
_LONGEST_WORD = 18  # a longer string claims its width only after the other columns have theirs
_WIDTH_STEP = 0.25
_ROUNDING = 0.001  # keeps a text on one line in a column that was made to its width
_CHARACTER_WIDTHS = {  # the characters of each width
    0.29: "ijl'",
    0.33: " .,IJ",
    0.36: ":;/-f",
    0.41: "rt()",
    0.55: "csz–",
    0.62: "aeokvxyFLPTY",
    0.64: "0123456789bdghnpquES",
    0.7: "ABCKRVXZ",
    0.85: "w#+~",
    1.0: "mMW@%жшщюЖШЩЮ",
}

_MOST_HOURS = 16  # that are labelled on a timeline
_KEPT_TOGETHER = 1 / 5  # of a page: a shorter room moves to the next page whole


class PrintedColumn(NamedTuple):
    """One column of the page's tables, with its cells in all rooms."""

    heading: str
    kind: str  # its class in the stylesheet
    texts: dict[str, str]  # by the case's name


class PageLayout:
    """The columns of a sheet and their widths, at one type size. Lengths are in ems."""

    def __init__(self, sheet: DaySheet, type_size: float, has_timelines: bool) -> None:
        self.sheet, self.type_size, self.has_timelines = sheet, type_size, has_timelines
        self.width, self.height = _PAPER_WIDTH / type_size, _PAPER_HEIGHT / type_size
        self.columns = _columns(sheet)
        self.widths = _column_widths(self.columns, self.width)

    def is_cramped(self) -> bool:
        """Return whether smaller type would read better, as the columns have little beyond their longest words."""
        return sum(map(_least_width, self.columns)) > 0.85 * self.width

    def fits_one_sheet(self) -> bool:
        """Return whether the title, the paragraphs and all rooms are estimated to fit one sheet of paper."""
        sheet = self.sheet
        paragraphs = [sheet.summary, *sheet.news(), *sheet.cautions, f"{sheet.session} {sheet.legend}"]
        prose = sum(_text_height(text, self.width) + _ROW_SPACING for text in paragraphs)
        rooms = sum(map(self._room_height, sheet.rooms))
        return _TITLE_AND_SPACING + prose + rooms <= self.height

    def keeps_together(self, room: PrintedRoom) -> bool:
        """Return whether a room's table is so short that it should not be broken across pages."""
        return self._room_height(room) <= _KEPT_TOGETHER * self.height

    def _room_height(self, room: PrintedRoom) -> float:
        """Return the estimated height of a room's table, with its name, its timeline and its headings."""
        rows = [[column.heading for column in self.columns]]
        for line in room.lines:
            rows.append([column.texts[line.case] for column in self.columns])
        name = _text_height(f"{room.name} {room.summary}", self.width)
        timeline = _TIMELINE_HEIGHT if self.has_timelines else 0
        return name + timeline + sum(map(self._row_height, rows)) + _ROOM_SPACING

    def _row_height(self, texts: list[str]) -> float:
        """Return the estimated height of a row with these cells, which is that of the tallest."""
        return max(map(_text_height, texts, self.widths)) + _ROW_SPACING


class TimeScale:
    """The scale that all rooms' timelines share. Places on it are percentages of its width."""

    def __init__(self, sheet: DaySheet) -> None:
        starts, ends = zip(*(room.session for room in sheet.rooms), strict=True)
        self.first_hour = math.floor(min(*starts, sheet.plan.room_in.min()) / 60)
        self.length = math.ceil(max(*ends, sheet.plan.room_out.max()) / 60) - self.first_hour  # in hours
        step = math.ceil(self.length / _MOST_HOURS)
        # The last label too needs a whole step to its right, or it would stick out of the page.
        self.hours = range(self.first_hour, self.first_hour + self.length - step + 1, step)

    def place(self, minute: float) -> float:
        """Return where a minute of the day lies on the scale, as a percentage of its width."""
        return round(100 * (minute / 60 - self.first_hour) / self.length, 2)

    def holds_number(self, line: SheetLine, layout: PageLayout) -> bool:
        """Return whether a case's bar on the timeline is wide enough to show its position in the room."""
        start, end = map(self.place, line.span)
        return (end - start) / 100 * layout.width >= _text_width(str(line.position))


def page_of(plan: DayPlan) -> str:
    """Return the HTML of a plan's page, in the first style that fits one sheet uncramped, or else in the smallest."""
    sheet = DaySheet(plan)
    for type_size, has_timelines in _STYLES:
        layout = PageLayout(sheet, type_size, has_timelines)
        if layout.fits_one_sheet() and (type_size == _SMALLEST_TYPE or not layout.is_cramped()):
            break
    running_title = _running_title(sheet)
    environment = Environment(
        loader=PackageLoader("nwfs_lab.hospital.plan"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {"whole_words": _whole_words, "css_string": _css_string}
    return environment.get_template("sheet.html").render(
        made_on=None if plan.date else day_name(str(datetime.date.today())),
        sheet=sheet,
        layout=layout,
        timeline=TimeScale(sheet),
        smallest_type=_SMALLEST_TYPE,
        running_title=running_title,
        running_title_height=_SMALLEST_TYPE * _text_height(running_title, 0.75 * _PAPER_WIDTH / _SMALLEST_TYPE),
    )


def _running_title(sheet: DaySheet) -> str:
    """Return the text at the foot of each page, which tells it from the pages of another day or an earlier plan."""
    title = sheet.title if sheet.result.date else f"{sheet.title}: {sheet.result.source}"
    now = sheet.plan.day.now
    return f"{title}, planned again at {on_the_clock(now)}" if math.isfinite(now) else title


def _columns(sheet: DaySheet) -> list[PrintedColumn]:
    """Return the page's columns in order: what the case is, those of --show, notes and remarks, and its times.

    A column of descriptions, notes or remarks is left out if it is empty for all cases.
    """
    lines = [line for room in sheet.rooms for line in room.lines]
    described = [
        PrintedColumn("#", "position", {line.case: str(line.position) for line in lines}),
        PrintedColumn("Case", "name", {line.case: line.case for line in lines}),
        PrintedColumn("Procedure", "procedure", {line.case: line.procedure for line in lines}),
        PrintedColumn("Surgeon", "surgeon", {line.case: line.surgeon for line in lines}),
    ]
    remarks = [
        PrintedColumn("Notes", "notes", {line.case: line.notes for line in lines}),
        PrintedColumn("Plan", "remark", {line.case: line.remark for line in lines}),
    ]
    # A column that was asked for is printed even if it is empty, since that says something too.
    columns = [column for column in described if any(column.texts.values())]
    columns += [
        PrintedColumn(name, "shown", {line.case: line.shown[name] for line in lines}) for name in lines[0].shown
    ]
    columns += [column for column in remarks if any(column.texts.values())]
    for index, heading in enumerate(sheet.headings):
        times = {line.case: line.times[index] for line in lines}
        columns.append(PrintedColumn(heading, "call" if index == 0 else "time", times))
    return columns


def _column_widths(columns: list[PrintedColumn], total: float) -> list[float]:
    """Return a width for each column, so that they add up to `total`.

    Each column first gets its longest word. Then the cases' texts get width, and last the headings, which are fewer.
    """
    widths = _shared([_least_width(column) for column in columns], total)
    text_widths = []
    for column in columns:
        text_widths.append(np.array([_cell_width(text, column) for text in column.texts.values()]))
    widths = _widened(widths, text_widths, total)
    wrapping = list(map(_count_wrapping, text_widths, widths))
    if any(wrapping):
        # Most fonts are narrower than the estimate, so the rest may yet save lines.
        widths[np.argmax(wrapping)] += total - sum(widths)
    headings = [_text_width(column.heading) + _CELL_PADDING for column in columns]
    lacking = [max(0, heading - width) for heading, width in zip(headings, widths, strict=True)]
    widths = [width + more for width, more in zip(widths, _shared(lacking, total - sum(widths)), strict=True)]
    return [width * total / sum(widths) for width in widths]


def _count_wrapping(text_widths: Floats, width: float) -> int:
    """Return how many texts of these widths need more than one line in a column of this width."""
    return int((text_widths > width - _CELL_PADDING + _ROUNDING).sum())


def _widened(widths: list[float], text_widths: list[Floats], total: float) -> list[float]:
    """Return the widths with what is left of `total` given, step by step, to the column where it saves most lines.

    `text_widths` has for each column the widths of its texts. Width that would save no line is not given out.
    """
    widths = widths.copy()
    while True:
        spare = total - sum(widths)
        steps = [_best_step(texts, width, spare) for texts, width in zip(text_widths, widths, strict=True)]
        saving, step = max(steps)
        if not saving:
            return widths
        widths[steps.index((saving, step))] += step


def _best_step(text_widths: Floats, width: float, spare: float) -> tuple[float, float]:
    """Return the most lines for each em that widening a column by less than `spare` saves, and that widening."""
    steps = np.arange(0, max(spare, _WIDTH_STEP), _WIDTH_STEP)
    lines = np.ceil(text_widths / (width - _CELL_PADDING + steps[:, None]) - _ROUNDING).sum(axis=1)
    savings = (lines[0] - lines) / np.maximum(steps, _WIDTH_STEP)
    return savings.max(), steps[savings.argmax()]


def _shared(wanted: list[float], total: float) -> list[float]:
    """Return the widths that are wanted, cut to fit `total`. If it is too little, those that want most go short."""
    widths = [0.0] * len(wanted)
    for served, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        fair_share = (total - sum(widths)) / (len(wanted) - served)
        widths[index] = min(wanted[index], fair_share)
    return widths


def _least_width(column: PrintedColumn) -> float:
    """Return the width that a column needs for its longest word, up to a limit, with its padding."""
    text = " ".join([column.heading, *column.texts.values()])
    words = set(re.split(r"\s|(?<=\d–)", text))  # a range of times may break after its dash
    longest = max(_cell_width(word, column) for word in words)
    return min(longest, _LONGEST_WORD) + _CELL_PADDING + 0.1  # a browser rounds columns to pixels


def _cell_width(text: str, column: PrintedColumn) -> float:
    """Return the width of a text on one line in this column, which may be set in bold."""
    is_bold = column.kind in ("name", "call", "notes")
    return _text_width(text) * (1.15 if is_bold else 1)


def _text_width(text: str) -> float:
    """Return a text's width in ems of DejaVu Sans, the widest font that is likely to stand in for Arial."""
    return sum(map(_character_width, text))


@functools.cache
def _character_width(character: str) -> float:
    """Return a character's width in ems: from the table, or else a guess by whether it is wide or a capital."""
    for width, characters in _CHARACTER_WIDTHS.items():
        if character in characters:
            return width
    if unicodedata.east_asian_width(character) in ("W", "F"):
        return 1
    return 0.79 if character.isupper() else 0.66


def _text_height(text: str, width: float) -> float:
    """Return the estimated height of a text that wraps in a cell of this width."""
    return _LINE_HEIGHT * max(1, math.ceil(_text_width(text) / (width - _CELL_PADDING) - _ROUNDING))


def _whole_words(text: str) -> Markup:
    """Return a text as HTML in which lines break only at spaces.

    A browser also breaks lines at hyphens and the like, as in L4-L5, unless the word is a box of its own.
    """
    if any(unicodedata.bidirectional(character) in ("R", "AL") for character in text):
        return escape(text)  # boxes have no direction, so they could change the order of the words
    boxed = Markup('<span class="word">{}</span>')
    return Markup(" ").join(word if word.isalnum() else boxed.format(word) for word in text.split())


def _css_string(text: str) -> Markup:
    """Return a text as a quoted CSS string, with a code for each character but plain letters, digits and spaces.

    HTML's escapes mean nothing in a stylesheet. The space after a code ends it, and is not shown.
    """
    escaped = re.sub(r"[^A-Za-z0-9 ]", lambda match: f"\\{ord(match[0]):x} ", " ".join(text.split()))
    return Markup(f'"{escaped}"')
