"""Each kind of case log is read right, with a word where something was assumed, or is refused by its cause."""

import datetime
import json
from pathlib import Path

import pytest
import xlsxwriter

from nwfs_lab import InputError
from nwfs_lab.hospital.records.logs.holidays import read_holidays
from nwfs_lab.hospital.records.logs.reading import read_log
from nwfs_lab.hospital.records.options import LogOptions
from support import ROOT

CASES = ROOT / "tests" / "data" / "cases" / "logs"
STAMPS = "Holding In,Wheels In,Wheels Out,Recovery Out"
DURATIONS = "Hold,OR,PACU"
MARCH_15 = datetime.date(2024, 3, 15)


def read(source, stages, **options):
    """`source` is a worked file's name, or a log's text. Day and Room are named where it has them."""
    path = CASES / source if "\n" not in source else Path("log.csv")
    if "\n" in source:
        path.write_text(source, encoding="utf-8")
    head = "Day Room" if path.suffix == ".xlsx" else path.read_text(encoding="utf-8").partition("\n")[0]
    named = {name.lower(): name for name in ("Day", "Room") if name in head}
    return read_log(path, LogOptions(stages, **named | options))


def minutes(log):
    return [[duration / 60_000 for duration in case.durations] for line in log.lines for case in line.cases]


def lists(log):
    return ["".join(case.name for case in line.cases) + "*" * bool(line.night) for line in log.lines]


@pytest.mark.parametrize(
    ("file", "stages", "options", "expected", "lines"),
    [
        ("dotted_times.csv", STAMPS, {}, [[30, 60, 60], [30, 90, 40], [30, 90, 50]], 1),
        ("hours_durations.csv", DURATIONS, {"unit": "hours"}, [[45, 210, 90], [60, 240, 120], [30, 150, 60]], 1),
        ("same_durations.csv", DURATIONS, {}, [[15, 20, 30]] * 3 + [[15, 45, 30]], 1),
        ("two_procedures_one_case.csv", "In,Out", {}, [[60], [90]], 1),
        ("room_spellings.csv", DURATIONS, {}, [[20, 90, 40], [20, 30, 20], [20, 60, 20]], 1),
        ("day_grouped.csv", DURATIONS, {}, [[20, 90, 40], [20, 30, 20], [20, 60, 20], [20, 75, 20]], 2),
        ("log_merged_day.xlsx", DURATIONS, {}, [[20, 90, 40], [20, 30, 20], [20, 60, 20]], 1),
        ("log_on_second_sheet.xlsx", DURATIONS, {}, [[20, 90, 40]], 1),
        ("log_month_per_sheet.xlsx", DURATIONS, {"sheet": "all"}, [[20, 90, 40]] * 2, 2),
        ("log_month_per_sheet.xlsx", DURATIONS, {"sheet": "jan,Feb"}, [[20, 90, 40]] * 2, 2),
        ("no_day.csv", DURATIONS, {}, [[20, 90, 40], [20, 30, 20]], 1),
        ("chinese_dates.csv", "In,Out", {}, [[60], [90]], 1),
        ("german_months.csv", "In,Out", {}, [[60], [60], [90]], 3),
        ("date_with_hhmm.csv", "In,Out", {}, [[60], [90]], 1),
        ("database_timestamps.csv", "In,Out", {}, [[60], [90]], 1),
        ("separate_pacu_in.csv", "PreIn,PreOut,ORIn,OROut,PACUIn,PACUOut", {}, [[28, 60, 57], [40, 60, 48]], 1),
    ],
)
def test_the_worked_files_that_need_no_word(file, stages, options, expected, lines):
    log = read(file, stages, **options)
    assert (minutes(log), len(log.lines), log.warnings) == (expected, lines, [])


def test_the_worked_files_that_need_one():
    with pytest.raises(InputError, match="--unit"):
        read("hours_durations.csv", DURATIONS)
    log = read("zero_means_missing.csv", "Holding In,Wheels In,Wheels Out")
    assert [(row.line, row.reason) for row in log.skipped] == [(3, "missing time"), (4, "missing time")]
    assert "2 of 3 rows (67%) could not be used" in log.warnings[0]
    log = read("icu_bypass.csv", STAMPS)
    assert (minutes(log)[0], log.n_cases, "line 2" in log.warnings[0]) == ([30, 300, 0], 3, True)
    assert '"Jan" was read, but not "Feb"' in read("log_month_per_sheet.xlsx", DURATIONS).warnings[0]
    stages = "AnStart,OpStart,OpEnd,AnEnd"
    log = read("offsets_seconds.csv", stages, stage_kind="timestamps", unit="seconds")
    assert (minutes(log), "its own zero" in log.warnings[0]) == ([[30, 80, 10], [20, 60, 5], [29, 120, 10]], True)
    for options, remedy in (
        ({}, "--stage-kind"),
        ({"unit": "seconds"}, "--stage-kind"),
        ({"stage_kind": "timestamps"}, "--unit"),
    ):
        with pytest.raises(InputError, match=remedy):
            read("offsets_seconds.csv", stages, **options)


@pytest.mark.parametrize(
    "cells",
    [
        "07.30|13.05",
        "7,30|13,05",
        "0730|1305",
        "073000|130500",
        "7h30|13h05",
        "7 h 30|13 h 05",
        "07.30 Uhr|13.05 Uhr",
        "07.30.00|13.05.00",
        "0730 hrs|1305 hrs",
        "7:30a|1:05p",
        "7:30 a. m.|1:05 p. m.",
        "7:30\u202fAM|13:05 PM",
        "上午7:30|下午1:05",
        "午前7時30分|午後1時5分",
        "오전 7:30|오후 1:05",
        "7:30 π.μ.|1:05 μ.μ.",
        "ÖÖ 7:30|ÖS 1:05",
        "7:30 vorm.|1:05 nachm.",
        "７：３０|１３：０５",
        "0.3125|0.545138889",
        "1899-12-30 07:30:00|1899-12-30 13:05:00",
        "1/1/1900 7:30|1/1/1900 13:05",
    ],
)
def test_times_of_day(cells):
    log = read(f"Day|In|Out\n2024-03-15|{cells}\n", "In,Out", stage_kind="timestamps" if cells[:2] == "7," else None)
    assert (minutes(log), log.lines[0].cases[0].stay.enters[0] % 86_400_000, log.warnings) == ([[335]], 27_000_000, [])


@pytest.mark.parametrize(
    "form",
    [
        "%d-%b-%y %I.%M.%S.%f %p",  # Oracle
        "%d-%b-%y %I.%M.%S.%f000 %p +01:00",
        "%b %d %Y %I:%M%p",  # SQL Server
        "%b %d %Y %I:%M:%S:000%p",
        "%Y-%m-%d %H:%M:%S.0000000 +01:00",
        "%Y-%m-%d %H:%M:%S+01",  # PostgreSQL
        "%Y-%m-%d-%H.%M.%S.%f",  # DB2
        "%d%b%Y:%H:%M:%S",  # SAS
        "%d%b%y:%H:%M:%S.000",
        "%d%b%Y %H:%M:%S",  # Stata
        "%d-%b-%Y %H:%M:%S",  # SPSS
        "%Y-%m-%d %H:%M:%S CET",  # R
        "%a %b %d %H:%M:%S CET %Y",  # Java
        "%a %b %d %Y %H:%M:%S GMT+0100 (Central European Time)",  # JavaScript
        "%Y-%m-%dT%H:%M:%S+01:00[Europe/Berlin]",
        "%Y%m%d%H%M",  # HL7
        "%Y%m%d%H%M%S+0100",
        "%Y%m%dT%H%M%SZ",
        "%Y%m%d %H%M",
        "%d.%m.%Y %H.%M",
        "%d.%m.%y, %H:%M Uhr",
        "Fr. %d.%m.%Y um %H:%M",
        "%H:%M %d/%m/%Y",
        "%A, %B %dth, %Y at %I:%M %p",
        "%d de marzo de %Y, %H:%M",
        "ven. %d mars %Y à %Hh%M",
        "%d марта %Y г. %H:%M",
        "%Y. márc. %d. %H:%M",
        "%Y年%m月%d日 %H:%M",
        "%Y年3月%d日(金)%H時%M分",
        "%Y/3/%d 星期五 %H:%M",
        "%Y. 3. %d. %H:%M",
    ],
)
def test_timestamps(form):
    stamps = [datetime.datetime(2024, 3, 15, *time).strftime(form) for time in ((7, 30), (13, 5))]
    log = read("In|Out\n" + "|".join(stamps) + "\n", "In,Out", separator="|")
    assert (minutes(log), log.lines[0].day, log.warnings) == ([[335]], MARCH_15, [])


@pytest.mark.parametrize(
    ("start", "step"), [(1710487800, 60), (1710487800000, 60_000), (2026107000, 60), (13929867000, 60)]
)
def test_counts_since_an_epoch_are_read_with_a_word(start, step):
    log = read(f"In,Out\n{start},{start + 90 * step}\n", "In,Out")
    assert (minutes(log), log.lines[0].day, "2024-03-15 7:30:00" in log.warnings[0]) == ([[90]], MARCH_15, True)


def test_summer_time_begins_during_a_case():
    assert minutes(read("In,Out\n2024-03-31 01:30 CET,2024-03-31 03:30 CEST\n", "In,Out")) == [[60]]


@pytest.mark.parametrize(
    ("days", "months"),
    [
        ("mar. 5 mars 2024|mar. 2 avr. 2024|4 juil. 2024|3 déc. 2024", [3, 4, 7, 12]),
        ("05-ENE-24|05-ABR-24|05-AGO-24|05-DIC-24", [1, 4, 8, 12]),
        ("5 lipca 2024|5 września 2024|5 listopada 2024", [7, 9, 11]),
        ("5. lipnja 2024.|5. rujna 2024.|5. listopada 2024.", [6, 9, 10]),
        ("5. Jän 2024|5. Mär 2024|5. Okt 2024", [1, 3, 10]),
        ("5 Şubat 2024|5 Mayıs 2024|5 Aralık 2024", [2, 5, 12]),
        ("5 mrt 2024|5 mei 2024|Sept. 5, 2024", [3, 5, 9]),
    ],
)
def test_the_whole_column_decides_the_language(days, months):
    log = read("Day;Hold;OR;PACU\n" + "".join(f"{day};20;60;30\n" for day in days.split("|")), DURATIONS)
    assert ([line.day.month for line in log.lines], log.warnings) == (months, [])


def test_an_unknown_word_beside_a_time_is_not_passed_over():
    log = read("In,Out\n2024-03-15 8:00,2024-03-15 9:00\n2024-03-15 xyzzy 1:00,2024-03-15 xyzzy 2:00\n", "In,Out")
    assert (log.n_cases, len(log.skipped)) == (1, 1)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Hold (min),OR (h),PACU [s]\n30,1.5,2700", {}),
        ("Hold,OR,PACU\nmin,h,min\n30,1.5,45", {}),
        ("Hold,OR (h),PACU\n30,1.5,45", {"unit": "minutes"}),
        ("Hold,OR,PACU\n30 min,1h30,0.75 h", {}),
        ("Hold (mm:ss),OR (mm:ss),PACU (mm:ss)\n30:00,90:00,45:00", {}),
        ("Hold,OR,PACU\n0.020833333333,0.0625,0.03125", {"unit": "days"}),
    ],
)
def test_units(text, options):
    assert minutes(read(text + "\n", DURATIONS, **options)) == [[30, 90, 45]]


@pytest.mark.parametrize(
    ("text", "stages", "remedy", "options"),
    [
        ("a,b,c\n1,3,2\n1,4,1", "a,b,c", "--unit", {"unit": "hours"}),
        ("a,b,c\n300,900,180", "a,b,c", "--unit", {"unit": "seconds"}),
        ("a,b\n7.5,8.75\n9.25,10.75", "a,b", "--stage-kind", {"stage_kind": "timestamps", "unit": "hours"}),
        ("a,b\n7.3,8.45\n9.15,10.45", "a,b", "--stage-kind", {"stage_kind": "timestamps"}),
        ("a,b\n450,525\n570,660", "a,b", "--stage-kind", {"stage_kind": "timestamps", "unit": "minutes"}),
        ("a,b\n27000,31500\n34200,39600", "a,b", "--stage-kind", {"stage_kind": "timestamps", "unit": "seconds"}),
        ("In,Out\n0,75\n90,180", "In,Out", "--stage-kind", {"stage_kind": "timestamps", "unit": "minutes"}),
        ("When,a,b\n2024-03-14,20,60\n2024-03-15,30,50", "a,b", '"When".*--day', {"day": "When"}),
        ("Born,a,b\n1964-03-14,20,60\n1971-03-15,30,50", "a,b", "--day none", {"day": "none"}),
    ],
)
def test_what_cannot_be_told_is_asked(text, stages, remedy, options):
    with pytest.raises(InputError, match=remedy):
        read(text + "\n", stages)
    log = read(text + "\n", stages, **options)
    assert not log.skipped and not log.warnings
    assert minutes(log) == [[75], [90]] or "stage_kind" not in options


def room_day(*cases, day="2024-03-04"):
    return "".join(f"{day},1,{case.replace(' ', ',')}\n" for case in cases)


HEAD = "Day,Room,Case,In,Out\n"
EVENING = ("A 20:00 21:00", "B 21:30 23:45", "C 00:15 03:15")
MORNING = ("A 08:00 09:00", "B 09:20 12:00")


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (room_day(*EVENING[::-1]), {}, ["ABC"]),
        (room_day(*MORNING, "N 03:00 07:30"), {}, ["N*", "AB"]),
        (room_day(*MORNING, "N 01:00 02:00", "O 02:10 03:00"), {}, ["AB", "NO*"]),
        (room_day("N 01:00 02:00", *MORNING, "E 21:00 22:00"), {}, ["N*", "AB", "E*"]),
        (room_day("E 05:30 07:30", *MORNING), {}, ["EAB"]),
        (room_day("E 05:30 07:30", *MORNING), {"night": "20:00-07:00"}, ["E*", "AB"]),
        (room_day("N 01:00 02:00", *MORNING), {"night": "none"}, ["NAB"]),
        (room_day(*MORNING, "L 12:30 19:00", "M 19:20 20:00"), {}, ["ABLM"]),
        ("".join(room_day("U 03:00 06:10", "V 06:30 08:00", day=f"2024-03-0{d}") for d in range(4, 9)), {}, ["UV"] * 5),
    ],
)
def test_the_night_is_kept_apart(text, options, expected):
    assert lists(read(HEAD + text, "In,Out", case_id="Case", **options)) == expected


def test_a_list_runs_past_midnight_by_its_dates():
    text = "Case,In,Out\nB,2024-03-04 21:30,23:45\nC,2024-03-05 00:15,03:15\nD,2024-03-05 08:00,09:00\n"
    assert lists(read(text, "In,Out", case_id="Case")) == ["BC", "D"]


def test_a_date_that_was_not_moved_on_at_midnight():
    assert minutes(read("In,Out\n2024-03-04 23:30,2024-03-04 00:45\n", "In,Out")) == [[75]]


def test_a_true_midnight_is_no_mark():
    assert minutes(read(HEAD + room_day("A 22:30 00:00:00", "B 00:20 01:00"), "In,Out")) == [[90], [40]]


@pytest.mark.parametrize(
    ("text", "stages", "expected", "reasons"),
    [
        (HEAD + room_day("A 08:00 09:00", "A 15:00 15:30"), "In,Out", [[60], [30]], []),  # back in the room
        (HEAD + room_day("A 08:00 09:00", "A 09:00 09:30"), "In,Out", [[90]], ["same visit"]),
        (HEAD + room_day("A 08:00 09:00", "B 08:00 09:00"), "In,Out", [[60]], ["same visit"]),
        (HEAD + room_day("A 08:00 09:00", "A 08:00 09:00"), "In,Out", [[60]], ["duplicate"]),
        (HEAD + room_day("A 08:00 09:00", "A  "), "In,Out", [[60]], ["same visit"]),
        (HEAD + "1,1,1,08:00,09:00\n1,2,1,08:00,09:00\n", "In,Out", [[60], [60]], []),  # numbered in each room
        (
            "Case,Hold,OR,PACU\nA,20,60,30\nA,20,25,30\nB,20,60,30\n",
            DURATIONS,
            [[20, 85, 30], [20, 60, 30]],
            ["same visit"],
        ),
        (
            "Case,Hold,OR,PACU\nA,20,60,\nB,,40,ICU\nC,20,,30\n",
            DURATIONS,
            [[20, 60, 0], [0, 40, 0]],
            ["missing duration"],
        ),
    ],
)
def test_what_used_the_room_is_kept_once(text, stages, expected, reasons):
    log = read(text, stages, case_id="Case")
    assert (minutes(log), [row.reason for row in log.skipped]) == (expected, reasons)


@pytest.mark.parametrize(
    "text",
    [
        "1,A,20,60,30\n,,20,40,30\n,B,20,50,30\n2,A,20,70,30\n",
        "1,A,20,60,30\n,A,20,40,30\n,B,20,50,30\n2,A,20,70,30\n",
        "1,A,20,60,30\n〃,〃,20,40,30\n〃,B,20,50,30\n2,A,20,70,30\n",
        "1\n,A,20,60,30\n,,20,40,30\n,B,20,50,30\n2\n,A,20,70,30\n",
        "1,A,20,60,30\n,,20,40,30\n,,40,100,60\n,B,20,50,30\n2,A,20,70,30\n,,80,220,120\n",
        "1,OR 1,20,60,30\n1.0,or-01,20,40,30\nDay,Room,Hold,OR,PACU\n1,OR 1.1,20,50,30\n2,OR1,20,70,30\n",
    ],
)
def test_groups_and_spellings(text):
    log = read("Day,Room,Hold,OR,PACU\n" + text, DURATIONS)
    assert [(line.day, len(line.cases)) for line in log.lines] == [(1, 2), (1, 1), (2, 1)]
    assert not log.warnings


@pytest.mark.parametrize(
    ("text", "options", "word"),
    [
        ("Day,Room,Hold,OR,PACU\n1,OR 1,20,60,30\n1,1,20,40,30\n", {}, "taken for two rooms"),
        ("Day,Theatre,Hold,OR,PACU\n1,1,20,60,30\n1,2,20,40,30\n", {}, '"Theatre" holds the rooms'),
        ("Hold,OR,PACU\n" + "20,200,30\n" * 8, {}, "over 24 hours"),
        ("Hold,OR,PACU\n0:20:00,00:00:00,0:30:00\n0:20:00,1:00:00,0:30:00\n", {}, "takes 0 minutes for 1 case"),
        ("Patient,Hold,OR,PACU\np1,20,60,30\np1,20,45,30\n", {}, "give that column as --case-id"),
        ("Hold,OR,PACU\n1,3,2\n", {"stage_kind": "durations"}, "--unit"),
        ("Hold,OR,PACU\n" + "20,20,30\n" * 24 + "20,x,30\n", {}, "1 of 25 rows"),
    ],
)
def test_what_gets_a_word(text, options, word):
    assert word in " ".join(read(text, DURATIONS, **options).warnings)


def test_transfers_under_headings_that_do_not_tell():
    text = "t1,t2,t3,t4\n07:00,07:28,07:30,08:30\n08:10,08:50,08:49,09:50\n09:10,09:55,09:58,10:50\n"
    assert '--transfers "t2"' in " ".join(read(text, "t1,t2,t3,t4").warnings)
    assert minutes(read(text, "t1,t2,t3,t4", transfers="t2")) == [[28, 60], [40, 61], [45, 52]]


def test_the_operating_room_is_known_by_its_headings():
    assert read("Pre,Surgery,PACU,Phase 2\n20,40,90,200\n", "Pre,Surgery,PACU,Phase 2").theatre == 1
    assert read("Check In,OR In,OR Out\n06:00,08:00,08:30\n", "Check In,OR In,OR Out").theatre == 1


def test_sheets_with_their_own_days_and_order_of_columns():
    with xlsxwriter.Workbook("log.xlsx") as book:
        for name, rows in (
            ("Jan", [["Day", "Hold", "OR"], [5, 20, 60]]),
            ("Feb", [["OR", "Day", "Hold"], [45, 5, 30], ["x", 6, 9]]),
        ):
            sheet = book.add_worksheet(name)
            for position, row in enumerate(rows):
                sheet.write_row(position, 0, row)
    log = read_log("log.xlsx", LogOptions("Hold,OR", day="Day", sheet="all"))
    assert (minutes(log), len(log.lines)) == ([[20, 60], [30, 45]], 2)
    assert (log.skipped[0].line, '"Feb"' in log.skipped[0].detail) == (3, True)


def test_times_merged_over_two_procedures_are_one_case():
    with xlsxwriter.Workbook("log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Procedure", "Hold", "OR"])
        sheet.write_column(1, 0, ["scope", "biopsy", "hernia"])
        sheet.merge_range(1, 1, 2, 1, 20)
        sheet.merge_range(1, 2, 2, 2, 60)
        sheet.write_row(3, 1, [20, 60])
    assert minutes(read_log("log.xlsx", LogOptions("Hold,OR"))) == [[20, 60]] * 2


DAYS = ["2024-03-15", "2024-03-16", "2024-03-17"]


@pytest.mark.parametrize(
    "text",
    [
        "; ".join(DAYS),
        json.dumps(DAYS),
        "Holidays 2024\n# 2023-01-01\n15.03.2024 Spring\n16.3.24\n17.03.2024, day 3\n",
        "Name,Date\nSpring,3/15/2024\nAudit,3/16/2024\nRest,3/17/2024 0:00\n",
        '"Friday, March 15, 2024"\n16. März 2024\n17-MAR-24\n',
        "2024-03-15 to 2024-03-17 closure",
        "15.03.2024 - 17.03.2024",
        "From;To;Why\n2024-03-15;2024-03-17;works\n",
        "Date,Name,Entered\n" + "".join(f"{day},x,2023-11-02\n" for day in DAYS),
        "2024年3月15日\n20240316\n45368\n",
        "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTAMP:20230101T000000Z\nDTSTART;VALUE=DATE:20240315\n"
        "DTEND;VALUE=DATE:20240318\nEND:VEVENT\nEND:VCALENDAR\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_holiday_files(text, encoding):
    Path("free.txt").write_text(text, encoding=encoding)
    assert sorted(map(str, read_holidays("free.txt", None, None))) == DAYS


def test_other_ways_to_give_holidays():
    counts = [len(read_holidays(CASES / name, None, None)) for name in ("holidays_one_line.txt", "holidays_quoted.csv")]
    assert counts == [2, 3]
    with xlsxwriter.Workbook("free.xlsx") as book:
        book.add_worksheet().write(1, 1, MARCH_15, book.add_format({"num_format": "dd.mm.yyyy"}))
    for given in ("free.xlsx", [MARCH_15], MARCH_15, "15.03.2024", ["2024-03-15 00:00:00"]):
        assert read_holidays(given, None, None) == {MARCH_15}
    assert read_holidays("01/05/2024", None, "dmy") == {datetime.date(2024, 5, 1)}
    Path("free.txt").write_text("2024-03-15\n25.12.\n")
    for given, message in (
        ("01/05/2024", "--date-order"),
        ("free.txt", "line 2"),
        ("none.txt", "a file that exists"),
        ("2024-03-15,May 1", "May 1"),
        ("2024-02-30", "not a date"),
    ):
        with pytest.raises(InputError, match=message):
            read_holidays(given, None, None)
