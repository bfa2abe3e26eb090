"""`nwfs-lab compare`: score stored sweeps together, on the instances that they share."""

from argparse import Namespace

from nwfs_lab.cli.console import Terminal
from nwfs_lab.cli.flags import given_flags
from nwfs_lab.cli.sweep import show_files, show_results
from nwfs_lab.config import quoted
from nwfs_lab.experiment import Selection
from nwfs_lab.tasks import carry_out_comparing

_FLAGS = ("name", "reference", "published", "control", "output_dir")
_OVERRIDE_PREFIXES = tuple(f"{key}=" for key in (*_FLAGS, "roles", "report", "tracking"))


def main(arguments: Namespace) -> int:
    """Compare the sweeps that the arguments name, print the leaderboards and where the files are, and return 0."""
    from_flags = [f"{key}={quoted(value)}" for key, value in given_flags(arguments, _FLAGS).items()]
    # A KEY=VALUE word, as for a sweep, serves as well as a flag. Any other word names a sweep.
    typed = [word for word in arguments.overrides if word.startswith(_OVERRIDE_PREFIXES)]
    names = [word for word in arguments.overrides if word not in typed]
    selection = Selection(arguments.only or [], arguments.rename or [])
    with Terminal() as terminal:
        settings, results = carry_out_comparing(names, from_flags + typed, selection, terminal, show_results)
        show_files(settings, results)
    return 0
