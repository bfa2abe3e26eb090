"""What makes two runs the same method: their code, their options and the inputs that they recorded.

An input is something that a heuristic read as it ran, such as a file or an environment variable, and its fingerprint is
a hash of its content. `about` is a sweep's stored record.
"""

import json

from nwfs_lab.experiment.about import About
from nwfs_lab.plugins import Plugin
from nwfs_lab.support import short_hash
from nwfs_lab.workers import Method
from nwfs_lab.workers.provenance import OF_THE_PROBLEM, spoken

Inputs = dict[str, str]  # the fingerprint of each thing that was read, by its kind, a colon, and its name in words
_VARIABLE_HASH_DIGITS = 4  # a record is passed on, and a whole hash would confirm a guess at a password


def method_of(plugin: Plugin, method: Method) -> str:
    """Return a hash of a heuristic's code, r and options, whatever it is called. Default values are left out."""
    # The code of a module stands for all its functions, so there the function's first name tells them apart.
    is_in_a_module = plugin.source.kind not in ("given", "program")
    names = (other.name for other in method.freezer.registry.plugins if other.function is plugin.function)
    function = next(names, plugin.name) if is_in_a_module else ""
    options = {name: value for name, value in method.call.options.items() if repr(value) != repr(plugin.options[name])}
    return short_hash(json.dumps([method.frozen.code, function, method.call.r, options], sort_keys=True, default=repr))


def stored_method(about: About, run: int, label: str, options: str) -> str:
    """Return the text that identifies a stored run's method. In earlier records, that depends on its label."""
    if method := about["runs"][run].get("method"):
        return str(method)
    if is_published(about, label):
        return published_method(label)
    return f"{about['runs'][run]['code']} {label} {options}"


def published_method(name: str) -> str:
    """Return the text that identifies a paper's method, in place of a hash of code."""
    return f"published {name}"


def is_published(about: About, label: str) -> bool:
    """Return whether a label stands for a paper's values, and not for a heuristic that was run here."""
    return bool(about["heuristics"][label].get("published"))


def inputs_of(seen: dict[str, set[str]]) -> Inputs:
    """Return a heuristic's inputs as a record holds them, from the fingerprints that its workers saw.

    What it writes itself is left out, and so are the objective and the shop.
    """
    written = {spoken(name) for name in seen if name.startswith(("written:", "output:"))}
    inputs = {}
    for name, fingerprints in seen.items():
        kind = name.partition(":")[0]
        if spoken(name) not in written and not name.startswith(OF_THE_PROBLEM):
            length = _VARIABLE_HASH_DIGITS if kind in ("variable", "setting") else None
            inputs[f"{kind}:{spoken(name)}"] = ", ".join(sorted(fingerprint[:length] for fingerprint in fingerprints))
    return inputs


def stored_inputs(about: About, label: str) -> Inputs:
    """Return the inputs of a stored heuristic. Earlier records have them only as the lines of its inputs.txt."""
    plugin = about["heuristics"][label]["plugin"]
    if "read" in about:
        return dict(about["read"].get(plugin, {}))
    inputs = {}
    for line in about.get("code", {}).get(plugin, {}).get("inputs.txt", "").splitlines():
        name, _, fingerprint = line.rpartition(": ")
        if name:
            inputs[f"listed:{name}"] = fingerprint
    return inputs


def differing(first: Inputs, second: Inputs) -> list[str]:
    """Return the names of the inputs that both read, but with other content.

    What only one of them read does not count: on other instances or seeds, one method may well read other files.
    """
    keys = (key for key in first if key in second and second[key] != first[key])
    return list(dict.fromkeys(key.partition(":")[2] for key in keys))
