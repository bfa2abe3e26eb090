"""The value that each instance's results are measured against, and what kind of value it is."""

import contextlib
from collections.abc import Container, Iterable
from dataclasses import dataclass
from fractions import Fraction

from nwfs_lab.experiment.axes.compared_figure import aim_of
from nwfs_lab.experiment.axes.objective_values import Valuer
from nwfs_lab.experiment.papers.values import COLUMNS, Papers
from nwfs_lab.experiment.scores.schedules import Instances
from nwfs_lab.experiment.solving.gathering import Gathered
from nwfs_lab.instances import OBJECTIVES, best_known, catalogued
from nwfs_lab.problem import BUILT_IN_OBJECTIVES, Instance, Objective, Schedule, claim_from, name_in_shop
from nwfs_lab.search import instant_optimum, trusted_bound
from nwfs_lab.support import InputError
from nwfs_lab.workers import Outcome, Solve

REFERENCE_KINDS = {
    "published": "a paper's values",
    "optimum": "proven optima",
    "best_known": "best-known values (not proven optimal)",
    "best_found": "the best values found in this experiment",
}


@dataclass(slots=True)
class ReferenceEvidence:
    """What is known of one instance and objective, in the instance's unit."""

    found: float | None = None  # the best of the solves, or None if all failed
    known: float | None = None  # the catalogue's value, or the optimum
    bound: float | None = None  # no sequence does better
    further_bound: float | None = None  # one that may refute a paper's value, but must not change a reference

    @property
    def floor(self) -> float | None:
        return max((bound for bound in (self.bound, self.further_bound) if bound is not None), default=None)

    @property
    def floor_is_optimum(self) -> bool:
        return self.proven or (self.found is not None and claim_from(self.found, self.floor).optimal)

    @property
    def proven(self) -> bool:
        return self.known is not None and claim_from(self.known, self.bound).optimal

    def see(self, value: float) -> None:
        self.found = value if self.found is None else min(self.found, value)

    def raise_bound(self, bound: float, *, is_optimum: bool = False) -> None:
        self.bound = bound if self.bound is None or is_optimum else max(self.bound, bound)
        self.known = bound if is_optimum else self.known

    def look_up(self, digest: str, objective: str, instance: Instance | None = None) -> None:
        """Given the instance, an optimum that takes no time is computed too."""
        known = best_known(instance, objective) if instance else catalogued(digest, objective)
        if known and not self.proven:
            self.known, bound = (
                instance.in_units(ticks) if instance else ticks for ticks in (known.ticks, known.lower_bound)
            )
            self.raise_bound(bound)

    def solve_if_instant(self, objective: Objective) -> None:
        if not self.proven and (jobs := instant_optimum(objective)) is not None:
            self.raise_bound(objective.value_of(Schedule(objective.instance, jobs)), is_optimum=True)

    def drop_if_beaten(self) -> None:
        """Forget a bound that a result refutes, as one can if an objective is wrongly declared regular."""
        if self.found is not None and self.bound is not None and self.found < self.bound:
            self.known = self.bound = None

    def reference(self, wanted: str) -> tuple[float | None, str]:
        if wanted == "best_found" or self.known is None:
            return self.found, "best_found"
        return self.known, "optimum" if self.proven else "best_known"


Knowledge = dict[tuple[str, str], ReferenceEvidence]  # by (instance digest, objective)


def evidence_of(gathered: Gathered, valuer: Valuer, reference: str, left_out: Container[str]) -> Knowledge:
    """From all solves but those with these keys."""
    instances = {solve.instance.digest: solve.instance for solve in gathered.solves.values()}
    evidence = {(digest, objective): ReferenceEvidence() for digest in instances for objective in OBJECTIVES}
    for key, solve in gathered.solves.items():
        if key in left_out:
            continue
        instance, outcome = solve.instance, gathered.outcomes[key]
        for objective in OBJECTIVES if outcome.ok else ():
            evidence[instance.digest, objective].see(instance.in_units(getattr(outcome, objective)))
        if (objective := _bounded_by(solve, outcome)) in OBJECTIVES:
            bound = getattr(outcome, objective) if outcome.optimal else _in_ticks(outcome.lower_bound or 0, instance)
            evidence[instance.digest, objective].raise_bound(instance.in_units(bound), is_optimum=outcome.optimal)
    for (digest, objective), known in evidence.items():
        known.look_up(digest, objective, None if reference == "best_found" else instances[digest])
    for name in valuer.criteria:
        solves = [(solve, gathered.outcomes[key]) for key, solve in gathered.solves.items() if key not in left_out]
        named = _of_named(name, solves, valuer, instances)
        for digest, known in named.items():
            if name in BUILT_IN_OBJECTIVES:
                known.look_up(digest, name)
            if reference != "best_found":
                known.solve_if_instant(valuer.objective(instances[digest], name))
            evidence[digest, name] = known
    return evidence


def _bounded_by(solve: Solve, outcome: Outcome) -> str:
    """The key of what a solve's bound holds for, if any. A plugin's bound is no ground for judging others."""
    if outcome.lower_bound is None or not solve.is_trusted:
        return ""
    return aim_of(solve.method.criterion.name, solve.method.call.alpha).key


def _of_named(
    name: str, solves: list[tuple[Solve, Outcome]], valuer: Valuer, digests: Iterable[str]
) -> dict[str, ReferenceEvidence]:
    evidence = {digest: ReferenceEvidence() for digest in digests}
    for solve, outcome in solves:
        known, value = evidence[solve.instance.digest], valuer.value_or_none(solve.instance, name, outcome)
        if value is not None:
            known.see(value)
            if _bounded_by(solve, outcome) == name and not known.proven:
                known.raise_bound(value if outcome.optimal else outcome.lower_bound or 0, is_optimum=outcome.optimal)
    for known in evidence.values():
        known.drop_if_beaten()
    return evidence


def of_the_ranked(ranked: Knowledge, everything: Knowledge) -> Knowledge:
    """A method that is not ranked moves no reference, unless nothing else was found."""
    for key, evidence in ranked.items():
        if evidence.found is None:
            ranked[key] = everything[key]
        else:
            evidence.further_bound = everything[key].floor
    return ranked


def add_bounds_to_check(knowledge: Knowledge, papers: Papers, instances: Instances) -> None:
    """Where a paper claims less than was found, and no bound is known, compute one."""
    doubted = set()
    for key, printed in papers.values:
        evidence = knowledge[key]
        if evidence.floor is None and (evidence.found is None or printed.value < evidence.found):
            doubted.add(key)
    by_digest: dict[str, Instance] = {}
    with contextlib.suppress(InputError):  # the files of a stored sweep may be gone
        by_digest = {digest: instance for (_, digest), instance in instances().items()} if doubted else {}
    for digest, objective in doubted:
        if instance := by_digest.get(digest):
            knowledge[digest, objective].further_bound = _bound_to_check(instance, objective)


def _bound_to_check(instance: Instance, key: str) -> float | None:
    """Return a quick bound in the user's unit, if one is known. The copies take their distance matrices away."""
    if key in OBJECTIVES:
        instance = instance.changed(job_data=None)
        if known := best_known(instance, key):
            return instance.in_units(known.lower_bound)
        objective = Objective(instance, float(key == "makespan"))
    elif key in BUILT_IN_OBJECTIVES:
        objective = Objective(instance.copy(), 0, key)
    else:
        return None
    bound = trusted_bound(objective)
    return None if bound is None else objective.bound_of(bound)


def _in_ticks(bound: float, instance: Instance) -> int:
    """A stored bound is in the user's unit, and a float. Where that has lost digits, the result errs downwards."""
    ticks = round(Fraction(bound) * instance.scale)
    return ticks - (ticks >> 50)


def new_records(gathered: Gathered, valuer: Valuer) -> list[tuple[str, str, float, float, str, str, str]]:
    """The best solve of each instance and objective that beats the catalogue, whatever the sweep's reference."""
    records: dict[tuple[str, str], tuple[str, str, float, float, str, str, str]] = {}
    names = COLUMNS | {name: name for name in valuer.criteria if name in BUILT_IN_OBJECTIVES}
    for key, solve in gathered.solves.items():
        instance, outcome = solve.instance, gathered.outcomes[key]
        for objective, name in names.items():
            where = (instance.digest, objective)
            if not (known := catalogued(*where)):
                continue
            value = (
                getattr(outcome, objective) if objective in COLUMNS else valuer.value_or_none(instance, name, outcome)
            )
            if value is not None and value < (records[where][2] if where in records else known.ticks):
                heuristic = solve.method.plugin.name
                title = name_in_shop(instance.renamed(known.name or instance.name))
                records[where] = (title, name, value, known.ticks, heuristic, outcome.sequence, outcome.choices or "")
    return sorted(records.values())
