"""The methods of stored sweeps: which are one and the same, what each is called, and which the user wants."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from nwfs_lab.experiment.axes.columns import cell_columns
from nwfs_lab.experiment.axes.labels import labels_called, one_label, published_label
from nwfs_lab.experiment.axes.methods import Inputs, differing, is_published, stored_inputs, stored_method
from nwfs_lab.experiment.outcome.fronts import POINTS
from nwfs_lab.experiment.outcome.results import Results
from nwfs_lab.experiment.papers.values import COLUMNS, Papers
from nwfs_lab.support import InputError, listed, unknown


@dataclass(frozen=True)
class Selection:
    """What the user asks of a comparison's methods."""

    only: list[str] = field(default_factory=list)
    rename: list[str] = field(default_factory=list)  # each is OLD=NEW, and either side may hold a = too


@dataclass(eq=False)
class StoredMethod:
    """One method, with its results from one sweep or more."""

    sweep: Results  # the first that has it
    label: str  # in that sweep
    name: str  # in the merged one
    rows: pd.DataFrame  # with the columns `method`, `sweep` and `provenance`
    inputs: Inputs
    caveats: list[str]
    is_renamed: bool = False

    @property
    def heuristic(self) -> str:
        return self.name if self.is_renamed else self.rows["heuristic"].iloc[0] + self.name.removeprefix(self.label)

    @property
    def provenance(self) -> dict[str, Any]:
        return self.rows["provenance"].iloc[0]

    def difference(self, other: "StoredMethod") -> str:
        """A clause on why the two are not one method, or "" if they are."""
        if set(self.rows["method"]) != set(other.rows["method"]):
            return (
                "their code differs" if self.provenance["code"] != other.provenance["code"] else "their options differ"
            )
        if names := differing(self.inputs, other.inputs):
            return f"they ran with different versions of {listed(names, 3)}"
        seed = [] if is_published(self.sweep.about, self.label) else ["seed"]
        key = ["digest", *seed, *cell_columns(self.rows)[1:]]
        found = ["sequence", *COLUMNS.values(), *["objective_value"] * (not seed and "objective" in self.rows)]
        found = [POINTS] if POINTS in self.rows else found
        both = pd.concat([method.rows[[*key, *found]] for method in (self, other)])
        return "their results differ" if both.drop_duplicates().duplicated(key).any() else ""

    def absorb(self, same_method: "StoredMethod") -> None:
        self.rows = pd.concat([self.rows, same_method.rows])
        self.inputs |= same_method.inputs
        self.caveats = list(dict.fromkeys(self.caveats + same_method.caveats))


def methods_of(sweeps: list[Results], digests: set[str], alphas: set[float]) -> tuple[list[StoredMethod], list[str]]:
    """The methods on these instances and α, and a sentence for each name that several have."""
    stored_methods: list[StoredMethod] = []
    for new in _of_each_sweep(sweeps, digests, alphas):
        namesakes = (method for method in stored_methods if method.name == new.name)
        same_method = next((method for method in namesakes if not method.difference(new)), None)
        if same_method:
            same_method.absorb(new)
        else:
            stored_methods.append(new)
    sentences = []
    while clashing := _first_namesakes(stored_methods):
        reason = clashing[0].difference(clashing[1])
        for method in clashing:
            method.name += f" [{method.sweep.name}]"
        sentences.append(f"{listed(method.name for method in clashing)} are kept apart: {reason}.")
    return stored_methods, sentences


def _of_each_sweep(sweeps: list[Results], digests: set[str], alphas: set[float]) -> Iterator[StoredMethod]:
    # Heuristics meet at the same r. Where the sweeps' values differ, r becomes part of a heuristic's name.
    same_r = len({frozenset(sweep.rows["r"].fillna(-1)) for sweep in sweeps}) == 1
    for sweep in sweeps:
        about = sweep.about
        shared = sweep.rows[sweep.rows["digest"].isin(digests) & sweep.rows["alpha"].isin(alphas)]
        for (label, r), rows in shared.groupby(["label", shared["r"].fillna(-1) * (not same_r)], sort=False):
            runs = rows["run"].unique().tolist()
            methods = {run: stored_method(about, run, label, rows["options"].iloc[0]) for run in runs}
            rows = rows.assign(method=rows["run"].map(methods), sweep=sweep.name)
            rows["provenance"] = [about["runs"][run] for run in rows["run"]]
            name = label
            if not same_r:
                rows["r"] = pd.array([None] * len(rows), dtype="Int64")
                if r >= 0 and "r" in about["heuristics"][label]["needs"]:
                    name = f"{label}, r={r}"
                    rows["method"] += "" if "method" in about["runs"][runs[0]] else f" r={r}"
            caveats = [caveat for run in runs for caveat in about["runs"][run].get("caveats", ())]
            yield StoredMethod(sweep, label, name, rows, stored_inputs(about, label), list(dict.fromkeys(caveats)))


def _first_namesakes(stored_methods: list[StoredMethod]) -> list[StoredMethod]:
    by_name: dict[str, list[StoredMethod]] = {}
    for method in stored_methods:
        by_name.setdefault(method.name, []).append(method)
    return next((namesakes for namesakes in by_name.values() if len(namesakes) > 1), [])


def select(
    stored_methods: list[StoredMethod], papers: Papers, selection: Selection, control: str | None
) -> tuple[list[StoredMethod], str | None]:
    """The methods that are wanted, under their new names, and the control. `papers` is changed likewise."""
    taken = [method.name for method in stored_methods]
    papers.methods = {published_label(name, taken): method for name, method in papers.methods.items()}
    labels = {method.name: method.rows["heuristic"].iloc[0] for method in stored_methods}
    labels |= {label: label for label in papers.methods}
    renamed = dict(_renaming(text, labels) for text in selection.rename)
    wanted = _wanted(selection.only, labels, renamed)

    kept: list[StoredMethod] = []
    for method in (method for method in stored_methods if method.name in wanted):
        method.is_renamed = method.name in renamed
        method.name = renamed.get(method.name, method.name)
        namesake = next((other for other in kept if other.name == method.name), None)
        if namesake is None:
            kept.append(method)
        elif reason := namesake.difference(method):
            raise _clash(method.name, reason)
        else:
            namesake.absorb(method)
    if all(is_published(method.sweep.about, method.label) for method in kept):
        ours = [method.name for method in stored_methods if not is_published(method.sweep.about, method.label)]
        raise InputError(f"--only leaves no method that was run here. Add one of: {listed(ours, 20)}.")

    # A table that was asked for stays whole, unless some of its methods are named.
    chosen = [label for label in papers.methods if label in wanted] or list(papers.methods)
    final = {method.name: method.heuristic for method in kept}
    methods = {}
    for label in chosen:
        if (name := renamed.get(label, label)) in final:
            raise _clash(name, "one is a paper's")
        final[name], methods[name] = name, papers.methods[label]
    papers.methods = methods
    _mark_versions(kept)
    return kept, _control(control, labels, renamed, final)


def _clash(name: str, reason: str) -> InputError:
    return InputError(f'--rename would call two methods "{name}", and {reason}. Give each a name of its own.')


def _renaming(text: str, labels: dict[str, str]) -> tuple[str, str]:
    """(label, new name). The longest start of the text that names a method is the old name."""
    splits = [(text[:place], text[place + 1 :].strip()) for place, char in enumerate(text) if char == "="]
    if not splits or not splits[-1][1]:
        raise InputError(f"--rename '{text}' gives no new name. Write it as --rename 'OLD=NEW'.")
    old, new = next((split for split in reversed(splits) if labels_called(split[0], labels)), splits[-1])
    return one_label(old, labels, "method to rename"), new


def _wanted(only: list[str], labels: dict[str, str], renamed: dict[str, str]) -> set[str]:
    """Each text lists names, old or new, between commas. A name may hold commas too, so the longest one is taken."""

    def called(name: str) -> list[str]:
        return [label for label, new in renamed.items() if new == name.strip()] or labels_called(name, labels)

    wanted = set() if only else set(labels)
    for text in only:
        parts = text.split(",")
        while parts:
            count = next((count for count in range(len(parts), 0, -1) if called(",".join(parts[:count]))), 0)
            if not count:
                raise unknown("method", parts[0].strip(), labels)
            wanted.update(called(",".join(parts[:count])))
            parts = parts[count:]
    return wanted


def _control(name: str | None, labels: dict[str, str], renamed: dict[str, str], final: dict[str, str]) -> str | None:
    if name is None:
        return None
    if not labels_called(name, final):  # then it may be an old name
        left = {label: heuristic for label, heuristic in labels.items() if renamed.get(label, label) in final}
        if labels_called(name, left):
            label = one_label(name, left, "control")
            return renamed.get(label, label)
    return one_label(name, final, "control")


def _mark_versions(stored_methods: list[StoredMethod]) -> None:
    """Only one of several runs of a method is ranked. The same code on other inputs is not that method."""
    marks: dict[StoredMethod, str] = {}
    for index, method in enumerate(stored_methods):
        methods = set(method.rows["method"])
        alike = [other for other in stored_methods[:index] if set(other.rows["method"]) == methods]
        same_method = [other for other in alike if other.sweep is method.sweep or not other.difference(method)]
        marks[method] = marks[same_method[0]] if same_method else f" {method.name}" if alike else ""
    for method, mark in marks.items():
        method.rows = method.rows.assign(method=method.rows["method"] + mark)
