"""What a release offered keeps working. Never rewrite a file of data/interfaces: add one for each release."""

import contextlib
import json
import pickle

import pytest

import nwfs_lab
import released
from support import ROOT, drop_in, heard, sweep

RELEASES = sorted((ROOT / "tests" / "data" / "interfaces").glob("*.json"))


def lacking(old, new):
    return {key: lost for key, names in old.items() if (lost := set(names) - set(new.get(key, ())))}


def accepts(old, new):
    """Whether every call that fitted the old parameters means the same under the new ones."""
    by_place = [parameter for parameter in old if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    added = [parameter for parameter in new if parameter not in old]
    optional = all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    return new[: len(by_place)] == by_place and all(parameter in new for parameter in old) and optional


def test_every_released_name_signature_flag_key_and_column(tmp_path, monkeypatch):
    monkeypatch.setattr("nwfs_lab.report.figures.Figure.render", lambda figure: [b"", b""])  # only names count here
    with contextlib.chdir(tmp_path):
        new = released.interface()
    assert RELEASES
    for path in RELEASES:
        old = json.loads(path.read_text())
        for part in ("members", "flags", "plugins", "outputs"):
            assert (old[part].keys() - new[part].keys(), lacking(old[part], new[part])) == (set(), {})
        assert [
            name for name, parameters in old["signatures"].items() if not accepts(parameters, new["signatures"][name])
        ] == []
        assert {key: new["config"][key] for key in old["config"]} == old["config"]


def test_the_released_hooks_and_what_a_heuristic_may_ask_for():
    drop_in(
        """
        def asks(instance, objective, rng, budget, progress, r=1): return range(instance.n_jobs)
        def one(): return [nwfs_lab.Instance([[1, 2]])]
        def count(results): return len(results)
        """,
        heuristics="asks",
        generators="one",
        metrics="count",
    )
    assert sweep("heuristic=asks", "instances=one")[["count", "failed"]].to_numpy().tolist() == [[1, 0]]


@pytest.mark.parametrize(("error", "base"), [("InputError", ValueError), ("HeuristicError", RuntimeError)])
def test_the_errors_keep_their_bases(error, base):
    assert issubclass(getattr(nwfs_lab, error), base)


def test_what_a_release_pickled_loads():
    solution, front, error = pickle.loads(RELEASES[0].with_suffix(".pickle").read_bytes())
    assert repr(solution) == repr(nwfs_lab.solve(solution.instance, "exact", alpha=0.5))
    assert (solution.optimal, front.exact, type(error)) == (True, True, nwfs_lab.InputError)


def test_pickled_shops_timetables_and_replays_load():
    with_setups, hybrid, played, timetable = pickle.loads((RELEASES[0].parent / "0a48576.pickle").read_bytes())
    for solution in (with_setups, hybrid):
        again = nwfs_lab.Schedule(solution.instance, solution.plan)
        assert (again.makespan, again.total_completion_time) == (solution.makespan, solution.total_completion_time)
    assert (with_setups.makespan, with_setups.instance.job_data["due"].tolist()) == (18, [9, 8, 20])
    assert (hybrid.makespan, hybrid.instance.capacities) == (57, (1, 2, 1))
    assert (played.makespan, played.waiting, list(timetable.starts)) == (32, 13, [0, 4, 9])


def test_pickled_due_dates_and_their_fronts_load():
    solution, front, objective, bounded = pickle.loads((RELEASES[0].parent / "4e90100.pickle").read_bytes())
    assert (solution.objective, solution.objective_value, solution.optimal) == ("weighted_tardiness", 6, True)
    assert (front.values, front.exact, objective([0, 1, 2]), bounded.lower_bound) == ([3], True, 15, 3)


def test_the_hospitals_results_are_found_where_they_were():
    from nwfs_lab.hospital.planning import DayPlan, plan_day
    from nwfs_lab.hospital.study.results import Study

    assert isinstance(heard(plan_day, "example")[0], DayPlan)
    assert pickle.loads(b"cnwfs_lab.hospital.study.results\nStudy\n.") is Study


def test_what_a_release_pickled_gains_the_members_that_came_later():
    solution, _, played, _ = pickle.loads((RELEASES[0].parent / "0a48576.pickle").read_bytes())
    assert (solution.objective, solution.objective_value) == ("total_completion_time", solution.total_completion_time)
    assert played.objective_value == played.completions.sum()
    old = nwfs_lab.Objective.__new__(nwfs_lab.Objective)
    old.__setstate__({"instance": solution.instance, "alpha": 1.0, "weights": (1, 0)})
    assert pickle.loads(pickle.dumps(old))(solution.sequence) == solution.makespan
