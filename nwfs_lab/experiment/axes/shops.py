"""The axis `shop`, which puts a sweep's instances under other rules than no-wait, such as blocking.

Each instance set in each shop is a set of its own, so nothing that is kept by set crosses between shops. An instance's
digest, the hash by which it is known, changes with its shop.
"""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from nwfs_lab.experiment.axes.choices import Choice, SetShop, choices
from nwfs_lab.instances import in_shop
from nwfs_lab.plugins import Registry
from nwfs_lab.problem import Draft, Instance, Plan, describe_shop, rule_in
from nwfs_lab.support import InputError, short_hash

MIXED = "several shops"


def in_shops(sets: list[Choice], entries: list[Any], registry: Registry) -> list[Choice]:
    """Return each set in each shop. Where `entries` is [None], the instances stay in the shops that they come in."""
    if entries != [None]:
        found = [_moved(chosen, shop) for chosen in sets for shop in choices("shop", entries, registry)]
    elif any(rule_in(instance) for chosen in sets for instance in chosen.instances):
        found = [_labelled(chosen, None) for chosen in sets]
    else:
        return sets
    for label, count in Counter(chosen.label for chosen in found).items():
        if count > 1:
            raise InputError(f'Two entries of shop both give "{label}". Keep one.')
    return found


def _moved(chosen: Choice, shop: Choice) -> Choice:
    """Return a copy of the set with its instances put in this shop, and what is noted of them under the new digests."""
    instances = [in_shop(instance, {"name": shop.plugin, **shop.options}) for instance in chosen.instances]
    old_digests = {new.digest: old.digest for new, old in zip(instances, chosen.instances, strict=True)}
    moved = replace(
        chosen,
        instances=instances,
        altered={new for new, old in old_digests.items() if old in chosen.altered},
        made_due={new for new, old in old_digests.items() if old in chosen.made_due},
        moved={new for new, old in old_digests.items() if new != old},
    )
    return _labelled(moved, shop)


def _labelled(chosen: Choice, named: Choice | None) -> Choice:
    """Return a copy of the set that describes its instances' shop, and has that in its label too.

    `named` is the sweep's entry for the shop, or None if the instances came in it.
    """
    first, *others = (instance.shop for instance in chosen.instances)
    name = first.name if all(other.name == first.name for other in others) else MIXED
    shared = {
        option: value
        for option, value in first.options.items()
        if all(repr(other.options.get(option)) == repr(value) for other in others)
    }
    description = describe_shop(named.name if named else name, shared)
    shop = SetShop(named.label if named else name, shared, description, chosen.label)
    return replace(chosen, label=f"{chosen.label}, {description}", shop=shop)


def users_shops(instances: list[Instance]) -> tuple[str, ...]:
    """Return the names of the instances' shops that are not built in, which their workers must be sent."""
    names = set()
    for instance in instances:
        rule = rule_in(instance)
        if rule and not rule.is_registered:
            raise InputError(
                f'"{instance.name}" is in the shop "{rule.name}", which was given as a function. For a sweep, announce '
                "that with nwfs_shops, and give its name."
            )
        if rule and not rule.is_built_in:
            names.add(rule.name)
    return tuple(sorted(names))


def fingerprint_of_shop(instance: Instance) -> str:
    """Return a hash of the times that the instance's shop gives two fixed plans.

    If it differs for the same jobs and the same name of a shop, that name stands for two shops.
    """
    jobs = np.arange(instance.n_jobs)
    alternating = jobs % min(instance.shop.n_choices, 2)  # each job's factory or speed, where the shop has a choice
    schedules = (Draft(instance, Plan(order, alternating)) for order in (jobs, jobs[::-1]))
    return short_hash(repr([schedule.ends.tolist() for schedule in schedules]))[:8]
