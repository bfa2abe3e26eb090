"""Each kind of table gives the right times, with a word where something was assumed, or is refused by its cause."""

import json
import re
import shlex
import warnings
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from nwfs_lab import InputError, Instance, read_instances, solve, taillard_instance
from support import ROOT, cli, codes, heard, sample, write

CASES = ROOT / "tests" / "data" / "cases" / "tables"
ROWS = [[7, 3, 9], [4, 8, 2], [6, 5, 11], [10, 2, 6], [3, 9, 4]]
COLUMNS = [list(column) for column in zip(*ROWS, strict=True)]
JOBS = ["J1", "J2", "J3", "J4", "J5"]
DUE = [25, 40, 33, 52, 19]
SMALL = [2, 5, 3, 4, 2]  # like times, so that only a heading can tell


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def wide(header, extra=None, names=JOBS):
    return (
        header
        + "\n"
        + text([n, *row, *([extra[j]] if extra else [])] for j, (n, row) in enumerate(zip(names, ROWS, strict=True)))
    )


def tall(labels, separator=","):
    return text(([label, *column] for label, column in zip(labels, COLUMNS, strict=True)), separator)


def long(header, form="J{j},M{i},{p}", order=None):
    rows = [(j, i, p) for j, row in enumerate(ROWS, 1) for i, p in enumerate(row, 1)]
    names = ["", "Saw", "Lathe", "Drill"]
    return header + "".join(form.format(j=j, i=i, p=p, name=names[i]) + "\n" for j, i, p in sorted(rows, key=order))


def read(content, **options):
    """The times, and all that was said."""
    if isinstance(content, str):
        Path("jobs.txt").write_text(content, encoding="utf-8")
    (found,), said = heard(read_instances, content if isinstance(content, Path) else "jobs.txt", **options)
    return found.times.tolist(), said


@pytest.mark.parametrize(
    ("file", "shape", "makespan", "code"),
    [
        ("control.csv", (5, 3), 44, ""),
        ("row_an_operation.csv", (5, 3), 44, ""),
        ("machine_labels.txt", (5, 3), 54, ""),
        ("due_date_column.csv", (5, 3), 44, "job-data"),
        ("article_numbers.csv", (3, 3), 73, ""),
        ("mixed_units.csv", (3, 3), 230, ""),
        ("hidden_row.xlsx", (3, 3), 326, "hidden"),
        ("header_last.txt", (5, 3), 44, ""),
        ("matrix.json", (5, 3), 44, ""),
        ("matrix.dzn", (5, 3), 44, ""),
        ("due_block.txt", (5, 3), 44, "job-data"),
    ],
)
def test_the_worked_files(file, shape, makespan, code):
    (found,), said = heard(read_instances, CASES / file)
    assert (found.times.shape, solve(found, "exact").makespan) == (shape, makespan)
    assert codes(said) == ({code} if code else set())


BARE = text(ROWS, " ")
PAIRS = text(([x for pair in enumerate(row) for x in pair] for row in ROWS), " ")


@pytest.mark.parametrize(
    "content",
    [
        wide("Job,Cut,Drying,Pack"),
        wide("Job,M1,M2,Pack"),
        wide("Job,B,C,D"),
        wide("Job,machine_b,machine_c,machine_d"),
        wide("Job,Oven (C),Oven (D),Oven (E)"),
        wide("Job,W1,W2,W3"),
        wide("Job,S1,S2,S3"),
        wide("Job,Cut (min),Weld,Paint"),
        wide("Operation,Holding,Surgery,Recovery", names=["Hip", "Knee", "Hand", "Eye", "Foot"]),
        wide("Job,a,b,c", names=["Priority mail", "Cutting board", "Weights set", "Total knee", "Date cake"]),
        wide("Artikelnummer,Sägen,Fräsen,Lackieren", names=[4711, 815, 2301, 77, 9000]),
        wide("Part No.,Cut,Weld,Paint", names=[47, 15, 23, 7, 9]),
        wide("Job,Cut,Weld,Paint\n,min,min,min"),
        wide("Job,Processing times,,\n,M1,M2,M3"),
        wide("Job,Machine,,\n,1,2,3"),
        wide("Job,M1,M2,M3").replace("J4", "Job,M1,M2,M3\nJ4"),
        wide("")[1:] + "Job,M1,M2,M3\n",
        "Job,a,b,c\n"
        + text([job, f"{a} min", f"{60 * b} s", f"0h{c:02}"] for job, (a, b, c) in zip(JOBS, ROWS, strict=True)),
        "Job,a,b,c\nUnit,min,s,[min]\n" + text([job, a, 60 * b, c] for job, (a, b, c) in zip(JOBS, ROWS, strict=True)),
        "Machine,Unit,J1,J2,J3,J4,J5\nA,min,7,4,6,10,3\nB,s,180,480,300,120,540\nC,min,9,2,11,6,4\n",
        tall(["Machine 1:", "Machine 2:", "Machine 3:"], " "),
        tall(["Machine 1", "Machine 2", "Machine 3"], " "),
        tall(["Stage A", "Stage B", "Stage C"]),
        tall(["Máquina 1", "Máquina 2", "Máquina 3"], ";"),
        tall(["机器1", "机器2", "机器3"]),
        tall(["M1:", "M2:", "M3:"], ", ").replace(":,", ":"),
        "".join(f"M_{i} = {column}\n" for i, column in enumerate(COLUMNS)),
        "5 3\n" + tall(["M1:", "M2:", "M3:"], " "),
        "5 3\n" + text(([j, *row] for j, row in enumerate(ROWS, 1)), " "),
        "Process,a,b,c,d,e\n" + tall(["Cut", "Weld", "Paint"]),
        "Job 1 Job 2 Job 3 Job 4 Job 5\n" + tall(["Machine 1", "Machine 2", "Machine 3"], " "),
        BARE + "5 3\n",
        wide("Job,Group A,Group B,Group C"),
        wide("Product,Cut,Weld,Paint", names=["Max", "Date", "Value", "Ann", "Min"]),
        wide("Job,M1,M2,M3") + "Average,6,5.4,6.4\nMax,10,9,11\n",
        "| Job | M1 | M2 | M3 |\n|---|--:|--:|--:|\n"
        + "".join(f"| {line} |\n" for line in wide("").replace(",", "|").split()),
        "Machine 1,Time 1,Machine 2,Time 2,Machine 3,Time 3\n" + PAIRS.replace(" ", ","),
        "".join(f"Machine {i}\n{text([column], ' ')}" for i, column in enumerate(COLUMNS, 1)),
        "".join(f"M{i}\t{text([column], ' ')}" for i, column in enumerate(COLUMNS, 1)),
        "j 1 2 3 4 5\n" + tall(["p1j", "p2j", "p3j"], " "),
        "Jobs: 5\nMachines: 3\n" + BARE,
        "m = 3\nn = 5\n" + text(COLUMNS, " "),
        "Jobs,5\nStages,3\n\n" + wide("Job,S1,S2,S3"),
        long("5 3\n", "{j} {i} {p}"),
        long("i,j,p_ij\n", "{i},{j},{p}"),
        json.dumps({"machines": [{"id": name, "times": times} for name, times in zip("abc", COLUMNS, strict=True)]}),
        PAIRS + "\n5 3\n",
        "5 3\n1 1 1\n" + text(COLUMNS, " "),
        long("job,machine,time\n"),
        long("job,machine,time\n", "{j},{i},{p}", order=lambda row: (row[1], row[0])),
        long("Zeit;Maschine;Auftrag\n", "{p};{name};A{j}"),
        long("job,op,machine,duration (min)\n", "{j},{i}0,{name},{p}", order=lambda row: (row[0], -row[1])),
        long("job,step,time\n", "{j},{i},{p}"),
        long("job,machine,time,unit\n", "J{j},M{i},{p},min"),
        long("", "J{j},M{i},{p}"),
        long("what,where,value\n", "x{j},{name},{p}"),
        re.sub(r"J\d(?=,M[23])", "", long("job,machine,time\n")),
        json.dumps(ROWS),
        json.dumps({"n": 5, "m": 3, "p": COLUMNS}),
        json.dumps({"instance": {"name": "x", "jobs": JOBS, "processing_times": ROWS}}),
        json.dumps({"jobs": [{"id": job, "times": row} for job, row in zip(JOBS, ROWS, strict=True)]}),
        json.dumps([{"job": job, "Cut": a, "Weld": b, "Paint": c} for job, (a, b, c) in zip(JOBS, ROWS, strict=True)]),
        json.dumps(dict(zip(["M1", "M2", "M3"], COLUMNS, strict=True))),
        json.dumps(dict(zip(JOBS, ROWS, strict=True))),
        json.dumps({"jobs": [[{"machine": i, "duration": p} for i, p in enumerate(row)] for row in ROWS]}),
        json.dumps([list(enumerate(row)) for row in ROWS]),
        json.dumps({"durations": ROWS, "machines": [[0, 1, 2]] * 5}),
        *(
            pd.DataFrame(ROWS, JOBS, ["Cut", "Weld", "Paint"]).to_json(orient=way)
            for way in ("split", "records", "index", "columns")
        ),
        f"% x = [| 1 |]\nn_jobs = 5; n_machines = 3;\nd = array2d(1..n_machines, 1..n_jobs, {sum(COLUMNS, [])});",
        f"JOB = {{a, b, c, d, e}};\nMACH = 1..3;\nduration = array2d(JOB, MACH, {sum(ROWS, [])});",
        f"nbJobs = 5;\nnbMachines = 3;\nOpDurations = {ROWS};",
    ],
)
def test_what_is_read_in_silence(content):
    assert read(content) == (ROWS, "")


@pytest.mark.parametrize(
    ("content", "code", "named"),
    [
        (wide("Job,Weight check,Date stamping,Finish"), "left-over", '"Weight check" and "Date stamping"'),
        (wide("Job,C,W,P"), "left-over", '"C", "W" and "P"'),
        (wide("Job,Oven 1,Oven 2,Table"), "left-over", '"Table"'),
        (wide("Job,Prep,Operation,Label"), "left-over", '"Operation"'),
        ("a_min,b_s,c (mm:ss)\n" + text([a, 60 * b, f"{c}:00"] for a, b, c in ROWS), "left-over", '"a_min"'),
        (long("id,job,machine,time\n", "{j}{i}7,J{j},M{i},{p}"), "unused", '"id"'),
        (json.dumps({"p": ROWS, "seed": 77, "upper_bound": 50}), "unused", '"seed" and "upper_bound"'),
    ],
)
def test_what_no_heading_speaks_for_is_named(content, code, named):
    times, said = read(content)
    assert (times, codes(said), named in said) == (ROWS, {code}, True)


@pytest.mark.parametrize(
    ("heading", "kind"),
    [
        *((h, "due") for h in ("Due", "DueDate", "due_date_h", "d", "d_j", "$d_j$", "d(j)", "DD", "Deadline (h)")),
        *((h, "due") for h in ("Liefertermin", "Fälligkeit", "Échéance", "Fecha de entrega", "交货期", "Срок")),
        *((h, "release") for h in ("Release", "r_j", "rj", "Ready time", "Arrival", "Freigabe")),
        *((h, "weight") for h in ("Weight", "w", "w_j", "Priority", "Priorität", "Gewicht", "Poids", "优先级")),
        *((h, "quantities") for h in ("Qty", "Order quantity", "Batch size", "Menge", "Stückzahl", "Cantidad")),
        *((h, "setups") for h in ("Setup", "Set-up time", "Setup M1", "Rüstzeit", "Changeover (min)")),
        *((h, "other figures") for h in ("Price", "Mass (kg)", "Lead time", "Cutting cost", "Oven (°C)")),
        ("Customer number", ""),
    ],
)
@pytest.mark.parametrize("machines", ["M1,M2,M3", "Cut,Weld,Paint"])
def test_a_heading_tells_what_is_no_machine(heading, kind, machines):
    times, said = read(wide(f"Job,{machines},{heading}", SMALL))
    assert times == ROWS
    _, named, after = said.partition(f'"{heading}"')
    assert named
    assert kind in after
    assert codes(said) in (
        [{"job-data"}, {"job-data-left-out"}] if kind in ("due", "release", "weight") else [{"unused"}]
    )
    assert read(wide(f"Job,{machines},{heading}", SMALL), columns=machines) == (ROWS, "")


@pytest.mark.parametrize(
    ("content", "word"),
    [
        (wide("Job,M1,M2,M3,Ziel", DUE), 'not named like "M1" and "M2" and has numbers about 6 times'),
        (wide("Job,Cut,Weld,Paint,Due", ["2024-05-13"] * 5), "job-data-left-out"),
        (wide("Job,Processing,,,Due date\n,M1,M2,M3,", DUE), 'data "due"'),
        (
            "Job,Processing,,,Setup,,\n,M1,M2,M3,M1,M2,M3\n"
            + text([j, *r, 1, 2, 2] for j, r in zip(JOBS, ROWS, strict=True)),
            "setups",
        ),
        ("p1,s1,p2,s2,p3,s3\n" + text([a, 1, b, 2, c, 3] for a, b, c in ROWS), "setups"),
        (wide("Xyz,Cut,Weld,Paint", names=[4711, 815, 2301, 770, 9000]), "may hold the jobs' numbers"),
        (wide("Job,M1,M2,M3") + "Capacity,2,2,1\n", "one machine a stage, unless you give --capacities"),
        (wide("Job,M1,M2,M3\nSetup time,2,2,1"), "setups"),
        (",J1,J2,J3,J4,J5\n" + tall(["M1", "M2", "M3"]) + text([["d_j", *DUE], ["Weight", *SMALL]]), 'data "due"'),
        (tall(["M1:", "M2:", "M3:"], " ") + "Due date: 25 40 33 52 19\n", 'data "due"'),
        (tall(["Cut", "Weld", "Paint"]), "--layout job_rows"),
        (wide("Job,M1,M10,M2"), "--columns M1,M2,M10"),
        (wide("Job,Cut,Weld,Paint,Shipping", DUE), "may hold dates"),
        (wide("Part,Cut,Thread,Coat", names=["M8", "M10", "M12", "M16", "M20"]), "--layout machine_rows"),
        (long("job,machine,time,setup\n", "J{j},M{i},{p},2"), "setups"),
        (long("", "{j},{i},{p}"), "a row an operation"),
        (long("job,machine,time\n", order=lambda row: row[2] * 0 + (row[0] + row[1] * 3) % 4), "the order was taken"),
        ("5\n3\n25 40 33 52 19\n" + BARE, 'data "due"'),
        ("5 3\n" + BARE + "25 40 33 52 19\n", 'data "due"'),
        ("5 3\nProcessing times\n" + BARE + "Due dates\n25\n40\n33\n52\n19\nWeights: 1 2 3 4 5\n", 'data "weight"'),
        (json.dumps({"times": ROWS, "due_dates": DUE}), 'data "due"'),
        (json.dumps([{"name": j, "p": row, "due": 9} for j, row in zip(JOBS, ROWS, strict=True)]), 'data "due"'),
    ],
)
def test_what_is_read_with_a_word(content, word):
    times, said = read(content)
    assert sorted(times) == sorted(ROWS)
    assert word.lower() in said.lower()


@pytest.mark.parametrize(
    "content",
    [
        wide("Job,M1,M2,M3,Ziel", SMALL),
        wide("Job,Cut,Weld,Paint,Ziel", DUE),
        text([*row, 30 * due] for row, due in zip(ROWS, DUE, strict=True)),
        wide("Job,Cut,Weld,Paint,Rush", [0, 1, 0, 0, 1]),
    ],
)
def test_one_sign_earns_a_word_whose_remedy_works(content, capsys):
    times, said = read(content)
    assert len(times[0]) == 4
    remedy = shlex.split(re.search(r'--roles "[^"]*"', said)[0])
    with warnings.catch_warnings(action="error"):
        assert json.loads(cli(capsys, "solve", "jobs.txt", "--json", *remedy)[1])[0]["makespan"] == 44


def test_a_slow_process_is_still_a_machine():
    rows = [[a, 60 * b, c] for a, b, c in ROWS]
    assert read("Cut,Drying,Pack\n" + text(rows)) == read("M1,M2,M3\n" + text(rows)) == (rows, "")


def test_columns_settle_it():
    assert read(wide("Job,Setup,Release,Weight"), columns="Setup,Release,Weight") == (ROWS, "")
    assert read(",a,b,c,d,e\n" + tall(["Setup", "Print", "Cut"]), columns="Setup,Print,Cut") == (ROWS, "")
    assert read(long("job,machine,plan,actual\n", "J{j},M{i},5,{p}"), columns="actual") == (ROWS, "")
    assert read(long("x,y,z\n", "{p},{i},{j}"), columns="z,y,x", layout="operation_rows") == (ROWS, "")
    assert len(read(long("", "{j},{i},{p}"), layout="job_rows", columns="1,2,3")[0]) == 15


@pytest.mark.parametrize(
    ("content", "code", "place"),
    [
        ("5 3\n3\n" + BARE, "unknown-layout", 'line 2.*"3"'),
        ("5 3\n40417\n" + PAIRS, "unknown-layout", "line 2.*--shop factories"),
        ("4 2 2\n" + "0 5 1 7\n" * 4, "unknown-layout", "line 1.*--shop factories"),  # as many jobs as numbers in a row
        ("5 3 2\n" + PAIRS, "unknown-layout", "line 1.*--shop factories"),
        ("Jobs: 5\nMachines: 3\nFactories: 2\n" + BARE, "other-shop", "line 3.*--shop factories"),
        (json.dumps([{"times": ROWS}] * 2), "ambiguous-role", "a whole matrix"),
        ("param n := 5;\nparam p: 1 2 :=\n1 7 3;", "unknown-layout", "AMPL"),
        (
            "5 3\n" + text(([*row, due] for row, due in zip(ROWS, DUE, strict=True)), " "),
            "unknown-layout",
            "line 2.*due date",
        ),
        (wide("Job,M1,M2,M3") + "\nSetup times\n" + wide("Job,M1,M2,M3"), "second-table", "line 8"),
        (wide("Job,M1,M2,M3") * 2, "second-table", "line 7"),
        (wide("Job,Mix,Prove (h),Bake"), "units", 'column "Mix"'),
        (wide("Job,M1,M2,M3").replace("11", "#DIV/0!"), "bad-cell", 'line 4, column "M3"'),
        (wide("Job,Cut,Weld,Paint,Cut", SMALL), "machine-twice", '"Cut"'),
        (long("job,machine,time\n") + "J1,M2,5\n", "machine-twice", 'line 17: job "J1".*"M2"'),
        (long("job,machine,time\n").replace("J2,M2,8\n", ""), "other-shop", 'job "J2".*"M2"'),
        (long("job,machine,time\n", order=lambda row: (row[0], row[1] * (-1) ** row[0])), "other-shop", "job shop"),
        (long("job,machine,plan,actual\n", "J{j},M{i},5,{p}"), "ambiguous-role", '"plan" and "actual"'),
        (long("job,stage,machine,time\n", "J{j},{i},M{i}{j},{p}"), "other-shop", "line 2.*--capacities"),
        (json.dumps({"times": ROWS, "factories": 2}), "other-shop", '"factories".*--shop factories'),
        (json.dumps({"times": ROWS, "machines": [[2, 1, 0]] * 5}), "other-shop", "job shop"),
        (json.dumps({"a": ROWS, "b": ROWS}), "ambiguous-role", "a and b.*--sheet"),
        (json.dumps({"jobs": 6, "times": ROWS}), "wrong-size", "6 jobs"),
        (json.dumps({"name": "x"}), "no-data", "jobs.txt"),
        (json.dumps([[1, None], [2, 3], [4, 5]]), "bad-cell", "row 1, column 2"),
        (json.dumps(ROWS)[:-3], "bad-file", "line 1"),
        ("p = [| 1, 2 | 3, 4", "bad-file", "MiniZinc"),
        pytest.param("[" * 100_000, "bad-file", "nested", id="nested"),
    ],
)
def test_what_is_refused_by_its_cause(content, code, place):
    with pytest.raises(InputError, match=place) as refusal:
        read(content)
    assert refusal.value.code == code
    assert "remove the row" not in str(refusal.value)


def test_the_fields_distributed_files_come_with_their_factories():
    write("split.txt", "5\n3\n2\n" + BARE)
    write("three.txt", "5 3\n3\n" + PAIRS)
    assert read_instances(CASES / "factories.txt") == read_instances("split.txt") == [Instance(ROWS, shop="factories")]
    assert read_instances("three.txt") == [Instance(ROWS, shop={"name": "factories", "count": 3})]


def test_a_published_distributed_shop():
    assert read_instances(sample("variants/distributed.txt")) == [taillard_instance("ta001").changed(shop="factories")]


def workbook(change=lambda sheet: None, before=(), after=()):
    with xlsxwriter.Workbook("jobs.xlsx") as book:
        for name, rows in [
            *before,
            ("Times", [["Job", "Cut", "Weld", "Paint"], *([j, *r] for j, r in zip(JOBS, ROWS, strict=True))]),
            *after,
        ]:
            sheet = book.add_worksheet(name)
            for position, row in enumerate(rows):
                sheet.write_row(position, 0, row)
        change(book.get_worksheet_by_name("Times"))
    return Path("jobs.xlsx")


def test_hidden_rows_and_columns():
    path = workbook(
        lambda sheet: (sheet.set_row(2, options={"hidden": 1}), sheet.set_column(2, 2, options={"hidden": 1}))
    )
    times, said = read(path)
    assert (times, "row 3 and column 3 are hidden, and were read" in said) == (ROWS, True)
    assert read(path, hidden=True) == (ROWS, "")
    assert read(path, hidden=False) == ([[a, c] for a, _, c in ROWS[:1] + ROWS[2:]], "")
    assert read(workbook(lambda sheet: sheet.set_column(9, 16383, options={"hidden": 1}))) == (ROWS, "")


def test_a_row_of_failed_formulas_does_not_vanish():
    with pytest.raises(InputError, match='row 7, column "Cut": "#DIV/0!"'):
        read(workbook(lambda sheet: [sheet.write_formula(6, c, "=1/0", None, "#DIV/0!") for c in range(4)]))


def test_the_data_on_a_later_sheet():
    assert read(workbook(before=[("Cover", [["Plan of week 12"]])], after=[("Empty", [])])) == (ROWS, "")
    path = workbook(before=[("Setups", [[1, 2], [3, 4], [5, 7]]), ("Plant", [["Jobs", 5], ["Machines", 3]])])
    times, said = read(path)
    assert (times, '"Times" was read, but not "Setups" and "Plant"' in said) == (ROWS, True)
    path = workbook(after=[("More", [["Cut", "Weld"], [1, 2], [3, 5]])])
    assert [found.name for found in read_instances(path, sheet="all")] == ["jobs_Times", "jobs_More"]


def test_a_data_frame_is_read_by_the_same_rules():
    frame = pd.DataFrame(ROWS, columns=["Cut", "Weld", "Paint"])
    assert Instance(frame.reset_index(names="job").melt("job", var_name="machine")).times.tolist() == ROWS
    with pytest.warns(UserWarning, match='"due".*job-data'):
        found = Instance(frame.assign(due=DUE))
    assert (found.times.tolist(), found.job_data["due"].tolist()) == (ROWS, DUE)
    with pytest.raises(InputError, match=r"capacities=\[2, 3, 2\]"):
        Instance(pd.DataFrame([*ROWS, [2, 3, 2]], [*JOBS, "Machines per stage"], frame.columns))
