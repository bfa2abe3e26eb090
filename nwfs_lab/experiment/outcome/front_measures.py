"""Hypervolume, IGD+ and attainment surfaces, on the scale of a reference front. moocore computes them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from nwfs_lab.support import Floats

CORNER = 1.1  # in each scaled objective: the point up to which the hypervolume is measured
_DECIMALS = 9  # so that the noise in an objective's floats breaks no tie


class FrontScale:
    """Measures fronts against a reference front, after scaling each objective so that this runs from 0 to 1.

    A reference of one point has no extent. The unit is then that point's own value, or 1 where that is 0.
    """

    def __init__(self, reference: ArrayLike) -> None:
        points = np.asarray(reference)
        self.origin, extent = points.min(axis=0), np.ptp(points, axis=0)
        own_size = np.where(self.origin != 0, np.abs(self.origin), 1)
        self.unit = np.where(extent > 0, extent, own_size)
        self.reference = self.scaled(points)
        self._area = self._area_of(self.reference)

    def scaled(self, points: ArrayLike) -> Floats:
        """Return the points on the scale on which the reference front runs from 0 to 1."""
        return (np.asarray(points) - self.origin) / self.unit

    def hypervolume(self, points: ArrayLike) -> float:
        """Return the area that these points dominate, in percent of the reference front's."""
        return round(100 * self._area_of(self.scaled(points)) / self._area, _DECIMALS)

    def igd_plus(self, points: ArrayLike) -> float:
        """Return the mean, over the reference's points, of the least distance by which one of these is worse."""
        import moocore

        return round(float(moocore.igd_plus(self.scaled(points), ref=self.reference)), _DECIMALS)

    @staticmethod
    def _area_of(scaled: Floats) -> float:
        """Return the area that these scaled points dominate, up to the corner."""
        import moocore

        return float(moocore.hypervolume(scaled, ref=[CORNER, CORNER]))


def attainment_surface(fronts: Sequence[ArrayLike], percent: float) -> Floats:
    """Return the corners of the region that at least this percentage of the fronts reach, by rising first value."""
    import moocore

    runs = np.repeat(np.arange(len(fronts)), [len(np.asarray(front)) for front in fronts])
    corners = moocore.eaf(np.vstack(fronts).astype(float), runs, percentiles=[percent])[:, :2]
    return corners[corners[:, 0].argsort()]
