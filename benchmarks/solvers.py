"""`exact`, `ils` and `ig` on Taillard, and `ils` on other families, a solve on each core. About ten minutes."""

import itertools

import numpy as np
from joblib import Parallel, delayed

import nwfs_lab
from nwfs_lab.instances.catalogue import best_known
from nwfs_lab.instances.random_sets import DISTRIBUTIONS, random
from nwfs_lab.instances.taillard import taillard

SEEDS = {"ils": (1, 2, 3), "ig": (1,)}


def exact() -> None:
    found = Parallel(-1)(delayed(nwfs_lab.solve)(instance, "exact") for instance in taillard())
    proved = sum(s.optimal and s.makespan == best_known(s.instance, "makespan").ticks for s in found)
    seconds = [solution.cpu_seconds for solution in found]
    print(
        f"exact: {proved} of 120 proved in {sum(seconds):.0f} s; "
        f"500 jobs in {min(seconds[-10:]):.1f} to {max(seconds):.1f} s"
    )


def replications(instance: nwfs_lab.Instance, name: str, alpha: int) -> list[nwfs_lab.Solution]:
    return [nwfs_lab.solve(instance, name, alpha=alpha, seed=seed) for seed in SEEDS[name]]


def search(name: str, alpha: int) -> None:
    instances, objective = taillard(), "makespan" if alpha else "tct"
    found = Parallel(-1, batch_size=1)(delayed(replications)(instance, name, alpha) for instance in instances)
    known, jobs = np.array([(best_known(instance, objective).ticks, instance.n_jobs) for instance in instances]).T
    means = np.mean([[s.value for s in solutions] for solutions in found], axis=1)
    rpd = 100 * (means / known - 1)
    overshoot = max(s.cpu_seconds / (0.01 * s.instance.n_jobs) for solutions in found for s in solutions) - 1
    sizes = ", ".join(f"{n} jobs {rpd[jobs == n].mean():.4f}" for n in np.unique(jobs))
    print(f"{name}, {objective}: ARPD {rpd.mean():.4f} ({sizes}); worst overshoot {overshoot:.1%}", flush=True)


def families() -> None:
    """Against `exact`: makespan at 100 jobs, total completion time at 20."""
    for distribution in DISTRIBUTIONS:
        for jobs, alpha in ((100, 1), (20, 0)):
            pairs = [
                (
                    nwfs_lab.solve(instance, "ils", alpha=alpha),
                    nwfs_lab.solve(instance, "exact", alpha=alpha, time_limit=30),
                )
                for instance in random(jobs, [3, 10], 5, distribution)
            ]
            gaps = [100 * (found.value / best.lower_bound - 1) for found, best in pairs]
            proved = sum(best.optimal for _, best in pairs)
            print(
                f"{distribution}, alpha={alpha}: mean gap {np.mean(gaps):.4f}, worst {max(gaps):.4f}; "
                f"{proved} of 10 proved"
            )


if __name__ == "__main__":
    exact()
    for name, alpha in itertools.product(("ils", "ig"), (1, 0)):
        search(name, alpha)
    families()
