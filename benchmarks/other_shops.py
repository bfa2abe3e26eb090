"""The searches and proofs of blocking, waiting and the factories, on Taillard's instances and on one core.

    python benchmarks/other_shops.py [PART ...] [--record]

The parts take about an hour and a half in all. `objectives` needs `pip install pyjobshop`. With `--record`, what is
found is entered in the catalogue. The constants of the searches were chosen on other, random instances.
"""

import argparse
import warnings
from itertools import pairwise

import numpy as np
import shop_records
from measuring import least_seconds

import nwfs_lab
from nwfs_lab.instances import with_due_dates
from nwfs_lab.instances.taillard import taillard
from nwfs_lab.problem import BUILT_IN_OBJECTIVES
from nwfs_lab.shops.blocking import blocking as blocking_judge

SIZES = (20, 50, 100, 200, 500)
# What plain annealing of segment exchanges reached at 100 ms a job, by instance and number of factories.
PLAIN_FACTORIES = {(1, 2): 815, (21, 4): 1942, (41, 2): 2282, (51, 5): 1915, (71, 3): 2873, (81, 7): 2153}
DUE = (0.6, 0.6)  # The usual (0.4, 0.6) leaves no job late in most of these shops.
to_record = False


def numbered(number: int, shop: object) -> nwfs_lab.Instance:
    return nwfs_lab.taillard_instance(f"ta{number:03}").changed(shop=shop)


def solved(instance: nwfs_lab.Instance, heuristic: str, **options: object) -> nwfs_lab.Solution:
    found = nwfs_lab.solve(instance, heuristic, seed=1, **options)
    if to_record and found.lower_bound is not None:
        shop_records.enter(found)
    return found


def against_published(shop: str, heuristic: str, time_per_job: float, every: int = 1) -> None:
    """Print for each size the mean percent above the published makespans, and how many are below and equal."""
    published, everything = shop_records.read(), []
    for jobs in SIZES:
        instances = [instance.changed(shop=shop) for instance in taillard(jobs, jobs)][::every]
        theirs = np.array([int(published[instance.digest]["published"]) for instance in instances])
        found = [solved(instance, heuristic, time_per_job=time_per_job).value for instance in instances]
        above = 100 * (found / theirs - 1)
        everything += list(above)
        counts = f"{(above < 0).sum()} below and {(above == 0).sum()} equal of {len(above)}"
        print(f"{shop}, {heuristic} at {time_per_job} s a job, {jobs} jobs: {above.mean():.2f}%, {counts}", flush=True)
    print(f"{shop}, {heuristic} at {time_per_job} s a job, all sizes: {np.mean(everything):.2f}%", flush=True)


def blocking() -> None:
    against_published("blocking", "ils", 0.01)
    against_published("blocking", "ils", 0.1)


def waiting() -> None:
    against_published("waiting", "ils", 0.01)
    against_published("waiting", "ils", 0.1)
    for number in (31, 51, 81, 101, 111):
        shops = ("no_wait", {"name": "waiting", "max_wait": 0})
        values = [nwfs_lab.solve(numbered(number, shop), "ils", seed=1, iterations=2000).value for shop in shops]
        print(f"ta{number:03} on the line, and with max_wait=0:", *values, flush=True)


def factories() -> None:
    for (number, count), plain in PLAIN_FACTORIES.items():
        found = solved(numbered(number, {"name": "factories", "count": count}), "ils")
        print(f"ta{number:03}, {count} factories: ils {found.value}, plain annealing {plain}", flush=True)
    small = [instance.changed(shop=shop) for instance in taillard(20, 20) for shop in shop_records.FACTORIES]
    proofs = [solved(instance, "exact", time_limit=10) for instance in small]
    seconds = np.array([found.cpu_seconds for found in proofs])
    proved = sum(found.optimal for found in proofs)
    print(f"20 jobs: {proved} of {len(proofs)} proved, in {seconds.mean():.1f} s and at most {seconds.max():.1f} s")
    for number, count in ((61, 2), (62, 7), (71, 3), (72, 6), (82, 4), (81, 7)):
        found = solved(numbered(number, {"name": "factories", "count": count}), "exact", time_limit=60)
        print(
            f"ta{number:03}, {count} factories: a gap of {100 * (found.value / found.lower_bound - 1):.2f}%", flush=True
        )


def jobshop(instance: nwfs_lab.Instance, objective: nwfs_lab.Objective, budget: nwfs_lab.Budget) -> nwfs_lab.Plan:
    """PyJobShop's model of the shop, for positive times. With no solution in time, the jobs stay as they are."""
    import pyjobshop

    model, name, (n, m) = pyjobshop.Model(), instance.shop.name, instance.times.shape
    lines = [[model.add_machine() for _ in range(m)] for _ in range(instance.shop.n_choices)]
    weights = instance.job_data["weight"] if objective.name.startswith("weighted") else np.ones(n)
    by_job = []
    for row, weight, due in zip(instance.times.tolist(), weights, instance.job_data["due"], strict=True):
        job = model.add_job(weight=int(weight), due_date=int(due))
        by_job.append([model.add_task(job, allow_idle=name == "blocking" and stage < m - 1) for stage in range(m)])
        modes = [[model.add_mode(*triple) for triple in zip(by_job[-1], line, row, strict=True)] for line in lines]
        for task, following in pairwise(by_job[-1]):
            (model.add_end_before_start if name == "waiting" else model.add_end_at_start)(task, following)
        for line_modes in modes if len(lines) > 1 else ():
            for mode, following in pairwise(line_modes):
                model.add_mode_dependency(mode, [following])
    for (machine, tasks), (following, theirs) in pairwise(zip(lines[0], zip(*by_job, strict=True), strict=True)):
        if name == "waiting":  # In the other two, no job can pass another.
            model.add_same_sequence(machine, following, list(tasks), list(theirs))
    weight = {"makespan": "makespan", "tardy_jobs": "tardy_jobs", "max_lateness": "max_tardiness"}.get(objective.name)
    by_word = "total_flow_time" if objective.name.endswith("time") else objective.name.replace("weighted", "total")
    model.set_objective(**{f"weight_{weight or by_word}": 1})
    firsts = model.solve(time_limit=max(budget.remaining, 0.01), display=False, num_workers=1).best.tasks[::m]
    if not firsts:
        return nwfs_lab.Plan(range(n), None)
    return nwfs_lab.Plan(np.argsort([task.start for task in firsts]), [task.resources[0] // m for task in firsts])


def objectives() -> None:
    """`ils` at 10 ms a job beside the two others at 100 ms. Each objective meets each number of machines in turn."""
    warnings.simplefilter("ignore")
    for shop in ("blocking", "waiting", {"name": "factories", "count": 3}):
        for turn, name in enumerate(BUILT_IN_OBJECTIVES):
            for number in (31 + turn % 3 * 10 + turn, 61 + (turn + 1) % 3 * 10 + turn, 91 + turn % 2 * 10 + turn):
                instance = with_due_dates(numbered(number, shop), DUE)
                ours = nwfs_lab.solve(instance, "ils", objective=name, seed=1)
                ig = nwfs_lab.solve(instance, "ig", objective=name, seed=1, time_per_job=0.1)
                peer = nwfs_lab.solve(instance, jobshop, objective=name, time_per_job=0.1)
                values = f"ils {ours.value}{' (optimal)' * ours.optimal}, ig {ig.value}, PyJobShop {peer.value}"
                print(f"{instance.shop.name}, {name}, {instance.name}: {values}", flush=True)


def plain_blocking(instance: nwfs_lab.Instance, sequence: list[int]) -> nwfs_lab.Operations:
    """The built-in judge without its optional parts."""
    return blocking_judge(instance, sequence)


def baselines() -> None:
    """`ig` on every fifth instance, and what a compiled step gains."""
    for shop in ("blocking", "waiting"):
        against_published(shop, "ig", 0.01, every=5)
    with_step, without = (
        least_seconds(lambda shop=shop: nwfs_lab.solve(numbered(31, shop), "neh"))
        for shop in ("blocking", plain_blocking)
    )
    print(f"neh on 50 jobs takes {without:.3f} s without a step, {without / with_step:.0f} times as long as with one")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (blocking, waiting, factories, objectives, baselines)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--record", action="store_true")
    arguments = parser.parse_args()
    to_record = arguments.record
    for name in arguments.parts or parts:
        parts[name]()
