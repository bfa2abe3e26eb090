"""The suite in plain Python, minute by minute, sharing nothing with the compiled model."""

from itertools import combinations, groupby, pairwise

EPS = 1e-2


def most_at_once(spans):
    spans = [(a, b) for a, b in spans if b - a > EPS]
    return max((sum(c - EPS <= a < d - EPS for c, d in spans) for a, _ in spans), default=0)


def check(cases, turnover, bays, beds, overlap=0):
    """Each case has room, surgeon, fixed, opens, durations, and times: call, in, out and home."""
    for case in cases:
        assert all(
            abs(b - a - duration) < EPS
            for (a, b), duration in zip(pairwise(case["times"]), case["durations"], strict=True)
        )
        assert case["times"][1] >= case["opens"] - EPS
    for room in {case["room"] for case in cases}:
        in_room = sorted((case for case in cases if case["room"] == room), key=lambda case: case["times"][1])
        assert all(b["times"][1] >= a["times"][2] + turnover - EPS for a, b in pairwise(in_room))
        blocks = [surgeon for surgeon, _ in groupby(case["surgeon"] for case in in_room) if surgeon]
        assert len(blocks) == len(set(blocks))
        for case in in_room:
            if case["fixed"] in ("first", "last"):
                assert case is in_room[0 if case["fixed"] == "first" else -1]
            elif case["fixed"]:
                assert abs(case["times"][1] - case["fixed"]) < EPS
    for a, b in combinations(cases, 2):
        if a["surgeon"] and a["surgeon"] == b["surgeon"]:
            present, following = sorted((a["times"], b["times"]), key=lambda times: times[1])
            assert following[1] >= present[2] - overlap - EPS and following[1] > present[1]
    assert most_at_once(case["times"][:2] for case in cases) <= (bays or len(cases))
    assert most_at_once(case["times"][2:] for case in cases) <= (beds or len(cases))


def simulate(orders, durations, opens, turnover, beds, calls=None, bays=None, queue=(), follows=None):
    """Whole minutes above 0, but for recovery. Returns each case's entry and exit; with no calls, nobody is awaited."""
    entry, leave, prepared, queue, home = {}, {}, {}, list(queue), []
    lists, free, now = [list(order) for order in orders], [opens] * len(orders), opens - 300
    while any(lists):
        ended = [
            (entry[queue[0]] + durations[queue[0]][1], r)
            for r, queue in enumerate(lists)
            if queue and queue[0] in entry
        ]
        for end, r in sorted(ended):
            recovery = durations[lists[r][0]][2]
            if end <= now and (not recovery or sum(time > now for time in home) < beds):
                home.append(now + recovery)
                leave[lists[r].pop(0)], free[r] = now, now + turnover
        for r, room_list in enumerate(lists):
            if room_list and room_list[0] not in entry and free[r] <= now:
                there = calls is None or prepared.get(room_list[0], now + 1) <= now
                if there and (room_list[0] not in (follows or {}) or follows[room_list[0]] in leave):
                    entry[room_list[0]] = now
        while queue and calls[queue[0]] <= now and len(prepared.keys() - entry.keys()) < bays:
            prepared[queue[0]] = now + durations[queue[0]][0]
            queue.pop(0)
        now += 1
    return entry, leave
