"""Shops with due dates, weights and releases, and their objectives, as plainly as possible."""

from fractions import Fraction
from itertools import accumulate, product

from shops import free_times, is_feasible, random_shop

# Each from a list of (completion, due date, weight).
PLAIN = {
    "makespan": lambda jobs: max(done for done, _, _ in jobs),
    "total_completion_time": lambda jobs: sum(done for done, _, _ in jobs),
    "weighted_completion_time": lambda jobs: sum(weight * done for done, _, weight in jobs),
    "total_tardiness": lambda jobs: sum(max(done - due, 0) for done, due, _ in jobs),
    "weighted_tardiness": lambda jobs: sum(weight * max(done - due, 0) for done, due, weight in jobs),
    "max_lateness": lambda jobs: max(done - due for done, due, _ in jobs),
    "max_tardiness": lambda jobs: max(max(done - due, 0) for done, due, _ in jobs),
    "tardy_jobs": lambda jobs: sum(done > due for done, due, _ in jobs),
}


def distance_from_due(schedule):
    """A user's objective, for which a job may also be too early."""
    return sum(
        abs(done - due) for done, due in zip(schedule.completions, schedule.instance.job_data["due"], strict=True)
    )


def due_shop(rng, kind, max_jobs=6, highs=(1, 3, 99, 10**7)):
    """The arguments of an Instance. Due dates and weights may be finer than the times, 0, or negative."""
    shop = random_shop(rng, kind, max_jobs, highs)
    n, m, total = len(shop["times"]), len(shop["times"][0]), sum(map(sum, shop["times"])) + 2
    if rng.random() < 0.5:
        shop["releases"] = [rng.choice((0, rng.randint(0, total))) for _ in range(n)]
    if kind == "line" and rng.random() < 0.5:
        shop["first_setups"] = [[rng.randint(0, total // 2) for _ in range(n)] for _ in range(m)]
    parts = rng.choice((1, 1, 4))
    shop["job_data"] = {
        "due": [rng.randint(-total // 4, total * parts) / parts for _ in range(n)],
        "weight": [rng.randint(0, 5) / parts for _ in range(n)],
    }
    return shop


def completions(shop, sequence):
    free, done, last = free_times(shop), [], None
    for job in sequence:
        heads, setups = [0, *accumulate(shop["times"][job])], [0] * len(free)
        if last is None and "first_setups" in shop:
            setups = [row[job] for row in shop["first_setups"]]
        elif last is not None and "setups" in shop:
            setups = [matrix[last][job] for matrix in shop["setups"]]
        start = max(min(stage) + setup - head for stage, setup, head in zip(free, setups, heads, strict=False))
        start = max(start, shop["releases"][job] if "releases" in shop else 0)
        for index, stage in enumerate(free):
            stage[stage.index(max(time for time in stage if time <= start + heads[index]))] = start + heads[index + 1]
        done.append(start + heads[-1])
        last = job
    return done


def value_at(shop, objective, jobs, done):
    data = shop["job_data"]
    rows = [(end, Fraction(data["due"][j]), Fraction(data["weight"][j])) for j, end in zip(jobs, done, strict=True)]
    return sum(abs(end - due) for end, due, _ in rows) if objective is distance_from_due else PLAIN[objective](rows)


def value(shop, objective, sequence):
    """Of some or all jobs, exactly."""
    return value_at(shop, objective, sequence, completions(shop, sequence)) if len(sequence) else 0


def all_completions(shop):
    """For parallel machines and small whole times: those of every timetable, up to a horizon that holds an optimum."""
    totals = [sum(row) for row in shop["times"]]
    releases = shop.get("releases", [0] * len(totals))
    horizon, partial = sum(totals) + max(*map(max, free_times(shop)), *releases), [()]
    for total, release in zip(totals, releases, strict=True):
        starts = product(partial, range(release, horizon - total + 1))
        partial = [(*before, start) for before, start in starts if is_feasible(shop, (*before, start))]
    return [list(map(sum, zip(starts, totals, strict=True))) for starts in partial]
