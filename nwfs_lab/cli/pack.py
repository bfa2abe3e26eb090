"""`nwfs-lab pack`: write a stored sweep into one zip file, for others to verify."""

from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import Terminal
from nwfs_lab.tasks.packs import pack


def main(arguments: Namespace) -> int:
    """Find the sweep by its name or its folder, pack it, and return 0."""
    name = arguments.name or ""
    folder = Path(arguments.output_dir).expanduser() / name
    if not folder.is_dir() and Path(name).is_dir():
        folder = Path(name).absolute()  # the sweep's folder in place of its name
    target = arguments.to.expanduser() if arguments.to else Path(f"{folder.name}.zip")
    with Terminal() as terminal:
        pack(folder, target, terminal)
    return 0
