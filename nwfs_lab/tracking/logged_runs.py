"""What is to be shown as one MLflow run."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from nwfs_lab.support import short_hash

MAX_KEY, MAX_VALUE = 250, 6000


@dataclass(frozen=True)
class Group:
    """A set of runs that may be ranked together, and that share a saved view."""

    key: str  # it stands in filters and links, so it is never a user's text
    title: str
    measure: str = ""  # the metric that ranks them, where each metric has a layout of its own


@dataclass
class LoggedRun:
    """All that one MLflow run is to show. It has no child runs."""

    name: str
    identity: Any  # while this stays the same the run is updated in place
    params: dict[str, Any]
    metrics: dict[str, float]
    tags: dict[str, str] = field(default_factory=dict)
    steps: dict[str, dict[int, float]] = field(default_factory=dict)  # curves: by metric, its value at each step
    files: dict[str, str] = field(default_factory=dict)  # the text of each artifact, by its path
    failed: bool = False
    seconds: float = 0.0  # shown as its duration
    group: Group = Group("all", "Leaderboard")
    colour: str = ""  # in charts; MLflow picks one if there is none
    defaults: dict[str, Any] = field(default_factory=dict)  # further parameters, which nobody gave

    @cached_property
    def safe_params(self) -> dict[str, str]:
        """All the run's parameters as text, defaults included, under distinct keys that MLflow takes."""
        return _as_params(self.params | self.defaults)

    @property
    def given_params(self) -> dict[str, str]:
        """The parameters that were given, without the defaults, as text under keys that MLflow takes."""
        return _as_params(self.params)


def _as_params(values: dict[str, Any]) -> dict[str, str]:
    """Return values as MLflow's parameters: text that is cut to its limit, under keys that it takes."""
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
