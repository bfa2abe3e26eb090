"""What a planner could have known of each case's durations on the morning of its day."""

from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.forecast.case_arrays import Experience
from nwfs_lab.hospital.forecast.estimator import Estimator
from nwfs_lab.hospital.records import LogOptions
from nwfs_lab.support import Floats


class Foresight(NamedTuple):
    """The durations of a log's cases as they could have been planned, and what they rest on."""

    minutes: Floats  # cases × stages; NaN where nothing was known yet
    source: str | None  # in words, or None if the log has nothing to plan on
    guessed: int  # cases with no plan, no booking and no earlier case of their procedure


def known_each_morning(
    experience: Experience, planned: Floats, options: LogOptions, first_shares: Floats | None = None
) -> Foresight:
    """Return each case's planned durations, or else their estimates from the days before its own.

    `planned` has the log's own plans, and NaN for the cases that are to be estimated. Until an earlier day has
    bookings, `first_shares` splits a booking over the stages.
    """
    minutes = planned.copy()
    if not (options.planned or options.booked or options.procedure):
        return Foresight(minutes, None, 0)
    guessed, by_surgeon = 0, False
    lacking = np.flatnonzero(np.isnan(planned).any(axis=1))
    days, firsts = np.unique(experience.days[lacking], return_index=True)
    for day, rows in zip(days.tolist(), np.split(lacking, firsts[1:]), strict=False):
        estimator = Estimator(experience, day, first_shares)
        cases = experience.cases.part(rows)
        minutes[rows] = estimator.minutes(cases)
        guessed += int(((estimator.counts(cases) == 0) & np.isnan(cases.booking)).sum())
        if not by_surgeon and day > 0 and cases.surgeon.any():
            by_surgeon = estimator.uses_surgeons(cases)
    source = _source(options)
    if by_surgeon and not options.planned:
        source += ", adjusted by surgeon"
    return Foresight(minutes, source, guessed)


def _source(options: LogOptions) -> str:
    """Return in words what the planned durations are, by the columns that the options name."""
    if options.planned:
        return "the log's planned durations"
    if not options.booked:
        return "medians by procedure from earlier days"
    if options.procedure:
        return "a blend of the booked time and the procedure's earlier days"
    return "the booked time, spread over the stages as on earlier days"
