"""An instance that remembers how its file was understood."""

from dataclasses import dataclass

from nwfs_lab.problem import Instance
from nwfs_lab.support import counted


@dataclass(frozen=True)
class Reading:
    layout: str = ""  # in words
    unit: str = ""


class FileInstance(Instance):
    reading = Reading()


def reading_of(instance: Instance) -> Reading:
    return instance.reading if isinstance(instance, FileInstance) else Reading()


def understood(instance: Instance) -> str:
    size = f"{instance.name}: {counted(instance.n_jobs, 'job')}, {counted(instance.n_machines, 'machine')}"
    return f"{size}; read as {layout}" if (layout := reading_of(instance).layout) else size
