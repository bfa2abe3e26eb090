"""What the spot check adds to the README's sweep of a drop-in, as a whole command. About three minutes."""

import tempfile
from statistics import median

from measuring import command, timed

SWEEP = "run heuristic=mine,cfi alpha=0 instances.max_jobs=50"
RUN = "from nwfs_lab.cli import main\nraise SystemExit(main())"
# The check is taken out as its module is imported, so that the command starts as it otherwise does.
WITHOUT_CHECK = """
import importlib.machinery
plain = importlib.machinery.SourceFileLoader.exec_module
def exec_module(loader, module):
    plain(loader, module)
    if module.__name__ == "nwfs_lab.experiment.solving.spot_checks":
        module.SpotChecker.verdicts = lambda *_, **__: {}
importlib.machinery.SourceFileLoader.exec_module = exec_module
"""
TURNS = 9


def seconds(script: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command("plugins new mine", folder)
        return timed(["-c", script, *SWEEP.split()], folder)[0]


def main() -> None:
    seconds(RUN)  # this fills the cache of compiled code
    # In turns, so that a change in the machine's speed hits both.
    turns = [(seconds(RUN), seconds(WITHOUT_CHECK + RUN)) for _ in range(TURNS)]
    checked, unchecked = zip(*turns, strict=True)
    ratios = sorted(first / second for first, second in turns)
    print(
        f"with the check {median(checked):.1f} s, without {median(unchecked):.1f} s; "
        f"ratio {median(ratios):.2f} (from {ratios[0]:.2f} to {ratios[-1]:.2f})"
    )


if __name__ == "__main__":
    main()
