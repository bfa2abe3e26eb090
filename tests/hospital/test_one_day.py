"""The manual's day, run as it is written."""

import re
import shlex
from pathlib import Path

from support import ROOT, browser_page, cli


def test_the_commands_print_what_the_page_shows(capsys):
    page, printed, shown = (ROOT / "docs" / "day.md").read_text(encoding="utf-8"), "", 0
    for kind, name, text in re.findall(r'```(\w+)(?: title="(.+?)")?\n(.*?)```', page, re.DOTALL):
        if kind == "csv":
            Path(name).write_text(text)
        elif kind == "sh":
            code, out, error = cli(capsys, *shlex.split(text.replace("\\\n", ""))[1:])
            assert code == 0, error
            printed = out + error
        else:
            assert [line for line in text.splitlines() if line not in printed] == [], printed
            shown += 1
    assert shown == 3

    with browser_page() as browser:
        browser.goto(Path("plan-3.html").resolve().as_uri())
        assert browser.locator("tr.marked .name").all_inner_texts() == ["appendix", "hip"]
        text = " ".join(browser.inner_text("main").split())
    assert "moved 85 min later, was at 12:35" in text and "Left out: wrist (Cancelled)." in text
