import pickle
from decimal import Decimal

import numpy as np
import pytest

import nwfs_lab
from nwfs_lab import InputError, Instance
from support import TABLE_3_1, TABLE_3_3


def off_diagonal(instance):
    n = instance.n_jobs
    return [[instance.distances[a, b] for b in range(n) if a != b] for a in range(n)]


def test_distances_are_those_of_tables_3_2_and_3_4():
    assert off_diagonal(Instance(TABLE_3_1)) == [
        [227, 214, 95, 80, 88],
        [48, 85, 31, 22, 13],
        [48, 120, 32, 22, 13],
        [66, 221, 151, 50, 51],
        [60, 215, 196, 90, 84],
        [52, 207, 153, 88, 39],
    ]
    assert off_diagonal(Instance(TABLE_3_3)) == [
        [17, 15, 28, 29],
        [28, 24, 34, 40],
        [31, 15, 35, 36],
        [19, 16, 15, 25],
        [13, 11, 15, 14],
    ]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([[1, 2], [3]], r"times\[1\] has 1 values"),
        ([[1, -2]], r"times\[0\]\[1\]: -2 is not a time"),
        ([[1, float("nan")]], "nan is not a time"),
        ([[float("inf")]], "inf is not a time"),
        ([[1, "2"]], "'2' is not a time"),
        ([[1, None]], "None is not a time"),
        ([[True, 2]], "True is not a time"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), "nan is not a time"),
        ([], "at least one"),
        ([[]], "at least one"),
        ([1, 2], "not a list of rows"),
        ("ta001", "not a list of rows"),
        (np.zeros((2, 2, 2)), "shape"),
        (np.zeros((10_001, 1)), "limit is 10,000"),
        (np.zeros((1, 1_001)), "limit is 1,000"),
        ([[2**62, 1]], "too many digits"),
        ([[10**30, 1]], "too many digits"),
    ],
)
def test_bad_times_are_refused(times, message):
    with pytest.raises(InputError, match=message):
        Instance(times)


def test_decimals_are_kept_exactly():
    instance = Instance([[0.1 + 0.2, 1.25], [Decimal("2.5"), 3]])
    assert instance.times.tolist() == [[0.3, 1.25], [2.5, 3]]
    assert (instance.ticks.tolist(), instance.scale) == ([[6, 25], [50, 60]], 20)
    assert Instance(np.float32([[0.1, 2.7]])).times.tolist() == [[0.1, 2.7]]


def test_endless_decimals_are_rounded_aloud():
    with pytest.warns(UserWarning, match="rounded to 6"):
        assert Instance([[4 / 3]]).times[0, 0] == 1.333333


def test_content_decides_equality_and_survives_pickling():
    instance = Instance([[1, 2]], "a", job_names=["hip"])
    copy = pickle.loads(pickle.dumps(instance))
    assert instance == copy == Instance(np.array([[1.0, 2.0]]), "b") != Instance([[1], [2]])
    assert (copy.name, copy.job_names) == ("a", ("hip",))


def test_times_cannot_be_changed():
    source = np.array([[1, 2]])
    instance = Instance(source)
    source[0, 0] = 9
    with pytest.raises(ValueError, match="WRITEABLE"):
        instance.times.setflags(write=True)
    assert instance.times.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("slip", "remedy"),
    [
        (lambda shop: shop.changed(times=1), "For other times or names, make an Instance"),
        (lambda shop: nwfs_lab.solve("jobs.csv", "neh"), r"read_instances\(path\)\[0\]"),
        (lambda shop: nwfs_lab.solve([shop], "neh"), r"such as instances\[0\]"),
        (lambda shop: nwfs_lab.solve(shop, "neh", alpha="0"), 'alpha="0" is not allowed'),
        (lambda shop: nwfs_lab.compare(["a", "b"]), "an argument of its own"),
        (lambda shop: nwfs_lab.Solution(shop, [0, 1], bound=10**6), "no lower bound"),
        (
            lambda shop: nwfs_lab.Solution(
                shop.changed(releases=[5, 0]), [0, 1], objective=nwfs_lab.Objective(shop, 0)
            ),
            "of another instance",
        ),
    ],
)
def test_a_slip_in_a_call_is_answered_with_its_remedy(slip, remedy):
    with pytest.raises(InputError, match=remedy):
        slip(Instance([[1, 2], [3, 4]]))
