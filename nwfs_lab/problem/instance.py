"""A no-wait flow shop instance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.building import Extras, build_shop
from nwfs_lab.problem.extras import checked_job_data, releases_in
from nwfs_lab.problem.line import Line
from nwfs_lab.problem.shop import Shop, frozen
from nwfs_lab.problem.stages import Stages
from nwfs_lab.problem.ticks import check_size, to_ticks
from nwfs_lab.support import InputError, Ints, short_hash


class Instance:
    """Processing times, a row a job and a column a machine. It cannot be changed.

    `times` is in the user's unit. `ticks` holds the same times as whole numbers, `scale` of them to the unit; for
    whole times the two are equal.

    In the same unit are `setups[machine, before, after]`; `first_setups[machine, job]`, for the job that comes first;
    `ready`, when each machine becomes free; and `releases`, before which each job cannot start. `capacities` has the
    number of machines at each stage. `job_data` has a value for each job under each name. Objectives read "due" and
    "weight" there, and nothing in it binds a schedule.
    """

    def __init__(
        self,
        times: Any,
        name: str = "instance",
        *,
        job_names: Sequence[object] | None = None,
        machine_names: Sequence[object] | None = None,
        setups: Any = None,
        ready: Any = None,
        capacities: Any = None,
        job_data: Any = None,
        releases: Any = None,
        first_setups: Any = None,
    ) -> None:
        if hasattr(times, "iloc") and hasattr(times, "columns"):
            from nwfs_lab.tables.jobs import read_frame

            check_size(len(times), max(1, len(times.columns) - 2), "The DataFrame")
            found = read_frame(times)
            job_names = found.job_names if job_names is None else job_names
            machine_names = found.machine_names if machine_names is None else machine_names
            ticks, scale = to_ticks(found.times.values)
            scale, job_data = scale * found.times.scale, (found.job_data or None) if job_data is None else job_data
        else:
            ticks, scale = to_ticks(times)
        extras = Extras(setups, ready, capacities, releases, first_setups)
        self._fill(ticks, scale, name, job_names, machine_names, job_data, extras)

    @classmethod
    def from_ticks(
        cls,
        ticks: NDArray[Any],
        scale: int,
        name: str,
        job_names: Sequence[object] | None = None,
        machine_names: Sequence[object] | None = None,
        *,
        setups: Any = None,
        ready: Any = None,
        capacities: Any = None,
        job_data: Any = None,
        releases: Any = None,
        first_setups: Any = None,
    ) -> Self:
        """Only the times are in ticks."""
        instance = cls.__new__(cls)
        extras = Extras(setups, ready, capacities, releases, first_setups)
        instance._fill(ticks, scale, name, job_names, machine_names, job_data, extras)
        return instance

    def _fill(
        self, ticks: NDArray[Any], scale: int, name: str, jobs: Any, machines: Any, data: Any, extras: Extras
    ) -> None:
        check_size(ticks.shape[0], ticks.shape[1], f'"{name}"')
        self._shop, self._scale = build_shop(name, ticks, scale, extras)
        self._name = str(name)
        self._job_names = _names(jobs, self.n_jobs, "job")
        self._machine_names = _names(machines, self.n_machines, "machine")
        self._job_data = {} if data is None else checked_job_data(data, self.n_jobs)

    @property
    def name(self) -> str:
        return self._name

    @property
    def n_jobs(self) -> int:
        return self._shop.ticks.shape[0]

    @property
    def n_machines(self) -> int:
        return self._shop.ticks.shape[1]

    @property
    def times(self) -> NDArray[Any]:
        return self._shop.ticks if self._scale == 1 else frozen(self._shop.ticks / self._scale)

    @property
    def ticks(self) -> Ints:
        return self._shop.ticks

    @property
    def scale(self) -> int:
        return self._scale

    @property
    def job_names(self) -> tuple[str, ...]:
        return self._job_names or tuple(f"J{job + 1}" for job in range(self.n_jobs))

    @property
    def has_job_names(self) -> bool:
        return self._job_names is not None

    @property
    def machine_names(self) -> tuple[str, ...]:
        return self._machine_names or tuple(f"M{machine + 1}" for machine in range(self.n_machines))

    @property
    def shop(self) -> Shop:
        """The framework's own view of it, in ticks."""
        return self._shop

    @property
    def capacities(self) -> tuple[int, ...]:
        return self._shop.capacities

    @property
    def setups(self) -> NDArray[Any] | None:
        setups = self._shop.setups
        return None if setups is None else self.in_units(setups)

    @property
    def first_setups(self) -> NDArray[Any] | None:
        setups = self._shop.first_setups
        return None if setups is None else self.in_units(setups)

    @property
    def releases(self) -> NDArray[Any] | None:
        releases = self._shop.releases
        return None if releases is None else self.in_units(releases)

    @property
    def ready(self) -> tuple[Any, ...]:
        """For each stage a time, or several where its machines differ."""
        stages = (tuple(map(self.in_units, own)) for own in self._shop.ready_times)
        return tuple(own[0] if len(set(own)) == 1 else own for own in stages)

    @property
    def job_data(self) -> Mapping[str, NDArray[Any]]:
        return MappingProxyType(self._job_data)

    @cached_property
    def distances(self) -> Ints:
        """`distances[a, b]`: the ticks between the completions of job a and its successor b.

        Row n is the start, from which a job is as far as its total time. Column n is the end, at distance 0.
        Setups and ready times are part of it, but releases are not: they may add to it.
        With parallel machines there is none.
        """
        matrix = self._shop.distances()
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def digest(self) -> str:
        """Identifies the content, whatever the names. Stored data and the catalogue depend on this format."""
        head = f"{self.n_jobs} {self.n_machines} {self._scale} ".encode()
        parts = [head + self.ticks.astype("<i8").tobytes(), *self._shop.identity]
        parts += [ascii((name, values.tolist())).encode() for name, values in self._job_data.items()]
        return short_hash(b"|".join(parts))

    def in_units(self, ticks: Any) -> Any:
        return ticks if self._scale == 1 else ticks / self._scale

    def copy(self) -> "Instance":
        """A copy that shares nothing that could be changed, not even the distance matrix."""
        return _restore(*self.__reduce__()[1])

    def changed(self, **parts: Any) -> Self:
        """The same with other `setups`, `first_setups`, `ready`, `releases`, `capacities` or `job_data`."""
        job_data = parts.pop("job_data", self._job_data)
        extras = Extras(**{name: getattr(self, name) for name in Extras._fields} | parts)
        twin = self.renamed(self._name)
        for cached in ("distances", "digest"):
            vars(twin).pop(cached, None)
        twin._fill(self.ticks, self._scale, self._name, self._job_names, self._machine_names, job_data, extras)
        return twin

    def renamed(self, name: str) -> Self:
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self), _name=name)
        return twin

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        names = (self._name, self._job_names, self._machine_names)
        plain = (self.ticks.tobytes(), self.ticks.shape, self._scale, names)
        if not self._shop.identity and not self._job_data:
            return _restore, plain
        return _restore, (*plain, replace(self._shop, ticks=self.ticks[:0]), self._job_data)

    def __eq__(self, other: object) -> bool:
        """Instances are equal when all but their names are."""
        return isinstance(other, Instance) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<Instance {self._name!r}: {self.n_jobs} jobs, {self.n_machines} machines>"


def as_instance(value: Any) -> Instance:
    return value if isinstance(value, Instance) else Instance(value)


def digest_of_times(instance: Instance) -> str:
    """It seeds what is drawn for an instance, so that all variants of the same times meet the same numbers."""
    return Instance.from_ticks(instance.ticks, instance.scale, "").digest


def earliest_completions(instance: Instance) -> Ints:
    """By job and in ticks: its release plus its total time."""
    releases = instance.shop.releases
    return instance.ticks.sum(axis=1) + (0 if releases is None else releases)


def ignored_releases(instance: Instance) -> str:
    """A sentence if its job data has release dates, and none bind."""
    name = releases_in(instance.job_data)
    if name is None or instance.releases is not None:
        return ""
    return f'The release dates in job_data["{name}"] are not kept: a schedule may start a job before its release.'


def part_of(instance: Instance, jobs: Ints) -> Instance:
    """These jobs alone, numbered anew from 0, with their names and data."""
    names = instance.job_names
    data = {name: frozen(values[jobs]) for name, values in instance.job_data.items()}
    labels = (instance.name, tuple(names[job] for job in jobs), instance.machine_names)
    return of_shop(instance._shop.of_jobs(jobs), instance.scale, labels, data)


def _restore(
    data: bytes,
    shape: tuple[int, int],
    scale: int,
    names: tuple[Any, Any, Any],
    shop: Line | Stages | None = None,
    job_data: dict[str, NDArray[Any]] | None = None,
) -> Instance:
    ticks = np.frombuffer(data, dtype=np.int64).reshape(shape)
    arrays: dict[str, Any] = (
        {key: frozen(own) for key, own in vars(shop).items() if isinstance(own, np.ndarray)} if shop else {}
    )
    arrays["ticks"] = ticks
    job_data = {name: frozen(values) for name, values in (job_data or {}).items()}
    return of_shop(replace(shop, **arrays) if shop else Line(ticks), scale, names, job_data)


def of_shop(
    shop: Line | Stages, scale: int, names: tuple[Any, Any, Any], job_data: dict[str, NDArray[Any]]
) -> Instance:
    instance = Instance.__new__(Instance)
    instance._shop, instance._job_data = shop, job_data
    instance._scale = scale
    instance._name, instance._job_names, instance._machine_names = names
    return instance


def _names(names: Sequence[object] | None, count: int, what: str) -> tuple[str, ...] | None:
    if names is not None and len(names) != count:
        raise InputError(f"There are {len(names)} {what} names for {count} {what}s. Give one for each.")
    return None if names is None else tuple(map(str, names))
