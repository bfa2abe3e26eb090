"""Sheets of plants that are easy to misread. Each gives the right result, or a refusal that leads to it."""

import json
from pathlib import Path

import pytest

from nwfs_lab import InputError, Instance, read_instances, solve
from nwfs_lab.tables import read_values
from support import ROOT, cli, codes, heard, told, write

CASES = ROOT / "tests" / "data" / "cases" / "tables"
START = "2026-03-02 06:00"


def read(file, **options):
    (found,), said = heard(read_instances, CASES / file, **options)
    return found, said


def refusal_of(file, **options):
    with pytest.raises(InputError) as refusal:
        read(file, **options)
    return refusal.value


def mended(file, old, new):
    text = (CASES / file).read_text()
    assert old in text
    write(file, text.replace(old, new))
    return Path(file).absolute()


def optimum(instance):
    return solve(instance, "exact").makespan


@pytest.mark.parametrize(
    ("file", "roles", "code", "place"),
    [
        ("erp_ops.csv", None, "machine-twice", 'line 3: job "1" is on machine "7"'),
        ("step_numbers.csv", None, "misfit", '--roles "Section=machine"'),
        ("step_numbers.csv", "Section=machine", "other-shop", 'job "1" has no row for machine "Painting"'),
        ("tanks.csv", None, "misfit", '--roles "Tank=machine"'),
        ("tanks.csv", "Tank=machine", "machine-twice", 'line 5: job "A" is on machine "Rinse"'),
        ("same_machine_twice.csv", None, "machine-twice", '"Rinse"'),
        ("statuses.csv", None, "status", 'line 4, column "Status"'),
        ("forbidden.json", None, "bad-cell", '"setups", matrix 1, row 2, column 1'),
        ("job_blocks.txt", None, "unknown-layout", "line 6"),
        ("repeated_m.txt", None, "unknown-layout", "line 2"),
        ("factories_speeds.txt", None, "unknown-layout", "line 3"),
        ("unrelated.json", None, "other-shop", '"processing_times"'),
        ("remark_blamed.csv", None, "bad-cell", 'line 2, column "Lathe": "12; 9"'),
    ],
)
def test_a_refusal_has_the_true_cause(file, roles, code, place):
    refusal = refusal_of(file, roles=roles)
    assert (refusal.code, place in str(refusal)) == (code, True)


@pytest.mark.parametrize(
    ("file", "roles", "makespan"),
    [
        ("end_as_duration.csv", None, 51),
        ("start_end.csv", None, 50),
        ("rework.json", "millReworkTime=unused,boreReworkTime=unused,reworkChance=unused", 78),
    ],
)
def test_the_optimum(file, roles, makespan):
    assert optimum(read(file, roles=roles)[0]) == makespan


def test_times_come_from_the_quantity():
    by_rate = [[40, 80, 80 / 3], [144, 180, 90], [180 / 7, 360 / 7, 20]]
    assert read("rates.csv")[0].times.tolist() == [pytest.approx(row) for row in by_rate]
    assert read(mended("rates.csv", " (kg/h)", "（kg／h）*"))[0] == read("rates.csv")[0]
    assert read("per_piece.csv")[0].times.tolist() == [[40, 80, 40], [120, 360, 120], [60, 60, 30]]


@pytest.mark.parametrize(
    ("file", "code", "columns"),
    [
        ("batch_sizes.csv", "left-over", ["number of chairs per batch"]),
        ("not_machines.csv", "left-over", ["Max wait (min)", "Racks"]),
        ("not_machines.csv", "unused", ["Thickness (µm)"]),
        ("rework.json", "left-over", ["millReworkTime", "boreReworkTime", "reworkChance"]),
        ("downtime.json", "unused", ["downtime", "precedences"]),
    ],
)
def test_doubtful_and_unused_columns_are_named_in_one_line(file, code, columns):
    (line,) = [line for line in read(file)[1].splitlines() if codes(line) == {code}]
    assert all(f'"{column}"' in line for column in columns)


def test_a_job_has_the_name_that_tells_the_rows_apart():
    assert read("order_numbers.csv", start=START)[0].job_names == ("1000123", "1000124", "1000125")
    assert read("named_records.json", start=START)[0].job_names == ("white", "black")


def test_units_in_the_names_of_machines_give_clock_times(capsys):
    flags = ["--start", START, "--objective", "total_tardiness", "--timetable", "t.csv"]
    assert cli(capsys, "solve", CASES / "units_in_names.json", *flags)[0] == 0
    assert "2026-03-02 06:25" in Path("t.csv").read_text()


def test_closed_orders_are_deleted_or_scheduled_on_request():
    closed = "C,20,20,07:00,12:00,Cancelled,no\nD,20,20,07:00,12:00,Completed,no\n"
    assert read(mended("statuses.csv", closed, ""), start=START)[0].job_names == ("A", "B")
    assert read("statuses.csv", roles="Status=unused", start=START)[0].job_names == ("A", "B", "C", "D")


def test_a_barred_changeover_stays_barred():
    assert "1000000" in str(refusal_of("forbidden.json"))
    assert optimum(read(mended("forbidden.json", "null", "1000000"))[0]) == 50


def test_the_known_layout_that_a_refusal_offers():
    write("blocks.txt", "4 3\n12 20 9\n18 6 14\n7 25 11\n15 10 16\n")
    assert optimum(read(Path("blocks.txt").absolute())[0]) == 88
    assert optimum(read(mended("repeated_m.txt", "\n3\n", "\n"))[0]) == 84


def test_machines_that_are_named_apart_or_given_a_time_of_zero():
    found, _ = read(mended("same_machine_twice.csv", "Etch,Rinse", "Etch,Rinse 2"))
    assert found == Instance([[4, 10, 6, 3], [5, 2, 9, 2], [7, 4, 5, 4]])
    write("ops.csv", "Job,Machine,Time\na,Saw,4\na,Drill,6\nb,Saw,3\nb,Drill,0\n")
    assert read_instances("ops.csv") == [Instance([[4, 6], [3, 0]])]


def test_a_papers_table_without_a_column_of_instances():
    with pytest.raises(InputError, match='"Test file=instance"') as refusal:
        read_values(CASES / "three_headings.csv")
    assert refusal.value.code == "no-role"
    write("p.csv", "Test file,n,m,Annealing,Tabu\nta001,20,5,1497,1503\n")
    values, _ = read_values(Path("p.csv"), "tct", "Test file=instance")
    assert [(value.instance, value.method, value.value) for value in values] == [
        ("ta001", "Annealing", 1497),
        ("ta001", "Tabu", 1503),
    ]


SPAN = "Order,Machine,{},{}|A,Cut,{},{}|A,Weld,{},{}|B,Cut,{},{}|B,Weld,{},{}"


def span(start, end, *moments):
    first, second, third, fourth, last = moments
    return SPAN.format(start, end, first, second, second, third, second, fourth, fourth, last)


CLOCKS = span("Start", "End", "08:00", "08:45", "09:30", "10:10", "11:00")
BY_CLOCK = [[45, 45], [85, 50]]
AMOUNTS = "Job,Qty,{},{}|A,40,2,30|B,25,5,50"


@pytest.mark.parametrize(
    ("content", "code", "mend", "times"),
    [
        (CLOCKS.replace(":", ""), "units", CLOCKS, BY_CLOCK),
        (CLOCKS.replace(":", "."), "units", CLOCKS, BY_CLOCK),
        (CLOCKS.replace(":", "").replace(",0", ",202603020").replace(",1", ",202603021"), "units", CLOCKS, BY_CLOCK),
        (span("Start", "End", "8:00 AM", "8:45 AM", "9:30 AM", "10:10 AM", "11:00 AM"), "bad-cell", CLOCKS, BY_CLOCK),
        (
            *(span("Start", "End", 100, 145, 230, 230, 240), "units"),
            *(span("Start (min)", "End (min)", 100, 145, 230, 230, 240), [[45, 85], [85, 10]]),
        ),
        (
            AMOUNTS.format("Mix (kg/h)", "Dry (t/h)"),
            "units",
            AMOUNTS.format("Mix (kg/h)", "Dry (kg/h)"),
            [[1200, 80], [300, 30]],
        ),
        (
            AMOUNTS.format("Cut (min/pc)", "Bake (min/run)"),
            "units",
            AMOUNTS.format("Cut (min/pc)", "Bake (min)"),
            [[80, 30], [125, 50]],
        ),
        (
            AMOUNTS.format("Print (10 pcs/h)", "Fold (min)"),
            "units",
            "Job,Qty,Print (pcs/h)|A,40,20|B,25,50",
            [[120], [30]],
        ),
        ("Job,Qty,Cut (h/pc)|A,40,0:30|B,2,0:45", "units", "Job,Qty,Cut (h/pc)|A,40,0.5|B,2,0.75", [[20], [1.5]]),
    ],
)
def test_figures_that_may_mean_something_else_are_refused(content, code, mend, times):
    write("doubtful.csv", content.replace("|", "\n"))
    write("mended.csv", mend.replace("|", "\n"))
    assert refusal_of(Path("doubtful.csv").absolute()).code == code
    assert read(Path("mended.csv").absolute())[0].times.tolist() == times


@pytest.mark.parametrize(
    ("headings", "times", "said"),
    [
        ("Qty (pcs),Cut (min/pc),Bake (h/batch)", [80, 1800], set()),
        ("Qty (pcs),Cut (min/pc),Bake (hours per order)", [80, 1800], set()),
        ("Quantity (kg),Cut (kg/h),Bake (min/kg)", [1200, 1200], set()),
        ("Qty,Cut (min),Bake (min/load)", [2, 1200], {"units"}),
        ("Qty (pcs),Cut (min/pc),Bake (1/100 h)", [80, 30], {"units"}),
    ],
)
def test_a_unit_is_heeded_or_questioned(headings, times, said):
    write("t.csv", f"Job,{headings}\nA,40,2,30\nB,25,5,50\n")
    found, warned = read(Path("t.csv").absolute())
    assert (found.times[0].tolist(), codes(warned)) == (times, said)


def test_clock_times_are_not_read_past_the_dates_beside_them():
    rows = [f"{job},{machine},08:00,2026-03-03,10:00" for job in "AB" for machine in ("Cut", "Weld")]
    write("t.csv", "\n".join(["Order,Machine,From,End date,To", *rows]))
    file, roles = Path("t.csv").absolute(), "From=start,To=end"
    assert '--roles "End date=unused"' in str(refusal_of(file, roles=roles))
    assert read(file, roles=f"{roles},End date=unused")[0] == Instance([[120, 120]] * 2)


@pytest.mark.parametrize("timetable", ["t.csv", "t.xlsx"])
@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--objective", "total_tardiness", "--start", START, "--releases", "keep"],
        ["--shop", "factories"],
        ["--shop", "blocking"],
        ["--capacities", "2"],
    ],
)
def test_the_labs_own_timetable_is_read(timetable, flags, capsys):
    write("book.csv", "Order,Cut (min),Mix (min),Dry (min),Due,Release\na,7,0,9,30,0\nb,4,8.5,2,20,3\nc,6,5,11,9,0\n")
    assert cli(capsys, "solve", "book.csv", "--timetable", timetable, *flags)[0] == 0
    (before,), (after,) = (heard(read_instances, file)[0] for file in ("book.csv", timetable))
    assert after.machine_names == before.machine_names
    times_before, times_after = (dict(zip(i.job_names, i.times.tolist(), strict=True)) for i in (before, after))
    assert times_after == times_before


def test_what_is_unused_goes_with_the_result(capsys):
    assert json.loads(cli(capsys, "solve", CASES / "downtime.json", "--json")[1])[0]["unused"] == [
        "downtime",
        "precedences",
    ]


def test_a_chart_has_legible_names_or_numbers(capsys):
    """Whether a font has the Chinese names depends on the machine. None has a character of a private plane."""
    said = told(capsys, "solve", CASES / "names_zh.csv", "--gantt", "g.png")
    assert codes(said) <= {"font"}
    assert "Glyph" not in said
    write("jobs.csv", "Job,Cut,Weld\n\U0010fffda,12,7\n\U0010fffdb,5,14\n")
    said = told(capsys, "solve", "jobs.csv", "--gantt", "g.svg")
    assert (codes(said), "Glyph" in said, "\U0010fffd" in Path("g.svg").read_text()) == ({"font"}, False, False)
