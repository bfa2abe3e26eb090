"""One result of checking a plugin."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CheckResult:
    check: str
    problem: str = ""  # empty if the check passed
    is_advice: bool = False  # on something that a heuristic need not support, so it fails nothing
