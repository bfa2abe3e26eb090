"""Each heuristic's budget of CPU time or iterations, and whether its solves kept to it.

The axis ρ gives a budget of n·(m/2)·ρ ms for n jobs on m machines. Most functions here read a sweep's stored record,
`about`, in which a run is known by its number and a heuristic by its label.
"""

import math
import warnings
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.experiment.about import About, PluginFacts
from nwfs_lab.experiment.axes.choices import Choice
from nwfs_lab.problem import DEFAULT_TIME_PER_JOB, LIMITS
from nwfs_lab.support import Floats, InputError, counted, listed

# A solve cannot stop on the dot, and a clock ticks. Neither is an advantage.
GRACE_SECONDS = 0.005
OVER, FAR_OVER = 1.25, 2.0  # times the budget
_ONE_OFF_SECONDS = 0.1  # what a single solve may lose to an import or a busy machine
_ITS_DEFAULT = "its default limit"
_FORMS = {
    "time_limit": "{} s",
    "time_per_job": "{} s a job",
    "time_per_operation": "n·m·{} s",
    "iterations": "{} iterations",
}


def limit_at(rho: float | None, heuristic: Choice) -> dict[str, float]:
    """Return the option that gives a heuristic n·(m/2)·ρ ms. There is none if it takes no budget."""
    plugin = heuristic.plugin
    if rho is not None and "rho" in plugin.options and "rho" not in heuristic.options:
        warnings.warn(f"rho is the budget. For {plugin.name}'s own option, write heuristic.rho.", stacklevel=2)
    if rho is None or "budget" not in plugin.needs:
        return {}
    for name, limit in plugin.added(heuristic.options).items():
        if name != "iterations" and limit is not None:
            raise InputError(f"rho and {name}={limit:g} both give {heuristic.label} its CPU time. Keep one.")
    option = {"time_per_operation": _per_operation(rho)}
    if not plugin.added(option):
        raise InputError(f"rho cannot reach {plugin.name}, which has its own time_per_operation. Rename that option.")
    return option


def _per_operation(rho: float) -> float:
    """Return the seconds for each job and machine that give a budget of n·(m/2)·ρ ms."""
    return float(f"{rho / 2000:.15g}")


def limits_of(about: About, run: int, label: str) -> dict[str, float]:
    """Return the limits of time or iterations that a stored run had, by the option's name."""
    options = {key.removeprefix("heuristic."): value for key, value in about["runs"][run]["parameters"].items()}
    return limits_in(options, about["heuristics"][label])


def limits_in(options: dict[str, Any], described: PluginFacts) -> dict[str, float]:
    """Return the limits among a heuristic's options, by name, or the default limit if none is given.

    The result is empty where none is given and the heuristic takes no budget, or decides for itself as `exact` does.
    """
    given = {name: options[name] for name in LIMITS if isinstance(options.get(name), int | float)}
    if given or "budget" not in described["needs"] or _is_exact(described):
        return given
    return {"time_per_job": DEFAULT_TIME_PER_JOB}


def is_timed(about: About, run: int, label: str) -> bool:
    """Return whether a stored run had a limit in seconds, so that its results need not repeat."""
    limits = limits_of(about, run, label)
    return bool(limits.keys() - {"iterations"}) or (not limits and _is_exact(about["heuristics"][label]))


def _is_exact(heuristic: PluginFacts) -> bool:
    """Return whether this is one of the built-in exact solvers, which set their own time limits."""
    return heuristic["source"] == "built-in" and heuristic.get("function", heuristic["plugin"]).startswith("exact")


def budgets_of(table: pd.DataFrame, about: About) -> dict[str, str]:
    """Return the budget in words, by label, for those of a table's methods that have one."""
    found = {}
    for label, runs in table.drop_duplicates("run").groupby("label", sort=False)["run"]:
        if limits := limits_of(about, runs.iloc[0], label):
            words = {name: _in_words(name, limit) for name, limit in limits.items()}
            if all(_follows_rho(about, run, label) for run in runs):
                rhos = {about["runs"][run].get("rho") for run in table["run"].unique()} - {None}
                rho = rhos.pop() if len(rhos) == 1 else "ρ"
                words["time_per_operation"] = f"n·(m/2)·{rho} ms"
            found[label] = " or ".join(words.values())
        elif _is_exact(about["heuristics"][label]):
            found[label] = _ITS_DEFAULT
    return found


def _follows_rho(about: About, run: int, label: str) -> bool:
    """Return whether a stored run's time limit is the one that its ρ gives."""
    rho = about["runs"][run].get("rho")
    return rho is not None and limits_of(about, run, label).get("time_per_operation") == _per_operation(rho)


def unequal(rows: pd.DataFrame, about: About) -> str:
    """Return a sentence if the methods of these rows were given different budgets, and else ""."""
    by_budget: dict[str, list[str]] = {}
    for label, budget in budgets_of(rows, about).items():
        if budget != _ITS_DEFAULT:
            by_budget.setdefault(budget, []).append(label)
    if len(by_budget) > 4:
        return "The budgets differ: see the heuristics' options."
    parts = "; ".join(f"{budget} for {listed(labels, 3)}" for budget, labels in by_budget.items())
    return f"The budgets differ: {parts}." if len(by_budget) > 1 else ""


def _in_words(name: str, limit: float) -> str:
    """Return a limit as a reader sees it, such as "0.5 s a job"."""
    words = _FORMS[name].format(f"{limit:.12f}".rstrip("0").rstrip("."))
    return "1 iteration" if words == "1 iterations" else words


def allowed_seconds(limits: dict[str, Any], jobs: Any, machines: Any) -> Floats:
    """Return the CPU seconds that the limits allow on instances of these sizes: infinite if none is in seconds."""
    jobs = np.asarray(jobs, float)
    machines = np.asarray(machines, float)
    factors = {"time_limit": np.ones_like(jobs), "time_per_job": jobs, "time_per_operation": jobs * machines}
    seconds = [limits[name] * factor for name, factor in factors.items() if limits.get(name)]
    return np.min([np.full_like(jobs, math.inf), *seconds], axis=0)


def far_over(spent: Floats, allowed: Floats) -> str:
    """Return a clause if half of these solves or more took over twice their budget, and else "".

    A method that does so is in another contest than the rest. The arguments hold each solve's CPU seconds.
    """
    if 2 * np.count_nonzero(spent > FAR_OVER * allowed + GRACE_SECONDS) < len(spent):
        return ""
    return f"it took {times(spent.sum() / allowed.sum())} its CPU budget"


def over(spent: Floats, allowed: Floats) -> str:
    """Return a clause if more solves ran over their budget, or by more, than chance explains, and else ""."""
    late = spent > OVER * allowed + GRACE_SECONDS
    is_habit = np.count_nonzero(late) > max(1, len(spent) / 10)
    is_any_far_over = (spent > FAR_OVER * allowed + _ONE_OFF_SECONDS).any()
    if not is_habit and not is_any_far_over:
        return ""
    count = f"{np.count_nonzero(late):,} of {counted(len(spent), 'solve')}"
    return f"it ran over its CPU budget in {count}, taking up to {times((spent / allowed).max())} as long"


def times(ratio: float) -> str:
    """Return a ratio in words, such as "2.5 times" or "12 times"."""
    return f"{ratio:,.0f} times" if ratio >= 9.95 else f"{ratio:.1f} times"
