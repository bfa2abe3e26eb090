"""What goes into a reader of processing times, which is the user's options, and what comes out."""

import datetime
from dataclasses import dataclass, field
from typing import Any

from nwfs_lab.support import unknown
from nwfs_lab.tables.dates import ORDERS, Moment
from nwfs_lab.tables.jobs.times import Times

LAYOUTS = {"job_rows": "a row a job", "machine_rows": "a row a machine", "operation_rows": "a row an operation"}
RELEASE_CHOICES = ("keep", "ignore")
# The roles that a column can have.
JOB, MACHINE, STEP, TIME, START, END, QUANTITY = "job", "machine", "step", "time", "start", "end", "quantity"
UNIT, CAPACITIES = "unit", "capacities"
ROLES = (JOB, MACHINE, STEP, TIME, START, END, "due", "release", "weight", QUANTITY, UNIT, CAPACITIES, "setups", "size")


@dataclass(frozen=True)
class Hints:
    """The options by which a user settles what a file leaves open. None leaves a choice to the reader."""

    layout: str | None = None
    header: bool | None = None
    columns: list[str] | None = None  # those that hold times, by heading or by number from 1
    totals: bool | None = None
    decimal: str | None = None
    start: Moment | None = None  # of the schedule, from which dates count
    date_order: str | None = None
    releases: str | None = None  # keep or ignore, once the user has chosen
    job_data: bool = False  # whether it is read even beside `columns`
    roles: dict[str, str] = field(default_factory=dict)  # by a column's heading or number, a row's label, or a key
    zone: datetime.tzinfo | None = None  # of the shop's clock
    has_routes: bool = False  # whether a job may skip a machine, or return to one

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise unknown("layout", self.layout, LAYOUTS)
        if self.date_order not in (None, *ORDERS):
            raise unknown("date order", self.date_order, ORDERS)
        if self.releases not in (None, *RELEASE_CHOICES):
            raise unknown("choice for releases", self.releases, RELEASE_CHOICES)


@dataclass
class FoundJobs:
    """One instance as a reader found it: the times, the names, and whatever else the file says of the shop."""

    times: Times  # a row a job
    layout: str  # in words
    name: str = ""
    job_names: list[str] | None = None
    machine_names: list[str] | None = None
    job_data: dict[str, Any] = field(default_factory=dict)
    capacities: list[int] | None = None
    setups: Any = None  # [machine, before, after], in the times' unit
    first_setups: Any = None  # [machine, job], likewise
    factories: int | None = None
    unused: tuple[str, ...] = ()  # the headings of the columns that have no effect
    left_out: dict[str, str] = field(default_factory=dict)  # why, by the key that it would have in the job data
