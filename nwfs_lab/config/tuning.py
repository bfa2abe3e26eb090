"""Read the overrides of `nwfs-lab tune` into the options to search, the training sweep and the test sweep.

An override is a KEY=VALUE word in Hydra's grammar. One that gives a heuristic's option several values, a range or an
interval makes that option a dimension of the search.
"""

import dataclasses
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import IntervalSweep, RangeSweep
from hydra.errors import HydraException

from nwfs_lab.config.composing import compose
from nwfs_lab.config.files import Configs
from nwfs_lab.config.overrides import option_of, parse, single_values, with_dicts_merged
from nwfs_lab.config.settings import Settings
from nwfs_lab.plugins import Plugin, Registry
from nwfs_lab.support import InputError, listed, whole_number

DEFAULT_TRIALS = 30
MAX_TRIALS = 10_000


@dataclass(frozen=True)
class Dimension:
    """One option that a tuning searches, with the values that it may take."""

    option: str
    kind: str  # a "choice" or "range" lists its `values`; an "interval" or "whole" has its two ends there
    values: list[Any]
    log: bool = False  # whether it is searched on a logarithmic scale
    note: str = ""  # how its override was understood, where that may be a surprise


@dataclass(frozen=True)
class Tuning:
    """What a tuning is asked to do: the options to search, the most settings to try, and its two sweeps."""

    space: list[Dimension]
    trials: int
    training: Settings  # with the one heuristic at its default
    test: Settings


def compose_tuning(overrides: Sequence[str], configs: Configs, registry: Registry) -> Tuning:
    """Return the tuning that the overrides describe, or raise InputError.

    The key `instances` gives the training set, and `test` the test set. Other keys of a sweep hold for both.
    """
    space: dict[str, tuple[Dimension, str]] = {}  # each with its override
    shared, searched, training, test = [], [], [], []  # overrides, by what they are for
    trials = DEFAULT_TRIALS
    for text in overrides:
        key = _key(text)
        group = key.partition(".")[0]
        if key == "trials":
            trials = whole_number("trials", single_values([text])["trials"], minimum=1)
        elif group == "test":
            test.append(text.replace("test", "instances", 1))
        elif group == "instances":
            training.append(text)
        elif group == "heuristic" and key != group and (dimension := _dimension(text, option_of(key))):
            space[dimension.option] = dimension, text
            searched.append(text)
        else:
            shared.append(text)
    if not space:
        raise InputError("There is nothing to tune. Give an option its values, as in 'heuristic.d=range(1,9)'.")
    if not any(text.lstrip("+").startswith("instances=") for text in test):
        raise InputError("There is no test set. Name one that the tuning never sees, as in test=taillard.")
    if trials > MAX_TRIALS:
        raise InputError(f"trials={trials} is over the limit of {MAX_TRIALS:,}. Ask for fewer.")
    trained, tested = _training_and_test(shared, training, test, configs, registry)
    entry = trained.heuristic[0]
    fixed = {key: value for key, value in entry.items() if key not in ("name", "label")}
    plugin = registry.get("heuristic", entry["name"])
    dimensions = [
        _checked(_with_all_entries(dimension, [*shared, *searched]), text, plugin, fixed)
        for dimension, text in space.values()
    ]
    return Tuning(dimensions, trials, trained, tested)


def _training_and_test(
    shared: list[str], training: list[str], test: list[str], configs: Configs, registry: Registry
) -> tuple[Settings, Settings]:
    """Return the settings of the training sweep and of the test sweep, from the shared overrides and each one's own."""
    trained = _sweep_of_one_heuristic([*shared, *training], configs, registry)
    try:
        tested = _sweep_of_one_heuristic([*shared, *test], configs, registry)
    except InputError as error:
        raise InputError(f"In the test set: {str(error).replace('instances.', 'test.')}") from None
    if trained.conditions != [{}]:
        raise InputError("Tuning is on planned times. Leave out variation and policy, and sweep them afterwards.")
    if trained.control:
        raise InputError("A tuning tests one pair, the best setting and the default. Leave out control.")
    if not any(text.lstrip("+").startswith(("name=", "experiment=")) for text in shared):
        tested.name = f"tune_{trained.heuristic[0]['name']}".replace("/", "_")
    return dataclasses.replace(trained, name=tested.name, reference="best_found", published=None, roles=None), tested


def _key(text: str) -> str:
    """Return an override's key, without the + or ~ before it."""
    return text.partition("=")[0].lstrip("+~").strip()


def _with_all_entries(dimension: Dimension, overrides: list[str]) -> Dimension:
    """Return the dimension, with each value that is a dict given the entries that the option's other overrides set."""
    if not isinstance(dimension.values[0], dict):
        return dimension
    changes = [parse(text, lambda key: []) for text in overrides if _key(text) == f"heuristic.{dimension.option}"]
    return dataclasses.replace(dimension, values=with_dicts_merged(changes)[-1].values)


def _sweep_of_one_heuristic(overrides: list[str], configs: Configs, registry: Registry) -> Settings:
    """Return the settings that the overrides describe, or raise InputError if they have several heuristics."""
    sweeps = compose(overrides, configs, registry)
    names = [entry["name"] for sweep in sweeps for entry in sweep.heuristic]
    if len(names) > 1:
        raise InputError(f"Tuning takes one heuristic, not {listed(names)}. Name it: heuristic={names[0]}.")
    return sweeps[0]


def _dimension(text: str, option: str) -> Dimension | None:
    """Return the dimension that an override of an option describes, or None if it sets a single value."""
    try:
        sweep = OverridesParser.create().parse_overrides([text])[0]._value
    except (HydraException, ValueError, OverflowError):
        sweep = None
    if isinstance(sweep, IntervalSweep):
        low, high = sweep.start or 0, sweep.end or 0
        log = "log" in sweep.tags
        if not -math.inf < low < high < math.inf or (log and low <= 0):
            raise InputError(f'"{text}" is no interval to search. Give the lower end first, and above 0 with log.')
        is_cast = isinstance(sweep.start, int)  # as in int(interval(1,9))
        return Dimension(option, "whole" if is_cast else "interval", [low, high], log)
    values = parse(text, lambda key: []).values
    if not isinstance(sweep, RangeSweep):
        return Dimension(option, "choice", values) if len(values) > 1 else None
    if not values:
        raise InputError(
            f'"{text}" has no values. A range runs from its first number up to, but not including, its second.'
        )
    return Dimension(option, "range", sorted(values))


def _checked(dimension: Dimension, text: str, plugin: Plugin, fixed: dict[str, Any]) -> Dimension:
    """Return the dimension with its values checked and in the option's type, and its kind and its note settled.

    `text` is its override, and `fixed` has the heuristic's other options.
    """

    def typed(value: Any) -> Any:
        return plugin.checked_options(fixed | {dimension.option: value})[dimension.option]

    values = list(map(typed, dimension.values))
    if dimension.kind == "choice" or (dimension.kind == "range" and isinstance(values[0], str)):
        return Dimension(dimension.option, "choice", list({repr(value): value for value in values}.values()))
    if isinstance(values[0], str):
        raise InputError(f'"{text}" is an interval, but {dimension.option} takes text. List its values, as in a,b,c.')
    if dimension.kind == "range":
        return dataclasses.replace(dimension, values=values, note=_note_on_range(dimension, plugin))
    is_whole, note = (True, "") if dimension.kind == "whole" else _reading_of_interval(dimension, text, plugin)
    if is_whole:
        return Dimension(dimension.option, "whole", list(map(int, values)), dimension.log, note)
    return Dimension(dimension.option, "interval", list(map(float, values)), dimension.log, note)


def _reading_of_interval(dimension: Dimension, text: str, plugin: Plugin) -> tuple[bool, str]:
    """Return whether an interval is of whole numbers, and a note for the user where that is a guess."""
    option = dimension.option
    low, high = map(int, dimension.values)
    kinds = plugin.number_kinds(option)
    if "int" in kinds and "float" not in kinds:
        return True, ""
    # Hydra makes floats of both ends, so only the text tells 1 from 1.0.
    is_written_real = re.search(r"\.|\d[eE]|float", text.partition("=")[2])
    if is_written_real or type(plugin.options[option]) is not int or (kinds and "int" not in kinds):
        return False, ""
    if high - low == 1:
        return False, (
            f"{option} is searched over real numbers, since no whole number lies between {low} and {high}. "
            f"For those two alone, write heuristic.{option}={low},{high}."
        )
    return True, (
        f"{option} is searched over whole numbers, since its default and both ends are written as such. "
        f"For real numbers, write interval({low}.0,{high}.0)."
    )


def _note_on_range(dimension: Dimension, plugin: Plugin) -> str:
    """Return a note for the user if a range has one value, or only whole numbers for a real option, and else ""."""
    option, values = dimension.option, dimension.values
    if len(values) == 1:
        return f"{option} has the one value {values[0]}, since a range stops short of its end. Give it a smaller step."
    takes_reals = "float" in plugin.number_kinds(option) and "int" not in plugin.number_kinds(option)
    if takes_reals and all(isinstance(value, int) for value in values):
        return (
            f"{option} takes real numbers, but its range has only whole ones. "
            f"For those between, write interval({values[0]}.0,{values[-1]}.0)."
        )
    return ""
