"""Random logs in random dialects come back the same, or are refused. Damaged logs raise only InputError."""

import contextlib
import datetime
import os
import random
from pathlib import Path

from babel.dates import format_date, format_time

from nwfs_lab import InputError
from nwfs_lab.hospital.records.logs.holidays import read_holidays
from nwfs_lab.hospital.records.logs.reading import read_log
from nwfs_lab.hospital.records.options import LogOptions
from support import ROOT, damaged, dressed

ROUNDS = int(os.environ.get("NWFS_ROUNDS", 250))
LOCALES = "en_US en_GB de fr es es_MX pt it nl sv da fi pl cs tr el ru zh ja ko"
HEADINGS = (["Holding In", "Wheels In", "Wheels Out", "Recovery Out"], ["t1", "t2", "t3", "t4"])


def random_cases(rng):
    """(day, room, timestamps), in the order of entering each room."""
    first = datetime.date(2024, 1, 1) + datetime.timedelta(rng.randrange(700))
    for day in (first + datetime.timedelta(days) for days in sorted(rng.sample(range(90), rng.randint(1, 6)))):
        for room in range(1, rng.randint(2, 4)):
            free = datetime.datetime.combine(day, datetime.time(rng.choice((7, 8, 8, 20)), rng.randrange(60)))
            for _ in range(rng.randint(1, 4)):
                hold, inside, recovery, turnover = (datetime.timedelta(minutes=rng.randint(15, 100)) for _ in range(4))
                stamps = [free - hold, free, free + inside, free + inside + recovery]
                free += inside + turnover
                # A stamp at exactly midnight may be taken for a missing one.
                if all(stamp.time() != datetime.time() for stamp in stamps) and stamps[1].hour not in (5, 6):
                    yield day, room, stamps
                else:
                    break


def dialect(rng):
    """How a date, a time of day and a whole timestamp are written."""
    locale = rng.choice(LOCALES.split())
    date_form = rng.choice(("short", "medium", "long", "full", "%Y-%m-%d", "%d-%b-%y", "%d%b%Y", "%Y%m%d"))
    time_form = rng.choice(("short", "medium", "%H.%M", "%H%M", "%Hh%M", "%I:%M %p", "%H:%M:%S"))

    def date(day):
        return day.strftime(date_form) if "%" in date_form else format_date(day, date_form, locale)

    def time(stamp):
        return stamp.strftime(time_form) if "%" in time_form else format_time(stamp.time(), time_form, locale=locale)

    return date, rng.choice((time, lambda stamp: f"{date(stamp.date())} {time(stamp)}"))


def test_logs_come_back_the_same():
    refused = 0
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        cases, (date, stamp), headings = list(random_cases(rng)), dialect(rng), rng.choice(HEADINGS)
        # Nothing can tell that the one date of a log, or its few, are such as 24. 10. 6.
        days = {day.day for day, _, _ in cases}
        if not cases or (date(cases[0][0])[:3] in ("24.", "25.", "26.") and max(days) - min(days) < 3):
            continue
        lengths = [
            [(b - a).seconds // 60 for a, b in zip(moments, moments[1:], strict=False)] for _, _, moments in cases
        ]
        counted = rng.random() < 0.25
        headings = ["Hold", "OR", "PACU"] if counted else headings
        grouped, rows, above = rng.random() < 0.3, [], (None, None)
        for number, ((day, room, stamps), case_lengths) in enumerate(zip(cases, lengths, strict=True)):
            keys = [date(day), rng.choice(("{}", "0{}", "{}.0")).format(room)]
            if grouped:
                keys = [keys[0] * (day != above[0]), keys[1] * ((day, room) != above)]
            # With times alone, a case that checks in after midnight still stands under its list's day.
            rows.append([*keys, f"c{number}", *(case_lengths if counted else map(stamp, stamps))])
            above = day, room
        path = dressed(rng, [["Day", "Room", "Case", *headings], *rows])
        try:
            log = read_log(path, LogOptions(headings, day="Day", room="Room", case_id="Case"))
        except InputError as error:
            assert "--date-order" in str(error) or "--stage-kind" in str(error), (seed, error)
            refused += 1
            continue
        found = [
            (line.day, int(float(line.room)), case.name, [ms // 60_000 for ms in case.durations])
            for line in log.lines
            for case in line.cases
        ]
        expected = [(day, room, f"c{position}", lengths[position]) for position, (day, room, _) in enumerate(cases)]
        assert sorted(found, key=lambda found: found[:2]) == expected or "the language" in " ".join(log.warnings), seed
    assert refused < ROUNDS // 10


def test_damaged_logs_raise_only_input_errors():
    paths = sorted((ROOT / "tests/data/cases/logs").iterdir())
    files, read = [path.read_bytes() for path in paths], 0
    for seed in range(4 * ROUNDS):
        rng = random.Random(seed)
        path = rng.choice(paths)
        Path("log").write_bytes(damaged(rng, path.read_bytes(), files))
        with contextlib.suppress(InputError):
            if path.name.startswith("holidays"):
                read_holidays("log", None, None)
                continue
            head = "Day,Room,Hold,OR,PACU" if path.suffix == ".xlsx" else path.read_text("utf-8").partition("\n")[0]
            names = head.replace(";", ",").split(",")
            options = {name.lower(): name for name in ("Day", "Room") if name in names and rng.random() < 0.8}
            options |= {"case_id": "Case"} if "Case" in names else {}
            options |= rng.choice(
                (
                    {},
                    {},
                    {"stage_kind": "timestamps"},
                    {"stage_kind": "timestamps", "unit": "seconds"},
                    {"sheet": "all"},
                    {"unit": "hours"},
                    {"date_order": "ymd"},
                )
            )
            stages = [name for name in names if name not in ("Day", "Room", "Case", "Procedure")]
            for line in read_log("log", LogOptions(stages, **options)).lines:
                read += line.instance().n_jobs
    assert read > ROUNDS


CELLS = [
    "", "", "0", "00:00", "8:00", "9:30", "23:50", "0730", "7.30", "45425", "45425.4", "0.5", "30", "-5",
    "1e30", "1h30", "2024-03-04", "2024-03-04 8:00", "2024-03-05 0:10", "4 Mai 2024", "31/12/99", "1710487800",
    "99999999999999999999", "ICU", "Total", "²", "٣", "1900-01-01", "8 pm", "A",
]  # fmt: skip


def test_nonsense_in_the_readers_own_words_raises_only_input_errors():
    read = 0
    for seed in range(4 * ROUNDS):
        rng = random.Random(seed)
        stages = rng.choice(
            (*HEADINGS, ["OR"], ["In", "Out"], ["PreIn", "PreOut", "ORIn", "OROut"], ["a (h)", "b (s)"])
        )
        choices = [rng.sample(CELLS, rng.randint(1, 3)) for _ in range(3 + len(stages))]
        rows = [["Day", "Room", "Case", *stages], *(map(rng.choice, choices) for _ in range(rng.randint(1, 6)))]
        Path("log").write_text("\n".join(map(";".join, rows)), encoding="utf-8")
        options = {
            "day": "Day",
            "room": "Room",
            "case_id": "Case",
            "stage_kind": rng.choice(("timestamps", "durations")),
            "unit": "minutes",
            "booked": "Case",
            "max_minutes": 10**40,
        }
        with contextlib.suppress(InputError):
            log = read_log("log", LogOptions(stages, **dict(rng.sample(sorted(options.items()), rng.randint(0, 5)))))
            read += sum(line.instance().n_jobs for line in log.lines)
    assert read > ROUNDS // 4
