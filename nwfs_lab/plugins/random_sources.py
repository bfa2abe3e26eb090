"""How to read, restore and seed the random generators of each library, without importing any optional library."""

import functools
import random
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from operator import attrgetter
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from numba import _helperlib as numba_generators


class RandomSource(NamedTuple):
    """The functions that read, restore and seed one generator. Equal states must pickle to the same bytes."""

    get: Callable[[], Any]
    set: Callable[[Any], Any]
    seed: Callable[[int], Any]
    hides_draws: bool = False  # whether a draw may leave the state as it was


def global_generators() -> list[RandomSource]:
    """Return the global generators of `random` and NumPy, and numba's own two that stand in for those."""
    pointers = (numba_generators.rnd_get_np_state_ptr(), numba_generators.rnd_get_py_state_ptr())
    return [
        RandomSource(random.getstate, random.setstate, random.seed),
        adapted(np.random.mtrand._rand),
        *map(_of_numba, pointers),
    ]


def _of_numba(pointer: int) -> RandomSource:
    """Return the generator of numba's whose state lies at this address."""
    return RandomSource(
        functools.partial(numba_generators.rnd_get_state, pointer),
        functools.partial(numba_generators.rnd_set_state, pointer),
        lambda number: numba_generators.rnd_seed(pointer, number % 2**32),
    )


def is_generator(value: Any) -> bool:
    """Return whether the value is a random generator of `random`, NumPy or PyTorch."""
    return isinstance(value, random.Random | np.random.Generator | np.random.RandomState) or _is_of_torch(value)


def _is_of_torch(value: Any) -> bool:
    """Return whether the value is a generator of PyTorch's, without importing PyTorch."""
    return type(value) is getattr(sys.modules.get("torch"), "Generator", None)


def adapted(generator: Any) -> RandomSource:
    """Return the functions that read, restore and seed a generator of `random`, NumPy or PyTorch."""
    if isinstance(generator, random.Random):
        return RandomSource(generator.getstate, generator.setstate, generator.seed)
    if _is_of_torch(generator):
        return RandomSource(
            lambda: generator.get_state().numpy(),
            lambda state: generator.set_state(sys.modules["torch"].from_numpy(state)),
            lambda number: generator.manual_seed(number % 2**63),
        )
    if isinstance(generator, np.random.RandomState):
        get_state = functools.partial(generator.get_state, legacy=False)
        if get_state()["bit_generator"] == "MT19937":
            return RandomSource(get_state, generator.set_state, lambda number: generator.seed(number % 2**32))
    # Any other of NumPy's is seeded by taking the state of a new bit generator of the same kind.
    bits = getattr(generator, "bit_generator", None) or generator._bit_generator
    set_state = functools.partial(setattr, bits, "state")
    return RandomSource(lambda: bits.state, set_state, lambda number: set_state(type(bits)(number).state))


def _of_torch(torch: Any) -> list[RandomSource]:
    """Return PyTorch's generator for the CPU, and one for each CUDA device once those are in use."""
    return [adapted(generator) for generator in (torch.default_generator, *torch.cuda.default_generators)]


def _of_tensorflow(tensorflow: Any) -> list[RandomSource]:
    """Return TensorFlow's global seed. Its compiled functions draw with counters of their own, which nothing shows."""
    context = sys.modules["tensorflow.python.eager.context"].context()
    names = ("_seed", "_rng")  # no public call reads them, and without them a caller's own draws would start again
    source = RandomSource(
        lambda: {name: vars(context).get(name) for name in names},
        vars(context).update,
        lambda number: tensorflow.random.set_seed(number % 2**31),
        hides_draws=True,
    )
    return [source]


# By the name of the module: what finds its generators, and its public function that seeds them.
FRAMEWORKS = {"torch": (_of_torch, "manual_seed"), "tensorflow": (_of_tensorflow, "random.set_seed")}


def framework_generators(name: str) -> list[RandomSource]:
    """Return the global generators of PyTorch or TensorFlow, or none if that has not been imported."""
    if (module := sys.modules.get(name)) is None:
        return []
    generators_of, seeding = FRAMEWORKS[name]
    try:
        return generators_of(module)
    except (AttributeError, KeyError):  # a version that keeps its state elsewhere is seeded, but not restored
        seed = attrgetter(seeding)(module)
        return [RandomSource(lambda: None, lambda _: None, lambda number: seed(number % 2**31), hides_draws=True)]


def on_import(imported: Callable[[str], None]) -> None:
    """From now on, call `imported` with the name of a framework as soon as its import is complete."""

    class Finder:
        """An import hook that reports when PyTorch or TensorFlow has been imported."""

        @staticmethod
        def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
            """Return a framework's spec, with a loader that calls `imported` afterwards; None for other modules."""
            spec = PathFinder.find_spec(name, path) if name in FRAMEWORKS else None
            if spec and spec.loader:
                execute = spec.loader.exec_module

                def execute_and_tell(module: ModuleType) -> None:
                    execute(module)
                    imported(name)

                spec.loader.exec_module = execute_and_tell  # type: ignore[method-assign]
            return spec

    sys.meta_path.insert(sys.meta_path.index(PathFinder), Finder)
