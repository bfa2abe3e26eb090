"""Read --holidays, the days to leave out of a log: dates and ranges, or a text, table or calendar file of them.

Dates are picked out of free text, so a line may hold the holiday's name too.
"""

import datetime
import re
from pathlib import Path
from typing import Any, NamedTuple

from nwfs_lab.hospital.records.options import names
from nwfs_lab.hospital.records.parsing.bare_numbers import counted_moment
from nwfs_lab.support import InputError, refusal
from nwfs_lab.tables import is_workbook, open_grids, read_text, words_of
from nwfs_lab.tables.dates import Calendar, dates_in, split, unmarked

_MONTH = r"(?:[^\W\d_]{3,12}\.?|ag\.)"  # only Catalan's August is shorter
_DAY = r"\d{1,2}(?:st|nd|rd|th|er|\.)?"
_FORMS = (
    r"\d{4} ?[-/.年년] ?\d{1,2} ?[-/.月월] ?\d{1,2}",  # 2025-12-25, 2025年12月25
    r"\d{1,2}([-/.]) ?\d{1,2}\1 ?(?:\d{4}|\d\d)",  # 25.12.2025, 12/25/25
    r"(?:19|20)\d{6}",  # 20251225
    r"\d\d? (?:thg|tháng) \d\d?,? (?:năm )?\d{4}",  # Vietnamese: 25 tháng 12, 2025
    r"\d\d? ?[ก-๎][ก-๎. ]{1,30}(?:\d{4}|\d\d)",  # Thai, perhaps with an era
    r"\d\d? (?:[ء-ي]{2,12} ){1,2}\d{4}",  # Arabic, where a month may be two words
    rf"{_DAY}[ -]?(?:de |of |d['’])?{_MONTH}[׳,]{{0,2}}[ -]?(?:del? )?(?:\d{{4}}|(?<=-)\d\d)",  # 25-Dec-25, 1 May 2025
    rf"\d{{4}}\. {_MONTH} \d\d?",  # Hungarian: 2025. december 25
    rf"\b{_MONTH} {_DAY},? \d{{4}}",  # December 25th, 2025
    r"^[2-7]\d{4}",  # Excel's count of days
)
_DATE = re.compile(rf"(?<![\d.:])(?:{'|'.join(_FORMS)})(?!\d)")
# What stands between the two dates of a range, such as " to " or " - ".
_UNTIL = re.compile(r"日? *(-|–|—|\.\.+|/|to|through|thru|until|till|bis|au|al?|tot|t/m|至|~) *", re.IGNORECASE)
# Words in a table's headings that show its second date to be the end of a range.
_RANGE_HEADINGS = {"to", "until", "end", "last", "bis", "ende", "fin", "hasta", "au"}
_LONGEST_RANGE = 366


class DateSpan(NamedTuple):
    """The first and last date of a holiday as they are written, and their line. For a single day they are the same."""

    line: int
    first: str
    last: str


def read_holidays(given: Any, order: str | None, logs_order: str | None) -> frozenset[datetime.date]:
    """Return all the days that `given` names: a file, a text or a list. Raise InputError for one that is no date.

    `order` is that of --date-order. `logs_order` is that of the log's day and month, for dates that leave theirs open.
    """
    source, lines = _numbered_lines(given)
    lines = [(line, unmarked(text)) for line, text in lines]
    is_calendar = any(text.startswith("BEGIN:VCALENDAR") for _, text in lines[:3])
    spans = _events(lines, source) if is_calendar else _spans(lines, source)
    pieces = {text: split(text, is_day=True) for _, *texts in spans for text in texts}
    first_line_of = {text: line for line, *texts in reversed(spans) for text in texts}

    def place(text: str) -> str:
        return f"{source}, line {first_line_of[text]}" if source else "--holidays"

    written = dates_in(pieces.items())
    try:
        calendar = Calendar(written, order, place)
    except InputError:
        if logs_order is None:
            raise
        calendar = Calendar(written, logs_order, place)

    def date(text: str) -> datetime.date:
        """Return the date that is written, perhaps as Excel's count of days, or raise InputError."""
        moment = calendar.moment(*pieces[text])
        if moment is None and text.isdecimal():
            moment = counted_moment(text)
        if moment is None or moment.date is None:
            raise _no_date(place(text), text)
        return moment.date

    found: set[datetime.date] = set()
    for _, first, last in spans:
        length = (date(last) - date(first)).days
        if first == last or not is_calendar:
            length += 1  # the last day counts, except that a calendar's event ends on the day after
        if not 0 < length <= _LONGEST_RANGE:
            raise refusal(
                "bad-cell", f'{place(first)}: "{first}" to "{last}" is no range within a year. Correct the dates.'
            )
        found |= {date(first) + datetime.timedelta(days) for days in range(length)}
    if source and not found:
        raise refusal("no-data", f"{source} holds no dates. Write one holiday to a line, as YYYY-MM-DD.")
    return frozenset(found)


def _no_date(place: str, text: str) -> InputError:
    """Return the InputError for a text that is no date. In the option itself, it may have been meant for a file."""
    or_file = ", or give a file that exists" if place == "--holidays" else ""
    return refusal("bad-cell", f'{place}: "{text[:60]}" is not a date. Write it as YYYY-MM-DD{or_file}.')


def _numbered_lines(given: Any) -> tuple[str, list[tuple[int, str]]]:
    """Return the name of the file that is given, or "" if it is none, and the lines of text with their numbers.

    A workbook's row is one line, with tabs between its cells. So is each item of a list.
    """
    # A long text of dates cannot even be tried as a file's name.
    is_file = isinstance(given, str | Path) and len(str(given)) < 250 and Path(given).expanduser().is_file()
    if not is_file:
        texts = [str(given)] if isinstance(given, str) else names(given)
        return "", list(enumerate(texts, start=1))
    path = Path(given).expanduser()
    if is_workbook(path):
        rows = (row for grid in open_grids(path, 100_000, "give the holidays alone.") for row in grid.rows)
        return str(given), [(row.line, "\t".join(row.cells)) for row in rows]
    return str(given), list(enumerate(read_text(path).split("\n"), start=1))


def _spans(lines: list[tuple[int, str]], source: str) -> list[DateSpan]:
    """Return the dates and ranges in lines of free text or of a table. Raise InputError for a date that is broken.

    Comments are skipped, and so are the title and headings above the first date.
    """
    spans: list[DateSpan] = []
    headings: list[str] = []
    for line, text in lines:
        if text.lstrip().startswith(("#", "//")):
            continue
        found = list(_DATE.finditer(text))
        if fault := _half_a_date(text, bool(found), is_title=not spans, in_file=bool(source)):
            raise _no_date(f"{source}, line {line}" if source else "--holidays", fault)
        if not found and not spans:
            if re.search(r"[,;\t|]", text):  # a line of several cells has headings, and any other is a title
                headings = words_of(text) or headings
        elif len(found) > 1 and headings and not _UNTIL.fullmatch(text[found[0].end() : found[1].start()]):
            # Under headings, a second date ends a range, or is a remark such as the day of entry.
            last = found[0] if _RANGE_HEADINGS.isdisjoint(headings) else found[1]
            spans.append(DateSpan(line, found[0][0], last[0]))
        else:
            for before, date in zip([None, *found], found, strict=False):
                if before and _UNTIL.fullmatch(text[before.end() : date.start()]):
                    spans[-1] = spans[-1]._replace(last=date[0])
                else:
                    spans.append(DateSpan(line, date[0], date[0]))
    return spans


def _half_a_date(text: str, has_date: bool, is_title: bool, in_file: bool) -> str | None:
    """Return the part of a line that was meant for a date and is none, such as "25.12.", or None if there is no such.

    In a file, a title or the name beside a date may have a number in it. The option itself may hold only dates.
    """
    for part in re.split(r"[,;\t]", _DATE.sub("§", text)):  # each whole date becomes a §
        begins_as_a_date = re.match(r"\W*\d\d?[-/.]\d", part)
        if begins_as_a_date or (not in_file and "§" not in part and re.search(r"\d", part)):
            return part.strip()
    has_a_day = not is_title and re.search(r"(?<!\d)\d\d?(?!\d)", text)  # as "25 December" has
    return text.strip() if not has_date and (has_a_day or not in_file) else None


def _events(lines: list[tuple[int, str]], source: str) -> list[DateSpan]:
    """Return the span of each event in an iCalendar file (RFC 5545), whose DTEND is the day after the event.

    Raise InputError for an event that repeats.
    """
    spans = []
    event: dict[str, str] | None = None
    for line, text in lines:
        if text.startswith("BEGIN:VEVENT"):
            event = {}
        elif event is not None and text.startswith("RRULE"):
            raise refusal(
                "bad-row", f"{source}, line {line}: this event repeats. Export the calendar with each year's dates."
            )
        elif event is not None and (found := re.match(r"DT(START|END)[^:]*:(\d{8})", text)):
            # The line is such as DTSTART;VALUE=DATE:20251225.
            event[found[1]] = found[2]
        elif event and "START" in event and text.startswith("END:VEVENT"):
            spans.append(DateSpan(line, event["START"], event.get("END", event["START"])))
            event = None
    return spans
