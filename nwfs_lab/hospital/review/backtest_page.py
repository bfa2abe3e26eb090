"""A backtest's report. It begins with whether the forecasts can be trusted.

A backtest forecasts each day of a case log from the days before it. Each case gets a range that should hold its start,
the entry into the room, on 8 days of 10, and each room gets a chance of overtime. The baseline is a simple forecast of
starts, which the ranges should beat.
"""

from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.hospital.records import in_natural_order, room_title
from nwfs_lab.hospital.review.managers import AS_BOOKED
from nwfs_lab.hospital.review.scores import FEWEST_DAYS, FEWEST_STARTS, HIGHEST, LOWEST, PROMISED, TOO_WIDE, Backtest
from nwfs_lab.report.figures import COLOURS, Figure
from nwfs_lab.report.pages import MISSING, Block, Bullets, Callout, Document, Folded, ReportTable, Section
from nwfs_lab.support import counted, listed

_BINS = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1])  # the edges of the bands of chances
_PLACES = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth or later")
_RANGES = (
    f"Entries into the room, against their ranges. Ranges that are right hold {PROMISED}%, and leave 10% on each side. "
    "The width is a range's mean length, in minutes. The interval score adds ten times the minutes by which a start "
    "missed its range, so lower is better. The baseline adds the earlier days' 10% and 90% points of the delay at a "
    "case's position to the bookings ahead of it; without bookings it takes those points of the time of day."
)
_Z = 1.96  # standard errors, for a 95% interval


def backtest_report(found: Backtest) -> dict[str, str | bytes]:
    """Return the files of a backtest's report, by name."""
    cautions = [Callout("Take note", text, warning=True) for text in found.about["warnings"]]
    if found.about["synthetic"]:
        cautions.append(Callout("Synthetic data", "These cases say nothing about any real hospital.", warning=True))
    sections = [Section("Can the forecasts be trusted?", [verdict(found), *cautions])]
    if len(found.starts):
        sections.append(Section("How often the ranges held", _range_blocks(found)))
        sections.append(Section("Overtime", _overtime_blocks(found)))
    sections += [
        Section("Durations", [duration_table(found)]),
        Section("What was tested", [Bullets(found.about["assumptions"])]),
    ]
    return Document("Backtest of the forecasts", backtest_headline(found), sections).files()


def backtest_headline(found: Backtest) -> str:
    """Return the backtest's first line: its log, and how many cases and days were forecast."""
    return (
        f"{found.about['source']}: {counted(len(found.cases), 'case')} on {counted(found.days, 'day')}, each day "
        f"forecast from those before it. The first {counted(found.about['warm_up'], 'day')} served only as history."
    )


def verdict(found: Backtest) -> Callout:
    """Return a callout whose title says whether the forecasts can be trusted, and whose text has the figures."""
    if not len(found.starts):
        return Callout("The forecasts cannot be checked", "The log has no starts to compare them with.", warning=True)
    text = f"The range for 8 days of 10 held {found.start_coverage_percent:.1f}% of {len(found.starts):,} starts"
    if interval := found.start_coverage_interval:
        text += f" (95% interval {interval[0]:.0f} to {interval[1]:.0f}%)"
    width = (found.starts["room_in_to"] - found.starts["room_in_from"]).mean()
    text += f", where {LOWEST} to {HIGHEST}% is good. It is {width:.0f} minutes wide on average."
    text = " ".join(filter(None, [found.failing_rooms_text, text, _score_text(found), _overtime_text(found)]))
    if found.faults:
        title = "The forecasts are too cautious" if found.faults == [TOO_WIDE] else "The forecasts cannot be trusted"
        return Callout(title, f"On this log {' and '.join(found.faults)}. {text}", warning=True)
    if not found.is_long_enough:
        needed = f"A verdict needs {FEWEST_DAYS} days and {FEWEST_STARTS} starts that were forecast."
        return Callout("There are too few days to tell", f"{needed} {text}", warning=True)
    if not found.trusted:
        return Callout(
            "It is too early to tell", f"{text} With more days, the miss may prove to be chance.", warning=True
        )
    if found.failing_rooms:
        rooms = listed(map(room_title, found.failing_rooms))
        return Callout(f"The forecasts hold on the whole, but not in {rooms}", text, warning=True)
    if 0 < (found.overtime_brier_of_constant or 0) <= (found.overtime_brier or 0):
        return Callout("The ranges hold, but the chances of overtime do not tell rooms apart", text, warning=True)
    return Callout("The forecasts can be trusted", text)


def _score_text(found: Backtest) -> str:
    """Return a sentence that compares the ranges' interval score with the baseline's, or "" if one is lacking."""
    score, baseline = found.start_interval_score, found.start_interval_score_of_baseline
    if score is None or baseline is None:
        return ""
    worth = "better than" if round(score) < round(baseline) else "no better than"
    return f"Its interval score is {score:.0f} minutes: {worth} the {baseline:.0f} of a simple baseline."


def _overtime_text(found: Backtest) -> str:
    """Return a sentence that compares the Brier score of the chances of overtime with that of one constant.

    If every room-day ran over, or none did, give the mean chance instead.
    """
    brier = found.overtime_brier or 0
    constant = found.overtime_brier_of_constant or 0
    rate = found.overran.mean()
    if not constant:
        chance = found.rooms["overtime_chance"].mean()
        return f"{'Every' if rate else 'No'} room-day ran over, and the mean chance of that was {chance:.0%}."
    worth = "better than" if brier < constant else "no better than"
    return (
        f"The chance of overtime has a Brier score of {brier:.3f}: {worth} the {constant:.3f} of giving every "
        f"room-day the same {rate:.0%}."
    )


def range_table(found: Backtest) -> ReportTable:
    """Return the table of how often the ranges held, by a case's position in its room and for all cases."""
    starts = found.starts
    places = starts["position"].clip(upper=len(_PLACES))
    groups = {_PLACES[place - 1]: cases for place, cases in starts.groupby(places)}
    return _coverage_table("ranges", "case in its room", groups | {"all": starts}, _RANGES)


def room_table(found: Backtest) -> ReportTable:
    """Return the table of how often the ranges held in each room."""
    starts = found.starts
    names = sorted(set(starts["room"]), key=in_natural_order)
    rooms = {room or "the room": starts[starts["room"] == room] for room in names}
    return _coverage_table("ranges_by_room", "room", rooms, "The same by room.")


def _coverage_table(name: str, heading: str, groups: dict[str, pd.DataFrame], caption: str) -> ReportTable:
    """Return a table of each group's starts before, within and after their ranges, with the mean width and scores."""
    rows = []
    for label, cases in groups.items():
        shares = [f"{100 * (cases['side'] == side).mean():.1f}" for side in (-1, 0, 1)]
        minutes = cases["room_in_to"] - cases["room_in_from"], cases["score"], cases["baseline_score"]
        means = [MISSING if column.isna().all() else f"{column.mean():.0f}" for column in minutes]
        rows.append([label, f"{len(cases):,}", *shares, *means])
    header = [heading, "starts", "before %", "within %", "after %", "width", "score", "baseline's"]
    return ReportTable(name, caption, header, rows)


def _range_blocks(found: Backtest) -> list[Block]:
    """Return the tables of how often the ranges held: by position, by room, and in up to four periods."""
    starts = found.starts
    days = np.array_split(starts["day"].unique(), min(4, found.days))
    periods = {f"{part[0]} to {part[-1]}": starts[starts["day"].isin(part)] for part in days if len(part)}
    return [
        range_table(found),
        room_table(found),
        Folded("By period", [_coverage_table("ranges_by_period", "days", periods, "The same by period.")]),
    ]


def _reliability(found: Backtest) -> pd.DataFrame:
    """Return a row for each band of chances of overtime, which compares the forecast with what happened.

    It has the number of room-days, their mean `chance`, the `rate` at which they ran over, and its 95% interval.
    """
    chances = found.rooms["overtime_chance"]
    bands = np.digitize(chances, _BINS[1:-1])
    table = pd.DataFrame({"chance": chances, "rate": found.overran}).groupby(bands)
    means, count = table.mean(), table.size()
    # Wilson's interval.
    centre = (means["rate"] * count + _Z**2 / 2) / (count + _Z**2)
    reach = _Z * np.sqrt(means["rate"] * (1 - means["rate"]) * count + _Z**2 / 4) / (count + _Z**2)
    return means.assign(count=count, low=centre - reach, high=centre + reach)


def _overtime_blocks(found: Backtest) -> list[Block]:
    """Return the Brier score of the chances of overtime in words, their reliability diagram, and its points."""
    bands = _reliability(found)

    def draw(figure: Any) -> None:
        """Plot each band's rate of overtime, with its interval, against its mean chance."""
        axes = figure.subplots()
        percent = 100 * bands
        axes.plot([0, 100], [0, 100], "--", color="#777777", linewidth=1)
        axes.vlines(percent["chance"], percent["low"], percent["high"], color=COLOURS[0], linewidth=1)
        axes.plot(percent["chance"], percent["rate"], "o-", color=COLOURS[0])
        axes.set(
            xlim=(-3, 103),
            ylim=(-3, 103),
            xlabel="forecast chance of overtime (%)",
            ylabel="room-days that ran over (%)",
        )

    caption = (
        "Reliability diagram. Chances that are true lie on the dashed line; above it, rooms ran over more often than "
        "forecast. The bars are 95% intervals, as if room-days were independent."
    )
    rows = []
    for band, row in bands.iterrows():
        label = f"{100 * _BINS[band]:.0f} to {100 * _BINS[band + 1]:.0f}%"
        rows.append([label, f"{row['count']:,.0f}", f"{100 * row['chance']:.1f}", f"{100 * row['rate']:.1f}"])
    header = ["chance", "room-days", "mean chance %", "ran over %"]
    return [
        f"{_overtime_text(found)} A Brier score is the mean squared error of the chances: 0 is perfect.",
        Figure("reliability", caption, draw, width=6.4, height=4.0),
        ReportTable("reliability", "The points of the diagram.", header, rows),
    ]


def duration_table(found: Backtest) -> ReportTable:
    """Return the table of the errors of the forecast times in the room, beside those of the bookings."""
    bookings = found.errors("booked_minutes")
    errors = {"forecast": found.errors("forecast_minutes")}
    if 0 < len(bookings) < len(errors["forecast"]):
        errors["forecast, where booked"] = found.errors("forecast_minutes", booked_only=True)
    errors["the hospital's bookings"] = bookings
    rows = []
    for label, minutes in errors.items():
        figures = minutes.abs().mean(), minutes.mean(), 100 * (minutes.abs() <= AS_BOOKED).mean()
        cells = [f"{round(figure, 1) + 0:.1f}" for figure in figures] if len(minutes) else [MISSING] * 3
        rows.append([label, f"{len(minutes):,}", *cells])
    caption = "Minutes in the room. The error is the mean either way, and the overrun is actual less expected."
    if bookings.empty:
        caption += " For the hospital's own bookings, give --booked."
    return ReportTable(
        "durations", caption, ["expected by", "cases", "error", "overrun", f"within {AS_BOOKED} min %"], rows
    )
