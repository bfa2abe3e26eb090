"""nwfs-lab report"""

from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import say
from nwfs_lab.experiment.results import FILE, STUDY_FILE, load
from nwfs_lab.hospital import report as study_report
from nwfs_lab.hospital.study import load_study
from nwfs_lab.report.sweep_report import write_report


def main(arguments: Namespace) -> int:
    output_dir, name = Path(arguments.output_dir).expanduser(), arguments.name or ""
    if not (output_dir / name).is_dir() and any((Path(name) / file).exists() for file in (FILE, STUDY_FILE)):
        output_dir = Path()  # the experiment's folder in place of its name
    folder = output_dir / name
    if (folder / STUDY_FILE).exists():
        study_report.write_report(load_study(folder), folder)
    else:
        write_report(load(output_dir, name), folder, full=arguments.full)
    say(str(folder / "report.html"))
    return 0
