"""How good `plan` is: against proved optima, against best fit, and on lists that are known to be feasible.

python benchmarks/plan_quality.py [optima] [rooms] [feasible]
"""

import random
import statistics
import sys
from dataclasses import replace

from measuring import ROOT
from plain_model import OVERTIME_WEIGHT, optimum
from random_days import START, random_day, small_day

from nwfs_lab import InputError
from nwfs_lab.hospital.suite import Day, SuitePlan
from nwfs_lab.hospital.suite.scheduler import schedule

SMALL_DAYS, OPEN_DAYS, FEASIBLE_LISTS = 200, 60, 1000


def cost(plan: SuitePlan) -> float:
    """Counted from the session's start: from midnight, every gap would look far smaller."""
    return float((plan.recovery_out - START).sum() + OVERTIME_WEIGHT * plan.overtime.sum())


def optima() -> None:
    gaps, unproved, proofs = [], [], 0
    for seed in range(SMALL_DAYS):
        day = small_day(seed)
        best, is_proved = optimum(day, seconds=20)
        found = schedule(day)
        gap = 100 * (cost(found.plan) / (best - START * len(day.cases)) - 1)
        if found.conflicts or found.plan.late or (gap < 0 and is_proved) or (gap > 0 and found.plan.optimal):
            sys.exit(f"Day {seed} contradicts the plain model")
        (gaps if is_proved else unproved).append(gap)
        proofs += found.plan.optimal
    print(f"{len(gaps)} days with a proved optimum: {statistics.mean(gaps):.3f}% above it, at worst {max(gaps):.2f}%")
    print(f"{len(unproved)} others: at worst {max(unproved, default=0):.2f}% above the model's best")
    print(f"The plan itself proved {proofs} of {SMALL_DAYS}")


def best_fit(day: Day) -> Day:
    """Longest first, to the room with the least time left that holds it, or else the most (Dexter et al. 1999)."""
    left = {room.name: room.end - room.start + day.turnover for room in day.rooms}
    rooms = {}
    for case in sorted(day.cases, key=lambda case: (bool(case.allowed_rooms), -case.in_room)):
        fitting = [room for room in case.rooms if left[room] >= case.in_room + day.turnover]
        rooms[case] = min(fitting, key=left.__getitem__) if fitting else max(case.rooms, key=left.__getitem__)
        left[rooms[case]] -= case.in_room + day.turnover
    return replace(day, cases=[replace(case, room=rooms[case], allowed_rooms=()) for case in day.cases])


def rooms() -> None:
    gains, overtime = [], []
    for seed in range(OPEN_DAYS):
        size = (2, 3, 4, 6, 12, 24)[seed % 6]
        cases = round(size * 110 / 24)
        day = random_day(f"open {seed}", cases, size, unassigned=round(cases * 30 / 110))
        ours, baseline = schedule(day).plan, schedule(best_fit(day)).plan
        gains.append(100 * (1 - cost(ours) / cost(baseline)))
        overtime.append((ours.overtime.sum(), baseline.overtime.sum()))
    print(f"{OPEN_DAYS} days with open rooms, against best fit ordered by the same search:")
    print(f"  {statistics.mean(gains):.1f}% better, at least {min(gains):.2f}%; worse on {sum(g < 0 for g in gains)}")
    ours, baseline = map(statistics.mean, zip(*overtime, strict=True))
    print(f"  overtime {ours:.0f} minutes a day against {baseline:.0f}; more on {sum(a > b for a, b in overtime)}")


def feasible() -> None:
    sys.path.insert(0, str(ROOT / "tests"))
    from hospital.plain_plan import faults, feasible_day, plan_of

    refused, broken = [], []
    for seed in range(FEASIBLE_LISTS):
        cases, suite = feasible_day(random.Random(seed))
        try:
            broken += [seed] * any(faults(cases, plan_of(cases, suite)[1], suite))
        except InputError:
            refused.append(seed)
    print(f"{FEASIBLE_LISTS:,} feasible lists: {len(refused)} refused {refused}, {len(broken)} with a fault {broken}")


if __name__ == "__main__":
    for part in (optima, rooms, feasible):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
