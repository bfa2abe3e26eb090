"""Turn a shop's name or function, and its options, into the Rule that an instance carries.

A shop says how jobs pass the machines, such as "blocking". problem/defaults.py calls this module by name. `pinned` is
empty except in a worker process, where it holds the function that finds a plugin among those that the worker was sent.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from nwfs_lab.plugins import registry
from nwfs_lab.plugins.code import pinned
from nwfs_lab.plugins.plugin import Plugin
from nwfs_lab.plugins.source import Source
from nwfs_lab.problem import NO_WAIT, Rule
from nwfs_lab.support import InputError, parts_of

_FORMS = 'Give a name, a function, or a dict such as {"name": "factories", "count": 3}.'


def rule_of(shop: Any, current: Rule | None) -> Rule | None:
    """Return the rule that `shop=` names, or None for no-wait. The `current` shop, named again, keeps its options."""
    given = dict(shop) if isinstance(shop, Mapping) else {"name": shop}
    if "name" not in given:
        raise InputError(f"shop={shop!r} has no name. {_FORMS}")
    name = given.pop("name")
    plugin = _plugin_of(name)
    if current and (current.name, current.is_built_in) != (plugin.name, plugin.built_in):
        current = None
    if current:
        kept = {option: value for option, value in current.given.items() if option in plugin.options}
        given = kept | given
    checked = plugin.checked_options(given)
    if refusal := plugin.constraints.refusal(checked):
        raise InputError(refusal)
    if plugin.built_in and plugin.name == NO_WAIT:
        return None
    if ("choices" in plugin.needs) != (parts_of(plugin.function).choices is not None):
        raise InputError(
            f'The shop "{plugin.name}" needs both the parameter choices and their number, as in '
            "@nwfs_lab.traits(choices=3), or neither."
        )
    changed = {option: value for option, value in checked.items() if repr(value) != repr(plugin.options[option])}
    rule = Rule(plugin.name, plugin.function, plugin.options | checked, changed, plugin.built_in, not callable(name))
    try:
        rule.identity  # noqa: B018 - so that an option which cannot be part of a digest shows now
    except (TypeError, ValueError) as error:
        raise InputError(
            f'An option of the shop "{plugin.name}" is no number, text or list of those: {error}.'
        ) from None
    return replace(rule, shop=current.shop) if current else rule


def shop_function(name: str) -> Callable[..., Any]:
    """Return the function of a registered shop."""
    return _plugin_of(name).function


def _plugin_of(name: Any) -> Plugin:
    """Return the plugin of a shop that is given by its name, as a function, or as a Plugin already."""
    if isinstance(name, Plugin):
        return name
    if callable(name):
        return Plugin("shop", getattr(name, "__name__", "shop"), name, Source("given"))
    if not isinstance(name, str):
        raise InputError(f"shop={name!r} is not allowed. {_FORMS}")
    return pinned[0](name, "shop") if pinned else registry.current().get("shop", name)
