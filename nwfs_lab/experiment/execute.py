"""Spread solves over cores or a cluster with joblib, longest first, and yield each outcome as it arrives."""

import uuid
import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any

import joblib

from nwfs_lab.experiment.outcome import Outcome
from nwfs_lab.experiment.plan import Solve
from nwfs_lab.experiment.sandbox import end_sweep, solve_safely
from nwfs_lab.experiment.settings import Settings
from nwfs_lab.experiment.shipment import pack
from nwfs_lab.solving import attempt


def execute(solves: list[Solve], settings: Settings) -> Generator[tuple[Solve, Outcome], None, None]:
    if settings.debug:
        for solve in solves:
            yield solve, Outcome.of(attempt(solve.method.plugin, solve.instance, solve.method.call))
        return
    if not solves:
        return
    remote = settings.backend == "dask"
    shipments = {plugin: pack(plugin, remote=remote) for plugin in {solve.method.plugin for solve in solves}}
    by_key = {solve.key: solve for solve in solves}
    sweep = uuid.uuid4().hex
    tasks: Iterator[Any] = (
        (solve_safely, (sweep, s.key, shipments[s.method.plugin], s.instance, s.method.call, settings.timeout), {})
        for s in sorted(solves, key=lambda solve: -solve.effort)
    )
    if remote:
        from nwfs_lab.experiment.cluster import dask_backend as backend
    else:
        backend = _local_backend
    with backend(settings, sweep) as options:
        results = joblib.Parallel(return_as="generator_unordered", **options)(tasks)
        try:
            for key, outcome in results:
                yield by_key[key], outcome
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib remarks on tasks left undone
                results.close()


@contextmanager
def _local_backend(settings: Settings, sweep: str) -> Iterator[dict[str, Any]]:
    # Each of joblib's threads only waits on a worker process of its own.
    try:
        yield {"backend": "threading", "n_jobs": settings.n_jobs, "batch_size": 1}
    finally:
        end_sweep(sweep)
