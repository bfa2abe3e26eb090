"""The days to leave out: given one by one, or in a list, table or calendar file."""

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
    r"\d{4} ?[-/.年년] ?\d{1,2} ?[-/.月월] ?\d{1,2}",
    r"\d{1,2}([-/.]) ?\d{1,2}\1 ?(?:\d{4}|\d\d)",
    r"(?:19|20)\d{6}",
    r"\d\d? (?:thg|tháng) \d\d?,? (?:năm )?\d{4}",
    r"\d\d? ?[ก-๎][ก-๎. ]{1,30}(?:\d{4}|\d\d)",  # Thai, perhaps with an era
    r"\d\d? (?:[ء-ي]{2,12} ){1,2}\d{4}",  # Arabic, where a month may be two words
    rf"{_DAY}[ -]?(?:de |of |d['’])?{_MONTH}[׳,]{{0,2}}[ -]?(?:del? )?(?:\d{{4}}|(?<=-)\d\d)",
    rf"\d{{4}}\. {_MONTH} \d\d?",
    rf"\b{_MONTH} {_DAY},? \d{{4}}",
    r"^[2-7]\d{4}",  # Excel's count of days
)
_DATE = re.compile(rf"(?<![\d.:])(?:{'|'.join(_FORMS)})(?!\d)")
_UNTIL = re.compile(r"日? *(-|–|—|\.\.+|/|to|through|thru|until|till|bis|au|al?|tot|t/m|至|~) *", re.IGNORECASE)
_RANGE_HEADINGS = {"to", "until", "end", "last", "bis", "ende", "fin", "hasta", "au"}
_LONGEST_RANGE = 366


class DateSpan(NamedTuple):
    line: int
    first: str
    last: str


def read_holidays(given: Any, order: str | None, logs_order: str | None) -> frozenset[datetime.date]:
    """`logs_order` is that of the log's day and month, for dates that leave theirs open."""
    if isinstance(given, str | Path) and len(str(given)) < 250 and Path(given).expanduser().is_file():
        source, lines = str(given), _lines(Path(given).expanduser())
    else:
        source, lines = "", list(enumerate([str(given)] if isinstance(given, str) else names(given), start=1))
    lines = [(line, unmarked(text)) for line, text in lines]
    is_calendar = any(text.startswith("BEGIN:VCALENDAR") for _, text in lines[:3])
    spans = _events(lines, source) if is_calendar else _spans(lines, source)
    pieces = {text: split(text, is_day=True) for _, *texts in spans for text in texts}
    lines_of = {text: line for line, *texts in reversed(spans) for text in texts}

    def place(text: str) -> str:
        return f"{source}, line {lines_of[text]}" if source else "--holidays"

    written = dates_in(pieces.items())
    try:
        calendar = Calendar(written, order, place)
    except InputError:
        if logs_order is None:
            raise
        calendar = Calendar(written, logs_order, place)

    def date(text: str) -> datetime.date:
        moment = calendar.moment(*pieces[text]) or (text.isdecimal() and counted_moment(text))
        if not moment or not moment.date:
            raise _no_date(place(text), text)
        return moment.date

    found: set[datetime.date] = set()
    for _, first, last in spans:
        length = (date(last) - date(first)).days + (first == last or not is_calendar)
        if not 0 < length <= _LONGEST_RANGE:
            raise refusal(
                "bad-cell", f'{place(first)}: "{first}" to "{last}" is no range within a year. Correct the dates.'
            )
        found |= {date(first) + datetime.timedelta(days) for days in range(length)}
    if source and not found:
        raise refusal("no-data", f"{source} holds no dates. Write one holiday to a line, as YYYY-MM-DD.")
    return frozenset(found)


def _no_date(place: str, text: str) -> InputError:
    file = " or give a file that exists" * (place == "--holidays")
    return refusal("bad-cell", f'{place}: "{text[:60]}" is not a date. Write it as YYYY-MM-DD{"," * bool(file)}{file}.')


def _lines(path: Path) -> list[tuple[int, str]]:
    if is_workbook(path):
        rows = (row for grid in open_grids(path, 100_000, "give the holidays alone.") for row in grid.rows)
        return [(row.line, "\t".join(row.cells)) for row in rows]
    return list(enumerate(read_text(path).split("\n"), start=1))


def _spans(lines: list[tuple[int, str]], source: str) -> list[DateSpan]:
    spans: list[DateSpan] = []
    headings: list[str] = []
    for line, text in lines:
        if text.lstrip().startswith(("#", "//")):
            continue
        found = list(_DATE.finditer(text))
        if fault := _half_a_date(text, bool(found), is_title=not spans, in_file=bool(source)):
            raise _no_date(f"{source}, line {line}" if source else "--holidays", fault)
        if not found and not spans:
            headings = [word for word in words_of(text) if re.search(r"[,;\t|]", text)] or headings
        elif len(found) > 1 and headings and not _UNTIL.fullmatch(text[found[0].end() : found[1].start()]):
            # Under headings, a second date ends a range, or is a remark such as the day of entry.
            spans.append(DateSpan(line, found[0][0], found[bool(_RANGE_HEADINGS & set(headings))][0]))
        else:
            for before, date in zip([None, *found], found, strict=False):
                if before and _UNTIL.fullmatch(text[before.end() : date.start()]):
                    spans[-1] = spans[-1]._replace(last=date[0])
                else:
                    spans.append(DateSpan(line, date[0], date[0]))
    return spans


def _half_a_date(text: str, has_date: bool, is_title: bool, in_file: bool) -> str | None:
    """The part of a line that was meant for a date, and is none. A holiday's name may have a number in it."""
    for part in re.split(r"[,;\t]", _DATE.sub("§", text)):
        if re.match(r"\W*\d\d?[-/.]\d", part) or (not in_file and "§" not in part and re.search(r"\d", part)):
            return part.strip()
    day_alone = not is_title and re.search(r"(?<!\d)\d\d?(?!\d)", text)
    return text.strip() if not has_date and (day_alone or not in_file) else None


def _events(lines: list[tuple[int, str]], source: str) -> list[DateSpan]:
    """Of an iCalendar file (RFC 5545), whose DTEND is the day after an event."""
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
            event[found[1]] = found[2]
        elif event and "START" in event and text.startswith("END:VEVENT"):
            spans.append(DateSpan(line, event["START"], event.get("END", event["START"])))
            event = None
    return spans
