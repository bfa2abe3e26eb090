"""Which entries of a JSON or MiniZinc file go with one of its matrices of times, where it has several."""

from collections.abc import Iterable
from typing import Any

from nwfs_lab.tables.grid import words_of
from nwfs_lab.tables.jobs import headings

Keys = tuple[str, ...]  # that lead from the top of a document to an entry


class Position(str):
    """The key of an item of a list, counted from 1."""


class Scope:
    """The examples are for Monday's times, with Tuesday's among the others."""

    def __init__(self, matrix: Keys, others: list[Keys]) -> None:
        self.matrix, self.others = matrix, others
        self._keys = set(matrix).union(*others)
        self._names = _words(self._keys)
        self._positions = {key for key in matrix if isinstance(key, Position)}
        words = _words(matrix)
        self._own_words = {word for other in others for word in words - _words(other)}
        self._other_names = {(self._depth(other), frozenset(_words(other) - words)) for other in others}
        self._other_objects = {self._branch(other) for other in others if self._is_aside(other)}
        outer = [other for other in others if not self._is_aside(other) and len(other) < len(matrix)]
        self._outer_depths = {
            len(other) - 1 for other in outer if other[-1] == matrix[-1] or headings.is_time(other[-1])
        }

    def is_named(self, keys: Keys) -> bool:
        """As "setups.monday" and "monday_setups" are."""
        return bool(self._own_words & self._spelt_out(keys[self._depth(keys) :]))

    def is_anothers(self, keys: Keys) -> bool:
        """As "tuesday.setups", "setups.tuesday" and "tuesday_setups" are."""
        if self._branch(keys) in self._other_objects:
            return True
        if keys[:-1] == self.matrix[:-1] and keys in self.others:
            return False  # it may be other figures on the same jobs, of which a warning will tell
        depth = self._depth(keys)
        words = self._spelt_out(keys[depth:])
        return any(name and name <= words and depth <= other_depth for other_depth, name in self._other_names)

    def is_outer(self, keys: Keys) -> bool:
        """As "setups" is, beside "times" and "monday.times"."""
        return self._depth(keys) in self._outer_depths and not self.is_named(keys)

    def is_doubtful(self, keys: Keys) -> bool:
        """As "shop.setups" is; or "setups", beside "times" and "monday_times"; or "setups.2", where 2 may be an id."""
        depth = self._depth(keys)
        if any(key in self._positions and not isinstance(key, Position) for key in keys[depth:]):
            return True
        is_apart = self._is_aside(keys) and depth < len(self.matrix) - 1
        return (is_apart or (depth, frozenset()) in self._other_names) and not self.is_named(keys)

    def nearness(self, keys: Keys) -> tuple[int, bool]:
        return self._depth(keys), self.is_named(keys)

    def parts(self, keys: Keys, value: Any) -> dict[Keys, Any]:
        """The entry; or each list of the likes of {"monday": [...], "tuesday": [...]}, which is no table."""
        if isinstance(value, dict) and value and value.keys() <= self._keys and keys not in (self.matrix, *self.others):
            return {(*keys, key): part for key, part in value.items()}
        return {keys: value}

    def _spelt_out(self, keys: Keys) -> set[str]:
        """Their words, with "tuesday" for "tue"."""
        words = _words(keys)
        for word in [word for word in words - self._names if len(word) > 2 and word.isalpha()]:
            words |= {name for name in self._names if name.startswith(word)}
        return words

    def _depth(self, keys: Keys) -> int:
        """Of the innermost object that holds both this entry and the matrix."""
        pairs = list(zip(keys[:-1], self.matrix[:-1], strict=False))
        return next((depth for depth, (key, ours) in enumerate(pairs) if key != ours), len(pairs))

    def _branch(self, keys: Keys) -> Keys:
        return keys[: self._depth(keys) + 1]

    def _is_aside(self, keys: Keys) -> bool:
        """Whether it lies in an object that does not hold the matrix."""
        return self._depth(keys) < len(keys) - 1


def _words(keys: Iterable[str]) -> set[str]:
    """Those that can tell one matrix of times from another."""
    return {word for key in keys for word in words_of(key) if not headings.is_time(word)}
