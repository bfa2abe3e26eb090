"""The printed page, in a real browser."""

import re
from pathlib import Path

import nwfs_lab
from nwfs_lab.hospital.records import synthetic_log
from support import browser_page, heard

MARKUP = "<script>document.title='run'</script><b>x"


def test_a_usual_day_and_one_of_24_rooms_each_print_on_one_sheet():
    heard(nwfs_lab.plan_day, "example", page="usual.html")
    log = synthetic_log(days=40)
    cases = log.tail(110)[["case", "procedure"]].assign(room=[f"OR {1 + n % 24}" for n in range(110)])
    cases.iloc[0, 0] = MARKUP
    history = {"history": log, "stages": "holding,operating room,recovery", "procedure": "procedure"}
    large, _ = heard(nwfs_lab.plan_day, cases, **history, page="large.html")
    with browser_page() as page:
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        for name in ("usual.html", "large.html"):
            page.goto(Path(name).absolute().as_uri())
            for paper in ("A4", "Letter"):
                assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
            assert page.evaluate("[...document.querySelectorAll('section')].every(s => s.scrollWidth <= s.clientWidth)")
        assert page.locator(".name").all_text_contents() == list(large.timetable["case"])
        assert page.locator(".call").all_text_contents() == [on_paper(time) for time in large.timetable["call"]]
        assert page.title() == "Operating list" and len(asked) == 2


def on_paper(time):
    return time if time < "24" else f"{int(time[:2]) - 24:02}{time[2:]} +1"
