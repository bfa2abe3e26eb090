"""Spread solves over cores or a cluster with joblib, longest first, and yield the outcomes as they arrive.

A solve is one heuristic on one instance. A shipment is the copy of the code that a worker process is sent: the built-in
heuristics, or one of the user's. Its token identifies it, and a worker serves only one. `sweep` is the id of one call
of `execute`.
"""

import dataclasses
import queue
import threading
import uuid
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import takewhile
from typing import Any

import joblib

from nwfs_lab.workers.outcome import Outcome
from nwfs_lab.workers.pool import end_sweep, solve_safely
from nwfs_lab.workers.sandbox import Task
from nwfs_lab.workers.solves import Resources, Solve

MAX_BATCH = 32
ONE_WORKER_SECONDS = 0.2  # less work than this is done before another worker could have started
_SECONDS_A_SOLVE = 5e-4
_LINGER_SECONDS = 0.02  # what arrives within this time is stored together
Arriving = Generator[list[tuple[str, Outcome]], None, None]


def execute(
    solves: list[Solve], resources: Resources, *, afresh: bool = False
) -> Generator[list[tuple[Solve, Outcome]], None, None]:
    """Run the solves, and yield lists of those that have finished since the last list, each with its outcome.

    With `afresh`, each plugin gets one new worker. With `resources.debug`, all run in this process.
    """
    if resources.debug:
        from nwfs_lab.workers.running import solve_here

        for solve in solves:
            method = solve.method
            call = method.call
            if call.objective:  # outside a worker, it must be the criterion itself and not its name
                call = dataclasses.replace(call, objective=method.criterion)
            yield [(solve, solve_here(method.plugin, solve.instance, call))]
        return
    if not solves:
        return
    remote = resources.backend == "dask"
    efforts = {solve.key: solve.effort for solve in solves}
    # A worker starts afresh for each shipment, so those go one after another.
    by_shipment: dict[str, list[Task]] = {}
    for solve in sorted(solves, key=lambda solve: -efforts[solve.key]):
        method = solve.method
        task = Task(solve.key, method.shipment(remote=remote), method.plugin.name, solve.instance, method.call)
        by_shipment.setdefault(task.shipment.token, []).append(task)
    seconds = sum(efforts.values()) + _SECONDS_A_SOLVE * len(solves)
    groups = list(by_shipment.values())
    has_users_code = any(tasks[0].shipment.users_heuristic for tasks in groups)
    if not remote and seconds < ONE_WORKER_SECONDS and not has_users_code:
        resources = dataclasses.replace(resources, n_jobs=1)
    by_key = {solve.key: solve for solve in solves}
    batches: Iterable[list[Task]]
    if afresh:
        batches = map(_for_a_new_worker, groups)
    elif remote:  # there joblib forms the batches itself, from the times that it sees
        batches = ([task] for tasks in groups for task in tasks)
    else:
        batches = _batches(groups, joblib.effective_n_jobs(resources.n_jobs))
    sweep = uuid.uuid4().hex
    arriving = _on_dask(batches, resources, sweep) if remote else _on_cores(batches, len(solves), resources, sweep)
    with closing(arriving):
        for arrived in arriving:
            yield [(by_key[key], outcome) for key, outcome in arrived]


def _for_a_new_worker(tasks: list[Task]) -> list[Task]:
    """Return the tasks with a copy of their shipment that no worker has had, so that a new one takes them."""
    shipment = dataclasses.replace(tasks[0].shipment, is_for_check=True, token=uuid.uuid4().hex)
    return [task._replace(shipment=shipment) for task in tasks]


def _batches(groups: list[list[Task]], workers: int) -> Iterator[list[Task]]:
    """Yield each group's tasks in batches, so that small solves travel together.

    A batch is never so large that one worker would be left alone with it at the end.
    """
    for tasks in groups:
        first = 0
        while first < len(tasks):
            n = tasks[first].instance.n_jobs
            size = max(1, min(MAX_BATCH, (len(tasks) - first) // (16 * workers), 1000 // n))
            yield tasks[first : first + size]
            first += size


def _on_cores(batches: Iterable[list[Task]], left: int, resources: Resources, sweep: str) -> Arriving:
    """Run the batches on this machine, and yield lists of (key, outcome) until all `left` tasks have one.

    Each of joblib's threads only waits on a worker process of its own.
    """
    arrivals: queue.SimpleQueue[Any] = queue.SimpleQueue()
    ended = threading.Event()

    def dispatch() -> None:
        """Hand out batches until none is left or the caller stops. An error goes to `arrivals` like an outcome."""
        wanted = takewhile(lambda _: not ended.is_set(), batches)
        calls = (joblib.delayed(solve_safely)(sweep, batch, resources.timeout, arrivals.put) for batch in wanted)
        try:
            joblib.Parallel(resources.n_jobs, backend="threading", batch_size=1)(calls)
        except Exception as error:
            arrivals.put(error)

    dispatcher = threading.Thread(target=dispatch, daemon=True)
    dispatcher.start()
    try:
        while left:
            arrived = [arrivals.get()]
            dispatcher.join(_LINGER_SECONDS)
            arrived += [arrivals.get() for _ in range(arrivals.qsize())]
            yield [arrival for arrival in arrived if not isinstance(arrival, Exception)]
            if errors := [arrival for arrival in arrived if isinstance(arrival, Exception)]:
                raise errors[0]
            left -= len(arrived)
    finally:
        ended.set()
        end_sweep(sweep)


def _on_dask(batches: Iterable[list[Task]], resources: Resources, sweep: str) -> Arriving:
    """Run the batches on a Dask cluster, and yield each one's list of (key, outcome) as it finishes."""
    from nwfs_lab.workers.cluster import dask_backend

    calls = (joblib.delayed(solve_safely)(sweep, batch, resources.timeout) for batch in batches)
    with dask_backend(resources, sweep) as options:
        results = joblib.Parallel(return_as="generator_unordered", **options)(calls)
        try:
            yield from results
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib remarks on tasks left undone
                results.close()
