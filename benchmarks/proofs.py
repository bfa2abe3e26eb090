"""`exact` on total completion time, from scratch, a solve on each core. About twenty minutes.

    python benchmarks/proofs.py [--record] [50 100 200 500 families]

`--record` enters the results in the catalogue.
"""

import argparse

import numpy as np
from joblib import Parallel, delayed
from records import enter

import nwfs_lab
from nwfs_lab.instances.random_sets import DISTRIBUTIONS, random
from nwfs_lab.instances.taillard import taillard

SECONDS = {50: 60, 100: 60, 200: 30, 500: 120}


def measure(title: str, instances: list[nwfs_lab.Instance], seconds: float, record: bool = False) -> None:
    solve = delayed(nwfs_lab.solve)
    found = Parallel(-1, batch_size=1)(solve(instance, "exact", alpha=0, time_limit=seconds) for instance in instances)
    for solution in found if record else ():
        enter(solution, seconds)
    gaps = [100 * (solution.value / solution.lower_bound - 1) for solution in found]
    times = [solution.cpu_seconds for solution in found]
    print(
        f"{title}, {seconds} s each: {sum(solution.optimal for solution in found)} of {len(found)} proved; "
        f"{sum(times):.1f} s in all, median {np.median(times):.2f} s, at most {max(times):.1f} s; "
        f"gap {np.mean(gaps):.3f}% on average, at most {max(gaps):.3f}%",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=[*map(str, SECONDS), "families"])
    parser.add_argument("--record", action="store_true")
    arguments = parser.parse_args()
    for jobs, seconds in SECONDS.items():
        if str(jobs) in arguments.parts:
            measure(f"Taillard, {jobs} jobs", taillard(jobs, jobs), seconds, arguments.record)
    for distribution in DISTRIBUTIONS if "families" in arguments.parts else ():
        for jobs, count, seconds in ((50, 4, 10), (100, 1, 30), (200, 1, 10)):
            measure(f"{distribution}, {jobs} jobs", random(jobs, [5, 10, 20], count, distribution), seconds)


if __name__ == "__main__":
    main()
