"""A stored solve is reused only when nothing that could decide it has changed."""

import functools
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from nwfs_lab.plugins.plugin import Plugin, Source
from nwfs_lab.plugins.registry import Registry
from nwfs_lab.workers.fingerprints import fingerprint
from support import BARE, ROOT, TINY, cli, drop_in, results

MINE = """
import helper
def mine(instance, rng, depth=1):
    from deeper.inner import SIGN
    return (SIGN * helper.key(instance)).argsort()
"""


def write_plugin(column=0, sign=1):
    drop_in(MINE, heuristics="mine")
    Path("plugins/helper.py").write_text(f"def key(instance): return instance.times[:, {column}]")
    Path("plugins/deeper").mkdir(exist_ok=True)
    Path("plugins/deeper/inner.py").write_text(f"SIGN = {sign:+}")


def test_what_forces_a_new_solve(capsys):
    def stored(*overrides):
        out = cli(capsys, "run", "heuristic=mine", *TINY, *BARE, *overrides, "--dry-run")[1]
        return int(out.split(": ")[2].split()[0])

    write_plugin()
    cli(capsys, "run", "heuristic=mine", *TINY, *BARE)
    first = results()["sequence"]
    assert [stored(same) for same in ("alpha=0", "r=3", "name=y", "heuristic.depth=1", "instances.count=9")] == [4] * 5
    assert [stored(other) for other in ("seed=1", "heuristic.depth=2", "instances.seed=1", "fresh=true")] == [0] * 4
    write_plugin(sign=-1)
    assert stored() == 0
    write_plugin(column=1)
    assert "0 reused" in cli(capsys, "run", "heuristic=mine", *TINY, *BARE)[1]
    assert not results()["sequence"].equals(first)
    write_plugin()
    assert stored() == 4


def test_a_helper_from_a_deleted_folder_is_forgotten(monkeypatch):
    write_plugin()
    Registry()
    shutil.rmtree("plugins")
    Path("other").mkdir()
    monkeypatch.chdir("other")
    write_plugin()
    Registry()
    assert Path(sys.modules["helper"].__file__).parent == Path.cwd() / "plugins"


def notebook(cell):
    scope = {"__name__": "__main__", "np": np, "numba": numba, "functools": functools}
    exec(cell, scope)
    return fingerprint(Plugin("heuristic", "f", scope["f"], Source("given")))


@pytest.mark.parametrize(
    "cell",
    [
        "def f(i): return {}",
        "def f(i, option={}): ...",
        "K = {}\ndef f(i): return [K for _ in i]",
        "W = np.full(9999, 1.0); W[5000] = {}\ndef f(i): return W",
        "def g(): return {}\ndef f(i): return g()",
        "@numba.njit\ndef g(): return {}\ndef f(i): return g()",
        "@functools.cache\ndef g(): return {}\ndef f(i): return g()",
        "def make(k): return lambda i: k\nf = make({})",
        "f = functools.partial(lambda i, k: k, k={})",
        "class C:\n    def m(self): return {}\ndef f(i): return C().m()",
        "class C:\n    def __call__(self, i): ...\nf = C(); f.k = {}",
        "T = dict(a=[lambda: {}])\ndef f(i): return T",
    ],
)
def test_a_notebook_function_is_known_by_all_that_it_uses(cell):
    assert notebook(cell.format(1)) == notebook("\n\nunrelated = 5\n" + cell.format(1)) != notebook(cell.format(2))


def test_a_change_to_a_kernel_reaches_the_heuristics_that_call_it():
    for folder in ("nwfs_lab", "conf"):
        shutil.copytree(ROOT / folder, folder, ignore=shutil.ignore_patterns("__pycache__"))
    script = (
        "from nwfs_lab.workers.fingerprints import *; from nwfs_lab.plugins.registry import *; "
        "from nwfs_lab.support import compiled\n"
        "print(*(fingerprint(Registry().get('heuristic', name)) for name in ('cfi', 'spt')))\n"
        "print(compiled._module_keys['nwfs_lab.search.moves.scan'])"
    )
    before = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    with open("nwfs_lab/search/moves/tour.py", "a") as file:
        file.write("\nCHANGED = True\n")
    after = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert [old == new for old, new in zip(before, after, strict=True)] == [False, True, False]
    assert before[0] == fingerprint(Registry().get("heuristic", "cfi"))
