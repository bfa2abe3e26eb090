"""What a planner could have known of each case's durations on the morning of its day."""

from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.forecast.case_arrays import Experience
from nwfs_lab.hospital.forecast.estimator import Estimator
from nwfs_lab.hospital.records import LogOptions
from nwfs_lab.support import Floats


class Foresight(NamedTuple):
    minutes: Floats  # cases × stages; NaN where nothing was known yet
    source: str | None  # in words, or None if the log has nothing to plan on
    guessed: int  # cases with no plan, no booking and no earlier case of their procedure


def known_each_morning(
    experience: Experience, planned: Floats, options: LogOptions, first_shares: Floats | None = None
) -> Foresight:
    """`planned` has the log's own plans, and NaN for the cases that are to be estimated."""
    minutes, guessed, by_surgeon = planned.copy(), 0, False
    if not (options.planned or options.booked or options.procedure):
        return Foresight(minutes, None, 0)
    lacking = np.flatnonzero(np.isnan(planned).any(axis=1))
    days, firsts = np.unique(experience.days[lacking], return_index=True)
    for day, rows in zip(days.tolist(), np.split(lacking, firsts[1:]), strict=False):
        estimator, cases = Estimator(experience, day, first_shares), experience.cases.part(rows)
        minutes[rows] = estimator.minutes(cases)
        guessed += int(((estimator.counts(cases) == 0) & np.isnan(cases.booking)).sum())
        by_surgeon = by_surgeon or (day > 0 and bool(cases.surgeon.any()) and estimator.uses_surgeons(cases))
    return Foresight(
        minutes, _source(options) + ", adjusted by surgeon" * (by_surgeon and not options.planned), guessed
    )


def _source(options: LogOptions) -> str:
    if options.planned:
        return "the log's planned durations"
    if not options.booked:
        return "medians by procedure from earlier days"
    if options.procedure:
        return "a blend of the booked time and the procedure's earlier days"
    return "the booked time, spread over the stages as on earlier days"
