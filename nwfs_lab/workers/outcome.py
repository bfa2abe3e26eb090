"""What became of one solve in a worker: its plan and values, or how it failed.

Ticks are the whole-number unit of an instance's times. The links record what the worker has read, such as files. A
trial plays a plan against random times, and a spot check repeats a solve to see whether it gives the same result.
"""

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
    """The result of one solve, in plain values that can be sent and stored."""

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
    earlier_solves: int = 0  # how many its worker had run before, any of which may have changed its result
    verdict: str = ""  # of the spot check on its method, if there has been one
    front: tuple[Point, ...] = ()  # at alpha=front, in place of one plan. Then `optimal` says that it is exact
    iterations: int | None = None  # how many it used, if it has a budget
    counters: dict[str, Any] = field(default_factory=dict)  # the heuristic's own

    @property
    def ok(self) -> bool:
        """Whether the solve gave a valid result."""
        return self.status == "ok"

    @property
    def stored_plan(self) -> StoredPlan:
        """The solve's sequence or timetable, and its choices. The plan of a failure is empty."""
        return StoredPlan(self.sequence, self.starts, self.choices)

    @property
    def plans(self) -> tuple[StoredPlan, ...]:
        """The plans of the solve's front, or else its one plan."""
        return tuple(point.stored_plan for point in self.front) or (self.stored_plan,)

    def has_plan_of(self, other: "Outcome") -> bool:
        """Return whether both solves gave the same plan, or the same plans of a front."""
        return self.plans == other.plans

    @classmethod
    def of(cls, solution: Solution) -> "Outcome":
        """Return the outcome of a solve that gave this solution."""
        plan = StoredPlan.of(solution)
        trace: list[tuple[float, ...]] = [tuple(step) for step in solution.trace]
        if solution.trace_values:
            trace = [(*step, value) for step, value in zip(trace, solution.trace_values, strict=True)]
        return cls(
            "ok",
            plan.sequence,
            solution.makespan_ticks,
            solution.tct_ticks,
            solution.cpu_seconds,
            solution.optimal,
            solution.lower_bound,
            tuple(trace),
            starts=plan.starts,
            choices=plan.choices,
            objective_value=None if solution.criterion.regular else float(solution.objective_value),
            iterations=solution.iterations,
            counters=dict(solution.counters),
        )

    @classmethod
    def of_front(cls, found: FrontSolution) -> "Outcome":
        """Return the outcome of a solve that gave this front."""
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
        """Return the outcome of a solve that raised: "invalid" if the heuristic broke its contract, else "error"."""
        broke_contract = isinstance(error, HeuristicError)
        message = str(error) if isinstance(error, HeuristicError | ShopError) else describe(error)
        if "read-only" in message or "readonly" in message:
            message += ". A heuristic must not change its input: work on a copy, such as instance.times.copy()"
        text = "".join(traceback.format_exception(error))[-20_000:]
        return cls("invalid" if broke_contract else "error", error=_storable(message), traceback=_storable(text))


def _storable(text: str) -> str:
    """Return the text with any character that UTF-8 cannot hold written as an escape."""
    return text.encode(errors="backslashreplace").decode()
