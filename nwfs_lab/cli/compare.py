"""nwfs-lab compare"""

from argparse import Namespace

from nwfs_lab.cli.console import Terminal
from nwfs_lab.cli.sweep import show_files, show_results
from nwfs_lab.config import quoted
from nwfs_lab.experiment import Selection
from nwfs_lab.tasks import carry_out_comparing

_FLAGS = ("name", "reference", "published", "control", "output_dir")


def main(arguments: Namespace) -> int:
    given = {key: getattr(arguments, key) for key in _FLAGS}
    overrides = [f"{key}={quoted(value)}" for key, value in given.items() if value is not None]
    # The keys of a sweep serve as well as the flags.
    keys = [
        word
        for word in arguments.overrides
        if word.startswith(tuple(f"{k}=" for k in (*_FLAGS, "roles", "report", "tracking")))
    ]
    names = [word for word in arguments.overrides if word not in keys]
    selection = Selection(arguments.only or [], arguments.rename or [])
    with Terminal() as terminal:
        show_files(*carry_out_comparing(names, overrides + keys, selection, terminal, show_results))
    return 0
