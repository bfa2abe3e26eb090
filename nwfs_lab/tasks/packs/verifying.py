"""Check a pack with the lab's own code alone: score each plan again, rebuild each table, and compare.

A pack is a sweep in one file. It has the sweep's instances, the record from which its results are loaded, and the
tables that were made from that record.
"""

import csv
import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

import nwfs_lab
from nwfs_lab.experiment import Rescorer, Results, whose
from nwfs_lab.report.pages import sweep_document
from nwfs_lab.support import InputError
from nwfs_lab.tables import csv_text
from nwfs_lab.tasks.packs.archive import INSTANCES, RESULTS, Pack, refusing_damage
from nwfs_lab.tasks.packs.instances import PackedInstance, instance_from

_TOLERANCE = 1e-9  # another machine may add up in another order


@dataclass
class Verification:
    """What verifying a pack found: a line for each difference, what was not checked, and how much was."""

    differences: list[str]
    unchecked: list[str]
    n_plans: int
    n_tables: int


def verify(pack: Pack) -> Verification:
    """Rebuild a pack's results from its plans and instances, and return how they differ from what it states.

    No code of the pack is run. Raise InputError if the pack is damaged.
    """
    with refusing_damage(pack.path):
        stored = pack.results
        instances = instances_in(pack)
        # An instance in a user's shop cannot be scored without the pack's code.
        judged = {(one.set_label, one.instance.name): one.instance for one in instances if one.own_shop is None}
        rescorer = Rescorer(stored, judged)
        rebuilt = rescorer.rebuilt()
        tables = {name: csv_text(table) for name, table in rebuilt.tables().items()}
        differences = [
            *_instance_differences(stored, instances),
            *rescorer.faults,
            *_result_differences(pack, rebuilt, tables),
        ]
        unchecked = [
            *rescorer.unchecked,
            "the figures, report.html, and the code with its data, beyond their checksums",
        ]

        report_tables = sweep_document(rebuilt).tables()
        packed_tables = {name.removeprefix(RESULTS) for name in pack.files if name.startswith(f"{RESULTS}tables/")}
        table_differences = [
            line
            for name in sorted(report_tables.keys() | packed_tables)
            for line in _first_differing_line(name, _text(pack, name), str(report_tables.get(name, "")))
        ]
        if table_differences and pack.manifest["nwfs_lab"] != nwfs_lab.__version__:
            unchecked.append(f"the files in tables/, which nwfs_lab {pack.manifest['nwfs_lab']} wrote in another way")
        else:
            differences += table_differences
        differences += [f"{name} is not as it was packed." for name in pack.changed_files()]
        n_tables = len(tables) + len(report_tables) // 3  # the report writes each in three formats
        return Verification(differences, unchecked, rescorer.n_plans, n_tables)


def instances_in(pack: Pack) -> list[PackedInstance]:
    """Return the pack's instances, or raise InputError if one is not valid."""
    try:
        return list(map(instance_from, pack.files[INSTANCES].splitlines()))
    except InputError as error:
        raise InputError(f'"{pack.path}" is damaged: in {INSTANCES}, {error} Ask for a new copy.') from None


def _text(pack: Pack, name: str) -> str:
    """Return the text of one of the pack's files of results, or "" if it is missing."""
    return pack.files.get(RESULTS + name, b"").decode(errors="replace")


def _instance_differences(stored: Results, instances: list[PackedInstance]) -> Iterator[str]:
    """Yield a line for each instance that is not the results' own, and for each run that leaves one out."""
    by_set: dict[str, dict[str, str]] = {}
    for packed in instances:
        by_set.setdefault(packed.set_label, {})[packed.instance.name] = packed.digest
    for label, name, digest in stored.rows[["set_label", "instance", "digest"]].drop_duplicates().values:
        if by_set.get(label, {}).get(name) != digest:
            yield f"The packed instance {name} of {label} is not the one that the results are of."
    for _, rows in stored.rows.groupby("run"):
        first = rows.drop(columns="instance").iloc[0].to_dict()
        if sorted(rows["instance"]) != sorted(by_set.get(first["set_label"], ())):
            yield f"{whose(first)} does not have one result for each instance of its set."


def _result_differences(pack: Pack, rebuilt: Results, tables: dict[str, str]) -> Iterator[str]:
    """Yield a line for each row in which the packed CSV files, config or record differ from the rebuilt results.

    `tables` has the rebuilt CSV texts. The record's own table is compared only where it differs from the packed file.
    """
    recorded = {name: csv_text(table) for name, table in pack.results.tables().items()}
    for name, text in tables.items():
        yield from _differing_rows(name, _text(pack, name), text)
        if recorded[name] != _text(pack, name):
            yield from _differing_rows(f"The record's {name.removesuffix('.csv')}", recorded[name], text)
    yield from _first_differing_line("config.yaml", _text(pack, "config.yaml"), rebuilt.about["config"])
    for part in ("by_size", "curves"):
        yield from _differing_rows(
            f"The record's {part}", *(csv_text(getattr(one, part)) for one in (pack.results, rebuilt))
        )


def _differing_rows(name: str, packed: str, rebuilt: str) -> Iterator[str]:
    """Yield a line for each row in which two CSV texts differ, with up to four of its cells."""
    if packed == rebuilt:
        return
    if not packed:
        yield f"{name} is empty or missing."
        return
    csv.field_size_limit(max(csv.field_size_limit(), len(packed), len(rebuilt)))
    ours, theirs = (csv.DictReader(io.StringIO(text, newline="")) for text in (rebuilt, packed))
    for number, (row, stated) in enumerate(zip_longest(ours, theirs), start=1):
        if row is None or stated is None:
            yield f"{name}, row {number}: it {'is one too many' if row is None else 'is missing'}."
            continue
        cells = [
            f"{column} is {stated.get(column) or 'empty'}, not {row[column] or 'empty'}"
            for column in row
            if not _are_alike(stated.get(column) or "", row[column])
        ]
        if cells:
            place = ", ".join(filter(None, (name, f"row {number}", whose(row))))
            yield f"{place}: {'; '.join(cells[:4])}."


def _are_alike(first: str, second: str) -> bool:
    """Return whether two cells are the same text, or nearly the same number. Counts must be written the same."""
    if first == second or (first.isdecimal() and second.isdecimal()):
        return first == second
    try:
        return math.isclose(float(first), float(second), rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
    except ValueError:
        return False


def _first_differing_line(name: str, packed: str, rebuilt: str) -> Iterator[str]:
    """Yield a sentence on the first line in which two texts differ, if there is one."""
    for number, (stated, ours) in enumerate(zip_longest(packed.splitlines(), rebuilt.splitlines(), fillvalue=""), 1):
        if stated != ours:
            yield f'{name}, line {number}: it has "{stated[:100]}", not "{ours[:100]}".'
            return
