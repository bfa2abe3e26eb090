"""One result of checking a plugin."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    check: str
    problem: str = ""  # empty if the check passed
