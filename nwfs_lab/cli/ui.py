"""`nwfs-lab ui`: open an experiment's leaderboard in MLflow."""

import contextlib
import signal
import sys
import webbrowser
from argparse import Namespace
from pathlib import Path

from nwfs_lab.tracking import Pages, leaderboard_pages, outside_uri, serving


def main(arguments: Namespace) -> int:
    """Serve MLflow until interrupted, or only give the link if an outside server has the runs. Return 0."""
    output_dir = Path(arguments.output_dir).expanduser()
    pages = leaderboard_pages(output_dir, arguments.name, _tell)
    if (uri := outside_uri()) and uri.startswith("http"):
        _announce(uri.rstrip("/"), pages, arguments)
        return 0
    for number in (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)):
        if signal.getsignal(number) != signal.SIG_IGN:  # nohup ignores SIGHUP, and that must stay so
            signal.signal(number, lambda *_: sys.exit(0))  # so that the server is ended too
    print("Starting MLflow...", file=sys.stderr)
    with contextlib.suppress(KeyboardInterrupt), serving(output_dir, arguments.port, _tell) as (address, process):
        _announce(address, pages, arguments)
        print("Press Ctrl-C to stop.", file=sys.stderr)
        process.wait()
    return 0


def _tell(line: str) -> None:
    print(line, file=sys.stderr)


def _announce(address: str, pages: Pages, arguments: Namespace) -> None:
    """Print the link to the first leaderboard and list any others. At a terminal, open it unless --no-browser."""
    link = address + pages.paths[0][1]
    print(link, flush=True)
    if len(pages.paths) > 1:
        print("That is the first of these comparisons, which are also in MLflow's menu of views:", file=sys.stderr)
        for title, path in pages.paths:
            print(f"  {title}\n    {address}{path}", file=sys.stderr)
    if pages.note:
        print(pages.note, file=sys.stderr)
    if not arguments.no_browser and sys.stdout.isatty():
        webbrowser.open(link)
