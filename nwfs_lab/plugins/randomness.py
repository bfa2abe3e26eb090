"""Seed the random generators that a heuristic can draw from without asking for `rng`, and notice their use."""

import contextlib
import functools
import hashlib
import os
import pickle
import random
import sys
from collections.abc import Callable, Iterator
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from nwfs_lab.plugins.code import cell_values, is_standard, is_users_module, used_globals
from nwfs_lab.plugins.random_sources import (
    FRAMEWORKS,
    RandomSource,
    adapted,
    framework_generators,
    global_generators,
    is_generator,
    on_import,
)

_DEPTH = 8  # of the search for generators that a heuristic keeps
_MAX_ITEMS = 100  # a longer list is data


class Draws:
    """A context in which every generator that a function can reach is seeded from `parts`.

    Afterwards they are as before, and `used` tells whether any was drawn from. They are the global generators of
    `random`, NumPy, numba and, once imported, PyTorch and TensorFlow; those that the function keeps in globals and
    attributes; and any that it makes without a seed.
    """

    def __init__(self, function: Any, *parts: object) -> None:
        _watch_entropy()
        self.used = False
        self._parts = parts
        self._seeds_given = 0  # to generators that were made without one
        self._kept = [adapted(found) for found in _kept_generators(function, _DEPTH, {})]
        self._seeded: list[tuple[RandomSource, Any, bytes]] = []  # each with its earlier state, and its seeded one

    def __enter__(self) -> "Draws":
        for index, generator in enumerate(global_generators()):
            self._seed(generator, index)  # its state is whatever came before, and must not count
        for name in FRAMEWORKS:
            self.seed_framework(name)
        for generator in self._kept:
            self._seed(generator, pickle.dumps(generator.get()))  # its own seed still counts
        _active.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(ValueError):
            _active.remove(self)
        for generator, _, seeded in self._seeded:
            self.used |= generator.hides_draws or pickle.dumps(generator.get()) != seeded
        for generator, before, _ in reversed(self._seeded):
            generator.set(before)

    def seed_framework(self, name: str) -> None:
        """Seed the global generators of PyTorch or TensorFlow, if that has been imported."""
        for index, generator in enumerate(framework_generators(name)):
            self._seed(generator, (name, index))

    def _seed(self, generator: RandomSource, label: object) -> None:
        """Seed a generator until the end of `with`. The label keeps its numbers apart from the others'."""
        before = generator.get()
        generator.seed(self._number(label))
        self._seeded.append((generator, before, pickle.dumps(generator.get())))

    def entropy(self, bits: int) -> int:
        """Return the next repeatable seed of so many bits, for a generator that is made without one. It is a draw."""
        self.used = True
        self._seeds_given += 1
        return self._number(("entropy", self._seeds_given)) % 2**bits

    def _number(self, label: object) -> int:
        """Return a number of 256 bits that follows from `parts` and the label alone."""
        return int.from_bytes(hashlib.sha256(repr((self._parts, label)).encode()).digest())


_active: list[Draws] = []  # those that have been entered, the innermost last


@functools.cache
def _watch_entropy() -> None:
    """Patch `random` and NumPy, once, so that a generator made without a seed gets one from the innermost Draws.

    A use of `random.SystemRandom` then counts as a draw, and PyTorch and TensorFlow are seeded as they are imported.
    """
    plain_bits, plain_seed = np.random.bit_generator.randbits, random.Random.seed  # type: ignore[attr-defined]

    def randbits(bits: int) -> int:
        return _active[-1].entropy(bits) if _active else int(plain_bits(bits))

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        """Seed as random.Random does, but take a missing seed from the innermost Draws, if there is one."""
        if a is None and _active:
            caller = sys._getframe(1)
            if caller.f_globals is vars(random):  # Random.__init__, so look at who makes the generator
                caller = caller.f_back or caller
            if not is_standard(caller.f_code.co_filename):  # the standard library's, as in tempfile, stay random
                a = _active[-1].entropy(128)
        plain_seed(self, a, version)

    def urandom(size: int, plain: Callable[[int], bytes] = os.urandom) -> bytes:
        for draws in _active:  # it stays truly random, since keys are made from it
            draws.used = True
        return plain(size)

    def imported(name: str) -> None:
        for draws in _active:
            draws.seed_framework(name)

    on_import(imported)
    random._urandom = urandom  # type: ignore[attr-defined]
    np.random.bit_generator.randbits, random.Random.seed = randbits, seed  # type: ignore[attr-defined,method-assign]
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_active.clear)  # or all children would draw the same numbers


def _kept_generators(value: Any, depth: int, seen: dict[int, Any]) -> Iterator[Any]:
    """Yield the generators that a value holds, at most `depth` levels down, but for the global ones.

    `seen` has the values that have been visited, by id, and is changed in place.
    """
    if not depth or id(value) in seen or isinstance(value, int | float | str | np.ndarray | random.SystemRandom):
        return
    seen[id(value)] = value
    if not is_generator(value):
        for part in _holdings(value):
            yield from _kept_generators(part, depth - 1, seen)
    elif value is not random._inst and value is not np.random.mtrand._rand:
        yield value


def _holdings(value: Any) -> list[Any]:
    """Return the values that this one refers to, among which a user's generator may be.

    The modules, globals and objects of libraries are not looked into, and nor are long collections.
    """
    if isinstance(value, ModuleType):
        return list(vars(value).values()) if is_users_module(value) else []
    if isinstance(value, FunctionType):
        held = [*cell_values(value).values(), *vars(value).values(), value.__defaults__, value.__kwdefaults__]
        if not _is_library(value.__globals__.get("__name__")):
            held += used_globals(value).values()
        return held
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType) or type(value).__name__.endswith("function_or_method"):
        return [getattr(value, "__self__", None), getattr(value, "__func__", None)]
    if isinstance(value, dict | list | tuple):
        if len(value) > _MAX_ITEMS:
            return []
        return list(value.values() if isinstance(value, dict) else value)
    kind = value if isinstance(value, type) else type(value)
    if kind.__name__ == "SimpleNamespace" or not _is_library(kind.__module__):
        return [*getattr(value, "__dict__", {}).values(), kind, *kind.__bases__]
    return []


def _is_library(module: Any) -> bool:
    """Return whether this names an imported module that is not the user's own."""
    return module != "__main__" and module in sys.modules and not is_users_module(sys.modules[module])
