"""nwfs-lab solve"""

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
_OUTPUTS = {"timetable": TABLE_KINDS, "gantt": IMAGE_KINDS, "page": ("html",), "pareto": IMAGE_KINDS + TABLE_KINDS}


def main(arguments: Namespace) -> int:
    announce_compiling()
    if arguments.alpha is not None:
        arguments.alpha = checked_alpha(arguments.alpha)
    if arguments.time_limit is not None:
        positive_number("--time-limit", arguments.time_limit)
    capacities = given_capacities(arguments.capacities)
    instances = [_in_shop(varied(instance, capacities), arguments) for instance in _instances(arguments)]
    if arguments.objective is None and arguments.alpha is None:
        arguments.objective = plant_objective(instances[0])
    if arguments.alpha is None:
        arguments.alpha = float(arguments.objective is None)
    for instance in instances if arguments.objective is not None else ():
        checked_criterion(arguments.objective, instance)
    _check_outputs(arguments, instances)
    tell: Callable[[str], None] = (lambda text: print(text, file=sys.stderr)) if arguments.json else say
    facts = []
    for number, instance in enumerate(instances, start=1):
        known = name_of(instance)
        tell(understood(instance) + (f"; it is {known}" if known and known != instance.name else ""))
        if arguments.objective is None and (unread := _unread_job_data(instance)):
            advice = " To heed due dates, give --objective total_tardiness." * ("due" in unread)
            tell(f"Its job data ({', '.join(unread)}) changes neither objective, and the schedule ignores it.{advice}")
        _tell_of_times_of_0(instance, tell)
        solution = _solve(instance, arguments, tell)
        facts.append(facts_of(solution))
        write_plan = None
        if is_plant(solution.instance):
            write_plan = show_plant(solution, facts[-1], arguments.json)
        elif not arguments.json:
            show(solution, facts[-1])
        # An option may set another kind of limit.
        if not arguments.option and (advice := advice_on_time(solution, facts[-1])):
            tell(advice)
        _write(solution, write_plan, arguments, f"_{number:02}" if len(instances) > 1 else "", tell)
        if number < len(instances) and not arguments.json:
            say()
    if arguments.json:
        print("[\n" + ",\n".join(map(json.dumps, facts)) + "\n]")
    return 0


def _tell_of_times_of_0(instance: Instance, tell: Callable[[str], None]) -> None:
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
    if not arguments.shop_option:
        return in_shop(instance, arguments.shop)
    from nwfs_lab.config import single_values

    name = arguments.shop or instance.shop.name
    return in_shop(instance, single_values(arguments.shop_option, name) | {"name": name})


def _unread_job_data(instance: Instance) -> list[str]:
    if reading_of(instance).ledger:
        return [name for name in instance.job_data if name != "family"]
    return [name for name in instance.job_data if name != "release" or instance.releases is None]


def _instances(arguments: Namespace) -> list[Instance]:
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
    if arguments.sequence is not None:
        jobs, reading = given_sequence(arguments.sequence, instance)
        tell(f"The sequence was read as {reading}.")

        def given(instance: Instance) -> list[int]:
            return jobs

        return solve(instance, given, alpha=arguments.alpha, objective=arguments.objective)
    plugin, options = plugin_of(arguments.heuristic or "exact"), {}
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
            settings = {name: getattr(arguments, name) for name in ("time_limit", "seed", "objective")}
            front = pareto_front(solution.instance, **settings)
            if file_kind(path, _OUTPUTS[name]) in TABLE_KINDS:
                write_table(path, front_table(front, front.objective, front.values))
            else:
                front.plot(path)
        tell(f"Wrote {path}")
