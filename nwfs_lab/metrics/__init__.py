"""The built-in metrics. Each sums up one run's results, which have a row for each instance, in one number.

`rpd` is the relative percentage deviation from a reference, such as the optimum, and ARPD is its average. Alpha is the
makespan's weight in the objective. A scenario is one draw of actual times on which a plan is replayed, and a front is
a set of Pareto-optimal schedules. Users see the first line of each metric's docstring.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from nwfs_lab.support import Functions, hookimpl, traits

if TYPE_CHECKING:
    from pandas import DataFrame


def arpd(results: DataFrame) -> float:
    """Average relative percentage deviation from the reference, at the run's alpha."""
    return results["rpd"].mean()


def mpd(results: DataFrame) -> float:
    """Maximum percentage deviation from the reference, at the run's alpha."""
    return results["rpd"].max()


@traits(higher_is_better=True)
def pbs(results: DataFrame) -> float:
    """Percentage of instances on which no compared heuristic does better."""
    return 100 * results["best"].mean()


def cpu_seconds(results: DataFrame) -> float:
    """Mean CPU time of a solve, distance matrix included, compilation excluded."""
    return results["cpu_seconds"].mean()


def tob(results: DataFrame) -> float:
    """Mean trade-off balance: both objectives over their references, weighted by alpha."""
    return results["tob"].mean()


def arpd_makespan(results: DataFrame) -> float:
    """ARPD of the makespan."""
    return results["rpd_makespan"].mean()


def arpd_tct(results: DataFrame) -> float:
    """ARPD of the total completion time."""
    return results["rpd_tct"].mean()


def arpd_p95(results: DataFrame) -> float:
    """ARPD of the 95th percentile over the scenarios, in place of their mean."""
    return results["rpd_p95"].mean()


def waiting(results: DataFrame) -> float:
    """A job's mean waiting, from its call to its completion."""
    return results["waiting"].mean()


def waiting_p95(results: DataFrame) -> float:
    """The same in the scenario at the 95th percentile.

    That is a job's mean waiting at its 95th percentile over the scenarios, averaged over the instances.
    """
    return results["waiting_p95"].mean()


def rdi(results: DataFrame) -> float:
    """Mean relative deviation index: 0 is the reference or the best compared heuristic, and 100 the worst."""
    return results["rdi"].mean(skipna=False)


def primal_integral(results: DataFrame) -> float:
    """The best deviation so far, averaged over the CPU budget. It starts at 10%, and never counts as more."""
    return results.loc[results["rpd"].notna(), "primal_integral"].mean(skipna=False)


@traits(higher_is_better=True)
def hypervolume(results: DataFrame) -> float:
    """Mean area that a front dominates, in percent of the reference front's."""
    return results["hypervolume"].mean()


def igd_plus(results: DataFrame) -> float:
    """Mean IGD+: how far a front falls short of each reference point, in units of the reference front's extent."""
    return results["igd_plus"].mean()


@traits(higher_is_better=True)
def front_size(results: DataFrame) -> float:
    """Mean number of points in a front. More need not be better."""
    return results["front_size"].mean()


# Only BUILT_IN is announced. The others join sweeps that have fronts, traces of progress, named objectives or replays.
OF_FRONTS = {function.__name__: function for function in (hypervolume, igd_plus, pbs, cpu_seconds, front_size)}
OF_TRACES = {"primal_integral": primal_integral}
OF_OBJECTIVES = {"rdi": rdi}
OF_REPLAYS = {function.__name__: function for function in (arpd_p95, waiting, waiting_p95)}
BUILT_IN = {function.__name__: function for function in (arpd, mpd, pbs, cpu_seconds, tob, arpd_makespan, arpd_tct)}
__all__ = ["OF_FRONTS", "OF_OBJECTIVES", "OF_REPLAYS", "OF_TRACES"]


@hookimpl
def nwfs_metrics() -> Functions:
    """Announce the metrics that every ordinary sweep has, by name."""
    return BUILT_IN
