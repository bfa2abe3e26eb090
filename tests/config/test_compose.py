import time
from pathlib import Path

import pytest

from nwfs_lab import InputError
from nwfs_lab.config import compose_tuning, single_values
from nwfs_lab.config.composing import compose
from nwfs_lab.config.files import Configs
from nwfs_lab.plugins.registry import Registry
from support import drop_in, heard, write


def settings(*overrides, folder=None):
    (only,) = compose(overrides, Configs(folder), Registry())
    return only


def test_hydras_grammar():
    found = settings("heuristic=glob(?pt)", "alpha=range(0,0.35,0.1)", "r=1,1.0,null", "seed=[1,2]", "+who=me")
    assert found.heuristic == [{"name": "spt"}, {"name": "lpt"}]
    assert (found.alpha, found.r, found.seed, found.notes) == ([0, 0.1, 0.2, 0.3], [1, None], [1, 2], {"who": "me"})
    assert settings("alpha=1,1.0").alpha == [1]
    assert settings("seed=3", "name=try_${seed}").name == "try_3"


def test_an_option_goes_to_those_that_take_it():
    drop_in("def deep(instance, depth=1): ...", heuristics="deep")
    found = settings("heuristic=deep,cfi", "+heuristic.depth=1,2", "instances=small,taillard", "instances.max_jobs=20")
    assert found.heuristic == [{"name": "deep", "depth": 1}, {"name": "deep", "depth": 2}, {"name": "cfi"}]
    assert found.instances == [{"name": "small"}, {"name": "taillard", "max_jobs": 20}]


@pytest.mark.parametrize("text", ["1.10", "été 2024", "a_b&c", "=1+1", "1e3", "true"])
def test_a_name_stays_text_also_through_the_saved_config(text):
    first = settings(f"name={text}", "instances=lognormal", "instances.jobs=[5,6]", "alpha=0,1")
    Path("config.yaml").write_text(first.to_yaml(), encoding="utf-8")
    assert first.name == text
    assert settings(folder=".") == first


def test_a_users_config_wins_over_a_built_in_one_of_the_same_name():
    Path("é/experiment").mkdir(parents=True)
    Path("é/experiment/quickstart.yaml").write_text(
        "# @package _global_\nheuristic: neh\nhydra:\n  sweeper:\n    params:\n      seed: range(3)\n"
    )
    found = settings("experiment=quickstart", folder="é")
    assert (found.name, found.heuristic, found.seed) == ("quickstart", [{"name": "neh"}], [0, 1, 2])


def test_an_experiment_can_build_on_another():
    Path("experiment").mkdir()
    Path("experiment/mine.yaml").write_text("# @package _global_\ndefaults: [quickstart, _self_]\nalpha: 0.5\n")
    found = settings("experiment=mine", folder=".")
    assert (len(found.heuristic), found.alpha) == (4, [0.5])


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ("~heuristic=ait", "isa cfi"),
        ("+heuristic=neh,cfi", "isa ait cfi neh"),
        ("++heuristic=neh", "neh"),
        ("heuristic=spt +heuristic=lpt +heuristic=neh ~heuristic=spt", "lpt neh"),
        ("+heuristic=lpt heuristic=spt", "spt"),
        ("heuristic=spt ~heuristic", "isa ait cfi"),
        ("+experiment=quickstart ~heuristic=[isa,neh]", "ait cfi"),
    ],
)
def test_appending_and_removing(overrides, expected):
    assert [entry["name"] for entry in settings(*overrides.split()).heuristic] == expected.split()


def test_removing_from_other_keys():
    found = settings("alpha=0,0.5,1", "~alpha=0.5", "timeout=5", "~timeout=5", "+who=me", "~who", "+seed=3")
    assert (found.alpha, found.timeout, found.notes, found.seed) == ([0, 1], None, {}, [3])


def test_the_time_of_day_in_a_name():
    years = {time.strftime("%Y")}
    name = settings("name=try_${now:%Y}").name
    assert name.removeprefix("try_") in years | {time.strftime("%Y")}


def test_of_two_config_folders_both_are_searched_and_the_last_wins():
    write("a/experiment/one.yaml", "alpha: 0.1")
    write("a/experiment/both.yaml", "alpha: 0.2")
    write("b/experiment/both.yaml", "alpha: 0.3")
    assert [settings(f"experiment={name}", folder=["a", "b"]).alpha for name in ("one", "both")] == [[0.1], [0.3]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_a_config_in_another_encoding_with_quoted_numbers(encoding):
    files = {
        "experiment/mine.yaml": "# @package _global_\r\nname: été\r\nalpha: ['0', \"0.5\"]\r\nseed: '3'\r\nr: ['2']\r\n"
        "timeout: '9'\r\nheuristic: [quick]\r\ninstances: [{name: random, jobs: ['5', '6'], count: '2'}]\r\n",
        "heuristic/quick.yaml": "name: ils\nlabel: '007'\ntime_limit: '1e-1'\n",
    }
    for name, text in files.items():
        write(f"conf/{name}", "")
        Path("conf", name).write_bytes(text.encode(encoding))
    found, said = heard(settings, "experiment=mine", folder="conf")
    assert ("Windows-1252" in said) == (encoding == "cp1252")
    assert (found.name, found.alpha, found.seed, found.r, found.timeout) == ("été", [0, 0.5], [3], [2], 9)
    assert found.heuristic == [{"name": "ils", "label": "007", "time_limit": 0.1}]
    assert found.instances == [{"name": "random", "count": 2, "jobs": [5, 6]}]


def test_a_list_without_brackets_in_a_config_is_named():
    write("conf/experiment/mine.yaml", "alpha: 0,5\n")
    with pytest.raises(ValueError, match="list in brackets"):
        settings("experiment=mine", folder="conf")


WEIGHED = "def weighed(instance, weights: dict = {'z': 0}, a=0): ..."


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("{a:1} {b:2}", [{"a": 1, "b": 2}]),
        ("{a:1,b:1} {b:2} {c:3}", [{"a": 1, "b": 2, "c": 3}]),
        ("{a:{x:1}} {a:{y:2}}", [{"a": {"x": 1, "y": 2}}]),
        ("{a:1},{a:2} {b:3}", [{"a": 1, "b": 3}, {"a": 2, "b": 3}]),
        ("{a:1} ~ {b:2}", [{"b": 2}]),
    ],
)
def test_overrides_of_one_dict_add_up(values, expected):
    drop_in(WEIGHED, heuristics="weighed")
    overrides = ["~heuristic.weights" if value == "~" else f"heuristic.weights={value}" for value in values.split()]
    assert [entry["weights"] for entry in settings("heuristic=weighed", *overrides).heuristic] == expected


def test_dicts_add_up_in_a_tuning_and_in_single_options_but_not_as_entries_of_an_axis():
    drop_in(WEIGHED, heuristics="weighed")
    overrides = [f"heuristic.weights={values}" for values in ("{a:2},{a:3}", "{a:1,b:1}", "{c:1},{c:2}")]
    tuning = compose_tuning(["heuristic=weighed", "test=small", *overrides], Configs(), Registry())
    assert tuning.training.heuristic[0]["weights"] == {"a": 1, "b": 1}
    assert tuning.space[0].values == [{"a": a, "b": 1, "c": c} for a in (2, 3) for c in (1, 2)]
    assert single_values(["weights={a:1}", "heuristic.weights={b:2}"]) == {"weights": {"a": 1, "b": 2}}
    assert settings("heuristic={name:ig,d:3}", "heuristic={name:neh}").heuristic == [{"name": "neh"}]


def test_a_dotted_entry_of_a_dict_is_refused_and_not_taken_for_another_option():
    drop_in(WEIGHED, heuristics="weighed")
    with pytest.raises(InputError, match='write "weights={a:VALUE}"'):
        single_values(["weights.a=1"])
    assert single_values(["ig.d=3"], "ig") == {"d": 3}
    with pytest.raises(InputError, match='write "heuristic.weights={a:VALUE}"'):
        settings("heuristic=weighed", "heuristic.weights.a=1")
    with pytest.raises(InputError, match='write "heuristic.weights={a:VALUE}"'):
        compose_tuning(["heuristic=weighed", "test=small", "heuristic.weights.a=1,2"], Configs(), Registry())
