"""Due dates, releases and first setups: from files, and made for any set."""

import datetime
import json
import tarfile

import numpy as np
import pandas as pd
import pytest

from nwfs_lab import InputError, Instance, read_instances, solve, taillard_instance
from nwfs_lab.instances import with_due_dates
from support import heard, sample, write

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
START = "2026-03-02 06:00"


def book(due, release=("0", "0"), unit=" (min)"):
    rows = [f"{job},30,60,{ready},{date}" for job, ready, date in zip("AB", release, due, strict=True)]
    write("book.csv", "\n".join([f"Order,Cut{unit},Bake{unit},Release,Due", *rows]))
    return "book.csv"


@pytest.mark.parametrize(
    ("cells", "options", "due"),
    [
        (("2026-03-02 08:30", "2026-03-01 06:00"), {}, [150, -1440]),
        (("2026-03-02", "2026-03-03 00:00"), {}, [1080, 1080]),
        (("20260302", "20260303"), {}, [1080, 2520]),
        (("13.03.2026 06:00", "02.03.2026 07:00"), {}, [11 * 1440, 60]),
        (("03/02/2026 7:00 AM", "03/03/2026 6:00 PM"), {"date_order": "mdy"}, [60, 2160]),
        (("14:30", "05:00"), {"start": "06:00"}, [510, -60]),
        (("23:00", "02:00"), {"start": "2026-03-02 22:00"}, [60, 240]),
        (("90", "120.5"), {}, [90, 120.5]),
    ],
)
def test_dates_and_clock_times_count_from_the_start(cells, options, due):
    (instance,) = read_instances(book(cells), **{"start": START} | options)
    assert instance.job_data["due"].tolist() == due


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (("2026-03-02", "2026-03-03"), {"start": None}, 'Job "A" has "2026-03-02".*--start'),
        (("2026-03-02", ""), {}, 'column "Due": Job "B" has none'),
        (("2026-03-02", "90"), {}, 'Job "B" has "90", where others have dates'),
        (("2026-03-02", "2026-02-30"), {}, "which is no date"),
        (("03/04/2026", "05/04/2026"), {}, "day or the month first.*--date-order"),
        (("2026-03-02", "2026-03-03"), {"start": "06:00"}, "the start needs one too"),
        (("2026-03-02 08:00Z", "2026-03-02 09:00Z"), {}, "time zone"),
        (("9", "9"), {"start": "02/03/2026"}, "with the year first"),
    ],
)
def test_dates_that_cannot_be_read_stop_an_objective_that_needs_them(cells, options, message):
    with pytest.raises(InputError, match=message):
        solve(read_instances(book(cells), **{"start": START} | options)[0], objective="total_tardiness")


def test_dates_need_the_unit_of_the_times():
    cells = ("2026-03-02 06:20", "2026-03-02 09:00")
    assert read_instances(book(cells, unit=" (h)"), start=START)[0].job_data["due"].tolist() == [1 / 3, 3]
    assert "Dates need the unit of the times" in heard(read_instances, book(cells, unit=""), start=START)[1]


def test_a_workbooks_and_a_frames_dates_are_read_alike():
    due = [datetime.datetime(2026, 3, 2, 8), datetime.datetime(2026, 3, 3, 6)]
    frame = pd.DataFrame({"Order": ["A", "B"], "Cut (min)": [3, 4], "Bake (min)": [5, 6], "Due": due})
    frame.to_excel("book.xlsx", index=False)
    for source in ("book.xlsx", frame):
        assert read_instances(source, start=START)[0].job_data["due"].tolist() == [120, 1440]


def test_release_dates_bind_only_if_the_user_says_so():
    path = book(("90", "90"), release=("2026-03-01", "2026-03-02 09:00"))
    undecided, kept, ignored = (read_instances(path, start=START, releases=way)[0] for way in (None, "keep", "ignore"))
    assert (undecided.releases, kept.releases.tolist(), ignored) == (None, [0, 180], undecided)
    assert [solve(one, objective="max_lateness").value for one in (kept, ignored)] == [180, 60]
    assert "may start before" not in heard(read_instances, path, start=START, releases="keep")[1]
    for instance in (undecided, read_instances(path)[0]):
        with pytest.raises(InputError, match="has release dates.*--releases keep"):
            solve(instance, objective="max_lateness")
    with pytest.raises(InputError, match="needs release dates, and they could not be read.*--start"):
        read_instances(path, releases="keep")
    write("none.csv", "Order,Cut,Bake\nA,1,2\nB,3,4")
    with pytest.raises(InputError, match="no release dates to keep"):
        read_instances("none.csv", releases="keep")


def test_first_setups_are_read_from_json():
    times, first = [[1, 2], [3, 4], [5, 6]], [[7, 0, 1.5], [0, 9, 0]]
    for rows in (first, np.transpose(first).tolist()):
        write("shop.json", json.dumps({"times": times, "first_setups": rows}))
        assert read_instances("shop.json") == [Instance(times, first_setups=first)]
    write("shop.json", json.dumps({"times": times, "first_setups": [[1, 2]]}))
    with pytest.raises(InputError, match='"first_setups" does not fit 3 jobs and 2 machines'):
        read_instances("shop.json")


@pytest.mark.parametrize(("archive", "count"), [("steel", 24), ("cicirello", 120)])
def test_published_sets_are_read_as_they_are(archive, count):
    with tarfile.open(sample(f"due_dates/{archive}.tar.xz")) as tar:
        files = sorted(member.name for member in tar if member.name.endswith(".json"))
        raw = json.load(tar.extractfile(files[0]))
        tar.extractall(filter="data", members=[tar.getmember(name) for name in files[::6]])
    instance = read_instances(archive)[0]
    assert (len(files), instance.first_setups.tolist()) == (count, raw["first_setups"])
    assert instance.job_data["due"].tolist() == raw["due"]


def test_made_due_dates_lie_around_isas_makespan_and_never_change():
    instance = taillard_instance("ta031")
    made, makespan = with_due_dates(instance, (0.4, 0.6)).job_data, solve(instance, "isa").makespan
    assert 0.3 * makespan <= made["due"].min() < 0.35 * makespan < 0.85 * makespan < made["due"].max() <= 0.9 * makespan
    assert set(made["weight"]) == set(range(1, 10))
    assert with_due_dates(instance, (1, 1)).job_data["due"].min() == 0
    assert with_due_dates(instance.renamed("other"), [0.4, 0.6]).digest == "650e8fbbc084e145cc5861d0855e5a2d"
    for factors in (0.4, (0.4,), (40, 60), ("a", "b")):
        with pytest.raises(InputError, match=r"instances.due=\[0.4,0.6\]"):
            with_due_dates(instance, factors)


def test_job_data_is_read_beside_named_columns_on_request():
    write("book.csv", "Order,Cut,Bake,Shelf,Due\nA,1,2,7,3\nB,3,4,8,5")
    write("steps.csv", "Order,Machine,Time,Due\nA,Cut,1,3\nA,Bake,2,3\nB,Cut,3,5\nB,Bake,4,5")
    for path, columns in (("book.csv", "Cut,Bake"), ("steps.csv", "Order,Machine,Time")):
        with pytest.raises(InputError, match='column "Due" is left out.*job_data=true'):
            solve(read_instances(path, columns=columns)[0], objective="tardy_jobs")
        instance = read_instances(path, columns=columns, job_data=True)[0]
        assert instance == Instance([[1, 2], [3, 4]], job_data={"due": [3, 5]})


def test_a_folder_does_not_repeat_its_warning_for_every_file():
    for number in range(9):
        write(f"set/{number}.json", json.dumps({"times": [[1], [2]], "due": [number, 9]}))
    said = heard(read_instances, "set")[1]
    assert (said.count("kept as job data"), "7 more files" in said) == (2, True)


def read_orders(headings, *rows, **options):
    lines = [f"{job},100,100,{row}" for job, row in zip("AB", rows, strict=True)]
    write("book.csv", "\n".join([f"Order,Cut (min),Pack (min),{headings}", *lines]))
    return read_instances("book.csv", **{"start": START} | options)[0]


@pytest.mark.parametrize(
    ("headings", "rows", "data"),
    [
        ("Due", ("8h30", "9h00"), {"due": [150, 180]}),
        ("Due", ("0830", "1400"), {"due": [150, 480]}),
        ("Due", ("830", "1400"), {"due": [830, 1400]}),
        ("Due", ("02.03.26", "13.03.26"), {"due": [1080, 1080 + 11 * 1440]}),
        ("Due date,Due time", ("2026-03-02,08:00", "2026-03-03,"), {"due": [120, 2520]}),
        ("Release time,Release date", ("14:00,2026-03-02", "09:00,2026-03-03"), {"release": [480, 1620]}),
        ("Qty due,Due date", ("500,2026-03-02 08:00", "800,2026-03-02 09:00"), {"due": [120, 180]}),
        ("Weight (kg),Priority", ("500,1", "800,3"), {"weight": [1, 3]}),
        ("Not before", ("07:00", "08:00"), {"release": [60, 120]}),
        ("Days until due", ("1", "2"), {"due": [1440, 2880]}),
    ],
)
def test_the_forms_of_real_order_books(headings, rows, data):
    assert read_orders(headings, *rows, date_order="dmy") == Instance([[100, 100]] * 2, job_data=data)


@pytest.mark.parametrize(
    ("headings", "rows", "message"),
    [
        ("Deadline (weeks)", ("1", "2"), "cannot be converted"),
        ("Due (working days)", ("1", "2"), "cannot be converted"),
        ("Amount due", ("10", "20"), "speaks of a quantity"),
        ("Due date", ("46083.33", "46083.375"), "coded dates"),
        ("Due date", ("260302", "260401"), "coded dates"),
        ("Due", ("1772438400", "1772442000"), "coded dates"),
        ("Due,Priority (1=high)", ("9,1", "9,3"), "a higher weight matters more"),
    ],
)
def test_lookalikes_stop_an_objective_that_would_misread_them(headings, rows, message):
    with pytest.raises(InputError, match=message):
        solve(read_orders(headings, *rows), objective="weighted_tardiness")


def test_clock_times_under_an_unknown_heading_are_questioned():
    assert '--roles "Truck=unused". [left-over]' in heard(read_orders, "Truck", "07:00", "08:00")[1]


def test_a_workbooks_midnight_is_not_the_end_of_its_day():
    night = [datetime.datetime(2026, 3, 2, 22), datetime.datetime(2026, 3, 3)]
    for due, expected in ((night, [960, 1080]), ([moment.date() for moment in night], [1080, 2520])):
        pd.DataFrame({"Order": ["A", "B"], "Cut (min)": [3, 4], "Due": due}).to_excel("book.xlsx", index=False)
        assert read_instances("book.xlsx", start=START)[0].job_data["due"].tolist() == expected


def frame_with(due):
    return pd.DataFrame({"Order": ["A", "B"], "Cut (min)": [30, 20], "Pack (min)": [15, 25], "Due": due})


@pytest.mark.parametrize(
    ("moments", "due"),
    [(["2026-03-02", "2026-03-03"], [1080, 2520]), (["2026-03-02 22:00", "2026-03-03 00:00"], [960, 1080])],
)
def test_a_dataframes_due_dates_are_those_of_its_csv_file(moments, due):
    frame = frame_with(pd.to_datetime(moments))
    frame.to_csv("book.csv", index=False)
    for source in (frame, "book.csv"):
        assert read_instances(source, start=START)[0].job_data["due"].tolist() == due


@pytest.mark.parametrize("zone", ["Europe/Berlin", "UTC"])
def test_a_dataframes_time_zone_is_not_dropped(zone):
    due = pd.to_datetime(["2026-03-02 08:00", "2026-03-02 10:00"]).tz_localize("Europe/Berlin")
    (instance,), said = heard(read_instances, frame_with(due.tz_convert(zone)), start=START)
    assert not instance.job_data and "with a time zone" in said
    assert read_instances(frame_with(due.tz_localize(None)), start=START)[0].job_data["due"].tolist() == [120, 240]


@pytest.mark.parametrize("options", [{}, {"start": START}])
def test_a_timedelta_is_no_clock_time(options):
    spans = pd.to_timedelta([4, 30], unit="h")
    (instance,), said = heard(read_instances, frame_with(spans), **options)
    assert not instance.job_data and "pd.Timedelta(minutes=1)" in said
    (instance,) = read_instances(frame_with(spans / pd.Timedelta(minutes=1)), **options)
    assert instance.job_data["due"].tolist() == [240, 1800]


def test_a_dataframes_date_and_timedelta_make_one_moment():
    frame = frame_with(pd.to_datetime(["2026-03-02", "2026-03-03"])).rename(columns={"Due": "Due date"})
    frame["Due time"] = pd.to_timedelta([8, 10], unit="h")
    assert read_instances(frame, start=START)[0].job_data["due"].tolist() == [120, 1680]
