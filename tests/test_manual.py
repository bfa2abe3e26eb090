"""The README and every page of the manual, run as they are written; and the manual against the code."""

import dataclasses
import doctest
import inspect
import re
import sys
from pathlib import Path

import pandas as pd
import pytest

import nwfs_lab
from manual import DOCS, PAGES, blocks_of, missing_lines, run_page
from nwfs_lab.hospital import records
from nwfs_lab.hospital.plan import PlanOptions
from nwfs_lab.support import later_names
from support import ROOT, browser_page, compile_latex, heard, mlflow_runs

sys.path.append(str(DOCS / "tools"))

from reference import public_objects

pytestmark = pytest.mark.usefixtures("_few_figures")
RESEARCHER, REPLANNING = DOCS / "tutorials" / "researcher.md", DOCS / "how-to" / "replan.md"
WITH_CODE = [page for page in PAGES if blocks_of(page) and page not in (RESEARCHER, REPLANNING)]


def check(page, capsys, **options):
    for block, printed in run_page(page, capsys, **options):
        assert missing_lines(block, printed) == [], printed


def smaller(words):
    """The tutorials and other tests have MLflow and the whole experiments."""
    if words[0] == "run" and any(word.startswith("experiment=") for word in words):
        return [*words, "--dry-run"]
    if words[0] in ("run", "tune", "compare") and "--cfg" not in words:
        return [*words, "tracking=false"]
    return [*words, "--set", "tracking=false"] if words[0] == "cases" else words


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_runs_and_prints_what_it_shows(page, capsys, monkeypatch):
    monkeypatch.setattr("nwfs_lab.hospital.api.synthetic_log", lambda: records.synthetic_log(days=20, rooms=1))
    for module in ("api", "review.backtesting"):
        monkeypatch.setattr(
            f"nwfs_lab.hospital.{module}.synthetic_suite_log", lambda: records.synthetic_suite_log(8, 2)
        )
    check(page, capsys, adapt=smaller)


def test_the_researchers_tutorial(capsys):
    check(RESEARCHER, capsys)
    names = {run.data.params["heuristic"] for run in mlflow_runs("paper")[1]}
    assert names == {"blocks", "ig", "ils", "Naderi et al. 2023"}
    tests = pd.read_csv("outputs/paper/tables/taillard_alpha1_paired_tests.csv", index_col="against")
    assert tests.at["Naderi et al. 2023‡", "better"] == "Naderi et al. 2023‡"  # optima, so whatever the machine's speed
    assert "could have been significant" not in Path("outputs/paper/report.html").read_text(encoding="utf-8")
    assert "undefined" not in compile_latex(passes=2)


def test_the_replanned_day_and_its_sheet(capsys):
    check(REPLANNING, capsys)
    with browser_page() as browser:
        browser.goto(Path("plan-3.html").resolve().as_uri())
        assert browser.locator("tr.marked .name").all_inner_texts() == ["appendix", "hip"]
        text = " ".join(browser.inner_text("main").split())
    assert "moved 85 min later, was at 12:35" in text and "Left out as cancelled or postponed: wrist." in text


def test_a_wrong_figure_on_a_page_is_noticed(capsys):
    text = (DOCS / "index.md").read_text(encoding="utf-8")
    Path("page.md").write_text(text.replace("480 minutes", "48 minutes"), encoding="utf-8")
    [(block, printed)] = run_page(Path("page.md"), capsys)
    assert missing_lines(block, printed) == ["Makespan: 48 minutes (equal to the optimum)"]


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_hold_in_plain_markdown(page):
    """`make docs` checks the site's, which has no README."""
    for target in re.findall(
        r"\]\(([^)]+)\)", re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    ):
        file, _, anchor = target.partition("#")
        path = page.parent / file if file else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings], target


@pytest.mark.parametrize("page", sorted((DOCS / "maintainers").glob("*.md")), ids=lambda page: page.name)
def test_the_files_that_maintainers_are_sent_to_exist(page):
    paths = re.findall(r"`([\w/]+\.py|tests/\w+\.txt)`", page.read_text(encoding="utf-8"))
    assert paths
    assert [path for path in paths if not (ROOT / path).exists() and not (ROOT / "nwfs_lab" / path).exists()] == []


def test_the_later_names_are_those_of_the_code():
    section = (DOCS / "reference" / "config.md").read_text(encoding="utf-8").partition("## Names that give way")[2]
    rows = [line.split("|")[2] for line in section.partition("\n## ")[0].splitlines() if line.startswith("|")][2:]
    assert [set(re.findall(r"`(\w+)`", row)) for row in rows] == [
        {*sum(later_names.PLUGINS.values(), ()), *later_names.PRESETS},
        {*later_names.BUILT_IN_OPTIONS, *later_names.FRAMEWORK_OPTIONS},
        {*later_names.NEEDS},
        {*later_names.PLACEHOLDERS},
        {*later_names.KEYS, *later_names.OPTIONS_AS_NOTES, "published"},
    ]


def documented():
    """Each public function and class, and each public member of those."""
    for name, thing in public_objects().items():
        yield name, thing
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if not member.startswith("_") and hasattr(value, "__get__"):
                yield f"{name}.{member}", getattr(thing, member)


def test_every_public_name_explains_its_parameters_and_its_result():
    lacking = []
    for name, thing in documented():
        text = inspect.getdoc(thing) or ""
        lacking += [name] * (not text)
        is_made_by_users = inspect.isclass(thing) and "Args:" in text
        if inspect.isfunction(thing) or is_made_by_users:
            entries = re.findall(r"^ {4}([\w*, ]+): ", text, re.MULTILINE)
            explained = {word.strip("* ") for entry in entries for word in entry.split(",")}
            signature = inspect.signature(thing)
            asked = [word for word in signature.parameters if word != "self" and not word.startswith("_")]
            lacking += [f"{name}({word})" for word in asked if word not in explained]
            gives_something = signature.return_annotation is not None and name != "showing_bounds"
            lacking += [f"{name}'s result"] * bool(asked and gives_something and "Returns:" not in text)
    assert lacking == []


def test_the_docstrings_examples():
    runner, finder = doctest.DocTestRunner(), doctest.DocTestFinder(recurse=False)
    for name, thing in public_objects().items():
        for test in finder.find(thing, name, module=False, globs={"nwfs_lab": nwfs_lab}):
            heard(runner.run, test)
    assert runner.tries > 5 and runner.failures == 0


@pytest.mark.parametrize(
    ("function", "options"),
    [("plan_day", PlanOptions), ("study_cases", records.LogOptions), ("backtest", records.LogOptions)],
)
def test_a_signature_has_every_option_with_its_default_and_answers_a_slip(function, options):
    parameters = inspect.signature(getattr(nwfs_lab, function)).parameters
    for field in dataclasses.fields(options):
        assert parameters[field.name].default in (field.default, records.NOT_GIVEN), field.name
    with pytest.raises(nwfs_lab.InputError, match=r'"turnovr". Did you mean turnover'):
        getattr(nwfs_lab, function)("any.csv", turnovr=20)


def test_none_switches_off_what_the_example_fills_in():
    plans = [heard(nwfs_lab.plan_day, "example", **given)[0] for given in ({}, {"beds": None})]
    assert [plan.to_dict()["beds"] for plan in plans] == [3, None]
