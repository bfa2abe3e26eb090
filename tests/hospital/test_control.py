import numpy as np
import pandas as pd
import pytest

from nwfs_lab.hospital.line.limits import control, weeks
from support import sample


def test_the_piston_rings():
    rings = pd.read_csv(sample("hospital/pistonrings.txt"), sep=r"\s+")
    found = control([group.tolist() for _, group in rings.groupby("sample")["diameter"]], baseline=25)
    means, ranges = found.means, found.ranges
    assert [means.centre[0], means.lower[0], means.upper[0]] == pytest.approx([74.00118, 73.98805, 74.0143], abs=5e-6)
    assert [ranges.centre[0], ranges.lower[0], ranges.upper[0]] == pytest.approx([0.02276, 0, 0.04812533], abs=5e-9)
    assert found.sigma == pytest.approx(0.009785039, abs=5e-10)
    indices = found.capability(73.95, 74.05)
    assert (round(indices["Cp"], 3), round(indices["Cpk"], 3)) == (1.703, 1.663)
    assert ([week + 1 for week in means.beyond], ranges.beyond) == ([37, 38, 39], [])


def test_short_weeks_get_their_own_limits():
    # Each range equals its d2, so σ is 1.
    groups = [[0, 0, 0, 0, 2.326], [0, 1.128], [0, 0, 1.693], [0, 0, 0, 2.059], [9.0]]
    found = control(groups, baseline=4)
    assert found.sigma == pytest.approx(1)
    assert found.means.upper - found.means.centre == pytest.approx(3 / np.sqrt([5, 2, 3, 4, 1]))
    assert found.ranges.upper[:4] == pytest.approx([4.918, 3.686, 4.358, 4.698], abs=1e-3)  # the tabulated D2
    assert (found.means.beyond, found.ranges.beyond) == ([4], [])
    values = np.concatenate(groups[:4])
    assert found.capability(None, 4) == pytest.approx(
        {"Cp": None, "Cpk": (4 - values.mean()) / 3, "Pp": None, "Ppk": (4 - values.mean()) / (3 * values.std(ddof=1))}
    )


@pytest.mark.parametrize("groups", [[], [[1, 2]] * 3, [[1]] * 30, [[5, 5]] * 30])
def test_too_little_gives_no_chart(groups):
    assert control(groups) is None


def test_weeks():
    days = pd.Series([1, 2, 3, 4], ["2024-12-31", "2025-01-03", "2025-01-04", "2025-01-07"])
    assert weeks(days) == {"2024-12-30": [1, 2], "2025-01-06": [4]}
    assert weeks(pd.Series(range(6), list("123456"))) == {"1": [0, 1, 2, 3, 4], "6": [5]}
