"""Random instances in random dialects come back the same, or are refused. Damaged files raise only InputError."""

import contextlib
import json
import os
import random
from pathlib import Path

import pytest

from nwfs_lab import InputError, Instance, read_instances
from support import ROOT, codes, damaged, dressed, heard

ROUNDS = int(os.environ.get("NWFS_ROUNDS", 400))
MACHINES = (
    ["M1", "M2", "M3", "M4", "M5", "M6"],
    [f"Machine {letter}" for letter in "ABCDEF"],
    ["Cut", "Weld", "Drying", "Pack", "Oven", "Test"],
    ["Sägen", "Bohren", "Fräsen", "Härten", "Prüfen", "Montage"],
)
FIGURES = ("Due date", "d_j", "Priority", "Menge", "Release (min)", "Setup time", "Poids", "Price")
KEYS = {"Due date": "due", "d_j": "due", "Priority": "weight", "Poids": "weight", "Release (min)": "release"}


def table(rng, rows):
    """Rows of cells, in one of the layouts that have labels."""
    machines, jobs = rng.choice(MACHINES)[: len(rows[0])], [rng.choice(("J{}", "Job {}")) for _ in "x"] * len(rows)
    jobs = [form.format(number) for number, form in enumerate(jobs, start=1)]
    figures = {
        name: [rng.randint(1, rng.choice((5, 900))) for _ in rows] for name in rng.sample(FIGURES, rng.randint(0, 2))
    }
    layout = rng.choice(("jobs", "machines", "operations"))
    if layout == "operations" and len(machines) > 1:
        order = rng.sample(range(4), 4)
        body = [
            [job, machine, 10 * step, time]
            for job, row in zip(jobs, rows, strict=True)
            for step, (machine, time) in enumerate(zip(machines, row, strict=True))
        ]
        body.sort(key=lambda row: (jobs.index(row[0]), rng.random()))
        return [[row[position] for position in order] for row in (["Order", "Machine", "Step", "Duration"], *body)], {}
    columns = [[name, *column] for name, column in zip(machines, zip(*rows, strict=True), strict=True)]
    if rng.random() < 0.3:
        for column in columns:
            unit, factor = rng.choice((("min", 1), ("s", 60)))
            column[:] = [f"{column[0]} ({unit})", *(time * factor for time in column[1:])]
        columns[0][:] = [f"{machines[0]} (min)", *(row[0] for row in rows)]
    for name, values in figures.items():
        columns.insert(rng.randint(0, len(columns)), [name, *values])
    columns.insert(0, [rng.choice(("", "Job" if layout != "machines" else "Machine")), *jobs])
    return columns if layout == "machines" else list(zip(*columns, strict=True)), figures


def test_labelled_tables_come_back_the_same():
    refused = 0
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        m, step = rng.randint(2, 6), rng.choice((1, 0.5))
        rows = [[step * rng.randint(1, 99) for _ in range(m)] for _ in range(rng.randint(2, 12))]
        cells, figures = table(rng, rows)
        try:
            (found,), said = heard(read_instances, dressed(rng, cells))
        except InputError:
            refused += 1
            continue
        assert found.times.tolist() == rows or "sum of the others" in said, seed
        are_named = bool(codes(said) & {"unused", "job-data", "job-data-left-out"})
        assert are_named == bool(figures) or "totals" in codes(said), seed
        for key, values in found.job_data.items() if "sum of the others" not in said else ():
            assert values.tolist() in [values for name, values in figures.items() if KEYS.get(name) == key], seed
    assert refused <= ROUNDS // 100


def block(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def shop(rng):
    """The text of an instance with something beside its times, and the instance."""
    n, m = rng.randint(3, 9), rng.randint(2, 5)
    rows = [[rng.randint(13, 99) for _ in range(m)] for _ in range(n)]
    pairs = [[x for pair in enumerate(row) for x in pair] for row in rows]
    matrix = block(rng.choice((rows, zip(*rows, strict=True), pairs)))
    kind, labelled = rng.choice(("capacities", "job_data", "setups")), rng.random() < 0.5
    if kind == "setups":
        value = [[[rng.randint(1, 9) * (a != b) for b in range(n)] for a in range(n)] for _ in range(m)]
        parts = [matrix, "SSD\n" * labelled, *(f"M{i}\n" * labelled + block(matrix) for i, matrix in enumerate(value))]
    else:
        counts, due = [rng.randint(2, 4) for _ in range(m)], [rng.randint(99, 999) for _ in rows]
        value, label, line = (
            (counts, "Machines per stage:", counts) if kind == "capacities" else ({"due": due}, "Due dates", due)
        )
        parts = [(label + rng.choice(" \n")) * labelled + block([line]), matrix][:: rng.choice((1, -1))]
    return f"{n}{rng.choice((' ', chr(10)))}{m}\n" + "".join(parts), Instance(rows, **{kind: value})


def test_the_layouts_of_other_shops_come_back_the_same():
    refused = 0
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        texts, shops = zip(*(shop(rng) for _ in range(rng.choice((1, 1, 2)))), strict=True)
        Path("shop.txt").write_text("".join(texts))
        try:
            assert heard(read_instances, "shop.txt")[0] == list(shops), seed
        except InputError:
            refused += 1
    assert refused <= ROUNDS // 3  # square matrices, and bare lines as long as the rows beside them


def test_machines_per_stage_are_never_a_job_in_silence():
    for seed in range(ROUNDS // 4):
        rng = random.Random(seed)
        n, m = rng.randint(6, 9), rng.randint(2, 5)
        rows = [[rng.randint(2, 4) for _ in range(m)], *([rng.randint(13, 99) for _ in range(m)] for _ in range(n))]
        Path("shop.txt").write_text(f"{n} {m}\n" + block(rows[: n + rng.randint(0, 1)]))
        (shop,), said = heard(read_instances, "shop.txt")
        assert shop.capacities == tuple(rows[0]) or "machines per stage" in said, seed


def _documents():
    rows = [[7, 3], [4, 8], [6, 5]]
    yield json.dumps(
        {"jobs": [{"id": "a", "due": 5, "operations": [{"machine": 1, "time": 2}, {"machine": 2, "time": 3}]}] * 2}
    )
    yield json.dumps({"n": 3, "machines": ["a", "b"], "unit": "h", "data": {"times": rows, "due": [1, 2, 3]}})
    yield json.dumps({"M1": {"a": 1, "b": 2}, "M2": {"a": 3, "b": 4}, "M3": {"a": [1], "b": None}})
    yield "n = 3; J = 1..n; m = 2;\np = array2d(J, 1..m, [7, 3, 4, 8, 6, 5]);\nq = [[1, 2], [3]];"
    yield "Job,Times,,Due\n,M1 (h),M2 (h),\n,min,h,\na,1,2 min,3\nb,4,5,6\nTotal,5,7,9\n"


@pytest.mark.filterwarnings("ignore")
def test_damaged_files_raise_only_input_errors():
    files = [path.read_bytes() for path in sorted((ROOT / "tests/data/cases/tables").iterdir())]
    files += [text.encode() for text in _documents()]
    read = 0
    for seed in range(4 * ROUNDS):
        rng = random.Random(seed)
        Path("jobs").write_bytes(damaged(rng, rng.choice(files), files))
        options = rng.choice(
            (
                {},
                {},
                {},
                {"layout": "operation_rows"},
                {"layout": "machine_rows"},
                {"columns": "2,3"},
                {"header": True},
                {"totals": True},
                {"hidden": False},
            )
        )
        with contextlib.suppress(InputError):
            read += len(read_instances("jobs", **options))
    assert read > ROUNDS // 4


WORDS = [
    "job", "machine", "time", "step", "M1", "M2", "J1", "J2", "Due", "Total", "min", "h", "Cut", "a (h)", "n",
    "m", "M1:", "Machine 1", "Reldue", "SSD", "unit", "times", "columns", "", "", "n/a", "1:30", "2 h", "1.5",
    "-1", "²",
]  # fmt: skip


def _nonsense(rng, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice((1, 2, 3, 0, 1.5, None, True, rng.choice(WORDS)))
    items = [
        _nonsense(random.Random(rng.randrange(2)) if rng.random() < 0.5 else rng, depth - 1)
        for _ in range(rng.randint(0, 3))
    ]
    return items if rng.random() < 0.6 else {rng.choice(WORDS): item for item in items}


@pytest.mark.filterwarnings("ignore")
def test_nonsense_in_the_readers_own_words_raises_only_input_errors():
    read = 0
    for seed in range(4 * ROUNDS):
        rng = random.Random(seed)
        width, separator = rng.randint(1, 5), rng.choice(", \t")
        rows = [
            [
                rng.choice(WORDS) if rng.random() < share else str(rng.randint(0, 4))
                for _ in range(width + rng.choice((0,) * 9 + (-1, 1)))
            ]
            for share in [rng.choice((0, 1)), *(rng.choice((0, 0, 0.3, 1)) for _ in range(rng.randint(0, 6)))]
        ]
        size = rng.choice(("", "", f"{len(rows)} {width}\n"))
        text = size + "\n".join(map(separator.join, rows)) if seed % 2 else json.dumps(_nonsense(rng, 4))
        Path("jobs").write_text(text, encoding="utf-8")
        options = rng.choice(
            (
                {},
                {},
                {"layout": rng.choice(("job_rows", "machine_rows", "operation_rows"))},
                {"columns": rng.choice(("M1", "1,2,3"))},
                {"header": rng.random() < 0.5},
            )
        )
        with contextlib.suppress(InputError):
            read += len(read_instances("jobs", **options))
    assert read > ROUNDS // 4
