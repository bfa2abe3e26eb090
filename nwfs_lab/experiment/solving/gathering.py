"""Get an outcome for every solve of a sweep: from the store of earlier solves where it can, and else by solving.

A solve's inputs are what its worker had read, such as files. The ledger holds them, and an outcome's `inputs` is the id
by which it finds them. A spot check repeats a user's solve to see whether it gives the same result, and gives a verdict
on its variant, which is the heuristic with its options. A user's heuristic that does not ask for random numbers is
solved for the first seed only, unless it turns out to draw some.
"""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from nwfs_lab.experiment.about import Listing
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
    """The outcomes of a sweep's solves, with what is known of the code and the inputs behind them."""

    solves: dict[str, Solve]  # those that were really done, by key
    outcomes: dict[str, Outcome]  # also under the keys of the seeds that made no difference
    code: dict[str, Listing]  # for each heuristic, the files that show what ran
    inputs: str  # a hash of all that the solves read
    warnings: list[str]  # what a reader of the results must know
    read: dict[str, Inputs]  # by heuristic
    caveats: dict[str, list[str]]  # for each variant of a heuristic, clauses for its standing
    trials: dict[str, Outcome] = field(default_factory=dict)  # of the replays of plans with varying times, by key


def count_stored(plan: SweepPlan, observer: Observer) -> tuple[int, int]:
    """Return how many of a sweep's solves are stored, and how many it has, as far as can be told without solving."""
    folder = Path(plan.settings.output_dir).expanduser()
    if plan.settings.fresh or plan.settings.debug or not (folder / store.FILE).exists():
        return 0, len(plan.solves)
    with store.Store(folder) as stored:
        work = _Work(plan.solves, plan.other_seeds, plan.settings.resources, observer, stored, spot_checks=False)
        todo = work.look_up()
        work.tell_reasons()
        return len(work.outcomes), len(work.outcomes) + len(todo)


def gather(plan: SweepPlan, observer: Observer, *, spot_checks: bool = True) -> Gathered:
    """Return the outcomes of a sweep's solves, and then of the replays of their plans. New ones are stored."""
    settings = plan.settings
    for line in plan.papers.warnings:
        observer.warn(line)
    with store.Store(Path(settings.output_dir).expanduser()) as stored:

        def gathered_from(
            solves: dict[str, Solve], other_seeds: dict[str, list[Solve]], what: str, verb: str
        ) -> Gathered:
            """Reuse or do these solves, and say how many of each. `what` and `verb` are the words for that."""
            # Times taken under a debugger are worth nothing.
            kept = None if settings.debug else stored
            work = _Work(solves, other_seeds, settings.resources, observer, kept, spot_checks=spot_checks)
            if settings.fresh:
                work.reuse = None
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
    """Do these solves and return their outcomes, without the store and without a warning for each failure."""
    work = _Work(solves, {}, resources, observer, None)
    work.failures = MAX_SHOWN_FAILURES
    return work.finish(work.look_up())


class _Work:
    """One round of gathering: `look_up` takes what the store has, and `finish` solves and checks the rest.

    `first` has the solves that are needed in any case. Under the key of one of those, `other_seeds` has the same solve
    at the other seeds, which are needed only if it draws random numbers.
    """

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
        self.methods: dict[str, Method] = {}  # one for each heuristic, by its name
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
        """Return the solves that are known to be needed, by key. One that drew nothing stands for all seeds."""
        done = {key: self.outcomes[key] for key in self.other_seeds if key in self.outcomes}
        drawing = {self.first[key].method.plugin for key, outcome in done.items() if outcome.drew}
        wanted = dict(self.first)
        for key, outcome in done.items():
            # A solve that was cut off cannot tell whether it drew, so its heuristic's other solves decide.
            is_cut_off = outcome.status in ("crashed", "timeout")
            if outcome.drew or (is_cut_off and self.first[key].method.plugin in drawing):
                wanted |= {solve.key: solve for solve in self.other_seeds[key]}
        return wanted

    def look_up(self) -> list[Solve]:
        """Take the outcomes that the store has, and return the solves that are still missing."""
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
        """Tell the observer why stored solves are done again, and which were reused on trust, since the last call."""
        if self.reuse:
            on_trust = list(self.reuse.taken_on_trust())
            self.on_trust += on_trust
            for line in (*self.reuse.reasons(), *on_trust):
                self.observer.notice(line)

    def finish(self, todo: list[Solve]) -> Gathered:
        """Do these solves and any that they show to be needed, check the outcomes, give warnings, and return it all."""
        with keeping_a_spare():
            self._solve_all(todo)
            self._solve_again_if_inputs_changed()
            if self._spot_check():
                self._solve_all(self.look_up())
        self.tell_reasons()
        solves = self.wanted()
        outcomes = {key: self.outcomes[key] for key in solves}
        input_ids: dict[str, set[str]] = {name: set() for name in self.methods}  # by heuristic
        for key, outcome in outcomes.items():
            input_ids[solves[key].method.plugin.name].add(outcome.inputs)
        read = {name: self.ledger.seen(ids) for name, ids in input_ids.items()}
        warnings = [
            *self._input_warnings(read),
            *findings(solves.values(), self.verdicts),
            *withdraw_false_claims(solves, outcomes),
        ]
        for line in (*warnings, *self._outdated()):
            self.observer.warn(line)
        warnings += self.on_trust
        for key, others in self.other_seeds.items():  # the first seed's outcome stands for those that were not solved
            outcomes |= {solve.key: outcomes[key] for solve in others if solve.key not in outcomes}
        everything = sorted((name, sorted(values)) for inputs in read.values() for name, values in inputs.items())
        return Gathered(
            solves,
            outcomes,
            code={name: _what_ran(method, read[name]) for name, method in self.methods.items()},
            inputs=short_hash(repr(everything)),
            warnings=warnings,
            read={name: inputs_of(seen) for name, seen in read.items()},
            caveats=self._caveats(solves, input_ids),
        )

    def _solve_again_if_inputs_changed(self) -> None:
        """If an input changed during the sweep, drop the outcomes that read an earlier version, and solve again."""
        if not (changed := self._changed_inputs()):
            return
        self.observer.warn(f"{changed} changed during the sweep, so what read it earlier is solved again.")
        self.ledger.look_again()
        self.outcomes = {
            key: outcome
            for key, outcome in self.outcomes.items()
            if not (outcome.ok and self.ledger.change(outcome.inputs))
        }
        self._solve_all(self.look_up())

    def _spot_check(self) -> bool:
        """Run the spot checks, enter their verdicts in the outcomes and the store, and return whether there are any."""
        if not self.checker:
            return False
        done = [(solve, self.outcomes[key]) for key, solve in self.wanted().items()]
        self.verdicts = self.checker.verdicts(done, shared=self.other_seeds, reused=self.reused)
        revised = []
        for solve, outcome in done:
            verdict = self.verdicts.get(solve.method.variant, outcome.verdict)
            if outcome.ok and verdict != outcome.verdict:
                self.outcomes[solve.key] = with_verdict(outcome, verdict)
                revised.append((solve, outcome, self.outcomes[solve.key]))
        if self.stored and revised:
            self.stored.revise(revised)
        return bool(self.verdicts)

    def _caveats(self, solves: dict[str, Solve], input_ids: dict[str, set[str]]) -> dict[str, list[str]]:
        """Return for each variant the clauses that qualify its ranking: inputs that changed, or a failed spot check."""
        mixed = {name: _few(self.ledger.moved(ids)) for name, ids in input_ids.items()}
        caveats: dict[str, list[str]] = {}
        for method in {solve.method for solve in solves.values()}:
            clauses = caveats[method.variant] = []
            if what := mixed[method.plugin.name]:
                clauses.append(f"its results are not all of one version of {what}")
            if (verdict := self.verdicts.get(method.variant)) in CAVEATS:
                clauses.append(CAVEATS[verdict].clause)
        return caveats

    def _missing(self) -> list[Solve]:
        """Return the solves that are needed and have no outcome yet."""
        return [solve for key, solve in self.wanted().items() if key not in self.outcomes]

    def _solve_all(self, todo: list[Solve]) -> None:
        """Do these solves, and then those at the other seeds for any that turned out to draw random numbers."""
        self._solve(todo)
        while todo := self.look_up():
            names = ", ".join(dict.fromkeys(solve.method.plugin.name for solve in todo))
            self.observer.note(
                f"{names} drew from a global generator or started a process, so the seed may matter: "
                f"{counted(len(todo), 'more solve')}."
            )
            self._solve(todo)

    def _solve(self, todo: list[Solve]) -> None:
        """Have the workers do these solves. As outcomes arrive, store them, note their inputs, and report progress."""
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
                done += len(arrived)
                self.observer.progress(done, len(todo))

    def _tell_failure(self, solve: Solve, outcome: Outcome) -> None:
        """Count a failed solve, and warn of it unless too many have been shown already."""
        self.failures += 1
        if self.failures <= MAX_SHOWN_FAILURES:
            who = "A replay" if solve.method.call.trial else solve.method.plugin.name
            more = "\nFurther failures go to failures.txt only." if self.failures == MAX_SHOWN_FAILURES else ""
            self.observer.warn(f"{who} on {solve.instance.name} failed ({outcome.status}): {outcome.error}{more}")

    def _callable_by_name(self) -> dict[str, str]:
        """Return the hash of the code of each plugin that a solve may call by its name."""
        freezer = next(iter(self.methods.values())).freezer
        return {name: frozen.code for name, frozen in freezer.callable_by_name.items()}

    def _input_ids(self) -> set[str]:
        """Return the ledger's ids of the inputs of all solves that succeeded."""
        return {outcome.inputs for outcome in self.outcomes.values() if outcome.ok}

    def _changed_inputs(self) -> str:
        """Return the names of the inputs that the solves did not all see alike, as one text, or ""."""
        return _few(self.ledger.moved(self._input_ids()))

    def _input_warnings(self, read: dict[str, dict[str, set[str]]]) -> Iterable[str]:
        """Yield warnings of changed inputs, of values in memory that the files lack, and of unmatched patterns."""
        if changed := self._changed_inputs():
            yield f"These results are not all of one version of {changed}. Leave it unchanged, and run the sweep again."
        for name, inputs in read.items():
            if values := [entry.partition(":")[2] for entry in inputs if entry.startswith("session:")]:
                yield (
                    f"{name} ran with {_few(values)} as this program had it in memory, which is not what the files "
                    "give. If you have edited them, reload the module."
                )
        for pattern in self.ledger.remarks(UNMATCHED, self._input_ids()):
            yield (
                f'The declared input "{pattern}" matches no file. Start it from the working folder or the plugin\'s, '
                "and use no other wildcards than * and **."
            )

    def _outdated(self) -> Iterable[str]:
        """Yield warnings of code and inputs that have changed since the solves used them."""
        for name, method in self.methods.items():
            if edited := method.freezer.edited(method.frozen):
                yield f"{_few(edited)} changed during the sweep. {name}'s results are of the earlier code."
        if self.resources.backend == "local":
            self.ledger.look_again()
            changes = {self.ledger.change(id_) for id_ in self._input_ids() if id_}
            if edits := [change for change in changes if change.endswith("has changed")]:
                yield f"{min(edits)} since it was read. The next sweep will solve again what depends on it."
        if self.ledger.signals:
            yield (
                f"The empty file {_few(sorted(self.ledger.signals))} has come or gone since a heuristic looked for it. "
                "It is taken for a signal, not for data: if it decides results, set fresh=true."
            )


def _what_ran(method: Method, read: dict[str, set[str]]) -> Listing:
    """Return a heuristic's source files. A user's comes with those of the plugins it called, and with inputs.txt."""
    if method.plugin.built_in:
        return method.frozen.listing
    called = [frozen for name, frozen in method.freezer.callable_by_name.items() if f"plugin:{name}" in read]
    files = {name: text for frozen in (*called, method.frozen) for name, text in frozen.listing.items()}
    return files | {"inputs.txt": inputs_text(read)}


def _few(names: list[str]) -> str:
    """Return the first four names as one text, with the number of any others."""
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
