import json
import re
from pathlib import Path

import pytest

import nwfs_lab
from nwfs_lab.experiment import load_results
from nwfs_lab.tracking import leaderboard_pages, serving, track, views
from nwfs_lab.tracking.database import prepare
from support import TINY, browser_page, cli, free_port, mlflow_runs, sweep, wait_for, write

VIEW = "mlflow.sharedViewState."
ODD = 'it\'s `5%` "月"'


def titles():
    return [title for title, _ in leaderboard_pages(Path("outputs"), "x", print).paths]


def test_views_follow_the_sweep_and_a_users_own_stay(monkeypatch):
    sweep(*TINY, "tracking=true", "heuristic=lpt", "alpha=1,0,0.5")
    assert titles() == ["random, α = 1", "random, α = 0", "random, α = 0.5"]
    client, runs = mlflow_runs()
    client.set_experiment_tag(runs[0].info.experiment_id, f"{VIEW}mine", "{}")
    sweep(*TINY, "tracking=true", "heuristic=lpt", "alpha=0")
    assert titles() == ["random, α = 0"]
    assert f"{VIEW}mine" in client.get_experiment_by_name("x").tags
    (run,) = mlflow_runs()[1]
    assert (run.info.run_name, run.info.run_id in [earlier.info.run_id for earlier in runs]) == ("lpt", True)

    monkeypatch.setattr(views, "MAX_VIEWS", 1)
    sweep(*TINY, "tracking=true", "heuristic=lpt", "alpha=1,0")
    assert titles() == ["random, α = 1"]
    assert "first 1 of 2" in leaderboard_pages(Path("outputs"), "x", print).note


def test_runs_of_version_0_1_open_and_are_updated_in_place():
    sweep(*TINY, "tracking=true", "heuristic=lpt")
    client, (run,) = mlflow_runs()
    for key in (key for key in run.data.tags if key.startswith(("mlflow.nwfs.", "mlflow.runColor"))):
        client.delete_tag(run.info.run_id, key)
    for name in ("identity", "name", "owner", "content"):
        value = "other" if name == "content" else run.data.tags[f"mlflow.nwfs.{name}"]
        client.set_tag(run.info.run_id, f"nwfs.{name}", value)
    for key in client.get_experiment_by_name("x").tags.keys() - {"nwfs.logged", f"{VIEW}leaderboard"}:
        client.delete_experiment_tag(run.info.experiment_id, key)
    pages = leaderboard_pages(Path("outputs"), None, print)
    assert (pages.paths[0][1].endswith("=leaderboard"), "earlier version" in pages.note) == (True, True)

    sweep(*TINY, "tracking=true", "heuristic=lpt")
    (again,) = mlflow_runs()[1]
    assert (again.info.run_id, again.data.tags) == (run.info.run_id, run.data.tags)


def test_published_and_merged_results_and_a_further_column(monkeypatch):
    sweep(*TINY, "heuristic=lpt,spt")
    results = load_results(Path("outputs"), "x")
    results.about["config"] = ""
    results.about["heuristics"]["spt"]["published"] = True
    del results.about["code"]["spt"]
    results.rows.loc[results.rows["label"] == "spt", ["status", "cpu_seconds"]] = ["missing", float("nan")]
    results.summary.loc[1, list(results.about["metrics"])] = float("nan")
    results.summary["policy"] = [None, "late"]
    track(results, Path("outputs"), print)(None)
    client, runs = mlflow_runs()
    run = {run.info.run_name: run for run in runs}["spt (not run here) policy=late"]
    assert (run.data.tags["published"], run.info.status, run.data.params["policy"]) == ("true", "FINISHED", "late")
    assert [file.path for file in client.list_artifacts(run.info.run_id)] == ["results.csv"]
    assert titles() == ["random, α = 1", "random, α = 1, policy = late"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    prepare(folder := tmp_path_factory.mktemp("server"))
    with serving(folder, free_port()) as (address, _):
        yield address, folder


def test_on_a_shared_server_other_peoples_runs_and_views_stay(server, monkeypatch, capsys):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", server[0])
    for person, heuristic, alpha in (("a", "spt", 0), ("b", "lpt", 0.5), ("b", "isa", 1)):
        command = ["run", *TINY, "name=x", "report=false", f"heuristic={heuristic}", f"output_dir={person}"]
        assert cli(capsys, *command, f"alpha={alpha}")[2] == ""
    _, runs = mlflow_runs(folder=server[1])
    assert sorted(run.data.params["heuristic"] for run in runs) == ["isa", "spt"]
    assert titles() == ["random, α = 0", "random, α = 1"]


def test_the_views_in_a_browser(server, monkeypatch, capsys):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", server[0])
    config = {
        "heuristic": ["lpt", {"name": "ils", "iterations": 3}, {"name": "ils", "iterations": 5}],
        "instances": [{"name": "random", "label": ODD, "jobs": 15, "machines": 3, "count": 2}],
        "reference": "best_found",
    }
    write("mine/experiment/odd.yaml", json.dumps(config, ensure_ascii=False))
    code, *_ = cli(capsys, "run", "--config-dir", "mine", "experiment=odd", "alpha=0,1", "report=false", "n_jobs=1")
    _, out, err = cli(capsys, "ui", "odd", "--no-browser")
    (link,) = out.splitlines()
    assert (code, err.count(server[0]), f"{ODD}, α = 1" in err) == (0, 2, True)

    with browser_page() as page:
        names = page.locator('[role="gridcell"] a[href*="/runs/"]')

        def shows(alpha):
            wait_for(lambda: [name.endswith(f"alpha={alpha}") for name in names.all_inner_texts()] == [True] * 3, 60)

        page.goto(link.rpartition("=")[0] + "=leaderboard")
        shows(0.0)
        assert names.and_(page.locator('[row-index="2"] a')).inner_text().startswith("lpt")
        assert page.get_by_role("button", name="MLflow Assistant").is_visible()  # which it is not beside the panel

        page.get_by_test_id("saved-views-trigger").click()
        items = page.get_by_role("menuitem").filter(has_text=ODD)
        wait_for(lambda: items.count() == 2, 60)
        assert page.get_by_role("menuitem").filter(has_text="Leaderboard").count() == 0
        items.last.click()
        shows(1.0)
        headers = page.locator('[data-testid^="sort-header-"]')
        in_order = "all => all.sort((a, b) => a.getBoundingClientRect().x - b.getBoundingClientRect().x)"
        assert headers.evaluate_all(f"{in_order}.map(header => header.innerText.trim())")[2:7] == [
            *("arpd", "heuristic", "heuristic.iterations", "nwfs.standing", "mpd")  # the budgets differ
        ]
        cut = "all => all.filter(a => [a, a.parentNode, ...a.children].some(e => e.scrollWidth > e.clientWidth + 1))"
        assert names.evaluate_all(f"{cut}.length") == 0

        names.first.click()
        page.get_by_text("version.numba").wait_for()
        assert "nwfs.identity" not in page.inner_text("body")
        assert page.get_by_text("Evaluation runs").count() == 0
        page.go_back()
        page.get_by_test_id("sort-header-heuristic.iterations").wait_for()

        page.goto(page.url + "&compareRunsMode=CHART")
        page.locator(".js-plotly-plot .bars").first.wait_for()
        charts = page.get_by_test_id("experiment-view-compare-runs-card").locator("h4").all_inner_texts()
        assert charts[:2] == ["arpd", "cpu_seconds vs. arpd"]
        assert "arpd_by_cpu_ms" in charts
        sections = page.get_by_test_id("experiment-view-compare-runs-section-header").all_inner_texts()
        assert [re.findall(r"\d+", text) for text in sections] == [["11"]]  # none for solves or failed
        run = mlflow_runs("odd", server[1])[1][0]
        assert page.locator(f'input[type="color"][value="{run.data.tags["mlflow.runColor"]}"]').count() == 1

        sweep(*TINY, "heuristic=lpt,pareto", "alpha=front", "seed=0,1,2", "name=seeds", "tracking=true")
        page.goto("about:blank")
        page.goto(cli(capsys, "ui", "seeds", "--no-browser")[1].strip())
        groups = page.get_by_text("Group: ")
        wait_for(lambda: groups.all_inner_texts() == ["Group: pareto", "Group: lpt"], 60)
        assert names.count() == 0  # the seeds are folded away


def test_the_first_row_of_a_view_is_the_reports_winner():
    def lucky(instance, rng):  # the best at one seed, and the worst on average
        best = nwfs_lab.solve(instance, "exact").sequence
        return best if rng.random() < 0.4 else nwfs_lab.solve(instance, "lpt").sequence

    write("p.csv", "instance,method,makespan\nta001,Impossible,1278")
    overrides = ["heuristic=neh", "instances.names=[ta1]", "seed=range(6)", "published=p.csv", "debug=true"]
    summary = sweep(*overrides, "tracking=true", heuristics=[lucky]).query("not published")
    assert (summary.sort_values("arpd")["label"].iloc[0], summary.groupby("label")["arpd"].mean().idxmin()) == (
        *("lucky", "neh"),
    )
    client, _ = mlflow_runs()
    experiment = client.get_experiment_by_name("x")
    view = json.loads(experiment.tags[f"{VIEW}leaderboard"])
    runs = client.search_runs([experiment.experiment_id], view["searchFilter"], order_by=[f"{view['orderByKey']} ASC"])
    assert [run.data.params["heuristic"] for run in runs] == ["neh"] * 6 + ["lucky"] * 6 + ["Impossible"] * 6
    assert "(not ranked)" in runs[-1].info.run_name
    assert {"tags.`nwfs.standing`", "tags.`nwfs.caveat`"} < set(view["selectedColumns"])

    write("p.csv", "instance,method,makespan\nta001,Impossible,1500")
    sweep(*overrides, "tracking=true", heuristics=[lucky])
    assert [run for run in mlflow_runs()[1] if "nwfs.caveat" in run.data.tags] == []
