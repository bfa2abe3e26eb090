"""A shop plugin with its options, as an instance carries it."""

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
    name: str
    function: Callable[..., Any] | None  # None once it has been pickled by name
    options: dict[str, Any]  # all of them, with their defaults
    given: dict[str, Any]  # those that differ from their defaults
    is_built_in: bool = False
    is_registered: bool = False  # whether its name finds it
    shop: Shop | None = None  # the whole shop, for a rule that has more data than the instance's own parts hold

    @property
    def identity(self) -> bytes:
        """What sets an instance's digest apart. Stored data and the catalogue depend on this format."""
        kind = "shop" if self.is_built_in else "own shop"
        named = json.dumps([kind, self.name, self.given], sort_keys=True, default=_as_list).encode()
        return b"|".join([named, *self.shop.identity]) if self.shop else named

    def of_jobs(self, jobs: Ints) -> Rule:
        """Return the rule for these jobs alone."""
        return replace(self, shop=self.shop.of_jobs(jobs)) if self.shop else self

    def judge(self) -> Callable[..., Any]:
        """Return its function."""
        return self.function or from_above("shop_function")(self.name)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle a user's registered shop by its name, since a worker imports a copy of its code only later."""
        return vars(replace(self, function=None) if self.is_registered and not self.is_built_in else self)


def _as_list(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"it is a {type(value).__name__}")
    return value.tolist()


def rule_in(instance: Instance) -> Rule | None:
    """Return the shop plugin that the instance is in, or None for the no-wait shop."""
    return instance._rule


def in_rule(instance: AnyInstance, rule: Rule) -> AnyInstance:
    """Return the instance under a rule that brings its whole shop."""
    variant = instance.changed()
    variant._rule = rule
    return variant


def name_in_shop(instance: Instance) -> str:
    """Return the instance's name, with its shop unless that is no-wait, as in "ta001, factories(count=2)"."""
    rule = instance._rule
    return f"{instance.name}, {describe_shop(rule.name, rule.options)}" if rule else instance.name


def describe_shop(name: str, options: Mapping[str, Any]) -> str:
    """Return the likes of "factories(count=3)". An option without a value is left out."""
    text = options_text({option: value for option, value in options.items() if value is not None})
    return f"{name}({text})" if text else name


def options_text(options: Mapping[str, Any]) -> str:
    """Return the likes of "d=4, temperature=0.4"."""
    return ", ".join(
        f"{key}={f'{value:.15g}' if isinstance(value, float) else value}" for key, value in options.items()
    )
