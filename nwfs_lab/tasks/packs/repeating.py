"""Repeat a pack's sweep with its own code on its own instances, and set the results beside the packed ones.

A pack is a sweep in one file. A plugin whose source is "given" was a function of a script, and cannot be run again. A
comparison's verdict is which methods are ranked, and which are significantly ahead of which.
"""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from nwfs_lab.config import Configs, Settings, compose, yaml_text
from nwfs_lab.experiment import Choice, Observer, Results, SetShop, is_timed, make_plan, versions, whose
from nwfs_lab.plugins import Plugin, Registry, Source
from nwfs_lab.report import Comparison, comparisons
from nwfs_lab.report.pages import answer, winners
from nwfs_lab.support import InputError, listed, traits
from nwfs_lab.tables import write_file
from nwfs_lab.tasks.packs.archive import PROJECT, Pack
from nwfs_lab.tasks.packs.project import users_plugins
from nwfs_lab.tasks.packs.verifying import instances_in
from nwfs_lab.tasks.sweep import carry_out, load_registry
from nwfs_lab.workers.frozen import Freezer

NAME = "repeated"  # of the sweep, in the unpacked folder's outputs/
# A pack has no say in where work is sent or results are written, and nothing stored may stand in for a solve.
_HERE = {"name": NAME, "output_dir": "outputs", "backend": "local", "scheduler": None, "n_jobs": -1}
_HERE |= {"tracking": False, "fresh": True, "debug": False}
_PLAN_COLUMNS = ["status", "sequence", "start_ticks", "choices", "front"]
_VALUE_COLUMNS = ["makespan", "total_completion_time", "objective_value"]


def unpack(pack: Pack, folder: Path) -> None:
    """Write the pack's working folder, or raise InputError if its sweep cannot be repeated."""
    if not pack.results.about["config"]:
        raise InputError(f'"{pack.path}" compares stored sweeps, and solved nothing. To repeat those, pack each.')
    for kind, name, source in users_plugins(pack.results):
        if source == "given" and kind != "heuristic":
            raise InputError(
                f'The {kind} "{name}" was a function of a script, so the sweep cannot be repeated. Its author can save '
                "it in plugins/, run the sweep again and pack that."
            )
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f'"{folder}" is not an empty folder. Give --to a new one.')
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in pack.files.items():
        if name.startswith(PROJECT):
            place = name.removeprefix(PROJECT)
            write_file(folder / place, content)
            if place in pack.manifest["executable"]:
                (folder / place).chmod(0o755)


def needs_of(pack: Pack) -> Iterator[str]:
    """Yield a sentence on each way in which a repeat here is not the packed sweep."""
    yield from pack.manifest["lacking"]
    libraries = pack.manifest["libraries"]
    here = versions() | {name: _version(name) for name in libraries}
    packed = pack.manifest["versions"] | libraries
    others = [f"{name} {was} (here {here.get(name)})" for name, was in packed.items() if here.get(name) != was]
    if others:
        yield f"The sweep ran with {listed(others, 20)}."


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "not installed"


def repeat_here(pack: Pack, observer: Observer, *, report: bool) -> None:
    """Run the sweep. This process must have the unpacked folder as its working folder, and its modules on its path."""
    registry = load_registry(observer)
    plan = make_plan(_settings(pack, registry, report), Freezer(registry), _sets(pack))
    list(carry_out([plan], observer))


def _settings(pack: Pack, registry: Registry, report: bool) -> Settings:
    """Return the packed config as settings for a repeat in this folder, without heuristics that a script gave."""
    config = yaml.safe_load(pack.results.about["config"]) | _HERE | pack.manifest["papers"] | {"report": report}
    config["instances"] = ["taillard"]  # any set will do, since the packed instances take its place
    if left_out := {name for _, name, source in users_plugins(pack.results) if source == "given"}:
        config["heuristic"] = [entry for entry in config["heuristic"] if entry["name"] not in left_out]
        config["control"] = None
        if not config["heuristic"]:
            raise InputError("Each heuristic of the pack was a function of a script, so there is nothing to repeat.")
    with tempfile.TemporaryDirectory() as folder:
        write_file(Path(folder, "config.yaml"), yaml_text(config))
        return compose([], Configs(folder), registry)[0]


def _sets(pack: Pack) -> list[Choice]:
    """Return the packed instances as the sets that they were, without running what made them."""
    about = pack.results.about
    sets = {}
    for run in pack.results.summary.drop_duplicates("set_label").to_dict("records"):
        label = run["set_label"]
        parameters = about["runs"][run["run"]]["parameters"]
        described = about["sets"][label]
        stand_in = traits(synthetic=described["synthetic"])(partial(tuple, ()))  # a generator that gives nothing
        plugin = Plugin("generator", described["plugin"], stand_in, Source("built-in"))
        sets[label] = chosen = Choice(plugin, run["instances"], _options(parameters, "instances."), label)
        chosen.altered = set(about.get("altered", ()))
        chosen.made_due = set(about.get("made_due", ()))
        chosen.moved = set(about.get("moved", ()))
        if "shop" in described:
            chosen.shop = SetShop(
                run["shop"], _options(parameters, "shop."), described["shop"], described["without_shop"]
            )
    for packed in instances_in(pack):
        instance = packed.instance.changed(shop=packed.own_shop) if packed.own_shop else packed.instance
        sets[packed.set_label].instances.append(instance)
    return list(sets.values())


def _options(parameters: dict[str, Any], prefix: str) -> dict[str, Any]:
    """Return the parameters whose keys begin with the prefix, without it."""
    return {key.removeprefix(prefix): value for key, value in parameters.items() if key.startswith(prefix)}


@dataclass
class Repeat:
    """The account of how a repeated sweep compares with the packed one."""

    methods: list[list[str]] = field(default_factory=list)  # for each: its label, its rows, the same ones, and a remark
    differences: list[str] = field(default_factory=list)  # in what should have repeated
    verdicts: list[str] = field(default_factory=list)
    stands: bool = True  # whether no comparison's verdict has changed


def compared_with_repeat(packed: Results, repeated: Results) -> Repeat:
    """Compare the repeat's rows, metrics and verdicts with the packed ones, leaving out papers' values.

    A method with a budget in seconds need not repeat, so its rows count as differences only where they newly fail.
    """
    found = Repeat()
    keys = ["label", *packed.axes, "seed"]
    ours = packed.rows[~packed.rows["published"]] if "published" in packed.rows else packed.rows
    again = _beside(ours, repeated.rows, [*keys, "instance"])
    is_same = _alike(ours, again, _PLAN_COLUMNS + _VALUE_COLUMNS)
    for label, rows in ours.groupby("label", sort=False):
        status_again = again.loc[rows.index, "status"]
        if status_again.isna().all():
            remark, differing = "not repeated", []
        elif is_timed(packed.about, rows["run"].iloc[0], label):
            newly_fails = status_again.ne("ok") & rows["status"].eq("ok")
            remark = "its budget is in seconds, so it need not repeat"
            differing = rows.index[~is_same[rows.index] & newly_fails]
        else:
            remark, differing = "", rows.index[~is_same[rows.index]]
        found.differences += [_difference(ours.loc[row], again.loc[row]) for row in differing]
        found.methods.append([label, f"{len(rows):,}", f"{is_same[rows.index].sum():,}", remark])
    _compare_metrics(found, packed, repeated, is_same.groupby(ours["run"]).all(), keys)
    _compare_verdicts(found, packed, repeated)
    return found


def _beside(table: pd.DataFrame, other: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return, for each row of the table, the other table's row with the same keys, or an empty row."""
    return table[keys].merge(other, on=keys, how="left").set_axis(table.index)


def _alike(first: pd.DataFrame, second: pd.DataFrame, columns: list[str]) -> pd.Series:
    """Return for each row whether the tables agree in those of these columns that the first has."""
    is_same = pd.Series(True, first.index)
    for column in first.filter(columns):
        ours, theirs = first[column], second.reindex(columns=[column])[column]
        if ours.dtype.kind in "iuf":
            is_same &= np.isclose(ours.astype(float), theirs.astype(float), rtol=1e-12, atol=0, equal_nan=True)
        else:
            is_same &= ours.fillna("") == theirs.fillna("")
    return is_same


def _difference(packed: pd.Series, again: pd.Series) -> str:
    """Return a line on how a repeated row differs from the packed one: in its status, its values or only its plan."""
    if packed["status"] != again["status"]:
        return f"{whose(packed)}: its status was {packed['status']}, and is {again['status']}. {again['error']}"
    changed = [
        name for name in _VALUE_COLUMNS if name in packed and pd.notna(packed[name]) and packed[name] != again[name]
    ]
    values = "; ".join(f"{name} was {packed[name]}, and is {again[name]}" for name in changed)
    otherwise = "its front differs" if "front" in packed else "its plan differs"
    return f"{whose(packed)}: {values or otherwise}."


def _compare_metrics(found: Repeat, packed: Results, repeated: Results, is_same: pd.Series, keys: list[str]) -> None:
    """Add a line to `found` for each user's metric, on how often it is the same in runs whose plans repeated.

    A difference need be no fault, since a metric may read a CPU time.
    """
    runs = packed.summary[packed.summary["run"].isin(is_same.index[is_same])]
    again = _beside(runs, repeated.summary, keys)
    for name, metric in packed.about["metrics"].items():
        if metric["source"] != "built-in" and len(runs):
            count = int(_alike(runs, again, [name]).sum())
            found.verdicts.append(
                f'The metric "{name}" is the same in {count:,} of the {len(runs):,} runs that repeated.'
            )


def _compare_verdicts(found: Repeat, packed: Results, repeated: Results) -> None:
    """Add a line to `found` on each comparison's verdict, and set `found.stands` to False if one has changed.

    A verdict stands if the same methods are ranked, and the tests put the same ones ahead of the same others.
    """
    again = {tuple(group.levels.values()): group for group in comparisons(repeated)}
    for group in comparisons(packed):
        other = again.get(tuple(group.levels.values()))
        if other is None or group.standings.keys() != other.standings.keys():
            found.verdicts.append(f"{group.title}: the verdict is not checked, since not every method was repeated.")
        elif set(group.unranked) != set(other.unranked) or winners(group) != winners(other):
            found.verdicts.append(f"{group.title}: the verdict does not stand. {_change(group, other)} {answer(other)}")
            found.stands = False
        elif list(group.metrics.index[:1]) != list(other.metrics.index[:1]):
            found.verdicts.append(
                f"{group.title}: the tests' verdict stands, but another method leads. {answer(other)}"
            )
        else:
            found.verdicts.append(f"{group.title}: the verdict stands.")


def _change(packed: Comparison, again: Comparison) -> str:
    """Return a sentence on the methods that only one comparison ranks, or else on the tests that differ."""
    if changed := set(packed.unranked) ^ set(again.unranked):
        return f"Only one of the two ranks {listed(sorted(changed))}."
    before, after = winners(packed), winners(again)
    clauses = [f"{better} is no longer significantly ahead of {worse}" for better, worse in sorted(before - after)]
    clauses += [f"{better} is now significantly ahead of {worse}" for better, worse in sorted(after - before)]
    return f"In the repeat, {listed(clauses)}."
