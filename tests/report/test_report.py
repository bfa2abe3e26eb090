import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import nwfs_lab
from nwfs_lab.experiment import load_results
from nwfs_lab.report import comparisons
from nwfs_lab.report.pages.sweep import _overview_row
from support import TINY, browser_page, cli, compile_latex, drop_in, mlflow_runs, results, sweep

AWKWARD = ["a_b&c", "<b>", "=1+1", "_$x^$|*[日]\\"]


def text_of(name="x"):
    page = Path("outputs", name, "report.html").read_text(encoding="utf-8")
    text = re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.DOTALL)
    assert not re.search(r"\b(nan|inf|None|NA)\b", text, re.IGNORECASE)
    return text


def shuffle(instance, rng):
    return rng.permutation(instance.n_jobs)


def test_awkward_names_stay_text_everywhere():
    drop_in("def worst(results): return results['makespan'].max()", metrics="worst")
    functions = {
        name: lambda instance, k=k: sorted(range(instance.n_jobs), key=lambda job: instance.times[job, k])
        for k, name in enumerate(AWKWARD)
    }
    overrides = ["heuristic=lc", "instances=small", "instances.count=1", "report=true", "tracking=true"]
    sweep(*overrides, heuristics=functions)
    folder = Path("outputs/x").absolute()

    with browser_page(offline=True) as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((folder / "report.html").as_uri())
        assert set(page.locator("table").first.locator("td.text").all_inner_texts()) == {*AWKWARD, "lc†"}
        assert page.locator("b").count() == 0
        assert "lc† is best" in page.locator(".callout").first.inner_text()
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 6
        assert [url for url in requests if not url.startswith(("file:", "data:"))] == []

    stem = folder / "tables" / "small_alpha1_leaderboard"
    assert "'=1+1" in pd.read_csv(f"{stem}.csv")["heuristic"].tolist()
    markdown = Path(f"{stem}.md").read_text(encoding="utf-8")
    assert all(text in markdown for text in (r"a\_b&amp;c", "&lt;b&gt;", "A reconstruction"))
    assert (folder / "tables" / "small_alpha1_worst_by_size.tex").exists()
    assert {path.read_bytes()[:4] for path in (folder / "figures").iterdir()} == {b"%PDF", b"\x89PNG"}
    client, runs = mlflow_runs()
    assert all("report.html" in [file.path for file in client.list_artifacts(run.info.run_id)] for run in runs)
    compile_latex(folder.glob("tables/*.tex"))


@pytest.mark.usefixtures("_few_figures")
def test_the_answer_says_when_the_tests_disagree():
    sweep("heuristic=cfi,ls", "instances=small", "alpha=0", "report=true")
    page = Path("outputs/x/report.html").read_text(encoding="utf-8")
    assert "95% interval -0.001 to 0.11" in page
    assert "significant by ranks" in page


@pytest.mark.parametrize(
    ("overrides", "sentence"),
    [
        (["heuristic=cfi"], "no other heuristic"),
        (["heuristic=ait,cfi", "r=0"], "identical results"),
        (["heuristic=ait,lpt", "instances.count=1"], "too few instances"),
        (["heuristic=ait,lpt"], "too few to call that significant"),
    ],
)
def test_what_cannot_be_tested_gives_a_sentence(overrides, sentence):
    sweep(*TINY, *overrides, "report=true")
    assert sentence in text_of()


@pytest.mark.usefixtures("_few_figures")
def test_a_heuristic_with_a_failure_is_never_ranked():
    def fussy(instance):
        assert not instance.name.endswith("2"), "not this one"
        return nwfs_lab.solve(instance, "ait").sequence

    sweep(*TINY, "heuristic=lpt", "report=true", heuristics=[fussy])
    assert all(text in text_of() for text in ("fussy is not ranked", "not this one", "lpt has ARPD"))
    sweep(*TINY, "report=true", "timeout=60", heuristics={"never": lambda instance: []})
    assert "No heuristic has complete results" in text_of()


def test_seeds_are_averaged_before_testing():
    sweep(*TINY, "heuristic=lpt", "seed=1,2,3", heuristics=[shuffle])
    (comparison,) = comparisons(load_results(Path("outputs"), "x"))
    expected = results().query("heuristic == 'shuffle'").groupby("instance")["rpd"].mean()
    assert comparison.deviations["shuffle"].tolist() == pytest.approx(expected.tolist())


@pytest.mark.usefixtures("_few_figures")
def test_the_report_is_rebuilt_from_the_experiments_folder_alone(capsys):
    sweep(*TINY, "heuristic=lpt", "alpha=0,1", "r=1,2,3,4", "report=true", heuristics=[shuffle])
    before = text_of()
    assert {"by_r.png", "by_alpha.png"} <= {path.name for path in Path("outputs/x/figures").iterdir()}
    Path("outputs/x/figures/mine.png").write_text("mine")
    shutil.move("outputs/x", "x")
    shutil.rmtree("outputs")
    Path("x/report.html").unlink()
    assert cli(capsys, "report", "x", "--output-dir", ".")[0] == 0
    shutil.move("x", "outputs/x")
    assert text_of() == before
    assert Path("outputs/x/figures/mine.png").exists()
    assert "Did you mean x" in cli(capsys, "report", "xx")[2]


@pytest.mark.usefixtures("_few_figures")
def test_the_thesis_experiments_set_our_figures_beside_the_printed_ones():
    nwfs_lab.run(["experiment=glob(thesis_*)", "instances.max_jobs=20", "tracking=false"])
    assert all(
        "full instance sets" in text_of(f"thesis_{name}") for name in ("makespan", "flowtime", "iterations", "tradeoff")
    )
    table = pd.read_csv("outputs/thesis_flowtime/tables/thesis_table_4_6_arpd.csv")
    assert table["cfi"][:3].tolist() == table["cfi printed"][:3].tolist() == [0.87, 1.34, 0.74]
    table = pd.read_csv("outputs/thesis_makespan/tables/thesis_table_4_2_arpd.csv")
    assert table["ait"].max() < 1  # against the best of four, not the optimum
    compile_latex(Path("outputs").glob("*/tables/thesis_*.tex"))


def test_the_overview_the_verdict_and_the_diagram_all_name_the_winner_of_the_rank_test():
    def best(instance):
        return nwfs_lab.solve(instance, "ils").sequence

    def steady(instance):  # a little behind everywhere, but for one instance
        order = best(instance)
        swaps = ([*order[:k], order[k + 1], order[k], *order[k + 2 :]] for k in range(len(order) - 1))
        return order if instance.name.endswith("01") else min(swaps, key=nwfs_lab.Objective(instance, 1))

    def erratic(instance):
        return best(instance)[:: -1 if instance.name.endswith("01") else 1]

    code = """
        import numpy as np
        def lopsided():
            for k in range(1, 25):
                yield nwfs_lab.Instance(np.random.default_rng(k).integers(1, 100, (7, 4)) + 900 * (k > 1), f"{k:02}")
        """
    drop_in(code, generators="lopsided")
    sweep("instances=lopsided", "r=1,2,3,4,5,6,7", "report=true", heuristics=[steady, erratic])
    row = pd.read_csv("outputs/x/tables/overview.csv").iloc[0]
    assert (row["best"], row["better by ranks"], row["p"].endswith("for erratic")) == ("steady", "erratic", True)
    assert "by ranks, erratic is ahead" in text_of()
    assert "Nemenyi" not in text_of()

    stored = load_results(Path("outputs"), "x")
    stored.about["control"] = "erratic"  # which comes first in its pair, and second by its mean
    assert _overview_row(comparisons(stored)[0])[5].endswith("for erratic")
