"""Solving a plant's sheets from the command line, for the tests of plants."""

import csv
import json
from pathlib import Path

from plant_rules import read_sheets, write_sheets
from random_plants import START
from support import ROOT, cli, heard

CASES = ROOT / "tests" / "data" / "plants"
QUICK = ("--heuristic", "ils", "--option", "iterations=150")


def case(name):
    return read_sheets(CASES / name)


def sheets_of(**texts):
    """Sheets from CSV texts in which a slash ends a line."""
    return {name: list(csv.DictReader(line.strip() for line in text.split(" / "))) for name, text in texts.items()}


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def attempt(capsys, sheets, *flags, to="plan.csv"):
    """Return the exit code, the output, and all errors and warnings."""
    flags = (*flags, *(() if {"--now", "--start"} & set(flags) else ("--start", START)))
    flags = (*flags, *(() if "--heuristic" in flags else QUICK))
    folder = write_sheets(sheets, Path("plant"))
    (code, out, err), warned = heard(cli, capsys, "solve", folder, *flags, "--timetable", to)
    return code, out, f"{err}\n{warned}"


def planned(capsys, sheets, *flags, to="plan.csv"):
    """Return the facts of a plan, with what was said beside it."""
    code, out, said = attempt(capsys, sheets, *flags, "--json", to=to)
    assert code == 0, said
    return json.loads(out)[0] | {"said": said}


def refused(capsys, sheets, *flags):
    code, _, said = attempt(capsys, sheets, *flags, to="never.csv")
    assert code == 2 and not Path("never.csv").exists()
    return said


def starts(facts):
    """Each operation's start as "02 06:00", by order and step."""
    return {(op["job"], op["step"]): op["start_at"][8:] for op in facts["operations"]}
