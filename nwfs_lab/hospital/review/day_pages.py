"""The days of a study in pictures: a typical one for the report, and a page for every day.

A day's view has its times as recorded and as proposed, with the average patient flow time (APFT) of both. A day is
named by its ISO date, or by its number.
"""

from html import escape
from itertools import groupby

from nwfs_lab.hospital.line import BASES, Study, name_of
from nwfs_lab.hospital.review.day_picture import day_picture
from nwfs_lab.report.pages import Block, Bullets, Callout

_IN_A_ROW = 25  # links to numbered days
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>body {{ margin: 0 auto; max-width: 76rem; padding: 1.25rem; color: #1c2430;
font: 16px/1.5 system-ui, sans-serif }}
h1 {{ margin: 0; font-size: 1.5rem }} a {{ margin-right: 1.25rem; color: #0b5cad }}</style></head>
<body><h1>{title}</h1><nav>{links}</nav>{picture}<p>{note}</p></body></html>
"""


class _Escaped(str):
    """Markup of our own, which the page's template takes as it is."""

    def __html__(self) -> str:
        """Return the text itself, which tells the template not to escape it again."""
        return self


def _titles(study: Study) -> tuple[str, str]:
    """Return the titles of a picture's two sides: the recorded day, and the best order that was proposed."""
    recorded = "Recorded" if study.about["clock"] else "Recorded order, replayed"
    if (lead := study.lead) is None:
        return recorded, "Replayed"
    return recorded, f"Proposed by {name_of(study, lead['heuristic'])[:24]}, {BASES[lead['basis']]}"


def _note(study: Study) -> str:
    """Return the sentences that explain a day's picture."""
    text = "Both sides have the actual durations. A number is the case's position in the recorded order."
    if study.about["clock"]:
        text += (
            " The left is the clock and the right the model, so their difference includes the model's error that day."
        )
    if study.contradicted:
        text += " The log contradicts the model, so it is no gain."
    return text


def _day_title(day: str) -> str:
    return f"Day {day}" if day.isdecimal() else day


def day_blocks(study: Study) -> list[Block]:
    """Return for the report the picture of the day with the median gain, and links to the pages of all days."""
    suite = study.about["suite"]
    views = suite["views"]
    by_gain = sorted(views, key=lambda day: views[day]["apft"][0] - views[day]["apft"][1])
    typical = by_gain[(len(by_gain) - 1) // 2]
    picture = _Escaped(day_picture(views[typical], suite, _titles(study)))
    if len(views) == 1:
        return [Callout(_day_title(typical), picture), _note(study)]
    return [
        Callout(f"{_day_title(typical)}, the day with the median difference", picture),
        _note(study),
        "Every day has a page of its own:",
        Bullets(_rows_of_links(list(views))),
    ]


def _rows_of_links(all_days: list[str]) -> list[str]:
    """Return the links to the days' pages as HTML: a row for each month, or for each run of numbered days."""

    def row_of(day: str) -> int | str:
        return int(day) // _IN_A_ROW if day.isdecimal() else day[:-3]

    rows: list[str] = []
    for month, days in groupby(all_days, key=row_of):
        words = [f"{escape(month)}:"] if isinstance(month, str) else []
        for day in map(escape, days):
            label = day if day.isdecimal() else day[-2:]
            words.append(f'<a href="days/{day}.html">{label}</a>')
        rows.append(_Escaped(" ".join(words)))
    return rows


def day_pages(study: Study) -> dict[str, str | bytes]:
    """Return by file name an HTML page for each day, with its picture and links to the days beside it."""
    suite = study.about["suite"]
    titles = _titles(study)
    note = escape(_note(study))
    caveat = " (synthetic data)" if study.about["synthetic"] else ""
    days = list(suite["views"])
    pages: dict[str, str | bytes] = {}
    for position, day in enumerate(days):
        links = [("../report", "The report")]
        if position > 0:
            links.append((days[position - 1], "Day before"))
        if position + 1 < len(days):
            links.append((days[position + 1], "Day after"))
        pages[f"days/{day}.html"] = _PAGE.format(
            title=escape(_day_title(day)) + caveat,
            links="".join(f'<a href="{escape(target)}.html">{text}</a>' for target, text in links),
            picture=day_picture(suite["views"][day], suite, titles),
            note=note,
        )
    return pages
