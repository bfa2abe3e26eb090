"""What to solve, and with which resources."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property

from nwfs_lab.plugins import Call, Plugin
from nwfs_lab.problem import Budget, Instance


@dataclass(frozen=True)
class Resources:
    n_jobs: int = -1
    timeout: float | None = None
    debug: bool = False
    backend: str = "local"
    scheduler: str | None = None


@dataclass(frozen=True, eq=False)
class Method:
    """A heuristic with only the settings that matter to it."""

    plugin: Plugin
    call: Call
    code: str

    @cached_property
    def _identity(self) -> str:
        defaults = self.plugin.options
        options = {name: value for name, value in self.call.options.items() if repr(value) != repr(defaults[name])}
        parts = [self.plugin.name, self.code, self.call.alpha, self.call.r, self.call.seed, options]
        return json.dumps(parts, sort_keys=True, default=repr)

    def key(self, instance: Instance) -> str:
        """Under this key the store keeps the solve."""
        return hashlib.sha256((self._identity + instance.digest).encode()).hexdigest()[:32]


@dataclass(frozen=True, slots=True)
class Solve:
    key: str
    method: Method
    instance: Instance

    @property
    def effort(self) -> float:
        """A guess at its seconds, good enough to start the longest solves first."""
        n, (plugin, call) = self.instance.n_jobs, (self.method.plugin, self.method.call)
        if "budget" in plugin.needs:
            return min(Budget(n, **plugin.limits(call.options)).seconds, 1e6 * n)
        return 1e-9 * n * n * (self.instance.n_machines + n * min(call.r or 1, 6) / 10)
