"""One schedule in numbers: its timetable, its late jobs, and how far it is from the best possible.

Ticks are the whole-number unit in which an instance holds its times. The catalogue has the optima and best-known values
that come with the lab. α is the weight of the makespan, and the rest goes to the total completion time (TCT) or to a
named objective, the criterion.
"""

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
    """Return a solution's distance from the optimum, else from the best known value, else from any lower bound.

    `objective` names the attribute to measure: the makespan or the total completion time. The result has the
    reference, its kind, the distance in percent and the best lower bound. It is None if there is no reference.
    """
    instance = solution.instance
    alpha = int(objective == "makespan")
    value = getattr(solution, objective)
    known = best_known(instance, "makespan" if alpha else "tct")
    # The solution's own claims count only if they are about this objective, and not just a user's plugin's word.
    claims_count = solution.alpha == alpha and solution.built_in and (alpha == 1 or solution.criterion.is_tct)
    bounds = [solution.lower_bound] if claims_count and solution.lower_bound is not None else []
    if solution.optimal and claims_count:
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
    """Return what `gap` does for the solution's named objective, or None if no lower bound is known.

    The percentage is None if the reference is 0 or less, unless the solution meets it.
    """
    objective = Objective(solution.instance, 0, solution.criterion)
    value = solution.objective_value
    claims_count = solution.built_in and solution.alpha == 0
    bound = solution.lower_bound if claims_count else None
    if bound is None:
        bound = _quick_bound(objective)
    if bound is None:
        return None
    reference = bound
    kind = "optimum" if claim_from(value, bound).optimal else "lower_bound"
    known = None if objective.is_called else catalogued(solution.instance.digest, objective.name)
    if known and kind != "optimum":
        reference, kind = known.ticks, known.kind
        bound = max(bound, known.lower_bound)
    percent = None
    if value == reference:
        percent = 0.0
    elif reference > 0:
        percent = 100 * (value - reference) / reference
    return {"reference": reference, "kind": kind, "percent": percent, "lower_bound": bound}


def _quick_bound(objective: Objective) -> float | None:
    """Return a lower bound on the objective that takes a fraction of a second, or None if there is none."""
    bound = trusted_bound(objective, Budget(1, time_limit=_BOUND_SECONDS))
    return None if bound is None else objective.bound_of(bound)


def lateness_of(schedule: Schedule) -> Any:
    """Return each job's completion less its due date, computed exactly, or None unless every job has a due date."""
    try:
        costs = BUILT_IN_OBJECTIVES["max_lateness"].costs(schedule.instance)
    except InputError:
        return None
    return costs.in_units(costs.of_jobs(slice(None), schedule.completion_ticks))


def late_jobs(schedule: Schedule) -> list[dict[str, Any]] | None:
    """Return the name, due date, completion and lateness of each late job, in the order of the sequence.

    The result is None unless every job has a due date.
    """
    if (lateness := lateness_of(schedule)) is None:
        return None
    instance = schedule.instance
    names = instance.job_names
    columns = {"due": instance.job_data["due"], "completion": schedule.completions, "lateness": lateness}
    return [
        {"job": names[job]} | {name: values[job].item() for name, values in columns.items()}
        for job in schedule.sequence
        if lateness[job] > 0
    ]


def on_the_clock(instance: Instance, times: Any) -> list[str] | None:
    """Return times in the instance's unit as texts such as "2024-05-01 08:30", with seconds only if any needs them.

    The result is None unless the unit is known and the user said on which day the schedule begins.
    """
    reading = reading_of(instance)
    start, unit = reading.start, reading.unit
    if start is None or unit not in UNITS:
        return None
    seconds = np.rint(np.asarray(times, float) * UNITS[unit] / 1000).clip(-6e10, 2e11).astype("timedelta64[s]")
    moments = np.datetime64(start.replace(tzinfo=None), "s") + seconds
    if start.tzinfo:  # its clocks may change on the way
        local = (moment_at(seconds_at(start) + second, start.tzinfo) for second in seconds.astype(int).tolist())
        moments = np.array([moment.replace(tzinfo=None) for moment in local], "datetime64[s]")
    precision: Any = "s" if (moments.astype(np.int64) % 60).any() else "m"
    return [text.replace("T", " ") for text in np.datetime_as_string(moments, precision).tolist()]


def timetable(schedule: Schedule) -> DataFrame:
    """Return a table with a row for each job on each machine, in the order of the sequence.

    Columns such as "setup", "release" and "due" appear only where the schedule or its instance has such a thing.
    """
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
        table["due"] = instance.job_data["due"][order].repeat(m)
        table["lateness"] = lateness[order].repeat(m)
    for column in table.columns.intersection(["start", "end", "leave", "due"]):
        if moments := on_the_clock(instance, table[column]):
            table[f"{column}_at"] = moments
    return table


def front_table(front: Sequence[Schedule], objective: str, values: Sequence[float]) -> DataFrame:
    """Return a table with a row for each schedule of a Pareto front: its objectives and its plan.

    `objective` names the front's second objective, and `values` has that for each schedule.
    """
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
        is_name_taken = objective in (*table, "starts", "choices")
        table.insert(1, "objective_value" if is_name_taken else objective, values)
    if front[0].choices is not None:
        table["choices"] = [StoredPlan.of(schedule).choices for schedule in front]
    if any(isinstance(schedule.plan, Timetable) for schedule in front):
        table["starts"] = [" ".join(f"{start:.15g}" for start in schedule.starts[:, 0]) for schedule in front]
    return table
