"""Plants from their workbooks, on one core each, beside a plain CP-SAT model and PyJobShop. About twenty minutes.

    python benchmarks/workbooks.py small large
    python benchmarks/workbooks.py weeks                                # pip install pyjobshop

The plants, the checker and the plain model are those of the tests. No constant was chosen on these seeds, but some
were on the dairy.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import psutil
from joblib import Parallel, delayed

import nwfs_lab
from nwfs_lab.plant.outputs import PlantPlan, as_text, timetable_rows

sys.path.append(str(TESTS := Path(__file__).parents[1] / "tests"))
from plant_rules import Rules, read_sheets, write_sheets
from random_plants import OBJECTIVES, START, random_plant

TARDINESS = OBJECTIVES[0]
DAYS = 21  # that the peers may use


def solved(sheets: dict, heuristic: str, objective: str, **options: float) -> tuple[float | None, bool, float]:
    """Return the value by the tests' checker, or None if there is no plan; whether it is proved; and CPU seconds."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        try:
            [instance] = nwfs_lab.read_instances(write_sheets(sheets, Path(folder)), start=START)
            solution = nwfs_lab.solve(instance, heuristic, objective=objective, **options)
        except nwfs_lab.InputError:
            return None, False, 0
    rules = Rules(sheets, START)
    value = rules.value(objective, rules.check(as_text(timetable_rows(PlantPlan(solution)))))
    assert value == solution.value
    return value, solution.optimal, solution.cpu_seconds


def one_small(seed: int) -> dict:
    sheets, objective = random_plant(seed, 3 + seed % 5), OBJECTIVES[seed % len(OBJECTIVES)]
    optimum, is_proved = Rules(sheets, START).optimum(objective, DAYS, 120)
    exact, is_optimal, seconds = solved(sheets, "exact", objective)
    ils = solved(sheets, "ils", objective)[0]
    found = {"optimum": optimum, "is_proved": is_proved, "exact": exact, "is_optimal": is_optimal, "ils": ils}
    return found | {"seed": seed, "seconds": seconds}


def small(seeds: range = range(1000, 1300)) -> None:
    """Plants of 3 to 7 orders, on six objectives by turns, with the default budgets."""
    rows = Parallel(2)(map(delayed(one_small), seeds))
    plans = [row for row in rows if row["optimum"] is not None]
    print(f"{len(rows)} plants. Plain model: {sum(row['is_proved'] for row in rows)} settled, {len(plans)} plans.")
    print(f"exact agrees on {sum(row['exact'] == row['optimum'] for row in rows)} of all, and proved ", end="")
    print(f"{sum(row['is_optimal'] for row in plans)}, in at most {max(row['seconds'] for row in plans):.1f} s.")
    print(f"ils has the optimum on {sum(row['ils'] == row['optimum'] for row in plans)} of those with a plan.")
    for row in rows:
        if row["exact"] != row["optimum"] or row["is_optimal"] != (row["optimum"] is not None):
            print(row)


def jobshop(rules: Rules, seconds: float) -> float | None:
    """Return PyJobShop's total tardiness. It cannot keep a changeover within a shift, so it has it easier."""
    import pyjobshop

    model, horizon = pyjobshop.Model(), 1440 * DAYS
    machines, on_machine = {}, {name: [] for name in rules.stage}
    for name, windows in rules.windows.items():
        edges = [0, *(time for window in windows for time in window if window[0] < horizon), 10 * horizon]
        breaks = [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
        machines[name] = model.add_machine(breaks=breaks)
    for name, order in rules.orders.items():
        release, deadline = max(0, rules.date(name, "release", 0)), rules.date(name, "deadline", horizon)
        job = model.add_job(release_date=release, deadline=deadline, due_date=rules.date(name, "due", horizon))
        before, wait = None, 0
        for ways in rules.route(name).values():
            task = model.add_task(job, latest_end=horizon)
            for machine, (minutes, _) in ways.items():
                model.add_mode(task, machines[machine], minutes)
                on_machine[machine].append((task, order["product"]))
            if before is not None:
                model.add_end_before_start(before, task)
                model.add_start_before_end(task, before, delay=-min(wait, horizon))
            before, wait = task, max(wait for _, wait in ways.values())
    for machine, tasks in on_machine.items():
        for first, its_product in tasks:
            for second, product in tasks:
                if first is not second and (minutes := rules.changeover(machine, its_product, product)):
                    model.add_setup_time(machines[machine], first, second, min(minutes, horizon))
    model.set_objective(weight_total_tardiness=1)
    value = model.solve(time_limit=seconds, num_workers=1, display=False).objective
    return None if math.isinf(value) else round(value)


def one_week(name: str, sheets: dict) -> list:
    rules = Rules(sheets, START)
    ours = [solved(sheets, "ils", TARDINESS, time_limit=5, seed=seed)[0] for seed in (1, 2, 3)]
    return [name, len(rules.orders), *ours, rules.optimum(TARDINESS, DAYS, 60)[0], jobshop(rules, 60)]


def weeks() -> None:
    """Total tardiness in minutes: `ils` at 5 s with three seeds, and the two peers at 60 s."""
    plants = {"dairy_week": read_sheets(TESTS / "data/plants/dairy_week")}
    plants |= {f"random {seed}": random_plant(seed, 40, stages=4, minutes_an_order=100) for seed in range(1000, 1009)}
    print("| Plant | Orders | `ils`, seed 1 | 2 | 3 | Plain CP-SAT | PyJobShop |")
    for row in Parallel(2)(delayed(one_week)(*plant) for plant in plants.items()):
        print("|", " | ".join("no plan" if cell is None else str(cell) for cell in row), "|")


def large() -> None:
    """500 orders on 30 machines from the command line, with its default limit, a workbook, a chart and a page."""
    for seed in range(1000, 1003):
        sheets = random_plant(seed, 500, stages=6, machines_a_stage=(5,), minutes_an_order=20)
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "nwfs_lab", "solve", str(write_sheets(sheets, Path(folder, "plant")))]
            command += ["--start", START, "--objective", TARDINESS, "--json"]
            command += ["--timetable", "plan.csv", "--gantt", "plan.png", "--page", "plan.html"]
            began, memory = time.perf_counter(), 0
            with Path(folder, "facts.json").open("w") as facts:
                process = psutil.Popen(command, cwd=folder, stdout=facts, stderr=subprocess.DEVNULL)
                while process.poll() is None:
                    memory = max(memory, process.memory_info().rss)
                    time.sleep(0.02)
            seconds, rules = time.perf_counter() - began, Rules(sheets, START)
            value = rules.value(
                TARDINESS, rules.check(list(csv.DictReader(Path(folder, "plan.csv").read_text().splitlines())))
            )
            assert value == json.loads(Path(folder, "facts.json").read_text())[0]["value"]
        first = solved(sheets, "ils", TARDINESS, iterations=1)[0]
        print(f"Seed {seed}: {seconds:.0f} s, {memory / 1e6:.0f} MB, tardiness {value:,}; at first {first:,}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=["small", "weeks", "large"])
    for part in parser.parse_args().parts:
        globals()[part]()
