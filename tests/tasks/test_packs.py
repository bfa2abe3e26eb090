"""Packing a sweep, verifying it elsewhere, and repeating it."""

import contextlib
import gzip
import io
import json
import os
import shutil
import zipfile
from pathlib import Path

import pytest

import nwfs_lab
from nwfs_lab.cli import main
from nwfs_lab.experiment import load_results
from nwfs_lab.tasks.packs import compared_with_repeat, read_pack, verify
from support import ROOT, TINY, cli, drop_in, pip_install, program, shell, sweep, write

RECORD = "results/record.json.gz"
ALL_KINDS = """
from pathlib import Path
import numpy as np
import helper

Path("imported").touch()

def mine(instance, rng):
    return np.roll(rng.permutation(instance.n_jobs), helper.SHIFT + int(Path("data/shift.txt").read_text()))

def squares(schedule):
    return float((schedule.completions ** 2).sum())

def spaced(instance, sequence):
    return nwfs_lab.Schedule(instance, sequence).starts + 2 * np.argsort(sequence)[:, None]

def longest(results):
    return results["makespan"].max()

def made(count=7):
    scale = float(Path("secret.txt").read_text())
    return [nwfs_lab.Instance(np.random.default_rng(k).integers(1, 99, (9, 3)) * scale, f"m{k}") for k in range(count)]
"""


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewritten(files, path="changed.zip"):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def with_record(files, change):
    record = json.loads(gzip.decompress(files[RECORD]))
    change(record, {column["name"]: column["values"] for column in record["rows"]})
    return files | {RECORD: gzip.compress(json.dumps(record).encode())}


def packed(capsys, name="x"):
    code, out, error = cli(capsys, "pack", name, "--to", "paper.zip")
    assert (code, "does not verify" in error) == (0, False), error
    return out + error


def elsewhere(monkeypatch):
    """Leave the pack alone in a new folder, with nothing of the project."""
    os.mkdir(folder := Path.cwd().with_name(Path.cwd().name + "_elsewhere"))
    shutil.move("paper.zip", folder)
    project = Path.cwd()
    monkeypatch.chdir(folder)
    shutil.rmtree(project)


@pytest.fixture(autouse=True)
def _no_figures(_few_figures):
    pass


@pytest.fixture(scope="module")
def plain_pack(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("plain")):
        sweep(*TINY, "heuristic=neh,spt", "alpha=0", "debug=true")
        with contextlib.redirect_stderr(io.StringIO()) as error:
            code = main(["pack", "x", "--to", "paper.zip"])
        assert (code, "does not verify" in error.getvalue()) == (0, False), error.getvalue()
        return Path("paper.zip").absolute()


@pytest.fixture
def plain(plain_pack):
    return members(shutil.copy(plain_pack, "paper.zip"))


def test_all_kinds_of_plugin_are_verified_without_their_code_and_repeated_with_it(capsys, monkeypatch):
    drop_in(ALL_KINDS, heuristics="mine", objectives="squares", shops="spaced", metrics="longest", generators="made")
    write("plugins/helper.py", "SHIFT = 1")
    write("data/shift.txt", "2")
    write("secret.txt", "0.5")
    sweep("heuristic=mine,neh", "instances=made", "objective=squares", "shop=no_wait,spaced", "seed=0,1")
    write("plugins/helper.py", "SHIFT = 2  # edited since")
    assert "data/shift.txt" in packed(capsys)
    assert members("paper.zip")["project/plugins/helper.py"] == b"SHIFT = 1"
    assert "project/secret.txt" not in members("paper.zip")  # the generator's source is not needed
    elsewhere(monkeypatch)

    with zipfile.ZipFile("paper.zip") as archive:  # even among its own plugins, none of them is loaded
        archive.extractall("unzipped")
    done = shell("verify", "../../paper.zip", cwd="unzipped/project")
    assert (done.returncode, list(Path("unzipped").rglob("imported"))) == (0, []), done.stdout + done.stderr
    for unchecked in ('objective "squares"', 'metric "longest"', "a shop that is a plugin", "CPU times"):
        assert unchecked in done.stdout

    code, out, _ = cli(capsys, "verify", "paper.zip", "--rerun")
    said = " ".join(out.split())
    assert (code, said.count("the verdict stands"), "runs the pack's code" in said) == (0, 2, True), out
    assert ("mine 28 28" in said, '"longest" is the same in 8 of the 8' in said) == (True, True)
    assert sorted(os.listdir()) == ["paper.zip", "unzipped"]

    code, out, _ = cli(capsys, "verify", rewritten(members("paper.zip") | {"project/data/shift.txt": "3"}), "--rerun")
    assert (code, "project/data/shift.txt is not as it was packed" in out, "mine on m0" in out) == (1, True, True)


def test_a_verdict_that_does_not_stand_names_what_changed():
    def repeated(other):
        sweep(*TINY, "instances.count=8", "instances.jobs=12", "heuristic=cfi", "alpha=0", heuristics={"mine": other})
        return load_results(Path("outputs"), "x")

    poor = repeated(lambda instance: nwfs_lab.solve(instance, "lpt").sequence)
    found = compared_with_repeat(poor, repeated(lambda instance: nwfs_lab.solve(instance, "cfi").sequence))
    assert (found.stands, len(found.differences)) == (False, 8)
    assert "cfi is no longer significantly ahead of mine" in found.verdicts[0]


def test_a_package_a_program_and_a_papers_table_travel(capsys, monkeypatch):
    shutil.copytree(ROOT / "plugins" / "nwfs-classics", "classics")
    pip_install("./classics")
    shutil.move("site", site := Path.cwd().with_name(Path.cwd().name + "_site"))
    write("solver.sh", f"#!{program('sh')}\nseq 19 -1 0")
    os.chmod("solver.sh", 0o755)
    write("plugins/nwfs_outside.yaml", "command: ./solver.sh {instance}")
    write("p.csv", "instance,method,makespan\nta001,Theirs,1500\nta002,Theirs,1600")
    with monkeypatch.context() as installed:
        installed.syspath_prepend(site)
        sweep("heuristic=outside,raj", "instances.names=[ta1,ta2]", "published=p.csv")
        packed(capsys)
    shutil.rmtree(site)
    elsewhere(monkeypatch)
    code, out, error = cli(capsys, "verify", "paper.zip", "--rerun", "--to", "kept")
    assert (code, "the values from a paper" in out, "the verdict stands" in out) == (0, True, True), out + error
    assert "Theirs" in Path("kept/outputs/repeated/summary.csv").read_text()
    assert "not an empty folder" in cli(capsys, "verify", "paper.zip", "--rerun", "--to", "kept")[2]


@pytest.mark.parametrize(
    "keys",
    [
        ["objective=total_tardiness,makespan", "alpha=0,0.5", "instances.due=[0.1,0.5]", "instances.setups=9"],
        ["shop=factories,waiting", "shop.max_wait=2.5", "rho=1,2", "heuristic=ig,neh"],
        ["instances.capacities=[2,1,2]", "heuristic=exact,neh", "reference=exact"],
        ["variation=0,0.2", "scenarios=3", "objective=total_completion_time,max_lateness", "instances.due=[0.5,0.5]"],
        ["alpha=front", "heuristic=pareto,neh", "objective=tardy_jobs", "instances.due=[0.5,0.5]"],
        ["instances.jobs=17", "heuristic=neh,cfi,spt", "control=spt", "alpha=0.3"],
    ],
)
def test_each_kind_of_sweep_verifies(keys, capsys):
    sweep(*TINY, "instances.count=2", "heuristic=neh,spt", *keys)
    packed(capsys)
    assert verify(read_pack(Path("paper.zip"))).n_plans >= 4


def test_plants_files_with_dates_and_compared_sweeps_verify(capsys):
    plant = [f"instances.path={ROOT / 'examples' / 'paint_works'}", "instances.start='2026-03-02 06:00'"]
    words = ["instances=file", *plant, "objective=total_tardiness", "heuristic=ils,edd", "heuristic.iterations=2"]
    sweep(*words)
    packed(capsys)
    assert cli(capsys, "verify", "paper.zip", "--rerun")[0] == 0

    drop_in(
        """
        import numpy as np
        def dated():
            data = {"day": np.array(["2026-03-02", "2026-03-04"], "M8[D]"), "kind": ["a", "é"], "x": [0.1, np.nan]}
            return [nwfs_lab.Instance([[1.5, 2], [3, 0.25]], job_names="ab", job_data=data, ready=[0, 1 / 8])]
        """,
        generators="dated",
    )
    for name in ("spt", "lpt"):
        sweep("instances=dated", f"heuristic={name}", f"name={name}")
    nwfs_lab.compare("spt", "lpt", name="both", rename="spt=SPT", report=False, tracking=False)
    packed(capsys, "spt")
    assert "can be verified but not repeated" in packed(capsys, "both")
    assert "pack each" in cli(capsys, "verify", "paper.zip", "--rerun")[2]


def bump(column, by=1):
    def change(_, rows):
        rows[column][1] += by

    return change


def other_plan(_, rows):
    rows["sequence"][1] = " ".join(rows["sequence"][1].split()[::-1])


def no_plan(_, rows):
    rows["sequence"][1] = "0 0 1 2 3 4"


@pytest.mark.parametrize(
    ("change", "line"),
    [
        (
            bump("total_completion_time"),
            "row 2, neh on uniform_6x3_02 (random, alpha 0.0, seed 0): total_completion_time",
        ),
        (bump("rpd", 0.001), "rpd is"),
        (bump("tct_reference"), "tct_reference is"),
        (other_plan, "results.csv, row 2"),
        (no_plan, "The plan of neh on uniform_6x3_02"),
    ],
)
def test_one_changed_value_in_the_record_is_caught(change, line, plain, capsys):
    code, out, _ = cli(capsys, "verify", rewritten(with_record(plain, change)))
    assert (code, line in out) == (1, True), out


def test_one_changed_value_in_a_table_or_an_instance_is_caught(plain, capsys):
    changes = {
        "results/summary.csv": (b"neh,random,0.0,,", b"neh,random,0.0,,1", "summary.csv, row 1, neh"),
        "results/tables/random_alpha0_leaderboard.tex": (b"spt & ", b"spt & 1", "leaderboard.tex, line"),
        "instances.jsonl": (b'"ticks":[[', b'"ticks":[[1', "The packed instance uniform_6x3_01"),
    }
    for name, (old, new, line) in changes.items():
        code, out, _ = cli(capsys, "verify", rewritten(plain | {name: plain[name].replace(old, new, 1)}))
        assert (code, line in out) == (1, True), out


def test_a_changed_point_of_a_front_is_caught(capsys):
    def change(_, rows):
        points = json.loads(rows["front"][0])
        points[0][1] -= 1
        rows["front"][0] = json.dumps(points)

    sweep(*TINY, "alpha=front", "heuristic=neh")
    packed(capsys)
    code, out, _ = cli(capsys, "verify", rewritten(with_record(members("paper.zip"), change)))
    assert (code, "The record's fronts, row 1, neh on" in out) == (1, True)


def test_a_damaged_pack_and_paths_that_leave_it_are_refused(plain, capsys):
    whole, link = Path("paper.zip").read_bytes(), zipfile.ZipInfo("project/link")
    link.external_attr = 0o120777 << 16
    manifest = json.loads(plain["pack.json"])
    Path("cut.zip").write_bytes(whole[: len(whole) // 2])
    Path("flipped.zip").write_bytes(whole[:200] + bytes([whole[200] ^ 1]) + whole[201:])
    variants = [
        *(
            plain | {name: b""}
            for name in ("../x", "/tmp/x", "project/../../x", "project//x", "project/C:/x", "a\\..\\x")
        ),
        plain | {link: "/"},
        plain | {"pack.json": json.dumps(manifest | {"python_path": ["../.."]})},
        plain | {"pack.json": json.dumps(manifest | {"format": 99})},
        *(plain | {name: b"[]"} for name in ("pack.json", RECORD, "instances.jsonl")),
        *({key: plain[key] for key in plain if key != name} for name in ("pack.json", "results/summary.csv")),
        with_record(plain, lambda record, _: record["about"].pop("runs")),
    ]
    for path in (
        "cut.zip",
        "flipped.zip",
        "none.zip",
        *(rewritten(files, f"{k}.zip") for k, files in enumerate(variants)),
    ):
        code, out, error = cli(capsys, "verify", path, "--rerun")
        assert (code, path in error, "runs the pack's code" in out) == (2, True, False), error


def test_a_hospitals_study_or_log_is_never_packed(capsys):
    shutil.copytree(ROOT / "tests" / "data" / "format_4" / "study", "outputs/study")
    write("log.csv", "Day,Room,A,B\n2026-03-02,1,10,20\n2026-03-02,1,15,25")
    sweep("instances=cases", "instances.path=log.csv", "instances.stages=[A,B]", "heuristic=spt")
    for name in ("study", "outputs/study", "x"):
        code, _, error = cli(capsys, "pack", name)
        assert (code, "never packed" in error, list(Path().glob("*.zip"))) == (2, True, [])


def test_what_has_changed_since_the_sweep_is_refused(capsys):
    drop_in("def mine(instance):\n    return list(map(int, open('order.txt').read()))", heuristics="mine")
    write("order.txt", "01")
    write("jobs.csv", "Job,A,B\nx,1,2\ny,3,1")
    sweep("heuristic=mine", "instances=file", "instances.path=jobs.csv")
    assert "is no pack" in cli(capsys, "pack", "x", "--to", "jobs.csv")[2]
    write("order.txt", "10")
    assert '"order.txt" is not as the sweep read it' in cli(capsys, "pack", "x")[2]
    write("jobs.csv", "Job,A,B\nx,1,2\ny,3,2")
    assert "no longer what it was" in cli(capsys, "pack", "x")[2]


def test_an_objective_that_no_heuristic_asks_for_and_a_metric_bring_their_data(capsys):
    code = f"""
        from pathlib import Path
        UNUSED = "{Path.cwd()}/else.txt"
        def cost(schedule):
            return schedule.makespan * float(Path("prices", f"n{{schedule.instance.n_jobs}}.txt").read_text())
        """
    drop_in(code, objectives="cost")
    drop_in("scaled = lambda results: float(open('scale.txt').read())", "other", metrics="scaled")
    write("prices/n6.txt", "2")
    write("scale.txt", "3")
    sweep(*TINY, "heuristic=spt", "objective=cost")
    assert "nwfs_mine.py has a whole path within" in packed(capsys)
    assert {"project/prices/n6.txt", "project/scale.txt"} <= members("paper.zip").keys()
    write("prices/n6.txt", "2.5")
    assert "no longer gives its values" in cli(capsys, "pack", "x")[2]


def test_a_function_of_a_script_is_verified_but_not_repeated(capsys):
    sweep(*TINY, "heuristic=spt", heuristics={"mine": lambda instance: range(instance.n_jobs)})
    assert "cannot be run again" in packed(capsys)
    code, out, _ = cli(capsys, "verify", "paper.zip", "--rerun")
    assert (code, "mine 4 0 not repeated" in " ".join(out.split()), "verdict stands" in out) == (0, True, False)


@pytest.mark.parametrize("stored", sorted((ROOT / "tests" / "data").glob("format_*")), ids=lambda path: path.name)
def test_the_sweeps_of_earlier_releases_can_be_packed(stored, capsys):
    shutil.copytree(stored, "outputs")
    packed(capsys, "sweep")
    assert cli(capsys, "verify", "paper.zip")[0] == 0


def test_a_pack_of_format_1_verifies():
    found = verify(read_pack(ROOT / "tests" / "data" / "format_5" / "fronts.zip"))
    # The wording of a report's tables may change.
    assert (found.n_plans > 8, [line for line in found.differences if not line.startswith("tables/")]) == (True, [])
