"""What is to be shown as one MLflow run."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from nwfs_lab.support import short_hash

MAX_KEY, MAX_VALUE = 250, 6000


@dataclass(frozen=True)
class Group:
    """The runs that may be ranked together."""

    key: str  # it stands in filters and links, so it is never a user's text
    title: str
    by_rdi: bool = False  # whether the relative deviation index ranks them


@dataclass
class LoggedRun:
    """One flat MLflow run."""

    name: str
    identity: Any  # while this stays the same the run is updated in place
    params: dict[str, Any]
    metrics: dict[str, float]
    tags: dict[str, str] = field(default_factory=dict)
    steps: dict[str, dict[int, float]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    failed: bool = False
    seconds: float = 0.0  # shown as its duration
    group: Group = Group("all", "Leaderboard")
    colour: str = ""  # in charts; MLflow picks one if there is none

    @cached_property
    def safe_params(self) -> dict[str, str]:
        """Under distinct keys that MLflow takes."""
        params: dict[str, str] = {}
        for key, value in self.params.items():
            safe = re.sub(r"[^\w.\- ]", "_", key)
            if len(safe) > MAX_KEY or safe in params:
                safe = f"{safe[: MAX_KEY - 9]}_{short_hash(key)[:8]}"
            params[safe] = str(value)[:MAX_VALUE]
        return params
