"""The value that each instance's results are measured against, its reference, and what kind of value it is.

The evidence for it comes from the sweep's solves, from the catalogue of best-known values that comes with the lab, and
from optima that take no time to compute. An instance is known by its digest, a hash, and an objective by its key:
"makespan", "tct" or the name of another. Solves hold times in ticks, whole numbers of the instance's smallest unit.
"""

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
        """The highest lower bound that is known, or None."""
        return max((bound for bound in (self.bound, self.further_bound) if bound is not None), default=None)

    @property
    def floor_is_optimum(self) -> bool:
        """Whether the optimum is known: it is proven, or a solve has reached the floor."""
        return self.proven or (self.found is not None and claim_from(self.found, self.floor).optimal)

    @property
    def proven(self) -> bool:
        """Whether the bound shows the known value to be optimal."""
        return self.known is not None and claim_from(self.known, self.bound).optimal

    def see(self, value: float) -> None:
        """Take note of a value that a solve found, and keep the best."""
        self.found = value if self.found is None else min(self.found, value)

    def raise_bound(self, bound: float, *, is_optimum: bool = False) -> None:
        """Keep the higher of this lower bound and the present one. An optimum becomes both `bound` and `known`."""
        if is_optimum:
            self.bound = self.known = bound
        elif self.bound is None:
            self.bound = bound
        else:
            self.bound = max(self.bound, bound)

    def look_up(self, digest: str, objective: str, instance: Instance | None = None) -> None:
        """Take the catalogue's value and bound, unless an optimum is proven already.

        Given the instance, an optimum that takes no time is computed too.
        """
        entry = best_known(instance, objective) if instance else catalogued(digest, objective)
        if not entry or self.proven:
            return
        if instance:
            self.known = instance.in_units(entry.ticks)
            self.raise_bound(instance.in_units(entry.lower_bound))
        else:
            self.known = entry.ticks
            self.raise_bound(entry.lower_bound)

    def solve_if_instant(self, objective: Objective) -> None:
        """Compute the optimum and keep it, if none is proven yet and that takes only milliseconds."""
        if not self.proven and (jobs := instant_optimum(objective)) is not None:
            self.raise_bound(objective.value_of(Schedule(objective.instance, jobs)), is_optimum=True)

    def drop_if_beaten(self) -> None:
        """Forget a bound that a result refutes, as one can if an objective is wrongly declared regular."""
        if self.found is not None and self.bound is not None and self.found < self.bound:
            self.known = self.bound = None

    def reference(self, wanted: str) -> tuple[float | None, str]:
        """Return the reference and its kind: the known value, unless there is none or "best_found" is `wanted`."""
        if wanted == "best_found" or self.known is None:
            return self.found, "best_found"
        return self.known, "optimum" if self.proven else "best_known"


Knowledge = dict[tuple[str, str], ReferenceEvidence]  # by (instance digest, objective)
# The instance, the objective, the new value, the catalogue's value, the heuristic, its sequence and its choices.
_Record = tuple[str, str, float, float, str, str, str]


def evidence_of(gathered: Gathered, valuer: Valuer, reference: str, left_out: Container[str]) -> Knowledge:
    """Return what is known of each instance and objective, from the catalogue and all solves but those `left_out`.

    `left_out` has keys of solves. If the setting `reference` is "best_found", no optimum is computed.
    """
    instances = {solve.instance.digest: solve.instance for solve in gathered.solves.values()}
    solves = [(solve, gathered.outcomes[key]) for key, solve in gathered.solves.items() if key not in left_out]
    evidence = _of_makespan_and_tct(solves, instances)
    for (digest, objective), known in evidence.items():
        known.look_up(digest, objective, None if reference == "best_found" else instances[digest])
    for name in valuer.criteria:
        for digest, known in _of_named(name, solves, valuer, instances).items():
            if name in BUILT_IN_OBJECTIVES:
                known.look_up(digest, name)
            if reference != "best_found":
                known.solve_if_instant(valuer.objective(instances[digest], name))
            evidence[digest, name] = known
    return evidence


def _of_makespan_and_tct(solves: list[tuple[Solve, Outcome]], digests: Iterable[str]) -> Knowledge:
    """Return the best values and bounds that these solves give for each instance's makespan and TCT."""
    evidence = {(digest, objective): ReferenceEvidence() for digest in digests for objective in OBJECTIVES}
    for solve, outcome in solves:
        instance = solve.instance
        if outcome.ok:
            for objective in OBJECTIVES:
                evidence[instance.digest, objective].see(instance.in_units(getattr(outcome, objective)))
        bounded = _bounded_by(solve, outcome)
        if bounded in OBJECTIVES:
            bound = getattr(outcome, bounded) if outcome.optimal else _in_ticks(outcome.lower_bound or 0, instance)
            evidence[instance.digest, bounded].raise_bound(instance.in_units(bound), is_optimum=outcome.optimal)
    return evidence


def _bounded_by(solve: Solve, outcome: Outcome) -> str:
    """Return the key of the objective that a solve's lower bound holds for, or "" if it has none that can be used.

    A bound from a user's plugin is no ground for judging others, and one on a blend bounds no single objective.
    """
    if outcome.lower_bound is None or not solve.is_trusted:
        return ""
    return aim_of(solve.method.criterion.name, solve.method.call.alpha).key


def _of_named(
    name: str, solves: list[tuple[Solve, Outcome]], valuer: Valuer, digests: Iterable[str]
) -> dict[str, ReferenceEvidence]:
    """Return the best value and bound that these solves give for one named objective, by the instance's digest."""
    evidence = {digest: ReferenceEvidence() for digest in digests}
    for solve, outcome in solves:
        known = evidence[solve.instance.digest]
        value = valuer.value_or_none(solve.instance, name, outcome)
        if value is not None:
            known.see(value)
            if _bounded_by(solve, outcome) == name and not known.proven:
                bound = value if outcome.optimal else (outcome.lower_bound or 0)
                known.raise_bound(bound, is_optimum=outcome.optimal)
    for known in evidence.values():
        known.drop_if_beaten()
    return evidence


def of_the_ranked(ranked: Knowledge, everything: Knowledge) -> Knowledge:
    """Complete the evidence of the ranked methods from that of all methods, in place, and return it.

    A method that is not ranked moves no reference, unless nothing else was found. Its bounds may still refute a paper.
    """
    for key, evidence in ranked.items():
        if evidence.found is None:
            ranked[key] = everything[key]
        else:
            evidence.further_bound = everything[key].floor
    return ranked


def add_bounds_to_check(knowledge: Knowledge, papers: Papers, instances: Instances) -> None:
    """Compute a `further_bound` wherever a paper claims less than was found, and no bound is known."""
    doubted = set()
    for key, printed in papers.values:
        evidence = knowledge[key]
        if evidence.floor is None and (evidence.found is None or printed.value < evidence.found):
            doubted.add(key)
    if not doubted:
        return
    by_digest = instances_by_digest(instances)
    for digest, objective in doubted:
        if instance := by_digest.get(digest):
            knowledge[digest, objective].further_bound = _bound_to_check(instance, objective)


def instances_by_digest(instances: Instances) -> dict[str, Instance]:
    """Return the sweep's instances by digest, or none if they cannot be made again, as when their files are gone."""
    try:
        return {digest: instance for (_, digest), instance in instances().items()}
    except InputError:
        return {}


def _bound_to_check(instance: Instance, key: str) -> float | None:
    """Return a quick lower bound in the user's unit, or None if there is none for this objective.

    It works on a copy of the instance, so that the large matrix of distances is not kept.
    """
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
    """Return a stored bound, a float in the user's unit, in ticks. Where the float has lost digits, err downwards."""
    ticks = round(Fraction(bound) * instance.scale)
    return ticks - (ticks >> 50)


def new_records(gathered: Gathered, valuer: Valuer) -> list[_Record]:
    """Return the best solve of each instance and objective that beats the catalogue, whatever the sweep's reference."""
    records: dict[tuple[str, str], _Record] = {}
    names = COLUMNS | {name: name for name in valuer.criteria if name in BUILT_IN_OBJECTIVES}
    for key, solve in gathered.solves.items():
        instance, outcome = solve.instance, gathered.outcomes[key]
        for objective, name in names.items():
            where = (instance.digest, objective)
            if not (known := catalogued(*where)):
                continue
            if objective in COLUMNS:
                value = getattr(outcome, objective)
            else:
                value = valuer.value_or_none(instance, name, outcome)
            to_beat = records[where][2] if where in records else known.ticks
            if value is not None and value < to_beat:
                heuristic = solve.method.plugin.name
                title = name_in_shop(instance.renamed(known.name or instance.name))
                records[where] = (title, name, value, known.ticks, heuristic, outcome.sequence, outcome.choices or "")
    return sorted(records.values())
