"""What many tests share."""

import contextlib
import csv
import io
import os
import re
import shutil
import socket
import subprocess
import sys
import textwrap
import time
import warnings
import zipfile
from pathlib import Path

import pandas as pd
import psutil
import pytest
import xlsxwriter
from hypothesis import strategies as st

import nwfs_lab
from nwfs_lab.cli import main

ROOT = Path(__file__).parents[1]
# Other people's files, which the project may not carry. Tests of them skip without this folder.
SAMPLES = Path(os.environ.get("NWFS_SAMPLES") or ROOT.parent / "shared" / "samples")
COMMAND = [sys.executable, "-m", "nwfs_lab"]
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
BARE = ["name=x", "report=false", "tracking=false"]
TINY = ["instances=random", "instances.jobs=6", "instances.machines=3", "instances.count=4"]

TABLE_3_1 = [
    [72, 68, 9, 1, 48],
    [83, 83, 31, 66, 90],
    [11, 90, 74, 72, 36],
    [89, 7, 57, 37, 31],
    [44, 62, 41, 13, 22],
    [5, 27, 82, 24, 13],
]
TABLE_3_3 = [[12, 24, 12, 13], [20, 3, 19, 11], [19, 20, 3, 15], [14, 23, 16, 14], [19, 15, 17, 22]]

alphas = st.sampled_from([0, 1, 0.5, 0.3])


@st.composite
def times(draw, max_jobs=9, highs=(1, 3, 99, 10**12)):
    """Small ranges give ties and zeros; the largest gives sums past 32 bits."""
    n, m, high = draw(st.integers(1, max_jobs)), draw(st.integers(1, 5)), draw(st.sampled_from(highs))
    rng = draw(st.randoms(use_true_random=True))
    return [[rng.randint(0, high) for _ in range(m)] for _ in range(n)]


def data(name):
    with (ROOT / "tests" / "data" / name).open() as file:
        return list(csv.DictReader(file))


def sample(name):
    if not (SAMPLES / name).exists():
        pytest.skip("third-party sample files are absent; see NWFS_SAMPLES")
    return SAMPLES / name


def program(*names):
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return path


def compile_latex(tables=None, passes=1):
    """Compile these tables, or else paper.tex. Nothing may stick out of the page. Returns the log."""
    if tables is not None:
        body = "\\clearpage\n".join(path.read_text(encoding="utf-8") for path in tables)
        write("paper.tex", rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}")
    for _ in range(passes):
        done = subprocess.run([program("pdflatex"), "-halt-on-error", "paper.tex"], input=b"", capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert re.findall("(?:Overfull|.*Float too large|.*multiply).*\n.*", log) == []
    return log


def sweep(*overrides, **arguments):
    return nwfs_lab.run([*BARE, *overrides], **arguments)


def results(name="x", folder="outputs"):
    return pd.read_csv(Path(folder, name, "results.csv"), dtype={"sequence": str})


def rotations():
    """The first jobs of the sweep's good solves, for heuristics that rotate the jobs by some amount."""
    return {int(sequence.split()[0]) for sequence in results()["sequence"].dropna()}


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")


def cli(capsys, *arguments):
    """Run a command in this process: (exit code, standard output, standard error)."""
    capsys.readouterr()
    code = main([str(argument) for argument in arguments])
    return code, *capsys.readouterr()


def told(capsys, *arguments):
    """All that a command says beside its result: standard error and the warnings."""
    (_, _, errors), warned = heard(cli, capsys, *arguments)
    return f"{errors}\n{warned}"


def shell(*arguments, **options):
    return subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, timeout=600, **options)


def drop_in(code, name="mine", **hooks):
    """Write plugins/nwfs_NAME.py, announcing the named functions: drop_in(code, heuristics="a b")."""
    text = "import nwfs_lab\n" + textwrap.dedent(code)
    for kind, names in hooks.items():
        entries = ", ".join(f'"{function}": {function}' for function in names.split())
        text += f"\n\n@nwfs_lab.hookimpl\ndef nwfs_{kind}():\n    return {{{entries}}}\n"
    Path("plugins").mkdir(exist_ok=True)
    Path("plugins", f"nwfs_{name}.py").write_text(text)


def mlflow_runs(name="x", folder="outputs"):
    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{Path(folder).absolute()}/mlflow.db")
    return client, client.search_runs([client.get_experiment_by_name(name).experiment_id])


def pip_install(source):
    """Install into ./site, and return an environment that sees it."""
    subprocess.run([*PIP, "install", *OFFLINE, "--target", "site", source], check=True)
    return os.environ | {"PYTHONPATH": str(Path("site").absolute())}


def workers_of(process):
    """All that it has started, but for the tracker of semaphores that a thread pool brings from Python 3.14."""
    return [child for child in process.children(recursive=True) if "resource_tracker" not in " ".join(child.cmdline())]


def gone(processes):
    def running(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return not any(map(running, processes))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, seconds=600):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


@contextlib.contextmanager
def browser_page(**options):
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as browser:
        page = browser.new_page(viewport={"width": 1800, "height": 1200}, **options)
        page.set_default_timeout(300_000)
        yield page


def heard(function, *arguments, **options):
    """Its result, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return function(*arguments, **options), "\n".join(str(warning.message) for warning in said)


def codes(said):
    """The codes of these warnings."""
    return set(nwfs_lab.InputWarning(said).codes)


def dressed(rng, rows):
    """Save rows of cells as someone might: any separator, encoding and decimal mark, with a title and empty rows."""
    rows = [list(row) for row in rows]
    for _ in range(rng.choice((0, 0, 2))):
        rows.insert(rng.randint(1, len(rows)), [])
    rows = rng.choice(([], [], [["Plan of the week"], []])) + rows
    if rng.random() < 0.1:
        with xlsxwriter.Workbook("saved.xlsx") as book:
            sheet, top, left = book.add_worksheet(), rng.randint(0, 2), rng.randint(0, 1)
            for position, row in enumerate(rows):
                sheet.write_row(top + position, left, row)
        return "saved.xlsx"
    separator = rng.choice(",;\t|")
    mark, width = rng.choice(".," if separator != "," else "."), rng.choice((0, max(map(len, rows))))
    with open("saved.csv", "w", encoding=rng.choice(("utf-8", "utf-8-sig", "utf-16")), newline="") as file:
        quoting, end = rng.choice((csv.QUOTE_MINIMAL, csv.QUOTE_ALL)), rng.choice(("\n", "\r\n", "\r"))
        csv.writer(file, delimiter=separator, quoting=quoting, lineterminator=end).writerows(
            [cell if isinstance(cell, str) else str(cell).replace(".", mark) for cell in row]
            + [""] * (width - len(row))
            for row in rows
        )
    return "saved.csv"


_MARKS = '0 1 2 -1 00:00 24:00 1e99 9999999999 .5 , ; " : = [ ] { } | ( ) [] {} 0..0 0000-00-00'
_WORDS = "null ² ٣ é 月 h min Total Due SSD M1 pm Feb Z"
_SCRAPS = [*_MARKS.split(), *_WORDS.split(), "\0", "\n", "\t", " ", "", "9" * 5000]


def damaged(rng, content, others):
    """A file with a few of its pieces lost, doubled, replaced, or taken from another. In a workbook, of one part."""
    if content.startswith(b"PK") and rng.random() < 0.9:
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
            hit = rng.choice([name for name in old.namelist() if "sheet" in name or "workbook" in name])
            for name in old.namelist():
                new.writestr(name, damaged(rng, old.read(name), others) if name == hit else old.read(name))
        return packed.getvalue()
    pieces = content.splitlines(keepends=True) if rng.random() < 0.3 else re.findall(rb"(?s)\w+|.", content)
    for _ in range(rng.randint(1, 4)):
        position, foreign = rng.randrange(len(pieces) + 1), rng.choice(rng.choice(others).splitlines(keepends=True))
        scrap = rng.choice(_SCRAPS).encode()
        pieces[position : position + rng.choice((0, 1, 1, 3))] = rng.choice(
            ([], [scrap], [scrap], pieces[position : position + 2] * 2, [foreign])
        )
    return b"".join(pieces)
