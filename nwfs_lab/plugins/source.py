"""Where a plugin comes from. A drop-in is a Python file plugins/nwfs_*.py, and a program is a YAML file there."""

from dataclasses import dataclass, field
from pathlib import Path

DROP_IN_PREFIX = "_drop_in_"


@dataclass(frozen=True)
class Source:
    """Where a function comes from, in enough detail for a worker to load it again."""

    kind: str  # built-in, package, drop-in, program or given
    where: str = ""  # a module, an entry point's target or a file
    package: str = ""
    text: bytes = field(default=b"", repr=False)  # the file of a drop-in or a program, as it was read

    @property
    def module(self) -> str:
        """The name of the source's module. That of a drop-in is made from its file's name."""
        if self.kind == "drop-in":
            return DROP_IN_PREFIX + Path(self.where).stem.replace(".", "_")
        return self.where.partition(":")[0].strip()

    def __str__(self) -> str:
        if self.kind == "package":
            return f"package {self.package}"
        return self.where if self.kind in ("drop-in", "program") else self.kind
