"""One matrix of a document gets what is its own or shared, and nothing of another's."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

from nwfs_lab import InputError, Instance, read_instances, solve
from support import ROOT, codes, heard

CASES = ROOT / "tests" / "data" / "cases" / "tables"
TIMES, OTHER = [[3, 4], [5, 1], [2, 6]], [[9, 9], [8, 7], [6, 5]]


def read(content, sheet):
    Path("shop.txt").write_text(content if isinstance(content, str) else json.dumps(content))
    (found,), said = heard(read_instances, "shop.txt", sheet=sheet)
    return found, said


def test_the_worked_files():
    monday = read((CASES / "two_days.json").read_text(), "monday.times")[0]
    assert (solve(monday, "exact").makespan, monday) == (14, Instance(TIMES, job_data={"due": [10, 20, 30]}))
    monday = read((CASES / "two_sizes.json").read_text(), "monday.times")[0]
    assert monday == Instance(TIMES, setups=[1 - np.eye(3)] * 2, job_data={"due": [10, 20, 30]})


def a_day(rng):
    n, m = rng.randint(4, 6), rng.randint(2, 3)
    day = {
        "due": [rng.randint(20, 90) for _ in range(n)],
        "weight": [rng.randint(1, 9) for _ in range(n)],
        "release": [rng.randint(1, 9) for _ in range(n)],
    }
    if rng.random() < 0.5:
        day["capacities"] = [rng.randint(2, 3) for _ in range(m)]
    else:
        day["setups"] = [((1 - np.eye(n, dtype=int)) * rng.randint(1, 9)).tolist() for _ in range(m)]
    day = {key: value for key, value in day.items() if rng.random() < 0.6}
    return {"times": [[rng.randint(2, 30) for _ in range(m)] for _ in range(n)], **day}


def arrangements(days):
    """Each with the name of a day's matrix."""
    by_key = {}
    for name, day in days.items():
        for key, value in day.items():
            by_key.setdefault(key, {})[name] = value
    flat = {f"{key}_{name}": value for name, day in days.items() for key, value in day.items()}
    named = {name: {"n": len(day["times"]), **day} for name, day in days.items()}
    yield named, "{name}.times"
    yield {"week": {f"{name}.v1": day for name, day in named.items()}}, "week.{name}.v1.times"
    extras = {name: {key: day[key] for key in day if key != "times"} for name, day in days.items()}
    yield (
        {name: {"times": day["times"], "more": {"note": "", **extras[name]}} for name, day in days.items()},
        "{name}.times",
    )
    yield list(named.values()), "{number}.times"
    yield {"instances": [{"data": day} for day in named.values()]}, "instances.{number}.data.times"
    yield by_key, "times.{name}"
    yield flat, "times_{name}"
    yield "".join(f"{key} = {value};\n" for key, value in flat.items()), "times_{name}"


def test_each_day_is_read_as_if_it_were_alone():
    for seed in range(25):
        rng = random.Random(seed)
        days = {name: a_day(rng) for name in ("mon", "tue", "wed")}
        for number, (name, day) in enumerate(days.items(), start=1):
            data = {key: day[key] for key in ("due", "weight", "release") if key in day}
            alone = Instance(day["times"], setups=day.get("setups"), capacities=day.get("capacities"), job_data=data)
            for document, sheet in arrangements(days):
                assert read(document, sheet.format(name=name, number=number))[0] == alone, (seed, sheet)


DAYS = {"monday": {"times": TIMES}, "tuesday": {"times": OTHER, "jobs": list("abc"), "unit": "h", "ready": [0, 5]}}


@pytest.mark.parametrize(
    ("document", "capacities", "word"),
    [
        (DAYS, None, ""),
        (DAYS | {"capacities": [2, 1]}, [2, 1], ""),
        (DAYS | {"capacities": [2, 1], "monday": {"times": TIMES, "machines_per_stage": [1, 3]}}, [1, 3], ""),
        (DAYS | {"capacities": [2, 1], "monday": {"times": TIMES, "NumberMachines": 2}}, [2, 1], ""),
        (DAYS | {"shop": {"capacities": [2, 1]}}, [2, 1], "was taken to hold for"),
        (DAYS | {"times": OTHER, "capacities": [2, 1]}, None, '"times" and "capacities"'),
        (DAYS | {"tuesday": {"times": [], "capacities": [2, 1]}}, None, ""),
        (DAYS | {"monday": {"times": TIMES, "late": {"times": OTHER, "capacities": [2, 1]}}}, None, ""),
    ],
)
def test_what_is_shared(document, capacities, word):
    found, said = read(document, "monday.times")
    assert (found, found.job_names) == (Instance(TIMES, capacities=capacities), ("J1", "J2", "J3"))
    assert '"tuesday"' in said
    assert word in said if word else codes(said) == {"unused"}


def test_jobs_with_pairs_are_no_list_of_instances():
    for machines in ((0, 1), (10, 20)):
        jobs = [{"name": f"J{job}", "times": list(zip(machines, row, strict=True))} for job, row in enumerate(TIMES)]
        assert read({"jobs": jobs}, None)[0] == Instance(TIMES)
    assert read([{"times": TIMES}], None)[0] == Instance(TIMES)


def test_due_windows():
    text = (CASES / "due_windows.txt").read_text()
    found, said = read(text, None)
    data = {"due": [10, 12, 15], "earliness_weight": [2, 1, 5], "weight": [3, 4, 2]}
    assert found == Instance([[5, 3], [2, 8], [7, 4]], capacities=2, job_data=data)
    assert "line 11: the due windows are not used" in said
    for faulty in (text.replace("3\t4\t2", "3\t5\t2", 1), text.rpartition("13")[0], text * 2, "HFSDDW\n"):
        with pytest.raises(InputError, match="the layout HFSDDW"):
            read(faulty, None)


@pytest.mark.parametrize(
    ("content", "sheet", "capacities", "warning"),
    [
        ({"mon": {"times": TIMES}, "tue": {"times": "tue.csv", "capacities": [3, 2]}}, None, (1, 1), '"tue"'),
        (
            {"monday": {"times": TIMES}, "tuesday": {"times": OTHER}, "tue_capacities": [3, 2]},
            "monday.times",
            (1, 1),
            '"tue_capacities"',
        ),
        (
            {"monday": {"times": TIMES}, "tuesday": {"times": OTHER}, "mon_capacities": [3, 2]},
            "monday.times",
            (3, 2),
            'not used: "tuesday".',
        ),
        (
            {"days": [{"id": 2, "times": TIMES}, {"id": 1, "times": OTHER}], "capacities": {"2": [1, 2], "1": [3, 2]}},
            *("days.1.times", (3, 2), '"capacities" was taken to hold for'),
        ),
        (
            {"days": [{"times": TIMES}, {"times": OTHER}], "shops": [{"capacities": [1, 2]}, {"capacities": [3, 2]}]},
            *("days.2.times", (1, 1), '"shops"'),
        ),
        (
            {"line_a": {"times": TIMES}, "line_b": {"times": OTHER}, "capacities": {"a": [1, 2], "b": [3, 2]}},
            *("line_b.times", (1, 1), '"capacities"'),
        ),
    ],
)
def test_machines_that_may_be_anothers_are_never_taken_or_dropped_in_silence(content, sheet, capacities, warning):
    found, said = read(content, sheet)
    assert (found.capacities, warning in said) == (capacities, True)
