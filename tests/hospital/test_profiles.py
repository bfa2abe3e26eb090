"""A hospital's settings are written once, and serve its plans, studies and backtests."""

import inspect
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from hospital.simulated_hospital import SESSION, TIME_COLUMNS, simulated_log

import nwfs_lab
from nwfs_lab.cli.arguments import parsers
from nwfs_lab.hospital.profiles.file import KEYS
from support import cli, codes, heard, write

LIST = "Case,Room,Procedure,Surgeon,Booked,Side\nSECRET,OR 1,Procedure 1,Dr A1,200,L\nb,OR 1,Procedure 2,Dr A1,90,R\n"
LOG = ["--procedure", "Procedure", "--booked", "Booked", "--surgeon", "Surgeon", "--session", SESSION]
LOG += ["--stages", ",".join(TIME_COLUMNS), "--beds", "4"]
QUIET = ["--set", "tracking=false", "--set", "report=false"]


def as_json(capsys, *command):
    (code, out, error), _ = heard(cli, capsys, *command, "--json")
    assert code == 0, error
    return json.loads(out)


def test_a_saved_profile_gives_what_its_flags_gave_in_all_three_commands(capsys):
    write("ward/list.csv", LIST)
    simulated_log("cardiac", 9).to_csv("ward/log.csv", index=False)
    flags = [*LOG, "--history", "ward/log.csv", "--show", "Side", "--keep-order"]
    today = ["--date", "2025-06-02", "--now", "07:00", "--page", "day.html"]
    by_flags = as_json(capsys, "plan", "ward/list.csv", *flags, *today, "--save-profile", "ward/ours.yaml")
    saved = yaml.safe_load(Path("ward/ours.yaml").read_text())
    assert set(saved) == {word[2:] for word in flags if word.startswith("--")} and "SECRET" not in str(saved)
    shutil.move("ward", "moved")
    profile = ["--profile", "moved/ours.yaml"]
    assert as_json(capsys, "plan", "moved/list.csv", *profile, *today) == by_flags
    for command, more in (("backtest", []), ("cases", ["--model", "suite", "--heuristic", "spt", *QUIET])):
        expected = as_json(capsys, command, "moved/log.csv", *LOG, "--day", "Date", "--room", "Room", *more)
        assert as_json(capsys, command, "moved/log.csv", *profile, *more) == expected


def test_every_flag_is_a_key_or_is_of_one_run():
    commands = parsers()[1]
    flags = {action.dest for name in ("plan", "cases", "backtest") for action in commands[name]._actions}
    of_one_run = {"date", "now", "previous", "timetable", "page", "json", "output_dir", "profile", "save_profile"}
    assert flags - of_one_run - {"help", "list", "log"} == set(KEYS)
    assert set(inspect.signature(nwfs_lab.plan_day).parameters) - of_one_run - {"cases", "options", "_warnings"} <= set(
        KEYS
    )


@pytest.mark.parametrize(
    ("profile", "options", "expected"),
    [
        ("", {}, "short 08:00, long 09:00"),
        ("keep-order: true", {}, "long 08:00, short 10:00"),
        ("keep_order: yes", {"reorder": True}, "short 08:00, long 09:00"),
        ("keep_order: yes", {"keep_order": False}, "short 08:00, long 09:00"),
        ("turnover: 10", {}, "short 08:00, long 08:40"),
        ("turnover: 10", {"turnover": 0}, "short 08:00, long 08:30"),
        ("turnover:", {}, "short 08:00, long 09:00"),
        ("", {"booked": "Other"}, "long 08:00, short 08:50"),
        ("", {"roles": "Other=planned"}, "long 08:00, short 08:50"),
        ("order: No", {}, "long 08:00, short 10:00"),
        ("roles: {No: order, Gone: unused}", {}, "long 08:00, short 10:00"),
        ("roles: No=order", {"order": "none"}, "short 08:00, long 09:00"),
        ("model: suite\nwarm-up: 3", {}, "short 08:00, long 09:00"),
    ],
)
def test_its_settings_and_a_flag_that_wins(profile, options, expected):
    write("list.csv", "Case,Room,Min,Other,No\nlong,1,90,20,1\nshort,1,30,50,2\n")
    write("ours.yaml", f"planned: Min\n{profile}\n")
    plan, said = heard(nwfs_lab.plan_day, "list.csv", profile="ours.yaml", **options)
    assert (", ".join(plan.timetable["case"] + " " + plan.timetable["room_in"]), said) == (expected, "")


def test_a_column_that_a_list_lacks_is_named_and_stays_in_a_profile_saved_from_it(capsys):
    write("list.csv", "Case,Room,Min\na,1,90\n")
    write("ours.yaml", "planned: Min\npriority: Class\nurgent: P2\nmodel: suite\n")
    code, _, error = cli(
        capsys, "plan", "list.csv", "--profile", "ours.yaml", "--beds", 2, "--save-profile", "ours.yaml"
    )
    assert (code, codes(error), '"Class" for --priority' in error) == (0, {"profile"}, True)
    assert list(yaml.safe_load(Path("ours.yaml").read_text())) == ["planned", "priority", "urgent", "model", "beds"]


def test_none_wins_over_a_profile_and_its_warnings_are_in_the_result():
    write("ours.yaml", f"booked: Booked\nsurgeon: Surgeon\nfixed: Gone\nstages: {TIME_COLUMNS}\n")
    found, _ = heard(nwfs_lab.backtest, simulated_log("cardiac", 7), profile="ours.yaml", surgeon=None, output_dir=None)
    assert not Path("outputs").exists() and '"Surgeon"' in found.about["assumptions"][0]
    assert '"Gone" for --fixed' in found.warnings[0]


def test_a_logs_actual_times_are_never_its_plan():
    write("ours.yaml", "planned: Min\nstages: Min\n")
    log = pd.DataFrame({"Day": [1, 1, 2], "Min": [90, 30, 60]})
    study, _ = heard(nwfs_lab.study_cases, log, profile="ours.yaml", heuristics="spt", output_dir=None)
    assert (study.days, study.apft_planned) == (2, None)


def test_a_log_is_read_by_the_historys_names_and_the_line_says_what_it_cannot_use():
    log = simulated_log("cardiac", 7).rename(columns={"Procedure": "Code"})
    write("ours.yaml", f"procedure: Op\nhistory-procedure: Code\nplanned: Booked\nstages: {TIME_COLUMNS}\nbeds: 2\n")
    study, said = heard(nwfs_lab.study_cases, log, profile="ours.yaml", heuristics="spt", output_dir=None)
    assert "a blend" in study.about["planned"] and "no use for the profile's --beds" in said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("planned: Min\nturnovr: 10", ["line 2", "Did you mean turnover", "[unknown-name]"]),
        ("planned: Min\nnow: 10:30", ["line 2", "give --now"]),
        ("beds: 2\nbeds: 3", ["line 2", "[repeated]"]),
        ("keep-order: sometimes", ["line 1", "true or false"]),
        ("warm-up: many", ["line 1", "a number"]),
        ("room: [A, B]", ["line 1", "one value"]),
        ("planned: Min\n  beds: 2: 3", ["line 2", "YAML"]),
        ("- planned", ["holds no settings"]),
        ("", ["holds no settings"]),
        (None, ["Cannot read"]),
    ],
)
def test_a_bad_profile(capsys, text, words):
    write("list.csv", "Case,Room,Min\na,1,90\n")
    if text is not None:
        write("ours.yaml", text)
    for command in ("plan", "cases", "backtest"):
        code, out, error = cli(capsys, command, "list.csv", "--profile", "ours.yaml")
        assert (code, out, [word for word in ["ours.yaml", *words] if word not in error]) == (2, "", [])


def test_no_profile_is_written_over_a_list_or_for_a_failed_plan_or_with_a_table():
    write("list.csv", "Case,Room,Min\na,1,90\n")
    for options in ({"save_profile": "list.csv"}, {"beds": 0}, {"history": pd.DataFrame({"Min": [1]})}):
        with pytest.raises(nwfs_lab.InputError):
            nwfs_lab.plan_day("list.csv", **{"planned": "Min", "save_profile": "ours.yaml"} | options)
    assert not Path("ours.yaml").exists() and Path("list.csv").read_text().startswith("Case")
