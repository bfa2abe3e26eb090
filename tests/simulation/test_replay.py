import random

import numpy as np
import pytest

from nwfs_lab import InputError, Instance, Objective, Schedule, Timetable, replay, solve
from proving import ROUNDS
from shops import free_times, random_shop

KINDS = pytest.mark.parametrize("kind", ["line", "parallel"])


def a_plan(rng, kind, highs=(3, 99)):
    shop = random_shop(rng, kind, max_jobs=9, highs=highs)
    n = len(shop["times"])
    return shop, Schedule(Instance(**shop), rng.sample(range(n), n))


def disturbed(rng, shop):
    return np.array(
        [
            [time * rng.choice((0, 1, rng.uniform(0.2, 3))) + rng.choice((0, 0, 0.5)) for time in row]
            for row in shop["times"]
        ]
    )


def plain_line(shop, order, calls, actual):
    """Each job's entries, and its completion."""
    left, last, rows = [stage_free[0] for stage_free in free_times(shop)], None, {}
    for job in order:
        time, rows[job] = calls[job], []
        for stage, duration in enumerate(actual[job]):
            setup = shop["setups"][stage][last][job] if "setups" in shop and last is not None else 0
            rows[job].append(max(time, left[stage] + setup))
            time = rows[job][-1] + duration
        rows[job].append(time)
        left, last = rows[job][1:], job
    return np.array([rows[job] for job in sorted(rows)])


def test_the_case_of_an_overrun():
    plan = Schedule([[10, 30, 10], [10, 60, 10]], [0, 1])
    played = replay(plan, [[10, 100, 10], [10, 60, 10]])
    assert played.starts.tolist() == [[0, 10, 110], [30, 110, 170]]
    assert (played.makespan, played.total_completion_time, played.waiting, played.sequence) == (180, 300, 70, [0, 1])
    # At 30 nothing tells of the overrun. An early end is seen when it happens.
    assert replay(plan, [[10, 100, 10], [10, 60, 10]], policy="shift").calls.tolist() == [0, 30]
    assert replay(plan, [[10, 5, 10], [10, 60, 10]], policy="shift").calls.tolist() == [0, 15]
    late = replay(plan, [[25, 30, 10], [10, 60, 10]], policy="shift")
    assert (late.calls.tolist(), late.waiting) == ([0, 45], 0)


@pytest.mark.parametrize("policy", ["static", "shift", "adaptive"])
def test_a_line_equals_the_plain_recursion_on_the_calls_that_were_made(policy):
    for seed in range(150):
        rng = random.Random(seed)
        shop, plan = a_plan(rng, "line")
        actual = disturbed(rng, shop)
        played = replay(plan, actual, policy=policy, **{"heuristic": "neh"} if policy == "adaptive" else {})
        expected = plain_line(shop, played.sequence, played.calls, actual)
        assert played.starts == pytest.approx(expected[:, :-1]), seed
        assert played.waiting == pytest.approx(expected[:, -1].sum() - played.calls.sum() - actual.sum(), abs=1e-6), (
            seed
        )
        assert policy == "adaptive" or played.sequence == plan.sequence
        assert policy != "static" or (played.calls == plan.starts[:, 0]).all()


@KINDS
def test_on_planned_times_nobody_waits(kind):
    for seed in range(200):
        rng = random.Random(seed)
        shop, plan = a_plan(rng, kind)
        for policy in ("static", "shift"):
            played = replay(plan, shop["times"], policy=policy)
            assert (played.starts.tolist(), played.waiting) == (plan.starts.tolist(), 0), (seed, policy)
        played = replay(plan, shop["times"], policy="adaptive", heuristic="neh")
        assert played.waiting == 0, seed
        assert Schedule(plan.instance, Timetable(played.starts)).makespan == played.makespan, seed


def test_resequencing_by_exact_keeps_an_optimum_through_setups_and_ready_times():
    for seed in range(60):
        shop = random_shop(random.Random(seed), "line", highs=(99,))
        plan = solve(Instance(**shop), "exact", alpha=0)
        assert replay(plan, shop["times"], policy="adaptive").total_completion_time == plan.value, seed


@KINDS
@pytest.mark.parametrize("policy", ["shift", "adaptive"])
def test_no_decision_depends_on_a_duration_that_has_not_ended(kind, policy):
    more, changed = {"heuristic": "neh"} if policy == "adaptive" else {}, 0
    for seed in range(150):
        rng = random.Random(seed)
        shop, plan = a_plan(rng, kind)
        actual = disturbed(rng, shop)
        before = replay(plan, actual, policy=policy, **more)
        now, other = rng.uniform(0, before.makespan), actual.copy()
        for operation in zip(*np.nonzero(before.ends > now), strict=True):
            other[operation] = max(now - before.starts[operation], 0) + rng.uniform(0.001, 60)
        after = replay(plan, other, policy=policy, **more)
        decided = [
            [(job, played.calls[job]) for job in played.sequence if played.calls[job] <= now]
            for played in (before, after)
        ]
        assert decided[0] == decided[1], seed
        changed += (before.calls != after.calls).any()
    assert changed > 40


@pytest.mark.parametrize(("stages", "throughput"), [(2, 2 / 3), (3, 22 / 39), (4, 4024 / 7817), (5, 0.485798)])
def test_the_throughput_of_a_saturated_exponential_line(stages, throughput):
    plan = Schedule(np.zeros((10_000, stages)), range(10_000))
    played = replay(plan, np.random.default_rng(stages).exponential(size=(20, 10_000, stages)))
    assert 10_000 / played.makespan.mean() == pytest.approx(throughput, rel=0.005)


def test_several_servers_equal_ciw():
    import ciw

    for seed in range(15):
        rng = np.random.default_rng(seed)
        n, capacities = 40, [2, *rng.integers(1, 4, 2).tolist()]
        times = rng.integers(10**5, 10**6, (n, 3))
        plan, actual = Schedule(Instance(times, capacities=capacities), range(n)), times * rng.lognormal(0, 0.6, (n, 3))
        played = replay(plan, actual)
        order = played.sequence

        class Services(ciw.dists.Distribution):
            def sample(self, t=None, ind=None, table=actual[order]):
                return table[ind.id_number - 1, ind.node - 1]

        class Arrivals(ciw.dists.Distribution):
            """Ciw's own Sequential cannot be copied from Python 3.14."""

            gaps = [*np.diff(played.calls[order], prepend=0), np.inf]

            def sample(self, t=None, ind=None):
                return self.gaps.pop(0)

        network = ciw.create_network(
            arrival_distributions=[Arrivals(), None, None],
            service_distributions=[Services()] * 3,
            routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
            number_of_servers=capacities,
            queue_capacities=[np.inf, 0, 0],
        )
        (simulation := ciw.Simulation(network)).simulate_until_max_customers(n, method="Finish")
        starts = np.zeros((n, 3))
        for record in simulation.get_all_records():
            starts[order[record.id_number - 1], record.node - 1] = record.service_start_date
        assert played.starts == pytest.approx(starts), seed
        assert played.waiting > 0


def test_a_plugin_sees_the_rest_with_its_names_data_and_ready_times():
    seen = []

    def mine(instance):
        seen.append((instance.job_names, instance.job_data["due"].tolist(), instance.ready))
        return instance.job_data["due"].argsort()

    shop = Instance([[10, 50], [20, 20], [30, 30]], job_names="abc", job_data={"due": [1, 3, 2]})
    played = replay(Schedule(shop, [0, 1, 2]), [[25, 50], [20, 20], [30, 30]], policy="adaptive", heuristic=mine)
    assert seen == [(("a", "b", "c"), [1, 3, 2], (0, 0)), (("c", "b"), [2, 3], (0, 50))]
    assert played.sequence == [0, 2, 1]


def test_decimals_cause_no_waiting():
    plan = solve(times := [[0.1, 0.3, 0.7], [0.3, 0.2, 1.1], [0.6, 0.1, 0.3]], "cfi")
    assert (replay(plan, times).waiting, replay(plan, times).makespan) == (0, plan.makespan)


@pytest.mark.parametrize(
    ("actual", "more", "message"),
    [
        ([[1, 2]], {}, "do not fit the plan's 2 jobs and 2 stages"),
        ([[1, 2], [3, -1]], {}, r"actual\[1\]\[1\]: -1.0 is not a time"),
        ([[1, 2], [None, 1]], {}, "nan is not a time"),
        ([[1, 2], [3, 4]], {"policy": "shfit"}, "Did you mean shift"),
        ([[1, 2], [3, 4]], {"policy": "adaptive"}, "needs a heuristic"),
        ([[1, 2], [3, 4]], {"time_limit": 1}, "has no effect"),
    ],
)
def test_bad_input(actual, more, message):
    with pytest.raises(InputError, match=message):
        replay(Schedule([[1, 2], [3, 4]], [0, 1]), actual, **more)


SEARCHES = ("ils", "ig", "exact")


def test_the_case_of_a_gap_that_the_rest_cannot_see():
    times = [[11, 19, 9], [1, 4, 3], [16, 9, 4], [19, 5, 3]]
    plan = solve(Instance(times, capacities=[1, 2, 1]), "exact")
    for name in SEARCHES:
        assert replay(plan, times, policy="adaptive", heuristic=name, iterations=20).makespan == plan.makespan == 57


def test_shift_keeps_a_job_out_of_a_gap_that_it_was_not_to_use():
    times = np.array([[96, 89], [81, 75], [93, 61], [61, 4], [21, 29]])
    plan = Schedule(Instance(times, capacities=2), Timetable([0, 0, 81, 124, 174]))
    assert replay(plan, times + 0.001, policy="shift").calls == pytest.approx(plan.starts[:, 0], abs=0.01)


def a_good_plan(rng, kind, alpha):
    """With zeros or decimals at times. `exact` gives timetables in which jobs pass each other."""
    shop = random_shop(rng, kind, max_jobs=7, highs=(3, 20, 99))
    if rng.random() < 0.3:
        shop["times"] = np.array(shop["times"]) / 10
    return solve(Instance(**shop), rng.choice(("exact", "exact", "neh")), alpha=alpha)


@KINDS
@pytest.mark.parametrize("alpha", [0, 0.5, 1])
def test_no_policy_loses_on_unchanged_times_and_little_on_nearly_unchanged_ones(kind, alpha):
    for seed in range(ROUNDS // 12):
        rng = random.Random(seed)
        plan = a_good_plan(rng, kind, alpha)
        times, (per_makespan, per_tct) = plan.instance.times, Objective(plan.instance, alpha).weights
        factors = 1 + np.random.default_rng(seed).uniform(-1e-5, 1e-5, (3, *times.shape))
        factors[0] = 1
        most = per_makespan * plan.makespan + per_tct * plan.total_completion_time
        search = {"policy": "adaptive", "heuristic": SEARCHES[seed % 3], "iterations": 2}
        for how in ({"policy": "static"}, {"policy": "shift"}, search):
            played = replay(plan, times * factors, **how)
            values = per_makespan * played.makespan + per_tct * played.total_completion_time
            assert (values[0] <= most * (1 + 1e-12), played.waiting[0]) == (True, 0), (seed, how)
            assert values.max() <= most * 1.001, (seed, how)
            assert played.waiting.max() <= 0.001 * plan.total_completion_time, (seed, how)


@pytest.mark.parametrize("alpha", [0, 1])
def test_resequencing_by_exact_turns_any_plan_into_the_best_timetable(alpha):
    for seed in range(15):
        times = np.random.default_rng(seed).integers(1, 20, (5, 3))
        shop = Instance(times, capacities=[1, 2, 1])
        played = replay(Schedule(shop, range(5)), times, policy="adaptive", heuristic="exact", alpha=alpha)
        assert (played.makespan if alpha else played.total_completion_time) == solve(shop, "exact", alpha=alpha).value
