"""The generators that a heuristic can draw from without asking for `rng`: seed them, and notice their use."""

import contextlib
import functools
import hashlib
import os
import pickle
import random
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from numba import _helperlib as numba_generators

from nwfs_lab.plugins.code import cell_values, is_standard, is_users_module, used_globals

_DEPTH = 8  # of the search for generators that a heuristic keeps
_MAX_ITEMS = 100  # a longer list is data


@dataclass(eq=False)
class _Generator:
    get: Callable[[], Any]
    set: Callable[[Any], Any]
    seed: Callable[[int], Any]


class Draws:
    """Within `with`, they all follow from `parts`. Afterwards they are as before, and `used` tells of any draw.

    They are the global generators of `random`, NumPy and numba, those that the function keeps in globals and
    attributes, and any that it makes without a seed.
    """

    def __init__(self, function: Any, *parts: object) -> None:
        _watch_entropy()
        self.used = False
        self._parts, self._count = parts, 0
        self._kept = [_adapted(found) for found in _kept_generators(function, _DEPTH, {})]
        self._generators = [*_global_generators(), *self._kept]

    def __enter__(self) -> "Draws":
        self._before = [generator.get() for generator in self._generators]
        for index, (generator, state) in enumerate(zip(self._generators, self._before, strict=True)):
            # A kept generator's own seed still counts; a global one's state is whatever came before.
            generator.seed(self._number(pickle.dumps(state) if generator in self._kept else index))
        self._seeded = self._states()
        _active.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(ValueError):
            _active.remove(self)
        self.used |= self._states() != self._seeded
        for generator, state in zip(self._generators, self._before, strict=True):
            generator.set(state)

    def entropy(self, bits: int) -> int:
        self.used, self._count = True, self._count + 1
        return self._number(("entropy", self._count)) % 2**bits

    def _number(self, label: object) -> int:
        return int.from_bytes(hashlib.sha256(repr((self._parts, label)).encode()).digest())

    def _states(self) -> bytes:
        return pickle.dumps([generator.get() for generator in self._generators])


_active: list[Draws] = []


@functools.cache
def _watch_entropy() -> None:
    plain_bits, plain_seed = np.random.bit_generator.randbits, random.Random.seed  # type: ignore[attr-defined]

    def randbits(bits: int) -> int:
        return _active[-1].entropy(bits) if _active else int(plain_bits(bits))

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        if a is None and _active:
            caller = sys._getframe(1)
            caller = caller.f_back or caller if caller.f_globals is vars(random) else caller
            a = None if is_standard(caller.f_code.co_filename) else _active[-1].entropy(128)  # as tempfile's is
        plain_seed(self, a, version)

    def urandom(size: int, plain: Callable[[int], bytes] = os.urandom) -> bytes:
        for draws in _active:  # it stays truly random, since keys are made from it
            draws.used = True
        return plain(size)

    random._urandom = urandom  # type: ignore[attr-defined]
    np.random.bit_generator.randbits, random.Random.seed = randbits, seed  # type: ignore[attr-defined,method-assign]
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_active.clear)  # or all children would draw the same numbers


def _global_generators() -> list[_Generator]:
    pointers = (numba_generators.rnd_get_np_state_ptr(), numba_generators.rnd_get_py_state_ptr())
    return [
        _Generator(random.getstate, random.setstate, random.seed),
        _adapted(np.random.mtrand._rand),
        *(
            _Generator(
                functools.partial(numba_generators.rnd_get_state, pointer),
                functools.partial(numba_generators.rnd_set_state, pointer),
                lambda number, pointer=pointer: numba_generators.rnd_seed(pointer, number % 2**32),  # type: ignore[misc]
            )
            for pointer in pointers
        ),
    ]


def _adapted(generator: Any) -> _Generator:
    if isinstance(generator, random.Random):
        return _Generator(generator.getstate, generator.setstate, generator.seed)
    if isinstance(generator, np.random.RandomState):
        get = functools.partial(generator.get_state, legacy=False)
        if get()["bit_generator"] == "MT19937":
            return _Generator(get, generator.set_state, lambda number: generator.seed(number % 2**32))
    bits = getattr(generator, "bit_generator", None) or generator._bit_generator
    put = functools.partial(setattr, bits, "state")
    return _Generator(lambda: bits.state, put, lambda number: put(type(bits)(number).state))


def _kept_generators(value: Any, depth: int, seen: dict[int, Any]) -> Iterator[Any]:
    if not depth or id(value) in seen or isinstance(value, int | float | str | np.ndarray | random.SystemRandom):
        return
    seen[id(value)] = value
    if not isinstance(value, random.Random | np.random.Generator | np.random.RandomState):
        for part in _holdings(value):
            yield from _kept_generators(part, depth - 1, seen)
    elif value is not random._inst and value is not np.random.mtrand._rand:
        yield value


def _holdings(value: Any) -> list[Any]:
    if isinstance(value, ModuleType):
        return list(vars(value).values()) if is_users_module(value) else []
    if isinstance(value, FunctionType):
        held = [*cell_values(value).values(), *vars(value).values(), value.__defaults__, value.__kwdefaults__]
        return held if _is_library(value.__globals__.get("__name__")) else [*held, *used_globals(value).values()]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType) or type(value).__name__.endswith("function_or_method"):
        return [getattr(value, "__self__", None), getattr(value, "__func__", None)]
    if isinstance(value, dict | list | tuple):
        return [] if len(value) > _MAX_ITEMS else list(value.values() if isinstance(value, dict) else value)
    kind = value if isinstance(value, type) else type(value)
    if kind.__name__ == "SimpleNamespace" or not _is_library(kind.__module__):
        return [*getattr(value, "__dict__", {}).values(), kind, *kind.__bases__]
    return []


def _is_library(module: Any) -> bool:
    return module != "__main__" and module in sys.modules and not is_users_module(sys.modules[module])
