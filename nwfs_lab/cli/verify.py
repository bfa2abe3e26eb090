"""`nwfs-lab verify`: check a pack, which is a sweep in one file, and with --rerun repeat its sweep."""

import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import Terminal, say, show_table, wrapped
from nwfs_lab.experiment import load_results
from nwfs_lab.support import PACKAGE, InputError, counted
from nwfs_lab.tasks.packs import (
    NAME,
    Pack,
    compared_with_repeat,
    needs_of,
    read_pack,
    refusing_damage,
    repeat_here,
    unpack,
    verify,
)

MAX_SHOWN = 100  # differences


def main(arguments: Namespace) -> int:
    """Verify the pack, and print what differs. Return 1 if anything does or a verdict falls, and else 0."""
    if arguments.to and not arguments.rerun:
        raise InputError("--to is the folder of a rerun. Add --rerun, or leave it out.")
    pack = read_pack(arguments.file.expanduser())
    found = verify(pack)
    say(
        f"{pack.results.name}: scored {counted(found.n_plans, 'plan')}, and rebuilt {counted(found.n_tables, 'table')}."
    )
    say("That ran no code from the pack. Not checked:")
    for what in found.unchecked:
        say(f"  - {what}")
    _show_differences(found.differences, "All else is as the pack states.")
    if not arguments.rerun:
        return int(bool(found.differences))
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.to or Path(scratch)).expanduser().absolute()
        holds = _rerun(pack, folder, keeps=bool(arguments.to))
    return int(bool(found.differences) or not holds)


def _show_differences(differences: list[str], if_none: str) -> None:
    """Print the first differences and the count of all, or `if_none` if there are none."""
    for line in differences[:MAX_SHOWN]:
        say(line, "red")
    shown = f" The first {MAX_SHOWN} are shown." if len(differences) > MAX_SHOWN else ""
    say(f"{counted(len(differences), 'difference')}.{shown}" if differences else if_none, "bold")


def _rerun(pack: Pack, folder: Path, *, keeps: bool) -> bool:
    """Repeat the sweep in a process of its own, which has the pack's modules. Return whether the results hold.

    The pack is unpacked into `folder`. `keeps` says that the user keeps that folder, which then gets a report too.
    """
    with refusing_damage(pack.path):
        unpack(pack, folder)
        needs = list(needs_of(pack))
    say()
    say("--rerun now runs the pack's code, with your rights on this machine, and repeats the sweep.", "bold")
    for sentence in needs:
        say(sentence, "yellow")
    sys.stdout.flush()
    ours = [*filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)), str(PACKAGE.parent)]
    path = [*(str(folder / part) for part in pack.manifest["python_path"]), *map(os.path.abspath, ours)]
    start = f"from {__name__} import repeat; repeat({str(pack.path.absolute())!a}, {keeps})"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)}
    if subprocess.run([sys.executable, "-P", "-c", start], cwd=folder, env=environment).returncode:
        raise InputError("The sweep could not be repeated, for the reason above. If a library is missing, install it.")

    compared = compared_with_repeat(pack.results, load_results(folder / "outputs", NAME))
    say()
    show_table(["heuristic", "rows", "the same", ""], compared.methods, left=4)
    _show_differences(compared.differences, "No row differs that should have repeated.")
    for verdict in compared.verdicts:
        say(wrapped(verdict))
    if keeps:
        say(f"Results: {folder / 'outputs' / NAME}")
    return compared.stands and not compared.differences


def repeat(path: str, report: bool) -> None:
    """Run a pack's sweep. This is the whole work of the process that `_rerun` starts."""
    try:
        with Terminal() as terminal:
            repeat_here(read_pack(Path(path)), terminal, report=report)
    except InputError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
