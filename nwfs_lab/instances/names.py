"""Instances by name, however a paper or a user spells it: Ta001, ta1, TA_01."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from nwfs_lab.instances.catalogue import name_of
from nwfs_lab.problem import Instance
from nwfs_lab.support import InputError, listed, whole_number
from nwfs_lab.tables import plain

_SAME = {"tai": "ta", "tail": "ta", "taillard": "ta", "vfr": "vrf", "hel": "heller", "carlier": "car"}


def name_key(name: str) -> tuple[str, ...]:
    """Return a key that all spellings of an instance's name share: ("ta", "1") for Ta001, tai_1 and ta01.txt."""
    stem = re.sub(r"(_gap)?(\.(txt|fsp|dat|csv))?$", "", plain(name.strip()))
    words = re.findall(r"[^\W\d_]+|\d+", stem)
    return tuple(map(_usual_form, words)) or (name,)


def _usual_form(word: str) -> str:
    """Return a number without its leading zeros, and a benchmark's name in its usual spelling."""
    if word.isdecimal():
        return word.lstrip("0") or "0"
    return _SAME.get(word, word)


def chosen(instances: Iterable[Instance], label: str, names: Any = None, machines: Any = None) -> Iterator[Instance]:
    """Yield the instances with one of these names, their own or the catalogue's, and one of these numbers of machines.

    None stands for any. At the end, raise InputError if the set `label` lacks a name or a number that was asked for.
    """
    wanted = {name_key(str(name)): str(name) for name in _as_list(names)}
    counts = {whole_number("instances.machines", count, minimum=1) for count in _as_list(machines)}
    seen: list[str] = []  # the first few names, for the message
    found, sizes = set(), set()
    for instance in instances:
        keys = {name_key(instance.name), name_key(name_of(instance))} & wanted.keys() if wanted else set()
        if len(seen) < 5:
            seen.append(instance.name)
        if names is None or keys:
            sizes.add(instance.n_machines)
            if machines is None or instance.n_machines in counts:
                found |= keys
                yield instance
    if sizes and (absent := sorted(counts - sizes)):
        raise InputError(
            f'The instance set "{label}" has none with {listed(absent)} machines. '
            f"Choose from {listed(sorted(sizes), 20)}."
        )
    if missing := [name for key, name in wanted.items() if key not in found]:
        raise InputError(
            f'The instance set "{label}" has no {listed(missing, 20)} with these options. '
            f"Correct instances.names; its own begin {listed(seen)}."
        )


def _as_list(value: Any) -> list[Any]:
    """Return an option's values as a list, whether it has none, one or several."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]
