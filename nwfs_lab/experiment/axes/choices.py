"""The heuristics and instance sets that a sweep names, with their labels and their instances.

A label is a name with the options that set it apart from its namesakes, as in "ig(d=2)". A digest is the hash of an
instance's content, by which it is known whatever its name.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from nwfs_lab.config import MAX_SOLVES
from nwfs_lab.instances import chosen, varied, with_due_dates, with_releases
from nwfs_lab.plugins import Plugin, Registry
from nwfs_lab.problem import Instance, as_instance, options_text
from nwfs_lab.support import InputError, describe

MAX_SETUP_BYTES = 4 * 10**9


class SetShop(NamedTuple):
    """The shop of a set's instances."""

    label: str  # its name, with the options that set it apart from its namesakes
    options: dict[str, Any]  # those that all the instances share
    description: str  # its name with all of those
    set_label: str  # of the set, without the shop


@dataclass(eq=False)
class Choice:
    """A heuristic, a shop or an instance set, with its options."""

    plugin: Plugin
    name: str
    options: dict[str, Any]
    label: str = ""  # the name, with the options that set it apart from its namesakes
    caveats: list[str] = field(default_factory=list)  # clauses for a heuristic's standing
    instances: list[Instance] = field(default_factory=list)
    altered: set[str] = field(default_factory=set)  # the digests of those that were given setups or parallel machines
    made_due: set[str] = field(default_factory=set)  # and of those that were given due dates
    shop: "SetShop | None" = None  # if the sweep names shops, or a set's instances come in one
    moved: set[str] = field(default_factory=set)  # the digests of those that the sweep has put in another shop

    @property
    def options_text(self) -> str:
        """All its options as one text, for a column of the results."""
        return options_text(self.options)


def choices(kind: str, entries: list[dict[str, Any]], registry: Registry) -> list[Choice]:
    """Return a Choice with a label of its own for each entry of a setting, such as `heuristic` or `instances`.

    `kind` is the kind of plugin that the entries name. Raise InputError if two would get the same label.
    """
    found = []
    for entry in entries:
        options = {key: value for key, value in entry.items() if key not in ("name", "label")}
        found.append(Choice(registry.get(kind, entry["name"]), entry.get("label", entry["name"]), options))
    for name in {choice.name for choice in found}:
        namesakes = [choice for choice in found if choice.name == name]
        options_of_each = [set(map(repr, choice.options.items())) for choice in namesakes]
        shared = set.intersection(*options_of_each)
        for choice in namesakes:
            distinguishing = dict(item for item in choice.options.items() if repr(item) not in shared)
            choice.label = f"{name}({options_text(distinguishing)})" if distinguishing else name
    for label, count in Counter(choice.label for choice in found).items():
        if count > 1:
            raise InputError(f'Two entries are both called "{label}". Give each a label of its own.')
    return found


def generate(sets: list[Choice], runs_a_set: int) -> None:
    """Call each set's generator, and fill in the set's instances.

    Raise InputError if a set fails or is empty, or if the sweep would have too many solves or too large setups.
    """
    most_instances = MAX_SOLVES // runs_a_set

    def check(count: int) -> None:
        """Raise InputError if so many instances would give too many solves."""
        if count > most_instances:
            raise InputError(
                f"The sweep asks for at least {count * runs_a_set:,} solves; the limit is {MAX_SOLVES:,} (10 million). "
                "Sweep fewer values, or split it."
            )

    check(len(sets))
    produced = []
    for choice in sets:
        with _blame(choice):
            result = choice.plugin.function(**choice.plugin.declared_options(choice.options))
            produced.append([result] if isinstance(result, Instance) else result)
    check(sum(len(result) for result in produced if isinstance(result, Sized)))

    setup_bytes = 0
    for choice, result in zip(sets, produced, strict=True):
        with _blame(choice):
            capped = itertools.islice(result, most_instances + 1)  # a generator may never end
            instances = list(_distinctly_named(map(as_instance, capped)))
        check(len(instances))
        choice.instances = []
        for instance in _chosen_and_varied(choice, instances):
            choice.instances.append(instance)
            if instance.shop.setups is not None:
                setup_bytes += instance.shop.setups.nbytes
            if setup_bytes > MAX_SETUP_BYTES:
                raise InputError(
                    f"The sweep's setups take over {MAX_SETUP_BYTES // 10**9} GB, which is the limit. Choose fewer or "
                    "smaller instances."
                )
        if not choice.instances:
            raise InputError(f'The instance set "{choice.label}" is empty. Check its options.')
    check(sum(len(choice.instances) for choice in sets))


def _chosen_and_varied(choice: Choice, instances: list[Instance]) -> Iterator[Instance]:
    """Yield the instances that a set's options choose, with the machines, setups, releases and due dates they add.

    Those that were changed are noted in `choice.altered` and `choice.made_due`.
    """
    added = choice.plugin.added(choice.options)
    variant = {name: added.pop(name, None) for name in ("capacities", "setups")}
    due = added.pop("due", None)
    releases = added.pop("releases", None)
    for original in chosen(instances, choice.label, **added):
        in_variant = varied(original, **variant)
        made = with_due_dates(with_releases(in_variant, releases), due)
        if in_variant is not original and in_variant != original:
            choice.altered.add(made.digest)
        if due is not None:
            choice.made_due.add(made.digest)
        yield made


@contextmanager
def _blame(choice: Choice) -> Iterator[None]:
    """Turn a generator's own failure into a message that names it."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) and choice.plugin.built_in:
            raise
        raise InputError(
            f'The instance set "{choice.label}" failed: {describe(error)}. '
            f"Check its options, or correct {choice.plugin.source}."
        ) from error


def _distinctly_named(instances: Iterator[Instance]) -> Iterator[Instance]:
    """Yield the instances, with "#2", "#3" and so on added to a name that has come before."""
    seen: Counter[str] = Counter()
    for instance in instances:
        name = instance.name
        while seen[name]:
            seen[instance.name] += 1
            name = f"{instance.name}#{seen[instance.name]}"
        seen[name] += 1
        yield instance if name == instance.name else instance.renamed(name)
