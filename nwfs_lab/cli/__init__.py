"""The command line: parsing and printing only. Each command imports what it needs when it runs."""

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from nwfs_lab.cli import startup
from nwfs_lab.cli.arguments import parse
from nwfs_lab.support import HeuristicError, InputError, coded


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that `argv` names, or that the process was started with, and return its exit code.

    The codes are 0 for success, 1 if some solves failed, 2 for bad input or usage, 130 if it was interrupted, and 141
    if the reader of its output left. Each command is the `main` of the module of its name.
    """
    arguments = parse(argv)
    if argv is None:
        startup.own_the_process()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console has no α
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    try:
        with startup.importing():
            command = import_module(f"nwfs_lab.cli.{arguments.command}")
        return int(command.main(arguments))
    except (InputError, HeuristicError) as error:
        fault, *details = str(error).split("\n")
        if isinstance(error, InputError) and error.code != InputError.code:
            fault = coded(error.code, fault)
        print(f"Error: {fault}", *details, sep="\n", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        resume = " Run the same command again to resume." if arguments.command in ("run", "tune") else ""
        print(f"\nInterrupted.{resume}", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print(f"Error: {error}. Check the path, its permissions and the free disk space.", file=sys.stderr)
        return 2
