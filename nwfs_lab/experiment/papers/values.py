"""Values from papers, for a sweep's instances: best-known values, and the results of other methods.

The setting `reference` may name a file whose values all results are measured against, and `published` one whose methods
are ranked beside ours. An instance is known by its digest, a hash, and an objective by its key: "makespan", "tct" or
the name of another.
"""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nwfs_lab.config import REFERENCES, Settings
from nwfs_lab.experiment.axes.compared_figure import Goal, keys_of, name_of_key
from nwfs_lab.experiment.papers.instances import MAX_LISTED, Names, Subject
from nwfs_lab.instances import catalogued
from nwfs_lab.support import InputError, coded, counted, listed, refusal
from nwfs_lab.tables import PrintedValue, checking_roles, read_values, warnings_as_one

COLUMNS = {"makespan": "makespan", "tct": "total_completion_time"}  # of the results, by the objective's key
Values = dict[tuple[str, str], PrintedValue]  # by (instance digest, objective)
_TYPICAL, _BEST, _BEST_KNOWN = "typical", "best", "best_known"
_Table = dict[tuple[str, str], Values]  # by method, and by one of those three


@dataclass
class Published:
    """The results that a paper gives for one method."""

    name: str  # in the paper, whatever it is called here
    values: Values = field(default_factory=dict)  # those that are ranked: its means, where the paper has them
    bests: Values = field(default_factory=dict)  # the best of its runs, where the paper has them beside those

    def caveats(self, objective: str) -> list[str]:
        """Return clauses on why the method's values for this objective may not compare fairly with ours."""
        values = [value for (_, name), value in self.values.items() if name == objective]
        caveats = []
        if any(value.statistic in (_BEST, _BEST_KNOWN) for value in values):
            caveats.append("its values are the best of several runs, which flatters it beside a mean")
        runs = {value.runs for value in values if value.runs}
        if len(runs) > 1:
            caveats.append(f"it has from {min(runs)} to {max(runs)} runs an instance, so some may have been left out")
        bests = [
            (best, self.values.get((digest, name))) for (digest, name), best in self.bests.items() if name == objective
        ]
        if swapped := [best.instance for best, mean in bests if mean and best.value > mean.value]:
            caveats.append(f"its best is worse than its mean on {listed(swapped, 3)}, so its columns may be swapped")
        return caveats


@dataclass
class Papers:
    """All that a sweep takes from papers' tables: reference values, other methods' results, and warnings on them."""

    reference: Values = field(default_factory=dict)
    methods: dict[str, Published] = field(default_factory=dict)
    file: str = ""  # of the methods
    warnings: list[str] = field(default_factory=list)
    roles: str | None = None  # the setting by which a user says what the tables' columns are

    @classmethod
    def read(cls, settings: Settings, goals: Iterable[Goal], subjects: Iterable[Subject]) -> "Papers":
        """Read the files that the settings name, and keep the values that are of these instances."""
        reference, published = settings.reference, settings.published
        papers = cls(file=published or "", roles=settings.roles)
        goals = set(goals)
        if reference in REFERENCES and published is None:
            return papers
        names = Names(subjects)
        with checking_roles(settings.roles):
            if reference not in REFERENCES:
                papers._read_reference(reference, names, keys_of(goals, with_blends=True))
            if published is not None:
                # A paper's two objectives are seldom of one sequence, so they are never blended.
                papers._read_methods(published, names, keys_of(goals, with_blends=False))
        return papers

    @property
    def values(self) -> list[tuple[tuple[str, str], PrintedValue]]:
        """Every value of the reference and of the methods, each with its instance's digest and its objective."""
        tables = [self.reference]
        for method in self.methods.values():
            tables += [method.values, method.bests]
        return [item for table in tables for item in table.items()]

    def _warn(self, code: str, text: str) -> None:
        """Note a warning, under the code of its kind of problem."""
        self.warnings.append(coded(code, text))

    def _read_reference(self, file: str, names: Names, objectives: list[str]) -> None:
        """Fill `reference` with a file's best-known values, or else with the least of its methods' values."""
        table = self._table(file, names, objectives)
        best_known = {(method, kind): values for (method, kind), values in table.items() if kind == _BEST_KNOWN}
        columns = best_known or _of_sound_methods(table)
        for values in columns.values():
            for key, value in values.items():
                if key not in self.reference or value.value < self.reference[key].value:
                    self.reference[key] = value
        if len({method for method, _ in table}) > 1 and not best_known:
            methods = listed(dict.fromkeys(method for method, _ in columns), MAX_LISTED)
            self._warn("best-known", f"{file} has no best-known values, so the reference is the least of {methods}.")
        for objective in objectives:
            if missing := names.lacking(_digests(self.reference, objective)):
                self._warn(
                    "missing-values",
                    f"{file} has no {name_of_key(objective)} for {missing}. The default reference stands in.",
                )

    def _read_methods(self, file: str, names: Names, objectives: list[str]) -> None:
        """Fill `methods` with a file's results, and warn of those that lack instances.

        A method is ranked by its typical values where it has them, and else by its best. Best-known values count as a
        method's best only if the file has nothing else.
        """
        table = self._table(file, names, objectives)
        results = {(method, kind): values for (method, kind), values in table.items() if kind != _BEST_KNOWN}
        if results and len(results) < len(table):
            problem = f"The best-known values in {file} are no method's, and are left out"
            self._warn("best-known", f"{problem}. The file can be the reference too.")
        table = results or {(method, _BEST): values for (method, _), values in table.items()}
        for name in dict.fromkeys(method for method, _ in table):
            typical = table.get((name, _TYPICAL), {})
            has_typical = {objective for _, objective in typical}
            self.methods[name] = method = Published(name, dict(typical))
            for (digest, objective), best in table.get((name, _BEST), {}).items():
                if objective in has_typical:
                    method.bests[digest, objective] = best
                else:
                    method.values[digest, objective] = best
            for objective in objectives:
                covered = _digests(method.values, objective)
                if covered and (missing := names.lacking(covered)):
                    self._warn(
                        "missing-values",
                        f"{file} has no {name_of_key(objective)} of {name} for {missing}. It is not ranked on a set "
                        "that it covers in part: choose those that it has with instances.names=[...].",
                    )

    def _table(self, file: str, names: Names, objectives: list[str]) -> _Table:
        """Return a file's values for the sweep's instances, by method and by kind: typical, best or best-known.

        Raise InputError if it has none for these instances and objectives, or two that contradict each other.
        """
        if not objectives:
            raise refusal("no-values", f"{file} has nothing for this sweep's α: papers have α = 1 or 0. Add one.")
        values, reading_warnings = _values_of_each(Path(file).expanduser(), objectives, self.roles)
        if reading_warnings:
            self.warnings.append(warnings_as_one(file, reading_warnings))
        values = self._with_objectives(file, values, objectives)
        table: _Table = {}
        for value in values:
            statistic = value.statistic if value.statistic in (_BEST, _BEST_KNOWN) else _TYPICAL
            column = (value.method or Path(file).stem, statistic)
            for digest in names.digests(value):
                earlier = table.setdefault(column, {}).setdefault((digest, value.objective), value)
                if earlier.value != value.value:
                    raise refusal(
                        "repeated",
                        f"{value.place}: {value.instance} has another value at {earlier.place}. Keep one, or give "
                        "each method a name of its own. If they are runs of one method, number them in a column run.",
                    )
        mismatch = names.refusal(file)
        if not any(_digests(found, objective) for found in table.values() for objective in objectives):
            their_names = listed(dict.fromkeys(value.instance for value in values), 3)
            ours = listed((subject.name for subject in names.by_digest.values()), 3)
            raise refusal(
                "other-instances",
                mismatch
                or f"{file} names none of this sweep's instances. It has {their_names}, and the sweep has {ours}. "
                "Choose other instances, or correct the names.",
            )
        if mismatch:
            self._warn("other-instances", mismatch)
        named_methods = {value.method for value in values if value.method}
        if absent := named_methods - {method for method, _ in table}:
            methods = listed(sorted(absent), MAX_LISTED)
            self._warn("missing-values", f"{file} has none of this sweep's instances for {methods}.")
        return table

    def _with_objectives(self, file: str, values: list[PrintedValue], objectives: list[str]) -> list[PrintedValue]:
        """Return the values, giving the sweep's objective, with a warning, to those whose table does not name one.

        Raise InputError if the sweep has several that it could be, or if no value is of any of the sweep's objectives.
        """
        if unnamed := [value for value in values if not value.objective]:
            titles = objectives if set(objectives) - COLUMNS.keys() else COLUMNS
            choices = " or ".join(f'"{name_of_key(key).replace("_", " ")}"' for key in titles)
            remedy = f"write {choices} on a line above the headings"
            if len(objectives) > 1:
                raise refusal(
                    "objective", f"{unnamed[0].place}: the table does not say what its values are. To say so, {remedy}."
                )
            assumed = name_of_key(objectives[0]).replace("_", " ")
            advice = f"Else {remedy}." if objectives[0] in COLUMNS else f"To confirm it, {remedy}."
            self._warn("objective", f"{file} does not say what its values are, so they count as {assumed}. {advice}")
            values = [dataclasses.replace(value, objective=value.objective or objectives[0]) for value in values]
        if not any(value.objective in objectives for value in values):
            other = values[0].objective
            raise refusal(
                "no-values",
                f"{file} has nothing for this sweep's α, only the {name_of_key(other)}. "
                f"Set alpha={int(other == 'makespan')}, or give another file.",
            )
        return values

    def impossible(self, bounds: dict[tuple[str, str], tuple[float | None, bool]]) -> list[str]:
        """Return a sentence for the reference, and for each method, that has values below a lower bound.

        `bounds` has, by digest and objective, the bound or None, and whether it is the optimum.
        """
        sources = [("The reference", self.reference)]
        sources += [(name, method.values | method.bests) for name, method in self.methods.items()]
        sentences = []
        for source, values in sources:
            below = []
            for key, value in values.items():
                bound, is_optimum = bounds[key]
                if bound is not None and is_below(value.value, bound):
                    kind = "its proven optimum" if is_optimum else "a lower bound"
                    below.append(f"{value.instance} has {value.value:.12g}, but {kind} is {bound:.12g}")
            if below:
                more = "; and more" if len(below) > 5 else ""
                sentences.append(
                    f"{source} has {counted(len(below), 'value')} below what any no-wait schedule can reach: "
                    f"{'; '.join(below[:5])}{more}. Most likely they are for the ordinary "
                    "flow shop, where jobs may wait."
                )
        return sentences


def _values_of_each(path: Path, objectives: list[str], roles: str | None) -> tuple[list[PrintedValue], list[str]]:
    """Return a file's values for these objectives, and the warnings from reading it.

    Each reading finds the makespans and one other objective. The file need not have them all, so a reading that fails
    becomes a warning, unless all fail.
    """
    sought = [key for key in objectives if key != "makespan"] or ["tct"]
    values: list[PrintedValue] = []
    warnings_of_each, errors = [], []
    for objective in sought:
        try:
            found, warnings = read_values(path, objective, roles)
        except InputError as error:
            errors.append(error)
        else:
            values += found
            warnings_of_each.append(warnings)
    if not warnings_of_each:
        raise errors[0]
    # A column that one reading left out is no loss if another took it.
    common = [warning for warning in warnings_of_each[0] if all(warning in others for others in warnings_of_each)]
    return values, [*common, *map(str, errors)]


def is_below(value: Any, bound: Any) -> Any:
    """Return whether a value is below a bound by more than the rounding of floats. It takes numbers or columns."""
    return value < bound - 1e-12 * abs(bound)


def _of_sound_methods(table: _Table) -> _Table:
    """Return the table without the methods that would not be ranked, as far as can be told before any solve.

    First those go that have a value below the catalogue's lower bound, and then those that lack instances. A step that
    would leave none is skipped.
    """

    def is_possible(values: Values) -> bool:
        """Return whether none of these values is below the catalogue's lower bound."""
        pairs = [(printed, catalogued(*key)) for key, printed in values.items()]
        return not any(is_below(printed.value, known.lower_bound) for printed, known in pairs if known)

    refuted = {method for (method, _), values in table.items() if not is_possible(values)}
    possible = {column: values for column, values in table.items() if column[0] not in refuted} or table
    covered = {key for values in possible.values() for key in values}
    complete = {method for (method, _), values in possible.items() if values.keys() == covered}
    return {column: values for column, values in possible.items() if column[0] in complete} or possible


def _digests(values: Values, objective: str) -> set[str]:
    """Return the digests of the instances that have a value for this objective."""
    return {digest for digest, name in values if name == objective}
