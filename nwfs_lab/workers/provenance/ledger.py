"""The inputs of many solves, and whether they still hold.

A process may keep what it has read, so a solve depends on all that its worker read up to its end. Each solve that
read something new adds a link to its worker's chain, and a solve's inputs are known by the chain's last link.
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
    earlier: str
    entries: dict[str, str]  # the fingerprint of each input

    @cached_property
    def id(self) -> str:
        return short_hash(json.dumps([self.earlier, self.entries], sort_keys=True))


class InputLedger:
    def __init__(self, stored: Callable[[str], Link | None], plugins: Callable[[], Mapping[str, str]]) -> None:
        self._stored, self._plugins = stored, plugins
        self._links: dict[str, Link | None] = {}
        self._changes: dict[str, str] = {}
        self._outputs: set[tuple[str, str]] = set()  # the paths that a heuristic names only to write to them
        self.signals: set[str] = set()  # empty files that have come or gone

    def add(self, link: Link) -> None:
        self._keep(link.id, link)

    def load(self, lasts: Iterable[str]) -> None:
        """Call it before `change`. A log that the code names is known as one only from a solve that wrote to it."""
        for last in lasts:
            self._chain(last, self._links)

    def look_again(self) -> None:
        self._changes.clear()

    def change(self, last: str) -> str:
        """What has changed among these inputs, in words; nothing if they all hold."""
        ids = self._chain(last, self._changes)
        for id_ in reversed(ids):
            if (link := self._links[id_]) is None:
                self._changes[id_] = "what it read was not recorded"
            else:
                changes = (self._change(name, recorded) for name, recorded in link.entries.items())
                self._changes[id_] = (link.earlier and self._changes[link.earlier]) or next(filter(None, changes), "")
        return self._changes[last]

    def seen(self, lasts: Iterable[str]) -> dict[str, set[str]]:
        """The fingerprints that these solves saw, by input."""
        found: dict[str, set[str]] = {}
        visited: dict[str, str] = {}
        for last in lasts:
            for id_ in self._chain(last, visited):
                visited[id_] = ""
                link = self._links[id_]
                for name, recorded in link.entries.items() if link else ():
                    found.setdefault(name, set()).add(ABSENT if recorded == EMPTY else recorded)
        return {name: values for name, values in found.items() if not self._is_output(name)}

    def remarks(self, kind: str, lasts: Iterable[str]) -> list[str]:
        """Return what the workers of these solves noted under a kind of remark, such as UNSEEN."""
        return sorted(name.removeprefix(kind) for name in self.seen(lasts) if name.startswith(kind))

    def moved(self, lasts: Iterable[str]) -> list[str]:
        """The inputs that these solves did not all see alike, but for those that they write themselves."""
        seen = self.seen(lasts)
        differing = (name for name, values in seen.items() if len(values - {UNSETTLED}) > 1)
        return sorted({spoken(name) for name in differing if f"written:{name.partition(':')[2]}" not in seen})

    def _keep(self, id_: str, link: Link | None) -> None:
        self._links[id_] = link
        names = link.entries if link else ()
        self._outputs.update(_mention(name) for name in names if name.startswith("output:"))

    def _is_output(self, name: str) -> bool:
        return name.startswith(("named:", "stamp:", "matches:")) and _mention(name) in self._outputs

    def _chain(self, last: str, known: Mapping[str, object]) -> list[str]:
        ids: list[str] = []
        while last not in known and (last or not ids):
            ids.append(last)
            if last not in self._links:
                self._keep(last, self._stored(last))
            if (link := self._links[last]) is None:
                break
            last = link.earlier
        return ids

    def _change(self, name: str, recorded: str) -> str:
        if self._is_output(name):
            return ""
        if recorded == UNSETTLED:
            return f"{spoken(name)} changed while its program ran"
        found = fingerprint_now(name, recorded, self._plugins() if name.startswith("plugin:") else {})
        if {found, recorded} == {ABSENT, EMPTY}:
            self.signals.add(spoken(name))  # a lock or a gate holds no data
            return ""
        how = "is gone" if found == ABSENT else "has appeared" if recorded == ABSENT else "has changed"
        return "" if found == recorded else f"{spoken(name)} {how}"


def _mention(name: str) -> tuple[str, str]:
    """The path, and the heuristic that names it."""
    lines = name.partition(":")[2].split("\n")
    return lines[0], lines[-1]


def inputs_text(seen: dict[str, set[str]]) -> str:
    """For people: what was read, with the start of each file's SHA-256."""
    lines = set()
    for name, values in seen.items():
        kind, _, what = name.partition(":")
        if kind == "library":
            lines.add(f"the library {what.replace(os.sep, '/').partition('/')[0].partition('.')[0]}")
        elif kind in ("file", "named", "declared", "stat", "program", "plugin", "version", "variable", "listing"):
            lines.add(spoken(name) + ("" if kind == "variable" else f": {', '.join(sorted(values))}"))
    return "".join(f"{line}\n" for line in sorted(lines))
