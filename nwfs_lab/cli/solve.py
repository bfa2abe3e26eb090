"""`nwfs-lab solve`: solve the instances in a file, or score a given sequence, and print and write the schedules.

`tell` prints a remark: to standard output, or with --json to standard error. An instance has a ledger only if it was
read from a plant's workbook, and solve_plant.py has what is special to plants.
"""

import json
import re
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from nwfs_lab.cli.arguments import READER_OPTIONS
from nwfs_lab.cli.console import say
from nwfs_lab.cli.flags import example_or_path
from nwfs_lab.cli.solve_output import advice_on_time, facts_of, show
from nwfs_lab.cli.solve_plant import PLANT, WritePlan, is_plant, plant_objective, plant_seconds, sheet_files, show_plant
from nwfs_lab.cli.solve_values import given_capacities, given_sequence
from nwfs_lab.instances import in_shop, name_of, read_instances, reading_of, taillard_instance, understood, varied
from nwfs_lab.plugins import checked_criterion, plugin_of, showing_bounds, solve
from nwfs_lab.problem import NO_WAIT, Instance, Solution, checked_alpha
from nwfs_lab.report import front_table, timetable
from nwfs_lab.report.figures import IMAGE_KINDS, gantt_figure
from nwfs_lab.support import (
    HeuristicError,
    InputError,
    InputWarning,
    announce_compiling,
    coded,
    describe,
    positive_number,
    unknown,
)
from nwfs_lab.tables import TABLE_KINDS, check_writable, file_kind, write_table
from nwfs_lab.tasks import pareto_front

DEFAULT_SECONDS = 1.0
# The flags that write a file, each with the suffixes that it allows.
_OUTPUTS = {"timetable": TABLE_KINDS, "gantt": IMAGE_KINDS, "page": ("html",), "pareto": IMAGE_KINDS + TABLE_KINDS}


def main(arguments: Namespace) -> int:
    """Check the arguments, then solve each instance, print its solution and write its files. Return 0."""
    announce_compiling()
    if arguments.alpha is not None:
        arguments.alpha = checked_alpha(arguments.alpha)
    if arguments.time_limit is not None:
        positive_number("--time-limit", arguments.time_limit)
    capacities = given_capacities(arguments.capacities)
    instances = [_in_shop(varied(instance, capacities), arguments) for instance in _instances(arguments)]
    _settle_objective(arguments, instances)
    _check_outputs(arguments, instances)
    tell: Callable[[str], None] = (lambda text: print(text, file=sys.stderr)) if arguments.json else say
    all_facts = []
    for number, instance in enumerate(instances, start=1):
        _introduce(instance, arguments, tell)
        solution = _solve(instance, arguments, tell)
        facts = facts_of(solution)
        all_facts.append(facts)
        write_plan = None
        if is_plant(solution.instance):
            write_plan = show_plant(solution, facts, arguments.json)
        elif not arguments.json:
            show(solution, facts)
        # An option may set another kind of limit than time.
        if not arguments.option and (advice := advice_on_time(solution, facts)):
            tell(advice)
        suffix = f"_{number:02}" if len(instances) > 1 else ""
        _write(solution, write_plan, arguments, suffix, tell)
        if number < len(instances) and not arguments.json:
            say()
    if arguments.json:
        print("[\n" + ",\n".join(map(json.dumps, all_facts)) + "\n]")
    return 0


def _settle_objective(arguments: Namespace, instances: list[Instance]) -> None:
    """Fill in the default objective and α in `arguments`. Raise InputError if an instance lacks what that needs."""
    if arguments.objective is None and arguments.alpha is None:
        arguments.objective = plant_objective(instances[0])
    if arguments.alpha is None:
        arguments.alpha = 1.0 if arguments.objective is None else 0.0
    if arguments.objective is not None:
        for instance in instances:
            checked_criterion(arguments.objective, instance)


def _introduce(instance: Instance, arguments: Namespace, tell: Callable[[str], None]) -> None:
    """Tell how the instance was read, which benchmark it is if any, and what in it may not act as the user expects."""
    known_name = name_of(instance)
    alias = f"; it is {known_name}" if known_name and known_name != instance.name else ""
    tell(understood(instance) + alias)
    if arguments.objective is None and (unread := _unread_job_data(instance)):
        advice = " To heed due dates, give --objective total_tardiness." if "due" in unread else ""
        tell(f"Its job data ({', '.join(unread)}) changes neither objective, and the schedule ignores it.{advice}")
    _tell_of_times_of_0(instance, tell)


def _tell_of_times_of_0(instance: Instance, tell: Callable[[str], None]) -> None:
    """Say that a time of 0 does not skip its machine, if a plain no-wait line has one. With setups, warn."""
    if instance.shop.name != NO_WAIT or max(instance.capacities) > 1 or instance.ticks.all():
        return
    text = "A time of 0 still passes its machine in order, so that job waits for the one before it."
    remedy = "To let it skip the machine, give --shop plant."
    if instance.setups is None:
        tell(f"{text} {remedy}")
    else:
        text += " It also takes the place of that one in the setups, so a changeover that is needed may be missed."
        warnings.warn(coded("setups", f"{text} {remedy}"), InputWarning, stacklevel=1)


def _in_shop(instance: Instance, arguments: Namespace) -> Instance:
    """Return the instance in the shop that --shop and --shop-option describe."""
    if not arguments.shop_option:
        return in_shop(instance, arguments.shop)
    from nwfs_lab.config import single_values

    name = arguments.shop or instance.shop.name
    return in_shop(instance, single_values(arguments.shop_option, name) | {"name": name})


def _unread_job_data(instance: Instance) -> list[str]:
    """Return the names of the job data that has no effect on the makespan or on total completion time."""
    if reading_of(instance).ledger:
        return [name for name in instance.job_data if name != "family"]
    return [name for name in instance.job_data if name != "release" or instance.releases is None]


def _instances(arguments: Namespace) -> list[Instance]:
    """Return the instances that FILE stands for, or the one that --instance picks.

    FILE may also name an example or one of Taillard's instances. Raise InputError if --sequence meets several
    instances.
    """
    source = example_or_path(arguments.file)
    if re.fullmatch(r"ta\d+", arguments.file, re.IGNORECASE) and not Path(source).exists():
        return read_instances(taillard_instance(f"ta{int(arguments.file[2:]):03}"), roles=arguments.roles)
    options = {name: getattr(arguments, name) for name in READER_OPTIONS}
    instances = read_instances(
        source, **options, shop=PLANT if arguments.shop == PLANT else None, job_data=arguments.objective is not None
    )
    if arguments.instance is not None:
        by_name = {str(number): instance for number, instance in enumerate(instances, start=1)}
        by_name |= {instance.name: instance for instance in instances}
        if arguments.instance not in by_name:
            raise unknown("instance", arguments.instance, [instance.name for instance in instances])
        instances = [by_name[arguments.instance]]
    if arguments.sequence is not None and len(instances) > 1:
        raise InputError(f"{source} holds {len(instances)} instances. Choose the one to score with --instance NAME.")
    return instances


def _check_outputs(arguments: Namespace, instances: list[Instance]) -> None:
    """Raise InputError if an output is of a wrong kind, is not writable, or would overwrite an input or output."""
    if arguments.page and not all(map(is_plant, instances)):
        raise InputError("--page prints a plant's plan. Give --shop plant, or write --gantt and --timetable.")
    source = Path(arguments.file).resolve()
    taken = dict.fromkeys([source, *sheet_files(instances[0], source)], "the input")
    for name, kinds in _OUTPUTS.items():
        if path := getattr(arguments, name):
            file_kind(path, kinds)
            if path.resolve() in taken:
                raise InputError(f'--{name} "{path}" would overwrite {taken[path.resolve()]}. Choose another name.')
            taken[path.resolve()] = f"the file of --{name}"
            check_writable(path.parent, f"place for --{name}")


def _solve(instance: Instance, arguments: Namespace, tell: Callable[[str], None]) -> Solution:
    """Return the solution that --sequence gives, or else the one that the heuristic finds, by default `exact`.

    Any unexpected exception of the heuristic is raised as HeuristicError.
    """
    if arguments.sequence is not None:
        jobs, reading = given_sequence(arguments.sequence, instance)
        tell(f"The sequence was read as {reading}.")

        def given(instance: Instance) -> list[int]:
            return jobs

        return solve(instance, given, alpha=arguments.alpha, objective=arguments.objective)
    plugin = plugin_of(arguments.heuristic or "exact")
    options = {}
    if arguments.option:
        from nwfs_lab.config import single_values

        options = single_values(arguments.option, plugin.name)
    # Given too little time for a proof, exact searches as ils does.
    time_limit = arguments.time_limit
    if time_limit is None and arguments.heuristic is None and not options:
        time_limit = plant_seconds(instance) if reading_of(instance).ledger else DEFAULT_SECONDS
    if time_limit and "time_limit" not in plugin.options:
        tell(f"{plugin.name} takes no time limit, and runs to its end. ils, ig and exact keep to --time-limit.")
        time_limit = None
    settings = {"alpha": arguments.alpha, "r": arguments.r, "seed": arguments.seed, "time_limit": time_limit}
    settings |= {"objective": arguments.objective} | options
    try:
        with showing_bounds():
            return solve(instance, plugin.name, **settings)
    except (InputError, HeuristicError):
        raise
    except Exception as error:
        raise HeuristicError(f"{plugin.name} failed: {describe(error)}.") from error


def _write(
    solution: Solution, write_plan: WritePlan | None, arguments: Namespace, suffix: str, tell: Callable[[str], None]
) -> None:
    """Write each file that a flag asks for, with `suffix` added to its stem.

    `write_plan` is given for a plant, and writes all its files but the Pareto front, which is searched for here.
    """
    for name in _OUTPUTS:
        if not (path := getattr(arguments, name)):
            continue
        path = path.with_stem(path.stem + suffix)
        if write_plan and name != "pareto":
            write_plan(name, path)
        elif name == "timetable":
            write_table(path, timetable(solution))
        elif name == "gantt":
            gantt_figure(solution, reading_of(solution.instance).unit).save(path)
        else:
            settings = {flag: getattr(arguments, flag) for flag in ("time_limit", "seed", "objective")}
            front = pareto_front(solution.instance, **settings)
            if file_kind(path, _OUTPUTS[name]) in TABLE_KINDS:
                write_table(path, front_table(front, front.objective, front.values))
            else:
                front.plot(path)
        tell(f"Wrote {path}")
