"""Tell which entries of a JSON or MiniZinc file go with one of its matrices of times, where it has several.

An entry is a value under a path of keys, such as ("monday", "setups"), written "monday.setups". It goes with a matrix
by lying in the same object, or by having the same word in its keys.
"""

from collections.abc import Iterable
from typing import Any

from nwfs_lab.tables.grid import words_of
from nwfs_lab.tables.jobs import headings

Keys = tuple[str, ...]  # that lead from the top of a document to an entry


class Position(str):
    """The key of an item of a list, counted from 1."""


class Scope:
    """The tests of whether an entry goes with one `matrix` of times, given the keys of the `others`.

    The examples are for Monday's times, with Tuesday's among the others.
    """

    def __init__(self, matrix: Keys, others: list[Keys]) -> None:
        self.matrix, self.others = matrix, others
        self._keys = set(matrix).union(*others)
        self._names = _words(self._keys)
        self._positions = {key for key in matrix if isinstance(key, Position)}
        words = _words(matrix)
        # The words that set this matrix apart from some other: "monday".
        self._own_words = {word for other in others for word in words - _words(other)}
        # For each other, the depth at which it parts from this one, and the words that set it apart: "tuesday".
        self._other_names = {(self._depth(other), frozenset(_words(other) - words)) for other in others}
        self._other_objects = {self._branch(other) for other in others if self._is_aside(other)}
        # The times that lie in an object around this matrix's own, as "times" does around "monday.times".
        outer = [other for other in others if not self._is_aside(other) and len(other) < len(matrix)]
        self._outer_depths = {
            len(other) - 1 for other in outer if other[-1] == matrix[-1] or headings.heads_times(other[-1])
        }

    def is_named(self, keys: Keys) -> bool:
        """Tell whether the keys name this matrix, as "setups.monday" and "monday_setups" do."""
        return bool(self._own_words & self._spelt_out(keys[self._depth(keys) :]))

    def is_anothers(self, keys: Keys) -> bool:
        """Tell whether the entry belongs to another matrix, as "tuesday.setups" and "setups.tuesday" do.

        So does "tuesday_setups".
        """
        if self._branch(keys) in self._other_objects:
            return True
        if keys[:-1] == self.matrix[:-1] and keys in self.others:
            return False  # it may be other figures on the same jobs, of which a warning will tell
        depth = self._depth(keys)
        words = self._spelt_out(keys[depth:])
        return any(name and name <= words and depth <= other_depth for other_depth, name in self._other_names)

    def is_outer(self, keys: Keys) -> bool:
        """Tell whether the entry belongs to times further out, as "setups" does beside "times" and "monday.times"."""
        return self._depth(keys) in self._outer_depths and not self.is_named(keys)

    def is_doubtful(self, keys: Keys) -> bool:
        """Tell whether it is unclear that the entry is meant for this matrix.

        That holds for "shop.setups"; for "setups" beside "times" and "monday_times"; and for "setups.2", where 2 may be
        an id and not a position.
        """
        depth = self._depth(keys)
        if any(key in self._positions and not isinstance(key, Position) for key in keys[depth:]):
            return True
        is_apart = self._is_aside(keys) and depth < len(self.matrix) - 1
        return (is_apart or (depth, frozenset()) in self._other_names) and not self.is_named(keys)

    def nearness(self, keys: Keys) -> tuple[int, bool]:
        """Return a key that is higher for an entry nearer the matrix: by shared depth, and then by naming it."""
        return self._depth(keys), self.is_named(keys)

    def parts(self, keys: Keys, value: Any) -> dict[Keys, Any]:
        """Return the entry by its keys, or its parts if it has one for each matrix.

        The likes of {"monday": [...], "tuesday": [...]} look like a table, and are none.
        """
        if isinstance(value, dict) and value and value.keys() <= self._keys and keys not in (self.matrix, *self.others):
            return {(*keys, key): part for key, part in value.items()}
        return {keys: value}

    def _spelt_out(self, keys: Keys) -> set[str]:
        """Return the keys' words, and any word of a matrix's keys that they abbreviate, as "tue" does "tuesday"."""
        words = _words(keys)
        for word in [word for word in words - self._names if len(word) > 2 and word.isalpha()]:
            words |= {name for name in self._names if name.startswith(word)}
        return words

    def _depth(self, keys: Keys) -> int:
        """Return the depth of the innermost object that holds both this entry and the matrix. The file's is 0."""
        pairs = list(zip(keys[:-1], self.matrix[:-1], strict=False))
        return next((depth for depth, (key, ours) in enumerate(pairs) if key != ours), len(pairs))

    def _branch(self, keys: Keys) -> Keys:
        """Return the entry's keys as far as the first that leads away from the matrix, that one included."""
        return keys[: self._depth(keys) + 1]

    def _is_aside(self, keys: Keys) -> bool:
        """Tell whether the entry lies in an object that does not hold the matrix."""
        return self._depth(keys) < len(keys) - 1


def _words(keys: Iterable[str]) -> set[str]:
    """Return the keys' words that can tell one matrix from another, which are all but the likes of "times"."""
    return {word for key in keys for word in words_of(key) if not headings.heads_times(word)}
