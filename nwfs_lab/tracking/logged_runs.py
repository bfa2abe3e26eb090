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
    measure: str = ""  # that ranks them, where the layout has one for each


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
    defaults: dict[str, Any] = field(default_factory=dict)  # further parameters, which nobody gave

    @cached_property
    def safe_params(self) -> dict[str, str]:
        """All its parameters, under distinct keys that MLflow takes."""
        return _as_params(self.params | self.defaults)

    @property
    def given_params(self) -> dict[str, str]:
        """The same, without the defaults."""
        return _as_params(self.params)


def _as_params(values: dict[str, Any]) -> dict[str, str]:
    return {key: str(value)[:MAX_VALUE] for key, value in with_safe_keys(values).items()}


def with_safe_keys(values: dict[str, Any]) -> dict[str, Any]:
    """Return the values under distinct keys that MLflow takes."""
    renamed: dict[str, Any] = {}
    for key, value in values.items():
        safe = re.sub(r"[^\w.\- ]", "_", key)
        if len(safe) > MAX_KEY or safe in renamed:
            safe = f"{safe[: MAX_KEY - 9]}_{short_hash(key)[:8]}"
        renamed[safe] = value
    return renamed
