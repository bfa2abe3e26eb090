"""Forecast a plan's chances of overtime and the ranges of its starts, and say how far they can be trusted.

They come from playing the plan on days that are drawn to vary as those of a history did. A range is the span of time in
which a case enters its room on 8 days of 10. A hindcast is such a forecast of one of the history's own days.
"""

import numpy as np

from nwfs_lab.hospital.forecast import DRAWN_DAYS, ENOUGH, Forecast, Hindcasts, Risk, within_ranges
from nwfs_lab.hospital.plan.durations import are_unlike
from nwfs_lab.hospital.plan.history import EarlierDays
from nwfs_lab.hospital.records import room_key, room_title
from nwfs_lab.hospital.review import track_record
from nwfs_lab.hospital.suite import SuitePlan
from nwfs_lab.support import counted, listed

_LONG_DELAY = 25  # minutes; if nine first cases in ten were so late, the history may have had other hours


class Chances:
    """The forecast of one plan, with the `notes` and `warnings` on it.

    `risk` has the ranges and chances, or is None if the history is too short for any. `record` says how such forecasts
    fared on the history's own days, if it has enough of them. `doubted` has the names of the rooms whose ranges a
    warning casts doubt on.
    """

    def __init__(self, plan: SuitePlan, earlier: EarlierDays, date: object, turnover: float | None) -> None:
        forecast = Forecast(plan, earlier.outlook, date, turnover)
        self.plan, self._forecast = plan, forecast
        self.risk: Risk | None = None
        self.record: str | None = None
        self.doubted: set[str] = set()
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
            self._doubt_all()
        hindcasts = Hindcasts(earlier.history)
        self._describe_the_draws(forecast, earlier)
        self.warnings += [*_about_rooms(forecast), *_about_planned_times(forecast)]
        had_other_hours = self._check_hours(forecast)
        if not had_other_hours and (backtest := track_record(hindcasts)):
            self.record = backtest.record
            self.notes.append(self.record)
            if backtest.faults:
                self._doubt_all()
                self.warnings.append(
                    f"On the history's own days {' and '.join(backtest.faults)}. To see where, run nwfs-lab backtest."
                )
            self._name_failing_rooms(backtest.failing_rooms)
        self.risk = hindcasts.risk(forecast)

    def within_ranges(self) -> SuitePlan:
        """Return the plan with its times brought within their ranges, and add a note if that has changed any."""
        plan = within_ranges(self._forecast, self.risk) if self.risk else self.plan
        if moved := int((self.plan.room_in != plan.room_in).sum()):
            self.notes.append(
                f"The times of {counted(moved, 'case')} follow the forecast rather than the mean turnover, which would "
                "have put one outside its range."
            )
        return plan

    def _doubt_all(self) -> None:
        """Mark the ranges of all rooms as doubtful."""
        self.doubted = {room.name for room in self.plan.day.rooms}

    def _name_failing_rooms(self, faults: dict[str, str]) -> None:
        """Warn of, and mark as doubtful, each room of the plan whose ranges failed on the history's own days.

        `faults` says what was wrong, by the history's name for the room.
        """
        by_key = {room_key(room): fault for room, fault in faults.items()}
        for room in self.plan.day.rooms:
            if fault := by_key.get(room_key(room.name)):
                self.doubted.add(room.name)
                self.warnings.append(
                    f"In {room_title(room.name)} on the history's own days {fault}. Do not rely on them."
                )

    def _check_hours(self, forecast: Forecast) -> bool:
        """Add a note or a warning on when the history's first cases began, and return whether it had other hours.

        That is so if its rooms' days did not begin with today's session, and the user has not given its hours. Unless
        the user does, nothing tells a history of other hours from one of late starts for sure.
        """
        lateness, knows_its_hours = forecast.lateness, forecast.outlook.history.knows_its_hours
        if not lateness.first_start:
            return False
        remedy = "give the history's own hours with --history-session"
        if not knows_its_hours and (began := lateness.when_rooms_began(forecast.cases)):
            self.warnings.append(
                f"Earlier days did not begin with this session: {began}. Late starts were measured from those times. "
                f"If that is wrong, correct --session, or {remedy}."
            )
            return True
        early, usual = np.quantile(lateness.first_start.sample, (0.1, 0.5))
        side = "before" if usual < 0 else "after"
        text = f"The history's first cases entered a median of {abs(usual):.0f} minutes {side} the start"
        if knows_its_hours or (usual >= 0 and early < _LONG_DELAY):
            self.notes.append(f"{text} of {'their' if knows_its_hours else 'this'} session.")
        else:
            self.warnings.append(
                f"{text} of this session, and the forecast expects the same. If its sessions began at another time, "
                f"{remedy}."
            )
        if mixed_hours := lateness.mixed_hours_warning():
            self.warnings.append(mixed_hours)
        return False

    def _describe_the_draws(self, forecast: Forecast, earlier: EarlierDays) -> None:
        """Add a note on what varies in the drawn days.

        If the history shows no late starts, or no turnover where that is needed, warn of it and doubt all ranges.
        """
        distributions = {
            "late first starts": forecast.lateness.first_start,
            "uneven turnover": forecast.lateness.turnover,
        }
        drawn = ["durations", *(name for name, distribution in distributions.items() if distribution)]
        if len(earlier.history.days) > 1:
            drawn.append("slow days")
        self.notes.append(
            f"Chances and ranges come from {DRAWN_DAYS:,} days with the history's {listed(drawn)}. The order is kept, "
            "and a room that is ahead calls its patients sooner."
        )
        if all(len(order) == 1 for order in forecast.plan.orders) or forecast.outlook.habits.turnover is not None:
            del distributions["uneven turnover"]  # it is not needed, or surgeons' handovers stand for it
        lacking = [name for name, distribution in distributions.items() if not distribution]
        if lacking:
            self._doubt_all()
            remedy = (
                "Give one with more days, and its rooms" if earlier.history.has_clock else "Give one with timestamps"
            )
            self.warnings.append(
                f"The history does not show {' or '.join(lacking)}, so the ranges are likely too narrow and the "
                f"chances of overtime too low. {remedy}."
            )


def _about_rooms(forecast: Forecast) -> list[str]:
    """Return a list with a warning if a history of several rooms with timestamps lacks some of the plan's rooms."""
    history = forecast.outlook.history
    new = dict.fromkeys(
        f'"{case.room}"'
        for case, code in zip(forecast.cases, forecast.room_codes, strict=True)
        if case.room and not code
    )
    if not new or not history.has_clock or forecast.outlook.rooms < 2:
        return []
    known = dict.fromkeys(f'"{room}"' for room in history.days[-1].rooms)
    return [
        f"The history has no room {listed(new)}, so it starts and turns over as the history's rooms do together. If it "
        f"is one of those, such as {listed(known, 3)}, spell it alike."
    ]


def _about_planned_times(forecast: Forecast) -> list[str]:
    """Return a list with a warning on the cases whose planned time in the room is far from the forecast's, if any.

    A case keeps its planned duration in the timetable, while the forecast weighs it against the history.
    """
    unlike = [
        f"{case.name} (planned {case.planned[1]:g}, expected {expected:.0f})"
        for case, expected in zip(forecast.cases, forecast.spread.centres[:, 1], strict=True)
        if case.left is None and are_unlike(case.planned[1], expected)
    ]
    if not unlike:
        return []
    return [f"Chances and ranges expect other minutes in the room than are planned, by the history: {listed(unlike)}."]
