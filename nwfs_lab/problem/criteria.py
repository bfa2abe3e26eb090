"""The built-in objectives, and the form that the lab gives to any objective plugin: a criterion.

An `Objective` blends a criterion with the makespan. α is the makespan's weight, so α = 0 minimises the criterion alone.
TCT is the total completion time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from nwfs_lab.problem.job_costs import LATENESS, TARDINESS, TARDY, Regular
from nwfs_lab.problem.schedule import Schedule
from nwfs_lab.support import InputError, traits_of, unknown

MAKESPAN, TCT = "makespan", "total_completion_time"
BUILT_IN_OBJECTIVES = {
    MAKESPAN: Regular(
        "makespan", "When the last job completes. It is alpha=1.", LATENESS, is_max=True, reads_due=False
    ),
    TCT: Regular("total completion time", "The sum of the completion times.", LATENESS, reads_due=False),
    "weighted_completion_time": Regular(
        "weighted completion time", "The sum of weight × completion time.", LATENESS, reads_due=False, reads_weight=True
    ),
    "total_tardiness": Regular("total tardiness", "The sum of how late each late job is.", TARDINESS),
    "weighted_tardiness": Regular("weighted tardiness", "The sum of weight × tardiness.", TARDINESS, reads_weight=True),
    "max_lateness": Regular(
        "maximum lateness", "How late the latest job is; below 0 if all are early.", LATENESS, is_max=True
    ),
    "max_tardiness": Regular("maximum tardiness", "How late the latest job is, or 0.", TARDINESS, is_max=True),
    "tardy_jobs": Regular("number of tardy jobs", "How many jobs complete after their due dates.", TARDY),
}


@dataclass(frozen=True)
class Criterion:
    """An objective's name, with the function that gives its value on a schedule."""

    name: str
    function: Callable[[Schedule], Any]

    @property
    def regular(self) -> Regular | None:
        """The built-in objective's form as costs of jobs, or None for a user's function, which can only be called."""
        return self.function if isinstance(self.function, Regular) else None

    @property
    def is_declared_regular(self) -> bool:
        """Whether a user's function says, by `traits(regular=True)`, that it never falls when a job completes later."""
        return traits_of(self.function).regular

    @cached_property
    def is_tct(self) -> bool:
        """Whether it is the built-in total completion time."""
        return self.regular == BUILT_IN_OBJECTIVES[TCT]

    @cached_property
    def is_makespan(self) -> bool:
        """Whether it is the built-in makespan."""
        return self.regular == BUILT_IN_OBJECTIVES[MAKESPAN]

    @property
    def is_classic(self) -> bool:
        """Whether it is the makespan or the total completion time, which every schedule reports anyway."""
        return self.is_tct or self.is_makespan

    @property
    def reads_due(self) -> bool:
        """Whether it is a built-in objective that needs due dates."""
        return bool(self.regular and self.regular.reads_due)


DEFAULT_CRITERION = Criterion(TCT, BUILT_IN_OBJECTIVES[TCT])


def as_criterion(given: Any) -> Criterion:
    """Return the criterion for a function or a built-in objective's name, or total completion time for None.

    A plugin's name raises InputError like any unknown one, since plugins are known only above this package.
    """
    if given is None:
        return DEFAULT_CRITERION
    if isinstance(given, Criterion):
        return given
    if callable(given):
        return Criterion(getattr(given, "__name__", "objective"), given)
    if not isinstance(given, str):
        raise InputError(f"objective={given!r} is not allowed. Give a name, or a function of a schedule.")
    if given not in BUILT_IN_OBJECTIVES:
        raise unknown("built-in objective", given, BUILT_IN_OBJECTIVES, " For your own, give the function itself.")
    return Criterion(given, BUILT_IN_OBJECTIVES[given])


def title_of(name: str) -> str:
    """Return what a sentence calls an objective: a built-in one's title, or else its name as it is."""
    return BUILT_IN_OBJECTIVES[name].title if name in BUILT_IN_OBJECTIVES else name
