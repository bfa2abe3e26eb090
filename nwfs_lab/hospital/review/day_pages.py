"""A typical day for the report, and a page for every day."""

from html import escape
from itertools import groupby

from nwfs_lab.hospital.line import BASES, Study, name_of
from nwfs_lab.hospital.review.day_picture import day_picture
from nwfs_lab.report.pages import Block, Bullets, Callout

_IN_A_ROW = 25  # numbered days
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
        return self


def _titles(study: Study) -> tuple[str, str]:
    recorded = "Recorded" if study.about["clock"] else "Recorded order, replayed"
    if (lead := study.lead) is None:
        return recorded, "Replayed"
    return recorded, f"Proposed by {name_of(study, lead['heuristic'])[:24]}, {BASES[lead['basis']]}"


def _note(study: Study) -> str:
    text = "Both sides have the actual durations. A number is the case's position in the recorded order."
    if study.about["clock"]:
        text += (
            " The left is the clock and the right the model, so their difference includes the model's error that day."
        )
    return text + " The log contradicts the model, so it is no gain." * study.contradicted


def _name(day: str) -> str:
    return f"Day {day}" if day.isdecimal() else day


def day_blocks(study: Study) -> list[Block]:
    suite = study.about["suite"]
    views, titles = suite["views"], _titles(study)
    by_gain = sorted(views, key=lambda day: views[day]["apft"][0] - views[day]["apft"][1])
    typical = by_gain[(len(by_gain) - 1) // 2]
    title = _name(typical) + ", the day with the median difference" * (len(views) > 1)
    blocks: list[Block] = [Callout(title, _Escaped(day_picture(views[typical], suite, titles))), _note(study)]
    rows: list[str] = []
    for month, days in groupby(views, key=lambda day: int(day) // _IN_A_ROW if day.isdecimal() else day[:-3]):
        links = [f'<a href="days/{day}.html">{day if day.isdecimal() else day[-2:]}</a>' for day in map(escape, days)]
        rows.append(_Escaped(" ".join([f"{escape(month)}:", *links] if isinstance(month, str) else links)))
    return [*blocks, "Every day has a page of its own:", Bullets(rows)] if len(views) > 1 else blocks


def day_pages(study: Study) -> dict[str, str | bytes]:
    suite, titles, note = study.about["suite"], _titles(study), escape(_note(study))
    days = list(suite["views"])
    pages: dict[str, str | bytes] = {}
    for position, day in enumerate(days):
        links = [("../report", "The report")]
        links += [(days[position - 1], "Day before")] if position else []
        links += [(other, "Day after") for other in days[position + 1 : position + 2]]
        pages[f"days/{day}.html"] = _PAGE.format(
            title=escape(_name(day)) + " (synthetic data)" * study.about["synthetic"],
            links="".join(f'<a href="{escape(target)}.html">{text}</a>' for target, text in links),
            picture=day_picture(suite["views"][day], suite, titles),
            note=note,
        )
    return pages
