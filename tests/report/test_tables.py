"""Tables that can be pasted: complete, aligned, and within the page."""

from pathlib import Path

import pandas as pd
import pytest

from nwfs_lab.report.pages.table import ReportTable, fixed, significant
from support import browser_page, compile_latex, results, sweep


def test_a_column_has_one_number_of_decimals():
    table = ReportTable(
        "", "", ["a", "b"], [[fixed(12.3456), significant(0.00031, 2)], [fixed(0.0004), significant(2.5, 2)]]
    )
    assert table.rows == [["12.3456", "0.00031"], ["0.0004", "2.50000"]]


def test_a_wide_and_long_report():
    options = ["heuristic.d=1,2,4", "heuristic.temperature=0.1,1", "heuristic.iterations=2"]
    sweep("heuristic=ig,cfi", *options, "instances.max_jobs=50", "seed=1,2,3", "debug=true", "report=true")
    tables, rows = Path("outputs/x/tables"), results()
    table = pd.read_csv(tables / "taillard_alpha1_by_instance.csv", index_col="instance")
    label = "ig(d=2, temperature=1)"
    seeds = rows[(rows["label"] == label) & (rows["instance"] == "ta031")]
    expected = [seeds["makespan"].min(), seeds["makespan"].mean(), seeds["makespan"].std(), seeds["rpd"].mean()]
    assert table.loc["ta031", [f"{label} {end}" for end in ("best", "mean", "SD", "RPD %")]].tolist() == pytest.approx(
        expected, abs=0.051
    )
    line = next(
        line for line in (tables / "taillard_alpha1_by_instance.md").read_text().splitlines() if "ta031" in line
    )
    assert f"**{rows.loc[rows['instance'] == 'ta031', 'makespan'].min()}**" in line
    effects = pd.read_csv(tables / "taillard_alpha1_main_effects_ig.csv")
    assert effects["ARPD %"][0] == pytest.approx(rows.loc[rows["label"].str.contains("d=1"), "rpd"].mean(), abs=0.001)
    assert "makespan %" not in (tables / "taillard_alpha1_leaderboard.md").read_text()
    for path in tables.glob("taillard*.tex"):
        caption = next(line for line in path.read_text().splitlines() if "caption" in line)
        for text in (
            "taillard, $\\alpha$ = 1",
            "proven optima on 60",
            "at most 50 jobs",
            "2 iterations",
            "\\label{tab:x:",
        ):
            assert text in caption, path
    compile_latex(tables.glob("*.tex"))
    with browser_page() as page:
        page.goto(Path("outputs/x/report.html").absolute().as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(folded => folded.open = true)")
        assert (
            page.evaluate(
                "[...document.querySelectorAll('.scroll')].filter(own => own.scrollWidth > own.clientWidth).length"
            )
            == 0
        )
        assert "CPU: " in page.inner_text("body")
