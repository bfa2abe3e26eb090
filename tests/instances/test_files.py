import datetime
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from nwfs_lab import InputError, Instance, read_instances, solve, taillard_instance
from nwfs_lab.instances.catalogue import best_known
from support import data, sample, times

ROWS = [[12, 24, 7], [20, 3, 19], [5, 8, 40], [31, 2, 6]]
BODY = "12,24,7\n20,3,19\n5,8,40\n31,2,6\n"
NAMED = "a,12,24,7\nb,20,3,19\nc,5,8,40\nd,31,2,6\n"
NUMBERED = "1,12,24,7\n2,20,3,19\n3,5,8,40\n4,31,2,6\n"


def read(content, **options):
    Path("jobs.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_instances("jobs.csv", **options)


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def taillard_text(rows):
    size = f" {len(rows)} {len(rows[0])} 873654221 1 1\n"
    head = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    return head + size + "processing times :\n" + lines(zip(*rows, strict=True))


def pairs_text(rows, base=0):
    return f"{len(rows)} {len(rows[0])}\n" + lines([x for pair in enumerate(row, base) for x in pair] for row in rows)


def library_text(rows):
    return f" +++++\n\n instance mine\n\n +++++\n A {len(rows)}x5 instance (example 1)\n{pairs_text(rows)}"


def table_text(rows, separator):
    header = ["Job", *(f"M{i}" for i in range(len(rows[0])))]
    return lines([header, *([f"part{job}", *row] for job, row in enumerate(rows))], separator)


@pytest.mark.parametrize("write", [taillard_text, pairs_text, lambda rows: pairs_text(rows, 1), library_text])
@given(st.lists(times(), min_size=1, max_size=3))
def test_the_fields_layouts_round_trip(write, instances):
    assert [found.times.tolist() for found in read("".join(map(write, instances)))] == instances


@given(times(max_jobs=12), st.booleans(), st.booleans())
def test_a_bare_matrix_round_trips_under_either_header(rows, jobs_first, job_rows):
    n, m = len(rows), len(rows[0])
    text = (f"{n} {m}\n" if jobs_first else f"{m} {n}\n") + lines(rows if job_rows else zip(*rows, strict=True))
    (found,) = read(text, layout="job_rows" if job_rows else "machine_rows")
    assert found.times.tolist() == rows
    if jobs_first and n > m:
        assert read(text)[0].times.tolist() == rows
    elif jobs_first and n < m:
        with pytest.raises(InputError, match="--layout"):
            read(text)


@given(times(), st.sampled_from(",;\t| "), st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]))
def test_a_table_round_trips(rows, separator, encoding):
    (found,) = read(table_text(rows, separator).replace("\n", "\r\n").encode(encoding), totals=False)
    assert (found.times.tolist(), found.job_names[0], found.machine_names[0]) == (rows, "part0", "M0")


@given(times(), st.sampled_from(",;\t"))
def test_an_unlabelled_table_is_never_misread_in_silence(rows, separator):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            assert read(lines(rows, separator))[0].times.tolist() == rows or said
        except InputError as error:
            assert "--" in str(error)
    settled = {"header": False, "totals": False, "layout": "job_rows", "columns": range(1, len(rows[0]) + 1)}
    assert read(lines(rows, separator), **settled)[0].times.tolist() == rows


@given(times(highs=(3, 99, 10**6)))
def test_a_workbook_round_trips_with_decimals(rows):
    frame = pd.DataFrame(np.array(rows) / 100, columns=[f"M{i}" for i in range(len(rows[0]))])
    frame.to_excel("jobs.xlsx", engine="xlsxwriter", startrow=2, startcol=1)
    assert read_instances("jobs.xlsx", totals=False)[0].times.tolist() == frame.to_numpy().tolist()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "text",
    [
        BODY,
        NAMED,
        NUMBERED,
        "Cut,Weld,Paint\n" + BODY,
        "0,1,2\n" + BODY,
        "Job,1,2,3\n" + NAMED,
        "Lfd,Cut,Weld,Paint\n" + NUMBERED,
        ",0,1,2\n" + NUMBERED,
        "Order ID,Cut,Weld,Paint\n907,12,24,7\n13,20,3,19\n55,5,8,40\n2,31,2,6\n",
        ",job,Cut,Weld,Paint\n0,a,12,24,7\n1,b,20,3,19\n2,c,5,8,40\n3,d,31,2,6\n",
        "sep=;\n" + BODY.replace(",", ";"),
        "Week 12, plant A\n\nJob,Cut,Weld,Paint\n\n" + NAMED + ",,,\nTotal,68,37,72\n",
        "Plan,,,\nWeek,12,,\nJob,Cut,Weld,Paint\n" + NAMED + "\nSource: the planner\n",
        "My jobs\n" + BODY + "68,37,72\n",
        "Job,Cut,Weld,Paint\n" + NAMED + "Razem,68,37,72\n",
        "Job,Cut,Weld,Paint,Total,Notes\na,12,24,7,43,rush\nb,20,3,19,42,\nc,5,8,40,53,\nd,31,2,6,39,\n",
        "Machine,a,b,c,d\nCut,12,20,5,31\nWeld,24,3,8,2\nPaint,7,19,40,6\n",
        ",J1,J2,J3,J4\nCut,12,20,5,31\nWeld,24,3,8,2\nPaint,7,19,40,6\n",
        "4,3\n" + BODY,
        ",,0,1,2\n" + "".join(f",{line}\n" for line in NUMBERED.split()),
        BODY.replace(",", " , ").replace("\n", " \r"),
        BODY.replace(",", "   "),
        "0:12;0:24;0:07\n0:20;0:03;0:19\n0:05;0:08;0:40\n0:31;0:02:00;0:06\n",
        "12,0;24;7\n20;3,00;19\n5;8;40\n31;2;6\n",
    ],
)
def test_tables_as_people_save_them(text):
    assert read(text)[0].times.tolist() == ROWS


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a;b\n1,5;1.200,25\n", {}, [[1.5, 1200.25]]),
        ('a,b\n"1,200.5",0.1\n', {}, [[1200.5, 0.1]]),
        ("a;b\n1.234;2\n", {"decimal": "comma"}, [[1234, 2]]),
        (",1,2,3\n,9,5,7\n,4,4,4\n,8,1,1\n", {}, [[1, 2, 3], [9, 5, 7], [4, 4, 4], [8, 1, 1]]),
        ("a;b\n1 234;2e1\n", {}, [[1234, 20]]),
        ("1,5 2,5\n3,5 0,25\n4 4\n", {}, [[1.5, 2.5], [3.5, 0.25], [4, 4]]),
        ("a,b\n25:30,0:00:30\n", {}, [[1530, 0.5]]),
        ("a,b\n0.30000000000000004,1\n", {}, [[0.3, 1]]),
        ("job,a,due\nx,4,9\n", {"columns": "A"}, [[4]]),
        ("job,a,b\nHip,4,9\nTotal knee,5,1\n", {}, [[4, 9], [5, 1]]),
    ],
)
def test_values(text, options, expected):
    assert read(text, **options)[0].times.tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,M1,M2\na,1,2\nb,3,n/a\n", 'jobs.csv, line 3, column "M2": "n/a" is not a time'),
        ("job,M1,M2\na,1,\nb,3,4\n", 'line 2, column "M2": the cell is empty'),
        ("job,M1,M2\na,1,2\nb\n", 'line 3, column "M1": the cell is empty'),
        ("job,M1,M2\na,1,-2\n", 'line 2, column "M2": "-2" is negative'),
        ("job,M1,M2\na,n/a,n/a\nb,3,4\n", 'line 2, column "M1"'),
        ("a,n/a,n/a\nb,3,4\n", "line 1, column 2"),
        ("12,x,7\n" + BODY, 'line 1, column 2: "x"'),
        ("1o,24,7\n" + BODY, 'line 1, column 1: "1o"'),
        ("12\t\t7\n" + BODY.replace(",", "\t"), "line 1, column 2: the cell is empty"),
        ("a,b,c\n" + BODY + "1,2,3,4\n", "line 6, column 4"),
        ("Cut,Weld\n5 min,3\n7 min,4\n", '"3" has no unit'),
        ("a;b\n1,234;2\n", "--decimal"),
        ("a;b\n1,5;2.5\n", "Use one of them"),
        ("a,b\n1:30,45\n", "has no unit"),
        ("job,due date\na,2\n", "--roles"),
        ("3,9\n1,8\n5,9\n2,4\n4,4\n", "--roles"),
        ('job,a,b\n"x,1,2\ny,3,4\nz,5,6\n', "line 2: a quotation mark"),
        ("3 3\n1 2 3\n4 5 6\n7 8 9\n", "square.*--layout"),
        ("4 3\n1 2 3\n4 5 6\n", "line 4, column 1: line 1 declares 4 rows"),
        ("4 3\n1 2 3\n4 5 6\n7 8 9\n1 2", "line 5, column 3"),
        ("3 2\n1 2\n3 4\n5 6\n7 8\n", "line 5"),
        ("4 3\n", "cut short"),
        ("2 2\n0 5 1 6\n1 7 0 8\n", "line 3, column 1.*job shop"),
        (taillard_text(ROWS) + "Machines\n1 2 3\n", "line 7, column 1.*job shop"),
        ("Nb of jobs, Nb of Machines, Time seed, Machine seed\n2 2 840612802 398197754 9 9\nTimes\n1 2\n", "job shop"),
        (taillard_text(ROWS) + taillard_text(ROWS)[:50], "cut short"),
        ("20000 20\n1 2 3\n", "limit is 10,000"),
        pytest.param("5,7,9\n" * 20_000, "line 10051.*limit is 10,000", id="many rows"),
        pytest.param("7," * 600_000, "limit", id="a long line"),
        ("", "is empty"),
        ("only words\n", "no processing times"),
        (b"\x89PNG\x00\x00\x00\x01\x02\x03", "neither text nor a workbook"),
        (b"PK\x03\x04broken", "cannot be opened as a workbook"),
    ],
)
def test_what_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_legacy_encoding_is_announced_and_can_be_named():
    with pytest.warns(UserWarning, match="--encoding"):
        assert read("job;a\nCafé;3\n".encode("cp1252"))[0].job_names == ("Café",)
    assert read("job;a\nŁódź;3\n".encode("cp1250"), encoding="cp1250")[0].job_names == ("Łódź",)


def test_a_workbook_with_durations_and_several_sheets():
    with xlsxwriter.Workbook("jobs.xlsx") as book:
        sheet = book.add_worksheet("Plan")
        sheet.write_row(0, 0, ["a", "b", "c"])
        for column, (minutes, form) in enumerate([(90, "h:mm"), (1530, "[h]:mm"), (1530, "h:mm")]):
            sheet.write(1, column, datetime.timedelta(minutes=minutes), book.add_format({"num_format": form}))
        book.add_worksheet("Other").write_row(0, 0, [7])
    with pytest.warns(UserWarning, match="--sheet"):
        assert read_instances("jobs.xlsx")[0].times.tolist() == [[90, 1530, 1530]]
    assert read_instances("jobs.xlsx", sheet="Other")[0].times.tolist() == [[7]]


@pytest.mark.parametrize(
    ("cells", "message"), [([(0, 0), (10**6, 16000)], "as far as"), ([(r, 0) for r in range(10_100)], "limit")]
)
def test_a_huge_workbook_is_refused_before_it_is_loaded(cells, message):
    with xlsxwriter.Workbook("jobs.xlsx") as book:
        sheet = book.add_worksheet()
        for cell in cells:
            sheet.write(*cell, 1)
    with pytest.raises(InputError, match=message):
        read_instances("jobs.xlsx")


def test_data_frames():
    plain = pd.DataFrame(ROWS, columns=["Cut", "Weld", "Paint"])
    assert Instance(plain).machine_names == ("Cut", "Weld", "Paint")
    for frame in (pd.DataFrame(ROWS), plain.reset_index(), plain.assign(job_id=[9, 4, 7, 1]), plain.astype("Int64")):
        assert read_instances(frame)[0].times.tolist() == ROWS
    assert Instance(plain.set_axis(list("wxyz"))).job_names == tuple("wxyz")
    assert Instance(plain.apply(pd.to_timedelta, unit="min")).times.tolist() == ROWS
    with pytest.raises(InputError, match='row 2, column "Weld"'):
        Instance(plain.replace(3, np.nan))


def test_a_folder_and_a_glob():
    Path("set [1]").mkdir()
    for name in ("i10.csv", "i2.csv", "README.txt", ".hidden"):
        Path("set [1]", name).write_text(BODY if name.endswith("csv") else "words")
    assert [found.name for found in read_instances("set [1]")] == ["i2", "i10"]
    assert len(read_instances("set*/i1*")) == 1
    with pytest.raises(InputError, match="No file"):
        read_instances("*.nothing")


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("tai20_5.txt", [f"ta{number:03}" for number in range(1, 11)]),
        ("tai20_5_0.fsp", ["ta001"]),
        ("ta001_job_rows.txt", ["ta001"]),
        ("ta041_machines_first.txt", ["ta041"]),
    ],
)
def test_taillards_own_files(file, names):
    found = read_instances(sample(f"instances/{file}"))
    assert found == [taillard_instance(name) for name in names]
    assert [best_known(instance, "makespan").name for instance in found] == names


def test_the_or_library_and_vrf_files_have_the_known_optima():
    instances = read_instances(sample("instances/flowshop1.txt")) + read_instances(sample("instances") / "VFR*")
    expected = {row["name"]: row for row in data("other_optima.csv")}
    assert len(instances) == 34
    for instance in instances:
        row = expected[instance.name.removesuffix("_Gap")]
        solution = solve(instance, "exact")
        assert (instance.n_jobs, solution.makespan, solution.optimal) == (
            int(row["jobs"]),
            int(row["makespan_optimum"]),
            True,
        )
        if row["tct_optimum"]:
            assert solve(instance, "exact", alpha=0, iterations=10**6).total_completion_time == int(row["tct_optimum"])


def test_each_instance_of_a_file_has_its_own_extras(tmp_path):
    times = "17 13\n14 18\n16 15\n"
    setups = "0 1 2\n3 0 4\n5 6 0\n" * 2
    (tmp_path / "all.txt").write_text(f"3 2\n{times}{setups}3 2\nMachines per stage: 2\n{times}3 2\n{times}")
    found = [(instance.setups is not None, instance.capacities) for instance in read_instances(tmp_path / "all.txt")]
    assert found == [(True, (1, 1)), (False, (2, 2)), (False, (1, 1))]
