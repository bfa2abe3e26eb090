"""What became of one solve."""

import time
import traceback
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from nwfs_lab.support import HeuristicError, describe
from nwfs_lab.workers.provenance import Link

if TYPE_CHECKING:
    from nwfs_lab.problem import Solution


@dataclass(frozen=True, slots=True)
class Outcome:
    status: str  # ok, error, invalid, timeout or crashed
    sequence: str = ""
    makespan: int | None = None  # in ticks, as is tct
    tct: int | None = None
    cpu_seconds: float | None = None
    optimal: bool = False
    lower_bound: float | None = None
    trace: tuple[tuple[float, ...], ...] = ()  # as a Solution's; under another objective each step ends in its value
    error: str = ""
    traceback: str = ""
    finished: float = field(default_factory=time.time)
    drew: bool = False  # whether another seed might have given another result
    inputs: str = ""  # the last link of what its worker had read
    links: tuple[Link, ...] = ()  # those that this solve added
    starts: str | None = None  # by job and in ticks, where the heuristic returned a timetable
    played: tuple[float, ...] = ()  # the figures of a trial, which has no sequence of its own
    objective_value: float | None = None  # if the objective is a user's
    earlier_solves: int = 0  # of its worker, any of which may have changed it
    verdict: str = ""  # of the spot check on its method, if there has been one

    @property
    def ok(self) -> bool:
        return self.status == "ok"

    def has_plan_of(self, other: "Outcome") -> bool:
        """Return whether both found the same sequence or timetable. A failure has none."""
        return (self.sequence, self.starts) == (other.sequence, other.starts)

    @classmethod
    def of(cls, solution: "Solution") -> "Outcome":
        plan = solution.plan
        values = [[value] for value in solution.trace_values] or [[]] * len(solution.trace)
        return cls(
            "ok",
            " ".join(map(str, solution.sequence)),
            solution.makespan_ticks,
            solution.tct_ticks,
            solution.cpu_seconds,
            solution.optimal,
            solution.lower_bound,
            tuple((*step, *value) for step, value in zip(solution.trace, values, strict=True)),
            starts=None if isinstance(plan, list) else " ".join(map(str, plan.starts)),
            objective_value=None if solution.criterion.regular else float(solution.objective_value),
        )

    @classmethod
    def raised(cls, error: BaseException) -> "Outcome":
        broke_contract = isinstance(error, HeuristicError)
        message = str(error) if broke_contract else describe(error)
        if "read-only" in message or "readonly" in message:
            message += ". A heuristic must not change its input: work on a copy, such as instance.times.copy()"
        text = "".join(traceback.format_exception(error))[-20_000:]
        return cls("invalid" if broke_contract else "error", error=_storable(message), traceback=_storable(text))


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
