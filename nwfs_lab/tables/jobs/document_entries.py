"""The named values of a JSON or MiniZinc file: its matrix, the sizes that it declares, and the rest."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from nwfs_lab.support import InputError, listed, unknown
from nwfs_lab.tables.documents import Flat
from nwfs_lab.tables.grid import Grid, Number, option, words_of
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.document_scope import Keys, Position, Scope
from nwfs_lab.tables.numbers import is_numeric
from nwfs_lab.tables.units import unit_named, units_of

_PANDAS_AXES = ("index", "columns")
_MAX_DEPTH = 6
_TIMED = (vocabulary.DUE_DATES, vocabulary.RELEASES, vocabulary.SETUPS)


def is_cell(value: Any) -> bool:
    return not isinstance(value, list | dict)


def text_of(value: Any) -> str:
    return value if isinstance(value, Number) else value.strip() if isinstance(value, str) else str(value)[:60]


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
        elif value and is_rows(value) and all(map(is_vector, value)) and not Entries.kind(name):
            yield value


def _walk(value: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    if _lists_instances(value):
        for number, item in enumerate(value, start=1):
            yield from _walk(item, (*keys, Position(number)))
    elif isinstance(value, dict) and not _is_table(value) and len(keys) < _MAX_DEPTH:
        for key, item in value.items():
            yield from _walk(item, (*keys, key))
    else:
        yield keys, value


def last_part(name: str) -> str:
    return name.rpartition(".")[2]


class Entries:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._by_keys = dict(_walk(grid.document, ()))
        self._hold({".".join(keys): value for keys, value in self._by_keys.items()})

    def _hold(self, values: dict[str, Any]) -> None:
        self.values = values
        self.tables = [name for name, value in values.items() if _is_table(value)]

    def take_times(self, wanted: str | None) -> tuple[str, Any]:
        """From then on, only the entries that go with these times are held."""
        if wanted is not None and wanted not in self.tables:
            raise unknown(f"matrix of {self.grid.file}", wanted, self.tables)
        matrices = [name for name in self.tables if not (self.kind(name) or self.is_of_machines(name))]
        names = [wanted] if wanted else matrices
        if len(names) == 1:
            self._narrow_to(self._scope_of(names[0], set(matrices)))
            return names[0], self.values.pop(names[0])
        what = "a whole matrix in each item" if isinstance(self.grid.document, list) else "several matrices"
        several = f"{what}: {listed(names)}. Name one with {option('sheet', 'NAME')}."
        none = "no matrix of times. Give one with a row a job, such as [[7, 3], [4, 8]]."
        raise InputError(f"{self.grid.file} is {self.grid.unit}, and holds {several if names else none}")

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
            if keys == scope.matrix:
                continue
            if scope.is_anothers(keys):
                if len(keys) == 1 and self._lists_shops(parts[keys]):
                    remedy = f'If one is the shop of "{times}", copy its entries there.'
                    self.grid.warnings.append(f'{self.grid.file}, "{keys[0]}" lists shops, and was left out. {remedy}')
                continue
            name, value = ".".join(keys), parts[keys]
            if keys[-1] in scope.matrix and self.kind(parent := ".".join(keys[:-1])):
                name = parent  # "setups.monday" is read as "setups"
            role, place = self._role(name, value), f'{self.grid.file}, "{name}"'
            if role and nearest.setdefault(role, scope.nearness(keys)) > scope.nearness(keys):
                continue  # a shared value gives way to the instance's own
            if not scope.is_outer(keys):
                values[name] = value
                if role and scope.is_doubtful(keys):
                    self.grid.warnings.append(f'{place} was taken to hold for "{times}". If it does not, take it out.')
            elif role:
                remedy = f'If it holds for "{times}", copy it there.'
                self.grid.warnings.append(f"{place} stands beside other times, and was left out. {remedy}")
        self._hold(values)

    def _lists_shops(self, value: Any) -> bool:
        items = [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []
        return any(self.kind(key) in (vocabulary.CAPACITIES, vocabulary.SETUPS) for item in items for key in item)

    def _role(self, name: str, value: Any) -> tuple[object, ...] | None:
        """Equal for two entries that state the same thing, and None for one that states nothing of the shop."""
        words = words_of(last_part(name))
        if self.axis(name) is not None:
            return self.axis(name), is_cell(value)
        is_unit = words[-1:] in (["unit"], ["units"])
        variety = ("earliness" in words, vocabulary.is_for_the_first(last_part(name)))
        return (self.kind(name), is_unit, *variety) if is_unit or self.kind(name) else None

    @staticmethod
    def kind(name: str) -> str | None:
        kind = vocabulary.figure_in(last_part(name))
        return None if kind == vocabulary.OTHER else kind

    def is_of_machines(self, name: str) -> bool:
        """Beside the times: each job's route, or a list of the stages."""
        named = re.fullmatch(r"mc|\w*(machine|stage|route|routing)\w*", "".join(words_of(last_part(name))))
        return len(self.tables) > 1 and bool(named) and not headings.is_time(name) and self.kind(name) not in _TIMED

    def axis(self, name: str) -> int | None:
        return _PANDAS_AXES.index(name) if name in _PANDAS_AXES else headings.axis_counted_by(last_part(name))

    def declared(self, axis: int) -> tuple[int | None, list[str] | None]:
        """The number of jobs (axis 0) or machines, and their names, as far as the file gives them."""
        count, names = None, None
        for value in (value for name, value in self.values.items() if self.axis(name) == axis):
            if is_cell(value):
                count = self.extent(text_of(value)) or count
            elif isinstance(value, list) and all(map(is_cell, value)) and len(set(value)) == len(value):
                count, names = len(value), list(map(text_of, value))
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
                    return unit_named(text_of(value))
        return None

    def size_of_set(self, text: str) -> int | None:
        """A set such as JOB is often defined in the model, and not in the data."""
        axis = headings.axis_counted_by(text)
        return self.extent(text) or (None if axis is None else self.declared(axis)[0])
