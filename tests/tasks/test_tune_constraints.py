"""Declared conditions and forbidden settings, in sweeps, in solve and on workers."""

import pandas as pd
import pytest

import nwfs_lab
from support import BARE, TABLE_3_1, TINY, cli, drop_in, sweep, write

CODE = """
    @nwfs_lab.traits(only_if={"heat": {"accept": "anneal"}}, forbidden=lambda heat, first: heat == first)
    def mine(instance, accept="greedy", heat=1, first=0):
        assert accept != "anneal" or heat != first
        return [(job + first + heat * (accept == "anneal")) % instance.n_jobs for job in range(instance.n_jobs)]
"""


def test_a_sweep_runs_each_allowed_setting_once():
    drop_in(CODE, heuristics="mine")
    space = ["heuristic.accept=greedy,anneal", "heuristic.heat=1,2", "heuristic.first=0,1"]
    summary = sweep("heuristic=mine", *space, *TINY, "n_jobs=1")
    assert summary["options"].tolist() == [
        "accept=greedy, first=0",
        "accept=greedy, first=1",
        "accept=anneal, first=0, heat=1",
        "accept=anneal, first=0, heat=2",
        "accept=anneal, first=1, heat=2",
    ]
    assert summary["failed"].sum() == 0


def test_a_given_function_takes_its_declarations_to_workers_and_a_fixed_option_waits_to_count():
    @nwfs_lab.traits(only_if={"heat": {"accept": "anneal"}}, forbidden=lambda accept: accept == "tabu")
    def mine(instance, accept="greedy", heat=1):
        assert (accept, heat) in (("greedy", 3), ("anneal", 3))
        assert mine.nwfs_forbidden("tabu")
        return range(instance.n_jobs)

    space = ["heuristic.accept=greedy,anneal,tabu", "heuristic.heat=3"]
    nwfs_lab.tune([*space, *TINY, "test=random", "test.jobs=5", "n_jobs=1", *BARE], heuristics=[mine])
    trials = pd.read_csv("outputs/x/trials.csv")
    assert trials[["heuristic.accept", "status"]].to_numpy().tolist() == [
        ["greedy", "complete"],
        ["anneal", "complete"],
    ]


def test_a_forbidden_setting_that_is_asked_for_is_refused(capsys):
    drop_in(CODE, heuristics="mine")
    message = '"mine" forbids heat=1 with first=1. Change heat or first.'
    code, _, err = cli(capsys, "run", "heuristic=mine,neh", "heuristic.accept=anneal", "heuristic.first=1")
    assert (code, message in err) == (2, True)
    write("jobs.txt", "\n".join(" ".join(map(str, row)) for row in TABLE_3_1))
    options = ["--option", "accept=anneal", "--option", "first=1"]
    code, _, err = cli(capsys, "solve", "jobs.txt", "--heuristic", "mine", *options)
    assert (code, message in err) == (2, True)
    assert nwfs_lab.solve(TABLE_3_1, "mine", first=1).sequence[0] == 1


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"only_if": {"haet": {"accept": "a"}}}, 'option in only_if of mine "haet". Did you mean heat'),
        ({"only_if": {"heat": {"acept": "a"}}}, "Did you mean accept"),
        ({"only_if": {"heat": "accept"}}, "Write it as"),
        ({"only_if": {"heat": {"accept": []}}}, "gives accept no value"),
        ({"only_if": {"size": {"accept": "a"}}}, "Give size a default"),
        ({"only_if": {"heat": {"accept": "a"}, "accept": {"heat": 1}}}, "cycle: heat, which depends on accept, which"),
        ({"forbidden": lambda options: True}, 'option in forbidden of mine "options"'),
        ({"forbidden": [{"haet": 1}]}, "Did you mean heat"),
        ({"forbidden": "heat > 1"}, "Give a function"),
        ({"forbidden": lambda heat: 1 / heat}, "failed at heat=0: ZeroDivisionError"),
    ],
)
def test_a_bad_declaration_is_explained(declared, message):
    @nwfs_lab.traits(**declared)
    def mine(instance, size, accept="a", heat=0):
        return range(instance.n_jobs)

    with pytest.raises(nwfs_lab.InputError, match=message):
        nwfs_lab.solve(TABLE_3_1, mine, size=1)


def test_a_program_declares_them_in_its_file():
    text = """
command: sh -c "echo 0 1 2 3 4 5" {accept} {heat}
options: {accept: greedy, heat: 1}
only_if: {heat: {accept: anneal}}
forbidden: {accept: anneal, heat: 3}
"""
    write("plugins/nwfs_mine.yaml", text)
    summary = sweep("heuristic=mine", "heuristic.accept=greedy,anneal", "heuristic.heat=2,3", *TINY, "debug=true")
    assert summary["options"].tolist() == ["accept=greedy", "accept=anneal, heat=2"]
