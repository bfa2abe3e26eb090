"""`nwfs-lab report`: build a report again from stored results, without solving anything."""

from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import Terminal, say
from nwfs_lab.experiment import Folder, load_results, withdraw_unsound_proofs
from nwfs_lab.hospital import load_study, study_report
from nwfs_lab.hospital.review import backtest_report, load_backtest
from nwfs_lab.report.pages import sweep_report
from nwfs_lab.support import BACKTEST_FILE, RECORD_FILE, STUDY_FILE


def main(arguments: Namespace) -> int:
    """Rewrite the report of a sweep, a hospital's study or a backtest, print its path, and return 0."""
    output_dir = Path(arguments.output_dir).expanduser()
    name = arguments.name or ""
    records = (Path(name) / file for file in (RECORD_FILE, STUDY_FILE, BACKTEST_FILE))
    if not (output_dir / name).is_dir() and any(map(Path.exists, records)):
        output_dir = Path()  # the experiment's folder in place of its name
    folder = output_dir / name
    if (folder / STUDY_FILE).exists():
        record, files = STUDY_FILE, study_report(load_study(folder))
    elif (folder / BACKTEST_FILE).exists():
        record, files = BACKTEST_FILE, backtest_report(load_backtest(folder))
    else:
        results = withdraw_unsound_proofs(load_results(output_dir, name))
        record, files = RECORD_FILE, sweep_report(results, full=arguments.full)
    Folder(folder, record, Terminal().warn).replace("report", files)
    say(str(folder / "report.html"))
    return 0
