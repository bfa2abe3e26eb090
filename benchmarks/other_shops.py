"""The common search in the shops other than no-wait, and what a compiled step gains. About three minutes."""

import numpy as np
from measuring import least_seconds

import nwfs_lab
from nwfs_lab.instances import catalogued
from nwfs_lab.shops.blocking import blocking

SIZES = {20: range(1, 31, 5), 50: range(31, 61, 5), 100: range(61, 91, 5), 200: range(91, 111, 5), 500: (111, 116)}


def above_published(shop: str, heuristic: str, numbers: range) -> float:
    instances = [nwfs_lab.taillard_instance(f"ta{number:03}").changed(shop=shop) for number in numbers]
    found = [nwfs_lab.solve(instance, heuristic, seed=1).makespan for instance in instances]
    return 100 * (
        np.mean(np.divide(found, [catalogued(instance.digest, "makespan").ticks for instance in instances])) - 1
    )


def plain_blocking(instance: nwfs_lab.Instance, sequence: list[int]) -> nwfs_lab.Operations:
    """The built-in judge without its optional parts."""
    return blocking(instance, sequence)


if __name__ == "__main__":
    print("Percent above the published makespans, at", *SIZES, "jobs")
    for shop in ("blocking", "waiting"):
        for heuristic in ("neh", "ig", "ils"):
            print(shop, heuristic, *(f"{above_published(shop, heuristic, numbers):.2f}" for numbers in SIZES.values()))
    ta031 = nwfs_lab.taillard_instance("ta031")
    with_step, without = (
        least_seconds(lambda shop=shop: nwfs_lab.solve(ta031, "neh", shop=shop))
        for shop in ("blocking", plain_blocking)
    )
    print(f"neh on 50 jobs takes {without:.3f} s without a step, {without / with_step:.0f} times as long as with one")
