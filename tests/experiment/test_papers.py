"""Choosing instances, and a paper's values as reference or as rivals."""

import random
from pathlib import Path

import pytest

from nwfs_lab import InputError
from nwfs_lab.experiment import load_results
from nwfs_lab.tables.paper_values import read_values
from support import BARE, cli, damaged, dressed, results, sweep, write

THREE = ["heuristic=spt", "instances.names=[ta001,TA_2,Ta03]", "debug=true"]  # optima 1486, 1528 and 1460


def test_instances_are_chosen_by_name_or_machines_in_any_set():
    sweep(*THREE)
    assert results()["instance"].tolist() == ["ta001", "ta002", "ta003"]
    sweep("heuristic=spt", "instances=taillard,small", "instances.machines=20", "instances.count=1", "debug=true")
    assert results().groupby(["instances", "machines"]).size().to_dict() == {("small", 20): 4, ("taillard", 20): 50}


def test_a_reference_from_a_paper(capsys):
    write("paper.csv", "Table 3\n\nInstance;n;Best Cmax\nTa001;20;1500*\ntai2;20;1278\nta99;20;5\nta3;20;-\nMean;;1400")
    _, out, err = cli(capsys, "run", *THREE, "reference=paper.csv", *BARE)
    rows = results()
    assert rows["makespan_reference"].tolist() == [1500, 1278, 1460]
    assert rows["makespan_reference_kind"].tolist() == ["published", "published", "optimum"]
    assert rows["rpd"][0] == pytest.approx(100 * (rows["makespan"][0] / 1500 - 1))
    assert "the values in paper.csv on 2 instances and proven optima on 1" in out
    assert "no makespan for 1 instance: ta003" in err
    assert "tai2 has 1278, but its proven optimum is 1528. Most likely they are for the ordinary flow shop" in err
    assert len(load_results(Path("outputs"), "x").about["warnings"]) == 2


@pytest.mark.usefixtures("_few_figures")
def test_published_results_stand_beside_ours_and_are_no_reference():
    rows = [
        "ta1,TS,1486,",
        "ta2,TS,1543.28,",
        "ta3,TS,1460,",
        "ta1,GA,1486,15674",
        "ta1,spt,9999,",
        "ta2,spt,9999,",
        "ta3,spt,9999,",
    ]
    write("rivals.csv", "\n".join(["instance,method,makespan,total flow time", *rows]))
    summary = sweep(*THREE, "published=rivals.csv", "reference=best_found", "alpha=0,0.5,1", "seed=1,2", "report=true")
    assert summary.groupby("alpha")["heuristic"].agg(set).tolist() == [
        {"spt", "GA"},
        {"spt"},
        {"spt", "TS", "GA", "spt (published)"},
    ]
    ones = summary[(summary["alpha"] == 1) & (summary["seed"] == 2)].set_index("heuristic")
    assert ones.loc["spt", ["arpd", "pbs", "published"]].tolist() == [0, 0, False]
    assert ones.loc["TS", ["pbs", "failed", "published"]].tolist() == [100, 0, True]
    assert ones["arpd"].isna().to_dict() == {"spt": False, "TS": False, "GA": True, "spt (published)": False}
    page = Path("outputs/x/report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("TS‡ is best", "not run here", "GA‡ is not ranked: it lacks 2", "1543.28"))
    assert sweep(*THREE, "published=rivals.csv").set_index("heuristic").at["TS", "arpd"] == pytest.approx(1 / 3)


def test_a_note_of_that_name_is_still_a_note():
    sweep(*THREE, "+published=soon")
    assert "published: soon" in Path("outputs/x/config.yaml").read_text().partition("notes")[2]


@pytest.mark.parametrize(
    ("text", "overrides", "message"),
    [
        ("", ["instances.names=[ta1,ta999]"], "has no ta999"),
        ("", ["instances.machines=7"], "none with 7 machines. Choose from 5"),
        ("", ["reference=absent.csv"], "no file has this one"),
        ("", ["published=absent.csv"], "is not a file"),
        ("instance,value\nta1,5", ["reference=p.csv"], 'p.csv: no values.*"instance" and "value"'),
        ("instance,makespan\nta1,n.k", ["reference=p.csv"], 'line 2, column "makespan": "n.k" is not a value'),
        ("instance,makespan\nta1,1,486", ["reference=p.csv"], "line 2: the row has more cells"),
        ("instance;makespan\nta1;1.486", ["reference=p.csv"], "without separators of thousands"),
        ("instance,makespan\nta1,1500\nTa001,1501", ["reference=p.csv"], "line 3.*another value at p.csv, line 2"),
        ("instance,makespan,Cmax\nta1,1,2", ["reference=p.csv"], "each stand for the makespan"),
        ("instance,makespan\nrec1,5", ["published=p.csv"], "names none of this sweep's instances"),
        ("instance,tct\nta1,5", ["published=p.csv"], "Set alpha=0"),
        ("instance,method,makespan\nta1,,5", ["published=p.csv"], "has no method beside it"),
    ],
)
def test_bad_input_is_refused_before_work(text, overrides, message):
    write("p.csv", text)
    with pytest.raises(InputError, match=message):
        sweep(*THREE, *overrides)
    assert not Path("outputs").exists()


def test_one_name_for_two_instances_is_refused():
    for folder, times in (("a", "1,2\n3,4\n5,6"), ("b", "1,2\n3,4\n5,7")):
        write(f"{folder}/one.csv", f"M1,M2\n{times}")
    write("p.csv", "instance,makespan\none,20")
    with pytest.raises(InputError, match="fits 2 different instances"):
        sweep("heuristic=spt", "instances=file", "instances.path=a,b", "reference=p.csv")


def test_any_dress_gives_the_same_values_and_damage_gives_a_message():
    rows = [["Instance", "Method", "Makespan"], ["ta1", "A b", 1486], ["ta2", "A b", 1530.5], ["ta3", "C", 1460]]
    for seed in range(150):
        rng = random.Random(seed)
        path = Path(dressed(rng, rows))
        assert [[printed.instance, printed.method, printed.value] for printed in read_values(path)[0]] == rows[1:], seed
        path.write_bytes(damaged(rng, path.read_bytes(), [b"ta1,2\n"]))
        try:
            assert all(printed.value > 0 for printed in read_values(path)[0])
        except InputError as error:
            assert path.name in str(error)
