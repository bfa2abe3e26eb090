"""Get an outcome for every solve of a plan: from the store where it can, else by solving."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Protocol

from nwfs_lab.experiment import store
from nwfs_lab.experiment.plan import Plan
from nwfs_lab.instances import reading_of, understood
from nwfs_lab.problem import Instance
from nwfs_lab.support import counted
from nwfs_lab.workers import Outcome, execute

MAX_SHOWN_FAILURES = 20
MAX_SHOWN_LAYOUTS = 12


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


def tell_layouts(plan: Plan, observer: Observer) -> None:
    """Say what was understood of users' files, once for each size and layout."""
    alike: dict[tuple[object, ...], list[Instance]] = {}
    for chosen in dict.fromkeys(run.instances for run in plan.runs):
        for instance in chosen.instances:
            if layout := reading_of(instance).layout:
                alike.setdefault((instance.ticks.shape, layout), []).append(instance)
    for first, *others in list(alike.values())[:MAX_SHOWN_LAYOUTS]:
        observer.note(understood(first) + (f" (and {len(others):,} more alike)" if others else ""))
    if len(alike) > MAX_SHOWN_LAYOUTS:
        observer.note(f"results.csv has the jobs and machines of the {len(alike) - MAX_SHOWN_LAYOUTS:,} other kinds.")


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
        with closing(execute(todo, settings.resources)) as arriving:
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
