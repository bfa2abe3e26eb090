"""The named values of a JSON or MiniZinc file: its matrix, the sizes that it declares, and the rest."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import takewhile
from typing import Any

from nwfs_lab.support import listed, refusal, unknown
from nwfs_lab.tables.column import HEADING, LEFT_OVER, NAMED, UNUSED, Column
from nwfs_lab.tables.documents import Flat
from nwfs_lab.tables.grid import Grid, Number, key, option, words_of
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.document_scope import Keys, Position, Scope
from nwfs_lab.tables.jobs.hints import CAPACITIES, JOB, MACHINE, TIME, UNIT
from nwfs_lab.tables.jobs.job_data import JOB_KEYS
from nwfs_lab.tables.numbers import is_numeric
from nwfs_lab.tables.units import unit_named, units_of

_PANDAS_AXES = ("index", "columns")
_MAX_DEPTH = 6
_KINDS = {role: kind for kind, role in JOB_KEYS.items()} | {
    CAPACITIES: vocabulary.CAPACITIES,
    "setups": vocabulary.SETUPS,
}
_TIMED = (vocabulary.DUE_DATES, vocabulary.RELEASES, vocabulary.SETUPS)


def is_cell(value: Any) -> bool:
    return not isinstance(value, list | dict)


def text_of(value: Any) -> str:
    return value if isinstance(value, Number) else value.strip() if isinstance(value, str) else str(value)[:60]


def _cells_in(value: Any) -> Iterator[str]:
    if is_cell(value):
        yield text_of(value)
    else:
        for item in value.values() if isinstance(value, dict) else value:
            yield from _cells_in(item)


def is_vector(value: Any) -> bool:
    return (
        isinstance(value, list) and bool(value) and all(is_cell(item) and is_numeric(text_of(item)) for item in value)
    )


def is_rows(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, list) and all(map(is_cell, row)) for row in value)


def _is_table(value: Any) -> bool:
    if isinstance(value, Flat):
        return len(value.sets) > 1
    if isinstance(value, list):
        return bool(value) and not any(map(is_cell, value)) and _holds_numbers(value)
    if not isinstance(value, dict) or len(value) < 2 or len({type(item) for item in value.values()}) > 1:
        return False
    rows = [list(item.values()) if isinstance(item, dict) else item for item in value.values()]
    return is_rows(rows) and any(map(is_vector, rows))


def _holds_numbers(value: Any) -> bool:
    if is_cell(value):
        return is_numeric(text_of(value))
    if isinstance(value, dict):
        figures = (
            item for name, item in value.items() if headings.heads_machines(name) or not headings.is_identifier(name)
        )
        return any(map(_holds_numbers, figures))
    return any(map(_holds_numbers, value))


def _lists_instances(value: Any) -> bool:
    """Whether each item has a matrix of its own, and is not a job with its pairs of machine and time."""
    if not isinstance(value, list) or not value or not all(isinstance(item, dict) for item in value):
        return False
    matrices = list(takewhile(bool, (next(_matrices_in(item, 0), []) for item in value)))
    if len(matrices) < len(value):
        return False
    if any(len(row) != 2 for matrix in matrices for row in matrix):
        return True
    routes = {tuple(sorted((text_of(row[0]) for row in matrix), key=headings.natural)) for matrix in matrices}
    return not (len(routes) == 1 < len(value) or any(headings.counts_up(list(route), (0, 1)) for route in routes))


def _matrices_in(item: dict[str, Any], depth: int) -> Iterator[list[list[Any]]]:
    for name, value in item.items():
        if isinstance(value, dict) and depth < _MAX_DEPTH:
            yield from _matrices_in(value, depth + 1)
        elif value and is_rows(value) and all(map(is_vector, value)) and not kind_of(name):
            yield value


def _walk(value: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    if _lists_instances(value):
        for number, item in enumerate(value, start=1):
            yield from _walk(item, (*keys, Position(number)))
    elif isinstance(value, dict) and not _is_table(value) and len(keys) < _MAX_DEPTH:
        for name, item in value.items():
            yield from _walk(item, (*keys, name))
    else:
        yield keys, value


def last_part(name: str) -> str:
    return name.rpartition(".")[2]


def kind_of(name: str) -> str | None:
    """Return the kind of figures that a key speaks of, if it is one that can be read."""
    kind = vocabulary.figure_in(last_part(name))
    return None if kind == vocabulary.OTHER else kind


class Entries:
    """`values` has each entry under its keys, joined by dots. `named` has the user's roles."""

    def __init__(self, grid: Grid, named: dict[str, str]) -> None:
        self.grid, self._named = grid, {key(name): role for name, role in named.items()}
        self._all = dict(_walk(grid.document, ()))
        self._by_keys = {keys: value for keys, value in self._all.items() if self._named_role(keys) != UNUSED}
        self._keys = {".".join(keys): keys for keys in self._by_keys}
        self._used: dict[Keys, str] = {}  # each with its role
        self._hold({".".join(keys): value for keys, value in self._by_keys.items()})

    def _named_role(self, keys: Sequence[str]) -> str | None:
        """Return the role that the user gave to an entry, or to an object that holds it."""
        roles = (self._named.get(key(".".join(keys[:depth]))) for depth in range(len(keys), 0, -1))
        return next(filter(None, roles), None)

    def is_named(self, name: str) -> bool:
        return key(name) in self._named

    def use(self, name: str, role: str) -> None:
        self._used[self._keys[name]] = role

    def account(self) -> list[Column]:
        """Return every key with its role. An object of which nothing is used stands for all that it holds."""
        holding = {keys[:depth] for keys in self._used for depth in range(len(keys))} | {()}
        columns: dict[Keys, Column] = {}
        for keys, value in self._all.items():
            parts = [used for used in self._used if used[:-1] == keys] if keys in holding else []
            shown = next((keys[:depth] for depth in range(len(keys)) if keys[:depth] not in holding), keys)
            if shown and shown not in columns:
                columns[shown] = column = Column(".".join(shown), len(columns), partial(_cells_in, value), "key")
                role = self._used.get(parts[0] if parts else keys, UNUSED)
                is_plain = role != UNUSED and (role != TIME or headings.is_time(column.heading))
                column.take(role, NAMED if self._named_role(shown) else HEADING if is_plain else LEFT_OVER)
                column.needs_no_word = shown[-1] == "name"
        return list(columns.values())

    def _hold(self, values: dict[str, Any]) -> None:
        self.values = values
        self.tables = [name for name, value in values.items() if _is_table(value)]

    def take_times(self, wanted: str | None) -> tuple[str, Any]:
        """From then on, only the entries that go with these times are held."""
        wanted = wanted or next((name for name in self.tables if self._named.get(key(name)) == TIME), None)
        if wanted is not None and wanted not in self.tables:
            raise unknown(f"matrix of {self.grid.file}", wanted, self.tables)
        matrices = [name for name in self.tables if not (self.kind(name) or self.is_of_machines(name))]
        names = [wanted] if wanted else matrices
        if len(names) == 1:
            self._narrow_to(self._scope_of(names[0], set(matrices)))
            self.use(names[0], TIME)
            return names[0], self.values.pop(names[0])
        what = "a whole matrix in each item" if isinstance(self.grid.document, list) else "several matrices"
        several = f"{what}: {listed(names)}. Name one with {option('sheet', 'NAME')}."
        none = "no matrix of times. Give one with a row a job, such as [[7, 3], [4, 8]]."
        raise refusal(
            "ambiguous-role" if names else "no-data",
            f"{self.grid.file} is {self.grid.unit}, and holds {several if names else none}",
        )

    def _scope_of(self, name: str, matrices: set[str]) -> Scope:
        matrix = next(keys for keys in self._by_keys if ".".join(keys) == name)
        others = []
        for keys, value in self._by_keys.items():
            parent_kind = self.kind(".".join(keys[:-1]))
            is_setups = parent_kind == vocabulary.SETUPS and isinstance(value, list) and all(map(is_rows, value))
            # Beside "monday.times", even a "tuesday.times" that is empty or names a file marks another instance.
            is_times = not value or isinstance(value, str) or _is_table(value)
            is_namesake = keys[-1:] == matrix[-1:] and not parent_kind and is_times
            if keys != matrix and not is_setups and (".".join(keys) in matrices or is_namesake):
                others.append(keys)
        return Scope(matrix, others)

    def _narrow_to(self, scope: Scope) -> None:
        if not scope.others:
            return
        times = ".".join(scope.matrix)
        values = {times: self.values[times]}
        nearest: dict[tuple[object, ...], tuple[int, bool]] = {}  # by role
        parts: dict[Keys, Any] = {}
        for keys, value in self._by_keys.items():
            parts |= scope.parts(keys, value)
        for keys in sorted(parts, key=scope.nearness, reverse=True):
            if keys == scope.matrix or scope.is_anothers(keys):
                continue
            name, value = ".".join(keys), parts[keys]
            if keys[-1] in scope.matrix and self.kind(parent := ".".join(keys[:-1])):
                name = parent  # "setups.monday" is read as "setups"
            role = self._role(name, value)
            if role and nearest.setdefault(role, scope.nearness(keys)) > scope.nearness(keys):
                continue  # a shared value gives way to the instance's own
            if not scope.is_outer(keys):
                values[name], self._keys[name] = value, keys
                if role and scope.is_doubtful(keys):
                    self.grid.warn("shared-key", f'"{name}" was taken to hold for "{times}". If not, take it out.')
        self._hold(values)

    def _role(self, name: str, value: Any) -> tuple[object, ...] | None:
        """Equal for two entries that state the same thing, and None for one that states nothing of the shop."""
        words = words_of(last_part(name))
        if self.axis(name) is not None:
            return self.axis(name), is_cell(value)
        is_unit = words[-1:] in (["unit"], ["units"])
        variety = ("earliness" in words, vocabulary.is_for_the_first(last_part(name)))
        return (self.kind(name), is_unit, *variety) if is_unit or self.kind(name) else None

    def kind(self, name: str) -> str | None:
        role = self._named.get(key(name))
        return _KINDS.get(role) if role else kind_of(name)

    def is_of_machines(self, name: str) -> bool:
        """Beside the times: each job's route, or a list of the stages."""
        named = re.fullmatch(r"mc|\w*(machine|stage|route|routing)\w*", "".join(words_of(last_part(name))))
        return len(self.tables) > 1 and bool(named) and not headings.is_time(name) and self.kind(name) not in _TIMED

    def axis(self, name: str) -> int | None:
        if role := self._named.get(key(name)):
            return {JOB: 0, MACHINE: 1}.get(role)
        return _PANDAS_AXES.index(name) if name in _PANDAS_AXES else headings.axis_counted_by(last_part(name))

    def declared(self, axis: int) -> tuple[int | None, list[str] | None]:
        """The number of jobs (axis 0) or machines, and their names, as far as the file gives them."""
        count, names = None, None
        for name, value in self.values.items():
            if self.axis(name) != axis:
                continue
            if is_cell(value) and (size := self.extent(text_of(value))):
                count = size
                self.use(name, "size")
            elif isinstance(value, list) and all(map(is_cell, value)) and len(set(value)) == len(value):
                count, names = len(value), list(map(text_of, value))
                self.use(name, (JOB, MACHINE)[axis])
        return count, names

    def extent(self, text: str, depth: int = 0) -> int | None:
        """Of a number, a range such as 1..n, or the name of either."""
        value = self.values.get(text := text.strip())
        if isinstance(value, list):
            return len(value)
        if depth > 3 or (value is None and ".." not in text):
            return int(text) if text.isdecimal() and len(text) < 9 else None
        low, dots, high = (text if value is None else text_of(value)).partition("..")
        first, last = (self.extent(part, depth + 1) for part in ((low, high) if dots else ("1", low)))
        return None if first is None or last is None else last - first + 1

    @property
    def unit(self) -> str | None:
        return self._stated_unit(None)

    def unit_of(self, name: str, kind: str) -> str | None:
        """Of other figures than the times: as in "due_h", or under "due_unit"."""
        return units_of([last_part(name)])[0] or self._stated_unit(kind)

    def _stated_unit(self, kind: str | None) -> str | None:
        for name, value in self.values.items():
            if (name_words := words_of(name))[-1:] in (["unit"], ["units"]):
                named = self.kind(" ".join(name_words[:-1]))
                if (named if named in _TIMED else None) == kind:
                    if unit := unit_named(text_of(value)):
                        self.use(name, UNIT)
                    return unit
        return None

    def size_of_set(self, text: str) -> int | None:
        """A set such as JOB is often defined in the model, and not in the data."""
        axis = headings.axis_counted_by(text)
        return self.extent(text) or (None if axis is None else self.declared(axis)[0])
