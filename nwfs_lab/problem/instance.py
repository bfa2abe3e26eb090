"""An instance, which is a set of jobs with the shop that they pass, and the ways to make one.

Times are held as whole numbers, called ticks, and `scale` of them make one of the user's units. Every instance holds
its machines as a no-wait shop. It may also have a rule: a shop plugin, such as blocking, that takes no-wait's place.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.building import Extras, build_shop
from nwfs_lab.problem.defaults import from_above
from nwfs_lab.problem.extras import checked_job_data
from nwfs_lab.problem.labelled import aligned, axes_of, check_row_numbers, checked_names, chosen_job_data, numbered
from nwfs_lab.problem.plugin_shop import PluginShop
from nwfs_lab.problem.rule import Rule
from nwfs_lab.problem.shop import NO_WAIT, Shop, frozen
from nwfs_lab.problem.ticks import check_size, in_ticks, to_ticks
from nwfs_lab.support import InputError, Ints, parts_of, short_hash, unknown


class Instance:
    """The jobs of a no-wait flow shop, and the shop that they pass. It cannot be changed.

    All times are in one unit of your choice. Jobs and machines are counted from 0. Two instances are equal when all but
    their names are.

    A pandas Series or DataFrame among the other arguments is matched by its labels, where those are the names of
    the jobs or machines, whatever their case and unit. Other labels get a warning, and count in their order, as row
    numbers do.

    Args:
        times: Processing times, a row a job and a column a machine: lists, an array, or a DataFrame, which is read as a
            file's table is. Up to 9 decimals are kept.
        name: What results call it.
        job_names: One for each job. The default is J1, J2 and so on.
        machine_names: One for each machine. The default is M1, M2 and so on.
        setups: `setups[machine, before, after]`, the time to set a machine up between two jobs.
        ready: When each machine becomes free. With parallel machines, a stage's entry may list a time for each.
        capacities: The number of identical machines at each stage, or one number for all.
        job_data: A value for each job under each name. Objectives read "due" and "weight". Nothing in it binds a
            schedule, not even "release". It takes the place of a DataFrame's own columns of job data.
        releases: For each job, the time before which it cannot start. To bind a DataFrame's column "Release", use
            `read_instances(frame, releases="keep")`.
        first_setups: `first_setups[machine, job]`, the setup for the job that comes first.
        shop: The rule by which jobs pass the machines, if not no-wait: a name such as "blocking", a function, or a dict
            of either with options, such as `{"name": "factories", "count": 3}`.

    Raises:
        InputError: A time is negative, missing or too large for exact sums; a part has the wrong size; there are over
            10,000 jobs or 1,000 machines; or the shop cannot take a part, as when setups meet parallel machines.

    Example:
        >>> shop = nwfs_lab.Instance([[12, 24, 12], [20, 3, 19]], job_data={"due": [50, 60]})
        >>> shop.n_jobs, shop.n_machines
        (2, 3)
    """

    _unit = ""  # the unit of the times, if a table stated it
    _shop: Any  # its machines, as a no-wait shop
    _rule: Rule | None = None  # the shop plugin that takes the place of no-wait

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
        shop: Any = None,
    ) -> None:
        if hasattr(times, "iloc") and hasattr(times, "columns"):
            from nwfs_lab.tables.jobs import read_frame

            check_size(len(times), max(1, len(times.columns) - 2), "The DataFrame")
            found = read_frame(times)
            check_row_numbers(times.index, releases, job_data)
            job_names = found.job_names if job_names is None else job_names
            machine_names = found.machine_names if machine_names is None else machine_names
            ticks, scale = to_ticks(found.times.values)
            scale *= found.times.scale
            self._unit = found.times.unit
            job_data = chosen_job_data(job_data, found.job_data)
        else:
            ticks, scale = to_ticks(times)
        extras = Extras(setups, ready, capacities, releases, first_setups)
        self._fill(ticks, scale, name, job_names, machine_names, job_data, extras)
        self._take_rule(shop)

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
        """Make an instance from times that are whole numbers already.

        Args:
            ticks: The processing times, a row a job.
            scale: How many ticks make one unit.
            name, job_names, machine_names: As for `Instance`.
            setups, ready, capacities, job_data, releases, first_setups: As for `Instance`: in the unit, not in ticks.

        Returns:
            The instance.

        Raises:
            InputError: As for `Instance`.
        """
        instance = cls.__new__(cls)
        extras = Extras(setups, ready, capacities, releases, first_setups)
        instance._fill(ticks, scale, name, job_names, machine_names, job_data, extras)
        return instance

    def _fill(
        self,
        ticks: NDArray[Any],
        scale: int,
        name: str,
        job_names: Any,
        machine_names: Any,
        job_data: Any,
        extras: Extras,
    ) -> None:
        """Check the parts, and set the instance's names, no-wait shop, scale and job data from them."""
        check_size(ticks.shape[0], ticks.shape[1], f'"{name}"')
        n, m = ticks.shape
        self._name = str(name)
        self._job_names = checked_names(job_names, n, "job")
        self._machine_names = checked_names(machine_names, m, "machine")
        if job_data is not None or any(extra is not None for extra in extras):
            extras, job_data = aligned(extras, job_data, *axes_of(self, n, m))
        self._shop, self._scale = build_shop(name, ticks, scale, extras)
        self._job_data = {} if job_data is None else checked_job_data(job_data, self.n_jobs)

    def _take_rule(self, shop: Any) -> None:
        """Put the instance in the shop that the user named, or for None keep the rule that it has.

        The rule's shop is built or tried at once, so that a refusal comes before any work.
        """
        if shop is not None:
            self._rule = from_above("rule_of")(shop, self._rule)
        if self._rule is None:
            return
        if make_shop := parts_of(self._rule.judge()).whole:
            self._rule = replace(self._rule, shop=make_shop(self._without_rule(), self._rule.shop))
        else:
            self._plugin_shop.try_out()

    def _without_rule(self) -> "Instance":
        """Return the same jobs and machines as an instance in the no-wait shop."""
        plain = self.renamed(self._name)
        plain._rule = None
        vars(plain).pop("digest", None)
        return plain

    @property
    def name(self) -> str:
        """What results call it."""
        return self._name

    @property
    def n_jobs(self) -> int:
        """The number of jobs."""
        return self._shop.ticks.shape[0]

    @property
    def n_machines(self) -> int:
        """The number of machines; with parallel machines, of stages."""
        return self._shop.ticks.shape[1]

    @property
    def times(self) -> NDArray[Any]:
        """`times[job, machine]`, in your unit. The array is read-only."""
        return self._shop.ticks if self._scale == 1 else frozen(self._shop.ticks / self._scale)

    @property
    def ticks(self) -> Ints:
        """The times as whole numbers, `scale` of them to the unit."""
        return self._shop.ticks

    @property
    def scale(self) -> int:
        """How many ticks make one unit: 1 if all times, setups and releases are whole, and 10 for the likes of 2.3."""
        return self._scale

    @property
    def job_names(self) -> tuple[str, ...]:
        """A name for each job: those given, or J1, J2 and so on."""
        return self._job_names or numbered("J", self.n_jobs)

    @property
    def has_job_names(self) -> bool:
        """Whether names were given for the jobs."""
        return self._job_names is not None

    @property
    def machine_names(self) -> tuple[str, ...]:
        """A name for each machine: those given, or M1, M2 and so on."""
        return self._machine_names or numbered("M", self.n_machines)

    @property
    def shop(self) -> Shop:
        """The shop that the jobs pass. Its `name`, its `options` and `n_choices`, for each job, are public."""
        if self._rule is None:
            return self._shop
        return self._rule.shop or self._plugin_shop

    @cached_property
    def _plugin_shop(self) -> PluginShop:
        """The shop that the rule's function makes of this instance's machines."""
        assert self._rule
        return PluginShop(self._without_rule(), self._rule, part_of)

    @property
    def capacities(self) -> tuple[int, ...]:
        """The number of machines at each stage."""
        return self._shop.capacities

    @property
    def setups(self) -> NDArray[Any] | None:
        """`setups[machine, before, after]`, or None if there are none."""
        setups = self._shop.setups
        return None if setups is None else self.in_units(setups)

    @property
    def first_setups(self) -> NDArray[Any] | None:
        """`first_setups[machine, job]`, for the job that comes first; or None."""
        setups = self._shop.first_setups
        return None if setups is None else self.in_units(setups)

    @property
    def releases(self) -> NDArray[Any] | None:
        """For each job the time before which it cannot start, or None if no release binds."""
        releases = self._shop.releases
        return None if releases is None else self.in_units(releases)

    @property
    def ready(self) -> tuple[Any, ...]:
        """When each stage becomes free: a time, or several where its machines differ."""
        stages = (tuple(map(self.in_units, stage_ready)) for stage_ready in self._shop.ready_times)
        return tuple(stage_ready[0] if len(set(stage_ready)) == 1 else stage_ready for stage_ready in stages)

    @property
    def job_data(self) -> Mapping[str, NDArray[Any]]:
        """A read-only array with a value for each job, under each name such as "due"."""
        return MappingProxyType(self._job_data)

    @cached_property
    def distances(self) -> Ints:
        """`distances[a, b]`: the ticks between the completions of job a and its successor b.

        Row n is the start, from which a job is as far as its total time. Column n is the end, at distance 0.
        Setups and ready times are part of it, but releases are not: they may add to it.
        With parallel machines, and in any shop but the no-wait one, there is none: asking is an InputError.
        """
        matrix = self.shop.distances()
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def digest(self) -> str:
        """A hash of the content, whatever the names. Stored data and the catalogue depend on this format."""
        head = f"{self.n_jobs} {self.n_machines} {self._scale} ".encode()
        parts = [head + self.ticks.astype("<i8").tobytes(), *self._shop.identity]
        parts += [ascii((name, values.tolist())).encode() for name, values in self._job_data.items()]
        if self._rule:
            parts.append(self._rule.identity)
        return short_hash(b"|".join(parts))

    def in_units(self, ticks: Any) -> Any:
        """Convert ticks to your unit.

        Args:
            ticks: A number or an array.

        Returns:
            The same, divided by `scale`.
        """
        return ticks if self._scale == 1 else ticks / self._scale

    def in_ticks(self, times: Any) -> Any:
        """Convert times in your unit to ticks.

        Args:
            times: A number or an array.

        Returns:
            An array of whole numbers if they all are whole ticks, and else of floats.
        """
        return in_ticks(times, self._scale)

    def copy(self) -> "Instance":
        """Return a copy that shares nothing that could be changed, not even the distance matrix."""
        return _restore(*self.__reduce__()[1])

    def changed(self, **parts: Any) -> Self:
        """Make a variant of this instance, with the same times and names.

        Args:
            **parts: New values for any of `setups`, `first_setups`, `ready`, `releases`, `capacities`, `job_data` and
                `shop`, as `Instance` takes them. None removes that part. The same shop keeps the options that it had.

        Returns:
            A new instance.

        Raises:
            InputError: As for `Instance`.
        """
        known = [*Extras._fields, "job_data", "shop"]
        if strays := parts.keys() - known:
            raise unknown("part", next(iter(strays)), known, " For other times or names, make an Instance.")
        shop = None  # which keeps the present one
        if "shop" in parts:
            shop = parts.pop("shop") or NO_WAIT
        variant = self.renamed(self._name)
        for cached in ("distances", "digest"):
            vars(variant).pop(cached, None)
        if parts:
            job_data = parts.pop("job_data", self._job_data)
            present = {name: getattr(self, name) for name in Extras._fields}
            extras = Extras(**(present | parts))
            variant._fill(self.ticks, self._scale, self._name, self._job_names, self._machine_names, job_data, extras)
        variant._take_rule(shop)
        return variant

    def renamed(self, name: str) -> Self:
        """Give the instance another name.

        Args:
            name: The new name.

        Returns:
            A new instance, equal to this one.
        """
        variant = type(self).__new__(type(self))
        vars(variant).update(vars(self), _name=name)
        vars(variant).pop("_plugin_shop", None)
        return variant

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        """Pickle the instance as a call of `_restore`, without cached values and with the times only once, as bytes."""
        names = (self._name, self._job_names, self._machine_names)
        plain = (self.ticks.tobytes(), self.ticks.shape, self._scale, names)
        if not self._shop.identity and not self._job_data and not self._rule:
            return _restore, plain
        return _restore, (*plain, replace(self._shop, ticks=self.ticks[:0]), self._job_data, self._rule)

    def __eq__(self, other: object) -> bool:
        """Return whether the other is an instance that differs in nothing but names."""
        return isinstance(other, Instance) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        shop = f", in the shop {self._rule.name}" if self._rule else ""
        return f"<Instance {self._name!r}: {self.n_jobs} jobs, {self.n_machines} machines{shop}>"


def as_instance(value: Any) -> Instance:
    """Return an instance as it is, or make one from a table of times. A path or a list of instances is refused."""
    if isinstance(value, str | os.PathLike):
        raise InputError(f'"{value}" is no instance. For a file, give nwfs_lab.read_instances(path)[0].')
    if isinstance(value, list) and value and isinstance(value[0], Instance):
        raise InputError("This is a list of instances. Give one of them, such as instances[0].")
    return value if isinstance(value, Instance) else Instance(value)


def part_of(instance: Instance, jobs: Ints) -> Instance:
    """Return the instance that has these jobs alone, numbered anew from 0, with their names and data."""
    job_names = instance.job_names
    job_data = {name: frozen(values[jobs]) for name, values in instance.job_data.items()}
    names = (instance.name, tuple(job_names[job] for job in jobs), instance.machine_names)
    shop = instance._shop.of_jobs(jobs)
    rule = instance._rule.of_jobs(jobs) if instance._rule else None
    return assembled_instance(shop, instance.scale, names, job_data, rule)


def _restore(
    data: bytes,
    shape: tuple[int, int],
    scale: int,
    names: tuple[Any, Any, Any],
    shop: Any = None,
    job_data: dict[str, NDArray[Any]] | None = None,
    rule: Rule | None = None,
) -> Instance:
    """Rebuild an instance from what `Instance.__reduce__` gave. Pickles name this function, so it must stay here.

    `data` has the bytes of the ticks. `shop` comes without its ticks, and is None for a line with nothing but times.
    """
    ticks = np.frombuffer(data, dtype=np.int64).reshape(shape)
    if shop is None:
        shop = from_above("no_wait_shop")(ticks, (1,) * shape[1], [], {})
    else:
        arrays = {key: frozen(array) for key, array in vars(shop).items() if isinstance(array, np.ndarray)}
        shop = replace(shop, **(arrays | {"ticks": ticks}))
    job_data = {name: frozen(values) for name, values in (job_data or {}).items()}
    return assembled_instance(shop, scale, names, job_data, rule)


def assembled_instance(
    shop: Any, scale: int, names: tuple[Any, Any, Any], job_data: dict[str, NDArray[Any]], rule: Rule | None = None
) -> Instance:
    """Return an instance made of a finished no-wait shop and other parts, without checking them.

    `names` has the instance's name, its jobs' names and its machines' names.
    """
    instance = Instance.__new__(Instance)
    instance._shop, instance._job_data, instance._rule = shop, job_data, rule
    instance._scale = scale
    instance._name, instance._job_names, instance._machine_names = names
    return instance
