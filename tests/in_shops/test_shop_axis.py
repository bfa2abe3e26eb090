"""`shop` as an axis: its columns, what never crosses from one shop to another, and what reports and files show."""

import json
from pathlib import Path

import pandas as pd
import pytest

import nwfs_lab
from nwfs_lab import InputError, Plan, Schedule, taillard_instance
from nwfs_lab.instances import catalogue
from shop_rules import NO_IDLE
from support import BARE, ROOT, TINY, cli, drop_in, heard, mlflow_runs, results, sweep, write

TA001 = ["instances.names=[ta001]"]
DISTRIBUTED = "3 2\n3\n0 7 1 3\n0 4 1 8\n0 6 1 5\n"


@pytest.mark.usefixtures("_few_figures")
def test_a_sweep_over_shops_with_its_report_and_mlflow(capsys):
    shops = ["shop=blocking,no_wait,waiting,factories", "shop.max_wait=10,null"]
    code, out, _ = cli(capsys, "run", "heuristic=spt,exact", *shops, *TINY, "name=x")
    rows = results()
    labels = ["blocking", "no_wait", "waiting(max_wait=10)", "waiting(max_wait=None)", "factories"]
    assert (code, list(rows["shop"].unique()), set(rows["makespan_reference_kind"])) == (0, labels, {"optimum"})
    assert rows["digest"].nunique() == 5 * 4 and (rows.query("heuristic == 'exact'")["rpd"] == 0).all()
    assert rows["choices"].notna().tolist() == (rows["shop"] == "factories").tolist()
    assert out.count("without having asked for its rule: spt.") == 4

    best = rows.groupby(["shop", "instance"])["makespan"].min()
    (path,) = Path("outputs/x").rglob("shops_random*.csv")
    table = pd.read_csv(path).set_index("shop")
    change = 100 * (best["factories"] / best["no_wait"] - 1).mean()
    assert (table.index[0], float(table.at["factories(count=2)", "change %"])) == (
        "no_wait",
        pytest.approx(change, abs=0.01),
    )
    assert "What each shop costs" in Path("outputs/x/report.html").read_text() and "What each shop costs" in out

    logged = {(run.data.params["shop"], run.data.params.get("shop.max_wait")) for run in mlflow_runs()[1]}
    assert {("blocking", None), ("waiting(max_wait=10)", "10.0")} <= logged
    assert "0 to solve" in cli(capsys, "run", "--config-dir", "outputs/x", "--dry-run")[1].replace("1,", "")


def test_each_shop_has_its_own_reference():
    sweep("heuristic=neh", "shop=no_wait,blocking,waiting,factories", "shop.count=2,8", *TA001)
    rows = results()
    assert rows["makespan_reference"].tolist() == [1486, 1374, 1278, 815, rows["makespan"][4]]
    assert rows["makespan_reference_kind"].tolist() == ["optimum", "best_known", "optimum", "optimum", "best_found"]
    plan = Plan(*([int(word) for word in rows[column][3].split()] for column in ("sequence", "choices")))
    assert Schedule(taillard_instance("ta001").changed(shop="factories"), plan).makespan == rows["makespan"][3]


def test_a_papers_values_hold_only_for_the_shop_that_it_names():
    def shops_of(title):
        write("paper.csv", f"{title}\ninstance,Theirs\nta001,1490\n")
        shops = ["shop=no_wait,blocking,waiting", "shop.max_wait=10,null"]
        _, said = heard(sweep, "heuristic=neh", *shops, "published=paper.csv", *TA001, "debug=true")
        assert "covers in part" not in said
        return results().query("published and status == 'ok'")["shop"].tolist()

    assert shops_of("Makespans") == shops_of("Makespans in shop=no_wait") == ["no_wait"]
    assert shops_of("Makespans of the blocking flow shop (shop=blocking)") == ["blocking"]
    assert shops_of("Makespans in shop=waiting(max_wait=10)") == ["waiting(max_wait=10)"]
    for title in ("Makespans with mixed blocking", "Makespans with limited waiting", "Makespans in two factories"):
        with pytest.raises(InputError, match="are not used for ta001"):
            shops_of(title)


def test_a_drop_in_shop_is_solved_again_when_edited_and_compared_only_with_itself(capsys):
    def run(name, *heuristics):
        words = ["shop=no_idle", f"heuristic={','.join(heuristics)}", *TINY, *BARE, f"name={name}"]
        return " ".join(cli(capsys, "run", *words)[1:])

    drop_in(NO_IDLE, shops="no_idle")
    run("a", "neh", "exact")
    assert results("a").query("heuristic == 'exact'")["optimal"].all()
    assert "4 reused, 4 to solve" in run("b", "neh", "spt")
    summary = nwfs_lab.compare("a", "b", report=False, tracking=False)
    assert (set(summary["shop"]), len(summary), summary["arpd"].min()) == ({"no_idle"}, 3, 0)

    drop_in(NO_IDLE + "def unrelated(): pass", shops="no_idle")
    run("same", "spt")
    assert "The file of the shop" in "".join(cli(capsys, "compare", "a", "same", *BARE[1:])[1:])
    drop_in(NO_IDLE.replace("return starts", "return starts + (sequence == [5, 3, 1, 0, 2, 4])"), shops="no_idle")
    run("rare", "spt")
    with pytest.raises(InputError, match='"no_idle" is not the same in "a" and "rare": its code was edited'):
        nwfs_lab.compare("a", "rare")

    drop_in(NO_IDLE.replace("return starts", "return starts + 5"), shops="no_idle")
    assert "the shop no_idle has changed" in run("c", "neh")
    assert (results("c")["makespan"] == results("a")["makespan"][:4] + 5).all()
    with pytest.raises(InputError, match='The shop "no_idle" is not the same in "a" and "c"'):
        nwfs_lab.compare("a", "c")
    sweep("heuristic=neh", *TINY, "debug=true")
    with pytest.raises(InputError, match="share no instance"):
        nwfs_lab.compare("a", "x")


def test_a_shop_from_a_script_is_tuned_in_on_workers():
    def slow(instance, sequence, factor=2):
        schedule = Schedule(instance, sequence)
        return nwfs_lab.Operations(schedule.starts * factor, schedule.ends * factor)

    sets = [*TINY, "test=random", "test.jobs=5", "test.count=2", "test.machines=2"]
    search = ["heuristic=ig", "heuristic.iterations=2", "heuristic.d=1,2", "shop.factor=1.5"]
    summary = nwfs_lab.tune([*search, *sets, *BARE], shops=[slow])
    assert (set(summary["shop"]), set(summary["shop_options"]), summary["failed"].sum()) == (
        {"slow"},
        {"factor=1.5"},
        0,
    )


def test_speeds_and_energy_in_a_sweep():
    write("plugins/nwfs_speeds.py", (ROOT / "plugins" / "nwfs_speeds.py").read_text())
    goal = ["shop=speeds", "objective=energy", "alpha=0,0.5", "heuristic=neh,ils", "heuristic.iterations=10"]
    summary = sweep(*goal, *TINY)
    arpd = summary.query("alpha == 0").set_index("heuristic")["arpd"]
    assert (summary["failed"].sum(), arpd["ils"], arpd["neh"] > 10) == (0, 0, True)


def test_plans_are_replayed_in_their_own_shop():
    sweep("heuristic=neh", "shop=blocking,factories", "variation=0,0.3", "scenarios=5", *TINY, "debug=true")
    unchanged = results().query("variation == 0")
    assert (unchanged["makespan"] == unchanged["planned_makespan"]).all()
    assert (unchanged.groupby("shop")["waiting"].max() > 0).to_dict() == {"blocking": True, "factories": False}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["shop.count=3"], "Name one, as in shop=factories"),
        (["shop=blocking", "shop.count=3"], "option of blocking"),
        (["shop=blocking", "instances.capacities=2"], "cannot be combined with parallel machines"),
        (["shop=waiting", "shop.max_wait=5", "variation=0.2"], "offers no replay"),
        (["shop=blocking", "policy=adaptive"], "cannot be played under policy=adaptive"),
        (["shop=blocking", "thesis=makespan"], "of the no-wait shop"),
        (["max_wait=3"], "Did you mean shop.max_wait"),
    ],
)
def test_what_is_refused_before_any_solve(words, message):
    with pytest.raises(InputError, match=message):
        sweep(*words, *TINY)


def test_a_note_named_shop_is_still_a_note():
    assert "shop" not in sweep("+shop=bakery", "+max_wait=3", "heuristic=spt", *TINY, "debug=true")
    summary, said = heard(sweep, "+shop=blocking", "heuristic=spt", *TINY, "debug=true")
    assert ("shop" in summary, "+shop=blocking is a note" in said) == (False, True)


def test_a_distributed_file_keeps_its_factories(capsys):
    write("three.txt", DISTRIBUTED)
    file = ["heuristic=neh", "instances=file", "instances.path=three.txt", "debug=true"]
    for words, makespans in (([], [12]), (["shop=factories"], [12]), (["shop=factories", "shop.count=1,3"], [22, 12])):
        sweep(*file, *words)
        assert (results()["makespan"].tolist(), results()["shop_options"].iloc[-1]) == (makespans, "count=3")
    write("two.txt", DISTRIBUTED.replace("\n3\n", "\n2\n"))
    summary = sweep(*file, "instances.path=t*.txt")
    assert (results()["shop_options"].tolist(), summary["shop_options"][0]) == (["count=3", "count=2"], "")
    assert json.loads(cli(capsys, "solve", "three.txt", "--json")[1])[0]["shop_options"] == {"count": 3}
    assert "cannot be combined" in cli(capsys, "solve", "three.txt", "--shop", "blocking")[2]


def test_solve_writes_a_shops_timetable_and_chart(capsys):
    outputs = ["--heuristic", "neh", "--timetable", "t.csv", "--gantt", "g.svg", "--json"]
    (facts,) = json.loads(cli(capsys, "solve", "ta001", "--shop", "factories", "--shop-option", "count=3", *outputs)[1])
    table = pd.read_csv("t.csv")
    assert (set(table["unit"]), table["end"].max(), set(facts["choices"])) == ({1, 2, 3}, facts["makespan"], {0, 1, 2})
    assert "M5 #3" in Path("g.svg").read_text()

    (facts,) = json.loads(cli(capsys, "solve", "ta001", "--shop", "blocking", *outputs)[1])
    table = pd.read_csv("t.csv")
    assert (facts["gaps"]["makespan"]["reference"], (table["leave"] > table["end"]).any()) == (1374, True)

    drop_in(NO_IDLE, shops="no_idle")
    code, out, _ = cli(capsys, "solve", "ta001", "--shop", "no_idle", "--heuristic", "spt")
    assert (code, "shop no_idle" in out, "bound" in out, "optimum" in out) == (0, True, False, False)


def test_a_record_in_the_factories_keeps_its_choices_beside_the_records_of_an_earlier_release(monkeypatch):
    instance = nwfs_lab.taillard_instance("ta001").changed(shop="factories")
    monkeypatch.setitem(
        catalogue.in_other_shops(), (instance.digest, "makespan"), catalogue.Known(9999, False, "a test")
    )
    sweep("heuristic=spt", "shop=factories", *TA001)
    write("outputs/x/records.csv", "instance,objective,value,best_known,heuristic,sequence\nta101,makespan,1,2,ig,0 1")
    sweep("heuristic=spt", "shop=factories", *TA001)
    old, new = pd.read_csv("outputs/x/records.csv").itertuples()
    plan = nwfs_lab.Plan(*(list(map(int, words.split())) for words in (new.sequence, new.choices)))
    assert (old.sequence, nwfs_lab.Schedule(instance, plan).makespan) == ("0 1", new.value)
