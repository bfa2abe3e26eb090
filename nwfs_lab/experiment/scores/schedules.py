"""The schedules behind rows of results, for metrics that ask for them."""

from collections.abc import Callable, Mapping
from functools import cache

import pandas as pd

from nwfs_lab.experiment.axes.columns import PLAN_COLUMNS, as_planned
from nwfs_lab.experiment.axes.compared_figure import are_fronts
from nwfs_lab.problem import Instance, Schedule, StoredPlan
from nwfs_lab.support import InputError

Instances = Callable[[], Mapping[tuple[str, str], Instance]]  # by (name, digest). They may have to be made again
Schedules = Callable[[pd.DataFrame], list[Schedule]]


def schedules_from(instances: Instances) -> Schedules:
    """Return a function that gives the Schedule of each of some rows. `instances` is called once, if at all."""
    known = cache(instances)

    def schedules_of(rows: pd.DataFrame) -> list[Schedule]:
        """Return the schedule of each row's stored plan, or raise InputError if the rows have none to give."""
        if are_fronts(rows):
            raise InputError("a front has no single schedule")
        if not as_planned(rows).all():
            raise InputError("a replayed run has no schedules, only means over its scenarios")
        found = []
        for name, digest, *texts in rows.reindex(columns=["instance", "digest", *PLAN_COLUMNS]).to_numpy():
            if (name, digest) not in known():
                raise InputError(f"{name} can no longer be made as it was, so its schedules are not to be had")
            stored = StoredPlan._make(text if isinstance(text, str) else None for text in texts)
            found.append(Schedule(known()[name, digest], stored.plan))
        return found

    return schedules_of
