"""What `nwfs-lab solve` says of a solution: as JSON, and to a person.

The facts of a solution are the dict that --json prints. A gap is a dict that sets a value against a reference: the
optimum, the best known value or a lower bound.
"""

from typing import Any

from nwfs_lab.cli.console import say, show_table
from nwfs_lab.instances import reading_of
from nwfs_lab.problem import DEFAULT_TIME_PER_JOB, MAKESPAN, TCT, Solution, Timetable, describe_alpha, rule_in, title_of
from nwfs_lab.report import gap, late_jobs, objective_gap, on_the_clock
from nwfs_lab.support import percent_at_most

MAX_LATE_JOBS = 50
_KINDS = {"optimum": "the optimum", "best_known": "the best known value", "lower_bound": "a lower bound of"}


def facts_of(solution: Solution) -> dict[str, Any]:
    """Return what --json prints of a solution. The shop, choices, objective and late jobs are there if they apply."""
    instance = solution.instance
    figures = (
        "heuristic",
        "alpha",
        "sequence",
        "makespan",
        "total_completion_time",
        "cpu_seconds",
        "optimal",
        "value",
        "lower_bound",
    )
    facts: dict[str, Any] = {
        "name": instance.name,
        "jobs": instance.n_jobs,
        "machines": instance.n_machines,
        "layout": reading_of(instance).layout,
        "unused": reading_of(instance).unused,
        **{name: getattr(solution, name) for name in figures},
        "job_order": list(map(instance.job_names.__getitem__, solution.sequence)),
        "machine_names": instance.machine_names,
        "capacities": instance.capacities,
        "starts": solution.starts[:, 0].tolist(),
        "utilisation": solution.utilisation.tolist(),
        "gaps": {objective: gap(solution, objective) for objective in ("makespan", "total_completion_time")},
    }
    if rule_in(instance):
        facts |= {"shop": instance.shop.name, "shop_options": dict(instance.shop.options)}
    if (choices := solution.choices) is not None:
        facts["choices"] = choices.tolist()
    if solution.objective not in facts["gaps"]:
        facts |= {"objective": solution.objective, "objective_value": solution.objective_value}
        facts["gaps"][solution.objective] = objective_gap(solution)
    if (late := late_jobs(solution)) is not None:
        facts["late_jobs"] = late
    return facts


def show_method(solution: Solution) -> None:
    """Print the heuristic, its CPU time, what it minimised and whether that is optimal, unless the order was given."""
    if solution.heuristic != "given":
        if not solution.optimal:
            status = "not proven optimal"
        elif solution.built_in:
            status = "proven optimal"
        else:
            status = "optimal by its own claim"
        aim = f"α = {solution.alpha:g} ({describe_alpha(solution.alpha, solution.objective)})"
        say(f"{solution.heuristic} in {solution.cpu_seconds:.3f} s of CPU, {aim}: {status}")
    say()


def show(solution: Solution, facts: dict[str, Any]) -> None:
    """Print a solution: its method, its sequence, its values, its late jobs and each machine's utilisation."""
    show_method(solution)
    say(f"Sequence: {' > '.join(facts['job_order'])}")
    for choice in sorted(set(facts.get("choices", ()))):
        jobs = (job for job in solution.sequence if facts["choices"][job] == choice)
        say(f"Choice {choice}: {' > '.join(map(solution.instance.job_names.__getitem__, jobs))}")
    if isinstance(solution.plan, Timetable):
        say(f"Starts:   {', '.join(f'{start:.15g}' for start in solution.starts[solution.sequence, 0])}")
    show_values(solution, facts)
    if "late_jobs" in facts:
        _show_late(solution, facts["late_jobs"], f" {reading_of(solution.instance).unit}".rstrip())
    say()
    show_table(
        ("machine" if max(solution.capacities) == 1 else "stage", "utilisation"),
        [(name, f"{share:.1%}") for name, share in zip(facts["machine_names"], facts["utilisation"], strict=True)],
    )


def show_values(solution: Solution, facts: dict[str, Any]) -> None:
    """Print the named objective's value, the makespan and the total completion time, each with its gap."""
    unit = f" {reading_of(solution.instance).unit}".rstrip()
    if "objective" in facts:
        built_in = solution.criterion.regular  # its form, or None for a user's objective
        title = title_of(solution.objective).capitalize() if built_in else solution.objective
        its_unit = unit if built_in and built_in.is_time else ""
        say(f"{title}: {solution.objective_value:.15g}{its_unit}{_beside(facts['gaps'][solution.objective])}")
    for name in (MAKESPAN, TCT):
        say(f"{title_of(name).capitalize()}: {facts[name]:.15g}{unit}{_beside(facts['gaps'][name])}")


def advice_on_time(solution: Solution, facts: dict[str, Any]) -> str:
    """Return advice to give more time if a built-in search ended too soon to have done its best, and else ""."""
    found = None  # a blend of two objectives has no reference
    if solution.alpha == 1:
        found = facts["gaps"][MAKESPAN]
    elif solution.alpha == 0:
        found = facts["gaps"][solution.objective]
    meets_reference = found is not None and found["percent"] is not None and found["percent"] <= 0
    if solution.optimal or meets_reference or not solution.built_in or not solution.trace:
        return ""
    n_jobs, spent = solution.instance.n_jobs, solution.cpu_seconds
    usual = DEFAULT_TIME_PER_JOB * n_jobs
    if spent < usual / 2:
        reason = f"{n_jobs:,} jobs usually get {usual:g} s"
    elif solution.trace[-1][0] > spent / 2:  # the time of its last improvement
        reason = "the search was still improving"
    else:
        return ""
    return f"More time would probably help, since {reason}: try --time-limit {round(max(usual, 10 * spent, 1))}."


def _show_late(solution: Solution, late: list[dict[str, Any]], unit: str) -> None:
    """Print how many jobs are late, and a table of the first of them, with dates if the instance has any."""
    instance = solution.instance
    shown = late[:MAX_LATE_JOBS]
    say()
    say(f"Late jobs: {len(late):,} of {instance.n_jobs:,}" if late else "No job is late.")
    if not late:
        return
    columns = {key: [f"{job[key]:.10g}" for job in shown] for key in ("due", "completion", "lateness")}
    for key in ("due", "completion"):
        columns[key] = on_the_clock(instance, [job[key] for job in shown]) or columns[key]
    header = ("job", "due", "completes", f"late by ({unit.strip()})" if unit else "late by")
    show_table(header, list(zip([job["job"] for job in shown], *columns.values(), strict=True)))
    if len(late) > len(shown):
        say(f"--timetable and --json have the other {len(late) - len(shown):,}.")


def _beside(found: dict[str, Any] | None) -> str:
    """Return a gap in words and in brackets, to follow a value, or "" if there is none."""
    return f" ({_versus(found)})" if found else ""


def _versus(found: dict[str, Any]) -> str:
    """Return a gap in words, as in "1.2% above the optimum 1486"."""
    kind, percent, reference = _KINDS[found["kind"]], found["percent"], found["reference"]
    if percent is None:
        return f"no schedule has less than {reference:.12g}"
    side = "above" if percent > 0 else "BELOW"
    size = f"{abs(percent):.3g}" if abs(percent) < 999 else f"{abs(percent):,.0f}"
    text = f"{size}% {side} {kind} {reference:.12g}" if percent else f"equal to {kind.removesuffix(' of')}"
    if found["kind"] == "best_known" and found["lower_bound"] > 0:
        text += f", which is within {percent_at_most(reference, found['lower_bound'])} of optimal"
    return text
