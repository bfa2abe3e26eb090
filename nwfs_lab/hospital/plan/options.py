"""What a planner says of the list, the suite and the history."""

from dataclasses import dataclass, fields
from typing import Any

from nwfs_lab.hospital.records import names
from nwfs_lab.support import InputError, not_negative, unknown, unquoted, whole_number


@dataclass
class PlanOptions:
    # The list's columns.
    planned: Any = ()
    procedure: str | None = None
    room: str | None = None
    case_id: str | None = None
    surgeon: str | None = None
    fixed: str | None = None
    started: str | None = None
    done: str | None = None
    day: str | None = None
    # The day.
    date: Any = None
    now: Any = None
    session: str | None = None
    turnover: Any = None
    beds: Any = None
    bays: Any = None
    # The history.
    history: Any = None
    stages: Any = ()
    in_room: Any = ()
    stage_kind: str | None = None
    transfers: Any = None
    history_procedure: str | None = None
    history_day: str | None = None
    history_room: str | None = None
    history_sheet: Any = None
    history_unit: str | None = None
    # Reading.
    unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: Any = None
    hidden: bool | None = None

    @classmethod
    def of(cls, given: dict[str, Any]) -> "PlanOptions":
        known = [field.name for field in fields(cls)]
        for name in given.keys() - known:
            raise unknown("option", name, known)
        return cls(**given)

    def __post_init__(self) -> None:
        self.planned, self.stages, self.in_room = names(self.planned), names(self.stages), names(self.in_room)
        if self.planned and len(self.planned) not in (1, 3):
            raise InputError(
                f"--planned names {len(self.planned)} columns. Give three, for preparation, the room and recovery, "
                "or that of the room alone."
            )
        if len(set(self.planned)) < len(self.planned):
            raise InputError("--planned names a column twice. Name each once.")
        if not self.planned and (self.history is None or not self.procedure):
            raise InputError(
                "The cases have no durations. Name their columns with --planned PRE,ROOM,RECOVERY, or give "
                "--procedure COL and --history LOG."
            )
        if self.history is not None and not self.stages:
            raise InputError(
                "--history needs the columns of what happened. Name them, as in --stages Holding,Surgery,Recovery."
            )
        for name in ("beds", "bays"):
            if (value := getattr(self, name)) is not None:
                setattr(self, name, whole_number(name, unquoted(value), least=1))
        if self.turnover is not None and not_negative("turnover", unquoted(self.turnover)) > 24 * 60:
            raise InputError(f"turnover={self.turnover} is over a day. Give it in minutes.")

    @property
    def file(self) -> dict[str, Any]:
        """What the list and the history are read with alike."""
        return {name: getattr(self, name) for name in ("date_order", "decimal", "separator", "encoding", "hidden")}
