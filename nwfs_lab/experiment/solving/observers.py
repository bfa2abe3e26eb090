"""The interface by which a sweep or a study tells its caller how the work goes."""

import sys
from typing import Protocol


class Observer(Protocol):
    """Hears how the work goes."""

    def note(self, message: str) -> None:
        """Take a message that only a person at a terminal wants to read."""

    def notice(self, message: str) -> None:
        """Take a message that every caller should learn, though nothing is wrong."""

    def warn(self, message: str) -> None:
        """Take a message that something is wrong or in doubt."""

    def progress(self, done: int, total: int) -> None:
        """Take the news that `done` of `total` steps, such as solves, are finished."""


class WarningsOnly:
    """An Observer that prints warnings and notices to stderr, and ignores the rest."""

    def note(self, message: str) -> None:
        """Ignore a message that is meant for a terminal."""

    def warn(self, message: str) -> None:
        """Print the message to stderr."""
        print(message, file=sys.stderr)

    notice = warn

    def progress(self, done: int, total: int) -> None:
        """Ignore the progress of the work."""
