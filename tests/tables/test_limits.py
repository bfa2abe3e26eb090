"""A table with too many jobs is refused after a small part of its rows, and a long legal one is read."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from nwfs_lab import InputError, read_instances
from nwfs_lab.instances import files
from nwfs_lab.tables.jobs import Limits

MACHINES = ["Cut", "Weld", "Paint"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def _small_limits(monkeypatch):
    monkeypatch.setattr(files, "_LIMITS", Limits(jobs=200, machines=20))


def times(jobs, below=1000):
    return np.random.default_rng(0).integers(1, below, (jobs, 3)).tolist()


def wide(matrix):
    return [["Job", *MACHINES]] + [[f"J{job}", *row] for job, row in enumerate(matrix)]


def by_job(matrix):
    rows = [[f"J{job}", *pair] for job, row in enumerate(matrix) for pair in zip(MACHINES, row, strict=True)]
    return [["Job", "Machine", "Time"], *rows]


def by_machine(matrix):
    header, *rows = by_job(matrix)
    return [header, *sorted(rows, key=lambda row: MACHINES.index(row[1]))]


def job_named_once(matrix):
    return [["" if row[1] in MACHINES[1:] else row[0], *row[1:]] for row in by_job(matrix)]


def text(rows, separator=",", between="\n"):
    Path("table").write_text(between.join(separator.join(map(str, row)) for row in rows))


def ruled(rows):
    text(rows, "|", "\n---|---|---\n")


def records(rows):
    Path("table").write_text(json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]))


def lists(rows):
    Path("table").write_text(json.dumps(rows))


def workbook(rows):
    with xlsxwriter.Workbook("table") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(rows):
            sheet.write_row(line, 0, row)


EVERY_LAYOUT = pytest.mark.parametrize("layout", [wide, by_job, by_machine, job_named_once])
EVERY_FORMAT = pytest.mark.parametrize("save", [text, ruled, records, lists, workbook])


@pytest.mark.usefixtures("_small_limits")
@EVERY_LAYOUT
@EVERY_FORMAT
def test_as_many_jobs_as_the_limit_are_read(layout, save):
    save(layout(times(200)))
    assert read_instances("table")[0].times.tolist() == times(200)


@pytest.mark.usefixtures("_small_limits")
@EVERY_LAYOUT
@EVERY_FORMAT
def test_too_many_jobs_are_refused_early_even_where_times_repeat(layout, save):
    save(layout(times(2500, below=10)))
    with pytest.raises(InputError, match="limit is 200 jobs") as refusal:
        read_instances("table")
    assert int(re.search(r"reached ([\d,]+) rows", str(refusal.value))[1].replace(",", "")) <= 2001


@pytest.mark.usefixtures("_small_limits")
@pytest.mark.parametrize("turn", [list, lambda rows: list(zip(*rows, strict=True))])
@pytest.mark.parametrize("save", [text, lists, workbook])
def test_a_bare_matrix_with_too_many_jobs_is_refused_either_way_round(turn, save):
    save(turn(times(2000, below=10)))
    with pytest.raises(InputError, match="limit is 200 jobs"):
        read_instances("table")


@pytest.mark.parametrize("save", [text, workbook])
def test_a_table_may_have_more_operations_than_there_may_be_jobs(save):
    save(by_machine(times(4000)))
    assert read_instances("table")[0].times.tolist() == times(4000)
