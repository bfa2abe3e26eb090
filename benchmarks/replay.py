"""Replaying a plan of 100 jobs on 10 machines, beside Ciw on the same calls and times. About ten seconds."""

import ciw
import numpy as np
from measuring import least_seconds

import nwfs_lab

JOBS, MACHINES = 100, 10


def in_ciw(plan: nwfs_lab.Schedule, actual: np.ndarray) -> float:
    order = plan.sequence
    gaps = np.diff(plan.starts[order, 0], prepend=0).astype(float)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*gaps.tolist(), np.inf]), *[None] * (MACHINES - 1)],
        service_distributions=[ciw.dists.Sequential(column) for column in actual[order].T.tolist()],
        routing=np.eye(MACHINES, k=1).tolist(),
        number_of_servers=[1] * MACHINES,
        queue_capacities=[np.inf, *[0] * (MACHINES - 1)],
    )
    (simulation := ciw.Simulation(network)).simulate_until_max_customers(JOBS, method="Finish")
    return max(record.exit_date for record in simulation.get_all_records())


def main() -> None:
    plan = nwfs_lab.solve(nwfs_lab.taillard_instance("ta071"), "cfi")
    actual = plan.instance.times * np.random.default_rng(0).lognormal(0, 0.3, (1000, JOBS, MACHINES))
    assert np.allclose(nwfs_lab.replay(plan, actual[:5]).makespan, [in_ciw(plan, scenario) for scenario in actual[:5]])
    ours = least_seconds(lambda: nwfs_lab.replay(plan, actual))
    theirs = 100 * least_seconds(lambda: [in_ciw(plan, scenario) for scenario in actual[:10]], 3)
    singly = least_seconds(lambda: [nwfs_lab.replay(plan, scenario) for scenario in actual], 3)
    print(f"1,000 static scenarios: {1000 * ours:.1f} ms, or {1000 * singly:.0f} ms with a call for each")
    print(f"Ciw, from 10 of them: {theirs:.1f} s; ratio {theirs / ours:.0f}")
    for policy, count in (("shift", 100), ("adaptive", 3)):
        seconds = least_seconds(
            lambda policy=policy, count=count: nwfs_lab.replay(plan, actual[:count], policy=policy), 3
        )
        print(f"{policy}: {1000 * seconds / count:.2f} ms a scenario")


if __name__ == "__main__":
    main()
