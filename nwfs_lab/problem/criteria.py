"""What α = 0 minimises. An objective plugin is a criterion, which an Objective blends with the makespan."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from nwfs_lab.problem.job_costs import LATENESS, TARDINESS, TARDY, Regular
from nwfs_lab.problem.schedule import Schedule
from nwfs_lab.support import InputError, traits_of, unknown

MAKESPAN, TCT = "makespan", "total_completion_time"
BUILT_IN_OBJECTIVES = {
    MAKESPAN: Regular("makespan", "When the last job completes. It is alpha=1.", LATENESS, True, reads_due=False),
    TCT: Regular("total completion time", "The sum of the completion times.", LATENESS, reads_due=False),
    "weighted_completion_time": Regular(
        "weighted completion time", "The sum of weight × completion time.", LATENESS, reads_due=False, reads_weight=True
    ),
    "total_tardiness": Regular("total tardiness", "The sum of how late each late job is.", TARDINESS),
    "weighted_tardiness": Regular("weighted tardiness", "The sum of weight × tardiness.", TARDINESS, reads_weight=True),
    "max_lateness": Regular(
        "maximum lateness", "How late the latest job is; below 0 if all are early.", LATENESS, True
    ),
    "max_tardiness": Regular("maximum tardiness", "How late the latest job is, or 0.", TARDINESS, True),
    "tardy_jobs": Regular("number of tardy jobs", "How many jobs complete after their due dates.", TARDY),
}


@dataclass(frozen=True)
class Criterion:
    name: str
    function: Callable[[Schedule], Any]

    @property
    def regular(self) -> Regular | None:
        """None for a user's function, of which nothing is known but its values."""
        return self.function if isinstance(self.function, Regular) else None

    @property
    def is_declared_regular(self) -> bool:
        """Whether a user's function says, by `traits(regular=True)`, that it never falls when a job completes later."""
        return traits_of(self.function).regular

    @cached_property
    def is_tct(self) -> bool:
        return self.regular == BUILT_IN_OBJECTIVES[TCT]

    @cached_property
    def is_makespan(self) -> bool:
        return self.regular == BUILT_IN_OBJECTIVES[MAKESPAN]

    @property
    def is_classic(self) -> bool:
        """Whether every schedule has its value anyway."""
        return self.is_tct or self.is_makespan

    @property
    def reads_due(self) -> bool:
        return bool(self.regular and self.regular.reads_due)


DEFAULT_CRITERION = Criterion(TCT, BUILT_IN_OBJECTIVES[TCT])


def as_criterion(given: Any) -> Criterion:
    """From a function, or the name of a built-in objective. Plugins' names are known only above this package."""
    if given is None or isinstance(given, Criterion):
        return given or DEFAULT_CRITERION
    if callable(given):
        return Criterion(getattr(given, "__name__", "objective"), given)
    if not isinstance(given, str):
        raise InputError(f"objective={given!r} is not allowed. Give a name, or a function of a schedule.")
    if given not in BUILT_IN_OBJECTIVES:
        raise unknown("built-in objective", given, BUILT_IN_OBJECTIVES, " For your own, give the function itself.")
    return Criterion(given, BUILT_IN_OBJECTIVES[given])


def title_of(name: str) -> str:
    """An objective's name in a sentence."""
    return BUILT_IN_OBJECTIVES[name].title if name in BUILT_IN_OBJECTIVES else name
