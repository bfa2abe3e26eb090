"""`nwfs-lab tune`: search a heuristic's options, and test the best setting against the default."""

import shlex
from argparse import Namespace

from nwfs_lab.cli.console import Terminal, say, wrapped
from nwfs_lab.cli.sweep import show_files, show_results
from nwfs_lab.config import Configs, compose_tuning
from nwfs_lab.report.pages import tuning_answer
from nwfs_lab.tasks import carry_out_tuning, folder_of, load_registry


def main(arguments: Namespace) -> int:
    """Tune, and print the verdict and the best setting as overrides. Return 1 if a test solve failed, and else 0."""
    with Terminal() as terminal:
        registry = load_registry(terminal)
        tuning = compose_tuning(arguments.overrides, Configs(arguments.config_dir), registry)
        results = carry_out_tuning(tuning, registry, terminal, show_results)
    found = results.about["tuning"]
    say(wrapped(tuning_answer(found)))
    best = shlex.join(f"heuristic.{name}={'null' if value is None else value}" for name, value in found["best"].items())
    say()
    say(f"Best:    {best or 'the default'}")
    say(f"Trials:  {folder_of(tuning.test) / 'trials.csv'}")
    show_files(tuning.test, results)
    return int(bool(results.about["failures"]))
