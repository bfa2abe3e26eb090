"""Which stored solves still hold, and why the others do not.

A stored solve holds if the heuristic's code is the same, and so is all that it read, which the ledger records. What a
program or compiled code reads is not seen, and the ledger has the remark UNSEEN for that. Such solves are tested by a
spot check, which repeats a few of each variant (a heuristic with its options), and are otherwise taken on trust.
"""

import math
from collections import Counter
from collections.abc import Iterator

from nwfs_lab.experiment.solving.spot_checks import Solved, SpotChecker, can_be_repeated
from nwfs_lab.experiment.solving.store import Store
from nwfs_lab.plugins import Point
from nwfs_lab.problem import Objective, Schedule
from nwfs_lab.support import InputError, counted, listed
from nwfs_lab.workers import Outcome, Solve
from nwfs_lab.workers.frozen import Frozen
from nwfs_lab.workers.provenance import LIBRARY_CODE, UNDECLARED, UNSEEN, InputLedger

_MAX_NAMED = 3


class Reuse:
    """Finds the stored outcomes that can be used again. Without a `checker`, nothing is solved to check them."""

    def __init__(self, store: Store, ledger: InputLedger, checker: SpotChecker | None) -> None:
        self.store, self.ledger, self.checker = store, ledger, checker
        self._checked: set[str] = set()  # the variants of which a stored solve has been repeated
        self._trusted: dict[str, list[Solved]] = {}  # by heuristic
        self._reasons: dict[str, Counter[str]] = {}  # by heuristic, how many solves each reason has made stale
        self._edits: dict[tuple[str, str], str] = {}  # what was edited, by the hashes of the old and the new code

    def find(self, solves: list[Solve]) -> dict[str, Outcome]:
        """Return the stored outcomes that still hold, by the keys of their solves."""
        found = self._with_unchanged_inputs(solves)
        by_heuristic: dict[str, list[Solved]] = {}
        for solve in solves:
            if solve.key in found and not solve.method.is_built_in:
                by_heuristic.setdefault(solve.method.plugin.name, []).append((solve, found[solve.key]))
        unseen = {name: reused for name, reused in by_heuristic.items() if self._remarks(UNSEEN, reused)}
        if reasons := self._retire_outdated(list(unseen.values())):
            # The store now lacks what was retired, which may include other heuristics' solves on the same objective.
            valid = self._with_unchanged_inputs([solve for solve in solves if solve.key in found])
            first_reason = next(iter(reasons.values()))
            for solve in solves:
                if solve.key in found and solve.key not in valid:
                    self._note_reason(solve.method.frozen, reasons.get(solve.method.plugin.name, first_reason))
            found = valid
        for name, reused in unseen.items():
            if kept := [(solve, outcome) for solve, outcome in reused if solve.key in found]:
                self._trusted.setdefault(name, []).extend(kept)
        return found

    def _remarks(self, kind: str, reused: list[Solved]) -> list[str]:
        """Return what the workers of these solves noted under one kind of remark, such as UNSEEN."""
        return self.ledger.remarks(kind, {outcome.inputs for _, outcome in reused})

    def _retire_outdated(self, by_heuristic: list[list[Solved]]) -> dict[str, str]:
        """Check stored solves whose reading is not recorded, and bar from reuse the methods that fail.

        Their plans are scored again, and a few are solved again. Return the reason for each heuristic that fails.
        """
        if not self.checker:
            return {}
        failed = []
        unchecked = []
        for reused in by_heuristic:
            for solve, outcome in reused:
                if changed := _changed_shop_or_objective(solve, outcome):
                    failed.append((solve, f"{changed} no longer gives its stored value"))
            # Libraries such as pandas are too common for each reuse to cost a solve.
            if self._remarks(UNSEEN, reused) != [LIBRARY_CODE]:
                unchecked += [
                    (solve, outcome) for solve, outcome in reused if solve.method.variant not in self._checked
                ]
        for solve, is_alike in self.checker.repeat_stored(unchecked):
            self._checked.add(solve.method.variant)
            if not is_alike:
                name = solve.method.plugin.name
                failed.append((solve, f"repeated as a check, {name} no longer gives its stored result"))
        for method in {solve.method for solve, _ in failed}:
            self.store.retire(method)
        return {
            solve.method.plugin.name: f"{what} on {solve.instance.name}, so a file that it reads may have changed"
            for solve, what in failed
        }

    def _with_unchanged_inputs(self, solves: list[Solve]) -> dict[str, Outcome]:
        """Return each solve's latest stored outcome with the same code and inputs, by key.

        Where a solve has only stale outcomes, the reason is noted for `reasons`.
        """
        found = {}
        with self.store.transaction():
            without_code = self.store.of_format_1()
            stored = [(solve, self.store.answers(solve)) for solve in solves]
            for solve, answers in stored:
                self.ledger.load(outcome.inputs for code, outcome in answers if code == solve.method.frozen.code)
            for solve, answers in stored:
                frozen = solve.method.frozen
                same_code = [outcome for code, outcome in answers if code == frozen.code]
                unchanged = (outcome for outcome in same_code if not self.ledger.change(outcome.inputs))
                if good := next(unchanged, None):
                    found[solve.key] = good
                elif same_code:
                    self._note_reason(frozen, self.ledger.change(same_code[0].inputs))
                elif answers:
                    latest_code, _ = answers[0]
                    self._note_reason(frozen, self._what_was_edited(latest_code, frozen))
                elif (frozen.name, solve.instance.digest) in without_code:
                    self._note_reason(frozen, "an earlier nwfs_lab stored it, with no record of the code that ran")
        return found

    def reasons(self) -> list[str]:
        """Return lines on why stored solves are done again, since the last call: each heuristic's commonest reason."""
        by_reason: dict[str, Counter[str]] = {}
        for name, reasons in self._reasons.items():
            commonest, _ = reasons.most_common(1)[0]
            by_reason.setdefault(commonest, Counter())[name] = reasons.total()
        self._reasons = {}
        return [
            f"Solving {', '.join(names)} again ({counted(names.total(), 'solve')}): {why}."
            for why, names in by_reason.items()
        ]

    def taken_on_trust(self) -> Iterator[str]:
        """Yield a line for each heuristic whose reuse, since the last call, rests on files that nobody has declared."""
        trusted, self._trusted = self._trusted, {}
        for name, reused in trusted.items():
            if not (undeclared := self._remarks(UNDECLARED, reused)):
                continue
            if not any(can_be_repeated(solve, outcome) for solve, outcome in reused):
                check = "No spot check is possible with a budget in seconds, or with results that do not repeat."
            elif any(solve.method.variant in self._checked for solve, _ in reused):
                check = "A spot check found no difference."
            else:
                check = "There was no spot check."
            first_solve, _ = reused[0]
            what = "replay" if first_solve.method.call.trial else "solve"
            yield (
                f"Taken on trust, for {counted(len(reused), f'stored {what}')} of {name}: it runs "
                f"{listed(self._remarks(UNSEEN, reused))}, whose files the lab knows only if your code names "
                f'them. {check} Declare the files of {listed(undeclared)} with traits(inputs=["models/*"]), or with '
                "inputs: in a program's YAML. Or set fresh=true."
            )

    def _note_reason(self, frozen: Frozen, reason: str) -> None:
        """Count one more solve of this heuristic that cannot be reused, for this reason."""
        self._reasons.setdefault(frozen.name, Counter())[reason] += 1

    def _what_was_edited(self, earlier: str, frozen: Frozen) -> str:
        """Return words on which parts of a heuristic's code differ from the stored version whose hash is `earlier`."""
        if (earlier, frozen.code) not in self._edits:
            old, new = self.store.digests(earlier), frozen.digests
            names = [name for name in new if name in old and old[name] != new[name]]
            if not names:
                names = sorted(old.keys() ^ new.keys())  # those that were added or removed
            more = " and more" if len(names) > _MAX_NAMED else ""
            self._edits[earlier, frozen.code] = f"{', '.join(names[:_MAX_NAMED])}{more} changed"
        return self._edits[earlier, frozen.code]


def _changed_shop_or_objective(solve: Solve, outcome: Outcome) -> str:
    """Return words that name a user's shop or objective if it no longer scores a stored plan as it did, and else "".

    Unlike a repeat of the solve, this check works under any budget.
    """
    instance, method = solve.instance, solve.method
    if method.call.trial or not (method.users_objective or method.call.shops):
        return ""
    shop = f"the shop {instance.shop.name}"
    objective = f"the objective {method.users_objective}"
    if outcome.front:
        if _gives_its_points(solve, outcome):
            return ""
        if method.call.shops and method.users_objective:
            return f"{shop} or {objective}"
        return shop if method.call.shops else objective
    try:
        schedule = Schedule(instance, outcome.stored_plan.plan)
    except InputError:
        return shop
    if (schedule.makespan_ticks, schedule.tct_ticks) != (outcome.makespan, outcome.tct):
        return shop
    if outcome.objective_value is None:
        return ""
    try:
        value = Objective(instance, 0, method.criterion).criterion_of(schedule)
    except InputError:
        return objective
    return "" if math.isclose(value, outcome.objective_value) else objective


def _gives_its_points(solve: Solve, outcome: Outcome) -> bool:
    """Return whether each plan of a stored front still has its stored values."""
    try:
        second = Objective(solve.instance, 0, solve.method.criterion)
        now = [Point.of(Schedule(solve.instance, point.stored_plan.plan), second) for point in outcome.front]
    except InputError:
        return False
    return all(
        new.makespan == old.makespan and math.isclose(new.value, old.value)
        for new, old in zip(now, outcome.front, strict=True)
    )
