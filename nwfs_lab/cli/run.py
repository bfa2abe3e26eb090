"""`nwfs-lab run`: start the processes that are slow to start, and only then import and run the sweep."""

from argparse import Namespace
from contextlib import ExitStack

from nwfs_lab.cli.startup import importing, owns_the_process
from nwfs_lab.tracking import mlflow_in_background
from nwfs_lab.workers import head_start


def main(arguments: Namespace) -> int:
    """Run the sweep, with MLflow and a worker starting in the background meanwhile. Return the exit code."""
    # A guess from the words alone: a process that turns out to be needless is just ended.
    words = {word.lstrip("+").lower() for word in arguments.overrides}
    with ExitStack() as stack:
        # In a longer-lived process, the imports that these would overlap with are done only once.
        if owns_the_process() and not (arguments.cfg or arguments.dry_run):
            if "tracking=false" not in words:
                stack.enter_context(mlflow_in_background())
            if not any(word.startswith(("debug=true", "backend=dask", "scheduler=")) for word in words):
                stack.enter_context(head_start())
        with importing():
            from nwfs_lab.cli.sweep import sweep
        return sweep(arguments)
