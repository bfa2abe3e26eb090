"""What the forecasts of earlier days say of the next one: how far to lean on a baseline, and how wide to be.

A forecast gives each start, a case's entry into its room, a range that should hold it on 8 days of 10. A range's level
is the share of the forecast's drawn days that it holds. A lean is the weight with which a simple baseline is mixed into
the forecast. A plain room is one with nothing special in its day, so that a baseline may speak for it.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.forecast.baseline import OVERTIME
from nwfs_lab.hospital.forecast.drawn_days import Forecast
from nwfs_lab.hospital.forecast.ranges import PROMISED_SHARE
from nwfs_lab.hospital.records import Mask
from nwfs_lab.support import Floats, Ints

_LEANS = np.array([0.0, 0.25, 0.5, 0.75, 1.0])  # the shares that a baseline may have
_NARROWEST, _WIDEST = 0.3, 0.98  # levels
_BY_CHANCE, _BY_CHANCE_IN_A_ROOM = 1.5, 2.0  # standard errors
_CLEARLY = 1.0  # standard errors
_FEWEST_DAYS = 3
_DOUBT = 2.0  # in log loss: the evidence that it takes to go from the forecast's chances to a constant, or back
_SURE = 0.05  # a chance that is nearer to 0 or 1, and unlike all earlier ones, has a reason of its own


class Risk(NamedTuple):
    """A day's corrected forecast: each room's chance of overtime, and the range and median of each case's start."""

    overtime: Floats  # its chance, by room
    earliest: Floats  # entry into the room, by case
    median: Floats
    latest: Floats


class Lesson(NamedTuple):
    """How the forecasts of some earlier days fared."""

    # By start.
    day: Ints
    room: Ints  # as the history numbers it
    is_first: Mask
    needed: Floats  # starts × leans: the least level whose range would have held it
    score: Floats  # starts × leans: its interval score
    # By room-day.
    chance: Floats
    rate: Floats  # of overtime on the days before it
    overran: Mask


def lesson_of(forecast: Forecast, entries: Floats, overtime: Floats) -> Lesson:
    """Return how a forecast fared against the actual entries, by case, and the actual overtime, by room."""
    rooms = forecast.outlook.history.rooms_of(forecast.plan.day.cases)
    # A room that had other hours than its session is missed by any range.
    counts = ~np.isin(rooms, list(forecast.lateness.moved))
    entries = entries.round()
    leaning = [forecast.starts(np.full(len(rooms), lean)) for lean in _LEANS]
    is_plain = forecast.plain_rooms
    return Lesson(
        day=np.full(counts.sum(), forecast.outlook.day),
        room=rooms[counts],
        is_first=forecast.is_first[counts],
        needed=np.array([starts.level_needed(entries) for starts in leaning]).T[counts],
        score=np.array([starts.score(entries) for starts in leaning]).T[counts],
        chance=forecast.chances[is_plain],
        rate=np.full(is_plain.sum(), forecast.outlook.overtime_rate),
        overran=overtime[is_plain] >= OVERTIME,
    )


def calibrated(forecast: Forecast, lessons: list[Lesson]) -> Risk:
    """Return a forecast's chances and ranges, corrected by earlier days.

    A room's first start has other causes than its later ones, so each kind is corrected by itself.
    """
    rooms = forecast.outlook.history.rooms_of(forecast.plan.day.cases)
    leans = np.zeros(len(rooms))
    levels = np.full(len(rooms), PROMISED_SHARE)
    past = Lesson(*map(np.concatenate, zip(*lessons, strict=True))) if lessons else None
    if past:
        for is_first in (True, False):
            earlier = past.is_first == is_first
            today = forecast.is_first == is_first
            days = past.day[earlier]
            choice = _best_lean(past.score[earlier], days) if forecast.plain_rooms.any() else 0
            leans[today] = _LEANS[choice]
            levels[today] = levels_for(rooms[today], past.needed[earlier, choice], days, past.room[earlier])
    starts = forecast.starts(leans)
    earliest, latest = starts.range(levels)
    return Risk(_chances(forecast, past), earliest, starts.median, latest)


def _best_lean(scores: Floats, days: Ints) -> int:
    """Return the position in _LEANS of the lean with the best interval score, or 0 unless it clearly beats none."""
    if len(np.unique(days)) < _FEWEST_DAYS:
        return 0
    best = int(scores.sum(axis=0).argmin())
    gains = scores[:, 0] - scores[:, best]
    return best if gains.mean() > _CLEARLY * np.sqrt(variance_of_mean(gains, days)) else 0


def levels_for(rooms: Ints, needed: Floats, days: Ints, earlier_rooms: Ints) -> Floats:
    """Return a level for each of `rooms`: that of all rooms together, unless it has clearly failed in that one.

    The other arrays go by earlier start: the least level that would have held it, its day, and its room.
    """
    if len(np.unique(days)) < _FEWEST_DAYS:
        return np.full(len(rooms), PROMISED_SHARE)
    level = _level(needed, PROMISED_SHARE, _BY_CHANCE**2 * _variance_of_held(needed <= PROMISED_SHARE, days))
    # One room has too few days to tell how its starts hang together, so all rooms say that.
    room_days = days * (earlier_rooms.max() + 1) + earlier_rooms
    of_one_start = len(needed) * _variance_of_held(needed <= level, room_days)
    levels = np.full(len(rooms), level)
    for room in np.intersect1d(rooms, earlier_rooms):
        own = needed[earlier_rooms == room]
        levels[rooms == room] = _level(own, level, _BY_CHANCE_IN_A_ROOM**2 * of_one_start / len(own))
    return levels


def _level(needed: Floats, usual: float, by_chance: float) -> float:
    """Return the level at which these starts' ranges would have held as promised (split conformal prediction).

    The `usual` level stays if the square of its miss is within `by_chance`.
    """
    miss = (needed <= usual).mean() - PROMISED_SHARE
    if miss**2 <= by_chance:
        return usual
    aim = PROMISED_SHARE + by_chance / miss  # as James and Stein shrink an estimate
    return float(np.clip(np.quantile(needed, aim), _NARROWEST, _WIDEST))


def _variance_of_held(held: Mask, groups: Ints) -> float:
    """Return the variance of the share that was held. It is at least that of independent starts."""
    return max(variance_of_mean(held.astype(float), groups), PROMISED_SHARE * (1 - PROMISED_SHARE) / len(held))


def variance_of_mean(values: Floats, groups: Ints) -> float:
    """Return the variance of the values' mean, where those of one group, such as a day, hang together."""
    sums = np.bincount(np.unique(groups, return_inverse=True)[1], values - values.mean())
    return float(sums @ sums * len(sums) / (len(sums) - 1) / len(values) ** 2)


def _chances(forecast: Forecast, past: Lesson | None) -> Floats:
    """Return each room's chance of overtime, drawn towards the rate of earlier days as far as that has done better.

    Where lists are filled to their sessions, their content says little of their end, so the rate has the first word.
    """
    is_filled = forecast.outlook.estimator.uses_lengths(forecast.spread.coded)
    losses = _DOUBT * (1 - _LEANS if is_filled else _LEANS)  # by lean, here the weight of the rate
    seen = np.array([_SURE, 1 - _SURE])
    if past and len(past.chance):
        mixed = np.outer(1 - _LEANS, past.chance) + np.outer(_LEANS, past.rate)
        losses = losses - np.log(np.where(past.overran, mixed, 1 - mixed).clip(0.01)).sum(axis=1)
        seen = np.append(seen, past.chance.clip(0.01, 0.99))
    lean = _LEANS[losses.argmin()]
    # Beyond the chances that have been seen, the lean fades, so that 0 and 1 stay as they are.
    ends = np.array([seen.min(), seen.max()])
    leaning = (1 - lean) * ends + lean * forecast.outlook.overtime_rate
    chances = np.interp(forecast.chances, [0, *ends, 1], [0, *leaning, 1]).round(3)
    return np.where(forecast.plain_rooms, chances, forecast.chances)
