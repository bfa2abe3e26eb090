"""Files that compiled code reads, or that are only looked for, decide reuse as those do that Python opens."""

import ctypes
import hashlib
import os
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pyarrow
import pyarrow.parquet
import pytest

import nwfs_lab
from nwfs_lab.experiment import load_results
from nwfs_lab.workers.provenance import inputs
from support import BARE, ROOT, TINY, cli, drop_in, results, rotations, sweep, write

RUN = ["run", "heuristic=mine", *TINY, *BARE, "n_jobs=1", "instances.count=3"]
PREAMBLE = """
import ctypes, os, sqlite3, subprocess
from pathlib import Path
libc = ctypes.CDLL(None)
def c_read(path):
    descriptor, digit = libc.open(os.fsencode(path), os.O_RDONLY), ctypes.create_string_buffer(b"1")
    libc.read(descriptor, digit, 1)
    libc.close(descriptor)
    return int(digit.value)
def c_write(path, flag):
    descriptor = libc.open(os.fsencode(path), os.O_WRONLY | os.O_CREAT | flag, 0o600)
    libc.write(descriptor, os.urandom(8), 8)
    libc.close(descriptor)
def hidden(name): return name[::-1]
def parquet(path):
    import pyarrow.parquet
    return sum(pyarrow.parquet.read_table(path)["k"].to_pylist())
def query(name): return sqlite3.connect(name, uri=True).execute("select k from t").fetchone()[0]
"""


def heuristic(body, top=""):
    """A drop-in that rotates the jobs by what `body` leaves in k."""
    rotate = "return [(job + k) % instance.n_jobs for job in range(instance.n_jobs)]"
    lines = "".join(f"    {line}\n" for line in [*body.splitlines(), rotate])
    drop_in(f"{PREAMBLE}{top}\ndef mine(instance, table='default.bin'):\n{lines}", heuristics="mine")


def dry_run(capsys, *overrides):
    """Why it would solve again, or nothing if all is stored."""
    out = cli(capsys, *RUN, *overrides, "--dry-run")[1]
    reason = re.search(r"Solving mine again \(3 solves\): (.*)\.", out)
    assert out.splitlines()[-1].split(": ")[2].split()[0] == ("0" if reason else "3"), out
    return reason[1] if reason else ""


def write_parquet(path, k):
    Path(path).parent.mkdir(exist_ok=True)
    pyarrow.parquet.write_table(pyarrow.table({"k": [k]}), path)


def write_database(path, k):
    Path(path).unlink(missing_ok=True)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"create table t (k); insert into t values ({k})")


def text(path):
    return lambda k: write(path, str(k))


def optional(path, make=lambda path: write(path, "2")):
    return lambda k: make(path) if k == 2 else Path(path).unlink(missing_ok=True)


def link(k):
    Path("current").unlink(missing_ok=True)
    os.symlink(str(k), "current")


def permit(k):
    write("tool.cfg", "x")
    os.chmod("tool.cfg", 0o700 if k == 2 else 0o600)


TOP = """
AT_IMPORT = c_read("early.bin")
BESIDE = Path(__file__).parent / "tables" / "beside.bin"
"""
# Each is (an expression, what makes it give k). The record has these.
RECORDED = {
    "k.parquet": ("parquet('k.parquet')", lambda k: write_parquet("k.parquet", k)),
    "parts": ("parquet('parts')", lambda k: (
        write_parquet("parts/a.parquet", 1), optional("parts/b.parquet", lambda path: write_parquet(path, 1))(k))),
    "sizes/6.bin": ("c_read(f'sizes/{instance.n_jobs}.bin')", text("sizes/6.bin")),
    "k_6.dat": ("c_read('k_%d.dat' % instance.n_jobs)", text("k_6.dat")),
    "joined/k6": ("c_read(os.path.join('joined', 'k' + str(instance.n_jobs)))", text("joined/k6")),
    "beside.bin": ("c_read(BESIDE)", text("plugins/tables/beside.bin")),
    "early.bin": ("AT_IMPORT", text("early.bin")),
    "given.bin": ("c_read(table)", text("given.bin")),
    "outside.bin": ("c_read(os.environ['TABLE'])", text("../outside.bin")),
    "later.cfg": ("c_read('later.cfg')", optional("later.cfg")),
    "a b.db": ("query(hidden('or=edom?bd.b02%a:elif'))", lambda k: write_database("a b.db", k)),
    "lstat.cfg": ("1 + os.path.lexists(hidden('gfc.tatsl'))", optional("lstat.cfg")),
    "dangling": ("1 + os.path.lexists(hidden('gnilgnad'))", optional("dangling", lambda path: os.symlink("no", path))),
    "access.cfg": ("1 + os.access(hidden('gfc.ssecca'), os.R_OK)", optional("access.cfg")),
    "tool.cfg": ("1 + os.access(hidden('gfc.loot'), os.X_OK)", permit),
    "current": ("int(os.readlink(hidden('tnerruc')))", link),
    "size.cfg": ("os.path.getsize(hidden('gfc.ezis'))", lambda k: write("size.cfg", "x" * k)),
    "lsize.cfg": ("os.lstat(hidden('gfc.ezisl')).st_size", lambda k: write("lsize.cfg", "x" * k)),
    "scripted/6": ("int(subprocess.check_output(['sh', 'job.sh', str(instance.n_jobs)]))", lambda k: (
        write("job.sh", 'cat "scripted/$1"'), write("scripted/6", str(k)))),
}  # fmt: skip
# No text has these names, so only a repeat shows a change.
UNNAMED = {
    "secret": ("c_read(hidden('terces'))", text("secret")),
    "far": ("c_read(hidden('raf/..'))", text("../far")),
    "absent": ("1 + (libc.access(hidden(b'tnesba'), os.F_OK) == 0)", optional("absent")),
    "upper": ("int(subprocess.check_output('cat $(echo UPPER | tr A-Z a-z)', shell=True))", text("upper")),
    "many": ("len(subprocess.check_output('ls $(echo MANY | tr A-Z a-z)', shell=True).split())", lambda k: (
        write("many/a", "x"), optional("many/b")(k))),
}  # fmt: skip


def test_each_way_to_read_a_file_is_seen(capsys, monkeypatch):
    Path("project").mkdir()
    monkeypatch.chdir("project")
    monkeypatch.setenv("TABLE", os.path.abspath("../outside.bin"))
    ways, option = RECORDED, "heuristic.table=given.bin"
    for _, make in ways.values():
        make(1)
    heuristic(f"k = sum([{', '.join(code for code, _ in ways.values())}]) - {len(ways)}", TOP)
    assert (cli(capsys, *RUN, option)[::2], rotations(), dry_run(capsys, option)) == ((0, ""), {0}, "")
    for name, (_, make) in ways.items():
        make(2)
        assert name.partition("/")[0] in dry_run(capsys, option)
        make(1)
    assert dry_run(capsys, option) == ""


@pytest.mark.parametrize("way", UNNAMED)
def test_a_file_that_no_text_names_is_caught_by_a_repeat(capsys, monkeypatch, way):
    Path("project").mkdir()
    monkeypatch.chdir("project")
    code, make = UNNAMED[way]
    heuristic(f"k = {code}")
    make(1)
    cli(capsys, *RUN)
    make(2)
    assert "Taken on trust, for 3 stored solves of mine" in cli(capsys, *RUN, "--dry-run")[1]
    out = cli(capsys, *RUN)[1]
    assert ("0 reused" in out, "no longer gives its stored result" in out, rotations()) == (True, True, {2})


def test_a_compiled_librarys_unnamed_file_is_said_to_be_taken_on_trust(capsys):
    write_parquet("secret", 1)
    heuristic("k = parquet(hidden('terces'))")
    write("plugins/nwfs_mine.py", Path("plugins/nwfs_mine.py").read_text().replace("libc = ctypes.CDLL(None)", ""))
    cli(capsys, *RUN)
    out = cli(capsys, *RUN)[1]
    assert ("3 stored solves of mine: it runs a compiled library" in out, "Repeating" in out) == (True, False)


def test_a_failed_repeat_retires_the_solves_of_other_sweeps_too(capsys):
    heuristic(f"k = {UNNAMED['secret'][0]}")
    write("secret", "1")
    cli(capsys, *RUN)
    write("secret", "2")
    cli(capsys, *RUN, "instances.count=1")
    out = cli(capsys, *RUN)[1]
    assert ("1 reused" in out, "A spot check found no difference" in out, rotations()) == (True, True, {2})


TIMED = """
@nwfs_lab.traits(inputs={inputs})
def mine(instance, budget):
    k = c_read(hidden("a/sledom"))
    return [(job + k) % instance.n_jobs for job in range(instance.n_jobs)]
"""


def test_what_a_time_limit_leaves_on_trust_can_be_declared(capsys):
    write("models/a", "1")
    drop_in(PREAMBLE + TIMED.format(inputs=None), heuristics="mine")
    cli(capsys, *RUN)
    out = cli(capsys, *RUN)[1]
    assert ("3 reused" in out, "Repeating" in out) == (True, False)
    assert re.search(r"Taken on trust, for 3 stored solves of mine: it runs compiled code.*traits\(inputs=", out)
    drop_in(PREAMBLE + TIMED.format(inputs=["mod*s/*"]), heuristics="mine")
    cli(capsys, *RUN)
    assert "stored solves of mine" not in cli(capsys, *RUN)[1]
    write("models/a", "2")
    assert ("mod*s/* has changed" in cli(capsys, *RUN)[1], rotations()) == (True, {2})
    write("models/b", "new")
    assert dry_run(capsys) == "mod*s/* has changed"


def test_a_declaration_that_matches_nothing_declares_nothing(capsys):
    drop_in(PREAMBLE + TIMED.format(inputs=["modles"]), heuristics="mine")
    assert 'The declared input "modles" matches no file' in cli(capsys, *RUN)[2]
    assert "3 stored solves of mine" in cli(capsys, *RUN, "--dry-run")[1]
    with pytest.raises(nwfs_lab.InputError, match="Give a list of files"):
        nwfs_lab.traits(inputs=[3])


def test_a_program_declares_a_folder(capsys):
    write("solver.sh", "echo $(cat $(echo MODELS/DEEP/A | tr A-Z a-z))")
    write("plugins/nwfs_mine.yaml", "command: sh solver.sh {seconds}\ninputs: models")
    for k in (1, 2):
        write("models/deep/a", " ".join(str((job + k) % 6) for job in range(6)))
        assert ("0 reused" in cli(capsys, *RUN)[1], rotations()) == (True, {k})
    out = cli(capsys, *RUN)[1]
    assert ("3 reused" in out, "trust" in out) == (True, False)


def test_an_objectives_hidden_file_is_caught_too(capsys):
    drop_in(
        f"{PREAMBLE}\ndef first(schedule): return schedule.sequence[0] != {UNNAMED['secret'][0]}", objectives="first"
    )
    for k in (1, 2):
        write("secret", str(k))
        cli(capsys, *RUN, "heuristic=exact", "heuristic.iterations=100", "objective=first", "alpha=0")
        assert rotations() == {k}


def test_no_stored_proof_outlives_the_objective_that_it_was_for(capsys):
    """`exact` has a budget in seconds, so no repeat can check it."""
    objective = (
        "@nwfs_lab.traits(regular=True)\ndef one(schedule): return schedule.completions[c_read(hidden('terces'))]"
    )
    drop_in(PREAMBLE + objective + " + c_read(hidden('terces'))", objectives="one")
    for k in (1, 2):
        write("secret", str(k))
        out = cli(capsys, *RUN, "heuristic=exact", "objective=one", "alpha=0")[1]
        assert (rotations(), results()["optimal"].all(), "no longer gives its stored value" in out) == (
            {k},
            True,
            k == 2,
        )
    cli(capsys, *RUN, "heuristic=exact", "objective=one", "alpha=0")
    assert "Taken on trust" in " ".join(load_results(Path("outputs"), "x").about["warnings"])


@pytest.mark.parametrize("log", ["$$ >> run.log", "$1 > last.txt", "$$ > logs/run_$1.log"])
@pytest.mark.parametrize(("count", "declaration"), [(6, ""), (2, "inputs: []")])
def test_a_programs_log_is_no_input(capsys, log, count, declaration):
    for name in ("run.log", "last.txt", "logs/old.log"):
        write(name, "old")
    write("solver.sh", f"echo {log}; echo 0 1 2 3 4 5")
    write("plugins/nwfs_mine.yaml", f"command: sh solver.sh {{seed}}\n{declaration}")
    for reused in (0, count):
        code, out, err = cli(capsys, *RUN, "n_jobs=2", f"instances.count={count}")
        assert (code, err, f"{reused} reused" in out, "caveat" in out) == (0, "", True, False)


def test_a_notebooks_variables_name_files():
    paths = {"table": Path("k").absolute()}

    def mine(instance):
        libc, digit = ctypes.CDLL(None), ctypes.create_string_buffer(2)
        libc.read(libc.open(bytes(paths["table"]), 0), digit, 1)
        return [(job + int(digit.value)) % 6 for job in range(6)]

    for k in (1, 2):
        write("k", str(k))
        sweep(*TINY, "n_jobs=1", heuristics=[mine])
        assert rotations() == {k}


def test_a_write_ahead_log_counts_and_a_checkpoint_does_not(capsys):
    heuristic("k = query('k.db')")
    with closing(sqlite3.connect("k.db", isolation_level=None)) as editor:
        editor.executescript("pragma journal_mode = wal; create table t (k); insert into t values (1)")
        assert (cli(capsys, *RUN)[::2], rotations()) == ((0, ""), {1})
        editor.execute("update t set k = 2")
        assert ("k.db has changed" in cli(capsys, *RUN)[1], rotations()) == (True, {2})
    assert (os.path.exists("k.db-wal"), dry_run(capsys)) == (False, "")


def test_a_database_has_the_fingerprint_that_a_checkpoint_gives_it():
    with closing(sqlite3.connect("k.db", isolation_level=None)) as editor:
        editor.executescript("pragma journal_mode = wal; pragma cache_size = 1; create table t (k)")
        grow = "insert into t values (randomblob(99999))"
        for change in (grow, "update t set k = 1", "vacuum", grow):
            editor.execute(change)
            committed = inputs.content("k.db")
            editor.executescript(f"begin; {grow}")  # it spills into the log
            assert inputs.content("k.db") == committed
            editor.rollback()
            editor.execute("pragma wal_checkpoint(restart)")
            assert hashlib.sha256(Path("k.db").read_bytes()).hexdigest()[:32] == committed == inputs.content("k.db")


WRITING = """
'Explained in notes.md.'
if not os.path.exists('python.log') or os.path.getsize('python.log') == 0:
    print('heading', file=open('python.log', 'a'))
print(os.urandom(8), file=open('python.log', 'a'))
calls.append(1)
if len(calls) == 3:
    Path('rare.log').write_bytes(os.urandom(8))
c_write('c.log', os.O_APPEND)
c_write(f'logs/{instance.name}.bin', os.O_TRUNC)
k = c_read(Path(__file__).resolve().parents[1] / 'data' / 'k.bin')
Path('outputs').is_dir()
libc.close(libc.open(b'.', os.O_RDONLY))
"""


def test_logs_and_a_move_cost_no_solve(capsys, monkeypatch):
    for name in ("data/k.bin", "notes.md", "rare.log", "c.log", "logs/old.bin"):
        write(f"old/project/{name}", "2")
    monkeypatch.chdir("old/project")
    heuristic(WRITING, "calls = []")
    assert (cli(capsys, *RUN)[::2], rotations(), dry_run(capsys)) == ((0, ""), {2}, "")
    files = [line for line in Path("outputs/x/code/mine/inputs.txt").read_text().splitlines() if line[:4] != "the "]
    assert files[0] == f"data/k.bin: {hashlib.sha256(b'2').hexdigest()[:32]}"
    assert len(files) == 2  # logs/old.bin may have been read
    for name in ("notes.md", "rare.log", "c.log", "python.log", "new.txt"):
        write(name, "edited")
    monkeypatch.chdir("../..")
    shutil.move("old", "new")
    monkeypatch.chdir("new/project")
    assert dry_run(capsys) == ""
    write("data/k.bin", "3")
    assert dry_run(capsys) == "data/k.bin has changed"


def test_one_heuristics_output_is_anothers_input(capsys):
    heuristic("k = c_read('k.bin')")
    drop_in("def writer(instance):\n open('k.bin', 'w').write('1')\n return range(6)", "writer", heuristics="writer")
    write("k.bin", "1")
    cli(capsys, *RUN, "heuristic=writer,mine")
    write("k.bin", "2")
    assert (
        "Solving mine again (3 solves): k.bin has changed" in cli(capsys, *RUN, "heuristic=writer,mine", "--dry-run")[1]
    )


def test_data_that_compiled_code_reads_is_not_mixed_by_an_edit_during_the_sweep(capsys):
    write("k.bin", "1")
    heuristic("k = c_read('k.bin')\nos.system('printf 2 > $(echo K.BIN | tr A-Z a-z)')  # as the user would")
    assert "k.bin changed during the sweep" in cli(capsys, *RUN)[2]
    assert rotations() == {2}


def test_background_jobs_disturb_no_look_at_a_file(monkeypatch):
    monkeypatch.setenv("NWFS_TRACE", "1")  # an earlier release's switch, which now changes nothing
    shutil.copy(ROOT / "tests" / "data" / "cases" / "claims" / "background_jobs.sh", ".")
    write("params.txt", "")
    write("plugins/nwfs_mine.yaml", "command: sh background_jobs.sh")
    assert sweep("heuristic=mine", "instances.max_jobs=20")[["solves", "failed"]].to_numpy().tolist() == [[30, 0]]


def test_a_timers_signals_disturb_no_file_operation():
    heuristic(
        "import signal\nsignal.signal(signal.SIGALRM, lambda *_: None)\n"
        "signal.setitimer(signal.ITIMER_REAL, 0.0005, 0.0005)\n"
        "k = min(libc.access(b'plugins', os.F_OK) + 1 for _ in range(5000))\nsignal.setitimer(signal.ITIMER_REAL, 0)"
    )
    sweep(*RUN[1:])
    assert rotations() == {1}


@pytest.mark.parametrize(
    "body",
    [
        'k = int(os.path.expandvars("$MY_SHIFT"))',
        'k = sum(int(value) for name, value in os.environ.items() if name.startswith("MY_"))',
        'k = int(subprocess.check_output(["sh", "shift.sh"]))',
    ],
)
def test_a_variable_that_the_code_or_its_program_names(capsys, monkeypatch, body):
    heuristic(body)
    write("shift.sh", "cd $PWD; echo ${MY_SHIFT:-0}")
    monkeypatch.setenv("MY_SHIFT", "1")
    cli(capsys, *RUN)
    monkeypatch.setenv("PWD", "/")
    assert (rotations(), dry_run(capsys)) == ({1}, "")
    monkeypatch.setenv("MY_SHIFT", "2")
    assert dry_run(capsys).startswith("the variable MY_")


@pytest.mark.parametrize("link", ["link", "symlink"])
def test_data_that_is_staged_by_a_link(capsys, link):
    heuristic(
        "with tempfile.TemporaryDirectory() as folder:\n"
        f'    os.{link}(os.path.abspath(hidden("txt.k")), folder + "/staged")\n'
        '    k = int(Path(folder, "staged").read_text())',
        top="import tempfile",
    )
    write("k.txt", "1")
    cli(capsys, *RUN)
    assert (rotations(), dry_run(capsys)) == ({1}, "")
    write("k.txt", "2")
    assert dry_run(capsys) == "k.txt has changed"
