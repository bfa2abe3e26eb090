"""The Dask backend: a local cluster, or any scheduler. Each of Dask's threads supervises a worker process of ours."""

import contextlib
import logging
from collections.abc import Iterator
from typing import Any

import joblib

from nwfs_lab.support import InputError
from nwfs_lab.workers.pool import end_sweep
from nwfs_lab.workers.solves import Resources

CONNECT_SECONDS = 10
WAIT_FOR_WORKERS_SECONDS = 600  # a batch queue takes its time


@contextlib.contextmanager
def dask_backend(resources: Resources, sweep: str) -> Iterator[dict[str, Any]]:
    """Connect to the Dask cluster, and yield the arguments with which joblib.Parallel runs its tasks there.

    Start a local cluster if no scheduler is named. On leaving, end the worker processes of the sweep whose id is given.
    Raise InputError if Dask is missing or the cluster fails.
    """
    try:
        import distributed
        from joblib._dask import DaskDistributedBackend
    except ImportError:
        raise InputError('backend=dask needs Dask. Install the cluster extra: pip install ".[cluster]".') from None

    class Backend(DaskDistributedBackend):
        """The Dask backend of joblib, made to use the cluster even if that has a single worker."""

        def effective_n_jobs(self, n_jobs: int) -> int:
            # Told of a single worker, joblib would quietly solve on this machine.
            return max(2, super().effective_n_jobs(n_jobs))

    with contextlib.ExitStack() as stack:
        target = resources.scheduler or stack.enter_context(_local_cluster(distributed, resources))
        try:
            client = stack.enter_context(distributed.Client(target, timeout=CONNECT_SECONDS, set_as_default=False))
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                f'The Dask scheduler "{target}" cannot be used: {error}. Check its address, and that it has workers.'
            ) from None
        try:
            yield {"backend": Backend(client=client), "n_jobs": -1, "pre_dispatch": "4*n_jobs"}
        except (distributed.KilledWorker, distributed.comm.CommClosedError, distributed.CancelledError) as error:
            raise InputError(f"The cluster gave up: {error}. Run the same command again to resume.") from None
        finally:
            with contextlib.suppress(Exception):  # a worker that is gone has taken its processes along
                client.run(end_sweep, sweep, on_error="ignore")


def _local_cluster(distributed: Any, resources: Resources) -> Any:
    """Return a Dask cluster of threads in this process, one for each of `n_jobs`."""
    # Solves run in processes of their own anyway, and Dask's would re-import the user's script.
    return distributed.LocalCluster(
        n_workers=joblib.effective_n_jobs(resources.n_jobs),
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address="127.0.0.1:0",
        memory_limit=0,
        silence_logs=logging.ERROR,
        scheduler_kwargs={"dashboard": False},
    )
