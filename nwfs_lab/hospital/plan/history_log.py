"""Reading the log of earlier days that a plan learns from."""

import contextlib
from collections.abc import Callable
from typing import Any

from nwfs_lab.hospital.plan.columns import has_column
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.records import CaseLog, LogOptions, LogTable, heads_days, heads_rooms, read_log
from nwfs_lab.support import InputError, listed, unknown
from nwfs_lab.tables import key, without_unit


def read_history(options: PlanOptions) -> CaseLog:
    """The list's names for its columns serve for the history too, where that has them."""
    reading: dict[str, Any] = options.file | {"stages": options.stages, "sheet": options.history_sheet}
    table = LogTable(options.history, LogOptions(**reading))

    def shared(name: str | None) -> str | None:
        return name if name and has_column(table, name) else None

    def headed(test: Callable[[str], bool]) -> str | None:
        stages = [table.column(name) for name in options.stages]
        return next((text for at, text in enumerate(table.header.cells) if at not in stages and test(text)), None)

    procedure = options.history_procedure or shared(options.procedure)
    plans = options.planned if all(map(shared, options.planned)) else []
    if set(map(key, plans)) & set(map(key, options.stages)):
        plans = []  # they hold what happened
    if options.procedure and not procedure and not plans:
        more = " Name its procedures with --history-procedure."
        raise unknown(f"column of {table.source}", options.procedure, filter(None, table.header.cells), more)
    if not plans and not (procedure and options.procedure):
        raise InputError(
            f"{table.source} cannot be matched with the list. Give --procedure COL, or a history that has the "
            f"planned durations too, in {listed(options.planned)}."
        )
    found = LogOptions(
        **reading,
        day=options.history_day or (options.day if str(options.day).lower() == "none" else shared(options.day)),
        room=options.history_room or shared(options.room) or headed(heads_rooms),
        case_id=shared(options.case_id),
        procedure=procedure,
        stage_kind=options.stage_kind,
        transfers=options.transfers,
        unit=options.history_unit or options.unit,
        night="none",
    )
    found.day = found.day or headed(heads_days)
    # A study takes one source of plans, while a plan has use for both.
    if len(plans) == 3:
        found.planned = plans
        with contextlib.suppress(InputError):  # as where the log has other stages than these three
            return read_log(options.history, found)
    found.planned, found.booked = [], plans[len(plans) // 2] if plans else None
    return read_log(options.history, found)


def room_stages(log: CaseLog, options: PlanOptions) -> tuple[int, int]:
    """The first and the last stage that a patient spends in the room."""
    inside = [at for at, kind in enumerate(log.kinds) if kind == "room"] or [log.theatre]
    named, stamps = options.in_room, list(map(key, options.stages)) if len(options.stages) > len(log.stages) else []
    if len(named) > 1 and all(key(name) in stamps for name in named):
        bounds = [stamps.index(key(name)) for name in named]
        inside = [at for at, stamp in enumerate(log.begins) if min(bounds) <= stamp < max(bounds)]
        if not inside:
            raise InputError(f'--in-room "{",".join(named)}" bounds no stage. Name the entry to the room and the exit.')
    elif named:
        stages = {
            key(text): at
            for at, stage in enumerate(log.stages)
            for text in (str(at + 1), without_unit(stage)[0], stage)
        }
        for name in named:
            if key(name) not in stages:
                raise unknown("stage", name, log.stages, " Or give its number.")
        inside = [stages[key(name)] for name in named]
    return min(inside), max(inside)
