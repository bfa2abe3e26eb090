"""An instance that remembers how its file was understood."""

import datetime
from dataclasses import dataclass, field
from typing import Any

from nwfs_lab.problem import NO_WAIT, Instance, describe_shop, rule_in
from nwfs_lab.support import InputError, counted, listed


@dataclass(frozen=True)
class FileReading:
    """How one instance's file was understood, and what it said beyond the instance itself."""

    layout: str = ""  # in words
    unit: str = ""  # of the times, if the file states one
    start: datetime.datetime | None = None  # of the schedule, if the user gave a date; with the zone, if they gave one
    left_out: dict[str, str] = field(default_factory=dict)  # why the job data lacks a key that the file has
    ignores_releases: bool = False  # by the user's choice
    shop: str = ""  # the name of the shop that the file states, if it is not no-wait
    unused: tuple[str, ...] = ()  # the headings of the columns that have no effect
    time_of_day: int | None = None  # of the start, in milliseconds, if the user gave that without a date
    ledger: Any = None  # what only the outputs need of a workbook that declares its whole shop


class FileInstance(Instance):
    """An instance that was read from a file or a table, with its `reading`."""

    reading = FileReading()

    def remember(self, reading: FileReading) -> None:
        """Keep how the file was read, and take the unit of the times from that."""
        self.reading, self._unit = reading, reading.unit


def reading_of(instance: Instance) -> FileReading:
    """Return how an instance's file was read, or an empty reading if it has no file."""
    return instance.reading if isinstance(instance, FileInstance) else FileReading()


def understood(instance: Instance) -> str:
    """Return a line on what the instance holds, and on how its file was read."""
    reading = reading_of(instance)
    size = counted(instance.n_jobs, "order") if reading.ledger else _parts_of(instance)
    unused = listed((f'"{heading}"' for heading in reading.unused), 30)
    line = f"{instance.name}: {size}"
    if reading.layout:
        line += f"; read as {reading.layout}"
    if unused:
        line += f"; not used: {unused}"
    return line


def _parts_of(instance: Instance) -> str:
    """Describe an instance's size and what else it has, as in "20 jobs, 5 machines, setups"."""
    is_hybrid = max(instance.capacities) > 1
    parts = [counted(instance.n_jobs, "job"), counted(instance.n_machines, "stage" if is_hybrid else "machine")]
    if is_hybrid:
        parts.append(f"machines per stage {' '.join(map(str, instance.capacities))}")
    if instance.shop.setups is not None:
        parts.append("setups")
    if instance.shop.first_setups is not None:
        parts.append("first setups")
    if instance.shop.releases is not None:
        parts.append("releases that bind")
    if any(map(any, instance.shop.ready_times)):
        parts.append("ready times")
    if rule_in(instance):
        parts.append(f"shop {describe_shop(instance.shop.name, instance.shop.options)}")
    if instance.job_data:
        parts.append(f"job data ({', '.join(instance.job_data)})")
    return ", ".join(parts)


def in_shop(instance: Instance, shop: Any) -> Instance:
    """Return the instance in the shop that a user has named, or as it is if that is None.

    Raise InputError if its file states a shop that cannot be combined with that one.
    """
    if shop is None:
        return instance
    moved = instance.changed(shop=shop)
    stated = reading_of(instance).shop
    if reading_of(instance).ledger and moved.shop.name != stated:
        raise InputError(
            f'"{instance.name}" is a plant, and the shop "{moved.shop.name}" would not keep its calendars and '
            "changeovers. Leave out the shop."
        )
    if stated and moved.shop.name not in (stated, NO_WAIT):
        raise InputError(
            f'The file of "{instance.name}" states the shop "{stated}", which cannot be combined with '
            f'"{moved.shop.name}". Leave out the shop, or take the number of factories out of the file.'
        )
    return moved
