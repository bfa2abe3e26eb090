"""Every column ends with one role and one reason, which `inspect` shows and `--roles` overrules."""

import csv
import json
import os
import random
import re
from pathlib import Path

import pytest

import nwfs_lab
from nwfs_lab import InputError, Instance, read_instances
from nwfs_lab.hospital.records import CaseList, ListOptions, LogOptions, Sessions, read_log
from nwfs_lab.tables import read_values
from support import BARE, ROOT, cli, heard, results, told, write

CASES = ROOT / "tests" / "data" / "cases" / "tables"
ROUNDS = int(os.environ.get("NWFS_ROUNDS", 250))


def save(text, file="t.csv"):
    """A bar ends a line."""
    write(file, text.replace("|", "\n"))
    return file


def jobs_table(rng):
    times = [[rng.randint(1, 60) for _ in range(3)] for _ in range(rng.randint(4, 8))]
    names = rng.choice((["Cut", "Weld", "Paint"], ["M1", "M2", "M3"]))
    if rng.random() < 0.5:
        return [["Job", *names], *([f"J{job}", *row] for job, row in enumerate(times, 1))]
    rows = [[f"J{job}", *pair] for job, row in enumerate(times, 1) for pair in zip(names, row, strict=True)]
    return [["Job", "Machine", "Time"], *rows]


def papers_table(rng):
    return [["Instance", "GA", "TS"], *([f"ta00{n}", *rng.sample(range(1490, 1600), 2)] for n in range(1, 7))]


def log_table(rng):
    rows = [[f"2026-03-0{2 + n // 4}", 1 + n % 2, *rng.sample(range(20, 180), 3)] for n in range(8)]
    return [["Date", "Room", "Holding", "Surgery", "Recovery"], *rows]


def list_table(rng):
    return [["Case", "Room", "Minutes"], *([f"case {n}", 1 + n % 2, rng.randint(20, 180)] for n in range(6))]


def jobs_read():
    (found,), said = heard(read_instances, "t.csv")
    return (found, found.job_names, found.machine_names), said


def paper_read():
    values, said = read_values(Path("t.csv"))
    return [(value.instance, value.method, value.statistic, value.value) for value in values], "\n".join(said)


def log_read():
    log = read_log("t.csv", LogOptions("Holding,Surgery,Recovery", day="Date", room="Room"))
    return (log.lines, log.skipped), "\n".join([log.understood, *log.warnings])


def list_read():
    listed = CaseList("t.csv", ListOptions(planned="Minutes"), Sessions.or_usual(None, None), may_lack_day=False)
    return (listed.cases, listed.left_out), "\n".join([*listed.table.notes, *listed.warnings])


CONTENTS = (
    lambda rng, row: row + 1,
    lambda rng, row: 10 * (row % 3 + 1),
    lambda rng, row: row // 3,
    lambda rng, row: rng.randint(1, 60),
    lambda rng, row: rng.randint(1490, 1600),
    lambda rng, row: 1_000_000 + 7 * row,
    lambda rng, row: round(rng.uniform(-1, 1), 2),
    lambda rng, row: rng.randint(0, 1),
    lambda rng, row: 5,
    lambda rng, row: f"{rng.randint(1, 99)}%",
    lambda rng, row: f"{rng.randint(1, 99)} {rng.choice(('min', 'kg'))}",
    lambda rng, row: f"{rng.randint(6, 18):02}:{rng.choice(('00', '30'))}",
    lambda rng, row: f"2026-04-{row + 1:02}",
    lambda rng, row: f"{row % 3 + 1:02}/04/2026 08:{row:02}",
    lambda rng, row: f"{rng.choice('ABC')}-{row}",
    lambda rng, row: f"M{row % 3 + 1}",
    lambda rng, row: f"ta0{row + 11}",
    lambda rng, row: rng.choice(("red", "green", "blue")),
    lambda rng, row: rng.choice(("yes", "no")),
    lambda rng, row: rng.choice(("min", "h")),
    lambda rng, row: rng.choice(("urgent", "elective", "cancelled", "done")),
    lambda rng, row: rng.choice(("", "", "ask the foreman, please", "Total", 12)),
    lambda rng, row: "",
)


@pytest.mark.parametrize(
    ("table", "read"),
    [(jobs_table, jobs_read), (papers_table, paper_read), (log_table, log_read), (list_table, list_read)],
)
def test_a_column_of_unknown_heading_changes_nothing_or_is_named(table, read):
    def outcome(rows):
        with open("t.csv", "w", newline="") as file:
            csv.writer(file).writerows(rows)
        try:
            return read()
        except InputError as error:
            return None, str(error)

    for seed in range(ROUNDS):
        rng = random.Random(seed)
        rows = table(rng)
        clean, _ = outcome(rows)
        assert clean, seed
        heading, position = rng.choice(("Zork", "Quux 7", "frob_nitz", "Żółw")), rng.randint(0, len(rows[0]))
        cells = [heading, *(CONTENTS[seed % len(CONTENTS)](rng, row) for row in range(len(rows) - 1))]
        found, said = outcome([[*row[:position], cell, *row[position:]] for row, cell in zip(rows, cells, strict=True)])
        assert f'"{heading}"' in said or (found == clean and not any(cells[1:])), (seed, position, cells, said)


def inspected(capsys, *arguments):
    (code, printed, _), _ = heard(cli, capsys, "inspect", *arguments, "--json")
    return code, "; ".join("{column} {role} {reason}".format(**column) for column in json.loads(printed))


@pytest.mark.parametrize(
    ("content", "flags", "code", "account"),
    [
        (
            *("Job,Cut,Racks,Due,Price|a,7,3,20,5|b,4,8,30,6", "", 0),
            "Job job heading; Cut machine heading; Racks machine left over; Due due heading; Price unused heading",
        ),
        (
            "Job,Cut,Racks|a,7,3|b,4,8",
            "--roles racks=unused",
            0,
            "Job job heading; Cut machine heading; Racks unused named",
        ),
        ("Job,Cut,Racks|a,7,3|b,x,8", "", 2, "Job job heading; Cut machine heading; Racks machine left over"),
        ('{"times": [[1, 2], [3, 4], [5, 7]], "x": 1}', "", 0, "times time heading; x unused left over"),
        (
            *("Instance,GA,CPU|ta001,1490,2", "--as paper", 0),
            "Instance instance heading; GA value left over; CPU unused heading",
        ),
        (
            *("Date,Op,Zork|2026-03-02,60,a", "--as log --roles Date=day,Op=stages", 0),
            "Date day named; Op stages named; Zork unused left over",
        ),
        (
            *("Case,Minutes,Zork|hip,60,a", "--as list --planned Minutes", 0),
            "Case case-id heading; Minutes planned named; Zork unused left over",
        ),
    ],
)
def test_inspect_accounts_for_every_column(content, flags, code, account, capsys):
    assert inspected(capsys, save(content), *flags.split()) == (code, account)


def test_inspect_shows_a_sample_of_each_column_of_a_refused_file(capsys):
    code, printed, errors = cli(capsys, "inspect", CASES / "tanks.csv")
    assert (code, "[misfit]" in errors) == (2, True)
    assert re.search(r"Tank +unused +left over +Degrease", printed)


ODD = "Who,Setup,Racks,Weight,Promise|7,4,2,6,11|8,3,9,5,4"
ROLES = {"Who": "job", "Setup": "machine", "Racks": "unused", "Weight": "machine", "Promise": "due"}
AS_TEXT = ",".join(f"{column}={role}" for column, role in ROLES.items())
MEANT = Instance([[4, 6], [3, 5]], job_data={"due": [11, 4]})


@pytest.mark.parametrize("roles", [ROLES, AS_TEXT, AS_TEXT.split(","), "1=job,2=machine,3=unused,4=machine,5=due"])
def test_roles_overrule_the_headings(roles):
    (found,), _ = heard(read_instances, save(ODD), roles=roles)
    assert (found, found.job_names) == (MEANT, ("7", "8"))


@pytest.mark.parametrize("words", [["--roles", AS_TEXT], [f"roles={AS_TEXT}"], [f"instances.roles={AS_TEXT}"]])
def test_a_sweep_takes_roles(words, capsys):
    told(capsys, "run", *BARE, "instances=file", f"instances.path={save(ODD)}", "heuristic=neh", *words)
    assert results()["makespan"].tolist() == [14]


def test_a_papers_roles_hold_for_both_files_and_a_misspelt_one_is_refused(capsys):
    save("Test file,Heat|ta001,1490", "p.csv")
    save("Instance,Record|ta001,1486", "r.csv")
    words = [*BARE, "heuristic=neh", "instances.names=[ta1]", "published=p.csv", "reference=r.csv"]
    assert "Heat" in cli(capsys, "run", *words, "--roles", "Test file=instance,Record=best-known")[1]
    assert "[unknown-name]" in told(capsys, "run", *words, "--roles", "Test file=instance,Recrod=best-known")


def test_the_hospitals_functions_take_roles():
    save("When,Where,Op|2026-03-02,1,90|2026-03-02,1,30|2026-03-02,2,45")
    study = nwfs_lab.study_cases("t.csv", roles={"When": "day", "Where": "room", "Op": "stages"}, output_dir=None)
    assert study.daily.set_index("heuristic")["apft"]["historical"] == (90 + 120 + 45) / 3
    plan = nwfs_lab.plan_day("t.csv", roles="Where=room,Op=planned,When=unused")
    assert plan.timetable["room"].tolist() == ["1", "1", "2"]


@pytest.mark.parametrize(
    ("roles", "code", "words"),
    [
        ("Rakcs=unused", "unknown-name", "Did you mean Racks"),
        ("Racks=unsued", "unknown-name", "Did you mean unused"),
        ("Racks=unit", "misfit", '"2" is no unit of time'),
        ("Racks", "bad-option", "Racks"),
        ("Who=job,Racks=job", "bad-option", '"Who" and "Racks"'),
    ],
)
def test_roles_that_cannot_be_meant_are_refused(roles, code, words):
    with pytest.raises(InputError, match=words) as refusal:
        read_instances(save(ODD), roles=roles)
    assert refusal.value.code == code


def test_a_role_is_never_ignored(capsys):
    assert "[bad-option]" in told(capsys, "solve", "ta001", "--roles", "2=unused")
    assert "[bad-option]" in told(capsys, "solve", save(ODD), "--roles", "Racks=unused", "--columns", "Setup,Racks")
    assert "no table to apply to" in told(capsys, "run", *BARE, "--roles", "2=unused")


def test_a_files_assumptions_are_one_warning():
    with pytest.warns(nwfs_lab.InputWarning) as said:
        read_instances(CASES / "not_machines.csv")
    assert [warning.message.codes for warning in said] == [["left-over", "job-data-left-out", "unused"]]


def test_the_manual_lists_every_code():
    source = "\n".join(path.read_text() for path in (ROOT / "nwfs_lab").rglob("*.py"))
    used = set(re.findall(r'(?:\brefusal|\bcoded|warn|(?:grid|table)\.error)\(\s*"([a-z-]+)",', source))
    listed = (ROOT / "docs" / "reference" / "reading.md").read_text().partition("## Codes")[2]
    assert used == set(re.findall("`([a-z-]+)`", listed)) - {"bad-input"}
