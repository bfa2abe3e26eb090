"""How many instances a verdict takes, and tests against a control."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from nwfs_lab import InputError
from nwfs_lab.report.statistics import all_pairs, instances_needed, pairs_with
from support import BARE, cli, sweep

pytestmark = pytest.mark.usefixtures("_few_figures")
EIGHT = ["heuristic=exact,spt,lpt,fcfs,isa", "instances.names=[ta1,ta2,ta3,ta4,ta5,ta6,ta7,ta8]", "debug=true"]


@pytest.mark.parametrize("methods", range(2, 9))
def test_the_instances_needed_are_the_fewest_on_which_a_clean_sweep_is_significant(methods):
    def is_significant(test, instances):
        deviations = pd.DataFrame(np.outer(np.arange(1, instances + 1), range(methods)))
        return any(pair.significant for pair in test(deviations))

    for test, pairs in ((all_pairs, methods * (methods - 1) // 2), (lambda table: pairs_with(table, 0), methods - 1)):
        needed = instances_needed(pairs)
        assert (is_significant(test, needed - 1), is_significant(test, needed)) == (False, True)


def test_too_few_instances_for_all_pairs_are_enough_against_a_control(capsys):
    def said(*overrides):
        return " ".join(cli(capsys, "run", *EIGHT, *BARE, "report=true", *overrides)[1].split())

    needs = "with Holm's correction for 10 pairs, takes at least 9 instances, and there are 8. Against one control"
    assert needs in said()
    for file in ("report.html", "tables/taillard_alpha1_paired_tests.csv", "tables/taillard_alpha1_all_pairs.tex"):
        assert "takes at least 9 instances" in Path("outputs/x", file).read_text(encoding="utf-8")

    assert "for 4 pairs, it is significantly better than isa (p = 0.031)" in said("control=exact")
    tests = pd.read_csv("outputs/x/tables/taillard_alpha1_paired_tests.csv")
    assert tests[["heuristic", "Holm p", "better"]].values.tolist() == [["exact", 0.031, "exact"]] * 4
    assert not Path("outputs/x/tables/taillard_alpha1_all_pairs.csv").exists()
    assert "significantly worse than exact (p = 0.031)" in said("control=spt")


def test_a_control_is_found_by_its_label_and_checked_before_any_work():
    options = ["heuristic=ig,spt", "heuristic.d=2,3", "heuristic.temperature=1,2", "heuristic.iterations=1", *EIGHT[1:]]
    for control, message in (("ig", "fits 4 methods"), ("stp", "Did you mean spt")):
        with pytest.raises(InputError, match=message):
            sweep(*options, f"control={control}")
    assert not Path("outputs").exists()
    sweep(*options, "control=ig(d=3,temperature=1)", "report=true", "alpha=0,0.2,0.4,0.5,0.6,0.8,1")
    tests = pd.read_csv("outputs/x/tables/taillard_alpha1_paired_tests.csv")
    assert tests["heuristic"].tolist() == ["ig(d=3, temperature=1)"] * 4
    overview = pd.read_csv("outputs/x/tables/overview.csv")
    is_tested = (overview[["best", "second"]] == "ig(d=3, temperature=1)").any(axis=1)
    assert ((overview["p"] != "not tested") == is_tested).all()
