"""Spread solves over cores or a cluster with joblib, longest first, and yield each outcome as it arrives."""

import queue
import threading
import uuid
import warnings
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import takewhile
from typing import Any

import joblib

from nwfs_lab.plugins import attempt
from nwfs_lab.workers.outcome import Outcome
from nwfs_lab.workers.sandbox import Task, end_sweep, solve_safely
from nwfs_lab.workers.shipment import pack
from nwfs_lab.workers.solves import Resources, Solve

MAX_BATCH = 32
Arriving = Generator[tuple[str, Outcome], None, None]


def execute(solves: list[Solve], resources: Resources) -> Generator[tuple[Solve, Outcome], None, None]:
    if resources.debug:
        for solve in solves:
            yield solve, Outcome.of(attempt(solve.method.plugin, solve.instance, solve.method.call))
        return
    if not solves:
        return
    remote = resources.backend == "dask"
    shipments = {plugin: pack(plugin, remote=remote) for plugin in {solve.method.plugin for solve in solves}}
    by_key = {solve.key: solve for solve in solves}
    tasks = [
        Task(solve.key, shipments[solve.method.plugin], solve.instance, solve.method.call)
        for solve in sorted(solves, key=lambda solve: -solve.effort)
    ]
    with closing((_on_dask if remote else _on_cores)(tasks, resources, uuid.uuid4().hex)) as arriving:
        for key, outcome in arriving:
            yield by_key[key], outcome


def _batches(tasks: list[Task], workers: int) -> Iterator[list[Task]]:
    """Small solves travel together, but never so many that a worker would be left alone with them at the end."""
    first = 0
    while first < len(tasks):
        n = tasks[first].instance.n_jobs
        size = max(1, min(MAX_BATCH, (len(tasks) - first) // (16 * workers), 1000 // n))
        yield tasks[first : first + size]
        first += size


def _on_cores(tasks: list[Task], resources: Resources, sweep: str) -> Arriving:
    """Each of joblib's threads only waits on a worker process of its own."""
    arrivals: queue.SimpleQueue[Any] = queue.SimpleQueue()
    ended = threading.Event()

    def dispatch() -> None:
        batches = takewhile(lambda _: not ended.is_set(), _batches(tasks, joblib.effective_n_jobs(resources.n_jobs)))
        calls = (joblib.delayed(solve_safely)(sweep, batch, resources.timeout, arrivals.put) for batch in batches)
        try:
            joblib.Parallel(resources.n_jobs, backend="threading", batch_size=1)(calls)
        except Exception as error:
            arrivals.put(error)

    threading.Thread(target=dispatch, daemon=True).start()
    try:
        for _ in tasks:
            if isinstance(arrival := arrivals.get(), Exception):
                raise arrival
            yield arrival
    finally:
        ended.set()
        end_sweep(sweep)


def _on_dask(tasks: list[Task], resources: Resources, sweep: str) -> Arriving:
    from nwfs_lab.workers.cluster import dask_backend

    # Here joblib forms the batches itself, from the times that it sees.
    calls = (joblib.delayed(solve_safely)(sweep, [task], resources.timeout) for task in tasks)
    with dask_backend(resources, sweep) as options:
        results = joblib.Parallel(return_as="generator_unordered", **options)(calls)
        try:
            for arrived in results:
                yield from arrived
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib remarks on tasks left undone
                results.close()
