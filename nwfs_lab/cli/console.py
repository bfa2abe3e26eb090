"""Print text, tables and progress for the commands. Users' text is never read as markup."""

import os
import re
import shlex
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Self

from rich import box
from rich.console import Console
from rich.measure import Measurement
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_TEXT_WIDTH = 110


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str = "", style: str = "") -> None:
    """Print text to standard output in one of rich's styles, with "?" in place of control characters."""
    _console().print(_CONTROL.sub("?", text), style=style, soft_wrap=True)


def wrapped(text: str) -> str:
    """Return a paragraph broken into lines of a readable width."""
    return textwrap.fill(text, _TEXT_WIDTH)


@contextmanager
def while_working() -> Iterator[None]:
    """Discard all further output if its reader leaves within the block, as `head` does, so that the work goes on."""
    try:
        yield
        sys.stdout.flush()
    except (BrokenPipeError, SystemExit):  # rich turns the one into the other
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def ui_command(name: str, output_dir: str) -> str:
    """Return the shell command that opens an experiment in MLflow."""
    words = ["nwfs-lab", "ui", name]
    if output_dir != "outputs":
        words += ["--output-dir", output_dir]
    return shlex.join(words)


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1, wrap: bool = False) -> None:
    """Print a table whose first `left` columns are text, and the rest numbers.

    With `wrap`, long cells are folded. Without it the table is as wide as it needs, so no number is cut to fit the
    screen.
    """
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=not wrap)
    for index, name in enumerate(header):
        table.add_column(name, justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(_CONTROL.sub("?", cell) for cell in row))
    console = _console()
    if wrap and not console.is_terminal:
        console.width = 160
    elif not wrap:
        needed = Measurement.get(console, console.options.update_width(10_000), table).maximum
        console.width = max(console.width, needed)
    console.print(table)


class Terminal:
    """An observer of a sweep, with a progress bar on standard error."""

    def __init__(self, *, json: bool = False) -> None:
        self.json = json  # if so, standard output is kept for the JSON alone
        self.console = _console(stderr=True)
        self.bar: Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar:
            self.bar.stop()
            self.bar = None

    def note(self, message: str) -> None:
        """Print a message to standard output, or to standard error if the former is for JSON."""
        with while_working():
            if self.json:
                self.warn(message)
            else:
                say(message)

    notice = note

    def warn(self, message: str) -> None:
        """Print a message to standard error, in yellow."""
        self.console.print(_CONTROL.sub("?", message), style="yellow", soft_wrap=True)

    def progress(self, done: int, total: int) -> None:
        """Move the progress bar. It appears at 0 if standard error is a terminal, and goes when all is done."""
        if done == 0 and total and self.console.is_terminal:
            self.bar = Progress(
                BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), console=self.console, transient=True
            )
            self.bar.add_task("", total=total)
            self.bar.start()
        if self.bar:
            self.bar.update(self.bar.task_ids[0], completed=done)
        if done == total:
            self.__exit__()
