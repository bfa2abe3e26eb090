"""Get an outcome for every solve of a plan: from the store where it can, else by solving."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Protocol

from nwfs_lab.errors import counted
from nwfs_lab.experiment import store
from nwfs_lab.experiment.execute import execute
from nwfs_lab.experiment.outcome import Outcome
from nwfs_lab.experiment.plan import Plan

MAX_SHOWN_FAILURES = 20


class Observer(Protocol):
    """Hears how the work goes."""

    def note(self, message: str) -> None: ...

    def warn(self, message: str) -> None: ...

    def progress(self, done: int, total: int) -> None: ...


class WarningsOnly:
    def note(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        print(message, file=sys.stderr)

    def progress(self, done: int, total: int) -> None:
        pass


def count_stored(plan: Plan) -> int:
    folder = Path(plan.settings.output_dir).expanduser()
    if plan.settings.fresh or plan.settings.debug or not (folder / store.FILE).exists():
        return 0
    with store.Store(folder) as stored:
        return len(stored.good(plan.solves))


def gather(plan: Plan, observer: Observer) -> dict[str, Outcome]:
    settings = plan.settings
    with store.Store(Path(settings.output_dir).expanduser()) as stored:
        outcomes = {} if settings.fresh or settings.debug else stored.good(plan.solves)
        todo = [solve for key, solve in plan.solves.items() if key not in outcomes]
        observer.note(
            f"{settings.name}: {counted(len(plan.runs), 'run')}, {counted(len(plan.solves), 'solve')}: "
            f"{len(outcomes):,} reused, {len(todo):,} to solve."
        )
        failures = 0
        observer.progress(0, len(todo))
        with closing(execute(todo, settings)) as arriving:
            for done, (solve, outcome) in enumerate(arriving, start=1):
                outcomes[solve.key] = outcome
                if not settings.debug:  # times taken under a debugger are worth nothing
                    stored.save(solve, outcome)
                failures += not outcome.ok
                if not outcome.ok and failures <= MAX_SHOWN_FAILURES:
                    who = f"{solve.method.plugin.name} on {solve.instance.name}"
                    more = "\nFurther failures go to failures.txt only." if failures == MAX_SHOWN_FAILURES else ""
                    observer.warn(f"{who} failed ({outcome.status}): {outcome.error}{more}")
                observer.progress(done, len(todo))
    return outcomes
