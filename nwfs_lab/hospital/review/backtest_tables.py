"""Forecasts of a log's days beside what happened: a row a case, and a row a room-day.

A hindcast is the forecast of a past day, made from the days before it alone. `room_in` is a case's planned entry into
its room, and `room_in_from` and `room_in_to` bound the range that was forecast for it.
"""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from nwfs_lab.hospital.forecast import Given, Hindcast, Hindcasts, Spread, within_ranges

TIMES = ["room_in", "room_in_from", "room_in_to", "actual_room_in"]
BASELINE = ["baseline_from", "baseline_to"]
_MINUTES = ["booked_minutes", "forecast_minutes", "actual_minutes"]
_CASE_COLUMNS = ["day", "room", "position", "case", "earlier_cases", *_MINUTES, *TIMES, *BASELINE]
_ROOM_COLUMNS = ["day", "room", "cases", "overtime_chance", "overtime"]
Rows = list[tuple[object, ...]]


def backtest_tables(
    hindcasts: Hindcasts, days: Iterable[int], given: Given, done: Callable[[int], None] | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Forecast these days, and return the table of their cases and that of their room-days.

    Times of day are minutes from midnight. After each day, `done` is called with the number of days so far.
    """
    cases: Rows = []
    rooms: Rows = []
    for count, number in enumerate(days, start=1):
        if hindcast := hindcasts.of(number, given):
            of_cases, of_rooms = _rows_of_day(hindcasts, number, hindcast)
            cases += of_cases
            rooms += of_rooms
        if done:
            done(count)
    return pd.DataFrame(cases, columns=_CASE_COLUMNS), pd.DataFrame(rooms, columns=_ROOM_COLUMNS)


def _rows_of_day(hindcasts: Hindcasts, number: int, hindcast: Hindcast) -> tuple[Rows, Rows]:
    """Return one day's rows of cases and of rooms. With no timestamps, the times are NaN and the rooms have no rows."""
    day, forecast = hindcasts.history.days[number], hindcast.forecast
    times = np.full((len(TIMES) + len(BASELINE), len(hindcast.cases)), np.nan)
    rooms: Rows = []
    if forecast:
        risk = hindcasts.risk(forecast)
        entries, overtime = hindcasts.outcome(number, hindcast)
        planned = within_ranges(forecast, risk).room_in
        times = np.array([planned, risk.earliest, risk.latest, entries, *forecast.baseline_range])
        for room, chance, minutes in zip(
            forecast.plan.day.rooms, risk.overtime.tolist(), overtime.tolist(), strict=True
        ):
            rooms.append((day.name, room.name, len(hindcast.lists[room.name]), chance, minutes))
    outlook = forecast.outlook if forecast else hindcasts.history.before(number)
    spread = Spread(outlook.estimator, hindcast.cases)  # a forecast's own has the cases in another order
    positions = [position for members in hindcast.lists.values() for position in range(1, len(members) + 1)]
    counts = outlook.estimator.counts(spread.coded).tolist()  # of earlier cases of the same procedure
    expected = spread.centres[:, 1].round(2).tolist()
    cases: Rows = []
    for column, j in enumerate(hindcast.numbers):
        case = day.cases[j]
        minutes = case.booking, expected[column], case.in_room
        cases.append((day.name, case.room, positions[column], case.name, counts[column], *minutes, *times[:, column]))
    return cases, rooms
