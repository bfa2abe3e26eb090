"""Who hears how the work goes."""

import sys
from typing import Protocol


class Observer(Protocol):
    """Hears how the work goes."""

    def note(self, message: str) -> None:
        """What only a person at a terminal wants to read."""

    def notice(self, message: str) -> None:
        """What every caller should learn, though nothing is wrong."""

    def warn(self, message: str) -> None: ...

    def progress(self, done: int, total: int) -> None: ...


class WarningsOnly:
    def note(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        print(message, file=sys.stderr)

    notice = warn

    def progress(self, done: int, total: int) -> None:
        pass
