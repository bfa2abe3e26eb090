"""The inputs of many solves, such as the files that they read, and whether those are still the same.

An input is named `kind:what`, and its fingerprint is a short text that changes when it does. A process may keep what it
has read, so a solve depends on all that its worker read up to its end. Each solve that read something new adds a link
to its worker's chain, and a solve's inputs are known by the id of the chain's last link, here called `last`.
"""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from nwfs_lab.support import short_hash
from nwfs_lab.workers.provenance.inputs import ABSENT, EMPTY, UNSETTLED, fingerprint_now, spoken


@dataclass(frozen=True)
class Link:
    """The inputs that one solve added to its worker's chain."""

    earlier: str  # the id of the link before it, or "" at the start of a chain
    entries: dict[str, str]  # the fingerprint of each input

    @cached_property
    def id(self) -> str:
        """A hash of the link's entries, and through `earlier` of the whole chain before it."""
        return short_hash(json.dumps([self.earlier, self.entries], sort_keys=True))


class InputLedger:
    """The links that are known so far, with what has changed among their inputs.

    `stored` fetches a stored link by its id. `plugins` returns the hash of the code of each plugin that a worker can
    call.
    """

    def __init__(self, stored: Callable[[str], Link | None], plugins: Callable[[], Mapping[str, str]]) -> None:
        self._stored, self._plugins = stored, plugins
        self._links: dict[str, Link | None] = {}
        self._changes: dict[str, str] = {}  # what `change` has found, by the id of a link
        self._outputs: set[tuple[str, str]] = set()  # the paths that a heuristic names only to write to them
        self.signals: set[str] = set()  # empty files that have come or gone

    def add(self, link: Link) -> None:
        """Keep a link that a worker has just sent."""
        self._keep(link.id, link)

    def load(self, lasts: Iterable[str]) -> None:
        """Fetch the stored chains that end in these links. Call it before `change`.

        A log that the code names is known as an output only from a solve that wrote to it.
        """
        for last in lasts:
            self._chain(last, self._links)

    def look_again(self) -> None:
        """Forget what `change` has found, so that it looks at the inputs afresh."""
        self._changes.clear()

    def change(self, last: str) -> str:
        """Return in words the first input of this chain that has changed, or "" if none has."""
        ids = self._chain(last, self._changes)
        for id_ in reversed(ids):
            if (link := self._links[id_]) is None:
                self._changes[id_] = "what it read was not recorded"
            elif link.earlier and self._changes[link.earlier]:
                self._changes[id_] = self._changes[link.earlier]
            else:
                changes = (self._change_of_input(name, recorded) for name, recorded in link.entries.items())
                self._changes[id_] = next(filter(None, changes), "")
        return self._changes[last]

    def seen(self, lasts: Iterable[str]) -> dict[str, set[str]]:
        """Return the fingerprints that these solves saw, by input, without the heuristics' own outputs."""
        found: dict[str, set[str]] = {}
        visited: dict[str, str] = {}
        for last in lasts:
            for id_ in self._chain(last, visited):
                visited[id_] = ""
                if (link := self._links[id_]) is None:
                    continue
                for name, recorded in link.entries.items():
                    found.setdefault(name, set()).add(ABSENT if recorded == EMPTY else recorded)
        return {name: values for name, values in found.items() if not self._is_output(name)}

    def remarks(self, kind: str, lasts: Iterable[str]) -> list[str]:
        """Return what the workers of these solves noted under a kind of remark, such as UNSEEN."""
        return sorted(name.removeprefix(kind) for name in self.seen(lasts) if name.startswith(kind))

    def moved(self, lasts: Iterable[str]) -> list[str]:
        """Return in words the inputs that these solves did not all see alike, but for those that they write."""
        seen = self.seen(lasts)
        differing = (name for name, values in seen.items() if len(values - {UNSETTLED}) > 1)
        return sorted({spoken(name) for name in differing if f"written:{name.partition(':')[2]}" not in seen})

    def _keep(self, id_: str, link: Link | None) -> None:
        """Keep a link, or None for one that was not stored, and note the paths that it marks as outputs."""
        self._links[id_] = link
        if link:
            self._outputs.update(_path_and_heuristic(name) for name in link.entries if name.startswith("output:"))

    def _is_output(self, name: str) -> bool:
        """Return whether the input is a path that a heuristic names only to write to it."""
        return name.startswith(("named:", "stamp:", "matches:")) and _path_and_heuristic(name) in self._outputs

    def _chain(self, last: str, known: Mapping[str, object]) -> list[str]:
        """Return the ids of the links from `last` backwards, up to the chain's start or an id in `known`.

        Links are fetched as they are needed. The list also ends with an id that has no stored link, as an empty `last`
        has none.
        """
        ids: list[str] = []
        while last not in known and (last or not ids):
            ids.append(last)
            if last not in self._links:
                self._keep(last, self._stored(last))
            if (link := self._links[last]) is None:
                break
            last = link.earlier
        return ids

    def _change_of_input(self, name: str, recorded: str) -> str:
        """Return in words how one input differs from its recorded fingerprint, or "" if it does not.

        An empty file that has come or gone is no change, and is added to `signals`.
        """
        if self._is_output(name):
            return ""
        if recorded == UNSETTLED:
            return f"{spoken(name)} changed while its program ran"
        found = fingerprint_now(name, recorded, self._plugins() if name.startswith("plugin:") else {})
        if {found, recorded} == {ABSENT, EMPTY}:
            self.signals.add(spoken(name))  # a lock or a gate holds no data
            return ""
        if found == recorded:
            return ""
        if found == ABSENT:
            return f"{spoken(name)} is gone"
        how = "has appeared" if recorded == ABSENT else "has changed"
        return f"{spoken(name)} {how}"


def _path_and_heuristic(name: str) -> tuple[str, str]:
    """Return the path in the name of an input that code only names, and the heuristic that names it."""
    lines = name.partition(":")[2].split("\n")
    return lines[0], lines[-1]


def inputs_text(seen: dict[str, set[str]]) -> str:
    """Return a text for people with a line for each input that was read, and the start of each file's SHA-256."""
    lines = set()
    for name, values in seen.items():
        kind, _, what = name.partition(":")
        if kind == "library":
            first_part = what.replace(os.sep, "/").partition("/")[0]
            lines.add(f"the library {first_part.partition('.')[0]}")
        elif kind == "variable":
            lines.add(spoken(name))
        elif kind in ("file", "named", "declared", "stat", "program", "plugin", "version", "listing"):
            lines.add(f"{spoken(name)}: {', '.join(sorted(values))}")
    return "".join(f"{line}\n" for line in sorted(lines))
