"""Reading users' own instances, from a file, a folder, a glob or a DataFrame.

paths.py finds the files, and contents.py parses each grid, which is the raw rows of one file or sheet. Hints are the
options that the user gave. Here the jobs that were found become instances.
"""

import os
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from nwfs_lab.instances.contents import jobs_in, sheet_fit
from nwfs_lab.instances.job_data import check_kept, with_releases
from nwfs_lab.instances.paths import files_at
from nwfs_lab.instances.readings import FileInstance, FileReading, in_shop
from nwfs_lab.problem import (
    MAX_JOBS,
    MAX_MACHINES,
    Instance,
    as_instance,
    check_setup_size,
    check_size,
    from_above,
    to_ticks,
)
from nwfs_lab.support import InputError, InputWarning, coded, counted, refusal, without_collecting
from nwfs_lab.tables import accounting, chosen_sheets, open_grids, parse_roles, unused_headings, warnings_as_one
from nwfs_lab.tables.dates import zone_named
from nwfs_lab.tables.jobs import (
    GIVE_START,
    MAX_ROWS,
    ROLES,
    TOO_MANY_ROWS,
    FoundJobs,
    Hints,
    Limits,
    as_datetime,
    checked_start,
    read_frame,
)

MAX_REPEATS = 2  # of one warning, in the files of one call
_LIMITS = Limits(MAX_JOBS, MAX_MACHINES)


def read_instances(
    path: Any,
    *,
    layout: str | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | str | None = None,
    totals: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    hidden: bool | None = None,
    releases: str | None = None,
    start: str | None = None,
    date_order: str | None = None,
    job_data: bool = False,
    roles: Mapping[str, str] | str | None = None,
    zone: str | None = None,
    shop: str | None = None,
    previous: Any = None,
    now: str | None = None,
    freeze: float | None = None,
) -> list[Instance]:
    """Read instances from tables, workbooks, JSON or the field's text layouts, recognised by their content.

    The options settle what a file leaves open. One `InputWarning` says what was assumed, and what is unused.

    Args:
        path: A file, a folder or a glob; or an array or a DataFrame. A workbook or a folder with a plant's sheets is
            one instance, in the shop "plant".
        layout: What a row is: "job_rows", "machine_rows" or "operation_rows".
        header: Whether the first row is headings.
        columns: The machines in their order, by heading or by number from 1. With "operation_rows": the columns of the
            job, the machine, the time and optionally the step.
        totals: Whether the last row is totals.
        decimal: "point" or "comma", for the likes of 1,234.
        separator: One character, "tab" or "space".
        encoding: Such as "cp1250". Text that is not Unicode is otherwise taken for Windows-1252.
        sheet: A workbook's sheets by name, or "all"; in JSON or MiniZinc, the matrix.
        hidden: Whether hidden rows and columns count.
        releases: "keep" makes the file's release dates bind. With "ignore" they stay job data.
        start: When the schedule begins, as "2026-03-02 06:00". Due dates and releases may then be dates or clock times.
        date_order: "dmy", "mdy" or "ymd", for the likes of 03/04/2026.
        job_data: Whether to read due dates, weights and releases even beside `columns`. `releases` and `start` imply
            it.
        roles: What some columns or keys are, as in `{"Tank": "machine"}` or "Tank=machine,Racks=unused". The roles are
            job, machine, step, time, start, end, due, release, weight, quantity and unused. In a plant they are the
            names of its columns.
        zone: The time zone of the shop's clock, such as "Europe/Berlin", so that a change to summer time counts.
        shop: The name of a shop to put them in. For "plant", an empty cell skips a stage, and a job's rows may skip
            one or return to it.
        previous: For a plant, the timetable that is to be replaced. What has begun in it by `now` stays.
        now: For a plant, the present time. Nothing starts sooner.
        freeze: For a plant, the minutes from `now` within which the previous plan stays too.

    Returns:
        A list of `Instance`, even if there is one.

    Raises:
        InputError: A file cannot be read, or could be read in two ways. The message has the line, the column and the
            remedy.
    """
    names = columns.split(",") if isinstance(columns, str) else [str(column) for column in columns or ()]
    reads_job_data = bool(job_data or start or releases)
    hints = Hints(
        layout, header, names or None, totals, decimal, checked_start(start), date_order, releases, reads_job_data
    )
    hints = replace(hints, zone=zone_named(zone), has_routes=shop == "plant")
    options = {"encoding": encoding, "separator": separator, "hidden": hidden}
    replanning = (previous, now, freeze)
    is_path = isinstance(path, str | os.PathLike)
    is_table = any(given is not None for given in (layout, header, columns, totals, sheet))
    if is_path and not is_table and from_above("is_plant")(Path(path).expanduser()):
        plant = from_above("read_plant")(Path(path).expanduser(), hints, roles, replanning, options)
        return [in_shop(plant, shop)]
    if any(given is not None for given in replanning):
        raise refusal(
            "bad-option", "--previous, --now and --freeze need a plant's workbook. nwfs-lab template writes one."
        )
    if zone and not (hints.start and hints.start.date):
        raise refusal("bad-option", f"A time zone needs the date on which the schedule begins: {GIVE_START}.")
    hints = replace(hints, roles=parse_roles(roles, ROLES))
    if is_path:
        with without_collecting():
            instances = _in_files(os.path.expanduser(path), hints, sheet, options)
    elif hasattr(path, "columns") and hints != Hints():
        instances = [_instance(read_frame(path, hints), "instance", "The DataFrame", hints)]
    elif hints.roles:
        raise refusal("bad-option", "Only a file or a DataFrame has columns to give roles to. Leave roles out.")
    else:
        instances = [as_instance(path)]
    if releases == "keep" and not any("release" in instance.job_data for instance in instances):
        for instance in instances:
            check_kept(instance, "release", "releases=keep")
        raise refusal("no-role", f'{instances[0].name} has no release dates to keep. Head their column "Release".')
    return [in_shop(with_releases(instance, releases), shop) for instance in instances]


def _in_files(pattern: str, hints: Hints, sheet: str | None, options: dict[str, Any]) -> list[Instance]:
    """Return the instances in all the files at a path, with one warning for each file or sheet that needs any.

    Every file of a benchmark would say the same, so a warning that keeps coming is only counted.
    """
    instances = []
    repeats = Counter[str]()  # by a warning's text after the file's name
    for file_ in files_at(pattern):
        grids = open_grids(file_, MAX_ROWS, TOO_MANY_ROWS, **options)
        grids = chosen_sheets(grids, sheet, sheet_fit)
        for grid in grids:
            with accounting(grid, hints.roles):
                found = list(jobs_in(grid, hints, sheet, _LIMITS))
            if grid.warnings:
                warning = warnings_as_one(grid.file, grid.warnings)
                text = warning.removeprefix(grid.file)
                repeats[text] += 1
                if repeats[text] <= MAX_REPEATS:
                    warnings.warn(warning, InputWarning, stacklevel=3)
            stem = file_.stem if len(grids) == 1 else f"{file_.stem}_{grid.sheet}"
            for number, read in enumerate(found, start=1):
                name = read.name or (stem if len(found) == 1 else f"{stem}_{number:02}")
                read.unused = unused_headings(grid)
                instances.append(_instance(read, name, grid.source, hints))
    if unsaid := sum(count - MAX_REPEATS for count in repeats.values() if count > MAX_REPEATS):
        warnings.warn(
            coded("more-files", f"The same holds for {counted(unsaid, 'more file')}."), InputWarning, stacklevel=3
        )
    return instances


def file(
    path: str,
    layout: str | None = None,
    header: bool | None = None,
    columns: list | str | None = None,
    totals: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: list | str | None = None,
    hidden: bool | None = None,
    releases: str | None = None,
    start: str | None = None,
    date_order: str | None = None,
    job_data: bool = False,
    roles: dict | list | str | None = None,
    zone: str | None = None,
    shop: str | None = None,
    previous: str | None = None,
    now: str | None = None,
    freeze: float | None = None,
) -> list[Instance]:
    """Your own instances, from a file, a folder or a glob."""
    return read_instances(**locals())


def _instance(found: FoundJobs, name: str, source: str, hints: Hints) -> Instance:
    """Return the jobs that were found as an instance, which remembers how it was read. Messages name the `source`."""
    values = found.times.values
    check_size(values.shape[0], values.shape[1], source)
    ticks, scale = to_ticks(values)
    if found.setups is not None:
        check_setup_size(values.shape[0], values.shape[1], source)
        if found.setups.diagonal(0, 1, 2).any():
            problem = "the diagonals of the setups are not all 0, and are not used"
            remedy = 'The first job needs no setup, unless a JSON file has "first_setups". Write 0 there.'
            warnings.warn(coded("setups", f"{source}: {problem}. {remedy}"), InputWarning, stacklevel=4)
    names = (name, found.job_names, found.machine_names)
    extras = {
        "setups": found.setups,
        "capacities": found.capacities,
        "job_data": found.job_data or None,
        "first_setups": found.first_setups,
    }
    try:
        instance = FileInstance.from_ticks(ticks, scale * found.times.scale, *names, **extras)
        if found.factories:
            instance = instance.changed(shop={"name": "factories", "count": found.factories})
    except InputError as error:
        raise refusal("other-shop", f"{source}: {error}") from None
    start = as_datetime(hints.start, hints.zone) if hints.start else None
    shop = instance.shop.name if found.factories else ""
    reading = FileReading(found.layout, found.times.unit, start, found.left_out, shop=shop, unused=found.unused)
    if hints.start and not start:  # the user gave a time without a date
        reading = replace(reading, time_of_day=hints.start.time)
    instance.remember(reading)
    return instance
