"""How much slower a move is on a user's objective, which is called, than on the same one built in and compiled."""

import time
from functools import partial

from measuring import least_seconds

import nwfs_lab

TURNS = 9


def tardiness(schedule: nwfs_lab.Schedule) -> float:
    return (schedule.completions - schedule.instance.job_data["due"]).clip(0).sum()


def exchange_seconds(objective: nwfs_lab.Objective) -> float:
    work = partial(nwfs_lab.moves.best_exchange, objective, range(objective.instance.n_jobs))
    work()  # compiles
    return least_seconds(work, TURNS, time.perf_counter)


if __name__ == "__main__":
    instance = nwfs_lab.taillard_instance("ta031")
    instance = instance.changed(job_data={"due": [50 * job for job in range(instance.n_jobs)]})
    compiled = exchange_seconds(nwfs_lab.Objective(instance, 0, "total_tardiness"))
    called = exchange_seconds(nwfs_lab.Objective(instance, 0, tardiness))
    print(f"The best exchange of 50 jobs: {1000 * compiled:.2f} ms compiled, {called / compiled:.0f} times by calls")
