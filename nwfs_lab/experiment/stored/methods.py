"""The methods of stored sweeps that are merged: which are one and the same, what each is called, and which are wanted.

A method is a heuristic's code with its options and the inputs that it read, or a column of a paper. Its label is its
name in one sweep, such as "ig(d=2)". The control is the method that all others are tested against, and r is the number
of passes that some heuristics take.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from nwfs_lab.experiment.about import RunFacts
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
        """The method's value in the column "heuristic": a new name, or its heuristic's with what its label gained."""
        if self.is_renamed:
            return self.name
        suffix = self.name.removeprefix(self.label)  # such as ", r=2" or " [SWEEP]"
        return self.rows["heuristic"].iloc[0] + suffix

    @property
    def provenance(self) -> RunFacts:
        """The facts that the record has on the method's first run."""
        return self.rows["provenance"].iloc[0]

    def difference(self, other: "StoredMethod") -> str:
        """Return a clause on why the two are not one method, or "" if they are."""
        if set(self.rows["method"]) != set(other.rows["method"]):
            has_same_code = self.provenance["code"] == other.provenance["code"]
            return "their options differ" if has_same_code else "their code differs"
        if names := differing(self.inputs, other.inputs):
            return f"they ran with different versions of {listed(names, 3)}"
        return "their results differ" if self._contradicts(other) else ""

    def _contradicts(self, other: "StoredMethod") -> bool:
        """Return whether the two have different results for the same instance, setting and seed."""
        is_of_a_paper = is_published(self.sweep.about, self.label)
        key = ["digest", *cell_columns(self.rows)[1:]]  # the sets' labels do not matter
        if not is_of_a_paper:
            key.append("seed")
        if POINTS in self.rows:
            found = [POINTS]
        else:
            found = ["sequence", *COLUMNS.values()]
            if is_of_a_paper and "objective" in self.rows:
                found.append("objective_value")
        both = pd.concat([method.rows[[*key, *found]] for method in (self, other)])
        return bool(both.drop_duplicates().duplicated(key).any())

    def absorb(self, same_method: "StoredMethod") -> None:
        """Take over the rows, inputs and caveats that the same method has in another sweep or under another label."""
        self.rows = pd.concat([self.rows, same_method.rows])
        self.inputs |= same_method.inputs
        self.caveats = list(dict.fromkeys(self.caveats + same_method.caveats))


def methods_of(sweeps: list[Results], digests: set[str], alphas: set[float]) -> tuple[list[StoredMethod], list[str]]:
    """Return the sweeps' methods on these instances and α, and a sentence for each name that several have.

    Namesakes that are the same method become one. The others get their sweep's name added to their own.
    """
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
    """Yield a StoredMethod for each label of each sweep, with its rows on these instances and α.

    Heuristics are compared at the same r. Where the sweeps' values of r differ, each value gives a method of its own
    instead, and becomes part of the name of a heuristic that uses it.
    """
    same_r = len({frozenset(sweep.rows["r"].fillna(-1)) for sweep in sweeps}) == 1
    for sweep in sweeps:
        about = sweep.about
        shared = sweep.rows[sweep.rows["digest"].isin(digests) & sweep.rows["alpha"].isin(alphas)]
        r_groups = pd.Series(0, shared.index) if same_r else shared["r"].fillna(-1)
        for (label, r), rows in shared.groupby(["label", r_groups], sort=False):
            runs = rows["run"].unique().tolist()
            methods = {run: stored_method(about, run, label, rows["options"].iloc[0]) for run in runs}
            rows = rows.assign(method=rows["run"].map(methods), sweep=sweep.name)
            rows["provenance"] = [about["runs"][run] for run in rows["run"]]
            name = label
            if not same_r:
                rows["r"] = pd.array([None] * len(rows), dtype="Int64")
                if r >= 0 and "r" in about["heuristics"][label]["needs"]:
                    name = f"{label}, r={r}"
                    if "method" not in about["runs"][runs[0]]:  # an earlier record's method does not hold its r
                        rows["method"] += f" r={r}"
            caveats = [caveat for run in runs for caveat in about["runs"][run].get("caveats", ())]
            yield StoredMethod(sweep, label, name, rows, stored_inputs(about, label), list(dict.fromkeys(caveats)))


def _first_namesakes(stored_methods: list[StoredMethod]) -> list[StoredMethod]:
    """Return the first group of methods that share a name, or an empty list if all names differ."""
    by_name: dict[str, list[StoredMethod]] = {}
    for method in stored_methods:
        by_name.setdefault(method.name, []).append(method)
    return next((namesakes for namesakes in by_name.values() if len(namesakes) > 1), [])


def select(
    stored_methods: list[StoredMethod], papers: Papers, selection: Selection, control: str | None
) -> tuple[list[StoredMethod], str | None]:
    """Apply --only and --rename, and return the methods that are wanted, under their new names, and the control's name.

    The methods of `papers` are chosen and renamed likewise, in place.
    """
    taken = [method.name for method in stored_methods]
    papers.methods = {published_label(name, taken): method for name, method in papers.methods.items()}
    labels = {method.name: method.rows["heuristic"].iloc[0] for method in stored_methods}
    labels |= {label: label for label in papers.methods}
    renamed = dict(_renaming(text, labels) for text in selection.rename)
    wanted = _wanted(selection.only, labels, renamed)

    kept = _under_new_names([method for method in stored_methods if method.name in wanted], renamed)
    if all(is_published(method.sweep.about, method.label) for method in kept):
        ours = [method.name for method in stored_methods if not is_published(method.sweep.about, method.label)]
        raise InputError(f"--only leaves no method that was run here. Add one of: {listed(ours, 20)}.")

    # A table that was asked for stays whole, unless some of its methods are named.
    chosen = [label for label in papers.methods if label in wanted] or list(papers.methods)
    final = {method.name: method.heuristic for method in kept}
    of_papers = {}
    for label in chosen:
        name = renamed.get(label, label)
        if name in final:
            raise _clash(name, "one is a paper's")
        final[name] = name
        of_papers[name] = papers.methods[label]
    papers.methods = of_papers
    _mark_versions(kept)
    return kept, _control(control, labels, renamed, final)


def _under_new_names(stored_methods: list[StoredMethod], renamed: dict[str, str]) -> list[StoredMethod]:
    """Rename the methods in place, and return them with namesakes joined. Raise InputError if namesakes differ."""
    kept: list[StoredMethod] = []
    for method in stored_methods:
        method.is_renamed = method.name in renamed
        method.name = renamed.get(method.name, method.name)
        namesake = next((other for other in kept if other.name == method.name), None)
        if namesake is None:
            kept.append(method)
        elif reason := namesake.difference(method):
            raise _clash(method.name, reason)
        else:
            namesake.absorb(method)
    return kept


def _clash(name: str, reason: str) -> InputError:
    """Return the error for a renaming that gives two different methods one name."""
    return InputError(f'--rename would call two methods "{name}", and {reason}. Give each a name of its own.')


def _renaming(text: str, labels: dict[str, str]) -> tuple[str, str]:
    """Return the label and the new name in a text OLD=NEW.

    Either side may hold a = too, so the longest start of the text that names a method is the old name.
    """
    splits = [(text[:place], text[place + 1 :].strip()) for place, char in enumerate(text) if char == "="]
    if not splits or not splits[-1][1]:
        raise InputError(f"--rename '{text}' gives no new name. Write it as --rename 'OLD=NEW'.")
    old, new = next((split for split in reversed(splits) if labels_called(split[0], labels)), splits[-1])
    return one_label(old, labels, "method to rename"), new


def _wanted(only: list[str], labels: dict[str, str], renamed: dict[str, str]) -> set[str]:
    """Return the labels of the methods that the texts of --only name, or all labels if there are no texts.

    Each text lists names, old or new, between commas. A name may hold commas too, so the longest one is taken.
    """

    def called(name: str) -> list[str]:
        """Return the labels that were renamed to this name, or else those that it stands for."""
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
    """Return the final name of the control, which the user may call by its new name or its old one. None stays None.

    `labels` and `final` give each method's heuristic, before and after the methods were chosen and renamed.
    """
    if name is None:
        return None
    if not labels_called(name, final):  # then it may be an old name
        left = {label: heuristic for label, heuristic in labels.items() if renamed.get(label, label) in final}
        if labels_called(name, left):
            label = one_label(name, left, "control")
            return renamed.get(label, label)
    return one_label(name, final, "control")


def _mark_versions(stored_methods: list[StoredMethod]) -> None:
    """Add a mark to the column "method" of each method that has an earlier one's code and options, but differs.

    Of the runs with one value in that column, only one is ranked. The same code with other inputs or results is another
    method, and must be ranked too.
    """
    marks: dict[StoredMethod, str] = {}
    for index, method in enumerate(stored_methods):
        methods = set(method.rows["method"])
        alike = [other for other in stored_methods[:index] if set(other.rows["method"]) == methods]
        same_method = [other for other in alike if other.sweep is method.sweep or not other.difference(method)]
        if same_method:
            marks[method] = marks[same_method[0]]
        elif alike:
            marks[method] = f" {method.name}"
        else:
            marks[method] = ""
    for method, mark in marks.items():
        method.rows = method.rows.assign(method=method.rows["method"] + mark)
