"""A plan's chances and ranges, with how far they can be trusted."""

from nwfs_lab.hospital.forecast import DRAWN_DAYS, ENOUGH, Forecast, Hindcasts, Risk
from nwfs_lab.hospital.plan.history import EarlierDays
from nwfs_lab.hospital.review import track_record
from nwfs_lab.hospital.suite import Plan
from nwfs_lab.support import counted, listed


class Chances:
    """`record` says how such forecasts fared on the history's own days, if it has enough of them."""

    def __init__(self, plan: Plan, earlier: EarlierDays, date: object) -> None:
        forecast = Forecast(plan, earlier.outlook, date)
        self.risk: Risk | None = None
        self.record: str | None = None
        self.notes: list[str] = []
        self.warnings: list[str] = []
        if not forecast.is_possible:
            self.warnings.append(
                "No procedure occurs twice in the history, so it cannot tell how durations vary. For chances of "
                "overtime and ranges of starts, give a longer one."
            )
            return
        if forecast.spread.fewest < ENOUGH:
            few = counted(forecast.spread.fewest, "earlier case")
            self.warnings.append(f"Chances and ranges rest on only {few}. Do not rely on them.")
        hindcasts = Hindcasts(earlier.history)
        self._describe(forecast, earlier)
        if other_hours := forecast.lateness.warning(plan.day.cases):
            self.warnings.append(other_hours)
        elif backtest := track_record(hindcasts):
            self.record = backtest.record
            self.notes.append(self.record)
            if backtest.faults:
                self.warnings.append(
                    f"On the history's own days {' and '.join(backtest.faults)}. To see where, run nwfs-lab backtest."
                )
        self.risk = forecast.risk(hindcasts.levels(len(earlier.history.days)))

    def _describe(self, forecast: Forecast, earlier: EarlierDays) -> None:
        margins = {"late first starts": forecast.lateness.first_start, "uneven turnover": forecast.lateness.turnover}
        drawn = ["durations", *(name for name, margin in margins.items() if margin)]
        drawn += ["slow days"] * (len(earlier.history.days) > 1)
        self.notes.append(
            f"Chances and ranges come from {DRAWN_DAYS:,} days with the history's {listed(drawn)}. The order is kept, "
            "and a room that is ahead calls its patients sooner."
        )
        if all(len(order) == 1 for order in forecast.plan.orders) or forecast.outlook.habits.turnover is not None:
            del margins["uneven turnover"]  # it is not needed, or surgeons' handovers stand for it
        lacking = [name for name, margin in margins.items() if not margin]
        if lacking:
            remedy = (
                "Give one with more days, and its rooms" if earlier.history.has_clock else "Give one with timestamps"
            )
            self.warnings.append(
                f"The history does not show {' or '.join(lacking)}, so the ranges are likely too narrow and the "
                f"chances of overtime too low. {remedy}."
            )
