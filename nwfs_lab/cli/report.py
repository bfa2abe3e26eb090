"""nwfs-lab report"""

from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import say
from nwfs_lab.experiment.results import FILE, load
from nwfs_lab.report.sweep_report import write_report


def main(arguments: Namespace) -> int:
    output_dir, name = Path(arguments.output_dir).expanduser(), arguments.name or ""
    if not (output_dir / name / FILE).exists() and (Path(name) / FILE).exists():
        output_dir = Path()  # the experiment's folder in place of its name
    write_report(load(output_dir, name), output_dir / name, full=arguments.full)
    say(str(output_dir / name / "report.html"))
    return 0
