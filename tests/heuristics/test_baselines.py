import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given

import literal
from nwfs_lab import solve
from nwfs_lab.instances.catalogue import best_known
from nwfs_lab.instances.random_sets import small
from support import cli, times

PRINTED = {"lc": 1.28, "adt": 0.62, "ch": 0.30, "ph1p": 0.37, "fnm": 0.23, "ls": 0.21}


@pytest.mark.parametrize("name", PRINTED)
@given(times(max_jobs=10))
def test_each_equals_its_literal_steps(name, rows):
    assert solve(rows, name).sequence == getattr(literal, name)(rows)


@pytest.mark.parametrize("name", PRINTED)
def test_each_is_within_half_of_its_printed_arpd_on_the_small_set(name):
    objective = "makespan" if name in ("lc", "adt", "ch") else "tct"
    ratios = [getattr(solve(i, name), f"_{objective}") / best_known(i, objective).ticks for i in small()]
    assert 100 * (np.mean(ratios) - 1) == pytest.approx(PRINTED[name], rel=0.5)


def test_the_plugin_list_marks_them_and_no_others(capsys):
    _, out, _ = cli(capsys, "plugins", "list")
    assert {line.split()[0] for line in out.splitlines() if "[reconstruction]" in line} == set(PRINTED)


def test_every_kernel_loads_from_the_cache_in_a_new_process():
    """There numba's compiler is never readied, and a kernel that needed it would end the process."""
    script = (
        "import nwfs_lab as n; from nwfs_lab.plugins import built_in_heuristics\n"
        "big, tiny = n.taillard_instance('ta031'), [[1, 2], [2, 1], [3, 3]]\n"
        "due = big.changed(job_data={'due': range(0, 2500, 50)})\n"
        "print([n.solve(due, name, objective='tardy_jobs', iterations=1).value for name in ('ils', 'ig')])\n"
        "for name, plugin in built_in_heuristics().items():\n"
        "    limit = {'iterations': 2000} if 'budget' in plugin.needs else {}\n"
        "    shops = [due] if name in ('edd', 'atc') else [big, tiny]\n"
        "    print([n.solve(one, name, alpha=a, **limit).value for one in shops for a in (0, 1)])\n"
        "print(n.pareto_front(big, iterations=50), n.pareto_front(tiny))\n"
        "print(n.moves.local_search(n.Objective(big, 0), range(50)))"
    )
    first, cached = (subprocess.check_output([sys.executable, "-c", script]) for _ in range(2))
    assert first == cached
