"""The entries of a JSON or MiniZinc file: its matrix of times, the sizes that it declares, and the rest.

An entry is a value under its keys, and its name is those keys joined by dots, as in "monday.times". Numbers are still
text, and a `Flat` is the items of a MiniZinc array. An entry's kind is what its name says that it holds, such as due
dates or setups. Its role is what it was used for, or what the user said that it is.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial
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
    """Tell whether it is a single value, and neither a list nor an object."""
    return not isinstance(value, list | dict)


def text_of(value: Any) -> str:
    """Return a value as the text of a cell. One that is no text is cut to 60 characters."""
    if isinstance(value, Number):
        return value
    return value.strip() if isinstance(value, str) else str(value)[:60]


def _cells_in(value: Any) -> Iterator[str]:
    """Yield the text of every single value within it, at any depth."""
    if is_cell(value):
        yield text_of(value)
    else:
        items = value.values() if isinstance(value, dict) else value
        for item in items:
            yield from _cells_in(item)


def is_vector(value: Any) -> bool:
    """Tell whether it is a list of one number or more."""
    return (
        isinstance(value, list) and bool(value) and all(is_cell(item) and is_numeric(text_of(item)) for item in value)
    )


def is_rows(value: Any) -> bool:
    """Tell whether it is a list of lists of single values. An empty list is."""
    return isinstance(value, list) and all(isinstance(row, list) and all(map(is_cell, row)) for row in value)


def _is_table(value: Any) -> bool:
    """Tell whether a value may be a table of figures.

    That is an array of two dimensions or more, a list of lists or objects with some number in them, or an object of two
    rows or more of which one is all numbers.
    """
    if isinstance(value, Flat):
        return len(value.sets) > 1
    if isinstance(value, list):
        return bool(value) and not any(map(is_cell, value)) and _holds_numbers(value)
    if not isinstance(value, dict) or len(value) < 2 or len({type(item) for item in value.values()}) > 1:
        return False
    rows = [list(item.values()) if isinstance(item, dict) else item for item in value.values()]
    return is_rows(rows) and any(map(is_vector, rows))


def _holds_numbers(value: Any) -> bool:
    """Tell whether there is a number anywhere within it, other than under a key such as "id" or "job"."""
    if is_cell(value):
        return is_numeric(text_of(value))
    if isinstance(value, dict):
        figures = (
            item for name, item in value.items() if headings.heads_machines(name) or not headings.is_identifier(name)
        )
        return any(map(_holds_numbers, figures))
    return any(map(_holds_numbers, value))


def _lists_instances(value: Any) -> bool:
    """Tell whether it is a list of objects that each have a matrix, and so are instances.

    Matrices that look like a job's pairs of machine and time do not count: their first columns are the same in all, or
    number the machines.
    """
    if not isinstance(value, list) or not value or not all(isinstance(item, dict) for item in value):
        return False
    matrices = []
    for item in value:
        matrix = next(_matrices_in(item, 0), None)
        if not matrix:
            return False
        matrices.append(matrix)
    if any(len(row) != 2 for matrix in matrices for row in matrix):
        return True
    routes = {tuple(sorted((text_of(row[0]) for row in matrix), key=headings.natural)) for matrix in matrices}
    share_a_route = len(routes) == 1 and len(value) > 1
    return not (share_a_route or any(headings.counts_up(list(route), (0, 1)) for route in routes))


def _matrices_in(item: dict[str, Any], depth: int) -> Iterator[list[list[Any]]]:
    """Yield the matrices of numbers in an object and the objects within it, but not setups or the like."""
    for name, value in item.items():
        if isinstance(value, dict) and depth < _MAX_DEPTH:
            yield from _matrices_in(value, depth + 1)
        elif value and is_rows(value) and all(map(is_vector, value)) and not kind_of(name):
            yield value


def _walk(value: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    """Yield the keys and the value of each entry, going down into objects that are no tables and lists of instances."""
    if _lists_instances(value):
        for number, item in enumerate(value, start=1):
            yield from _walk(item, (*keys, Position(number)))
    elif isinstance(value, dict) and not _is_table(value) and len(keys) < _MAX_DEPTH:
        for name, item in value.items():
            yield from _walk(item, (*keys, name))
    else:
        yield keys, value


def last_part(name: str) -> str:
    """Return the last key in an entry's name."""
    return name.rpartition(".")[2]


def kind_of(name: str) -> str | None:
    """Return the kind of figures that a name's last key speaks of, or None if it is none that can be read."""
    kind = vocabulary.figure_in(last_part(name))
    return None if kind == vocabulary.OTHER else kind


class Entries:
    """The entries of one file, with a record of what each was used for.

    `values` has each entry by its name, without those that the user called unused, and `tables` the names of those that
    may be tables. `named` has the user's roles.
    """

    def __init__(self, grid: Grid, named: dict[str, str]) -> None:
        self.grid = grid
        self._named = {key(name): role for name, role in named.items()}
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
        """Tell whether the user gave this entry a role."""
        return key(name) in self._named

    def use(self, name: str, role: str) -> None:
        """Record that the entry was used in this role."""
        self._used[self._keys[name]] = role

    def account(self) -> list[Column]:
        """Return every entry as a Column with its role, to tell the user what became of it.

        An object of which nothing is used stands for all that it holds.
        """
        # The objects that hold something used, the whole file among them.
        holding = {keys[:depth] for keys in self._used for depth in range(len(keys))} | {()}
        columns: dict[Keys, Column] = {}
        for keys, value in self._all.items():
            shown = next((keys[:depth] for depth in range(len(keys)) if keys[:depth] not in holding), keys)
            if not shown or shown in columns:
                continue
            column = Column(".".join(shown), len(columns), partial(_cells_in, value), "key")
            used_parts = [used for used in self._used if used[:-1] == keys] if keys in holding else []
            role = self._used.get(used_parts[0] if used_parts else keys, UNUSED)
            if self._named_role(shown):
                column.take(role, NAMED)
            elif role == UNUSED or (role == TIME and not headings.heads_times(column.heading)):
                column.take(role, LEFT_OVER)
            else:
                column.take(role, HEADING)
            column.needs_no_word = shown[-1] == "name"
            columns[shown] = column
        return list(columns.values())

    def _hold(self, values: dict[str, Any]) -> None:
        """Make these the entries that are read, and note which of them may be tables."""
        self.values = values
        self.tables = [name for name, value in values.items() if _is_table(value)]

    def take_times(self, wanted: str | None) -> tuple[str, Any]:
        """Take the matrix of times out of `values`, and return its name and its value.

        It is the one `wanted`, or that the user gave the role of time, or else the only one. Otherwise InputError is
        raised. From then on, `values` has only the entries that go with these times.
        """
        wanted = wanted or next((name for name in self.tables if self._named.get(key(name)) == TIME), None)
        if wanted is not None and wanted not in self.tables:
            raise unknown(f"matrix of {self.grid.file}", wanted, self.tables)
        matrices = [name for name in self.tables if not (self.kind(name) or self.is_of_machines(name))]
        names = [wanted] if wanted else matrices
        if len(names) == 1:
            self._narrow_to(self._scope_of(names[0], set(matrices)))
            self.use(names[0], TIME)
            return names[0], self.values.pop(names[0])
        holds = f"{self.grid.file} is {self.grid.unit}, and holds"
        if not names:
            remedy = "Give one with a row a job, such as [[7, 3], [4, 8]]."
            raise refusal("no-data", f"{holds} no matrix of times. {remedy}")
        what = "a whole matrix in each item" if isinstance(self.grid.document, list) else "several matrices"
        raise refusal("ambiguous-role", f"{holds} {what}: {listed(names)}. Name one with {option('sheet', 'NAME')}.")

    def _scope_of(self, name: str, matrices: set[str]) -> Scope:
        """Return the Scope that tells which entries go with this matrix, and which with the file's other instances."""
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
        """Drop from `values` the entries that belong to the file's other instances.

        Of two entries that state the same thing, the nearer to the matrix is kept. A warning names any that may not be
        meant for it.
        """
        if not scope.others:
            return
        times = ".".join(scope.matrix)
        values = {times: self.values[times]}
        nearest: dict[tuple[object, ...], tuple[int, bool]] = {}  # by subject
        parts: dict[Keys, Any] = {}
        for keys, value in self._by_keys.items():
            parts |= scope.parts(keys, value)
        for keys in sorted(parts, key=scope.nearness, reverse=True):
            if keys == scope.matrix or scope.is_anothers(keys):
                continue
            name, value = ".".join(keys), parts[keys]
            if keys[-1] in scope.matrix and self.kind(parent := ".".join(keys[:-1])):
                name = parent  # "setups.monday" is read as "setups"
            subject = self._subject(name, value)
            if subject and nearest.setdefault(subject, scope.nearness(keys)) > scope.nearness(keys):
                continue  # a shared value gives way to the instance's own
            if not scope.is_outer(keys):
                values[name] = value
                self._keys[name] = keys
                if subject and scope.is_doubtful(keys):
                    self.grid.warn("shared-key", f'"{name}" was taken to hold for "{times}". If not, take it out.')
        self._hold(values)

    def _subject(self, name: str, value: Any) -> tuple[object, ...] | None:
        """Return a tuple that is equal for two entries that state the same thing, such as the due dates.

        It is None for an entry that states nothing of the shop.
        """
        words = words_of(last_part(name))
        if self.axis(name) is not None:
            return self.axis(name), is_cell(value)
        is_unit = words[-1:] in (["unit"], ["units"])
        variety = ("earliness" in words, vocabulary.is_for_the_first(last_part(name)))
        return (self.kind(name), is_unit, *variety) if is_unit or self.kind(name) else None

    def kind(self, name: str) -> str | None:
        """Return the kind of figures in an entry, by the user's role for it or else by its name, or None."""
        role = self._named.get(key(name))
        return _KINDS.get(role) if role else kind_of(name)

    def is_of_machines(self, name: str) -> bool:
        """Tell whether an entry beside the times is, by its name, the jobs' routes or a list of the stages."""
        # As in "mc", "machine_order" or "routes".
        named = re.fullmatch(r"mc|\w*(machine|stage|route|routing)\w*", "".join(words_of(last_part(name))))
        return len(self.tables) > 1 and bool(named) and not headings.heads_times(name) and self.kind(name) not in _TIMED

    def axis(self, name: str) -> int | None:
        """Return 0 if the entry counts or names the jobs, 1 if it does the machines, and None otherwise."""
        if role := self._named.get(key(name)):
            return {JOB: 0, MACHINE: 1}.get(role)
        return _PANDAS_AXES.index(name) if name in _PANDAS_AXES else headings.axis_counted_by(last_part(name))

    def declared(self, axis: int) -> tuple[int | None, list[str] | None]:
        """Return the number of jobs (axis 0) or machines (axis 1) and their names, each None if the file lacks it.

        The entries that give them are recorded as used.
        """
        count, names = None, None
        for name, value in self.values.items():
            if self.axis(name) != axis:
                continue
            if is_cell(value) and (size := self.extent(text_of(value))):
                count = size
                self.use(name, "size")
            elif isinstance(value, list) and all(map(is_cell, value)) and len(set(value)) == len(value):
                count = len(value)
                names = list(map(text_of, value))
                self.use(name, JOB if axis == 0 else MACHINE)
        return count, names

    def extent(self, text: str, depth: int = 0) -> int | None:
        """Return the size that a number, a range such as 1..n, or the name of either or of a list gives, or None."""
        text = text.strip()
        value = self.values.get(text)
        if isinstance(value, list):
            return len(value)
        if depth > 3 or (value is None and ".." not in text):
            return int(text) if text.isdecimal() and len(text) < 9 else None
        definition = text if value is None else text_of(value)
        low, high = definition.split("..", 1) if ".." in definition else ("1", definition)
        first = self.extent(low, depth + 1)
        last = self.extent(high, depth + 1)
        return None if first is None or last is None else last - first + 1

    @property
    def unit(self) -> str | None:
        """The unit of the processing times, if an entry such as "unit" or "time_unit" states one."""
        return self._stated_unit(None)

    def unit_of(self, name: str, kind: str) -> str | None:
        """Return the unit of an entry of this kind: from its name, as in "due_h", or from one such as "due_unit"."""
        return units_of([last_part(name)])[0] or self._stated_unit(kind)

    def _stated_unit(self, kind: str | None) -> str | None:
        """Return the unit that an entry such as "due_unit" states for this kind, or for the times if that is None.

        Only the first such entry counts. It is recorded as used if it names a unit of time.
        """
        for name, value in self.values.items():
            words = words_of(name)
            if words[-1:] not in (["unit"], ["units"]):
                continue
            named_kind = self.kind(" ".join(words[:-1]))
            unit_is_for = named_kind if named_kind in _TIMED else None
            if unit_is_for == kind:
                if unit := unit_named(text_of(value)):
                    self.use(name, UNIT)
                return unit
        return None

    def size_of_set(self, text: str) -> int | None:
        """Return the size of an array's index set, such as 1..n or JOB, or None.

        A set such as JOB is often defined in the model and not in the data. The declared number of jobs or machines
        then stands for it.
        """
        axis = headings.axis_counted_by(text)
        if size := self.extent(text):
            return size
        return None if axis is None else self.declared(axis)[0]
