"""`ils` and `exact` on shops like those of real plants, a solve on each core. About half an hour.

    python benchmarks/plants.py clusters proofs clustered_proofs
    python benchmarks/plants.py peers                                   # pip install pyjobshop
    python benchmarks/plants.py steel cicirello --files FOLDER [--record]

FOLDER has the steel line's instances and Cicirello's. `--record` enters better sequences in the catalogue. No constant
of the search was chosen on these instances or seeds.
"""

import argparse
import itertools
import warnings
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from plant_shops import due_dates, families, travel
from records import enter

import nwfs_lab
from nwfs_lab.instances import entries, with_due_dates

SEEDS = range(1000, 1010)
# In hours: the best run of Gomes, Ravetti and Carrano (2021), and plain annealing in C++ at 100 ms a job.
STEEL_PUBLISHED = [
    *(0, 0, 361.58, 434.36, 233.31, 100.16, 55.02, 133.21, 483.70, 42.99, 0, 692.51),
    *(5.47, 0, 392.23, 232.15, 460.97, 482.94, 0, 941.23, 383.12, 349.97, 119.62, 25.45),
]
STEEL_PLAIN = [
    *(0, 0, 361.58, 434.46, 233.31, 100.16, 55.02, 136.91, 483.70, 42.99, 0, 646.05),
    *(5.47, 0, 392.23, 232.15, 460.97, 481.67, 0, 926.55, 383.52, 336.99, 105.69, 25.45),
]


def solved(instances: list[nwfs_lab.Instance], heuristic: object, **options: object) -> list[nwfs_lab.Solution]:
    return Parallel(-1, batch_size=1)(delayed(nwfs_lab.solve)(instance, heuristic, **options) for instance in instances)


def values(solutions: list[nwfs_lab.Solution]) -> np.ndarray:
    return np.array([solution.value for solution in solutions])


def gaps(solutions: list[nwfs_lab.Solution]) -> str:
    percents = [0 if found.optimal else 100 * (found.value / found.lower_bound - 1) for found in solutions]
    seconds = [found.cpu_seconds for found in solutions if found.optimal]
    proved = f"{len(seconds)} of {len(solutions)} proved" + (f", in at most {max(seconds):.1f} s" if seconds else "")
    return f"{proved}; gap {np.mean(percents):.2f}% on average, at most {max(percents):.2f}%"


def clusters() -> None:
    """The best found is of all these solves, and of `ils` with another seed and ten times the budget."""
    for make in (families, travel):
        shops = [make(seed) for seed in SEEDS]
        ils, ig = (values(solved(shops, name, alpha=0)) for name in ("ils", "ig"))
        longer = values(solved(shops, "ils", alpha=0, seed=1, time_per_job=0.1))
        exact = solved(shops, "exact", alpha=0, time_limit=30)
        best = np.min([ils, ig, longer, values(exact)], axis=0)
        for name, found in (("ils", ils), ("ig", ig)):
            above = 100 * (found / best - 1)
            print(f"{make.__name__}, {name}: {above.mean():.3f}% above the best found, at most {above.max():.3f}%")
        print(f"{make.__name__}: ils is behind ig on {(ils > ig).sum()}. exact in 30 s: {gaps(exact)}", flush=True)


def proofs() -> None:
    """Half of the shops have releases, and half of each half are on weighted tardiness."""
    for jobs, seconds in ((20, 10), (30, 60), (50, 60)):
        shops = [due_dates(seed, jobs, releases=seed % 4 > 1) for seed in SEEDS]
        found = [
            *solved(shops[0::2], "exact", objective="weighted_tardiness", time_limit=seconds),
            *solved(shops[1::2], "exact", objective="total_tardiness", time_limit=seconds),
        ]
        print(f"exact with due dates, {jobs} jobs, {seconds} s: {gaps(found)}", flush=True)


def clustered_proofs() -> None:
    for make, objective in itertools.product((families, travel), ("weighted_tardiness", "weighted_completion_time")):
        for jobs in (30, 50):
            shops = [with_due_dates(make(seed, jobs), (0.4, 0.6)) for seed in SEEDS[:4]]
            found = solved(shops, "exact", objective=objective, time_limit=20)
            shares = [f"{100 * solution.lower_bound / solution.value:.0f}%" for solution in found]
            print(f"{make.__name__}, {objective}, {jobs} jobs, 20 s: bounds at {', '.join(shares)}", flush=True)


def jobshop(instance: nwfs_lab.Instance, budget: nwfs_lab.Budget) -> list[int]:
    """Weighted tardiness, for positive times. With no solution in time, the jobs stay as they are."""
    import pyjobshop

    model, data = pyjobshop.Model(), instance.job_data
    machines = [model.add_machine() for _ in range(instance.n_machines)]
    releases = [0] * instance.n_jobs if instance.releases is None else instance.releases.tolist()
    for row, weight, release, due in zip(instance.times.tolist(), data["weight"], releases, data["due"], strict=True):
        job = model.add_job(weight=int(weight), release_date=release, due_date=int(due))
        tasks = [model.add_task(job) for _ in row]
        for task, machine, time in zip(tasks, machines, row, strict=True):
            model.add_mode(task, machine, time)
        for task, following in zip(tasks, tasks[1:], strict=False):
            model.add_end_at_start(task, following)
    model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=max(budget.remaining, 0.01), display=False, num_workers=1)
    starts = [task.start for task in result.best.tasks[:: instance.n_machines]]
    return np.argsort(starts).tolist() if starts else list(range(instance.n_jobs))


def peers() -> None:
    shops = [due_dates(SEEDS[0], jobs, releases=releases) for jobs in (500, 200, 100, 50) for releases in (False, True)]
    ils = values(solved(shops, "ils", objective="weighted_tardiness"))
    ig, peer = (values(solved(shops, one, objective="weighted_tardiness", time_per_job=0.1)) for one in ("ig", jobshop))
    for shop, ours, *theirs in zip(shops, ils, ig, peer, strict=True):
        behind = ", ".join(
            f"{name} {100 * (value / ours - 1):+.1f}%" for name, value in zip(("ig", "PyJobShop"), theirs, strict=True)
        )
        print(f"{shop.n_jobs} jobs{', releases' * (shop.releases is not None)}: ils {ours}; {behind}", flush=True)


def published(folder: str, prefix: str, objective: str, record: bool) -> list[nwfs_lab.Solution]:
    shops = [nwfs_lab.read_instances(path)[0] for path in sorted(Path(folder).rglob(f"{prefix}*.json"))]
    found = solved(shops, "ils", objective=objective, time_per_job=0.1)
    for solution in found if record else ():
        enter(solution, 0)
    return found


def steel(folder: str, record: bool) -> None:
    ours = values(published(folder, "steel", "total_tardiness", record)).round(2)
    for name, theirs in (("the published", STEEL_PUBLISHED), ("plain annealing", STEEL_PLAIN)):
        print(f"steel: below {name} on {(ours < theirs).sum()}, above on {(ours > theirs).sum()}", flush=True)


def cicirello(folder: str, record: bool) -> None:
    found = published(folder, "wt_sds", "weighted_tardiness", record)
    optima = np.array([entries()[solution.instance.digest, "weighted_tardiness"].ticks for solution in found])
    excess = 100 * (values(found).sum() / optima.sum() - 1)
    print(f"Cicirello: {(values(found) == optima).sum()} of {len(found)} optimal; {excess:.3f}% above their sum")


def main() -> None:
    made = {part.__name__: part for part in (clusters, proofs, clustered_proofs, peers)}
    read = {"steel": steel, "cicirello": cicirello}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=[*made, *read])
    parser.add_argument("--files", default=".")
    parser.add_argument("--record", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # each file says which of its columns were taken for due dates
    for part in arguments.parts:
        made[part]() if part in made else read[part](arguments.files, arguments.record)


if __name__ == "__main__":
    main()
