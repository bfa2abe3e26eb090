"""An instance that remembers how its file was understood."""

import datetime
from dataclasses import dataclass, field

from nwfs_lab.problem import Instance, describe_shop, rule_in
from nwfs_lab.support import counted, listed


@dataclass(frozen=True)
class Reading:
    layout: str = ""  # in words
    unit: str = ""
    start: datetime.datetime | None = None  # of the schedule, if the user gave a date
    left_out: dict[str, str] = field(default_factory=dict)  # why the job data lacks a key that the file has
    ignores_releases: bool = False  # by the user's choice
    shop: str = ""  # the name of the shop that the file states, if it is not no-wait
    unused: tuple[str, ...] = ()  # the headings of the columns that have no effect


class FileInstance(Instance):
    reading = Reading()

    def remember(self, reading: Reading) -> None:
        self.reading, self._unit = reading, reading.unit


def reading_of(instance: Instance) -> Reading:
    return instance.reading if isinstance(instance, FileInstance) else Reading()


def understood(instance: Instance) -> str:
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
    size = f"{instance.name}: {', '.join(parts)}"
    reading = reading_of(instance)
    unused = listed((f'"{heading}"' for heading in reading.unused), 30)
    return size + f"; read as {reading.layout}" * bool(reading.layout) + f"; not used: {unused}" * bool(unused)
