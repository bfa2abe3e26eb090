"""nwfs-lab run. It starts the processes that are slow to start before it imports anything heavy itself."""

from argparse import Namespace
from contextlib import ExitStack

from nwfs_lab.cli.startup import importing, owns_the_process
from nwfs_lab.tracking import mlflow_in_background
from nwfs_lab.workers import head_start


def main(arguments: Namespace) -> int:
    # A guess from the words alone: a process that turns out to be needless is just ended.
    said = {word.lstrip("+").lower() for word in arguments.overrides}
    with ExitStack() as stack:
        # In a longer-lived process, the imports that these would overlap with are done only once.
        if owns_the_process() and not (arguments.cfg or arguments.dry_run):
            if "tracking=false" not in said:
                stack.enter_context(mlflow_in_background())
            if not any(word.startswith(("debug=true", "backend=dask", "scheduler=")) for word in said):
                stack.enter_context(head_start())
        with importing():
            from nwfs_lab.cli.sweep import sweep
        return sweep(arguments)
