"""An instance's rule: the shop plugin, such as blocking, by which its jobs pass the machines in place of no-wait.

The plugin's function is called its judge, since it gives the times of a sequence.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

from nwfs_lab.problem.defaults import from_above
from nwfs_lab.problem.shop import Shop
from nwfs_lab.support import Ints

if TYPE_CHECKING:
    from nwfs_lab.problem.instance import Instance

AnyInstance = TypeVar("AnyInstance", bound="Instance")


@dataclass(frozen=True, eq=False)
class Rule:
    """A shop plugin with its options, as an instance carries it."""

    name: str
    function: Callable[..., Any] | None  # None once it has been pickled by name
    options: dict[str, Any]  # all its options, with their defaults
    given: dict[str, Any]  # the options that differ from their defaults
    is_built_in: bool = False
    is_registered: bool = False  # whether the plugin can be found by its name
    shop: Shop | None = None  # the whole shop, for a rule that has more data than the instance's own parts hold

    @property
    def identity(self) -> bytes:
        """The bytes that the rule adds to an instance's hash. Stored data and the catalogue depend on this format."""
        kind = "shop" if self.is_built_in else "own shop"
        named = json.dumps([kind, self.name, self.given], sort_keys=True, default=_as_list).encode()
        return b"|".join([named, *self.shop.identity]) if self.shop else named

    def of_jobs(self, jobs: Ints) -> Rule:
        """Return the rule for these jobs alone."""
        return replace(self, shop=self.shop.of_jobs(jobs)) if self.shop else self

    def judge(self) -> Callable[..., Any]:
        """Return the plugin's function, which is looked up by name if pickling dropped it."""
        return self.function or from_above("shop_function")(self.name)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle a user's registered shop by its name, since a worker imports a copy of its code only later."""
        return vars(replace(self, function=None) if self.is_registered and not self.is_built_in else self)


def _as_list(value: Any) -> Any:
    """Convert an array or a numpy number for JSON, and raise TypeError for anything else."""
    if not hasattr(value, "tolist"):
        raise TypeError(f"it is a {type(value).__name__}")
    return value.tolist()


def rule_in(instance: Instance) -> Rule | None:
    """Return the shop plugin that the instance is in, or None for the no-wait shop."""
    return instance._rule


def in_rule(instance: AnyInstance, rule: Rule) -> AnyInstance:
    """Return a copy of the instance under a rule that brings its whole shop, and so needs no trying out."""
    variant = instance.changed()
    variant._rule = rule
    return variant


def name_in_shop(instance: Instance) -> str:
    """Return the instance's name, with its shop unless that is no-wait, as in "ta001, factories(count=2)"."""
    rule = instance._rule
    return f"{instance.name}, {describe_shop(rule.name, rule.options)}" if rule else instance.name


def describe_shop(name: str, options: Mapping[str, Any]) -> str:
    """Return a shop's name with its options, as in "factories(count=3)". An option that is None is left out."""
    text = options_text({option: value for option, value in options.items() if value is not None})
    return f"{name}({text})" if text else name


def options_text(options: Mapping[str, Any]) -> str:
    """Return options as text, as in "d=4, temperature=0.4". Floats get at most 15 digits."""
    return ", ".join(
        f"{name}={value:.15g}" if isinstance(value, float) else f"{name}={value}" for name, value in options.items()
    )
