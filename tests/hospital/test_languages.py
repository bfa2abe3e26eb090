"""What Babel writes in each language comes back as the moment that it was. Other calendars are not read at all."""

import datetime
import os
import random
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from babel import Locale
from babel.dates import format_date, format_datetime, format_time

from nwfs_lab import InputError
from nwfs_lab.hospital.records.logs.holidays import read_holidays
from nwfs_lab.hospital.records.logs.reading import read_log
from nwfs_lab.hospital.records.options import LogOptions
from nwfs_lab.tables.dates.languages import LANGUAGES
from nwfs_lab.tables.dates.times_of_day import DAY, MINUTE
from support import ROOT

ROUNDS = int(os.environ.get("NWFS_LANGUAGE_ROUNDS", 1))
REGIONS = (
    "en_GB en_IN en_AU en_CA de_CH fr_CA fr_CH fr_BE es_MX es_AR es_CO es_PE es_US pt_BR pt_PT nl_BE sv_FI "
    "ar_EG ar_SA ar_MA ar_DZ ar_IQ he_IL th_TH vi_VN zh_TW zh_HK zh_SG"
)
FORMS = ("short", "medium", "long", "full")
ZONES = (
    "UTC Europe/Berlin Europe/London Europe/Athens America/New_York America/Sao_Paulo America/St_Johns "
    "Africa/Cairo Asia/Jerusalem Asia/Riyadh Asia/Kolkata Asia/Bangkok Asia/Taipei Asia/Tokyo Australia/Sydney"
)
DIGITS = {"ar": ("٠١٢٣٤٥٦٧٨٩", "۰۱۲۳۴۵۶۷۸۹"), "th": ("๐๑๒๓๔๕๖๗๘๙",), "ja": ("０１２３４５６７８９",)}
MARCH_15 = datetime.date(2024, 3, 15)


def read(rows, **options):
    """Rows of a day, if there are three cells, and two timestamps."""
    headings = ["Day", "In", "Out"][-len(rows[0]) :]
    Path("log.csv").write_text("".join("|".join(row) + "\n" for row in [headings, *rows]), encoding="utf-8")
    day = "Day" if "Day" in headings else None
    return read_log("log.csv", LogOptions("In,Out", day=day, separator="|", night="none", **options))


def stays(log):
    """Each row's entry by the local clock, and its minutes."""
    found = []
    for case in sorted((case for line in log.lines for case in line.cases), key=lambda case: case.line):
        days, time = divmod(case.stay.enters[0] + case.stay.offset, DAY)
        entry = datetime.datetime.fromordinal(days) + datetime.timedelta(milliseconds=time)
        found.append((entry, case.durations[0] / MINUTE))
    return found


def random_stays(rng, with_seconds):
    """One for each hour of the day, and two in each month. Each has a day to itself, on which no clock changes."""
    hours, year = rng.sample(range(24), 24), rng.randint(2019, 2027)
    for position, hour in enumerate(hours):
        day = rng.randint(15, 17) if position % 2 else rng.randint(19, 21)
        month = position // 2 + 1
        day = rng.randint(1, 9) if position % 2 and month not in (3, 4, 10, 11) else day
        minute = rng.choice((0, rng.randrange(60))) if hour else rng.randint(1, 59)  # 00:00 marks a missing time
        entry = datetime.datetime(year, month, day, hour, minute, rng.randrange(60) * with_seconds)
        minutes = rng.randint(10, 200)
        yield entry, minutes + ((60 * hour + minute + minutes) % 1440 == 0)


def round_trip(locale, form, apart, rng):
    """With `apart`, the date has a column of its own."""
    zone = ZoneInfo(rng.choice(ZONES.split()))
    digits = str.maketrans("0123456789", rng.choice(("0123456789", *DIGITS.get(locale[:2], ()))))
    marks = rng.choice(("{}", "{}", "\u200f{}\u200e", "\u202b{}\u202c"))
    expected, rows = list(random_stays(rng, with_seconds=form != "short")), []
    for entry, minutes in expected:
        moments = [(entry + datetime.timedelta(minutes=later)).replace(tzinfo=zone) for later in (0, minutes)]
        cells = [(format_time if apart else format_datetime)(moment, form, locale=locale) for moment in moments]
        cells = [format_date(entry, form, locale)] * apart + cells
        rows.append([marks.format(cell.translate(digits)) for cell in cells])
    try:
        log = read(rows)
    except InputError as error:
        pattern = Locale.parse(locale).date_formats[form].pattern
        assert "--date-order" in str(error) and pattern.startswith("yy"), (error, rows[0])
        log = read(rows, date_order="ymd")
    assert (log.skipped, log.warnings) == ([], []), rows[0]
    assert stays(log) == expected, rows[0]


@pytest.mark.parametrize("locale", f"{LANGUAGES} {REGIONS}".split())
def test_what_babel_writes_comes_back(locale):
    rng = random.Random(locale)
    for form in FORMS * ROUNDS:
        for apart in (False, True):
            round_trip(locale, form, apart, rng)


@pytest.mark.parametrize("locale", LANGUAGES.split())
def test_twelve_hour_clocks(locale):
    times = [datetime.time(hour, 30) for hour in range(24)]
    # Czech cuts the parts of the day to one letter, which is not read.
    for skeleton in ("hm",) if locale == "cs" else ("hm", "Bhm"):
        pattern = Locale.parse(locale).datetime_skeletons[skeleton]
        rows = [[f"2024-03-{time.hour + 1:02}", format_time(time, pattern, locale=locale), "23:45"] for time in times]
        log = read(rows)
        assert [entry.time() for entry, _ in stays(log)] == times, log.skipped


@pytest.mark.parametrize("locale", f"{LANGUAGES} ar_IQ ar_MA es_MX".split())
def test_holidays(locale):
    days = [datetime.date(2024, month, 15) for month in range(1, 13)]
    for form in FORMS[1:]:
        Path("free.txt").write_text("\n".join(format_date(day, form, locale) for day in days), encoding="utf-8")
        assert read_holidays("free.txt", None, None) == set(days), form


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("2024/3/15 中午12:30", "12:30"),
        ("2024/3/15 中午 11:30", "11:30"),
        ("2024年3月15日中午1:10", "13:10"),
        ("2024年3月15日星期五清晨5:40", "05:40"),
        ("2024/3/15 凌晨12:10", "00:10"),
        ("2024/3/15 晚上 12:10", "00:10"),
        ("2024/3/15 晚上6:00", "18:00"),
        ("2024/3/15 早上11:00", "11:00"),
        ("2024/3/15 傍晚5点30分", "17:30"),
        ("2024/3/15 上午 12:30:00", "00:30"),
        ("2024/3/15 午後0:30", "12:30"),
        ("3:07 PM 15/3/2024", "15:07"),
        ("Date: 15/03/2024 3:07 PMEST", "15:07"),
        ("3:07 CH 15/03/2024", "15:07"),
        ("15h07 ngày 15 tháng 3 năm 2024", "15:07"),
        ("15/03/2024 3:07 (PM)", "15:07"),
        ("15/03/2024 8:00 (late)", "08:00"),
        ("15 mars 2024 à 12h30", "12:30"),
        ("15.03.2024 Sa 12:30", "12:30"),
        ("2024. 03. 15. du. 3:07", "15:07"),
        ("15/03/2024 م 3:07 ص", "03:07"),
        ("١٥\u200f/٣\u200f/٢٠٢٤ ٣:٠٧ مساءً", "15:07"),
        ("15/03/2567 08:30", "08:30"),
        ("2567-03-15 08:30:00", "08:30"),
        ("15 มี.ค. 67 08.30 น.", "08:30"),
        ("วันศุกร์ที่ ๑๕ มีนาคม พ.ศ. ๒๕๖๗ เวลา ๐๘:๓๐ น.", "08:30"),
    ],
)
def test_what_people_write(text, time):
    entry, _ = stays(read([[text, "23:45"]]))[0]
    assert entry == datetime.datetime.fromisoformat(f"{MARCH_15} {time}")


def test_a_buddhist_leap_day():
    log = read([["29/02/2567", "08:00", "09:00"]])
    assert (log.lines[0].day, "Buddhist years" in log.understood) == (datetime.date(2024, 2, 29), True)


@pytest.mark.parametrize(
    "text",
    [
        "24/08/1445 08:00",
        "1445/08/24 هـ 08:00",
        "24/08/45 08:00",
        "24/08/35 هـ 08:00",
        "24/08/35 H 08:00",
        "٢٤ شعبان ١٤٤٥ ٠٨:٠٠",
        "24 Ramadan 35 08:00",
        "۱۴۰۲/۱۲/۲۵ ۰۸:۰۰",
        "15 באדר 5784 08:00",
        "15/03/67 08:00",
        "15/03/69 08:00",
        "15 มีนาคม ค.ศ. 2567 08:00",
        "15 มีนาคม พ.ศ. 2024 08:00",
        "113/03/15 08:00",
        "民國113年3月15日 08:00",
        "令和6年3月15日 08:00",
        "R06.03.15 08:00",
        "平成31/03/15 08:00",
        "15/07/2016 E.C. 08:00",
        "2024/3/15 晚上3:00",
        "2024/3/15 凌晨15:00",
        "15/03/2024 م 3:07",
        "3:07 xyzzy 15/03/2024",
        "2024-03-15 00:30 +1",
    ],
)
def test_other_calendars_and_doubtful_times_are_not_read(text):
    with pytest.raises(InputError, match="no usable case"):
        read([[text, "23:45"]], date_order="dmy")


def test_a_slip_in_a_year_is_not_taken_for_a_buddhist_one():
    log = read([[day, "08:00", "09:00"] for day in ("2024-03-14", "2564-03-15", "2024-03-18")])
    assert [(row.line, row.reason) for row in log.skipped] == [(3, "unreadable day")]


@pytest.mark.parametrize(
    ("days", "order"),
    [
        (["٥\u200f/٣\u200f/٢٠٢٤"], "dmy"),
        (["5/3/2567"], "dmy"),
        (["24. 3. 5."], "ymd"),
        (["24/03/05", "24/03/06"], "ymd"),
    ],
)
def test_an_open_order_is_asked_about(days, order):
    rows = [[day, "08:00", "09:00"] for day in days]
    with pytest.raises(InputError, match="--date-order"):
        read(rows)
    assert read(rows, date_order=order).lines[0].day == datetime.date(2024, 3, 5)


@pytest.mark.parametrize("locale", f"{LANGUAGES} fr_CA zh_HK".split())
def test_summer_time_begins_during_a_case(locale):
    for zone, day in (("Europe/Berlin", 31), ("Europe/London", 31), ("America/New_York", 10)):
        moments = [datetime.datetime(2024, 3, day, hour, 30, tzinfo=ZoneInfo(zone)) for hour in (0, 3)]
        for form in ("long", "full"):
            cells = [format_datetime(moment, form, locale=locale) for moment in moments]
            assert stays(read([cells]))[0][1] == 120, cells


def test_a_row_in_two_zones_is_not_read():
    log = read([["2024-03-14 08:00 CET", "2024-03-14 09:00 CET"], ["2024-03-15 08:00 UTC", "2024-03-15 10:00 CET"]])
    assert (log.n_cases, [row.reason for row in log.skipped]) == (1, ["unreadable time"])


def test_bare_times_in_other_digits():
    times = ["٠٧٣٠", "٠٨٤٥", "١٠١٥"]
    log = read([["2024-03-15", *pair] for pair in pairwise(times)], stage_kind="timestamps")
    assert [minutes for _, minutes in stays(log)] == [75, 90]


def test_iso_and_english_logs_do_not_load_babel():
    forms = (
        "%Y-%m-%dT%H:%M:%SZ",
        "%m/%d/%Y %I:%M %p EST",
        "%m/%d/%Y %a %H:%M",
        "%I:%M %p %d %b %Y",
        "%A, %B %dth, %Y at %I:%M %p",
        "%d-%b-%y %H%M hrs",
        "%d-%b-%y",
        "%a %b %d %H:%M:%S CET %Y",
        "%a %b %d %Y %H:%M:%S GMT+0100 (Central European Time)",
    )
    rows = [[datetime.datetime(2024, 3, 15, hour).strftime(form) for hour in (8, 13)] for form in forms]
    read(rows)
    script = (
        "import sys; from nwfs_lab.hospital.records.logs.reading import LogOptions, read_log; "
        "print(len(read_log('log.csv', LogOptions('In,Out', separator='|', keep_duplicates=True)).skipped), "
        "'babel' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert printed.split() == [b"1", b"False"]  # the row without times
