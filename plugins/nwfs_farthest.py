"""A drop-in plugin: any plugins/nwfs_*.py under the working folder is found without installing."""

import numpy as np

import nwfs_lab
from nwfs_lab import moves


def farthest(instance: nwfs_lab.Instance, objective: nwfs_lab.Objective) -> np.ndarray:
    """Farthest insertion: next comes the job that lies farthest from all those already placed."""
    round_trips = instance.distances + instance.distances.T
    gaps, order = round_trips[-1, :-1].copy(), []
    for _ in range(instance.n_jobs):
        order.append(gaps.argmax())
        gaps = np.minimum(gaps, round_trips[order[-1], :-1])
        gaps[order[-1]] = -1
    return moves.insertion_pass(objective, order)


@nwfs_lab.hookimpl
def nwfs_heuristics() -> dict:
    return {"farthest": farthest}
