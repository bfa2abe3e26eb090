"""A paper's objective values, from all the sheets of its file. papers/ knows the layouts."""

from collections import defaultdict
from pathlib import Path

from nwfs_lab.support import InputError, listed
from nwfs_lab.tables.papers import Reading, Sheet, Value, method_of_sheet, read_sheet, seeking, summarised
from nwfs_lab.tables.read import open_grids

MAX_ROWS = 1_000_000


def read_values(path: Path, objective: str = "tct") -> tuple[list[Value], list[str]]:
    """Its tables' values of this objective and the makespan, and sentences on what was assumed or left out."""
    with seeking(objective):
        sheets = _sheets(path)
    chosen = _chosen(sheets)
    sentences = []
    for sheet in sheets:
        if any(sheet is other for other in chosen):
            sentences += sheet.sentences
        elif sheet.readings or sheet.error:
            sentences.append(f"{sheet.grid.source} was left out: its layout differs. To use it, save it on its own.")
        sentences += [f"A table was left out. {reason}" for reason in sheet.passed_over]
    sentences += _name_methods_by_sheet(chosen) + _tell_namesakes_by_sheet(chosen)
    values, missing_runs = summarised([reading for sheet in chosen for reading in sheet.readings])
    if not values:
        raise _nothing_found(path, sheets, objective)
    return values, list(dict.fromkeys(sentences + missing_runs))


def _sheets(path: Path) -> list[Sheet]:
    too_long = f"the limit is {MAX_ROWS:,} rows. Split it."
    sheets = [read_sheet(grid) for grid in open_grids(path, MAX_ROWS, too_long)]
    if sheets[0].grid.separator == "," and not (sheets[0].readings or sheets[0].error or sheets[0].passed_over):
        # Marks and dashes hide from the general reader that spaces set off the columns.
        spaced = read_sheet(open_grids(path, MAX_ROWS, too_long, separator=" ")[0])
        return [spaced] if spaced.readings or spaced.error or spaced.passed_over else sheets
    return sheets


def _chosen(sheets: list[Sheet]) -> list[Sheet]:
    """Beside results that are headed by their objective, a sheet of bare columns may hold anything."""
    simple = [sheet for sheet in sheets if sheet.is_simple and sheet.readings]
    if any(reading.statistic != "best_known" for sheet in simple for reading in sheet.readings):
        return simple
    for sheet in sheets:
        if sheet.error and not simple:
            raise sheet.error
    return [sheet for sheet in sheets if sheet.readings]


def _name_methods_by_sheet(sheets: list[Sheet]) -> list[str]:
    """Sheets that differ on an instance are methods. Others may as well be sets of instances."""
    unnamed: dict[str, list[Reading]] = {}
    for sheet in sheets if len(sheets) > 1 else ():
        readings = [reading for reading in sheet.readings if not reading.method and reading.statistic != "best_known"]
        if readings:
            unnamed.setdefault(method_of_sheet(sheet.grid.sheet), []).extend(readings)
    if len(unnamed) < 2:
        return []
    file, names = sheets[0].grid.file, listed(f'"{name}"' for name in unnamed if name)
    if not _differ(list(unnamed.values())):
        return [f"{file}: the sheets {names} were read as one method's. If they are not, add a column method."]
    for name, readings in unnamed.items():
        for reading in readings:
            reading.method = name
    return [f"{file}: the sheets' names were taken for the methods: {names}."]


def _tell_namesakes_by_sheet(sheets: list[Sheet]) -> list[str]:
    """A method with other values on each sheet ran under other terms there, such as another budget."""
    by_method: dict[tuple[str, str], dict[str, list[Reading]]] = defaultdict(lambda: defaultdict(list))
    for sheet in sheets if len(sheets) > 1 else ():
        for reading in sheet.readings:
            if reading.method and reading.run is None and reading.statistic != "best_known":
                by_method[reading.method, reading.statistic][sheet.grid.sheet].append(reading)
    split = dict.fromkeys(method for (method, _), found in by_method.items() if _differ(list(found.values())))
    for sheet in sheets if split else ():
        for reading in sheet.readings:
            if reading.method in split:
                reading.method += f" ({sheet.grid.sheet})"
    if not split:
        return []
    return [
        f"{sheets[0].grid.file}: the sheets differ on {listed(split)}, so each sheet's name is part of the method's."
    ]


def _differ(sheets: list[list[Reading]]) -> bool:
    earlier: dict[tuple[str, str], set[int | float]] = {}
    for readings in sheets:
        numbers = defaultdict(set)
        for reading in readings:
            numbers[reading.instance, reading.objective].add(reading.number)
        if any(earlier.setdefault(key, found) != found for key, found in numbers.items()):
            return True
    return False


def _nothing_found(path: Path, sheets: list[Sheet], objective: str) -> InputError:
    for sheet in sheets:
        if sheet.passed_over:
            return InputError(sheet.passed_over[0])
    first = next((sheet.first_cells for sheet in sheets if sheet.first_cells), None)
    begins = f"it begins with {', '.join(first[:6])[:200]}" if first else "it is empty"
    named = "makespan or total_completion_time" if objective == "tct" else objective
    wanted = f"instance, and {named}, or a column for each method"
    return InputError(f"{path} has no values under the headings {wanted}: {begins}. Give it those columns.")
