"""Write a sweep's instances as lines of JSON for a pack, and read them back.

A shop stands there by its name, so reading an instance runs no plugin of a user's. A rule is a shop's plugin with its
options, ticks are the times as whole numbers, and a digest is the hash by which an instance is known.
"""

import json
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.plugins import built_in_shops
from nwfs_lab.problem import Instance, Rule, in_rule, rule_in

_PARTS = ("setups", "first_setups", "ready", "releases", "capacities")


class PackedInstance(NamedTuple):
    """An instance as it was read from a pack, with the label of its set."""

    set_label: str
    instance: Instance  # without its shop, if that is a user's plugin
    own_shop: dict[str, Any] | None  # that shop, as `Instance` takes it

    @property
    def digest(self) -> str:
        """The digest that the instance has in its shop, found without loading a user's shop."""
        if self.own_shop is None:
            return self.instance.digest
        options = {option: value for option, value in self.own_shop.items() if option != "name"}
        return in_rule(self.instance, Rule(self.own_shop["name"], None, options, options)).digest


def line_of(set_label: str, instance: Instance) -> str:
    """Return an instance, with its shop and the label of its set, as one line of JSON."""
    rule = rule_in(instance)
    plain = instance.changed(shop=None)
    data = {
        "set": set_label,
        "name": instance.name,
        "ticks": instance.ticks,
        "scale": instance.scale,
        "job_names": instance.job_names if instance.has_job_names else None,
        "machine_names": instance.machine_names,
        **{part: getattr(plain, part) for part in _PARTS},
        "job_data": {name: _typed_list(values) for name, values in instance.job_data.items()},
        "shop": {"name": rule.name, "built_in": rule.is_built_in, "options": rule.given} if rule else None,
        "shop_data": instance.shop.as_data(),
    }
    return json.dumps(data, separators=(",", ":"), default=lambda array: array.tolist())


def _typed_list(values: Any) -> tuple[str, list[Any]]:
    """Return an array's type and its entries. Dates and durations go as whole numbers."""
    return values.dtype.str, (values.astype(np.int64) if values.dtype.kind in "Mm" else values).tolist()


def instance_from(line: str | bytes) -> PackedInstance:
    """Return the instance that `line_of` wrote. A built-in shop is restored, and a user's is only named."""
    data = json.loads(line)
    plain = Instance.from_ticks(
        np.array(data["ticks"], np.int64),
        data["scale"],
        data["name"],
        data["job_names"],
        data["machine_names"],
        job_data={name: np.array(values, kind) for name, (kind, values) in data["job_data"].items()} or None,
        **{part: data[part] for part in _PARTS},
    )
    if (shop := data["shop"]) is None:
        return PackedInstance(data["set"], plain, None)
    if not shop["built_in"]:
        return PackedInstance(data["set"], plain, {"name": shop["name"], **shop["options"]})
    # The plugin itself is given, since a name would have the plugins of the working folder loaded.
    instance = plain.changed(shop={**shop["options"], "name": built_in_shops()[shop["name"]]})
    if data["shop_data"] is not None and (rule := rule_in(instance)):
        instance = in_rule(plain, replace(rule, shop=instance.shop.from_data(data["shop_data"])))
    return PackedInstance(data["set"], instance, None)
