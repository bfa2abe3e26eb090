"""Compose the checked settings of each sweep from config files and the command line's KEY=VALUE overrides.

The keys heuristic, instances and shop are groups. Each holds entries: dicts with a plugin's name, perhaps a label, and
its options. A preset is an entry saved as GROUP/NAME.yaml, and an experiment is a saved config of a whole sweep.
"""

import itertools
import math
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from nwfs_lab.config.changes import apply_change, effective_changes, remaining_items
from nwfs_lab.config.files import Configs
from nwfs_lab.config.overrides import MAX_SOLVES, KeyChange, option_of, parse, with_dicts_merged
from nwfs_lab.config.settings import AXES, GROUPS, KEYS, REFERENCES, Settings, checked
from nwfs_lab.plugins import Plugin, Registry
from nwfs_lab.problem import NO_WAIT
from nwfs_lab.support import InputError, later_names, unknown
from nwfs_lab.tables import roles_as_text

_NEED_DUE_DATES = ("edd", "atc")  # a glob leaves these heuristics out, unless an objective or due dates are given


def compose(overrides: Sequence[str], configs: Configs, registry: Registry) -> list[Settings]:
    """Return the settings of a sweep for each experiment that the overrides name, or of one sweep if they name none."""

    def choices(key: str) -> list[str]:
        """Return the names that a glob may pick for this key: those of plugins, then those of config files."""
        plugins = registry.names(GROUPS.get(key, key)) if key in (*GROUPS, "objective") else []
        if key == "heuristic" and not any(text.startswith(("objective=", "instances.due=")) for text in overrides):
            plugins = [name for name in plugins if not (name in _NEED_DUE_DATES and registry.get(key, name).built_in)]
        files = configs.names(key) if key in (*GROUPS, "experiment") else []
        return list(dict.fromkeys(plugins + files))

    changes = with_dicts_merged([parse(text, choices) for text in overrides])
    chosen: list[Any] = []
    for change in changes:
        if change.key == "experiment":
            chosen = remaining_items(change, chosen) if change.deletes else change.values
    now = time.localtime()
    sweeps = []
    for experiment in dict.fromkeys(None if name is None else str(name) for name in chosen or [None]):
        values, params = configs.compose(experiment)
        values["name"] = values["name"] or experiment
        experiment_changes = [parse(f"{key}={text}", choices) for key, text in params.items()]
        experiment_changes += [change for change in changes if change.key != "experiment"]
        with _resolving_now(now):
            sweeps.append(_settings(values, effective_changes(experiment_changes), configs, registry))
    if len({sweep.name for sweep in sweeps}) < len(sweeps):
        raise InputError("Several experiments would share one name and overwrite each other. Leave out name=.")
    return sweeps


def given_names(registry: Registry, kind: str) -> list[str]:
    """Return the names of the functions that a script passed as `heuristics=`, `objectives=` or `shops=`."""
    return [plugin.name for plugin in registry.plugins if (plugin.kind, plugin.source.kind) == (kind, "given")]


@contextmanager
def _resolving_now(now: time.struct_time) -> Iterator[None]:
    """Let ${now:%Y-%m-%d} stand for this time within the block, unless the caller's own Hydra program defines it."""
    is_ours = not OmegaConf.has_resolver("now")
    if is_ours:
        OmegaConf.register_new_resolver("now", lambda *parts: time.strftime(",".join(map(str, parts)), now))
    try:
        yield
    finally:
        if is_ours:
            OmegaConf.clear_resolver("now")


def _settings(values: dict[str, Any], changes: list[KeyChange], configs: Configs, registry: Registry) -> Settings:
    """Return one sweep's checked settings, from its config's values, which are changed in place, and its overrides."""
    if not isinstance(values.setdefault("notes", {}), dict):
        raise InputError("notes holds a single value. Add a note as +KEY=VALUE.")
    _prefer_given_functions(values, changes, registry)
    option_changes = _apply_all_but_options(changes, values, registry)
    values["roles"] = roles_as_text(values["roles"])
    if values["roles"] and values["published"] is None and values["reference"] in REFERENCES:
        # No paper's table is named, so the roles of columns are meant for the instances' files.
        option_changes.append(KeyChange("instances.roles", [values["roles"]]))
        values["roles"] = None
    if values["alpha"] in (None, [None]):
        values["alpha"] = [1.0 if values["objective"] in (None, [None]) else 0.0]
    values = _resolved(values)
    for key in AXES:
        if not isinstance(values[key], list):
            values[key] = [values[key]]
    given = given_names(registry, "heuristic")
    values["heuristic"] = values["heuristic"] + [name for name in given if name not in values["heuristic"]]
    for group in GROUPS:
        values[group] = _entries(group, option_changes, values, configs, registry)
    settings = checked(values)
    for name in filter(None, settings.objective):
        registry.get("objective", name)  # this refuses an unknown one
    return settings


def _prefer_given_functions(values: dict[str, Any], changes: list[KeyChange], registry: Registry) -> None:
    """Let a script's own functions take the place of the default heuristics, objective and shop in `values`.

    The default heuristics are only removed here. The script's are added once the overrides have been applied.
    """
    is_overridden = any(change.key == "heuristic" and not change.appends for change in changes)
    has_given = bool(given_names(registry, "heuristic"))
    if has_given and not is_overridden and values["heuristic"] == Configs().compose(None)[0]["heuristic"]:
        values["heuristic"] = []
    for kind in ("objective", "shop"):
        if values[kind] in (None, [None]):
            values[kind] = given_names(registry, kind) or [None]


def _apply_all_but_options(changes: list[KeyChange], values: dict[str, Any], registry: Registry) -> list[KeyChange]:
    """Apply the changes of keys and notes to `values`. Return those of plugins' options, such as heuristic.d=4."""
    option_changes = [change for change in changes if change.key.partition(".")[0] in GROUPS and "." in change.key]
    for change in changes:
        if change not in option_changes:
            apply_change(change, values, registry)
        elif change.deletes and change.values:
            raise InputError(
                f"~{change.key} takes no value. Write ~{change.key} alone, or set the values that you want."
            )
    return option_changes


def _entries(
    group: str, option_changes: list[KeyChange], values: dict[str, Any], configs: Configs, registry: Registry
) -> list[Any]:
    """Return a group's entries with their options. If no shop is named, the shop's stay [None]."""
    changes = [change for change in option_changes if change.key.startswith(f"{group}.")]
    items = values[group]
    if group == "shop":
        if items == [None]:
            if changes:
                raise InputError(f"{changes[0].key} is an option of no shop. Name one, as in shop=factories.")
            return [None]
        items = [NO_WAIT if item is None else item for item in items]
    entries = [_entry(group, item, configs, registry) for item in items]
    return _with_options(group, entries, changes, values, registry)


def _resolved(values: dict[str, Any], part: Any = None) -> Any:
    """Return the values with each ${...} resolved, or only `part`, resolved against them. Notes count as keys."""
    target = values if part is None else part
    if "${" not in repr(target):
        return target
    # An axis with one value stands for that value, and a note hides a key of its name.
    scope = {key: item[0] if isinstance(item, list) and len(item) == 1 else item for key, item in values.items()}
    scope |= {key: note for key, note in values["notes"].items() if key in KEYS}
    if part is not None:
        scope = {key: value for key, value in scope.items() if "${" not in repr(value)}
    try:
        config = OmegaConf.create({**values["notes"], **scope, "_": {"_": target}})
        return OmegaConf.to_container(config["_"], resolve=True)["_"]  # type: ignore[call-overload,index]
    except OmegaConfBaseException as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"An interpolation cannot be resolved: {reason}. Write \\${{ for a plain ${{.") from None


def _entry(group: str, item: Any, configs: Configs, registry: Registry) -> dict[str, Any]:
    """Return a group's item, which is a name or a dict, as an entry with its preset filled in."""
    entry = dict(item) if isinstance(item, dict) else {"name": item}
    if "name" not in entry:
        raise InputError(f"An entry of {group} has no name. Write it as {{name: NAME, OPTION: VALUE}}.")
    entry["name"] = str(entry["name"])
    presets = configs.names(group)
    # An entry with a label has had its preset applied, as in a saved config.
    skips_preset = "label" in entry or entry["name"] in later_names.PRESETS
    is_plugin = skips_preset and entry["name"] in registry.names(GROUPS[group])
    if entry["name"] in presets and not is_plugin:
        preset = configs.preset(group, entry.pop("name"))
        entry = preset | entry
    registry.get(GROUPS[group], entry["name"], tuple(presets))  # this refuses an unknown name
    if "label" in entry:
        entry["label"] = str(entry["label"])
    return entry


def _with_options(
    group: str, entries: list[dict[str, Any]], changes: list[KeyChange], values: dict[str, Any], registry: Registry
) -> list[dict[str, Any]]:
    """Give each overridden option to the entries that take it, and return an entry for each combination of values.

    Entries that differ only in options without effect are returned once.
    """
    plugins = [registry.get(GROUPS[group], entry["name"]) for entry in entries]
    swept = {option_of(change.key): change for change in changes}
    _check_options_exist(group, swept, plugins)
    # An option that a release added to a plugin gives way to another plugin's own option of that name.
    owned = {option for plugin in plugins for option in plugin.options if not plugin.is_later(option)}
    expanded: dict[str, dict[str, Any]] = {}
    for entry, plugin in zip(entries, plugins, strict=True):
        takes = [
            option for option in swept if option in plugin.options and not (option in owned and plugin.is_later(option))
        ]
        swept_values = {option: _resolved(values, swept[option].values) for option in takes}
        fixed = {key: value for key, value in entry.items() if key not in ("name", "label", *swept_values)}
        # ~group.option has no values, and so puts the option back to its default.
        swept_values = {option: choices for option, choices in swept_values.items() if choices}
        if math.prod(map(len, swept_values.values())) > MAX_SOLVES // 100:
            raise InputError(f"The options of {plugin.name} have over {MAX_SOLVES // 100:,} combinations. Sweep fewer.")
        names = {key: entry[key] for key in ("name", "label") if key in entry}
        for options in _allowed_combinations(plugin, fixed, swept_values):
            if isinstance(options.get("path"), str):
                options["path"] = os.path.expanduser(options["path"])
            active = {name: value for name, value in options.items() if plugin.constraints.is_active(name, options)}
            expanded.setdefault(repr(names | active), names | options)
    return list(expanded.values())


def _check_options_exist(group: str, swept: dict[str, KeyChange], plugins: list[Plugin]) -> None:
    """Raise InputError if an override sets an option that none of the group's plugins has."""
    known = {option for plugin in plugins for option in plugin.options}
    strange = swept.keys() - known
    if group == "instances" and "roles" in strange:
        raise InputError("roles has no table to apply to. Leave it out, or name the file that it is for.")
    if strange:
        option = next(iter(strange))
        hint = f" {option} is a top-level key: write {option}=VALUE." if option in KEYS else ""
        raise unknown(f"option of {', '.join(dict.fromkeys(plugin.name for plugin in plugins))}", option, known, hint)


def _allowed_combinations(plugin: Plugin, fixed: dict[str, Any], swept: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Return the plugin's options for each combination of the swept values that it does not forbid.

    Each lacks the swept options that have no effect in it. Raise InputError if all are forbidden.
    """
    allowed, refusals = [], []
    # An option with one value stays, since a tuning may yet make it count.
    varied = [option for option, values in swept.items() if len(values) > 1]
    for combination in itertools.product(*swept.values()):
        options = plugin.checked_options(fixed | dict(zip(swept, combination, strict=True)))
        if refusal := plugin.constraints.refusal(options):
            refusals.append(refusal)
        else:
            inactive = [option for option in varied if not plugin.constraints.is_active(option, options)]
            allowed.append({option: value for option, value in options.items() if option not in inactive})
    if not allowed:
        others = " The other combinations are forbidden too." if len(refusals) > 1 else ""
        raise InputError(refusals[0] + others)
    return allowed
