"""Find the Pareto front of the makespan against total completion time, or against another objective."""

from pathlib import Path
from typing import Any

from nwfs_lab.plugins import checked_criterion, solve
from nwfs_lab.problem import DEFAULT_CRITERION, Budget, Criterion, Objective, Schedule, as_instance
from nwfs_lab.search import PROOF_SHARE, is_compiled, searched_front, whole_front
from nwfs_lab.support import stream, whole_number

DEFAULT_TIME_PER_JOB = 0.04
_EXACT_SECONDS = 60.0


class ParetoFront(list[Schedule]):
    """What `pareto_front` returns: a list of schedules of which none beats another on both objectives.

    They are in the order of rising makespan.

    Attributes:
        exact: Whether it is proved to be the whole front.
        criterion: The framework's own form of `objective`.
    """

    exact: bool = False
    criterion: Criterion = DEFAULT_CRITERION

    @property
    def objective(self) -> str:
        """The name of the second objective."""
        return self.criterion.name

    @property
    def values(self) -> list[float]:
        """Each schedule's value of the second objective."""
        return list(map(Objective(self[0].instance, 0, self.criterion).criterion_of, self))

    def plot(self, path: str | Path) -> None:
        """Draw the front, with the schedules of AIT and CFI marked.

        Args:
            path: A file that ends in .png, .pdf or .svg.

        Raises:
            InputError: It has another ending.
        """
        from nwfs_lab.report.figures import front_figure

        second = Objective(self[0].instance, 0, self.criterion)
        # Only where they run as compiled code, since either could otherwise take far longer than the front did.
        marked = {}
        if is_compiled(Objective(second.instance, 1)):
            marked["AIT"] = solve(second.instance, "ait")
        if is_compiled(second):
            marked["CFI"] = solve(second.instance, "cfi", objective=None if second.has_weights else second)
        front_figure(self, self.exact, marked, second).save(Path(path))


def pareto_front(
    instance: Any,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    objective: Any = None,
) -> ParetoFront:
    """Find the trade-off between the makespan and total completion time, including points that no α reaches.

    The front is exact up to 16 jobs. With releases, another objective, another shop or parallel machines it is exact up
    to 8, the last only if a minute is enough, and fewer where jobs have choices. An objective of your own needs one
    machine a stage for that, and `traits(regular=True)`. Any other front is an approximation.

    Args:
        instance: An `Instance`, or a table of times.
        time_limit: CPU seconds. For an approximation the default is 40 ms a job.
        iterations: A limit on the search's steps instead, with which a seed repeats exactly.
        seed: For the search's random numbers.
        objective: What takes the place of total completion time, as in `solve`.

    Returns:
        A `ParetoFront`.

    Raises:
        InputError: The times or a limit are not allowed, or the jobs lack what the objective needs.
    """
    instance = as_instance(instance)
    criterion = DEFAULT_CRITERION if objective is None else checked_criterion(objective, instance)
    # The search works on a copy, so that the caller's instance is not left holding a distance matrix.
    second = Objective(instance.copy(), 0, DEFAULT_CRITERION if criterion.is_makespan else criterion)
    rng = stream(whole_number("seed", seed), instance.digest)
    budget = Budget(instance.n_jobs, time_limit=time_limit, iterations=iterations)
    proof_budget = Budget(1, time_limit=_EXACT_SECONDS) if budget.is_default else budget.part(PROOF_SHARE)
    found = whole_front(second, proof_budget)
    if not found:
        if budget.is_default:
            budget.seconds = budget.elapsed + DEFAULT_TIME_PER_JOB * instance.n_jobs
        found = searched_front(second, rng, budget)
    front = ParetoFront(Schedule(instance, plan) for plan in found)
    front.exact, front.criterion = found.exact, second.criterion
    return front
