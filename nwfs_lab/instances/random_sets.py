"""The built-in sets of random instances. Each instance has a seed of its own, from its set, size and number."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem import Instance, check_size
from nwfs_lab.support import InputError, positive_number, stream, unknown, whole_number

DISTRIBUTIONS = ("uniform", "lognormal", "job_correlated", "machine_correlated")
BOTTLENECKS = ("first", "middle", "last")
MAX_TIME = 10**15
Draw = Callable[[np.random.Generator, int, int], NDArray[Any]]  # it returns the times of n jobs on m machines


@dataclass(frozen=True)
class Design:
    """A set of random instances, with `count` of each size.

    It knows its length before it draws any, so a huge sweep is refused at once.
    """

    family: str
    jobs: list[int]
    machines: list[int]
    count: int
    seed: int
    draw: Draw

    def __post_init__(self) -> None:
        whole_number("instances.count", self.count, minimum=1)
        whole_number("instances.seed", self.seed)
        check_size(max(self.jobs), max(self.machines), f'The set "{self.family}"')

    def __len__(self) -> int:
        return len(self.jobs) * len(self.machines) * self.count

    def __iter__(self) -> Iterator[Instance]:
        for n in self.jobs:
            for m in self.machines:
                for index in range(1, self.count + 1):
                    times = self.draw(stream(self.family, self.seed, n, m, index), n, m)
                    yield Instance(times, f"{self.family}_{n}x{m}_{index:02}")


def small(count: int = 30, seed: int = 0) -> Design:
    """The small design of Ye (2017): 5 to 8 jobs, 5 to 25 machines, 30 of each size, times from 1 to 99."""  # noqa: D401
    return Design(
        "small", [5, 6, 7, 8], [5, 10, 15, 20, 25], count, seed, lambda rng, n, m: rng.integers(1, 100, (n, m))
    )


def random(
    jobs: int | list[int] = 50,
    machines: int | list[int] = 10,
    count: int = 10,
    distribution: str = "uniform",
    low: int = 1,
    high: int = 99,
    sigma: float = 0.8,
    correlation: float = 0.75,
    seed: int = 0,
) -> Design:
    """Random times: uniform, lognormal, job_correlated or machine_correlated."""
    if distribution not in DISTRIBUTIONS:
        raise unknown("instances.distribution", distribution, DISTRIBUTIONS)
    if whole_number("instances.high", high, minimum=whole_number("instances.low", low)) > MAX_TIME:
        raise InputError(f"instances.high={high} is not allowed. Give at most {MAX_TIME:.0e}.")
    positive_number("instances.sigma", sigma)
    if not 0 <= correlation <= 1:
        raise InputError(f"instances.correlation={correlation} is not allowed. Give a number from 0 to 1.")

    def draw(rng: np.random.Generator, n: int, m: int) -> NDArray[Any]:
        """Return the times of n jobs on m machines, from the chosen distribution."""
        if distribution == "uniform":
            return rng.integers(low, high + 1, (n, m))
        if distribution == "lognormal":
            return np.maximum(low, np.rint((low + high) / 2 * rng.lognormal(0, sigma, (n, m))))
        shared = rng.random((n, 1) if distribution == "job_correlated" else (1, m))
        # These weights give two times that share a job (or a machine) the stated correlation.
        common, separate = correlation**0.5, (1 - correlation) ** 0.5
        return np.rint(low + (high - low) * (common * shared + separate * rng.random((n, m))) / (common + separate))

    return Design(distribution, _sizes("jobs", jobs), _sizes("machines", machines), count, seed, draw)


def unbalanced(
    jobs: int | list[int] = 12,
    machines: int | list[int] = 3,
    imbalance: float = 1.5,
    bottleneck: str = "middle",
    count: int = 10,
    seed: int = 0,
) -> Design:
    """Random times with one slow stage, whose mean is `imbalance` times the mean of all. The draws stay the same."""
    sizes = _sizes("machines", machines)
    if bottleneck not in BOTTLENECKS:
        raise unknown("instances.bottleneck", bottleneck, BOTTLENECKS)
    if not 1 <= imbalance < min(sizes):
        raise InputError(
            f"instances.imbalance={imbalance} is not allowed. Give 1 or more, but under the machines' number."
        )

    def draw(rng: np.random.Generator, n: int, m: int) -> NDArray[Any]:
        """Return uniform times of n jobs on m machines, scaled so that each machine has just its wanted mean."""
        means = np.full(m, (m - imbalance) / (m - 1))
        slow_stage = {"first": 0, "middle": m // 2, "last": m - 1}[bottleneck]
        means[slow_stage] = imbalance
        times = rng.uniform(1, 99, (n, m))
        return np.rint(times / times.mean(axis=0) * means * 500)  # so that each instance has just that imbalance

    return Design("unbalanced", _sizes("jobs", jobs), sizes, count, seed, draw)


def _sizes(option: str, value: int | list[int]) -> list[int]:
    """Return an option's one or more sizes without repeats. Raise InputError unless each is a whole number from 1."""
    values = value if isinstance(value, list | tuple) and value else [value]
    return list(dict.fromkeys(whole_number(f"instances.{option}", size, minimum=1) for size in values))
