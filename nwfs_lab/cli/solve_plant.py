"""What `nwfs-lab solve` says and writes of a plant's plan."""

from pathlib import Path
from typing import Any

from nwfs_lab.cli.console import say, show_table
from nwfs_lab.cli.solve_output import MAX_LATE_JOBS, show_method, show_values
from nwfs_lab.plant.outputs import (
    LATE_HEADER,
    MOVE_HEADER,
    PlantPlan,
    as_text,
    plant_gantt,
    plant_page,
    timetable_rows,
    write_timetable,
)
from nwfs_lab.tables import write_file


def add_facts(plan: PlantPlan, facts: dict[str, Any]) -> None:
    """Add what only a plant has to the facts of a solution."""
    names = plan.instance.job_names
    waited_for = {names[job]: machine for job, machine in plan.waited_for.items()}
    for late in facts.get("late_jobs", ()):
        late["waited_for"] = waited_for.get(late["job"])
    facts["changeover"] = plan.instance.in_units(plan.changeover)
    facts["operations"] = as_text(timetable_rows(plan))
    if plan.ledger and plan.ledger.is_replanned:
        facts["moved"] = [names[job] for job in plan.moved]


def show_plan(plan: PlantPlan, facts: dict[str, Any]) -> None:
    names, unit = plan.instance.job_names, f" {plan.reading.unit}".rstrip()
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
    if rows:
        show_table(header, rows[:MAX_LATE_JOBS], left=len(header))
    if len(rows) > MAX_LATE_JOBS:
        say(f"--page has the other {len(rows) - MAX_LATE_JOBS:,}.")


def write_plan(plan: PlantPlan, output: str, path: Path) -> None:
    """Write the file of --timetable, --gantt or --page."""
    if output == "timetable":
        write_timetable(plan, path)
    elif output == "gantt":
        plant_gantt(plan).save(path)
    else:
        write_file(path, plant_page(plan))
