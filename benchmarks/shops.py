"""Shops with setups or parallel machines, on one core. About five minutes.

    pip install pyjobshop
    python benchmarks/shops.py FOLDER

FOLDER has the hybrid instances of Naderi, Ruiz and Roshanaei (2023), under the names below.
"""

import sys
from pathlib import Path

import numpy as np
import pyjobshop

import nwfs_lab
from nwfs_lab.instances.variants import varied

# (makespan, total completion time) of plain annealing in C++, with swaps and reinsertions, at 100 ms a job.
PLAIN = {
    "hybrid_50x5_a": (1099, 29931),
    "hybrid_50x5_b": (1001, 27339),
    "hybrid_50x10": (1459, 45539),
    "hybrid_100x5": (2081, 105046),
    "hybrid_200x5": (4202, 406126),
}


def jobshop(instance: nwfs_lab.Instance, objective: nwfs_lab.Objective, budget: nwfs_lab.Budget) -> nwfs_lab.Timetable:
    """A renewable resource a stage, which spares it the choice among identical machines."""
    model = pyjobshop.Model()
    stages = [model.add_renewable(count) for count in instance.capacities]
    for row in instance.times.tolist():
        job = model.add_job()
        tasks = [model.add_task(job) for _ in row]
        for task, stage, time in zip(tasks, stages, row, strict=True):
            model.add_mode(task, stage, time, demands=1)
        for task, following in zip(tasks, tasks[1:], strict=False):
            model.add_end_at_start(task, following)
    model.set_objective(weight_makespan=objective.weights[0], weight_total_flow_time=objective.weights[1])
    result = model.solve(time_limit=max(budget.remaining, 0.01), display=False, num_workers=1)
    return nwfs_lab.Timetable([task.start for task in result.best.tasks[:: instance.n_machines]])


def above_plain(instance: nwfs_lab.Instance, heuristic: object, alpha: int, seconds: float, seed: int) -> float:
    try:
        found = nwfs_lab.solve(instance, heuristic, alpha=alpha, time_per_job=seconds, seed=seed)
    except nwfs_lab.HeuristicError:
        return np.nan
    return 100 * (found.value / PLAIN[instance.name][1 - alpha] - 1)


def main() -> None:
    proofs = [nwfs_lab.solve(varied(nwfs_lab.taillard_instance(f"ta{k}"), setups=99), "exact") for k in range(101, 111)]
    seconds = [found.cpu_seconds for found in proofs]
    print(f"200x20 with setups: {sum(found.optimal for found in proofs)} of 10 proved, in at most {max(seconds):.2f} s")
    instances = [nwfs_lab.read_instances(Path(sys.argv[1], f"{name}.txt"))[0] for name in PLAIN]
    for heuristic, seconds, seeds in (
        ("ils", 0.01, 3),
        ("ils", 0.1, 1),
        ("ig", 0.01, 1),
        (jobshop, 0.01, 1),
        (jobshop, 0.1, 1),
    ):
        for alpha in (1, 0):
            gaps = [
                np.mean([above_plain(instance, heuristic, alpha, seconds, seed) for seed in range(seeds)])
                for instance in instances
            ]
            name = getattr(heuristic, "__name__", heuristic)
            print(
                f"{name}, {seconds} s a job, alpha={alpha}: {np.round(gaps, 2)}, mean {np.mean(gaps):.2f}", flush=True
            )


if __name__ == "__main__":
    main()
