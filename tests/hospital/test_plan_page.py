"""The operating list loses no word: on a real browser's screen, in the PDF that it prints, and in the terminal."""

import io
import itertools
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pdfplumber
import pytest
from rich.cells import cell_len

import nwfs_lab
from nwfs_lab.hospital.plan import DaySheet
from nwfs_lab.hospital.plan.page import page_of
from nwfs_lab.hospital.plan.plan_warnings import Caution
from support import ROOT, browser_page, cli, heard

CASES = ROOT / "tests" / "data" / "cases"
HISTORY = CASES / "logs" / "sheet_history.csv"
FLAGS = ["--procedure", "Procedure", "--surgeon", "Surgeon", "--turnover", 25]
FLAGS += ["--history", HISTORY, "--stages", "Pre,Surgery,Recovery"]
MARKUP = "</style><script>document.title='run'</script><b>\"}\\41"
LONG_PROCEDURE = ("Posterior L4-L5 decompression and/or fusion with instrumentation, " * 5) + "left"

# The texts that reach out of their cell, bar or page, or whose type is under 8 points.
MISPLACED_TEXTS = """() => {
  const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT), found = [];
  while (walker.nextNode()) {
    const node = walker.currentNode, range = document.createRange();
    if (!node.data.trim()) continue;
    range.selectNode(node);
    const text = range.getBoundingClientRect();
    const box = node.parentElement.closest(".bar, td, th, main").getBoundingClientRect();
    const overhang = Math.max(box.left - text.left, text.right - box.right, text.bottom - box.bottom);
    if (overhang > 1 || parseFloat(getComputedStyle(node.parentElement).fontSize) < 8 * 96 / 72) found.push(node.data);
  }
  return found;
}"""


@pytest.fixture(scope="module")
def browser():
    with browser_page(java_script_enabled=False) as page:
        yield page


def planned(cases, **options):
    """Writes day.html."""
    options = {"planned": "Minutes", "procedure": "Procedure", "surgeon": "Surgeon"} | options
    return heard(nwfs_lab.plan_day, pd.DataFrame(cases), page="day.html", **options)[0]


def show(browser):
    browser.goto(Path("day.html").absolute().as_uri())
    assert browser.evaluate(MISPLACED_TEXTS) == []


def printed(browser, paper):
    """Each page's words in the order of printing, which is row by row and cell by cell."""
    texts = []
    with pdfplumber.open(io.BytesIO(browser.pdf(format=paper))) as pdf:
        for number, page in enumerate(pdf.pages, start=1):
            assert min(glyph["size"] for glyph in page.chars) >= 8
            assert all(glyph["x1"] < page.width - 20 and glyph["bottom"] < page.height - 15 for glyph in page.chars)
            words = page.extract_words(use_text_flow=True, x_tolerance=1.5)
            texts.append(" ".join(word["text"] for word in words))
            assert f"page {number} of {len(pdf.pages)}" in texts[-1]
    return texts


def page_with(pages, *cells):
    """The one page that holds these cells, whole and side by side."""
    found = [text for text in pages if f" {' '.join(cells)} " in f" {text} "]
    assert len(found) == 1, cells
    return found[0]


def unspaced(text):
    return "".join(text.split())


def test_a_usual_day_prints_on_one_sheet(browser):
    plan, _ = heard(nwfs_lab.plan_day, "example", page="day.html")
    show(browser)
    assert browser.locator(".timeline").count() == 3
    assert browser.locator("td.call").all_text_contents() == list(plan.timetable["call"])
    for paper in ("A4", "Letter"):
        pages = printed(browser, paper)
        assert len(pages) == 1
        assert page_with(pages, "synthetic-08", "Abscess drainage", "General B", "last, timed for a bed", "15:30")


@pytest.mark.parametrize(("name", "paper"), [("sheet_list.csv", "A4"), ("sheet_long_ids.csv", "Letter")])
def test_procedure_side_and_surgeon_are_in_their_row_on_paper_and_in_the_terminal(browser, capsys, name, paper):
    code, terminal, _ = cli(capsys, "plan", CASES / "lists" / name, *FLAGS, "--page", "day.html")
    assert code == 0
    show(browser)
    pages, lines = printed(browser, paper), terminal.splitlines()
    for case in pd.read_csv(CASES / "lists" / name, dtype=str).itertuples():
        assert page_with(pages, case.Case, case.Procedure, case.Surgeon)
        ((row, below),) = (
            pair for pair in itertools.pairwise(lines) if pair[0].split()[1:2] == [case.Case] and pair[0][0].isdigit()
        )
        assert below.strip() == f"{case.Procedure} | Surgeon: {case.Surgeon}"
        assert len(row) <= 80


def test_24_rooms_with_110_cases_take_three_pages_and_split_no_room(browser):
    cases = [
        {
            "Case": f"ENC-{1000 + number}",
            "Room": f"OR {1 + number % 24}",
            "Procedure": "Total knee replacement right",
            "Surgeon": f"Surgeon {number % 24}",
            "Minutes": 60,
        }
        for number in range(110)
    ]
    planned(cases, date="2025-03-04")
    show(browser)
    pages = printed(browser, "Letter")
    assert len(pages) == 3
    assert all("Operating list for Tuesday 4 March 2025" in text for text in pages)
    for case in cases:
        assert f"{case['Room']} ends" in page_with(pages, case["Case"], case["Procedure"], case["Surgeon"])


def test_a_room_that_runs_over_a_page_repeats_its_headings_and_splits_no_row(browser):
    room = "Day surgery theatre of the north-east wing " * 4 + "upstairs"
    cases = [
        {
            "Case": f"ENC-2025-{1000 + number}",
            "Room": room,
            "Procedure": "Cataract left" if number % 6 else LONG_PROCEDURE,
            "Surgeon": "Prof. Anne-Marie Featherstonehaugh-Smythe",
            "Minutes": 15,
        }
        for number in range(60)
    ]
    plan = planned(cases, turnover=5)
    show(browser)
    pages = printed(browser, "A4")
    assert len(pages) > 1
    for case in cases:
        text = page_with(pages, case["Case"], case["Procedure"], case["Surgeon"])
        assert f"{room} ends 03:55 +1" in text and "# Case Procedure Surgeon Call" in text
    assert plan.rooms["last_out"][0] == "27:55" and page_with(pages, "03:40 +1", "03:55 +1")


def awkward_cases():
    procedures = [LONG_PROCEDURE, "W" * 300, MARKUP, "החלפת ברך שמאל ACL repair L4-L5", "左膝关节置换术 " * 12 + "左"]
    return [
        {
            "Case": f"{number}" + "9f" * 30 * (number % 2),
            "Room": "R" * 200,
            "Procedure": procedure,
            "Surgeon": "S" * 90 if number else "د. عبد الرحمن",
            "Minutes": 240,
            "Fixed": "" if number else "last",
            "Day": MARKUP,
        }
        for number, procedure in enumerate(procedures)
    ]


def test_awkward_text_stays_text_and_neither_overlaps_nor_shrinks_the_page(browser):
    cases = awkward_cases()
    plan = planned(cases, fixed="Fixed", day="Day", history=HISTORY, stages="Pre,Surgery,Recovery")
    plan._cautions += [Caution(f"Warning {number} names {'X' * 150}.") for number in range(30)]
    Path("day.html").write_text(page_of(plan), encoding="utf-8")
    show(browser)
    assert browser.title() == f"Operating list for {MARKUP}"
    assert browser.locator("script, b, [src], [href]").count() == 0
    shown = [browser.locator(f"td.{kind}").all_text_contents() for kind in ("name", "procedure", "surgeon")]
    assert set(zip(*shown, strict=True)) == {(case["Case"], case["Procedure"], case["Surgeon"]) for case in cases}
    pages = list(map(unspaced, printed(browser, "A4")))
    assert len(pages) > 1 and all(MARKUP in text for text in pages)
    assert all(unspaced(caution.fact) in "".join(pages) for caution in plan._cautions[-30:])
    # The others need fonts that a machine may lack.
    for case in cases[1:3]:
        assert any(case["Case"] + case["Procedure"] + case["Surgeon"] in text for text in pages)


def test_the_terminal_keeps_awkward_text_whole_and_within_80_columns():
    cases = awkward_cases()
    sheet = DaySheet(planned(cases, fixed="Fixed"))
    lines = list(sheet.as_text(sheet.rooms[0]))
    text = " ".join(" ".join(lines).split())
    for case in cases:
        assert f" {case['Case']} " in text and case["Procedure"] in text and f"Surgeon: {case['Surgeon']}" in text
    assert "Plan: last" in text
    assert {line.split()[-1] for line in lines if cell_len(line) > 80} == {"W" * 300, "S" * 90}


def test_rooms_with_different_sessions_each_show_theirs(browser):
    cases = [{"Case": f"{room}{minutes}", "Room": room, "Minutes": minutes} for room in "AB" for minutes in (2, 90)]
    plan = planned(cases, procedure=None, surgeon=None)
    assert [room.summary for room in DaySheet(plan).rooms] == ["ends 10:02"] * 2
    day = plan._timed.day
    rooms = [day.rooms[0], replace(day.rooms[1], start=6 * 60, end=11 * 60)]
    plan._timed = replace(plan._timed, day=replace(day, rooms=rooms))
    Path("day.html").write_text(page_of(plan), encoding="utf-8")
    show(browser)
    assert browser.locator("h2").all_text_contents() == [
        "Room A session 08:00 to 16:00; ends 10:02",
        "Room B session 06:00 to 11:00; ends 10:02",
    ]
    assert [session.get_attribute("style") for session in browser.locator(".session").all()] == [
        "left: 20.0%; right: 0.0%",
        "left: 0.0%; right: 50.0%",
    ]
    assert browser.locator(".bar").all_text_contents() == ["", "2"] * 2
    assert browser.locator(".procedure, .surgeon, .remark").count() == 0
