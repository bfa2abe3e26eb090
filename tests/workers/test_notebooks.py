"""A sweep runs a script's or notebook's functions as that program has them."""

import functools
import importlib
import re
import subprocess
import sys
import threading
from pathlib import Path

import numba
import numpy as np
import pytest

import nwfs_lab
from nwfs_lab.plugins.registry import Registry
from nwfs_lab.workers.frozen.freezing import Freezer
from support import BARE, TINY, drop_in, results, rotations, sweep, write

# Each defines f, which gives the number in the braces.
CELLS = [
    "def f(): return {}",
    "def f(option={}): return option",
    "K = {}\ndef f(): return [K for _ in 'a'][0]",
    "W = np.full(9999, 1.0); W[5000] = {}\ndef f(): return int(W[5000])",
    "def g(): return {}\ndef f(): return g()",
    "@numba.njit\ndef g(n): return g(n - 1) if n else {}\ndef f(): return g(2)",
    "@numba.vectorize\ndef g(n): return n * {}\ndef f(): return int(g(1))",
    "@functools.cache\ndef g(): return {}\ndef f(): return g()",
    "def make(k): return lambda: k\nf = make({})",
    "f = functools.partial(lambda k: k, k={})",
    "class C:\n    def m(self): return {}\ndef f(): return C().m()",
    "class C:\n    def __call__(self): return self.k\nf = C(); f.k = {}",
    "T = dict(a=[lambda: {}])\ndef f(): return T['a'][0]()",
    "class D:\n    def __init__(s, g): functools.update_wrapper(s, g)\n"
    "    def __call__(s): return {} * s.__wrapped__()\n@D\ndef f(): return 1",
    "def f(): return f.k\nf.k = {}",
    "import types\ndef g(): return {}\nS = types.SimpleNamespace(h=g)\ndef f(): return S.h()",
    "import dataclasses\n@dataclasses.dataclass(frozen=True)\nclass P:\n    k: int = {}\ndef f(): return P().k",
    "import enum\nclass E(enum.Enum):\n    A = {}\ndef f(): return E.A.value",
    "import abc\nclass A(abc.ABC):\n    @property\n    def k(self): return {}\ndef f(): return A().k",
    "import collections\nN = collections.namedtuple('N', 'k')({})\ndef f(): return N.k",
    "import pandas as pd\nT = pd.DataFrame(dict(k=[{}], t=['a']))\ndef f(): return int(T['k'][0])",
    "S = set('abcdefg') | set([{}])\ndef f(): return next(k for k in S if isinstance(k, int))",
    "K = {}\ndef f(): return globals().get('K', 0)",
    "import xml.dom.minidom\ndef f(): return {} * bool(xml.dom.minidom.Document)",
]


def notebook(cell):
    scope = {"__name__": "__main__", "np": np, "numba": numba, "functools": functools}
    exec(cell, scope)
    return scope["f"]


def code_of(function):
    registry = Registry()
    registry.add("heuristic", "f", lambda instance: function())
    return Freezer(registry).frozen(registry.get("heuristic", "f")).code


@pytest.mark.parametrize("cell", CELLS)
def test_a_function_is_known_by_all_that_it_uses_and_nothing_else(cell):
    first, again, other = (
        notebook(text) for text in (cell.format(1), f"\n\nunrelated = 5\n{cell.format(1)}", cell.format(2))
    )
    assert code_of(first) == code_of(again) != code_of(other)


def test_every_kind_reaches_a_worker_and_a_new_session_reuses_it():
    script = (
        f"import functools, numba, numpy as np, nwfs_lab\nfs = []\nfor cell in {CELLS!r}:\n"
        "    scope = dict(__name__='__main__', np=np, numba=numba, functools=functools)\n"
        "    exec(cell.format(2), scope); fs.append(scope['f'])\n"
        "def mine(instance):\n    assert [f() for f in fs] == [2] * len(fs)\n"
        "    print('solved', flush=True)\n    return range(instance.n_jobs)\n"
        f"assert not nwfs_lab.run({[*TINY, *BARE, 'n_jobs=1']}, heuristics=[mine])['failed'].any()"
    )
    write("script.py", script)
    runs = [subprocess.run([sys.executable, "script.py"], capture_output=True, text=True) for _ in range(2)]
    assert [(done.returncode, "solved" in done.stderr) for done in runs] == [(0, True), (0, False)], runs[0].stderr
    assert "def mine(instance)" in Path("outputs/x/code/mine/mine.py").read_text()


def test_an_edited_script_is_solved_again():
    """Each cell has a heuristic of its own, with a number after the names that the cells share."""
    cells = [cell for cell in CELLS if any(word in cell for word in ("@D", "return f.k", "Namespace"))]
    mine = "def mine(instance): return [(job + f()) % 6 for job in range(6)]"
    code = "\n".join(re.sub(r"\b(f|mine)\b", rf"\g<1>{n}", f"{cell}\n{mine}") for n, cell in enumerate(cells))
    run = f"nwfs_lab.run({[*TINY, *BARE, 'n_jobs=1']}, heuristics=[mine0, mine1, mine2])"
    for k in (1, 2):
        write("script.py", f"import functools, nwfs_lab\n{code.format(k, k, k)}\n{run}")
        subprocess.run([sys.executable, "script.py"], check=True)
        assert (rotations(), results()["sequence"].count()) == ({k}, 12)


MODULE = """
import threading
LOCK = threading.Lock()
SETTING, TABLE = 1, {"k": 0}
class Config:
    k = 0
def extra(): return 0
ALIASES = [extra]
def mine(instance):
    with LOCK:
        k = SETTING + TABLE["k"] + Config.k + extra() + ALIASES[0]()
    return [(job + k) % instance.n_jobs for job in range(instance.n_jobs)]
"""


@pytest.fixture
def module(monkeypatch):
    write("mymodule.py", MODULE)
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield importlib.import_module("mymodule")
    sys.modules.pop("mymodule")


@pytest.mark.parametrize("route", ["global", "import", "drop-in"])
def test_what_the_session_sets_in_a_module_reaches_the_worker(module, capsys, route):
    def late(instance):
        import mymodule

        return mymodule.mine(instance)

    drop_in("import mymodule\ndef dropped(instance): return mymodule.mine(instance)", heuristics="dropped")
    given = {"global": {"mine": lambda instance: module.mine(instance)}, "import": [late], "drop-in": []}[route]
    run = functools.partial(sweep, *TINY, "n_jobs=1", *["heuristic=dropped"] * (not given), heuristics=given)
    run()
    assert (rotations(), capsys.readouterr().err) == ({1}, "")
    module.SETTING = 2
    run()
    assert (rotations(), "mymodule.SETTING as this program had it" in capsys.readouterr().err) == ({2}, True)
    module.TABLE["k"], module.Config.k, module.extra = 1, 1, lambda: 1
    run()
    assert rotations() == {5}


def test_a_module_that_was_edited_and_not_reloaded_runs_as_solve_would_run_it(module, capsys):
    write("mymodule.py", MODULE.replace("def extra(): return 0", "def extra(): return 1"))
    sweep(*TINY, heuristics={"mine": lambda instance: module.mine(instance)})
    assert (rotations(), "reload the module" in capsys.readouterr().err) == ({1}, True)
    importlib.reload(module)
    sweep(*TINY, heuristics={"mine": lambda instance: module.mine(instance)})
    assert rotations() == {3}


def test_a_setting_that_cannot_be_sent_fails_and_says_so(module, capsys):
    module.TABLE = {"k": 1, "lock": module.LOCK}
    summary = sweep(*TINY, heuristics={"mine": lambda instance: module.mine(instance)})
    assert (summary["failed"][0], "mymodule.TABLE is not what its file gives" in capsys.readouterr().err) == (4, True)


def test_a_drop_ins_helper_keeps_what_the_session_set_until_it_is_edited():
    write("plugins/shared_helper.py", MODULE)
    drop_in("from shared_helper import mine", heuristics="mine")
    sweep(*TINY, "heuristic=mine", "n_jobs=1")
    helper = importlib.import_module("shared_helper")
    sweep(*TINY, "heuristic=mine")
    helper.SETTING = 2
    sweep(*TINY, "heuristic=mine", "n_jobs=1")
    assert rotations() == {2}
    write("plugins/shared_helper.py", MODULE.replace("= 1, {", "= 3, {"))
    with pytest.warns(UserWarning, match="resets shared_helper.SETTING"):
        assert nwfs_lab.solve([[1]] * 6, "mine").sequence[0] == helper.SETTING == 3


def test_a_function_that_cannot_be_sent_is_refused_and_the_remedy_works():
    def locked(instance, lock=threading.Lock()):  # noqa: B008
        return range(instance.n_jobs)

    with pytest.raises(nwfs_lab.InputError, match="debug=true"):
        sweep(*TINY, heuristics=[locked])
    assert sweep(*TINY, "debug=true", heuristics=[locked])["failed"].tolist() == [0]
