import csv
import json
import tarfile

import pytest

import due_dates
import literal
from nwfs_lab import Objective, Plan, Schedule, read_instances, solve, taillard_instance
from nwfs_lab.instances import with_due_dates
from nwfs_lab.instances.catalogue import OBJECTIVES, OTHER_SHOPS_PATH, Known, best_known, catalogued, entries
from nwfs_lab.instances.taillard import taillard
from nwfs_lab.report import objective_gap
from nwfs_lab.search import quick_bound
from nwfs_lab.support.errors import percent_at_most
from support import BARE, cli, results, sample, sweep


def check(instances, objectives=OBJECTIVES):
    for instance in instances:
        for objective in objectives:
            known = entries()[instance.digest, objective]
            sequence = [int(job) for job in known.sequence.split()]
            assert sorted(sequence) == list(range(instance.n_jobs))
            assert literal.objectives(instance.times.tolist(), sequence)[OBJECTIVES.index(objective)] == known.ticks


def test_every_value_has_a_source_and_a_close_bound():
    for (_, objective), known in entries().items():
        assert known.source
        assert 0.995 * known.ticks * (objective in OBJECTIVES) <= known.lower_bound <= known.ticks, known.name
        assert known.proven == (known.lower_bound == known.ticks), known.name
    assert len(entries()) == 2 * (120 + 31 + 240) + 240 + 120 + 24


def test_every_taillard_value_is_that_of_its_sequence():
    check(taillard())


def test_every_or_library_value_is_that_of_its_sequence():
    check(read_instances(sample("instances/flowshop1.txt")))


def test_a_copy_of_vrf_gets_its_references(tmp_path, capsys):
    archive = sample("instances/vrf.tar.xz")
    assert "is compressed. Unpack it" in cli(capsys, "solve", str(archive))[2]
    with tarfile.open(archive) as file:
        file.extractall(tmp_path / "copy", filter="data")
    instances = read_instances(tmp_path / "copy")
    assert len({best_known(instance, "makespan").name for instance in instances}) == 480
    check(instances[::7], ["makespan"])
    check([instance for instance in instances if instance.n_jobs <= 60])


@pytest.mark.filterwarnings("ignore:.*was taken for")
@pytest.mark.parametrize(("name", "objective"), [("steel", "total_tardiness"), ("cicirello", "weighted_tardiness")])
def test_every_value_with_due_dates_is_that_of_its_sequence(name, objective, tmp_path):
    with tarfile.open(sample(f"due_dates/{name}.tar.xz")) as file:
        file.extractall(tmp_path, filter="data")
    paths = sorted(tmp_path.rglob("*.json"))
    assert len(paths) in (24, 120)
    for path in paths:
        known, shop = entries()[read_instances(path)[0].digest, objective], json.loads(path.read_text())
        shop["job_data"] = {"due": shop["due"], "weight": shop.get("weight", shop["due"])}
        if known.sequence:
            value = due_dates.value(shop, objective, list(map(int, known.sequence.split())))
            assert float(value) == pytest.approx(known.ticks, abs=1e-6), path


def test_a_value_with_due_dates_is_a_reference_and_can_be_beaten(capsys, monkeypatch):
    instance = with_due_dates(taillard_instance("ta001"), (0.4, 0.6))
    modest = solve(instance, "edd", objective="total_tardiness").value - 0.5
    monkeypatch.setitem(entries(), (instance.digest, "total_tardiness"), Known(modest, False, "a test"))
    overrides = ["instances.names=[ta001]", "instances.due=[0.4,0.6]", "objective=total_tardiness", *BARE]
    assert "New record: ta001, total_tardiness" in cli(capsys, "run", "heuristic=edd,cfi", *overrides)[1]
    assert set(results()[["objective_reference", "objective_reference_kind"]].itertuples(index=False)) == {
        (modest, "best_known")
    }
    assert objective_gap(solve(instance, "edd", objective="total_tardiness"))["reference"] == modest
    sweep("heuristic=edd", "reference=best_found", *overrides)
    assert results()["objective_reference"].tolist() == [modest + 0.5]


def test_an_entry_can_be_checked_again():
    solution = solve(taillard_instance("ta044"), "exact", alpha=0, iterations=10**6)
    assert (solution.value, solution.optimal) == (best_known(solution.instance, "tct").ticks, True)


@pytest.mark.parametrize(
    ("value", "bound", "text"), [(1001, 1000, "0.1%"), (100_101, 100_000, "0.11%"), (5, 5, "0%"), (31, 10, "210%")]
)
def test_a_gap_is_rounded_up(value, bound, text):
    assert percent_at_most(value, bound) == text


def test_solve_says_how_good_the_best_known_value_is(capsys):
    known, command = best_known(taillard_instance("ta101"), "tct"), ("solve", "ta101", "--heuristic", "cfi")
    within = percent_at_most(known.ticks, known.lower_bound)
    assert f"the best known value {known.ticks}, which is within {within} of optimal" in cli(capsys, *command)[1]
    gaps = json.loads(cli(capsys, *command, "--json")[1])[0]["gaps"]
    assert gaps["total_completion_time"]["lower_bound"] == known.lower_bound
    assert gaps["makespan"]["lower_bound"] == gaps["makespan"]["reference"]


def test_a_sweep_shows_the_catalogues_bounds(capsys):
    out = cli(capsys, "run", "heuristic=spt", "alpha=0", "instances.min_jobs=500", *BARE)[1]
    known, rows = [best_known(instance, "tct") for instance in taillard(500)], results()
    assert rows["tct_bound"].tolist() == [entry.lower_bound for entry in known]
    assert rows["makespan_bound"].equals(rows["makespan_reference"])
    worst = max(known, key=lambda entry: entry.ticks / entry.lower_bound)
    assert f"all within {percent_at_most(worst.ticks, worst.lower_bound)} of optimal" in " ".join(out.split())


def test_without_the_catalogue_a_bound_comes_from_a_built_in_solver_or_not_at_all():
    overrides = ["alpha=0", "instances=random", "instances.jobs=30", "instances.count=1"]
    sweep("heuristic=spt", *overrides)
    assert results()["tct_bound"].isna().all()
    sweep("heuristic=spt,ils", "heuristic.iterations=5", *overrides)
    rows = results()
    assert set(rows["tct_bound"]) == set(rows["lower_bound"].dropna())
    assert rows["makespan_bound"].isna().all()


def test_every_value_in_another_shop_is_that_of_its_plan_or_a_published_one():
    with OTHER_SHOPS_PATH.open(encoding="utf-8", newline="") as file:
        rows = {row["digest"]: row for row in csv.DictReader(file)}
    shops = ["blocking", "waiting", *({"name": "factories", "count": count} for count in range(2, 8))]
    instances = [instance.changed(shop=shop) for instance in taillard() for shop in shops]
    assert sorted(rows) == sorted(instance.digest for instance in instances)
    for instance in instances:
        row, known = rows[instance.digest], catalogued(instance.digest, "makespan")
        assert (known.name, bool(row["published"])) == (instance.name, instance.shop.name != "factories")
        assert known.lower_bound <= known.ticks <= int(row["published"] or known.ticks)
        assert known.proven == (known.lower_bound == known.ticks and bool(known.sequence))
        if row["published"]:
            assert known.lower_bound == quick_bound(Objective(instance, 1)), (row["name"], row["shop"])
        if known.sequence:
            sequence, choices = (list(map(int, row[column].split())) for column in ("sequence", "choices"))
            assert Schedule(instance, Plan(sequence, choices or None)).makespan == known.ticks, row["shop"]
        else:
            assert known.ticks == int(row["published"])
