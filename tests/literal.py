"""The published steps, transcribed as plainly as possible: no distance matrix, no increments, exact fractions."""

from fractions import Fraction
from itertools import combinations, permutations


def timetable(rows):
    """The end of each job on each machine, for jobs in this order."""
    free, ends = [0] * len(rows[0]), []
    for row in rows:
        start = max(free[i] - sum(row[:i]) for i in range(len(row)))
        free = [start + sum(row[: i + 1]) for i in range(len(row))]
        ends.append(free)
    return ends


def objectives(times, sequence):
    ends = timetable([times[job] for job in sequence])
    return ends[-1][-1], sum(row[-1] for row in ends)


def cost_of(times, alpha):
    """The objective at alpha, as a function of a sequence."""
    alpha = Fraction(str(alpha))
    scales = [max(value, 1) for value in objectives(times, isa(times))]

    def cost(sequence):
        makespan, tct = objectives(times, sequence)
        return alpha * makespan / scales[0] + (1 - alpha) * tct / scales[1]

    return cost


def optimum(times, alpha):
    return min(map(cost_of(times, alpha), permutations(range(len(times)))))


def isa_indices(times, sequenced):
    n, m = len(times), len(times[0])
    unsequenced = [job for job in range(n) if job not in sequenced]
    indices = {}
    for job in unsequenced:
        others = [times[other] for other in unsequenced if other != job]
        artificial = [Fraction(sum(column), len(others)) for column in zip(*others, strict=True)]
        ends = timetable([*(times[earlier] for earlier in sequenced), times[job], artificial])
        future = sum(ends[-1][i] - artificial[i] - ends[-2][i] for i in range(m))
        if sequenced:
            current = sum(ends[-2][i] - times[job][i] - ends[-3][i] for i in range(m))
        else:
            current = sum(times[job][:-1])
        indices[job] = (n - len(sequenced) - 1) * current + future
    return indices


def isa(times):
    sequence = []
    while len(sequence) < len(times) - 1:
        indices = isa_indices(times, sequence)
        sequence.append(min(indices, key=indices.get))
    return sequence + [job for job in range(len(times)) if job not in sequence]


def better_order(cost, pair):
    return min([list(pair), list(pair)[::-1]], key=cost)


def insert(cost, sequence, block):
    return min((sequence[:p] + block + sequence[p:] for p in reversed(range(len(sequence) + 1))), key=cost)


def exchanged(sequence, i, j):
    result = list(sequence)
    result[i], result[j] = result[j], result[i]
    return result


def moved(sequence, origin, target):
    result = list(sequence)
    result.insert(target, result.pop(origin))
    return result


def best_exchange(cost, sequence):
    return min([sequence, *(exchanged(sequence, i, j) for i, j in combinations(range(len(sequence)), 2))], key=cost)


def best_reinsertion(cost, sequence):
    return min([sequence, *(moved(sequence, i, j) for i, j in permutations(range(len(sequence)), 2))], key=cost)


def forward_moves(sequence):
    return [moved(sequence, i, j) for i, j in combinations(range(len(sequence)), 2)]


def insertion_pass(cost, jobs, exchange=False):
    sequence = better_order(cost, jobs[:2])
    for job in jobs[2:]:
        sequence = insert(cost, sequence, [job])
        if exchange:
            sequence = best_exchange(cost, sequence)
    return sequence


def longest_first(times):
    return sorted(range(len(times)), key=lambda job: -sum(times[job]))


def neh(times, alpha):
    return insertion_pass(cost_of(times, alpha), longest_first(times))


def ait_or_cfi(times, alpha, r):
    cost, best = cost_of(times, alpha), isa(times)
    for _ in range(r):
        rebuilt = insertion_pass(cost, best, exchange=True)
        best = min([best, rebuilt, *forward_moves(rebuilt)], key=cost)
    return best


def reinserted(cost, sequence, job):
    return min([sequence, insert(cost, [other for other in sequence if other != job], [job])], key=cost)


def distance(times, first, second):
    return objectives(times, [first, second])[0] - sum(times[first])


def pair_insertion(cost, jobs):
    sequence = []
    for k in range(0, len(jobs), 2):
        block = better_order(cost, jobs[k : k + 2])
        sequence = insert(cost, sequence, block)
        for job in block:
            sequence = reinserted(cost, sequence, job)
    return sequence


def with_nearest(times, sequence):
    rest = [job for job in range(len(times)) if job not in sequence]
    return [*sequence, min(rest, key=lambda job: distance(times, sequence[-1], job))]


def lc(times):
    return pair_insertion(cost_of(times, 1), longest_first(times))


def adt(times):
    cost, jobs = cost_of(times, 1), range(len(times))
    order = sorted(jobs, key=lambda a: -sum(distance(times, a, b) + distance(times, b, a) for b in jobs if b != a))
    sequence = pair_insertion(cost, order)
    for job in list(sequence):
        sequence = reinserted(cost, sequence, job)
    return sequence


def ch(times):
    cost, best = cost_of(times, 1), longest_first(times)
    for _ in range(5):
        best = min([best, insertion_pass(cost, best, exchange=True)], key=cost)
    return best


def ph1p(times):
    cost, sequence = cost_of(times, 0), [min(range(len(times)), key=lambda job: sum(times[job]))]
    while len(sequence) < len(times):
        sequence = with_nearest(times, sequence)
    best = sequence
    for _ in range(10):
        sequence = insertion_pass(cost, sequence)
        best = min([best, sequence], key=cost)
    for i in range(len(times) - 1):
        best = min([best, exchanged(best, i, i + 1)], key=cost)
    return best


def fnm(times):
    cost = cost_of(times, 0)
    sequence = list(min(permutations(range(len(times)), 2), key=cost, default=[0]))
    while len(sequence) < len(times):
        sequence = best_exchange(cost, best_reinsertion(cost, with_nearest(times, sequence)))
    return sequence


def ls(times):
    cost, m = cost_of(times, 0), len(times[0])
    busiest = sorted(range(m), key=lambda i: -sum(row[i] for row in times))
    lists = [
        sorted(range(len(times)), key=lambda job, z=z: sum(times[job][i] for i in busiest[: z + 1])) for z in range(m)
    ]
    best = min(lists, key=cost)
    for _ in range(10):
        rebuilt = insertion_pass(cost, best)
        best = min([best, rebuilt, *forward_moves(rebuilt)], key=cost)
    return best


def plain_front(points):
    points = set(points)
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))


def _scaled(points, reference):
    lows = [min(column) for column in zip(*reference, strict=True)]
    units = [max(column) - low or abs(low) or 1 for column, low in zip(zip(*reference, strict=True), lows, strict=True)]
    return [tuple((value - low) / unit for value, low, unit in zip(p, lows, units, strict=True)) for p in points]


def plain_hypervolume(front, reference):
    """By the cells of the grid that the points span."""

    def area(points):
        points = _scaled(points, reference)
        xs, ys = (sorted({1.1, *(p[axis] for p in points if p[axis] < 1.1)}) for axis in (0, 1))
        return sum(
            (right - left) * (top - bottom)
            for left, right in zip(xs, xs[1:], strict=False)
            for bottom, top in zip(ys, ys[1:], strict=False)
            if any(x <= left and y <= bottom for x, y in points)
        )

    return 100 * area(front) / area(reference)


def plain_igd_plus(front, reference):
    front, targets = _scaled(front, reference), _scaled(reference, reference)
    distances = [min((max(x - a, 0) ** 2 + max(y - b, 0) ** 2) ** 0.5 for x, y in front) for a, b in targets]
    return sum(distances) / len(distances)
