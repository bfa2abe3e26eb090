"""Each flag that a reader's message offers is typed as it stands there, and leads to the right result."""

import json
import shlex

import pytest

from nwfs_lab import Instance, solve
from support import cli, codes, heard, told, write

ROWS = [[7, 3, 9], [4, 8, 2], [6, 5, 11], [10, 2, 6], [3, 9, 4]]
COLUMNS = [list(column) for column in zip(*ROWS, strict=True)]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "|" for row in rows)


def wide(header, before=None, after=None):
    """The times, with a column before them and one after them if those are given."""
    return f"{header}|" + text(zip(*filter(None, [before, *COLUMNS, after]), strict=True))


def long(header, form):
    names = ["Saw", "Lathe", "Drill"]
    rows = [{"j": j, "i": i + 1, "name": names[i], "p": p} for j, row in enumerate(ROWS, 1) for i, p in enumerate(row)]
    return f"{header}|" * bool(header) + "".join(form.format(**row, end=60 + row["p"]) + "|" for row in rows)


def followed(capsys, content, command, code, remedy):
    """Save the content, in which a bar ends a line. Return what the command prints once the remedy is added."""
    write("t.csv", content.replace("|", "\n"))
    command = [*shlex.split(command), "--json"]
    said = told(capsys, *command)
    (message,) = [line for line in said.splitlines() if code in codes(line)]
    assert remedy in message
    (exit_code, printed, errors), warned = heard(cli, capsys, *command, *shlex.split(remedy))
    assert exit_code == 0, errors
    assert remedy not in errors + warned
    return json.loads(printed)


JOBS = list("abcde")
SUMS = [sum(row) for row in ROWS]
SHUFFLED = [3, 1, 5, 2, 4]
SPANS = long("job,machine,start,end,x", "J{j},M{i},60,{end},{j}7")
BY_MACHINE = text([name, *row] for name, row in zip(["Cut", "Weld", "Paint"], COLUMNS, strict=True))
TWO_STEPS_A_PLACE = "Job,Step,Place,Time|a,1,East,4|a,2,West,6|a,3,East,2|b,1,West,3|b,2,East,7|b,3,West,5"
CLOCKS_OR_SPANS = "Date,A,B|2026-03-02,2:00,3:00|2026-03-03,2:00,3:00"


def beside(column, first=False):
    return [[cell, *row] if first else [*row, cell] for row, cell in zip(ROWS, column, strict=True)]


@pytest.mark.parametrize(
    ("content", "code", "remedy", "times"),
    [
        (wide("Job,Cut,Weld,Paint,Racks", JOBS, SHUFFLED), "left-over", '--roles "Racks=unused"', ROWS),
        (wide('Job,Cut,Weld,Paint,"$a, ""b"""', JOBS, SHUFFLED), "left-over", """--roles '$a, "b"=unused'""", ROWS),
        (wide("Job,Cut,Weld,Paint,-x", JOBS, SHUFFLED), "left-over", '--roles "5=unused"', ROWS),
        (wide("Job,Cut,Weld,Paint,Ziel", JOBS, [1, 2, "x", 4, 5]), "bad-cell", '--roles "Ziel=unused"', ROWS),
        (wide("Job,Cut,Weld,Paint,Flow (l/min)", JOBS, SHUFFLED), "misfit", '--roles "Flow (l/min)=unused"', ROWS),
        (wide("Job,Cut,Weld,Paint,Truck", JOBS, ["7:30"] * 5), "units", '--roles "Truck=unused"', ROWS),
        (wide("Job,Cut,Weld,Paint,Z", JOBS, ["h", *["min"] * 4]), "left-over", '--roles "Z=unused"', ROWS),
        (wide("Job,Cut,Weld,Paint", ["a", "Total", *"cde"]), "totals", "--totals false", ROWS),
        (wide("Job,Cut,Weld,Paint,Z", [*"abcd", "Total"], JOBS), "totals", "--totals false", ROWS),
        (wide("Job,Cut,Weld,Paint,Z", JOBS, SUMS), "totals", '--roles "Z=machine"', beside(SUMS)),
        (wide("Job,Cut,Weld,Paint", JOBS) + "f,30,27,32", "totals", "--totals false", [*ROWS, [30, 27, 32]]),
        (wide("Z,Cut,Weld,Paint", SHUFFLED), "ambiguous-role", '--roles "Z=job"', ROWS),
        (wide("Z,Cut,Weld,Paint", SHUFFLED), "ambiguous-role", '--roles "Z=machine"', beside(SHUFFLED, first=True)),
        (wide("Z,Cut,Weld,Paint", range(1, 6)), "left-over", '--roles "Z=machine"', beside(range(1, 6), first=True)),
        (wide("Operation,Cut,Weld,Paint", SUMS), "left-over", '--roles "Operation=machine"', beside(SUMS, first=True)),
        ("Job,Cut,Start,End|a,7,1,4|b,4,2,9|c,5,3,5", "misfit", '--roles "Start=unused,End=unused"', [[7], [4], [5]]),
        (
            *("Job,Cut,Start,End|a,7,1,4|b,4,2,9|c,5,3,5", "misfit", '--roles "Start=machine,End=machine"'),
            [[7, 1, 4], [4, 2, 9], [5, 3, 5]],
        ),
        (wide("Job,M1,M10,M2", JOBS), "machine-order", "--columns M1,M2,M10", [[a, c, b] for a, b, c in ROWS]),
        (long("job,machine,plan,actual", "J{j},M{i},5,{p}"), "ambiguous-role", '--roles "actual=time"', ROWS),
        (TWO_STEPS_A_PLACE, "misfit", '--roles "Place=unused"', [[4, 6, 2], [3, 7, 5]]),
        (
            long("job,machine,start,end,Break (min)", "J{j},M{i},60,{end},5"),
            "ambiguous-role",
            '--roles "start=start,end=end"',
            ROWS,
        ),
        (SPANS, "ambiguous-role", '--roles "start=start,end=end"', ROWS),
        (long("job,machine,start,end,x", "J{j},M{i},60,2{j}7,{p}"), "ambiguous-role", '--roles "x=time"', ROWS),
        (text(COLUMNS), "orientation", "--layout machine_rows", ROWS),
        (BY_MACHINE, "orientation", "--layout job_rows", COLUMNS),
        ("3 3|" + text(ROWS[:3], " "), "orientation", "--layout job_rows", ROWS[:3]),
        ("3 5|" + text(COLUMNS, " "), "orientation", "--layout machine_rows", ROWS),
        (json.dumps(COLUMNS), "orientation", "--layout machine_rows", ROWS),
        ("0,1,2|" + text(ROWS), "header", "--header false", [[0, 1, 2], *ROWS]),
        ("0,1|7,3|4,8|6,5", "header", "--header true", [[7, 3], [4, 8], [6, 5]]),
        ("3,2|7,3|4,8|6,5", "header", "--header false", [[3, 2], [7, 3], [4, 8], [6, 5]]),
        ("3,2|7,3|4,8|6,5", "header", "--layout job_rows", [[7, 3], [4, 8], [6, 5]]),
        ("Cut;Weld|1,234;2|5;3", "decimal-mark", "--decimal comma", [[1.234, 2], [5, 3]]),
        ("Cut;Weld|1,234;2|5;3", "decimal-mark", "--decimal point", [[1234, 2], [5, 3]]),
    ],
)
def test_a_table_of_jobs(content, code, remedy, times, capsys):
    (found,) = followed(capsys, content, "solve t.csv --heuristic exact", code, remedy)
    right = solve(Instance(times), "exact")
    assert (found["jobs"], found["machines"]) == (len(times), len(times[0]))
    assert (found["makespan"], found["total_completion_time"]) == (right.makespan, right.total_completion_time)


@pytest.mark.parametrize(
    ("content", "flags", "code", "remedy", "tardiness"),
    [
        ("Job,Cut (min),Due|a,90,07:00", "", "job-data-left-out", "--start '2026-03-02 06:00'", 30),
        ("Job,Cut (h),Due|a,999,03/04/2026", "--start 2026-03-02", "job-data-left-out", "--date-order mdy", 999 - 72),
        ("Job,Cut,Due,Release|a,90,60,5", "", "job-data", "--releases keep", 35),
    ],
)
def test_an_order_book(content, flags, code, remedy, tardiness, capsys):
    write("t.csv", content.replace("|", "\n"))
    said = told(capsys, "solve", "t.csv", *shlex.split(flags))
    assert any(code in codes(line) and remedy in line for line in said.splitlines())
    flags = shlex.split(f"{flags} {remedy} --objective total_tardiness --json")
    assert json.loads(cli(capsys, "solve", "t.csv", *flags)[1])[0]["value"] == tardiness


@pytest.mark.parametrize(
    ("content", "code", "remedy", "rooms"),
    [
        ("Case,Room,Minutes,Status|a,1,60,|b,1,90,cancelled", "status", "--status none", "a1 b1"),
        ("Case,Room,Minutes,Priority|a,1,60,|b,1,90,urgent", "priority", "--priority none", "a1 b1"),
        ("Case,Room,Minutes,Kind|a,1,60,|b,1,90,urgent", "priority", '--priority "Kind"', "b1 a1"),
        ("Case,Room,Minutes,Start time|a,1,60,11:00|b,1,90,", "unused", '--not-before "Start time"', "b1 a1"),
        ("Case,Room,Minutes|a,1,200|b,,70|c,2,60", "rooms", "--empty-room unassigned", "a1 c2 b2"),
        ("Case,Room,Minutes|a,1,200|b,1,90|c,,70|d,2,60", "rooms", "--empty-room above", "c1 b1 a1 d2"),
        ("Case,Room,Minutes|a,1,5|b,1,4", "units", "--unit minutes", "b1 a1"),
    ],
)
def test_a_list(content, code, remedy, rooms, capsys):
    plan = followed(capsys, content, "plan t.csv --planned Minutes", code, remedy)
    assert " ".join(row["case"] + row["room"] for row in plan["timetable"]) == rooms


@pytest.mark.parametrize(
    ("content", "flags", "code", "remedy", "days", "apft"),
    [
        ("Date,A,B|2026-03-02,30,60|2026-03-03,20,50", "", "days", "--day none", 1, 115),
        ("Date,A,B|2026-03-02,3,6|2026-03-03,2,5", "--day Date", "units", "--unit minutes", 2, 8),
        (CLOCKS_OR_SPANS, "--day Date", "stage-kind", "--stage-kind durations", 2, 300),
        (CLOCKS_OR_SPANS, "--day Date", "stage-kind", "--stage-kind timestamps", 2, 60),
        ("Date,A,B|03/04/2026,30,60|04/03/2026,20,50", "--day Date", "date-order", "--date-order dmy", 2, 80),
    ],
)
def test_a_log(content, flags, code, remedy, days, apft, capsys):
    study = followed(capsys, content, f"cases t.csv --stages A,B {flags} --set tracking=false", code, remedy)
    assert (study["days"], study["apft"]["historical"]) == (days, apft)
