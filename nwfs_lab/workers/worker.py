"""The process in which heuristics run. It reads tasks on standard input and answers on standard output.

The first tasks come with a shipment, which is the copy of the code to run. `scratch` is the worker's temporary folder.
"""

import faulthandler
import os
import pickle
import signal
import sys
from typing import Any

from nwfs_lab.support import take_pipes, without_collecting
from nwfs_lab.workers.lifeline import tie

OTHER_FRAMEWORK = "other framework"  # the message that this process has another version of nwfs_lab than its parent
SPENT = "spent"  # the message that a solve has left something running, so that this worker must be replaced


def main(parent: int, scratch: str) -> None:
    """Run each batch of solves that the parent sends, and send back each outcome, until the input ends."""
    tie(parent, scratch)
    tasks, answers = take_pipes()
    dump = os.open(os.path.join(scratch, "stack"), os.O_WRONLY)
    faulthandler.enable(dump, all_threads=False)
    if hasattr(signal, "SIGUSR1"):
        faulthandler.register(signal.SIGUSR1, dump, all_threads=False)
    watched = False  # whether there is a timeout, for which the supervisor must know when the clock runs

    def send(message: Any) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    def tell(event: str) -> None:
        """Send the supervisor a start, a pause or a resumption of the clock, if it has a timeout to keep."""
        if watched:
            send(event)

    with without_collecting(for_good=True):
        from nwfs_lab.plugins import built_in_heuristics
        from nwfs_lab.problem import Instance
        from nwfs_lab.workers.frozen import framework_hash
        from nwfs_lab.workers.running import Runner

        built_in_heuristics()
        framework = framework_hash()  # after the imports, so that no edit can slip between
        Instance([[1]]).distances  # noqa: B018 - starts numba
    while True:
        try:
            shipment, work, watched = pickle.load(tasks)
        except EOFError:
            return
        if shipment and shipment.framework != framework:
            return send(OTHER_FRAMEWORK)
        if shipment:  # it comes only with its first tasks
            runner = Runner(shipment, scratch, tell)
        for name, instance, call in work:
            outcome = runner.run(name, instance, call)
            sys.stdout.flush()
            if runner.spent:
                send(SPENT)
            send(outcome)
            if runner.spent:
                break
