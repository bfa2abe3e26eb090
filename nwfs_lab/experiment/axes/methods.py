"""What makes two runs the same method: their code, their options and the inputs that they recorded."""

import json

from nwfs_lab.experiment.about import About
from nwfs_lab.plugins import Plugin
from nwfs_lab.support import short_hash
from nwfs_lab.workers import Method
from nwfs_lab.workers.provenance import OF_THE_PROBLEM, spoken

Inputs = dict[str, str]  # the fingerprint of each thing that was read, by its kind, a colon, and its name in words
_OF_A_VARIABLE = 4  # hex digits. A record is passed on, and a whole hash would confirm a guess at a password


def method_of(plugin: Plugin, method: Method) -> str:
    """Its code and options, whatever it is called. An option that is given its default changes nothing."""
    # The code of a module stands for all its functions, so there the function's first name tells them apart.
    is_in_a_module = plugin.source.kind not in ("given", "program")
    names = (other.name for other in method.freezer.registry.plugins if other.function is plugin.function)
    function = next(names, plugin.name) if is_in_a_module else ""
    options = {name: value for name, value in method.call.options.items() if repr(value) != repr(plugin.options[name])}
    return short_hash(json.dumps([method.frozen.code, function, method.call.r, options], sort_keys=True, default=repr))


def stored_method(about: About, run: int, label: str, options: str) -> str:
    """Earlier records know a method only by its label."""
    if method := about["runs"][run].get("method"):
        return str(method)
    return published_method(label) if is_published(about, label) else f"{about['runs'][run]['code']} {label} {options}"


def published_method(name: str) -> str:
    return f"published {name}"


def is_published(about: About, label: str) -> bool:
    return bool(about["heuristics"][label].get("published"))


def inputs_of(seen: dict[str, set[str]]) -> Inputs:
    """From what a heuristic's workers recorded. What it writes itself is no part of it."""
    written = {spoken(name) for name in seen if name.startswith(("written:", "output:"))}
    inputs = {}
    for name, fingerprints in seen.items():
        kind = name.partition(":")[0]
        if spoken(name) not in written and not name.startswith(OF_THE_PROBLEM):
            length = _OF_A_VARIABLE if kind in ("variable", "setting") else None
            inputs[f"{kind}:{spoken(name)}"] = ", ".join(sorted(fingerprint[:length] for fingerprint in fingerprints))
    return inputs


def stored_inputs(about: About, label: str) -> Inputs:
    plugin = about["heuristics"][label]["plugin"]
    if "read" in about:
        return dict(about["read"].get(plugin, {}))
    lines = about.get("code", {}).get(plugin, {}).get("inputs.txt", "").splitlines()
    return {f"listed:{name}": value for name, _, value in (line.rpartition(": ") for line in lines) if name}


def differing(first: Inputs, second: Inputs) -> list[str]:
    """What both read, with other content. On other instances or seeds, one method may well read other files."""
    keys = (key for key in first if second.get(key, first[key]) != first[key])
    return list(dict.fromkeys(key.partition(":")[2] for key in keys))
