"""Our solvers beside LKH, PyVRP and PyJobShop, on one core, in one run. About four minutes.

    pip install elkai pyvrp pyjobshop

They are not dependencies: LKH's licence allows only non-commercial use. Each peer runs here as an ordinary
heuristic, so its sequence is checked, scored and timed like ours.
"""

import warnings

import elkai
import numpy as np
import pyjobshop
import pyvrp

import nwfs_lab
from nwfs_lab.instances.catalogue import best_known
from nwfs_lab.instances.taillard import taillard

NAMES = ("ta021", "ta051", "ta081", "ta101", "ta111", "ta112", "ta113")
SECONDS_A_JOB = 0.02


def lkh(instance: nwfs_lab.Instance) -> list[int]:
    """One run with default settings: elkai offers no time limit."""
    matrix = instance.distances.copy()
    np.fill_diagonal(matrix, 0)
    tour = elkai.DistanceMatrix(matrix.tolist()).solve_tsp(runs=1)[:-1]
    start = tour.index(instance.n_jobs)
    return tour[start + 1 :] + tour[:start]


def vrp(instance: nwfs_lab.Instance, budget: nwfs_lab.Budget) -> list[int]:
    n = instance.n_jobs
    matrix = instance.distances.copy()
    np.fill_diagonal(matrix, 0)
    locations = [pyvrp.Location(0, 0) for _ in range(n + 1)]
    clients, depots = [pyvrp.Client(job) for job in range(n)], [pyvrp.Depot(n)]
    data = pyvrp.ProblemData(locations, clients, depots, [pyvrp.VehicleType(1)], [matrix], [np.zeros_like(matrix)])
    result = pyvrp.solve(data, stop=lambda _: budget.remaining == 0, seed=1, display=False)
    return [activity.idx for activity in result.best.routes()[0] if activity.is_client()]


def jobshop(instance: nwfs_lab.Instance, objective: nwfs_lab.Objective, budget: nwfs_lab.Budget) -> list[int]:
    """Positive times only: a task of length 0 would not keep its place on a machine."""
    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in range(instance.n_machines)]
    for row in instance.times.tolist():
        job = model.add_job()
        tasks = [model.add_task(job) for _ in row]
        for task, machine, time in zip(tasks, machines, row, strict=True):
            model.add_mode(task, machine, time)
        for task, following in zip(tasks, tasks[1:], strict=False):
            model.add_end_at_start(task, following)
    model.set_objective(weight_makespan=objective.weights[0], weight_total_flow_time=objective.weights[1])
    result = model.solve(time_limit=max(budget.remaining, 0.01), display=False, num_workers=1)
    starts = [task.start for task in result.best.tasks[:: instance.n_machines]]
    return np.argsort(starts).tolist()


def cell(instance: nwfs_lab.Instance, heuristic: object, alpha: int) -> str:
    limit = None if heuristic == "exact" else SECONDS_A_JOB * instance.n_jobs
    try:
        found = nwfs_lab.solve(instance, heuristic, alpha=alpha, time_limit=limit)
    except nwfs_lab.HeuristicError:
        return "none"
    gap = 100 * (found.value / best_known(instance, "makespan" if alpha else "tct").ticks - 1)
    proof = " proved" if found.optimal and heuristic == "exact" else ""
    return f"{gap:.3f}{proof}, {found.cpu_seconds:.2f} s" if heuristic in ("exact", lkh) else f"{gap:.3f}"


def proofs_beside_lkh() -> None:
    for jobs in (50, 100):
        pairs = [[nwfs_lab.solve(instance, solver) for solver in ("exact", lkh)] for instance in taillard(jobs, jobs)]
        ours, theirs = np.array([[found.cpu_seconds for found in pair] for pair in pairs]).T
        print(
            f"{jobs} jobs: {sum(pair[0].optimal for pair in pairs)} of 30 proved in {1000 * ours.mean():.1f} ms each, "
            f"LKH {1000 * theirs.mean():.1f} ms; ratio {ours.sum() / theirs.sum():.2f}, "
            f"at most {max(ours / theirs):.2f}"
        )


def main() -> None:
    warnings.simplefilter("ignore")
    proofs_beside_lkh()
    columns = {"`exact`": ("exact", 1), "LKH": (lkh, 1), "`ils`": ("ils", 1), "PyVRP": (vrp, 1)}
    columns |= {"PyJobShop": (jobshop, 1), "`ils`, TCT": ("ils", 0), "PyJobShop, TCT": (jobshop, 0)}
    print(f"| instance | budget | {' | '.join(columns)} |\n|:--|{'--:|' * (len(columns) + 1)}")
    for instance in map(nwfs_lab.taillard_instance, NAMES):
        cells = " | ".join(cell(instance, *column) for column in columns.values())
        size = f"{instance.n_jobs}×{instance.n_machines}"
        print(f"| {instance.name}, {size} | {SECONDS_A_JOB * instance.n_jobs:g} s | {cells} |", flush=True)


if __name__ == "__main__":
    main()
