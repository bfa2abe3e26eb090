"""Playing a sweep's plans in scenarios whose times vary, under each variation and policy.

Such a replay is called a trial. The trials are a second round of solves, stored like the first. Under the policy
"adaptive" the heuristic orders the remaining jobs again as the scenario unfolds.
"""

from dataclasses import replace

from nwfs_lab.experiment.axes.compared_figure import is_classic
from nwfs_lab.experiment.plan import Run, SweepPlan
from nwfs_lab.plugins import Call, built_in_heuristics
from nwfs_lab.problem import Instance
from nwfs_lab.simulation import ReplayRequest
from nwfs_lab.workers import Method, Outcome, Solve


def trial_of(run: Run, instance: Instance, plan: Outcome) -> Solve | None:
    """Return the solve that replays a plan under the run's conditions.

    Return None if there is no plan, if the run has no conditions, or if nothing would differ from the plan.
    """
    if not plan.ok or not run.conditions:
        return None
    # In a shop that the simulated floor can play, a plan's jobs never wait unless the times vary.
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
    """Return the distinct replays that a sweep needs, by key, given the outcomes of its solves."""
    trials = {}
    for run in plan.runs:
        if not run.conditions:
            continue
        for instance in run.instances.instances:
            if trial := trial_of(run, instance, outcomes[run.method.key(instance)]):
                trials[trial.key] = trial
    return trials
