"""Case logs as instance sets: an instance for each room on each day, in minutes, in the recorded order."""

import warnings

from nwfs_lab.hospital.records import LogOptions, count_reasons, read_log
from nwfs_lab.problem import Instance
from nwfs_lab.support import Functions, InputError, InputWarning, coded, hookimpl, listed, traits
from nwfs_lab.tables import warnings_as_one


@traits(synthetic=True)
def hospital(days: int = 250, rooms: int = 24, seed: int = 0) -> list[Instance]:
    """A synthetic hospital: holding, operating room and recovery; an instance a room-day."""  # noqa: D401
    from nwfs_lab.hospital.records import SYNTHETIC_COLUMNS, synthetic_log

    log = read_log(synthetic_log(days, rooms, seed), LogOptions(**SYNTHETIC_COLUMNS))  # type: ignore[arg-type]
    return [line.instance() for line in log.lines]


def cases(
    path: str,
    stages: list | str | None = None,
    day: str | None = None,
    room: str | None = None,
    case_id: str | None = None,
    stage_kind: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    max_minutes: float = 1440,
    keep_duplicates: bool = False,
    skip_weekends: bool = False,
    holidays: list | str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: list | str | None = None,
    hidden: bool | None = None,
    or_stage: str | None = None,
    transfers: list | str | None = None,
    night: str | None = None,
    roles: dict | list | str | None = None,
) -> list[Instance]:
    """Your own case log; an instance a room-day, without the cases of the night."""
    options = {name: value for name, value in locals().items() if name != "path"}
    if isinstance(stages, str) and "," not in stages:
        raise InputError("Bare commas would sweep over the stages one by one. Write instances.stages=[A,B,C].")
    log = read_log(path, LogOptions(**options, priority="none"))
    said = list(log.warnings)
    if log.unused:
        said.append(coded("unused", f"{path}: not used: {listed(log.unused, 30)}."))
    if log.skipped:
        reasons = count_reasons(log.skipped)
        said.append(coded("rows-left-out", f"{path}: rows left out: {reasons}. nwfs-lab cases lists them."))
    if said:
        warnings.warn(warnings_as_one(path, said), InputWarning, stacklevel=2)
    return [line.instance() for line in log.lines if not line.night]


@hookimpl
def nwfs_generators() -> Functions:
    """Announce the synthetic hospital and the reader of case logs as instance sets."""
    return {"hospital": hospital, "cases": cases}
