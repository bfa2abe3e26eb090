"""What became of one solve."""

import time
import traceback
from dataclasses import dataclass, field
from typing import Any

from nwfs_lab.plugins import FrontSolution, Point
from nwfs_lab.problem import Solution, StoredPlan
from nwfs_lab.support import HeuristicError, ShopError, describe
from nwfs_lab.workers.provenance import Link


@dataclass(frozen=True, slots=True)
class Outcome:
    status: str  # ok, error, invalid, timeout or crashed
    sequence: str = ""
    makespan: float | None = None  # in ticks, as is tct
    tct: float | None = None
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
    choices: str | None = None  # by job, where the shop offers any
    played: tuple[float, ...] = ()  # the figures of a trial, which has no sequence of its own
    objective_value: float | None = None  # if the objective is a user's
    earlier_solves: int = 0  # of its worker, any of which may have changed it
    verdict: str = ""  # of the spot check on its method, if there has been one
    front: tuple[Point, ...] = ()  # at alpha=front, in place of one plan. Then `optimal` says that it is exact
    iterations: int | None = None  # that it used, if it has a budget
    counters: dict[str, Any] = field(default_factory=dict)  # the heuristic's own

    @property
    def ok(self) -> bool:
        return self.status == "ok"

    @property
    def stored_plan(self) -> StoredPlan:
        """Its sequence or timetable, and its choices. That of a failure is empty."""
        return StoredPlan(self.sequence, self.starts, self.choices)

    @property
    def plans(self) -> tuple[StoredPlan, ...]:
        """Those of its front, or else its one plan."""
        return tuple(point.stored_plan for point in self.front) or (self.stored_plan,)

    def has_plan_of(self, other: "Outcome") -> bool:
        return self.plans == other.plans

    @classmethod
    def of(cls, solution: Solution) -> "Outcome":
        plan = StoredPlan.of(solution)
        values = [[value] for value in solution.trace_values] or [[]] * len(solution.trace)
        return cls(
            "ok",
            plan.sequence,
            solution.makespan_ticks,
            solution.tct_ticks,
            solution.cpu_seconds,
            solution.optimal,
            solution.lower_bound,
            tuple((*step, *value) for step, value in zip(solution.trace, values, strict=True)),
            starts=plan.starts,
            choices=plan.choices,
            objective_value=None if solution.criterion.regular else float(solution.objective_value),
            iterations=solution.iterations,
            counters=dict(solution.counters),
        )

    @classmethod
    def of_front(cls, found: FrontSolution) -> "Outcome":
        return cls(
            "ok",
            cpu_seconds=found.cpu_seconds,
            optimal=found.is_exact,
            front=found.points,
            iterations=found.iterations,
            counters=found.counters,
        )

    @classmethod
    def raised(cls, error: BaseException) -> "Outcome":
        broke_contract = isinstance(error, HeuristicError)
        message = str(error) if isinstance(error, HeuristicError | ShopError) else describe(error)
        if "read-only" in message or "readonly" in message:
            message += ". A heuristic must not change its input: work on a copy, such as instance.times.copy()"
        text = "".join(traceback.format_exception(error))[-20_000:]
        return cls("invalid" if broke_contract else "error", error=_storable(message), traceback=_storable(text))


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
