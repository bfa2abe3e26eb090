"""Spread solves over cores or a cluster with joblib, longest first, and yield the outcomes as they arrive."""

import dataclasses
import queue
import threading
import uuid
import warnings
from collections.abc import Generator, Iterator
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


def execute(solves: list[Solve], resources: Resources) -> Generator[list[tuple[Solve, Outcome]], None, None]:
    """Yields whatever has arrived since the last time."""
    if resources.debug:
        from nwfs_lab.workers.running import solve_here

        for solve in solves:
            method = solve.method
            call = dataclasses.replace(method.call, objective=method.call.objective and method.criterion)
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
    if (
        not remote
        and seconds < ONE_WORKER_SECONDS
        and not any(tasks[0].shipment.users_heuristic for tasks in by_shipment.values())
    ):
        resources = dataclasses.replace(resources, n_jobs=1)
    by_key = {solve.key: solve for solve in solves}
    groups = list(by_shipment.values())
    with closing((_on_dask if remote else _on_cores)(groups, resources, uuid.uuid4().hex)) as arriving:
        for arrived in arriving:
            yield [(by_key[key], outcome) for key, outcome in arrived]


def _batches(groups: list[list[Task]], workers: int) -> Iterator[list[Task]]:
    """Small solves travel together, but never so many that a worker would be left alone with them at the end."""
    for tasks in groups:
        first = 0
        while first < len(tasks):
            n = tasks[first].instance.n_jobs
            size = max(1, min(MAX_BATCH, (len(tasks) - first) // (16 * workers), 1000 // n))
            yield tasks[first : first + size]
            first += size


def _on_cores(groups: list[list[Task]], resources: Resources, sweep: str) -> Arriving:
    """Each of joblib's threads only waits on a worker process of its own."""
    arrivals: queue.SimpleQueue[Any] = queue.SimpleQueue()
    ended = threading.Event()

    def dispatch() -> None:
        batches = takewhile(lambda _: not ended.is_set(), _batches(groups, joblib.effective_n_jobs(resources.n_jobs)))
        calls = (joblib.delayed(solve_safely)(sweep, batch, resources.timeout, arrivals.put) for batch in batches)
        try:
            joblib.Parallel(resources.n_jobs, backend="threading", batch_size=1)(calls)
        except Exception as error:
            arrivals.put(error)

    (dispatcher := threading.Thread(target=dispatch, daemon=True)).start()
    try:
        left = sum(map(len, groups))
        while left:
            arrived = [arrivals.get()]
            dispatcher.join(_LINGER_SECONDS)
            arrived += [arrivals.get() for _ in range(arrivals.qsize())]
            yield [arrival for arrival in arrived if not isinstance(arrival, Exception)]
            for error in (arrival for arrival in arrived if isinstance(arrival, Exception)):
                raise error
            left -= len(arrived)
    finally:
        ended.set()
        end_sweep(sweep)


def _on_dask(groups: list[list[Task]], resources: Resources, sweep: str) -> Arriving:
    from nwfs_lab.workers.cluster import dask_backend

    # Here joblib forms the batches itself, from the times that it sees.
    calls = (joblib.delayed(solve_safely)(sweep, [task], resources.timeout) for tasks in groups for task in tasks)
    with dask_backend(resources, sweep) as options:
        results = joblib.Parallel(return_as="generator_unordered", **options)(calls)
        try:
            yield from results
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib remarks on tasks left undone
                results.close()
