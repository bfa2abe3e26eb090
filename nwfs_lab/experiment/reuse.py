"""Which stored solves still hold, and why the others do not."""

from collections import Counter

from nwfs_lab.experiment.store import Store
from nwfs_lab.support import counted
from nwfs_lab.workers import Outcome, Solve
from nwfs_lab.workers.frozen import Frozen
from nwfs_lab.workers.provenance import Ledger

_MAX_NAMED = 3


class Reuse:
    def __init__(self, store: Store, ledger: Ledger) -> None:
        self.store, self.ledger = store, ledger
        self._reasons: dict[str, Counter[str]] = {}
        self._edits: dict[tuple[str, str], str] = {}

    def find(self, solves: list[Solve]) -> dict[str, Outcome]:
        found = {}
        with self.store.transaction():
            old = self.store.of_format_1()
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
                    self._because(frozen, self.ledger.change(same_code[0].inputs))
                elif answers:
                    self._because(frozen, self._edit(answers[0][0], frozen))
                elif (frozen.name, solve.instance.digest) in old:
                    self._because(frozen, "an earlier nwfs_lab stored it, with no record of the code that ran")
        return found

    def reasons(self) -> list[str]:
        """A line for each reason since the last call."""
        by_reason: dict[str, Counter[str]] = {}
        for name, reasons in self._reasons.items():
            by_reason.setdefault(reasons.most_common(1)[0][0], Counter())[name] = reasons.total()
        self._reasons = {}
        return [
            f"Solving {', '.join(names)} again ({counted(names.total(), 'solve')}): {why}."
            for why, names in by_reason.items()
        ]

    def _because(self, frozen: Frozen, reason: str) -> None:
        self._reasons.setdefault(frozen.name, Counter())[reason] += 1

    def _edit(self, earlier: str, frozen: Frozen) -> str:
        if (earlier, frozen.code) not in self._edits:
            old, new = self.store.digests(earlier), frozen.digests
            names = [name for name in new if old.get(name, new[name]) != new[name]] or sorted(old.keys() ^ new.keys())
            more = " and more" * (len(names) > _MAX_NAMED)
            self._edits[earlier, frozen.code] = f"{', '.join(names[:_MAX_NAMED])}{more} changed"
        return self._edits[earlier, frozen.code]
