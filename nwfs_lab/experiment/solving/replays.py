"""Playing a sweep's plans under each variation and policy. That is a second round of solves, stored like the first."""

from dataclasses import replace

from nwfs_lab.experiment.axes.compared_figure import is_classic
from nwfs_lab.experiment.plan import Run, SweepPlan
from nwfs_lab.plugins import Call, built_in_heuristics
from nwfs_lab.problem import Instance
from nwfs_lab.simulation import ReplayRequest
from nwfs_lab.workers import Method, Outcome, Solve


def trial_of(run: Run, instance: Instance, plan: Outcome) -> Solve | None:
    """None where there is no plan, or nothing would differ from it."""
    if not plan.ok or not run.conditions:
        return None
    # On the floor, a plan's jobs never wait unless the times vary.
    if not run.conditions["variation"] and run.conditions["policy"] != "adaptive" and instance.shop.runs_on_the_floor:
        return None
    trial = tuple(ReplayRequest(plan.sequence, plan.starts, **run.conditions, seed=run.seed, choices=plan.choices))
    objective = None if is_classic(run.objective) else run.objective
    if run.conditions["policy"] == "adaptive":
        method = replace(run.method, call=replace(run.method.call, trial=trial, objective=objective))
    else:  # no heuristic has a part in it
        call = Call(trial=trial, objective=objective, shops=run.method.call.shops)
        method = Method(built_in_heuristics()["fcfs"], call, run.method.freezer)
    return Solve(method.key(instance), method, instance)


def trials_of(plan: SweepPlan, outcomes: dict[str, Outcome]) -> dict[str, Solve]:
    pairs = ((run, instance) for run in plan.runs if run.conditions for instance in run.instances.instances)
    found = (trial_of(run, instance, outcomes[run.method.key(instance)]) for run, instance in pairs)
    return {solve.key: solve for solve in found if solve}
