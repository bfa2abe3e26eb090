"""nwfs-lab tune"""

import shlex
import textwrap
from argparse import Namespace

from nwfs_lab.cli.console import Terminal, say
from nwfs_lab.cli.sweep import MAX_SHOWN, show_files, show_results
from nwfs_lab.config import Configs, compose_tuning
from nwfs_lab.report import comparisons
from nwfs_lab.report.pages import answer, tuning_answer
from nwfs_lab.tasks import carry_out_tuning, folder_of, load_registry


def main(arguments: Namespace) -> int:
    with Terminal() as terminal:
        registry = load_registry(terminal)
        tuning = compose_tuning(arguments.overrides, Configs(arguments.config_dir), registry)
        results = carry_out_tuning(tuning, registry, terminal, show_results)
    found = results.about["tuning"]
    say(textwrap.fill(tuning_answer(found), 110))
    for group in comparisons(results)[:MAX_SHOWN] if found["changes"] else []:
        say(textwrap.fill(f"The test on {group.title}: {answer(group)}", 110))
    best = shlex.join(f"heuristic.{name}={'null' if value is None else value}" for name, value in found["best"].items())
    say()
    say(f"Best:    {best}" if found["changes"] else f"Best:    the default: {best}".removesuffix(": "))
    say(f"Trials:  {folder_of(tuning.test) / 'trials.csv'}")
    show_files(tuning.test, results)
    return int(bool(results.about["failures"]))
