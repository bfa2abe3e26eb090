"""Machines per stage, setups and job data are read as they were written, or refused with place and remedy."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from nwfs_lab import InputError, Instance, Schedule, read_instances, solve
from nwfs_lab.instances import understood
from support import ROOT, heard, sample

CASES = ROOT / "tests" / "data" / "cases" / "tables"
ROWS = [[7, 3, 9], [4, 8, 2], [6, 5, 11], [10, 2, 6], [3, 9, 4]]
COLUMNS = np.transpose(ROWS).tolist()
DUE = [25, 40, 33, 52, 19]
SETUPS = [[[(a != b) * (1 + i + 2 * a + b) for b in range(5)] for a in range(5)] for i in range(3)]


def text(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def table(header, *columns):
    rows = ([f"J{j + 1}", *row, *(column[j] for column in columns)] for j, row in enumerate(ROWS))
    return f"{header}\n{text(rows, ',')}"


def operations(due):
    rows = ([f"J{j}", f"M{i}", time, due(j, i)] for j, row in enumerate(ROWS) for i, time in enumerate(row))
    return "job,machine,time,due\n" + text(rows, ",")


def document(**entries):
    return json.dumps({"times": ROWS, **entries})


def read(content, **options):
    if isinstance(content, str):
        Path("shop.txt").write_text(content, encoding="utf-8")
    (found,), said = heard(read_instances, "shop.txt" if isinstance(content, str) else content, **options)
    return found, said


BARE, TURNED = text(ROWS), text(COLUMNS)
PAIRS = text([x for pair in enumerate(row) for x in pair] for row in ROWS)
MATRICES = "".join(map(text, SETUPS))
SSD = "SSD\n" + "".join(f"M{i}\n{text(matrix)}" for i, matrix in enumerate(SETUPS))
PLAIN = table("Job,M1,M2,M3")


@pytest.mark.parametrize(("file", "best"), [("parallel_machines.txt", (27, 110)), ("setups.txt", (55, 176))])
def test_the_worked_files(file, best):
    found = read(CASES / file)[0]
    schedules = [Schedule(found, order) for order in permutations(range(5))]
    assert (
        min(schedule.makespan for schedule in schedules),
        min(schedule.total_completion_time for schedule in schedules),
    ) == best


@pytest.mark.parametrize(
    ("file", "shape", "told"),
    [
        ("hybrid_50x10.txt", (50, 10), "machines per stage 3 3 3"),
        ("hybrid_200x5.txt", (200, 5), "machines per stage 3 3 3"),
        ("j10c5c1.txt", (10, 5), "5 stages, machines per stage 3 3 2 3 3"),
        ("setups_50x20.txt", (50, 20), "machines, setups"),
        ("due_dates_50x10.txt", (50, 10), "job data (due)"),
        ("DD_Ta055.txt", (50, 20), "job data (due, weight)"),
    ],
)
def test_published_files(file, shape, told):
    found = read(sample(f"variants/{file}"))[0]
    assert found.times.shape == shape
    assert told in understood(found)


@pytest.mark.parametrize(("file", "makespan"), [("setups_20x5.txt", 1583), ("setups_50x20.txt", 9933)])
def test_the_optima_of_published_setups(file, makespan):
    assert solve(read(sample(f"variants/{file}"))[0], "exact").makespan == makespan


@pytest.mark.parametrize(
    "content",
    [
        "5 3\n2 3 2\n" + PAIRS,
        "5 3\n2 3 2\n" + TURNED,
        "3 5\nMachines per stage\n2 3 2\n" + BARE,
        "5 3\nMachines per stage: 2 3 2\n" + BARE,
        "5 3\n" + BARE + "Number of machines at each stage: 2 3 2\n",
        "Machines per stage: 2 3 2\n5 3\n" + BARE,
        "Jobs: 5\nStages: 3\nMachines: 2 3 2\n" + BARE,
        "Jobs,5\nStages,3\nMachines per stage,2,3,2\n\n" + PLAIN,
        "Machines per stage: 2 3 2\n" + PLAIN,
        PLAIN + "Machines,2,3,2\n",
        "Stage,J1,J2,J3,J4,J5,Machines\n" + text(([f"M{i + 1}", *COLUMNS[i], c] for i, c in enumerate((2, 3, 2))), ","),
        document(machines_per_stage=[2, 3, 2]),
        document(machines=[2, 3, 2]),
        document(times=COLUMNS, capacities=[2, 3, 2]),
        document(stages=[{"name": name, "machines": count} for name, count in zip("abc", (2, 3, 2), strict=True)]),
    ],
)
def test_machines_per_stage(content):
    assert read(content)[0] == Instance(ROWS, capacities=[2, 3, 2])


@pytest.mark.parametrize(
    "content",
    [
        "5 3\n" + PAIRS + SSD,
        "5\n3\n" + BARE + MATRICES,
        "3 5\n" + TURNED + MATRICES,
        "5 3\n" + BARE + "".join(f"Setup times machine {i + 1}\n{text(matrix)}" for i, matrix in enumerate(SETUPS)),
        "5 3\n" + BARE + MATRICES.replace("\n", ".0\n"),
        document(setups=SETUPS),
        document(times=COLUMNS, setups=np.transpose(SETUPS, (1, 2, 0)).tolist()),
        document(unit="min", setups_s=(60 * np.array(SETUPS)).tolist()),
        f"n = 5; m = 3;\np = {ROWS};\nsetup = array3d(1..m, 1..n, 1..n, {np.ravel(SETUPS).tolist()});",
    ],
)
def test_setups(content):
    assert read(content) == (Instance(ROWS, setups=SETUPS), "")


MINUTES = "Job,A (min),B (min),C (min),"
KEPT = {"due": DUE}


@pytest.mark.parametrize(
    ("content", "data", "word"),
    [
        (CASES / "due_block.txt", {"due": DUE, "weight": [1] * 5}, "kept as job data"),
        (CASES / "due_date_column.csv", KEPT, "[job-data]"),
        ("3 5\n" + TURNED + "Due dates\n" + text([DUE]), KEPT, "kept"),
        ("5 3\n" + BARE + "Due dates\n" + text(enumerate(DUE)), KEPT, "kept"),
        ("5 3\n" + BARE + "Release dates\n0 5 9 12 0\n", {"release": [0, 5, 9, 12, 0]}, "do not keep"),
        (
            "5 3\n" + PAIRS + "Reldue\n" + "4 25 2 -1\n" * 5,
            {"release": [4] * 5, "due": [25] * 5, "earliness_weight": [2] * 5},
            "do not keep",
        ),
        (table(MINUTES + "Due (h)", [1, 2, 0.5, 3, 4]), {"due": [60, 120, 30, 180, 240]}, "converted to minutes"),
        (table("Job,A,B,C,Due (h)", DUE), {}, "Give both a unit"),
        (table("Job,Cut (h),Weld (min),Paint (min),Due", DUE), {}, "has no unit"),
        (table(MINUTES + "Due", [25, "", 33, 52, 19]), {}, 'Job "J2" has none'),
        (table(MINUTES + "Due", ["14:30"] * 5), {}, "plain number"),
        (table(MINUTES + "Due", [20240513] * 5), {}, "plain number"),
        (table(MINUTES + "Priority,Weight", [1] * 5, DUE), {"weight": DUE}, "already"),
        (table(MINUTES + "Due", DUE) + "Total,30,27,32,\n", KEPT, "read as minutes"),
        (operations(lambda j, i: "" if i else DUE[j]), KEPT, "kept"),
        (operations(lambda j, i: DUE[j] + i), {}, "one value for each job"),
        (document(times=COLUMNS, due=DUE), KEPT, "kept"),
        (document(due_unit="h", unit="min", due=[1] * 5), {"due": [60] * 5}, "converted"),
        (document(jobs=list("abcde"), due=dict(zip("edcba", DUE[::-1], strict=True))), KEPT, "kept"),
        (document(due=[1, None, 3, 4, 5]), {}, "Job 2"),
    ],
)
def test_job_data(content, data, word):
    found, said = read(content)
    assert {key: values.tolist() for key, values in found.job_data.items()} == data
    assert (found.times.shape, word in said) == ((5, 3), True)


def test_a_line_that_may_be_a_job_earns_a_word():
    large = text(10 * np.array(ROWS))
    assert "If it is a job, correct the size" in read("5 3\n2 3 2\n" + large)[1]
    assert "was read as the first job" in read("6 3\n2 3 2\n" + large)[1]
    assert read("6 3\n2 3 2\n" + large, layout="job_rows")[1] == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5 3\n2 3 2\n" + BARE, 'line 2.*a row more.*"Machines per stage:"'),
        ("5 3\n2 0 2\n" + PAIRS, 'line 2, column 2: stage 2 has "0" machines'),
        (PLAIN + "Machines,2,0,2\n", 'line 7, column "M2": stage 2'),
        ("5 3\nMachines per stage: 2 3\n" + BARE, "line 2, column 1.*for 2 stages, but the times have 3"),
        ("5 3\nCapacity: 20 30 20\n" + BARE, "--capacities"),
        ("Machines per stage: 2 3 2\n" + ("5 3\n" + BARE) * 2, "below each size line"),
        ("5 3\n2 2 2\n" + PAIRS + SSD, "shop.txt: .*both setups and parallel machines"),
        ("5 3\n" + PAIRS + SSD[: SSD.index("M1")], "line 14, column 1: matrix 2 of the setups ends"),
        ("5 3\n" + PAIRS + SSD.replace("M1", "M2"), "line 14.*order of the machines"),
        ("5 3\n" + BARE + MATRICES.replace("0 2 3", "0 -2 3", 1), 'line 7, column 2: "-2" is negative'),
        ("5 3\n" + BARE + MATRICES[:-3], "line 21, column 5: the row has 4 numbers"),
        ("5 3\n" + BARE + MATRICES + "1 2 3 4 5\n", "line 22.*the setups go on"),
        pytest.param("8000 2\n" + "21 22\n" * 8000 + "SSD\nM0\n" + "1 " * 8000, "128,000,000 setups", id="large"),
        ("5 3\n" + BARE + "Setup times: 2 2 1\n", r"Instance\(times, setups="),
        ("5 3\n" + BARE + "Ready times: 0 2 4\n", r"Instance\(times, ready="),
        ("5 3\n" + PAIRS + "Reldue\n" + "-1 25 -1 1\n" * 4, "only 4 rows"),
        (document(capacity=2), "--capacities"),
        (document(setups=SETUPS[0]), r"Instance\(times, setups="),
        (document(times=ROWS[:3], setups=np.ones((3, 3, 3)).tolist()), "diagonals must be 0"),
    ],
)
def test_what_is_refused(content, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(content)
    assert "cannot be solved here" not in str(refusal.value)
