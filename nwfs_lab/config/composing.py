"""From config files and overrides to the settings of each sweep."""

import itertools
import math
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from nwfs_lab.config.changes import apply, effective, without
from nwfs_lab.config.files import Configs
from nwfs_lab.config.overrides import MAX_SOLVES, KeyChange, option_of, parse, with_dicts_merged
from nwfs_lab.config.settings import AXES, GROUPS, KEYS, REFERENCES, Settings, checked
from nwfs_lab.plugins import Plugin, Registry
from nwfs_lab.problem import NO_WAIT
from nwfs_lab.support import InputError, later_names, unknown
from nwfs_lab.tables import roles_as_text

_NEED_DUE_DATES = ("edd", "atc")  # so a glob leaves them out of a sweep that does not speak of any


def compose(overrides: Sequence[str], configs: Configs, registry: Registry) -> list[Settings]:
    """One Settings for each experiment that the overrides name, or one if they name none."""

    def choices(key: str) -> list[str]:
        plugins = registry.names(GROUPS.get(key, key)) if key in (*GROUPS, "objective") else []
        if key == "heuristic" and not any(text.startswith(("objective=", "instances.due=")) for text in overrides):
            plugins = [name for name in plugins if not (name in _NEED_DUE_DATES and registry.get(key, name).built_in)]
        return list(dict.fromkeys(plugins + (configs.names(key) if key in (*GROUPS, "experiment") else [])))

    changes = with_dicts_merged([parse(text, choices) for text in overrides])
    chosen: list[Any] = []
    for change in (change for change in changes if change.key == "experiment"):
        chosen = without(change, chosen) if change.deletes else change.values
    now = time.localtime()
    sweeps = []
    for experiment in dict.fromkeys(None if name is None else str(name) for name in chosen or [None]):
        values, params = configs.compose(experiment)
        values["name"] = values["name"] or experiment
        experiment_changes = [parse(f"{key}={text}", choices) for key, text in params.items()]
        experiment_changes += [change for change in changes if change.key != "experiment"]
        with _resolving_now(now):
            sweeps.append(_settings(values, effective(experiment_changes), configs, registry))
    if len({sweep.name for sweep in sweeps}) < len(sweeps):
        raise InputError("Several experiments would share one name and overwrite each other. Leave out name=.")
    return sweeps


def given_names(registry: Registry, kind: str) -> list[str]:
    """Return the names of the functions that a script passed as `heuristics=`, `objectives=` or `shops=`."""
    return [plugin.name for plugin in registry.plugins if (plugin.kind, plugin.source.kind) == (kind, "given")]


@contextmanager
def _resolving_now(now: time.struct_time) -> Iterator[None]:
    """Hydra's ${now:%Y-%m-%d}, unless the caller's own Hydra program has it already."""
    if ours := not OmegaConf.has_resolver("now"):
        OmegaConf.register_new_resolver("now", lambda *parts: time.strftime(",".join(map(str, parts)), now))
    try:
        yield
    finally:
        if ours:
            OmegaConf.clear_resolver("now")


def _settings(values: dict[str, Any], changes: list[KeyChange], configs: Configs, registry: Registry) -> Settings:
    if not isinstance(values.setdefault("notes", {}), dict):
        raise InputError("notes holds a single value. Add a note as +KEY=VALUE.")
    given = given_names(registry, "heuristic")
    untouched = not any(change.key == "heuristic" and not change.appends for change in changes)
    if given and untouched and values["heuristic"] == Configs().compose(None)[0]["heuristic"]:
        values["heuristic"] = []
    for kind in ("objective", "shop"):
        if values[kind] in (None, [None]):
            values[kind] = given_names(registry, kind) or [None]
    options = [change for change in changes if change.key.partition(".")[0] in GROUPS and "." in change.key]
    for change in changes:
        if change not in options:
            apply(change, values, registry)
        elif change.deletes and change.values:
            raise InputError(
                f"~{change.key} takes no value. Write ~{change.key} alone, or set the values that you want."
            )
    values["roles"] = roles_as_text(values["roles"])
    if values["roles"] and values["published"] is None and values["reference"] in REFERENCES:
        options.append(KeyChange("instances.roles", [values["roles"]]))  # the only tables are those of the instances
        values["roles"] = None
    if values["alpha"] in (None, [None]):
        values["alpha"] = [1.0 if values["objective"] in (None, [None]) else 0.0]
    values = _resolved(values)
    for key in AXES:
        values[key] = values[key] if isinstance(values[key], list) else [values[key]]
    values["heuristic"] = values["heuristic"] + [name for name in given if name not in values["heuristic"]]
    for group in GROUPS:
        group_changes = [change for change in options if change.key.startswith(f"{group}.")]
        if values[group] == [None] and group == "shop":
            if group_changes:
                raise InputError(f"{group_changes[0].key} is an option of no shop. Name one, as in shop=factories.")
            continue
        items = (NO_WAIT if item is None and group == "shop" else item for item in values[group])
        entries = [_entry(group, item, configs, registry) for item in items]
        values[group] = _with_options(group, entries, group_changes, values, registry)
    settings = checked(values)
    for name in filter(None, settings.objective):
        registry.get("objective", name)
    return settings


def _resolved(values: dict[str, Any], part: Any = None) -> Any:
    """Resolve ${...} in the values, or in `part` against them. Notes count as keys."""
    target = values if part is None else part
    if "${" not in repr(target):
        return target
    scope = {key: item[0] if isinstance(item, list) and len(item) == 1 else item for key, item in values.items()}
    scope |= {key: note for key, note in values["notes"].items() if key in KEYS}
    try:
        config = OmegaConf.create(
            {**values["notes"], **(scope if part is None else _literal(scope)), "_": {"_": target}}
        )
        return OmegaConf.to_container(config["_"], resolve=True)["_"]  # type: ignore[call-overload,index]
    except OmegaConfBaseException as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"An interpolation cannot be resolved: {reason}. Write \\${{ for a plain ${{.") from None


def _literal(scope: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in scope.items() if "${" not in repr(value)}


def _entry(group: str, item: Any, configs: Configs, registry: Registry) -> dict[str, Any]:
    entry = dict(item) if isinstance(item, dict) else {"name": item}
    if "name" not in entry:
        raise InputError(f"An entry of {group} has no name. Write it as {{name: NAME, OPTION: VALUE}}.")
    entry["name"] = str(entry["name"])
    presets = configs.names(group)
    # An entry with a label has had its preset applied, as in a saved config.
    passes_preset = "label" in entry or entry["name"] in later_names.PRESETS
    is_plugin = passes_preset and entry["name"] in registry.names(GROUPS[group])
    if entry["name"] in presets and not is_plugin:
        preset = configs.preset(group, entry.pop("name"))
        entry = preset | entry
    registry.get(GROUPS[group], entry["name"], tuple(presets))
    return entry | ({"label": str(entry["label"])} if "label" in entry else {})


def _with_options(
    group: str, entries: list[dict[str, Any]], changes: list[KeyChange], values: dict[str, Any], registry: Registry
) -> list[dict[str, Any]]:
    """Give each option to the entries that take it, an entry for each combination of values."""
    plugins = [registry.get(GROUPS[group], entry["name"]) for entry in entries]
    swept = {option_of(change.key): change for change in changes}
    known = {option for plugin in plugins for option in plugin.options}
    if group == "instances" and "roles" in swept.keys() - known:
        raise InputError("roles has no table to apply to. Leave it out, or name the file that it is for.")
    for option in swept.keys() - known:
        hint = f" {option} is a top-level key: write {option}=VALUE." if option in KEYS else ""
        raise unknown(f"option of {', '.join(dict.fromkeys(plugin.name for plugin in plugins))}", option, known, hint)
    owned = {option for plugin in plugins for option in plugin.options if not plugin.is_later(option)}
    expanded: dict[str, dict[str, Any]] = {}
    for entry, plugin in zip(entries, plugins, strict=True):
        takes = [
            option for option in swept if option in plugin.options and not (option in owned and plugin.is_later(option))
        ]
        swept_values = {option: _resolved(values, swept[option].values) for option in takes}
        fixed = {key: value for key, value in entry.items() if key not in ("name", "label", *swept_values)}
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


def _allowed_combinations(plugin: Plugin, fixed: dict[str, Any], swept: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Without the forbidden ones, and each without the swept options that do not count in it."""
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
        raise InputError(refusals[0] + " The other combinations are forbidden too." * (len(refusals) > 1))
    return allowed
