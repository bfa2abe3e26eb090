"""Days as they may turn out, drawn from the history."""

import numpy as np

from nwfs_lab.hospital.plan.history import History
from nwfs_lab.support import Floats, stream
from nwfs_lab.tables import key

DAYS = 1000
ENOUGH = 10  # earlier cases, for a procedure to speak for itself


class Scenarios:
    def __init__(self, history: History) -> None:
        self.history, self.rng = history, stream("scenarios of a plan")
        self.against_plans = _ratios(history.actual, history.planned)
        self.has_plan = np.isfinite(history.planned[:, 1]) & (history.planned[:, 1] > 0) & (history.actual[:, 1] > 0)
        spreads = [self._spread(rows) for rows in history.rows_of.values() if len(rows) > 1]
        self.spread = np.concatenate(spreads) if spreads else np.empty((0, 3))

    def _spread(self, rows: list[int]) -> Floats:
        """Cases against their procedure's median. Among few, a case would draw that median towards itself."""
        own = self.history.actual[rows]
        if len(rows) >= ENOUGH:
            return _ratios(own, np.median(own, axis=0))
        return _ratios(own, np.array([np.median(np.delete(own, at, axis=0), axis=0) for at in range(len(rows))]))

    def outcomes(self, minutes: Floats, procedure: str, from_list: bool) -> Floats:
        """What a case of these planned minutes may take: a row for each earlier case that bears on it."""
        history = self.history
        rows = history.rows_of.get(key(procedure), [])
        if from_list and self.has_plan.sum() >= min(ENOUGH, len(self.spread) + 1):
            alike = [row for row in rows if self.has_plan[row]]
            return minutes * self.against_plans[alike if len(alike) >= ENOUGH else self.has_plan]
        if not rows:
            return minutes * self.spread
        typical = np.median(history.actual[rows], axis=0)
        # A longer booking may know of this patient; a shorter one is more often a hope.
        return np.maximum(minutes, typical) * (self._spread(rows) if len(rows) >= ENOUGH else self.spread)

    def draw(self, outcomes: Floats, elapsed: float = 0) -> Floats:
        """DAYS of them. A case under way takes longer than it has so far."""
        longer = outcomes[outcomes[:, 1] > elapsed]
        drawn = self.rng.choice(longer if len(longer) else outcomes, DAYS)
        drawn[:, 1] = np.maximum(drawn[:, 1], max(elapsed, 1))
        return drawn


def _ratios(actual: Floats, expected: Floats) -> Floats:
    return np.divide(actual, expected, out=np.ones_like(actual), where=np.nan_to_num(expected) > 0)
