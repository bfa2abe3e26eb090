"""Shops with setups, ready times or parallel machines, as plainly as possible."""

from itertools import accumulate, product


def random_shop(rng, kind, max_jobs=7, highs=(1, 3, 99, 10**10)):
    """The arguments of an Instance, with many zeros and ties."""
    n, m, high = rng.randint(1, max_jobs), rng.randint(1, 4), rng.choice(highs)
    shop = {"times": [[rng.randint(0, high) for _ in range(m)] for _ in range(n)]}
    if kind == "parallel":
        shop["capacities"] = [rng.randint(1, 3) for _ in range(m)]
        shop["capacities"][rng.randrange(m)] = rng.randint(2, 3)
    elif rng.random() < 0.8:
        longest = high * rng.choice((1, 1, 1000))
        shop["setups"] = [
            [[rng.choice((0, rng.randint(0, longest))) for _ in range(n)] for _ in range(n)] for _ in range(m)
        ]
    if rng.random() < 0.5:
        shop["ready"] = [[rng.randint(0, 2 * high) for _ in range(count)] for count in shop.get("capacities", [1] * m)]
    return shop


def free_times(shop):
    counts = shop.get("capacities", [1] * len(shop["times"][0]))
    return [list(stage_free) for stage_free in shop.get("ready", [[0] * count for count in counts])]


def simulated(shop, sequence):
    """(makespan, total completion time) of some or all jobs."""
    free, done, last = free_times(shop), [], None
    for job in sequence:
        heads = [0, *accumulate(shop["times"][job])]
        if "setups" in shop and last is not None:
            free = [
                [stage_free[0] + setups[last][job]] for stage_free, setups in zip(free, shop["setups"], strict=True)
            ]
        start = max(min(stage_free) - head for stage_free, head in zip(free, heads, strict=False))
        for stage, stage_free in enumerate(free):
            stage_free[stage_free.index(max(time for time in stage_free if time <= start + heads[stage]))] = (
                start + heads[stage + 1]
            )
        done.append(start + heads[-1])
        last = job
    return max(done, default=0), sum(done)


def is_feasible(shop, starts):
    """For parallel machines and small whole times: at no moment has a stage more jobs than machines that are ready."""
    for stage, ready in enumerate(free_times(shop)):
        moments = [
            start + sum(row[:stage]) + step
            for start, row in zip(starts, shop["times"], strict=False)
            for step in range(row[stage])
        ]
        if any(moments.count(moment) > sum(time <= moment for time in ready) for moment in moments):
            return False
    return True


def all_timetables(shop):
    """(makespan, total completion time) for every choice of starts up to a horizon that holds an optimum."""
    totals = [sum(row) for row in shop["times"]]
    horizon, partial = sum(totals) + max(map(max, free_times(shop))), [()]
    for total in totals:
        partial = [
            (*starts, start)
            for starts, start in product(partial, range(horizon - total + 1))
            if is_feasible(shop, (*starts, start))
        ]
    return {(max(ends), sum(ends)) for starts in partial if (ends := list(map(sum, zip(starts, totals, strict=True))))}
