"""Apply the command line's overrides to a config's values: each sets, appends or removes.

An axis is a key that takes several values, over which the sweep runs. A note is a user's own +KEY=VALUE, which is
stored with the results and changes none of them.
"""

import dataclasses
import os
import warnings
from typing import Any

from nwfs_lab.config.files import Configs
from nwfs_lab.config.overrides import KeyChange
from nwfs_lab.config.settings import AXES, GROUPS, KEYS
from nwfs_lab.plugins import Registry
from nwfs_lab.support import InputError, later_names, unknown


def effective_changes(changes: list[KeyChange]) -> list[KeyChange]:
    """Return the changes without those that a later one replaces. Appending or removing values replaces nothing.

    Each is marked as `added` if an earlier change added its key with a +.
    """
    kept: list[KeyChange] = []
    for change in changes:
        added = any(earlier.key == change.key and ("+" in earlier.sign or earlier.added) for earlier in kept)
        builds_on_earlier = (change.deletes and change.values) or change.appends
        if not builds_on_earlier:
            kept = [earlier for earlier in kept if earlier.key != change.key]
        kept.append(dataclasses.replace(change, added=added))
    return kept


def remaining_items(change: KeyChange, items: list[Any]) -> list[Any]:
    """Return the items that ~key=values leaves, which is none if it has no values.

    An entry that is a dict goes by its name or its label. Raise InputError for a value that matches no item.
    """
    unwanted = change.items

    def names(item: Any) -> list[Any]:
        return [item[key] for key in ("name", "label") if key in item] if isinstance(item, dict) else [item]

    for value in unwanted:
        if not any(value in names(item) for item in items):
            have = ", ".join(str(names(item)[-1]) for item in items if names(item)) or "nothing"
            raise InputError(f"~{change.key}={value} has nothing to remove: {change.key} is {have}. Leave it out.")
    if not unwanted:
        return []
    return [item for item in items if not any(name in unwanted for name in names(item))]


def apply_change(change: KeyChange, values: dict[str, Any], registry: Registry) -> None:
    """Set, append to or remove one key or note in `values`, in place. A removed key goes back to its default."""
    key = change.key
    is_key = _is_key_and_no_note(change, values, registry)
    is_axis = is_key and key in AXES
    if not is_axis and len(change.values) > 1:
        raise InputError(
            f"{key} takes one value, not {len(change.values)}. Run one sweep for each, under its own name."
        )
    current = values[key] if is_key and key in values else values["notes"].get(key)
    held = current if is_axis and isinstance(current, list) else [current]
    if change.deletes and change.values:
        left = remaining_items(change, held)  # this also refuses to remove a value that is not there
        if is_axis:
            values[key] = left
            return
    if not is_key:
        values["notes"].pop(key, None)
        if not change.deletes:
            values["notes"][key] = change.values[0]
    elif change.deletes:
        values[key] = Configs().compose(None)[0].get(key, {})
    elif not is_axis:
        values[key] = change.values[0]
    elif change.appends:
        values[key] = held + [item for item in change.items if item not in held]
    else:
        values[key] = change.items


def _is_key_and_no_note(change: KeyChange, values: dict[str, Any], registry: Registry) -> bool:
    """Return True if a change is to a key of the config, and False if to a note. Raise InputError if to neither."""
    key = change.key
    may_be_note = "+" in change.sign or change.added or key in values["notes"]
    if key not in KEYS:
        _check_note(key, may_be_note, registry)
        return False
    # Users may have had a note of this name before a release made it a key, and that note keeps its meaning.
    names_no_table = key == "published" and not any(map(os.path.isfile, map(str, change.values)))
    if not (may_be_note and (key in later_names.KEYS or names_no_table)):
        return True
    if key == "shop" and change.values and change.values[0] in registry.names("shop"):
        warnings.warn(
            f"+shop={change.values[0]} is a note, and changes no result. To use that shop, leave out the +.",
            stacklevel=3,
        )
    return False


def _check_note(key: str, may_be_note: bool, registry: Registry) -> None:
    """Raise InputError unless a name that is no key of the config can stand as a note."""
    # An option without its prefix would pass as a note, and the sweep would silently run without it.
    owners = [
        group
        for group, kind in GROUPS.items()
        if any(key in plugin.options for plugin in registry.plugins if plugin.kind == kind)
    ]
    if owners and not (may_be_note and key in later_names.OPTIONS_AS_NOTES):
        raise InputError(f'Unknown key "{key}". Did you mean {" or ".join(f"{group}.{key}" for group in owners)}?')
    if key.startswith("hydra."):
        raise InputError(
            f"{key} has no effect: Hydra composes the config here, but runs nothing. Set output_dir or name."
        )
    if not may_be_note or "." in key:
        raise unknown("key", key, [*KEYS, "experiment"])
