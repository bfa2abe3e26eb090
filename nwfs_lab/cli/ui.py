"""nwfs-lab ui"""

import contextlib
import signal
import sys
import webbrowser
from argparse import Namespace
from pathlib import Path

from nwfs_lab.tracking import leaderboard_page, outside_uri, serving


def main(arguments: Namespace) -> int:
    output_dir = Path(arguments.output_dir).expanduser()
    page = leaderboard_page(output_dir, arguments.name, lambda line: print(line, file=sys.stderr))
    if (uri := outside_uri()) and uri.startswith("http"):
        _announce(uri.rstrip("/") + page, arguments)
        return 0
    for number in (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda *_: sys.exit(0))  # so that the server is ended too
    print("Starting MLflow...", file=sys.stderr)
    with contextlib.suppress(KeyboardInterrupt), serving(output_dir, arguments.port) as (address, process):
        _announce(address + page, arguments)
        print("Press Ctrl-C to stop.", file=sys.stderr)
        return 1 if process.wait() else 0
    return 0


def _announce(link: str, arguments: Namespace) -> None:
    print(link, flush=True)
    if not arguments.no_browser and sys.stdout.isatty():
        webbrowser.open(link)
