"""Check that a plugin keeps its contract, and explain where it does not, for `nwfs-lab plugins check`.

Heuristics, instance generators and metrics are checked here. Objectives and shops have files of their own. A plugin's
needs are the parameters that it asks the framework for, such as `budget` or `objective`.
"""

import itertools
import math
import re
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np

from nwfs_lab.config import Configs, compose
from nwfs_lab.experiment import WarningsOnly, for_people, gather_unstored, make_plan, score
from nwfs_lab.instances import with_due_dates
from nwfs_lab.plugins import NO_DEFAULT, Call, Plugin, Registry, best_rival, refutation, solve, with_start
from nwfs_lab.problem import NO_DISTANCES, Instance, Schedule, as_instance
from nwfs_lab.support import describe
from nwfs_lab.tasks.authoring.finding import CheckResult
from nwfs_lab.tasks.authoring.objective_contract import check_objective
from nwfs_lab.tasks.authoring.shop_contract import check_shop
from nwfs_lab.workers import Outcome, Sandbox, Task
from nwfs_lab.workers.frozen import Freezer

TIMEOUT = 10.0
TIME_LIMIT = 0.5
ITERATIONS = 5
SAMPLED_INSTANCES = 200
_OTHER_OBJECTIVE = "weighted_tardiness"
_LACKS_DUE_DATES = re.compile("has no due dates|KeyError: '(due|weight)'")


def check(plugin: Plugin, options: dict[str, Any], registry: Registry) -> Iterator[CheckResult]:
    """Yield the result of each check that applies to this kind of plugin."""
    if plugin.kind == "metric":
        yield from _check_metric(plugin, registry)
    elif plugin.kind == "objective":
        yield from check_objective(plugin)
    elif plugin.kind == "shop":
        yield from check_shop(plugin, plugin.checked_options(options))
    elif plugin.kind == "generator":
        yield from _check_generator(plugin, plugin.checked_options(options))
    else:
        with closing(_Bench(plugin, plugin.checked_options(options), registry)) as bench:
            yield from _check_heuristic(bench)


class _Bench:
    """A heuristic under test. It runs in a worker process, where a hang or a crash is one more finding."""

    def __init__(self, plugin: Plugin, options: dict[str, Any], registry: Registry) -> None:
        self.plugin = with_start(plugin, options, registry)
        self.options = options
        self.shipment = Freezer(registry).shipment(self.plugin, remote=False)
        self.sandbox = Sandbox()
        self.claims: list[tuple[Instance, Call, Outcome]] = []  # the solves that claimed a lower bound
        self.needs_due_dates = False

    def solve(self, times: Any, alpha: float = 1.0, objective: str | None = None, **limits: Any) -> Outcome:
        """Run the heuristic once on an instance or a table of times, with those of the limits that it takes.

        A dead worker is replaced. If the heuristic fails for want of due dates, it is given them from then on. A lower
        bound that it claims is added to `claims`.
        """
        if not self.sandbox.alive:
            self.sandbox.close()
            self.sandbox = Sandbox({"PYTHONHASHSEED": "random"})
        plugin = self.plugin
        r = 2 if "r" in plugin.needs and plugin.default_r is NO_DEFAULT else plugin.resolved_r(None)
        options = self.options | {name: value for name, value in limits.items() if name in plugin.options}
        instance = times if isinstance(times, Instance) else Instance(times, "check")
        if objective or (self.needs_due_dates and not instance.job_data):
            instance = with_due_dates(instance, (0.5, 0.6))
        call = Call(alpha, r, 1, options, objective=objective)
        (outcome,) = self.sandbox.solve([Task("", self.shipment, plugin.name, instance, call)], TIMEOUT)
        if _LACKS_DUE_DATES.search(outcome.error) and not self.needs_due_dates:
            self.needs_due_dates = True
            return self.solve(times, alpha, objective, **limits)
        if outcome.lower_bound is not None:
            self.claims.append((instance, call, outcome))
        return outcome

    def close(self) -> None:
        self.sandbox.close()


def _check_heuristic(bench: _Bench) -> Iterator[CheckResult]:
    """Yield the checks of a heuristic: first on many kinds of instance, then on its seeds, budgets and bounds."""
    rng = np.random.default_rng(0)
    ordinary = rng.integers(1, 100, (30, 5))
    failed: dict[str, Outcome] = {}
    for case, times in _cases(ordinary, rng).items():
        result, failure = _check_permutation(bench, case, times)
        yield result
        if failure is not None:
            failed[case] = failure
            if failure.status == "timeout" or times is ordinary:
                break  # every other check would fail the same way, some of them slowly
    if any("its input" in outcome.error for outcome in failed.values()):
        yield CheckResult("the input is left unchanged", "Work on a copy, such as instance.times.copy().")
    elif not failed:
        yield CheckResult("the input is left unchanged")
    if any(outcome.status == "timeout" for outcome in failed.values()) or "an ordinary instance" in failed:
        return
    # A program that is given a time has no count of iterations to repeat itself by.
    if bench.plugin.source.kind != "program" or "budget" not in bench.plugin.needs:
        yield from _check_repeats(bench, ordinary)
    if "time_limit" in bench.plugin.options:
        yield _check_time_limit(bench, rng.integers(1, 100, (100, 10)))
    if bench.claims:
        yield _check_bounds(bench, rng)
    yield from _check_releases_and_tardiness(bench, ordinary[:9])
    yield _check_other_shop(bench, ordinary[:9])


def _cases(ordinary: Any, rng: np.random.Generator) -> dict[str, Any]:
    """Return the instances, or tables of times, that every heuristic is tried on, by their descriptions."""
    return {
        "an ordinary instance": ordinary,
        "one job": [[3, 1, 4]],
        "two jobs": [[3, 1], [2, 5]],
        "one machine": ordinary[:8, :1],
        "identical jobs": [[2, 7, 1]] * 12,
        "some zero times": rng.integers(0, 2, (12, 4)),
        "only zero times": [[0, 0]] * 4,
        "decimal times": ordinary[:12] / 10,
        "sums past 32 bits": ordinary[:12] * 10**9,
        "setups": Instance(ordinary[:12], "check", setups=rng.integers(0, 200, (5, 12, 12))),
        "ready times": Instance(ordinary[:12], "check", ready=[0, 300, 20, 0, 500]),
        "job data": Instance(
            ordinary[:12], "check", job_data={"due": ordinary[12:24, 0] * 10, "weight": ordinary[:12, 1]}
        ),
        "parallel machines": Instance(ordinary[:6], "check", capacities=[2, 3, 2, 3, 2]),
    }


def _check_permutation(bench: _Bench, case: str, times: Any) -> tuple[CheckResult, Outcome | None]:
    """Check that the heuristic gives an order of the jobs, at three values of α if it reads the objective.

    Return the result, and the solve that failed if one did. To refuse for want of a distance matrix is no failure.
    """
    alphas = (1.0, 0.0, 0.5) if "objective" in bench.plugin.needs else (1.0,)
    for alpha in alphas:
        outcome = bench.solve(times, alpha, time_limit=0.05)
        if NO_DISTANCES in outcome.error:
            return CheckResult(f"a clear refusal of {case}, since it needs the distance matrix"), None
        if not outcome.ok:
            prefix = f"At alpha={alpha:g}: " if len(alphas) > 1 else ""
            return CheckResult(f"a permutation for {case}", prefix + _explained(outcome, bench)), outcome
    return CheckResult(f"a permutation for {case}"), None


def _check_other_shop(bench: _Bench, times: Any) -> CheckResult:
    """Check the heuristic in the blocking shop. This is only advice, as one for the no-wait shop alone is valid."""
    bench.claims.clear()
    outcome = bench.solve(Instance(times, "check", shop="blocking"), time_limit=0.05)
    if NO_DISTANCES in outcome.error:
        return CheckResult("a clear refusal of other shops, since it needs the distance matrix")
    return CheckResult(
        "a permutation for the blocking shop", _explained(outcome, bench) or _false_claim(bench), is_advice=True
    )


def _check_releases_and_tardiness(bench: _Bench, times: Any) -> Iterator[CheckResult]:
    """Check the heuristic with release dates, and that it heeds weighted tardiness if it reads the objective.

    This is only advice, as a heuristic that is not meant for them is still a valid one.
    """
    released = Instance(times, "check", releases=times[:, 0] * 9, first_setups=times.T)
    bench.claims.clear()
    outcome = bench.solve(released, 0.0, time_limit=0.05)
    yield CheckResult("a permutation for releases", _explained(outcome, bench) or _false_claim(bench), is_advice=True)
    if "objective" not in bench.plugin.needs:
        return
    bench.claims.clear()
    outcome = bench.solve(times, 0.0, _OTHER_OBJECTIVE, time_limit=0.05)
    if f"but the objective is {_OTHER_OBJECTIVE}" in outcome.error:
        yield CheckResult("a clear refusal of other objectives, since it reads the weights or the distances")
        return
    problem = _explained(outcome, bench) or _false_claim(bench)
    if not problem and outcome.sequence == bench.solve(times, 0.0, time_limit=0.05).sequence:
        problem = "It gives what it gives for total completion time. Compare sequences by objective(sequence)."
    yield CheckResult(f"it heeds {_OTHER_OBJECTIVE}", problem, is_advice=True)


def _check_bounds(bench: _Bench, rng: np.random.Generator) -> CheckResult:
    """Solve some small instances too, and check every lower bound that the heuristic has claimed so far."""
    for jobs, alpha in itertools.product(range(5, 13), (1.0, 0.0, 0.5)):
        bench.solve(rng.integers(1, 100, (jobs, 5)), alpha, time_limit=0.05)
    return CheckResult("its lower bounds hold", _false_claim(bench))


def _false_claim(bench: _Bench) -> str:
    """Describe the first claimed lower bound that a sequence beats, or return "" if all hold.

    Each is set against the optimum of a small instance, and against a longer search on the others.
    """
    for instance, call, outcome in bench.claims:
        searched = solve(instance, "ils", alpha=call.alpha, objective=call.objective, iterations=500)
        rival = best_rival(instance, call.alpha, [("ils", searched.sequence)], searched.criterion)
        if reason := refutation(outcome.lower_bound or 0, call.alpha, rival):
            advice = "Return Bounded only with a value that no sequence can beat."
            return f"On {instance.n_jobs} jobs: {reason} {advice}"
    return ""


def _check_repeats(bench: _Bench, times: Any) -> Iterator[CheckResult]:
    """Check that the heuristic stops after a count of iterations, and that one seed always gives one sequence."""
    if "budget" in bench.plugin.needs:
        outcome = bench.solve(times, iterations=ITERATIONS, time_limit=2.0)
        ignored = (outcome.cpu_seconds or TIMEOUT) >= 1.9
        advice = f"It did not stop after iterations={ITERATIONS}. Loop with: while budget.step()."
        yield CheckResult("a count of iterations is kept", advice if ignored else "")
        if ignored:
            return
    # With no time limit, since one that is never reached still moves budget.used.
    outcomes = [bench.solve(times, iterations=ITERATIONS) for _ in range(2)]
    bench.close()  # a new process has another hash seed, and none of the first one's state
    outcomes.append(bench.solve(times, iterations=ITERATIONS))
    advice = (
        "Three solves with one seed gave different sequences. Ask for the parameter rng and draw from it alone; keep "
        "no state between calls; do not depend on the clock or on the order of a set."
    )
    problems = [_explained(outcome, bench) for outcome in outcomes if not outcome.ok]
    if len({outcome.sequence for outcome in outcomes}) > 1:
        problems.append(advice)
    yield CheckResult("the same seed gives the same result", problems[0] if problems else "")


def _check_time_limit(bench: _Bench, times: Any) -> CheckResult:
    """Check that the heuristic succeeds under a time limit, and overruns it by a tenth at most."""
    outcome = bench.solve(times, time_limit=TIME_LIMIT)
    problem = "" if outcome.ok else _explained(outcome, bench)
    if (outcome.cpu_seconds or 0) > 1.1 * TIME_LIMIT:
        problem = f"It took {outcome.cpu_seconds:.2f} s of time_limit={TIME_LIMIT}. Call budget.step() more often."
    return CheckResult("the time budget is kept", problem)


def _explained(outcome: Outcome, bench: _Bench) -> str:
    """Return a solve's error, which is "" if it succeeded. For a timeout, say where the heuristic was."""
    if outcome.status == "timeout":
        advice = "It ignores its budget: loop with while budget.step()." if "budget" in bench.plugin.needs else ""
        where = next((line.strip() for line in outcome.traceback.splitlines() if "File" in line), "an unknown place")
        return f"No answer in {TIMEOUT:g} seconds; it was at {where}. {advice}"
    return outcome.error


def _check_generator(plugin: Plugin, options: dict[str, Any]) -> Iterator[CheckResult]:
    """Check that a generator gives instances, and the same ones when it is called again."""

    def draw() -> list[Instance]:
        made = plugin.function(**plugin.declared_options(options))
        instances = [made] if isinstance(made, Instance) else made
        return list(map(as_instance, itertools.islice(instances, SAMPLED_INSTANCES)))

    try:
        first, again = draw(), draw()
    except (Exception, SystemExit) as error:
        yield CheckResult("it gives instances", f"{describe(error)}. Return or yield nwfs_lab.Instance objects.")
        return
    yield CheckResult("it gives instances", "" if first else "It gave none.")
    advice = "Two calls gave different times. Take a seed option, and draw from numpy.random.default_rng(seed)."
    yield CheckResult("the same options give the same instances", advice if first != again else "")


def _check_metric(plugin: Plugin, registry: Registry) -> Iterator[CheckResult]:
    """Check on a small sweep that a metric gives a finite number, always the same, and leaves its input alone."""
    (settings,) = compose(["heuristic=spt", "instances=small", "instances.count=1", "debug=true"], Configs(), registry)
    plan = make_plan(settings, Freezer(registry))
    gathered = gather_unstored(plan.solves, settings.resources, WarningsOnly())
    rows = for_people(score(plan, gathered, lambda message: None).rows)
    # A metric that asks for schedules gets them with due dates and weights, which is what most such metrics are for.
    with_data = (
        instance.changed(job_data=dict.fromkeys(("due", "weight", "release"), instance.times.sum(axis=1)))
        for instance in plan.runs[0].instances.instances
    )
    asked = dict.fromkeys(plugin.needs, [Schedule(instance, range(instance.n_jobs)) for instance in with_data])
    given = rows.copy()
    try:
        first, again = [float(plugin.function(table, **asked)) for table in (given, rows.copy())]
    except (Exception, SystemExit) as error:
        yield CheckResult("it gives a number", f"{describe(error)}. Its columns are: {', '.join(rows)}.")
        return
    yield CheckResult("it gives a number", "" if math.isfinite(first) else f"It gave {first}, which cannot be logged.")
    yield CheckResult("the input is left unchanged", "" if given.equals(rows) else "Work on results.copy().")
    is_same = repr(first) == repr(again)  # so that NaN equals NaN
    yield CheckResult("the same results give the same number", "" if is_same else "Two calls differed.")
