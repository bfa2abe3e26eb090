"""Read overrides, the KEY=VALUE words of a command line in Hydra's grammar, into keys and lists of values.

An axis is a key over whose values a sweep runs. The groups are the axes that name plugins (heuristic, instances and
shop), and a plugin's option is set as GROUP.OPTION=VALUE.
"""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString, RangeSweep
from hydra.errors import HydraException

from nwfs_lab.config.settings import AXES, GROUPS, TEXT_KEYS, escaped
from nwfs_lab.support import InputError

MAX_SOLVES = 10_000_000
_ROLE_KEYS = ("roles", "instances.roles", "test.roles")
_PATH_KEYS = ("instances.path", "test.path", "output_dir", "reference", "published")


@dataclass(frozen=True)
class KeyChange:
    """One override as it was read: a key, and the values to set, append or remove."""

    key: str
    values: list[Any]
    sign: str = ""  # before the key: + adds it or appends to it, ++ sets it whether or not it exists, ~ removes
    added: bool = False  # whether an earlier override added the key, so that it is known

    @property
    def deletes(self) -> bool:
        """Whether the override removes the key, or these of its values."""
        return self.sign == "~"

    @property
    def appends(self) -> bool:
        """Whether the override adds entries to a group, and keeps those that are there."""
        return self.sign == "+" and self.key in GROUPS

    @property
    def sets_dicts(self) -> bool:
        """Whether each value is a dict that later overrides add to. An axis's dict is not, as it is a whole entry."""
        are_dicts = bool(self.values) and all(isinstance(value, dict) for value in self.values)
        return are_dicts and not self.deletes and self.key not in AXES

    @property
    def items(self) -> list[Any]:
        """The override's values, with each list among them replaced by its items."""
        return [item for value in self.values for item in (value if isinstance(value, list) else [value])]


def parse(text: str, choices: Callable[[str], list[str]]) -> KeyChange:
    """Read one override, or raise InputError. `choices(key)` gives the names that a glob picks from."""
    head, equals, raw = text.partition("=")
    key = head.lstrip("+~").strip()
    if head.startswith("~"):
        return KeyChange(key, parse(f"{key}={raw}", choices).values if equals else [], "~")
    if not equals:
        raise InputError(f'"{text}" is not an override. Write KEY=VALUE, as in heuristic=ait,cfi, with no spaces.')
    pluses = len(head) - len(head.lstrip("+"))
    sign = "+" * min(2, pluses)
    in_quotes = raw[:1] in ("'", '"')
    if key in _ROLE_KEYS and "=" in raw and not in_quotes and raw[0] not in "[{":
        return KeyChange(key, [escaped(raw)], sign)  # the commas in COLUMN=ROLE,COLUMN=ROLE make no sweep
    if not in_quotes and _is_one_text(key, raw):
        return KeyChange(key, [raw], sign)
    try:
        override = OverridesParser.create().parse_overrides([text])[0]
    except (HydraException, ValueError, OverflowError) as error:
        if not in_quotes and (values := _split_at_commas(key, raw)):
            return KeyChange(key, values, sign)
        reason = str(error).strip().splitlines()[0]
        raise InputError(
            f'Cannot read the override "{text}": {reason}. Separate values by commas, and put text with '
            f"brackets in quotes: \"{key}='...'\"."
        ) from None
    return KeyChange(key, _values(text, override, lambda: choices(key)), sign)


def _is_one_text(key: str, raw: str) -> bool:
    """Return whether an unquoted value is one name or path, to be taken as it was typed.

    Hydra would read the name 1.10 as 1.1, and split the path "a,b.txt".
    """
    if key not in (*TEXT_KEYS, *_PATH_KEYS) or raw == "null":
        return False
    # A comma separates nothing within a method's brackets, as in ig(d=2,r=1), or within ${...}.
    enclosed = r"\(.*\)" if key == "control" else r"\$\{.*?\}"
    return "," not in re.sub(enclosed, "", raw) or (key in _PATH_KEYS and os.path.exists(raw))


def _split_at_commas(key: str, raw: str) -> list[Any]:
    """Return the values of a plain a,b or [a,b] that Hydra refused, or [] if the text is anything more.

    Hydra's lexer stops at an unquoted é or &, though such text has only one reading.
    """
    if not set(raw) & set("()[]{}") and all(raw.split(",")) and key.replace(".", "_").isidentifier():
        return [_plain(part.strip()) for part in raw.split(",")]
    if raw.startswith("[") and raw.endswith("]") and not set(raw[1:-1]) & set("[]{}'\""):
        return [[_plain(part.strip()) for part in raw[1:-1].split(",")]]
    return []


def with_dicts_merged(changes: list[KeyChange]) -> list[KeyChange]:
    """Return the changes, with each dict given the entries that earlier overrides gave its key, as Hydra does.

    Where two overrides each sweep several dicts, every pair of them is merged.
    """
    merged = []
    latest: dict[str, KeyChange] = {}
    for change in changes:
        earlier = latest.get(change.key)
        if earlier and earlier.sets_dicts and change.sets_dicts:
            change = replace(change, values=[_merged(old, new) for old in earlier.values for new in change.values])
        latest[change.key] = change
        merged.append(change)
    return merged


def _merged(old: Any, new: Any) -> Any:
    """Return two dicts merged at every depth, with `new` winning. If either is no dict, return `new`."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: _merged(old.get(key), value) for key, value in new.items()}
    return new


def option_of(key: str) -> str:
    """Return the option that a key names, with or without its group's prefix. Refuse a key for an entry of a dict."""
    group, dot, option = key.partition(".")
    if not (dot and group in GROUPS):
        option = key
    if "." in option:
        whole, _, entry = key.rpartition(".")
        raise InputError(f'"{key}" is no option. To set an entry of a dict, write "{whole}={{{entry}:VALUE}}".')
    return option


def quoted(text: str) -> str:
    """Return text in quotes, as an override's value that the grammar reads back unchanged."""
    return str(QuotedString(escaped(text), Quote.single).with_quotes())


def single_values(texts: list[str], plugin: str = "") -> dict[str, Any]:
    """Return a plugin's options from OPTION=VALUE words, which may begin with its name or a sweep's prefix."""
    changes = [parse(text, lambda key: []) for text in texts]
    for text, change in zip(texts, changes, strict=True):
        if len(change.values) != 1 or change.deletes:
            raise InputError(f'"{text}" must give one value here. To try several, use nwfs-lab run.')
    keys = [change.key.removeprefix(f"{plugin}.") for change in changes]
    changes = with_dicts_merged(
        [replace(change, key=option_of(key)) for key, change in zip(keys, changes, strict=True)]
    )
    return {change.key: change.values[0] for change in changes}


def _plain(part: str) -> Any:
    """Return one value as Hydra reads it, such as a number, or as text if Hydra cannot read it."""
    try:
        return OverridesParser.create().parse_overrides([f"key={part}"])[0].value()
    except HydraException:
        return part


def _values(text: str, override: Override, choices: Callable[[], list[str]]) -> list[Any]:
    """Return the values of an override that Hydra has parsed, with any glob, range or list of choices written out.

    Raise InputError for a glob that matches nothing, a range that is too long, and an interval.
    """
    sweep = override._value
    if isinstance(sweep, Glob):
        if not (matches := sweep.filter(choices())):
            raise InputError(
                f'"{text}" matches nothing. Choose from: {", ".join(choices()) or "(this key has no names)"}.'
            )
        return matches
    if isinstance(sweep, RangeSweep):
        start, stop, step = sweep.start or 0, sweep.stop or 0, sweep.step
        if not step or (stop - start) / step > MAX_SOLVES:
            raise InputError(f'"{text}" has more than {MAX_SOLVES:,} values, the limit of a sweep. Use a larger step.')
        # In floats, three steps of 0.3 fall a hair short of 0.9, which a range is to leave out.
        return [value for value in sweep.range() if abs(stop - value) > 1e-9 * abs(step)]
    if override.is_interval_sweep():
        raise InputError(f'"{text}" is an interval, which has no end of values. Use range(start,stop,step), or tune.')
    if override.is_sweep_override():
        return [Override._convert_value(value) for value in override.sweep_iterator()]
    return [override.value()]
