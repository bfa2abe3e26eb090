"""The five plugin hooks. Each only announces functions by name."""

import pluggy

from nwfs_lab.support import Functions

hookspec = pluggy.HookspecMarker("nwfs_lab")


@hookspec
def nwfs_heuristics() -> Functions | None:
    """Name functions that take an instance and return a sequence of its jobs."""


@hookspec
def nwfs_generators() -> Functions | None:
    """Name functions that return instances."""


@hookspec
def nwfs_metrics() -> Functions | None:
    """Name functions that take a run's results, a row an instance, and return a number."""


@hookspec
def nwfs_objectives() -> Functions | None:
    """Name functions that take a schedule and return a number to minimise."""


@hookspec
def nwfs_shops() -> Functions | None:
    """Name functions that take an instance and a sequence, and return when each job starts each stage."""
