"""A drop-in shop in which each job has a choice, and an objective that reads it.

nwfs-lab run shop=speeds objective=energy alpha=0,0.5,1 heuristic=neh,ils instances=small instances.count=1
"""

import numpy as np

import nwfs_lab

SPEEDS = np.array([0.8, 1.0, 1.25])
IDLE_POWER = 0.05  # of a machine's power at speed 1


@nwfs_lab.traits(choices=len(SPEEDS))
def speeds(instance: nwfs_lab.Instance, sequence: list[int], choices: np.ndarray) -> nwfs_lab.Operations:
    """A no-wait line on which each job runs slowly, normally or fast."""
    times = instance.times / SPEEDS[choices, None]
    arrivals = times.cumsum(axis=1) - times
    starts, free = np.zeros(times.shape), np.zeros(instance.n_machines)
    for job in sequence:
        release = 0 if instance.releases is None else instance.releases[job]
        starts[job] = arrivals[job] + max(release, (free - arrivals[job]).max())
        free = starts[job] + times[job]
    return nwfs_lab.Operations(starts, starts + times)


def energy(schedule: nwfs_lab.Schedule) -> float:
    """The energy used, if a machine's power goes with the square of its speed and it idles until the end."""
    speed = 1.0 if schedule.instance.shop.name != "speeds" else SPEEDS[schedule.choices, None]
    busy = schedule.ends - schedule.starts
    idle = sum(schedule.capacities) * schedule.makespan - busy.sum()
    return float((busy * speed**2).sum() + IDLE_POWER * idle)


@nwfs_lab.hookimpl
def nwfs_shops() -> dict:
    return {"speeds": speeds}


@nwfs_lab.hookimpl
def nwfs_objectives() -> dict:
    return {"energy": energy}
