"""The suite's study claims no gain from emergencies, overlaps, surgeons in two rooms or other rooms' hours."""

import json
import random
from pathlib import Path

import pandas as pd
import pytest

from nwfs_lab import InputError, study_cases
from nwfs_lab.hospital.records import clock_time
from support import ROOT, cli, write

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LOGS = ROOT / "tests" / "data" / "cases" / "logs"
COLUMNS = {"day": "Date", "room": "Room", "stages": "Wheels In,Wheels Out"}
QUIET = ["report=false", "tracking=false", "n_jobs=1"]
DAYS = pd.bdate_range("2025-03-03", periods=12).strftime("%Y-%m-%d")


def studied(log, heuristics="exact", **options):
    return study_cases(log, heuristics=heuristics, overrides=QUIET, **{"model": "suite"} | COLUMNS | options)


def frame(rows, *more):
    """Rows of a day, a room, the minutes of entering and leaving, and further cells."""
    cells = [(day, room, clock_time(entry), clock_time(leaving), *rest) for day, room, entry, leaving, *rest in rows]
    return pd.DataFrame(cells, columns=["Date", "Room", "Wheels In", "Wheels Out", *more])


def room_day(rng, day, room, start=480, gaps=(30,), lengths=(40, 150)):
    entry = start
    for _ in range(4):
        leaving = entry + rng.randint(*lengths)
        yield day, room, entry, leaving
        entry = leaving + rng.choice(gaps)


@pytest.mark.parametrize("model", ["suite", "line"])
@pytest.mark.parametrize("priority", ["Urgency", None])
def test_an_add_on_is_not_moved_to_before_it_arose(model, priority):
    study = studied(LOGS / "addons.csv", "exact,spt", model=model, procedure="Procedure", priority=priority)
    assert study.summary["gain"].abs().max() < 1e-9
    assert ('"Urgency"' in " ".join(study.warnings)) == (priority is None)


def test_with_no_priorities_it_says_what_it_assumes(capsys):
    flags = ["--day", "Date", "--room", "Room", "--stages", "Wheels In,Wheels Out", "--model", "suite"]
    command = ["cases", LOGS / "addons.csv", *flags, "--heuristic", "exact", "--set", "tracking=false"]
    out = cli(capsys, *command, "--priority", "none")[1]
    facts = json.loads(
        cli(capsys, *command, "--priority", "none", "--json", "--name", "facts", "--set", "report=false")[1]
    )
    for text in (out, Path("outputs/cases/report.html").read_text(encoding="utf-8"), facts["assumptions"][0]):
        assert "Every case is assumed to be known that morning" in text
    assert facts["summary"][1]["gain_percent"] > 35


@pytest.mark.parametrize("has_clock", [True, False])
def test_in_any_order_an_urgent_case_starts_no_sooner_than_it_did(has_clock):
    rng = random.Random(0)
    rows = [(*row, rng.choice(["Elective"] * 3 + ["Add-on"])) for day in DAYS for row in room_day(rng, day, 1)]
    log = frame(rows, "Class").assign(Case=range(len(rows)), OR=[row[3] - row[2] for row in rows])
    options = {} if has_clock else {"stages": "OR", "turnover": 30, "session": "08:00-18:00"}
    study = studied(log, "exact,lpt", case_id="Case", priority="Class", **options)
    urgent = study.timetable[study.timetable["list"] == "kept"]
    assert len(urgent) == 2 * (log["Class"] == "Add-on").sum() and study.lead["gain"] > 5
    assert (urgent["room_in_minute"] >= [rows[int(case)][2] for case in urgent["case"]]).all()
    assert (urgent["position"] == urgent["recorded_position"]).all()


@pytest.mark.parametrize(
    ("heading", "routine", "urgent", "options"),
    [
        ("Case class", "Non-urgent", "Non-elective", {}),
        ("Add-on", "", "Y", {}),
        ("Elective", "1", "0", {}),
        ("Dringlichkeit", "elektiv", "Notfall", {}),
        ("Type", "Programmé", "Urgence", {}),
        ("手术类型", "择期", "急诊", {}),
        ("Scheduling", "Scheduled", "Unscheduled", {}),
        ("Priority", "P4", "P1", {"priority": "Priority", "routine": "p4"}),
    ],
)
def test_the_usual_words_of_urgency(heading, routine, urgent, options):
    log = frame(
        [(DAYS[0], 1, 480, 700, routine), (DAYS[0], 1, 730, 760, urgent), (DAYS[1], 1, 480, 500, routine)], heading
    )
    study = studied(log, **options)
    assert (study.about["urgent"], study.lead["gain"]) == (1, 0)


def test_codes_of_urgency_are_asked_about():
    log = frame([(DAYS[0], 1, 480, 700, "3"), (DAYS[0], 1, 730, 760, "E")], "Priority")
    assert '--priority "Priority"' in studied(log).warnings[0]
    with pytest.raises(InputError, match=r'"Priority": "3" does not say.*--routine'):
        studied(log, priority="Priority")
    with pytest.raises(InputError, match='"4"'):
        studied(log, priority="Priority", routine="3,4")


def test_a_mistyped_time_is_named_and_is_no_turnover():
    study = studied(LOGS / "overlap.csv")
    assert (study.recorded["turnover"], study.about["suite"]["turnover"], study.model_error_percent) == (30, 30, 0)
    assert "line 3 enters at 08:30" in study.warnings[0] and not study.contradicted
    assert study.daily.query("day == '2025-03-03'")["apft"].nunique() == 1
    assert study.recorded["utilisation"] == pytest.approx(100 * (9 * 390 + 420) / 4800)


@pytest.mark.parametrize("gaps", [(30, 30, 30, 30, 30, -20), (-10, -25)])
def test_an_anaesthetic_room_is_modelled(gaps):
    rng = random.Random(1)
    log = frame([row for day in DAYS for room in (1, 2) for row in room_day(rng, day, room, gaps=gaps)])
    study = studied(log)
    assert abs(study.model_error_percent) < 1 and study.recorded["turnover"] == max(*gaps, 0)
    assert "anaesthetic room" in study.warnings[0] and len(study.warnings) == 1 and not study.contradicted
    assert study.recorded["utilisation"] <= 100 and study.lead["gain"] > 0
    assert study.summary["makespan"].round(6).nunique() == 1  # no order saves more of the room's time than history did


@pytest.mark.parametrize(("sound_rooms", "contradicted"), [((1, 2, 3), False), ((), True)])
def test_one_name_for_several_rooms_is_named_and_gains_nothing(sound_rooms, contradicted):
    rng = random.Random(2)
    rows = [row for day in DAYS for room in (*sound_rooms, "Annex", "Annex") for row in room_day(rng, day, room)]
    study = studied(frame(rows), "exact,cfi", keep_duplicates=True)
    assert (study.contradicted, study.model_error_percent) == (contradicted, 0)
    assert any(text.startswith("One name") and '"Annex"' in text for text in study.warnings)
    annex = study.timetable.query("room == 'Annex'")
    assert (annex["position"] == annex["recorded_position"]).all()
    if sound_rooms:
        alone = studied(frame([row for row in rows if row[1] != "Annex"]))
        assert study.recorded == alone.recorded
        assert study.lead["gain"] * study.cases == pytest.approx(alone.lead["gain"] * alone.cases)


@pytest.mark.parametrize(("overlap", "low", "high"), [(None, -3, 3), (42, -3, 3), (0, 30, 50)])
def test_a_surgeon_in_two_rooms(overlap, low, high):
    study = studied(LOGS / "surgeon_in_two_rooms.csv", surgeon="Surgeon", surgeon_overlap=overlap)
    assert low < study.model_error_percent < high
    assert ("--surgeon-overlap is 0, where the log shows 41" in " ".join(study.warnings)) == (overlap == 0)


def test_only_the_surgeons_who_did_may_overlap():
    log = pd.read_csv(LOGS / "surgeon_in_two_rooms.csv")
    rows = [row for day in log["Date"].unique() for row in ((day, 3, 480, 600, "B"), (day, 4, 480, 540, "C"))]
    rows += [(day, 4, 600, 660, "B") for day in log["Date"].unique()]
    study = studied(pd.concat([log, frame(rows, "Surgeon")]), surgeon="Surgeon")
    table = study.timetable.query("room == '3' or (room == '4' and recorded_position == 2)")
    for _, cases in table.groupby("day"):
        assert cases["room_in_minute"].max() >= cases["room_out_minute"].min()


def test_rooms_with_different_hours():
    rows = [row for day in DAYS[:5] for row in ((day, 1, 485, 700), (day, 1, 730, 750), (day, "02", 790, 1030))]
    write("hours.csv", "Room,From,To,Weekday\n1,08:00,12:00,\n1,08:00,13:00,Thu-Fri\n2,13:00,17:00,\n")
    study = studied(frame(rows), sessions="hours.csv")
    assert (study.recorded["overtime"], study.recorded["first_delay"]) == ((3 * 30 + 5 * 10) / 10, 7.5)
    assert study.summary["overtime"][0] == 14 and study.warnings == []
    with pytest.raises(InputError, match='no session of room "3".*--session FROM-TO'):
        studied(frame([*rows, (DAYS[0], 3, 480, 500)]), sessions="hours.csv")
    assert studied(frame([*rows, (DAYS[0], 3, 480, 500)]), sessions="hours.csv", session="08:00-16:00").cases == 16


@pytest.mark.parametrize("model", ["line", "suite"])
def test_thousands_of_cases_with_no_days_are_asked_about(capsys, model):
    write("log.csv", "Case,Hold,OR,PACU\n" + "".join(f"{number},20,{30 + number % 90},40\n" for number in range(6000)))
    code, _, error = cli(capsys, "cases", "log.csv", "--stages", "Hold,OR,PACU", "--model", model)
    assert code == 2 and "6,000 cases" in error and "--day COL" in error


def test_a_french_log_gives_each_reason_once(capsys):
    rows = [f"07:{30 + case},{8 + case}:00,{8 + case}:50,{11 + case}:00,{14 + case}:00" for case in range(3)]
    write("log.csv", "\n".join(["Accueil,Bloc,Réveil,Salon,Sortie", *rows]))
    flags = ["--stages", "Accueil,Bloc,Réveil,Salon,Sortie", "--heuristic", "spt", "--set", "tracking=false"]
    assert " ".join(cli(capsys, "cases", "log.csv", *flags)[1].split()).count("recoveries overlap") == 1
    assert json.loads(Path("outputs/cases/study.json").read_text())["about"]["theatre"] == "Bloc to Réveil"


@pytest.mark.parametrize(("first", "gain"), [(55, 0), (60, 3.75)])
def test_no_order_gains_from_the_anaesthetic_room_itself(first, gain):
    entries = [480, *(465 + first + 40 * later for later in range(3))]
    rows = [(day, 1, entry, entry + (first if entry == 480 else 55)) for day in DAYS for entry in entries]
    study = studied(frame(rows))
    assert (study.model_error_percent, study.lead["gain"]) == pytest.approx((0, gain))
    assert study.timetable["room_in"][0] == "08:00"
