"""One schedule in numbers: its timetable, and how far it is from the best possible."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from nwfs_lab.instances import best_known, catalogued, reading_of
from nwfs_lab.problem import (
    BUILT_IN_OBJECTIVES,
    TCT,
    Budget,
    Instance,
    Objective,
    Schedule,
    Solution,
    StoredPlan,
    Timetable,
    claim_from,
)
from nwfs_lab.search import trusted_bound
from nwfs_lab.support import InputError
from nwfs_lab.tables import UNITS
from nwfs_lab.tables.dates import moment_at, seconds_at

if TYPE_CHECKING:
    from pandas import DataFrame

_BOUND_SECONDS = 0.25  # it cuts a bound short only from about 2,000 jobs


def gap(solution: Solution, objective: str) -> dict[str, Any] | None:
    """Return the distance from the optimum, else from the best known value, else from any lower bound."""
    instance, alpha = solution.instance, int(objective == "makespan")
    value, known = getattr(solution, objective), best_known(instance, "makespan" if alpha else "tct")
    # A plugin's bound is its own word, and no ground for a gap.
    proven = solution.alpha == alpha and solution.built_in and (alpha == 1 or solution.criterion.is_tct)
    bounds = [solution.lower_bound] if proven and solution.lower_bound is not None else []
    if solution.optimal and proven:
        reference, kind = value, "optimum"
    elif known:
        reference, kind = instance.in_units(known.ticks), known.kind
        bounds.append(instance.in_units(known.lower_bound))
    else:
        if not bounds:
            if (bound := _quick_bound(Objective(instance, alpha))) is None:
                return None
            bounds.append(bound)
        reference, kind = bounds[0], "lower_bound"
    return {
        "reference": reference,
        "kind": kind,
        "percent": 100 * (value - reference) / reference if reference else 0.0,
        "lower_bound": max(bounds),
    }


def objective_gap(solution: Solution) -> dict[str, Any] | None:
    """As `gap`, for a named objective. None if no bound is known, and without a percentage of 0 or less."""
    objective, value = Objective(solution.instance, 0, solution.criterion), solution.objective_value
    is_bounded = solution.built_in and solution.alpha == 0
    bound = solution.lower_bound if is_bounded else None
    if bound is None and (bound := _quick_bound(objective)) is None:
        return None
    reference, kind = bound, "optimum" if claim_from(value, bound).optimal else "lower_bound"
    known = None if objective.is_called else catalogued(solution.instance.digest, objective.name)
    if known and kind != "optimum":
        reference, kind, bound = known.ticks, known.kind, max(bound, known.lower_bound)
    percent = 0.0 if value == reference else 100 * (value - reference) / reference if reference > 0 else None
    return {"reference": reference, "kind": kind, "percent": percent, "lower_bound": bound}


def _quick_bound(objective: Objective) -> float | None:
    bound = trusted_bound(objective, Budget(1, time_limit=_BOUND_SECONDS))
    return None if bound is None else objective.bound_of(bound)


def lateness_of(schedule: Schedule) -> Any:
    """By job: its completion less its due date, exactly. None unless each job has a due date."""
    try:
        costs = BUILT_IN_OBJECTIVES["max_lateness"].costs(schedule.instance)
    except InputError:
        return None
    return costs.in_units(costs.of_jobs(slice(None), schedule.completion_ticks))


def late_jobs(schedule: Schedule) -> list[dict[str, Any]] | None:
    """In the order of the sequence."""
    if (lateness := lateness_of(schedule)) is None:
        return None
    instance, names = schedule.instance, schedule.instance.job_names
    columns = {"due": instance.job_data["due"], "completion": schedule.completions, "lateness": lateness}
    return [
        {"job": names[job]} | {name: values[job].item() for name, values in columns.items()}
        for job in schedule.sequence
        if lateness[job] > 0
    ]


def on_the_clock(instance: Instance, times: Any) -> list[str] | None:
    """As dates with times, if the user said on which day the schedule begins."""
    start, unit = reading_of(instance).start, reading_of(instance).unit
    if start is None or unit not in UNITS:
        return None
    seconds = np.rint(np.asarray(times, float) * UNITS[unit] / 1000).clip(-6e10, 2e11).astype("timedelta64[s]")
    moments = np.datetime64(start.replace(tzinfo=None), "s") + seconds
    if start.tzinfo:
        local = (moment_at(seconds_at(start) + second, start.tzinfo) for second in seconds.astype(int).tolist())
        moments = np.array([moment.replace(tzinfo=None) for moment in local], "datetime64[s]")
    precision: Any = "s" if (moments.astype(np.int64) % 60).any() else "m"
    return [text.replace("T", " ") for text in np.datetime_as_string(moments, precision).tolist()]


def timetable(schedule: Schedule) -> DataFrame:
    """A row for each job on each machine, in the order of the sequence."""
    import pandas as pd

    instance, order = schedule.instance, schedule.sequence
    n, m = instance.n_jobs, instance.n_machines
    table = pd.DataFrame(
        {
            "position": np.arange(1, n + 1).repeat(m),
            "job": np.array(instance.job_names, dtype=object)[order].repeat(m),
            "machine": list(instance.machine_names) * n,
            "start": schedule.starts[order].ravel(),
            "end": schedule.ends[order].ravel(),
        }
    )
    if (schedule.leaves != schedule.ends).any():
        table["leave"] = schedule.leaves[order].ravel()
    if max(schedule.capacities) > 1:
        table["unit"] = schedule.machines[order].ravel() + 1
    if (choices := schedule.choices) is not None:
        table["choice"] = choices[order].repeat(m)
    if instance.shop.setups is not None or instance.shop.first_setups is not None:
        table["setup"] = schedule.setups[order].ravel()
    if instance.releases is not None:
        table["release"] = instance.releases[order].repeat(m)
    if (lateness := lateness_of(schedule)) is not None:
        table["due"], table["lateness"] = instance.job_data["due"][order].repeat(m), lateness[order].repeat(m)
    for column in table.columns.intersection(["start", "end", "leave", "due"]):
        if moments := on_the_clock(instance, table[column]):
            table[f"{column}_at"] = moments
    return table


def front_table(front: Sequence[Schedule], objective: str, values: Sequence[float]) -> DataFrame:
    import pandas as pd

    names = front[0].instance.job_names
    rows = [
        (
            schedule.makespan,
            schedule.total_completion_time,
            " ".join(map(str, schedule.sequence)),
            " > ".join(names[job] for job in schedule.sequence),
        )
        for schedule in front
    ]
    table = pd.DataFrame(rows, columns=["makespan", "total_completion_time", "sequence", "job_order"])
    if objective != TCT:
        table.insert(1, "objective_value" if objective in (*table, "starts", "choices") else objective, values)
    if front[0].choices is not None:
        table["choices"] = [StoredPlan.of(schedule).choices for schedule in front]
    if any(isinstance(schedule.plan, Timetable) for schedule in front):
        table["starts"] = [" ".join(f"{start:.15g}" for start in schedule.starts[:, 0]) for schedule in front]
    return table
