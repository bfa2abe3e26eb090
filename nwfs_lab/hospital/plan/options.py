"""The options of `plan_day`: what a planner says of the list, the suite and the history of earlier days."""

from dataclasses import dataclass
from typing import Any

from nwfs_lab.hospital.forecast import Given
from nwfs_lab.hospital.records import ListOptions, named_column, names
from nwfs_lab.support import InputError, refusal


@dataclass(kw_only=True)
class PlanOptions(ListOptions):
    """The options of one plan, beside those for reading its list. `plan_day` explains each."""

    # The day.
    now: Any = None
    keep_order: bool = False
    reorder: bool = False
    previous: Any = None
    session: str | None = None
    sessions: Any = None
    turnover: Any = None
    beds: Any = None
    bays: Any = None
    surgeon_overlap: Any = None
    # The history.
    history: Any = None
    stages: Any = ()
    in_room: Any = ()
    stage_kind: str | None = None
    transfers: Any = None
    night: str | None = None
    history_procedure: str | None = None
    history_booked: str | None = None
    history_surgeon: str | None = None
    history_day: str | None = None
    history_room: str | None = None
    history_priority: str | None = None
    history_routine: Any = ()
    history_session: str | None = None
    history_sessions: Any = None
    history_sheet: Any = None
    history_unit: str | None = None

    def __post_init__(self) -> None:
        """Raise InputError if the options conflict or give no durations. Gather the suite's figures in `given`."""
        super().__post_init__()
        if self.keep_order and self.reorder:
            raise refusal("bad-option", "--keep-order and --reorder contradict each other. Keep one.")
        self.stages, self.in_room = names(self.stages), names(self.in_room)
        has_own_times = self.planned or named_column(self.booked)
        if not has_own_times and (self.history is None or not self.procedure):
            raise InputError(
                "The cases have no durations. Name their columns with --planned PRE,ROOM,RECOVERY or --booked COL, or "
                "give --procedure COL and --history LOG."
            )
        if self.history is not None and not self.stages:
            raise InputError(
                "--history needs the columns of what happened. Name them, as in --stages Holding,Surgery,Recovery."
            )
        self.given = Given(self.turnover, self.beds, self.bays, self.surgeon_overlap)
        self.given.check_surgeons(named_column(self.surgeon))
