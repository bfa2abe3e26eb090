"""Shops like those of real plants, for the benchmarks: product families, travel, and due dates."""

import numpy as np

import nwfs_lab
from nwfs_lab.instances import with_due_dates


def families(seed: int, jobs: int = 100) -> nwfs_lab.Instance:
    """Ten product families on four machines. A changeover takes about ten times as long as an operation."""
    rng = np.random.RandomState(seed)
    family, changeovers = rng.randint(0, 10, jobs), rng.randint(100, 900, (4, 10, 10))
    changeovers[:, range(10), range(10)] = 0
    times = rng.randint(1, 100, (jobs, 4))
    return nwfs_lab.Instance(times, setups=changeovers[:, family][:, :, family], name=f"families_{seed}")


def travel(seed: int, jobs: int = 100) -> nwfs_lab.Instance:
    """One machine that travels between points in eight clusters."""
    rng = np.random.RandomState(seed)
    points = rng.uniform(0, 3000, (8, 2))[rng.randint(0, 8, jobs)] + rng.normal(0, 200, (jobs, 2))
    times = rng.randint(1, 20, (jobs, 1))
    setups = np.rint(np.linalg.norm(points[:, None] - points, axis=2)).astype(int)[None]
    return nwfs_lab.Instance(times, setups=setups, name=f"travel_{seed}")


def due_dates(seed: int, jobs: int, *, releases: bool = False) -> nwfs_lab.Instance:
    """Uniform times on ten machines, with `instances.due=[0.4,0.6]`. A release is uniform up to the latest start."""
    rng = np.random.RandomState(seed)
    shop = with_due_dates(nwfs_lab.Instance(rng.randint(1, 100, (jobs, 10)), name=f"due_{jobs}_{seed}"), (0.4, 0.6))
    latest_starts = (shop.job_data["due"] - shop.times.sum(axis=1)).clip(0)
    return shop.changed(releases=(rng.rand(jobs) * latest_starts).astype(int)) if releases else shop
