"""The spot check: a plugin's cheapest solve is repeated in a new worker, and the results are compared.

That shows what no record of a plugin can: random numbers from a source that is not seeded, state that outlives a solve,
and a change to a file that compiled code reads. Each variant of a heuristic, that is each setting of its options, has
a check of its own, since an option may switch any of those on.

An outcome's `drew` says whether its solve drew random numbers, and `earlier_solves` how many its worker had done
before. The ledger records what each solve read.
"""

import math
import time
from collections.abc import Container, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from nwfs_lab.experiment.solving.observers import Observer
from nwfs_lab.support import counted, listed
from nwfs_lab.workers import Outcome, Resources, Solve, execute
from nwfs_lab.workers.provenance import UNSEEN, InputLedger

# The verdicts, as solves.db has them. Under DRAWS, a result stands for its own seed, but not for another.
REPEATS, DRAWS, ORDER_MATTERS, UNREPEATABLE = "repeats", "draws", "order matters", "unrepeatable"
_BY_GRAVITY = (REPEATS, DRAWS, ORDER_MATTERS, UNREPEATABLE)
_TELLING_JOBS = 8  # with fewer, two sequences may well be equal by chance
_QUICK_SECONDS = 0.125  # solves that take less together cost little beside the start of a worker
_MOST_SAMPLES, _SOLVES_A_SAMPLE = 8, 4
Solved = tuple[Solve, Outcome]


class Failing(NamedTuple):
    """What is said of a heuristic that does not pass."""

    clause: str
    remedy: str


CAVEATS = {
    UNREPEATABLE: Failing(
        "its results do not repeat, even with the same seed",
        "It is solved for every seed. To make it repeat, ask for the parameter rng, and draw from that alone.",
    ),
    ORDER_MATTERS: Failing(
        "its results depend on the order of the work, that is on what its worker solved before",
        "Keep no state between solves: create tables and generators inside the function.",
    ),
}


def with_verdict(outcome: Outcome, verdict: str) -> Outcome:
    """Return the outcome with the verdict on its variant, if there is one. Only what repeats stands for other seeds."""
    if not verdict:
        return outcome
    return replace(outcome, verdict=verdict, drew=outcome.drew or verdict != REPEATS)


def findings(solves: Iterable[Solve], verdicts: dict[str, str]) -> list[str]:
    """Return a warning for each heuristic of these solves that did not pass."""
    judged = dict.fromkeys((solve.method.plugin.name, verdicts.get(solve.method.variant)) for solve in solves)
    return [
        f"A spot check of {name} found that {CAVEATS[verdict].clause}. {CAVEATS[verdict].remedy}"
        for name, verdict in judged
        if verdict in CAVEATS
    ]


def can_be_repeated(solve: Solve, outcome: Outcome) -> bool:
    """Return whether this is a solve by a user's code that should give the same result again."""
    method = solve.method
    if method.is_built_in or method.call.trial or not outcome.ok or outcome.verdict in CAVEATS:
        return False
    return not method.is_timed


class SpotChecker:
    """Repeats samples of users' solves in new workers, and judges whether their results can be trusted to repeat."""

    def __init__(self, resources: Resources, ledger: InputLedger, observer: Observer) -> None:
        self.resources, self.ledger, self.observer = resources, ledger, observer

    def repeat_stored(self, stored: list[Solved]) -> Iterator[tuple[Solve, bool]]:
        """Repeat samples of each variant that allows it, and yield each with whether it gave its stored result."""
        groups = _by_variant([(solve, outcome) for solve, outcome in stored if can_be_repeated(solve, outcome)])
        samples = [sample for group in groups.values() for sample in _samples(group)]
        self._announce(samples)
        repeats = self._repeat([solve for solve, _ in samples])
        for solve, outcome in samples:
            if solve.key in repeats:
                yield solve, repeats[solve.key].has_plan_of(outcome)

    def verdicts(self, done: list[Solved], shared: Container[str], reused: Container[str]) -> dict[str, str]:
        """Return a verdict for each variant that needs one, repeating samples unless it has failed a check before.

        `shared` has the keys of the solves that may stand for other seeds, and `reused` of those from the store.
        """

        def is_doubtful(solve: Solve, outcome: Outcome) -> bool:
            """Return whether an unchecked solve followed others in its worker, or is to stand for other seeds."""
            if outcome.verdict or not can_be_repeated(solve, outcome):
                return False
            return bool(outcome.earlier_solves) or (solve.key in shared and not outcome.drew)

        self._tell_of_time_limits(done)
        verdicts, samples = {}, []
        of_users = [(solve, outcome) for solve, outcome in done if not solve.method.is_built_in]
        for variant, group in _by_variant(of_users).items():
            earlier = {outcome.verdict for _, outcome in group}
            if failed := [verdict for verdict in CAVEATS if verdict in earlier]:
                verdicts[variant] = failed[0]
                continue
            doubtful = [(solve, outcome) for solve, outcome in group if is_doubtful(solve, outcome)]
            new = [(solve, outcome) for solve, outcome in doubtful if solve.key not in reused]
            samples += _samples(new or doubtful)
        self._announce(samples)
        # The gravest verdict on a variant comes last, and so stands.
        for solve, verdict in sorted(self._judge(samples), key=lambda judged: _BY_GRAVITY.index(judged[1])):
            verdicts[solve.method.variant] = verdict
        return verdicts

    def _judge(self, samples: list[Solved]) -> Iterator[tuple[Solve, str]]:
        """Yield each sample's verdict. Most take one repeat, and only a difference takes more to explain."""
        # The order is reversed, or what one setting leaves behind for the next would be there again.
        samples = samples[::-1]
        # A worker's first solve is done twice, since a source such as C's rand() starts alike in every process.
        samples += [
            (replace(solve, key=f"{solve.key} again"), first) for solve, first in samples if not first.earlier_solves
        ]
        self._await_a_new_second([outcome for _, outcome in samples])
        # What drew no random number is said to hold for any seed, so it is repeated with another.
        repeats = self._repeat([solve if outcome.drew else _with_next_seed(solve) for solve, outcome in samples])
        differing = []
        for solve, outcome in samples:
            repeat = repeats.get(solve.key)
            if repeat and repeat.has_plan_of(outcome):
                yield solve, REPEATS
            elif not repeat or self.ledger.moved([outcome.inputs, repeat.inputs]):
                yield solve, DRAWS  # a timeout or an edited file shows nothing, so nothing is shared between seeds
            else:
                differing.append((solve, outcome))
        # The same work in the same order, twice with its own seeds: what differs between those is chance.
        plugins = {solve.method.plugin for solve, _ in differing}
        work = [solve for solve, _ in samples if solve.method.plugin in plugins]
        second = self._repeat(work)
        self._await_a_new_second(list(second.values()))
        third = self._repeat(work)
        for solve, outcome in differing:
            again, once_more = second.get(solve.key), third.get(solve.key)
            if not (again and once_more and again.has_plan_of(once_more)):
                yield solve, UNREPEATABLE
            elif again.has_plan_of(outcome):
                yield solve, UNREPEATABLE if outcome.drew else DRAWS
            else:
                yield solve, ORDER_MATTERS if outcome.earlier_solves or again.earlier_solves else UNREPEATABLE

    def _await_a_new_second(self, outcomes: list[Outcome]) -> None:
        """Wait until code that seeds itself from the time of day, as with srand(time(0)), would get another seed."""
        for outcome in outcomes:
            if outcome.drew or self.ledger.remarks(UNSEEN, [outcome.inputs]):
                time.sleep(min(max(math.floor(outcome.finished) + 1 - time.time(), 0), 1))

    def _repeat(self, solves: list[Solve]) -> dict[str, Outcome]:
        """Solve in new workers, store nothing, and return the outcomes by key.

        A timeout is left out, since it tells of the machine alone.
        """
        repeats = {}
        with closing(execute(solves, self.resources, afresh=True)) as arriving:
            for arrived in arriving:
                for solve, outcome in arrived:
                    for link in outcome.links:
                        self.ledger.add(link)
                    if outcome.status != "timeout":
                        repeats[solve.key] = outcome
        return repeats

    def _announce(self, samples: list[Solved]) -> None:
        """Tell the observer how many solves of which heuristics are about to be repeated, if any."""
        if names := dict.fromkeys(solve.method.plugin.name for solve, _ in samples):
            self.observer.note(f"Repeating {counted(len(samples), 'solve')} of {listed(names)} as a spot check.")

    def _tell_of_time_limits(self, done: list[Solved]) -> None:
        """Tell the observer which users' heuristics cannot be checked for state, since their budget is in seconds.

        A program starts anew for each solve, so only Python's heuristics can keep a state.
        """
        plugins = dict.fromkeys(
            solve.method.plugin
            for solve, outcome in done
            if outcome.earlier_solves and solve.method.is_timed and not solve.method.call.trial
        )
        if names := [plugin.name for plugin in plugins if plugin.source.kind not in ("built-in", "program")]:
            self.observer.notice(
                f"Taken on trust, for {listed(names)}: no solve depends on those before it. A budget in seconds cannot "
                "be checked by a repeat, as heuristic.iterations=N can."
            )


def _by_variant(solved: list[Solved]) -> dict[str, list[Solved]]:
    """Return the solves with their outcomes, grouped by variant."""
    groups: dict[str, list[Solved]] = {}
    for solve, outcome in solved:
        groups.setdefault(solve.method.variant, []).append((solve, outcome))
    return groups


def _samples(group: list[Solved]) -> list[Solved]:
    """Return the cheapest of the solves that tell most, and of a large group a few more if they are quick.

    A solve tells most if it has more than a few jobs, and followed many others. Even so, a state need not show in each.
    """

    def rank(solved: Solved) -> tuple[bool, int, int, int]:
        """Return a key that sorts first the solves that followed others, then the larger, then the cheaper."""
        solve, outcome = solved
        cost = math.ceil(math.log2(max(outcome.cpu_seconds or 0, _QUICK_SECONDS)))  # within a factor of two
        return not outcome.earlier_solves, -min(solve.instance.n_jobs, _TELLING_JOBS), cost, -outcome.earlier_solves

    count = min(max(len(group) // _SOLVES_A_SAMPLE, 1), _MOST_SAMPLES)
    samples = sorted(group, key=rank)[:count]
    while len(samples) > 1 and sum(outcome.cpu_seconds or 0 for _, outcome in samples) > _QUICK_SECONDS:
        samples.pop()
    return samples


def _with_next_seed(solve: Solve) -> Solve:
    """Return the same solve, under the same key, with its seed raised by 1."""
    call = solve.method.call
    return replace(solve, method=replace(solve.method, call=replace(call, seed=call.seed + 1)))
