"""Get an outcome for every solve: from the store where it can, else by solving."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from nwfs_lab.experiment.axes.methods import Inputs, inputs_of
from nwfs_lab.experiment.outcome.claims import withdraw_false_claims
from nwfs_lab.experiment.plan import SweepPlan
from nwfs_lab.experiment.solving import store
from nwfs_lab.experiment.solving.observers import Observer
from nwfs_lab.experiment.solving.replays import trials_of
from nwfs_lab.experiment.solving.reuse import Reuse
from nwfs_lab.experiment.solving.spot_checks import CAVEATS, SpotChecker, findings, with_verdict
from nwfs_lab.support import counted, short_hash
from nwfs_lab.workers import Method, Outcome, Resources, Solve, execute, keeping_a_spare
from nwfs_lab.workers.provenance import UNMATCHED, InputLedger, inputs_text

MAX_SHOWN_FAILURES = 20


@dataclass
class Gathered:
    solves: dict[str, Solve]  # those that were really done, by key
    outcomes: dict[str, Outcome]  # also under the keys of the seeds that made no difference
    code: dict[str, dict[str, str]]  # for each heuristic, the files that show what ran
    inputs: str  # a hash of all that the solves read
    warnings: list[str]  # what a reader of the results must know
    read: dict[str, Inputs]  # by heuristic
    caveats: dict[str, list[str]]  # for each variant of a heuristic, clauses for its standing
    trials: dict[str, Outcome] = field(default_factory=dict)


def count_stored(plan: SweepPlan, observer: Observer) -> tuple[int, int]:
    """How many of its solves are stored, and how many it has as far as can be told without solving."""
    folder = Path(plan.settings.output_dir).expanduser()
    if plan.settings.fresh or plan.settings.debug or not (folder / store.FILE).exists():
        return 0, len(plan.solves)
    with store.Store(folder) as stored:
        work = _Work(plan.solves, plan.other_seeds, plan.settings.resources, observer, stored, spot_checks=False)
        todo = work.look_up()
        work.tell_reasons()
        return len(work.outcomes), len(work.outcomes) + len(todo)


def gather(plan: SweepPlan, observer: Observer, *, spot_checks: bool = True) -> Gathered:
    settings = plan.settings
    for line in plan.papers.warnings:
        observer.warn(line)
    with store.Store(Path(settings.output_dir).expanduser()) as stored:

        def gathered_from(
            solves: dict[str, Solve], other_seeds: dict[str, list[Solve]], what: str, verb: str
        ) -> Gathered:
            # Times taken under a debugger are worth nothing.
            kept = None if settings.debug else stored
            work = _Work(solves, other_seeds, settings.resources, observer, kept, spot_checks=spot_checks)
            work.reuse = None if settings.fresh else work.reuse
            todo = work.look_up()
            observer.note(
                f"{settings.name}: {counted(len(plan.runs), 'run')}, {counted(len(work.outcomes) + len(todo), what)}: "
                f"{len(work.outcomes):,} reused, {len(todo):,} to {verb}."
            )
            return work.finish(todo)

        gathered = gathered_from(plan.solves, plan.other_seeds, "solve", "solve")
        if trials := trials_of(plan, gathered.outcomes):
            played = gathered_from(trials, {}, "replay", "play")
            gathered.trials = played.outcomes
            gathered.warnings = list(dict.fromkeys(gathered.warnings + played.warnings))
        return gathered


def gather_unstored(solves: dict[str, Solve], resources: Resources, observer: Observer) -> Gathered:
    """Without the store, and without a word on failures."""
    work = _Work(solves, {}, resources, observer, None)
    work.failures = MAX_SHOWN_FAILURES
    return work.finish(work.look_up())


class _Work:
    def __init__(
        self,
        first: dict[str, Solve],
        other_seeds: dict[str, list[Solve]],
        resources: Resources,
        observer: Observer,
        stored: store.Store | None,
        *,
        spot_checks: bool = True,
    ) -> None:
        self.first, self.other_seeds = first, other_seeds
        self.resources, self.observer, self.stored = resources, observer, stored
        self.methods: dict[str, Method] = {}
        for solve in first.values():  # a user's plugin comes ahead of a built-in namesake that gives the references
            self.methods.setdefault(solve.method.plugin.name, solve.method)
        self.ledger = InputLedger(stored.link if stored else lambda _: None, self._callable_by_name)
        self.checker = SpotChecker(resources, self.ledger, observer) if spot_checks else None
        self.reuse = Reuse(stored, self.ledger, self.checker) if stored else None
        self.verdicts: dict[str, str] = {}  # of the spot checks, by variant
        self.outcomes: dict[str, Outcome] = {}
        self.on_trust: list[str] = []  # the lines on what was taken on trust
        self.reused: set[str] = set()  # the keys of the solves that the store had
        self.failures = 0

    def wanted(self) -> dict[str, Solve]:
        """A solve that drew no random number stands for all seeds."""
        done = {key: self.outcomes[key] for key in self.other_seeds if key in self.outcomes}
        random = {self.first[key].method.plugin for key, outcome in done.items() if outcome.drew}
        seeded = (
            key
            for key, outcome in done.items()
            if outcome.drew or (outcome.status in ("crashed", "timeout") and self.first[key].method.plugin in random)
        )
        return self.first | {solve.key: solve for key in seeded for solve in self.other_seeds[key]}

    def look_up(self) -> list[Solve]:
        """Take what the store has, and return the rest."""
        tried: set[str] = set()
        while self.reuse:
            todo = [solve for solve in self._missing() if solve.key not in tried]
            if not todo:
                break
            tried.update(solve.key for solve in todo)
            found = self.reuse.find(todo)
            self.outcomes |= found
            self.reused.update(found)
        return self._missing()

    def tell_reasons(self) -> None:
        if self.reuse:
            on_trust = list(self.reuse.taken_on_trust())
            self.on_trust += on_trust
            for line in (*self.reuse.reasons(), *on_trust):
                self.observer.notice(line)

    def finish(self, todo: list[Solve]) -> Gathered:
        with keeping_a_spare():
            self._solve_all(todo)
            self._solve_again_what_moved()
            if self._spot_check():
                self._solve_all(self.look_up())
        self.tell_reasons()
        solves = self.wanted()
        outcomes = {key: self.outcomes[key] for key in solves}
        lasts: dict[str, set[str]] = {name: set() for name in self.methods}
        for key, outcome in outcomes.items():
            lasts[solves[key].method.plugin.name].add(outcome.inputs)
        read = {name: self.ledger.seen(last_inputs) for name, last_inputs in lasts.items()}
        warnings = [
            *self._input_warnings(read),
            *findings(solves.values(), self.verdicts),
            *withdraw_false_claims(solves, outcomes),
        ]
        for line in (*warnings, *self._outdated()):
            self.observer.warn(line)
        warnings += self.on_trust
        for key, others in self.other_seeds.items():
            outcomes |= {solve.key: outcomes[key] for solve in others if solve.key not in outcomes}
        code = {name: _what_ran(method, read[name]) for name, method in self.methods.items()}
        everything = sorted((name, sorted(values)) for inputs in read.values() for name, values in inputs.items())
        fingerprints = {name: inputs_of(seen) for name, seen in read.items()}
        caveats = self._caveats(solves, lasts)
        return Gathered(solves, outcomes, code, short_hash(repr(everything)), warnings, fingerprints, caveats)

    def _solve_again_what_moved(self) -> None:
        if not (moved := self._moved()):
            return
        self.observer.warn(f"{moved} changed during the sweep, so what read it earlier is solved again.")
        self.ledger.look_again()
        self.outcomes = {
            key: outcome
            for key, outcome in self.outcomes.items()
            if not (outcome.ok and self.ledger.change(outcome.inputs))
        }
        self._solve_all(self.look_up())

    def _spot_check(self) -> bool:
        """Give the outcomes the verdicts of the spot checks. Returns whether there were any."""
        if not self.checker:
            return False
        done = [(solve, self.outcomes[key]) for key, solve in self.wanted().items()]
        self.verdicts = self.checker.verdicts(done, shared=self.other_seeds, reused=self.reused)
        revised = [
            (solve, outcome, with_verdict(outcome, verdict))
            for solve, outcome in done
            if outcome.ok and (verdict := self.verdicts.get(solve.method.variant, outcome.verdict)) != outcome.verdict
        ]
        self.outcomes |= {solve.key: outcome for solve, _, outcome in revised}
        if self.stored and revised:
            self.stored.revise(revised)
        return bool(self.verdicts)

    def _caveats(self, solves: dict[str, Solve], lasts: dict[str, set[str]]) -> dict[str, list[str]]:
        mixed = {name: _few(self.ledger.moved(links)) for name, links in lasts.items()}
        caveats: dict[str, list[str]] = {}
        for method in {solve.method for solve in solves.values()}:
            clauses = caveats[method.variant] = []
            if what := mixed[method.plugin.name]:
                clauses.append(f"its results are not all of one version of {what}")
            if (verdict := self.verdicts.get(method.variant)) in CAVEATS:
                clauses.append(CAVEATS[verdict].clause)
        return caveats

    def _missing(self) -> list[Solve]:
        return [solve for key, solve in self.wanted().items() if key not in self.outcomes]

    def _solve_all(self, todo: list[Solve]) -> None:
        self._solve(todo)
        while todo := self.look_up():
            names = ", ".join(dict.fromkeys(solve.method.plugin.name for solve in todo))
            self.observer.note(
                f"{names} drew from a global generator or started a process, so the seed may matter: "
                f"{counted(len(todo), 'more solve')}."
            )
            self._solve(todo)

    def _solve(self, todo: list[Solve]) -> None:
        self.tell_reasons()
        done = 0
        self.observer.progress(done, len(todo))
        with closing(execute(todo, self.resources)) as arriving:
            for solved in arriving:
                arrived = [
                    (solve, with_verdict(outcome, self.verdicts.get(solve.method.variant, "")))
                    for solve, outcome in solved
                ]
                if self.stored:
                    self.stored.save(arrived)
                for solve, outcome in arrived:
                    self.outcomes[solve.key] = outcome
                    for link in outcome.links:
                        self.ledger.add(link)
                    if not outcome.ok:
                        self._tell_failure(solve, outcome)
                self.observer.progress(done := done + len(arrived), len(todo))

    def _tell_failure(self, solve: Solve, outcome: Outcome) -> None:
        self.failures += 1
        if self.failures <= MAX_SHOWN_FAILURES:
            who = f"{'A replay' if solve.method.call.trial else solve.method.plugin.name} on {solve.instance.name}"
            more = "\nFurther failures go to failures.txt only." if self.failures == MAX_SHOWN_FAILURES else ""
            self.observer.warn(f"{who} failed ({outcome.status}): {outcome.error}{more}")

    def _callable_by_name(self) -> dict[str, str]:
        freezer = next(iter(self.methods.values())).freezer
        return {name: frozen.code for name, frozen in freezer.callable_by_name.items()}

    def _lasts(self) -> set[str]:
        return {outcome.inputs for outcome in self.outcomes.values() if outcome.ok}

    def _moved(self) -> str:
        return _few(self.ledger.moved(self._lasts()))

    def _input_warnings(self, read: dict[str, dict[str, set[str]]]) -> Iterable[str]:
        if moved := self._moved():
            yield f"These results are not all of one version of {moved}. Leave it unchanged, and run the sweep again."
        for name, inputs in read.items():
            if values := [entry.partition(":")[2] for entry in inputs if entry.startswith("session:")]:
                yield (
                    f"{name} ran with {_few(values)} as this program had it in memory, which is not what the files "
                    "give. If you have edited them, reload the module."
                )
        for pattern in self.ledger.remarks(UNMATCHED, self._lasts()):
            yield (
                f'The declared input "{pattern}" matches no file. Start it from the working folder or the plugin\'s, '
                "and use no other wildcards than * and **."
            )

    def _outdated(self) -> Iterable[str]:
        for name, method in self.methods.items():
            if edited := method.freezer.edited(method.frozen):
                yield f"{_few(edited)} changed during the sweep. {name}'s results are of the earlier code."
        if self.resources.backend == "local":
            self.ledger.look_again()
            changes = {self.ledger.change(last) for last in self._lasts() if last}
            for change in sorted(change for change in changes if change.endswith("has changed"))[:1]:
                yield f"{change} since it was read. The next sweep will solve again what depends on it."
        if self.ledger.signals:
            yield (
                f"The empty file {_few(sorted(self.ledger.signals))} has come or gone since a heuristic looked for it. "
                "It is taken for a signal, not for data: if it decides results, set fresh=true."
            )


def _what_ran(method: Method, read: dict[str, set[str]]) -> dict[str, str]:
    if method.plugin.built_in:
        return method.frozen.listing
    called = [frozen for name, frozen in method.freezer.callable_by_name.items() if f"plugin:{name}" in read]
    files = {name: text for frozen in (*called, method.frozen) for name, text in frozen.listing.items()}
    return files | {"inputs.txt": inputs_text(read)}


def _few(names: list[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
