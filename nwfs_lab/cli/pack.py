"""nwfs-lab pack"""

from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import Terminal
from nwfs_lab.tasks.packs import pack


def main(arguments: Namespace) -> int:
    name = arguments.name or ""
    folder = Path(arguments.output_dir).expanduser() / name
    if not folder.is_dir() and Path(name).is_dir():
        folder = Path(name).absolute()  # the sweep's folder in place of its name
    with Terminal() as terminal:
        pack(folder, arguments.to.expanduser() if arguments.to else Path(f"{folder.name}.zip"), terminal)
    return 0
