"""Every registered shop, held to its plain rule: the judge to a simulation, and all else to enumeration."""

import pickle
import random
import shutil
from fractions import Fraction

import numpy as np
import pytest

from due_dates import PLAIN, due_shop
from nwfs_lab import InputError, Instance, Objective, Plan, Schedule, moves, pareto_front, replay, solve
from nwfs_lab.plugins import Registry, built_in_heuristics
from nwfs_lab.search import enumeration, quick_bound
from proving import ROUNDS
from shop_rules import NO_IDLE, all_plain_plans, earliest_ends, plain_choices, plain_completions
from support import ROOT, drop_in

# Each shop with the options that it is tried under.
SHOPS = {
    "no_wait": [{}],
    "blocking": [{}],
    "waiting": [{"max_wait": limit} for limit in (None, 0, 1, 20, 2.5)],
    "factories": [{"count": count} for count in (1, 2, 3)],
    "no_idle": [{}],
    "speeds": [{}],
}
DROP_INS = ("no_idle", "speeds")
pytestmark = pytest.mark.parametrize("name", SHOPS)


@pytest.fixture(autouse=True)
def _drop_ins():
    drop_in(NO_IDLE, shops="no_idle")
    shutil.copy(ROOT / "plugins" / "nwfs_speeds.py", "plugins")


class Case:
    """A random instance in a shop, with its plain values."""

    def __init__(self, name, seed, max_jobs, highs=(1, 3, 99, 10**7)):
        self.name, self.rng = name, random.Random(seed)
        self.options = SHOPS[name][seed % len(SHOPS[name])]
        self.shop = due_shop(self.rng, "line", max_jobs, highs)
        for part in () if name == "no_wait" else ("setups", "first_setups", *["ready"] * (name in DROP_INS)):
            self.shop.pop(part, None)
        self.instance = Instance(**self.shop, shop={"name": name, **self.options})
        self.n, self.n_choices = self.instance.n_jobs, self.instance.shop.n_choices

    def random_plan(self, jobs=None):
        sequence = self.rng.sample(range(self.n), self.n if jobs is None else jobs)
        return sequence, [self.rng.randrange(self.n_choices) for _ in range(self.n)]

    def jobs(self, sequence, choices):
        """For PLAIN: each job's completion, due date and weight."""
        done = plain_completions(self.name, self.shop, sequence, choices, **self.options)
        due, weight = (self.shop["job_data"][key] for key in ("due", "weight"))
        return [
            (Fraction(end), Fraction(due[job]), Fraction(weight[job])) for job, end in zip(sequence, done, strict=True)
        ]

    def all_plans(self):
        return [self.jobs(*plan) for plan in all_plain_plans(self.n, self.n_choices)]


def small_cases(name, rounds):
    """With choices there are so many more plans that fewer jobs must do."""
    return (
        Case(name, seed, max_jobs=3 if name == "speeds" else 4 if name == "factories" else 5) for seed in range(rounds)
    )


def test_it_is_registered_and_no_shop_is_left_out(name):
    """The plant, in which jobs overtake each other, is held to a checker of its own in tests/plants."""
    assert name in Registry().names("shop") and set(Registry().names("shop")) == {*SHOPS, "plant"}


def test_the_judge_is_the_plain_simulation(name):
    for seed in range(ROUNDS // 8):
        case = Case(name, seed, max_jobs=8)
        sequence, choices = case.random_plan()
        schedule = Schedule(case.instance, Plan(sequence, choices))
        completions = [float(done) for done, _, _ in case.jobs(sequence, choices)]
        assert schedule.completions[sequence].tolist() == pytest.approx(completions, rel=1e-15), seed
        if name != "no_wait":
            ends = earliest_ends(name, case.shop, sequence, choices, **case.options)
            assert schedule.ends.tolist() == [pytest.approx(ends[job], abs=1e-6) for job in range(case.n)], seed
        again = Schedule(pickle.loads(pickle.dumps(case.instance)), schedule.plan)
        assert (again.instance, again.starts.tolist()) == (case.instance, schedule.starts.tolist())


def test_decimal_times_give_the_same_schedule_in_their_unit(name):
    for seed in range(10):
        case = Case(name, seed, max_jobs=6, highs=(99,))
        tenths = {part: np.array(case.shop[part]) / 10 for part in case.shop.keys() - {"job_data"}}
        options = {key: value and value / 10 if key == "max_wait" else value for key, value in case.options.items()}
        plan = Plan(*case.random_plan())
        schedule = Schedule(Instance(**tenths, shop={"name": name, **options}), plan)
        assert schedule.ends == pytest.approx(Schedule(case.instance, plan).ends / 10), seed


def test_the_objective_of_some_jobs_with_and_without_choices(name):
    for seed in range(ROUNDS // 8):
        case = Case(name, seed, max_jobs=7)
        sequence, choices = case.random_plan(case.rng.randint(1, case.n))
        first = plain_choices(name, case.shop, sequence, case.n_choices, **case.options)
        for key, plain in PLAIN.items():
            objective = Objective(case.instance, 0, key)
            for plan, meant in ((Plan(sequence, choices), choices), (sequence, first)):
                assert objective.bound_of(objective(plan)) == pytest.approx(plain(case.jobs(sequence, meant))), seed


def test_the_moves_find_the_best_of_all_their_trials(name):
    for seed in range(ROUNDS // 16):
        case = Case(name, seed, max_jobs=6)
        objective = Objective(case.instance, case.rng.choice((0, 0.5, 1)), case.rng.choice(list(PLAIN)))
        (*others, job), choices = sequence, _ = case.random_plan()
        for chosen in (None, choices):

            def value(jobs, chosen=chosen, objective=objective):
                return objective(Plan(jobs, chosen))

            def insertions(job, jobs, chosen=chosen, case=case):
                for place in range(len(jobs) + 1):
                    for choice in range(case.n_choices):
                        its = chosen and [choice if other == job else old for other, old in enumerate(chosen)]
                        yield Plan([*jobs[:place], job, *jobs[place:]], its)

            given = Plan(sequence, chosen)
            reinsertions = [plan for job in sequence for plan in insertions(job, [j for j in sequence if j != job])]
            swaps = [[{i: j, j: i}.get(job, job) for job in sequence] for i in sequence for j in sequence]
            inserted = moves.insert(objective, Plan(others, chosen), job)
            assert objective(inserted) == min(map(objective, insertions(job, others))), seed
            assert objective(moves.best_reinsertion(objective, given)) == min(map(objective, reinsertions)), seed
            assert objective(moves.best_exchange(objective, given)) == min(map(value, swaps)), seed


def test_bounds_and_proofs_agree_with_all_plans(name, monkeypatch):
    monkeypatch.setattr(enumeration, "_NODES_A_LOOK", 7)
    for case in small_cases(name, ROUNDS // (50 if name in DROP_INS else 16)):
        plans = case.all_plans()
        for key, plain in PLAIN.items():
            objective, optimum = Objective(case.instance, 0, key), pytest.approx(min(map(plain, plans)))
            bound = quick_bound(objective)
            assert (bound is None) == (name in DROP_INS)
            assert bound is None or objective.bound_of(bound) <= optimum.expected, (key, case.shop)
            found = solve(case.instance, "exact", objective=key)
            assert (found.value, found.optimal) == (optimum, True), (key, case.shop)
            # From a poor plan, the enumeration has to find the optimum by itself.
            best, is_complete = enumeration.best_of_all(objective, range(case.n), lambda: False, lambda plan: None)
            assert (objective.bound_of(objective(best)), is_complete) == (optimum, True), (key, case.shop)
            cut_short = solve(case.instance, "exact", objective=key, iterations=1)
            assert cut_short.lower_bound is None or cut_short.lower_bound <= optimum.expected + 1e-9


def test_the_front_is_that_of_all_plans(name):
    for case in small_cases(name, 6):
        points = {(PLAIN["makespan"](jobs), PLAIN["total_tardiness"](jobs)) for jobs in case.all_plans()}
        beaten = {p for p in points for q in points if q != p and q[0] <= p[0] and q[1] <= p[1]}
        front = pareto_front(case.instance, objective="total_tardiness")
        found = [(schedule.makespan, value) for schedule, value in zip(front, front.values, strict=True)]
        assert (front.exact, found) == (True, [pytest.approx(point) for point in sorted(points - beaten)])


def test_every_heuristic_gives_a_schedule_of_the_shop(name):
    case = next(
        case for seed in range(99) if (case := Case(name, seed, 8, (99,))).n > 5 and case.options != {"count": 1}
    )
    for heuristic, plugin in built_in_heuristics().items():
        for key in ("makespan", "weighted_tardiness"):
            limit = {"iterations": 3} if "budget" in plugin.needs else {}
            found = solve(case.instance, heuristic, objective=key, **limit)
            choices = [0] * case.n if found.choices is None else found.choices.tolist()
            assert found.value == pytest.approx(PLAIN[key](case.jobs(found.sequence, choices))), heuristic


def test_a_replay_is_the_plain_simulation_or_is_refused_by_name(name):
    for seed in range(ROUNDS // 8):
        case = Case(name, seed, max_jobs=6, highs=(3, 99))
        if name == "no_wait":
            case.instance = case.instance.changed(setups=None, first_setups=None)
        sequence, choices = case.random_plan()
        plan = Schedule(case.instance, Plan(sequence, choices))
        if name in DROP_INS or case.options.get("max_wait") is not None:
            with pytest.raises(InputError, match=f'"{name}.*offers no replay'):
                replay(plan, case.shop["times"])
            continue
        assert replay(plan, case.shop["times"]).ends.tolist() == plan.ends.tolist(), seed
        actual = [[case.rng.randint(0, 2 * time + 1) for time in row] for row in case.shop["times"]]
        ends = earliest_ends(name, case.shop, sequence, choices, actual, plan.starts[:, 0].tolist())
        assert replay(plan, actual).ends.tolist() == [ends[job] for job in range(case.n)], seed
