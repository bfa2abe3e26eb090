"""What each override does to the values: set, append or remove."""

import dataclasses
import os
import warnings
from typing import Any

from nwfs_lab.config.files import Configs
from nwfs_lab.config.overrides import KeyChange
from nwfs_lab.config.settings import AXES, GROUPS, KEYS
from nwfs_lab.plugins import Registry
from nwfs_lab.support import InputError, later_names, unknown


def effective(changes: list[KeyChange]) -> list[KeyChange]:
    """A key that is set again forgets what came before. Appending and removing build on it."""
    kept: list[KeyChange] = []
    for change in changes:
        builds = (change.deletes and change.values) or change.appends
        added = any(earlier.key == change.key and ("+" in earlier.sign or earlier.added) for earlier in kept)
        kept = [earlier for earlier in kept if builds or earlier.key != change.key]
        kept.append(dataclasses.replace(change, added=added))
    return kept


def without(change: KeyChange, items: list[Any]) -> list[Any]:
    """What ~key=values leaves of the items."""
    unwanted = change.items

    def names(item: Any) -> list[Any]:
        return [item[key] for key in ("name", "label") if key in item] if isinstance(item, dict) else [item]

    for value in unwanted:
        if not any(value in names(item) for item in items):
            have = ", ".join(str(names(item)[-1]) for item in items if names(item)) or "nothing"
            raise InputError(f"~{change.key}={value} has nothing to remove: {change.key} is {have}. Leave it out.")
    return [item for item in items if unwanted and not any(name in unwanted for name in names(item))]


def apply(change: KeyChange, values: dict[str, Any], registry: Registry) -> None:
    key = change.key
    is_note = "+" in change.sign or change.added or key in values["notes"]
    # A note may have had one of the later keys' names first.
    is_no_table = key == "published" and not any(map(os.path.isfile, map(str, change.values)))
    is_later = key in later_names.KEYS or is_no_table
    is_key = key in KEYS and not (is_later and is_note)
    if key not in KEYS:
        # An option without its prefix would pass as a note, and the sweep would silently run without it.
        owners = [
            group
            for group, kind in GROUPS.items()
            if any(key in plugin.options for plugin in registry.plugins if plugin.kind == kind)
        ]
        if owners and not (is_note and key in later_names.OPTIONS_AS_NOTES):
            raise InputError(f'Unknown key "{key}". Did you mean {" or ".join(f"{group}.{key}" for group in owners)}?')
        if key.startswith("hydra."):
            raise InputError(
                f"{key} has no effect: Hydra composes the config here, but runs nothing. Set output_dir or name."
            )
        if not is_note or "." in key:
            raise unknown("key", key, [*KEYS, "experiment"])
    if key == "shop" and not is_key and change.values and change.values[0] in registry.names("shop"):
        warnings.warn(
            f"+shop={change.values[0]} is a note, and changes no result. To use that shop, leave out the +.",
            stacklevel=2,
        )
    is_axis = is_key and key in AXES
    if not is_axis and len(change.values) > 1:
        raise InputError(
            f"{key} takes one value, not {len(change.values)}. Run one sweep for each, under its own name."
        )
    held = values[key] if is_key and key in values else values["notes"].get(key)
    held = held if is_axis and isinstance(held, list) else [held]
    if change.deletes and change.values:
        left = without(change, held)
        if is_axis:
            values[key] = left
            return
    if not is_key:
        values["notes"].pop(key, None)
        values["notes"] |= {} if change.deletes else {key: change.values[0]}
    elif change.deletes:
        values[key] = Configs().compose(None)[0].get(key, {})
    elif key in AXES:
        values[key] = held + [item for item in change.items if item not in held] if change.appends else change.items
    else:
        values[key] = change.values[0]
