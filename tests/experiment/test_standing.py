"""One rule for what may be compared: ranked, ranked with a caveat, or shown only."""

import html
import json
import random
import re
import shutil
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nwfs_lab
from nwfs_lab import InputError
from nwfs_lab.experiment import load_results
from nwfs_lab.experiment.axes.budgets import far_over, over
from nwfs_lab.report import comparisons
from nwfs_lab.report.pages import answer, leaderboard
from nwfs_lab.report.pages.instances import by_instance
from nwfs_lab.report.pages.leaderboards import by_size
from nwfs_lab.report.statistics import friedman_test, mean_ranks
from support import BARE, ROOT, cli, compile_latex, drop_in, mlflow_runs, results, sweep, write

PAPERS = ROOT / "tests" / "data" / "cases" / "papers"
TEN = ["instances.max_jobs=20", "instances.machines=5", "debug=true"]
SIX = ["instances.names=[ta1,ta2,ta3,ta4,ta5,ta6]", "debug=true"]
UNRANKED = """
    import time

    def good(instance, objective):
        return nwfs_lab.solve(instance, "ils", alpha=objective.alpha, iterations=30).sequence

    def hog(instance, objective, budget):
        end = time.process_time() + 0.01
        while time.process_time() < end:
            pass
        return good(instance, objective)

    def fussy(instance, objective):
        assert not instance.name.endswith("2")
        return good(instance, objective)
    """
pytestmark = pytest.mark.usefixtures("_few_figures")


def by_label(summary):
    return summary.drop_duplicates("label").set_index("label")


def table_file(name, folder="x"):
    (path,) = Path("outputs", folder, "tables").glob(f"*{name}")
    return path.read_text(encoding="utf-8")


def burn(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass


def shuffle(instance, rng):
    return rng.permutation(instance.n_jobs)


def test_a_method_that_lacks_instances_takes_no_wins():
    summary = by_label(sweep("heuristic=ait,spt", *TEN, f"published={PAPERS / 'partial.csv'}"))
    assert summary["pbs"].fillna(-1).to_dict() == {"ait": 100, "spt": 0, "Old paper": -1}
    assert summary.loc["Old paper", ["standing", "standing_reason"]].tolist() == [
        "shown only",
        "it lacks 5 instances of 10",
    ]
    assert set(results().query("best")["label"]) == {"ait"}


def test_an_impossible_value_is_shown_but_neither_ranked_nor_bold():
    summary = by_label(sweep("heuristic=exact,spt", *SIX, f"published={PAPERS / 'impossible.csv'}", "report=true"))
    assert summary["pbs"].fillna(-1).to_dict() == {"exact": 100, "spt": 0, "Other problem": -1}
    assert summary.at["Other problem", "arpd"] == pytest.approx(-17.28, abs=0.005)
    assert "| Other problem‡ (not ranked) | -17.28 |" in table_file("leaderboard.md")
    assert re.findall(r"\*\*(\d+)\*\*", table_file("by_instance.md")) == [
        "1486",
        "1528",
        "1460",
        "1588",
        "1449",
        "1481",
    ]
    assert "exact is best" in Path("outputs/x/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("values", "overrides", "reason"),
    [
        ([900, 950], ["instances.jobs=30"], "below a lower bound"),
        ([99, 99], ["instances.jobs=6", "reference=best_found"], "below a lower bound"),
        ([30000, 31000], ["instances.jobs=30"], "look like total completion times"),
    ],
)
def test_values_of_another_kind_are_noticed_on_any_instances(values, overrides, reason):
    overrides = ["heuristic=neh", "instances=random", "instances.count=2", "debug=true", *overrides]
    sweep(*overrides)
    write("p.csv", "instance,GA\n" + "".join(map("{},{}\n".format, results()["instance"], values)))
    summary = by_label(sweep(*overrides, "published=p.csv"))
    assert (summary.at["neh", "pbs"], summary.at["GA", "standing"]) == (100, "shown only")
    assert reason in summary.at["GA", "standing_reason"]


@pytest.mark.parametrize("shop", ["instances.capacities=2", "instances.setups=9"])
@pytest.mark.parametrize("key", ["reference", "published"])
def test_a_papers_instance_is_not_another_shop_of_that_name(shop, key):
    with pytest.raises(InputError, match="not used for ta001 and ta002: this sweep gives ta001 setups") as refusal:
        sweep("heuristic=spt", *TEN, shop, f"{key}={PAPERS / 'plain.csv'}")
    digest = re.search(r"That of ta001 is (\w+)", str(refusal.value))[1]
    write("own.csv", f"instance,method,makespan\n{digest},Mine,2500\n")
    sweep("heuristic=spt", "instances.names=[ta1]", shop, f"{key}=own.csv", "debug=true")
    assert 2500 in results()["makespan_reference" if key == "reference" else "makespan"].tolist()


def test_values_go_only_to_the_set_that_the_paper_means(capsys):
    overrides = ["heuristic=spt", "instances.names=[ta1,ta2]", "instances.capacities=1,2", "debug=true"]
    summary = sweep(*overrides, f"published={PAPERS / 'plain.csv'}")
    assert summary.query("published")["instance_options"].str.contains("capacities=1").tolist() == [True]
    assert "are not used for ta001 and ta002" in capsys.readouterr().err


def test_a_benchmarks_name_means_its_times_whatever_a_file_is_called():
    drop_in(
        """
        def lookalike():
            yield nwfs_lab.Instance(nwfs_lab.taillard_instance("ta001").times + 1, "ta001")
        def with_due_dates():
            yield nwfs_lab.taillard_instance("ta001").changed(job_data={"due": range(20)}).renamed("monday")
        """,
        generators="lookalike with_due_dates",
    )
    published = f"published={PAPERS / 'plain.csv'}"
    with pytest.raises(InputError, match="not the published benchmark of that name"):
        sweep("heuristic=spt", "instances=lookalike", published)
    sweep("heuristic=spt", "instances=with_due_dates", published, "debug=true")
    assert results().query("published")["makespan"].tolist() == [1486]


def test_size_columns_are_held_against_the_instance():
    write("p.csv", "instance,n,m,GA\nta001,50,5,3200\n")
    with pytest.raises(InputError, match="gives ta001 50 jobs and 5 machines, and this sweep's has 20 and 5"):
        sweep("heuristic=spt", *TEN, "published=p.csv")


def test_a_column_a_method_and_a_row_a_run():
    one = ["heuristic=spt", "instances.names=[ta1]", "debug=true"]
    sweep(*one, f"published={PAPERS / 'wide.csv'}")
    assert results().query("published").set_index("label")["makespan"].to_dict() == {"GA": 1490, "PSO": 1500}
    sweep(*one, f"reference={PAPERS / 'wide.csv'}")
    assert results()["makespan_reference"].tolist() == [1490]
    with pytest.raises(InputError, match="does not say what its values are"):
        sweep(*one, "alpha=0,1", f"published={PAPERS / 'wide.csv'}")
    write("titled.csv", "makespan\n" + (PAPERS / "wide.csv").read_text())
    assert sweep(*one, "alpha=0,1", "published=titled.csv").query("published")["alpha"].tolist() == [1, 1]

    sweep(*one, f"published={PAPERS / 'runs.csv'}", "report=true")
    assert results().query("published")[["label", "makespan", "published_best"]].values.tolist() == [["GA", 1495, 1490]]
    assert "| **1490** | **1495.0** |" in table_file("by_instance.md")


def test_the_best_of_several_runs_is_ranked_with_a_caveat_and_a_mean_is_preferred():
    write("p.csv", "Makespan\ninstance,BKS,GA best,GA mean,TS best\nta001,1486,1486,1500.5,1490\n")
    summary = by_label(sweep("heuristic=spt", "instances.names=[ta1]", "published=p.csv", "debug=true"))
    assert summary["standing"].to_dict() == {"spt": "ranked", "GA": "ranked", "TS": "ranked with a caveat"}
    assert summary["pbs"].to_dict() == {"spt": 0, "GA": 0, "TS": 100}


@pytest.mark.parametrize(
    ("spent", "is_far_over", "is_over"),
    [
        ([1.01] * 10, False, False),
        ([1.0] * 9 + [1.4], False, False),
        ([1.5] * 10, False, True),
        ([1.0] * 99 + [10], False, True),
        ([0.5] * 5 + [2.5] * 5, True, True),
        ([10], True, True),
    ],
)
def test_how_far_a_budget_may_be_overrun(spent, is_far_over, is_over):
    timing = np.array(spent), np.ones(len(spent))
    assert (bool(far_over(*timing)), bool(over(*timing))) == (is_far_over, is_over)


def test_a_heuristic_that_ignores_its_budget_is_not_ranked_and_sets_no_reference():
    overrides = ["heuristic=spt", "heuristic.time_limit=0.001", *SIX, "reference=best_found"]
    drop_in(UNRANKED, heuristics="hog")
    summary = by_label(sweep(*overrides, "+heuristic=hog"))
    assert summary.loc["spt", ["arpd", "pbs"]].tolist() == [0, 100]
    assert (summary.at["hog", "standing"], summary.at["hog", "arpd"] < 0) == ("shown only", True)
    assert re.fullmatch(r"it took [\d,]+ times its CPU budget", summary.at["hog", "standing_reason"])


def test_a_slow_heuristic_without_a_budget_gets_a_caveat_beside_those_that_have_one():
    def slow(instance):
        burn(0.15)
        return range(instance.n_jobs)

    def prompt(instance, budget):
        return range(instance.n_jobs)

    summary = sweep("instances.names=[ta1]", "heuristic.time_limit=0.05", "debug=true", heuristics=[slow, prompt])
    assert "no budget in seconds" in by_label(summary).at["slow", "standing_reason"]


def test_resequencing_is_no_overrun():
    def steady(instance, budget):
        burn(0.004)
        return range(instance.n_jobs)

    overrides = ["heuristic.time_limit=0.02", "instances.names=[ta1]", "policy=adaptive", "scenarios=1", "debug=true"]
    assert sweep(*overrides, heuristics=[steady])["standing"].tolist() == ["ranked"]
    assert (results()["cpu_seconds"] > 0.05).all()


def ranked_figures(name, labels):
    """Everything that is said of these methods."""
    stored, said = load_results(Path("outputs"), name), []
    measures = ["arpd", "mpd", "pbs", "tob", "arpd_makespan", "arpd_tct"]
    sizes = stored.by_size.merge(stored.summary[["run", "label", "alpha", "seed"]])
    for table in (stored.summary, sizes):
        rows = table[table["label"].isin(labels)]
        said.append(rows.set_index(["label", "alpha", "seed"])[measures].sort_index(kind="stable").to_csv())
    for group in comparisons(stored):
        said += [answer(group), group.pairs, friedman_test(group.deviations), mean_ranks(group.deviations).to_dict()]
        for table in (leaderboard(group), by_size(group, "arpd"), by_size(group, "pbs"), by_instance(group)):
            bold = ((table.rows[row][0], table.header[column]) for row, column in table.best)
            said.append(sorted(place for place in bold if place[1] not in ("CPU s", "primal integral")))
    return said


@pytest.mark.parametrize("seed", range(2))
def test_unranked_impossible_and_duplicate_methods_change_no_ranked_figure(seed):
    rng = random.Random(seed)
    entries = [{"name": name} for name in rng.sample(["spt", "lpt", "neh", "isa", "cfi"], 3)]
    entries += [{"name": "shuffle"}, {"name": "ig", "iterations": 1}]
    sizes = rng.choice(([7, 9], [16, 20]))
    config = {
        "instances": [{"name": "random", "jobs": sizes, "machines": 4, "count": 5, "seed": seed}],
        "alpha": rng.choice(([1], [0, 1], [0.5, 1])),
        "seed": rng.choice(([0], [1, 2])),
        "reference": rng.choice(("best_known", "best_found")),
    }

    def run(name, heuristics, functions, *overrides):
        write("conf/config.yaml", json.dumps(config | {"heuristic": heuristics}))
        sweep(
            f"name={name}",
            f"debug={name != 'crowded'}",
            "n_jobs=1",
            *overrides,
            heuristics=functions,
            config_dir="conf",
        )

    def write_paper(**methods):
        lines = [f"{name},{method},{value}" for method, values in methods.items() for name, value in values.items()]
        write("p.csv", "\n".join(["instance,method,makespan", *lines]))

    run("probe", entries, [shuffle])
    best = results("probe").groupby("instance")["makespan_reference"].min()
    fair = best + [rng.randint(0, 30) for _ in best]
    write_paper(Fair=fair)
    run("plain", entries, [shuffle], "published=p.csv")

    impossible = best.copy()
    impossible.iloc[rng.randrange(len(best))] = 5
    write_paper(Partial=best.sample(rng.randint(1, 9), random_state=seed), Fair=fair, Impossible=impossible)
    drop_in(UNRANKED, heuristics="fussy hog")
    unranked = [{"name": "fussy"}, {"name": "hog", "time_limit": 0.001}]
    twins = [entries[0] | {"label": "twin"}, {"name": "ig", "label": "spelt out", "iterations": 1, "d": 4}]
    run("crowded", [*unranked, *entries, *twins], {"shuffle": shuffle, "alias": shuffle}, "published=p.csv")

    labels = set(results("plain")["label"])
    assert set(results("crowded").query("standing != 'shown only'")["label"]) == labels
    assert ranked_figures("crowded", labels) == ranked_figures("plain", labels)

    compare = partial(nwfs_lab.compare, reference=config["reference"], report=False, tracking=False)
    compare("plain", "probe", name="merged")
    compare("plain", "crowded", name="crowded_merged", published="p.csv")
    assert ranked_figures("crowded_merged", labels) == ranked_figures("merged", labels)


def words(text):
    """Without what each format adds to a sentence."""
    text = re.sub(r"\\(ddagger|dagger|S|alpha)\b", "", html.unescape(text))
    return " ".join(re.findall(r"[A-Za-z0-9]+", text))


@pytest.mark.parametrize("alphas", ["1", "0,0.2,0.4,0.5,0.6,0.8,1"])
def test_each_caveat_is_in_every_format_of_its_table(alphas, capsys):
    lines = [f"ta00{k},{1270 + k},{1700 + k},{'' if k == 2 else 1700}" for k in range(1, 7)]
    write("p.csv", "\n".join(["Makespan", "instance,Impossible,Lucky best,Partial", *lines, "ta011,1582,2300,2300"]))
    write("reference.csv", "instance,makespan\nta001,1278\n")
    drop_in(UNRANKED, heuristics="hog fussy")
    overrides = ["heuristic=spt,lc,hog,fussy", "heuristic.time_limit=0.001", "published=p.csv", f"alpha={alphas}"]
    names = "instances.names=[ta1,ta2,ta3,ta4,ta5,ta6,ta11]"
    _, out, _ = cli(capsys, "run", *overrides, names, "reference=reference.csv", "name=x", f"tracking={alphas == '1'}")
    reasons = {
        "Impossible": "no schedule of this shop can reach, such as 1271 for ta001, below the proven optimum of 1486",
        "Lucky": "its values are the best of several runs",
        "Partial": "it lacks 1 instance of 7",
        "hog": "times its CPU budget",
        "fussy": "1 of its solves failed",
        "spt": "The reference has 1 value that no schedule of this shop can reach",
    }
    tables = Path("outputs/x/tables")
    stems = [
        path.stem
        for pattern in ("taillard_alpha1_*", "overview", "by_alpha*")
        for path in tables.glob(f"{pattern}.csv")
    ]
    assert {"taillard_alpha1_leaderboard", "taillard_alpha1_arpd_by_size", "taillard_alpha1_all_pairs"} < set(stems)
    assert ("overview" in stems) == (alphas != "1")
    page = Path("outputs/x/report.html").read_text(encoding="utf-8")
    for stem in stems:
        caption = next(text for text in re.findall("<figcaption>.*", page) if f"tables/{stem}.csv" in text)
        csv = " ".join(pd.read_csv(tables / f"{stem}.csv")["caveats"].dropna())
        for text in (
            caption,
            csv,
            *((tables / f"{stem}.{kind}").read_text(encoding="utf-8") for kind in ("md", "tex")),
        ):
            assert [reason for reason in reasons.values() if words(reason) not in words(text)] == [], stem
    assert [reason for reason in reasons.values() if words(reason) not in words(out)] == []
    if alphas == "1":
        for text in ("A reconstruction", "not run here"):
            assert all(text in table_file(f"leaderboard.{kind}") for kind in ("csv", "md", "tex"))
        tags = {run.data.params["heuristic"]: run.data.tags["nwfs.caveat"] for run in mlflow_runs()[1]}
        assert [label for label, reason in reasons.items() if reason not in tags[label]] == []
        compile_latex(tables.glob("*.tex"))


def test_copies_of_an_instance_are_said():
    for name in "abc":
        write(f"shops/{name}.csv", f"M1,M2\n1,2\n3,4\n5,{7 if name == 'c' else 6}")
    sweep("heuristic=spt,lpt", "instances=file", "instances.path=shops", "report=true", "debug=true")
    assert "a and b are one instance" in table_file("leaderboard.tex")


def test_captions_are_prose():
    config = {
        "heuristic": ["spt", "lpt"],
        "instances": [
            {"name": "taillard", "names": ["ta1", "ta2"], "max_jobs": 20},
            {"name": "random", "jobs": [5, 6], "count": 1, "machines": 3, "capacities": [1, 2, 1]},
            {"name": "random", "jobs": [7, 8], "count": 1, "machines": 3},
        ],
    }
    write("conf/config.yaml", json.dumps(config))
    sweep("report=true", "debug=true", config_dir="conf")
    captions = re.findall("<figcaption>(.*?)<", Path("outputs/x/report.html").read_text(encoding="utf-8"))
    assert [text for text in captions if re.search(r"[\[\]{}]|None", text)] == []
    assert "The set has at most 20 jobs. The instances are ta001 and ta002." in table_file(
        "taillard_alpha1_leaderboard.md"
    )
    assert any("stages of 1, 2 and 1 parallel machines, 5 and 6 jobs and 3 machines" in text for text in captions)


def test_results_of_the_last_release_are_ranked_by_the_same_rule(capsys):
    shutil.copytree(ROOT / "tests" / "data" / "stored_by_0a48576", "outputs")
    for name in ("papers", "setups"):
        assert cli(capsys, "report", name)[0] == 0
    assert pd.read_csv("outputs/papers/tables/taillard_alpha1_leaderboard.csv")["PBS %"].fillna(-1).tolist() == [
        *(100, 0, -1, -1)
    ]
    assert "correct summary.csv too" in Path("outputs/papers/report.html").read_text(encoding="utf-8")
    assert "Plain paper‡ is not ranked: its values are of another shop" in table_file("leaderboard.md", "setups")
    again = by_label(nwfs_lab.compare("setups", control="ait", report=False, tracking=False))
    assert again["standing"].to_dict() == {"ait": "ranked", "Plain paper": "shown only"}
    merged = nwfs_lab.compare("data1", "data2", report=False, tracking=False)
    assert merged["label"].tolist() == ["mine [data1]", "mine [data2]"]


def test_a_note_called_control_is_still_a_note(capsys):
    assert cli(capsys, "run", "heuristic=spt", *SIX, *BARE, "+control=none")[0] == 0
    assert "control: none" in Path("outputs/x/config.yaml").read_text().partition("notes")[2]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Table 2. Best makespan of 30 runs\ninstance,GA\nta1,1490", "best of several runs"),
        ("Best (average) makespan\ninstance,GA\nta1,1490 (1540.5)", "best of several runs"),
        ("Makespan\ninstance,GA\nta1,1490\nNote: each value is the best of 10 independent runs.", "best of several"),
        ("Makespan (best values in bold)\ninstance,GA\nta1,1490\nBest values are in bold.", ""),
        ("Makespan\ninstance,GA best,GA mean\nta1,1500,1490", "may be swapped"),
        ("instance,Cmax*,GA\nta1,1486,1490", ""),
        ("instance,best known makespan,GA\nta1,1486,1490", ""),
    ],
)
def test_what_a_title_a_note_or_a_heading_says_of_the_values(text, reason):
    write("p.csv", text)
    summary = sweep("heuristic=spt", "instances.names=[ta1]", "published=p.csv", "debug=true").query("published")
    (said,) = summary["standing_reason"]
    assert (summary["label"].tolist(), reason in said, bool(said)) == (["GA"], True, bool(reason))
    assert results().query("published")["makespan"].tolist() == [1490]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Makespan with sequence-dependent setup times (SDST50)\ninstance,GA\nta1,1990", "is a plain no-wait shop"),
        ("Makespan in the blocking flow shop\ninstance,GA\nta1,1990", 'speaks of "blocking"'),
        ("instance,setups,makespan\nta1,SDST50,1990", 'speaks of "setups"'),
        ("Worst makespan\ninstance,GA\nta1,1990", "something other than objective values"),
    ],
)
def test_a_table_that_says_it_is_of_something_else_is_refused(text, message):
    write("p.csv", text)
    with pytest.raises(InputError, match=message):
        sweep("heuristic=spt", "instances.names=[ta1]", "published=p.csv")


def test_a_sheet_a_budget_gives_a_method_a_budget():
    with pd.ExcelWriter("p.xlsx") as book:
        for sheet, value in (("t=30", 1500), ("t=90", 1490)):
            pd.DataFrame({"instance": ["ta1"], "GA": [value]}).to_excel(book, sheet_name=sheet, index=False)
    sweep("heuristic=spt", "instances.names=[ta1]", "published=p.xlsx", "debug=true")
    assert results().query("published").set_index("label")["makespan"].to_dict() == {
        "GA (t=30)": 1500,
        "GA (t=90)": 1490,
    }


def test_a_papers_unranked_methods_are_no_part_of_its_reference():
    write("p.csv", "Makespan\ninstance,Good,Partial,Impossible\nta1,1500,1486,1278\nta2,1540,,1359")
    sweep("heuristic=spt", "instances.names=[ta1,ta2]", "reference=p.csv", "debug=true")
    assert results()["makespan_reference"].tolist() == [1500, 1540]


def test_what_is_known_of_a_method_holds_under_any_label(capsys):
    def rare(instance, rng):
        return [] if rng.random() < 0.3 else range(instance.n_jobs)

    one = ["instances.names=[ta1]", "n_jobs=1"]
    lucky = sweep(*one, "seed=range(8)", "control=rare", "name=a", heuristics=[rare]).query("failed == 0")["seed"]
    sweep(*one, f"seed={lucky.iloc[0]}", "name=b", heuristics={"R": rare})
    for names in ("ab", "ba"):
        summary = by_label(nwfs_lab.compare(*names, report=False, tracking=False))
        assert summary["standing"].to_dict() == {"rare": "shown only", "R": "ranked with a caveat"}
        assert summary.at["R", "standing_reason"].startswith("under the label rare")
    assert '"a" had the control rare, and here all pairs are tested' in capsys.readouterr().err


def test_unequal_budgets_go_with_the_table(capsys):
    entries = [{"name": "ig", "label": label, "iterations": count} for label, count in (("Mine", 9), ("Theirs", 2))]
    write("conf/config.yaml", json.dumps({"heuristic": entries}))
    out = cli(capsys, "run", "--config-dir", "conf", "instances.names=[ta1]", "debug=true", *BARE, "report=true")[1]
    for text in (out, table_file("leaderboard.csv")):
        assert "The budgets differ: 9 iterations for Mine; 2 iterations for Theirs." in text
