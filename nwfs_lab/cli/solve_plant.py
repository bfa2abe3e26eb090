"""What `nwfs-lab solve` does differently for a plant: its defaults, and what it prints and writes.

A plant is a shop with routes and calendars, whose jobs are orders. Only an instance that was read from a plant's
workbook has a ledger, which holds what the outputs need of that workbook. The outputs are slow to import, so they are
imported only when a plant has been solved.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nwfs_lab.cli.console import say, show_table
from nwfs_lab.cli.solve_output import MAX_LATE_JOBS, show_method, show_values
from nwfs_lab.instances import reading_of
from nwfs_lab.plant.workbook import SHEETS
from nwfs_lab.problem import Instance, Solution, rule_in
from nwfs_lab.tables import key, write_file

if TYPE_CHECKING:
    from nwfs_lab.plant.outputs import PlantPlan

WritePlan = Callable[[str, Path], None]  # takes the name of an output's flag, and its file
PLANT = "plant"
_FEWEST_SECONDS, _SECONDS_AN_ORDER, _MOST_SECONDS = 10.0, 0.5, 30.0


def is_plant(instance: Instance) -> bool:
    """Return whether the instance is in the built-in shop "plant", with or without a workbook."""
    rule = rule_in(instance)
    return rule is not None and rule.is_built_in and rule.name == PLANT


def plant_seconds(instance: Instance) -> float:
    """Return the default time limit for a plant's workbook, which grows with its orders."""
    return min(max(_FEWEST_SECONDS, _SECONDS_AN_ORDER * instance.n_jobs), _MOST_SECONDS)


def plant_objective(instance: Instance) -> str | None:
    """Return the objective that a plant's workbook asks for by having due dates, and perhaps weights, or else None."""
    if not reading_of(instance).ledger or "due" not in instance.job_data:
        return None
    return "weighted_tardiness" if "weight" in instance.job_data else "total_tardiness"


def sheet_files(instance: Instance, source: Path) -> list[Path]:
    """Return the files that hold a plant's sheets, if its workbook was read from the folder `source`."""
    if not (reading_of(instance).ledger and source.is_dir()):
        return []
    return [file for file in source.iterdir() if key(file.stem) in SHEETS]


def show_plant(solution: Solution, facts: dict[str, Any], as_json: bool) -> WritePlan:
    """Print a plant's plan, or for --json add it to `facts` in place. Return a function that writes its files."""
    from nwfs_lab.plant.outputs import PlantPlan

    plan = PlantPlan(solution)
    if as_json:
        _add_facts(plan, facts)
    else:
        _show_plan(plan, facts)
    return partial(_write_plan, plan)


def _add_facts(plan: "PlantPlan", facts: dict[str, Any]) -> None:
    """Add what only a plant has to the facts of a solution."""
    from nwfs_lab.plant.outputs import as_text, timetable_rows

    names = plan.instance.job_names
    waited_for = {names[job]: machine for job, machine in plan.waited_for.items()}
    for late in facts.get("late_jobs", ()):
        late["waited_for"] = waited_for.get(late["job"])
    facts["changeover"] = plan.instance.in_units(plan.changeover)
    facts["operations"] = as_text(timetable_rows(plan))
    if plan.ledger and plan.ledger.is_replanned:
        facts["moved"] = [names[job] for job in plan.moved]


def _show_plan(plan: "PlantPlan", facts: dict[str, Any]) -> None:
    """Print a plant's plan: its values, its late orders, what changed since a previous plan, and the loads."""
    from nwfs_lab.plant.outputs import LATE_HEADER, MOVE_HEADER

    names = plan.instance.job_names
    unit = f" {plan.reading.unit}".rstrip()
    show_method(plan.solution)
    say(f"Sequence: {' > '.join(names[job] for job in plan.runs_of)}")
    show_values(plan.solution, facts)
    say(f"Changeovers: {plan.length(plan.changeover)}{unit}")
    if plan.has_clock:
        say(f"Ends: {plan.when(plan.solution.makespan_ticks)}")
    if "late_jobs" in facts:
        say()
        say(f"Late jobs: {len(plan.late):,} of {len(names):,}" if plan.late else "No job is late.")
        _show_some(LATE_HEADER, plan.late_rows())
    if news := plan.news():
        say("\n" + "\n".join(news))
    _show_some(MOVE_HEADER, [plan.move(job) for job in plan.moved])
    say()
    rows = []
    for number, machine in enumerate(plan.plant.machines):
        load = plan.load(number)
        share = f"{(load.work + load.changeovers) / load.open:.1%}" if load.open else "closed"
        rows.append((machine.name, plan.length(load.work), plan.length(load.changeovers), share))
    show_table(("machine", "work", "changeovers", "share of its open time"), rows)


def _show_some(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> None:
    """Print the first rows of a table, if it has any, and say where to find the rest."""
    if rows:
        show_table(header, rows[:MAX_LATE_JOBS], left=len(header))
    if len(rows) > MAX_LATE_JOBS:
        say(f"--page has the other {len(rows) - MAX_LATE_JOBS:,}.")


def _write_plan(plan: "PlantPlan", output: str, path: Path) -> None:
    """Write the file of --timetable, --gantt or --page."""
    from nwfs_lab.plant.outputs import plant_gantt, plant_page, write_timetable

    if output == "timetable":
        write_timetable(plan, path)
    elif output == "gantt":
        plant_gantt(plan).save(path)
    else:
        write_file(path, plant_page(plan))
