"""What `nwfs-lab plugins check` reports for each of its checks on a plugin."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CheckResult:
    """The result of one check."""

    check: str  # what should hold, in words
    problem: str = ""  # empty if the check passed
    is_advice: bool = False  # the plugin need not support this, so a problem is a note and no failure
