"""A stored solve is reused only when nothing that could decide it has changed. Each test really makes its change."""

import importlib
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nwfs_lab
from proving import ROUNDS
from support import (
    BARE,
    COMMAND,
    ROOT,
    TINY,
    cli,
    drop_in,
    pip_install,
    program,
    results,
    rotations,
    shell,
    sweep,
    write,
)

ROTATE = "def rotate(instance, k): return [(job + k) % instance.n_jobs for job in range(instance.n_jobs)]\n"
RUN = ["run", "heuristic=mine", *TINY, *BARE, "n_jobs=1"]
MINE = """
import helper
def mine(instance, rng, depth=1):
    from deeper.inner import SIGN
    return (SIGN * helper.key(instance)).argsort()
"""


def write_plugin(column=0, sign=1):
    drop_in(MINE, heuristics="mine")
    write("plugins/helper.py", f"def key(instance): return instance.times[:, {column}]")
    write("plugins/deeper/inner.py", f"SIGN = {sign:+}")


def rotating(code, name="mine"):
    """A drop-in that rotates the jobs by what the code's `amount()` gives."""
    drop_in(f"{ROTATE}{code}\ndef {name}(instance): return rotate(instance, amount())", name, heuristics=name)


def test_what_forces_a_new_solve(capsys):
    def stored(*overrides):
        out = cli(capsys, *RUN, *overrides, "--dry-run")[1]
        return int(out.splitlines()[-1].split(": ")[2].split()[0])

    write_plugin()
    cli(capsys, *RUN)
    first = results()["sequence"]
    assert [stored(same) for same in ("alpha=0", "r=3", "name=y", "heuristic.depth=1", "instances.count=9")] == [4] * 5
    assert [stored(other) for other in ("seed=1", "heuristic.depth=2", "instances.seed=1", "fresh=true")] == [0] * 4
    write_plugin(sign=-1)
    assert stored() == 0
    write_plugin(column=1)
    out = cli(capsys, *RUN)[1]
    assert ("0 reused" in out, "Solving mine again (4 solves): helper.py changed." in out) == (True, True)
    assert not results()["sequence"].equals(first)
    write_plugin()
    drop_in("def other(instance): ...", "other", heuristics="other")
    assert stored() == 4


def test_a_helper_from_a_deleted_folder_is_forgotten(monkeypatch):
    write_plugin()
    nwfs_lab.solve([[1, 2]], "mine")
    shutil.rmtree("plugins")
    Path("other").mkdir()
    monkeypatch.chdir("other")
    write_plugin()
    nwfs_lab.solve([[1, 2]], "mine")
    assert Path(sys.modules["helper"].__file__).parent == Path.cwd() / "plugins"


def test_a_helper_that_is_edited_during_the_sweep(capsys):
    write("plugins/late.py", "K = 1")
    rotating(
        "import os, pathlib\n"
        "def amount():\n"
        "    if not os.path.exists('edited'):\n"
        "        pathlib.Path('plugins/late.py').write_text('K = 2')\n"
        "        pathlib.Path('edited').touch()\n"
        "        os._exit(1)  # so that a new worker starts after the edit\n"
        "    import late\n"
        "    return late.K"
    )
    assert "late.py changed during the sweep" in cli(capsys, *RUN)[2]
    assert rotations() == {1}
    assert Path("outputs/x/code/mine/late.py").read_text() == "K = 1"
    assert (cli(capsys, *RUN)[0], rotations()) == (0, {2})
    write("plugins/late.py", "K = 1")
    assert ("3 reused" in cli(capsys, *RUN)[1], rotations()) == (True, {1})


def test_data_that_is_edited_during_the_sweep_is_not_mixed(capsys):
    write("k.txt", "1")
    rotating(
        "import subprocess, sys\n"
        "def amount():\n"
        "    k = int(open('k.txt').read())\n"
        "    subprocess.run(['sh', '-c', 'printf 2 > k$0txt', '.'])  # as the user would\n"
        "    return k"
    )
    assert "k.txt changed during the sweep" in cli(capsys, *RUN)[2]
    assert rotations() == {2}


def compile_c(source, target, *flags):
    subprocess.run([program("cc"), "-x", "c", "-", "-o", target, *flags], input=source.encode(), check=True)


def compile_program(k):
    compile_c(f'#include <stdio.h>\nint main() {{ printf("{k}"); }}', "solver")


# Each is (code that defines amount(), what makes it give k).
WAYS = {
    "class decorator": ("from tools import Times\n@Times\ndef amount(): return 1", lambda k: write(
        "plugins/tools.py", f"class Times:\n def __init__(s, f): s.f = f\n def __call__(s): return {k} * s.f()")),
    "function attribute": ("from attribute import f\ndef amount(): return f.k", lambda k: write(
        "plugins/attribute.py", f"def f(): ...\nf.k = {k}")),
    "namespace": ("from spaces.one import S\ndef amount(): return S.k", lambda k: write(
        "plugins/spaces/one.py", f"import types\nS = types.SimpleNamespace(k={k})")),
    "computed import": ("import importlib\ndef amount(): return importlib.import_module('dyna' + 'mic'.lower()).K",
        lambda k: write("plugins/dynamic.py", f"K = {k}")),
    "loaded by path": (
        "import importlib.util as u\nm = u.module_from_spec(u.spec_from_file_location('m', 'lib/by_path.py'))\n"
        "m.__loader__.exec_module(m)\ndef amount(): return m.K", lambda k: write("lib/by_path.py", f"K = {k}")),
    "package data": ("import pkgutil, holder\ndef amount(): return int(pkgutil.get_data('holder', 'k.txt'))",
        lambda k: (write("plugins/holder/__init__.py", ""), write("plugins/holder/k.txt", str(k)))),
    "data read at import": ("K = int(open('k.txt').read())\ndef amount(): return K", lambda k: write("k.txt", str(k))),
    "data read once": ("import functools, numpy\n@functools.cache\ndef amount(): return int(numpy.loadtxt('once.txt'))",
        lambda k: write("once.txt", str(k))),
    "optional file": ("import os\ndef amount(): return 2 if os.path.exists('two.cfg') else 1",
        lambda k: write("two.cfg", "yes") if k == 2 else Path("two.cfg").unlink(missing_ok=True)),
    "folder": ("import glob\ndef amount(): return 1 + len(glob.glob('parts/*'))",
        lambda k: write("parts/a", "") if k == 2 else shutil.rmtree("parts", ignore_errors=True)),
    "variable": ("import os\ndef amount(): return int(os.getenv('ROTATION'))",
        lambda k: os.environ.update(ROTATION=str(k))),
    "called by name": ("def amount(): return nwfs_lab.solve([[1]] * 6, 'inner').sequence[0]",
        lambda k: rotating(f"def amount(): return {k}", "inner")),
    "numba callee": ("import numba\nfrom callee import k\n@numba.njit(cache=True)\ndef amount(): return k()",
        lambda k: write("plugins/callee.py", f"import numba\n@numba.njit(cache=True)\ndef k(): return {k}")),
    "program": ("import subprocess\ndef amount(): return int(subprocess.check_output(['./solver']))", compile_program),
    "program behind a script": (
        "import os\ndef amount(): return int(os.popen('sh run.sh').read())",
        lambda k: (write("run.sh", '"$(dirname "$0")/solver"'), compile_program(k))),
    "script's import": (
        "import subprocess, sys\ndef amount():\n subprocess.run([sys.executable, '-B', 'job.py', 'out.txt'])\n"
        " return int(open('out.txt').read())",
        lambda k: (write("job.py", "import part, sys\nopen(sys.argv[1], 'w').write(part.K)"),
            write("part.py", f"K = '{k}'"))),
    "shared library": ("import ctypes\ndef amount(): return ctypes.CDLL('./libk.so').k()",
        lambda k: compile_c(f"int k() {{ return {k}; }}", "libk.so", "-shared")),
    "read by a spawned process": (
        "import multiprocessing\ndef read(): return int(open('far.txt').read())\n"
        "def amount():\n with multiprocessing.get_context('spawn').Pool(1) as pool: return pool.apply(read)",
        lambda k: write("far.txt", str(k))),
}  # fmt: skip


@pytest.mark.parametrize("way", WAYS)
def test_each_kind_of_change_is_solved_again_and_no_change_is_not(capsys, monkeypatch, way):
    monkeypatch.setenv("ROTATION", "0")
    code, make = WAYS[way]
    rotating(code)
    command = [*RUN, "instances.count=2"]
    for k in (1, 2):
        make(k)
        code, out, err = cli(capsys, *command)
        assert (code, err, rotations(), "Solving mine again" in out) == (0, "", {k}, k == 2)
        assert "2 reused" in cli(capsys, *command)[1]


@pytest.mark.parametrize("seed", range(max(1, ROUNDS // 400)))
def test_after_any_edits_a_reused_result_equals_a_fresh_one(monkeypatch, seed):
    """Edits come in any order, and often restore an earlier state, which the store then has."""
    monkeypatch.setenv("ROTATION", "0")
    rng = random.Random(seed)
    names = rng.sample([name for name in WAYS if "spawned" not in name and name != "program behind a script"], 6)
    amounts = dict.fromkeys(names, 1)
    for number, name in enumerate(names):
        WAYS[name][1](1)
        write(f"plugins/way{number}.py", f"import nwfs_lab\n{WAYS[name][0]}")
    imports = "".join(f"import way{number}\n" for number in range(6))
    order = ", ".join(f"way{number}.amount()" for number in range(6))
    code = f"{imports}def mine(instance):\n ks = [{order}]\n"
    drop_in(code + " return [j for i, k in enumerate(ks) for j in (2 * i + k - 1, 2 * i + 2 - k)]", heuristics="mine")
    history, overrides = [], ["heuristic=mine", *TINY, "instances.jobs=12", "instances.count=2", "n_jobs=1"]
    for _ in range(10):
        wanted = (
            rng.choice(history) if history and rng.random() < 0.4 else amounts | {rng.choice(names): rng.randint(1, 2)}
        )
        for name in names:
            if wanted[name] != amounts[name]:
                WAYS[name][1](wanted[name])
        history.append(amounts := wanted)
        sweep(*overrides)
        reused = results()["sequence"].tolist()
        expected = [j for i, k in enumerate(amounts.values()) for j in (2 * i + k - 1, 2 * i + 2 - k)]
        assert reused == [" ".join(map(str, expected))] * 2
    sweep(*overrides, "fresh=true")
    assert results()["sequence"].tolist() == reused


def test_a_project_can_be_copied_and_then_goes_its_own_way(capsys, monkeypatch):
    Path("a").mkdir()
    monkeypatch.chdir("a")
    write("k.txt", "1")
    rotating("import pathlib\ndef amount(): return int((pathlib.Path(__file__).parents[1] / 'k.txt').read_text())")
    cli(capsys, *RUN)
    shutil.copytree(".", "../b")
    monkeypatch.chdir("../b")
    assert "4 reused" in cli(capsys, *RUN)[1]
    write("k.txt", "2")
    assert ("k.txt has changed" in cli(capsys, *RUN)[1], rotations()) == (True, {2})


def test_an_instances_name_counts_for_a_plugin(capsys):
    drop_in(f"{ROTATE}def mine(instance): return rotate(instance, int(instance.name))", heuristics="mine")
    for k in (1, 2):
        write(f"{k}.csv", "A,B\n1,2\n3,4\n5,6\n")
        sweep("heuristic=mine", "instances=file", f"instances.path={k}.csv")
        assert rotations() == {k}


def package(name, code, plugin=False):
    entry = f'[project.entry-points.nwfs_lab]\n{name} = "{name}"' if plugin else ""
    build = '[build-system]\nrequires = ["hatchling"]\nbuild-backend = "hatchling.build"'
    write(f"{name}/pyproject.toml", f'{build}\n[project]\nname = "{name}"\nversion = "1"\n{entry}')
    write(f"{name}/{name}/__init__.py", f"from {name}.inside import *")
    write(f"{name}/{name}/inside.py", code)
    return f"./{name}"


def test_a_packages_plugin_that_is_called_by_name_and_reinstalled():
    rotating("def amount(): return nwfs_lab.solve([[1]] * 6, 'packed').sequence[0]")
    for k in (1, 2):
        hook = f"@nwfs_lab.hookimpl\ndef nwfs_heuristics(): return {{'packed': lambda i: rotate(i, {k})}}"
        shutil.rmtree("site", ignore_errors=True)
        environment = pip_install(package("packed", f"import nwfs_lab\n{ROTATE}{hook}", plugin=True))
        assert (shell(*RUN, env=environment).returncode, rotations()) == (0, {k})
    assert "4 reused" in shell(*RUN, env=environment).stdout
    assert "rotate(i, 2)" in Path("outputs/x/code/mine/packed/inside.py").read_text()


def test_a_drop_in_may_have_dots_in_its_file_name():
    drop_in(f"{ROTATE}def mine(instance): return rotate(instance, 1)", "mine.v2", heuristics="mine")
    sweep(*TINY, "heuristic=mine", "n_jobs=1")
    assert rotations() == {1}


def test_a_library_that_is_reinstalled_under_the_same_version():
    rotating("import numbers_lib\ndef amount(): return numbers_lib.K")
    write("site-packages/numbers_lib-1.dist-info/METADATA", "Name: numbers_lib\nVersion: 1")
    environment = os.environ | {"PYTHONPATH": str(Path("site-packages").absolute())}
    for k in (1, 2):
        write("site-packages/numbers_lib.py", f"K = {k}")
        assert (shell(*RUN, env=environment).returncode, rotations()) == (0, {k})
    assert "4 reused" in shell(*RUN, env=environment).stdout


def test_an_editable_package_that_is_found_through_a_finder(capsys, monkeypatch):
    class Finder:  # as setuptools installs one
        def find_spec(self, name, path=None, target=None):
            return importlib.machinery.PathFinder.find_spec(name, [folder]) if name == "edited" else None

    folder = str(Path("edited").absolute())
    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path, Finder()])
    rotating("import edited\ndef amount(): return edited.K")
    for k in (1, 2):
        package("edited", f"K = {k}")
        assert (cli(capsys, *RUN)[0], rotations(), nwfs_lab.solve([[1]] * 6, "mine").sequence[0]) == (0, {k}, k)


def test_a_plugins_numba_cache_is_sound_outside_a_sweep_too():
    code, make = WAYS["numba callee"]
    rotating(code)
    write("jobs.csv", "A,B\n1,2\n3,4\n5,6\n")
    for k in (1, 2):
        make(k)
        assert f'"sequence": [{k}, ' in shell("solve", "jobs.csv", "--heuristic", "mine", "--json").stdout


def test_the_source_is_kept_with_the_results_and_in_mlflow():
    write_plugin()
    sweep("heuristic=mine,spt", *TINY, "tracking=true")
    for name in ("nwfs_mine.py", "helper.py", "deeper/inner.py"):
        (logged,) = Path("outputs/mlartifacts").glob(f"*/artifacts/code/{name}")
        assert logged.read_text() == Path("outputs/x/code/mine", name).read_text() == Path("plugins", name).read_text()
    assert "def spt" in Path("outputs/x/code/spt/rules.py").read_text()


def test_a_change_to_one_of_our_kernels_reaches_the_store():
    for folder in ("nwfs_lab", "conf"):
        shutil.copytree(ROOT / folder, Path("copy", folder))
    environment = os.environ | {"PYTHONPATH": "copy"}
    command = [*COMMAND, "run", "heuristic=spt", *TINY, *BARE, "reference=best_found"]
    subprocess.run(command, env=environment, check=True)
    with open("copy/nwfs_lab/shops/line/moves/tour.py", "a") as file:
        file.write("\nCHANGED = True\n")
    assert "nwfs_lab itself changed" in subprocess.check_output([*command, "--dry-run"], env=environment, text=True)
