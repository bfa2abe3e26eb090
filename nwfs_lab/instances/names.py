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
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(_gap)?(\.(txt|fsp|dat|csv))?$", "", plain(name.strip())))
    return tuple(word.lstrip("0") or "0" if word.isdecimal() else _SAME.get(word, word) for word in words) or (name,)


def chosen(instances: Iterable[Instance], label: str, names: Any = None, machines: Any = None) -> Iterator[Instance]:
    """Those with one of these names, their own or the catalogue's, and with one of these numbers of machines."""
    wanted = {name_key(str(name)): str(name) for name in _listed(names)}
    counts = {whole_number("instances.machines", count, minimum=1) for count in _listed(machines)}
    seen: list[str] = []
    found, sizes = set(), set()
    for instance in instances:
        keys = {name_key(instance.name), name_key(name_of(instance))} & wanted.keys() if wanted else set()
        seen += [instance.name][: len(seen) < 5]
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


def _listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]
