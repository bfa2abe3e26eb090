"""How a plan's forecasts fared on its own history: each of its last days, forecast from those before it."""

from nwfs_lab.hospital.forecast import Given, Hindcasts
from nwfs_lab.hospital.review.backtest_tables import backtest_tables
from nwfs_lab.hospital.review.scores import Backtest

_RECORD_CASES, _RECORD_DAYS = 2000, (15, 60)  # a plan's own backtest should cost it a second or two


def track_record(hindcasts: Hindcasts) -> Backtest | None:
    """Return the backtest of a history's last days, or None if it has no timestamps or too few to judge by."""
    if not hindcasts.history.has_clock:
        return None
    days = hindcasts.last_days(len(hindcasts.history.days), _RECORD_CASES, _RECORD_DAYS)
    found = Backtest("", *backtest_tables(hindcasts, days, Given()), {})
    return found if found.is_long_enough else None
