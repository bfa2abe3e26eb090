import math

import numba
import pytest

from nwfs_lab import Budget, InputError
from nwfs_lab.problem import clock


def test_limits():
    assert Budget(50).seconds == 0.5
    assert Budget(50, time_per_job=0.1).seconds == 5
    assert Budget(50, time_limit=2).seconds == 2
    assert Budget(50, iterations=3).remaining == math.inf


def test_iterations_are_counted():
    budget = Budget(5, iterations=4)
    assert [(budget.step(), budget.used) for _ in range(5)] == [
        (True, 0.25),
        (True, 0.5),
        (True, 0.75),
        (True, 1),
        (False, 1),
    ]


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"iterations": 1.5}, {"time_limit": 1, "time_per_job": 1}])
def test_bad_limits(limits):
    with pytest.raises(InputError):
        Budget(5, **limits)


def test_the_clock_stops_for_anyones_compilation(monkeypatch):
    pauses = []
    monkeypatch.setattr(clock._pauses, "observer", pauses.append)
    function = numba.njit(lambda x: x + 1)
    function(1)
    assert pauses[:2] == [True, False]
    pauses.clear()
    function(2)
    assert pauses == []
